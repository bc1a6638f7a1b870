/* Finds the rings' axis and centre in the mean of the planes across each axis, and their profile in
 * a few whole planes. Rings round z may also differ from slice to slice, as each row of a detector
 * has its own faults; every slice is then fitted as it passes. */
#include "libmorph/image/rings_private.h"

#include "libmorph/image/estimate_private.h"
#include "libmorph/image/filter.h"
#include "libmorph/image/window_private.h"

#include <string.h>

enum { KEPT_VOXELS = 1 << 21, FEWEST_KEPT = 4, MOST_KEPT = 64, PILOTS = 8, RANGE_VOXELS = 1 << 14 };
enum { NARROWEST = 16 };

/* The scan as seen along one axis. */
typedef struct {
    morph_planes mean, kept;
    float *counts;
    int64_t length; /* along the axis; 0 if the axis is not looked at */
} view;

typedef struct {
    morph_ring_place place;
    morph_ring_profile shared, own;
    bool varying;
    double range;
    float *values;
    uint8_t *scratch;
} removing;

static view make_view(const int64_t size[3], int axis, morph_pool *pool) {
    const int64_t width = size[axis == 0], height = size[axis == 2 ? 1 : 2], area = width * height;
    const int64_t count = (int64_t)fmin(
        fmin(fmax(KEPT_VOXELS / (double)area, FEWEST_KEPT), MOST_KEPT), (double)size[axis]);
    return (view){{MORPH_NEW(pool, float, area), width, height, 1},
                  {MORPH_NEW(pool, float, area *count), width, height, count},
                  MORPH_NEW(pool, float, area),
                  size[axis]};
}

static int64_t kept_place(const view *along, int64_t k) {
    return (2 * k + 1) * along->length / (2 * along->kept.count);
}

static void add_slice(const view *along, int axis, const int64_t size[3], int64_t z,
                      const float *values) {
    const int64_t nx = size[0], ny = size[1], area = along->mean.width * along->mean.height;
    for (int64_t y = 0; y < ny; y++) {
        const int64_t start = axis == 2 ? y * nx : axis == 1 ? z * nx : z * ny + y;
        float *sums = along->mean.values + start, *counts = along->counts + start, sum = 0,
              count = 0;
        const float *row = values + y * nx;
        for (int64_t x = 0; x < nx && axis > 0; x++) {
            sums[x] += isnan(row[x]) ? 0 : row[x];
            counts[x] += isnan(row[x]) ? 0.0F : 1.0F;
        }
        for (int64_t x = 0; x < nx && axis == 0; x++) {
            sum += isnan(row[x]) ? 0 : row[x];
            count += isnan(row[x]) ? 0.0F : 1.0F;
        }
        *sums += sum;
        *counts += count;
    }
    for (int64_t k = 0; k < along->kept.count; k++) {
        float *plane = along->kept.values + k * area;
        const int64_t place = kept_place(along, k);
        if (axis == 2 && place == z)
            memcpy(plane, values, (size_t)area * sizeof *plane);
        if (axis == 1)
            memcpy(plane + z * nx, values + place * nx, (size_t)nx * sizeof *plane);
        for (int64_t y = 0; y < ny && axis == 0; y++)
            plane[z * ny + y] = values[y * nx + place];
    }
}

static morph_error *look(morph_slices *slices, const view views[3], float *values) {
    for (int64_t z = 0; z < slices->header.size[2]; z++) {
        const void *slice;
        morph_error *error = morph_slices_get(slices, z, &slice);
        if (error)
            return error;
        morph_sample_values(slices, z, slice, values);
        for (int axis = 0; axis < 3; axis++)
            if (views[axis].length)
                add_slice(&views[axis], axis, slices->header.size, z, values);
    }
    for (const view *along = views; along < views + 3; along++)
        for (int64_t i = 0; i < along->mean.width * along->mean.height; i++)
            along->mean.values[i] =
                along->counts[i] > 0 ? along->mean.values[i] / along->counts[i] : NAN;
    return NULL;
}

static double range_of(const morph_planes *planes) {
    const int64_t voxels = planes->width * planes->height * planes->count;
    float some[RANGE_VOXELS];
    int64_t count = 0;
    for (uint64_t n = 0; n < RANGE_VOXELS; n++) {
        some[count] = planes->values[(int64_t)(morph_scatter(n) * (double)voxels)];
        count += isfinite(some[count]) != 0;
    }
    return (double)morph_select_share(some, count, 0.995) - morph_select_share(some, count, 0.005);
}

/* Most scans turn about z, so another axis must be clearly better. */
static morph_error *find_place(const view views[3], morph_ring_place *place) {
    double best = -INFINITY;
    for (int axis = 2; axis >= 0 && !place->centred; axis--) {
        double centre[2], share;
        if (!views[axis].length)
            continue;
        morph_error *error =
            morph_ring_centre(&views[axis].mean, range_of(&views[axis].kept), centre, &share);
        if (error)
            return error;
        share = axis == 2 ? 1.3 * share + 0.02 : share;
        if (share > best)
            *place = (morph_ring_place){axis, false, {centre[0], centre[1]}};
        best = fmax(best, share);
    }
    return NULL;
}

static void undo_slice(const removing *state, const morph_ring_profile *rings,
                       const int64_t size[3], int64_t z, const float *values, float *result) {
    const int axis = state->place.axis;
#pragma omp parallel for if (size[0] * size[1] > MORPH_THREADED_SLICE)
    for (int64_t y = 0; y < size[1]; y++)
        for (int64_t x = 0, i = y * size[0]; x < size[0]; x++, i++)
            result[i] = morph_ring_undo(
                rings, morph_shell_at(state->place.centre, axis ? x : y, axis == 2 ? y : z),
                values[i]);
}

