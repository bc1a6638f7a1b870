#!/usr/bin/env bash
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"

# volume TYPE "NX NY NZ" VALUE...: a small NRRD on standard output, of u8 or of a few f32 values.
volume() {
    local value
    printf 'NRRD0004\ntype: %s\ndimension: 3\nsizes: %s\nencoding: raw\nendian: little\n\n' "$1" "$2"
    for value in "${@:3}"; do
        case $1:$value in
        float:0) printf '\0\0\0\0' ;;
        float:0.3) printf '\x9a\x99\x99\x3e' ;;
        float:1) printf '\0\0\x80\x3f' ;;
        float:nan) printf '\0\0\xc0\x7f' ;;
        *) printf '%b' "\\0$(printf %o "$value")" ;;
        esac
    done
}

# last_bytes N: the last N bytes of standard input, as numbers.
last_bytes() { tail -c "$1" | od -An -v -tu1 | xargs; }

porosity() { morph-porosity --json "$@" | jq .porosity; }

noisy_scan() { morph-shapes spheres --size 24 --radius 4 --seed 1 --porosity 0.6 --blur 1 --noise 0.1 --voxel 2um "$@"; }

compare_scan() {
    local scans=$MORPH_DATA/scans
    case $1 in
    fiberform) set -- "$scans/fiberform_100_grey.tif" ;;
    cement) set -- "$scans/cement_128_grey.tif" ;;
    asphalt) set -- "$scans/slice_asphalt_u8.tif" ;;
    polymer_fibres) set -- --raw 128x128x128:u8 "$scans/polymer_fibres_128x128x128_u8_grey.raw" ;;
    esac
    morph-segment -q --compare --json "$@"
}

test_every_threshold_of_the_public_scans_is_imagejs() {
    need_data
    local scan
    for scan in fiberform cement polymer_fibres asphalt; do
        compare_scan $scan | jq -r ".methods | to_entries[] | \"$scan,\(.key),\(.value.threshold)\""
    done >found
    tail -n +2 "$MORPH_DATA/imagej_thresholds.csv" | tr -d '\r' | tr '[:upper:]' '[:lower:]' | diff - found
}

# Regression values. Thresholds give the first two as 0.833 and 0.856 where the scans are published.
test_the_histogram_porosity_of_the_public_scans_is_unchanged() {
    need_data
    local case
    for case in fiberform:0.829 polymer_fibres:0.842 cement:0.155; do
        compare_scan "${case%:*}" >result.json
        assert_json result.json "(.histogram_porosity - ${case#*:} | fabs) < 0.005"
    done
    morph-porosity --histogram --json --curve curve.csv "$MORPH_DATA/scans/cement_128_grey.tif" >result.json
    assert_json result.json '(.porosity - 0.155 | fabs) < 0.005 and .major_phase == "solid"'
    assert_near "$(awk -F, -v level="$(jq .major_level result.json)" '$1 == level { print $3 }' curve.csv)" \
        "$(jq .porosity result.json)" 1e-9
}

# The first is published with the scan; the second is from tests/validation/references/voxel_twins.py.
test_berea_has_its_published_total_and_open_porosity() {
    need_data
    need_plain_build
    morph-porosity --json "$MORPH_DATA/scans/berea_400.tif" >result.json
    assert_near "$(jq .porosity result.json)" 0.19645303 1e-7
    assert_near "$(jq .open_porosity result.json)" 0.19556017 1e-7
}

test_the_corners_of_a_round_core_get_a_warning_until_they_are_cut_off() {
    need_data
    local core=$MORPH_DATA/scans/slice_rock_core_u16.tif
    assert_contains "$(morph-segment "$core" 2>&1 >labels.nrrd)" "count as pore; cut them off"
    assert_contains "$(morph-segment --compare "$core" 2>&1)" "morph-crop --inscribed"
    assert_contains "$(morph-convert "$core" | morph-porosity --histogram 2>&1)" "morph-crop --inscribed"
    morph-crop --inscribed "$core" -o box.nrrd
    assert_empty "$(morph-segment box.nrrd 2>&1 >labels.nrrd)"
}

test_only_a_round_sample_gets_that_warning() {
    morph-shapes discs --size 64x64 --radius 31 -o round.nrrd
    assert_contains "$(morph-segment --threshold 0 round.nrrd 2>&1 >labels.nrrd)" "morph-crop --inscribed"
    local seed
    for seed in 1 2 3 4 5 6; do
        morph-grf --size 64x64 --length $((2 * seed)) --seed $seed -o field.nrrd
        assert_empty "$(morph-segment --porosity 0.85 field.nrrd 2>&1 >labels.nrrd)"
    done
}

