#!/usr/bin/env bash
# What the resolved values cost lbm-flow and morph-acoustic: the whole process on one thread, over the
# same with --no-resolved. BEFORE names a folder of older tools to compare with instead.
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"

# run COMMAND...: prints the processor's seconds and the peak memory.
run() {
    /usr/bin/time -f '%U %S %M' -o usage "$@" -q --json --threads 1 >output
    awk '{ print $1 + $2, $3 }' usage
}

# cost TOOL ARGUMENT...: the two take turns, and the best of each counts.
cost() {
    need_packages time
    local plain=("$@" --no-resolved) turn value
    [[ -z ${BEFORE:-} ]] || plain=("$BEFORE/$1" "${@:2}")
    : >without
    : >with
    for ((turn = 0; turn < ${TURNS:-3}; turn++)); do
        run "${plain[@]}" >>without
        value=$(number .permeability.x output)
        run "$@" >>with
    done
    assert_near "$(number .permeability.x output)" "$value" 2e-3
    assert_json output '.resolved.resistivity.x > 0'
    figure "$*" "$({ sort -n without | head -n 1 && sort -n with | head -n 1; } | paste -s |
        awk '{ printf "time %.2f, memory %.3f", $3 / $1, $4 / $2 }')" "1.2 and 1.05"
}

test_rock() {
    need_data
    morph-crop --box 100:300,100:300,100:300 "$MORPH_DATA/scans/berea_400.tif" -o berea.nrrd
    cost lbm-flow berea.nrrd
    cost morph-acoustic --axis x berea.nrrd
}

test_felt_and_a_page() {
    morph-shapes fibres --size 100 --radius 3 --porosity 0.85 --seed 1 -o felt.nrrd
    cost lbm-flow --boundary periodic felt.nrrd
    cost morph-acoustic felt.nrrd
    morph-grf --size 1000x1000 --length 8 --porosity 0.7 --seed 1 -o page.nrrd
    cost lbm-flow page.nrrd
}

run_tests
