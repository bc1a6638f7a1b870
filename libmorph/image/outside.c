#include "libmorph/image/outside.h"

#include "libmorph/core/quantity.h"
#include "libmorph/image/numbering_internal.h"
#include "libmorph/image/slices_internal.h"
#include "libmorph/volume/names_internal.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { BATCH = 1024 };

/* The stored values that are not sample. */
typedef struct {
    double value[MORPH_MAX_PHASES];
    int count;
} value_list;

static void add_value(value_list *list, double value) {
    if (list->count < MORPH_MAX_PHASES)
        list->value[list->count++] = value;
}

/* False if no phase has that name. */
static bool add_named(value_list *list, const morph_header *header, const char *name) {
    const int before = list->count;
    int64_t label;
    for (const char *key = NULL, *value; morph_header_next_phase(header, &key, &label, &value);)
        if (strcmp(value, name) == 0)
            add_value(list, (double)label);
    return list->count > before;
}

bool morph_header_has_outside(const morph_header *header) {
    return add_named(&(value_list){0}, header, MORPH_OUTSIDE_NAME);
}

static morph_error *add_listed(value_list *list, const morph_header *header, const char *text) {
    char item[MORPH_PHASE_NAME_SIZE];
    if (!text || add_named(list, header, text))
        return NULL;
    for (const char *rest = text; morph_next_item(&rest, item);) {
        double value = NAN;
        if (add_named(list, header, item))
            continue;
        morph_error *error = strcasecmp(item, "nan") ? morph_parse_number(item, &value) : NULL;
        if (error) {
            morph_error_free(error);
            return morph_fail(MORPH_BAD_USAGE,
                              "--outside: '%s' is no number and no phase; give the value that "
                              "the voxels outside the sample hold",
                              item);
        }
        add_value(list, header->type == MORPH_F32 && fabs(value) < 3e38 ? (float)value : value);
    }
    return NULL;
}

/* Clears `inside` where the slice holds a listed value. */
static void strike_values(const value_list *list, const morph_header *header, const char *slice,
                          uint8_t *inside) {
    const int64_t area = header->size[0] * header->size[1];
    for (int64_t done = 0; done < area; done += BATCH) {
        double wide[BATCH];
        const int64_t batch = area - done < BATCH ? area - done : BATCH;
        morph_convert_values(slice + done * (int64_t)morph_type_size(header->type), header->type,
                             wide, MORPH_F64, batch);
        for (int k = 0; k < list->count; k++) {
            const double value = list->value[k];
            const bool nan = isnan(value);
            for (int64_t i = 0; i < batch; i++)
                inside[done + i] &= nan ? !isnan(wide[i]) : wide[i] != value;
        }
    }
}

static morph_error *fill_mask(morph_slices *slices, const morph_header *header, morph_mask *mask) {
    const morph_header *own = &slices->header;
    const size_t area = (size_t)(own->size[0] * own->size[1]);
    value_list list = {0};
    if (!add_named(&list, own, MORPH_OUTSIDE_NAME))
        list = (value_list){{0, NAN}, 2};
    uint8_t *inside = MORPH_NEW(&slices->pool, uint8_t, (int64_t)area);
    morph_error *error = morph_pool_check(&slices->pool);
    int64_t voxels = 0;
    for (int64_t z = 0; z < header->size[2] && !error; z++) {
        const void *slice;
        if (z < own->size[2] && !(error = morph_slices_get(slices, z, &slice)))
            strike_values(&list, own, slice, memset(inside, 1, area));
        if (!error)
            error = morph_mask_put(mask, z, inside);
        voxels += morph_mask_voxels(mask, z);
    }
    if (!error && voxels == 0)
        error = morph_fail(MORPH_BAD_DATA,
                           "%s: the mask leaves nothing; it must be non-zero in the sample",
                           slices->name);
    return error;
}

morph_error *morph_mask_read(const char *path, const morph_header *header, morph_mask **mask) {
    morph_reader *reader = NULL;
    morph_slices *slices = NULL;
    *mask = NULL;
    morph_error *error = morph_reader_open(path, NULL, &reader);
    if (!error)
        error = morph_slices_of_reader(reader, &slices);
    if (!error)
        error = morph_slices_require_scalar(slices);
    if (!error) {
        const int64_t *size = slices->header.size;
        error = morph_mask_create(
            (int64_t[]){size[0], size[1], size[2] == 1 ? header->size[2] : size[2]}, mask);
    }
    if (!error)
        error = morph_error_context(morph_mask_check(*mask, header), "%s", slices->name);
    if (!error)
        error = fill_mask(slices, header, *mask);
    morph_slices_close(slices);
    morph_reader_close(reader);
    if (error) {
        morph_mask_free(*mask);
        *mask = NULL;
    }
    return error;
}

