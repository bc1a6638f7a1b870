# shellcheck shell=bash
# The headers of scanners' formats, for shell tests and the fuzzers' seeds. Each is of NX NY NZ
# unsigned bytes, and goes to standard output.

# hex DIGITS...: those bytes.
hex() { printf '%b' "$(printf '%s' "$@" | sed 's/../\\x&/g')"; }

# little WIDTH NUMBER...: little-endian integers.
little() {
    local number i byte text=
    for number in "${@:2}"; do
        for ((i = 0; i < $1; i++)); do
            printf -v byte '\\x%02x' $((number >> 8 * i & 255))
            text+=$byte
        done
    done
    printf '%b' "$text"
}

zeros() { head -c "$1" /dev/zero; }

# dicom_text GROUP ELEMENT TYPE TEXT, and dicom_word ELEMENT NUMBER of group 0028.
dicom_text() { little 2 "0x$1" "0x$2" && printf %s "$3" && little 2 ${#4} && printf %s "$4"; }
dicom_word() { little 2 0x28 "0x$1" && printf US && little 2 2 "$2"; }

# dicom_meta SUFFIX: the start of a file whose transfer syntax ends so.
dicom_meta() { zeros 128 && printf DICM && dicom_text 0002 0010 UI "1.2.840.10008.1.2$1"; }

dicom_image() {
    dicom_text 0028 0008 IS "$3"
    dicom_word 0010 "$2"
    dicom_word 0011 "$1"
    dicom_text 0028 0030 DS '0.5\0.25'
    dicom_word 0100 8
}

# dicom_pixels LENGTH
dicom_pixels() { hex e07f1000 4f420000 && little 4 "$1"; }

head_dicom() { dicom_meta .1 && dicom_image "$@" && dicom_pixels $(($1 * $2 * $3)); }

head_nifti() {
    little 4 348 && zeros 36 && little 2 3 "$@" 1 1 1 1 && zeros 14 && little 2 2 8 0
    hex 0000803f 00000040 00000040 00000040 && zeros 16 && hex 0000b043 && zeros 11 && hex 03
    zeros 220 && printf 'n+1\0\0\0\0\0'
}

head_mrc() {
    little 4 "$@" 0 0 0 0 "$@" 0x41200000 0x41200000 0x41200000 0 0 0 1 2 3 0 0x437f0000
    zeros 124 && printf 'MAP DD\0\0' && zeros 808
}

# head_amira NX NY NZ [CODEC]
head_amira() {
    printf '%s\n' '# Avizo BINARY-LITTLE-ENDIAN 3.0' "define Lattice $1 $2 $3" 'Parameters {' \
        'Materials { Exterior { Id 1 } Grain { Color 1 0 0, Id 2 } }' 'Units { Coordinates "nm" }' \
        'BoundingBox 0 1 0 2 0 3,' 'CoordType "uniform"' '}' "Lattice { byte Labels } @1${4:-}" @1
}

head_vtk() {
    printf '%s\n' '# vtk DataFile Version 3.0' title BINARY 'DATASET STRUCTURED_POINTS' \
        "DIMENSIONS $*" 'SPACING 1 2 3' "POINT_DATA $(($1 * $2 * $3))" 'SCALARS a unsigned_char' \
        'LOOKUP_TABLE default'
}

# head_vti NX NY NZ [COMPRESSOR]: up to the counts before the appended values.
head_vti() {
    local extent="0 $(($1 - 1)) 0 $(($2 - 1)) 0 $(($3 - 1))"
    printf '%s' "<VTKFile type='ImageData' header_type='UInt64' compressor='${4:-}'>" \
        "<ImageData WholeExtent='$extent'><Piece Extent='$extent'><PointData>" \
        "<DataArray type='UInt8' format='appended' offset='0'/></PointData></Piece></ImageData>" \
        "<AppendedData encoding='raw'>_"
}

# head_bmp NX NY BITS COMPRESSION: with a palette of two entries.
head_bmp() { printf BM && little 4 0 0 62 40 "$1" "$2" $(($3 << 16 | 1)) "$4" 0 0 0 2 0 0xffffff 0x10001; }
