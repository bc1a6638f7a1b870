#include "libmorph/image/retype.h"

#include "libmorph/image/slices_internal.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BATCH = 1024 };

static const double lowest[] = {0, INT8_MIN, 0, INT16_MIN, 0, INT32_MIN, -FLT_MAX, -DBL_MAX};
static const double highest[] = {UINT8_MAX,  INT8_MAX,  UINT16_MAX, INT16_MAX,
                                 UINT32_MAX, INT32_MAX, FLT_MAX,    DBL_MAX};

static bool rescales(const morph_retyping *retyping) {
    return retyping->range[0] != retyping->range[1];
}

static double rescale(const morph_retyping *retyping, double value) {
    const morph_type type = retyping->type;
    double share = (value - retyping->range[0]) / (retyping->range[1] - retyping->range[0]);
    share = share < 0 ? 0 : share > 1 ? 1 : share;
    return morph_type_is_real(type) ? share : lowest[type] + share * (highest[type] - lowest[type]);
}

static morph_error *map_values(const morph_retyping *retyping, double *values, int64_t count) {
    const morph_type type = retyping->type;
    const bool whole = !morph_type_is_real(type), scaled = rescales(retyping);
    int64_t rounded = 0;
    for (int64_t i = 0; i < count; i++) {
        const double value = isnan(values[i]) ? retyping->nan_value : values[i];
        if (whole && isnan(value))
            return morph_fail(MORPH_BAD_DATA,
                              "it holds NaN voxels, which %s cannot store; replace them with --nan "
                              "VALUE",
                              morph_type_names[type]);
        values[i] = scaled ? rescale(retyping, value) : value;
        if (scaled || (!whole && !isfinite(value)))
            continue;
        if (value < lowest[type] - 0.5 || value > highest[type] + 0.5)
            return morph_fail(MORPH_BAD_DATA,
                              "the value %g does not fit in %s; scale the values with --rescale or "
                              "--range LOW,HIGH",
                              value, morph_type_names[type]);
        rounded += whole && value != (double)(int64_t)value;
    }
    if (retyping->rounded)
        *retyping->rounded += rounded;
    return NULL;
}

static morph_error *retype_slice(morph_slices *slices, int64_t z, void *slice) {
    const morph_header *header = &slices->header;
    const morph_type from = slices->source->header.type, to = header->type;
    const size_t count = (size_t)(header->size[0] * header->size[1] * header->components);
    const void *old;
    morph_error *error = morph_slices_get(slices->source, z, &old);
    for (size_t done = 0; done < count && !error; done += BATCH) {
        double wide[BATCH];
        const int64_t batch = count - done < BATCH ? (int64_t)(count - done) : BATCH;
        morph_convert_values((const char *)old + done * morph_type_size(from), from, wide,
                             MORPH_F64, batch);
        error = morph_error_context(map_values(slices->state, wide, batch), "%s", slices->name);
        morph_convert_values(wide, MORPH_F64, (char *)slice + done * morph_type_size(to), to,
                             batch);
    }
    return error;
}

static morph_error *rescale_notes(const morph_header *old, const morph_retyping *retyping,
                                  morph_header *header) {
    morph_header_drop_notes(header, "phase_");
    morph_header_drop_notes(header, "unit");
    morph_error *error = NULL;
    for (const char *key = NULL, *name; !error && morph_header_next_note(old, &key, &name);) {
        char *end = "";
        const double label = strncmp(key, "phase_", 6) == 0 ? strtod(key + 6, &end) : NAN;
        if (isfinite(label) && !*end && !morph_type_is_real(retyping->type))
            error = morph_header_name_phase(header, llround(rescale(retyping, label)), name);
    }
    return error;
}

morph_error *morph_slices_retype(morph_slices **slices, const morph_retyping *retyping) {
    const morph_header *old = &(*slices)->header;
    if (retyping->type == old->type && !rescales(retyping) && isnan(retyping->nan_value))
        return NULL;
    if (!isfinite(retyping->range[1] - retyping->range[0]))
        return morph_fail(MORPH_BAD_USAGE, "the range is too wide; give a narrower one");
    morph_header header = *old;
    header.type = retyping->type;
    morph_error *error = rescales(retyping) ? rescale_notes(old, retyping, &header) : NULL;
    if (error)
        return error;
    return morph_slices_push_pointwise(
        slices, (morph_operation){&header, retype_slice, retyping, sizeof *retyping, {0}});
}
