#!/usr/bin/env bash
# Finding the sample, and the warnings about scans, from the shell.
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"

SIDE=56

porosity() { morph-porosity --json "$@" | jq .porosity; }
voxels() { tail -c $((SIDE ** 3)) "$@"; }
note() { grep -a -m 1 "^$1:=" "$2" | cut -d = -f 2-; }

# The material, the mask of a core, the core with the label 2 around it, and the core in air.
make_core() {
    morph-grf --size $SIDE --length 3 --porosity 0.3 --seed 2 -o material.nrrd
    morph-shapes discs --size $SIDE --radius 25 -o mask.nrrd
    morph-convert --mask mask.nrrd material.nrrd -o marked.nrrd
    voxels marked.nrrd | tr '\2' '\0' | morph-convert --raw ${SIDE}x${SIDE}x$SIDE:u8 -o core.nrrd
}

# grey LABELS: a scan with the levels 60 and 180, a little blurred.
grey() {
    voxels "$1" | tr '\0\1' '\74\264' | morph-filter --raw ${SIDE}x${SIDE}x$SIDE:u8 --gaussian 0.43
}

test_a_core_that_is_found_has_the_labels_of_the_masked_one_and_no_warning() {
    make_core
    grey core.nrrd >scan.nrrd
    local input
    for input in core.nrrd scan.nrrd; do
        assert_empty "$(morph-segment --find-sample <$input 2>&1 >found.nrrd)"
        voxels found.nrrd | cmp - <(voxels marked.nrrd)
        # pi 25^2 / 56^2
        assert_equal "$(note sample found.nrrd)" "a core along z, 63 % of the box"
        assert_equal "$(note phase_2 found.nrrd)" outside
        assert_empty "$(morph-porosity found.nrrd 2>&1 >result)$(morph-info found.nrrd 2>&1 >result)"
    done
}

test_labels_keep_their_values_and_names_and_the_chosen_pore() {
    make_core
    local expected
    expected=$(porosity marked.nrrd)
    voxels core.nrrd | tr '\0\1' '\11\4' | morph-segment --raw ${SIDE}x${SIDE}x$SIDE:u8 --find-sample --pore 9 -o found.nrrd
    morph-info --json found.nrrd >info.json
    assert_json info.json '.labels["9"].name == "pore" and .labels["4"].voxels > 0 and (.labels | length) == 3'
    assert_near "$(porosity found.nrrd)" "$expected" 1e-12
    morph-segment -q --threshold 0 --names void,rock core.nrrd | morph-segment --find-sample -o named.nrrd
    assert_equal "$(note phase_0 named.nrrd) $(note phase_1 named.nrrd) $(note phase_2 named.nrrd)" "void rock outside"
    morph-segment --find-sample named.nrrd | voxels | cmp - <(voxels named.nrrd)
    grey core.nrrd >scan.nrrd
    assert_fails 2 "--bright-pores" morph-segment --find-sample --pore 0 scan.nrrd -o out.nrrd
}

test_a_scan_that_fills_its_box_gets_the_labels_that_it_gets_without_the_option() {
    morph-shapes fibres --size $SIDE --radius 3 --porosity 0.85 --spread 90,10 --blur 0.7 --noise 0.08 -o felt.nrrd
    morph-grf --size $SIDE --length 4 --porosity 0.2 | voxels | tr '\1' '\377' |
        morph-convert --raw ${SIDE}x${SIDE}x$SIDE:u8 -o rock.nrrd
    local input
    for input in felt.nrrd rock.nrrd; do
        morph-segment --find-sample $input -o found.nrrd
        morph-segment $input | voxels | cmp - <(voxels found.nrrd)
        assert_equal "$(note sample found.nrrd)" "fills the box"
        assert_json <(morph-info --json found.nrrd) '[.labels[].name] == ["pore", "solid"]'
    done
}

test_thresholds_and_histograms_count_the_sample_alone() {
    make_core
    morph-grf --size $SIDE --length 3 --seed 2 -o field.nrrd
    assert_near "$(morph-segment --mask mask.nrrd --porosity 0.37 field.nrrd | porosity)" 0.37 2e-4
    grey material.nrrd >full.nrrd
    voxels marked.nrrd | tr '\0\1\2' '\74\264\377' | morph-convert --raw ${SIDE}x${SIDE}x$SIDE:u8 -o padded.nrrd
    local expected
    expected=$(porosity marked.nrrd)
    morph-segment --outside 255 padded.nrrd | voxels | cmp - <(voxels marked.nrrd)
    morph-segment --mask mask.nrrd --threshold 120 <full.nrrd | voxels | cmp - <(voxels marked.nrrd)
    assert_near "$(morph-segment --compare --json --mask mask.nrrd full.nrrd | jq .methods.otsu.porosity)" "$expected" 1e-12
    assert_near "$(grey core.nrrd | morph-segment --compare --json --find-sample | jq .methods.otsu.porosity)" "$expected" 1e-12
    assert_near "$(grey core.nrrd | porosity --histogram --minor-level 60 --mask mask.nrrd)" "$expected" 0.05
}