test_pore_is_at_or_below_the_threshold_and_each_threshold_adds_a_phase() {
    volume uint8 "6 1 1" 10 89 90 150 151 255 >grey.nrrd
    assert_equal "$(morph-segment --threshold 89 grey.nrrd | last_bytes 6)" "0 0 1 1 1 1"
    assert_equal "$(morph-segment --threshold 89 --bright-pores grey.nrrd | last_bytes 6)" "1 1 0 0 0 0"
    assert_equal "$(morph-segment --threshold 89,150 grey.nrrd | last_bytes 6)" "0 0 1 1 2 2"
    assert_equal "$(morph-segment --phases 4 grey.nrrd | last_bytes 6)" "0 1 1 2 2 3"
    assert_equal "$(volume float "3 1 1" 0 0.3 1 | morph-segment --threshold 0.3 | last_bytes 3)" "0 0 1"
    morph-segment --threshold 10,150 --names 'air,=glue,fibre' grey.nrrd -o labels.nrrd
    assert_equal "$(morph-porosity --profile z labels.nrrd)" "layer,position_voxels,porosity,\"'=glue\",fibre
0,0.5,0.1666666667,0.5,0.3333333333"
}

test_a_porosity_is_met_and_a_pipe_gives_what_a_file_gives() {
    morph-grf --size 30 --length 3 --seed 1 -o field.nrrd
    assert_near "$(morph-segment --porosity 0.37 field.nrrd | porosity)" 0.37 2e-4
    assert_near "$(morph-segment --porosity 0.37 --bright-pores field.nrrd | porosity)" 0.37 2e-4
    morph-grf --size 30 --length 3 --seed 1 | morph-segment --method moments | last_bytes 27000 >piped
    morph-segment --method moments field.nrrd | last_bytes 27000 | cmp - piped
}

test_the_comparison_marks_the_method_closest_to_the_histogram_porosity() {
    noisy_scan -o scan.nrrd
    morph-segment --compare scan.nrrd -o table.json
    # shellcheck disable=SC2016 # a variable of jq
    assert_json table.json '.histogram_porosity as $p | (.methods[.closest].porosity - $p | fabs)
        == ([.methods[].porosity | numbers - $p | fabs] | min)'
    assert_near "$(morph-segment --method li scan.nrrd | porosity)" "$(jq .methods.li.porosity table.json)" 1e-12
    assert_contains "$(morph-segment --compare scan.nrrd | grep closest)" "$(jq -r .closest table.json)"
    morph-segment --compare scan.nrrd -o table.csv
    assert_equal "$(awk -F, '$4 == 1 { print $1 }' table.csv)" "$(jq -r .closest table.json)"
}

test_nan_voxels_are_refused_unless_they_are_given_a_meaning() {
    volume float "4 1 1" 0 nan 1 1 >holes.nrrd
    assert_fails 1 "--nan pore" morph-segment holes.nrrd -o out.nrrd
    assert_fails 1 "--nan pore" morph-segment --threshold 0.5 holes.nrrd -o out.nrrd
    assert_fails 1 "1, 0, 0 is NaN" morph-filter --gaussian 1 holes.nrrd -o out.nrrd
    assert_fails 1 "morph-filter --nan" morph-resample --refine 2 holes.nrrd -o out.nrrd
    assert_fails 1 "NaN" morph-porosity holes.nrrd
    [[ ! -e out.nrrd ]] || fail "a refused run left a file"
    assert_equal "$(morph-segment --nan pore holes.nrrd | last_bytes 4)" "0 0 1 1"
    assert_equal "$(morph-segment --nan solid holes.nrrd | last_bytes 4)" "0 1 1 1"
    assert_equal "$(morph-segment --nan pore --bright-pores holes.nrrd | last_bytes 4)" "1 0 0 0"
    assert_equal "$(morph-filter --nan 1 holes.nrrd | porosity)" 0.25
    volume float "2 1 1" nan nan >nothing.nrrd
    assert_fails 1 "every voxel is NaN" morph-segment nothing.nrrd -o out.nrrd
    morph-view nothing.nrrd -o nothing.png
}

