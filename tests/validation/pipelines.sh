#!/usr/bin/env bash
# The pipelines on real scans and on their own samples. KEEP=folder keeps the reports.
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"
# shellcheck source=tests/harness/browser.bash
source "$ROOT/tests/harness/browser.bash"

# study NAME PIPELINE SETTING...
study() {
    make -s -f "$ROOT/pipelines/$2.mk" OUT=out "${@:3}"
    make -q -f "$ROOT/pipelines/$2.mk" OUT=out "${@:3}"
    [[ -z ${KEEP:-} ]] || cp out/report.html "$KEEP/$1.html"
    assert_sound_page out/report.html
}

test_berea() {
    need_data
    study berea characterize SCAN="$MORPH_DATA/scans/berea_400.tif" VOXEL=5.345um
    # As published with the scan, and in the OpenPNM notebook on it.
    assert_near "$(jq .porosity out/porosity.json)" 0.19645303 1e-7
    assert_near "$(jq .formation_factor.z out/diffusion.json)" 25.22 2e-3
    assert_json seen.json 'all(.keys | any(test("Porosity\\s+0.196 ± 0.00[1-9]$")))'
    assert_json out/budget.json '.budget.permeability.x | .resolution > 0 and .sample > 0 and .total < 0.25'
}

test_fiberform() {
    need_data
    study fiberform characterize SCAN="$MORPH_DATA/scans/fiberform_100_grey.tif" VOXEL=1.3um THRESHOLD=89
    # As PuMA's tutorial gives them.
    assert_near "$(jq .porosity out/porosity.json)" 0.83286 1e-5
    assert_near "$(jq .effective.x out/diffusion.json)" 0.63415 1e-3
    assert_json seen.json 'all(.warnings | any(test("too small")))'
    assert_json seen.json 'all(.sections | any(. == "Thresholds"))'
}

test_a_cement_scan_whose_voids_do_not_connect() {
    need_data
    study cement-scan characterize SCAN="$MORPH_DATA/scans/cement_128_grey.tif" VOXEL=1um
    assert_json out/flow.json '.permeability == {x: 0, y: 0, z: 0}'
    assert_contains "$(cat out/report.html)" "no path"
}

test_wood_on_its_own_samples() {
    study wood wood -j2
    # Along the grain the cells are in parallel (Louërat et al. found 0.97).
    assert_json out/laws/heat.z.blend.json '.parallel_share > 0.95'
    assert_json out/laws/vapour.x.blend.json '.parallel_share < 0.1'
}

test_resistivity_on_its_own_sample() {
    study resistivity resistivity
    assert_json out/flow.json '.slices.blocked == 0 and .slices.count == 10'
}

test_two_jobs_give_the_results_of_one() {
    make -s -f "$ROOT/pipelines/characterize.mk" OUT=one
    make -s -f "$ROOT/pipelines/characterize.mk" OUT=two -j2
    for result in porosity sizes shape rev diffusion flow spread; do
        assert_equal "$(jq 'del(.commands)' "two/$result.json")" "$(jq 'del(.commands)' "one/$result.json")"
    done
}

test_mpirun_launches_the_steps() {
    need_packages openmpi-bin
    export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    local small=(-s -j2 -f "$ROOT/pipelines/cement.mk" SIZE_2=32x32 REALISATIONS=2 'DEGREES=0 0.3 0.6 0.9')
    make "${small[@]}" OUT=here
    make "${small[@]}" OUT=one LAUNCH=mpirun
    make "${small[@]}" OUT=two LAUNCH='mpirun -n 2 --oversubscribe'
    cmp here/2d/means.csv one/2d/means.csv
    cmp here/2d/means.csv two/2d/means.csv
}

run_tests
