#!/usr/bin/env bash
# --method march of lbm-diffuse and lbm-flow, and the studies built on it.
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"

# The lattices are small, and waking a second thread for each step would cost more than the step.
export OMP_NUM_THREADS=1

medium() { morph-grf -q --size "$1" --length 3 --porosity 0.7 --seed "${2:-1}" --voxel 10um -o "${3:-medium.nrrd}"; }
disc() { morph-shapes discs --size 20x20 --radius 5 --voxel 10um -o disc.nrrd; }

# same_numbers A B FILTER TOLERANCE: the filter's numbers agree, relative to the largest.
same_numbers() {
    jq -n --slurpfile a "$1" --slurpfile b "$2" \
        "[\$a[0], \$b[0] | [$3 | .. | numbers]] | {a: .[0], b: .[1]}" >pair.json
    assert_json pair.json "(.a | map(fabs) | max) as \$top | \$top > 0 and
        (.a | length) == (.b | length) and
        ([.a, .b] | transpose | all((.[0] - .[1] | fabs) <= $4 * \$top))"
}

test_flow_agrees_with_the_steady_solver_at_every_boundary() {
    local size boundary
    for size in 7x6x5 21x16; do
        medium $size
        for boundary in permeameter periodic tube; do
            lbm-flow -q --boundary $boundary --tolerance 1e-8 -o steady.json medium.nrrd
            lbm-flow -q --boundary $boundary --tolerance 1e-5 --method march -o march.json medium.nrrd
            same_numbers steady.json march.json '(.permeability, .tensor)' 2e-4
        done
    done
    assert_json march.json '.method == "march" and .march.lattice == "D2Q9" and .converged'
}

test_diffusion_agrees_with_the_steady_solver_at_every_boundary() {
    medium 7x6x5
    local boundary solid method
    for boundary in fixed periodic; do
        for solid in 0 20; do
            for method in steady march; do
                lbm-diffuse -q --phase pore=1 --phase solid=$solid --boundary $boundary \
                    --tolerance 1e-7 --method $method --flux $method.nrrd -o $method.json medium.nrrd
                morph-info --channel 1 -o $method-flux.json $method.nrrd
            done
            same_numbers steady.json march.json .tensor 1e-4
            same_numbers steady-flux.json march-flux.json '(.min, .max, .mean)' 1e-3
        done
    done
}

test_bgk_reports_its_own_scheme_and_not_the_steady_one() {
    need_plain_build
    disc
    local run=(lbm-diffuse -q --axis x --phase pore=1 --phase solid=0.023 disc.nrrd)
    "${run[@]}" -o steady.json
    "${run[@]}" --collision bgk --relaxation 1 -o one.json
    "${run[@]}" --magic 0.1 --lattice d2q9 -o other.json
    "${run[@]}" --collision bgk -o paper.json
    assert_json paper.json '.march.relaxation_factors == [0.1, 0.3, 0.5, 1, 1.4]'
    assert_json paper.json '.flux_mismatch.x <= 1e-4'
    local file steady
    steady=$(jq .effective.x steady.json)
    for file in one other paper; do
        assert_json $file.json ".effective.x / $steady - 1 | fabs | . > 1e-3 and . < 0.05"
    done
}

test_a_slit_follows_the_magic_parameter() {
    morph-shapes layers --size 4x12 --thickness 6 --direction 0,1,0 |
        lbm-flow -q --boundary periodic --axis x --magic 0.5 --tolerance 1e-6 -o slit.json
    assert_near "$(jq '.permeability.x / .porosity' slit.json)" "$(jq -n '(36 + 8 * 0.5 - 1) / 12')" 1e-5
}

