/* Each method fills the map with whole numbers, which are then counted and turned into sizes. */
#include "libmorph/morphology/granulometry.h"

#include "libmorph/core/simd.h"
#include "libmorph/morphology/balls_private.h"
#include "libmorph/morphology/distance.h"
#include "libmorph/morphology/extent.h"
#include "libmorph/morphology/flood_private.h"

#include <math.h>
#include <string.h>

enum { STRIP = 1024, THREADED_FROM = 1 << 18 };

/* The map holds one member and then the other. */
typedef union {
    uint32_t whole;
    float size;
} entry;

MORPH_VECTORIZED static uint32_t largest_in(const uint32_t *values, int64_t count) {
    uint32_t largest = 0;
    for (int64_t i = 0; i < count; i++)
        largest = values[i] > largest ? values[i] : largest;
    return largest;
}

static uint32_t largest_of(const morph_volume *map) {
    const int64_t *size = map->header.size;
    uint32_t largest = 0;
#pragma omp parallel for reduction(max : largest) if (size[0] * size[1] * size[2] > THREADED_FROM)
    for (int64_t z = 0; z < size[2]; z++) {
        const uint32_t here = largest_in(morph_volume_slice(map, z), size[0] * size[1]);
        largest = here > largest ? here : largest;
    }
    return largest;
}

/* Small values are tallied in `own`, the thread's, in four copies by turns so that one count need
 * not wait for the last. */
enum { OWN_VALUES = 2048, COPIES = 4 };
MORPH_VECTORIZED static void count_and_convert(entry *map, int64_t count, bool squared_radii,
                                               int64_t own[OWN_VALUES][COPIES], int64_t *tally) {
    for (int64_t i = 0; i < count; i++) {
        const uint32_t value = map[i].whole;
        if (value < OWN_VALUES) {
            own[value][i % COPIES]++;
            continue;
        }
        const int64_t first = i;
        while (i + 1 < count && map[i + 1].whole == value)
            i++;
#pragma omp atomic
        tally[value] += i + 1 - first;
    }
    for (int64_t i = 0; i < count; i++) {
        const float whole = (float)(int32_t)map[i].whole;
        map[i].size = squared_radii ? 2 * sqrtf(whole) : whole;
    }
}

static void to_sizes(morph_volume *map, bool squared_radii, int64_t *tally) {
    const int64_t voxels = morph_header_voxels(&map->header);
#pragma omp parallel if (voxels > THREADED_FROM)
    {
        int64_t own[OWN_VALUES][COPIES] = {{0}};
#pragma omp for
        for (int64_t first = 0; first < voxels; first += STRIP)
            count_and_convert((entry *)map->data + first,
                              voxels - first < STRIP ? voxels - first : STRIP, squared_radii, own,
                              tally);
        for (int i = 0; i < OWN_VALUES * COPIES; i++)
#pragma omp atomic
            tally[i / COPIES] += own[i / COPIES][i % COPIES];
    }
    map->header.type = MORPH_F32;
}

static morph_error *finish(morph_sizes *sizes, uint32_t largest, bool squared_radii) {
    int64_t *tally = MORPH_NEW(&sizes->pool, int64_t, (int64_t)largest + OWN_VALUES), distinct = 0;
    if (!tally)
        return morph_pool_check(&sizes->pool);
    to_sizes(&sizes->map, squared_radii, tally);
    for (uint32_t value = 1; value <= largest; value++)
        distinct += tally[value] > 0;
    sizes->diameter = MORPH_NEW(&sizes->pool, double, distinct);
    sizes->voxels = MORPH_NEW(&sizes->pool, int64_t, distinct);
    for (uint32_t value = 1; value <= largest && sizes->voxels; value++)
        if (tally[value] > 0) {
            sizes->diameter[sizes->count] = squared_radii ? 2 * sqrt(value) : value;
            sizes->total += sizes->voxels[sizes->count++] = tally[value];
        }
    morph_pool_free(&sizes->pool, tally);
    return morph_pool_check(&sizes->pool);
}

static morph_error *released_on(morph_error *error, morph_sizes *sizes) {
    if (error)
        morph_sizes_release(sizes);
    return error;
}

