#!/usr/bin/env bash
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"

# processor_seconds COMMAND...: on one thread, the best of three runs.
processor_seconds() {
    local TIMEFORMAT='%U %S'
    for _ in 1 2 3; do
        { time OMP_NUM_THREADS=1 "$@" >/dev/null; } 2>&1
    done | awk 'NR == 1 || $1 + $2 < least { least = $1 + $2 } END { print least }'
}

test_denoising_beside_non_local_means() {
    need_python numpy scikit-image
    local side=${PEER_SIDE:-80} noise ours
    local medium=(spheres --size "$side" --radius 5 --porosity 0.3 --blur 0.7)
    morph-shapes "${medium[@]}" -o clean.raw
    for noise in 0.1 0.3 0.67; do
        morph-shapes "${medium[@]}" --noise $noise -o noisy.raw
        morph-filter --denoise noisy.raw -o ours.raw
        ours=$(processor_seconds morph-filter --denoise noisy.raw)
        "$PYTHON" "$ROOT/tests/bench/restore_peer.py" "$side" clean.raw noisy.raw ours.raw $noise >peer.json
        assert_json peer.json '.ours <= .best'
        figure "noise $noise of the contrast: share left, ours and their best" \
            "$(calculate "$(number .ours peer.json)"), $(calculate "$(number .best peer.json)")"
        figure "the same, against their quickest setting of that error" \
            "$(calculate "$(number .quickest.seconds peer.json) / $ours") times faster" "5 or more"
    done
}

# scan FAULT: scan.raw, a 400^3 scan of truth.raw with that fault.
scan() {
    "$PYTHON" "$ROOT/tests/bench/restore_scan.py" "$1" "$side" grey.raw scan.raw
}

# step NAME TOOL OPTION...
step() {
    measure "${@:2}" -q --raw "${side}x${side}x$side:u8" scan.raw
    figure "$1, $side^3" "$seconds s, $(calculate "int($peak_bytes / 1e6)") MB" "$aim"
}

wrong_share() {
    calculate "$({ tail -c $((side ** 3)) | cmp -l - truth.raw || true; } | wc -l) / $side ^ 3"
}

test_each_step_on_a_large_scan() {
    need_data
    need_python numpy
    local side=${SIDE:-400} aim fault
    local medium=(spheres --size "$side" --radius 8 --porosity 0.3)
    measure lbm-flow -q --axis x "$MORPH_DATA/scans/berea_400.tif"
    aim="under $seconds s, one axis of lbm-flow on Berea"
    morph-shapes "${medium[@]}" -o truth.raw
    morph-shapes "${medium[@]}" --blur 0.6 --noise 0.05 -o grey.raw
    for fault in flatten:shading rings:rings rings:slicewise denoise:noise; do
        scan "${fault#*:}"
        step "morph-filter --${fault%:*}, on ${fault#*:}" morph-filter "--${fault%:*}"
        assert_below "$(morph-segment -q output | wrong_share)" 0.02
    done
    step "morph-segment --grow, on noise" morph-segment --grow
    assert_below "$(wrong_share <output)" 0.02
    scan phases
    step "morph-segment --grow --phases 3" morph-segment --grow --phases 3
    assert_near "$(morph-porosity -q --json output | number .porosity)" 0.3 0.05
}

run_tests
