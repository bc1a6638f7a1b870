#!/usr/bin/env bash
# Resolved values of lbm-flow and morph-acoustic, and the warnings of a small sample.
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"

medium() { morph-grf --size "$1" --length "$2" --porosity 0.55 --seed 1 "${@:3}"; }
warnings() { "$@" --json 2>/dev/null | jq -r '(.warnings // [])[]'; }

test_flow_holds_the_resolved_keys_unless_told_not_to() {
    medium 24 3 --voxel 2um -o labels.nrrd
    lbm-flow labels.nrrd -o flow.json
    assert_json flow.json '.units["resolved.value"] == "m^2" and (.resolved |
        .low.z < .value.z and .value.z < .high.z and .tensor[0][1] == .tensor[1][0]
        and (.tensor[1][1] / .value.y - 1 | fabs) < 1e-12
        and (.resistivity.x * .value.x / 1.84e-5 - 1 | fabs) < 1e-12
        and (.resistivity_low.x * .high.x / 1.84e-5 - 1 | fabs) < 1e-12)'
    assert_contains "$(lbm-flow --axis x labels.nrrd)" "resolved.value"
    lbm-flow --no-resolved labels.nrrd -o plain.json
    assert_json plain.json ".resolved == null and .permeability == $(jq -c .permeability flow.json)"
}

# Poiseuille: R^2 / 8 over the tube's own cross-section.
test_a_sleeve_is_a_smooth_tube() {
    morph-shapes cylinders --size 20x20x8 --radius 8 --shift 0.3,0.1,0 -o mask.nrrd
    head -c 3200 /dev/zero | lbm-flow --raw 20x20x8:u8 --mask mask.nrrd --boundary periodic --axis z --json >tube.json
    assert_near "$(number .resolved.value.z tube.json)" 8 0.03
    assert_json tube.json '.resolved.low.z < 8 and 8 < .resolved.high.z'
}

test_slip_gives_both_resolved_values_and_inertia_none() {
    medium 14 2.5 -o labels.nrrd
    lbm-flow --axis x --slip 0.3 labels.nrrd -o slip.json
    assert_json slip.json '(.resolved.value.x / .resolved.intrinsic_permeability.x / .slip_ratio.x - 1 | fabs) < 1e-9'
    lbm-flow --axis x --method march --voxel 10um --pressure-gradient 1000 labels.nrrd -o fast.json
    assert_json fast.json '.resolved == null'
    assert_contains "$(jq -r '.notes[]' fast.json)" "inertia has no resolved value"
}

test_a_narrow_throat_points_to_the_interval() {
    morph-grf --size 20 --length 1.5 --porosity 0.3 --seed 1 -o labels.nrrd
    assert_contains "$(warnings lbm-flow --axis x labels.nrrd)" "resolved value with its interval"
    assert_contains "$(warnings lbm-flow --axis x --no-resolved labels.nrrd)" "--refine measures"
}

test_the_resolved_acoustic_parameters_of_slits_are_exact() {
    local width
    for width in 3 4 5; do
        morph-shapes layers --size 8x8x4 --direction 0,1,0 --thickness $((8 - width)) |
            morph-acoustic --boundary periodic -o slit.json 2>/dev/null
        assert_near "$(number .resolved.resistivity.x slit.json)" "$(jq -n "1.84e-5 * 96 / pow($width; 3)")" 2e-3
        assert_near "$(number .resolved.tortuosity.x slit.json)" 1 1e-4
        assert_near "$(number .resolved.viscous_length.x slit.json)" $width 2e-3
        assert_near "$(number .resolved.thermal_length slit.json)" $width 2e-3
        assert_json slit.json '.resolved | .tortuosity.y == null and .viscous_length.y == null and .resistivity.y == null'
    done
}

# lies_within FILE KEY AXIS TRUTH
lies_within() { assert_between "$4" "$(number ".resolved.$2_low$3" "$1")" "$(number ".resolved.$2_high$3" "$1")"; }

