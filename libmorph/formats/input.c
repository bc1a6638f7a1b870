#include "libmorph/formats/input_private.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

static int64_t least(int64_t a, int64_t b) {
    return a < b ? a : b;
}

void morph_widen_pipe(int descriptor) {
#ifdef F_SETPIPE_SZ
    fcntl(descriptor, F_SETPIPE_SZ, 1 << 20);
#endif
}

morph_error *morph_input_adopt(morph_pool *pool, int descriptor, morph_input **input) {
    morph_input *made = MORPH_NEW(pool, morph_input, 1);
    if (!made) {
        close(descriptor);
        return morph_pool_check(pool);
    }
    made->descriptor = descriptor;
    made->length = -1;
    struct stat status;
    if (fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode)) {
        made->origin = least(lseek(descriptor, 0, SEEK_CUR), status.st_size);
        made->length = status.st_size - made->origin;
    } else {
        morph_widen_pipe(descriptor);
    }
    *input = made;
    return NULL;
}

morph_error *morph_input_open(morph_pool *pool, const char *path, morph_input **input) {
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    return descriptor < 0 ? morph_fail_errno("cannot open %s", path)
                          : morph_input_adopt(pool, descriptor, input);
}

static void wrap(morph_input *made, morph_input **input) {
    made->descriptor = -1;
    made->length = -1;
    made->origin = (*input)->position;
    made->packed = *input;
    *input = made;
}

morph_error *morph_input_decode(morph_pool *pool, morph_decoder decoder, morph_input **input) {
    morph_input *made = MORPH_NEW(pool, morph_input, 1);
    if (!made)
        return morph_pool_check(pool);
    made->decoder = decoder;
    wrap(made, input);
    return NULL;
}

morph_error *morph_input_inflate(morph_pool *pool, morph_packing packing, morph_input **input) {
    enum { DETECT_WRAPPER = 32 };
    morph_input *made = MORPH_NEW(pool, morph_input, 1);
    z_stream *inflater = MORPH_NEW(pool, z_stream, 1);
    if (!made || !inflater)
        return morph_pool_check(pool);
    const int window = packing == MORPH_BARE_DEFLATE ? -MAX_WBITS : MAX_WBITS + DETECT_WRAPPER;
    if (inflateInit2(inflater, window) != Z_OK)
        return morph_fail(MORPH_BAD_DATA, "out of memory; close other programs");
    made->inflater = inflater;
    wrap(made, input);
    return NULL;
}

void morph_input_narrow(morph_input *input, int64_t start, int64_t length) {
    start = least(start, input->length);
    input->origin += start;
    input->length = least(length, input->length - start);
    input->position = input->at = input->filled = 0;
}

void morph_input_close(morph_input *input) {
    for (; input; input = input->packed) {
        if (input->inflater)
            inflateEnd(input->inflater);
        else if (input->decoder.next)
            input->decoder.restart(input->decoder.state);
        else
            close(input->descriptor);
    }
}

/* A gzip file may be several streams end to end. */
static morph_error *end_stream(morph_input *input) {
    const char *next;
    int64_t count;
    morph_error *error = morph_input_peek(input->packed, 2, &next, &count);
    input->ended = error || strncmp(next, "\x1f\x8b", 2) != 0;
    if (!input->ended)
        inflateReset(input->inflater);
    return error;
}

/* Deflate packs nothing tighter than 1032 to 1, and only one repeated byte comes near that. */
static morph_error *check_growth(morph_input *input) {
    enum { SUSPECT_RATIO = 500 };
    if (input->bounded || input->position <= input->checked + input->checked / 16)
        return NULL;
    input->checked = input->position;
    const morph_input *base = input;
    while (base->packed)
        base = base->packed;
    morph_error *error = input->position / SUSPECT_RATIO > base->position
                             ? morph_memory_require((double)input->position, "it")
                             : NULL;
    if (!error)
        return NULL;
    morph_error_free(error);
    return morph_fail(MORPH_BAD_DATA,
                      "it unpacks to more than %d times its size and more than the memory "
                      "available; if it is sound, unpack it first",
                      SUSPECT_RATIO);
}

