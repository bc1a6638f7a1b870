#!/usr/bin/env bash
# HDF5, NetCDF, MATLAB and Zarr from the shell. tests/validation/containers.sh has the files of
# other programs.
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"
# shellcheck source=tests/harness/containers.bash
source "$ROOT/tests/harness/containers.bash"

# assert_voxels TEXT VOXEL_SIZE ARGUMENT...: the voxels are these letters, and their size this JSON.
assert_voxels() {
    morph-convert "${@:3}" -o voxels.raw
    assert_equal "$(cat voxels.raw)" "$1"
    morph-info --json voxels.raw >info.json
    assert_json info.json ".size[:2] == [4, 3] and .voxel_size == $2"
}

sample() { printf %s "$letters" | morph-convert --raw 4x3x2:u8 --voxel 1x2x3mm "$@"; }
millimetres='[1e-3, 2e-3, 3e-3]'

# zarr_2_store FOLDER COMPRESSOR: all but its chunk.
zarr_2_store() {
    mkdir -p "$1/0"
    echo '{"zarr_format":2}' >"$1/.zgroup"
    zarr_image >"$1/.zattrs"
    zarr_2_array "$2" >"$1/0/.zarray"
}

test_blocks_of_netcdf_are_joined_and_a_lost_one_is_missed() {
    mkdir scan_nc
    netcdf_block 0 4 >scan_nc/block00000000.nc
    netcdf_block 2 4 >scan_nc/block00000001.nc
    assert_voxels "$letters$letters" "$millimetres" scan_nc
    assert_fails 0 'name its folder' morph-info scan_nc/block00000001.nc
    truncate -s -1 scan_nc/block00000001.nc
    assert_fails 1 'cut off' morph-info scan_nc
    rm scan_nc/block00000001.nc
    assert_fails 1 'starts at slice 2 is missing' morph-info scan_nc
}

test_anu_stores_unsigned_values_in_signed_types() {
    letters=$'\xff\x80'${letters:2} netcdf_block 0 2 >scan.nc
    assert_fails 0 '--outside 255' morph-info --json scan.nc -o info.json
    assert_json info.json '.type == "u8" and .min == 99 and .max == 255'
}

test_the_first_index_of_matlab_is_x() {
    matlab_structure >variable
    { matlab_head && matlab_packed variable; } >packed.mat
    { matlab_head && matlab_array A; } >plain.mat
    assert_voxels "$letters" null packed.mat
    assert_voxels "$letters" null - <plain.mat
    { matlab_head && matlab_array A 3; } >short.mat
    assert_fails 1 'sizes do not agree' morph-info short.mat
}

test_several_arrays_are_listed_until_one_is_named() {
    { matlab_head && matlab_array A && letters=${letters^^} matlab_array B; } >two.mat
    assert_fails 1 "'A' (4 x 3 x 2), 'B' (4 x 3 x 2); pick one with --dataset NAME" morph-info two.mat
    assert_voxels "${letters^^}" null --dataset B two.mat
    assert_fails 2 "no volume 'C'" morph-info --dataset C two.mat
    sample -o one.nrrd
    assert_fails 2 'leave out --dataset' morph-info --dataset A one.nrrd
}

test_zarr_2_is_read_and_a_missing_chunk_is_pointed_out() {
    zarr_2_store a.zarr '{"id":"gzip"}'
    assert_fails 0 'no voxel of it is stored' morph-info a.zarr
    printf %s "$letters" | gzip >a.zarr/0/0.0.0
    assert_voxels "$letters" "$millimetres" a.zarr
    assert_voxels "$letters" "$millimetres" a.zarr/0/
    printf %s "$letters$letters" | gzip >a.zarr/0/0.0.0
    assert_fails 1 'size of a chunk' morph-info a.zarr
    ln -sf nowhere a.zarr/0/0.0.0
    assert_fails 1 'cannot read its chunk 0.0.0' morph-info a.zarr
    zarr_2_store a.zarr '{"id":"pcodec"}'
    assert_fails 1 "codec 'pcodec' is not read" morph-info a.zarr
    mv a.zarr/0/.zarray a.zarr/0/.zattrs
    assert_fails 1 'at full size, but is missing' morph-info a.zarr
    rm a.zarr/.z*
    assert_fails 1 'the hidden .zgroup' morph-info a.zarr
}

test_the_index_of_a_shard_is_followed() {
    mkdir a.zarr
    zarr_3_array >a.zarr/zarr.json
    zarr_3_shard >a.zarr/0.0.0
    assert_voxels "$letters" null a.zarr
    cp -r a.zarr copy && mv copy a.zarr/
    assert_voxels "$letters" null a.zarr/copy
    truncate -s -1 a.zarr/0.0.0
    assert_fails 1 'index is damaged' morph-info a.zarr
    zarr_3_array | sed s/uint8/uint16/ >a.zarr/zarr.json
    assert_fails 1 endian morph-info a.zarr
}

