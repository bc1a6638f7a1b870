#!/usr/bin/env bash
# morph-info, morph-convert, morph-crop and morph-bin, and how any tool reads and writes volumes.
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"

# bytes VALUE...
bytes() { printf '%b' "$(printf '\\x%02x' "$@")"; }

# values [OPTION...]: the voxels of a u8 volume on standard input, as numbers.
values() { morph-convert "$@" -o values.raw && od -An -tu1 -v values.raw | xargs; }

# A grey stream of 200 x 100 x 100, which is larger than any pipe's buffer.
large() { seq 1000000 1249999 | morph-convert --raw 200x100x100:u8; }

# assert_info CONDITION [OPTION...] INPUT
assert_info() {
    morph-info -q --json "${@:2}" >info.json
    assert_json info.json "$1"
}

test_public_files_give_what_is_known_of_them() {
    need_data scans formats
    local name size least most files=$MORPH_DATA/formats
    while read -r name size least most; do
        assert_info ".size == [$size] and .min == $least and (.max - $most | fabs) < 1e-7
            and .voxel_size == null" "$files/$name"
    done <<TABLE
minisblack-1c-16b.tiff 157,151,1 0 58955
miniswhite-1c-1b.tiff 157,151,1 0 1
palette-1c-8b.tiff 157,151,1 0 255
seq-1c-16b-tiled-68f373a0.tiff 16,16,1 0 255
minisblack-1c-i16b.tiff 157,151,1 -32767 26186
predictor-3-gray-f32.tif 200,200,1 0 0.99926436
coffee.tif 504,378,1 1 255
NMC_90wt_2000bar_115.tif 846,853,1 81 170
wood_0000.tif 604,897,1 7353 33531
BallBinary30x30x30.nrrd 30,30,30 0 257
BallBinary30x30x30_gz.nrrd 30,30,30 0 257
BallBinary30x30x30.nhdr 30,30,30 0 257
BallBinary30x30x30.raw 30,30,30 0 257
fixed.mhd 256,256,1 -2 217
TABLE
    assert_info '.size == [115,166,131] and .voxel_size == [1.366e-3,1.366e-3,2.5e-3]' \
        "$files/3DCT_lung_followup_segmentation.mha"
    assert_info '[.labels[].name] == ["black", "blue", "rgb_0_128_0", "red", "white"]' "$files/BigTIFFMotorola.tif"
    assert_fails 1 --channel morph-info "$files/shapes_lzw_tiled.tif"
    assert_fails 1 --frame morph-info "$files/4D-series.ome.tif"
    assert_info '.size[2] == 5' --frame 7 "$files/4D-series.ome.tif"
    assert_info '.size[2] == 35' --as-slices "$files/4D-series.ome.tif"
    assert_fails 1 '--channel N and --frame N' morph-info "$files/AnisotropicHyperStack.zip"
    assert_info '.size[2] == 100' --channel 3 --frame 2 "$files/AnisotropicHyperStack.zip"
    assert_info '.voxel_size == null and (.warnings[0] | contains("100 dpi"))' \
        "$MORPH_DATA/scans/fiberform_100_grey.tif"
}

test_the_stream_is_the_documented_nrrd() {
    bytes 65 66 | morph-convert --raw 2x1x1:u8 --voxel 5.345um >out.nrrd
    assert_equal "$(cat out.nrrd)" 'NRRD0004
type: uint8
dimension: 3
sizes: 2 1 1
space dimension: 3
space directions: (0.005345,0,0) (0,0.005345,0) (0,0,0.005345)
space units: "mm" "mm" "mm"
kinds: domain domain domain
endian: little
encoding: raw
morphkit_format:=1
command_1:=morph-convert --raw 2x1x1:u8 --voxel 5.345um

AB'
}

test_any_format_may_arrive_on_a_pipe_or_in_gzip() {
    local ending
    for ending in nrrd tif mha npy vti; do
        bytes 1 2 3 4 | morph-convert --raw 1x2x2:u8 -o "é à.$ending"
        assert_equal "$(tail -c +1 "é à.$ending" | values)" '1 2 3 4'
        assert_equal "$(gzip <"é à.$ending" | values)" '1 2 3 4'
    done
    assert_equal "$(printf '0 0 0 7\n0 0 1 9\n' | values)" '7 9'
}

