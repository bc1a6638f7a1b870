# shellcheck shell=bash
# Small files of NetCDF, MATLAB and Zarr, laid out by hand as their specifications say, for tests
# and as seeds for fuzzing. Each holds 4 x 3 x 2 voxels with the values of `letters`, x fastest.

# shellcheck source=tests/harness/mockups.bash
source "$(dirname "${BASH_SOURCE[0]}")/mockups.bash"

letters=abcdefghijklmnopqrstuvwx

# big NUMBER...: big-endian integers of four bytes.
big() { hex "$(printf %08x "$@")"; }

netcdf_text() {
    big ${#1}
    printf %s "$1"
    zeros $((-${#1} & 3))
}

# netcdf_block FIRST TOTAL: the slices from FIRST of an ANU scan of TOTAL, in voxels of 1 x 2 x 3 mm.
netcdf_block() {
    printf 'CDF\1' && big 0 10 3
    netcdf_text tomo_zdim && big 2 && netcdf_text tomo_ydim && big 3 && netcdf_text tomo_xdim && big 4
    big 12 4
    netcdf_text zdim_total && big 4 1 "$2"
    netcdf_text zdim_range && big 4 2 "$1" $(($1 + 1))
    netcdf_text voxel_size_xyz && big 5 3 0x3f800000 0x40000000 0x40400000
    netcdf_text voxel_unit && big 2 && netcdf_text mm
    big 11 1 && netcdf_text segmented && big 3 0 1 2 0 0 1 24 272
    printf %s "$letters"
}

matlab_head() { printf '%-124s\0\1IM' 'MATLAB 5.0 MAT-file'; }

# matlab_array NAME [NZ]: a variable whose name has up to four letters.
matlab_array() {
    little 4 14 80 6 8 9 0 5 12 4 3 "${2:-2}" 0 $((${#1} << 16 | 1))
    printf '%-4s' "$1" | tr ' ' '\0'
    little 4 2 24 && printf %s "$letters"
}

# matlab_structure: s.v
matlab_structure() {
    little 4 14 144 6 8 2 0 5 8 1 1 $((1 << 16 | 1)) 0x73 $((4 << 16 | 5)) 2 $((2 << 16 | 1)) 0x76
    matlab_array ''
}

zarr_image() {
    local axis axes=
    for axis in z y x; do axes+=',{"name":"'$axis'","type":"space","unit":"millimeter"}'; done
    echo '{"multiscales":[{"axes":['"${axes#,}"'],"datasets":[{"path":"0",' \
        '"coordinateTransformations":[{"type":"scale","scale":[3,2,1]}]}]}]}'
}

# zarr_2_array COMPRESSOR
zarr_2_array() {
    echo '{"zarr_format":2,"shape":[2,3,4],"chunks":[2,3,4],"dtype":"|u1","order":"C",' \
        '"fill_value":0,"filters":null,"compressor":'"$1}"
}

# One shard, with a chunk for each slice. Its index gives the second slice first.
zarr_3_array() {
    echo '{"zarr_format":3,"node_type":"array","shape":[2,3,4],"data_type":"uint8","fill_value":0,' \
        '"chunk_grid":{"name":"regular","configuration":{"chunk_shape":[2,3,4]}},' \
        '"chunk_key_encoding":{"name":"v2"},"dimension_names":["z","y","x"],"codecs":[' \
        '{"name":"sharding_indexed","configuration":{"chunk_shape":[1,3,4],"index_codecs":["bytes"],' \
        '"codecs":[{"name":"transpose","configuration":{"order":[1,0,2]}},{"name":"bytes"}]}}]}'
}
zarr_3_shard() { printf %s "${letters:12}${letters::12}" && little 4 12 0 12 0 0 0 12 0; }

# in_zlib FILE: its bytes as one stored block (RFC 1950 and 1951).
in_zlib() {
    local length byte low=1 high=0
    length=$(wc -c <"$1")
    for byte in $(od -An -v -tu1 "$1"); do
        low=$(((low + byte) % 65521)) high=$(((high + low) % 65521))
    done
    printf '\x78\1\1' && little 4 $((length | ~length << 16)) && cat "$1" && big $((high << 16 | low))
}

# matlab_packed FILE: the variable in it, compressed.
matlab_packed() { little 4 15 $(($(wc -c <"$1") + 11)) && in_zlib "$1"; }
