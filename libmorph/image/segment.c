#include "libmorph/image/segment.h"

#include "libmorph/core/quantity.h"
#include "libmorph/core/simd.h"
#include "libmorph/core/text.h"
#include "libmorph/image/slices_internal.h"
#include "libmorph/sample/doubts.h"
#include "libmorph/sample/probe_internal.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* Small enough to stay in the first cache, and for its counts to fit 16 bits. */
enum { BLOCK = 4096 };

typedef struct {
    morph_segment_options options;
    morph_segment_summary *summary;
    morph_probe *probe; /* of the labels; NULL if unchecked */
    void *masked;       /* a slice with zeros beyond the mask, if there is one */
} segmenting;

#define RAISE(name, type, limit, least)                                                            \
    case name: {                                                                                   \
        const type *value = values, top = (type)(limit);                                           \
        const bool all = threshold < (least);                                                      \
        for (int i = 0; i < count; i++) {                                                          \
            const uint8_t above = all | (value[i] > top);                                          \
            classes[i] += above;                                                                   \
            raised += above;                                                                       \
        }                                                                                          \
        break;                                                                                     \
    }
#define RAISE_WHOLE(name, type, least, most)                                                       \
    RAISE(name, type, fmin(fmax(floor(threshold), least), most), least)

/* Adds 1 to the class of each value above the threshold, and counts those. */
MORPH_VECTORIZED static int raise_above(const void *restrict values, morph_type type, int count,
                                        double threshold, uint8_t *restrict classes) {
    uint16_t raised = 0;
    switch (type) {
        RAISE_WHOLE(MORPH_U8, uint8_t, 0, UINT8_MAX)
        RAISE_WHOLE(MORPH_I8, int8_t, INT8_MIN, INT8_MAX)
        RAISE_WHOLE(MORPH_U16, uint16_t, 0, UINT16_MAX)
        RAISE_WHOLE(MORPH_I16, int16_t, INT16_MIN, INT16_MAX)
        RAISE_WHOLE(MORPH_U32, uint32_t, 0, UINT32_MAX)
        RAISE_WHOLE(MORPH_I32, int32_t, INT32_MIN, INT32_MAX)
        RAISE(MORPH_F32, float, fmin(fmax(threshold, -FLT_MAX), FLT_MAX), -INFINITY)
        RAISE(MORPH_F64, double, threshold, -INFINITY)
    }
    return raised;
}

/* Gives each NaN, which is in class 0, the class `to`, and counts them. */
MORPH_VECTORIZED static int move_nans(const void *restrict values, morph_type type, int count,
                                      uint8_t to, uint8_t *restrict classes) {
    int moved = 0;
    for (int i = 0; i < count; i++) {
        const bool nan = type == MORPH_F32 ? isnan(((const float *)values)[i])
                                           : isnan(((const double *)values)[i]);
        classes[i] += nan ? to : 0;
        moved += nan;
    }
    return moved;
}

/* Returns the number of NaN voxels. */
static int label_block(const morph_segment_options *options, const void *values, morph_type type,
                       int count, uint8_t *labels, int64_t *voxels) {
    const int last = options->count;
    int in_class[MORPH_MAX_THRESHOLDS + 1] = {count}, nans = 0;
    memset(labels, 0, (size_t)count);
    for (int k = 0; k < last; k++) {
        in_class[k + 1] = raise_above(values, type, count, options->threshold[k], labels);
        in_class[k] -= in_class[k + 1];
    }
    if (morph_type_is_real(type)) {
        const int to = (options->nan == MORPH_NAN_SOLID) != options->bright_pores ? last : 0;
        nans = move_nans(values, type, count, (uint8_t)to, labels);
        in_class[0] -= nans;
        in_class[to] += nans;
    }
    if (options->bright_pores)
        for (int i = 0; i < count; i++)
            labels[i] = (uint8_t)(last - labels[i]);
    for (int k = 0; k <= last; k++)
        voxels[options->bright_pores ? last - k : k] += in_class[k];
    return nans;
}

static const double ZERO = 0; /* in any type */

/* The `voxels` beyond the mask were labelled as zeros. */
static void label_outside(const segmenting *state, const morph_mask *mask, int64_t z,
                          int64_t voxels, morph_type type, uint8_t *labels) {
    uint8_t label;
    label_block(&state->options, &ZERO, type, 1, &label, (int64_t[MORPH_MAX_THRESHOLDS + 1]){0});
    state->summary->voxels[label] -= voxels;
    state->summary->masked += voxels;
    morph_mask_fill(mask, z, &(uint8_t){(uint8_t)(state->options.count + 1)}, 1, labels);
}

static morph_error *watch_shape(const segmenting *state, int64_t z, bool last,
                                const uint8_t *labels) {
    morph_probe_add(state->probe, z, labels);
    if (!last)
        return NULL;
    morph_doubts doubts;
    morph_probe_leave_out(state->probe, state->options.count + 1);
    morph_error *error =
        morph_doubts_find(state->probe, &(morph_doubt_options){.round_bodies = true}, &doubts);
    state->summary->outside_share = doubts.outside_share;
    state->summary->outside_label = doubts.outside_share > 0 ? (int)doubts.outside_value : 0;
    return error;
}

