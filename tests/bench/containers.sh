#!/usr/bin/env bash
# A box out of a huge file in chunks; whole files beside h5py and zarr; and the start of a tool
# beside that of a release, whose tools are in RELEASE_BIN or are built from the history.
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"

peer() {
    need_python numpy scipy h5py zarr
    "$PYTHON" "$ROOT/tests/bench/containers_peer.py" "$@"
}

# The box lies in 27 of 4096 chunks. A shell's count of bytes includes its children's.
test_a_crop_of_200_out_of_2000_reads_only_its_chunks() {
    local -A chunk_bytes
    local name bytes
    read -r 'chunk_bytes[huge.h5]' 'chunk_bytes[huge.zarr]' < <(peer huge)
    for name in huge.h5 huge.zarr; do
        # shellcheck disable=SC2016 # for the inner shell
        measure bash -c 'morph-crop --box 850:1050,850:1050,850:1050 "$0" -o part.raw &&
            sed -n "s/^rchar: //p" /proc/$$/io; exit' $name
        cmp part.raw expected.raw
        bytes=$(cat output)
        assert_below "$bytes" $((27 * chunk_bytes[$name] + 1500000))
        assert_below "$peak_bytes" 300e6
        figure "$name, MB read" "$(calculate "$bytes / 1e6")" \
            "its chunks' $(calculate "27 * ${chunk_bytes[$name]} / 1e6"), of $(calculate "4096 * ${chunk_bytes[$name]} / 1e6")"
        figure "  memory, MB" "$(calculate "$peak_bytes / 1e6") ($seconds s)" "under 300"
    done
}

test_whole_files_beside_h5py_and_zarr() {
    local sum name ours theirs
    sum=$(peer whole)
    for name in {plain,chunks,gzip,slices,lzf}.h5 shards.zarr; do
        read -ra theirs < <(peer read "$name")
        read -ra ours < <("$MORPH_BUILD/tests/bench/load_time" "$name")
        assert_equal "${ours[2]}" "$sum"
        figure "$name, s (of the processor)" "${ours[0]} (${ours[1]})" \
            "at most ${theirs[0]} (${theirs[1]})"
    done
}

test_the_start_beside_the_release() {
    local old=${RELEASE_BIN:-$MORPH_BUILD/peers/release-5043813/build/bin} turn tool start
    [[ -x $old/morph-info ]] || skip "no release; run make bench ONLY=release, or set RELEASE_BIN"
    local -A best=(["$old"]=1000000 ["$MORPH_BUILD/bin"]=1000000)
    printf %01000d 1 | morph-convert --raw 10x10x10:u8 -o small.nrrd
    for ((turn = 0; turn < 200; turn++)); do
        for tool in "${!best[@]}"; do
            start=${EPOCHREALTIME/./}
            "$tool/morph-info" --json small.nrrd >info.json
            start=$((${EPOCHREALTIME/./} - start))
            ((start >= ${best[$tool]})) || best[$tool]=$start
        done
    done
    assert_json info.json '.voxels == 1000'
    figure "morph-info on a small NRRD, ms" "$(calculate "${best[$MORPH_BUILD/bin]} / 1000")" \
        "at most 2 more than $(calculate "${best[$old]} / 1000")"
}

run_tests
