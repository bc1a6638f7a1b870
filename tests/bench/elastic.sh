#!/usr/bin/env bash
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"

# scan NAME VOXELS OPTION...
scan() {
    measure morph-elastic -q --json "${@:3}"
    assert_json output '.converged and .bulk > 0 and .bulk < .bounds.voigt.bulk'
    figure "$1: seconds, iterations" "$seconds, $(jq .iterations output)"
    figure "$1: Young's moduli, GPa" "$(jq -c '[.young[] / 1e7 | round / 100]' output)"
    figure "$1: bytes a voxel" "$(calculate "$peak_bytes / $2")" "at most 150"
    assert_near "$(morph-elastic -q --json --memory "${@:3}" | jq .memory)" "$peak_bytes" 0.15
}

test_berea() {
    need_data
    morph-crop --center 200 "$MORPH_DATA/scans/berea_400.tif" -o berea.nrrd
    scan "Berea 200^3, mixed" 8e6 --phase solid=95GPa,0.07 berea.nrrd
}

test_cast_iron() {
    need_data
    scan "cast iron 100^3, periodic, with expansion" 1e6 --boundary periodic \
        --phase 87=40GPa,0.22,4e-6 --phase 182=210GPa,0.3,12e-6 \
        --raw 100x100x100:u8 "$MORPH_DATA/scans/cast_iron_100x100x100_u8_seg.raw"
}

test_beside_minres_in_scipy() {
    need_data
    need_python numpy scipy
    local side=${SIDE:-56} ours
    morph-crop --center "$side" "$MORPH_DATA/scans/berea_400.tif" -o rock.npy
    REPEAT=3 measure morph-elastic -q --json --boundary periodic --phase solid=1,0.3 rock.npy
    ours=$seconds
    mv output ours.json
    measure "$PYTHON" "$ROOT/tests/bench/elastic_minres.py" rock.npy 1 0.3
    figure "Berea $side^3: seconds, ours and SciPy's" "$ours, $seconds"
    figure "times faster" "$(calculate "$seconds / $ours")" "at least 20"
    # Plain trilinear voxels lock in bending, so they must come out a little stiffer.
    jq -s '[range(6) as $k | .[1][$k][$k] / .[0].stiffness[$k][$k] - 1]' ours.json output >gaps.json
    figure "SciPy's diagonal above ours, %" "$(jq -c 'map(. * 1000 | round / 10)' gaps.json)"
    assert_json gaps.json 'min > 0 and max < 0.05'
}

test_preconditioners() { "$MORPH_BUILD/tests/bench/elastic_preconditioners"; }

run_tests
