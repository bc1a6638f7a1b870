/* A true surface cuts the material as any other would, so it touches matter on the share of its
 * area that matter has in the bulk. One that dips into pores touches more, and one that spans
 * valleys less. That share tells which surface to take. */
#include "libmorph/sample/surface_private.h"

#include <stdlib.h>
#include <string.h>

/* In voxels: matter this close below an envelope is the surface itself; and over a pore the
 * envelope hangs about this far below the surface. */
static const float TOUCHING = 1, SAG = 0.4F;
/* The surprise that a plane or a straight surface may leave beyond a stiff envelope. */
static const double LEFT_OVER = 6;
static const double STOPS = 48, SHARPEST_TIP = 3;

typedef struct {
    morph_map_grid grid;
    int axis;
    int64_t area;
    float side, *depth, *envelope;
    uint8_t *facing; /* the lines that meet the surface at a good angle */
} face_map;

typedef struct {
    const morph_surround *surround;
    face_map map[MORPH_FACES];
    double stiff; /* a tip that no pore lets in */
    double slack; /* above 1 to take a simple surface more readily */
    float *trial, *row;
    morph_pool pool;
} fitting;

static int compare_floats(const void *a, const void *b) {
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

/* Matter that stands out alone is dust or noise. Its line gets the depth of its neighbours. */
static void drop_specks(const face_map *map, float *clean) {
    const int columns = map->grid.count[0], rows = map->grid.count[1];
    const int company = columns > 2 && rows > 2 ? 4 : 1, reach = 2;
    for (int64_t i = 0; i < map->area; i++) {
        const int column = (int)(i % columns), row = (int)(i / columns);
        float around[25];
        int count = 0, near = 0;
        for (int v = row - reach; v <= row + reach && near <= company; v++)
            for (int u = column - reach; u <= column + reach; u++)
                if (u >= 0 && u < columns && v >= 0 && v < rows)
                    near += (around[count++] = map->depth[u + (int64_t)columns * v]) <=
                            map->depth[i] + 2;
        clean[i] = map->depth[i];
        if (near <= company && count > company) {
            qsort(around, (size_t)count, sizeof *around, compare_floats);
            clean[i] = around[company];
        }
    }
    memcpy(map->depth, clean, (size_t)map->area * sizeof *clean);
}

typedef struct {
    double lines, touching, patches;
} contact;

static void add_contact(const fitting *fit, const face_map *map, const float *surface,
                        double within, contact *sum) {
    for (int64_t i = 0; i < map->area; i++) {
        sum->lines += map->facing[i];
        sum->patches += map->facing[i] / fit->surround->patch[map->axis];
        sum->touching += map->facing[i] && map->depth[i] - surface[i] < within;
    }
}

/* By how many standard deviations the contact falls short of a true surface's. */
static double shortfall(const fitting *fit, contact sum) {
    const double pore = fmin(fmax(fit->surround->porosity, 0.002), 0.998);
    return sum.lines ? (1 - pore - sum.touching / sum.lines) /
                           sqrt(pore * (1 - pore) / fmax(sum.patches, 1) + 1e-4)
                     : 0;
}

static bool trial_fits(const fitting *fit, const face_map *map) {
    const morph_surround *surround = fit->surround;
    const double first = -log(fmax(surround->porosity, 0.01));
    double surprise = 0;
    for (int64_t i = 0; i < map->area; i++) {
        const double gap = floorf(map->envelope[i] + 0.25F) - fit->trial[i];
        if (map->facing[i] && gap > 0)
            surprise += first + (gap - 1) / surround->chord[map->axis];
    }
    contact above = {0}, on = {0}, near = {0}, stiff = {0};
    add_contact(fit, map, map->envelope, TOUCHING, &stiff);
    add_contact(fit, map, fit->trial, -0.5, &above);
    add_contact(fit, map, fit->trial, 0.5, &on);
    add_contact(fit, map, fit->trial, 2.5, &near);
    /* Matter that just misses a true surface closes a shallow pore, or was moved by noise. */
    const double shallow = 3 * surround->closing[map->axis] + 0.05 + 0.6 / sqrt(on.patches + 1);
    const double misses = shallow * on.touching + above.touching;
    surprise /= surround->patch[map->axis];
    if (surprise < 2 && shortfall(fit, on) < 2.5 && on.touching > 0.9 * stiff.touching)
        return true; /* No other surface would differ from it. */
    return surprise < LEFT_OVER + sqrt(on.patches) && shortfall(fit, on) < 3 * fit->slack &&
           on.touching > 0.75 * stiff.touching - 0.04 * on.lines &&
           near.touching - on.touching <= fit->slack * misses;
}

/* The depth of a surface that is level over these lines: the median of those that touch it, which
 * noise moves either way, but at most one voxel below the outermost. */
static float level_of(const face_map *map, int64_t start, int64_t stride, int64_t count) {
    int lines[2] = {0, 0};
    float top = map->side;
    for (int64_t i = 0; i < count; i++)
        top = fminf(top, map->depth[start + i * stride]);
    for (int64_t i = 0; i < count; i++) {
        const float below = map->depth[start + i * stride] - top;
        if (below < 2)
            lines[(int)below]++;
    }
    return lines[1] > lines[0] ? top + 1 : top;
}

static bool try_plane(fitting *fit, const face_map *map) {
    const float level = level_of(map, 0, 1, map->area);
    for (int64_t i = 0; i < map->area; i++)
        fit->trial[i] = level;
    return trial_fits(fit, map);
}

/* Straight along the map's columns (1) or rows (0). Where a pore may run the whole way, the levels
 * are spanned by an envelope. */
static bool try_straight(fitting *fit, const face_map *map, int along) {
    const int *count = map->grid.count, levels = count[1 - along];
    const int64_t step = along ? 1 : count[0], stride = along ? count[0] : 1;
    if (count[along] < 2 || levels < 2)
        return false;
    float *level = fit->row, *spanned = fit->row + levels;
    for (int i = 0; i < levels; i++)
        spanned[i] = level[i] = level_of(map, i * step, stride, count[along]);
    const morph_surround *surround = fit->surround;
    if (count[along] / surround->chord[(map->axis + 1 + along) % 3] -
            log(surround->porosity + 1e-9) <
        5)
        morph_envelope(&(morph_map_grid){.count = {levels, 1}}, level, fit->stiff, STOPS, spanned,
                       &fit->pool);
    for (int i = 0; i < levels; i++)
        for (int j = 0; j < count[along]; j++)
            fit->trial[i * step + j * stride] =
                level[i] - spanned[i] < 1 ? level[i] : ceilf(spanned[i] - 0.1F);
    return trial_fits(fit, map);
}

static morph_surface_kind fit_simply(fitting *fit, face_map *map) {
    drop_specks(map, fit->trial);
    morph_envelope(&map->grid, map->depth, fit->stiff, STOPS, map->envelope, &fit->pool);
    for (int64_t i = 0; i < map->area; i++)
        map->facing[i] =
            map->depth[i] < map->side &&
            morph_envelope_faces(&map->grid, map->envelope, (int)(i % map->grid.count[0]),
                                 (int)(i / map->grid.count[0]));
    const morph_surface_kind kind = try_plane(fit, map) ? MORPH_FLAT
                                    : try_straight(fit, map, 0) || try_straight(fit, map, 1)
                                        ? MORPH_STRAIGHT
                                        : MORPH_UNEVEN;
    if (kind != MORPH_UNEVEN)
        memcpy(map->depth, fit->trial, (size_t)map->area * sizeof *fit->trial);
    return kind == MORPH_FLAT && map->depth[0] == 0 ? MORPH_CUT : kind;
}

/* Where most sides of a core are straight, another that just failed to be so was unlucky. */
static void straighten_the_rest(fitting *fit, morph_surface_kind *kind) {
    int lead = 0;
    for (int face = 0; face < MORPH_FACES; face++)
        lead += (kind[face] == MORPH_STRAIGHT) - (kind[face] == MORPH_UNEVEN);
    fit->slack = 1.6;
    for (int face = 0; face < MORPH_FACES && lead >= 0; face++)
        if (kind[face] == MORPH_UNEVEN)
            kind[face] = fit_simply(fit, &fit->map[face]);
}

/* One tip serves all uneven faces: the bluntest that touches enough, or nearly so if a sharper
 * one gains little. */
static void fit_uneven(fitting *fit, const morph_surface_kind *kind) {
    double radius = fit->stiff;
    for (double before = INFINITY, best_gain = 0;; radius /= sqrt(2)) {
        contact sum = {0};
        double worst = 0;
        for (int face = 0; face < MORPH_FACES; face++) {
            face_map *map = &fit->map[face];
            if (kind[face] != MORPH_UNEVEN)
                continue;
            morph_envelope(&map->grid, map->depth, radius, STOPS, map->envelope, &fit->pool);
            contact own = {0};
            add_contact(fit, map, map->envelope, TOUCHING, &own);
            worst = fmax(worst, shortfall(fit, own));
            sum = (contact){sum.lines + own.lines, sum.touching + own.touching,
                            sum.patches + own.patches};
        }
        const double missing = shortfall(fit, sum), gain = before - missing;
        const bool levels_off = missing < 3 && gain < fmax(0.6, 0.75 * best_gain);
        best_gain = isfinite(gain) ? fmax(best_gain, gain) : 0;
        if ((worst < 3 && (missing < 1 || levels_off)) || radius < SHARPEST_TIP)
            break;
        before = missing;
    }
    for (int face = 0; face < MORPH_FACES; face++) {
        const face_map *map = &fit->map[face];
        for (int64_t i = 0; kind[face] == MORPH_UNEVEN && i < map->area; i++)
            if (map->depth[i] - map->envelope[i] >= TOUCHING)
                map->depth[i] = ceilf(map->envelope[i] - SAG);
    }
}

morph_error *morph_surfaces_fit(morph_surfaces *surfaces, const morph_surround *surround) {
    fitting fit = {.surround = surround, .slack = 1};
    int64_t largest = 0, longest = 0;
    for (int face = 0; face < MORPH_FACES; face++) {
        const morph_map_grid grid = morph_surface_grid(surfaces, face);
        const int64_t area = (int64_t)grid.count[0] * grid.count[1],
                      side = surfaces->size[face / 2];
        fit.map[face] = (face_map){grid,
                                   face / 2,
                                   area,
                                   (float)side,
                                   surfaces->depth[face],
                                   MORPH_NEW(&fit.pool, float, area),
                                   MORPH_NEW(&fit.pool, uint8_t, area)};
        largest = area > largest ? area : largest;
        longest = side > longest ? side : longest;
    }
    fit.stiff = 2.0 * (double)longest;
    fit.trial = MORPH_NEW(&fit.pool, float, largest);
    fit.row = MORPH_NEW(&fit.pool, float, 2 * longest);
    morph_error *error = morph_pool_check(&fit.pool);
    for (int face = 0; face < MORPH_FACES && !error; face++) {
        face_map *map = &fit.map[face];
        surfaces->kind[face] = surround->open[face] ? fit_simply(&fit, map) : MORPH_CUT;
        if (!surround->open[face])
            memset(map->depth, 0, (size_t)map->area * sizeof *map->depth);
    }
    if (!error) {
        straighten_the_rest(&fit, surfaces->kind);
        fit_uneven(&fit, surfaces->kind);
        error = morph_pool_check(&fit.pool);
    }
    morph_pool_release(&fit.pool);
    return error;
}
