#!/usr/bin/env bash
# The harness itself: each assertion passes what is right, and fails what is wrong or missing.
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"
unset CASE

# script FILE <BODIES: a script with one test for each line.
script() {
    mkdir -p "$(dirname "$1")"
    {
        echo "source '$ROOT/tests/harness/bench.bash'"
        awk '{ printf "test_%03d() {\n%s\n}\n", NR, $0 }'
        echo run_tests
    } >"$1"
}

# all_end_as VERDICT <BODIES. It does not lean on the assertions that it tests.
all_end_as() {
    echo '{"one": 1, "half": 0.5, "none": null, "text": "a", "yes": true, "no": false,
           "list": [1, 2], "gap": [1, null], "empty": [], "nan": NaN, "huge": 1e999}' >a.json
    tee bodies | script inner.sh
    J=$PWD/a.json bash inner.sh 2>/dev/null | grep -E '^(ok|FAILED|skipped) ' | paste - bodies >verdicts
    [[ -s verdicts ]]
    if grep -v "^$1 " verdicts; then exit 1; fi
}

# conditions <CONDITIONS: as bodies.
conditions() { sed "s/.*/assert_json \"\$J\" '&'/"; }

# run STATUS PART ARGUMENT...: the runner ends with this status, having printed this.
run() {
    local status=0
    "$ROOT/tests/harness/run" "${@:3}" >log || status=$?
    assert_equal $status "$1"
    assert_contains "$(<log)" "$2"
}

test_true_conditions_pass() {
    conditions <<'END' | all_end_as ok
.half < .one and .one > .half and .one <= 1 and .one >= 1 and .one + .half == 1.5
.none == null and null == .none and .one != null and .one != 2 and .gap == [1, null]
(.list | min == 1 and max == 2 and add == 3 and length == 2) and (.empty | length) == 0
(.list | all(. > 0)) and all(.list[]; . < 3) and ([.yes] | all) and (.no | not)
(.list | all(. > 1) | not) and .text + "b" == "ab" and (.absent // .one) == 1
.one as $x | (.list | map(select(. > $x))) == [2] and $x == 1
END
}

test_false_conditions_fail() {
    conditions <<'END' | all_end_as FAILED
.one < 1
.one > 1
.one <= .half
.half >= .one
.one == 2
.one != 1
.one == null
.list | all(. > 1)
.one
empty
END
}

# Plain jq finds every one of these true.
test_conditions_on_what_is_missing_fail() {
    cat >traps <<'END'
.absent < 1e-4
.none <= 1e-4
1 > .absent
1 >= .absent
.nan < 1e-4
.huge > 1
.text > 1
.list > 1
.no < 1
.absent == .other
.absent != 3
.absent + 1 == 1
.absent | not
.absent | length == 0
.empty | all(. < 0)
.empty | all
all(.empty[]; false)
.list | all(.)
.empty | max < 1e-4
.gap | max == 1
.gap | min < 1
.gap | add == 1
END
    conditions <traps | all_end_as FAILED
    assert_equal "$(jq -c "[$(sed 's/.*/(&)/' traps | paste -sd,)] | unique" a.json)" '[true]'
}

test_right_numbers_and_texts_pass() {
    all_end_as ok <<'END'
assert_near 1.009 1 0.01; assert_near -1.009e-200 -1e-200 1e-2; assert_near 0 0 0
assert_between -1 -1 2; assert_between 10 9 11; assert_below 9 10; assert_below 1e-5 1e-4
assert_equal "$(number '.list | max' "$J")" 2; assert_empty ""; assert_contains abc b
assert_equal "$(calculate 'sqrt(4e0) + int(1.5E+1) * exp(0)')" 17
known_miss gap 107 100 110 20
END
}

test_wrong_or_missing_numbers_and_texts_fail() {
    local bad
    {
        for bad in null nan -nan inf 1.7976931348623157e+308 "''" true "'1 2'"; do
            echo "assert_near $bad 1 1e300"
            echo "assert_near 0 $bad 1"
            echo "assert_below $bad 1"
            echo "assert_between $bad -1 1"
            echo "known_miss gap $bad -1 1 0"
        done
        cat <<'END'
assert_near 1.011 1 0.01
assert_near 0.989 1 0.01
assert_near 2e-200 1e-200 0.01
assert_below 10 9
assert_below 1 1
assert_between 0 1 2
assert_between 3 1 2
known_miss worse 111 100 110 20
known_miss mended 19 100 110 20
assert_equal a b
assert_equal "$(false)" "$(false)"
assert_equal "$(jq .absent "$J")" "$(jq .other "$J")"
assert_empty a
assert_contains abc d
assert_contains abc ""
assert_json /dev/null true
assert_fails 1 "" true
assert_fails 1 word false
echo "$(number .absent "$J")"
echo "$(number '.list[]' "$J")"
echo "$(number empty "$J")"
echo "$(calculate 'null < 1')"
echo "$(calculate '-nan < 1')"
echo "$(calculate ' < 1')"
echo "$(calculate 'log(0)')"
false | true; true
END
    } | all_end_as FAILED
}

test_without_its_data_a_test_is_skipped_and_a_validation_fails() {
    printf '%s\n' true 'need_data tacot' | script tests/shell/a.sh
    printf '%s\n' true 'need_data tacot' | script tests/validation/a.sh
    export MORPH_DATA=$PWD/data
    mkdir -p data/scans
    run 0 "1 passed, 0 failed, 1 skipped" "$PWD/tests/shell/a.sh"
    run 1 "data/tacot is missing" --serial "$PWD/tests/validation/a.sh"
    assert_contains "$(bash tests/validation/a.sh 2>&1)" "data/tacot is missing"
    mkdir data/tacot
    run 0 "2 passed, 0 failed, 0 skipped" --serial "$PWD/tests/validation/a.sh"
}

test_a_run_that_checks_nothing_fails() {
    echo 'skip not here' | script skips.sh
    echo true | script passes.sh
    script empty.sh </dev/null
    run 1 "nothing was checked" --serial "$PWD/skips.sh"
    run 1 "nothing was checked" --serial
    run 1 "nothing was checked"
    run 1 "ran no test" --serial "$PWD/passes.sh" "$PWD/empty.sh"
    run 1 "ran no test" "$PWD/passes.sh" "$PWD/empty.sh"
}

test_known_misses_are_shown_and_counted() {
    echo 'known_miss gap 107 100 110 "20 K"' | script misses.sh
    run 0 "known misses: 1" --serial "$PWD/misses.sh"
    run 0 "missed gap: 107, where the aim is 20 K" "$PWD/misses.sh"
}

run_tests
