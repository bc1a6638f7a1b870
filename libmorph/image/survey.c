#include "libmorph/image/survey.h"

#include "libmorph/core/simd.h"
#include "libmorph/image/slices_internal.h"
#include "libmorph/image/tally_private.h"

#include <inttypes.h>
#include <math.h>

enum { BATCH = 256, INTEGER_BATCH = 1 << 15 };

typedef struct {
    const morph_header *header;
    const morph_label_options *options;
    morph_survey *survey;
    long double sum[MORPH_MAX_COMPONENTS];
    int64_t finite[MORPH_MAX_COMPONENTS];
    bool grey;
} totals;

static void add_batch(totals *seen, int component, double least, double most, double sum,
                      int64_t count) {
    seen->survey->min = fmin(seen->survey->min, least);
    seen->survey->max = fmax(seen->survey->max, most);
    seen->sum[component] += sum;
    seen->finite[component] += count;
}

/* At most INTEGER_BATCH values, whose sum fits in 32 bits. */
#define DEFINE_ADD_INTEGERS(name, type)                                                            \
    MORPH_VECTORIZED static void name(totals *seen, const type *values, int64_t count) {           \
        type least = values[0], most = values[0];                                                  \
        uint32_t sum = 0;                                                                          \
        for (int64_t i = 0; i < count; i++) {                                                      \
            least = values[i] < least ? values[i] : least;                                         \
            most = values[i] > most ? values[i] : most;                                            \
            sum += values[i];                                                                      \
        }                                                                                          \
        add_batch(seen, 0, least, most, sum, count);                                               \
    }
DEFINE_ADD_INTEGERS(add_u8, uint8_t)
DEFINE_ADD_INTEGERS(add_u16, uint16_t)

/* At most BATCH voxels. */
static void add_any(totals *seen, const void *values, int64_t voxels) {
    const int components = seen->header->components;
    double wide[BATCH * MORPH_MAX_COMPONENTS];
    morph_convert_values(values, seen->header->type, wide, MORPH_F64, voxels * components);
    for (int c = 0; c < components; c++) {
        double least = INFINITY, most = -INFINITY, sum = 0;
        int64_t finite = 0;
        for (int64_t i = 0; i < voxels; i++) {
            const double value = wide[c + i * components];
            if (isfinite(value)) {
                least = value < least ? value : least;
                most = value > most ? value : most;
                sum += value;
                finite++;
            } else {
                ++*(isnan(value) ? &seen->survey->nan_values : &seen->survey->infinite_values);
            }
        }
        if (finite)
            add_batch(seen, c, least, most, sum, finite);
    }
}

static void add_values(totals *seen, const void *slice, int64_t voxels) {
    const morph_header *header = seen->header;
    const int64_t voxel_bytes = header->components * (int64_t)morph_type_size(header->type);
    const bool quick =
        header->components == 1 && (header->type == MORPH_U8 || header->type == MORPH_U16);
    const int64_t batch = quick ? INTEGER_BATCH : BATCH;
    for (int64_t done = 0; done < voxels; done += batch) {
        const void *values = (const char *)slice + done * voxel_bytes;
        const int64_t count = voxels - done < batch ? voxels - done : batch;
        if (!quick)
            add_any(seen, values, count);
        else if (header->type == MORPH_U8)
            add_u8(seen, values, count);
        else
            add_u16(seen, values, count);
    }
}

static morph_error *add_slices(totals *seen, morph_slices *slices, const morph_progress *progress) {
    const morph_header *header = seen->header;
    const morph_mask *mask = slices->mask;
    morph_pool pool = {0};
    void *packed = mask ? MORPH_NEW(&pool, char, morph_header_slice_bytes(header)) : NULL;
    morph_error *error = morph_pool_check(&pool);
    for (int64_t z = 0; z < header->size[2] && !error; z++) {
        const void *slice;
        if ((error = morph_slices_get(slices, z, &slice)))
            break;
        add_values(seen, mask ? packed : slice,
                   mask ? morph_mask_gather(mask, z, slice, morph_type_size(header->type), packed)
                        : header->size[0] * header->size[1]);
        seen->grey =
            seen->grey || !morph_tally_slice(&seen->survey->phases, header, seen->options, slice);
        morph_progress_report(progress, "reading", (double)(z + 1) / (double)header->size[2], NAN);
    }
    morph_pool_release(&pool);
    return error;
}

morph_error *morph_slices_survey(morph_slices *slices, const morph_label_options *options,
                                 const morph_progress *progress, morph_survey *survey) {
    const morph_header *header = &slices->header;
    *survey = (morph_survey){.min = NAN, .max = NAN};
    totals seen = {.header = header, .options = options, .survey = survey};
    morph_error *error = add_slices(&seen, slices, progress);
    if (error)
        return error;
    long double sum = 0, finite = 0;
    for (int c = 0; c < header->components; c++) {
        survey->component_mean[c] = (double)(seen.sum[c] / seen.finite[c]);
        sum += seen.sum[c];
        finite += seen.finite[c];
    }
    survey->mean = (double)(sum / finite);
    if (seen.grey) {
        survey->phases.count = 0;
        return NULL;
    }
    return morph_error_context(morph_phases_settle(&survey->phases, header, options), "%s",
                               slices->name);
}

void morph_survey_warn(const morph_survey *survey, morph_result *result) {
    if (survey->nan_values + survey->infinite_values > 0)
        morph_result_warn(result,
                          "%" PRId64 " NaN and %" PRId64 " infinite values are left out of min, "
                          "max and mean; morph-convert --nan replaces NaN",
                          survey->nan_values, survey->infinite_values);
    else if (survey->min == survey->max)
        morph_result_note(result, "the image is constant: every voxel is %g", survey->min);
}
