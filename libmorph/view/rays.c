/* Casts a ray for each dot at the smooth surface of the body, cut open by the faces of the box. */
#include "libmorph/image/smooth.h"
#include "libmorph/view/stage_private.h"

#include <math.h>

typedef struct {
    const morph_stage *stage;
    morph_labels body;    /* 1 inside */
    morph_volume surface; /* above 1/2 inside */
    double top[3];        /* the far corner of the part that is drawn, in voxels */
} target;

static bool in_body(const morph_scene *scene, const morph_piece *piece, float value) {
    if (scene->phases.count == 0)
        return (bool)isnan(value) == (piece->flow != NULL);
    return !isnan(value) && scene->in_body[(int)value];
}

/* The voxel below the point, the steps to those above it, and how far along them the point is. */
typedef struct {
    int64_t index, step[3];
    float part[3];
} cell;

static inline cell cell_at(const int64_t size[3], const double point[3]) {
    cell around = {0};
    for (int64_t a = 0, stride = 1; a < 3; stride *= size[a++]) {
        const double last = (double)(size[a] - 1), at = point[a] < 0      ? 0
                                                        : point[a] > last ? last
                                                                          : point[a];
        around.index += (int64_t)at * stride;
        around.step[a] = at < last ? stride : 0;
        around.part[a] = (float)(at - (double)(int64_t)at);
    }
    return around;
}

static inline float between(float low, float high, float part) {
    return low + part * (high - low);
}

static float surface_at(const target *aim, const double point[3]) {
    const cell c = cell_at(aim->surface.header.size, point);
    const float *near = (const float *)aim->surface.data + c.index, *far = near + c.step[2];
    const int64_t x = c.step[0], y = c.step[1];
    return between(between(between(near[0], near[x], c.part[0]),
                           between(near[y], near[x + y], c.part[0]), c.part[1]),
                   between(between(far[0], far[x], c.part[0]),
                           between(far[y], far[x + y], c.part[0]), c.part[1]),
                   c.part[2]);
}

/* The colour of the body's voxels around the point, blended. */
static morph_colour colour_at(const target *aim, const double point[3]) {
    const morph_stage *stage = aim->stage;
    morph_colour colour = {214, 216, 220};
    const cell c = cell_at(stage->piece->size, point);
    double total = 0;
    for (int corner = 0; corner < 8 && !stage->piece->flow; corner++) {
        int64_t i = c.index;
        double weight = 1;
        for (int a = 0; a < 3; a++) {
            i += corner >> a & 1 ? c.step[a] : 0;
            weight *= (corner >> a & 1 ? c.part[a] : 1 - c.part[a]) + 1e-6;
        }
        if (morph_labels_voxels(&aim->body)[i])
            colour =
                morph_colour_mix(colour, morph_scene_colour(stage->scene, stage->piece->value[i]),
                                 weight / (total += weight));
    }
    return colour;
}

/* In voxels; `direction` moves it one x edge. It is inside the box from depth `enter` to `leave`.
 */
typedef struct {
    double origin[3], direction[3], enter, leave;
    int face; /* the axis across which it enters */
} ray;

static ray ray_through(const target *aim, int64_t column, int64_t row) {
    const morph_stage *stage = aim->stage;
    const double u = ((double)column + 0.5 - (double)stage->columns / 2) / stage->dots_per_edge;
    const double v = ((double)row + 0.5 - (double)stage->rows / 2) / stage->dots_per_edge;
    ray line = {.enter = -INFINITY, .leave = INFINITY};
    for (int a = 0; a < 3; a++) {
        const double edge = stage->piece->edge[a];
        line.origin[a] = (u * stage->right[a] + v * stage->down[a] + stage->half[a]) / edge - 0.5;
        line.direction[a] = stage->forward[a] / edge;
        const double low = (-0.5 - line.origin[a]) / line.direction[a];
        const double high = (aim->top[a] - line.origin[a]) / line.direction[a];
        line.face = fmin(low, high) > line.enter ? a : line.face;
        line.enter = fmax(line.enter, fmin(low, high));
        line.leave = fmin(line.leave, fmax(low, high));
    }
    return line;
}

