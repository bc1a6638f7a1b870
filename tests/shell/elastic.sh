#!/usr/bin/env bash
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"

holes() { morph-shapes discs --size "${1:-24x24}" --porosity 0.2 --invert "${@:2}"; }

# The plate and the honeycomb of density 0.3 are from tests/validation/references/elastic_cells.py.
test_a_holed_plate_has_its_reference_constants() {
    need_plain_build
    morph-shapes discs --size 256x256 --radius 64 --invert |
        morph-elastic --boundary periodic --phase solid=2GPa,0.3,1e-5/K,17% -o plate.json
    assert_near "$(jq .young.x plate.json)" 1.23364e9 0.01
    assert_near "$(jq .shear.xy plate.json)" 0.37122e9 0.01
    assert_near "$(jq .poisson.xy plate.json)" 0.26649 0.01
    assert_json plate.json '.thermal_expansion == [[1e-5, 0], [0, 1e-5]] and .shrinkage[1][1] == 0.17'
    assert_json plate.json '.converged and .error_estimate < 1e-4 and .warnings == []'
    assert_json plate.json '(.stiffness | length) == 3 and .units.stiffness == "Pa"'
}

test_plane_strain_is_a_prism_held_along_its_axis() {
    holes | morph-elastic --plane strain --phase solid=1,0.3 -o section.json
    holes 24x24x3 | morph-elastic --phase solid=1,0.3 -o prism.json
    assert_near "$(jq '.stiffness[0][1]' section.json)" "$(jq '.stiffness[0][1]' prism.json)" 1e-3
    assert_near "$(jq .young.z prism.json)" "$(jq '1 - .porosity' prism.json)" 1e-4
}

test_solid_that_carries_no_load_gives_zero_and_a_note() {
    morph-shapes layers --size 12 --thickness 6 | morph-elastic --phase solid=4,0.3 -o layers.json
    assert_json layers.json '.young.x == 0 and .stiffness[0] == [0, 0, 0, 0, 0, 0] and .converged'
    assert_near "$(jq .young.y layers.json)" 2 1e-4
    assert_contains "$(jq .notes layers.json)" "no solid carries load along x"
}

test_walls_joined_only_at_corners_draw_a_warning() {
    printf '#....#....#....#' | tr '#.' '\1\0' |
        morph-elastic -q --raw 4x4x1:u8 --phase solid=1,0.3 -o chain.json
    assert_json chain.json '.young.x == 0 and .floating_solid == 1'
    assert_contains "$(jq .warnings chain.json)" "edges or corners"
}

test_unlike_faces_draw_a_warning_when_periodic() {
    morph-grf --size 96x96 --length 8 --porosity 0.3 --seed 1 | morph-crop --box 0:48,0:96,0:1 |
        morph-elastic -q --boundary periodic --phase solid=1,0.3 --tolerance 0.1 -o cut.json
    assert_contains "$(jq .warnings cut.json)" "do not match along x"
}

test_bad_phases_are_refused_by_name() {
    holes >holes.nrrd
    assert_fails 2 "solid: the Poisson ratio 0.5 is out" morph-elastic --phase solid=1,0.5 holes.nrrd
    assert_fails 2 "Poisson ratio is missing" morph-elastic --phase solid=1 holes.nrrd
    assert_fails 2 "too many numbers" morph-elastic --phase solid=1,0,0,0,0 holes.nrrd
    assert_fails 2 "thermal expansion 12" morph-elastic --phase solid=1,0.3,12 holes.nrrd
    assert_fails 2 "phase solid (label 1) has no" morph-elastic --phase pore=1,0.3 holes.nrrd
    assert_fails 2 "steel" morph-elastic --phase steel=1,0.3 holes.nrrd
    assert_fails 2 "given twice" morph-elastic --phase 1=1,0.3 --phase solid=1,0.3 holes.nrrd
    assert_fails 2 "phase pore is more" morph-elastic --phase pore=1e-20,0 --phase 1=1,0 holes.nrrd
    assert_fails 1 "absent.json" morph-elastic --phase solid=@absent.json holes.nrrd
}

test_options_that_would_do_nothing_or_harm_are_refused() {
    holes >holes.nrrd
    holes 8 >cube.nrrd
    local elastic=(morph-elastic --phase 'solid=1,0.3')
    assert_fails 2 "--plane is for 2D" "${elastic[@]}" --plane strain cube.nrrd
    assert_fails 2 "act only on fields" "${elastic[@]}" --pyrolysis 1 holes.nrrd
    assert_fails 2 "zz" "${elastic[@]}" --strain zz=1% --field u.nrrd holes.nrrd
    assert_fails 2 "kelvins" "${elastic[@]}" --temperature-rise 50degC --field u.nrrd holes.nrrd
    assert_fails 2 "its own file" "${elastic[@]}" --field u.nrrd --stress-field u.nrrd holes.nrrd
    assert_fails 1 "morph-resample" "${elastic[@]}" --voxel 1x2x1um cube.nrrd
}

