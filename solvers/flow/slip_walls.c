/* Slip on a staircase of voxels. The wall links of a node drag on its velocity u with the matrix D.
 * Let the wall there move along the smoothed surface at w, against the friction R that the slip
 * length gives to its true area. The drag D (u - w) then equals R w along the surface, so with the
 * two tangents T,
 *
 *     w = S u,   S = (T'D T + R)^-1 T'D,   wall terms = -D T S - S'Q S.
 *
 * Q gives back what the steps cost: they push aside a gas that slides past, which a smooth wall
 * would not. Without it no slip length would act as more than a few voxels. */
#include "solvers/flow/stokes_private.h"

#include "libmorph/core/simd.h"
#include "libmorph/image/smooth.h"
#include "solvers/flow/slip_constants_private.h"

#include <math.h>

/* tests/validation/slip_constants.c fits `own_step` to `even_share` again, and tries the others. */
const morph_slip_constants morph_slip_fitted = {.normal_sigma = 2,
                                                .form_drag = 0.04,
                                                .own_step = 0.125,
                                                .near_steps = 0.027,
                                                .bulge = 0.4,
                                                .even_share = 0.2,
                                                .sharpest = 0.4,
                                                .fastest_wall = 1.2,
                                                .most_for_a_link = 0.15,
                                                .least_slope = 0.005};

typedef struct {
    const morph_stokes *stokes;
    const morph_slip_constants *constant;
    const float *smooth;
    uint32_t *blocked; /* of each node, a bit for each wall link */
} surface;

typedef struct {
    double entry[2][2];
} tangential;

typedef struct {
    const morph_slip_constants *constant;
    uint32_t blocked;
    double frame[3][3];   /* two tangents, then the normal */
    tangential curvature; /* positive where the solid bulges */
} wall;

static bool has(uint32_t links, int link) {
    return links >> link & 1;
}

static double weight_of(int link) {
    return link < MORPH_FACES ? 2 : 1;
}

static double along(const double direction[3], const int8_t c[3]) {
    return direction[0] * c[0] + direction[1] * c[1] + direction[2] * c[2];
}

/* The voxels of the box around a node, as offsets by grid axis and step. Past a tube's wall they
 * are so negative that any sum is. */
static void find_offsets(const morph_stokes *stokes, const morph_batch *batch, int i,
                         int64_t offset[3][3]) {
    int64_t stride = 1;
    for (int axis = 0; axis < 3; axis++) {
        const int64_t at = batch->at[axis][i], last = stokes->grid.layout.size[axis] - 1;
        const bool wraps = stokes->edge[axis] == MORPH_EDGE_PERIODIC,
                   ends = stokes->edge[axis] == MORPH_EDGE_WALL;
        offset[axis][0] = at > 0 ? (at - 1) * stride
                          : ends ? -MORPH_MAX_VOXELS
                                 : wraps * last * stride;
        offset[axis][1] = at * stride;
        offset[axis][2] = at < last ? (at + 1) * stride
                          : ends    ? -MORPH_MAX_VOXELS
                                    : !wraps * last * stride;
        stride *= last + 1;
    }
}

MORPH_INLINE int64_t voxel_at(int64_t offset[3][3], const int8_t c[3]) {
    return offset[0][1 + c[0]] + offset[1][1 + c[1]] + offset[2][1 + c[2]];
}

static uint32_t wall_links(const uint8_t *fluid, int64_t offset[3][3]) {
    uint32_t blocked = 0;
    for (int link = 0; link < MORPH_LINKS; link++) {
        const int64_t voxel = voxel_at(offset, morph_lattice_links[link]);
        blocked |= (uint32_t)(voxel < 0 || !fluid[voxel]) << link;
    }
    for (int link = MORPH_FACES; blocked && link < MORPH_LINKS; link++) {
        int solid_sides = 0;
        for (int axis = 0; axis < 3; axis++) {
            const int8_t c = morph_lattice_links[link][axis];
            solid_sides += c != 0 && has(blocked, 2 * axis + (c > 0));
        }
        blocked |= (uint32_t)(solid_sides == 2) << link;
    }
    return blocked;
}

static void mark_walls(void *context, const morph_batch *batch) {
    const surface *s = context;
    for (int i = 0; i < batch->count; i++) {
        int64_t offset[3][3];
        find_offsets(s->stokes, batch, i, offset);
        s->blocked[batch->first + i] = wall_links(s->stokes->box.fluid, offset);
    }
}

static void add_links(uint32_t blocked, double share, double link_sum[3]) {
    for (; blocked; blocked &= blocked - 1) {
        const int link = __builtin_ctz(blocked);
        for (int axis = 0; axis < 3; axis++)
            link_sum[axis] += share * weight_of(link) * morph_lattice_links[link][axis];
    }
}