test_reversed_flow_has_the_same_resistivity_and_the_opposite_velocity() {
    need_plain_build
    medium 21x16
    local run=(lbm-flow -q --axis x --boundary tube --method march medium.nrrd)
    "${run[@]}" --field forth.nrrd -o forth.json
    "${run[@]}" --reverse --field back.nrrd -o back.json
    same_numbers forth.json back.json .resistivity 1e-9
    assert_near "$(morph-info --json --channel 1 back.nrrd | jq '-.mean')" \
        "$(morph-info --json --channel 1 forth.nrrd | jq .mean)" 1e-6
}

test_a_steady_start_only_needs_confirming() {
    medium 21x16
    lbm-flow -q --axis x --start steady -o result.json medium.nrrd
    assert_json result.json '.converged and .iterations <= 301'
}

test_physical_input_gives_the_flow_of_its_reynolds_number() {
    need_plain_build
    disc
    local run=(lbm-flow -q --axis x --length 100um --tolerance 1e-5 disc.nrrd)
    "${run[@]}" --viscosity 1e-3 --density 1000 --pressure-gradient 200kPa/m -o water.json
    assert_json water.json '.inertia.reynolds.x > 5 and .march.mach.x < 0.2'
    assert_near "$(jq '.inertia.velocity.x * 1e-4 / 1e-6' water.json)" "$(jq .inertia.reynolds.x water.json)" 1e-9
    assert_near "$(jq '.inertia.velocity.x * .resistivity.x' water.json)" 2e5 1e-4
    "${run[@]}" --reynolds "$(jq .inertia.reynolds.x water.json)" -o sweep.json
    assert_near "$(jq '.sweep.permeability[1]' sweep.json)" "$(jq .permeability.x water.json)" 1e-4
}

test_a_sweep_shows_weak_inertia_and_its_limit() {
    need_plain_build
    disc
    local run=(lbm-flow -q --axis x --boundary periodic disc.nrrd)
    "${run[@]}" --reynolds 0.5,1,3,6,20 --tolerance 1e-6 --table sweep.csv -o sweep.json
    assert_near "$(jq '.sweep.drag_change | .[2] / .[1]' sweep.json)" 4 0.03
    assert_near "$(jq .sweep.length sweep.json)" 1e-4 0.03
    assert_equal "$(cut -d, -f1 sweep.csv | xargs)" "reynolds 0 0.5 1 3 6 20"
    "${run[@]}" --reynolds "$(jq .creeping_limit sweep.json)" -o limit.json
    assert_near "$(jq '.sweep.drag_change[1]' limit.json)" 0.01 0.06
    "${run[@]}" --reynolds 20 -o one.json
    assert_near "$(jq '1 / .permeability.x + .forchheimer_coefficient * 20 / .sweep.length' one.json)" \
        "$(jq '1 / .sweep.permeability[-1]' sweep.json)" 1e-3
}

# In a slit of width H the mean of |du/dy| is 3 x the mean velocity / H, and it peaks at the walls.
test_the_vorticity_of_a_slit_is_that_of_its_parabola() {
    morph-shapes layers --size 2x40 --thickness 20 --direction 0,1,0 |
        lbm-flow -q --boundary periodic --axis x --reynolds 1 --length 20 -o slit.json
    assert_near "$(jq '.sweep.mean_vorticity[1] * .porosity' slit.json)" 3 0.01
    assert_json slit.json '.sweep.peak_y[0] % 20 | . == 0 or . == 19'
    assert_json slit.json 'has("creeping_limit") and .creeping_limit == null and .forchheimer_coefficient == null'
}

test_an_unstable_or_too_fast_flow_stops_with_advice() {
    disc
    assert_fails 3 "refine the voxels" lbm-flow --axis x --reynolds 1e5 disc.nrrd
    assert_fails 3 "leave --tau out" lbm-flow --axis x --tau 1 --reynolds 30 disc.nrrd
    assert_fails 3 "unstable" lbm-flow --collision bgk --pressure-gradient 1e9 -o result.json disc.nrrd
    [[ ! -e result.json ]] || fail "an unstable march left a result"
    assert_fails 3 "" lbm-flow --axis x --reynolds 1,1e5 -o result.json disc.nrrd
    assert_json result.json '.converged == false and .sweep.reynolds == [0, 1]'
    assert_contains "$(jq .warnings result.json)" "ended early"
}