# The values are from tests/validation/references/sphere_cell.py, in periods.
test_the_acoustic_parameters_of_coarse_spheres_lie_in_their_intervals() {
    local side
    for side in 14 19 24; do
        morph-shapes sc --size $side --radius "$(jq -n "$side * 0.41528")" --shift 0.3,0.1,0.45 |
            morph-acoustic --boundary periodic --axis x -o cell.json
        lies_within cell.json permeability .x "$(jq -n "1.0589e-2 * $side * $side")"
        lies_within cell.json tortuosity .x 1.1558
        lies_within cell.json viscous_length .x "$(jq -n "0.4754 * $side")"
        lies_within cell.json thermal_length "" "$(jq -n "0.646 * $side")"
        assert_json cell.json '(.resolved.tortuosity.x - 1.1558 | fabs) < (.tortuosity.x - 1.1558 | fabs) / 2'
    done
}

test_absorption_is_the_same_with_the_resolved_keys_as_without() {
    medium 16 3 --voxel 40um -o labels.nrrd
    local format
    for format in --json -q; do
        assert_equal "$(morph-acoustic $format labels.nrrd | morph-absorb -q --thickness 3cm --frequencies 1kHz)" \
            "$(morph-acoustic $format --no-resolved labels.nrrd | morph-absorb -q --thickness 3cm --frequencies 1kHz)"
    done
}

test_a_sample_of_few_pores_gets_a_warning_and_a_repeating_cell_none() {
    medium 24 6 -o small.nrrd
    morph-shapes sc --size 16 --radius 5 -o cell.nrrd
    for tool in lbm-diffuse lbm-flow morph-acoustic; do
        assert_contains "$(warnings $tool --axis x small.nrrd)" "pores across"
        assert_empty "$(warnings $tool --axis x --boundary periodic small.nrrd)"
        assert_empty "$(warnings $tool --axis x --boundary periodic cell.nrrd)"
    done
    assert_empty "$(warnings lbm-diffuse cell.nrrd)"
    morph-grf --size 700x700 --length 6 --porosity 0.8 --seed 1 -o large.nrrd
    assert_empty "$(warnings lbm-diffuse --axis x large.nrrd)"
    morph-crop --box 0:700,0:30 large.nrrd -o strip.nrrd
    assert_contains "$(warnings lbm-diffuse --axis x strip.nrrd)" "pores across along y"
}

# The open ends of a tube cost it a share of Poiseuille's flow that the result foretells.
test_a_short_sample_gets_a_warning_with_its_effect() {
    local length whole
    for length in 4 12 96; do
        morph-shapes cylinders --size 24x24x$length --radius 8 --invert -o tube.nrrd
        lbm-flow --axis z tube.nrrd -o short.json 2>/dev/null
        whole=$(lbm-flow --axis z --boundary periodic --json tube.nrrd | jq .permeability.z)
        assert_near "$(number .trust.end_effect.z short.json)" "$(number ".permeability.z / $whole - 1" short.json)" 0.4
        assert_json short.json "((.warnings // []) | any(contains(\"too short\"))) == ($length < 96)"
    done
    assert_empty "$(warnings lbm-diffuse --axis z tube.nrrd)"
}

# Sixteen parts of one medium scatter as each of them foretells, to a factor of two.
test_the_sample_error_is_that_between_samples() {
    local x y
    morph-grf --size 512x512 --length 4 --porosity 0.75 --seed 2 -o whole.nrrd
    for x in 0 128 256 384; do
        for y in 0 128 256 384; do
            morph-crop --box $x:$((x + 128)),$y:$((y + 128)) whole.nrrd | lbm-diffuse --axis x --json 2>/dev/null
        done
    done | jq -s '(map(.effective.x | log) | (add / 16) as $mean | map(. - $mean | . * .) | add / 15 | sqrt * 1.96) /
        (map(.trust.sample_error.x) | add / 16)' >ratio.json
    assert_between "$(number . ratio.json)" 0.5 2
}

run_tests
