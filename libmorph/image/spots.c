#include "libmorph/image/spots_private.h"

#include "libmorph/image/estimate_private.h"
#include "libmorph/image/window_private.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_SPOTS = 1 << 17, MOST_STRAYS = 8, SKIN = 3, MOST_HULL_SPOTS = 1 << 15 };

/* The window makes its planes in order, so this tells which one it is at. */
static void make_plane(const morph_slices *operation, const void *slice, void *plane) {
    int64_t *z = operation->state;
    morph_sample_values(operation->source, (*z)++, slice, plane);
}

static morph_spot measure(const morph_window *window, const int64_t size[3], int64_t x, int64_t y,
                          int64_t z) {
    const double centre = ((const float *)morph_window_plane(window, z))[y * size[0] + x];
    const int64_t left = morph_fold_index(x - 1, size[0], false);
    const int64_t right = morph_fold_index(x + 1, size[0], false);
    double sum = 0, squares = 0;
    bool tied = false;
    for (int k = -1; k <= 1; k++) {
        const float *plane = morph_window_plane(window, z + k);
        for (int j = -1; j <= 1; j++) {
            const float *row = plane + morph_fold_index(y + j, size[1], false) * size[0];
            const double a = row[left] - centre, b = row[x] - centre, c = row[right] - centre;
            tied |= a == b && b == c;
            sum += a + b + c;
            squares += a * a + b * b + c * c;
        }
    }
    morph_spot spot = {.value = (float)(centre + sum / 27),
                       .spread = (float)sqrt(fmax(squares - sum * sum / 27, 0) / 26),
                       .tied = tied};
    for (int axis = 0; axis < 3; axis++)
        spot.at[axis] = (float)(2 * (int64_t[]){x, y, z}[axis] + 1) / (float)size[axis] - 1;
    return spot;
}

/* One spot from each of equal runs of voxels. */
static morph_error *scatter_spots(morph_slices *slices, int64_t wanted, morph_spots *spots) {
    const int64_t *size = spots->size, area = size[0] * size[1];
    const double run = (double)(area * size[2]) / (double)wanted;
    int64_t made = 0;
    const morph_slices reading = {.source = slices, .state = &made};
    morph_window window = morph_window_make(slices, 3, false, area * (int64_t)sizeof(float),
                                            make_plane, &spots->pool);
    morph_error *error = morph_pool_check(&spots->pool);
    for (int64_t n = 0; n < wanted && !error; n++) {
        const int64_t i = (int64_t)(((double)n + 0.999 * morph_scatter((uint64_t)n)) * run);
        error = morph_window_move(&window, &reading, i / area - 1, i / area + 1);
        if (error)
            break;
        const morph_spot spot = measure(&window, size, i % size[0], i % area / size[0], i / area);
        if (isfinite(spot.value) && isfinite(spot.spread))
            spots->spot[spots->count++] = spot;
    }
    return error;
}

static float share_of_values(const morph_spots *spots, float least_spread, double share) {
    int64_t count = 0;
    for (int64_t i = 0; i < spots->count; i++)
        if (spots->spot[i].spread >= least_spread)
            spots->scratch[count++] = spots->spot[i].value;
    return morph_select_share(spots->scratch, count, share);
}

/* Constant spots say nothing of the noise. If most others are tied, there is none: they are edges.
 */
static float find_noise(const morph_spots *spots) {
    int64_t count = 0, tied = 0;
    for (int64_t i = 0; i < spots->count; i++)
        if (spots->spot[i].spread > 0) {
            spots->scratch[count++] = spots->spot[i].spread;
            tied += spots->spot[i].tied;
        }
    return 3 * tied > 2 * count ? 0 : morph_select_share(spots->scratch, count, 0.15);
}

static float along(const float normal[3], const float at[3]) {
    return normal[0] * at[0] + normal[1] * at[1] + normal[2] * at[2];
}

/* The directions of the integer vectors within a cube of side 7. */
static void choose_normals(morph_hull *hull, bool flat) {
    hull->count = 0;
    for (int n = 0; n < 7 * 7 * 7; n++) {
        const int x = n % 7 - 3, y = n / 7 % 7 - 3, z = n / 49 - 3;
        if ((flat && z) || !(x % 2 || y % 2 || z % 2) || !(x % 3 || y % 3 || z % 3))
            continue;
        const float length = sqrtf((float)(x * x + y * y + z * z));
        memcpy(hull->normal[hull->count++],
               (float[]){(float)x / length, (float)y / length, (float)z / length},
               sizeof hull->normal[0]);
    }
}

/* The length of a voxel along the normal of a face. */
static float voxel_along(const morph_spots *spots, int face) {
    float squares = 0;
    for (int axis = 0; axis < 3; axis++)
        squares += powf(2 * spots->hull.normal[face][axis] / (float)spots->size[axis], 2);
    return sqrtf(squares);
}

