#!/usr/bin/env bash
# morph-pyrolyse against the Ablation Workshop's results from FIAT (case 1) and Amaryllis (cases 2).
# shellcheck source=tests/harness/bench.bash
source "$(dirname "$0")/../harness/bench.bash"

# run CASE [OPTION...]: leaves probes.csv, history.csv and result.json.
run() {
    need_data tacot
    morph-pyrolyse "$ROOT/pipelines/pyrolysis/$1.ini" "${@:2}" -o probes.csv --history history.csv \
        --summary result.json
    assert_json result.json '[.balance | .mass, .energy, .[]] | max < 1e-4'
}

# worst_kelvins FILE COUNT: the largest difference from 10 to 60 s over the probes that both have.
# It prints nothing for fewer than COUNT pairs of numbers. A receding surface passes some probes.
worst_kelvins() {
    awk -F, -v pairs="$2" 'FNR == 1 { if (NR == 1) split($0, name); next }
        NR == FNR { for (i = 2; i <= NF; i++) known[$1 + 0, substr(name[i], 3) + 0] = $i; next }
        $1 >= 10 && $1 <= 60 && $3 ~ /^[0-9]/ {
            wanted = known[$1, $2 * 1000]
            if (wanted > 0 && ++count && ($3 - wanted)^2 > most) most = ($3 - wanted)^2
        }
        END { if (count >= pairs) printf "%.1f", sqrt(most) }' "$MORPH_DATA/tacot/$1.csv" probes.csv
}

# worst_percent FILE THEIR_COLUMN OUR_COLUMN: likewise, over the 51 whole seconds.
worst_percent() {
    awk -F, -v theirs="$2" -v ours="$3" '
        FNR == 1 { column = 0; for (i = 1; i <= NF; i++) if ($i == (NR == 1 ? theirs : ours)) column = i; next }
        !column || $column !~ /^[0-9]/ { next }
        NR == FNR { known[$1 + 0] = $column; next }
        $1 >= 10 && $1 <= 60 && known[$1] > 0 && ++count {
            error = ($column / known[$1] - 1)^2
            if (error > most) most = error
        }
        END { if (count == 51) printf "%.2f", 100 * sqrt(most) }' "$MORPH_DATA/tacot/$1.csv" history.csv
}

# within NAME VALUE LIMIT
within() {
    figure "$@"
    assert_between "$2" 0 "$3"
}

test_tacot_case_1() {
    run tacot1
    within 'probes, K' "$(worst_kelvins case1_fiat_temperature 357)" 20
    within 'blowing rate, %' "$(worst_percent case1_fiat_fronts mdot_gas_kg_m2s blowing_rate)" 3
}

test_tacot_case_2_1() {
    run tacot2.1
    within 'probes, K' "$(worst_kelvins case2_1_amaryllis_temperature 459)" 20
    within 'blowing rate, %' "$(worst_percent case2_1_amaryllis_mass mdot_gas_kg_m2s blowing_rate)" 3
}

test_tacot_case_2_2() {
    run tacot2.2
    within 'probes, K' "$(worst_kelvins case2_2_amaryllis_temperature 292)" 20
    within 'blowing rate, %' "$(worst_percent case2_2_amaryllis_mass mdot_gas_kg_m2s blowing_rate)" 3
    within 'recession, %' "$(worst_percent case2_2_amaryllis_mass recession_m recession)" 3
}

test_tacot_case_2_3_recedes_as_it_should_but_misses_the_probes_and_the_blowing_rate() {
    run tacot2.3
    known_miss 'TACOT 2.3, probes, K' "$(worst_kelvins case2_3_amaryllis_temperature 269)" 104 110 20
    known_miss 'TACOT 2.3, blowing rate, %' \
        "$(worst_percent case2_3_amaryllis_mass mdot_gas_kg_m2s blowing_rate)" 5 5.4 3
    within 'recession, %' "$(worst_percent case2_3_amaryllis_mass recession_m recession)" 3
}

test_two_temperatures_tend_to_one() {
    local exchange gap before=100
    run tacot2.2
    mv history.csv one.csv
    for exchange in 1e5 1e7 1e9; do
        run tacot2.2 --set model.temperatures=2 --set "material.tacot.heat_exchange=$exchange"
        gap=$(paste -d, one.csv history.csv | awk -F, 'NR > 2 {
            for (i = 8; i <= 9; i++) {
                if ($i !~ /^[0-9]/ || $(i + NF / 2) !~ /^[0-9]/) continue
                if (++count && ($(i + NF / 2) / $i - 1)^2 > most) most = ($(i + NF / 2) / $i - 1)^2
            }
        } END { if (count == 240) printf "%.2g", 100 * sqrt(most) }')
        figure "fronts at h_v = $exchange, %" "$gap"
        assert_below "$gap" "$before"
        before=$gap
    done
    within 'fronts at 1e9, %' "$gap" 1.5
}

test_the_finite_rate_mechanism_conserves_the_elements() {
    run tacot-species
    within 'elements' "$(jq .balance.elements result.json)" 1e-4
}

run_tests
