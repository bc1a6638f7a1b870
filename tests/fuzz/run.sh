#!/usr/bin/env bash
# run.sh SECONDS TARGET...: fuzzes each target until it has had SECONDS of processor time.
set -euo pipefail
export PATH=$MORPH_BUILD/bin:$PATH OMP_NUM_THREADS=1 LC_ALL=C
MORPH_ROOT=${MORPH_ROOT:-$(cd "$(dirname "$0")/../.." && pwd)}
# shellcheck source=tests/harness/mockups.bash
source "$(dirname "$0")/../harness/mockups.bash"
# shellcheck source=tests/harness/containers.bash
source "$(dirname "$0")/../harness/containers.bash"

# sample FILE: a small volume in the format of FILE's ending.
sample() {
    printf '%048d' 1234567 |
        morph-convert --raw 4x3x2:u16 --voxel 1x2x3um --pore 1 -o "$1"
}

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
    # Bits and compression.
    local kind
    for kind in 1,0 4,2 8,0 8,1 16,3 24,0 32,0; do
        { head_bmp 2 2 "${kind%,*}" "${kind#*,}" && hex 0201 0000 0003 0100 0100 0002 0100 0001; } >"$kind.bmp"
    done
}

# sequence GROUP ELEMENT COMMAND...: a DICOM sequence with what each command prints as an item.
sequence() {
    little 2 "0x$1" "0x$2" && hex 53510000 ffffffff
    local item
    for item in "${@:3}"; do
        hex feff00e0 ffffffff && $item && hex feff0de0 00000000
    done
    hex feffdde0 00000000
}
place() { dicom_text 0020 0032 DS "0\\0\\$1" && dicom_text 0028 1053 DS "$1"; }
frame() { sequence 0020 9113 "place $1"; }

seed_dicom() {
    { head_dicom 2 2 2 && printf 12345678; } >plain
    { dicom_text 0008 0008 CS AB && dicom_text 0008 0060 CS DX && head_dicom 8 8 1 | tail -c +160 && zeros 64; } >bare
    {
        dicom_meta .1.99
        { dicom_image 2 1 1 && dicom_pixels 2 && printf 12; } | gzip | tail -c +11
    } >deflated
    {
        dicom_meta .5 && dicom_image 2 2 1 && dicom_pixels -1 && hex feff00e0 00000000 feff00e0
        little 4 70 1 64 && zeros 56 && hex ff07 010102 00 feffdde0 00000000
    } >runs
    {
        dicom_meta .1 && dicom_text 0020 0037 DS '1\0\0\0\1\0' && dicom_word 0002 3
        dicom_text 0028 0004 CS RGB && dicom_word 0006 1 && dicom_image 1 1 3 && dicom_word 0101 5
        sequence 5200 9230 'frame 2' 'frame 1' 'frame 2' && dicom_pixels 10 && printf 0123456789
    } >enhanced
    { dicom_meta '' && hex 28001000 02000000 0100 28001100 02000000 0900 28000001 02000000 0100 e07f1000 02000000 5501; } >bits
    { dicom_meta .2 && hex 00280010 55530002 0001 00280011 55530002 0003 00280100 55530002 0008 7fe00010 4f570000 00000004 01020304; } >big
}

seed_nifti() {
    { head_nifti 2 2 2 && printf 12345678; } >one.nii
    {
        little 4 540 && printf 'n+2\0\r\n\32\n' && little 2 2 8 && little 8 5 2 1 1 1 3 1 1
        zeros 88 && little 8 544 && zeros 368 && printf 123456
    } >two.nii
}

seed_mrc() {
    { head_mrc 2 2 2 && printf 12345678; } >plain.mrc
}

