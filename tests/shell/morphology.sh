#!/usr/bin/env bash
# morph-granulometry, morph-measure and morph-rev.
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"

# Walls 6 voxels thick, at x = 3 and x = 19, with 10 between them.
slits() { morph-shapes layers --size 32x24x24 --period 16 --thickness 6 --shift 9,0,0 "$@"; }

test_slits_have_their_width_in_the_summary_the_table_and_the_map() {
    slits --voxel 2um | morph-crop --box 3:25,0:24,0:24 -o slit.nrrd
    morph-granulometry slit.nrrd --table sizes.csv --map map.nrrd -o sizes.json
    assert_json sizes.json '[.d10, .d50, .d90, .max_diameter, .mean_diameter] | all(. / 2e-5 - 1 | fabs < 1e-9)'
    assert_json sizes.json '.units.d50 == "m"'
    assert_equal "$(cat sizes.csv)" $'diameter,fraction,cumulative\n2e-05,1,1'
    assert_near "$(morph-info --json map.nrrd | jq .max)" 2e-5 1e-6
    assert_equal "$(morph-granulometry slit.nrrd --table -)" "$(cat sizes.csv)"
    morph-granulometry slit.nrrd -o alone.csv
    cmp alone.csv sizes.csv
}

test_chords_cross_layers_and_are_cut_along_them() {
    slits -o slits.nrrd
    morph-granulometry slits.nrrd --phase solid --along x -o across.json
    assert_json across.json '.d50 == 6 and .mean_chord == 6 and .cut_fraction == 0'
    morph-granulometry slits.nrrd --along y -o along.json
    assert_json along.json '.d50 == 24 and .cut_fraction == 1 and (.warnings | length) == 1'
}

test_intrusion_is_held_up_by_the_throats_between_bubbles() {
    morph-shapes sc --size 48x24x24 --radius 13 --invert --voxel 1um -o bubbles.nrrd
    morph-granulometry bubbles.nrrd --intrusion x --table curve.csv -o curve.json
    # Bubbles of radius 13 at a spacing of 24 meet in windows of radius 5.
    # The nearest solid centres lie up to a voxel further out.
    assert_json curve.json '.critical_diameter >= 10e-6 and .critical_diameter <= 12e-6'
    assert_json curve.json '.breakthrough_pressure * .critical_diameter / (4 * 0.485 * 0.766044) - 1 | fabs < 1e-5'
    assert_json curve.json '.max_diameter < 13e-6 and .reached_fraction == 1'
    assert_equal "$(tail -n 1 curve.csv | cut -d, -f3)" 1
    slits | morph-granulometry --intrusion x --reverse -o blocked.json
    assert_json blocked.json '.critical_diameter == 0 and .reached_fraction == 0.35'
}

test_a_lattice_of_spheres_is_measured_in_si_units() {
    morph-shapes bcc --size 48 --radius 10 --voxel 2um |
        morph-measure --phase solid --periodic --clusters clusters.csv --correlation s2.csv -o m.json
    assert_near "$(jq .specific_surface m.json)" "$(jq -n '2 * 4 * 3.14159 * 100 / 110592 / 2e-6')" 0.015
    assert_near "$(jq .mean_curvature m.json)" 5e4 0.02
    assert_json m.json '.euler == 2 and .clusters.count == 2 and .alignment.degrees == 0'
    assert_near "$(tail -n 1 clusters.csv | cut -d, -f3)" 40e-6 0.01
    assert_near "$(sed -n 2p s2.csv | cut -d, -f5)" "$(jq .phase_fraction m.json)" 1e-5
}

test_the_suggested_rotation_aligns_the_fibres() {
    morph-shapes fibres --size 64 --radius 2 --direction 4,1,-1 -o fibres.nrrd
    morph-measure fibres.nrrd -o before.json
    assert_near "$(jq .alignment.degrees before.json)" 19.47 0.1
    $(jq -r .alignment.command before.json) fibres.nrrd | morph-measure -o after.json
    assert_json after.json '.alignment.degrees < 2 and .orientation.tensor[0][0] > 0.9'
}

