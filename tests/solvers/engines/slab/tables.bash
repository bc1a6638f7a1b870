# shellcheck shell=bash
# For the scripts that test, validate and time morph-wall and morph-pyrolyse.

# cell FILE COLUMN TIME [X]: one number of a table.
cell() {
    awk -F, -v name="$2" -v time="$3" -v x="${4:-}" '
        NR == 1 { for (i = 1; i <= NF; i++) if ($i == name) column = i }
        NR > 1 && column && $1 == time && (x == "" || $2 == x) { print $column; found = 1; exit }
        END { exit !found }' "$1"
}

# weather DAYS [STATEMENTS]: a generated EPW file for 50 degrees north on the meridian. The awk
# statements may change celsius, humidity, infrared, direct, diffuse, bearing, wind and rain.
weather() {
    echo 'LOCATION,Generated,-,-,not measured,000000,50.0,0.0,0.0,0.0'
    printf '%s,0\n' 'DESIGN CONDITIONS' 'TYPICAL/EXTREME PERIODS' 'GROUND TEMPERATURES' \
        'HOLIDAYS/DAYLIGHT SAVINGS' 'COMMENTS 1' 'COMMENTS 2'
    echo 'DATA PERIODS,1,1,Data,Sunday,1/1,12/31'
    awk -v days="$1" 'BEGIN {
        split("31 28 31 30 31 30 31 31 30 31 30 31", length_of)
        pi = atan2(0, -1); month = 1; date = 1
        for (day = 0; day < days; day++) {
            for (hour = 1; hour <= 24; hour++) {
                n = 24 * day + hour; gust = sin(n * n); spell = sin(n / 17) * sin(n / 41)
                season = -cos(2 * pi * day / 365); sun = 0.3 * season - cos(pi * hour / 12)
                celsius = 10 + 8 * season + 4 * sun + 4 * spell + 0.5 * gust
                humidity = 76 - 12 * sun + 2 * gust; infrared = 300 + 30 * season + 30 * spell
                direct = sun > 0 && spell < 0.2 ? 500 * sun : 0; diffuse = sun > 0 ? 150 * sun : 0
                bearing = 225 + 90 * spell; wind = 4 + gust; rain = spell > 0.7 ? 1 + gust / 2 : 0
                '"${2:-}"'
                printf "2001,%d,%d,%d,60,?,%.1f,0,%.0f,101325,0,0,%.0f,%.0f,%.0f,%.0f,0,0,0,0,", month,
                    date, hour, celsius, humidity, infrared, diffuse + direct / 2, direct, diffuse
                printf "%.0f,%.1f,0,0,0,0,9,9,0,0,0,0,0,%.1f,1\n", bearing, wind, rain
            }
            if (++date > length_of[month]) { date = 1; month++ }
        }
    }'
}
