#!/usr/bin/env bash
# What the checks of a scan add to the quickest tools, and the time to find a sample.
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"

SIDE=${SIDE:-400}

# The material as labels and in 8-bit grey, and a core of it in air.
make_scans() {
    local raw=${SIDE}x${SIDE}x$SIDE:u8
    morph-grf --size "$SIDE" --length 8 --porosity 0.25 -o labels.nrrd
    morph-shapes discs --size "$SIDE" --radius $((SIDE * 9 / 20)) -o mask.nrrd
    morph-convert --mask mask.nrrd labels.nrrd -o marked.nrrd
    tail -c $((SIDE ** 3)) labels.nrrd | tr '\0\1' '\74\264' | morph-filter --raw "$raw" --gaussian 1 -o grey.nrrd
    tail -c $((SIDE ** 3)) marked.nrrd | tr '\0\1\2' '\74\264\74' | morph-filter --raw "$raw" --gaussian 1 -o core.nrrd
}

# share CHECK_SECONDS COMMAND...
share() {
    REPEAT=10 measure "${@:2}"
    figure "${*:2}: the checks add" \
        "$(calculate "int(1000 * $1 / ($seconds - $1)) / 10") % of $(calculate "$seconds - $1") s" "at most 10 %"
}

test_the_checks_are_cheap_and_the_sample_is_found_in_seconds() {
    make_scans
    local checks=$MORPH_BUILD/tests/bench/sample_checks
    share "$("$checks" labels.nrrd)" morph-info labels.nrrd
    share "$("$checks" labels.nrrd)" morph-porosity labels.nrrd
    share "$("$checks" grey.nrrd)" morph-info grey.nrrd
    share "$("$checks" grey.nrrd greys)" morph-segment --threshold 120 grey.nrrd
    share "$("$checks" grey.nrrd greys)" morph-segment grey.nrrd
    REPEAT=3 measure morph-segment --find-sample core.nrrd
    figure "morph-segment --find-sample, a core in $SIDE^3" "$seconds s, $((peak_bytes / 1000000)) MB" "under 25 s"
    assert_near "$(morph-porosity --json output | jq .porosity)" "$(morph-porosity --json marked.nrrd | jq .porosity)" 0.03
    REPEAT=3 measure morph-crop --inscribed core.nrrd
    figure "morph-crop --inscribed" "$seconds s, $((peak_bytes / 1000000)) MB" "under 25 s"
}

run_tests
