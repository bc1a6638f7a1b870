#!/usr/bin/env bash
# The files of scanners and portals: public samples, pipes, and damaged or hostile ones.
# shellcheck source=tests/harness/shell.bash
source "$(dirname "$0")/../harness/shell.bash"
# shellcheck source=tests/harness/mockups.bash
source "$ROOT/tests/harness/mockups.bash"

# The columns that are checked, between tabs. Only the voxel size may hold a comma among them.
expected_rows() {
    tr -d '\r' <"$MORPH_DATA/scanners/expected.csv" | tail -n +2 |
        jq -Rr '[scan("(?:^|,)(\"[^\"]*\"|[^,]*)")[0] | ltrimstr("\"")] | [.[0], .[4:10][], .[11]] | @tsv'
}

# check_voxel 'EDGE... UNIT': a size without a unit stays unknown, and a warning gives it.
check_voxel() {
    local words metres axis
    read -ra words <<<"$1"
    case $1 in
    *' mm' | *' millimeter' | *' unknown') metres=1e-3 ;;
    *' um') metres=1e-6 ;;
    *' angstrom') metres=1e-10 ;;
    *)
        assert_json info.json '.voxel_size == null'
        [[ $1 == none || $1 == '1 1 1 '* ]] ||
            assert_contains "$(<warnings)" "${words[0]}x${words[1]}x${words[2]}"
        return
        ;;
    esac
    for axis in 0 1 2; do
        assert_near "$(number ".voxel_size[$axis] / $metres" info.json)" \
            "${words[${#words[@]} > 2 ? axis : 0]}" 1e-6
    done
}

check_sample() {
    local file=$1 size=$2 type=${3/float/f} notes=$8
    type=${type/uint/u}
    morph-info --json "$MORPH_DATA/scanners/$file" >info.json 2>warnings || fail "$(<warnings)"
    assert_json info.json ".size == [${size// /,}] and .type == \"${type/int/i}\""
    assert_near "$(number .min info.json)" "$5" 1e-7
    assert_near "$(number .max info.json)" "$6" 1e-7
    assert_near "$(number .mean info.json)" "$7" 1e-7
    check_voxel "$4"
    [[ $notes != *projections* ]] || assert_contains "$(<warnings)" 'not a reconstruction'
}

test_every_public_sample_gives_its_row() {
    need_data scanners/expected.csv
    local row rows=0
    while IFS=$'\t' read -ra row; do
        (check_sample "${row[@]}") 2> >(sed "s|^ *|    ${row[0]}: |" >&2) || echo "    ${row[0]} is wrong" | tee -a wrong >&2
        rows=$((rows + 1))
    done < <(expected_rows)
    [[ ! -e wrong ]] || fail "$(wc -l <wrong) rows are wrong"
    assert_equal $rows $(($(grep -c . "$MORPH_DATA/scanners/expected.csv") - 1))
}

# mockup FORMAT NX NY NZ: up to the voxels.
mockup() {
    "head_$1" "${@:2}"
    [[ $1 != vti ]] || little 8 $(($2 * $3 * $4))
}
FORMATS=(dicom nifti mrc amira vtk vti)

test_each_format_is_read_from_a_pipe_and_from_gzip_and_the_pipe_is_drained() {
    local format
    seq 100000 149999 >voxels
    morph-crop --raw 70x50x100:u8 --box :,:,1:3 voxels -o expected.npy
    for format in "${FORMATS[@]}"; do
        { mockup "$format" 70 50 100 && cat voxels; } >file
        morph-crop -q --box :,:,1:3 file -o file.npy
        tail -c +1 file | morph-crop -q --box :,:,1:3 -o pipe.npy
        gzip -1 <file | morph-crop -q --box :,:,1:3 -o gzip.npy
        cat {file,pipe,gzip}.npy | cmp - <(cat expected.npy{,,})
        { cat file && echo; } | morph-crop -q --box :,:,99: -o last.npy
        head -c -9 file >short
        assert_fails 1 'cut off' morph-info short
        assert_fails 1 'cut off' morph-info <(cat short)
    done
}

# refused PART FILE: within 1 GB, and before the processor time that ends a loop or a bomb.
refused() { (ulimit -v "${memory:-1000000}" -t 20 && assert_fails 1 "$1" morph-info --threads 1 "$2"); }

test_absurd_sizes_are_refused_at_once() {
    need_plain_build
    local format size
    for format in "${FORMATS[@]}"; do
        for size in '32000 32000 32000' '2000 2000 1000' '32000 32000 1'; do
            # shellcheck disable=SC2086 # three words
            { mockup "$format" $size && echo voxels; } | tee file | gzip >file.gz
            refused '; ' file
            refused '; ' file.gz
        done
    done
    head_bmp 1000000 1000000 8 1 >file
    refused 'GB of memory' file
    head_bmp 20000 20000 8 0 >file
    refused 'cut off' file
    { head_vti 1000 1000 1000 vtkZLibDataCompressor && little 8 1 1000000000 0 9; } >file
    refused 'GB of memory' file
    { head_vti 1000 1000 1000 vtkZLibDataCompressor && little 8 1000000000 1 0 9; } >file
    refused 'GB of memory' file
    printf '%s\n' '[VolumeData]' Volume_Size{X,Y,Z}=999999 >file.pcr
    cp file file.vol
    refused limit file.pcr
}

test_a_bomb_after_a_small_header_is_not_unpacked_to_its_end() {
    need_plain_build
    local format
    # 100 GB of zeros, as gzip members within gzip.
    zeros 10000000 | gzip -9 >member
    cat member{,,,,,,,,,}{,,,,,,,,,} | gzip >members
    cat members{,,,,,,,,,}{,,,,,,,,,} >bomb
    for format in nifti mrc; do
        { mockup $format 2 2 2 | gzip | gzip && cat bomb; } >file
        refused 'unpacks to far more' file
    done
    { head_amira 2 2 2 '(HxZip,9)' && cat member{,,,,,,,,,}; } >file
    refused 'unpacks to far more' file
    { { dicom_meta .1 && hex 09001000 4f420000 feffffff; } | gzip | gzip && cat bomb; } >file
    refused 'header unpacks' file
    { dicom_meta .1 | gzip | gzip && cat bomb; } >file
    refused damaged file
    { head_vti 2 2 2 vtkZLibDataCompressor && little 8 1 8 0 900 && head -c 900 member; } >file
    refused damaged file
    for format in vtk amira vti; do
        { mockup $format 2 2 2 | head -c 61 | gzip | gzip && cat bomb; } >file
        memory=150000 refused 'unpack it first' file
    done
    { printf 'II*\0' | gzip | gzip && cat bomb; } >file
    memory=150000 refused 'unpack it first' file
}

run_tests
