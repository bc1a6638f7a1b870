/* Spheres and fibres at random places. */
#include "libmorph/generate/random_private.h"
#include "libmorph/generate/scene_private.h"

#include <string.h>

/* Makes the box the periodic cell, and settles the radius. */
static morph_error *fill_box(morph_scene *scene, double radius) {
    morph_shape *shape = &scene->shape;
    shape->radius = morph_default(shape->radius, radius);
    for (int axis = 0; axis < scene->dimensions; axis++) {
        scene->rods.cell[axis] = (double)shape->size[axis];
        if (shape->radius < 0.5 || 2 * shape->radius > scene->rods.cell[axis])
            return morph_fail(MORPH_BAD_USAGE,
                              "a radius of %g voxels does not suit a box of %g along %s; give one "
                              "from half a voxel to half the box",
                              shape->radius, scene->rods.cell[axis], morph_axis_names[axis]);
    }
    return NULL;
}

static morph_rod random_sphere(const morph_scene *scene, int64_t index) {
    const morph_draw draw =
        morph_random_draw(scene->shape.seed, MORPH_DRAW_PLACE, index, index >> 32, 0);
    morph_rod rod = {0};
    for (int axis = 0; axis < scene->dimensions; axis++)
        rod.centre[axis] = draw.uniform[axis] * scene->rods.cell[axis];
    return rod;
}

/* Evenly over the patch of the unit sphere that the two spreads bound. */
static void random_direction(const morph_scene *scene, int64_t index, double axis[3]) {
    const morph_shape *shape = &scene->shape;
    const double *mean = shape->direction;
    const double azimuth = atan2(mean[1], mean[0]);
    const double elevation = atan2(mean[2], hypot(mean[0], mean[1]));
    const morph_draw draw =
        morph_random_draw(shape->seed, MORPH_DRAW_DIRECTION, index, index >> 32, 0);
    const double turn = (2 * draw.uniform[0] - 1) * shape->spread[0];
    const double up =
        scene->dimensions == 3 ? (2 * draw.uniform[1] - 1) * sin(shape->spread[1]) : 0;
    const double ahead = sqrt(1 - up * up) * cos(turn), aside = sqrt(1 - up * up) * sin(turn);
    const double level = ahead * cos(elevation) - up * sin(elevation);
    axis[0] = level * cos(azimuth) - aside * sin(azimuth);
    axis[1] = level * sin(azimuth) + aside * cos(azimuth);
    axis[2] = ahead * sin(elevation) + up * cos(elevation);
}

/* Fibres along an axis run right through. Others stop short of their own periodic copies, with
 * which they would merge into one crooked fibre. */
static double default_length(const morph_shape *shape) {
    const double *mean = shape->direction;
    double longest = 0;
    for (int axis = 0; axis < 3; axis++) {
        if (!mean[(axis + 1) % 3] && !mean[(axis + 2) % 3] && !shape->spread[0] &&
            !shape->spread[1])
            return (double)shape->size[axis];
        longest = fmax(longest, (double)shape->size[axis]);
    }
    return 0.75 * longest;
}

/* Adds objects until one more would miss the wanted fraction by more. */
static void scatter(morph_scene *scene, double length, double voxels, uint8_t *mask) {
    double missing = scene->fraction * voxels;
    for (int64_t index = 0; missing > 0 && scene->pool.refused == 0; index++) {
        morph_rod rod = random_sphere(scene, index);
        rod.half_length = length / 2;
        if (length > 0)
            random_direction(scene, index, rod.axis);
        const int64_t before = scene->rods.count;
        morph_rods_add(scene, &rod);
        const double painted = (double)morph_rods_paint(scene, before, mask);
        if (painted > 2 * missing && index > 0)
            scene->rods.count = before;
        missing -= painted;
    }
}

morph_error *morph_scene_scatter(morph_scene *scene) {
    const morph_shape *shape = &scene->shape;
    const bool fibres = shape->kind == MORPH_SHAPE_FIBRES;
    const int64_t *size = shape->size, voxels = size[0] * size[1] * size[2];
    scene->fraction = morph_default(scene->fraction, fibres ? 0.2 : 0.5);
    morph_error *error = fill_box(scene, fibres ? 4 : 8);
    if (error)
        return error;
    uint8_t *mask = MORPH_NEW(&scene->pool, uint8_t, voxels);
    if (mask)
        scatter(scene, fibres ? morph_default(shape->length, default_length(shape)) : 0,
                (double)voxels, mask);
    morph_pool_free(&scene->pool, mask);
    return morph_rods_finish(scene);
}

