/* Where each node lies with respect to the walls, from the voxels within two of it. */
#include "solvers/diffusion/levels_private.h"
#include "solvers/diffusion/resolved_private.h"

#include "libmorph/core/simd.h"

/* Of the 27 voxels about each one. */
enum { LEAST, MOST, LEAST_SHEET, EXTREMES };

typedef struct {
    morph_level_planes planes;
    int32_t z;
    uint8_t *extreme[EXTREMES], *scratch, *place;
} workspace;

typedef struct {
    morph_conductor *conductor;
    workspace *spaces;
} placer;

MORPH_INLINE void extreme_of(bool most, const uint8_t *a, const uint8_t *b, const uint8_t *c,
                             uint8_t *restrict extreme, int64_t count) {
    for (int64_t i = 0; i < count; i++) {
        const uint8_t pair = (most ? a[i] > b[i] : a[i] < b[i]) ? a[i] : b[i];
        extreme[i] = (most ? pair > c[i] : pair < c[i]) ? pair : c[i];
    }
}

MORPH_INLINE void filter(bool most, const uint8_t *const plane[3], const workspace *w,
                         uint8_t *extreme) {
    const int64_t y = w->planes.levels->step_y, bytes = w->planes.levels->bytes;
    extreme_of(most, plane[0], plane[1], plane[2], extreme, bytes);
    extreme_of(most, extreme, extreme + y, extreme + 2 * y, w->scratch + y, bytes - 2 * y);
    extreme_of(most, w->scratch, w->scratch + 1, w->scratch + 2, extreme + 1, bytes - 2);
}

MORPH_INLINE uint8_t count_poorer(uint8_t a, uint8_t b, uint8_t own) {
    return (uint8_t)(morph_is_poorer(a, own) + morph_is_poorer(b, own));
}

MORPH_INLINE uint8_t has_better(uint8_t a, uint8_t b, uint8_t own) {
    return morph_is_poorer(own, a > b ? a : b);
}

MORPH_INLINE uint8_t either(bool first, uint8_t a, uint8_t b) {
    const uint8_t mask = (uint8_t)-first;
    return (a & mask) | (b & ~mask);
}

MORPH_VECTORIZED static void classify(const workspace *w, const uint8_t *const level[3],
                                      const uint8_t *const sheet[3], uint8_t *restrict place) {
    const uint8_t *below = level[0], *here = level[1], *above = level[2];
    const uint8_t *least = w->extreme[LEAST], *most = w->extreme[MOST],
                  *least_sheet = w->extreme[LEAST_SHEET];
    filter(false, level, w, w->extreme[LEAST]);
    filter(true, level, w, w->extreme[MOST]);
    filter(false, sheet, w, w->extreme[LEAST_SHEET]);
    const morph_levels *levels = w->planes.levels;
    const int64_t row = levels->step_y, from = levels->origin, to = levels->bytes - from;
#pragma omp simd
    for (int64_t i = from; i < to; i++) {
        const uint8_t own = here[i];
        const uint8_t x = count_poorer(here[i - 1], here[i + 1], own),
                      y = count_poorer(here[i - row], here[i + row], own),
                      z = count_poorer(below[i], above[i], own);
        const uint8_t walls = x + y + z, walled_axes = (x > 0) + (y > 0) + (z > 0);
        const uint8_t better_axes = has_better(here[i - 1], here[i + 1], own) +
                                    has_better(here[i - row], here[i + row], own) +
                                    has_better(below[i], above[i], own);
        const bool step = morph_is_poorer(least[i], own),
                   better_step = morph_is_poorer(own, most[i]);
        uint8_t term = either(better_step, MORPH_TERM_BETTER_STEP, MORPH_PLACES);
        term = either(step, MORPH_TERM_STEP, term);
        term = either(morph_is_poorer(least_sheet[i], own), MORPH_TERM_CRACK, term);
        term = either(better_axes > 0, MORPH_TERM_BETTER_WALL, term);
        term = either(walls > 0, MORPH_TERM_WALL, term);
        const bool curved = (walled_axes > 1) | (step & (walls == 0)) | (better_axes > 1) |
                            (better_step & (better_axes == 0)),
                   neck = (walled_axes > 1) & (walls > walled_axes);
        const uint8_t rim = either(x == 0, MORPH_RIM_UNIT, 0) |
                            either(y == 0, 2 * MORPH_RIM_UNIT, 0) |
                            either(z == 0, 3 * MORPH_RIM_UNIT, 0);
        place[i] = term | either(curved, MORPH_CURVED, 0) | either(neck, MORPH_NECK | rim, 0);
    }
}

static void place_batch(void *context, const morph_batch *batch) {
    const placer *p = context;
    workspace *w = &p->spaces[batch->share.thread];
    if (w->z != batch->plane) {
        const uint8_t *level[3], *sheet[3];
        w->z = batch->plane;
        for (int i = 0; i < 3; i++)
            sheet[i] = morph_sheet_plane(&w->planes, w->z - 1 + i);
        for (int i = 0; i < 3; i++)
            level[i] = morph_level_plane(&w->planes, w->z - 1 + i);
        classify(w, level, sheet, w->place);
    }
    const uint8_t *plane = w->place + w->planes.levels->origin;
    const int64_t row = w->planes.levels->step_y;
    uint8_t *restrict place = p->conductor->place + batch->first;
    for (int i = 0, count = batch->count; i < count; i++)
        place[i] = plane[batch->at[0][i] + row * batch->at[1][i]];
}

static workspace create_workspace(const morph_levels *levels, morph_pool *pool) {
    workspace w = {morph_level_planes_create(levels, pool), .z = INT32_MIN};
    for (int i = 0; i < EXTREMES; i++)
        w.extreme[i] = MORPH_NEW(pool, uint8_t, levels->bytes);
    w.scratch = MORPH_NEW(pool, uint8_t, levels->bytes);
    w.place = MORPH_NEW(pool, uint8_t, levels->bytes);
    return w;
}

morph_error *morph_conductor_find_places(morph_conductor *c) {
    const morph_layout *layout = &c->grid.layout;
    morph_levels levels;
    morph_error *error = morph_levels_create(c, &levels);
    placer p = {c, MORPH_NEW(&levels.pool, workspace, layout->threads)};
    for (int thread = 0; p.spaces && thread < layout->threads; thread++)
        p.spaces[thread] = create_workspace(&levels, &levels.pool);
    c->place = MORPH_NEW(&c->pool, uint8_t, layout->owned);
    if (!error)
        error = morph_pool_check(c->place ? &levels.pool : &c->pool);
    if (!error)
        error = morph_grid_walk(&c->grid, &(morph_walk){.visit = place_batch, .context = &p});
    morph_pool_release(&levels.pool);
    return error;
}
