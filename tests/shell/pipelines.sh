#!/usr/bin/env bash
# The pipelines on tiny samples. tests/validation/pipelines.sh runs them on real scans.
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"
# shellcheck source=tests/harness/browser.bash
source "$ROOT/tests/harness/browser.bash"

# study PIPELINE SETTING...
study() { make -f "$ROOT/pipelines/$1.mk" OUT=out "${@:2}" &>log || fail "$(tail log)"; }

# cell FILE COLUMN: its numbers, as a JSON list.
cell() { morph-stats -q --columns "$2=cell" --json "$1" | jq -c .cell; }

test_a_scan_with_an_awkward_name_gets_a_page_that_a_browser_shows() {
    local name="my <img src=x onerror=\"a\"> 'scan'.tif"
    morph-shapes sc --size 16 --radius 6 --noise 0.05 -o "$name"
    study characterize SCAN="$name" VOXEL=5um THRESHOLDS=0.6
    study characterize SCAN="$name" VOXEL=5um THRESHOLDS=0.6 -q
    assert_json <(cell out/thresholds.csv permeability.x) '.[1] > .[0] and .[0] > 0'
    assert_sound_page out/report.html
    assert_equal "$(jq -r '.[0].title' seen.json)" "Properties of $name"
    assert_json seen.json 'all(.keys | any(test("Permeability.*m²"; "p")))'
}

# Layers across x: in series along x and in parallel along y, whatever the porosity.
test_wood_finds_the_laws_of_layers() {
    mkdir scans
    for porosity in 0.25 0.5; do
        morph-shapes layers --size 64x16 --period 8 --porosity $porosity --direction 1,0,0 \
            -o "scans/$porosity.nrrd"
    done
    study wood SCANS=scans AXES='x y' REV='--sizes 8,16,32 --boxes 2'
    assert_near "$(jq .exponent out/laws/heat.x.power-mean.json)" -1 1e-3
    assert_near "$(jq .parallel_share out/laws/vapour.y.blend.json)" 1 1e-3
    assert_near "$(jq .effective.y out/scans/0.5/heat.json)" 0.3615 1e-4
}

test_resistivity_segments_by_the_method_closest_to_the_histogram() {
    study resistivity SLICES=2 SAMPLE='morph-shapes discs --size 24x24x6 --radius 5 --noise 0.03 --voxel 1um'
    assert_json out/flow.json ".commands[-2] | test(\"--method $(jq -r .closest out/methods.json) \")"
    assert_json out/flow.json '.slices.count == 2 and .slices.corrected > 0'
}

test_cement_follows_powers_and_stays_below_its_bound() {
    study cement -j2 SIZE_2=32x32 LENGTH=2 REALISATIONS=3 DEGREES='0.1 0.4 0.6 0.9'
    # Powers: p - 1.12 (1 - p) x 0.4, with p = 0.4 / (0.4 + 1 / 3.15).
    assert_near "$(cell out/2d/means.csv water.mean | jq '.[1]')" 0.35929 3e-3
    morph-stats out/2d/means.csv -o means.json
    assert_json means.json '.count == [3, 3, 3, 3] and .diffusivity.mean[0] > .diffusivity.mean[3]'
    assert_json means.json '[.diffusivity.mean, .bounds.parallel.mean] | transpose | all(.[0] < .[1])'
    study cement -j2 SIZE_2=32x32 LENGTH=2 REALISATIONS=3 DEGREES='0.1 0.4 0.6 0.8 0.9'
    assert_equal "$(grep -c '^for seed' log)" 1
}

# grey_core: a grey core along x in core.tif, its mask in mask.nrrd, and its porosity in truth.json.
grey_core() {
    morph-shapes discs --size 44x44 --radius 20 -o disc.nrrd
    morph-shapes spheres --size 44x44x24 --radius 3 --porosity 0.4 --seed 3 |
        morph-convert --mask disc.nrrd --axes zyx -o mask.nrrd
    morph-porosity mask.nrrd -o truth.json
    morph-convert -q mask.nrrd -o plain.raw
    tr '\0\1\2' '\50\310\50' <plain.raw | morph-filter -q --raw 24x44x44:u8 --gaussian 0.5 -o core.tif
}

test_a_core_is_found_or_masked_and_solved_along_its_length() {
    need_plain_build
    grey_core
    study characterize SCAN=core.tif VOXEL=2um THRESHOLDS='mean percentile 130'
    study characterize SCAN=core.tif VOXEL=2um THRESHOLDS='mean percentile 130' -q
    assert_near "$(number .porosity out/porosity.json)" "$(number .porosity truth.json)" 0.03
    assert_json out/budget.json '(.permeability | keys) == ["x"] and .budget.permeability.x.threshold > 0'
    assert_equal "$(number .permeability.x out/budget.json)" "$(number .resolved.value.x out/flow.json)"
    assert_contains "$(cat out/report.html)" 'core along x'
    assert_equal "$(cut -d , -f 1 out/thresholds.csv | grep -c -e '^used' -e '^130')" 2
    assert_empty "$(grep percentile out/thresholds.csv || true)"

    study characterize SCAN=core.tif MASK=mask.nrrd CROP=0:20,:,: DENOISE=yes AXIS=y THRESHOLDS=
    assert_equal "$(number .sample.share out/porosity.json)" "$(number .sample.share truth.json)"
    assert_json out/flow.json '.permeability.y > 0 and .sample == null'
    assert_contains "$(cat out/report.html)" 'largest box inside it'
    assert_contains "$(cat out/report.html)" 'denoised'
    assert_fails 2 'give yes or no' make -f "$ROOT/pipelines/characterize.mk" FLATTEN=maybe
}

test_labels_keep_their_values_and_take_an_outside() {
    need_plain_build
    grey_core
    tr '\0\1\2' '\12\377\7' <plain.raw | morph-convert --raw 24x44x44:u8 -o labels.npy
    study characterize SCAN=labels.npy OUTSIDE=7 DIFFUSE='--phase 10=1 --phase 255=1'
    assert_equal "$(number .porosity out/porosity.json)" "$(number .porosity truth.json)"
    assert_near "$(number .effective.x out/budget.json)" 1 1e-3
    morph-crop --box :,12:32,12:32 labels.npy -o box.npy
    study characterize SCAN=box.npy CUBE=16 DIFFUSE='--phase 10=1 --phase 255=1'
    assert_near "$(number .effective.y out/budget.json)" 1 1e-3
    assert_contains "$(cat log)" $'\nmorph-segment: sample: '
    assert_equal "$(grep -c 'lbm-[a-z]* ' log)" 2
    assert_equal "$(grep -c '^\[' log)" "$(sed -n 's|^\[1/\([0-9]*\)].*|\1|p' log)"
    assert_json <(morph-info --json out/cube/used/flow.nrrd) '.size == [16, 16, 16]'
}

run_tests
