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

# scan FAULT: scan.raw, a scan of truth.raw with that fault.
scan() { "$PYTHON" "$ROOT/tests/bench/restore_scan.py" "$1" 400 truth.raw scan.raw; }

# step NAME COMMAND...
step() {
    local TIMEFORMAT='%U + %S'
    need_packages time
    { time measure "${@:2}" 2>&3; } 3>&2 2>processor
    figure "$1" "$seconds s, $(calculate "int($peak_bytes / 1e6)") MB; processor $(calculate "$(<processor)") s"
}

wrong_share() { calculate "$({ tail -c $((400 ** 3)) | cmp -l - truth.raw || true; } | wc -l) / 400 ^ 3"; }

test_each_step_on_a_scan_of_berea() {
    need_data
    need_python numpy
    local fault berea=$MORPH_DATA/scans/berea_400.tif input=(-q --raw 400x400x400:u8 scan.raw)
    morph-segment -q --threshold 128 "$berea" -o truth.raw
    for fault in flatten:shading rings:rings rings:slicewise denoise:noise; do
        scan "${fault#*:}"
        step "morph-filter --${fault%:*}, on ${fault#*:}" morph-filter "--${fault%:*}" "${input[@]}"
        assert_below "$(morph-segment -q output | wrong_share)" 0.02
    done
    scan phases
    step "morph-segment --grow --phases 3" morph-segment --grow --phases 3 "${input[@]}"
    assert_near "$(morph-info -q --json output | number '.labels["0"].fraction')" 0.19645 0.05
    step "lbm-flow --axis x, which none should exceed" lbm-flow -q --axis x "$berea"
}

run_tests
