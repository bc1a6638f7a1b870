#!/usr/bin/env bash
# The constants in solvers/flow/slip_walls.c come out of a fit to slits and cylinders.
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"

test_the_stored_constants_are_within_two_standard_errors_of_the_fit() {
    OMP_NUM_THREADS=1 "$MORPH_BUILD/tests/validation/slip_constants" >fit.json
    local name found error
    for name in own_step near_steps bulge even_share; do
        found=$(number ".$name.found" fit.json) error=$(number ".$name.standard_error" fit.json)
        figure "$name" "$(printf '%.3f +- %.3f' "$found" "$error")" "$(number ".$name.stored" fit.json)"
        assert_json fit.json ".$name | (.found - .stored | fabs) < 2 * .standard_error"
        assert_json fit.json ".$name | .found > 3 * .standard_error"
    done
    for name in stored found; do
        figure "rms error of K - K0 with the constants $name, in %" \
            "$(printf %.1f "$(number "100 * .misfit.$name" fit.json)")"
    done
    assert_json fit.json '.misfit.stored < 0.04 and .misfit.found < 0.025'
    assert_json fit.json '[.form_drag.halved, .form_drag.doubled] | min > 0.045'

    # The width and the limits are the least, to a factor of two, that cost smooth walls little.
    for name in normal_sigma sharpest fastest_wall most_for_a_link; do
        assert_json fit.json ".$name.halved > 1.05 * .misfit.stored and .$name.doubled > .misfit.found"
    done
    for name in sharpest.doubled most_for_a_link.doubled least_slope.{halved,doubled}; do
        assert_near "$(number ".$name" fit.json)" "$(number .misfit.stored fit.json)" 1e-3
    done
    assert_json fit.json '.rough.failures == 0 and .rough.failures_without_the_limit > 10'
}

run_tests
