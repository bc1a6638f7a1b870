#!/usr/bin/env bash
# The preparation of scans, and folders of them: pipelines/scans.mk.
# shellcheck disable=SC2016 # Make expands these
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"

write_pipeline() {
    cat >toy.mk <<'MAKE'
include scans.mk
$(OUT)/summary.csv: $(SCAN_REPORTS)
	$(call run,morph-stats --columns folder,labels.0.fraction $(^:report.html=info.json) -o $@)
REPORT = $(if $(SCAN_FOLDERS),--table $(OUT)/summary.csv $(SCAN_LINKS),--result $(OUT)/info.json)
MAKE
}

toy() { make -I "$ROOT/pipelines" -f toy.mk OUT=out "$@"; }

# layers POROSITY FILE [OPTION...]
layers() { morph-shapes layers --size 20 --porosity "$1" -o "$2" "${@:3}"; }

test_a_scan_is_cropped_binned_and_segmented() {
    write_pipeline
    layers 0.5 slices/ --noise 0.05
    toy -s SCAN=slices VOXEL='2 um' CROP=:,0:8,0:12 BINNING=2 FILTER='--median 1' THRESHOLD=li
    assert_json out/info.json '.size == [10, 4, 6] and .voxel_size[0] == 4e-6'
    assert_json out/info.json '.commands[-2] | test("--method li")'
}

test_each_scan_in_a_folder_gets_a_study_that_reruns_alone() {
    write_pipeline
    local odd=$'my scans/<i>"b\'s" $x.tif'
    mkdir "my scans"
    layers 0.2 "my scans/a.tif"
    layers 0.4 "my scans/a.nhdr"
    layers 0.6 "$odd" --noise 0.05
    echo notes >"my scans/notes.txt"
    toy -j2 SCAN="my scans" >/dev/null
    assert_equal "$(cut -d , -f 2 out/summary.csv | xargs)" "labels.0.fraction 0.4 0.2 0.6"
    toy -q SCAN="my scans"

    layers 0.8 "$odd"
    rm "my scans/a.tif"
    assert_equal "$(toy SCAN="my scans" | grep -c '^morph-info')" 1
    assert_equal "$(cat out/summary.csv)" $'folder,labels.0.fraction\na,0.4\n_i__b_s___x,0.8'

    truncate -s 100 "my scans/a.raw"
    assert_fails 2 "my scans/a." toy SCAN="my scans"
    [[ ! -e out/report.html ]] || fail "the old report is still there"
}

test_a_folder_that_reads_as_one_volume_is_one_scan() {
    write_pipeline
    mkdir ge
    layers 0.5 ge/part.raw
    mv ge/part.raw ge/part.vol
    rm ge/part.nhdr
    printf '%s\n' Volume_Size{X,Y,Z}=20 VoxelSizeRec=0.007 >ge/part.pcr
    toy -s SCAN=ge
    assert_json out/info.json '.size == [20, 20, 20] and .voxel_size[0] == 7e-6'
}

test_a_folder_without_scans_is_refused() {
    write_pipeline
    mkdir empty
    assert_fails 2 "empty: holds no scans" toy SCAN=empty
    assert_fails 2 "absent.tif: there is no such file" toy SCAN=absent.tif
}

run_tests
