#!/usr/bin/env bash
# The preparation of scans, and folders of them: pipelines/scans.mk.
# shellcheck disable=SC2016 # Make expands these
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"
# shellcheck source=tests/harness/mockups.bash
source "$ROOT/tests/harness/mockups.bash"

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

test_a_scan_is_studied_again_when_its_header_changes() {
    write_pipeline
    layers 0.5 s.raw --voxel 1um
    toy -s SCAN=s.raw
    toy -q SCAN=s.raw
    sed -i 's/^\(spac.*\)0\.001\(.*\)0\.001\(.*\)0\.001/\10.003\20.003\30.003/' s.nhdr
    toy -s SCAN=s.raw
    assert_json out/info.json '.voxel_size[0] == 3e-6'
}

test_a_pattern_stands_for_slices_or_for_scans() {
    write_pipeline
    layers 0.5 slices/
    toy -s SCAN='slices/slice_000?.tif'
    assert_json out/info.json '.size == [20, 20, 10]'
    toy -q SCAN='slices/slice_000?.tif'
    rm slices/slice_0009.tif
    toy -s SCAN='slices/slice_000?.tif'
    assert_json out/info.json '.size == [20, 20, 9]'
    layers 0.2 grey_1.tif && layers 0.4 grey_2.tif && layers 0.6 other.tif
    toy -s SCAN='grey_*.tif'
    assert_equal "$(tail -n +2 out/summary.csv)" $'grey_1,0.2\ngrey_2,0.4'
    assert_fails 2 'holds no scans' toy SCAN='none_*.tif'
}

test_names_with_dashes_accents_and_digits_are_kept() {
    write_pipeline
    mkdir ./-all
    layers 0.2 ./-a.tif && layers 0.2 ./-all/Grès.tif && layers 0.4 ./-all/1.10.tif
    toy -s SCAN=-a.tif
    assert_json out/info.json '.labels["0"].fraction == 0.2'
    toy -s SCAN=-all
    assert_equal "$(tail -n +2 out/summary.csv)" $'1.10,0.4\nGrès,0.2'
    assert_contains "$(cat out/report.html)" '<td>1.10</td>'
    assert_contains "$(cat out/report.html)" '>Grès</a>'
    assert_empty "$(find . -maxdepth 1 -type l)"
}

test_stores_and_dicom_folders_are_one_scan_each() {
    write_pipeline
    mkdir -p all/ct
    layers 0.2 all/a.zarr
    local z scan
    for z in 1 2; do
        { dicom_meta .1 && dicom_text 0020 0013 IS "$z " && dicom_image 2 2 1 && dicom_pixels 4 &&
            hex 00010101; } >"all/ct/IM$z"
    done
    for scan in a.zarr/:0.2 a.zarr/0:0.2 ct:0.25; do
        toy -s VOXEL=1um SCAN="all/${scan%:*}" 2>log
        assert_json out/info.json ".labels[\"0\"].fraction == ${scan#*:}"
    done
    layers 0.4 all/b.h5 || skip 'built without HDF5'
    toy -s VOXEL=1um SCAN=all 2>log
    assert_equal "$(tail -n +2 out/summary.csv)" $'a,0.2\nb,0.4\nct,0.25'
    toy -s SCAN=all/b.h5 DATASET=volume
    assert_json out/info.json '.labels["0"].fraction == 0.4'
    assert_fails 2 volume toy -s SCAN=all/b.h5 DATASET='no such'
}

run_tests