/* The hull of the spots of at least this spread, but for `strays` of them beyond each face. */
static void wrap(morph_spots *spots, float least_spread, int strays) {
    morph_hull *hull = &spots->hull;
    const int64_t step = spots->count / MOST_HULL_SPOTS | 1;
    choose_normals(hull, spots->size[2] == 1);
    for (int face = 0; face < hull->count; face++) {
        float farthest[MOST_STRAYS + 1] = {0};
        for (int k = 0; k <= strays; k++)
            farthest[k] = -2;
        for (int64_t i = 0; i < spots->count; i += step) {
            float reach = along(hull->normal[face], spots->spot[i].at);
            if (reach <= farthest[strays] || spots->spot[i].spread < least_spread)
                continue;
            for (int k = 0; k <= strays; k++) {
                const float nearer = fminf(reach, farthest[k]);
                farthest[k] = fmaxf(reach, farthest[k]);
                reach = nearer;
            }
        }
        hull->extent[face] = farthest[strays] + (strays ? 0 : 1.5F * voxel_along(spots, face));
    }
}

float morph_hull_enter(const morph_hull *hull, float at[3]) {
    float distance = 0;
    for (int round = 0; round < 4; round++) {
        float most = 1e-4F;
        const float *normal = NULL;
        for (int face = 0; face < hull->count; face++) {
            const float beyond = along(hull->normal[face], at) - hull->extent[face];
            normal = beyond > most ? hull->normal[face] : normal;
            most = beyond > most ? beyond : most;
        }
        if (!normal)
            break;
        for (int axis = 0; axis < 3; axis++)
            at[axis] -= most * normal[axis];
        distance += most;
    }
    return distance;
}

static bool is_air(const morph_spots *spots, const morph_spot *spot, float middle) {
    float at[3] = {spot->at[0], spot->at[1], spot->at[2]};
    return (spot->value <= middle || spot->spread == 0) && morph_hull_enter(&spots->hull, at) > 0;
}

/* Air has no edges, and need not be as bright as the pores: it goes if it lies outside the hull of
 * the edges, or in its SKIN, where it fills the notches. So does padding. */
static void drop_air(morph_spots *spots, float edge) {
    int64_t edges = 0, kept = 0, air = 0, constants = 0;
    for (int64_t i = 0; i < spots->count; i++)
        edges += spots->spot[i].spread >= edge;
    if (edges < 50 + spots->count / 100)
        return;
    const float middle = share_of_values(spots, edge, 0.5);
    wrap(spots, edge, (int)fmin(MOST_STRAYS, 1 + (double)edges / 4000));
    for (int64_t i = 0; i < spots->count; i++)
        if (spots->spot[i].spread < edge && is_air(spots, &spots->spot[i], middle)) {
            air++;
            spots->scratch[constants] = spots->spot[i].value;
            constants += spots->spot[i].spread == 0;
        }
    if (air < spots->count / 100)
        return;
    for (int face = 0; face < spots->hull.count; face++)
        spots->hull.extent[face] -= SKIN * voxel_along(spots, face);
    for (int64_t i = 0; i < spots->count; i++)
        if (!is_air(spots, &spots->spot[i], middle))
            spots->spot[kept++] = spots->spot[i];
    const float usual = morph_select_share(spots->scratch, constants, 0.25);
    if (constants > spots->count / 100 &&
        usual == morph_select_share(spots->scratch, constants, 0.75) && usual < middle)
        spots->padding = usual;
    spots->count = kept;
}

morph_error *morph_spots_collect(morph_slices *slices, morph_spots *spots) {
    const int64_t voxels = morph_header_voxels(&slices->header);
    const int64_t wanted = voxels < MOST_SPOTS ? voxels : MOST_SPOTS;
    *spots = (morph_spots){.padding = NAN};
    memcpy(spots->size, slices->header.size, sizeof spots->size);
    spots->spot = MORPH_NEW(&spots->pool, morph_spot, wanted);
    spots->scratch = MORPH_NEW(&spots->pool, float, wanted);
    morph_error *error = scatter_spots(slices, wanted, spots);
    if (error)
        return error;
    spots->range = share_of_values(spots, 0, 0.995) - share_of_values(spots, 0, 0.005);
    const float noise = find_noise(spots);
    drop_air(spots, fmaxf(fminf(3 * noise, fmaxf(1.8F * noise, 0.2F * (float)spots->range)),
                          0.08F * (float)spots->range));
    wrap(spots, 0, 0);
    const double calm = fmax(1.3 * noise, 0.01 * spots->range);
    spots->noise = calm / (spots->size[2] > 1 ? sqrt(27) : 3);
    for (int64_t i = 0; i < spots->count && calm > 0; i++) {
        const double rough = spots->spot[i].spread / calm;
        const bool clipped = rough == 0 && noise > 0;
        spots->spot[i].weight = clipped ? 0.01F : (float)(1 / (1 + rough * rough * rough * rough));
    }
    return NULL;
}
