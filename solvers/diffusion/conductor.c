/* From labels to a network. At a magic parameter of 1/4 the steady state of the D3Q7 and D2Q5
 * lattices is the seven-point scheme, with the harmonic mean of two voxels on the face between. */
#include "solvers/diffusion/diffusion_private.h"

#include <math.h>

/* Floats do while contrast x side^2, a measure of the condition number, stays below this. */
static const double SINGLE_PRECISION_CONDITION = 1e8;
static const double SINGLE_PRECISION_CONTRAST[2] = {2e3, 300}; /* fixed, and periodic */
static const double SINGLE_PRECISION_TOLERANCE = 5e-6;

static morph_error *survey_phases(morph_conductor *c, const morph_solve_summary *summary,
                                  bool *conducts) {
    const morph_phases *phases = &c->labels->phases;
    double least = c->least = INFINITY;
    for (int p = 0; p < phases->count; p++) {
        const double k = c->options->conductivity[p];
        if (!(k >= 0) || isinf(k))
            return morph_fail(MORPH_BAD_USAGE,
                              "the conductivity of %s is %s (%g); give 0 or a positive number",
                              phases->phase[p].name, k < 0 ? "negative" : "not finite", k);
        conducts[p] = k > 0 && phases->phase[p].voxels > 0;
        c->scale = conducts[p] ? fmax(c->scale, k) : c->scale;
        least = conducts[p] ? fmin(least, k) : least;
        c->least = morph_phases_fraction(phases, p) > 0 ? fmin(c->least, k) : c->least;
    }
    const double contrast = c->scale / least;
    if (contrast > MORPH_MAX_CONTRAST * (1 + 1e-9))
        return morph_fail(
            MORPH_BAD_USAGE,
            "the conductivities %g and %g differ by more than the %g that can be resolved; "
            "give the lower as 0",
            c->scale, least, MORPH_MAX_CONTRAST);
    const double side =
        fmax(fmax((double)summary->size[0], (double)summary->size[1]), (double)summary->size[2]);
    c->uniform = contrast == 1;
    c->wide = contrast * side * side > SINGLE_PRECISION_CONDITION ||
              contrast > SINGLE_PRECISION_CONTRAST[c->periodic] ||
              summary->tolerance < SINGLE_PRECISION_TOLERANCE || c->options->method;
    return NULL;
}

static morph_error *choose_clusters(morph_conductor *c, morph_clusters *clusters,
                                    const morph_cluster_options *search,
                                    morph_solve_summary *summary) {
    bool *chosen = MORPH_NEW(&clusters->pool, bool, clusters->count);
    c->clusters = MORPH_NEW(&c->pool, morph_cluster, clusters->count);
    if (!chosen || !c->clusters)
        return morph_pool_check(chosen ? &c->pool : &clusters->pool);
    double paths[3] = {0};
    for (int32_t i = 0; i < clusters->count; i++) {
        const morph_cluster *cluster = &clusters->cluster[i];
        c->clusters[i] = *cluster;
        for (int axis = 0; axis < 3; axis++) {
            const bool crosses =
                c->periodic ? cluster->wraps >> axis & 1 : morph_cluster_spans(cluster, axis);
            chosen[i] |= crosses && summary->solved[axis];
            paths[axis] += crosses && summary->solved[axis];
        }
    }
    morph_team_sum(search->team, paths, 3);
    for (int axis = 0; axis < 3; axis++)
        summary->percolates[axis] = paths[axis] > 0;
    return morph_grid_create(clusters, chosen, search, &c->grid);
}

morph_error *morph_conductor_create(const morph_labels *labels,
                                    const morph_diffusion_options *options,
                                    morph_solve_summary *summary, morph_conductor *c) {
    const bool periodic = options->boundary == MORPH_DIFFUSION_PERIODIC;
    *c = (morph_conductor){.labels = labels, .options = options, .periodic = periodic};
    bool conducts[MORPH_MAX_PHASES] = {0};
    morph_error *error = survey_phases(c, summary, conducts);
    if (error)
        return error;
    /* Values that no voxel holds may count either way, and all of them is the quickest to find. */
    bool all = true;
    for (int p = 0; p < labels->phases.count; p++)
        all &= conducts[p] || labels->phases.phase[p].voxels == 0;
    for (int p = 0; all && p < MORPH_MAX_PHASES; p++)
        conducts[p] = true;

    const morph_cluster_options search = {
        conducts, {periodic, periodic, periodic && summary->dimensions == 3}, options->solve.team};
    morph_clusters clusters;
    error = morph_clusters_find(morph_labels_voxels(labels), labels->volume.header.size, &search,
                                &clusters);
    if (!error)
        error = choose_clusters(c, &clusters, &search, summary);
    morph_clusters_release(&clusters);
    return error;
}

