#!/usr/bin/env bash
# The promises of pipelines/study.mk, shown on a pipeline of ordinary shell commands.
# shellcheck disable=SC2016 # Make expands these
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"

write_pipeline() {
    cat >toy.mk <<'MAKE'
# A toy.
DATA = data.txt
# The word to count.
WORD = a
GATE = cat
include study.mk

$(OUT)/copy.txt:
	$(call run,cat $(call input,$(DATA)) | tee $(call also,$(OUT)/spare.txt) | $(GATE) | cat >$@)
$(OUT)/count.txt: $(OUT)/copy.txt
	$(call run,grep -c $(WORD) $< >$@)
$(OUT)/threads.txt:
	$(call run,echo 'toy: warning: mind <this>' >&2; echo a,b,$$OMP_NUM_THREADS >$@)

REPORT += --listing $(OUT)/count.txt --listing $(OUT)/threads.txt
MAKE
    printf 'a\nb\nab\nb\n' >data.txt
}

toy() { make -I "$ROOT/pipelines" -f toy.mk OUT=out "$@"; }

# steps_run ARGUMENT...: the files that this make writes.
steps_run() { toy "$@" 2>/dev/null | grep -oE '>out/[a-z]+' | cut -d / -f 2 | xargs; }

test_a_second_make_does_nothing() {
    write_pipeline
    assert_equal "$(steps_run)" "copy count threads"
    assert_equal "$(cat out/count.txt)" 2
    assert_contains "$(toy)" "Nothing to be done"
    toy -q
    assert_equal "$(steps_run -B)" "copy count threads"
}

test_a_change_reruns_only_what_depends_on_it() {
    write_pipeline
    toy &>/dev/null
    assert_equal "$(steps_run -n WORD=b)" "count commands"
    assert_equal "$(steps_run WORD=b)" count
    assert_contains "$(cat out/report.html)" "<pre>3"
    echo b >data.txt
    touch -d 2001-01-01 data.txt
    assert_equal "$(steps_run WORD=b)" "copy count"
    sed -i 's/grep -c/grep -ci/' toy.mk
    assert_equal "$(steps_run WORD=b)" count
    rm out/spare.txt
    assert_equal "$(steps_run WORD=b)" "copy count"
}

test_a_failure_inside_a_pipe_leaves_nothing_that_looks_finished() {
    write_pipeline
    toy &>/dev/null
    assert_fails 2 copy.txt toy GATE='(cat; false)'
    [[ ! -e out/copy.txt && ! -e out/spare.txt && ! -e out/report.html ]] || fail "$(ls out)"
    assert_fails 2 "absent.txt: there is no such file" toy DATA=absent.txt
}

test_make_finishes_the_job_after_a_kill() {
    write_pipeline
    local gate='GATE=(head -n 1; test -e killed || { touch killed; kill -KILL 0; }; cat)'
    # In a session of its own, so that the kill reaches nothing else.
    setsid --fork --wait make -I "$ROOT/pipelines" -f toy.mk OUT=out "$gate" &>/dev/null || true
    [[ -e killed && ! -e out/copy.txt ]] || fail "$(ls . out)"
    assert_equal "$(steps_run "$gate")" "copy count threads"
    [[ -s out/report.html ]]
}

test_jobs_share_the_cores() {
    write_pipeline
    export OMP_NUM_THREADS=6
    toy OUT=one &>/dev/null
    toy OUT=two -j2 &>/dev/null
    toy OUT=many -j8 &>/dev/null
    toy OUT=told -j2 THREADS=5 &>/dev/null
    toy OUT=all -j2 THREADS=all &>/dev/null
    assert_equal "$(cat {one,two,many,told,all}/threads.txt | xargs)" "a,b,6 a,b,3 a,b,1 a,b,5 a,b,6"
    diff <(sed s/two/one/g two/commands.sh) one/commands.sh
}

# numbers ARGUMENT...: the numbers that this make puts before its steps.
numbers() { toy "$@" 2>&1 >/dev/null | cut -d ' ' -f 1 | grep / | sort | xargs; }

test_the_steps_to_be_done_are_counted() {
    write_pipeline
    assert_equal "$(numbers out/count.txt)" "[1/2] [2/2]"
    assert_equal "$(numbers WORD=b)" "[1/2] [2/2]"
    assert_equal "$(numbers)" "[1/1]"
    assert_equal "$(numbers -B -j2)" "[1/3] [2/3] [3/3]"
    assert_equal "$(toy -s -B 2>&1)" 'toy: warning: mind <this>'
}

test_a_log_gets_lines_of_progress_unless_make_is_silent() {
    write_pipeline
    local gate='GATE=(cat; echo $MORPH_PROGRESS)'
    toy "$gate" &>/dev/null
    assert_equal "$(tail -n 1 out/copy.txt)" lines
    toy -sB "$gate" &>/dev/null
    assert_equal "$(tail -n 1 out/copy.txt)" none
}

test_awkward_paths_stay_text() {
    write_pipeline
    local name=$'my <b>"scan\'s" $(touch x) `touch x` #1, 50%; é.txt'
    mv data.txt "$name"
    toy DATA="$name" OUT="my study" &>/dev/null
    assert_equal "$(cat "my study/count.txt")" 2
    toy -q DATA="$name" OUT="my study"
    [[ ! -e x ]] || fail "a file name was run"
    assert_contains "$(cat "my study/report.html")" "my &#60;b&#62;&#34;scan"
}

test_the_report_holds_the_warnings_and_a_script_that_repeats_the_study() {
    write_pipeline
    toy &>/dev/null
    assert_contains "$(cat out/report.html)" "<b>toy:</b> mind &#60;this&#62;"
    mv out first
    bash first/commands.sh 2>/dev/null
    cmp first/count.txt out/count.txt
}

test_a_launcher_prefixes_each_step() {
    write_pipeline
    mkdir bin
    cat >bin/srun <<'SCRIPT'
#!/bin/sh
echo "$*" >>launched
while [ "${1#--}" != "$1" ]; do shift; done
SLURM_PROCID=0 "$@"
SCRIPT
    chmod +x bin/srun
    PATH=$PWD/bin:$PATH SLURM_CPUS_PER_TASK=7 toy -j3 LAUNCH=srun &>/dev/null
    assert_equal "$(grep -c -e '--ntasks=1 .*--cpus-per-task=7 ' launched)" 3
    assert_equal "$(cat out/count.txt out/threads.txt | xargs)" "2 a,b,7"
    toy -q
}

test_help_lists_the_settings_and_a_slip_is_pointed_out() {
    write_pipeline
    assert_contains "$(toy help)" $'# The word to count.\nWORD = a'
    assert_contains "$(toy -n WROD=b 2>&1)" "WROD is not a setting"
}

test_steps_write_decimal_points_under_any_locale() {
    localedef -i de_DE -f ISO-8859-1 "$PWD/de_DE" 2>/dev/null || skip 'no source of the German locale'
    write_pipeline
    local gate='awk "END { print 1 / 2 }"' setting
    german() { env -u LC_ALL LOCPATH="$PWD" "$setting=de_DE" "$@"; }
    for setting in LC_ALL LANG LC_NUMERIC; do
        assert_equal "$(german locale decimal_point 2>/dev/null)" ,
        german make -s -B -I "$ROOT/pipelines" -f toy.mk OUT=out GATE="$gate" WORD=5 2>/dev/null
        assert_equal "$(cat out/copy.txt)" 0.5
        german bash out/commands.sh 2>/dev/null
        assert_equal "$(cat out/copy.txt)" 0.5
    done
}

run_tests
