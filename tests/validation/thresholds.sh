#!/usr/bin/env bash
# Real fibre scans at many thresholds. Each threshold has its own specks and closed pores, but only
# adds a little pore to the last, so the properties must rise, and evenly.
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"

FIBERFORM=$MORPH_DATA/scans/fiberform_100_grey.tif
POLYMER=$MORPH_DATA/scans/polymer_fibres_128x128x128_u8_grey.raw

# assert_smooth FILE KEY: along each axis the logarithm of KEY rises from one result to the next, and
# two rises in a row differ by less than 0.01, or else by less than a factor of two.
assert_smooth() {
    local axis
    for axis in x y z; do
        jq "def pairs: [range(1; length) as \$i | .[\$i - 1:\$i + 1]];
            map(.$2.$axis | log) | pairs | map(.[1] - .[0]) | pairs" "$1" >rises.json
        figure "$2 along $axis: least rise, largest bend" "$(calculate "$(number 'flatten | min' rises.json)"), $(
            calculate "$(number 'map(max - min) | max' rises.json)"
        )"
        assert_json rises.json 'all(min > 0 and (max - min < 0.01 or max < 2 * min))'
    done
}

# at_thresholds "THRESHOLD..." SEGMENT_ARGUMENT...
at_thresholds() {
    local threshold
    for threshold in $1; do
        morph-segment -q --threshold "$threshold" "${@:2}" >labels.nrrd
        lbm-flow -q --json labels.nrrd >>flow.lines
        lbm-diffuse -q --json labels.nrrd >>diffusion.lines
    done
    jq -s . flow.lines >flow.json
    jq -s . diffusion.lines >diffusion.json
    assert_json flow.json "length == $(wc -w <<<"$1") and
        all(.converged and all(.hydraulic_tortuosity[]; . >= 1))"
    assert_json diffusion.json 'all(.converged and all(.tortuosity[]; . >= 1))'
    figure "most iterations of flow" "$(number 'map(.iterations) | max' flow.json)"
    assert_smooth flow.json permeability
    assert_smooth diffusion.json effective
}

# The 3.32e-10 m2 is what release 5043813 gives with its Darcy preconditioner shunted, and between
# what it gives unchanged at the thresholds on either side.
test_the_first_commands_on_fiberform() {
    need_data
    morph-segment -q --method otsu --voxel 1.3um "$FIBERFORM" | lbm-flow -q --json >flow.json
    figure "FiberForm along z" "$(calculate "$(number .permeability.z flow.json)")" 3.32e-10
    assert_near "$(number .permeability.z flow.json)" 3.32e-10 0.01
    make -s -f "$ROOT/pipelines/characterize.mk" SCAN="$FIBERFORM" VOXEL=1.3um OUT=study >log 2>&1
    assert_near "$(number .permeability.z study/flow.json)" 3.32e-10 0.01
}

test_fiberform_at_every_threshold_from_80_to_125() {
    need_data
    at_thresholds "$(seq 80 125)" "$FIBERFORM"
}

test_polymer_fibres_at_ten_thresholds() {
    need_data
    at_thresholds "$(seq 109 3 136)" --raw 128x128x128:u8 "$POLYMER"
}

run_tests
