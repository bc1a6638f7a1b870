#!/usr/bin/env bash
# run.sh SECONDS TARGET...: fuzzes each target until it has had SECONDS of processor time.
set -euo pipefail
export PATH=$MORPH_BUILD/bin:$PATH OMP_NUM_THREADS=1 LC_ALL=C

# sample FILE: a small volume in the format of FILE's ending.
sample() {
    printf '%048d' 1234567 |
        morph-convert --raw 4x3x2:u16 --voxel 1x2x3um --pore 1 -o "$1"
}

# hex DIGITS...: those bytes.
hex() { printf '%b' "$(printf '%s' "$@" | sed 's/../\\x&/g')"; }

seed_nrrd() {
    sample plain.nrrd
    printf '%s\n' NRRD0005 'type: unsigned char' 'dimension: 4' 'sizes: 2 2 1 2' 'encoding: gzip' \
        'kinds: vector space space space' 'spacings: nan 1 2 3' 'units: "" "um" "um" "nm"' \
        'byte skip: -1' 'line skip: 0' '# comment' 'key:=a\nb' '' >packed.nrrd
    printf 12345678 | gzip >>packed.nrrd
    printf '%s\n' NRRD0004 'type: long long' 'dimension: 2' 'sizes: 1 1' 'endian: big' \
        'encoding: raw' 'data file: LIST' a.raw >detached.nhdr
    sed 's/LIST/s%02d.raw 3 0 -1/' detached.nhdr >pattern.nhdr
    printf '%s\n' NRRD0004 'type: short' 'dimension: 4' 'sizes: 2 1 2 1' 'encoding: ascii' \
        'kinds: domain domain RGB-color domain' 'axis mins: 0 0 0 0' 'axis maxs: 1 2 3 4' \
        'centers: node cell cell cell' '' '1 -2 3e1 4' >text.nrrd
}

seed_metaimage() {
    sample plain.mha
    printf '%s\n' 'NDims = 2' 'DimSize = 2 2' 'ElementSize = 1 2' 'HeaderSize = -1' \
        'ElementByteOrderMSB = True' 'CompressedData = True' 'ElementType = MET_SHORT_ARRAY' \
        'ElementDataFile = LOCAL' >packed.mha
    printf 12345678 | gzip >>packed.mha
    printf '%s\n' 'NDims = 4' 'DimSize = 1 1 1 2' 'DistanceUnits = um' 'ElementType = MET_CHAR' \
        'TransformMatrix = 1 0 1 1' 'ElementDataFile = s%d.raw 1 2 1' >spread.mhd
}

seed_npy() {
    sample plain.npy
    sed "s/False/True /" plain.npy >fortran.npy
    sed "s/<u2/>f2/; s/(2, 3, 4), /(2,3,2,2L),/" fortran.npy >field.npy
}

seed_imagej() {
    printf '%s\n' ImageJ=1.53t images=12 channels=2 slices=3 frames=2 'unit=\u00B5m' zunit=nm \
        spacing=2.5 cf=0 c0=-32768.0 c1=1.0 >hyperstack
    printf '%s\n' ImageJ=1.11a images=12 slices=4 channels=3 morphkit_components=3 \
        morphkit_format=1 morphkit.phase_0=p%6Fre >field
    echo '{"shape": [2, 3, 2, 1, 1], "axes": "TZCYX"}' >tifffile
    echo '{"shape": [12, 1, 1], "axes": "XYZ"}' >turned
}

seed_ome() {
    echo '<?xml version="1.0"?><!-- c --><ome:OME><Image><Pixels DimensionOrder="XYCZT" SizeZ="3"' \
        'SizeC="2" SizeT="2" PhysicalSizeX="1.5" PhysicalSizeY="1.5" PhysicalSizeZ="2"' \
        'PhysicalSizeZUnit="nm"><Channel SamplesPerPixel="1"/><TiffData IFD="3" FirstC="1"' \
        'FirstZ="1" FirstT="0"/></Pixels></Image></ome:OME>' >hyperstack
    echo '<OME><Pixels DimensionOrder="XYZCT" SizeZ="2" SizeC="1" SizeT="1"><TiffData FirstZ="0">' \
        '<UUID FileName="a&amp;"/></TiffData><TiffData FirstZ="1"><UUID FileName="b"/>' >spread
}

