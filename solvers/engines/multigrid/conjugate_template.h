/* Conjugate gradients on the kept nodes, preconditioned by the cycle. The including file defines
 * NEGLIGIBLE and what the kernels need, with one field. */
#ifndef MORPH_MULTIGRID_CONJUGATE_TEMPLATE_H
#define MORPH_MULTIGRID_CONJUGATE_TEMPLATE_H

#include "solvers/engines/multigrid/convergence_internal.h"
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

/* Nodes of `colour`: out = factor out + b, or just b for a factor of 0. */
MORPH_VECTORIZED static void scale_and_add(void *context, morph_share share) {
    const pass p = *(pass *)context;
    const morph_range span = morph_layout_span(&p.level->layout, share.planes, p.colour);
    if (p.factor == 0)
        memcpy(p.out + span.from, p.b + span.from, (size_t)(span.to - span.from) * sizeof(real));
    else
        for (int32_t node = span.from; node < span.to; node += MORPH_LANES)
            AT(p.out + node) = p.factor * AT(p.out + node) + AT(p.b + node);
}

/* Nodes of `colour`: out += factor b. */
MORPH_VECTORIZED static void add_scaled(void *context, morph_share share) {
    const pass p = *(pass *)context;
    const morph_range span = morph_layout_span(&p.level->layout, share.planes, p.colour);
    for (int32_t node = span.from; node < span.to; node += MORPH_LANES)
        AT(p.out + node) += p.factor * AT(p.b + node);
}

static double run_and_sum(morph_task *task, pass p) {
    double sum;
    morph_layout_run(&p.level->layout, task, &p, &sum, 1);
    return sum;
}

static void apply(morph_multigrid *multigrid, int variant, void *x, void *product) {
    morph_layout_exchange_all(&multigrid->level->layout, x, sizeof(real));
    for (int colour = 0; colour < MORPH_COLOURS; colour++)
        run(multiply,
            (pass){multigrid->level, variant, colour, .x = x, .out = product, .factor = 1});
}

typedef struct {
    morph_multigrid *multigrid;
    const morph_network_problem *problem;
    real *x, *residual, *direction, *work;
} solver;

static pass on_finest(const solver *s, int colour) {
    return (pass){.level = s->multigrid->level, .variant = s->problem->variant, .colour = colour};
}

static void update(const solver *s, morph_task *task, int colour, real *out, double factor,
                   const real *b) {
    pass p = on_finest(s, colour);
    p.out = out;
    p.factor = (real)factor;
    p.b = b;
    run(task, p);
}

/* `out` gets `factor` times the left-hand side for `x`. Returns x.out. */
static double product(const solver *s, int colour, real *x, double factor, real *out) {
    pass p = on_finest(s, colour);
    p.x = x;
    p.factor = (real)factor;
    p.out = out;
    return run_and_sum(multiply, p);
}

static void complete_direction(const solver *s, const real *b) {
    pass p = on_finest(s, MORPH_ELIMINATED);
    p.x = s->direction;
    complete(p, b);
}

static void clear_kept(void *context, morph_share share) {
    const pass *p = context;
    const morph_range span = morph_layout_span(&p->level->layout, share.planes, MORPH_KEPT);
    memset(p->out + span.from, 0, (size_t)(span.to - span.from) * sizeof(real));
}

/* `work` gets b - Ax on the nodes of one colour. */
static void find_residual(const solver *s, int colour) {
    const morph_layout *layout = &s->multigrid->level->layout;
    const morph_network_problem *problem = s->problem;
    product(s, colour, s->x, -1, s->work);
    for (int32_t z = 0; problem->everywhere != 0 && z < layout->size[2]; z++)
        for (int32_t node = layout->plane[z][colour].from; node < layout->plane[z][colour].to;
             node++)
            s->work[node] += (real)problem->everywhere;
    for (const morph_source *source = problem->sources;
         source < problem->sources + problem->source_count; source++)
        if ((source->node < layout->kept) == (colour == MORPH_KEPT))
            s->work[source->node] += (real)source->value;
}

