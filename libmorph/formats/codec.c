#include "libmorph/formats/codec_private.h"

#include "libmorph/formats/library_private.h"
#include "libmorph/formats/samples_internal.h"

#include <limits.h>
#include <pthread.h>
#include <string.h>
#include <zlib.h>

enum { DAMAGED = -1, CHECKSUM_BYTES = 4, FASTEST = 1 };

/* What stands for a library whose headers the build lacked. */
#define ABSENT(name)                                                                               \
    static morph_error *load_##name(const char *job, const char *package) {                        \
        return morph_library_absent(job, package);                                                 \
    }

#ifdef MORPH_LIBZSTD
#include <zstd.h>
#define ZSTD_SYMBOLS(X) X(ZSTD_decompress) X(ZSTD_isError)
MORPH_ON_DEMAND(zstd, MORPH_LIBZSTD, ZSTD_SYMBOLS)
#else
ABSENT(zstd)
#endif

#ifdef MORPH_LIBBLOSC
#include <blosc.h>
#define BLOSC_SYMBOLS(X) X(blosc_decompress_ctx) X(blosc_cbuffer_validate)
MORPH_ON_DEMAND(blosc, MORPH_LIBBLOSC, BLOSC_SYMBOLS)
#else
ABSENT(blosc)
#endif

#ifdef MORPH_LIBLZ4
#include <lz4.h>
#define LZ4_SYMBOLS(X) X(LZ4_decompress_safe)
MORPH_ON_DEMAND(lz4, MORPH_LIBLZ4, LZ4_SYMBOLS)
#else
ABSENT(lz4)
#endif

#ifdef MORPH_LIBLZF
#include <lzf.h>
#define LZF_SYMBOLS(X) X(lzf_decompress)
MORPH_ON_DEMAND(lzf, MORPH_LIBLZF, LZF_SYMBOLS)
#else
ABSENT(lzf)
#endif

/* libdeflate is two to three times as fast as zlib, which serves without it. */
#ifdef MORPH_LIBDEFLATE
#include <libdeflate.h>
// clang-format off
#define DEFLATE_SYMBOLS(X)                                                                         \
    X(libdeflate_alloc_decompressor) X(libdeflate_free_decompressor) X(libdeflate_zlib_decompress) \
    X(libdeflate_gzip_decompress) X(libdeflate_alloc_compressor) X(libdeflate_free_compressor)     \
    X(libdeflate_zlib_compress)
// clang-format on
MORPH_ON_DEMAND(fast, MORPH_LIBDEFLATE, DEFLATE_SYMBOLS)

static void try_libdeflate(void) {
    morph_error_free(load_fast("deflate", "libdeflate-dev"));
}

static bool has_libdeflate(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, try_libdeflate);
    return fast_library.loaded;
}
#endif

morph_error *morph_codec_load(morph_codec_kind kind) {
    switch (kind) {
    case MORPH_ZSTD:
        return load_zstd("its zstd compression", "libzstd-dev");
    case MORPH_BLOSC:
        return load_blosc("its Blosc compression", "libblosc-dev");
    case MORPH_LZ4:
    case MORPH_SIZED_LZ4:
        return load_lz4("its LZ4 compression", "liblz4-dev");
    case MORPH_LZF:
        return load_lzf("its LZF compression", "liblzf-dev");
    default:
        return NULL;
    }
}

static int64_t inflate_block(const uint8_t *packed, int64_t length, void *plain, int64_t room) {
#ifdef MORPH_LIBDEFLATE
    struct libdeflate_decompressor *state =
        has_libdeflate() ? fast.libdeflate_alloc_decompressor() : NULL;
    if (state) {
        size_t made;
        const enum libdeflate_result result =
            (*packed == 0x1f ? fast.libdeflate_gzip_decompress : fast.libdeflate_zlib_decompress)(
                state, packed, (size_t)length, plain, (size_t)room, &made);
        fast.libdeflate_free_decompressor(state);
        return result == LIBDEFLATE_SUCCESS ? (int64_t)made : DAMAGED;
    }
#endif
    enum { DETECT_FRAME = 32 };
    z_stream stream = {.next_in = (Bytef *)packed,
                       .avail_in = (uInt)length,
                       .next_out = plain,
                       .avail_out = (uInt)room};
    const bool whole = inflateInit2(&stream, MAX_WBITS + DETECT_FRAME) == Z_OK &&
                       inflate(&stream, Z_FINISH) == Z_STREAM_END;
    inflateEnd(&stream);
    return whole ? (int64_t)stream.total_out : DAMAGED;
}

int64_t morph_deflate(const void *plain, int64_t length, void *packed) {
    uLongf room = (uLongf)morph_codec_bound(length);
#ifdef MORPH_LIBDEFLATE
    if (has_libdeflate()) {
        struct libdeflate_compressor *state = fast.libdeflate_alloc_compressor(FASTEST);
        const size_t made =
            state ? fast.libdeflate_zlib_compress(state, plain, (size_t)length, packed, room) : 0;
        fast.libdeflate_free_compressor(state);
        return made ? (int64_t)made : -1;
    }
#endif
    return compress2(packed, &room, plain, (uLong)length, FASTEST) == Z_OK ? (int64_t)room : -1;
}

