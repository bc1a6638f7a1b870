#!/usr/bin/env bash
# morph-pyrolyse from the shell: its shipped cases, other tools' results and its pipeline.
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"
# shellcheck source=tests/solvers/engines/slab/tables.bash
source "$ROOT/tests/solvers/engines/slab/tables.bash"

cases=$ROOT/pipelines/pyrolysis
brief=(--set run.duration=2 --set output.profiles= --set output.depths=0)

test_a_computed_permeability_is_taken_only_with_its_voxel_size() {
    local take=(morph-pyrolyse "$cases/ablator.ini" "${brief[@]}" --json --set)
    morph-shapes sc --size 12 --porosity 0.8 -o cell.nrrd
    lbm-flow -q --boundary periodic --axis x cell.nrrd -o flow.json
    assert_fails 1 'voxel size was unknown' "${take[@]}" \
        'material.ablator.permeability=permeability.x from flow.json'
    lbm-flow -q --boundary periodic --axis x --voxel 1um cell.nrrd -o flow.json
    "${take[@]}" 'material.ablator.permeability=permeability.x from flow.json' >read.json
    "${take[@]}" "material.ablator.permeability=$(jq .permeability.x flow.json)" >typed.json
    assert_near "$(jq .max_pressure read.json)" "$(jq .max_pressure typed.json)" 1e-9
}

test_the_april_mechanism_balances_and_its_misprint_is_named() {
    printf '%s\n' "include = $cases/wood.ini" "include = $cases/april.ini" >case.ini
    local run=(morph-pyrolyse case.ini "${brief[@]}" --set layer.cells=8 --set layer.thickness=1mm)
    "${run[@]}" -q --json >result.json
    assert_json result.json '.balance.elements < 1e-4 and .species_released.CO2 > 0'
    assert_fails 1 "[gas_reaction 10] equation: 'C + CO -> 2 CO' is unbalanced, with 1 O on the left and 2" \
        "${run[@]}" --set 'gas_reaction.10.equation=C + CO -> 2 CO'
}

# It takes some 300 steps to char, in 10 s, and then one for each row of the table.
test_a_thin_stick_goes_on_in_whole_seconds_once_it_is_spent() {
    need_plain_build
    morph-pyrolyse "$cases/wood.ini" "${brief[@]}" --set layer.thickness=1mm --set run.duration=60s \
        -q --json >result.json
    assert_json result.json '.steps < 400 and .evaluations < 12000 and ([.balance[]] | max < 1e-4)'
    assert_near "$(jq .species_released.H2O result.json)" 0.025 1e-4 # 50 kg/m3 x radius / 2
}

# All but the second reaction of cellulose have ended by 900 K.
test_the_wood_leaves_the_residue_that_its_table_implies() {
    morph-pyrolyse "$cases/wood-furnace.ini" >furnace.csv
    assert_near "$(cell furnace.csv mass_fraction 3600)" \
        "$(jq -n '(135 * 0.3 + 250.5 * 0.25 + 115.05 * 0.34) / 550.55')" 1e-3
    assert_near "$(cell furnace.csv yield.H2O 3600)" "$(jq -n '50 / 550.55')" 1e-6
}

test_the_tacot_cases_say_where_their_tables_should_be() {
    MORPH_DATA='' assert_fails 1 'MORPH_DATA is not set' morph-pyrolyse "$cases/tacot1.ini"
}

# FIAT's results for the Ablation Workshop, as PATO 3.1 holds them.
test_tacot_case_1_is_near_fiat_after_a_minute() {
    need_data tacot
    morph-pyrolyse "$cases/tacot1.ini" --history history.csv >probes.csv
    assert_near "$(cell probes.csv temperature 60 0.004)" 1227.8 0.01
    assert_near "$(cell history.csv blowing_rate 60)" 0.00541 0.03
    assert_fails 1 '[material tacot] virgin_heat_capacity: the table covers temperature' \
        morph-pyrolyse "$cases/tacot1.ini" --set initial.temperature=220
}

test_the_pipeline_plots_fronts_species_and_the_furnace() {
    make -s -f "$ROOT/pipelines/pyrolysis.mk" OUT=out \
        PYROLYSE='-q --set layer.cells=6 --set run.tolerance=0.01' >/dev/null
    local part
    for part in 'Depth of the fronts' 'Species that leave' 'Rate of loss'; do
        assert_contains "$(cat out/report.html)" "$part"
    done
}

run_tests
