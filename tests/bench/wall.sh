#!/usr/bin/env bash
# morph-wall: the paper's schemes beside Euler, the default beside hamopy, and a year of weather.
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"
# shellcheck source=tests/solvers/engines/slab/tables.bash
source "$ROOT/tests/solvers/engines/slab/tables.bash"

cases=$ROOT/pipelines/wall

# The paper's measure, for u, v and w: the worst probe's root mean square over time.
errors() {
    paste -d, reference.csv output | awk -F, 'NR > 1 {
        count[$2]++
        for (i = 3; i <= 5; i++) squares[$2, i] += ($i - $(i + 5))^2
    } END {
        for (i = 3; i <= 5; i++) {
            most = 0
            for (x in count) if (squares[x, i] / count[x] > most) most = squares[x, i] / count[x]
            printf "%.1e ", sqrt(most)
        }
    }'
}

# Euler's step is near its stability limit. The paper's step of 2e-3 leaves a larger error in w; at
# 4e-4 the worst of the three errors is Euler's.
test_the_papers_schemes_beside_euler() {
    local run=(morph-wall "$cases/berger-dimensionless.ini") scheme euler
    "${run[@]}" --set run.scheme=implicit --set run.step= --set run.tolerance=1e-6 \
        --set mesh.refine=4 >reference.csv
    for scheme in euler:1e-4 two-step-2:2e-3 two-step-3:2e-3 two-step-2:4e-4 implicit:; do
        measure "${run[@]}" --set "run.scheme=${scheme%:*}" --set "run.step=${scheme#*:}"
        euler=${euler:-$seconds}
        figure "${scheme/:/ }: errors $(errors)" "$seconds s"
        figure "  Euler takes times as long" "$(calculate "$euler / $seconds")"
    done
}

test_hamstad_5_beside_hamopy() {
    need_python hamopy numpy scipy pandas matplotlib
    local ours peer=("$PYTHON" "$ROOT/tests/bench/wall_hamopy.py")
    morph-wall "$cases/hamstad5.ini" --set 'output.every=1 d' >probes.csv
    assert_near "$(cell probes.csv relative_humidity 86400 0.3805)" "$("${peer[@]}" 1)" 0.01

    REPEAT=5 measure morph-wall "$cases/hamstad5.ini"
    ours=$seconds
    figure 'morph-wall, 60 days' "$ours s"
    LIMIT=$(calculate "600 * $ours") measure "${peer[@]}" 60
    figure hamopy "$cut_off$seconds s"
    figure '  times as long' "$cut_off$(calculate "$seconds / $ours")" '100 or more'
}

# year NAME CASE SETTING...
year() {
    local settings=("${@:3}")
    measure morph-wall "$cases/$2.ini" --set 'run.duration=1 year' --set 'output.every=1 h' -q \
        --summary result.json "${settings[@]/#/--set=}"
    assert_json result.json '[.balance[]] | max < 1e-4'
    figure "$1, $(jq -r '"\(.cells) cells, \(.steps) steps"' result.json)" "$seconds s" seconds
}

test_a_year_of_hourly_weather() {
    weather 365 >year.epw
    local weather=(climate=year.epw temperature= relative_humidity=)
    year "the paper's wall, with air" fibreboard "${weather[@]/#/right.}" left.relative_humidity=0.4 \
        right.{type=convective,heat_transfer=25,vapour_transfer=1e-7}
    year 'HAMSTAD 5 in sun and rain' hamstad5 "${weather[@]/#/left.}" \
        left.{azimuth=225,driving_rain=0.1,absorptance=0.6,emissivity=0.9}
}

run_tests
