#!/usr/bin/env bash
# Time and memory of the steady solvers over those of a release, built from this repository's history.
# RELEASE names the commit.
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"

RELEASE=${RELEASE:-5043813}
OLD=$MORPH_BUILD/peers/release-$RELEASE

build_release() {
    git -C "$ROOT" cat-file -e "$RELEASE" 2>/dev/null || skip "the history holds no $RELEASE"
    [[ -d $OLD ]] || { mkdir -p "$OLD" && git -C "$ROOT" archive "$RELEASE" | tar -x -C "$OLD"; }
    MAKEFLAGS='' make -s -j"$(nproc)" -C "$OLD" >/dev/null
}

least() { calculate "$1 < $2 ? $1 : $2"; }

# beside_release TOOL ARGUMENT...: the two take turns, and the best of each counts.
beside_release() {
    local old_seconds=1e9 new_seconds=1e9 old_bytes turn value
    local property='.effective // .permeability // .young | .x'
    for ((turn = 0; turn < ${TURNS:-3}; turn++)); do
        measure "$OLD/build/bin/$1" -q --json "${@:2}"
        old_seconds=$(least "$old_seconds" "$seconds") old_bytes=$peak_bytes
        value=$(number "$property" output)
        measure "$1" -q --json "${@:2}"
        new_seconds=$(least "$new_seconds" "$seconds")
    done
    assert_near "$(number "$property" output)" "$value" 2e-3
    figure "$*" "$new_seconds s; time $(calculate "$new_seconds / $old_seconds"), memory $(calculate "$peak_bytes / $old_bytes")"
}

test_berea() {
    need_data
    build_release
    morph-convert "$MORPH_DATA/scans/berea_400.tif" -o 400.nrrd
    morph-crop --box 100:300,100:300,100:300 400.nrrd -o 200.nrrd
    beside_release lbm-diffuse 200.nrrd
    beside_release lbm-diffuse --axis x 200.nrrd
    beside_release lbm-diffuse --phase pore=0.023 --phase solid=0.7 200.nrrd
    beside_release lbm-flow 200.nrrd
    beside_release lbm-flow --axis x 200.nrrd
    beside_release lbm-diffuse 400.nrrd
    TURNS=1 beside_release morph-elastic --phase solid=95GPa,0.07 200.nrrd
}

test_open_fibres() {
    build_release
    morph-shapes fibres --size 200 --porosity 0.85 --spread 90,30 --seed 1 -o fibres.nrrd
    TURNS=1 beside_release lbm-flow fibres.nrrd
}

# study FOLDER_OF_PIPELINES MAKE_OPTION...: the peak is that of the largest step.
study() {
    rm -rf out
    measure make -s -f "$1/characterize.mk" SCAN="$MORPH_DATA/scans/berea_400.tif" VOXEL=5.345um OUT=out "${@:2}"
}

test_characterize() {
    need_data
    build_release
    local old_seconds old_bytes value jobs
    for jobs in -j1 -j2; do
        MORPH_BUILD=$OLD/build study "$OLD/pipelines" $jobs
        old_seconds=$seconds old_bytes=$peak_bytes value=$(number .permeability.x out/flow.json)
        study "$ROOT/pipelines" $jobs
        assert_near "$(number .permeability.x out/flow.json)" "$value" 2e-3
        figure "characterize.mk $jobs, Berea 400" \
            "$seconds s; time $(calculate "$seconds / $old_seconds"), memory $(calculate "$peak_bytes / $old_bytes")" \
            "time 0.33, memory 1.15"
    done
}

run_tests
