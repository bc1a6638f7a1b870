#include "libmorph/image/bin.h"

#include "libmorph/image/bin_private.h"
#include "libmorph/image/crop.h"
#include "libmorph/image/outside.h"
#include "libmorph/image/slices_internal.h"
#include "libmorph/image/tally_private.h"
#include "libmorph/volume/names_internal.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { LOOK_AHEAD_BYTES = 32 << 20, MAX_BLOCK_VOXELS = 1 << 30 };

const char *const morph_bin_method_names[] = {"auto", "mean", "majority", NULL};

typedef struct {
    morph_bin_method method; /* MORPH_BIN_AUTO for as long as a pipe looks like labels */
    morph_phases phases;
    bool has_voted; /* a majority was given that a mean would not have given */
    morph_blocks blocks;
    char *held;                /* source slices `first` to `end - 1` */
    int64_t first, end, ahead; /* `ahead` of them are taken at the start */
    uint8_t *winners;
} binning;

static void average_layer(const morph_slices *slices, const char *layer, char *slice) {
    const morph_blocks *blocks = &((const binning *)slices->state)->blocks;
    const int64_t size = (int64_t)morph_type_size(slices->header.type);
    for (int64_t y = 0; y < slices->header.size[1]; y++)
        morph_blocks_mean(blocks, slices->header.type,
                          layer + y * blocks->factor[1] * blocks->row_step * size,
                          slice + y * blocks->count * blocks->components * size);
}

static int by_falling_label(const void *left, const void *right) {
    const morph_phase *a = left, *b = right;
    return (a->label < b->label) - (a->label > b->label);
}

/* The kernel votes on bytes, so wider labels stand in by their number among the phases. */
static void vote_layer(const morph_slices *slices, char *layer, char *slice) {
    binning *job = slices->state;
    const morph_blocks *blocks = &job->blocks;
    const morph_type type = slices->header.type;
    const size_t size = morph_type_size(type);
    morph_phases *phases = &job->phases;
    qsort(phases->phase, (size_t)phases->count, sizeof *phases->phase, by_falling_label);
    uint8_t candidates[MORPH_MAX_PHASES], *numbers = (uint8_t *)layer;
    double stored[MORPH_MAX_PHASES];
    for (int p = 0; p < phases->count; p++) {
        const double label = (double)phases->phase[p].label;
        candidates[p] = (uint8_t)(type == MORPH_U8 ? phases->phase[p].label : p);
        morph_convert_values(&label, MORPH_F64, &stored[p], type, 1);
    }
    if (type != MORPH_U8)
        morph_phases_number(phases, type, layer, numbers, blocks->factor[2] * blocks->page_step);
    for (int64_t y = 0; y < slices->header.size[1]; y++) {
        char *row = slice + (size_t)(y * blocks->count) * size;
        morph_blocks_majority(blocks, candidates, phases->count,
                              numbers + y * blocks->factor[1] * blocks->row_step,
                              type == MORPH_U8 ? (uint8_t *)row : job->winners);
        for (int64_t x = 0; x < blocks->count && type != MORPH_U8; x++)
            memcpy(row + (size_t)x * size, &stored[job->winners[x]], size);
    }
    job->has_voted |= phases->count > 1;
}

static morph_error *judge(binning *job, const morph_slices *source, int64_t z, const void *slice) {
    const morph_label_options options = {.any_count = job->method == MORPH_BIN_MAJORITY};
    if (job->method == MORPH_BIN_MEAN ||
        morph_tally_slice(&job->phases, &source->header, &options, slice))
        return NULL;
    if (job->method == MORPH_BIN_MAJORITY)
        return morph_fail(MORPH_BAD_DATA,
                          "%s: a majority needs at most %d whole labels, and this volume is grey; "
                          "give --method mean",
                          source->name, MORPH_MAX_PHASES);
    if (job->has_voted)
        return morph_fail(MORPH_BAD_DATA,
                          "%s: it looked like labels until slice %" PRId64 ", which is grey; give "
                          "--method mean",
                          source->name, z);
    job->method = MORPH_BIN_MEAN;
    return NULL;
}

static morph_error *hold_more(binning *job, morph_slices *source) {
    const int64_t bytes = morph_header_slice_bytes(&source->header);
    job->first = job->end;
    job->end += job->first == 0 ? job->ahead : job->blocks.factor[2];
    for (int64_t z = job->first; z < job->end; z++) {
        const void *slice;
        morph_error *error = morph_slices_get(source, z, &slice);
        if (!error)
            error = judge(job, source, z, slice);
        if (error)
            return error;
        memcpy(job->held + (z - job->first) * bytes, slice, (size_t)bytes);
    }
    return NULL;
}

