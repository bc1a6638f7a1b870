#!/usr/bin/env bash
# lbm-diffuse and lbm-flow from the shell.
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"

medium() { morph-grf --size "${1:-20}" --length 3 --porosity 0.55 --seed 1 "${@:2}"; }
slit() { morph-shapes layers --size 6x16x4 --direction 0,1,0 --thickness 10 "$@"; }

test_results_hold_the_public_keys_with_units() {
    medium 20 --voxel 2um -o labels.nrrd
    lbm-diffuse --json <labels.nrrd >diffusion.json
    lbm-flow labels.nrrd -o flow.json
    for result in diffusion.json flow.json; do
        assert_json $result '.porosity == 0.55 and .converged and .iterations > 0
            and .error_estimate <= 1e-3 and .trust.iteration_error == .error_estimate
            and (.tensor | length) == 3 and .tensor[0][1] == .tensor[1][0]
            and (.principal_values | length) == 3 and (.principal_directions | length) == 3
            and .trust.critical_throat.z > 0 and (.commands | length) == 2'
    done
    assert_json diffusion.json '(.tortuosity.y * .effective.y - 0.55 | fabs) < 1e-12
        and (.formation_factor.z * .effective.z - 1 | fabs) < 1e-12
        and .effective.x < .bounds.hashin_shtrikman_upper and .units.effective == "1"'
    assert_json flow.json '.units.permeability == "m^2" and .hydraulic_tortuosity.x > 1
        and (.resistivity.x * .permeability.x / 1.84e-5 - 1 | fabs) < 1e-12
        and (.permeability_darcy.x * 9.869233e-13 / .permeability.x - 1 | fabs) < 1e-12'
}

test_a_slit_in_si_units_and_in_voxels() {
    slit --voxel 10um | lbm-flow --boundary periodic --axis x --tolerance 1e-6 --json >si.json
    assert_near "$(jq .permeability.x si.json)" "$(jq -n '6 / 16 * 37 / 12 * 1e-10')" 1e-5
    slit | lbm-flow --boundary periodic --axis x --json >voxels.json
    assert_json voxels.json '.units.permeability == "voxel^2" and .tensor == null'
    assert_contains "$(jq -r '.notes[]' voxels.json)" "--voxel"
}

test_phases_go_by_name_or_label_and_the_rest_are_zero() {
    slit -o layers.nrrd
    lbm-diffuse --phase pore=0.023 --phase 1=0.7 --unit 'W/(m K)' --json layers.nrrd >both.json
    assert_near "$(jq .effective.y both.json)" "$(jq -n '16 / (6 / 0.023 + 10 / 0.7)')" 1e-6
    assert_json both.json '.units.effective == "W/(m K)"'
    lbm-diffuse --phase solid=2 --json layers.nrrd >solid.json
    assert_near "$(jq .effective.x solid.json)" 1.25 1e-6
    lbm-diffuse --pore solid --json layers.nrrd >swapped.json
    assert_json swapped.json '.porosity == 0.625'
}

test_a_blocked_sample_gives_zero_and_a_note() {
    for tool in lbm-diffuse lbm-flow; do
        slit | $tool --axis y --json >result.json
        assert_json result.json '(.effective // .permeability).y == 0 and .iterations == 0
            and .converged and (.percolates.y | not)'
        assert_contains "$(jq -r '.notes[]' result.json)" "no path crosses the sample along y"
        head -c 64 /dev/zero | tr '\0' '\377' | $tool --raw 4x4x4:u8 --json >solid.json
        assert_json solid.json '.porosity == 0 and (.effective // .permeability).z == 0'
    done
}

test_bad_input_names_the_cause_and_the_remedy() {
    medium 12 -o labels.nrrd
    morph-grf --size 12 --length 3 --seed 1 -o grey.nrrd
    head -c 1000 labels.nrrd >cut.nrrd
    head -c 64 /dev/zero >empty.raw
    assert_fails 1 "no solid" lbm-flow --raw 4x4x4:u8 empty.raw
    assert_fails 2 "negative" lbm-diffuse --phase solid=-1 labels.nrrd
    assert_fails 2 "no phase 'wood'; choose from 0 (pore), 1 (solid)" \
        lbm-diffuse --phase wood=1 labels.nrrd
    assert_fails 2 "given twice" lbm-diffuse --phase pore=1 --phase 0=2 labels.nrrd
    for tool in lbm-diffuse lbm-flow; do
        assert_fails 1 "morph-segment" $tool grey.nrrd
        assert_fails 1 "not cubic" $tool --voxel 1x1x2um labels.nrrd
        assert_fails 1 "cut.nrrd" $tool cut.nrrd
        assert_fails 1 "folder does not exist" $tool labels.nrrd --field missing/field.nrrd
        assert_fails 2 "did you mean --tolerance" $tool --tolerence 1e-3 labels.nrrd
    done
}