typedef struct {
    value_list list;
    morph_mask *mask;
    uint8_t *inside;
} masking;

static morph_error *mask_slice(morph_slices *slices, int64_t z, void *slice) {
    const masking *state = slices->state;
    const void *values;
    morph_error *error = morph_slices_get(slices->source, z, &values);
    if (error)
        return error;
    memcpy(slice, values, (size_t)morph_header_slice_bytes(&slices->header));
    morph_mask_get(state->mask, z, state->inside);
    strike_values(&state->list, &slices->header, values, state->inside);
    return morph_mask_put(state->mask, z, state->inside);
}

morph_error *morph_slices_mask_values(morph_slices **slices, const char *values, morph_mask *mask) {
    const morph_header *header = &(*slices)->header;
    masking state = {.mask = mask};
    add_named(&state.list, header, MORPH_OUTSIDE_NAME);
    morph_error *error = morph_slices_require_scalar(*slices);
    if (!error)
        error = morph_mask_check(mask, header);
    if (!error)
        error = add_listed(&state.list, header, values);
    if (!error && state.list.count > 0) {
        morph_pool pool = {0};
        state.inside = MORPH_NEW(&pool, uint8_t, header->size[0] * header->size[1]);
        error = morph_slices_push_pointwise(
            slices, (morph_operation){header, mask_slice, &state, sizeof state, pool});
    }
    if (!error)
        morph_slices_set_mask(*slices, mask);
    return error;
}

static bool is_listed(const value_list *list, double value) {
    for (int k = 0; k < list->count; k++)
        if (list->value[k] == value)
            return true;
    return false;
}

/* Tries 1, -1, 2, -2 ... steps, of which some fall outside the type's range. */
static void move_off(const value_list *list, morph_type type, void *voxel) {
    double start, now;
    morph_convert_values(voxel, type, &start, MORPH_F64, 1);
    const double step = morph_type_is_real(type) ? fmax(fabs(start) * 0x1p-22, 1e-30) : 1;
    now = start;
    for (int k = 2; k < 2 * MORPH_MAX_PHASES + 4 && is_listed(list, now); k++) {
        const int steps = k % 2 ? -(k / 2) : k / 2;
        morph_convert_values(&(double){start + steps * step}, MORPH_F64, voxel, type, 1);
        morph_convert_values(voxel, type, &now, MORPH_F64, 1);
    }
}

static morph_error *shun_slice(morph_slices *slices, int64_t z, void *slice) {
    const masking *state = slices->state;
    const morph_header *header = &slices->header;
    const int64_t area = header->size[0] * header->size[1];
    const void *values;
    morph_error *error = morph_slices_get(slices->source, z, &values);
    if (error)
        return error;
    memcpy(slice, values, (size_t)morph_header_slice_bytes(header));
    strike_values(&state->list, header, values, memset(state->inside, 1, (size_t)area));
    morph_mask_fill(slices->mask, z, &(uint8_t){1}, 1, state->inside);
    for (int64_t i = 0; i < area; i++)
        if (!state->inside[i])
            move_off(&state->list, header->type,
                     (char *)slice + i * (int64_t)morph_type_size(header->type));
    return NULL;
}

morph_error *morph_slices_shun_values(morph_slices **slices, const char *values) {
    const morph_header *header = &(*slices)->header;
    masking state = {0};
    if (!values || !(*slices)->mask)
        return NULL;
    morph_error *error = add_listed(&state.list, header, values);
    if (error)
        return error;
    morph_pool pool = {0};
    state.inside = MORPH_NEW(&pool, uint8_t, header->size[0] * header->size[1]);
    return morph_slices_push_pointwise(
        slices, (morph_operation){header, shun_slice, &state, sizeof state, pool});
}

/* The type of `header` if that can store the label of the outside, and otherwise a wider one. */
static morph_type type_for(const morph_header *header, const morph_phases *phases) {
    const int outside = morph_phases_outside(phases);
    double label = outside < 0 ? 0 : (double)phases->phase[outside].label, stored, back;
    morph_convert_values(&label, MORPH_F64, &stored, header->type, 1);
    morph_convert_values(&stored, header->type, &back, MORPH_F64, 1);
    return back == label ? header->type : MORPH_I32;
}

morph_error *morph_slices_label_outside(morph_slices **slices, const morph_label_options *options,
                                        morph_phases *phases) {
    morph_error *error = morph_slices_phases(*slices, options, phases);
    if (error || phases->count == 0)
        return error;
    const morph_type type = type_for(&(*slices)->header, phases);
    error = morph_slices_number_within(slices, phases, options ? options->mask : NULL);
    return error ? error : morph_slices_label(slices, phases, type);
}
