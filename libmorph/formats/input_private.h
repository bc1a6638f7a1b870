/* Bytes from a file, a pipe or a compressed stream, behind one interface. */
#ifndef MORPH_FORMATS_INPUT_PRIVATE_H
#define MORPH_FORMATS_INPUT_PRIVATE_H

#include "libmorph/core/memory.h"

#include <stdbool.h>

enum { MORPH_INPUT_BUFFER = 1 << 17, MORPH_INPUT_SLACK = 64 << 20 };

typedef struct morph_input morph_input;

typedef struct {
    /* Decodes some more of `packed` into bytes that live until the next call. `*count` is 0 before
     * the call, and stays so at the end. */
    morph_error *(*next)(void *state, morph_input *packed, const char **bytes, int64_t *count);
    /* Goes back to the state before the first byte. It is also called on closing. */
    void (*restart)(void *state);
    void *state;
} morph_decoder;

struct morph_input {
    int descriptor;   /* -1 if the bytes are inflated or decoded */
    int64_t origin;   /* where byte 0 lies in the file, or in `packed` */
    int64_t length;   /* of a file, which has random access; -1 for anything else */
    int64_t position; /* of the next byte */
    morph_input *packed;
    struct z_stream_s *inflater;
    morph_decoder decoder;
    const char *decoded; /* what it has given and is not yet taken */
    int64_t decoded_count;
    bool ended;
    bool bounded; /* its reader takes no more than a header describes, so it may inflate freely */
    int64_t checked; /* else, where it was last found not to be a bomb */
    int64_t at, filled;
    char buffer[MORPH_INPUT_BUFFER + 1];
};

typedef enum { MORPH_GZIP_OR_ZLIB, MORPH_BARE_DEFLATE } morph_packing;

/* Takes over `descriptor`, also on failure. */
MORPH_MUST_USE morph_error *morph_input_adopt(morph_pool *pool, int descriptor,
                                              morph_input **input);

MORPH_MUST_USE morph_error *morph_input_open(morph_pool *pool, const char *path,
                                             morph_input **input);

/* Replaces `*input` with what the decoder makes of what follows in it. */
MORPH_MUST_USE morph_error *morph_input_decode(morph_pool *pool, morph_decoder decoder,
                                               morph_input **input);

/* Replaces `*input` with the inflated form of what follows in it. */
MORPH_MUST_USE morph_error *morph_input_inflate(morph_pool *pool, morph_packing packing,
                                                morph_input **input);

/* Replaces `*input`, unless it is a file, with an unnamed temporary file of what follows in it. */
MORPH_MUST_USE morph_error *morph_input_spool(morph_pool *pool, morph_input **input);

/* The same for no more than the next `most` bytes; the rest is drained. */
MORPH_MUST_USE morph_error *morph_input_spool_part(morph_pool *pool, int64_t most,
                                                   morph_input **input);

/* For after the last voxel: reads a pipe to its end, and compressed data to its checksum unless
 * that is more than MORPH_INPUT_SLACK bytes away. */
MORPH_MUST_USE morph_error *morph_input_drain(morph_input *input);

/* The same unless it is the whole of a file, for a library that opens files itself; and the name
 * by which it can. */
MORPH_MUST_USE morph_error *morph_input_isolate(morph_pool *pool, morph_input **input);
enum { MORPH_DESCRIPTOR_PATH_SIZE = 32 };
void morph_descriptor_path(int descriptor, char path[MORPH_DESCRIPTOR_PATH_SIZE]);

/* Makes a file seem to be at most `length` of its bytes, from `start` on. */
void morph_input_narrow(morph_input *input, int64_t start, int64_t length);

/* NULL is ignored. */
void morph_input_close(morph_input *input);

/* Shows the next bytes, ended by a NUL, without taking them: at least `wanted` (up to
 * MORPH_INPUT_BUFFER) unless the input ends. They live until the next call. */
MORPH_MUST_USE morph_error *morph_input_peek(morph_input *input, int64_t wanted, const char **bytes,
                                             int64_t *count);

/* Takes bytes that the last peek has shown. */
static inline void morph_input_take(morph_input *input, int64_t count) {
    input->at += count;
    input->position += count;
}

/* Takes a line, without its ending; NULL at the end. The caller may change it, and it lives until
 * the next call. What passes MORPH_INPUT_BUFFER bytes is dropped. */
MORPH_MUST_USE morph_error *morph_input_line(morph_input *input, char **line);

/* Takes `wanted` bytes, or fewer at the end. */
MORPH_MUST_USE morph_error *morph_input_read(morph_input *input, void *bytes, int64_t wanted,
                                             int64_t *count);

/* The same for a header, which must be whole. */
MORPH_MUST_USE morph_error *morph_input_read_header(morph_input *input, void *bytes,
                                                    int64_t wanted);

/* morph_input_read() from any place in a file, for any number of threads. -1 on failure, with errno
 * set. */
int64_t morph_input_read_at(const morph_input *input, int64_t position, void *bytes,
                            int64_t wanted);

/* Moves to `position`, or to the end if that comes first. */
MORPH_MUST_USE morph_error *morph_input_seek(morph_input *input, int64_t position);
bool morph_input_can_rewind(const morph_input *input);

/* Enlarges the buffer of a pipe, so that its two ends switch less often. Harmless on a file. */
void morph_widen_pipe(int descriptor);

#endif