static morph_error *fetch_inflated(morph_input *input, void *bytes, int64_t room, int64_t *count) {
    z_stream *stream = input->inflater;
    stream->next_out = bytes;
    stream->avail_out = (uInt)least(room, INT_MAX);
    morph_error *error = check_growth(input);
    while (!error && !input->ended && stream->next_out == bytes) {
        const char *packed;
        int64_t available;
        error = morph_input_peek(input->packed, 1, &packed, &available);
        if (error)
            return error;
        stream->next_in = (Bytef *)packed;
        stream->avail_in = (uInt)available;
        const int status = inflate(stream, Z_NO_FLUSH);
        morph_input_take(input->packed, available - stream->avail_in);
        if (status == Z_STREAM_END)
            error = end_stream(input);
        else if (status != Z_OK)
            error = morph_fail(MORPH_BAD_DATA, "the compressed data is %s; copy or export it again",
                               available ? "damaged" : "cut off");
    }
    *count = stream->next_out - (Bytef *)bytes;
    return error;
}

static morph_error *fetch_decoded(morph_input *input, void *bytes, int64_t room, int64_t *count) {
    morph_error *error = NULL;
    if (input->decoded_count == 0)
        error = input->decoder.next(input->decoder.state, input->packed, &input->decoded,
                                    &input->decoded_count);
    if (error || input->decoded_count == 0) {
        input->decoded_count = 0;
        return error;
    }
    *count = least(room, input->decoded_count);
    memcpy(bytes, input->decoded, (size_t)*count);
    input->decoded += *count;
    input->decoded_count -= *count;
    return NULL;
}

int64_t morph_input_read_at(const morph_input *input, int64_t position, void *bytes,
                            int64_t wanted) {
    int64_t done = 0;
    wanted = least(wanted, input->length - position);
    while (done < wanted) {
        const ssize_t count = pread(input->descriptor, (char *)bytes + done,
                                    (size_t)(wanted - done), input->origin + position + done);
        if (count == 0)
            break;
        if (count < 0 && errno != EINTR)
            return -1;
        done += count > 0 ? count : 0;
    }
    return done;
}

/* Gets some of the bytes that follow those in the buffer; none at the end. */
static morph_error *fetch(morph_input *input, void *bytes, int64_t room, int64_t *count) {
    *count = 0;
    if (input->inflater)
        return fetch_inflated(input, bytes, room, count);
    if (input->decoder.next)
        return fetch_decoded(input, bytes, room, count);
    const int64_t from = input->position + input->filled - input->at;
    int64_t got;
    do
        got = input->length >= 0 ? morph_input_read_at(input, from, bytes, room)
                                 : read(input->descriptor, bytes, (size_t)room);
    while (got < 0 && errno == EINTR);
    if (got < 0)
        return morph_fail_errno("cannot read");
    *count = got;
    return NULL;
}

morph_error *morph_input_peek(morph_input *input, int64_t wanted, const char **bytes,
                              int64_t *count) {
    morph_error *error = NULL;
    wanted = least(wanted, MORPH_INPUT_BUFFER);
    for (int64_t got = 1; !error && got > 0 && input->filled - input->at < wanted;) {
        input->filled -= input->at;
        memmove(input->buffer, input->buffer + input->at, (size_t)input->filled);
        input->at = 0;
        error =
            fetch(input, input->buffer + input->filled, MORPH_INPUT_BUFFER - input->filled, &got);
        input->filled += got;
    }
    input->buffer[input->filled] = '\0';
    *bytes = input->buffer + input->at;
    *count = input->filled - input->at;
    return error;
}

/* Keeps the start of a line that fills the buffer, and makes room for more of it. */
static void drop_middle_of_line(morph_input *input) {
    input->filled -= MORPH_INPUT_BUFFER / 8;
    input->position += MORPH_INPUT_BUFFER / 8;
}

morph_error *morph_input_line(morph_input *input, char **line) {
    const char *bytes, *end = NULL;
    int64_t count = 0;
    *line = NULL;
    for (int64_t seen = 0; !end; seen = count) {
        if (seen == MORPH_INPUT_BUFFER) {
            drop_middle_of_line(input);
            seen = input->filled;
        }
        morph_error *error = morph_input_peek(input, seen + 1, &bytes, &count);
        if (error || count == 0)
            return error;
        end = count == seen ? bytes + count : memchr(bytes + seen, '\n', (size_t)(count - seen));
    }
    int64_t length = end - bytes;
    *line = input->buffer + input->at;
    morph_input_take(input, least(length + 1, count));
    while (length > 0 && bytes[length - 1] == '\r')
        length--;
    (*line)[length] = '\0';
    return NULL;
}

morph_error *morph_input_read(morph_input *input, void *bytes, int64_t wanted, int64_t *count) {
    morph_error *error = NULL;
    *count = 0;
    for (int64_t got = 1; !error && got > 0 && *count < wanted; *count += got) {
        const int64_t missing = wanted - *count;
        if (input->at == input->filled && missing >= MORPH_INPUT_BUFFER / 8) {
            error = fetch(input, (char *)bytes + *count, missing, &got);
            input->position += got;
        } else {
            const char *buffered;
            error = morph_input_peek(input, 1, &buffered, &got);
            got = least(got, missing);
            memcpy((char *)bytes + *count, buffered, (size_t)got);
            morph_input_take(input, got);
        }
    }
    return error;
}

