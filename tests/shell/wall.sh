#!/usr/bin/env bash
# morph-wall from the shell: its files, climates, sensors and pipeline.
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"
# shellcheck source=tests/solvers/engines/slab/tables.bash
source "$ROOT/tests/solvers/engines/slab/tables.bash"

# A board whose left side is still to be given. The right is sealed.
board() {
    printf '%s\n' '[run]' 'duration = 2 d' '[output]' 'every = 6 h' 'depths = 0; 2,5; 5 cm' \
        '[layer]' 'material = board' 'thickness = 5 cm' '[material board]' \
        'density = 500 kg/m3' 'heat_capacity = 1 kJ/(kg K)' 'conductivity = 0,1 W/(m K)' \
        'sorption = 500 * phi' 'vapour_resistance = 10' '[initial]' 'temperature = 20 °C' \
        'relative_humidity = 50 %' '[right]' 'type = sealed' '[left]' "$@"
}

climate() {
    printf '%s\n' 'time [h],temperature [degC],relative_humidity' 0,20,0.5 12,10.5,0.8 48,15,0.6
}

test_case_and_climate_as_people_save_them_give_the_same_table() {
    board 'type = fixed' 'climate = climate.csv' >case.ini
    climate >climate.csv
    morph-wall case.ini >plain.csv
    assert_near "$(cell plain.csv temperature 21600 0)" 288.4 1e-9
    mkdir saved
    sed 's/$/\r/; s/^thickness/  THICKNESS/; s/^\[left/\n[Left/' case.ini | iconv -t UTF-16 >saved/case.ini
    printf '%s\r\n' 'Station 4;;' 'Time;Temperature (°C);Relative Humidity (%)' ';;' \
        '2024-02-28 00:00;20;50' '2024-02-28 12:00;10,5;80' '2024-03-01 00:00;15;60' |
        iconv -t WINDOWS-1252 >saved/climate.csv
    morph-wall saved/case.ini | cmp - plain.csv
    morph-wall <case.ini | cmp - plain.csv
}

test_a_bad_climate_is_refused_with_its_line_and_leaves_no_file() {
    board 'type = fixed' 'climate = climate.csv' >case.ini
    local fault
    for fault in 's/0\.8/80/|line 3: column '\''relative_humidity'\'': 80 is above 1' \
        's/^48/6/|line 4: column '\''time'\'': time runs backwards' \
        's/^48/47/|climate.csv: ends early' 's/ .degC.//|for Celsius write 20 degC' \
        's/temperature/temprature/|is '\''temprature'\'' meant?' \
        's/^[0-9]*,/1\/2\/2024,/|write it as 2024-12-31 23:00'; do
        climate | sed "${fault%%|*}" >climate.csv
        assert_fails 1 "${fault#*|}" morph-wall case.ini -o probes.csv --history history.csv
    done
    assert_equal "$(ls)" "$(printf '%s\n' case.ini climate.csv)"
    assert_fails 2 'two outputs' morph-wall case.ini -o a.csv --history a.csv
}

test_a_climate_can_be_repeated() {
    board 'type = fixed' 'climate = climate.csv' 'repeat = 2' >case.ini
    climate >climate.csv
    morph-wall case.ini --set 'run.duration=4 d' >probes.csv
    assert_near "$(cell probes.csv temperature 216000 0)" 283.65 1e-9
}

