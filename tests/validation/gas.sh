#!/usr/bin/env bash
# Acoustic parameters, slip and heat exchange against closed forms and published values.
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"
# shellcheck source=tests/harness/slits.bash
source "$ROOT/tests/harness/slits.bash"

# compare NAME FOUND EXPECTED TOLERANCE
compare() {
    figure "$1" "$(printf '%.5g (%+.2f %%)' "$2" "$(calculate "100 * ($2 / $3 - 1)")")" "$(printf %.5g "$3")"
    assert_near "$2" "$3" "$4"
}

# parameters AXIS SIDE PERMEABILITY THERMAL_PERMEABILITY TORTUOSITY VISCOUS THERMAL <CELL, in units of SIDE.
parameters() {
    morph-acoustic --boundary periodic --axis "$1" -o cell.json
    compare permeability "$(jq ".permeability.$1 / $2 / $2" cell.json)" "$3" 0.03
    compare "thermal permeability" "$(jq ".thermal_permeability / $2 / $2" cell.json)" "$4" 0.03
    compare tortuosity "$(jq ".tortuosity.$1" cell.json)" "$5" 0.03
    compare "viscous length" "$(jq ".viscous_length.$1 / $2" cell.json)" "$6" 0.05
    compare "thermal length" "$(jq ".thermal_length / $2" cell.json)" "$7" 0.03
}

# The values are from references/sphere_cell.py.
test_acoustic_parameters_of_simple_cubic_spheres() {
    morph-shapes sc --size 96 --porosity 0.7 | parameters x 96 1.0589e-2 1.9432e-2 1.1558 0.4754 0.646
}

test_acoustic_parameters_of_tubes() {
    local k
    k=$(calculate "3.141593 * 0.4^4 / 8")
    morph-shapes discs --size 80x80x4 --radius 32 --invert | parameters z 80 "$k" "$k" 1 0.4 0.4
}

test_slip_in_slits() {
    local shape a b c gap
    for shape in "0 1 0 20 16" "1 1 0 32 22" "1 2 0 48 36" "1 2 0 96 72" "1 3 0 64 50" "1 1 1 32 24" "1 2 3 56 44"; do
        read -r a b c _ gap <<<"$shape"
        gap=$(calculate "$gap / sqrt($a^2 + $b^2 + $c^2)")
        # shellcheck disable=SC2086 # several words
        slit $shape >slit.nrrd
        compare "normal $a,$b,$c, $gap voxels wide, b / h = 0.1" "$(slip_ratio slit.nrrd "$(calculate "$gap / 10")")" \
            1.6 "$((a ? 3 : 1))e-2"
    done
}

test_slip_across_square_arrays_of_cylinders() {
    local side porosity knudsen length
    for side in 48 128; do
        for porosity in 0.8 0.9 0.95; do
            morph-shapes discs --size "${side}x$side" --porosity "$porosity" -o disc.nrrd
            for knudsen in 0.01 0.1; do
                length=$(calculate "$knudsen * $side * sqrt((1 - $porosity) / 3.141593)")
                compare "$side^2, porosity $porosity, Kn $knudsen" "$(slip_ratio disc.nrrd "$length")" \
                    "$(shou "$porosity" "$knudsen")" 0.03
            done
        done
    done
}

# Nu = 41.85 is from Scandelli 2022, Table 7.2.
test_heat_exchange_of_cylinders() {
    local side i peclet=(1 5 10) fast=()
    for side in 100 200 400; do
        morph-shapes discs --size "${side}x$side" --porosity 0.38 -o cell.nrrd
        lbm-exchange --axis x --peclet 1,5,10,100,1000 cell.nrrd -o closure.json
        compare "$side^2, Pe 1" "$(jq .nusselt.x closure.json)" 41.85 0.01
        figure "$side^2, Pe 100 and 1000" "$(jq -c '.sweep.nusselt.x[3:] | map(. * 100 | round / 100)' closure.json)"
        fast+=("$(jq '.sweep.nusselt.x[4]' closure.json)")
    done
    # The staircase makes it first order: each doubling halves the change.
    compare "Pe 1000, second change over first" "$(calculate "(${fast[2]} - ${fast[1]}) / (${fast[1]} - ${fast[0]})")" 0.5 0.2
    lbm-exchange --axis x --peclet 1,5,10 --boundary permeameter cell.nrrd -o integral.json
    for i in 0 1 2; do
        compare "integral against closure, Pe ${peclet[i]}" "$(jq ".sweep.nusselt.x[$i]" integral.json)" \
            "$(jq ".sweep.nusselt.x[$i]" closure.json)" 0.05
    done
}

run_tests