static morph_error *bin_slice(morph_slices *slices, int64_t z, void *slice) {
    binning *job = slices->state;
    const int64_t from = z * job->blocks.factor[2];
    morph_error *error = from == job->end ? hold_more(job, slices->source) : NULL;
    if (error)
        return error;
    char *layer =
        job->held + (from - job->first) * morph_header_slice_bytes(&slices->source->header);
    if (job->method == MORPH_BIN_MEAN)
        average_layer(slices, layer, slice);
    else
        vote_layer(slices, layer, slice);
    return NULL;
}

static morph_error *choose_method(binning *job, morph_slices *source,
                                  const morph_label_options *options) {
    if (job->method != MORPH_BIN_AUTO)
        return NULL;
    const bool is_labels =
        morph_header_names_phases(&source->header) || (options && options->any_count);
    if (!is_labels && !source->any_order)
        return NULL;
    morph_phases phases = {0};
    morph_error *error = is_labels ? NULL : morph_slices_phases(source, NULL, &phases);
    job->method = is_labels || phases.count ? MORPH_BIN_MAJORITY : MORPH_BIN_MEAN;
    return error;
}

static morph_error *allocate(binning *job, const morph_header *source, morph_pool *pool) {
    morph_blocks *blocks = &job->blocks;
    blocks->count = source->size[0] / blocks->factor[0];
    blocks->components = source->components;
    blocks->row_step = source->size[0] * source->components;
    blocks->page_step = blocks->row_step * source->size[1];
    const int64_t depth = blocks->factor[2], bytes = morph_header_slice_bytes(source);
    const int64_t wanted = job->method == MORPH_BIN_AUTO ? LOOK_AHEAD_BYTES / bytes : 0;
    job->ahead = depth;
    while (job->ahead + depth <= wanted && job->ahead < source->size[2])
        job->ahead += depth;
    morph_error *error = morph_memory_require((double)(job->ahead * bytes), "a layer of blocks");
    if (error)
        return error;
    job->held = MORPH_NEW(pool, char, job->ahead *bytes);
    job->winners = MORPH_NEW(pool, uint8_t, blocks->count);
    blocks->columns = MORPH_NEW(pool, double, blocks->row_step);
    blocks->spare = MORPH_NEW(pool, double, blocks->row_step);
    return NULL;
}

static morph_error *fit_blocks(const int64_t factor[3], morph_header *header, int64_t used[3]) {
    const int dimensions = morph_header_dimensions(header);
    for (int axis = 0; axis < 3; axis++) {
        used[axis] = axis < dimensions ? factor[axis] : 1;
        if (factor[axis] < 1 || used[axis] > header->size[axis])
            return morph_fail(MORPH_BAD_USAGE,
                              "the factor %" PRId64 " does not fit along %s; give one from 1 to "
                              "%" PRId64,
                              factor[axis], morph_axis_names[axis], header->size[axis]);
        header->size[axis] /= used[axis];
        header->voxel_size[axis] *= (double)factor[axis];
    }
    if (used[0] * used[1] * used[2] > MAX_BLOCK_VOXELS)
        return morph_fail(MORPH_BAD_USAGE, "a block holds at most 2^30 voxels; bin in two steps");
    return NULL;
}

/* The labels of one phase must vote together. */
static morph_error *merge_labels(morph_slices **slices) {
    int pores = 0, outsides = 0;
    int64_t label;
    for (const char *key = NULL, *name;
         morph_header_next_phase(&(*slices)->header, &key, &label, &name);) {
        pores += strcmp(name, "pore") == 0;
        outsides += strcmp(name, MORPH_OUTSIDE_NAME) == 0;
    }
    return pores > 1 || outsides > 1 ? morph_slices_label_outside(slices, NULL, &(morph_phases){0})
                                     : NULL;
}

morph_error *morph_slices_bin(morph_slices **slices, const int64_t factor[3],
                              morph_bin_method method, const morph_label_options *options) {
    binning job = {.method = method};
    morph_error *error = method == MORPH_BIN_MEAN ? NULL : merge_labels(slices);
    if (error)
        return error;
    morph_header header = (*slices)->header;
    const int64_t *size = (*slices)->header.size, *used = job.blocks.factor;
    error = fit_blocks(factor, &header, job.blocks.factor);
    if (error || used[0] * used[1] * used[2] == 1)
        return morph_error_context(error, "%s", (*slices)->name);
    morph_operation operation = {&header, bin_slice, &job, sizeof job, {0}};
    error = choose_method(&job, *slices, options);
    if (!error)
        error = morph_slices_crop(slices,
                                  &(morph_box){.to = {size[0], size[1], header.size[2] * used[2]}});
    if (!error)
        error = allocate(&job, &(*slices)->header, &operation.pool);
    if (job.method == MORPH_BIN_MEAN)
        morph_header_drop_notes(&header, "phase_");
    return error ? error : morph_slices_push(slices, operation);
}
