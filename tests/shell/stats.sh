#!/usr/bin/env bash
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"

# result DEGREE VALUE [UNIT [MORE_MEMBERS]]
result() {
    printf '{"commands": ["morph-hydrate --degree %s", "lbm-diffuse --phase '\''a b=3'\''"], %s
             "k": {"x": %s, "y": 1}, "units": {"k": "%s"}}\n' "$1" "${4:-}" "$2" "${3:-m^2}"
}

test_results_become_rows_with_their_units() {
    result 0.1 2 >'=a,"b".json'
    result 0.2 null m^2 '"ok": true,' >b.json
    assert_equal "$(morph-stats ./*.json)" 'file,k.x [m^2],k.y [m^2],ok
"./=a,""b"".json",2,1,
./b.json,,1,true'
    assert_equal "$(morph-stats --no-units --columns 'name,k=K,lbm-diffuse.phase.a b=p' ./=*)" \
        $'name,K.x,K.y,p\n"\'=a,""b""",2,1,3'
}

test_groups_have_students_interval() {
    { result 0.1 1 && result 0.5 7 && result 0.1 2 && result 0.1 3; } >all.json
    morph-stats --group morph-hydrate.degree=degree --columns k.x all.json -o groups.json
    assert_json groups.json '.degree == [0.1, 0.5] and .count == [3, 1] and .k.x.mean == [2, 7]'
    assert_json groups.json '.k.x.deviation == [1, null]'
    # t is 4.302653 for two degrees of freedom.
    assert_near "$(jq '.k.x.high[0]' groups.json)" 4.484138 1e-6
}

test_its_own_table_can_be_read_filtered_and_summarised() {
    { result 0.1 1 && result 0.5 7 && result 0.1 3; } | morph-stats -o all.csv
    morph-stats --summary --where 'k.x<5' --statistics max,spread all.csv -o summary.json
    assert_json summary.json '.count == 2 and .k.x == {max: 3, spread: 1}'
    assert_json summary.json '.units["k.x.max"] == "m^2"'
}

test_the_results_in_a_folder_merge_into_one_row() {
    mkdir one two
    result 0 1 >one/a.json && result 0 2 >one/b.json && result 0 3 >two/b.json
    assert_equal "$(morph-stats --merge --no-units --columns folder,a.k.x,b.k.x ./*/*.json)" \
        $'folder,a.k.x,b.k.x\none,1,2\ntwo,,3'
}

test_units_are_converted_and_voxels_never_mix_with_metres() {
    result 0 1 m^2 >a.json && result 0 2e6 mm^2 >b.json && result 0 1 voxel^2 >c.json
    assert_equal "$(morph-stats --columns k.x a.json b.json)" $'k.x [m^2]\n1\n2'
    assert_fails 1 "c.json: 'k.x' is in voxel^2" morph-stats a.json c.json -o all.csv
    assert_fails 1 "a.json: 'k.x' is in m^2" morph-stats c.json a.json -o all.csv
    [[ ! -e all.csv ]]
}

test_warnings_and_gaps_are_passed_on() {
    result 0 1 m '"converged": false, "warnings": ["too coarse"],' | tee a.json >b.json
    result 0 null m >c.json
    morph-stats -q --summary ./?.json -o all.json
    assert_json all.json '.warnings == ["./a.json and 1 more: the solver did not converge",
        "./a.json and 1 more: too coarse",
        "1 of 3 rows have no k.x, and are left out of its statistics"]'
}

test_bad_requests_name_their_remedy() {
    result 0 1 >a.json
    assert_fails 1 "no column 'k.z'; choose from k.x" morph-stats --columns k.z a.json
    assert_fails 1 "no row meets" morph-stats --where k.x=5 a.json
    assert_fails 2 "write COLUMN=VALUE" morph-stats --where 'k.x>=5' a.json
    assert_fails 2 "no statistic" morph-stats --summary --statistics mode a.json
    assert_fails 1 "not JSON" morph-stats < <(head -c 50 a.json)
}

test_names_that_look_like_numbers_stay_as_typed() {
    local heading names=$'1.1\n1.10\n007\n12E3'
    for heading in sample core; do
        printf '%s\n' "$heading,porosity" 1.1,0.30 1.10,0.40 007,0.20 12E3,0.25 1.1,0.5 >ids.csv
        assert_equal "$(morph-stats --group "$heading" --statistics mean ids.csv | tail -n +2)" \
            "$(paste -d, <(echo "$names") <(printf '%s\n' 2,0.4 1,0.4 1,0.2 1,0.25))"
        assert_equal "$(morph-stats --where "$heading=1.10" --columns porosity ids.csv)" $'porosity\n0.4'
    done
    printf '%s\n' plug,sample,k 2.10,2.10,1 3,3,1 >one.csv
    assert_equal "$(morph-stats --columns sample --where 'sample<3' one.csv)" $'sample\n2.10'
    assert_equal "$(morph-stats --group plug --columns k one.csv | cut -d, -f1)" $'plug\n2.10\n3'
    morph-stats --group plug one.csv -o one.json
    assert_json one.json '.plug == [2.1, 3]'
    printf '%s\n' plug,k 1.1,1 1.10,2 | morph-stats -q --group plug -o two.json
    assert_json two.json '.plug == ["1.1", "1.10"] and (.warnings[0] | contains("two names"))'
}

test_many_groups_keep_their_order_and_members() {
    awk 'BEGIN { print "g,v"; for (i = 0; i < 40000; i++) print "n" (i * 7919) % 20000 "," i }' >many.csv
    morph-stats --group g --statistics mean many.csv | tail -n +2 |
        cmp - <(awk 'BEGIN { for (i = 0; i < 20000; i++) print "n" (i * 7919) % 20000 ",2," i + 10000 }')
}

test_a_stray_byte_another_script_or_a_total_gets_a_warning() {
    printf 'name,k\nGrès,1\nGi\xeb Vésî,2\n' >stray.csv
    assert_equal "$(morph-stats stray.csv 2>log)" $'name,k\nGrès,1\nGië Vésî,2'
    assert_contains "$(cat log)" 'stray.csv: line 3 has a byte that is not UTF-8'
    printf 'name,k\nПесчаник,1\n' | iconv -t CP1251 | morph-stats 2>log >/dev/null
    assert_contains "$(cat log)" 'line 2 seems to be in a code page'
    printf 'name,k\na,1\nb,2\nTotal,3\n' | morph-stats 2>log >/dev/null
    assert_contains "$(cat log)" 'line 4 seems to sum up'
    assert_equal "$(printf 'name,k\nGrès,1\n' | iconv -t CP1252 | morph-stats 2>&1)" $'name,k\nGrès,1'
}

test_piped_results_are_named_for_their_scans() {
    morph-shapes -q spheres --size 12 --radius 3 --porosity 0.6 -o '1.10 a.nrrd'
    morph-convert '1.10 a.nrrd' -o slices/
    {
        morph-porosity --json --as-labels '1.10 a.nrrd' --mask '1.10 a.nrrd'
        morph-crop --box :8,:,: slices/ | morph-porosity --json --pore 0
    } 2>/dev/null | morph-stats -q --columns file,name >names.csv
    assert_equal "$(cat names.csv)" $'file,name\n1.10 a.nrrd,1.10 a\nslices,slices'
    local tool
    for tool in morph-porosity morph-info morph-measure lbm-diffuse; do
        "$tool" -q '1.10 a.nrrd' >printed
        assert_fails 1 --json morph-stats <printed
    done
}

run_tests