void morph_shuffle(const void *plain, int64_t length, int width, void *shuffled) {
    const int64_t count = length / width;
    for (int byte = 0; byte < width; byte++)
        morph_copy_strided((const char *)plain + byte, width, (char *)shuffled + byte * count, 1, 1,
                           count);
}

static inline void interleave(const char *restrict planes, int64_t count, int width,
                              char *restrict plain) {
    for (int64_t i = 0; i < count; i++)
        for (int byte = 0; byte < width; byte++)
            plain[i * width + byte] = planes[byte * count + i];
}

/* A constant width lets the compiler use vectors. Bytes after the last whole value stay. */
static int64_t unshuffle(const char *planes, int64_t length, int width, char *plain) {
    const int64_t count = length / width;
    if (width == 2)
        interleave(planes, count, 2, plain);
    else if (width == 4)
        interleave(planes, count, 4, plain);
    else if (width == 8)
        interleave(planes, count, 8, plain);
    else
        interleave(planes, count, width, plain);
    memcpy(plain + count * width, planes + count * width, (size_t)(length % width));
    return length;
}

/* Castagnoli's polynomial (RFC 3720), eight bytes at a time. */
static uint32_t crc_tables[8][256];

static void make_crc_tables(void) {
    for (int ahead = 0; ahead < 8; ahead++)
        for (uint32_t byte = 0; byte < 256; byte++) {
            uint32_t crc = ahead ? crc_tables[ahead - 1][byte] : byte;
            for (int bit = 0; bit < 8; bit++)
                crc = crc >> 1 ^ (crc & 1 ? 0x82F63B78 : 0);
            crc_tables[ahead][byte] = crc;
        }
}

static uint32_t crc32c(const uint8_t *bytes, int64_t length) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_crc_tables);
    uint32_t crc = UINT32_MAX;
    for (; length >= 8; length -= 8, bytes += 8) {
        uint64_t word;
        memcpy(&word, bytes, sizeof word);
        word ^= crc;
        crc = 0;
        for (int k = 0; k < 8; k++)
            crc ^= crc_tables[7 - k][word >> 8 * k & 255];
    }
    while (length-- > 0)
        crc = crc >> 8 ^ crc_tables[0][(crc ^ *bytes++) & 255];
    return ~crc;
}

/* Over big-endian words, as HDF5 computes it. Sums are modulo 65535, where 0 has two forms. */
static bool fletcher32_agrees(const uint8_t *bytes, int64_t length, uint32_t stored) {
    enum { MODULUS = 65535, RUN = 1 << 20 };
    uint64_t low = 0, high = 0;
    for (int64_t at = 0; at < length; low %= MODULUS, high %= MODULUS)
        for (const int64_t end = length - at < RUN ? length : at + RUN; at < end; at += 2) {
            low += (unsigned)bytes[at] << 8 | (at + 1 < length ? bytes[at + 1] : 0);
            high += low;
        }
    return low == (stored & 0xffff) % MODULUS && high == (stored >> 16) % MODULUS;
}

static int64_t verify(morph_codec_kind kind, const uint8_t *bytes, int64_t length) {
    uint32_t stored;
    length -= CHECKSUM_BYTES;
    if (length < 0)
        return DAMAGED;
    memcpy(&stored, bytes + length, sizeof stored);
    const bool agrees = kind == MORPH_CRC32C ? crc32c(bytes, length) == stored
                                             : fletcher32_agrees(bytes, length, stored);
    return agrees ? length : DAMAGED;
}

static int64_t decode(morph_codec codec, const char *packed, int length, void *plain, int room) {
    switch (codec.kind) {
    case MORPH_DEFLATE:
        return inflate_block((const uint8_t *)packed, length, plain, room);
    case MORPH_SHUFFLE:
        return length <= room ? unshuffle(packed, length, codec.width, plain) : DAMAGED;
    case MORPH_CRC32C:
    case MORPH_FLETCHER32:
        return verify(codec.kind, (const uint8_t *)packed, length);
#ifdef MORPH_LIBZSTD
    case MORPH_ZSTD: {
        const size_t made = zstd.ZSTD_decompress(plain, (size_t)room, packed, (size_t)length);
        return zstd.ZSTD_isError(made) ? DAMAGED : (int64_t)made;
    }
#endif
#ifdef MORPH_LIBBLOSC
    case MORPH_BLOSC:
        return blosc.blosc_cbuffer_validate(packed, (size_t)length, &(size_t){0}) == 0
                   ? blosc.blosc_decompress_ctx(packed, plain, (size_t)room, 1)
                   : DAMAGED;
#endif
#ifdef MORPH_LIBLZ4
    case MORPH_LZ4:
        return lz4.LZ4_decompress_safe(packed, plain, length, room);
    case MORPH_SIZED_LZ4:
        return length > 4 ? lz4.LZ4_decompress_safe(packed + 4, plain, length - 4, room) : DAMAGED;
#endif
#ifdef MORPH_LIBLZF
    case MORPH_LZF:
        return lzf.lzf_decompress(packed, (unsigned)length, plain, (unsigned)room);
#endif
    default:
        return DAMAGED;
    }
}

int64_t morph_codec_decode(morph_codec codec, const void *packed, int64_t length, void *plain,
                           int64_t room) {
    if (length < 1 || length > INT_MAX)
        return DAMAGED;
    const int64_t made =
        decode(codec, packed, (int)length, plain, room < INT_MAX ? (int)room : INT_MAX);
    return made > 0 ? made : DAMAGED;
}