test_crop_and_bin_give_the_right_voxels_and_voxel_size() {
    bytes {0..63} | morph-convert --raw 4x4x4:u8 --voxel 2um -o cube.tif
    assert_equal "$(morph-crop --box 1:3,2:3,3: cube.tif | values)" '57 58'
    assert_equal "$(morph-convert cube.tif | morph-crop --center 2 | values)" \
        '21 22 25 26 37 38 41 42'
    assert_equal "$(morph-convert cube.tif | morph-bin --factor 2 | values)" \
        '11 13 19 21 43 45 51 53'
    morph-bin --factor 3x2x1 cube.tif 2>warning |
        assert_info '.size == [1,2,4] and .voxel_size == [6e-6,4e-6,2e-6]'
    assert_contains "$(cat warning)" 'the last 1, 0 and 0 voxels'
    assert_fails 2 'within 0:4' morph-crop --box 0:5,:,: cube.tif
    assert_fails 2 'from 1 to 4' morph-bin --factor 5 cube.tif
    assert_fails 2 --box morph-crop cube.tif
}

test_unnamed_labels_stay_labels_in_a_file_and_in_a_pipe() {
    bytes 0 255 255 255 | morph-convert --raw 2x2:u8 -o labels.npy
    assert_equal "$(morph-bin labels.npy | values)" 255
    assert_equal "$(morph-convert labels.npy | morph-bin | values)" 255
    assert_equal "$(morph-bin --method mean labels.npy | values)" 191
}

test_a_pipe_that_turns_grey_late_is_never_binned_in_two_ways() {
    { head -c $((34 << 20)) /dev/zero && bytes {0..255}; } >late.bin
    truncate -s 36M late.bin
    morph-convert --raw 1024x1024x36:u8 late.bin | morph-bin | assert_info '.max == 64'
    bytes 1 | dd of=late.bin conv=notrunc status=none
    morph-bin --raw 1024x1024x36:u8 late.bin | assert_info '.max == 64'
    assert_fails 1 '--method mean' morph-bin --raw 1024x1024x36:u8 <(cat late.bin)
}

test_the_choice_of_pore_passes_down_a_pipe_and_into_files() {
    bytes 0 255 255 255 | morph-crop --raw 2x2:u8 --box :,: --pore 255 -o labels.tif
    assert_info '.labels["255"] == {name: "pore", voxels: 3, fraction: 0.75}' labels.tif
    morph-convert --pore 0 labels.tif | assert_info '[.labels["0", "255"].name] == ["pore", "solid"]'
    morph-convert --range 255,0 labels.tif | assert_info '.labels["0"].voxels == 3 and
        .labels["0"].name == "pore"'
}

test_convert_scales_values_only_when_asked() {
    bytes 10 0 0 1 254 1 | morph-convert --raw 3x1:u16 -o deep.nrrd
    assert_fails 1 'the value 256 does not fit in u8' morph-convert --type u8 deep.nrrd
    assert_equal "$(morph-convert deep.nrrd | values --type u8 --rescale)" '0 125 255'
    assert_equal "$(values --type u8 --range 0,51 --flip x deep.nrrd)" '255 255 50'
    morph-convert --type f32 --rescale deep.nrrd | morph-convert --type u8 2>warning >rounded.nrrd
    assert_contains "$(cat warning)" '1 values were rounded'
    morph-convert --axes zyx deep.nrrd | assert_info '.size == [1,1,3]'
}

test_nan_voxels_and_constant_images_are_reported() {
    bytes 0 0 192 127 0 0 0 64 0 0 128 64 | morph-convert --raw 3x1:f32 -o nan.tif
    assert_info '[.min, .max, .mean, .nan_values] == [2, 4, 3, 1] and .warnings != []' nan.tif
    assert_fails 1 --nan morph-convert --type u8 nan.tif
    assert_equal "$(values --type u8 --nan 9 nan.tif)" '9 2 4'
    assert_fails 1 NaN morph-segment --threshold 3 nan.tif
    bytes 7 7 7 7 | morph-convert --raw 2x2:u8 -o flat.tif
    assert_info '.notes[0] | contains("constant")' flat.tif
    assert_fails 1 constant morph-convert --rescale flat.tif
    assert_fails 1 constant morph-segment --method otsu flat.tif
}

test_a_tool_that_needs_part_of_a_pipe_reads_it_all() {
    large >large.nrrd
    tail -c +1 large.nrrd | morph-crop --box :,:,0:1 | assert_info '.size == [200,100,1]'
    tail -c +1 large.nrrd | assert_info '.size == [200,100,100]' --header
    assert_fails 1 'cut off' morph-crop --box :,:,0:1 -o part.tif <(head -c -1 large.nrrd)
    assert_fails 1 'cut off' morph-bin -q --factor 7 -o part.tif <(head -c -1 large.nrrd)
    assert_fails 1 'one volume at a time' morph-info <(cat large.nrrd large.nrrd)
    assert_fails 1 200x100x99:u8 morph-info --raw 200x100x98:u8 <(head -c 1980000 large.nrrd)
    [[ ! -e part.tif ]]
}

