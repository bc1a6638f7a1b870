/* The binary arrays of VTK's XML formats. A plain one follows its length. A compressed one is in
 * blocks, and follows their number, their plain length, that of the last, and each packed length.
 */
#include "libmorph/formats/vtk_private.h"

#include "libmorph/formats/bytes_private.h"
#include "libmorph/formats/codec_private.h"
#include "libmorph/formats/library_private.h"

enum { TEXT_BYTES = 1 << 14, PADDING = 64, BLANK, OTHER };

static const char LZMA_JOB[] = "its LZMA compression", LZMA_PACKAGE[] = "liblzma-dev";

#ifdef MORPH_LIBLZMA
#include <lzma.h>

#define LZMA_SYMBOLS(X) X(lzma_stream_buffer_decode)
MORPH_ON_DEMAND(lzma, MORPH_LIBLZMA, LZMA_SYMBOLS)

static int64_t decode_lzma(const void *packed, int64_t length, void *plain, int64_t room) {
    uint64_t memory = 128 << 20;
    size_t taken = 0, given = 0;
    const lzma_ret status = lzma.lzma_stream_buffer_decode(
        &memory, 0, NULL, packed, &taken, (size_t)length, plain, &given, (size_t)room);
    return status == LZMA_OK ? (int64_t)given : -1;
}
#else
static morph_error *load_lzma(const char *job, const char *package) {
    return morph_library_absent(job, package);
}

static int64_t decode_lzma(const void *packed, int64_t length, void *plain, int64_t room) {
    (void)packed, (void)length, (void)plain, (void)room;
    return -1;
}
#endif

typedef struct {
    uint8_t meaning[256]; /* of each letter */
    uint32_t bits;
    int bit_count;
    char bytes[TEXT_BYTES];
} base64;

/* The counts and the data may be encoded apart, with padding between them. */
static morph_error *next_base64(void *state, morph_input *input, const char **bytes,
                                int64_t *count) {
    base64 *job = state;
    *bytes = job->bytes;
    for (int64_t taken = 1; *count == 0 && taken > 0;) {
        const char *text;
        int64_t available;
        morph_error *error = morph_input_peek(input, 1, &text, &available);
        if (error)
            return error;
        for (taken = 0; taken < available && taken < TEXT_BYTES; taken++) {
            const int meaning = job->meaning[(uint8_t)text[taken]];
            if (meaning == OTHER)
                break;
            if (meaning == PADDING)
                job->bit_count = 0;
            if (meaning >= PADDING)
                continue;
            job->bits = (job->bits & 0xff) << 6 | (uint32_t)meaning;
            if ((job->bit_count += 6) >= 8)
                job->bytes[(*count)++] = (char)(job->bits >> (job->bit_count -= 8));
        }
        morph_input_take(input, taken);
    }
    return NULL;
}

static void restart_base64(void *state) {
    ((base64 *)state)->bit_count = 0;
}

