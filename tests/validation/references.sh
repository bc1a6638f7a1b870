#!/usr/bin/env bash
# The programs in references/ give the values that other tests expect. They share no code with
# Morphkit, whose tools here only cut and convert the scans.
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"

# compute PROGRAM ARGUMENT...: leaves its numbers in the file `computed`, one a line.
compute() {
    need_python numpy scipy pyamg scikit-fem scikit-image
    "$PYTHON" "$ROOT/tests/validation/references/$1" "${@:2}" | xargs -n 1 >computed
}

# gives USER VALUE...: these are the computed numbers to one unit of their last digit, and the file
# USER, under tests/, holds them.
gives() {
    local value found digits unit
    assert_equal "$(wc -l <computed)" $(($# - 1))
    for value in "${@:2}"; do
        read -r found
        grep -qwF -e "$value" "$ROOT/tests/$1" || fail "$value is not in tests/$1"
        digits=${value%e*}
        unit=$(sed 's/-//; s/[0-9]/0/g; s/0$/1/' <<<"$digits")${value#"$digits"}
        holds '(a > b ? a - b : b - a) < c' "$found" "$value" "$unit" || fail "got $found, expected $value"
    done <computed
}

berea() { morph-crop --box "$1,$1,$1" "$MORPH_DATA/scans/berea_400.tif" -o labels.npy; }

test_bergers_wall() {
    compute berger_wall.py
    gives validation/wall.sh 0.6502 1.2488 1.0189 0.0997 0.8401 0.9878 0.4360 0.3405 0.7032 \
        0.1348 -0.0832 0.7616 0.2676 0.3412 0.0976 0.3022 0.4223 -0.4618 \
        0.1337 0.5996 0.0465 0.2552 0.0622 0.1480 0.4109 0.1309 0.0435
}

test_sound_in_felt_and_slits() {
    compute sound_layers.py jca
    gives solvers/acoustics/test_absorption.c 0.104419 0.98190 0.167785 6.07325 \
        0.183576 1.32740 0.349474 6.20025 0.379346 1.78841 0.683666 6.39308 \
        0.739585 2.31400 0.983214 6.80208 0.657552 3.11885 0.901511 7.50621
    compute sound_layers.py slits
    gives solvers/acoustics/test_absorption.c 0.05515 0.18481 0.51509 0.97993 0.57094
}

test_the_sphere_cell() {
    compute sphere_cell.py 0.3
    gives validation/gas.sh 1.0589e-2 1.9432e-2 1.1558 0.4754 0.646
    # Zick and Homsy (1982) give the drag, K = 4.292 = 1 / (6 pi radius k).
    compute sphere_cell.py 0.125
    assert_near "$(calculate "1 / (6 * 3.141593 * 0.310175 * $(head -n 1 computed))")" 4.292 2e-4
}

test_plates_and_honeycombs() {
    compute elastic_cells.py plate 0.1 0.19635 0.3 0.4 0.5 0.6
    gives validation/elastic.sh 0.76726 0.29241 0.27372 0.61682 0.26649 0.18561 0.49278 0.23009 0.11424 \
        0.39246 0.19148 0.06632 0.30228 0.15168 0.03472 0.21669 0.11093 0.01511
    compute elastic_cells.py honeycomb 0.9 0.8 0.7 0.6 0.5
    gives validation/elastic.sh 1.628e-3 0.9692 0.01345 0.881 0.0446 0.753 0.0998 0.617 0.179 0.496
}

test_diffusion_in_the_scans() {
    need_data
    morph-segment -q --threshold 89 "$MORPH_DATA/scans/fiberform_100_grey.tif" -o labels.npy
    compute voxel_twins.py labels.npy diffusion 1 0
    gives validation/transport.sh 0.634374 0.734635 0.704062
    compute voxel_twins.py labels.npy diffusion 0.023 0.7
    gives validation/transport.sh 0.0381849 0.0774765 0.0523149
    berea 100:300
    compute voxel_twins.py labels.npy diffusion 1 0
    gives validation/transport.sh 0.0403828 0.0398490 0.0374391
}

test_the_pores_of_berea() {
    need_data
    berea 0:400
    compute voxel_twins.py labels.npy open
    gives shell/images.sh 0.19556017
    berea 0:128
    compute voxel_twins.py labels.npy thickness
    gives shell/morphology.sh 8.48148 8 20.3961
    compute voxel_twins.py labels.npy euler
    gives shell/morphology.sh -127
}

run_tests