# With no loss from the surface, the energy taken up is the sun's.
test_a_weather_file_brings_sun_and_driving_rain_to_an_oriented_wall() {
    board 'climate = year.epw' 'azimuth = 180' 'driving_rain = 0.2' 'absorptance = 1' \
        'emissivity = 0' 'heat_transfer = 0' 'vapour_transfer = 0' >case.ini
    weather 2 'direct = diffuse = 0; rain = hour == 5; wind = 3; bearing = 120' >year.epw
    morph-wall case.ini --json >rain.json
    assert_near "$(jq .left.rain rain.json)" "$(jq -n '2 * 0.2 * 3 * 0.5')" 1e-3
    # On 1 January the sun is 23.0 degrees south; at 11:30 it is 8.4 degrees before the meridian.
    weather 2 'diffuse = rain = 0; direct = n == 12 ? 100 : 0' >year.epw
    morph-wall case.ini --json -q >sun.json
    assert_contains "$(jq .warnings sun.json)" 'it never rains'
    assert_near "$(jq .left.energy_in sun.json)" "$(jq -n '(1 | atan / 45) as $d | 3600 * (5 + 100 *
        ((50 * $d | sin) * (23 * $d | cos) * (8.4 * $d | cos) + (50 * $d | cos) * (23 * $d | sin)))')" 2e-3
    weather 2 'if (n == 30) celsius = 99.9' >year.epw
    assert_fails 1 'line 38: the dry bulb temperature' morph-wall case.ini
    weather 2 | sed 20d >year.epw
    assert_fails 1 'line 20: time skips' morph-wall case.ini
}

# In the steady state the temperature falls by 400 K/m, which 5 mm of doubt turns into 2 K.
test_sensors_get_the_uncertainty_of_their_reading_and_position() {
    board 'type = fixed' 'temperature = 20 degC' 'vapour_pressure = 0' >case.ini
    printf '%s\n' 'time [d],x [mm],temperature [degC],relative_humidity' 2,25,13, 2,25,11,0.5 >sensors.csv
    morph-wall case.ini --set sensors.file=sensors.csv --set initial.relative_humidity=0 \
        --set right.type=fixed --set right.temperature=0degC --set right.relative_humidity=0 \
        --comparison comparison.csv --json >result.json
    assert_json result.json '.sensors.temperature.within_uncertainty == 0.5'
    assert_near "$(jq .sensors.temperature.rms_difference result.json)" "$(jq -n '5 | sqrt')" 1e-3
    assert_near "$(awk -F, 'NR == 2 { print $6 - $4 }' comparison.csv)" "$(jq -n '4.09 | sqrt')" 1e-3
}

test_a_loggers_headings_units_and_dates_give_the_same_comparison() {
    board 'type = fixed' 'climate = climate.csv' '[sensors]' 'file = sensors.csv' >case.ini
    climate >climate.csv
    printf '%s\n' 'time [h],x,temperature,relative_humidity' 0,0.01,293.15,0.5 13,0.01,283.15,0.6 >sensors.csv
    morph-wall case.ini --comparison plain.csv >/dev/null
    # Clocks go forward in the night.
    printf '%s\n' 'Timestamp,T [°F],RH [%]' 2024-03-30T18:00+01:00,68,50 \
        2024-03-31T07:00+02:00,50.9,80 2024-04-01T17:00Z,59,60 >climate.csv
    printf '%s\n' 'Date,Time,Depth (mm),Temp (℃),RH [%],battery' '3/30/2024,6:00 PM,10,20,50,3' \
        '3/31/2024,7:00 AM,10,10,60,3' >sensors.csv
    morph-wall case.ini --set sensors.temperature_uncertainty=0.3degC --comparison saved.csv >/dev/null 2>log
    cmp plain.csv saved.csv
    assert_contains "$(cat log)" "'battery' is not used"
    printf '%s\n' time,x,temperature 45381.75,0.01,290 45382.25,0.01,290 >sensors.csv
    assert_contains "$(morph-wall case.ini --json 2>&1)" "look like a spreadsheet's dates"
}

