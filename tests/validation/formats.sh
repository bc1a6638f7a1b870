#!/usr/bin/env bash
# Files pass between Morphkit and other programs, with equal voxels and voxel size.
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"

peers() {
    need_python numpy tifffile pynrrd vtk pillow
    "$PYTHON" "$ROOT/tests/validation/formats_peers.py" "$@"
}

imagej() {
    need_packages imagej
    java -Djava.awt.headless=true -cp /usr/share/java/ij.jar \
        "$ROOT/tests/validation/FormatsImageJ.java" "$@"
}

# sample TYPE FILE: 7 x 5 x 3 different values, in voxels of three different edges.
sample() {
    printf '%b' "$(printf '\\x%02x' {1..210})" |
        morph-convert --raw 7x5x3:u16 --voxel 5.345x1.3x20um --type "$1" --rescale -o "$2"
}

# assert_same_voxels 'ARGUMENTS' 'ARGUMENTS'
# shellcheck disable=SC2086 # each is a list of words
assert_same_voxels() {
    morph-convert $1 -o one.npy
    morph-convert $2 -o other.npy
    cmp one.npy other.npy
}

test_tifffile_pynrrd_numpy_and_vtk_read_what_we_write() { peers ours; }

test_we_read_what_tifffile_pynrrd_numpy_vtk_and_pillow_write() { peers theirs; }

test_public_tiffs_equal_what_tifffile_reads() {
    need_data scans formats
    peers public
}

test_teem_reads_our_nrrd() {
    need_packages teem-apps
    local name
    for name in a.nrrd a.nhdr; do
        sample f32 $name
        teem-unu save -i $name -f nrrd -e gzip -en big -o teem.nrrd
        assert_same_voxels $name teem.nrrd
        morph-info --json teem.nrrd >info.json
        assert_json info.json '.voxel_size == [5.345e-6, 1.3e-6, 20e-6]'
    done
}

test_imagej_opens_our_tiff_at_the_right_scale_and_we_open_its() {
    local type
    for type in u8 u16 f32; do
        sample $type ours.tif
        assert_equal "$(imagej ours.tif imagej.raw imagej.tif)" '7 5 3 5.345 1.3 20.0 microns'
        assert_same_voxels ours.tif "--raw 7x5x3:$type imagej.raw"
        assert_same_voxels ours.tif imagej.tif
        morph-info --json imagej.tif >info.json
        assert_near "$(jq '.voxel_size[0]' info.json)" 5.345e-6 1e-5
        assert_json info.json '.voxel_size[2] == 20e-6'
    done
}

test_a_tiff_past_4_gb_opens_in_imagej_and_tifffile() {
    { head -c $((2048 * 2048 * 1030 - 1)) /dev/zero && printf '\7'; } |
        morph-convert --raw 2048x2048x1030:u8 --voxel 2um -o long.tif
    morph-crop --box 2047:,2047:,1029: long.tif | morph-info --json >info.json
    assert_json info.json '.max == 7 and .voxel_size == [2e-6, 2e-6, 2e-6]'
    assert_equal "$(peers last long.tif)" '(1030, 2048, 2048) 7'
    assert_equal "$(imagej long.tif)" '1030 7'
}

run_tests
