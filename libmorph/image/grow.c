/* Seeds, and the levels of the phases. */
#include "libmorph/image/grow_private.h"

#include "libmorph/image/estimate_private.h"
#include "libmorph/image/filter.h"
#include "libmorph/image/restore.h"

#include <math.h>
#include <string.h>

enum { SAMPLED = 1 << 18, STEEPEST = 254 };

/* Slopes for each voxel, as shares of the step between two phases. An edge blurred by two voxels
 * still has more than the first. */
static const double SEED_SLOPE = 0.13, LEVEL_SLOPE = 0.07, STEEPEST_SLOPE = 0.8;

typedef struct {
    float least, range;
    uint8_t *slope; /* by voxel, in STEEPEST parts of STEEPEST_SLOPE of the range */
    float *scratch; /* SAMPLED values */
} survey;

/* Slices are taken in order, since a mask may be filled as they pass. */
static morph_error *hold_scan(morph_slices *slices, morph_growth *growth) {
    const int64_t area = growth->size[0] * growth->size[1];
    for (int64_t z = 0; z < growth->size[2]; z++) {
        const void *slice;
        morph_error *error = morph_slices_get(slices, z, &slice);
        if (error)
            return error;
        morph_convert_values(slice, slices->header.type, morph_volume_slice(&growth->scan, z),
                             MORPH_F32, area);
        morph_sample_values(slices, z, slice, growth->work);
        for (int64_t i = 0; i < area; i++)
            growth->phase[z * area + i] = fabsf(growth->work[i]) < 1e30F ? 0 : MORPH_GROW_GHOST;
    }
    return NULL;
}

/* Into `work`, where ghosts become NaN. */
static morph_error *denoise(const morph_growth *growth, const morph_mask *mask) {
    const int64_t area = growth->size[0] * growth->size[1];
    morph_slices *slices;
    morph_error *error = morph_slices_of_volume(&growth->scan, &slices);
    if (!error) {
        morph_slices_set_mask(slices, mask);
        error = morph_slices_denoise(&slices, 1);
    }
    for (int64_t z = 0; z < growth->size[2] && !error; z++) {
        const void *slice;
        error = morph_slices_get(slices, z, &slice);
        for (int64_t i = 0; i < area && !error; i++)
            growth->work[z * area + i] =
                growth->phase[z * area + i] ? NAN : ((const float *)slice)[i];
        morph_progress_report(growth->progress, "seeds", (double)(z + 1) / (double)growth->size[2],
                              NAN);
    }
    morph_slices_close(slices);
    return error;
}

static int64_t sampled_voxel(const morph_growth *growth, int64_t n) {
    return growth->voxels <= SAMPLED
               ? n
               : (int64_t)(morph_scatter((uint64_t)n) * (double)growth->voxels);
}

/* Gathers sampled values from above `from` up to `to` where the slope is at most `steepest`. */
static int64_t gather(const morph_growth *growth, const survey *seen, double from, double to,
                      int steepest) {
    int64_t count = 0;
    for (int64_t n = 0; n < SAMPLED && n < growth->voxels; n++) {
        const int64_t i = sampled_voxel(growth, n);
        seen->scratch[count] = growth->work[i];
        count += growth->work[i] > from && growth->work[i] <= to && seen->slope[i] <= steepest;
    }
    return count;
}

/* The value `steps` along an axis from a voxel, or the voxel's own if that is no sample. */
static inline float beside(const float *here, int64_t at, int64_t count, int64_t stride,
                           int steps) {
    const float value = at + steps >= 0 && at + steps < count ? here[steps * stride] : NAN;
    return isnan(value) ? *here : value;
}

/* Undoes a blur of about one voxel, so that small features come nearer to their level. `planes`
 * holds three slices until their originals are no longer needed. */
static void sharpen(const morph_growth *growth, float *planes) {
    const int64_t *size = growth->size, area = size[0] * size[1];
    for (int64_t z = 0; z < size[2] + 3; z++) {
        float *plane = planes + z % 3 * area;
        if (z >= 3)
            memcpy(growth->work + (z - 3) * area, plane, (size_t)area * sizeof *plane);
#pragma omp parallel for if (area > 1 << 14)
        for (int64_t y = 0; y < (z < size[2] ? size[1] : 0); y++)
            for (int64_t x = 0; x < size[0]; x++) {
                const float *here = growth->work + z * area + y * size[0] + x;
                float sum = 0;
                for (int steps = -2; steps <= 2; steps += 4)
                    sum += beside(here, x, size[0], 1, steps) +
                           beside(here, y, size[1], size[0], steps) +
                           beside(here, z, size[2], area, steps);
                plane[y * size[0] + x] = *here + (6 * *here - sum) / 10;
            }
    }
}