static double dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static double normalise(double v[3]) {
    const double length = sqrt(dot(v, v));
    for (int axis = 0; length > 0 && axis < 3; axis++)
        v[axis] /= length;
    return length;
}

static void cross(const double a[3], const double b[3], double product[3]) {
    for (int i = 0; i < 3; i++)
        product[i] = a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3];
}

static double smooth_at(const float *smooth, int64_t offset[3][3], const int8_t c[3]) {
    const int64_t voxel = voxel_at(offset, c);
    return voxel < 0 ? 0 : smooth[voxel];
}

/* Returns the slope of the smoothed field. */
static double find_frame(const float *smooth, int64_t offset[3][3], wall *w) {
    double *normal = w->frame[2];
    for (int face = 0; face < MORPH_FACES; face++)
        normal[face / 2] +=
            (face % 2 ? -0.5 : 0.5) * smooth_at(smooth, offset, morph_lattice_links[face]);
    const double slope = normalise(normal);
    if (slope < w->constant->least_slope) {
        for (int axis = 0; axis < 3; axis++)
            normal[axis] = morph_lattice_links[__builtin_ctz(w->blocked)][axis];
        normalise(normal);
    }
    const bool steep = fabs(normal[1]) > M_SQRT1_2;
    cross(normal, (double[]){steep, !steep, 0}, w->frame[0]);
    normalise(w->frame[0]);
    cross(normal, w->frame[0], w->frame[1]);
    return slope;
}

static void find_curvature(const float *smooth, int64_t offset[3][3], double slope, wall *w) {
    const double centre = smooth_at(smooth, offset, (int8_t[3]){0});
    double second[3][3] = {{0}}, bent[2][3];
    for (int link = 0; link < MORPH_LINKS; link++) {
        const int8_t *c = morph_lattice_links[link];
        const double rise = smooth_at(smooth, offset, c) - centre;
        for (int i = 0, j = 1; i < 3; i++, j = (i + 1) % 3) {
            second[i][i] += link < MORPH_FACES ? c[i] * c[i] * rise : 0;
            second[j][i] = second[i][j] += c[i] * c[j] * rise / 4;
        }
    }
    for (int i = 0; i < 6; i++)
        bent[i / 3][i % 3] = dot(second[i % 3], w->frame[i / 3]);
    for (int entry = 0; entry < 4; entry++) {
        const double curvature =
            dot(bent[entry / 2], w->frame[entry % 2]) / fmax(slope, w->constant->least_slope);
        w->curvature.entry[entry / 2][entry % 2] =
            fmin(fmax(curvature, -w->constant->sharpest), w->constant->sharpest);
    }
}

/* T'D. */
static void find_drag(const wall *w, const double link_sum[3], double drag[2][3]) {
    for (int t = 0; t < 2; t++) {
        for (int i = 0; i < 3; i++)
            drag[t][i] = w->constant->form_drag * dot(link_sum, w->frame[t]) * link_sum[i];
        for (uint32_t left = w->blocked; left; left &= left - 1) {
            const int link = __builtin_ctz(left);
            add_links(1U << link, 2 * along(w->frame[t], morph_lattice_links[link]), drag[t]);
        }
    }
}

/* On a plane of any slope, R adds up over a unit area to the viscosity over the slip length. */
static tangential find_friction(const morph_wall_slip *slip, const wall *w) {
    /* The lattice neither drives nor moves a layer this thick along the wall: 1/6 on an axis. The
     * links so miss a share of the shear, the larger where the gas is driven round a bulge. */
    double thickness = 0, c[MORPH_LINKS][3];
    for (int link = 0; link < MORPH_LINKS; link++) {
        for (int t = 0; t < 3; t++)
            c[link][t] = along(w->frame[t], morph_lattice_links[link]);
        thickness += weight_of(link) * fabs(c[link][2]) *
                     (c[link][0] * c[link][0] + c[link][1] * c[link][1]) / 48;
    }
    const double driven = fmax(1 - thickness / slip->hydraulic_radius, 0.5);
    const double even = w->constant->even_share, bulge = w->constant->bulge;
    tangential friction = {{{0}}};
    for (uint32_t left = w->blocked; left; left &= left - 1) {
        const int link = __builtin_ctz(left);
        const double area =
            weight_of(link) * ((1 - even) * fabs(c[link][2]) + even / (6 * thickness));
        double pulled[2];
        for (int t = 0; t < 2; t++)
            pulled[t] = driven * c[link][t] - bulge * (w->curvature.entry[t][0] * c[link][0] +
                                                       w->curvature.entry[t][1] * c[link][1]);
        for (int entry = 0; entry < 4; entry++)
            friction.entry[entry / 2][entry % 2] +=
                area * pulled[entry / 2] * pulled[entry % 2] / slip->length;
    }
    return friction;
}

