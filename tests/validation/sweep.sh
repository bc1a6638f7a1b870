#!/usr/bin/env bash
# No solve that is called converged is further from the truth than its tolerance.
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"

test_seeded_solves_of_every_kind_are_within_their_tolerance() {
    printf '%s\n' elastic flow slip acoustic exchange diffusion |
        OMP_NUM_THREADS=1 xargs -n 1 -P "$(nproc)" "$MORPH_BUILD/tests/validation/sweep" |
        jq -s . >tallies.json
    local name found
    while IFS=$'\t' read -r name found; do
        figure "$name" "$found"
    done < <(jq -r '.[] | "\(.solver)\t\(.converged) of \(.solves) converged, " +
        "the worst at \(.worst) of its tolerance"' tallies.json)
    assert_json tallies.json 'length == 6 and (map(.solves) | add >= 2000)'
    assert_json tallies.json 'all(.wrong == 0 and .unchecked == 0)'
    assert_json tallies.json '(map(.converged) | add) >= 0.995 * (map(.solves) | add)'
}

run_tests