test_slices_average_their_pages_with_either_method() {
    morph-grf --size 12x10x6 --length 2 --porosity 0.9 --seed 3 --voxel 10um -o stack.nrrd
    local page
    for page in 1 4; do
        morph-crop --box "0:12,0:10,$page:$((page + 1))" stack.nrrd |
            lbm-flow -q --boundary tube --json | jq '(.resistivity.x + .resistivity.y) / 2'
    done >pages
    lbm-flow -q --slices 2 --table slices.csv -o steady.json stack.nrrd
    assert_equal "$(cut -d, -f1 slices.csv | xargs)" "page 1 4"
    assert_near "$(jq .slices.corrected steady.json)" "$(jq -s 'add / 2 / (2 | sqrt)' pages)" 1e-9
    assert_near "$(jq .slices.standard_error steady.json)" "$(jq -s '.[0] - .[1] | fabs / 2' pages)" 1e-9
    assert_json steady.json '.slices.resistivity_3d / (.resistivity.x + .resistivity.y) - 0.5 | fabs < 1e-9'
    lbm-flow -q --slice-pages 1,4 --method march -o march.json stack.nrrd
    same_numbers steady.json march.json '.slices | (.mean, .resistivity_3d)' 2e-3
}

test_a_blocked_slice_leaves_no_mean() {
    morph-shapes layers --size 8 --thickness 2 --direction 0,1,0 | lbm-flow -q --slices 2 -o result.json
    assert_json result.json '.slices.blocked == 2 and .slices.mean == null'
}

test_walthers_example_has_his_time_step() {
    head -c 400 /dev/zero |
        lbm-diffuse --raw 200x2x1:u8 --voxel 0.5um --phase pore=1e-12 --axis x --time 1min -o result.json
    assert_near "$(jq .time_step result.json)" 0.04167 1e-4
    # Into a half-space, the uptake is 2 sqrt(D t / pi).
    assert_near "$(jq .uptake result.json)" "$(jq -n '2 * (60e-12 / 3.14159265 | sqrt)')" 1e-3
}

test_a_transient_writes_snapshots_and_ends_in_the_steady_state() {
    disc
    local phases=(--phase pore=0.6 --phase solid=2 --axis y)
    lbm-diffuse "${phases[@]}" --capacity pore=4e6 --capacity solid=2e6 --time 0.4s --inlet 30 \
        --outlet 20 --initial 20 --snapshots 10ms,0.4 --field 'T-{time}.nrrd' --curve curve.csv \
        --curve-points 8 -o result.json disc.nrrd
    assert_near "$(jq '.outlet_flux * 2e-4 / 10' result.json)" \
        "$(lbm-diffuse -q "${phases[@]}" --json disc.nrrd | jq .effective.y)" 1e-4
    assert_equal "$(head -n 2 curve.csv | xargs)" "time,mean,uptake,inlet_flux,outlet_flux 0,20,0,,"
    assert_equal "$(wc -l <curve.csv)" 10
    assert_near "$(morph-info --json T-0.4.nrrd | jq .mean)" 25 1e-5
    assert_json <(morph-info --json T-0.01.nrrd) '.min >= 20 and .mean < 23 and .max > 29'
}

# resumes COMMAND...: stopping and resuming gives the bytes of a run without a break.
resumes() {
    rm -rf saved
    "$@" -q --field field.nrrd --json medium.nrrd >whole.json
    mv field.nrrd whole.nrrd
    assert_fails 3 "" "$@" --checkpoint saved --max-iterations 150 medium.nrrd
    for _ in unfinished finished; do
        "$@" -q --checkpoint saved --field field.nrrd --json medium.nrrd >resumed.json
        cmp whole.json resumed.json
        cmp whole.nrrd field.nrrd
    done
}