static float probe(const target *aim, const ray *line, double depth, double point[3]) {
    point[0] = line->origin[0] + depth * line->direction[0];
    point[1] = line->origin[1] + depth * line->direction[1];
    point[2] = line->origin[2] + depth * line->direction[2];
    return surface_at(aim, point);
}

/* The depth at which the ray meets the body, or infinity. Strides are long where the field shows
 * that no surface is near. */
static double first_hit(const target *aim, const ray *line, double point[3]) {
    const double voxel = 1 / sqrt(morph_dot_product(line->direction, line->direction));
    double outside = line->enter, depth = line->enter;
    for (float value; (value = probe(aim, line, depth, point)) < 0.5F;) {
        if (depth >= line->leave)
            return INFINITY;
        outside = depth;
        depth += voxel * (fabsf(value) < 1e-4F ? 2.5 : value < 0.1F ? 0.8 : 0.35);
        depth = depth < line->leave ? depth : line->leave;
    }
    for (int halving = 0; halving < 5 && depth > outside; halving++) {
        const double middle = (outside + depth) / 2;
        *(probe(aim, line, middle, point) < 0.5F ? &outside : &depth) = middle;
    }
    return depth;
}

static void normal_at(const target *aim, const double point[3], double normal[3]) {
    for (int a = 0; a < 3; a++) {
        double before[3] = {point[0], point[1], point[2]},
               after[3] = {point[0], point[1], point[2]};
        before[a] -= 1;
        after[a] += 1;
        normal[a] = (surface_at(aim, before) - surface_at(aim, after)) / aim->stage->piece->edge[a];
    }
}

static void cast(const target *aim, int64_t column, int64_t row) {
    const morph_stage *stage = aim->stage;
    const ray line = ray_through(aim, column, row);
    double point[3] = {0}, normal[3] = {0};
    const double depth = line.enter < line.leave ? first_hit(aim, &line, point) : INFINITY;
    if (isinf(depth))
        return;
    if (depth > line.enter)
        normal_at(aim, point, normal);
    else
        normal[line.face] = -line.direction[line.face];
    const double seen[] = {morph_dot_product(normal, stage->right),
                           morph_dot_product(normal, stage->down),
                           morph_dot_product(normal, stage->forward)};
    morph_colour colour = morph_stage_light(colour_at(aim, point), seen);
    /* Less light reaches the inside, which also sets the cut faces off. */
    const double inside = (depth - line.enter) / sqrt(morph_dot_product(stage->half, stage->half));
    if (depth > line.enter)
        colour = morph_colour_mix(colour, (morph_colour){24, 28, 44},
                                  0.1 + 0.3 * (1 - exp(-1.5 * inside)));
    else if (stage->scene->phases.count > 0)
        colour = morph_colour_mix(colour, MORPH_PAPER, 0.25);
    stage->colour[column + row * stage->columns] = colour;
    stage->depth[column + row * stage->columns] = (float)depth;
}

morph_error *morph_stage_cast_rays(morph_stage *stage) {
    const morph_piece *piece = stage->piece;
    const int64_t *size = piece->size, voxels = morph_piece_voxels(piece);
    const morph_header header = morph_header_make(size[0], size[1], size[2], MORPH_U8);
    target aim = {.stage = stage,
                  .top = {(double)size[0] - 0.5, (double)size[1] - 0.5, (double)size[2] - 0.5}};
    morph_error *error = morph_labels_create(&header, NULL, &aim.body);
    int64_t filled = 0;
    for (int64_t i = 0; i < voxels && !error; i++)
        filled += morph_labels_voxels(&aim.body)[i] = in_body(stage->scene, piece, piece->value[i]);
    if (piece->flow && filled > voxels / 3) /* So much solid would hide the streamlines. */
        aim.top[2] = 0.3 * (double)size[2] - 0.5;
    if (!error)
        error = morph_labels_surface(&aim.body, 1, NULL, &aim.surface);
    if (!error) {
#pragma omp parallel for schedule(dynamic, 8)
        for (int64_t row = 0; row < stage->rows; row++)
            for (int64_t column = 0; column < stage->columns; column++)
                cast(&aim, column, row);
    }
    morph_volume_release(&aim.surface);
    morph_labels_release(&aim.body);
    return error;
}
