/* A long text of numbers, from UTF-16 or with any line ends, as ASCII with \n. */
#include "libmorph/formats/decoders_private.h"

#include <string.h>

enum { CHUNK = 1 << 15 };

typedef struct {
    int width, low; /* the bytes of a character, and which is its lowest */
    bool after_return;
    char chunk[CHUNK];
} narrowing;

static morph_error *next_chunk(void *state, morph_input *file, const char **bytes, int64_t *count) {
    narrowing *job = state;
    morph_error *error = NULL;
    *bytes = job->chunk;
    for (int64_t read = 1; !error && read > 0 && *count == 0;) {
        error = morph_input_read(file, job->chunk, CHUNK, &read);
        for (int64_t i = 0; !error && i + job->width <= read; i += job->width) {
            const uint8_t *at = (const uint8_t *)job->chunk + i;
            const int code = at[job->low] | (job->width == 2 ? at[1 - job->low] << 8 : 0);
            const int plain = code == '\r' ? '\n' : code == 0x2212 ? '-' : code < 0x80 ? code : '?';
            if (code != 0xfeff && !(code == '\n' && job->after_return))
                job->chunk[(*count)++] = (char)(job->width == 1 && code >= 0x80 ? code : plain);
            job->after_return = code == '\r';
        }
    }
    return error;
}

static void restart(void *state) {
    ((narrowing *)state)->after_return = false;
}

morph_error *morph_input_plain_text(morph_pool *pool, morph_input **input) {
    const char *start;
    int64_t count;
    morph_error *error = morph_input_peek(*input, CHUNK, &start, &count);
    if (error || count < 2)
        return error;
    const bool big = memcmp(start, "\xfe\xff", 2) == 0;
    const bool wide = big || memcmp(start, "\xff\xfe", 2) == 0;
    if (!wide && memchr(start, '\n', (size_t)count))
        return NULL;
    narrowing *job = MORPH_NEW(pool, narrowing, 1);
    if (!job)
        return morph_pool_check(pool);
    job->width = wide ? 2 : 1;
    job->low = big;
    return morph_input_decode(pool, (morph_decoder){next_chunk, restart, job}, input);
}