# The weather's temperature counts the days. Its year has no 29 February, but the logger's has.
test_dated_readings_and_climates_meet_the_weather_of_their_date() {
    board 'type = fixed' 'climate = inside.csv' | sed 's/type = sealed/type = fixed\nclimate = year.epw/' >case.ini
    weather 62 'celsius = (n - 1368) / 10' | sed '9,1376d' >year.epw
    printf '%s\n' 'time,temperature [degC],relative_humidity' 2023-12-31,0,0.5 2024-02-27,5,0.5 \
        2024-03-03,9,0.5 >inside.csv
    printf '%s\n' time,x,temperature '2024-03-01 13:00+01:00,0.05,280' >sensors.csv
    morph-wall -q case.ini --set run.duration=3d --set sensors.file=sensors.csv --comparison c.csv >probes.csv
    assert_near "$(cell c.csv temperature 216000)" 279.15 1e-9
    assert_near "$(cell probes.csv temperature 86400 0)" 279.15 1e-9
    sed -i 's/03-01/02-29/' sensors.csv
    assert_fails 1 'has no 29 February' morph-wall case.ini --set sensors.file=sensors.csv
    sed -i '2d; s/02-27/02-28/' inside.csv
    assert_fails 1 'the start of the weather file' morph-wall case.ini
}

test_weather_files_as_other_programs_save_them_give_the_same_result() {
    board 'climate = year.epw' 'azimuth = 180' 'driving_rain = 0.2' 'absorptance = 1' \
        'emissivity = 0.9' 'heat_transfer = 9' 'vapour_transfer = 0' '[layer]' 'cells = 3' >case.ini
    weather 2 'rain = hour > 3 && hour < 10' >plain.epw
    cp plain.epw year.epw
    morph-wall -q case.ini >plain.csv
    local change
    # The last two sum the rain over six hours, in place of the hourly records and beside them.
    for change in '1s/$/,7/' '1s/$/,Europe\/Paris/' '1s/Generated/Town, Airport/' \
        '6s/$/,see the data periods below/' 's/[^,]*/"&"/g' 's/$/,,,\r/' \
        'y/,./;,/; 1i sep=;' 's/,1\.0,1$/,999,99/; /^2001,1,.,9,/s/999,99$/6,6/' \
        '/^2001,1,.,9,/s/1\.0,1$/6,6/'; do
        sed "$change" plain.epw >year.epw
        morph-wall -q case.ini | cmp - plain.csv
    done
}

test_rain_may_be_a_depth_of_water() {
    board 'temperature = 20 degC' 'relative_humidity = 0.5' 'heat_transfer = 9 W/m2K' \
        'vapour_transfer = 0' 'rain = 0.25 mm/h' >case.ini
    assert_near "$(morph-wall case.ini --json | number .left.rain)" 12 1e-6
}

test_the_pipeline_carries_computed_properties_into_the_wall() {
    local sample='morph-shapes cylinders --size 16 --direction 1,0,0 --porosity 0.9 --blur 0.5 --voxel 4um'
    make -s -f "$ROOT/pipelines/wall.mk" OUT=out SAMPLE="$sample" WALL='--set layer.cells=8' >/dev/null
    assert_contains "$(cat out/report.html)" 'generated, not measured'
    local mobility
    mobility=$(jq '.permeability.z / 1.8e-5 / 0.16' out/flow.json)
    assert_near "$(cell out/probes.csv air_velocity 1209600 0.08)" "$(jq -n "-5 * $mobility")" 0.02
}

test_the_pipeline_reports_a_users_case_and_sensors() {
    board 'type = fixed' 'climate = climate.csv' >'my case.ini'
    climate >climate.csv
    printf '%s\n' time,x,temperature,relative_humidity 0,0.01,293,0.5 3600,0.01,293,0.5 >sensors.csv
    make -s -f "$ROOT/pipelines/wall.mk" OUT=out CASE_FILE='my case.ini' SENSORS=sensors.csv >/dev/null
    assert_contains "$(cat out/report.html)" 'readings and their uncertainty'
    sed -i 's/^48,15/48,16/' climate.csv
    make -s -f "$ROOT/pipelines/wall.mk" OUT=out CASE_FILE='my case.ini' >/dev/null
    assert_near "$(cell out/probes.csv temperature 172800 0)" 289.15 1e-9
}

run_tests
