/* From the description of a shape to its voxels. */
#include "libmorph/generate/random_private.h"
#include "libmorph/generate/scene_private.h"
#include "libmorph/morphology/fourier_internal.h"

#include <math.h>
#include <string.h>

const char *const morph_shape_names[] = {"layers", "discs",     "sc",      "bcc",
                                         "fcc",    "cylinders", "spheres", "pack",
                                         "fibres", "honeycomb", "wood",    NULL};

static morph_error *(*const builders[])(morph_scene *) = {
    [MORPH_SHAPE_LAYERS] = morph_scene_layers,   [MORPH_SHAPE_DISCS] = morph_scene_lattice,
    [MORPH_SHAPE_SC] = morph_scene_lattice,      [MORPH_SHAPE_BCC] = morph_scene_lattice,
    [MORPH_SHAPE_FCC] = morph_scene_lattice,     [MORPH_SHAPE_CYLINDERS] = morph_scene_lattice,
    [MORPH_SHAPE_SPHERES] = morph_scene_scatter, [MORPH_SHAPE_PACK] = morph_scene_pack,
    [MORPH_SHAPE_FIBRES] = morph_scene_scatter,  [MORPH_SHAPE_HONEYCOMB] = morph_scene_honeycomb,
    [MORPH_SHAPE_WOOD] = morph_scene_wood,
};

enum { MOST_STEP = 16, SAMPLES = 3, THREADED_FROM = 1 << 16 };

static morph_shape with_direction(const morph_shape *shape) {
    morph_shape directed = *shape;
    if (morph_dot(shape->direction, shape->direction) == 0)
        directed.direction[shape->kind == MORPH_SHAPE_CYLINDERS ? 2 : 0] = 1;
    return directed;
}

static bool varies_along(const morph_shape *shape, int axis) {
    const double *direction = shape->direction;
    if (shape->kind == MORPH_SHAPE_LAYERS)
        return direction[axis] != 0;
    if (shape->kind == MORPH_SHAPE_CYLINDERS)
        return direction[(axis + 1) % 3] != 0 || direction[(axis + 2) % 3] != 0;
    return shape->kind != MORPH_SHAPE_DISCS || axis < 2;
}

double morph_shape_period(const morph_shape *shape) {
    double shortest = INFINITY;
    for (int axis = 0; axis < 3; axis++)
        if (varies_along(shape, axis))
            shortest = fmin(shortest, (double)shape->size[axis]);
    return morph_default(shape->period, shortest);
}

const char *morph_shape_misfit(const morph_shape *shape) {
    double pitch[2];
    if (shape->kind == MORPH_SHAPE_HONEYCOMB && !morph_honeycomb_fit(shape, pitch))
        return "the hexagons were stretched to fit the box; regular ones need multiples of the "
               "period along x and of 1.732 periods along y, as in 97x168";
    if (builders[shape->kind] != morph_scene_lattice && shape->kind != MORPH_SHAPE_LAYERS)
        return NULL;
    const morph_shape directed = with_direction(shape);
    for (int axis = 0; axis < 3; axis++) {
        const double repeats = (double)shape->size[axis] / morph_shape_period(&directed) *
                               (shape->kind == MORPH_SHAPE_LAYERS ? directed.direction[axis] : 1);
        if (varies_along(&directed, axis) && fabs(repeats - rint(repeats)) > 1e-6)
            return "the size is not a multiple of the period, so opposite faces do not match";
    }
    return NULL;
}

static morph_error *check_direction(const morph_shape *shape) {
    if (shape->size[2] == 1 && shape->direction[2] != 0 && shape->kind != MORPH_SHAPE_CYLINDERS)
        return morph_fail(MORPH_BAD_USAGE, "the direction leaves the only page; make its z part 0");
    for (int axis = 0; axis < 3 && shape->kind != MORPH_SHAPE_FIBRES; axis++) {
        const double step = shape->direction[axis];
        if (step != rint(step) || fabs(step) > MOST_STEP)
            return morph_fail(MORPH_BAD_USAGE,
                              "a direction with a part of %g does not repeat across the cell; give "
                              "whole numbers up to %d, such as 2,1,0",
                              step, MOST_STEP);
    }
    return NULL;
}