test_every_tool_that_would_be_misled_warns_of_the_outside_until_it_is_given() {
    make_core
    grey core.nrrd >scan.nrrd
    local command said
    while read -r -a command; do
        said=$("${command[@]}" 2>&1 >output)
        assert_contains "$said" "does not fill the box"
        assert_contains "$said" "morph-crop --inscribed"
        assert_contains "$said" "morph-segment --find-sample or with --mask"
        [[ $("${command[@]}" --mask mask.nrrd 2>&1 >output) != *"does not fill"* ]] || fail "${command[0]} warns with a mask"
    done <<'END'
morph-segment scan.nrrd
morph-segment --threshold 120 scan.nrrd
morph-segment --compare scan.nrrd
morph-porosity --histogram scan.nrrd
morph-info scan.nrrd
morph-info core.nrrd
morph-porosity core.nrrd
morph-granulometry core.nrrd
lbm-diffuse --axis z --tolerance 5% core.nrrd
END
    assert_json <(morph-porosity -q --json core.nrrd) '.warnings[0] | test("count as pore")'
}

test_the_inscribed_box_is_in_the_sample_however_that_is_given() {
    make_core
    grey core.nrrd >scan.nrrd
    # The square in a circle of radius 25 has the side 35.4.
    local given='.size[2] == 56 and .size[0] * .size[1] >= 35 * 35 and .size[0] * .size[1] <= 36 * 36'
    assert_json <(morph-crop --inscribed marked.nrrd | morph-info --json) "$given and (.labels[\"2\"].voxels // 0) == 0"
    assert_json <(morph-crop --inscribed --mask mask.nrrd scan.nrrd | morph-info --json) "$given"
    assert_json <(morph-crop --inscribed --mask mask.nrrd --box :,:,:20 material.nrrd | morph-info --json) '.size[2] == 20 and .size[0] < 38'
    assert_json <(morph-crop --inscribed <scan.nrrd | morph-info --json) '.size[2] == 56 and (.size[:2] | all(. > 30 and . < 36))'
    assert_fails 1 "no other outside" morph-crop --inscribed material.nrrd -o out.nrrd
}

test_a_doubt_about_the_threshold_reaches_a_later_result_and_is_printed_once() {
    morph-shapes spheres --size 32 --radius 5 --porosity 0.4 --noise 0.8 -o scan.nrrd
    { morph-segment scan.nrrd | tee labels.nrrd | morph-porosity --json >result.json; } 2>said
    assert_equal "$(grep -c "morph-filter --denoise" said)" 1
    assert_json result.json '.warnings | length == 1 and (.[0] | test("single peak"))'
    assert_contains "$(morph-crop --center 20 labels.nrrd -o part.nrrd && morph-porosity part.nrrd 2>&1 >result)" "--denoise"
    assert_contains "$(morph-segment --threshold 0.5 <scan.nrrd 2>&1 >labels.nrrd)" "--denoise"
}

test_the_comparison_says_which_methods_are_plausible() {
    morph-shapes spheres --size 32 --radius 6 --porosity 0.8 --blur 0.5 --noise 0.08 -o scan.nrrd
    morph-segment --compare scan.nrrd -o table.json
    morph-segment --compare scan.nrrd -o table.csv
    # The median of a sample that is four fifths pore lies in the pore's peak.
    assert_json table.json '.methods.otsu.plausible == true and .methods.percentile.plausible == false'
    assert_equal "$(head -n 1 table.csv)" method,threshold,porosity,closest,plausible
    assert_equal "$(awk -F, '$5 == 1 { print $1 }' table.csv)" "$(jq -r '.methods | to_entries[] | select(.value.plausible).key' table.json)"
    assert_contains "$(morph-segment --compare scan.nrrd | grep ^otsu)" yes
}

test_the_public_scans_raise_no_doubt() {
    need_data
    need_plain_build
    local scan
    for scan in berea_400 fiberform_100_grey cement_128_grey electrode_256_generated; do
        assert_empty "$(morph-segment --find-sample --voxel 1um "$MORPH_DATA/scans/$scan.tif" 2>&1 >labels.nrrd | sed /dpi/d)"
        assert_equal "$(note sample labels.nrrd)" "fills the box"
        assert_empty "$(morph-info labels.nrrd 2>&1 >result)"
    done
}

run_tests