test_a_constant_image_has_no_threshold_and_passes_the_filters_unchanged() {
    volume uint8 "2 2 1" 7 7 7 7 >flat.nrrd
    assert_fails 1 "constant (every voxel is 7)" morph-segment flat.nrrd -o out.nrrd
    assert_fails 1 "constant" morph-segment --compare flat.nrrd
    assert_fails 1 "constant" morph-segment --porosity 0.5 flat.nrrd -o out.nrrd
    assert_fails 1 "constant" morph-porosity --histogram flat.nrrd
    assert_contains "$(morph-segment --threshold 9 flat.nrrd 2>&1 >out.nrrd)" "every voxel is pore"
    assert_equal "$(morph-filter --gaussian 2 --median 1 --edge-preserving 5 flat.nrrd | last_bytes 4)" "7 7 7 7"
    assert_equal "$(morph-resample --refine 2 flat.nrrd | last_bytes 4)" "7 7 7 7"
    morph-view --palette grey flat.nrrd -o flat.png
}

test_writing_over_the_input_is_safe_and_a_cut_off_input_spares_the_old_file() {
    local command
    for command in "morph-segment" "morph-filter --median 1" "morph-resample --refine 2"; do
        noisy_scan -o "é scan.nrrd"
        $command "é scan.nrrd" -o expected.nrrd
        head -c 9000 "é scan.nrrd" >cut.nrrd
        $command "é scan.nrrd" -o "é scan.nrrd"
        cmp "é scan.nrrd" expected.nrrd
        # shellcheck disable=SC2086 # a command and its options
        assert_fails 1 "standard input" $command -o "é scan.nrrd" < <(cat cut.nrrd)
        cmp "é scan.nrrd" expected.nrrd
    done
}

test_streaming_tools_pass_more_slices_than_fit_in_their_memory() {
    need_plain_build
    ulimit -v 120000
    export OMP_NUM_THREADS=1
    truncate -s $((256 * 256 * 2000)) tall.raw
    printf '\xff' | dd of=tall.raw bs=1 seek=70000000 conv=notrunc status=none
    morph-segment --raw 256x256x2000:u8 tall.raw | morph-filter --close 1 | morph-info --json >result.json
    assert_json result.json '.labels["1"].voxels == 1'
}

# A channel along x in the first row, a dead end at the bottom, a closed pore, and an island in it.
labels_with_every_kind_of_pore() {
    volume uint8 "7 8 1" \
        0 0 0 0 0 0 0 \
        9 9 9 9 9 9 9 \
        9 0 0 0 9 0 9 \
        9 0 9 0 9 9 9 \
        9 0 0 0 9 9 9 \
        9 9 9 9 0 9 9 \
        9 9 9 9 9 0 9 \
        9 9 9 9 9 0 9
}

test_pores_are_open_closed_or_percolating_by_their_faces() {
    labels_with_every_kind_of_pore | morph-porosity --json --profile y >result.json
    assert_json result.json '[.porosity, .open_porosity, .closed_porosity, .percolating_porosity.x | . * 56 | round] == [19, 9, 10, 7]'
    assert_json result.json '.percolates == {x: true, y: false} and .pore_clusters == 5'
    assert_json result.json '(.profile | map(. * 7 | round)) == [7, 0, 4, 2, 3, 1, 1, 1]'
    assert_equal "$(labels_with_every_kind_of_pore | morph-porosity --profile x --voxel 2mm | sed -n 2p)" "0,0.001,0.125"
}

test_islands_and_closed_pores_go_in_the_order_given_and_up_to_a_size() {
    labels_with_every_kind_of_pore >labels.nrrd
    pores() { morph-filter "$@" | porosity | jq '. * 56 | round'; }
    assert_equal "$(pores --remove-islands labels.nrrd)" 20
    assert_equal "$(pores --fill-closed-pores labels.nrrd)" 9
    assert_equal "$(pores --fill-closed-pores --up-to 8 labels.nrrd)" 9
    assert_equal "$(pores --remove-islands --fill-closed-pores --up-to 8 labels.nrrd)" 18
}

test_the_choice_of_pore_passes_through_the_filters() {
    labels_with_every_kind_of_pore >labels.nrrd
    assert_near "$(morph-filter --pore 9 --fill-closed-pores labels.nrrd | porosity)" "$(jq -n 36/56)" 1e-12
    assert_near "$(morph-crop --pore 9 --box :,:,: labels.nrrd | morph-filter --fill-closed-pores | porosity)" "$(jq -n 36/56)" 1e-12
    assert_near "$(morph-filter --pore 9 --median 1 labels.nrrd | porosity)" "$(morph-filter --median 1 labels.nrrd | porosity --pore 9)" 0
}

