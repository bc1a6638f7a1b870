#include "libmorph/image/smooth.h"

#include "libmorph/core/simd.h"
#include "libmorph/image/separable_private.h"
#include "libmorph/image/slices_internal.h"

#include <math.h>
#include <string.h>

/* On random fields, a wider kernel or a larger margin misplaces more voxels of narrow pores, and a
 * narrower kernel leaves more of the staircase on wide ones. */
static const double SURFACE_SIGMA = 1;
static const float SURFACE_MARGIN = 0.1F;

enum { LEVELS = 1 << 16 };

/* Loads the source under a Gaussian, unless there is an error already, and closes it. */
static morph_error *load_smoothed(morph_slices *slices, morph_error *error, double sigma,
                                  const bool periodic[3], morph_volume *smooth) {
    *smooth = (morph_volume){0};
    if (!error)
        error = morph_separable_gaussian(&slices, (double[]){sigma, sigma, sigma}, periodic);
    if (!error)
        error = morph_slices_load(slices, smooth);
    morph_slices_close(slices);
    return error;
}

morph_error *morph_volume_smooth(const morph_volume *volume, double sigma, const bool periodic[3],
                                 morph_volume *smooth) {
    morph_slices *slices;
    morph_error *error = morph_slices_of_volume(volume, &slices);
    return load_smoothed(slices, error, sigma, periodic, smooth);
}

static morph_error *mark_phase(morph_slices *slices, int64_t z, void *slice) {
    const uint8_t *phases = morph_volume_slice(&slices->source->whole, z);
    const uint8_t phase = *(const uint8_t *)slices->state;
    uint8_t *marks = slice;
    for (int64_t i = 0, count = morph_header_slice_bytes(&slices->header); i < count; i++)
        marks[i] = phases[i] == phase;
    return NULL;
}

morph_error *morph_labels_indicator(const morph_labels *labels, int phase, double sigma,
                                    const bool periodic[3], morph_volume *indicator) {
    const uint8_t marked = (uint8_t)phase;
    morph_slices *slices;
    morph_error *error = morph_slices_of_volume(&labels->volume, &slices);
    if (!error)
        error = morph_slices_push_pointwise(
            &slices, (morph_operation){&slices->header, mark_phase, &marked, sizeof marked, {0}});

    return load_smoothed(slices, error, sigma, periodic, indicator);
}

/* Smoothing moves a surface by its curvature times sigma^2 / 2. Twice the smoothed field less the
 * twice-smoothed one cancels that term. */
morph_error *morph_labels_surface(const morph_labels *labels, int phase, const bool periodic[3],
                                  morph_volume *surface) {
    morph_volume twice = {0};
    morph_error *error = morph_labels_indicator(labels, phase, SURFACE_SIGMA, periodic, surface);
    if (!error)
        error = morph_volume_smooth(surface, SURFACE_SIGMA, periodic, &twice);
    if (error) {
        morph_volume_release(surface);
        return error;
    }
    const uint8_t *phases = morph_labels_voxels(labels);
    const float *smoother = twice.data, inside = 0.5F + SURFACE_MARGIN,
                outside = 0.5F - SURFACE_MARGIN;
    float *field = surface->data;
    for (int64_t i = 0, count = morph_header_voxels(&surface->header); i < count; i++) {
        const float value = 2 * field[i] - smoother[i];
        field[i] = phases[i] == phase ? (value > inside ? value : inside)
                                      : (value < outside ? value : outside);
    }
    morph_volume_release(&twice);
    return NULL;
}

/* Cubic convolution overshoots 0 and 1 a little. */
MORPH_INLINE int level_of(float value) {
    const float level = (value + 0.5F) * (LEVELS / 2.0F) + 0.5F;
    const float above_zero = level > 0 ? level : 0;
    return (int)(above_zero < LEVELS - 1 ? above_zero : LEVELS - 1);
}

/* One phase taking its voxels from those that no earlier phase has taken. */
typedef struct {
    uint8_t phase, untaken;
    int64_t *histogram; /* of the untaken voxels' levels; NULL once `least` is known */
    int least;          /* the lowest level that is taken */
} claim;