static morph_error *check_shape(const morph_shape *shape) {
    const double lengths[] = {shape->period, shape->radius, shape->thickness, shape->length};
    for (int i = 0; i < 4; i++)
        if (!(lengths[i] >= 0 && lengths[i] <= MORPH_MAX_SIDE))
            return morph_fail(MORPH_BAD_USAGE, "%g voxels is no usable length; give 0 to %d",
                              lengths[i], MORPH_MAX_SIDE);
    if ((shape->period > 0 && shape->period < 1) || (shape->length > 0 && shape->length < 1))
        return morph_fail(MORPH_BAD_USAGE, "the pattern is finer than a voxel; make it longer");
    if (!(sqrt(morph_dot(shape->shift, shape->shift)) <= MORPH_MAX_SIDE))
        return morph_fail(MORPH_BAD_USAGE, "the shift is too far; keep it within the box");
    if (!(shape->porosity >= 0 && shape->porosity < 1))
        return morph_fail(MORPH_BAD_USAGE, "the porosity is %g; give one between 0 and 1",
                          shape->porosity);
    const bool sized = builders[shape->kind] == morph_scene_lattice && shape->radius > 0;
    if (shape->porosity > 0 && (sized || shape->thickness > 0))
        return morph_fail(MORPH_BAD_USAGE, "the porosity sets the %s; give only one of them",
                          sized ? "radius" : "thickness");
    return check_direction(shape);
}

/* The scene's pool must be released, also on failure. */
static morph_error *build(const morph_shape *shape, morph_scene *scene) {
    scene->shape = with_direction(shape);
    scene->dimensions = shape->size[2] > 1 ? 3 : 2;
    if (shape->porosity > 0)
        scene->fraction = shape->invert ? shape->porosity : 1 - shape->porosity;
    morph_error *error = check_shape(&scene->shape);
    return error ? error : builders[shape->kind](scene);
}

/* The share of the voxel around `centre` that the shapes cover. Each sample stands for a small
 * cube, across which a ramp has the same first two moments as a plane cut in any direction. */
static double coverage(const morph_scene *scene, const double centre[3]) {
    const double depth = scene->depth(scene, centre);
    if (fabs(depth) > sqrt(3) / 2)
        return depth > 0;
    const int samples = SAMPLES * SAMPLES * (scene->dimensions == 3 ? SAMPLES : 1);
    double sum = 0;
    for (int sample = 0; sample < samples; sample++) {
        double point[3] = {0};
        for (int axis = 0, rest = sample; axis < scene->dimensions; axis++, rest /= SAMPLES)
            point[axis] = centre[axis] + (rest % SAMPLES + 0.5) / SAMPLES - 0.5;
        sum += fmin(1, fmax(0, 0.5 + SAMPLES * scene->depth(scene, point)));
    }
    return sum / samples;
}

static void render_row(const morph_scene *scene, int64_t row, const morph_volume *volume) {
    const morph_shape *shape = &scene->shape;
    const int64_t nx = shape->size[0], y = row % shape->size[1], z = row / shape->size[1];
    double centre[3] = {0, y + 0.5 - shape->shift[1],
                        scene->dimensions == 3 ? z + 0.5 - shape->shift[2] : 0};
    for (int64_t x = 0; x < nx; x++) {
        centre[0] = x + 0.5 - shape->shift[0];
        if (volume->header.type == MORPH_U8)
            ((uint8_t *)volume->data)[row * nx + x] =
                (scene->depth(scene, centre) > 1e-9) != shape->invert;
        else
            ((float *)volume->data)[row * nx + x] =
                (float)fabs(shape->invert - coverage(scene, centre));
    }
}

/* Labels into bytes, or solid shares into floats. */
static morph_error *render(const morph_shape *shape, const morph_volume *volume) {
    morph_scene scene = {0};
    morph_error *error = build(shape, &scene);
    if (!error) {
        const int64_t *size = shape->size, pages = scene.dimensions == 3 ? size[2] : 1;
#pragma omp parallel for schedule(dynamic, 16) if (size[0] * size[1] * pages > THREADED_FROM)
        for (int64_t row = 0; row < size[1] * pages; row++)
            render_row(&scene, row, volume);
        for (int64_t z = pages; z < size[2]; z++)
            memcpy(morph_volume_slice(volume, z), volume->data,
                   (size_t)morph_header_slice_bytes(&volume->header));
    }
    morph_pool_release(&scene.pool);
    return error;
}

