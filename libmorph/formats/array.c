#include "libmorph/formats/array_private.h"

#include <inttypes.h>
#include <math.h>
#include <omp.h>
#include <stdatomic.h>
#include <string.h>

enum { TEAM_BYTES = 160 << 20, SHORT_ROW = MORPH_MAX_COMPONENTS };

static int64_t least(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static double chunk_bytes(const morph_array *array) {
    double bytes = array->samples.bits / 8.0;
    for (int axis = 0; axis < array->rank; axis++)
        bytes *= (double)array->chunk[axis];
    return bytes;
}

double morph_array_chunk_count(const morph_array *array) {
    double count = 1;
    for (int axis = 0; axis < array->rank; axis++)
        count *= ceil((double)array->shape[axis] / (double)array->chunk[axis]);
    return count;
}

morph_error *morph_array_check(const morph_array *array) {
    double values = 1;
    for (int axis = 0; axis < array->rank; axis++) {
        if (array->shape[axis] < 1)
            return morph_fail(MORPH_BAD_DATA, "it is empty; check the step that made it");
        if (array->chunk[axis] < 1)
            return morph_fail(MORPH_BAD_DATA, "its chunks have no size; export it again");
        values *= (double)array->shape[axis];
    }
    if (values > 0x1p56)
        return morph_fail(MORPH_BAD_DATA, "its size of %.3g values is impossible; export it again",
                          values);
    morph_type type;
    morph_error *error = morph_samples_type(array->samples, &type);
    if (error || array->any_box)
        return error;
    if (chunk_bytes(array) > 2e9)
        return morph_fail(MORPH_BAD_DATA,
                          "its chunks of %.3g GB pass the limit of 2 GB; save it in smaller ones",
                          chunk_bytes(array) / 1e9);
    return morph_memory_require((array->compressed ? 2 : 1) * chunk_bytes(array), "one chunk");
}

void morph_array_release(morph_array *array) {
    if (array->close)
        array->close(array);
    array->close = NULL;
    for (int i = 0; i < MORPH_MAX_WORKERS; i++)
        morph_pool_release(&array->scratch[i].pool);
}

static morph_error *reserve(morph_scratch *scratch, int which, int64_t bytes) {
    if (scratch->room[which] >= bytes)
        return NULL;
    morph_pool_free(&scratch->pool, scratch->buffer[which]);
    scratch->buffer[which] = morph_pool_allocate(&scratch->pool, bytes, 1);
    scratch->room[which] = scratch->buffer[which] ? bytes : 0;
    return morph_pool_check(&scratch->pool);
}

static morph_error *damaged(void) {
    return morph_fail(MORPH_BAD_DATA,
                      "it is cut off or damaged, or does not unpack to the size of a chunk; copy "
                      "or export it again");
}

morph_error *morph_chunk_room(morph_chunk *chunk, int64_t length, void **stored) {
    const int64_t bound = morph_codec_bound(chunk->bytes);
    morph_error *error =
        length < 1 || length > bound ? damaged() : reserve(chunk->scratch, 0, bound);
    *stored = chunk->scratch->buffer[0];
    return error;
}

morph_error *morph_chunk_prepare(morph_chunk *chunk) {
    morph_error *error = chunk->place ? NULL : reserve(chunk->scratch, 0, chunk->bytes);
    chunk->data = chunk->place ? chunk->place : chunk->scratch->buffer[0];
    return error;
}

morph_error *morph_chunk_decode(morph_chunk *chunk, const morph_codecs *codecs, unsigned skipped,
                                int64_t length) {
    morph_scratch *scratch = chunk->scratch;
    const int64_t bound = morph_codec_bound(chunk->bytes);
    void *data = scratch->buffer[0];
    for (int k = codecs->count - 1; k >= 0 && length >= 0; k--) {
        const morph_codec codec = codecs->codec[k];
        if (skipped >> k & 1 || (codec.kind == MORPH_SHUFFLE && codec.width == 1))
            continue;
        if (codec.kind == MORPH_CRC32C || codec.kind == MORPH_FLETCHER32) {
            length = morph_codec_decode(codec, data, length, NULL, 0);
            continue;
        }
        const int other = data == scratch->buffer[0];
        const bool in_place = k == 0 && chunk->place;
        morph_error *error = in_place ? NULL : reserve(scratch, other, bound);
        if (error)
            return error;
        void *plain = in_place ? chunk->place : scratch->buffer[other];
        length = morph_codec_decode(codec, data, length, plain, k == 0 ? chunk->bytes : bound);
        data = plain;
    }
    chunk->data = data;
    return length == chunk->bytes ? NULL : damaged();
}

void morph_array_cut_into_runs(morph_array *array, int64_t bytes) {
    int64_t room = bytes / (array->samples.bits / 8);
    for (int axis = array->rank - 1; axis >= 0; axis--) {
        const int64_t side = array->shape[axis] > 0 ? array->shape[axis] : 1;
        array->chunk[axis] = room > 0 ? least(room, side) : 1;
        array->order[axis] = axis;
        room /= side;
    }
}

void morph_array_run(const morph_array *array, const morph_chunk *chunk, int64_t *first,
                     int64_t *count) {
    *first = 0;
    *count = 1;
    for (int axis = 0; axis < array->rank; axis++) {
        *first = *first * array->shape[axis] + chunk->origin[axis];
        *count *= least(chunk->extent[axis], array->shape[axis] - chunk->origin[axis]);
    }
}

morph_error *morph_chunk_read_run(const morph_array *array, morph_chunk *chunk,
                                  const morph_input *input, int64_t offset) {
    const int64_t size = array->samples.bits / 8;
    int64_t first, count;
    morph_array_run(array, chunk, &first, &count);
    morph_error *error = morph_chunk_prepare(chunk);
    if (error)
        return error;
    const int64_t got =
        morph_input_read_at(input, offset + first * size, chunk->data, count * size);
    if (got < 0)
        return morph_fail_errno("cannot read");
    return got == count * size
               ? NULL
               : morph_fail(MORPH_BAD_DATA,
                            "it is cut off, or shorter than its size says; copy it again");
}

/* The loops that copy what is wanted of a chunk, the innermost first. Steps count values. */
typedef struct {
    int64_t count, source, target;
} loop;

typedef struct {
    loop loop[MORPH_MAX_RANK + 1];
    int depth;
    int64_t source, target; /* of the first value */
} copy_plan;

static void swap_loops(loop *a, loop *b) {
    const loop kept = *a;
    *a = *b;
    *b = kept;
}

/* Writes in the order of the target, joins loops that continue each other, and keeps the reading
 * of a transposed chunk within the cache. */
static void arrange_loops(copy_plan *plan) {
    loop *loops = plan->loop;
    for (int i = 1; i < plan->depth; i++)
        for (int k = i; k > 0 && loops[k].target < loops[k - 1].target; k--)
            swap_loops(&loops[k], &loops[k - 1]);
    int last = 0;
    for (int i = 1; i < plan->depth; i++)
        if (loops[i].source == loops[last].source * loops[last].count &&
            loops[i].target == loops[last].target * loops[last].count)
            loops[last].count *= loops[i].count;
        else
            loops[++last] = loops[i];
    if (plan->depth == 0)
        loops[0] = (loop){1, 1, 1};
    plan->depth = last + 1;
    if (last > 0 && loops[0].count <= SHORT_ROW && loops[0].source != 1)
        swap_loops(&loops[0], &loops[1]);
    for (int i = 2; i <= last; i++)
        if (loops[i].source < loops[1].source)
            swap_loops(&loops[i], &loops[1]);
}

static copy_plan plan_copy(const morph_array *array, const morph_chunk *chunk,
                           const morph_selection *wanted) {
    copy_plan plan = {0};
    int64_t step = 1;
    for (int k = array->rank - 1; k >= 0; k--) {
        const int axis = array->order[k];
        const int64_t origin = chunk->origin[axis];
        const int64_t from = origin > wanted->from[axis] ? origin : wanted->from[axis];
        const int64_t to = least(origin + chunk->extent[axis], wanted->to[axis]);
        plan.source += (from - origin) * step;
        plan.target += (from - wanted->from[axis]) * wanted->stride[axis];
        if (to - from > 1)
            plan.loop[plan.depth++] = (loop){to - from, step, wanted->stride[axis]};
        step *= chunk->extent[axis];
    }
    arrange_loops(&plan);
    return plan;
}

typedef struct {
    morph_array *array;
    const morph_selection *wanted;
    int64_t start[MORPH_MAX_RANK], side[MORPH_MAX_RANK], count[MORPH_MAX_RANK]; /* of the chunks */
    char *values;
    int64_t stored_size, size; /* of one value */
    bool native;
} reading;

static morph_error *copy_row(const reading *job, loop row, const char *source, char *target) {
    if (job->native && row.source == 0 && row.target == 1 && job->array->fill == 0) {
        memset(target, 0, (size_t)(row.count * job->size));
        return NULL;
    }
    if (job->native) {
        morph_copy_strided(source, row.source, target, row.target, (size_t)job->size, row.count);
        return NULL;
    }
    const int64_t batch = row.target == 1 ? row.count : 1;
    morph_error *error = NULL;
    for (int64_t i = 0; i < row.count && !error; i += batch)
        error = morph_samples_unpack(job->array->samples, source, i * row.source, row.source,
                                     target + i * row.target * job->size, batch);
    return error;
}

static morph_error *copy_loops(const reading *job, const loop *loops, int level, const char *source,
                               char *target) {
    if (level == 0)
        return copy_row(job, loops[0], source, target);
    morph_error *error = NULL;
    for (int64_t i = 0; i < loops[level].count && !error; i++)
        error =
            copy_loops(job, loops, level - 1, source + i * loops[level].source * job->stored_size,
                       target + i * loops[level].target * job->size);
    return error;
}

static morph_error *read_chunk(const reading *job, int64_t index, morph_scratch *scratch) {
    const morph_array *array = job->array;
    morph_chunk chunk = {.bytes = job->stored_size, .scratch = scratch};
    for (int axis = array->rank - 1; axis >= 0; index /= job->count[axis--]) {
        // NOLINTNEXTLINE(clang-analyzer-core.DivideZero): with a count of 0 there is no chunk
        chunk.origin[axis] = job->start[axis] + index % job->count[axis] * job->side[axis];
        chunk.extent[axis] =
            array->any_box ? least(job->side[axis], job->wanted->to[axis] - chunk.origin[axis])
                           : job->side[axis];
        chunk.bytes *= chunk.extent[axis];
    }
    copy_plan plan = plan_copy(array, &chunk, job->wanted);
    char *target = job->values + plan.target * job->size;
    if (job->native && plan.loop[0].count * job->size == chunk.bytes && plan.loop[0].target == 1)
        chunk.place = target;
    morph_error *error = array->fetch(array, &chunk);
    if (error)
        return error;
    if (chunk.data && array->big_endian)
        morph_swap_bytes(chunk.data, (size_t)job->stored_size, chunk.bytes / job->stored_size);
    if (chunk.data == target)
        return NULL;
    for (int level = 0; level < plan.depth && !chunk.data; level++)
        plan.loop[level].source = 0;
    const char *source = chunk.data ? (char *)chunk.data + plan.source * job->stored_size
                                    : (const char *)&array->fill;
    return copy_loops(job, plan.loop, plan.depth - 1, source, target);
}

/* Returns the number of chunks. */
static int64_t lay_grid(reading *job) {
    const morph_array *array = job->array;
    int64_t chunks = 1;
    for (int axis = 0; axis < array->rank; axis++) {
        const int64_t from = job->wanted->from[axis], side = array->chunk[axis];
        job->side[axis] = side;
        job->start[axis] = array->any_box ? from : from / side * side;
        job->count[axis] = (job->wanted->to[axis] - 1 - job->start[axis]) / side + 1;
        chunks *= job->count[axis];
    }
    return chunks;
}

static int team_size(const morph_array *array, int64_t chunks) {
    const double bytes = chunk_bytes(array);
    if (array->any_box || (double)chunks * bytes < MORPH_RUN_BYTES)
        return 1;
    const double most = fmin(omp_get_max_threads(), fmin(MORPH_MAX_WORKERS, (double)chunks));
    return (int)fmax(1, fmin(most, TEAM_BYTES / (2 * bytes)));
}

morph_error *morph_array_read(morph_array *array, const morph_selection *selection, void *values) {
    morph_type type;
    morph_error *first = morph_samples_type(array->samples, &type);
    reading job = {.array = array,
                   .wanted = selection,
                   .values = values,
                   .stored_size = array->samples.bits / 8,
                   .size = (int64_t)morph_type_size(type),
                   .native = morph_samples_are_native(array->samples)};
    const int64_t chunks = lay_grid(&job);
    _Atomic int64_t next = 0, end = first ? 0 : chunks;
#pragma omp parallel num_threads(team_size(array, chunks))
    for (int64_t index; (index = next++) < end;) {
        morph_error *error = read_chunk(&job, index, &array->scratch[omp_get_thread_num()]);
        if (!error)
            continue;
#pragma omp critical(morph_array_failure)
        if (index < end) { /* The first chunk's error is kept, whatever the threads. */
            morph_error_free(first);
            first = error;
            end = index;
        } else {
            morph_error_free(error);
        }
    }
    return first;
}