/* Spheres listed by bin, for bins at least a diameter wide. */
typedef struct {
    int64_t bins[3], count, *head, *next;
} neighbours;

static int64_t bin_of(const morph_scene *scene, const neighbours *list, const double centre[3],
                      int offset) {
    int64_t bin = 0;
    for (int axis = 0; axis < scene->dimensions; axis++, offset /= 3) {
        const double place = centre[axis] / scene->rods.cell[axis] * (double)list->bins[axis];
        const int64_t at = (int64_t)floor(place) + (offset + 1) % 3 - 1;
        bin = bin * list->bins[axis] + morph_wrap_index(at, list->bins[axis]);
    }
    return bin;
}

/* Moves two spheres that overlap to a little beyond contact. Returns whether they did overlap. */
static bool part(const morph_scene *scene, double a[3], double b[3]) {
    const double diameter = 2 * scene->shape.radius, *cell = scene->rods.cell;
    double offset[3] = {0};
    for (int axis = 0; axis < scene->dimensions; axis++)
        offset[axis] = morph_wrap(b[axis] - a[axis] + cell[axis] / 2, cell[axis]) - cell[axis] / 2;
    const double squared = morph_dot(offset, offset);
    if (squared >= diameter * diameter)
        return false;
    const double repulsion = 0.75 * (1.002 * diameter / sqrt(squared + 1e-12) - 1);
    for (int axis = 0; axis < scene->dimensions; axis++) {
        a[axis] = morph_wrap(a[axis] - repulsion * offset[axis], cell[axis]);
        b[axis] = morph_wrap(b[axis] + repulsion * offset[axis], cell[axis]);
    }
    return true;
}

static bool part_all(const morph_scene *scene, const neighbours *list) {
    morph_rod *sphere = scene->rods.rod;
    bool moved = false;
    memset(list->head, -1, (size_t)list->count * sizeof *list->head);
    for (int64_t i = 0; i < scene->rods.count; i++) {
        for (int offset = 0; offset < (scene->dimensions == 3 ? 27 : 9); offset++) {
            const int64_t bin = bin_of(scene, list, sphere[i].centre, offset);
            for (int64_t j = list->head[bin]; j >= 0; j = list->next[j])
                moved |= part(scene, sphere[i].centre, sphere[j].centre);
        }
        int64_t *head = &list->head[bin_of(scene, list, sphere[i].centre, 0)];
        list->next[i] = *head;
        *head = i;
    }
    return moved;
}

morph_error *morph_scene_pack(morph_scene *scene) {
    enum { MOST_SWEEPS = 5000 };
    scene->fraction = morph_default(scene->fraction, 0.55);
    morph_error *error = fill_box(scene, 8);
    if (error)
        return error;
    const double radius = scene->shape.radius, densest = scene->dimensions == 3 ? 0.62 : 0.82;
    double count = scene->fraction / morph_ball_volume(radius, scene->dimensions);
    neighbours list = {.count = 1};
    for (int axis = 0; axis < scene->dimensions; axis++) {
        count *= scene->rods.cell[axis];
        list.count *= list.bins[axis] = (int64_t)(scene->rods.cell[axis] / (2 * radius));
    }
    for (int64_t index = 0; index < llround(fmax(count, 1)); index++) {
        const morph_rod sphere = random_sphere(scene, index);
        morph_rods_add(scene, &sphere);
    }
    list.head = MORPH_NEW(&scene->pool, int64_t, list.count);
    list.next = MORPH_NEW(&scene->pool, int64_t, scene->rods.count);
    if (!list.next)
        return morph_pool_check(&scene->pool);
    for (int sweep = 0; sweep < MOST_SWEEPS && scene->fraction <= densest; sweep++)
        if (!part_all(scene, &list))
            return morph_rods_finish(scene);
    return morph_fail(MORPH_BAD_USAGE,
                      "the spheres jam before they fill %g of the box, and a large box holds %g at "
                      "most; leave them more room, or let them overlap with 'spheres'",
                      scene->fraction, densest);
}