static morph_error *check_request(const morph_region *region, int axis) {
    char name[MORPH_REGION_NAME_SIZE];
    if (axis >= morph_header_dimensions(morph_region_header(region)))
        return morph_fail(MORPH_BAD_USAGE, "a single page has no z axis; choose x or y");
    if (morph_region_voxels(region) == 0)
        return morph_fail(MORPH_BAD_DATA,
                          "the phase '%s' is empty, so it has no sizes; choose another phase",
                          morph_region_name(region, name));
    return NULL;
}

/* No ball is centred outside the sample, and no voxel there has a size. */
static void clear_outside(const morph_region *region, morph_volume *map) {
    const int outside = morph_phases_outside(&region->labels->phases);
    const int64_t voxels = outside < 0 ? 0 : morph_header_voxels(&map->header);
    const uint8_t *phase = morph_labels_voxels(region->labels);
    uint32_t *values = map->data;
#pragma omp parallel for if (voxels > THREADED_FROM)
    for (int64_t i = 0; i < voxels; i++)
        values[i] = phase[i] == outside ? 0 : values[i];
}

static morph_error *spread_balls(const morph_region *region, uint32_t largest,
                                 const morph_progress *progress, morph_sizes *sizes) {
    morph_error *error = morph_balls_spread(&sizes->map, largest, progress);
    if (error)
        return error;
    clear_outside(region, &sizes->map);
    return finish(sizes, largest, true);
}

/* Floods the smallest box that holds the sample, so that its faces are the sample's. */
static morph_error *flood_sample(const morph_region *region, int axis, bool from_far_face,
                                 uint32_t largest, morph_volume *map, uint32_t *throat) {
    morph_extent extent;
    morph_error *error = morph_extent_measure(region->labels, NULL, &extent);
    if (error || !morph_extent_is_prism(&extent, axis))
        return error ? error : morph_extent_refuse(axis);
    const int64_t *size = map->header.size, *from = extent.box.from;
    if (extent.box.to[axis] - from[axis] == size[axis])
        return morph_flood(map, largest, axis, from_far_face, throat);
    morph_volume part;
    if ((error = morph_volume_crop(map, &extent.box, &part)))
        return error;
    error = morph_flood(&part, largest, axis, from_far_face, throat);
    const int64_t *side = part.header.size;
    for (int64_t row = 0; row < side[1] * side[2]; row++)
        memcpy((uint32_t *)morph_volume_slice(map, from[2] + row / side[1]) + from[0] +
                   size[0] * (from[1] + row % side[1]),
               (uint32_t *)part.data + row * side[0], (size_t)side[0] * sizeof(uint32_t));
    morph_volume_release(&part);
    return error;
}

static morph_error *start_with_radii(const morph_region *region, int axis,
                                     const morph_progress *progress, morph_sizes *sizes,
                                     uint32_t *largest) {
    *sizes = (morph_sizes){0};
    morph_progress_report(progress, "distances", 0, NAN);
    morph_error *error = check_request(region, axis);
    morph_region room = *region;
    const int outside = morph_phases_outside(&region->labels->phases);
    if (outside >= 0)
        room.member[outside] = true;
    if (!error)
        error = morph_distance_squared(&room, &sizes->map);
    if (error)
        return error;
    clear_outside(region, &sizes->map);
    *largest = largest_of(&sizes->map);
    char name[MORPH_REGION_NAME_SIZE];
    if (*largest >= MORPH_FAR)
        return morph_fail(MORPH_BAD_DATA,
                          "the phase '%s' fills the volume, so nothing bounds its size; check the "
                          "segmentation",
                          morph_region_name(region, name));
    return NULL;
}

morph_error *morph_local_thickness(const morph_region *region, const morph_progress *progress,
                                   morph_sizes *sizes) {
    uint32_t largest = 0;
    morph_error *error = start_with_radii(region, 0, progress, sizes, &largest);
    return released_on(error ? error : spread_balls(region, largest, progress, sizes), sizes);
}

