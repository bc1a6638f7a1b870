#!/usr/bin/env bash
# morph-acoustic and morph-absorb.
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"
# shellcheck source=tests/harness/slits.bash
source "$ROOT/tests/harness/slits.bash"

FELT=(--resistivity 1382 --porosity 0.86 --tortuosity 1 --viscous-length 167.3um --thermal-length 334.6um)

# at_1000 COLUMN OPTION...
at_1000() { morph-absorb -q --frequencies 1kHz "${@:2}" | tail -n 1 | cut -d, -f"$1"; }

test_slits_have_their_closed_form_and_reach_the_absorption_through_a_pipe() {
    slit 0 1 0 40 20 | morph-convert --voxel 10um -o slit.nrrd
    morph-acoustic --boundary periodic slit.nrrd -o slit.json
    assert_json slit.json '.porosity == 0.5 and .resistivity.y == null and .tortuosity.y == null'
    assert_near "$(jq .resistivity.x slit.json)" "$(jq -n '1.84e-5 * 12 / 0.5 / 4e-8')" 0.005
    assert_near "$(jq .thermal_permeability slit.json)" "$(jq -n '0.5 * 4e-8 / 12')" 0.01
    assert_near "$(jq .tortuosity.x slit.json)" 1 1e-4
    assert_near "$(jq .viscous_length.x slit.json)" 2e-4 1e-3
    assert_near "$(jq .thermal_length slit.json)" 2e-4 1e-3
    # Zwikker and Kosten (1949).
    assert_near "$(at_1000 2 --thickness 40mm slit.json)" 0.51509 0.03
    assert_near "$(morph-acoustic --boundary periodic slit.nrrd | at_1000 2 --thickness 40mm)" \
        "$(at_1000 2 --thickness 40mm slit.json)" 1e-4
    assert_fails 1 "no air passes through the sample along y" morph-absorb --thickness 1cm --axis y slit.json
}

# Potential flow round dilute cylinders of solid fraction c = 0.0135 gives (1 + c) / 2.
test_the_viscous_length_across_thin_fibres_is_half_the_thermal_one() {
    morph-shapes discs --size 64x64 --radius 4.2 | morph-acoustic --boundary periodic --axis x -o disc.json
    assert_near "$(jq '.viscous_length.x / .thermal_length' disc.json)" 0.507 0.03
}

test_closed_pores_count_for_nothing() {
    local rows=(1111111111 0000000000 0000000000 0000000000 1111111111 1100011111 1111111111) keys
    printf %s "${rows[@]}" | tr 01 '\0\1' | morph-acoustic --raw 10x7x1:u8 --axis x -o with.json
    rows[5]=1111111111
    printf %s "${rows[@]}" | tr 01 '\0\1' | morph-acoustic --raw 10x7x1:u8 --axis x -o without.json
    keys='[.porosity, .resistivity, .tortuosity, .viscous_length, .thermal_length, .thermal_permeability]'
    assert_equal "$(jq -c "$keys" with.json)" "$(jq -c "$keys" without.json)"
    assert_near "$(jq .closed_porosity with.json)" "$(jq -n 3/70)" 1e-9
}

# The values are from tests/validation/references/sound_layers.py.
test_options_layers_and_json_describe_the_same_felt() {
    assert_near "$(at_1000 2 --thickness 40mm "${FELT[@]}")" 0.379346 1e-5
    echo '{"porosity": 0.86, "resistivity": 20000, "tortuosity": 1, "viscous_length": 167.3e-6,
           "thermal_length": 334.6e-6}' >'a, b.json'
    assert_near "$(at_1000 3 --layer 'thickness=1cm,file=a, b.json' --layer 'jca,thickness=3cm,file=a, b.json')" 6.39308 1e-5
    assert_near "$(at_1000 2 --thickness 40mm --resistivity 1382 'a, b.json')" 0.379346 1e-5
    assert_near "$(at_1000 6 --thickness 40mm --sensitivity 93.09% 'a, b.json')" 0.379346 1e-5
    assert_equal "$(at_1000 2 --thickness 40mm "${FELT[@]}" --gap 5cm)" \
        "$(at_1000 2 --thickness 40mm "${FELT[@]}" --layer air,thickness=5cm)"
    assert_equal "$(morph-absorb --thickness 4cm "${FELT[@]}" --frequencies 100:1600:3 | cut -d, -f1 | xargs)" \
        "frequency 100 400 1600"
}

test_what_cannot_be_true_is_refused_or_doubted() {
    local layer=(morph-absorb --thickness 4cm --resistivity 1e4 --viscous-length 90um)
    assert_fails 2 "porosity is 86" "${layer[@]}" --porosity 86 --tortuosity 1 --thermal-length 0.2mm
    assert_fails 2 "tortuosity is 0.5" "${layer[@]}" --porosity 0.9 --tortuosity 0.5 --thermal-length 0.2mm
    assert_fails 2 "give its unit" "${layer[@]}" --porosity 0.9 --tortuosity 1 --thermal-length 200
    assert_fails 2 "thermal_length is missing" "${layer[@]}" --porosity 0.9 --tortuosity 1
    assert_fails 0 "swapped" "${layer[@]}" --porosity 0.9 --tortuosity 1 --thermal-length 40um
    assert_fails 0 "extrapolated" morph-absorb --thickness 4cm --resistivity 1e5 --frequencies 100
    assert_fails 2 "'thick' is not understood" morph-absorb --layer thick=4cm
    assert_fails 2 "no range" morph-absorb --thickness 4cm --resistivity 1e4 --frequencies 500:100
    echo '{"resistivity": -5}' >bad.json
    assert_fails 1 "must be positive" morph-absorb --thickness 4cm bad.json
    echo '{"resistivity": 5000, "converged": false}' >bad.json
    assert_fails 1 "did not converge" morph-absorb --thickness 4cm bad.json
}

test_an_unknown_voxel_size_and_a_closed_sample_are_named() {
    slit 0 1 0 12 8 >slit.nrrd
    morph-acoustic --boundary periodic slit.nrrd >slit.txt
    assert_contains "$(cat slit.txt)" "voxel size is unknown"
    assert_fails 1 "--voxel" morph-absorb --thickness 4cm slit.txt
    assert_fails 1 "the sample is closed" morph-acoustic --axis y slit.nrrd
}

run_tests