seed_amira() {
    { head_amira 2 2 2 && printf 12345678; } >plain.am
    { head_amira 2 2 2 '(HxByteRLE,6)' && hex 0501 83010001; } >runs.am
    { head_amira 2 2 2 '(HxZip,9)' && printf 12345678 | gzip; } >zip.am
    printf '%s\n' '# AmiraMesh 3D ASCII 2.0' 'define Lattice 1 1 2' 'Lattice { float[2] Data } = @1' \
        'Lattice { ushort Labels } @2' 'Field { float f } Linear(@1)' @1 '1 2 3 4' @2 '5 6' >text.am
}

seed_vti() {
    sample ours.vti
    { head_vti 2 2 2 vtkZLibDataCompressor && little 8 1 8 0 28 && printf 12345678 | gzip; } >zlib.vti
    { head_vti 2 2 2 vtkLZ4DataCompressor && little 8 2 4 0 5 5 && printf @1234@5678; } >lz4.vti
    sed s/LZ4/LZMA/ lz4.vti >lzma.vti
    echo '<VTKFile type="ImageData" byte_order="BigEndian"><ImageData WholeExtent="0 2 0 1 0 0"' \
        'Spacing="1e-6 1e-6 1" Origin="0 0 0" Direction="1 0 0 0 1 0 0 0 1"><CellData Scalars="b">' \
        '<DataArray type="Float32" Name="a&lt;" format="ascii">1 2</DataArray><DataArray Name="b"' \
        'type="Int16" format="binary"><I><V>1</V></I>AAAABA==AQIDBA==</DataArray></CellData></VTKFile>' >inline.vti
    sed 's/Scalars="b"/Scalars="a\&lt;"/' inline.vti >text.vti
}

seed_vtk() {
    { head_vtk 2 2 2 && printf '12345678\nFIELD f 1\ns 1 1 string\n\301a\n'; } >binary.vtk
    printf '%s\n' '# vtk DataFile Version 5.1' '' ASCII 'DATASET STRUCTURED_POINTS' 'FIELD f 2' \
        'morphkit.phase_0=a%20b 1 0 string' 'n 1 1 string' text 'DIMENSIONS 3 2 1' 'ORIGIN 0 0 0' \
        'CELL_DATA 2' 'COLOR_SCALARS c 1' '0.5 1' METADATA 'INFORMATION 0' '' 'VECTORS v float' \
        '1 2 3 4 5 6' 'LOOKUP_TABLE t 1' '0 0 0 1' >text.vtk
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
    { echo 'a b.dcm DICOMDIR' && head_dicom 1 1 2 && printf 12; } >dicom
}

seed_containers() {
    netcdf_block 2 6 >block.nc
    { matlab_head && matlab_array A && matlab_structure; } >plain.mat
    matlab_structure >variable
    { matlab_head && matlab_packed variable; } >packed.mat
    { printf '\2\30' && little 4 4 3 2 5 0x3fc00000 0 0x42000000; } >zeiss
}

seed_zarr() {
    local codec attributes group='{"node_type":"group","attributes":'
    for codec in gzip blosc zstd lz4 shuffle fletcher32; do
        printf '%s\f' "$(zarr_image)" "$(zarr_2_array '{"id":"'$codec'"}')" \
            '{"morphkit":"morphkit_format=1\nmorphkit.phase_0=a","mean":NaN}' >$codec
        printf %s "$letters" | gzip >>$codec
    done
    for attributes in '{"ome":'"$(zarr_image)}" '{"voxel_size":"5 um","default":"0","signal":"0"}' \
        '{"zdim_total":4,"mango":{"basename":"segmented","voxel_size_xyz":[1,2,3],"voxel_unit":"mm"}}'; do
        printf '%s\f' "$group$attributes}" "$(zarr_3_array)" \
            '{"zarr_format":2,"node_type":"array","shape":[4],"chunks":[4],"order":"F","data_type":"float16","fill_value":"NaN","attributes":{"units":"mm"}}' >"shard${#attributes}"
        zarr_3_shard >>"shard${#attributes}"
    done
}