static void find_slopes(const morph_growth *growth, const survey *seen) {
    const int64_t *size = growth->size, area = size[0] * size[1];
    const float scale = (float)(STEEPEST / STEEPEST_SLOPE / 2 / seen->range);
#pragma omp parallel for
    for (int64_t row = 0; row < size[1] * size[2]; row++) {
        const int64_t y = row % size[1], z = row / size[1];
        for (int64_t x = 0, i = row * size[0]; x < size[0]; x++, i++) {
            const float *here = growth->work + i;
            const float dx =
                (beside(here, x, size[0], 1, 1) - beside(here, x, size[0], 1, -1)) * scale;
            const float dy =
                (beside(here, y, size[1], size[0], 1) - beside(here, y, size[1], size[0], -1)) *
                scale;
            const float dz =
                (beside(here, z, size[2], area, 1) - beside(here, z, size[2], area, -1)) * scale;
            const float slope = sqrtf(dx * dx + dy * dy + dz * dz);
            seen->slope[i] = slope < STEEPEST ? (uint8_t)slope : STEEPEST + (isnan(*here) != 0);
        }
    }
}

static int slope_for(const survey *seen, double share, double step) {
    return (int)fmin(share * step / seen->range * STEEPEST / STEEPEST_SLOPE, STEEPEST);
}

/* False if a phase has no voxel. */
static bool find_levels(morph_growth *growth, const survey *seen, const double *threshold) {
    for (int k = 0; k < growth->phases; k++) {
        const double from = k > 0 ? threshold[k - 1] : -INFINITY;
        const double to = k + 1 < growth->phases ? threshold[k] : INFINITY;
        int64_t count = gather(growth, seen, from, to, slope_for(seen, LEVEL_SLOPE, seen->range));
        count = count ? count : gather(growth, seen, from, to, STEEPEST);
        if (count == 0)
            return false;
        growth->level[k] = morph_select_share(seen->scratch, count, 0.5);
    }
    return true;
}

/* Away from the edges, and without the noise, the peaks of the phases stand apart. False if a phase
 * is too thin to have a peak there, so that another is split. */
static bool rethink_levels(morph_growth *growth, const survey *seen) {
    const int64_t count =
        gather(growth, seen, -INFINITY, INFINITY, slope_for(seen, LEVEL_SLOPE, seen->range));
    morph_bins bins = {.origin = seen->least, .width = seen->range / (MORPH_BINS - 1.0)};
    for (int64_t n = 0; n < count; n++)
        bins.voxels[(int)fmin(fmax((seen->scratch[n] - bins.origin) / bins.width + 0.5, 0),
                              MORPH_BINS - 1)]++;
    int bin[MORPH_MAX_THRESHOLDS];
    double threshold[MORPH_MAX_THRESHOLDS] = {0};
    morph_error *too_few = morph_threshold_multilevel(&bins, growth->phases - 1, bin);
    bool apart = !too_few;
    morph_error_free(too_few);
    for (int k = 0; k + 1 < growth->phases && apart; k++)
        threshold[k] = bins.origin + (bin[k] + 0.5) * bins.width;
    apart = apart && find_levels(growth, seen, threshold);
    for (int k = 1; k < growth->phases && apart; k++)
        apart = growth->level[k] - growth->level[k - 1] > 0.25 * seen->range / (growth->phases - 1);
    return apart;
}

static int nearest_phase(const morph_growth *growth, float value) {
    int phase = 0;
    for (int k = 1; k < growth->phases; k++)
        phase += value > (growth->level[k - 1] + growth->level[k]) / 2;
    return phase;
}

/* A seed is flatter than a film between the phases on either side of its own would be. */
static void sow(const morph_growth *growth, const survey *seen) {
    const int last = growth->phases - 1;
    int steepest[MORPH_MAX_THRESHOLDS + 1];
    for (int k = 0; k <= last; k++) {
        const int middle = k < 1 ? 1 : k < last ? k : last - 1;
        steepest[k] = last < 2 ? STEEPEST
                               : slope_for(seen, SEED_SLOPE,
                                           growth->level[middle + 1] - growth->level[middle - 1]);
    }
#pragma omp parallel for
    for (int64_t i = 0; i < growth->voxels; i++) {
        const int phase = nearest_phase(growth, growth->work[i]);
        growth->phase[i] |= seen->slope[i] <= steepest[phase] ? phase : MORPH_GROW_OPEN;
    }
}

/* The flood tells which phases meet at an edge, but the value tells better on which side a voxel
 * is. One with the value of a middle phase that did not reach it is film, and goes to a side. */
static void place_edges(const morph_growth *growth) {
#pragma omp parallel for
    for (int64_t i = 0; i < growth->voxels; i++) {
        const float value = growth->work[i];
        const int flooded = growth->phase[i], own = nearest_phase(growth, value);
        if (flooded & MORPH_GROW_GHOST && growth->coated)
            growth->coated[i] = (uint8_t)(flooded & ~MORPH_GROW_OPEN);
        if (flooded & MORPH_GROW_GHOST)
            growth->phase[i] &= (uint8_t)~MORPH_GROW_OPEN;
        else if (own == 0 || own == growth->phases - 1 || flooded == own ||
                 flooded == MORPH_GROW_OPEN)
            growth->phase[i] = (uint8_t)own;
        else
            growth->phase[i] =
                (uint8_t)(2 * value > growth->level[own - 1] + growth->level[own + 1] ? own + 1
                                                                                      : own - 1);
    }
}

