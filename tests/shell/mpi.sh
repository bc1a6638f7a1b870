#!/usr/bin/env bash
# The solvers over MPI.
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"
# shellcheck source=tests/harness/mpi.bash
source "$ROOT/tests/harness/mpi.bash"

medium() { morph-grf --size "$1" --length 3 --porosity 0.6 --seed 1 --voxel 1um -o "${2:-labels.nrrd}"; }

# same RANKS TOOL ARGUMENTS...: the ranks print one result, that of one process.
same() {
    "${@:2}" --json --tolerance 1e-6 >alone.json
    ranks "$@" --json --tolerance 1e-6 >together.json
    assert_equal "$(jq -s length together.json)" 1
    jq -s . alone.json together.json >both.json
    assert_json both.json 'def values: (.effective // .permeability) | [.[]];
        def rest: [.size, .porosity, .trust.critical_throat, .commands, .notes, .converged];
        (.[0] | rest) == (.[1] | rest) and
        ([(.[0] | values), (.[1] | values)] | transpose | all((.[0] - .[1] | fabs) <= 1e-5 * .[0]))'
}

test_ranks_give_the_result_of_one_process() {
    need_mpi
    medium 14x12x13
    medium 14x12x13 labels.tif
    same 3 lbm-diffuse --phase pore=1 --phase solid=20 --boundary periodic labels.nrrd
    same 2 lbm-flow labels.tif
}

test_ranks_keep_a_files_mode_and_keep_off_the_input() {
    need_mpi
    medium 10x10x10
    install -m 600 /dev/null field.nrrd
    ranks 2 lbm-diffuse -q --axis x --field field.nrrd labels.nrrd >/dev/null
    [[ -s field.nrrd ]]
    assert_equal "$(stat -c %a field.nrrd)" 600
    assert_fails 2 'overwrite the input' ranks 2 lbm-diffuse --field labels.nrrd labels.nrrd
}

test_ranks_give_the_resolved_flow_of_one_process() {
    need_mpi
    medium 22x20x21
    local boundary
    for boundary in permeameter periodic; do
        same 3 lbm-flow --boundary $boundary labels.nrrd
        assert_json both.json 'map([.resolved | .value[], .low[], .high[]] + [.trust.pores_across[]]) |
            transpose | all((.[0] / .[1] - 1 | fabs) < 1e-4)'
    done
}

test_each_rank_writes_its_part_of_a_field() {
    need_mpi
    medium 12x10x9
    lbm-flow labels.nrrd --axis z --tolerance 1e-8 --field u1.nrrd --pressure p1.tif >/dev/null
    ranks 3 lbm-flow labels.nrrd --axis z --tolerance 1e-8 --field u.nrrd --pressure p.tif >/dev/null
    assert_equal "$(stat -c %s u.nrrd)" "$(stat -c %s u1.nrrd)"
    for slice in 0:1 4:5 8:9; do
        top() { morph-crop --box "0:12,0:10,$slice" "$@" | morph-info --json | jq .max; }
        assert_near "$(top --channel 3 u.nrrd)" "$(top --channel 3 u1.nrrd)" 1e-3
        assert_near "$(top p.tif)" "$(top p1.tif)" 1e-3
    done
    assert_empty "$(find . -name '.morphkit*')"
}

test_more_ranks_than_slices_and_a_slab_with_no_pore() {
    need_mpi
    morph-shapes layers --size 6x5x3 --direction 0,0,1 --thickness 1 -o thin.nrrd
    same 4 lbm-flow thin.nrrd
    medium 20x20
    same 2 lbm-diffuse labels.nrrd
}

# one_message STATUS PART COMMAND...
one_message() {
    local status=0
    "${@:3}" >out 2>messages || status=$?
    assert_equal "$status $(grep -c '^lbm-' messages) $(wc -c <out)" "$1 1 0"
    assert_contains "$(cat messages)" "$2"
}

test_a_pipe_is_refused_once() {
    need_mpi
    medium 8
    one_message 2 "cannot be a pipe" ranks 2 lbm-flow <labels.nrrd
}

test_a_failure_on_one_rank_ends_all_with_one_message_and_no_file() {
    need_mpi
    # The last page holds a NaN, which only the last rank reads.
    { head -c $((4 * 4 * 4 * 6 - 4)) /dev/zero && printf '\0\0\300\177'; } >nan.raw
    one_message 1 "NaN" ranks 3 lbm-diffuse --raw 4x4x6:f32 nan.raw --field t.nrrd -o result.json
    assert_empty "$(find . -name '*.nrrd' -o -name '*.json' -o -name '.morphkit*')"
}

run_tests
