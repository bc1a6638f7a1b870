#!/usr/bin/env bash
# Restoring and growing from the shell, and what the readers tell the user.
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"

SIDE=40
RAW=${SIDE}x${SIDE}x$SIDE:u8

voxels() { morph-convert -q "$@" | tail -c $((SIDE ** 3)) | od -An -v -tu1 -w1; }
porosity() { morph-porosity -q --json "$@" | number .porosity; }

# scan EXPRESSION: scan.nrrd of truth.nrrd. The expression, in awk, makes a grey value from the
# label t, the noise n, the radius r and z.
scan() {
    morph-grf --size $SIDE --length 5 --seed 3 --porosity 0.3 -o truth.nrrd
    voxels truth.nrrd | LC_ALL=C awk -v side=$SIDE 'BEGIN { srand(1) } {
        i = NR - 1; x = i % side; y = int(i / side) % side; z = int(i / side / side); t = $1
        r = sqrt((x - (side - 1) / 2) ^ 2 + (y - (side - 1) / 2) ^ 2)
        n = 2 * (rand() + rand() + rand() - 1.5); v = int(('"$1"') + 0.5)
        print x, y, z, (v < 0 ? 0 : v > 255 ? 255 : v) }' | morph-convert -q --type u8 -o scan.nrrd
}

# The share of the piped labels that differ from the truth.
wrong() { paste <(voxels) <(voxels truth.nrrd) | awk '$1 != $2 { n++ } END { print n / NR }'; }

test_the_three_filters_combine_in_any_order_type_and_pipe() {
    scan '(60 + 90 * t) * (0.6 + z / 50) + 25 * sin(2 * r) + 6 * n'
    assert_between "$(morph-segment -q scan.nrrd | wrong)" 0.1 1
    morph-filter --rings --flatten --denoise scan.nrrd -o file.nrrd
    assert_below "$(morph-segment file.nrrd | wrong)" 0.01
    assert_contains "$(head -n 20 file.nrrd | grep -a '^rings:=')" 'round z, centred at 19.50, 19.50'
    assert_contains "$(head -n 20 file.nrrd | grep -a '^shading:=')" 'the main phase ran from'
    cmp <(voxels file.nrrd) <(morph-convert scan.nrrd | morph-filter --denoise --flatten --rings | voxels)
    morph-convert --type u16 --rescale scan.nrrd | morph-filter --rings --ring-centre 19.5,19.5 --flatten -o deep.nrrd
    assert_equal "$(morph-info --json deep.nrrd | jq -r .type)" u16
    assert_below "$(morph-segment deep.nrrd | wrong)" 0.01
}

test_no_voxel_of_the_sample_takes_the_value_of_the_outside() {
    local value
    for value in 50 255; do
        scan "r > 18 ? $value : 1 + 2 * int(5 + 60 * t + 1.3 * z + 2 * n)"
        morph-filter --flatten --denoise --outside $value scan.nrrd -o even.nrrd
        assert_empty "$(paste <(voxels scan.nrrd) <(voxels even.nrrd) | awk -v v=$value '($1 == v) != ($2 == v)')"
        assert_below "$(paste <(voxels scan.nrrd) <(voxels even.nrrd) | awk '$1 == $2 { n++ } END { print n / NR }')" 0.5
    done
    assert_fails 2 'mix the outside' morph-filter --gaussian 1 --outside 255 scan.nrrd -o no.nrrd
}

test_settings_need_their_filters_and_a_grey_scan() {
    scan '60 + 90 * t + 9 * n'
    assert_fails 2 'add --denoise' morph-filter --median 1 --strength 2 scan.nrrd -o no.nrrd
    assert_fails 2 'add --rings' morph-filter --flatten --ring-axis x scan.nrrd -o no.nrrd
    assert_fails 2 'two numbers' morph-filter --rings --ring-centre 3 scan.nrrd -o no.nrrd
    assert_fails 2 'these are labels' morph-filter --denoise truth.nrrd -o no.nrrd
    assert_fails 2 'only for its seeds' morph-segment --grow --porosity 0.3 scan.nrrd -o no.nrrd
    assert_fails 1 'no voxel to grow from' morph-segment --grow --threshold 250 scan.nrrd -o no.nrrd
    cmp <(voxels scan.nrrd) <(morph-filter --denoise --strength 0.01 scan.nrrd | voxels)
}

test_growth_takes_thresholds_names_polarity_and_the_found_sample() {
    scan '200 - 90 * t + 25 * n'
    assert_between "$(morph-segment -q --bright-pores scan.nrrd | wrong)" 0.03 1
    assert_below "$(morph-segment -q --grow --bright-pores scan.nrrd | wrong)" 0.01
    assert_below "$(morph-convert scan.nrrd | morph-segment -q --grow --threshold 140 --bright-pores | wrong)" 0.01
    scan '(r > 17 || !t ? 50 : z < 20 ? 120 : 190) + 8 * n'
    morph-segment -q --grow --find-sample --phases 3 --names void,binder,grain scan.nrrd | morph-info --json >info.json
    assert_json info.json '[.labels[].name] == ["void", "binder", "grain", "outside"]'
    assert_near "$(number '.labels["3"].voxels' info.json)" $((SIDE ** 3 - SIDE * 908)) 0.05
}

test_a_boolean_array_warns_until_the_pore_is_chosen() {
    scan t
    {
        printf '\x93NUMPY\1\0\x76\0%-117s\n' "{'descr': '|b1', 'fortran_order': False, 'shape': ($SIDE, $SIDE, $SIDE), }"
        tail -c $((SIDE ** 3)) truth.nrrd
    } >flags.npy
    assert_near "$(porosity flags.npy)" 0.3 1e-3
    assert_contains "$(morph-porosity flags.npy 2>&1)" '--pore 1'
    assert_contains "$(morph-convert -q flags.npy | morph-porosity 2>&1)" 'True usually means pore'
    assert_empty "$(morph-porosity --pore 1 flags.npy 2>&1 >/dev/null)"
    assert_empty "$(morph-convert --pore 0 flags.npy | morph-porosity 2>&1 >/dev/null)"
    assert_empty "$(tail -c $((SIDE ** 3)) flags.npy | morph-porosity --raw $RAW 2>&1 >/dev/null)"
}

test_raw_sizes_in_the_wrong_order_are_seen_in_a_pipe() {
    morph-grf --size 72x48x40 --length 5 --seed 1 | morph-convert --type u16 --rescale | tail -c $((2 * 72 * 48 * 40)) >voxels.bin
    assert_contains "$(gzip <voxels.bin | gunzip | morph-info --raw 40x48x72:u16 2>&1)" '--raw 72x48x40:u16'
    assert_empty "$(gzip <voxels.bin | gunzip | morph-info --raw 72x48x40:u16 2>&1 >/dev/null)"
}

test_nearly_cubic_voxels_are_solved_as_cubes_of_their_volume() {
    morph-grf --size 20 --length 4 --seed 1 --porosity 0.6 -o pores.nrrd
    lbm-flow -q --json --axis x --voxel 2um pores.nrrd >cubic.json
    lbm-flow -q --json --axis x --voxel 2,2,2.03um pores.nrrd >near.json
    assert_near "$(number .permeability.x near.json)" "$(number '.permeability.x * pow(1.015; 2 / 3)' cubic.json)" 1e-5
    assert_json near.json '[.warnings[] | select(contains("differ by 1.5 %"))] | length == 1'
    assert_fails 1 'not cubic' lbm-flow --axis x --voxel 2,2,2.05um pores.nrrd
}

run_tests
