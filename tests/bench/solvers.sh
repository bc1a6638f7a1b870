#!/usr/bin/env bash
# The steady solvers beside other programs and beside the march, whole process against whole
# process. A slower one is cut off once it has taken PATIENCE times the aim (default 1.1).
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"

berea() { morph-crop --box "$1,$1,$1" "$MORPH_DATA/scans/berea_400.tif" -o labels.nrrd; }

# ours TOOL OPTIONS...: times a solve of labels.nrrd along x. Sets `our_seconds` and `value`.
ours() {
    REPEAT=${REPEAT:-3} measure "$@" --axis x --json labels.nrrd
    our_seconds=$seconds
    value=$(jq '(.effective // .permeability).x' output)
    figure "$*: seconds; MB; iterations" \
        "$seconds; $((peak_bytes / 1000000)); $(jq .iterations output)"
}

# rival NAME AIM COMMAND...
rival() {
    LIMIT=$(calculate "${PATIENCE:-1.1} * $2 * $our_seconds") measure "${@:3}"
    figure "$1: seconds; MB" "$cut_off$seconds; $((peak_bytes / 1000000))"
    figure "$1 over Morphkit" "$cut_off$(calculate "int($seconds / $our_seconds)")" "$2"
}

# beside_taufactor [CONDUCTIVITY OF THE SOLID]
beside_taufactor() {
    need_python taufactor pynrrd
    local solve=(lbm-diffuse --phase pore=1 --phase "solid=${1:-0}") truth
    truth=$("${solve[@]}" --axis x --tolerance 1e-7 --json labels.nrrd | jq .effective.x)
    ours "${solve[@]}"
    assert_near "$value" "$truth" 1e-4
    rival TauFactor 100 "$PYTHON" "$ROOT/tests/bench/taufactor_peer.py" labels.nrrd "$truth" 1e-4 "$@"
    figure "TauFactor at the end: iterations; error; its last change" "$(awk -F, -v truth="$truth" '
        { before = last; last = $2; count = $1 }
        END { printf "%d; %.1e; %.1e", count, last / truth - 1, before / last - 1 }' output)"
}

test_diffusion_in_berea() {
    need_data
    berea 100:300
    beside_taufactor
}

# The peer times itself, so that its imports do not count.
test_diffusion_in_berea_beside_pyamg() {
    need_data
    need_python pyamg pynrrd
    berea 100:300
    local truth total solving
    truth=$(lbm-diffuse --axis x --tolerance 1e-7 --json labels.nrrd | jq .effective.x)
    ours lbm-diffuse
    assert_near "$value" "$truth" 1e-4
    measure "$PYTHON" "$ROOT/tests/bench/pyamg_peer.py" labels.nrrd "$truth" 1e-4
    assert_near "$(number .settled output)" "$truth" 1e-6
    assert_near "$(number .value output)" "$truth" 1e-4
    total=$(number .seconds output) solving=$(number .solving output)
    figure "PyAMG: seconds; MB; iterations" \
        "$total; $((peak_bytes / 1000000)); $(jq .iterations output)"
    figure "PyAMG over Morphkit" "$(calculate "int($total / $our_seconds)")" 40
    figure "the same without reading and assembling" "$(calculate "int($solving / $our_seconds)")"
}

test_diffusion_in_two_phases() {
    morph-shapes wood --size 200 --porosity 0.7 --seed 1 -q -o labels.nrrd
    beside_taufactor 0.004
}

# beside_march AIM
beside_march() {
    rival "the march" "$1" lbm-flow --boundary periodic --method march --axis x --json labels.nrrd
    [[ -n $cut_off ]] || assert_near "$(jq .permeability.x output)" "$value" 2e-3
}

mirrored_berea() {
    need_data
    need_python numpy pynrrd
    berea 0:128
    "$PYTHON" "$ROOT/tests/harness/mirror.py" labels.nrrd 0 labels.nrrd
    ours lbm-flow --boundary periodic
    assert_near "$value" 0.082751 1e-3 # a regression value
}

test_flow_in_berea_beside_the_march() {
    mirrored_berea
    beside_march 30
}

# lbmpy runs until it is cut off. Its links differ a little from ours, so it is judged against its
# own last value: it cannot have been within 0.1 % before it came within 0.2 % of that.
test_flow_in_berea_beside_lbmpy() {
    need_packages g++ python3-dev
    need_python lbmpy pynrrd py-cpuinfo cython setuptools
    mirrored_berea
    LIMIT=$(calculate "${PATIENCE:-1.1} * 100 * $our_seconds") measure "$PYTHON" \
        "$ROOT/tests/bench/lbmpy_peer.py" permeability labels.nrrd --tau "${TAU:-1}" --seconds 1e9 --every 50
    local stepping steps last unsettled
    IFS=, read -r stepping steps last < <(tail -n 1 output)
    unsettled=$(awk -F, -v last="$last" 'NR > 1 && ($3 / last - 1) ^ 2 > 4e-6 { t = $1 } END { print t + 0 }' output)
    figure "lbmpy when cut off: seconds; steps; off Morphkit's value" \
        "$seconds; $steps; $(calculate "$last / $value - 1")"
    figure "lbmpy over Morphkit" \
        "more than $(calculate "int(($seconds - $stepping + $unsettled) / $our_seconds)")" 100
}

test_flow_in_open_fibres() {
    morph-shapes fibres --size 200 --porosity 0.85 --spread 90,30 --seed 1 -o labels.nrrd
    REPEAT=1 ours lbm-flow --boundary periodic
    beside_march 10
}

run_tests
