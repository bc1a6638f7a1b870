# shellcheck shell=bash
# For the validations on smooth media, whose programs print a line of JSON for each case.

# smooth_cases PROGRAM fitting|reporting: the stored weights, and then the cases.
smooth_cases() {
    "$MORPH_BUILD/tests/validation/$1" "$2" <"$ROOT/tests/validation/references/$1.txt"
}

# assert_weights_are_fitted PROGRAM: each stored weight is within 10 %, or 0.05, of a fresh fit's.
assert_weights_are_fitted() {
    need_python numpy scipy
    smooth_cases "$1" fitting | "$PYTHON" "$ROOT/tests/validation/references/$1_fit.py" >fit.json
    jq -r '.found | to_entries[] | "    \(.key) \(.value)"' fit.json
    assert_json fit.json '[[.found[][]], [.stored[][]]] | transpose |
        length > 9 and all((.[0] - .[1] | fabs) <= 0.1 * (.[1] | fabs) + 0.05)'
}

# summarize FILE FILTER: figures, in %, of the cases that pass the filter, into summary.json.
summarize() {
    jq -s "def median: sort | .[length / 2 | floor]; def share(f): map(select(f)) | length;
        def percent: . * 1000 | round / 10; def off(f): f / .truth - 1 | fabs;
        map(select(.kind) | select($2)) | {cases: length,
        voxels: map(.voxels / .truth - 1) | median | percent,
        error: map(off(.value)) | median | percent, worst: map(off(.value)) | max | percent,
        within_3: (share(off(.value) <= 0.03) / length | percent),
        within_4: (share(off(.value) <= 0.04) / length | percent),
        half_width: map((.high - .low) / 2 / .value) | median | percent,
        held: (share(.low <= .truth and .truth <= .high) / length | percent)}" "$1" >summary.json
}

# show_summary NAME FILE FILTER
show_summary() {
    summarize "$2" "$3"
    printf '    %-30s %s\n' "$1" "$(jq -r 'to_entries | map("\(.key) \(.value)") | join(", ")' summary.json)"
}
