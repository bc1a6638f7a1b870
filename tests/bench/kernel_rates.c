/* kernel_rates LABELS: the least traffic of the steady solvers' kernels over their best times, in
 * GB/s, as JSON. They are timed within real solves, whose calls of morph_iterate() the linker sends
 * through this file. */
#include "libmorph/formats/reader.h"
#include "solvers/diffusion/diffusion.h"
#include "solvers/elasticity/elasticity.h"
#include "solvers/engines/iteration/iterate_internal.h"
#include "solvers/flow/flow.h"

#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

enum { OPERATOR, PRECONDITIONER, UPDATE, KERNELS, UPDATES = 8 };

/* Traffic is counted in vectors of the unknowns. Each pass over the finest level reads and writes
 * its vectors once; links, constants and coarse levels count for nothing. */
static const struct {
    const char *name;
    double vectors[KERNELS];
} solvers[] = {
    /* The unknowns are one colour. The operator eliminates (2) and multiplies (3). The cycle starts
     * (2), eliminates (2), restricts (3), prolongs (2), eliminates (2) and smooths (4). */
    {"diffusion", {5, 15, 6}},
    /* Of four unknowns a node, three take that cycle, with sources on both colours (17 / 2 each).
     * The pressure step reads and writes the residual (8), and passes over four more. */
    {"flow", {2, (3 * 17 / 2.0 + 12) / 4, 6}},
    /* The cycle with two smoothing steps: a scaling (2), four sweeps (3 each) and transfers (3). */
    {"elasticity", {2, 17, 6}}};

static struct {
    const morph_system *system;
    double bytes, decoupling, seconds[KERNELS];
} timed;

static void check(morph_error *error) {
    if (error) {
        fprintf(stderr, "kernel_rates: %s\n", morph_error_message(error));
        exit(1);
    }
}

static void note(int kernel, double start) {
    timed.seconds[kernel] = fmin(timed.seconds[kernel], omp_get_wtime() - start);
}

static double apply(void *context, void *x, double keep, void *product) {
    const double start = omp_get_wtime(), work = timed.system->apply(context, x, keep, product);
    note(OPERATOR, start);
    return work;
}

static void refresh(void *context, void *residual) {
    const double start = omp_get_wtime();
    timed.system->refresh(context, residual);
    note(OPERATOR, start);
}

static void decouple(void *context, void *residual, void *correction) {
    const double start = omp_get_wtime();
    timed.system->decouple(context, residual, correction);
    timed.decoupling = omp_get_wtime() - start;
}

static double precondition(void *context, const void *residual, void *correction) {
    const double start = omp_get_wtime() - timed.decoupling,
                 work = timed.system->precondition(context, residual, correction);
    note(PRECONDITIONER, start);
    timed.decoupling = 0;
    return work;
}

/* That of conjugate gradients, on the solution and the residual. */
static void time_update(const morph_space *space) {
    morph_pool pool = {0};
    void *v[4];
    for (int i = 0; i < 4; i++)
        v[i] = morph_vector(space, &pool);
    check(morph_pool_check(&pool));
    for (int i = 0; i < 4; i++)
        morph_vector_clear(space, v[i]);
    for (int i = 0; i < UPDATES; i++) {
        const double start = omp_get_wtime();
        morph_vector_update(
            space, (morph_combination[]){{v[0], 1, {v[1]}, {1}}, {v[2], 1, {v[3]}, {-1}}}, 2);
        note(UPDATE, start);
    }
    morph_pool_release(&pool);
}

/* NOLINTBEGIN(bugprone-reserved-identifier) */
__typeof__(morph_iterate) __real_morph_iterate, __wrap_morph_iterate;

morph_error *__wrap_morph_iterate(const morph_system *system, const morph_judge *judge,
                                  const morph_goal *goal, void *x, morph_outcome *outcome) {
    const morph_space *space = system->space;
    if (timed.bytes == 0) {
        for (int s = 0; s < space->count; s++)
            timed.bytes +=
                (double)(space->stretch[s].to - space->stretch[s].from) * (space->wide ? 8 : 4);
        time_update(space);
    }
    morph_system used = *system;
    timed.system = system;
    used.apply = apply;
    used.precondition = precondition;
    used.refresh = system->refresh ? refresh : NULL;
    used.decouple = system->decouple ? decouple : NULL;
    return __real_morph_iterate(&used, judge, goal, x, outcome);
}
/* NOLINTEND(bugprone-reserved-identifier) */

static morph_error *solve(int solver, const morph_labels *labels) {
    static morph_diffusion diffusion;
    static morph_flow flow;
    static morph_elastic_result elastic;
    const morph_solve_options along_x = {.axes = {true}};
    if (solver == 0)
        return morph_diffusion_solve(
            labels, &(morph_diffusion_options){.solve = along_x, .conductivity[MORPH_PORE] = 1},
            &diffusion);
    if (solver == 1)
        return morph_flow_solve(labels, &(morph_flow_options){.solve = along_x}, &flow);
    morph_elastic_options options = {.max_iterations = 1};
    for (int phase = 0; phase < labels->phases.count; phase++)
        options.material[phase] =
            (morph_elastic_material){.young = phase != MORPH_PORE, .poisson = 0.3};
    return morph_elastic_solve(labels, &options, &elastic);
}

int main(int argc, char **argv) {
    static const char *const kernels[KERNELS] = {"operator", "preconditioner", "update"};
    morph_volume volume;
    morph_labels labels;
    check(morph_volume_read(argc > 1 ? argv[1] : NULL, NULL, &volume));
    check(morph_labels_from_volume(&volume, NULL, &labels));
    for (int solver = 0; solver < 3; solver++) {
        timed.bytes = 0;
        for (int k = 0; k < KERNELS; k++)
            timed.seconds[k] = INFINITY;
        check(solve(solver, &labels));
        for (int k = 0; k < KERNELS; k++)
            printf("%s\"%s, %s\": %.4g", solver + k ? ", " : "{", solvers[solver].name, kernels[k],
                   solvers[solver].vectors[k] * timed.bytes / timed.seconds[k] / 1e9);
    }
    puts("}");
    morph_labels_release(&labels);
    return 0;
}
