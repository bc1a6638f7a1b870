# shellcheck shell=bash
# Benchmarks: shell tests that print figures. They assert that the answers are right, never that a
# time is short; a figure is shown beside its aim.

# shellcheck source=tests/harness/shell.bash
source "$(dirname "${BASH_SOURCE[0]}")/shell.bash"

# calculate EXPRESSION: arithmetic on reals, in awk's syntax. awk would take a word such as null or
# nan for a variable that is 0, so the only words allowed are its functions.
calculate() {
    local value words
    words=$(sed -E 's/(sqrt|exp|log|int|sin|cos|atan2)\(//g; s/[0-9.][eE][-+]?[0-9]//g' <<<"$1")
    [[ $words != *[[:alpha:]_]* && $1 != *e+308* ]] || fail "not all numbers: $1"
    value=$(awk "BEGIN { printf \"%.6g\", ($1) }") || fail "cannot calculate: $1"
    assert_numbers "$value"
    printf %s "$value"
}

# measure COMMAND...: runs the whole process and sets `seconds` and `peak_bytes`. With REPEAT=N it
# keeps the best of N runs. With LIMIT=S it cuts the command off after S seconds and sets
# `cut_off` to "more than ", else to nothing. What the command prints is left in the file `output`.
# shellcheck disable=SC2034 # the results are for the caller
measure() {
    need_packages time
    local run start status
    seconds=1e99 cut_off=
    for ((run = 0; run < ${REPEAT:-1}; run++)); do
        start=$EPOCHREALTIME status=0
        /usr/bin/time -f %M -o peak timeout "${LIMIT:-0}" "$@" >output || status=$?
        start=$(calculate "$EPOCHREALTIME - $start")
        seconds=$(calculate "$start < $seconds ? $start : $seconds")
        ((status == 0 || status == 124)) || fail "'$*' gave status $status"
        ((status == 0)) || cut_off="more than "
    done
    peak_bytes=$(($(tail -n 1 peak) * 1024))
}

# figure NAME VALUE [AIM]
figure() { printf '    %-62s %-22s %s\n' "$1" "$2" "${3:+(aim: $3)}"; }