/* Fits the rings that are left in one slice, which this changes, once the shared ones are gone. */
static morph_error *fit_own(removing *state, const int64_t size[3], float *values) {
    undo_slice(state, &state->shared, size, 0, values, values);
    return (state->varying ? morph_ring_refit
                           : morph_ring_fit)(&(morph_planes){values, size[0], size[1], 1},
                                             state->place.centre, state->range, &state->own);
}

static morph_error *remove_from_slice(morph_slices *slices, int64_t z, void *slice) {
    removing *state = slices->state;
    const int64_t *size = slices->header.size;
    const void *values;
    morph_error *error = morph_slices_get(slices->source, z, &values);
    if (!error && state->varying) {
        morph_sample_values(slices->source, z, values, state->values);
        error = fit_own(state, size, state->values);
    }
    if (error)
        return error;
    undo_slice(state, state->varying ? &state->own : &state->shared, size, z,
               state->varying ? state->values : values, slice);
    morph_keep_outside(slices, z, values, state->scratch, slice);
    return NULL;
}

static morph_error *fit_rings(removing *state, const view *along, const int64_t size[3],
                              morph_rings *rings) {
    const morph_planes *kept = &along->kept;
    state->range = range_of(kept);
    morph_error *error = morph_ring_fit(kept, state->place.centre, state->range, &state->shared);
    const int64_t pilots =
        state->place.axis == 2 && size[2] > 1 ? (int64_t)fmin(PILOTS, (double)kept->count) : 0;
    const int32_t shells = morph_shell_count(state->place.centre, kept->width, kept->height);
    double shared = 0, power = 0;
    int ringed = 0;
    /* The shared rings are done with their doubts; the room gathers those of single slices. */
    float *doubt = memset(state->shared.doubt, 0, (size_t)shells * sizeof *doubt);
    for (int64_t k = 0; k < pilots && !error; k++) {
        error =
            fit_own(state, size,
                    kept->values + (2 * k + 1) * kept->count / (2 * pilots) * size[0] * size[1]);
        ringed += state->own.found;
        shared += state->own.shared / (double)pilots;
        power += state->own.power / (double)pilots;
        for (int32_t shell = 0; shell < shells; shell++)
            doubt[shell] += 2 * state->own.doubt[shell] / (float)pilots;
    }
    state->own.doubt = doubt;
    state->varying = ringed >= 3 || morph_ring_halves_agree(shared, 0.8 * power, state->range);
    *rings = (morph_rings){
        state->shared.found || state->varying, state->place,
        sqrt(pow(state->shared.strength, 2) + (state->varying ? fmax(shared, 0) : 0))};
    return error;
}

static morph_error *measure(morph_slices *slices, removing *state, morph_pool *pool,
                            morph_rings *rings) {
    const int64_t *size = slices->header.size;
    morph_pool passing = {0};
    view views[3] = {0};
    for (int axis = 0; axis < 3; axis++)
        if (state->place.axis < 0 ? axis == 2 || (size[2] >= NARROWEST && size[!axis] >= NARROWEST)
                                  : axis == state->place.axis)
            views[axis] = make_view(size, axis, &passing);
    state->values = MORPH_NEW(pool, float, size[0] * size[1]);
    state->scratch = MORPH_NEW(pool, uint8_t, size[0] * size[1]);
    morph_error *error = morph_pool_check(passing.refused ? &passing : pool);
    if (!error)
        error = look(slices, views, state->values);
    if (!error)
        error = find_place(views, &state->place);
    const view *along = &views[error ? 0 : state->place.axis];
    if (!error) {
        const int32_t shells =
            morph_shell_count(state->place.centre, along->mean.width, along->mean.height);
        state->shared.offset = MORPH_NEW(pool, float, shells);
        state->shared.doubt = MORPH_NEW(pool, float, shells);
        state->own.doubt = MORPH_NEW(pool, float, shells);
        state->own.offset = MORPH_NEW(pool, float, shells);
        error = morph_pool_check(pool);
    }
    if (!error)
        error = fit_rings(state, along, size, rings);
    morph_pool_release(&passing);
    return error;
}

static morph_error *check_place(const morph_ring_place *place) {
    if (place->axis > 2 || (place->centred && place->axis < 0))
        return morph_fail(MORPH_BAD_USAGE, "give the axis that the rings go round: x, y or z");
    if (place->centred && !(hypot(place->centre[0], place->centre[1]) <= 1e5))
        return morph_fail(MORPH_BAD_USAGE, "give a centre of the rings within 100000 voxels");
    return NULL;
}

morph_error *morph_slices_remove_rings(morph_slices **slices, const morph_ring_place *place,
                                       morph_rings *rings) {
    removing state = {.place = place ? *place : (morph_ring_place){.axis = -1}};
    morph_rings found = {0};
    morph_pool pool = {0};
    morph_error *error = check_place(&state.place);
    if (!error)
        error = morph_slices_require_scalar(*slices);
    if (!error)
        error = morph_slices_allow_any_order(*slices);
    if (!error)
        error = measure(*slices, &state, &pool, &found);
    if (!error)
        error = morph_slices_convert(slices, MORPH_F32);
    if (rings)
        *rings = found;
    if (error || !found.found) {
        morph_pool_release(&pool);
        return error;
    }
    const morph_header header = morph_header_grey(&(*slices)->header);
    return morph_slices_push_pointwise(
        slices, (morph_operation){&header, remove_from_slice, &state, sizeof state, pool});
}
