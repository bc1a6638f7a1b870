#!/usr/bin/env bash
# Resolved permeabilities and acoustic lengths, on the kinds of smooth media that no constant was
# fitted to, on lattices and channels, and on scans coarsened by 2.
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"

PROGRAMS=$MORPH_BUILD/tests/validation
REFERENCES=$ROOT/tests/validation/references

# Turns CSV into a list of objects.
as_json() {
    jq -Rn '(input | split(",")) as $names |
        [inputs | split(",") | map(tonumber? // .) | [$names, .] | transpose | map({(.[0]): .[1]}) | add]'
}

SCORE='def median: sort | .[length / 2 | floor];
    def share(condition): (map(select(condition)) | length) / length;
    def off(value): value / .truth - 1 | fabs;
    def score: {cases: length, held: share(.low <= .truth and .truth <= .high),
        within: share(off(.value) <= 0.04), voxels_within: share(off(.voxels) <= 0.04),
        off: map(off(.value)) | median, voxels_off: map(off(.voxels)) | median,
        half_width: map((.high - .low) / 2 / .value) | median};'

# report NAME FILE SELECTION: leaves the figures in score.json.
report() {
    jq "$SCORE $3 | score" "$2" >score.json
    figure "$1" "$(jq -r 'def p: . * 1000 | round / 10;
        "\(.cases) cases; held \(.held | p) %, half-width \(.half_width | p) %; within 4 %: \(.within | p) % " +
        "(voxels \(.voxels_within | p)); median error \(.off | p) % (voxels \(.voxels_off | p))"' score.json)"
}

judge_media() {
    "$PROGRAMS/smooth_flow" "$REFERENCES/flow_truths.csv" reporting "$@" | as_json >cases.json
    local kind
    for kind in $(jq -r 'map(.kind) | unique[]' cases.json); do
        report "$kind" cases.json "map(select(.kind == \"$kind\"))"
    done
    report "throat under 4" cases.json 'map(select(.throat < 4))'
    report "throat of 4 or more" cases.json 'map(select(.throat >= 4))'
    assert_json score.json '.cases >= 50 and .within >= 0.8 and .half_width <= 0.08'
    report all cases.json .
    assert_json score.json '.held >= 0.95'
}

test_permeability_of_the_reporting_kinds() { judge_media; }

test_the_same_with_walls_from_a_grey_scan() { judge_media grey; }

# Against the drawing, whose width the voxels of a slit at a simple slope miss by up to 0.7.
test_permeability_of_lattices_and_channels() {
    "$PROGRAMS/smooth_flow" "$REFERENCES/flow_truths.csv" shapes | as_json >cases.json
    report "arrays of spheres and cylinders" cases.json 'map(select(.kind == "spheres" or .kind == "cylinders"))'
    assert_json score.json '.held >= 0.95'
    report "oblique slits and tubes, 3 to 10 wide" cases.json 'map(select(.kind == "slit" or .kind == "tube"))'
    assert_json score.json '.held >= 0.9'
}

test_acoustic_lengths_of_the_reporting_kinds() {
    "$PROGRAMS/smooth_lengths" "$REFERENCES/length_truths.csv" reporting | as_json >cases.json
    local name
    for name in viscous thermal; do
        report "$name length" cases.json "map(with_entries(.key |= ltrimstr(\"${name}_\")))"
        assert_json score.json '.held >= 0.95 and .off < .voxels_off / 2'
    done
}

# The stored measurements give the constants that the code holds.
test_the_constants_are_those_of_the_fits() {
    need_python numpy scipy
    local fit source constant
    for fit in flow:flow length:acoustics; do
        source=$(<"$ROOT/solvers/${fit#*:}/resolved.c")
        "$PYTHON" "$REFERENCES/${fit%:*}_fit.py" >constants
        grep -oE -- '-?[0-9]+\.[0-9]+' constants >numbers
        while read -r constant; do
            assert_contains "$source" "$constant"
        done <numbers
    done
}

# coarsened NAME AXIS, of whole.nrrd.
coarsened() {
    local solve=(lbm-flow -q --json --axis "$2") way
    "${solve[@]}" --voxel 1um whole.nrrd >whole.json
    morph-bin --factor 2 whole.nrrd -o majority.nrrd
    morph-convert whole.nrrd -o whole.npy
    "$PYTHON" -c 'import numpy; numpy.save("second.npy", numpy.load("whole.npy")[::2, ::2, ::2].copy())'
    for way in majority.nrrd second.npy; do
        "${solve[@]}" --voxel 2um "$way" | jq --slurpfile whole whole.json '.resolved as $r | $whole[0].resolved.value |
            to_entries | map(.value as $v | [$r.low[.key], $r.value[.key], $r.high[.key]] | map(. / $v))' >ratios.json
        figure "$1, ${way%.*}: low, value, high over the original's" "$(jq -c 'map(map(. * 100 | round / 100))' ratios.json)"
        assert_json ratios.json 'length > 0 and all(.[0] <= 1 and 1 <= .[2])'
    done
}

test_coarsened_scans_hold_the_value_of_the_original() {
    need_data
    need_python numpy
    morph-segment -q --method otsu "$MORPH_DATA/scans/fiberform_100_grey.tif" -o whole.nrrd
    coarsened FiberForm all
    coarsened "FiberForm along z alone" z
    morph-convert "$MORPH_DATA/scans/electrode_256_generated.tif" -o whole.nrrd
    coarsened electrode z
    morph-convert "$MORPH_DATA/scans/berea_400.tif" -o whole.nrrd
    coarsened Berea x
}

# scatter NAME SIDE STEP: 27 cubes of whole.nrrd, along x.
scatter() {
    local tool k x y z
    for tool in lbm-diffuse lbm-flow; do
        for ((k = 0; k < 27; k++)); do
            x=$((k % 3 * $3)) y=$((k / 3 % 3)) z=$((k / 9))
            y=$((y * $3)) z=$((z * $3))
            morph-crop --box "$x:$((x + $2)),$y:$((y + $2)),$z:$((z + $2))" whole.nrrd |
                $tool -q --axis x --tolerance 0.02 --no-resolved --json
        done | jq -s '{found: (map((.effective // .permeability).x | log) | (add / length) as $mean |
                       map(. - $mean | . * .) | add / (length - 1) | sqrt * 1.96),
                       told: (map(.trust.sample_error.x) | sort | .[13])}' >scatter.json
        figure "$1, $tool: sample error, among cubes; as each tells it" "$(jq -r 'map(. * 100 | round / 100) | join("; ")' scatter.json)"
        assert_json scatter.json '.told > .found / 1.5 and .told < .found * 2'
    done
}

test_the_sample_error_is_that_among_cubes() {
    morph-shapes fibres --size 192 --radius 3 --porosity 0.85 --spread 90,90 --seed 5 -o whole.nrrd
    scatter "fibres, 64^3" 64 64
    morph-grf --size 192 --length 5 --porosity 0.4 --seed 5 -o whole.nrrd
    scatter "random field, 64^3" 64 64
    need_data
    morph-convert "$MORPH_DATA/scans/berea_400.tif" -o whole.nrrd
    scatter "Berea, 100^3" 100 150
}

test_fiberform_is_too_small_and_berea_is_not() {
    need_data
    local tool corner
    morph-segment -q --method otsu "$MORPH_DATA/scans/fiberform_100_grey.tif" -o felt.nrrd
    for tool in lbm-diffuse lbm-flow; do
        assert_contains "$($tool -q --axis z felt.nrrd)" "pores across"
        for corner in 0:200 200:400; do
            morph-crop --box $corner,$corner,$corner "$MORPH_DATA/scans/berea_400.tif" |
                $tool -q --axis z --tolerance 0.02 --json >rock.json
            assert_json rock.json '.warnings | length == 0'
        done
    done
}

run_tests
