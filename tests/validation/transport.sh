#!/usr/bin/env bash
# The steady solvers on public scans, against published values and those of
# references/voxel_twins.py. A regression value has neither source: it shows a change, not the truth.
# shellcheck disable=SC2016 # jq expands these
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"

SCANS=$MORPH_DATA/scans

# compare NAME FILE PATH TOLERANCE EXPECTED...: the values at the jq path, in order.
compare() {
    local found i
    mapfile -t found < <(jq "$3" "$2")
    for ((i = 0; i < $# - 4; i++)); do
        figure "$1 [$i]" "$(calculate "${found[i]}")" "${*:i+5:1}"
        assert_near "${found[i]}" "${*:i+5:1}" "$4"
    done
    figure "$1: iterations" "$(jq .iterations "$2")"
}

fiberform() { morph-segment -q --threshold 89 "$SCANS/fiberform_100_grey.tif"; }
berea() { morph-crop --box "$1,$1,$1" "$SCANS/berea_400.tif"; }

test_berea_diffusion() {
    need_data
    lbm-diffuse --json "$SCANS/berea_400.tif" >whole.json
    compare "Berea formation factor, OpenPNM's notebook" whole.json '.formation_factor[]' 2e-3 23.12 23.99 25.22
    compare "Berea formation factor, regression" whole.json '.formation_factor[]' 5e-4 23.148 24.008 25.247
    berea 100:300 | lbm-diffuse --json >part.json
    compare "Berea [100:300]" part.json '.effective[]' 5e-4 0.0403828 0.0398490 0.0374391
}

test_fiberform_diffusion() {
    need_data
    fiberform | lbm-diffuse --json >pore.json
    compare "FiberForm diffusivity" pore.json '.effective[]' 5e-4 0.634374 0.734635 0.704062
    fiberform | lbm-diffuse --phase pore=0.023 --phase solid=0.7 --json >heat.json
    compare "FiberForm conductivity" heat.json '.effective[]' 5e-4 0.0381849 0.0774765 0.0523149
}

# The cast iron's figure is from chfem's finite elements, which bound this scheme from above.
test_electrode_and_cast_iron() {
    need_data
    lbm-diffuse -q --axis z --json "$SCANS/electrode_256_generated.tif" >electrode.json
    compare "electrode tortuosity, TauFactor's" electrode.json .tortuosity.z 5e-4 2.07716
    lbm-diffuse --raw 100x100x100:u8 --phase 87=129 --phase 182=80.4 --boundary periodic --axis x \
        --json "$SCANS/cast_iron_100x100x100_u8_seg.raw" >iron.json
    compare "cast iron" iron.json .effective.x 5e-3 85.249
    assert_json iron.json '.effective.x < 85.249'
}

test_fiberform_periodic_flow() {
    need_data
    fiberform | lbm-flow --boundary periodic --json >flow.json
    compare "FiberForm permeability, regression" flow.json '.permeability[]' 3e-3 19.467 78.852 66.556
    figure "off the diagonal: xy, xz, yz" "$(jq -c '.tensor | [.[0][1], .[0][2], .[1][2]]' flow.json)"
    # As for any tensor, relative to its largest entry.
    assert_json flow.json '.tensor | [.[0][1] + 1.724, .[0][2] + 0.754, .[1][2] - 1.932] |
        all(fabs < 3e-3 * 78.852)'
}

# The published values come with the scan, and are from finite differences on throats a few voxels wide.
test_berea_mirrored_flow_is_unchanged_and_misses_the_published_values() {
    need_data
    need_python numpy pynrrd
    berea 0:128 >part.nrrd
    local axes=(x y z) expected=(0.082751 0.064390 0.059977) a
    local published=(0.0677 0.0553 0.0490) gap=(22 16 22)
    for a in 0 1 2; do
        "$PYTHON" "$ROOT/tests/harness/mirror.py" part.nrrd $a cell.nrrd
        lbm-flow --boundary periodic --axis "${axes[a]}" --json cell.nrrd >flow.json
        compare "Berea [0:128] along ${axes[a]}, regression" flow.json '.permeability[]' 3e-3 "${expected[a]}"
        known_miss "Berea [0:128] along ${axes[a]}, % above the published permeability" \
            "$(number ".permeability[] / ${published[a]} * 1000 - 1000 | round / 10" flow.json)" \
            "${gap[a]}" $((gap[a] + 1)) 0
    done
}

# true_error NAME TOOL OPTIONS...: the default solve of labels.nrrd beside a far tighter one.
true_error() {
    local tolerance=1e-3 threads error
    [[ $2 == lbm-flow ]] || tolerance=1e-4
    "${@:2}" --axis x --tolerance "$(calculate "$tolerance / 300")" --json labels.nrrd >truth.json
    for threads in 1 2; do
        "${@:2}" --axis x --threads $threads --json labels.nrrd >result.json
        error=$(number 'map((.effective // .permeability).x) | .[0] / .[1] - 1 | fabs' -s result.json truth.json)
        figure "$1, $2, $threads threads: iterations; error; estimate" \
            "$(jq .iterations result.json); $(calculate "$error"); $(calculate "$(jq .error_estimate result.json)")"
        assert_between "$error" 0 "$tolerance"
    done
}

test_the_true_error_is_within_the_tolerance() {
    need_data
    local tool
    for tool in lbm-diffuse lbm-flow; do
        berea 0:128 >labels.nrrd
        true_error rock $tool
        fiberform >labels.nrrd
        true_error "open fibres" $tool
        morph-grf --size 101 --length 3 --porosity 0.145 --seed 1 -o labels.nrrd
        true_error "near percolation" $tool
    done
    true_error "the same at contrast 1e6" lbm-diffuse --phase pore=1 --phase solid=1e-6
}

test_a_good_conductor_near_percolation_takes_at_most_25_iterations() {
    local porosity boundary solve=(lbm-diffuse -q --json --phase pore=1 --phase solid=1e-6)
    for porosity in 0.09 0.10 0.11 0.12 0.14; do
        morph-grf --size 90x91x89 --length 3 --porosity $porosity --seed 1 -o labels.nrrd
        for boundary in fixed periodic; do
            "${solve[@]}" --boundary $boundary labels.nrrd >result.json
            "${solve[@]}" --boundary $boundary --tolerance 1e-6 labels.nrrd >truth.json
            figure "$porosity, $boundary: iterations" "$(number .iterations result.json)" 25
            jq -s . result.json truth.json >both.json
            assert_json both.json '.[0].iterations <= 25 and (map(.effective) as [$found, $true] |
                all("x", "y", "z"; $found[.] / $true[.] - 1 | fabs < 1e-4))'
        done
    done
}

run_tests
