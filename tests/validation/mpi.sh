#!/usr/bin/env bash
# One to four ranks against one process, for every boundary and axis. Needs MPI=1.
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"
# shellcheck source=tests/harness/mpi.bash
source "$ROOT/tests/harness/mpi.bash"

# agree TOLERANCE TOOL OPTIONS...
agree() {
    "${@:2}" --json labels.nrrd >0.json
    local count
    for count in 1 2 3 4; do
        ranks $count "${@:2}" --json labels.nrrd >$count.json
    done
    # shellcheck disable=SC2016 # jq's variables
    strict_jq '{iterations: map(.iterations), difference: (map([(.effective // .permeability)[]]) |
        transpose | map(.[0] as $alone | map(. / $alone - 1 | fabs)) | flatten | max)}' \
        -s {0..4}.json >all.json
    figure "${*:2}: iterations; difference" \
        "$(jq -c .iterations all.json); $(calculate "$(jq .difference all.json)")"
    assert_json all.json ".difference <= $1 and (.iterations | max <= 1.25 * .[0])"
}

every_boundary() {
    local boundary
    for boundary in fixed periodic; do
        agree 1e-4 lbm-diffuse --boundary $boundary
    done
    for boundary in permeameter periodic tube; do
        agree 1e-3 lbm-flow --boundary $boundary
    done
}

test_berea() {
    need_data
    need_mpi
    morph-crop --box 0:96,0:96,0:96 "$MORPH_DATA/scans/berea_400.tif" -o labels.nrrd
    every_boundary
}

test_fibres() {
    need_mpi
    morph-shapes fibres --size 56 --radius 3 --porosity 0.85 --spread 90,30 --seed 1 -o labels.nrrd
    every_boundary
}

run_tests