test_a_job_too_big_is_refused_with_its_need() {
    need_plain_build
    morph-shapes sc --size 240 --period 24 -o large.nrrd
    ulimit -v 300000
    for tool in lbm-diffuse lbm-flow; do
        assert_fails 1 "GB of memory" $tool --threads 1 large.nrrd
    done
}

test_a_failure_upstream_gives_one_message() {
    assert_fails 1 "missing.tif" bash -o pipefail -c \
        'morph-crop --center 8 missing.tif | morph-segment --threshold 1 | lbm-flow'
    assert_equal "$( (morph-crop --center 8 missing.tif | morph-bin --factor 2 | lbm-flow || true) 2>&1 |
        wc -l)" 1
}

test_too_few_iterations_give_status_three_and_the_last_estimate() {
    medium 20 -o labels.nrrd
    for tool in lbm-diffuse lbm-flow; do
        assert_fails 3 "" $tool --max-iterations 2 labels.nrrd -o result.json
        assert_json result.json '(.converged | not) and (.effective // .permeability).x != null'
        assert_contains "$(jq -r '.warnings[]' result.json)" "not converged"
    done
}

# same_voxels FILE FILE
same_voxels() {
    morph-convert "$1" -o a.npy
    morph-convert "$2" -o b.npy
    cmp a.npy b.npy
}

test_a_central_field_is_the_middle_of_the_whole_one() {
    local case size box tool
    for case in 13x10x6:7x7x6 11x14:7x7; do
        IFS=: read -r size box <<<"$case"
        medium "$size" -o labels.nrrd
        for tool in 'lbm-diffuse --flux' 'lbm-flow --pressure' 'lbm-flow --boundary periodic --pressure'; do
            $tool 'one_{axis}.nrrd' --field 'two_{axis}.nrrd' labels.nrrd -o whole.json
            $tool one.nrrd --field two.nrrd --field-axis y --field-center 7 labels.nrrd -o part.json
            same_voxels <(morph-crop --center "$box" one_y.nrrd) one.nrrd
            same_voxels <(morph-crop --center "$box" two_y.nrrd) two.nrrd
            cmp whole.json part.json
        done
    done
    assert_fails 2 "name a file" lbm-flow --field-center 7 labels.nrrd
    assert_fails 2 "is not solved" lbm-flow --axis x --field-axis y --field u.nrrd labels.nrrd
    assert_fails 2 "cannot be solved along z" lbm-flow --field-axis z --field u.nrrd labels.nrrd
}

test_fields_are_written_for_one_axis_or_each() {
    medium 12x10x9 --voxel 1um -o labels.nrrd
    lbm-diffuse labels.nrrd --field 'potential_{axis}.nrrd' --flux flux.nrrd >text
    assert_contains "$(cat text)" "run along x"
    morph-info --json potential_z.nrrd >info.json
    assert_json info.json '.size == [12, 10, 9] and .min > 0 and .max < 1 and .voxel_size[0] == 1e-6'
    lbm-flow --axis y labels.nrrd --field u.nrrd --pressure p.nrrd --tolerance 1e-6 -o flow.json
    assert_near "$(morph-info --json --channel 2 u.nrrd | jq .mean)" \
        "$(jq '1 / .resistivity.y' flow.json)" 1e-3
    assert_fails 2 "standard output" lbm-flow labels.nrrd --field -
}

test_periodic_boundaries_warn_when_the_faces_differ() {
    medium 32 -o cell.nrrd
    lbm-diffuse --boundary periodic --json cell.nrrd >cell.json
    assert_json cell.json '[.warnings[] | select(contains("faces"))] == []'
    morph-crop --box 0:20,0:32,0:32 cell.nrrd | lbm-flow --boundary periodic --axis x --json >cut.json
    assert_contains "$(jq -r '.warnings[]' cut.json)" "do not match along x,"
}

