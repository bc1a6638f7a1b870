/* A priority flood, widest first. Each voxel is queued once, in the stack of its own level. */
#include "libmorph/morphology/flood_private.h"

#include "libmorph/core/simd.h"

enum { CHUNK = 126, PLACE_BITS = 21 };
static const uint32_t word_seen = 1U << 31;

typedef struct chunk {
    struct chunk *below;
    int64_t count;
    int64_t place[CHUNK]; /* x, y and z in PLACE_BITS each */
} chunk;

typedef struct {
    void *map;
    uint64_t *seen; /* a bit for each voxel of a map of bytes */
    int64_t size[3], stride[3];
    int axis;
    int64_t forward, outlet;
    chunk **stacks, *spare;
    morph_pool pool;
} flood;

static chunk *add_chunk(flood *state, uint32_t level) {
    chunk *fresh = state->spare ? state->spare : MORPH_NEW(&state->pool, chunk, 1);
    if (fresh) {
        state->spare = fresh->below;
        fresh->below = state->stacks[level];
        state->stacks[level] = fresh;
    }
    return fresh;
}

MORPH_INLINE void visit(flood *state, bool bytes, int64_t index, int64_t place, uint32_t level) {
    const uint32_t value = bytes ? ((uint8_t *)state->map)[index] : ((uint32_t *)state->map)[index];
    const uint64_t bit = (uint64_t)1 << (index & 63);
    if (value == 0 || (bytes ? (state->seen[index >> 6] & bit) != 0 : value >= word_seen))
        return;
    level = value < level ? value : level;
    if (bytes)
        state->seen[index >> 6] |= bit;
    else
        ((uint32_t *)state->map)[index] = level | word_seen;
    chunk *top = state->stacks[level];
    if (!top || top->count == CHUNK)
        top = add_chunk(state, level);
    if (top)
        top->place[top->count++] = place;
}

/* False if the stack is empty. */
static inline bool pop(flood *state, uint32_t level, int64_t *place) {
    chunk *top = state->stacks[level];
    if (top && top->count == 0) {
        state->stacks[level] = top->below;
        top->below = state->spare;
        state->spare = top;
        top = state->stacks[level];
    }
    if (top)
        *place = top->place[--top->count];
    return top;
}

/* The step towards the outlet is queued last and so taken first: open media are crossed at once.
 * Returns whether the voxel lies in the outlet. */
MORPH_INLINE bool spread(flood *state, bool bytes, int64_t place, uint32_t level) {
    const int64_t mask = (1 << PLACE_BITS) - 1;
    const int64_t at[3] = {place & mask, place >> PLACE_BITS & mask, place >> 2 * PLACE_BITS};
    const int64_t index = at[0] + at[1] * state->stride[1] + at[2] * state->stride[2];
    for (int turn = 1; turn <= 3; turn++) {
        const int axis = (state->axis + turn) % 3;
        for (int side = -1; side <= 1; side += 2) {
            const int64_t step = side * state->forward;
            if (at[axis] + step >= 0 && at[axis] + step < state->size[axis])
                visit(state, bytes, index + step * state->stride[axis],
                      place + step * ((int64_t)1 << axis * PLACE_BITS), level);
        }
    }
    return at[state->axis] == state->outlet;
}

MORPH_INLINE uint32_t run(flood *state, bool bytes, uint32_t largest) {
    const int axis = state->axis, u = (axis + 1) % 3, v = (axis + 2) % 3;
    int64_t at[3] = {0}, place = 0;
    at[axis] = state->size[axis] - 1 - state->outlet;
    for (at[v] = 0; at[v] < state->size[v]; at[v]++)
        for (at[u] = 0; at[u] < state->size[u]; at[u]++)
            visit(state, bytes, at[0] + at[1] * state->stride[1] + at[2] * state->stride[2],
                  at[0] | at[1] << PLACE_BITS | at[2] << 2 * PLACE_BITS, largest);
    uint32_t critical = 0;
    for (uint32_t level = largest; level > 0; level--)
        while (!(bytes && critical) && pop(state, level, &place))
            if (spread(state, bytes, place, level) && !critical)
                critical = level;
    return critical;
}

MORPH_VECTORIZED static void tidy_words(uint32_t *map, int64_t count) {
    for (int64_t i = 0; i < count; i++)
        map[i] = map[i] >= word_seen ? map[i] - word_seen : 0;
}

morph_error *morph_flood(const morph_volume *map, uint32_t largest, int axis, bool from_far_face,
                         uint32_t *critical) {
    const int64_t *size = map->header.size, count = morph_header_voxels(&map->header);
    flood state = {.map = map->data,
                   .size = {size[0], size[1], size[2]},
                   .stride = {1, size[0], size[0] * size[1]},
                   .axis = axis,
                   .forward = from_far_face ? -1 : 1,
                   .outlet = from_far_face ? 0 : size[axis] - 1};
    state.stacks = MORPH_NEW(&state.pool, chunk *, (int64_t)largest + 1);
    if (map->header.type == MORPH_U8) {
        state.seen = MORPH_NEW(&state.pool, uint64_t, count / 64 + 1);
        if (state.stacks && state.seen)
            *critical = run(&state, true, largest);
    } else if (state.stacks) {
        *critical = run(&state, false, largest);
        tidy_words(map->data, count);
    }
    morph_error *error = morph_pool_check(&state.pool);
    morph_pool_release(&state.pool);
    return error;
}
