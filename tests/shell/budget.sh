#!/usr/bin/env bash
# Error budgets, from results that are written out here so that the sums can be done by hand.
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"

# flow VALUE LOW HIGH SAMPLE_ERROR
flow() {
    jq -n "{tool: \"lbm-flow\", porosity: 0.5, converged: true, error_estimate: 0.001,
        permeability: {z: 9}, resolved: {value: {z: $1}, low: {z: $2}, high: {z: $3}},
        trust: {sample_error: {z: $4}}, units: {\"resolved.value\": \"m^2\"}}"
}

test_the_parts_add_in_squares_and_the_largest_gives_the_remedy() {
    flow 2e-12 1.94e-12 2.06e-12 0.04 >flow.json
    flow 1 0 0 0 >used.json
    flow 1.05 0 0 0 >higher.json
    flow 0.88 0 0 0 >lower.json
    morph-budget --variant used.json --variant higher.json --variant lower.json --table b.csv flow.json -o b.json
    assert_near "$(number .budget.permeability.z.threshold b.json)" 0.12 1e-9
    assert_near "$(number .budget.permeability.z.total b.json)" 0.13 1e-9
    assert_near "$(number .uncertainty.permeability.z b.json)" 2.6e-13 1e-9
    assert_json b.json '.permeability.z == 2e-12 and .budget.permeability.z.remedy == "better contrast"'
    assert_json b.json '.budget.permeability.z | .low < 1.8e-12 and .high > 2.25e-12'
    assert_equal "$(tail -n 1 b.csv | cut -d , -f 1,2,6-)" 'permeability,z,m^2,0.1,3,12,4,13,better contrast'

    morph-budget flow.json -o b.json
    assert_near "$(number .budget.permeability.z.total b.json)" 0.05 1e-9
    assert_json b.json '.budget.permeability.z | .threshold == null and .remedy == "a larger scan"'
    assert_contains "$(jq -r '.notes[]' b.json)" 'leaves out the threshold'
    flow 2e-12 1.5e-12 2.5e-12 0.04 | morph-budget - -o b.json
    assert_json b.json '.budget.permeability.z.remedy == "a finer scan"'
}

test_an_axis_that_the_voxels_close_keeps_its_upper_end() {
    flow 0 0 3e-14 null | morph-budget - -o b.json
    assert_json b.json '.permeability.z == 0 and .uncertainty.permeability.z == 3e-14'
    assert_json b.json '.budget.permeability.z.remedy == "a finer scan"'
}

test_a_report_shows_only_the_digits_that_the_uncertainty_leaves() {
    local value uncertainty shown
    while read -r value uncertainty shown; do
        jq -n "{k: $value, uncertainty: {k: $uncertainty}}" >r.json
        assert_contains "$(morph-report --result r.json --key k --summary -o r.html)" " $shown"
        assert_contains "$(cat r.html)" '±'
    done <<'CASES'
0.050234 0.0041 0.050 +/- 0.004
0.19645 0.0017 0.1965 +/- 0.0017
1.8234e-12 3.4e-13 (1.8 +/- 0.3)e-12
1234.5 340 1200 +/- 300
3.1e-11 1.2e-10 (0.3 +/- 1.2)e-10
CASES
}

test_other_results_are_refused() {
    flow 1 1 1 0 >flow.json
    jq '.converged = false' flow.json >stopped.json
    echo '{"tool": 3}' >other.json
    assert_fails 1 'did not converge' morph-budget stopped.json
    assert_fails 1 'no result of morph-porosity' morph-budget --variant other.json flow.json
    assert_fails 1 'no result of morph-rev' morph-budget --size flow.json flow.json
    assert_fails 2 --variant morph-budget flow.json flow.json
    assert_fails 2 'no result' morph-budget
}

run_tests