static morph_error *decode_base64(morph_reader *reader) {
    static const char digits[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/=";
    base64 *job = MORPH_NEW(&reader->pool, base64, 1);
    if (!job)
        return morph_pool_check(&reader->pool);
    for (int letter = 0; letter < 256; letter++) {
        const char *digit = letter ? strchr(digits, letter) : NULL;
        job->meaning[letter] = digit                                 ? (uint8_t)(digit - digits)
                               : letter && strchr(" \t\r\n", letter) ? BLANK
                                                                     : OTHER;
    }
    return morph_input_decode(&reader->pool, (morph_decoder){next_base64, restart_base64, job},
                              &reader->input);
}

typedef struct {
    morph_vtk_encoding encoding;
    int64_t count, block_bytes, last_bytes, next;
    char *lengths, *packed, *plain;
} blocks;

static int64_t count_at(const morph_vtk_encoding *encoding, const char *counts, int64_t index) {
    const uint64_t count = morph_bytes_unsigned((morph_bytes){counts, encoding->big_endian},
                                                index * encoding->width, encoding->width);
    return count < UINT64_C(1) << 60 ? (int64_t)count : -1;
}

static morph_error *damaged(const char *how) {
    return morph_fail(MORPH_BAD_DATA, "its array %s; copy or export it again", how);
}

static morph_error *next_block(void *state, morph_input *input, const char **bytes,
                               int64_t *count) {
    blocks *job = state;
    if (job->next == job->count)
        return NULL;
    const int64_t length = count_at(&job->encoding, job->lengths, job->next++);
    const int64_t wanted = job->next == job->count ? job->last_bytes : job->block_bytes;
    if (length < 0 || length > morph_codec_bound(job->block_bytes))
        return damaged("is damaged");
    int64_t got;
    morph_error *error = morph_input_read(input, job->packed, length, &got);
    if (error || got < length)
        return error ? error : damaged("is cut off");
    const morph_codec codec = {.kind = job->encoding.compressor == MORPH_VTK_LZ4 ? MORPH_LZ4
                                                                                 : MORPH_DEFLATE};
    *bytes = job->plain;
    *count = job->encoding.compressor == MORPH_VTK_LZMA
                 ? decode_lzma(job->packed, length, job->plain, wanted)
                 : morph_codec_decode(codec, job->packed, length, job->plain, wanted);
    return *count == wanted ? NULL : damaged("is damaged");
}

static void restart_blocks(void *state) {
    ((blocks *)state)->next = 0;
}

static morph_error *read_counts(morph_reader *reader, blocks *job, int64_t bytes) {
    char counts[3 * sizeof(int64_t)];
    const int width = job->encoding.width;
    morph_error *error = morph_input_read_header(reader->input, counts, 3 * width);
    if (error)
        return error;
    job->count = count_at(&job->encoding, counts, 0);
    job->block_bytes = count_at(&job->encoding, counts, 1);
    job->last_bytes = count_at(&job->encoding, counts, 2);
    job->last_bytes = job->last_bytes ? job->last_bytes : job->block_bytes;
    if (job->block_bytes < 1 || job->count != (bytes - 1) / job->block_bytes + 1 ||
        job->last_bytes != bytes - (job->count - 1) * job->block_bytes)
        return damaged("has another length than its extent and type need");
    job->block_bytes = job->block_bytes < bytes ? job->block_bytes : bytes;
    error = morph_memory_require((double)job->count * width + 2.25 * (double)job->block_bytes,
                                 "one block of it");
    if (error)
        return error;
    job->lengths = MORPH_NEW(&reader->pool, char, job->count *width);
    job->packed = MORPH_NEW(&reader->pool, char, morph_codec_bound(job->block_bytes));
    job->plain = MORPH_NEW(&reader->pool, char, job->block_bytes);
    error = morph_pool_check(&reader->pool);
    return error ? error : morph_input_read_header(reader->input, job->lengths, job->count * width);
}

static morph_error *decode_blocks(morph_reader *reader, morph_vtk_encoding encoding,
                                  int64_t bytes) {
    blocks *job = MORPH_NEW(&reader->pool, blocks, 1);
    if (!job)
        return morph_pool_check(&reader->pool);
    job->encoding = encoding;
    morph_error *error =
        encoding.compressor == MORPH_VTK_LZMA
            ? load_lzma(LZMA_JOB, LZMA_PACKAGE)
            : morph_codec_load(encoding.compressor == MORPH_VTK_LZ4 ? MORPH_LZ4 : MORPH_DEFLATE);
    if (!error)
        error = read_counts(reader, job, bytes);
    return error
               ? error
               : morph_input_decode(&reader->pool, (morph_decoder){next_block, restart_blocks, job},
                                    &reader->input);
}

morph_error *morph_vtk_decode(morph_reader *reader, morph_vtk_encoding encoding, int64_t bytes) {
    morph_error *error = encoding.base64 ? decode_base64(reader) : NULL;
    if (error || encoding.compressor != MORPH_VTK_PLAIN)
        return error ? error : decode_blocks(reader, encoding, bytes);
    char count[sizeof(int64_t)];
    if ((error = morph_input_read_header(reader->input, count, encoding.width)))
        return error;
    /* A count of 32 bits overflows past 4 GB. */
    const int64_t expected = encoding.width == 4 ? bytes & UINT32_MAX : bytes;
    return count_at(&encoding, count, 0) == expected
               ? NULL
               : damaged("has another length than its extent and type need");
}
