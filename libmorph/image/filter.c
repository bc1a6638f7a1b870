/* Filters of single voxels, and the linear one. */
#include "libmorph/image/filter.h"

#include "libmorph/image/separable_private.h"
#include "libmorph/image/slices_internal.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

typedef struct {
    double replacement;
    uint8_t *inside; /* NULL without a mask */
} replacing;

static morph_error *replace_not_finite(morph_slices *slices, int64_t z, void *slice) {
    const replacing *state = slices->state;
    const double replacement = state->replacement;
    const morph_header *header = &slices->header;
    const void *values;
    morph_error *error = morph_slices_get(slices->source, z, &values);
    if (error)
        return error;
    float *narrow = memcpy(slice, values, (size_t)morph_header_slice_bytes(header));
    double *wide = slice;
    if (state->inside)
        morph_mask_get(slices->source->mask, z, state->inside);
    for (int64_t i = 0; i < header->size[0] * header->size[1]; i++) {
        if (header->type == MORPH_F32 ? isfinite(narrow[i]) : isfinite(wide[i]))
            continue;
        if (state->inside && !state->inside[i])
            continue;
        if (isnan(replacement))
            return morph_fail(MORPH_BAD_DATA,
                              "%s: the voxel at %" PRId64 ", %" PRId64 ", %" PRId64 " is NaN or "
                              "infinite; crop such voxels away, or give them a value with "
                              "morph-filter --nan VALUE",
                              slices->name, i % header->size[0], i / header->size[0], z);
        if (header->type == MORPH_F32)
            narrow[i] = (float)replacement;
        else
            wide[i] = replacement;
    }
    return NULL;
}

morph_error *morph_slices_make_finite(morph_slices **slices, double replacement) {
    morph_error *error = morph_slices_require_scalar(*slices);
    if (error || !morph_type_is_real((*slices)->header.type))
        return error;
    const morph_header *header = &(*slices)->header;
    morph_pool pool = {0};
    const replacing state = {
        replacement,
        (*slices)->mask ? MORPH_NEW(&pool, uint8_t, header->size[0] * header->size[1]) : NULL};
    return morph_slices_push_pointwise(
        slices, (morph_operation){header, replace_not_finite, &state, sizeof state, pool});
}

static morph_error *convert_slice(morph_slices *slices, int64_t z, void *slice) {
    const morph_header *header = &slices->header;
    const void *values;
    morph_error *error = morph_slices_get(slices->source, z, &values);
    if (!error)
        morph_convert_values(values, slices->source->header.type, slice, header->type,
                             header->size[0] * header->size[1] * header->components);
    return error;
}

morph_error *morph_slices_convert(morph_slices **slices, morph_type type) {
    morph_header header = (*slices)->header;
    if (header.type == type)
        return NULL;
    header.type = type;
    return morph_slices_push_pointwise(slices,
                                       (morph_operation){.header = &header, .make = convert_slice});
}

morph_error *morph_slices_gaussian(morph_slices **slices, const double sigma[3]) {
    return morph_separable_gaussian(slices, sigma, NULL);
}
