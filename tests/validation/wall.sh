#!/usr/bin/env bash
# morph-wall on the whole dimensionless case of Berger et al. (2019), with each scheme. EN 15026 and
# HAMSTAD 2 and 5 are quick, and stand in tests/solvers/wall.
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"

# Time, x, u, v and w from references/berger_wall.py.
converged() {
    printf '%s\n' 8,0.1,0.6502,1.2488,1.0189 8,0.5,0.0997,0.8401,0.9878 8,0.9,0.4360,0.3405,0.7032 \
        16,0.1,0.1348,-0.0832,0.7616 16,0.5,0.2676,0.3412,0.0976 16,0.9,0.3022,0.4223,-0.4618 \
        24,0.1,0.1337,0.5996,0.0465 24,0.5,0.2552,0.0622,0.1480 24,0.9,0.4109,0.1309,0.0435
}

test_every_scheme_is_within_a_hundredth_of_the_converged_solution() {
    local scheme error
    for scheme in two-step-2:2e-3 two-step-3:2e-3 euler:1e-4 implicit:; do
        morph-wall "$ROOT/pipelines/wall/berger-dimensionless.ini" --set "run.scheme=${scheme%:*}" \
            --set "run.step=${scheme#*:}" --set output.every=8 | tail -n 9 >probes.csv
        error=$(converged | paste -d, - probes.csv | awk -F, '
            { for (i = 1; i <= 5; i++) if ($(i + 5) ~ /^-?[0-9]/ && ++count && ($i - $(i + 5))^2 > most)
                most = ($i - $(i + 5))^2 }
            END { if (count == 45) printf "%.2g", sqrt(most) }')
        figure "${scheme%:*}, largest error" "$error" "0.01"
        assert_below "$error" 0.01
    done
}

run_tests
