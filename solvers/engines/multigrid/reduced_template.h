/* The equations of the finest level, whole and reduced to the kept nodes. The including file
 * defines what the kernels need, with one field. */
#ifndef MORPH_MULTIGRID_REDUCED_TEMPLATE_H
#define MORPH_MULTIGRID_REDUCED_TEMPLATE_H

#include "solvers/engines/multigrid/cycle_template.h"

#include <math.h>

/* Nodes of `colour`: `out` gets `factor` times the left-hand side. Sums x.out. */
MORPH_VECTORIZED static void multiply(void *context, morph_share share) {
    const pass p = *(pass *)context;
    accumulator sum = {0};
    EACH_GROUP(g, p, share, p.colour) {
        reals outflow[FIELDS];
        find_outflow(p, g, outflow);
        const reals product = p.factor * outflow[0];
        AT(p.out + g.node) = product;
        accumulate(&sum, product * AT(p.x + g.node));
    }
    share.sums[0] = settle(&sum);
}

/* The same for a `factor` of 1. Then sums the outflows through each face. */
MORPH_VECTORIZED static void multiply_by_face(void *context, morph_share share) {
    const pass p = *(pass *)context;
    accumulator sum = {0};
    reals through[MORPH_FACES] = {{0}};
    EACH_GROUP(g, p, share, p.colour) {
        const reals own = AT(p.x + g.node);
        reals product = shunt(p, g, 0) * own;
        for (const uint32_t *slot = g.words + 1 + p.level->variants; slot < g.words + *g.words;
             slot += morph_slot_words(slot)) {
            const reals outflow =
                widen(g.weights[slot[1] >> 4].lane) * (own - far_ends(p, slot, slot[1] & 1, 0));
            through[slot[1] >> 1 & 7] += outflow;
            product += outflow;
        }
        AT(p.out + g.node) = product;
        accumulate(&sum, product * own);
    }
    share.sums[0] = settle(&sum);
    for (int face = 0; face < MORPH_FACES; face++)
        for (int lane = 0; lane < MORPH_LANES; lane++)
            share.sums[1 + face] += through[face][lane];
}

static void apply(morph_multigrid *multigrid, int variant, void *x, void *product) {
    morph_layout_exchange_all(&multigrid->level->layout, x, sizeof(real));
    for (int colour = 0; colour < MORPH_COLOURS; colour++)
        run(multiply,
            (pass){multigrid->level, variant, colour, .x = x, .out = product, .factor = 1});
}

/* `out`, on the next level, gets the sums of `b`. */
static void restrict_sources(void *context, morph_share share) {
    const pass p = *(pass *)context;
    const int32_t *parent = p.level->parent;
    clear_below(p, share);
    for (int32_t z = share.planes.from; z < share.planes.to; z++)
        for (int colour = 0; colour < MORPH_COLOURS; colour++) {
            const morph_range nodes = p.level->layout.plane[z][colour];
            for (int32_t node = nodes.from; node < nodes.to; node++)
                p.out[parent[node]] += p.b[node];
        }
}

/* `x` gets `factor` times the parents' values in `b`. */
MORPH_VECTORIZED static void spread(void *context, morph_share share) {
    const pass p = *(pass *)context;
    for (int colour = 0; colour < MORPH_COLOURS; colour++) {
        const morph_range span = morph_layout_span(&p.level->layout, share.planes, colour);
        for (int32_t node = span.from; node < span.to; node += MORPH_LANES)
            AT(p.x + node) = p.factor * of_parents(p.b, p.level->parent + node);
    }
}

static void cycle_coarse(morph_multigrid *multigrid, const void *b, void *x) {
    const morph_level *fine = multigrid->level, *coarse = fine + 1;
    run(restrict_sources, (pass){fine, .b = b, .out = coarse->b});
    descend(multigrid, fine, 0);
    run(spread, (pass){fine, .b = coarse->x, .x = x, .factor = overcorrection(multigrid, coarse)});
    morph_layout_exchange_all(&fine->layout, x, sizeof(real));
}

static double cycle_reduced(morph_multigrid *multigrid, int variant, const void *b, void *x) {
    return cycle(multigrid, (pass){multigrid->level, variant, .b = b, .x = x}, true);
}