seed_bmp() {
    # Bits, compression, and then a palette of two entries and the pixels.
    local kind
    for kind in 01,00 04,02 08,00 08,01 10,03 18,00 20,00; do
        hex 424d 0000000000000000 3e000000 28000000 02000000 02000000 0100 "${kind%,*}00" \
            "${kind#*,}000000" 000000000000000000000000 0200000000000000 ffffff00 01000100 \
            0201 0000 0003 0100 0100 0002 0100 0001 >"$kind.bmp"
    done
}

seed_folder() {
    printf '%s\n' 'a_rec.log s_-1.png s_0.png s_2.png s_spr.bmp' 'Pixel Size (um)=2,5' \
        'Section to Section Step=2' 'Result Image Width (pixels)=2' 'Undersampling factor=2' \
        'Result Image Height (pixels)=2' 'Rotation Step (deg)=1' 'Number of Rows=1' >skyscan
    printf '%s\n' 'a.vgi a.vol' '{volume1}' '[representation]' 'size = 2 2 2' 'datatype = float' \
        '[file1]' 'Name = C:\a.vol' 'SkipHeader = 0' 'BitsPerElement = 32' 'FileFormat = raw' \
        'Endian = big' '[geometry]' 'resolution = 1 2 3' 'unit = mm' >nikon
    printf '%s\n' 'a.pcr a.xtekct a.vol a1.png' '[VolumeData]' Volume_Size{X,Y,Z}=2 Format=10 \
        VoxelSizeRec=0.1 Voxels{X,Y,Z}=2 VoxelSizeX=1 >ge
}

seed_options() {
    printf '%s\n' -f --text=a --texts b --choice u16 --integer 12 --number 5% input -- -x >words
    printf '%s\n' --kelvin '20 degC' --conductivity '0.04 W/(m K)' --numbers '1kPa,2 N/m^2' >units
    printf '%s\n' --length 2um --size 3x4x5 --voxel 1x1x2.5mm --box 1:20um,:,2: >lengths
    printf '%s\n' --raw 4x3x2:u16:be:skip=0 >raw
}

seed_others() {
    sample image.vti
    printf '%s\n' '# title' 'z;y;x;label' '0;0;0;1' '1;0;0;2,5' >named.csv
    printf '%s\n' '1 1 0' '2 1 300' | tee plane.txt | gzip >plane.txt.gz
    # A zip archive with one empty file.
    printf 'PK\3\4%026dPK\1\2%042dPK\5\6%06d\1\0%04d\36\0\0\0\0\0' 0 0 0 0 | tr 0 '\0' >empty.zip
}

# libFuzzer's own limit counts wall-clock time, so the system's limit on processor time ends it.
fuzz() {
    local target=$1 status=0
    local corpus=$MORPH_BUILD/fuzz/corpus/$target log=$MORPH_BUILD/fuzz/$target.log
    mkdir -p "$corpus"
    (cd "$corpus" && "seed_$target")
    {
        (
            ulimit -c 0 -S -t "$seconds"
            exec "$MORPH_BUILD/fuzz/bin/$target" "$corpus" -max_len=2048 \
                -artifact_prefix="$MORPH_BUILD/fuzz/$target-"
        ) || status=$?
    } &>"$log"
    if ((status != 128 + $(kill -l XCPU))); then
        tail -n 40 "$log"
        echo "FAILED $target"
        return 1
    fi
    echo "ok $target: $seconds s, $(awk '/^#[0-9]/ { runs = substr($1, 2) } END { print runs }' "$log") inputs"
}

seconds=$1
for target in "${@:2}"; do
    fuzz "$target"
done