morph_error *morph_input_read_header(morph_input *input, void *bytes, int64_t wanted) {
    int64_t count;
    morph_error *error = morph_input_read(input, bytes, wanted, &count);
    if (error || count == wanted)
        return error;
    return morph_fail(MORPH_BAD_DATA, "it is cut off within its header; copy it again");
}

bool morph_input_can_rewind(const morph_input *input) {
    return input->packed ? morph_input_can_rewind(input->packed) : input->length >= 0;
}

static morph_error *restart(morph_input *input) {
    if (!input->packed)
        return morph_fail(MORPH_BAD_DATA, "a pipe cannot be read twice; save it to a file first");
    if (input->inflater)
        inflateReset(input->inflater);
    else
        input->decoder.restart(input->decoder.state);
    input->ended = false;
    input->position = input->at = input->filled = input->decoded_count = 0;
    return morph_input_seek(input->packed, input->origin);
}

morph_error *morph_input_seek(morph_input *input, int64_t position) {
    if (position >= input->position && position - input->position <= input->filled - input->at) {
        morph_input_take(input, position - input->position);
        return NULL;
    }
    if (input->length >= 0) {
        input->position = least(position, input->length);
        input->at = input->filled = 0;
        return NULL;
    }
    morph_error *error = position < input->position ? restart(input) : NULL;
    for (int64_t count = 1; !error && count > 0 && input->position < position;) {
        const char *bytes;
        error = morph_input_peek(input, 1, &bytes, &count);
        morph_input_take(input, least(count, position - input->position));
    }
    return error;
}

morph_error *morph_input_drain(morph_input *input) {
    morph_error *error = NULL;
    for (; input && input->length < 0 && !error; input = input->packed)
        error = morph_input_seek(input,
                                 input->packed ? input->position + MORPH_INPUT_SLACK : INT64_MAX);
    return error;
}

static morph_error *copy_rest(morph_input *input, int64_t most, int descriptor,
                              const char *folder) {
    for (int64_t done = 0; done < most;) {
        const char *bytes;
        int64_t count;
        morph_error *error = morph_input_peek(input, 1, &bytes, &count);
        if (error || count == 0)
            return error;
        const ssize_t written = write(descriptor, bytes, (size_t)least(count, most - done));
        if (written < 0 && errno != EINTR)
            return morph_fail(MORPH_BAD_DATA,
                              "cannot keep a temporary copy in %s (%s); name the file itself, or "
                              "set TMPDIR to a folder with room",
                              folder, strerror(errno));
        morph_input_take(input, written > 0 ? written : 0);
        done += written > 0 ? written : 0;
    }
    return morph_input_drain(input);
}

static morph_error *copy_to_file(morph_pool *pool, int64_t most, morph_input **input) {
    const char *folder = getenv("TMPDIR");
    folder = folder && *folder ? folder : "/tmp";
    char *path = morph_pool_format(pool, "%s/morphkit-XXXXXX", folder);
    if (!path)
        return morph_pool_check(pool);
    const int descriptor = mkostemp(path, O_CLOEXEC);
    if (descriptor < 0)
        return morph_fail_errno("cannot keep a temporary copy in %s, which TMPDIR sets", folder);
    unlink(path);
    morph_error *error = copy_rest(*input, most, descriptor, folder);
    if (error) {
        close(descriptor);
        return error;
    }
    lseek(descriptor, 0, SEEK_SET);
    morph_input_close(*input);
    *input = NULL;
    return morph_input_adopt(pool, descriptor, input);
}

morph_error *morph_input_spool(morph_pool *pool, morph_input **input) {
    return morph_input_spool_part(pool, INT64_MAX, input);
}

morph_error *morph_input_spool_part(morph_pool *pool, int64_t most, morph_input **input) {
    return (*input)->length >= 0 ? NULL : copy_to_file(pool, most, input);
}

morph_error *morph_input_isolate(morph_pool *pool, morph_input **input) {
    return (*input)->length >= 0 && (*input)->origin == 0 ? NULL
                                                          : copy_to_file(pool, INT64_MAX, input);
}

void morph_descriptor_path(int descriptor, char path[MORPH_DESCRIPTOR_PATH_SIZE]) {
    snprintf(path, MORPH_DESCRIPTOR_PATH_SIZE, "/proc/self/fd/%d", descriptor);
}
