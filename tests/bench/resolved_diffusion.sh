#!/usr/bin/env bash
# What the resolved value adds to the whole process of lbm-diffuse and morph-elastic, on one thread.
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"

# cost TOOL ARGUMENT...: the two take turns, and the least processor time of each counts.
cost() {
    need_packages time
    local turn run=(/usr/bin/time -f '%U %S %M' -a -o usage "$@" -q --json --threads 1)
    rm -f usage
    for ((turn = 0; turn < ${TURNS:-7}; turn++)); do
        "${run[@]}" --no-resolved >plain.json 2>warnings
        "${run[@]}" >resolved.json 2>warnings
    done
    local own='.effective // .young | .x'
    assert_near "$(number "$own" resolved.json)" "$(number "$own" plain.json)" 1e-12
    figure "$*" "$(awk '{ side = NR % 2; peak[side] = $3 }
        NR < 3 || $1 + $2 < best[side] { best[side] = $1 + $2 }
        END { printf "time %.2f, memory %.2f", best[0] / best[1], peak[0] / peak[1] }' usage)" "1.2, 1.05"
}

test_scans() {
    need_data
    morph-crop --box 100:300,100:300,100:300 "$MORPH_DATA/scans/berea_400.tif" -o berea.nrrd
    morph-segment -q --threshold 89 "$MORPH_DATA/scans/fiberform_100_grey.tif" -o fiberform.nrrd
    cost lbm-diffuse berea.nrrd
    cost lbm-diffuse --axis x berea.nrrd
    cost lbm-diffuse fiberform.nrrd
    cost lbm-diffuse --phase pore=0.023 --phase solid=0.7 fiberform.nrrd
    morph-crop --center 64 berea.nrrd -o small.nrrd
    cost morph-elastic --phase solid=95GPa,0.07 small.nrrd
}

test_pictures() {
    morph-grf --size 1200x1200 --length 5 --porosity 0.7 --seed 1 -o field.nrrd
    cost lbm-diffuse field.nrrd
    cost lbm-diffuse --phase pore=1 --phase solid=10 field.nrrd
    morph-crop --center 600 field.nrrd -o part.nrrd
    cost morph-elastic --phase pore=1,0.3 --phase solid=10,0.3 part.nrrd
    morph-shapes honeycomb --size 388x672 --porosity 0.8 -o honeycomb.nrrd
    cost morph-elastic --phase solid=1,0.3 --boundary periodic honeycomb.nrrd
}

run_tests