morph_error *morph_intrusion(const morph_region *region, int axis, bool from_far_face,
                             const morph_progress *progress, morph_sizes *sizes, double *critical) {
    uint32_t largest = 0, throat = 0;
    morph_error *error = start_with_radii(region, axis, progress, sizes, &largest);
    morph_progress_report(progress, "access", 0, NAN);
    if (!error)
        error = flood_sample(region, axis, from_far_face, largest, &sizes->map, &throat);
    *critical = 2 * sqrt(throat);
    return released_on(error ? error : spread_balls(region, largest, progress, sizes), sizes);
}

double morph_capillary_pressure(double diameter, double surface_tension, double contact_angle,
                                int dimensions) {
    return 2 * (dimensions - 1) * surface_tension * fabs(cos(contact_angle)) / diameter;
}

/* `width` neighbouring lines: counts up along each run, then carries its last count back. Returns
 * the voxels in runs that touch an end of the line, or the outside. */
static int64_t measure_lines(const morph_region *region, int64_t first, int64_t width,
                             int64_t stride, int64_t length, uint32_t *map) {
    const uint8_t *phase = morph_labels_voxels(region->labels);
    const int64_t last = first + (length - 1) * stride;
    for (int64_t at = first; at <= last; at += stride)
        for (int64_t i = at; i < at + width; i++)
            map[i] = region->member[phase[i]] * (at > first ? map[i - stride] + 1 : 1);
    for (int64_t at = last - stride; at >= first; at -= stride)
        for (int64_t i = at; i < at + width; i++)
            map[i] = map[i] && map[i + stride] ? map[i + stride] : map[i];
    int64_t cut = 0;
    for (int64_t i = 0; i < width; i++)
        cut += map[first + i] == length ? length : map[first + i] + map[last + i];
    const int outside = morph_phases_outside(&region->labels->phases);
    for (int64_t at = first + stride; outside >= 0 && at <= last; at += stride)
        for (int64_t i = at; i < at + width; i++) {
            /* A run that is cut at both ends counts once. */
            if (phase[i - stride] == outside && map[i] && at + (map[i] - 1) * stride < last)
                cut += map[i];
            const int64_t before = phase[i] == outside ? map[i - stride] : 0;
            if (before && at - before * stride > first &&
                phase[i - (before + 1) * stride] != outside)
                cut += before;
        }
    return cut;
}

morph_error *morph_chord_lengths(const morph_region *region, int axis, morph_sizes *sizes,
                                 double *cut) {
    *sizes = (morph_sizes){0};
    const morph_header header = morph_header_derive(morph_region_header(region), MORPH_U32, 1);
    morph_error *error = check_request(region, axis);
    if (!error)
        error = morph_volume_create(&header, &sizes->map);
    if (error)
        return error;
    const int64_t *size = header.size, voxels = morph_header_voxels(&header), length = size[axis];
    const int64_t stride = axis == 0 ? 1 : axis == 1 ? size[0] : size[0] * size[1];
    int64_t in_cut_runs = 0;
#pragma omp parallel for collapse(2) reduction(+ : in_cut_runs) if (voxels > THREADED_FROM)
    for (int64_t slab = 0; slab < voxels; slab += stride * length)
        for (int64_t strip = 0; strip < stride; strip += STRIP)
            in_cut_runs +=
                measure_lines(region, slab + strip, stride - strip < STRIP ? stride - strip : STRIP,
                              stride, length, sizes->map.data);
    *cut = (double)in_cut_runs / (double)morph_region_voxels(region);
    return released_on(finish(sizes, (uint32_t)length, false), sizes);
}

double morph_sizes_moment(const morph_sizes *sizes, double power) {
    double sum = 0;
    for (int64_t i = 0; i < sizes->count; i++)
        sum += (double)sizes->voxels[i] * pow(sizes->diameter[i], power);
    return sizes->total > 0 ? sum / (double)sizes->total : NAN;
}

double morph_sizes_quantile(const morph_sizes *sizes, double share) {
    int64_t held = 0;
    for (int64_t i = 0; i < sizes->count; i++) {
        held += sizes->voxels[i];
        if ((double)held / (double)sizes->total >= share)
            return sizes->diameter[i];
    }
    return NAN;
}

void morph_sizes_release(morph_sizes *sizes) {
    morph_volume_release(&sizes->map);
    morph_pool_release(&sizes->pool);
    *sizes = (morph_sizes){0};
}
