#!/usr/bin/env bash
# The march against the steady solvers on real scans, and against the papers.
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"

berea() {
    need_data
    morph-crop --box 100:164,100:164,100:164 "$MORPH_DATA/scans/berea_400.tif" -o "$1"
}

# fiberform EDGE FILE: the central cube of the scan.
fiberform() {
    need_data
    morph-segment -q --threshold 89 "$MORPH_DATA/scans/fiberform_100_grey.tif" |
        morph-crop --center "$1" -o "$2"
}

# agree NAME KEY COMMAND...: a march from rest, at its default tolerance, beside the steady solver.
agree() {
    "${@:3}" -q --axis x --tolerance 1e-6 -o steady.json
    "${@:3}" -q --axis x --method march -o march.json
    local steady march
    steady=$(jq ".$2.x" steady.json) march=$(jq ".$2.x" march.json)
    figure "$1: $(calculate "$march") in $(jq .iterations march.json) steps" \
        "$(calculate "100 * ($march / $steady - 1)") %" "0.1 %"
    assert_near "$march" "$steady" 1e-3
}

test_march_agrees_with_steady() {
    berea Berea.nrrd
    fiberform 64 FiberForm.nrrd
    local sample boundary
    for sample in Berea FiberForm; do
        for boundary in permeameter periodic tube; do
            agree "$sample flow, $boundary" permeability lbm-flow --boundary $boundary $sample.nrrd
        done
        for boundary in fixed periodic; do
            agree "$sample diffusion, $boundary" effective lbm-diffuse --boundary $boundary $sample.nrrd
        done
    done
}

test_permeability_does_not_move_with_viscosity() {
    fiberform 32 sample.nrrd
    local tau first=
    for tau in 0.6 1 2; do
        lbm-flow -q --axis x --tau $tau --tolerance 1e-5 -o result.json sample.nrrd
        figure "FiberForm, tau $tau" "$(jq .permeability.x result.json)"
        first=${first:-$(jq .permeability.x result.json)}
        assert_near "$(jq .permeability.x result.json)" "$first" 1e-4
    done
}

# Louerat et al. 2018, Table 2, with their conductivities and their criterion.
test_successive_factors_cut_the_steps() {
    morph-shapes fibres --size 24 --radius 2 --porosity 0.7 --seed 1 -o sample.nrrd
    local run=(lbm-diffuse -q --axis x --phase pore=0.023 --phase solid=1 --tolerance 0.01 sample.nrrd)
    "${run[@]}" --collision bgk --relaxation 1.4 -o one.json
    "${run[@]}" --collision bgk -o five.json
    "${run[@]}" --collision trt -o trt.json
    local file
    for file in one five trt; do
        figure "$(jq -r '.march | "\(.collision), factors \(.relaxation_factors)"' $file.json)" \
            "$(jq .iterations $file.json) steps, $(calculate "$(jq .effective.x $file.json)")"
    done
    assert_json one.json ".iterations > 3 * $(jq .iterations five.json)"
    assert_near "$(jq .effective.x five.json)" "$(jq .effective.x one.json)" 0.01
}

# Louerat et al. 2018, section 4.1: their scheme is within 1 % of the finite-element value.
test_louerats_disc_with_their_scheme() {
    morph-shapes discs --size 128x128 --radius 32 --invert |
        lbm-diffuse -q --axis x --phase pore=0.023 --phase solid=1 --collision bgk --tolerance 0.01 -o disc.json
    figure "disc at 128 pixels, BGK" "$(calculate "$(jq .effective.x disc.json)")" "0.684071 within 1 %"
    assert_near "$(jq .effective.x disc.json)" 0.684071 0.01
}

# sweep BOUNDARY EDGE: the sphere cell of Scandelli 2022, Table 5.4, which no setting here reproduces.
# Standard input has a row for each Re: the table's changes of K* and of the mean vorticity in %, then
# the range of ours for each. The table prints the changes without a sign; its vorticities fall, from
# 3.985e6 to 3.2116e6, where ours rise. Our ranges are regression values, 3 % or 0.002 to each side.
sweep() {
    morph-shapes sc --size "$2" --porosity 0.875 |
        lbm-flow -q --axis x --boundary "$1" --reynolds 0.01,0.1,1,10,100 -o sweep.json
    figure "$1: creeping limit" "$(calculate "$(jq .creeping_limit sweep.json)")"
    # Both find creeping flow up to Re 0.1, and a drag less than 1 % up at Re 1.
    assert_json sweep.json '.sweep | (.drag_change[1:3] + .vorticity_change[1:3] | all(fabs < 2e-4)) and
        .drag_change[3] > 0 and .drag_change[3] < 0.01'
    local reynolds drag vorticity range
    while read -r reynolds drag vorticity range; do
        read -ra range <<<"$range"
        known_miss "$1, Re $reynolds, drag, %" "$(change drag "$reynolds")" "${range[@]:0:2}" "$drag"
        known_miss "$1, Re $reynolds, vorticity, %" "$(change vorticity "$reynolds")" "${range[@]:2}" "$vorticity"
    done
}

# change QUANTITY REYNOLDS: in %.
change() { number ".sweep | .$1_change[.reynolds | index($2)] * 1e5 | round / 1e3" sweep.json; }

test_the_periodic_sphere_cell_creeps_as_scandellis_but_misses_its_inertia() {
    sweep periodic 32 <<'TABLE'
1 0.283 -0.070 0.064 0.068 0.077 0.081
10 15.74 -4.63 2.81 2.99 3.13 3.33
100 77.99 -19.42 20.5 21.8 17.5 18.6
TABLE
}

test_the_sphere_in_a_permeameter_creeps_as_scandellis_but_misses_its_inertia() {
    sweep permeameter 24 <<'TABLE'
1 0.283 -0.070 0.164 0.174 0.005 0.009
10 15.74 -4.63 8.62 9.15 0.337 0.357
100 77.99 -19.42 69.9 74.2 12.3 13.1
TABLE
}

run_tests
