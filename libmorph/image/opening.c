/* Opening and closing by a ball, slice by slice. Each is the largest value in a ball, twice; the
 * smallest is the largest of the complements. Between the two, a slice holds two planes: the
 * result so far, then the original phases. */
#include "libmorph/core/simd.h"
#include "libmorph/image/filter.h"
#include "libmorph/image/numbering_internal.h"
#include "libmorph/image/window_private.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A row of the ball, which reaches `half` voxels either way along x. */
typedef struct {
    int half, dy, dz;
} chord;

typedef struct {
    morph_window window;
    chord *chords; /* longest first */
    int chord_count, reach;
    uint8_t flip; /* 255 to take the smallest value */
    uint8_t *spare;
    int outside; /* that phase, which takes no part and stays; or -1 */
} sweeping;

static int64_t plane_size(const morph_slices *slices) {
    return slices->header.size[0] * slices->header.size[1];
}

static bool is_first_pass(const morph_slices *slices) {
    return slices->header.components == 2;
}

static void keep_planes(const morph_slices *slices, const void *slice, void *plane) {
    const sweeping *state = slices->state;
    const uint8_t flip = state->flip, *values = slice;
    const int64_t count = plane_size(slices);
    uint8_t *kept = plane;
    for (int64_t i = 0; i < count; i++)
        kept[i] = values[i] ^ flip;
    memcpy(kept + count, is_first_pass(slices) ? values : values + count, (size_t)count);
    for (int64_t i = 0; state->outside >= 0 && i < count; i++)
        kept[i] = kept[count + i] == state->outside ? 0 : kept[i];
}

MORPH_VECTORIZED static void take_larger(uint8_t *restrict largest, const uint8_t *restrict row,
                                         int64_t count) {
    for (int64_t i = 0; i < count; i++)
        largest[i] = row[i] > largest[i] ? row[i] : largest[i];
}

/* The longest chords go in first, so that spreading the row one voxel at a time gives each its
 * length. */
static void largest_in_ball(const morph_slices *slices, int64_t y, int64_t z, uint8_t *largest) {
    const sweeping *state = slices->state;
    const int64_t nx = slices->header.size[0], ny = slices->header.size[1];
    const chord *next = state->chords, *end = next + state->chord_count;
    uint8_t *spare = state->spare + y * nx;
    memset(largest, 0, (size_t)nx);
    for (int half = state->reach; half >= 0; half--) {
        memcpy(spare, largest, (size_t)nx);
        take_larger(largest, spare + 1, nx - 1);
        take_larger(largest + 1, spare, nx - 1);
        for (; next < end && next->half == half; next++) {
            const uint8_t *plane = morph_window_plane(&state->window, z + next->dz);
            take_larger(largest, plane + morph_fold_index(y + next->dy, ny, false) * nx, nx);
        }
    }
}

static morph_error *sweep_slice(morph_slices *slices, int64_t z, void *slice) {
    sweeping *state = slices->state;
    morph_error *error =
        morph_window_move(&state->window, slices, z - state->reach, z + state->reach);
    if (error)
        return error;
    const int64_t count = plane_size(slices);
    const uint8_t *original = (const uint8_t *)morph_window_plane(&state->window, z) + count;
    const uint8_t flip = state->flip;
    uint8_t *result = slice;
#pragma omp parallel for if (count > MORPH_THREADED_SLICE)
    for (int64_t y = 0; y < slices->header.size[1]; y++)
        largest_in_ball(slices, y, z, result + y * slices->header.size[0]);
    for (int64_t i = 0; i < count; i++)
        result[i] ^= flip;
    if (is_first_pass(slices))
        memcpy(result + count, original, (size_t)count);
    else /* Solid that stays solid keeps its phase. */
        for (int64_t i = 0; i < count; i++)
            result[i] =
                ((result[i] != MORPH_PORE) & (original[i] != MORPH_PORE)) ? original[i] : result[i];
    for (int64_t i = 0; state->outside >= 0 && i < count; i++)
        result[i] = original[i] == state->outside ? original[i] : result[i];
    return NULL;
}

static int longest_first(const void *a, const void *b) {
    return ((const chord *)b)->half - ((const chord *)a)->half;
}

static morph_error *push_sweep(morph_slices **slices, int outside, double radius, bool smallest,
                               bool first) {
    morph_header header = (*slices)->header;
    header.components = first ? 2 : 1;
    /* A radius given as a length must not miss a whole number of voxels by rounding. */
    const double square = radius * radius * (1 + 1e-9);
    const int reach = (int)sqrt(square), side = 2 * reach + 1,
              depth = header.size[2] > 1 ? reach : 0;
    const int64_t count = plane_size(*slices);
    morph_pool pool = {0};
    sweeping state = {morph_window_make(*slices, side, false, 2 * count, keep_planes, &pool),
                      MORPH_NEW(&pool, chord, (side * side)),
                      0,
                      reach,
                      smallest ? 255 : 0,
                      MORPH_NEW(&pool, uint8_t, count),
                      outside};
    for (int dz = -depth; dz <= depth && state.chords; dz++)
        for (int dy = -reach; dy <= reach; dy++)
            if (dy * dy + dz * dz <= square)
                state.chords[state.chord_count++] =
                    (chord){(int)sqrt(square - dy * dy - dz * dz), dy, dz};
    if (state.chords)
        qsort(state.chords, (size_t)state.chord_count, sizeof(chord), longest_first);
    return morph_slices_push(slices,
                             (morph_operation){&header, sweep_slice, &state, sizeof state, pool});
}

static morph_error *open_or_close(morph_slices **slices, const morph_phases *phases, double radius,
                                  bool opens) {
    if (!(radius > 1 - 1e-10 && radius <= MORPH_MAX_BALL_RADIUS))
        return morph_fail(MORPH_BAD_USAGE, "the ball's radius is %g voxels; give 1 to %d", radius,
                          MORPH_MAX_BALL_RADIUS);
    const morph_type type = (*slices)->header.type;
    morph_error *error = morph_slices_number(slices, phases);
    if (!error)
        error = push_sweep(slices, morph_phases_outside(phases), radius, opens, true);
    if (!error)
        error = push_sweep(slices, morph_phases_outside(phases), radius, !opens, false);
    return error ? error : morph_slices_label(slices, phases, type);
}

morph_error *morph_slices_open_solid(morph_slices **slices, const morph_phases *phases,
                                     double radius) {
    return open_or_close(slices, phases, radius, true);
}

morph_error *morph_slices_close_solid(morph_slices **slices, const morph_phases *phases,
                                      double radius) {
    return open_or_close(slices, phases, radius, false);
}