test_an_unfinished_solve_prints_its_estimate_with_status_3() {
    holes >holes.nrrd
    assert_fails 3 "not converged" \
        morph-elastic --phase solid=1,0.3 --max-iterations 1 -o rough.json holes.nrrd
    assert_json rough.json '(.converged | not) and .young.x > 0.5 and .error_estimate > 1e-4'
    assert_json rough.json '.stop_reason == "iteration_limit"'
}

test_a_volume_too_large_for_the_memory_is_refused_at_once() {
    need_plain_build
    morph-shapes layers --size 200 >large.nrrd
    ulimit -v 600000
    assert_fails 1 "elasticity needs" morph-elastic --threads 1 --phase solid=1,0.3 large.nrrd
}

test_stiff_particles_get_a_safer_method_or_a_word_on_memory() {
    need_plain_build
    local elastic=(morph-elastic --threads 1 --phase 'solid=1,0.3' --phase 'pore=1e-9,0.3')
    morph-shapes discs --size 300x300 --porosity 0.8 -o particles.nrrd
    "${elastic[@]}" -o roomy.json particles.nrrd
    assert_json roomy.json '.stop_reason == "converged" and .preconditioner != "geometric_multigrid"'
    # At this share of round particles the lower bound of Hashin and Shtrikman is all but met.
    assert_near "$(jq .bulk roomy.json)" "$(jq .bounds.hashin_shtrikman_lower.bulk roomy.json)" 0.003
    ulimit -d 30000
    assert_fails 3 "too little memory" "${elastic[@]}" --max-iterations 80 -o tight.json particles.nrrd
    assert_json tight.json '.stop_reason != "converged" and .error_estimate > 1e-4'
}

test_trust_tells_of_the_struts_and_of_refining() {
    printf '...##...%.0s' {1..8} | tr '#.' '\1\0' |
        morph-elastic -q --raw 8x8x1:u8 --refine --phase solid=1,0.3 -o thin.json
    assert_json thin.json '.trust.critical_throat == {x: null, y: 2} and .trust.refinement_factor == 2'
    assert_json thin.json '.trust.refinement_change.y | fabs < 1e-3'
    assert_contains "$(jq .warnings thin.json)" "only 2.0 voxels wide"
}

test_fields_are_in_si_units_and_can_be_drawn() {
    holes 24x24 --voxel 1mm | morph-elastic --phase solid=1GPa,0.3,0,0.2 --pyrolysis 0.5 \
        --field u.nrrd --stress-field stress.nrrd -o result.json
    assert_near "$(morph-info --json --channel 1 u.nrrd | jq .max)" 1.15e-3 1e-5
    assert_json result.json '.loading.pyrolysis == 0.5'
    morph-view --component mises --deform u.nrrd stress.nrrd -o stress.png
    assert_contains "$(head -c 4 stress.png)" PNG
}

test_a_result_serves_as_a_phase() {
    holes | morph-elastic --plane strain --phase solid=1GPa,0.3,1e-5 -o wall.json
    printf '\1\1\1\1' |
        morph-elastic --raw 2x2x1:u8 --plane strain --phase solid=@wall.json -o again.json
    assert_near "$(jq .bulk again.json)" "$(jq .bulk wall.json)" 1e-4
    assert_near "$(jq '.thermal_expansion[0][0]' again.json)" 1.3e-5 1e-6
}

test_scales_are_split_into_large_pores_and_a_piece_of_wall() {
    printf '%s' '..####' '..####' '######' '####.#' '######' '######' | tr '#.' '\1\0' >two.raw
    morph-split-scales -q --raw 6x6x1:u8 --small 0.5 --wall wall.nrrd -o coarse.nrrd two.raw
    assert_near "$(morph-porosity --json coarse.nrrd | jq .porosity)" 0.111111 1e-5
    assert_near "$(morph-porosity --json wall.nrrd | jq .porosity)" 0.0625 1e-9
    head -c 36 /dev/zero >empty.raw
    assert_fails 1 "no wall" morph-split-scales --raw 6x6x1:u8 --wall w.nrrd -o c.nrrd empty.raw
}

test_the_honeycomb_sweep_follows_the_continuum() {
    need_plain_build
    make -s -f "$ROOT/pipelines/honeycomb.mk" POROSITIES='0.7 0.5' WIDTH=168 OUT=study >log
    assert_near "$(sed -n 2p study/sweep.csv | cut -d, -f2)" 0.0446 0.05
    assert_near "$(sed -n 3p study/sweep.csv | cut -d, -f3)" 0.12034 0.05
    assert_contains "$(<study/report.html)" "beam theory"
}

test_two_steps_come_near_the_direct_solve() {
    need_plain_build
    awk -v vessels=0.25 -f "$ROOT/pipelines/elastic/hardwood.awk" |
        morph-crop --raw 480x480x1:u8 --box 0:240,0:240,0:1 -o wood.tif
    make -s -f "$ROOT/pipelines/two-step.mk" SCAN=wood.tif OUT=study >log 2>&1
    assert_near "$(jq .young.x study/two-step.json)" "$(jq .young.x study/direct.json)" 0.1
    assert_near "$(jq .porosity study/two-step.json)" 0.25 0.02
    assert_near "$(jq '.shrinkage[0][0]' study/two-step.json)" 0.221711 1e-6
    assert_json study/wall.json '.plane == "strain"'
}

run_tests
