/* A quick bound for a box in which every voxel conducts. The residual is evened out along each row,
 * then the rows' means along each plane, and the planes' along the box. These flows use different
 * links, so their dissipations add up. What is left is uniform, and drains to the fixed faces. */
#include "solvers/diffusion/diffusion_private.h"

#include <math.h>

/* Beyond this contrast the bound is so loose that the multigrid's own is the cheaper. */
static const double LARGEST_CONTRAST = 300;

/* A potential rounded to floats dissipates about this share too much, times the contrast and the
 * square of the side. */
static const double NOISE = 5e-15;

/* Covers the rounding of the conductances and of the residual. */
static const double ROUNDING = 1.01;

typedef struct {
    const morph_conductor *conductor;
    const void *residual;
    double resistance[MORPH_MAX_PHASES], highest; /* a link has no more than its poorer end */
    double *plane_means;                          /* of the whole box */
    double *scratch;                              /* for each thread */
} job;

/* Takes the mean off `sources`, by flows along their line. Returns the dissipation. */
static double even_out(const double *sources, const double *resistances, int32_t count,
                       double *mean) {
    double total = 0, flow = 0, dissipation = 0;
    for (int32_t i = 0; i < count; i++)
        total += sources[i];
    const double level = *mean = total / count;
    for (int32_t i = 0; i + 1 < count; i++) {
        flow += sources[i] - level;
        const double here = resistances ? resistances[i] : 1,
                     next = resistances ? resistances[i + 1] : 1;
        dissipation += flow * flow * (here > next ? here : next);
    }
    return dissipation;
}

static void gather_row(const job *j, int32_t y, int32_t z, int32_t next[MORPH_COLOURS],
                       double *sources, double *resistances) {
    const morph_conductor *c = j->conductor;
    const morph_row_colouring colours = morph_layout_colouring(&c->grid.layout, y, z);
    int32_t kept = next[MORPH_KEPT], eliminated = next[MORPH_ELIMINATED];
    for (int32_t x = 0; x < c->grid.layout.size[0]; x++) {
        const int32_t node = (x & 1) == colours.parity && x < colours.limit ? eliminated++ : kept++;
        sources[x] =
            c->wide ? ((const double *)j->residual)[node] : ((const float *)j->residual)[node];
        resistances[x] = j->resistance[c->phase[node]];
    }
    next[MORPH_KEPT] = kept;
    next[MORPH_ELIMINATED] = eliminated;
}

static void even_out_planes(void *context, morph_share share) {
    const job *j = context;
    const morph_layout *layout = &j->conductor->grid.layout;
    const int32_t nx = layout->size[0], ny = layout->size[1];
    double *sources = j->scratch + (int64_t)share.thread * (2 * nx + ny),
           *resistances = sources + nx, *row_means = resistances + nx;
    for (int32_t z = share.planes.from; z < share.planes.to; z++) {
        int32_t next[MORPH_COLOURS] = {layout->plane[z][0].from, layout->plane[z][1].from};
        for (int32_t y = 0; y < ny; y++) {
            gather_row(j, y, z, next, sources, resistances);
            share.sums[0] += even_out(sources, resistances, nx, &row_means[y]);
        }
        share.sums[0] += j->highest * nx *
                         even_out(row_means, NULL, ny, &j->plane_means[layout->first_plane + z]);
    }
}

/* Returns the mean resistance. */
static double find_resistances(job *j) {
    const morph_conductor *c = j->conductor;
    const morph_phases *phases = &c->labels->phases;
    double mean = 0;
    for (int p = 0; p < phases->count; p++)
        if (phases->phase[p].voxels > 0) {
            j->resistance[p] = c->scale / c->options->conductivity[p];
            j->highest = fmax(j->highest, j->resistance[p]);
            mean += morph_phases_fraction(phases, p) * j->resistance[p];
        }
    return mean;
}

/* A flow along a row adds up sources of either sign, so its square grows with the row's length. */
double morph_straight_bound_looseness(const morph_conductor *c) {
    job j = {.conductor = c};
    const double mean = find_resistances(&j);
    return j.highest <= LARGEST_CONTRAST && !c->cautious ? mean * c->grid.layout.size[0] : 0;
}

bool morph_straight_bound_suffices(const morph_conductor *c) {
    job j = {.conductor = c};
    find_resistances(&j);
    const double looseness = morph_straight_bound_looseness(c),
                 side = fmax(fmax(c->grid.layout.size[0], c->grid.layout.size[1]),
                             c->grid.layout.all_planes),
                 tolerance = c->options->solve.tolerance;
    return looseness > 0 && looseness * NOISE * j.highest * side * side <
                                (tolerance > 0 ? tolerance : MORPH_DIFFUSION_TOLERANCE);
}

morph_error *morph_straight_bound(const morph_conductor *c, const void *residual, double *bound) {
    const morph_layout *layout = &c->grid.layout;
    morph_pool pool = {0};
    job j = {c, residual, .plane_means = MORPH_NEW(&pool, double, layout->all_planes),
             .scratch = MORPH_NEW(
                 &pool, double, (int64_t)layout->threads *(2 * layout->size[0] + layout->size[1]))};
    if (!j.plane_means || !j.scratch) {
        morph_error *error = morph_pool_check(&pool);
        morph_pool_release(&pool);
        return error;
    }
    find_resistances(&j);
    double varying, mean;
    morph_layout_run(layout, even_out_planes, &j, &varying, 1);
    morph_team_sum(layout->team, j.plane_means, layout->all_planes);
    varying += j.highest * layout->size[0] * layout->size[1] *
               even_out(j.plane_means, NULL, layout->all_planes, &mean);
    morph_pool_release(&pool);
    /* In a periodic box the mean is only rounding. */
    const double length = morph_grid_extent(&c->grid, c->axis);
    const double uniform = c->periodic ? 0
                                       : j.highest * mean * mean * (double)layout->nodes *
                                             (length + 1) * (length + 2) / 12;
    *bound = ROUNDING * pow(sqrt(varying) + sqrt(uniform), 2);
    return NULL;
}
