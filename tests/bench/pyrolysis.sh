#!/usr/bin/env bash
# morph-pyrolyse: 120 s of the Ablation Workshop's case 2.2 on even meshes, as in Scandelli (2022).
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"

# tacot CELLS [OPTION...]
tacot() {
    need_data tacot
    measure morph-pyrolyse "$ROOT/pipelines/pyrolysis/tacot2.2.ini" --set "layer.cells=$1" "${@:2}" -q --json
    assert_near "$(jq .recession output)" 0.01194 0.03 # Amaryllis, after 120 s
}

test_cost_against_cells() {
    local cells
    for cells in 300 600 1200 2400; do
        tacot "$cells"
        figure "$cells cells, $(jq .steps output) steps" "$seconds s" "$( ((cells != 600)) || echo 'a few seconds')"
        figure '  ms a cell' "$(calculate "1000 * $seconds / $cells")" constant
    done
    tacot 600 --set model.temperatures=2
    figure '600 cells, two temperatures' "$seconds s" 'a few seconds'
}

test_twelve_species_and_eleven_reactions() {
    need_data tacot
    measure morph-pyrolyse "$ROOT/pipelines/pyrolysis/tacot-species.ini" --json
    assert_json output '.balance.elements < 1e-4'
    figure "case 1, $(jq .cells output) cells" "$seconds s"
}

run_tests