test_a_crop_leaves_other_chunks_unread() {
    seq 400000 | head -c $((300 * 70 * 70)) >scan.raw || true
    morph-convert --raw 300x70x70:u8 scan.raw -o scan.zarr
    echo spoilt | tee scan.zarr/0/1/0/0 scan.zarr/0/0/0/2 >/dev/null
    morph-crop --box 100:200,3:70,9:64 scan.zarr -o part.npy
    morph-crop --box 100:200,3:70,9:64 --raw 300x70x70:u8 scan.raw -o expected.npy
    cmp part.npy expected.npy
    assert_fails 1 'its chunk 0/0/2' morph-info scan.zarr
}

test_hdf5_comes_through_pipes_and_gzip_and_a_cut_off_one_is_refused() {
    sample -o a.h5
    gzip -k a.h5
    assert_voxels "$letters" "$millimetres" a.h5.gz
    assert_voxels "$letters" "$millimetres" - < <(cat a.h5)
    truncate -s -1 a.h5
    assert_fails 1 'cut off' morph-info a.h5
    assert_equal "$(wc -l <"$scratch/stderr")" 1
}

test_only_a_zarr_store_is_replaced() {
    zarr_2_store a.zarr null
    echo old >a.zarr/0/7.7.7
    sample -o a.zarr/
    [[ ! -e a.zarr/0/7.7.7 ]]
    assert_voxels "$letters" "$millimetres" a.zarr
    local stranger
    for stranger in a.zarr/notes.txt a.zarr/0/0/0/notes.txt a.zarr/2024/1 b.zarr/1 b.zarr/0/0/0; do
        rm -rf ./?.zarr
        sample -o a.zarr
        mkdir -p "${stranger%/*}"
        echo mine >"$stranger"
        assert_fails 1 'no part of a Zarr store' sample -o "${stranger%%/*}"
        assert_equal "$(cat "$stranger")" mine
    done
}

test_a_failed_writing_leaves_the_old_file_and_nothing_else() {
    local name
    head -c 400000 /dev/urandom >noise.raw
    for name in a.h5 a.zarr; do
        sample -o $name
        assert_fails 1 'cut off' morph-convert -o $name < <(sample | head -c -1)
        (
            trap '' XFSZ
            ulimit -f 100
            assert_fails 1 'cannot write' morph-convert --raw 100x40x100:u8 noise.raw -o $name
            assert_equal "$(wc -l <"$scratch/stderr")" 1
        )
        assert_voxels "$letters" "$millimetres" $name
    done
    assert_empty "$(find . -name '.morphkit*')"
}

# The loader stops at an empty file of the library's name.
test_a_machine_without_a_library_is_told_its_package() {
    need_plain_build
    sample -o a.h5
    sample -o a.zarr
    zarr_2_store blosc.zarr '{"id":"blosc"}'
    mkdir empty
    grep -o 'lib[^ /]*\.so\.[0-9]*' "$MORPH_BUILD/obj/optional.flags" | grep -E 'hdf5|blosc|matio|gsf' |
        (cd empty && xargs touch)
    export LD_LIBRARY_PATH=$PWD/empty
    assert_missing_libraries 'cannot be loaded'
}

test_a_build_without_the_headers_works_and_names_the_packages() {
    need_plain_build
    sample -o a.h5
    sample -o a.zarr
    zarr_2_store blosc.zarr '{"id":"blosc"}'
    local sources libraries
    mapfile -t sources < <(grep -rlE --include='*.c' 'MORPH_LIB[A-Z0-9]+\b' "$ROOT/libmorph")
    read -ra libraries < <(sed -n 's/^LIBRARIES := //p' "$ROOT/Makefile")
    cc -std=c11 -D_GNU_SOURCE -I"$ROOT" -fopenmp -Wall -Wextra -Werror "${sources[@]}" \
        "$MORPH_BUILD"/{obj/tools/morph-convert.o,lib/libcli.a,lib/libmorph.a} "${libraries[@]}" -o morph-convert
    PATH=$PWD:$PATH
    assert_missing_libraries 'this build of Morphkit lacks'
    printf '\xff\xd8\xff' >a.jpg
    assert_fails 1 libjpeg-dev morph-convert a.jpg -o out.nrrd
}

assert_missing_libraries() {
    matlab_head >a.mat
    printf '\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1' >a.txm
    local pair
    for pair in a.h5:libhdf5-dev a.mat:libmatio-dev a.txm:libgsf-1-dev blosc.zarr:libblosc-dev; do
        assert_fails 1 "install the package ${pair#*:}" morph-convert "${pair%:*}" -o out.nrrd
        assert_contains "$(cat "$scratch/stderr")" "$1"
    done
    assert_fails 1 libhdf5-dev morph-convert a.zarr -o out.h5
    morph-convert a.zarr -o b.zarr
    assert_voxels "$letters" "$millimetres" b.zarr
}

run_tests