seed_options() {
    printf '%s\n' -f --text=a --texts b --choice u16 --integer 12 --number 5% input -- -x >words
    printf '%s\n' --kelvin '20 degC' --conductivity '0.04 W/(m K)' --numbers '1kPa,2 N/m^2' >units
    printf '%s\n' --length 2um --size 3x4x5 --voxel 1x1x2.5mm --box 1:20um,:,2: >lengths
    printf '%s\n' --raw 4x3x2:u16:be:skip=0 >raw
}

seed_others() {
    printf '%s\n' '# title' 'z;y;x;label' '0;0;0;1' '1;0;0;2,5' >named.csv
    printf '%s\n' '1 1 0' '2 1 300' | tee plane.txt | gzip >plane.txt.gz
    # A zip archive with one empty file.
    printf 'PK\3\4%026dPK\1\2%042dPK\5\6%06d\1\0%04d\36\0\0\0\0\0' 0 0 0 0 | tr 0 '\0' >empty.zip
}

seed_case() {
    local file
    printf '%s\n' 'include = "b # c.ini"' '[run]' 'duration = 2 h' '[output]' \
        'depths = 0,5 ; 1,5 mm' '[layer a]' 'material = m' 'thickness = size.x from e.json' \
        '[initial]' 'temperature = {20 °C} - 2^-x * max(x, 1) / polynomial(x, 1,' '2)' \
        'relative_humidity = table(x,0,0.5,1,0.6)' '[left]' 'type = fixed' 'climate = c' \
        'repeat = 2' '[right]' 'type = sealed' '[sensors]' 'file = d' $'\f[material m]' \
        'density: 1 g/cm³' 'heat_capacity = 1 kJ/kgK' 'conductivity = k(T, phi = p) from f' \
        'sorption = 9 * kuenzel(phi, 1.1)' 'vapour_resistance = 5 ; dry' \
        $'\ftime,T [°F],RH [%],rain [mm/h]' '1/13/24 0:00,50,5,0' '1/14/24 1 PM,51,6,1' \
        $'\fdate;time;x;temp' '2024-01-13;01:00:00+01:00;0;290,5' \
        $'\f{"size": {"x": 5}, "units": {"size": "mm"}}\fT p k' '200 0 1' '200 1 2' '400 0 1' \
        '400 1 3' >wall
    { sed 's/climate = c/climate = g\nazimuth = 9\ndriving_rain = 0/' wall && printf '\f' &&
        weather_rows; } >weather
    for file in "$MORPH_ROOT"/pipelines/{wall/berger-dimensionless,pyrolysis/{wood,ablator,species}}.ini; do
        sed 's/ *#.*//; /^$/d; s/  */ /g' "$file" >"${file##*/}"
    done
}

weather_rows() {
    printf '%s\n' 'LOCATION,A,-,-,B,012340,50.0,8,1,9,x' 'DATA PERIODS,1,1,Data,Sunday,1/1,12/31'
    printf '2001,%s,60,?,5,0,80,1e5,0,0,300,9,9,9,0,0,0,0,180,3,0,0,0,0,9,9,0,0,0,0,0,2,2\n' \
        2,28,23 2,28,24 2,29,1
}

seed_table() {
    weather_rows >weather
    printf '%s\r\n' 'sep=;' 'Title;' 'sample;k (W/mK);rain' '-;W m⁻¹ K⁻¹;[mm/h]' '007;"1,5";#N/A' \
        '1.10;−2e3;3 kg/m2s' | tee units | iconv -f UTF-8 -t UTF-16 >wide
    printf '%s\n' 'T [℃],when,date,time' '1.1,"Feb 3, 2024 1:05 PM",13.01.2024,24:00' \
        '1.10,2024-02-03T01:02:03.5-05:00,1/2/24,0:00Z' $'Total,\xe9' >dates
    echo '[{"commands": ["a --b c=1 '\''d e.tif'\''"], "k": {"x": [1, null]}, "ok": true,' \
        '"units": {"k": "m^2"}}, {"k": {"x": [2]}, "units": {"k": "mD"}}]' >results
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