static void count_levels(claim by, const float *field, uint8_t *phases, int64_t count) {
    for (int64_t i = 0; i < count; i++)
        by.histogram[level_of(field[i])] += phases[i] == by.untaken;
}

MORPH_VECTORIZED static void take_voxels(claim by, const float *restrict field,
                                         uint8_t *restrict phases, int64_t count) {
    for (int64_t i = 0; i < count; i++) {
        const bool taken = (phases[i] == by.untaken) & (level_of(field[i]) >= by.least);
        phases[i] = taken ? by.phase : phases[i];
    }
}

static morph_error *sweep(const morph_volume *surface, const double step[3], const bool periodic[3],
                          claim by, morph_volume *result) {
    const int64_t count = morph_header_slice_bytes(&result->header);
    morph_slices *slices;
    morph_error *error = morph_slices_of_volume(surface, &slices);
    if (!error)
        error = morph_separable_resample(&slices, step, periodic);
    for (int64_t z = 0; z < result->header.size[2] && !error; z++) {
        const void *slice;
        error = morph_slices_get(slices, z, &slice);
        if (!error)
            (by.histogram ? count_levels : take_voxels)(by, slice, morph_volume_slice(result, z),
                                                        count);
    }
    morph_slices_close(slices);
    return error;
}

static int level_holding(const int64_t *histogram, double voxels) {
    int least = LEVELS;
    for (int64_t above = 0; least > 0 && (double)above + (double)histogram[least - 1] / 2 < voxels;)
        above += histogram[--least];
    return least;
}

static morph_error *place_phase(const morph_labels *labels, const double step[3],
                                const bool periodic[3], claim by, morph_volume *result) {
    morph_volume surface;
    morph_error *error = morph_labels_surface(labels, by.phase, periodic, &surface);
    by.histogram = MORPH_NEW(&surface.pool, int64_t, LEVELS);
    if (!error)
        error = morph_pool_check(&surface.pool);
    if (!error)
        error = sweep(&surface, step, periodic, by, result);
    if (!error) {
        by.least =
            level_holding(by.histogram, (double)labels->phases.phase[by.phase].voxels /
                                            (double)morph_header_voxels(&labels->volume.header) *
                                            (double)morph_header_voxels(&result->header));
        by.histogram = NULL;
        error = sweep(&surface, step, periodic, by, result);
    }
    morph_volume_release(&surface);
    return error;
}

morph_error *morph_labels_resample(const morph_labels *labels, const double step[3],
                                   const bool periodic[3], morph_labels *resampled) {
    const morph_phases *phases = &labels->phases;
    *resampled = (morph_labels){.phases = *phases};
    morph_header header;
    morph_error *error = morph_resampled_header(&labels->volume.header, step, &header);
    if (!error)
        error = morph_volume_create(&header, &resampled->volume);
    if (error)
        return error;
    int last = phases->count - 1;
    while (last > 0 && phases->phase[last].voxels == 0)
        last--;
    memset(resampled->volume.data, last, (size_t)morph_header_voxels(&header));
    for (int p = 0; p < last && !error; p++)
        if (phases->phase[p].voxels > 0)
            error = place_phase(labels, step, periodic,
                                (claim){.phase = (uint8_t)p, .untaken = (uint8_t)last},
                                &resampled->volume);
    if (error)
        morph_labels_release(resampled);
    else
        morph_labels_recount(resampled);
    return error;
}

morph_error *morph_labels_refine(const morph_labels *labels, int factor, const bool periodic[3],
                                 morph_labels *fine) {
    if (factor < 1)
        return morph_fail(MORPH_BAD_USAGE, "cannot refine by %d; give 1 or more", factor);
    const bool flat = morph_header_dimensions(&labels->volume.header) == 2;
    const double step = 1.0 / factor;
    morph_error *error =
        morph_labels_resample(labels, (double[]){step, step, flat ? 1 : step}, periodic, fine);
    if (!error && flat)
        fine->volume.header.voxel_size[2] *= step;
    return error;
}
