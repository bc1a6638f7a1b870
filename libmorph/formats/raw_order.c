/* Sizes in the wrong order fit the length of a file, and scramble it. But a voxel resembles the one
 * a row later and the one a slice later, far more than it does those a few voxels beside them. */
#include "libmorph/formats/reader_private.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { WINDOW = 2048, PLACES = 12, ASIDE = 4, SPAN = WINDOW + 2 * ASIDE };

/* The voxels of a file, or the first of a pipe. */
typedef struct {
    const morph_input *file;
    const char *peeked;
    int64_t start, count;
    morph_type type;
    bool big_endian;
} stored;

/* Mean differences between voxels that are 1 apart, `lag` apart, and the lesser of ASIDE more or
 * fewer. They are NaN if the lag is beyond what can be seen. */
typedef struct {
    double next, at, aside;
} mismatch;

static bool fetch(const stored *in, int64_t from, float values[SPAN]) {
    const int64_t size = (int64_t)morph_type_size(in->type), start = in->start + from * size;
    double bytes[SPAN];
    if (in->peeked)
        memcpy(bytes, in->peeked + start, (size_t)(SPAN * size));
    else if (morph_input_read_at(in->file, start, bytes, SPAN * size) != SPAN * size)
        return false;
    if (in->big_endian)
        morph_swap_bytes(bytes, (size_t)size, SPAN);
    morph_convert_values(bytes, in->type, values, MORPH_F32, SPAN);
    return true;
}

static double distance(const float *first, const float *second) {
    double sum = 0;
    for (int i = 0; i < WINDOW; i++) {
        const float apart = fabsf(first[i] - second[i]);
        sum += apart < INFINITY ? apart : 0;
    }
    return sum;
}

/* Lags up to `longest` are compared at the same places. */
static mismatch measure(const stored *in, int64_t lag, int64_t longest) {
    const int64_t room = in->count - longest - SPAN;
    double next = 0, sum[3] = {0};
    if (room < 0 || lag < 2 * ASIDE)
        return (mismatch){NAN, NAN, NAN};
    for (int place = 0; place < PLACES; place++) {
        float here[SPAN], there[SPAN];
        /* By the golden ratio, so that the places fall on all parts of the slices. */
        const int64_t from = (int64_t)(fmod(0.5 + place * 0.6180339887, 1) * (double)room);
        if (!fetch(in, from, here) || !fetch(in, from + lag, there))
            return (mismatch){NAN, NAN, NAN};
        next += distance(here + ASIDE, here + ASIDE + 1);
        for (int k = 0; k < 3; k++)
            sum[k] += distance(here + ASIDE, there + k * ASIDE);
    }
    return (mismatch){next, sum[1], fmin(sum[0], sum[2])};
}

static bool dips(mismatch found) {
    return found.at < 0.8 * found.aside;
}

/* A medium that repeats also matches at its period. But that matches better than neighbours do, or
 * as well when doubled or halved, and the next row does none of these. */
static bool matches_better(const stored *in, int64_t other, int64_t given) {
    if (other == given)
        return false;
    const int64_t longest = other > given ? other : given;
    const mismatch mine = measure(in, given, longest), theirs = measure(in, other, longest);
    if (!(dips(theirs) && theirs.at < 0.75 * mine.at && theirs.at > 0.15 * theirs.next))
        return false;
    if (dips(mine) && !(theirs.at > 0.8 * theirs.next && theirs.at < 1.25 * theirs.next))
        return false;
    return !dips(measure(in, other / 2, longest)) &&
           !(measure(in, 2 * other, 2 * other).at < 1.1 * measure(in, other, 2 * other).at);
}

static void swap(int64_t *first, int64_t *second) {
    const int64_t moved = *first;
    *first = *second;
    *second = moved;
}

morph_error *morph_raw_check_order(morph_reader *reader, const morph_layout *layout) {
    const morph_header *header = &reader->header;
    const int64_t *given = header->size;
    int64_t size[] = {given[0], given[1], given[2]};
    stored in = {reader->input,     NULL, layout->skip, morph_header_voxels(header), header->type,
                 layout->big_endian};
    if (size[0] == size[1] && (size[2] == size[0] || size[2] == 1))
        return NULL;
    if (reader->input->length < 0) {
        int64_t bytes;
        morph_error *error =
            morph_input_peek(reader->input, MORPH_INPUT_BUFFER, &in.peeked, &bytes);
        if (error)
            return error;
        in.count = (bytes - in.start) / (int64_t)morph_type_size(in.type);
    }
    for (int axis = 1; axis < 3; axis++)
        if (matches_better(&in, size[axis], size[0]))
            swap(&size[0], &size[axis]);
    /* If the slices say nothing, sizes that were reversed are likelier than sizes rotated. */
    if (size[0] == given[2] && size[0] != given[0] && given[2] > 1)
        memcpy(size, (int64_t[]){given[2], given[1], given[0]}, sizeof size);
    if (size[2] > 1 && matches_better(&in, size[0] * size[2], size[0] * size[1]))
        swap(&size[1], &size[2]);
    if (memcmp(size, given, sizeof size) != 0)
        morph_reader_warn(reader,
                          "its %s match better in another order of the sizes; x runs fastest, so "
                          "try --raw %" PRId64 "x%" PRId64 "x%" PRId64 "%s",
                          size[0] == given[0] ? "slices" : "rows", size[0], size[1], size[2],
                          strchr(reader->options.raw, ':'));
    return NULL;
}
