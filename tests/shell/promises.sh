#!/usr/bin/env bash
# The two promises: what was written against a release keeps working, and what was stored with it
# still opens. Each test runs for each folder that tests/releases/record has made.
# shellcheck source=tests/harness/install.bash
source "$(dirname "$0")/../harness/install.bash"
# shellcheck source=tests/releases/listings.bash
source "$ROOT/tests/releases/listings.bash"
export OMP_NUM_THREADS=1

unpack() { tar -xzf "$release/stored.tar.gz"; }

# assert_kept THEN NOW: the file NOW has every line of the file THEN.
assert_kept() {
    [[ -s $1 ]] || fail "$1 is empty"
    local lost
    lost=$(awk 'FILENAME == ARGV[1] { kept[$0]; next } !($0 in kept)' "$2" "$1")
    [[ -z $lost ]] || fail "lost since ${release##*/}:"$'\n'"$lost"
}

# assert_values_kept THEN NOW TOLERANCE: the same for the lines of list_values.
assert_values_kept() {
    [[ -s $1 ]] || fail "$1 is empty"
    awk -v tolerance="$3" '
        function numeric(text) { return text ~ /^-?[0-9.]+(e[-+]?[0-9]+)?$/ }
        { place = $1; value = substr($0, length(place) + 2) }
        FILENAME == ARGV[1] { now[place] = value; next }
        place in now && now[place] "" == value { next }
        numeric(now[place]) && numeric(value) && (now[place] - value) ^ 2 <= (tolerance * value) ^ 2 { next }
        { print "    " place " was " value ", and is " now[place]; failed = 1 }
        END { exit failed }' "$2" "$1"
}

# The two parts of an NRRD file.
header_of() { sed '/^$/Q' "$1"; }
voxels_of() { LC_ALL=C sed '1,/^$/d' "$1"; }