static morph_error *label_slice(morph_slices *slices, int64_t z, void *slice) {
    uint8_t *labels = slice;
    segmenting *state = slices->state;
    const void *values;
    morph_error *error = morph_slices_get(slices->source, z, &values);
    if (error)
        return error;
    const morph_type type = slices->source->header.type;
    const int64_t count = slices->header.size[0] * slices->header.size[1];
    const morph_mask *mask = state->masked ? slices->mask : NULL;
    if (mask) {
        values = memcpy(state->masked, values, (size_t)count * morph_type_size(type));
        morph_mask_fill(mask, z, &ZERO, morph_type_size(type), state->masked);
    }
    int64_t nans = 0;
    for (int64_t done = 0; done < count; done += BLOCK)
        nans += label_block(&state->options,
                            (const char *)values + done * (int64_t)morph_type_size(type), type,
                            count - done < BLOCK ? (int)(count - done) : BLOCK, labels + done,
                            state->summary->voxels);
    if (nans > 0 && state->options.nan == MORPH_NAN_REFUSED)
        return morph_fail(MORPH_BAD_DATA,
                          "%s: the slice z = %" PRId64 " holds NaN voxels (%" PRId64 "); crop them "
                          "away, or say what they are with --nan pore or --nan solid",
                          slices->name, z, nans);
    if (mask)
        label_outside(state, mask, z, count - morph_mask_voxels(mask, z), type, labels);
    return state->probe ? watch_shape(state, z, z + 1 == slices->header.size[2], labels) : NULL;
}

static morph_error *check_thresholds(const morph_segment_options *options) {
    if (options->count < 1 || options->count > MORPH_MAX_THRESHOLDS)
        return morph_fail(MORPH_BAD_USAGE, "give 1 to %d thresholds", MORPH_MAX_THRESHOLDS);
    for (int k = 1; k < options->count; k++)
        if (!(options->threshold[k] > options->threshold[k - 1]))
            return morph_fail(MORPH_BAD_USAGE, "the threshold %g follows %g; give them rising",
                              options->threshold[k], options->threshold[k - 1]);
    return NULL;
}

static morph_error *describe(const morph_segment_options *options, morph_header *header) {
    char list[MORPH_MAX_THRESHOLDS * MORPH_NUMBER_SIZE] = "", text[MORPH_NUMBER_SIZE];
    for (int k = 0; k < options->count; k++)
        morph_text_append(list, sizeof list, "%s%s", k ? "," : "",
                          morph_format_number(options->threshold[k], text));
    morph_error *error = morph_header_set_note(header, "threshold", list);
    for (int label = 0; label <= options->count && !error; label++) {
        snprintf(text, sizeof text, "solid%d", label);
        const char *usual = label == 0 ? "pore" : options->count == 1 ? "solid" : text;
        error = morph_header_name_phase(header, label,
                                        options->name[label] ? options->name[label] : usual);
    }
    return error;
}

morph_error *morph_slices_segment(morph_slices **slices, const morph_segment_options *options,
                                  morph_segment_summary *summary) {
    *summary = (morph_segment_summary){0};
    morph_header header = morph_header_derive(&(*slices)->header, MORPH_U8, 1);
    morph_error *error = morph_slices_require_scalar(*slices);
    if (!error)
        error = check_thresholds(options);
    if (!error)
        error = describe(options, &header);
    if (!error && (*slices)->mask)
        error = morph_header_name_phase(&header, options->count + 1, MORPH_OUTSIDE_NAME);
    if (error)
        return error;
    morph_pool pool = {0};
    segmenting state = {*options, summary, NULL, NULL};
    if (!options->unchecked)
        state.probe = morph_probe_in_pool(&header, &pool);
    if ((*slices)->mask)
        state.masked = MORPH_NEW(&pool, char, morph_header_slice_bytes(&(*slices)->header));
    return morph_slices_push(slices,
                             (morph_operation){&header, label_slice, &state, sizeof state, pool});
}

void morph_segment_warn(const morph_segment_summary *summary, const morph_header *header,
                        double porosity, morph_result *remarks) {
    const double reached =
        (double)summary->voxels[0] / (double)(morph_header_voxels(header) - summary->masked);
    if (summary->masked == morph_header_voxels(header))
        morph_result_warn(remarks, "no voxel is left in the sample; check --mask and --outside");
    else if (fabs(reached - porosity) > 0.005)
        morph_result_warn(
            remarks,
            "the nearest porosity that a threshold gives is %.4f, not %g; smooth the scan "
            "with morph-filter --gaussian 1 --float for finer steps",
            reached, porosity);
    else if (reached == 0 || reached == 1)
        morph_result_warn(remarks, "%s voxel is pore; see the range of grey values with morph-info",
                          reached == 0 ? "no" : "every");
    if (summary->outside_share > 0)
        morph_warn_of_outside(summary->outside_share,
                              summary->outside_label == 0 ? "pore" : "solid", remarks);
}