static morph_error *no_seeds(const char *name) {
    return morph_fail(MORPH_BAD_DATA,
                      "%s: once the noise is gone, a phase has no voxel to grow from; ask for "
                      "fewer phases, or give other thresholds",
                      name);
}

static morph_error *grow_from_seeds(morph_growth *growth, const morph_segment_options *options,
                                    bool rethink, const char *name) {
    morph_pool pool = {0};
    survey seen = {.slope = MORPH_NEW(&pool, uint8_t, growth->voxels),
                   .scratch = MORPH_NEW(&pool, float, SAMPLED)};
    float *planes = MORPH_NEW(&pool, float, 3 * growth->size[0] * growth->size[1]);
    morph_error *error = morph_pool_check(&pool);
    if (!error) {
        const int64_t count = gather(growth, &seen, -INFINITY, INFINITY, STEEPEST);
        seen.least = morph_select_share(seen.scratch, count, 0.001);
        seen.range = morph_select_share(seen.scratch, count, 0.999) - seen.least;
        error = seen.range > 1e-30 ? NULL : no_seeds(name);
    }
    if (!error) {
        find_slopes(growth, &seen);
        if (!(rethink && rethink_levels(growth, &seen)) &&
            !find_levels(growth, &seen, options->threshold))
            error = no_seeds(name);
    }
    if (!error) {
        for (int64_t i = 0; i < growth->voxels && growth->coated; i++)
            growth->coated[i] = (uint8_t)nearest_phase(growth, growth->work[i]);
        sharpen(growth, planes);
        find_slopes(growth, &seen);
        sow(growth, &seen);
        error = morph_grow_flood(growth, seen.slope);
    }
    if (!error)
        place_edges(growth);
    morph_pool_release(&pool);
    return error;
}

static morph_error *copy_slice(morph_slices *slices, int64_t z, void *slice) {
    const int64_t bytes = morph_header_slice_bytes(&slices->header);
    memcpy(slice, *(const char *const *)slices->state + z * bytes, (size_t)bytes);
    return NULL;
}

/* The source stays beneath the result, since it may own the mask. */
static morph_error *push_levels(morph_slices **slices, morph_growth *growth) {
    float *values = growth->scan.data;
    for (int64_t i = 0; i < growth->voxels; i++)
        values[i] =
            growth->phase[i] & MORPH_GROW_GHOST ? values[i] : growth->level[growth->phase[i]];
    const morph_pool pool = growth->scan.pool;
    growth->scan.pool = (morph_pool){0};
    morph_error *error = morph_slices_push(
        slices, (morph_operation){&growth->scan.header, copy_slice, &values, sizeof values, pool});
    if (!error)
        (*slices)->any_order = true;
    return error;
}

morph_error *morph_slices_grow(morph_slices **slices, morph_segment_options *options, bool rethink,
                               const morph_progress *progress) {
    const morph_header header = morph_header_grey(&(*slices)->header);
    bool rising = options->count >= 1 && options->count <= MORPH_MAX_THRESHOLDS;
    for (int k = 1; k < options->count && rising; k++)
        rising = options->threshold[k] > options->threshold[k - 1];
    if (!rising)
        return morph_fail(MORPH_BAD_USAGE, "give 1 to %d thresholds, each above the one before",
                          MORPH_MAX_THRESHOLDS);
    morph_growth growth = {.size = {header.size[0], header.size[1], header.size[2]},
                           .voxels = morph_header_voxels(&header),
                           .phases = options->count + 1,
                           .progress = progress};
    morph_pool pool = {0};
    morph_error *error = morph_slices_require_scalar(*slices);
    if (!error)
        error = morph_memory_require(13 * (double)growth.voxels, "growing the phases");
    if (!error)
        error = morph_volume_create(&header, &growth.scan);
    if (!error) {
        growth.work = MORPH_NEW(&pool, float, growth.voxels);
        growth.phase = MORPH_NEW(&pool, uint8_t, growth.voxels);
        growth.coated = growth.phases > 2 ? MORPH_NEW(&pool, uint8_t, growth.voxels) : NULL;
        error = morph_pool_check(&pool);
    }
    if (!error)
        error = hold_scan(*slices, &growth);
    if (!error)
        error = denoise(&growth, (*slices)->mask);
    if (!error)
        error = grow_from_seeds(&growth, options, rethink, (*slices)->name);
    if (!error)
        error = morph_grow_settle(&growth);
    if (!error)
        error = push_levels(slices, &growth);
    for (int k = 0; k < options->count && !error; k++)
        options->threshold[k] = (growth.level[k] + growth.level[k + 1]) / 2;
    morph_volume_release(&growth.scan);
    morph_pool_release(&pool);
    return error;
}
