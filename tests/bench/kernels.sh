#!/usr/bin/env bash
# The kernels of the steady solvers beside the memory's bandwidth.
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"

PROGRAMS=$MORPH_BUILD/tests/bench

# Other users of the machine can only lower the bandwidth, so the higher of two counts.
test_shares_of_the_bandwidth_on_berea() {
    need_data
    morph-crop --center "${SIDE:-256}" "$MORPH_DATA/scans/berea_400.tif" -o labels.nrrd
    "$PROGRAMS/bandwidth" >bandwidths
    "$PROGRAMS/kernel_rates" labels.nrrd >rates.json
    "$PROGRAMS/bandwidth" >>bandwidths
    assert_json rates.json 'length == 9 and all(. > 0)'
    local bandwidth kernel rate
    bandwidth=$(jq -s max bandwidths)
    figure "bandwidth in place" "$bandwidth GB/s"
    while IFS=$'\t' read -r kernel rate; do
        figure "$kernel: GB/s; share" "$rate; $(calculate "int(100 * $rate / $bandwidth + 0.5)") %"
    done < <(jq -r 'to_entries[] | [.key, .value] | @tsv' rates.json)
}

run_tests
