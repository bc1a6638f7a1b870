/* Capped squared distances fit a byte and depend on few neighbours, so trying them all, a vector at
 * a time, is much faster than the general transform. */
#include "libmorph/morphology/throat_internal.h"

#include "libmorph/core/simd.h"
#include "libmorph/morphology/flood_private.h"

#include <math.h>
#include <omp.h>
#include <string.h>

enum {
    REACH = MORPH_THROAT_REACH,
    CAP = MORPH_THROAT_CAP,
    STRIP = 1024,
    THREADED_FROM = 1 << 18,
};

/* The least of source + step^2 within REACH steps of `stride`. The source must extend that far. */
MORPH_VECTORIZED static void relax(const uint8_t *restrict source, int64_t stride, int64_t count,
                                   uint8_t *restrict target) {
    for (int64_t i = 0; i < count; i++) {
        uint8_t least = source[i];
#pragma GCC unroll 8
        for (int step = 1; step <= REACH; step++) {
            const uint8_t before = source[i - step * stride], after = source[i + step * stride];
            const uint8_t other = (uint8_t)((before < after ? before : after) + step * step);
            least = other < least ? other : least;
        }
        target[i] = least;
    }
}

/* Rows stand REACH apart, with REACH more rows before and after. */
static int64_t padded_page(const int64_t size[3]) {
    return (size[0] + REACH) * (size[1] + 2 * REACH);
}

static void transform_page(const morph_region *region, int64_t z, uint8_t *scratch, uint8_t *map) {
    const int64_t *size = morph_region_header(region)->size, nx = size[0], ny = size[1];
    const int64_t pitch = nx + REACH;
    uint8_t *marks = scratch + REACH * pitch, *along_x = marks + padded_page(size);
    memset(scratch, CAP, (size_t)(2 * padded_page(size)));
    for (int64_t y = 0; y < ny; y++)
        morph_region_mark(region, (z * ny + y) * nx, nx, CAP, marks + y * pitch);
    relax(marks, 1, ny * pitch, along_x);
    relax(along_x, pitch, ny * pitch, marks);
    for (int64_t y = 0; y < ny; y++)
        memcpy(map + (z * ny + y) * nx, marks + y * pitch, (size_t)nx);
}

static void transform_strip(uint8_t *first, int64_t width, const int64_t size[3],
                            uint8_t *scratch) {
    const int64_t page = size[0] * size[1];
    memset(scratch, CAP, (size_t)(STRIP * (size[2] + 2 * REACH)));
    for (int64_t z = 0; z < size[2]; z++)
        memcpy(scratch + (z + REACH) * STRIP, first + z * page, (size_t)width);
    for (int64_t z = 0; z < size[2]; z++)
        relax(scratch + (z + REACH) * STRIP, STRIP, width, first + z * page);
}

morph_error *morph_capped_distances(const morph_region *region, uint8_t *map) {
    const int64_t *size = morph_region_header(region)->size, page = size[0] * size[1];
    const int64_t room = 2 * padded_page(size) + STRIP * (size[2] + 2 * REACH);
    const int threads = size[2] > 1 && page * size[2] > THREADED_FROM ? omp_get_max_threads() : 1;
    morph_pool pool = {0};
    uint8_t *scratches = MORPH_NEW(&pool, uint8_t, threads * room);
    if (!scratches)
        return morph_pool_check(&pool);
#pragma omp parallel num_threads(threads)
    {
        uint8_t *scratch = scratches + omp_get_thread_num() * room;
#pragma omp for
        for (int64_t z = 0; z < size[2]; z++)
            transform_page(region, z, scratch, map);
#pragma omp for
        for (int64_t first = 0; first < page; first += STRIP)
            transform_strip(map + first, page - first < STRIP ? page - first : STRIP, size,
                            scratch);
    }
    morph_pool_release(&pool);
    return NULL;
}

morph_error *morph_critical_throats(const morph_region *region, const bool axes[3],
                                    double diameters[3]) {
    const morph_header header = morph_header_derive(morph_region_header(region), MORPH_U8, 1);
    morph_volume map;
    morph_error *error = morph_volume_create(&header, &map);
    if (!error)
        error = morph_capped_distances(region, map.data);
    morph_error *errors[3] = {0};
#pragma omp parallel for schedule(dynamic) if (morph_header_voxels(&header) > THREADED_FROM)
    for (int axis = 0; axis < 3; axis++) {
        uint32_t critical = 0;
        if (!error && axes[axis])
            errors[axis] = morph_flood(&map, CAP, axis, false, &critical);
        diameters[axis] = 2 * sqrt(critical);
    }
    for (int axis = 0; axis < 3; axis++)
        if (error)
            morph_error_free(errors[axis]);
        else
            error = errors[axis];
    morph_volume_release(&map);
    return error;
}
