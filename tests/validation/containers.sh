#!/usr/bin/env bash
# HDF5, NetCDF, MATLAB, Zarr, JPEG and Zeiss files pass between Morphkit and the programs that their
# users have, voxel for voxel. Each test runs the function of its name in containers_peers.py.
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"

peers() {
    need_python numpy scipy h5py hdf5plugin hdf5storage netCDF4 zarr pillow olefile
    "$PYTHON" -B -W ignore "$ROOT/tests/validation/containers_$1.py" "$2"
}

test_we_read_the_types_layouts_and_filters_of_h5py() { peers peers hdf5_storage; }
test_we_read_version_2_of_zarr() { peers peers zarr_2; }
test_we_read_version_3_of_zarr() { peers peers zarr_3; }
test_we_read_the_versions_of_netcdf() { peers peers netcdf; }
test_matlab_5_and_7_3_agree_with_scipy_and_each_other() { peers peers matlab; }
test_we_read_jpeg_as_pillow_does() { peers peers jpeg; }
test_h5py_and_zarr_read_what_we_write() { peers peers ours; }

test_public_samples_equal_what_their_own_readers_give() {
    need_data scanners
    peers peers public
}

test_named_axes_are_followed() { peers conventions axes; }
test_the_usual_places_of_a_voxel_size_are_known() { peers conventions sizes; }
test_the_obvious_array_is_read_and_others_are_listed() { peers conventions choice; }
test_blocks_from_anu_are_joined() { peers conventions anu; }
test_what_lies_in_other_files_is_read_or_missed() { peers conventions elsewhere; }

test_cut_off_files_absurd_sizes_and_bombs_are_refused_within_1_gb() {
    need_plain_build
    peers conventions refusals
}

run_tests