/* The kept nodes see each link once, unless some link joins two of them. Then all nodes together
 * see each link twice. */
static double apply_reduced(morph_multigrid *multigrid, int variant, void *x, void *product,
                            double flows[3]) {
    const morph_level *level = multigrid->level;
    pass p = {level, variant, MORPH_KEPT, .x = x, .out = product, .factor = 1};
    double sums[MORPH_COLOURS][1 + MORPH_FACES] = {{0}};
    complete(p, NULL);
    const int colours = flows && !level->two_coloured ? 2 : 1;
    for (; p.colour < colours; p.colour++)
        morph_layout_run(&level->layout, flows ? multiply_by_face : multiply, &p, sums[p.colour],
                         flows ? 1 + MORPH_FACES : 1);
    for (int axis = 0, face = 1; flows && axis < 3; axis++, face += 2)
        flows[axis] =
            (sums[0][face + 1] - sums[0][face] + sums[1][face + 1] - sums[1][face]) / colours;
    return sums[MORPH_KEPT][0];
}

/* Nodes of `colour`, without the dummies: `out` gains `factor`, after being cleared if `b` is NULL.
 * Sums x.out, and x. */
MORPH_VECTORIZED static void fill(void *context, morph_share share) {
    const pass p = *(pass *)context;
    for (int32_t z = share.planes.from; z < share.planes.to; z++) {
        const morph_range nodes = p.level->layout.plane[z][p.colour];
        if (!p.b)
            memset(p.out + nodes.from, 0,
                   (size_t)(morph_padded(nodes.to) - nodes.from) * sizeof(real));
        double product = 0, total = 0;
#pragma omp simd reduction(+ : product, total)
        for (int32_t node = nodes.from; node < nodes.to; node++) {
            p.out[node] += p.factor;
            product += (double)p.out[node] * p.x[node];
            total += p.x[node];
        }
        share.sums[0] += product;
        share.sums[1] += total;
    }
}

static void add_sources(const morph_network_problem *problem, pass p) {
    for (const morph_source *source = problem->sources;
         source < problem->sources + problem->source_count; source++)
        if ((source->node < p.level->layout.kept) == (p.colour == MORPH_KEPT))
            p.out[source->node] += source->value;
}

/* Kept nodes: `out` gains their inflow, when they stand at 0. */
MORPH_VECTORIZED static void add_inflow(void *context, morph_share share) {
    const pass p = *(pass *)context;
    EACH_GROUP(g, p, share, MORPH_KEPT) {
        reals inflow[FIELDS] = {AT(p.out + g.node)};
        add_links(p, g, NULL, inflow);
        AT(p.out + g.node) = inflow[0];
    }
}

static double settle_nodes(morph_multigrid *multigrid, const morph_network_problem *problem,
                           void *x, void *residual, void *scratch) {
    const morph_layout *layout = &multigrid->level->layout;
    real *const of_colour[MORPH_COLOURS] = {residual, scratch ? scratch : residual};
    pass p = {multigrid->level,
              problem->variant,
              MORPH_ELIMINATED,
              .x = x,
              .out = of_colour[MORPH_ELIMINATED],
              .factor = (real)problem->everywhere};
    run(fill, p);
    add_sources(problem, p);
    complete(p, p.out);

    double energy = 0, inflow = 0;
    for (p.colour = 0; p.colour < MORPH_COLOURS; p.colour++) {
        double sums[2];
        p.b = p.out = of_colour[p.colour];
        p.factor = -1;
        run(multiply, p);
        add_sources(problem, p);
        p.factor = (real)problem->everywhere;
        morph_layout_run(layout, fill, &p, sums, 2);
        energy += sums[0] + problem->everywhere * sums[1];
    }
    for (const morph_source *source = problem->sources;
         source < problem->sources + problem->source_count; source++)
        inflow += source->value * ((source->value > 0) - (double)p.x[source->node]);
    morph_team_sum(layout->team, &inflow, 1);
    /* Dropped, the eliminated nodes' rounding would leave sources that do not cancel. */
    if (scratch) {
        p.x = scratch;
        p.out = residual;
        complete(p, scratch);
        run(add_inflow, p);
    }
    return inflow - energy;
}

#endif