test_a_failure_upstream_gives_one_message() {
    : >empty.tif
    assert_fails 1 'it is empty' bash -c 'morph-crop --center 2 empty.tif | morph-bin | morph-info'
    assert_equal "$(wc -l <"$scratch/stderr")" 1
}

test_writing_over_the_input_is_safe() {
    local name
    for name in a.nrrd a.tif a.npy b.nhdr c.mhd d.raw slices/; do
        bytes {1..8} | morph-convert --raw 2x1x4:u8 -o $name
        morph-crop --box :,:,1:3 $name -o $name
        assert_equal "$(values $name)" '3 4 5 6'
    done
}

test_a_full_disk_or_a_kill_leaves_the_old_file_and_nothing_else() {
    local name before
    large >large.nrrd
    mkfifo feed
    mkdir out
    for name in out/{a.nrrd,a.tif,a.nhdr,slices/}; do
        bytes 1 2 | morph-convert --raw 2x1:u8 -o "$name"
        before=$(find out | sort)
        assert_fails 1 'cannot write' \
            bash -c "ulimit -f 100; morph-convert large.nrrd -o $name"
        morph-convert feed -o "$name" &
        {
            head -c 1900000 large.nrrd
            kill -KILL $!
        } >feed
        wait $! 2>/dev/null || true
        assert_equal "$(find out | sort)" "$before"
        assert_equal "$(values "$name")" '1 2'
    done
    assert_fails 1 'No space left' bash -c 'morph-convert large.nrrd >/dev/full'
}

test_absurd_sizes_are_refused_under_a_memory_cap() {
    need_plain_build
    local side file
    for side in 20000 900000 99999999999; do
        printf 'NRRD0004\ntype: float\ndimension: 3\nsizes: %s %s 9\nendian: little\n' $side $side |
            tee raw.nrrd >gzip.nrrd
        printf 'encoding: raw\n\n0123' >>raw.nrrd
        { printf 'encoding: gzip\n\n' && gzip <raw.nrrd; } >>gzip.nrrd
        printf 'NDims = 3\nDimSize = %s %s 9\nElementType = MET_FLOAT\nElementDataFile = LOCAL\n' \
            $side $side >plain.mha
        printf '\x93NUMPY\1\0\x76\0%-117s\n' \
            "{'descr': '<f4', 'fortran_order': True, 'shape': (9, $side, $side), }" >fortran.npy
        printf '0 0 0 1\n%s %s 9 1\n' $side $side >list.txt
        for file in raw.nrrd gzip.nrrd plain.mha fortran.npy list.txt; do
            assert_fails 1 "$file" bash -c "ulimit -v 1000000; morph-porosity $file"
            assert_fails 1 'standard input' bash -c "ulimit -v 1000000; cat $file | morph-info"
        done
    done
    # The width and the height of a TIFF become 2^19.
    bytes 1 | morph-convert --raw 1x1:u8 -o huge.tif
    local directory
    directory=$(od -An -tu4 -j4 -N4 huge.tif)
    for side in 10 22; do
        bytes 0 0 8 0 | dd of=huge.tif bs=1 seek=$((directory + side)) conv=notrunc status=none
    done
    assert_fails 1 huge.tif bash -c 'ulimit -v 1000000; morph-info huge.tif'
}

test_the_inscribed_box_of_a_round_core_has_no_dark_corners() {
    need_data
    # The air around the core is below 3000, and the core is 970 pixels across.
    morph-crop --inscribed "$MORPH_DATA/scans/slice_rock_core_u16.tif" |
        assert_info '.min > 3000 and (.size[:2] | all(. > 660 and . < 694))'
}

test_coordinates_are_read_in_any_encoding_and_with_any_line_ends() {
    awk 'BEGIN { print "x [µm]\ty\tz\tlabel"
                 for (i = 0; i < 8000; i++) print i % 20 "\t" int(i / 20) % 20 "\t" int(i / 400) "\t" i % 7 }' >list.txt
    morph-convert list.txt -o plain.npy
    local change
    for change in "tr '\n' '\r'" "sed 's/$/\r/' | iconv -t UTF-16" \
        "{ printf '\xfe\xff'; iconv -t UTF-16BE; }"; do
        bash -c "$change" <list.txt | tee saved.txt | morph-convert -o piped.npy
        morph-convert saved.txt -o saved.npy
        cmp plain.npy saved.npy
        cmp plain.npy piped.npy
    done
    assert_fails 1 'line 3 is not' morph-info < <(printf '%s\n' x,y,label 0,0,1 '#REF!,1,1' 1,1,1)
}

run_tests
