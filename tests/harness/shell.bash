# shellcheck shell=bash
# Shell tests, validations and benchmarks. A script sources this file, defines functions named
# test_<the fact shown>, and ends with run_tests. Each runs in an empty folder of its own, stops at
# the first failing command or pipe, and finds the tools on PATH. CASE=word picks functions.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
test_script=$(realpath -m -- "$0")
MORPH_BUILD=${MORPH_BUILD:-$ROOT/build}
MORPH_DATA=$(realpath -m "${MORPH_DATA:-$ROOT/../shared/data}")
export ROOT MORPH_BUILD MORPH_DATA PATH=$MORPH_BUILD/bin:$PATH LC_ALL=C.UTF-8
# A sanitizer's report must not pass for the exit status of bad data.
export ASAN_OPTIONS=exitcode=99:allocator_may_return_null=1 UBSAN_OPTIONS=exitcode=99

# shellcheck source=tests/harness/peers.bash
source "$ROOT/tests/harness/peers.bash"

# The mark outlives a subshell, as in `figure "$(number ...)"`, whose status is lost.
fail() {
    echo "    $*" >&2
    [[ -z ${scratch:-} ]] || : >"$scratch/failed"
    exit 1
}

skip() {
    echo "$*" >"$scratch/skipped"
    exit 0
}

# need_data [PATH...]: files or folders of the public data; by default, the scans. Without them a
# test is skipped, but a validation fails, as comparing with them is all it is for.
# shellcheck disable=SC2120 # the paths are optional
need_data() {
    local path
    for path in "${@:-scans}"; do
        [[ ! -e $MORPH_DATA/$path ]] || continue
        [[ $test_script == */tests/validation/* ]] || skip "no $path in MORPH_DATA"
        fail "$MORPH_DATA/$path is missing; set MORPH_DATA to the public data (docs/validation.md)"
    done
}

# For tests that limit the address space, or that would only repeat slowly what others cover.
need_plain_build() {
    [[ -z ${MORPH_SANITIZE:-}${MORPH_EMULATED:-} ]] || skip "not under the sanitizers or an emulator"
}

# assert_equal ACTUAL EXPECTED: two commands that both gave nothing, or null, do not agree.
assert_equal() {
    [[ $1 == "$2" ]] || fail "got '$1', expected '$2'"
    [[ -n $1 && $1 != null ]] || fail "both sides are '$1'; use assert_empty or assert_json for that"
}

# assert_empty TEXT
assert_empty() { [[ -z $1 ]] || fail "got '$1', expected nothing"; }

# assert_contains TEXT PART
assert_contains() { [[ -n $2 && $1 == *"$2"* ]] || fail "'$2' is not in: $1"; }

# strict_jq FILTER [ARGUMENT...]: jq that refuses to compute with what is missing; see strict.jq.
strict_jq() { jq "$(<"$ROOT/tests/harness/strict.jq") $1" "${@:2}"; }

# number FILTER [ARGUMENT...]: the one finite number that the filter gives.
number() {
    local value
    value=$(strict_jq "($1) | number" "${@:2}") || fail "no number from: $*"
    assert_numbers "$value"
    echo "$value"
}

# assert_numbers TEXT...: each is one finite number. jq writes an infinity as the largest double.
assert_numbers() {
    local text
    for text; do
        [[ $text =~ ^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$ && $text != *e+308 ]] ||
            fail "'$text' is not a finite number"
    done
}

# assert_json FILE CONDITION: the jq condition is true, and all that it compares is there.
assert_json() {
    [[ $(strict_jq "$2" "$1") == true ]] || fail "not true: $2 in $(jq -c 'del(.units?)' "$1")"
}

# holds CONDITION A B C: an awk condition on three numbers a, b and c.
holds() {
    assert_numbers "${@:2}"
    awk -v a="$2" -v b="$3" -v c="$4" "BEGIN { a += 0; b += 0; c += 0; exit !($1) }"
}

# assert_near ACTUAL EXPECTED RELATIVE_TOLERANCE
assert_near() {
    holds '(a > b ? a - b : b - a) <= c * (b < 0 ? -b : b)' "$1" "$2" "$3" ||
        fail "got $1, expected $2 within $3"
}

# assert_between ACTUAL LEAST MOST
assert_between() { holds 'b <= a && a <= c' "$1" "$2" "$3" || fail "got $1, expected $2 to $3"; }

# assert_below ACTUAL LIMIT
assert_below() { holds 'a < b' "$1" "$2" 0 || fail "got $1, expected less than $2"; }

# known_miss NAME ACTUAL LEAST MOST AIM: a figure that misses its aim is held to its measured size
# from both sides, so that neither a worse one nor a cure goes unnoticed. The runner counts these.
known_miss() {
    holds 'b <= a && a <= c' "$2" "$3" "$4" ||
        fail "$1: got $2, where the known miss is $3 to $4; if it is mended, assert the aim, $5"
    echo "missed $1: $2, where the aim is $5"
}

# assert_fails STATUS PART COMMAND...: the command exits with STATUS and its message holds PART.
assert_fails() {
    local status=0
    "${@:3}" >"$scratch/stdout" 2>"$scratch/stderr" || status=$?
    ((status == $1)) || fail "'${*:3}' gave status $status, not $1: $(cat "$scratch/stderr")"
    [[ -z $2 ]] || assert_contains "$(cat "$scratch/stderr")" "$2"
}

run_tests() {
    local name status scratch
    for name in $(compgen -A function test_); do
        [[ $name == *"${CASE:-}"* ]] || continue
        scratch=$(mktemp -d)
        mkdir "$scratch/work"
        (
            set -Eeuo pipefail
            shopt -s inherit_errexit
            trap 'echo "    line $LINENO: $BASH_COMMAND" >&2' ERR
            cd "$scratch/work"
            "$name"
        )
        status=$?
        if ((status != 0)) || [[ -e $scratch/failed ]]; then
            echo "FAILED ${name#test_}"
        elif [[ -e $scratch/skipped ]]; then
            echo "skipped ${name#test_}: $(cat "$scratch/skipped")"
        else
            echo "ok ${name#test_}"
        fi
        rm -rf "$scratch"
    done
}