/* `direction` gets the change of the eliminated nodes that would satisfy their equations. */
static void find_elimination(const solver *s) {
    morph_layout_exchange_all(&s->multigrid->level->layout, s->x, sizeof(real));
    find_residual(s, MORPH_ELIMINATED);
    update(s, clear_kept, MORPH_KEPT, s->direction, 0, NULL);
    complete_direction(s, s->work);
}

/* Moves the whole residual onto the kept nodes. Returns what that takes off the value. */
static double reduce(const solver *s) {
    find_elimination(s);
    find_residual(s, MORPH_KEPT);
    product(s, MORPH_KEPT, s->direction, -1, s->residual);
    update(s, add_scaled, MORPH_KEPT, s->residual, 1, s->work);
    return product(s, MORPH_ELIMINATED, s->direction, 1, s->work);
}

/* Kept nodes, without the dummies: adds `factor` to `out`. Sums `out`, and counts. */
MORPH_VECTORIZED static void shift_kept(void *context, morph_share share) {
    const pass p = *(pass *)context;
    for (int32_t z = share.planes.from; z < share.planes.to; z++) {
        const morph_range nodes = p.level->layout.plane[z][MORPH_KEPT];
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (int32_t node = nodes.from; node < nodes.to; node++)
            sum += p.out[node] += p.factor;
        share.sums[0] += sum;
        share.sums[1] += nodes.to - nodes.from;
    }
}

/* Rounding leaves a net source, which a floating network cannot drain. Left in, it would make the
 * iteration diverge once the rest of the residual is as small. */
static void remove_net_source(const solver *s) {
    pass p = on_finest(s, MORPH_KEPT);
    p.out = s->residual;
    double sums[2];
    morph_layout_run(&p.level->layout, shift_kept, &p, sums, 2);
    if (sums[1] > 0)
        update(s, shift_kept, MORPH_KEPT, s->residual, -sums[0] / sums[1], NULL);
}

static void iterate(const solver *s, morph_network_outcome *outcome) {
    const morph_network_problem *problem = s->problem;
    morph_steps steps = {0};
    double previous = INFINITY;
    while (outcome->iterations < problem->max_iterations &&
           !(outcome->error <= problem->tolerance)) {
        if (problem->floating)
            remove_net_source(s);
        pass p = on_finest(s, MORPH_KEPT);
        p.b = s->residual;
        p.x = s->work;
        const double alignment = cycle(s->multigrid, p, true);
        /* What is left is rounding error, from which no direction can be taken. */
        if (fabs(alignment) <= NEGLIGIBLE * fabs(outcome->value)) {
            outcome->error = NEGLIGIBLE;
            return;
        }
        update(s, scale_and_add, MORPH_KEPT, s->direction, alignment / previous, s->work);
        complete_direction(s, NULL);
        const double length = alignment / product(s, MORPH_KEPT, s->direction, 1, s->work);
        if (!(alignment > 0 && length > 0 && isfinite(length)))
            return;
        update(s, add_scaled, MORPH_KEPT, s->x, length, s->direction);
        update(s, add_scaled, MORPH_KEPT, s->residual, -length, s->work);
        previous = alignment;
        outcome->iterations++;
        outcome->value -= length * alignment;
        outcome->error = morph_steps_remaining(&steps, length * alignment) / fabs(outcome->value);
        morph_progress_report(problem->progress, problem->stage,
                              morph_share_done(outcome->error, problem->tolerance), outcome->error);
    }
}

static morph_error *solve(morph_multigrid *multigrid, const morph_network_problem *problem, void *x,
                          morph_network_outcome *outcome) {
    const morph_layout *layout = &multigrid->level->layout;
    morph_pool pool = {0};
    const solver s = {multigrid,
                      problem,
                      x,
                      MORPH_NEW(&pool, real, layout->kept),
                      MORPH_NEW(&pool, real, layout->length),
                      MORPH_NEW(&pool, real, layout->length)};
    morph_error *error = morph_pool_check(&pool);
    if (!error) {
        *outcome = (morph_network_outcome){.value = problem->value - reduce(&s), .error = INFINITY};
        iterate(&s, outcome);
        find_elimination(&s);
        update(&s, add_scaled, MORPH_ELIMINATED, s.x, 1, s.direction);
        morph_layout_exchange(layout, MORPH_ELIMINATED, x, sizeof(real));
    }
    morph_pool_release(&pool);
    return error;
}

#endif
