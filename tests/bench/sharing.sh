#!/usr/bin/env bash
# Solves that share the cores, and one that has them to itself.
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"

unset OMP_WAIT_POLICY GOMP_SPINCOUNT OMP_NUM_THREADS
REPEAT=${REPEAT:-3}

four() {
    seq 4 >numbers
    measure xargs -a numbers -P 4 -I "{}" "$@" -o "result{}.json"
}

# share SIDE TOOL OPTIONS...
share() {
    local solve=("${@:2}" -q labels.nrrd) single spinning
    morph-grf --size "$1" --length 6 --porosity 0.3 --seed 1 -o labels.nrrd
    four "${solve[@]}" --threads 1
    single=$seconds
    four "${solve[@]}"
    assert_json result4.json .converged
    figure "$2, $1: four at once, over four with one thread each" \
        "$(calculate "$seconds / $single")" "1.3 or less"
    # 300000 is libgomp's own count, and setting it turns our choice off.
    GOMP_SPINCOUNT=300000 measure "${solve[@]}" -o spinning.json
    spinning=$seconds
    measure "${solve[@]}" -o alone.json
    figure "$2, $1: one alone, over threads that always spin" "$(calculate "$seconds / $spinning")" 1
}

test_small_volumes() {
    share 64 lbm-diffuse
    share 48 lbm-flow
    share 32 morph-elastic --phase solid=1GPa,0.3
}

test_large_volumes() {
    share 256 lbm-diffuse --axis x
    share 160 lbm-flow --axis x
    share 96 morph-elastic --phase solid=1GPa,0.3
}

run_tests