test_stored_volumes_open_with_their_voxels_voxel_size_phases_and_history() {
    unpack
    local kind file
    for kind in volumes/*.tif; do
        kind=${kind%.tif}
        header_of "$kind.nrrd" >header
        grep -E '^(type|sizes):' header >header.npy
        voxels_of "$kind.nrrd" >voxels
        [[ -s voxels ]]
        for file in "$kind".*; do
            morph-convert -q "$file" >opened
            voxels_of opened | cmp - voxels || fail "$file has other voxels"
            assert_kept "header$([[ $file != *.npy ]] || echo .npy)" <(header_of opened) || fail "in $file"
        done
    done
}

test_stored_results_and_case_files_give_the_same_values() {
    unpack
    mkdir now
    (cd now && bash ../jobs/readings.sh)
    (cd readings && list_values ./*) >before
    (cd now && list_values ./*) >after
    # A case is solved anew, in steps that the solver may choose otherwise.
    grep -v '^./case-' before >copied
    grep '^./case-' before >solved
    assert_values_kept copied after 2e-5
    assert_values_kept solved after 1e-3
}

test_stored_results_go_into_a_report() {
    unpack
    morph-report --result results/flow.json --key permeability --plot results/sizes.csv --x diameter \
        --y fraction results/* -o report.html
    local file page
    page=$(cat report.html)
    for file in results/*; do
        [[ $page == *"<h3>$file</h3>"* ]] || fail "$file is not on the page"
    done
    assert_contains "$page" "<i>x</i> $(jq '.permeability.x * 1e10' results/flow.json | xargs printf %.3f)×10<sup>−10</sup>"
    assert_contains "$page" "$(jq -r '.commands[-1]' results/gas.json)"
    assert_contains "$page" "$(grep '^permeability ' results/flow.txt)"
}

figures_of() {
    list_values "$1" | sed 's/^[^:]*://' |
        grep -E '^((sweep.)?permeability|effective|mean |uptake|slices.mean)'
}

test_stored_checkpoints_resume_to_the_value_of_the_release() {
    unpack
    local name command status
    while read -r name command; do
        figures_of "marches/$name.json" >expected
        # A march that began afresh would stop at step 100.
        bash -c "$command -q --checkpoint marches/$name.finished --max-iterations 100 -o finished.json" </dev/null
        assert_values_kept expected <(figures_of finished.json) 1e-6
        status=0
        bash -c "$command -q --checkpoint marches/$name.stopped --max-iterations 100 -o stopped.json" \
            </dev/null 2>log || status=$?
        ((status == 3)) || fail "$name gave status $status: $(cat log)"
        assert_json stopped.json '(.iterations // .steps) >= 200'
        bash -c "$command -q --checkpoint marches/$name.stopped -o resumed.json" </dev/null
        # Both the release and this march may be 1e-3 off.
        assert_values_kept expected <(figures_of resumed.json) 2e-3
    done < <(grep '^[a-z]' jobs/marches.txt)
    [[ -s resumed.json ]]
}

test_every_tool_has_its_options_and_their_choices() {
    list_options "$MORPH_BUILD/bin" >options
    assert_kept "$release/options.txt" options
}

test_every_key_unit_and_column_is_still_written() {
    need_plain_build
    unpack
    mkdir now
    (cd now && bash ../jobs/results.sh)
    (cd results && list_keys ./*) >before
    (cd now && list_keys ./*) >after
    assert_kept before after
}

test_the_pipelines_have_their_files_and_variables() {
    list_pipelines "$ROOT/pipelines" >pipelines
    assert_kept "$release/pipelines.txt" pipelines
}

# compile ARGUMENT...: FOLLOWS puts a 1 into fields of any type.
compile() {
    local same=0
    [[ $(soname_of "$ROOT") != "$(cat "$release/soname.txt")" ]] || same=1
    cc -std=c11 -w -Wno-int-conversion -DSAME_SONAME=$same -iquote "$ROOT/tests/releases" "$@"
}

test_each_header_alone_declares_what_it_did() {
    need_plain_build
    awk -f "$ROOT/tests/releases/programs.awk" "$release/declarations.txt"
    compile -I"$ROOT" -fsyntax-only alone-*.c
}

test_a_header_that_breaks_with_the_release_is_caught() {
    need_plain_build
    local header=libmorph/formats/reader.h
    grep "^$header " "$release/declarations.txt" | awk -f "$ROOT/tests/releases/programs.awk"
    cc -I"$ROOT" -c "$ROOT/tests/releases/checks.c"
    mkdir -p "${header%/*}"
    with_edit() {
        sed -E "$1" "$ROOT/$header" >"$header"
        compile -I. -I"$ROOT" all.c checks.o -Wl,--unresolved-symbols=ignore-all -no-pie -o edited && ./edited
    }
    with_edit ''
    assert_fails 1 "morph_volume_read" with_edit 's/morph_volume_read\(/morph_volume_load(/'
    assert_fails 1 "morph_reader_warning has another type" with_edit 's/int index/long index/'
    assert_fails 1 "is no macro" with_edit 's/_READER_H/_READING_H/'
    assert_fails 1 "no longer follows" with_edit 's/^ *(bool as_slices)/bool added; \1/'
}

test_a_program_builds_in_the_checkout_and_against_an_installation() {
    need_plain_build
    awk -f "$ROOT/tests/releases/programs.awk" "$release/declarations.txt"
    cc -I"$ROOT" -c "$ROOT/tests/releases/checks.c"
    copy_checkout checkout
    make -sC checkout install PREFIX="$PWD/prefix" >/dev/null
    rm -rf checkout
    local flags libraries build=$MORPH_BUILD
    use_only "$PWD/prefix"
    read -ra libraries < <(pkg-config --static --libs morphkit | sed 's/ -lmorph / /')
    compile -I"$ROOT" all.c checks.o "$build/lib/libmorph.a" "${libraries[@]}" -o static
    ./static
    read -ra flags < <(pkg-config --cflags --libs morphkit)
    compile all.c checks.o "${flags[@]}" -o shared
    ./shared
    sed -i '1i #include <morphkit.h>
            /^#include </d' all.c
    compile -fsyntax-only all.c "${flags[@]}"
    list_pipelines "$(pkg-config --variable=pipelines morphkit)" >pipelines
    assert_kept "$release/pipelines.txt" pipelines
}

for release in "$ROOT"/tests/releases/*/stored.tar.gz; do
    release=${release%/*}
    run_tests
done