# A slit of H voxels gives (H^2 + 1) / 12, so halving the voxels takes 3/4 of the 1 away.
test_refining_reports_the_change_and_narrow_throats_get_a_warning() {
    morph-shapes layers --size 4x8x4 --direction 0,1,0 --thickness 6 --shift 0,3,0 -o slit.nrrd
    lbm-flow --boundary periodic --axis x --refine --tolerance 1e-6 --json slit.nrrd >result.json
    assert_near "$(jq .trust.refinement_change.x result.json)" -0.15 1e-4
    assert_json result.json '.trust.critical_throat.x == 2 and .trust.refined_size == [4, 8, 4]'
    assert_contains "$(jq -r '.warnings[]' result.json)" "critical throat"
    medium 32 | lbm-diffuse --axis x --refine-memory 0.002 --json >part.json
    assert_json part.json '.trust.refined_size[0] < 32 and (.trust.refinement_change.x | fabs) < 0.2'
}

# Zick and Homsy 1982: 3.9854e-2 of the period squared at a solid fraction of 0.125.
test_walls_from_the_grey_scan_reach_the_solver() {
    morph-shapes sc --size 16 --porosity 0.875 --grey -o scan.nrrd
    morph-segment --threshold 0.5 scan.nrrd -o labels.nrrd
    lbm-flow --boundary periodic --axis x --grey-walls scan.nrrd --json labels.nrrd >result.json
    assert_near "$(jq '.permeability.x / 256' result.json)" 3.9854e-2 0.02
    medium 16 -o other.nrrd
    assert_fails 1 "wrong side" lbm-flow --grey-walls scan.nrrd --wall-level 0.5 other.nrrd
    lbm-diffuse --smooth-walls --json other.nrrd >insulating.json
    assert_contains "$(jq -r '.warnings[]' insulating.json)" "changed nothing"
}

test_the_memory_need_is_printed_without_solving() {
    medium 32 -o labels.nrrd
    lbm-diffuse --memory --json labels.nrrd >diffusion.json
    lbm-flow --memory --json labels.nrrd >flow.json
    assert_json flow.json ".permeability == null and .memory > $(jq .memory diffusion.json)"
}

# PuMA gives 0.63415 for a length of N - 1; these are from tests/validation/references/voxel_twins.py.
test_fiberform_from_the_grey_scan() {
    need_data
    need_plain_build
    morph-segment -q --threshold 89 --voxel 1.3um "$MORPH_DATA/scans/fiberform_100_grey.tif" |
        lbm-diffuse --json >result.json
    assert_near "$(jq .effective.x result.json)" 0.634374 5e-4
    assert_near "$(jq .effective.y result.json)" 0.734635 5e-4
    assert_near "$(jq .effective.z result.json)" 0.704062 5e-4
}

# A slit at 45 degrees has a tortuosity of 2, and its voxels one of 2.4.
test_lbm_diffuse_resolves_a_tilted_slit_unless_told_not_to() {
    morph-shapes layers --size 12x12 --direction 1,1,0 --porosity 0.5 --shift 0.3,0,0 -o slit.nrrd
    local solve=(lbm-diffuse -q --json --boundary periodic slit.nrrd)
    "${solve[@]}" >resolved.json
    assert_near "$(number .tortuosity.x resolved.json)" 2.4 1e-3
    assert_near "$(number .resolved.tortuosity.x resolved.json)" 2 0.02
    assert_near "$(number .resolved.formation_factor.y resolved.json)" 4 0.02
    assert_near "$(number '.resolved.principal_values[0]' resolved.json)" 0.5 0.02
    assert_json resolved.json '.resolved | .low.x < 0.25 and 0.25 < .high.x'
    assert_json resolved.json '.resolved | .tortuosity_low.x < 2 and 2 < .tortuosity_high.x'
    "${solve[@]}" --no-resolved >plain.json
    assert_json plain.json '.resolved == null and .effective.x > 0'
    "${solve[@]}" --method march >marched.json
    assert_json marched.json '.resolved == null and (.notes | any(test("its own lattice")))'
}

run_tests
