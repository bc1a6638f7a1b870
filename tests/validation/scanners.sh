#!/usr/bin/env bash
# What other programs write in the formats of scanners is read voxel for voxel, at the right size.
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"

peers() {
    need_python numpy pydicom nibabel mrcfile vtk pillow
    "$PYTHON" "$ROOT/tests/validation/scanners_peers.py" "$@"
}

test_dicom_from_pydicom() { peers dicom; }
test_the_dicom_files_that_come_with_pydicom() { peers dicom_samples; }
test_nifti_and_analyze_from_nibabel() { peers nifti; }
test_mrc_from_mrcfile() { peers mrc; }
test_images_from_vtk() { peers vtk; }
test_our_vti_saved_again_by_vtk() { peers saved_again; }
test_bmp_and_png_slices_from_pillow() { peers pictures; }

run_tests