test_a_single_page_is_measured_in_two_dimensions() {
    morph-shapes discs --size 64x64 --radius 20 --invert -o hole.nrrd
    assert_near "$(morph-granulometry --json hole.nrrd | jq .d50)" 40 0.03
    morph-measure hole.nrrd -o m.json
    assert_near "$(jq .surface m.json)" 125.66 0.02
    assert_json m.json '.euler == 1 and (.correlation_length | keys) == ["x", "y"]'
    assert_fails 2 "no z axis" morph-granulometry --along z hole.nrrd
    assert_fails 2 "no z axis" morph-rev --along z hole.nrrd
}

test_an_empty_phase_is_refused_or_noted() {
    morph-grf --size 32 --length 2 --porosity 0 -o solid.nrrd
    assert_fails 1 "'pore' is empty" morph-granulometry solid.nrrd --map map.nrrd
    [[ ! -e map.nrrd ]]
    assert_fails 1 "fills the volume" morph-granulometry --phase solid solid.nrrd
    assert_fails 1 "property is 0" morph-rev solid.nrrd
    morph-measure solid.nrrd -o m.json
    assert_json m.json '.specific_surface == 0 and .euler == 0 and (.notes | any(test("is empty")))'
}

test_what_cannot_be_measured_is_refused() {
    slits -o slits.nrrd
    morph-grf --size 32 -o grey.nrrd
    assert_fails 1 "morph-segment" morph-measure grey.nrrd
    assert_fails 1 "morph-resample" morph-granulometry --voxel 1x1x2um slits.nrrd
    assert_fails 2 "solid" morph-measure --phase glass slits.nrrd
    assert_fails 2 "two outputs" morph-granulometry slits.nrrd --table a.csv -o a.csv
    assert_fails 2 "takes the result" morph-granulometry slits.nrrd -o map.tif
    assert_fails 2 "from 1 to 32" morph-rev --sizes 8,64 slits.nrrd
    assert_fails 2 "fits twice" morph-rev --sizes 30 slits.nrrd
}

test_a_representative_part_is_cropped_and_a_small_volume_is_not() {
    morph-grf --size 64 --length 1.5 --porosity 0.4 -o fine.nrrd
    morph-rev fine.nrrd --tolerance 10% --crop part.nrrd --table sizes.csv -o rev.json
    morph-info --json part.nrrd >part.json
    assert_json rev.json ".representative and .edge < 32 and .edge == $(jq '.size[2]' part.json)"
    assert_near "$(jq '.labels["0"].fraction' part.json)" 0.4 0.1
    assert_near "$(tail -n 1 sizes.csv | cut -d, -f6)" 0.4 1e-5
    assert_fails 1 "not written" morph-rev fine.nrrd --tolerance 0.2% --crop none.nrrd -o rev.json
    assert_json rev.json '.representative == false and .edge > 64'
    [[ ! -e none.nrrd ]]
}

test_transport_in_the_largest_box_is_the_solvers_own() {
    morph-grf --size 96x64 --length 3 --porosity 0.8 --voxel 1um -o medium.nrrd
    local phases=(--phase pore=0.023 --phase solid=0.7)
    morph-rev medium.nrrd --property diffusivity "${phases[@]}" --along y -o rev.json
    assert_near "$(jq .value rev.json)" "$(lbm-diffuse medium.nrrd "${phases[@]}" --axis y --json | jq .effective.y)" 1e-3
    morph-rev medium.nrrd --property permeability --sizes 32 -o rev.json
    assert_near "$(jq .value rev.json)" "$(lbm-flow medium.nrrd --axis x --json | jq .permeability.x)" 1e-2
}

# From tests/validation/references/voxel_twins.py.
test_berea_has_its_known_thickness_and_euler_number() {
    need_data
    morph-crop --box 0:128,0:128,0:128 "$MORPH_DATA/scans/berea_400.tif" -o berea.nrrd
    morph-granulometry berea.nrrd -o sizes.json
    assert_near "$(jq .mean_diameter sizes.json)" 8.48148 1e-6
    assert_near "$(jq .max_diameter sizes.json)" 20.3961 2e-6
    assert_json sizes.json '.d50 == 8'
    assert_equal "$(morph-measure --reach 0 --json berea.nrrd | jq .euler)" -127
}

test_fiberform_is_too_small_at_two_per_cent() {
    need_data
    morph-segment --threshold 89 "$MORPH_DATA/scans/fiberform_100_grey.tif" |
        morph-rev --tolerance 2% -o rev.json
    assert_json rev.json '.representative == false and .edge > 100'
}

run_tests