/* S. Links that span only one tangent would leave the other undetermined. */
static void find_sliding(const wall *w, double drag[2][3], tangential m, double sliding[2][3]) {
    for (int entry = 0; entry < 4; entry++)
        m.entry[entry / 2][entry % 2] += dot(drag[entry / 2], w->frame[entry % 2]);
    const double least = 1e-5 * (1 + m.entry[0][0] + m.entry[1][1]);
    const double first = m.entry[0][0] + least, second = m.entry[1][1] + least,
                 both = m.entry[0][1];
    for (int i = 0; i < 3; i++) {
        sliding[0][i] = (second * drag[0][i] - both * drag[1][i]) / (first * second - both * both);
        sliding[1][i] = (first * drag[1][i] - both * drag[0][i]) / (first * second - both * both);
    }
}

static void let_slip(const morph_stokes *stokes, int32_t node, const wall *w,
                     const double steps[3]) {
    double link_sum[3] = {0}, drag[2][3], sliding[2][3], crossing[3], stepped[3];
    add_links(w->blocked, 1, link_sum);
    find_drag(w, link_sum, drag);
    find_sliding(w, drag, find_friction(stokes->options->slip, w), sliding);
    for (int i = 0; i < 3; i++) {
        crossing[i] =
            dot(link_sum, w->frame[0]) * sliding[0][i] + dot(link_sum, w->frame[1]) * sliding[1][i];
        stepped[i] =
            dot(steps, w->frame[0]) * sliding[0][i] + dot(steps, w->frame[1]) * sliding[1][i];
    }
    const int open_links = MORPH_LINKS - __builtin_popcount(w->blocked);
    const double most =
        fmin(w->constant->fastest_wall * hypot(dot(steps, w->frame[0]), dot(steps, w->frame[1])),
             w->constant->most_for_a_link * open_links / sqrt(dot(crossing, crossing)));
    const double size = sqrt(dot(stepped, stepped));
    for (int i = 0; i < 3 && size > most; i++)
        stepped[i] *= most / size;
    for (int i = 0; i < 3; i++)
        for (int j = i; j < 3; j++)
            morph_stokes_part(stokes, stokes->wall_terms, morph_symmetric_entry(i, j))[node] -=
                (float)(drag[0][i] * sliding[0][j] + drag[1][i] * sliding[1][j] +
                        (crossing[i] * stepped[j] + stepped[i] * crossing[j]) / 2);
}

static void slip_batch(void *context, const morph_batch *batch) {
    const surface *s = context;
    for (int i = 0; i < batch->count; i++) {
        wall w = {.constant = s->constant, .blocked = s->blocked[batch->first + i]};
        if (!w.blocked)
            continue;
        int64_t offset[3][3];
        find_offsets(s->stokes, batch, i, offset);
        find_curvature(s->smooth, offset, find_frame(s->smooth, offset, &w), &w);
        double steps[3] = {0};
        add_links(w.blocked, s->constant->own_step, steps);
        for (int face = 0; face < MORPH_FACES; face++)
            if (batch->neighbour[face][i] != MORPH_NO_NODE)
                add_links(s->blocked[batch->neighbour[face][i]], s->constant->near_steps, steps);
        let_slip(s->stokes, batch->first + i, &w, steps);
    }
}

morph_error *morph_stokes_let_slip(morph_stokes *stokes) {
    const morph_slip_constants *given = stokes->options->slip->constants;
    const morph_slip_constants *constant = given ? given : &morph_slip_fitted;
    const morph_flow_box *box = &stokes->box;
    const morph_volume fluid = {
        morph_header_make(box->size[0], box->size[1], box->size[2], MORPH_U8), box->fluid, {0}};
    bool periodic[3];
    for (int axis = 0; axis < 3; axis++)
        periodic[axis] = box->edge[axis] == MORPH_EDGE_PERIODIC;
    stokes->wall_terms = MORPH_NEW(&stokes->pool, float, 6 * (int64_t)stokes->grid.layout.length);
    morph_volume smooth = {0};
    morph_error *error = morph_pool_check(&stokes->pool);
    if (!error)
        error = morph_volume_smooth(&fluid, constant->normal_sigma, periodic, &smooth);
    surface s = {stokes, constant, smooth.data,
                 MORPH_NEW(&smooth.pool, uint32_t, stokes->grid.layout.length)};
    if (!error)
        error = morph_pool_check(&smooth.pool);
    if (!error)
        error = morph_grid_walk(&stokes->grid, &(morph_walk){.visit = mark_walls, .context = &s});
    if (!error)
        error = morph_grid_walk(
            &stokes->grid, &(morph_walk){.visit = slip_batch, .context = &s, .neighbours = true});
    morph_volume_release(&smooth);
    return error;
}
