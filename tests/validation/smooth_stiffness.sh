#!/usr/bin/env bash
# The bias of Young's moduli, and their resolved values, on smooth media that took no part in the fit.
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"
# shellcheck source=tests/solvers/smooth/cases.bash
source "$ROOT/tests/solvers/smooth/cases.bash"

test_the_stored_weights_come_from_the_fitting_kinds() { assert_weights_are_fitted smooth_stiffness; }

test_the_reporting_kinds() {
    smooth_cases smooth_stiffness reporting >cases.jsonl
    local kind
    for kind in $(jq -r '.kind // empty' cases.jsonl | uniq); do
        show_summary "$kind" cases.jsonl ".kind == \"$kind\""
    done
    show_summary "without empty pores" cases.jsonl '.mix[0] > 0 and .mix[1] > 0'
    assert_json summary.json '.error < .voxels / 2'
    show_summary "all media" cases.jsonl true
    assert_json summary.json '.cases > 70 and .held >= 95 and .half_width <= 15'
}

run_tests
