#include "libmorph/image/numbering_internal.h"

#include "libmorph/image/slices_internal.h"

#include <inttypes.h>
#include <string.h>

typedef struct {
    morph_phases phases;
    const morph_mask *mask;
} numbering;

static morph_error *number_slice(morph_slices *slices, int64_t z, void *slice) {
    numbering *state = slices->state;
    morph_phases *phases = &state->phases;
    const morph_header *stored = &slices->source->header;
    const morph_label_options any = {.any_count = true, .mask = state->mask};
    const int known = phases->count;
    const void *values;
    morph_error *error = morph_slices_get(slices->source, z, &values);
    if (!error)
        error = morph_error_context(morph_phases_tally_page(phases, stored, &any, z, values), "%s",
                                    slices->name);
    if (!error && phases->count > known)
        error = morph_fail(MORPH_BAD_DATA,
                           "%s: the header names phases, but not the label %" PRId64 "; name it "
                           "too, or drop the names by passing the volume through .npy",
                           slices->name, phases->phase[known].label);
    if (error)
        return error;
    morph_phases_number(phases, stored->type, values, slice, stored->size[0] * stored->size[1]);
    morph_phases_mask_page(phases, state->mask, z, slice);
    return NULL;
}

morph_error *morph_slices_number_within(morph_slices **slices, const morph_phases *phases,
                                        const morph_mask *mask) {
    morph_header header = (*slices)->header;
    header.type = MORPH_U8;
    const numbering state = {*phases, mask};
    return morph_slices_push_pointwise(
        slices, (morph_operation){&header, number_slice, &state, sizeof state, {0}});
}

morph_error *morph_slices_number(morph_slices **slices, const morph_phases *phases) {
    return morph_slices_number_within(slices, phases, NULL);
}

/* The state is each phase's label, in the type of the result. */
static morph_error *label_slice(morph_slices *slices, int64_t z, void *slice) {
    const int64_t count = slices->header.size[0] * slices->header.size[1];
    const size_t size = morph_type_size(slices->header.type);
    const void *values;
    morph_error *error = morph_slices_get(slices->source, z, &values);
    if (error)
        return error;
    const uint8_t *numbers = values, *table = slices->state;
    uint8_t *labels = slice;
    if (size == 1)
        for (int64_t i = 0; i < count; i++)
            labels[i] = table[numbers[i]];
    else
        for (int64_t i = 0; i < count; i++)
            memcpy(labels + i * (int64_t)size, table + numbers[i] * size, size);
    return NULL;
}

morph_error *morph_slices_label(morph_slices **slices, const morph_phases *phases,
                                morph_type type) {
    morph_header header = (*slices)->header;
    header.type = type;
    morph_header_drop_notes(&header, "phase_");
    double labels[MORPH_MAX_PHASES] = {0}, table[MORPH_MAX_PHASES] = {0};
    for (int p = 0; p < phases->count; p++) {
        labels[p] = (double)phases->phase[p].label;
        morph_error *error =
            morph_header_name_phase(&header, phases->phase[p].label, phases->phase[p].name);
        if (error)
            return error;
    }
    morph_convert_values(labels, MORPH_F64, table, type, MORPH_MAX_PHASES);
    return morph_slices_push_pointwise(
        slices, (morph_operation){&header, label_slice, table, sizeof table, {0}});
}

morph_error *morph_slices_edit_labels(morph_slices **slices, const morph_phases *phases,
                                      morph_labels_edit *edit, const void *context) {
    const morph_type type = (*slices)->header.type;
    morph_labels labels = {.phases = *phases};
    morph_error *error = morph_slices_number(slices, phases);
    if (!error)
        error = morph_slices_load(*slices, &labels.volume);
    if (!error) {
        morph_labels_recount(&labels);
        error = edit(&labels, context);
    }
    if (!error)
        error = morph_slices_replace(slices, &labels.volume);
    morph_labels_release(&labels);
    return error ? error : morph_slices_label(slices, phases, type);
}
