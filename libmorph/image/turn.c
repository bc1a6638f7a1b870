#include "libmorph/image/turn.h"

#include "libmorph/formats/samples_internal.h"
#include "libmorph/image/slices_internal.h"

#include <string.h>

enum { BAND = 64, GROUP = 32 };

typedef struct {
    int axes[3];
    bool flip[3];
    bool is_vector;
    /* When x becomes z, GROUP slices share their cache lines and are gathered together. */
    char *group;
    int64_t group_index;
} turning;

static void turn_vectors(const turning *turn, const morph_header *header, char *slice) {
    const int components = header->components;
    const size_t bytes = (size_t)components * morph_type_size(header->type);
    for (int64_t i = 0; i < header->size[0] * header->size[1]; i++, slice += bytes) {
        double old[3], turned[3];
        morph_convert_values(slice, header->type, old, MORPH_F64, components);
        for (int c = 0; c < components; c++)
            turned[c] = turn->flip[c] ? -old[turn->axes[c]] : old[turn->axes[c]];
        morph_convert_values(turned, MORPH_F64, slice, header->type, components);
    }
}

/* Fills `count` slices from `z` on, in bands that stay in the cache. */
static morph_error *gather(morph_slices *slices, int64_t z, int64_t count, char *result) {
    const turning *turn = slices->state;
    const int64_t *size = slices->header.size, *old = slices->source->header.size;
    const int64_t old_stride[] = {1, old[0], old[0] * old[1]};
    int64_t stride[3], first = 0;
    for (int axis = 0; axis < 3; axis++) {
        const int64_t step = old_stride[turn->axes[axis]];
        stride[axis] = turn->flip[axis] ? -step : step;
        first += turn->flip[axis] ? step * (size[axis] - 1) : 0;
    }
    first += z * stride[2];
    /* Where a slice draws on several, they are held, one after another. */
    const void *page;
    morph_error *error = morph_slices_get(slices->source, first / old_stride[2], &page);
    if (error)
        return error;
    const int64_t bytes = morph_header_slice_bytes(&slices->header) / (size[0] * size[1]);
    const char *origin = (const char *)page + first % old_stride[2] * bytes;
    for (int64_t x = 0; x < size[0]; x += BAND)
        for (int64_t y = 0; y < size[1]; y++)
            for (int64_t i = 0; i < count; i++)
                morph_copy_strided(origin + (x * stride[0] + y * stride[1] + i * stride[2]) * bytes,
                                   stride[0], result + (x + size[0] * (y + size[1] * i)) * bytes, 1,
                                   (size_t)bytes, size[0] - x < BAND ? size[0] - x : BAND);
    return NULL;
}

static morph_error *take_from_group(morph_slices *slices, int64_t z, void *slice) {
    turning *turn = slices->state;
    const int64_t bytes = morph_header_slice_bytes(&slices->header);
    const int64_t first = z - z % GROUP, left = slices->header.size[2] - first;
    if (turn->group_index != z / GROUP) {
        morph_error *error = gather(slices, first, left < GROUP ? left : GROUP, turn->group);
        if (error)
            return error;
        turn->group_index = z / GROUP;
    }
    memcpy(slice, turn->group + z % GROUP * bytes, (size_t)bytes);
    return NULL;
}

static morph_error *turn_slice(morph_slices *slices, int64_t z, void *slice) {
    const turning *turn = slices->state;
    morph_error *error =
        turn->group ? take_from_group(slices, z, slice) : gather(slices, z, 1, slice);
    if (!error && turn->is_vector)
        turn_vectors(turn, &slices->header, slice);
    return error;
}

morph_error *morph_slices_turn(morph_slices **slices, const int axes[3], const bool flip[3]) {
    const morph_header *old = &(*slices)->header;
    morph_header header = *old;
    turning turn = {.group_index = -1};
    bool changes = false;
    for (int axis = 0; axis < 3; axis++) {
        if (axes[axis] < 0 || axes[axis] > 2 || axes[axis] == axes[(axis + 1) % 3])
            return morph_fail(MORPH_BAD_USAGE, "the new axes must be x, y and z in some order");
        header.size[axis] = old->size[turn.axes[axis] = axes[axis]];
        header.voxel_size[axis] = old->voxel_size[axes[axis]];
        turn.flip[axis] = flip[axis];
        changes |= axes[axis] != axis || flip[axis];
    }
    if (!changes)
        return NULL;
    turn.is_vector = morph_type_names[old->type][0] != 'u' &&
                     (old->components == 3 || (old->components == 2 && axes[2] == 2));
    const bool must_hold = axes[2] != 2 || (flip[2] && !(*slices)->any_order);
    morph_error *error = must_hold ? morph_slices_hold(*slices) : NULL;
    if (error)
        return error;
    morph_pool pool = {0};
    if (axes[2] == 0)
        turn.group = MORPH_NEW(&pool, char, morph_header_slice_bytes(&header) * GROUP);
    return morph_slices_push_pointwise(
        slices, (morph_operation){&header, turn_slice, &turn, sizeof turn, pool});
}
