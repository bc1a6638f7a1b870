#!/usr/bin/env bash
# morph-elastic against reference solutions, and its tolerance against its own converged answers.
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"

# compare NAME FILE KEY REFERENCE TOLERANCE
compare() {
    local value
    value=$(jq "$3" "$2")
    figure "$1 $3" "$(calculate "$value") ($(calculate "int(1e4 * ($value / $4 - 1)) / 100") %)" "$4"
    assert_near "$value" "$4" "$5"
}

# The plates and honeycombs are from references/elastic_cells.py.
test_holed_plates_at_256_pixels() {
    local holes young poisson shear
    while read -r holes young poisson shear; do
        morph-shapes discs --size 256x256 --porosity "$holes" --invert |
            morph-elastic --boundary periodic --phase solid=1,0.3 -o plate.json
        compare "holes $holes" plate.json .young.x "$young" 0.01
        compare "holes $holes" plate.json .poisson.xy "$poisson" 0.01
        if [[ $holes == 0.6 ]]; then # the staircase on the narrow necks
            known_miss "holes 0.6, shear modulus, % off" \
                "$(number ".shear.xy / $shear * 1e4 - 1e4 | round / 100" plate.json)" -1.4 -1.2 "within 1"
        else
            compare "holes $holes" plate.json .shear.xy "$shear" 0.01
        fi
    done <<'TABLE'
0.1 0.76726 0.29241 0.27372
0.19635 0.61682 0.26649 0.18561
0.3 0.49278 0.23009 0.11424
0.4 0.39246 0.19148 0.06632
0.5 0.30228 0.15168 0.03472
0.6 0.21669 0.11093 0.01511
TABLE
}

test_the_narrowest_necks_need_512_pixels_in_shear() {
    morph-shapes discs --size 512x512 --porosity 0.6 --invert |
        morph-elastic --boundary periodic --phase solid=1,0.3 -o plate.json
    compare "holes 0.6" plate.json .shear.xy 0.01511 0.01
}

test_honeycombs_of_density_01_to_05() {
    local porosity young poisson
    while read -r porosity young poisson; do
        morph-shapes honeycomb --size 776x1344 --porosity "$porosity" |
            morph-crop --box 0:388,0:672,0:1 | morph-elastic --phase solid=1,0.3 -o cell.json
        compare "porosity $porosity" cell.json .young.x "$young" 0.03
        compare "porosity $porosity" cell.json .young.y "$young" 0.03
        compare "porosity $porosity" cell.json .poisson.xy "$poisson" 0.03
    done <<'TABLE'
0.9 1.628e-3 0.9692
0.8 0.01345 0.881
0.7 0.0446 0.753
0.6 0.0998 0.617
0.5 0.179 0.496
TABLE
}

# within_tolerance NAME OPTION...: the worst modulus at each tolerance, against a tight solve.
within_tolerance() {
    local tolerance error shown=
    morph-elastic -q --tolerance 4e-6 "${@:2}" -o exact.json
    for tolerance in 1e-2 1e-3 1e-4; do
        morph-elastic -q --tolerance $tolerance "${@:2}" -o rough.json
        error=$(jq -s 'map([.young[], .shear[], .bulk, .thermal_expansion[0][0]]) | transpose |
                       map(select(.[1] > 0) | .[0] / .[1] - 1 | fabs) | max' rough.json exact.json)
        shown+=$(printf '%.3f ' "$(calculate "$error / $tolerance")")
        assert_json rough.json "$error <= $tolerance"
    done
    figure "$1: error / tolerance at 1e-2, 1e-3, 1e-4" "$shown" "below 1"
}

test_the_true_error_is_within_the_tolerance() {
    need_data
    morph-crop --box 100:148,100:148,100:148 "$MORPH_DATA/scans/berea_400.tif" -o rock.nrrd
    within_tolerance Berea --phase solid=1,0.07 rock.nrrd
    morph-shapes honeycomb --size 97x168 --porosity 0.9 -o honeycomb.nrrd
    within_tolerance honeycomb --phase solid=1,0.3 --boundary periodic honeycomb.nrrd
    morph-shapes wood --size 200x200 --period 30 --porosity 0.85 -o wood.nrrd
    within_tolerance wood --phase solid=1,0.3 wood.nrrd
    morph-shapes pack --size 96x96 --radius 5 --porosity 0.55 -o pack.nrrd
    within_tolerance "contrast 1000" --phase solid=1000,0.2,1e-5 --phase pore=1,0.4,5e-5 pack.nrrd
}

run_tests
