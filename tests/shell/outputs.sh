#!/usr/bin/env bash
# No output replaces an input or another output, and an ending tells the truth: tools/cli/files.h.
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"
# shellcheck source=tests/harness/mockups.bash
source "$ROOT/tests/harness/mockups.bash"

scan() { morph-shapes -q layers --size 8 --porosity "${2:-0.5}" --voxel 1um -o "$1"; }

contents() { find . -type f -exec cksum {} + | sort; }

# refused PART COMMAND...: with status 2, and every file stays as it was.
refused() {
    local before
    before=$(contents)
    assert_fails 2 "$@"
    assert_equal "$(contents)" "$before"
}

# The options that name a file and write none. Any other must be marked as an output.
reading=' --mask --grey-walls --variant morph-budget--size --outline --deform '

# writing_options TOOL
writing_options() {
    local option
    for option in $("$1" --help | sed -nE 's/^ +(-., )?(--[a-z-]+) (FILE|FOLDER)\b.*/\2/p'); do
        [[ $reading == *" $option "* || $reading == *" $1$option "* ||
            ($1 == morph-report && $option != --output) ]] || echo "$option"
    done
}

test_no_option_of_any_tool_writes_over_the_input_or_another_output() {
    scan scan.nrrd
    cp scan.nrrd copy
    ln -s scan.nrrd link.nrrd
    local tool option count=0
    for tool in "$ROOT"/tools/*.c; do
        tool=$(basename "$tool" .c)
        for option in $(writing_options "$tool"); do
            count=$((count + 1))
            [[ $tool == morph-grf ]] ||
                assert_fails 2 'overwrite the input scan.nrrd' "$tool" scan.nrrd "$option" link.nrrd
            [[ $option == --output ]] ||
                assert_fails 2 'two outputs' "$tool" scan.nrrd "$option" new.nrrd -o ./new.nrrd
            [[ $option == --checkpoint ]] ||
                assert_fails 2 '' "$tool" "$option" new.pdf <scan.nrrd
        done
    done
    assert_between "$count" 55 200
    cmp scan.nrrd copy
    assert_equal "$(ls -A)" $'copy\nlink.nrrd\nscan.nrrd'
}

test_an_input_is_known_under_any_name() {
    scan scan.tif && scan mask.nrrd && cp scan.tif bare
    ln bare hard && ln -s . here
    refused 'overwrite the input scan.tif' lbm-flow scan.tif -o scan.tif
    refused 'through here/bare' morph-porosity bare -o here/bare
    refused 'through hard' morph-porosity bare -o hard
    # shellcheck disable=SC2094
    refused 'standard input' morph-porosity -o bare <bare
    refused 'overwrite the input' bash -c 'morph-porosity bare >>bare'
    refused 'overwrite the input' bash -c 'morph-porosity bare -o /dev/fd/3 3>>hard'
    refused 'the input mask.nrrd' morph-convert scan.tif --mask mask.nrrd -o mask.nrrd
    refused 'the input mask.nrrd' lbm-flow scan.tif --grey-walls mask.nrrd --wall-level 0.5 --field mask.nrrd
    morph-view scan.tif -o a.png
    refused 'the input a.png' morph-view a.png -o a.png
    cp mask.nrrd f_y.nrrd && cp mask.nrrd t2.nrrd
    refused 'the input f_y.nrrd' lbm-diffuse f_y.nrrd --field 'f_{axis}.nrrd'
    refused 'the input t2.nrrd' lbm-diffuse t2.nrrd --axis x --time 3 --snapshots 1,2 --field 't{time}.nrrd'
}

test_the_files_behind_an_input_are_inputs_too() {
    scan s.nhdr && scan slices/ && scan store.zarr
    sed 's/s\.raw/voxels/' s.nhdr >other.nhdr && cp s.raw voxels
    refused 'the input voxels' morph-porosity other.nhdr -o voxels
    refused 'the input s.raw' morph-granulometry s.raw --map s.nhdr
    refused 'slice_0005.tif' morph-convert slices -o slices/slice_0005.tif
    refused 'slice_0005.tif' morph-convert 'slices/*.tif' -o slices/slice_0005.tif
    refused 'overwrite the input' morph-convert slices/slice_0001.tif -o slices/
    refused 'overwrite the input' morph-convert 'slices/*[0-3].tif' -o slices/
    refused 'overwrite the input' morph-granulometry slices --map slices
    refused 'into the input' morph-porosity store.zarr/0 -o store.zarr/.zattrs
    refused 'overwrite the input' morph-convert store.zarr/0 -o store.zarr
    refused 'overwrite the input' morph-convert store.zarr -o store.zarr/
    mkdir ct && { head_dicom 2 2 1 && hex 00010101; } >ct/IM1
    refused 'the input ct/IM1' morph-porosity ct -o ct/IM1
    assert_equal "$(morph-info --files s.raw | sort)" $'s.nhdr\ns.raw'
    morph-info "$PWD/store.zarr" >info.txt
    # A result may lie beside the slices, and be written again.
    morph-porosity slices -o slices/result.json
    morph-porosity slices -o slices/result.json
}

test_the_files_that_cases_and_options_name_are_inputs_too() {
    printf '%s\n' 'time,x,temperature' 0,0,290 | tee sensors.csv >climate.csv
    printf '%s\n' "include = $ROOT/pipelines/wall/en15026.ini" >base
    printf '%s\n' 'include = base' '[sensors]' 'file = sensors.csv' >wall.ini
    refused 'the input sensors.csv' morph-wall wall.ini --comparison sensors.csv
    refused 'the input climate.csv' morph-wall wall.ini --set left.climate=climate.csv -o climate.csv
    refused 'the input base' morph-wall wall.ini --history base
    scan scan.nrrd && morph-elastic -q --phase pore=1,0.3 --phase solid=2,0.3 scan.nrrd -o a.json && cp a.json page
    refused 'the input a.json' morph-elastic scan.nrrd --phase solid=@a.json -o a.json
    refused 'the input page' morph-report --result page -o page
    refused 'the input a.json' morph-stats a.json -o a.json
}

test_two_outputs_never_share_a_file() {
    scan scan.nrrd
    ln -s t.csv link.csv
    refused 'two outputs' morph-measure scan.nrrd --correlation t.csv --clusters link.csv
    refused 'two outputs' lbm-flow scan.nrrd --field f.nhdr --pressure f.mhd
    refused 'two outputs' lbm-flow scan.nrrd --field 'f{axis}.nrrd' --pressure fx.nrrd
    refused 'two outputs' lbm-flow scan.nrrd --field f/ --pressure f
    refused 'two outputs' lbm-flow scan.nrrd --field -
    : >t.csv
    refused 'two outputs' bash -c 'morph-measure scan.nrrd --clusters t.csv >t.csv'
    morph-measure -q scan.nrrd --correlation /dev/null --clusters /dev/null -o /dev/null
}

test_a_volume_may_replace_the_one_it_was_made_from() {
    local name
    for name in a.nrrd a.tif a.nhdr b.raw slices/; do
        scan "$name"
        morph-crop --box :4,:,: "$name" -o "./$name"
        assert_equal "$(morph-info --json "$name" | jq -c .size)" '[4,8,8]'
    done
    # shellcheck disable=SC2094
    morph-crop --box :2,:,: -o a.nrrd <a.nrrd
    assert_equal "$(morph-info --json a.nrrd | jq -c .size)" '[2,8,8]'
    ln -s a.nhdr link.nhdr
    refused 'overwrite the input' morph-convert a.nhdr -o link.nhdr
    refused 'overwrite the input' morph-convert --channel 1 a.tif -o a.tif
}

test_a_march_resumes_from_the_checkpoint_that_it_writes_beside_its_input() {
    scan scan.zarr
    lbm-diffuse -q --axis y --checkpoint . scan.zarr -o first.json
    lbm-diffuse -q --axis y --checkpoint . scan.zarr -o second.json
    assert_equal "$(jq .effective.y second.json)" "$(jq .effective.y first.json)"
    refused 'into the input' lbm-diffuse --checkpoint scan.zarr/saved scan.zarr
    refused 'end the name in' lbm-diffuse --checkpoint . scan.zarr -o march-1.checkpoint
}

test_an_ending_gets_its_format_or_a_refusal() {
    scan scan.nrrd 0.25
    morph-porosity scan.nrrd -o p.csv
    assert_equal "$(morph-stats --columns file,porosity p.csv)" $'file,porosity\nscan.nrrd,0.25'
    morph-porosity scan.nrrd -o p.txt && morph-porosity scan.nrrd | cmp - p.txt
    morph-porosity --profile x scan.nrrd -o profile.json
    assert_json profile.json '.profile_axis == "x"'
    refused 'end the name in .json' morph-porosity --json scan.nrrd -o q.CSV
    refused 'end the name in .csv' morph-absorb --thickness 4cm --resistivity 2e4 -o x.json
    refused 'end the name in .html' morph-report p.csv -o s.pdf
    refused 'end the name in .csv' morph-granulometry scan.nrrd --table t.xlsx
    refused 'end the name in .csv' morph-stats p.csv -o t.tsv
    refused 'takes the result' morph-segment --compare scan.nrrd -o t.tif
}

test_a_descriptor_is_written_as_it_is_open() {
    scan scan.nrrd
    morph-measure -q scan.nrrd --clusters table.csv >/dev/null
    ln -s /dev/stderr link
    local name
    for name in /dev/stderr /dev/fd/2 /proc/self/fd/3 link; do
        echo earlier >log
        morph-measure -q scan.nrrd --clusters "$name" >/dev/null 2>>log 3>>log
        cat <(echo earlier) table.csv | cmp - log
    done
    morph-convert scan.nrrd -o /dev/fd/3 3>stream
    morph-convert scan.nrrd | cmp - stream
    assert_fails 1 'cannot write' morph-porosity scan.nrrd -o /dev/fd/9
}

test_a_link_to_a_header_stands_for_its_pair() {
    mkdir far
    local ending
    for ending in nhdr mhd raw; do
        scan "far/$ending.$ending"
        ln -s "far/$ending.$ending" "to-$ending.$ending"
        scan "to-$ending.$ending" 0.25
        assert_equal "$(morph-porosity --json "far/$ending.$ending" | jq .porosity)" 0.25
        [[ $ending == raw ]] || assert_equal "$(morph-porosity --json "to-$ending.$ending" | jq .porosity)" 0.25
    done
    ln -s far/new.nrrd link.nrrd && scan link.nrrd
    [[ -s far/new.nrrd ]]
    assert_empty "$(find . -maxdepth 1 -type f)"
}

# The first writer is held up between its two renames, while the second comes to its own.
test_files_are_synced_and_two_writers_leave_one_whole_pair() {
    need_plain_build
    strace -o /dev/null true 2>/dev/null || skip 'strace cannot run'
    local renames='?rename,?renameat,renameat2' name
    scan s.raw
    strace -o /dev/null -e trace="$renames" -e inject="$renames":delay_exit=500000:when=1 \
        morph-shapes -q layers --size 4 --porosity 0.25 -o s.raw &
    while (($(stat -c %s s.raw) != 64)) && kill -0 $! 2>/dev/null; do sleep 0.01; done
    scan s.raw 0.75
    wait $!
    assert_equal "$(morph-porosity --json s.nhdr | jq .porosity)" 0.75
    for name in a.nrrd a.zarr; do
        strace -o calls -e trace="fsync,$renames" morph-convert s.nhdr -o "$name"
        assert_equal "$(grep -oE '^(fsync|rename)' calls | uniq | xargs)" 'fsync rename'
    done
}

# A side of prime length makes FFTW allocate most.
test_a_transform_that_finds_no_memory_is_refused() {
    need_plain_build
    local limit status statuses=
    for limit in $(seq 24000 4000 88000) 200000; do
        status=0
        (ulimit -v "$limit" && exec morph-grf -q --threads 1 --size 200003x1 --length 3 --porosity 0.5) \
            >/dev/null 2>log || status=$?
        ((status != 1)) || assert_contains "$(cat log)" memory
        ((status == 127)) || statuses+=$status # too little to load the libraries
    done
    [[ $statuses =~ ^1+0+$ ]] || fail "the statuses were $statuses"
}

run_tests