static void read_phases(void *context, const morph_batch *batch) {
    const morph_conductor *c = context;
    const uint8_t *voxels = morph_labels_voxels(c->labels);
    uint8_t *restrict phase = c->phase + batch->first;
    for (int i = 0; i < batch->count; i++)
        phase[i] = voxels[morph_batch_voxel(&c->grid, batch, i)];
}

morph_error *morph_conductor_equip(morph_conductor *c) {
    const morph_layout *layout = &c->grid.layout;
    const morph_phases *phases = &c->labels->phases;
    morph_pool_free(&c->pool, c->potential);
    c->conductance = morph_pool_allocate(&c->pool, phases->count, sizeof *c->conductance);
    c->phase = MORPH_NEW(&c->pool, uint8_t, layout->length + 1);
    c->potential =
        morph_pool_allocate(&c->pool, layout->length, c->wide ? sizeof(double) : sizeof(float));
    morph_error *error = morph_pool_check(&c->pool);
    if (error)
        return error;
    c->phase++; /* so that MORPH_NO_NODE can be looked up */
    for (int p = 0; p < phases->count; p++)
        for (int q = 0; q < phases->count; q++) {
            const double a = c->options->conductivity[p] / c->scale,
                         b = c->options->conductivity[q] / c->scale;
            /* When all conduct alike, nodes are left as phase 0, whichever that is. */
            c->conductance[p][q] = c->uniform       ? 1
                                   : a > 0 && b > 0 ? (float)fmin(2 * a * b / (a + b), 1)
                                                    : 0;
        }
    if (c->uniform)
        return NULL;
    error = morph_grid_walk(&c->grid, &(morph_walk){.visit = read_phases, .context = c});
    if (!error)
        morph_layout_exchange_all(layout, c->phase, 1);
    return error;
}

void morph_conductor_release(morph_conductor *c) {
    morph_grid_release(&c->grid);
    morph_pool_release(&c->pool);
}

/* The two phases lie in series, each over its share of the link. */
static void place_walls(const morph_conductor *c, const morph_batch *batch, int face,
                        float *links) {
    const int32_t *size = c->grid.layout.size;
    const int64_t strides[3] = {1, size[0], (int64_t)size[0] * size[1]};
    const int64_t step = face % 2 ? strides[face / 2] : -strides[face / 2];
    for (int i = 0; i < batch->count; i++) {
        const int own = c->phase[batch->first + i], other = c->phase[batch->neighbour[face][i]];
        if (links[i] == 0 || (own == MORPH_PORE) == (other == MORPH_PORE))
            continue;
        const int64_t here = morph_batch_voxel(&c->grid, batch, i);
        const int64_t there =
            here + step * (morph_batch_on_edge(&c->grid, batch, i, face) ? 1 - size[face / 2] : 1);
        const int solid = own == MORPH_PORE ? other : own;
        const float q =
            morph_wall_fraction(&c->options->solve.walls, own == MORPH_PORE ? here : there,
                                own == MORPH_PORE ? there : here);
        links[i] = 1 / (q / c->conductance[MORPH_PORE][MORPH_PORE] +
                        (1 - q) / c->conductance[solid][solid]);
    }
}

void morph_conductor_links(const morph_conductor *c, const morph_batch *batch, int face,
                           float *restrict links) {
    const int32_t *neighbour = batch->neighbour[face];
    const uint8_t *phase = c->phase, *own = phase + batch->first;
    const int count = batch->count;
    if (c->uniform) {
        for (int i = 0; i < count; i++)
            links[i] = neighbour[i] != MORPH_NO_NODE;
        return;
    }
    for (int i = 0; i < count; i++)
        links[i] = c->conductance[own[i]][phase[neighbour[i]]];
    for (int i = 0; i < count; i++)
        links[i] = neighbour[i] != MORPH_NO_NODE ? links[i] : 0;
    if (c->options->solve.walls.field)
        place_walls(c, batch, face, links);
}
