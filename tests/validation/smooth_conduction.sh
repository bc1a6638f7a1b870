#!/usr/bin/env bash
# The resolved conductivity, on smooth media that took no part in its fit, and on coarsened scans.
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"
# shellcheck source=tests/solvers/smooth/cases.bash
source "$ROOT/tests/solvers/smooth/cases.bash"

MEDIA='(.kind | IN("slit", "tube", "prism", "array") | not)'

test_the_stored_weights_come_from_the_fitting_kinds() { assert_weights_are_fitted smooth_conduction; }

# Leaves resolution.png, the manual's plot, in the build folder.
plot() {
    need_packages gnuplot-nox
    jq -r 'select(.kind and .boundary == "periodic" and .mix == [1, 0, 0]) |
        [.kind, .size, (.voxels, .value, .low, .high) / .truth] | @tsv' cases.jsonl >cases.tsv
    gnuplot "$ROOT/tests/validation/smooth_conduction.gp" >"$MORPH_BUILD/resolution.png"
}

test_the_reporting_kinds() {
    smooth_cases smooth_conduction reporting >cases.jsonl
    plot
    local kind
    for kind in $(jq -r '.kind // empty' cases.jsonl | awk '!seen[$0]++'); do
        show_summary "$kind" cases.jsonl ".kind == \"$kind\""
    done
    show_summary "all media" cases.jsonl "$MEDIA"
    assert_json summary.json '.cases > 150 and .held >= 95'
    show_summary "one conductor, throat >= 4" cases.jsonl "$MEDIA and .throat >= 4 and (.mix | map(select(. > 0)) | length == 1)"
    assert_json summary.json '.cases > 40 and .within_4 >= 80 and .half_width <= 8'
    show_summary "several, throat >= 4" cases.jsonl "$MEDIA and .throat >= 4 and (.mix | map(select(. > 0)) | length > 1)"
    assert_json summary.json '.cases > 40 and .within_4 >= 80 and .half_width <= 8'
    summarize cases.jsonl '.kind == "array" or .kind == "prism"'
    assert_json summary.json '.cases > 150 and .held >= 95'
    summarize cases.jsonl '.kind == "slit" or .kind == "tube" and .size > 5'
    assert_json summary.json '.cases > 100 and .worst <= 3'
    show_summary "tubes 4 or 5 voxels wide" cases.jsonl '.kind == "tube" and .size <= 5'
    assert_json summary.json '.within_3 >= 90 and .held == 100'
    known_miss "worst tube 4 or 5 voxels wide, in %" "$(number .worst summary.json)" 4 5.5 3
}

# Both a majority of eight and every second voxel. ARGUMENT...: those of lbm-diffuse.
check_coarsened() {
    need_python numpy tifffile
    morph-convert labels.nrrd -o labels.tif
    morph-bin --factor 2 labels.nrrd -o majority.nrrd
    "$PYTHON" -c 'import tifffile as t; t.imwrite("picked.tif", t.imread("labels.tif")[::2, ::2, ::2])'
    lbm-diffuse -q --json "$@" labels.nrrd >original.json
    local coarse
    for coarse in majority.nrrd picked.tif; do
        lbm-diffuse -q --json "$@" $coarse | jq -s '{original: .[1], coarse: .[0]}' - original.json >both.json
        figure "${coarse%.*} $*: % off along x; interval" "$(jq -r '.original.resolved.value.x as $o |
            [.coarse.resolved | .value, .low, .high | .x / $o * 1000 - 1000 | round / 10] |
            "\(.[0]); \(.[1]) to \(.[2])"' both.json)"
        assert_json both.json '[.coarse.resolved.low, .original.resolved.value, .coarse.resolved.high |
            [.x, .y, .z]] | transpose | all(.[0] <= .[1] and .[1] <= .[2])'
    done
}

test_berea_coarsened_holds_the_original() {
    need_data
    morph-convert "$MORPH_DATA/scans/berea_400.tif" -o labels.nrrd
    check_coarsened
}

test_fiberform_coarsened_holds_the_original() {
    need_data
    morph-segment -q --threshold 89 "$MORPH_DATA/scans/fiberform_100_grey.tif" -o labels.nrrd
    check_coarsened
    check_coarsened --phase 0=0.023 --phase 1=0.7
}

test_the_electrode_coarsened_holds_the_original() {
    need_data
    morph-convert "$MORPH_DATA/scans/electrode_256_generated.tif" -o labels.nrrd
    check_coarsened
}

run_tests