test_a_gaussian_given_as_a_length_follows_the_voxel_size() {
    noisy_scan -o scan.nrrd
    morph-filter --gaussian 3um scan.nrrd | last_bytes 4000 >by_length
    morph-filter --gaussian 1.5 scan.nrrd | last_bytes 4000 | cmp - by_length
}

test_resampled_labels_keep_their_values_porosity_and_size() {
    morph-grf --size 24x20x12 --length 4 --seed 2 --porosity 0.3 --voxel 1um -o labels.nrrd
    morph-resample --cubic --refine 2 --voxel 1x1x2.5um labels.nrrd -o fine.nrrd
    morph-info --json fine.nrrd >result.json
    assert_json result.json '.size == [48, 40, 60] and (.voxel_size | map(. * 1e7 | round)) == [5, 5, 5]'
    assert_near "$(porosity fine.nrrd)" "$(porosity labels.nrrd)" 1e-4
    assert_equal "$(volume uint8 "2 1 1" 3 200 | morph-resample --refine 2 | last_bytes 8)" "3 3 200 200 3 3 200 200"
}

test_aligning_oblique_layers_makes_each_slice_one_phase() {
    morph-shapes layers --size 48 --thickness 12 --direction 1,0,2 | morph-resample --align 1,0,2 |
        morph-porosity --json --profile z >result.json
    assert_json result.json '(.profile | map(select(. > 0.02 and . < 0.98)) | length) < (.profile | length) / 5'
    assert_json result.json '(.profile | min) == 0 and (.profile | max) == 1'
}

test_every_kind_of_picture_is_a_png_and_a_pipe_draws_what_a_file_draws() {
    noisy_scan -o scan.nrrd
    morph-segment --phases 3 scan.nrrd -o labels.nrrd
    morph-view --size 60 scan.nrrd --outline labels.nrrd --title $'Grès 5 µm \xff^2' -o outline.png
    morph-segment --phases 3 scan.nrrd | morph-view --size 60 scan.nrrd --outline - --title $'Grès 5 µm \xff^2' | cmp - outline.png
    morph-view --size 60 --3d --phase pore labels.nrrd -o solid.png
    morph-view --size 60 --3d --log --mask labels.nrrd scan.nrrd -o field.png
    morph-view --size 60 --as-labels --slice x=0 --slice z < <(morph-convert --type u8 --range 0,1 scan.nrrd) >many.png
    local picture
    for picture in outline solid field many; do
        assert_equal "$(head -c 4 $picture.png | tail -c 3)" PNG
    done
}

test_options_that_cannot_work_name_the_remedy() {
    noisy_scan -o scan.nrrd
    labels_with_every_kind_of_pore >labels.nrrd
    assert_fails 2 "only one of" morph-segment --threshold 1 --method li scan.nrrd -o out.nrrd
    assert_fails 2 "give them rising" morph-segment --threshold 5,3 scan.nrrd -o out.nrrd
    assert_fails 2 "one name for each" morph-segment --names a,b,c scan.nrrd -o out.nrrd
    assert_fails 2 "--bright-pores" morph-segment --pore 1 scan.nrrd -o out.nrrd
    assert_fails 1 "morph-segment" morph-porosity scan.nrrd
    assert_fails 1 "already segmented" morph-porosity --histogram labels.nrrd
    assert_fails 1 "morph-segment" morph-filter --open 1 scan.nrrd -o out.nrrd
    assert_fails 2 "nothing to do" morph-filter scan.nrrd -o out.nrrd
    assert_fails 2 "--voxel" morph-resample --cubic labels.nrrd -o out.nrrd
    assert_fails 2 "out of its plane" morph-resample --rotate x=10 labels.nrrd -o out.nrrd
    assert_fails 1 "--cubic" morph-resample --rotate x=10 --voxel 1x1x2um scan.nrrd -o out.nrrd
    assert_fails 1 "impossible" morph-resample --spacing 0.001nm scan.nrrd -o out.nrrd
    assert_fails 2 "choose from 0 to 23" morph-view --slice z=24 scan.nrrd -o out.png
    assert_fails 1 "same box" morph-view --outline labels.nrrd scan.nrrd -o out.png
    assert_fails 2 "end the name in .png" morph-view scan.nrrd -o view.nrrd
    [[ ! -e out.nrrd && ! -e out.png ]] || fail "a refused run left a file"
}

run_tests