morph_error *morph_shape_labels(const morph_shape *shape, morph_labels *labels) {
    const int64_t *size = shape->size;
    const morph_header header = morph_header_make(size[0], size[1], size[2], MORPH_U8);
    morph_error *error = morph_labels_create(&header, NULL, labels);
    if (!error)
        error = render(shape, &labels->volume);
    if (error)
        morph_labels_release(labels);
    else
        morph_labels_recount(labels);
    return error;
}

/* Through the spectrum, so that the blur wraps around like the shape. */
static morph_error *blur_periodic(const morph_volume *scan, double sigma) {
    const int64_t *size = scan->header.size, rows = size[1] * size[2];
    const size_t row_bytes = (size_t)size[0] * sizeof(float);
    morph_pool pool = {0};
    morph_fourier grid;
    morph_error *error = morph_fourier_create(size, &pool, &grid);
    if (error)
        return error;
    for (int64_t row = 0; row < rows; row++)
        memcpy(morph_fourier_row(&grid, row), (float *)scan->data + row * size[0], row_bytes);
    morph_fourier_forward(&grid);
#pragma omp parallel for if (rows * size[0] > THREADED_FROM)
    for (int64_t row = 0; row < rows; row++) {
        double frequency[3] = {0, (double)morph_fourier_wave(row % size[1], size[1]) / size[1],
                               (double)morph_fourier_wave(row / size[1], size[2]) / size[2]};
        float *mode = morph_fourier_row(&grid, row);
        for (int64_t kx = 0; kx < grid.modes; kx++) {
            frequency[0] = (double)kx / (double)size[0];
            const double decay = 2 * M_PI * M_PI * sigma * sigma * morph_dot(frequency, frequency);
            const float gain = decay < 30 ? expf((float)-decay) / (float)(rows * size[0]) : 0;
            mode[2 * kx] *= gain;
            mode[2 * kx + 1] *= gain;
        }
    }
    morph_fourier_backward(&grid);
    for (int64_t row = 0; row < rows; row++)
        memcpy((float *)scan->data + row * size[0], morph_fourier_row(&grid, row), row_bytes);
    morph_pool_release(&pool);
    return NULL;
}

static void add_noise(const morph_volume *scan, double deviation, int64_t seed) {
    const int64_t voxels = morph_header_voxels(&scan->header);
    float *values = scan->data;
#pragma omp parallel for if (voxels > THREADED_FROM)
    for (int64_t i = 0; i < voxels; i++) {
        const morph_draw draw = morph_random_draw(seed, MORPH_DRAW_NOISE, i, i >> 32, 0);
        values[i] += (float)deviation * sqrtf(-2 * logf((float)draw.uniform[0])) *
                     cosf((float)(2 * M_PI * draw.uniform[1]));
    }
}

morph_error *morph_shape_scan(const morph_shape *shape, double blur, double noise,
                              morph_volume *scan) {
    const int64_t *size = shape->size;
    const morph_header header = morph_header_make(size[0], size[1], size[2], MORPH_F32);
    morph_error *error = morph_volume_create(&header, scan);
    if (!error)
        error = render(shape, scan);
    if (!error && blur > 0)
        error = blur_periodic(scan, fmin(blur, MORPH_MAX_SIDE));
    if (!error && noise > 0)
        add_noise(scan, noise, shape->seed);
    if (error)
        morph_volume_release(scan);
    return error;
}

void morph_shape_warn(const morph_shape *shape, const morph_labels *labels, morph_result *remarks) {
    const double porosity = morph_phases_fraction(&labels->phases, MORPH_PORE);
    if (shape->porosity > 0 && fabs(porosity - shape->porosity) > 0.01)
        morph_result_warn(
            remarks,
            "whole voxels and whole shapes give a porosity of %.4f; a larger size comes closer",
            porosity);
}
