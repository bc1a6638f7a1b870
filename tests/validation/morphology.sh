#!/usr/bin/env bash
# Random fields and their measurement against theory.
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"

# agrees NAME EXPECTED <VALUES: their mean is within three standard errors of the expected value.
agrees() {
    local mean error
    # shellcheck disable=SC2016 # jq's variables
    read -r mean error < <(strict_jq '(add / length) as $m
        | "\($m) \(map(pow(. - $m; 2)) | add as $s | $s / length / (length - 1) | sqrt)"' -rs)
    figure "$1" "$(printf '%.4f +- %.4f' "$mean" "$error")" "$(printf %.4f "$2")"
    (($(calculate "($mean - ($2))^2 <= 9 * $error^2"))) || fail "$1 is off"
}

# Adler 1981. The set above u standard deviations, for the covariance exp(-r^2 / L^2).
adler() {
    local size=$1 length=$2 dimensions=$3 seeds=$4 seed u e
    for ((seed = 1; seed <= seeds; seed++)); do
        morph-grf --size "$size" --length "$length" --seed "$seed" -o field.nrrd
        for u in 0 1 2; do
            morph-segment -q --threshold "$u" field.nrrd |
                morph-measure --phase solid --periodic --reach 0 --json >>"level$u.json"
        done
    done
    for u in 0 1 2; do
        e=$(calculate "exp(-$u^2 / 2)")
        local surface="$e / sqrt(2)" euler="2 * $u * $e / 6.283185^1.5"
        ((dimensions == 2)) || surface="sqrt(8) * $e / 3.141593" euler="sqrt(8) * ($u^2 - 1) * $e / 6.283185^2"
        jq .phase_fraction "level$u.json" | agrees "u = $u: fraction" "$(jq -n "$u / (2 | sqrt) | erfc / 2")"
        jq ".specific_surface * $length" "level$u.json" | agrees "u = $u: surface x L" "$(calculate "$surface")"
        jq ".euler_density * pow($length; $dimensions)" "level$u.json" |
            agrees "u = $u: Euler number x L^$dimensions" "$(calculate "$euler")"
    done
}

test_excursions_follow_adler_in_2d() { adler 512x512 16 2 40; }
test_excursions_follow_adler_in_3d() { adler 128 10 3 16; }

test_the_faces_of_a_field_are_like_its_bulk() {
    local seed place
    for ((seed = 1; seed <= 60; seed++)); do
        morph-grf --size 48 --length 4 --porosity 0.3 --seed "$seed" -o medium.nrrd
        for place in 0:1,0:48,0:48 0:48,47:48,0:48 0:48,0:48,0:1 0:48,0:48,24:25; do
            morph-crop --box "$place" medium.nrrd | morph-info --json >>"$place.json"
        done
    done
    for place in *.json; do
        jq '1 - .mean' "$place" | agrees "porosity of ${place%.json}" 0.3
    done
}

# The variance of a box's porosity is the mean covariance of its pairs of voxels, which for a field cut
# at its median is asin(exp(-r^2 / L^2)) / (2 pi).
deviation_in_theory() {
    awk -v n="$1" -v L="$2" 'function weight(i) { return (i ? 2 : 1) * (n - i) / n^2 }
    BEGIN {
        for (x = 0; x < n && x < 5 * L; x++)
            for (y = 0; y < n && y < 5 * L; y++)
                for (z = 0; z < n && z < 5 * L; z++) {
                    c = exp(-(x^2 + y^2 + z^2) / L^2)
                    sum += weight(x) * weight(y) * weight(z) * atan2(c, sqrt(1 - c^2))
                }
        print sqrt(sum / 6.283185)
    }'
}

test_the_spread_of_porosity_falls_as_theory_says() {
    local seed edge
    for ((seed = 1; seed <= 12; seed++)); do
        morph-grf --size 128 --length 3 --porosity 0.5 --seed "$seed" |
            morph-rev --tolerance 5% --table "sizes$seed.csv" --json >>rev.json
    done
    for edge in 8 16 32 64; do
        awk -F, -v edge="$edge" -v theory="$(deviation_in_theory "$edge" 3)" \
            '$1 == edge { print ($4 / theory)^2 }' sizes*.csv | agrees "variance at edge $edge over theory" 1
    done
    for ((edge = 30; $(calculate "1.96 * $(deviation_in_theory "$edge" 3) / 0.5 > 0.05"); edge++)); do :; done
    figure "edge at 5 %" "$(jq -rs 'map(.edge) | "\(min) to \(max)"' rev.json)" "$edge"
    assert_near "$(number 'map(.edge) | add / length' -s rev.json)" "$edge" 0.1
}

test_a_sphere_has_its_surface() {
    local radius area
    for radius in 5 10 20; do
        area=$(morph-shapes sc --size 48 --radius "$radius" --shift 0.1,0.2,0.4 |
            morph-measure --reach 0 --json | jq ".surface / (4 * 3.141593 * $radius * $radius)")
        figure "radius $radius: surface over 4 pi r^2" "$(printf %.4f "$area")" 1
        assert_near "$area" 1 0.01
    done
}

test_fibres_are_found_at_their_angle() {
    local radius direction angle worst
    for radius in 2 4; do
        worst=0
        for direction in 30,1,0 12,1,1 5,1,0 3,1,2 7,4,0 1,1,1 1,-2,6; do
            angle=$(morph-shapes fibres --size 96 --radius "$radius" --direction "$direction" |
                morph-measure --reach 0 --json | jq "[$direction] as \$d
                | [.orientation.principal_directions[0], \$d] | transpose | map(.[0] * .[1]) | add
                | fabs / (\$d | map(. * .) | add | sqrt) | acos * 57.29578")
            worst=$(calculate "$angle > $worst ? $angle : $worst")
        done
        figure "radius $radius: largest error in degrees" "$worst" "2 or less"
        (($(calculate "$worst <= 2"))) || fail "the angle is off"
    done
}

run_tests
