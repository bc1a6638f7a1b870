#!/usr/bin/env bash
# Samples that do not fill their box are found, and scans that do are left alone.
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"

test_samples_that_are_found_have_the_porosity_counted_in_their_true_shape() {
    "$MORPH_BUILD/tests/validation/samples" >lines
    grep '^{' lines | jq -s . >found.json
    local kind text
    while IFS=$'\t' read -r kind text; do
        figure "$kind" "$text"
    done < <(jq -r 'group_by(.kind)[] | map(.error | fabs) as $e | "\(.[0].kind)\t\(length) samples, " +
        "\($e | map(select(. < 0.03)) | length) within 3 %, the worst off by \($e | max * 1000 | round / 10) %"' found.json)
    assert_json found.json 'length == 264 and all(.found == (.kind != "full"))'
    assert_json found.json 'all(.error | fabs < 0.03)'
}

clean_shapes() {
    local size
    for size in 48 96; do
        echo "fibres --size $size --radius 3 --porosity "{0.7,0.85,0.95}" --spread 90,"{0,20,90}$'\n'
        echo "fibres --size $size --radius 4 --porosity 0.8 --direction 0,0,1"$'\n'
        echo {spheres,pack,"spheres --invert"}" --size $size --radius 6 --porosity "{0.65,0.85}$'\n'
        echo {sc,bcc,fcc,discs}" --size $size --period "{$size,24}" --porosity "{0.5,0.8}$'\n'
        echo {sc,discs}" --size $size --period "{$size,24}" --porosity 0.6 --shift 9,5,14"$'\n'
        echo "layers --size $size --period "{$size,24}" --porosity "{0.2,0.7}" --direction "{0\,0\,1,1\,1\,0}$'\n'
        echo "cylinders --invert --size $size --period "{$size,24}" --porosity "{0.3,0.7}" --direction "{0\,0\,1,1\,0\,0}$'\n'
    done
    echo "fibres --size 300x300 --radius 3 --porosity "{0.7,0.9}$'\n' "spheres --size 200x200 --porosity "{0.4,0.8}$'\n'
    echo "honeycomb --size 96x96x16 --porosity 0.8"$'\n' "wood --size 80x80x40"
}

test_clean_scans_raise_no_doubt_in_labels_or_in_grey() {
    local shape said seed=0 alarms=0
    while read -r -a shape; do
        ((${#shape[@]})) || continue
        morph-shapes -q "${shape[@]}" --seed $((++seed)) -o labels.nrrd
        morph-shapes -q "${shape[@]}" --seed $seed --blur 0.7 --noise 0.07 -o grey.nrrd
        said=$(
            morph-porosity labels.nrrd 2>&1 >result
            morph-segment --find-sample grey.nrrd 2>&1 >found.nrrd
            grep -a -m 1 ^sample:= found.nrrd
        )
        [[ $said == "sample:=fills the box" ]] || { echo "    ${shape[*]}: $said" && ((++alarms)); }
    done < <(clean_shapes)
    figure "clean shapes, each as labels and as a grey scan" "$seed, with $alarms alarms" "none"
    ((seed >= 100 && alarms == 0)) || fail "$alarms of $seed clean scans raised a doubt"
}

run_tests