test_every_kind_of_march_resumes_to_the_same_bytes() {
    medium 21x16
    resumes lbm-flow --method march
    resumes lbm-flow --axis y --reynolds 1,5
    resumes lbm-diffuse --collision bgk --phase pore=1 --phase solid=0.1
    resumes lbm-diffuse --axis x --phase pore=1e-9 --time 20s --curve-points 7
}

test_a_killed_march_resumes_on_other_threads() {
    need_plain_build
    medium 120x100
    local run=(lbm-diffuse -q --axis x --method march --tolerance 1e-3 medium.nrrd) job
    "${run[@]}" --checkpoint saved --checkpoint-every 0 >/dev/null &
    job=$!
    while [[ ! -e saved/march-1.checkpoint ]] && kill -0 $job; do sleep 0.002; done
    kill -KILL $job 2>/dev/null || true
    wait $job 2>/dev/null || true
    assert_equal "$("${run[@]}" --checkpoint saved --threads 2 --json)" "$("${run[@]}" --json)"
}

test_a_foreign_or_damaged_checkpoint_is_refused_and_kept() {
    medium 21x16
    medium 21x16 2 other.nrrd
    local tool file=saved/march-1.checkpoint
    for tool in lbm-flow lbm-diffuse; do
        rm -rf saved
        "$tool" -q --checkpoint saved medium.nrrd >/dev/null
        cp $file good
        assert_fails 1 "another volume" "$tool" --checkpoint saved other.nrrd
        assert_fails 1 "other settings" "$tool" --checkpoint saved --magic 0.1 medium.nrrd
        cmp good $file
    done
    local run=(lbm-diffuse --checkpoint saved medium.nrrd)
    head -c -1 good >$file
    assert_fails 1 "damaged" "${run[@]}"
    { head -c 200 good && printf 'damaged!' && tail -c +209 good; } >$file
    assert_fails 1 "damaged" "${run[@]}"
    { head -c 16 good && printf '\7' && tail -c +18 good; } >$file
    assert_fails 1 "format" "${run[@]}"
    echo text >$file
    assert_fails 1 "not a checkpoint" "${run[@]}"
    assert_fails 1 "checkpoint folder" lbm-diffuse --checkpoint no/such/folder medium.nrrd
}

test_options_that_do_not_fit_are_refused() {
    medium 6
    local part words
    while IFS='|' read -r part words; do
        # shellcheck disable=SC2086 # the words are a command
        assert_fails 2 "$part" $words medium.nrrd
    done <<'CASES'
needs --method march|lbm-flow --method steady --tau 1
steady solver|lbm-flow --method march --refine
leave out --magic|lbm-flow --collision bgk --magic 0.2
--density|lbm-flow --method march --viscosity 1e-3 --pressure-gradient 10
--axis|lbm-flow --reynolds 1
rising|lbm-flow --axis x --reynolds 2,1
give --tau|lbm-flow --axis x --reynolds 1 --collision bgk
check the units|lbm-flow --axis x --reynolds 1e-200
at most 6|lbm-flow --slices 7
from 0 to 5|lbm-flow --slice-pages 1,6
--reynolds or --slices|lbm-flow --table table.csv
between 0 and 2|lbm-diffuse --relaxation 0.5,2
2D images|lbm-diffuse --lattice d2q9
give --time|lbm-diffuse --curve curve.csv
shorter --time|lbm-diffuse --axis x --time 28d
less than one time step|lbm-diffuse --axis x --phase pore=1e-12 --time 1ms
no capacity|lbm-diffuse --axis x --time 1 --phase pore=1 --phase solid=1 --capacity pore=1
{time}|lbm-diffuse --axis x --time 1 --snapshots 1
no snapshot at 2|lbm-diffuse --axis x --time 1 --snapshots 2 --field {time}.nrrd
CASES
}

run_tests
