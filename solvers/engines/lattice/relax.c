#include "solvers/engines/lattice/relax_internal.h"

#include "solvers/engines/voxel/solve_internal.h"

#include <math.h>
#include <string.h>

typedef struct {
    morph_medium medium;
    morph_material before[MORPH_MAX_PHASES]; /* the last change of factor */
    const morph_relax_options *options;
    struct {
        int64_t stage;
        double flux[3], mismatch;
    } now;
} relaxation;

/* Fixed faces start from 0 throughout, as in Louerat et al. 2018; periodic ones from the ramp. */
static void start(void *context) {
    relaxation *run = context;
    morph_medium *medium = &run->medium;
    const morph_medium_problem *problem = medium->problem;
    const int64_t *size = problem->size;
    int64_t at[3], voxel = 0, node = 0;
    for (at[2] = 0; problem->faces == FACES_PERIODIC && at[2] < size[2]; at[2]++)
        for (at[1] = 0; at[1] < size[1]; at[1]++)
            for (at[0] = 0; at[0] < size[0]; at[0]++)
                if (medium->march.lattice.box.voxels[voxel++])
                    medium->value[node++] = 1 - (at[problem->axis] + 0.5) / size[problem->axis];
    morph_medium_set_factor(medium, run->options->factors[0]);
    morph_medium_start(medium);
}

/* Keeps T, and scales the departures from equilibrium to what the new rates would make of it: the
 * odd one goes as tau- grad T, and the even one as tau+ (tau- - 1/2) times its curvature. */
static void rescale_node(void *context, int64_t node, double *f) {
    const relaxation *run = context;
    const morph_medium *medium = &run->medium;
    const morph_stencil *stencil = medium->march.lattice.stencil;
    const morph_rates old = run->before[medium->phase[node]].rate;
    const morph_rates new = medium->materials[medium->phase[node]].rate;
    const double odd_scale = old.odd / new.odd;
    const double even_scale = old.even / new.even *(1 / new.odd - 0.5) / (1 / old.odd - 0.5);
    for (int i = 1; i < stencil->directions; i += 2) {
        const double departure =
            (f[i] + f[i + 1]) / 2 - weight_of(stencil, i) * medium->value[node];
        const double even_change = (even_scale - 1) * departure;
        const double odd_change = (odd_scale - 1) * (f[i] - f[i + 1]) / 2;
        f[i] += even_change + odd_change;
        f[i + 1] += even_change - odd_change;
        f[0] -= 2 * even_change;
    }
}

static void next_stage(relaxation *run) {
    morph_medium *medium = &run->medium;
    if (run->now.stage + 1 == run->options->stages) {
        medium->march.state.finished = true;
        return;
    }
    memcpy(run->before, medium->materials, sizeof run->before);
    morph_medium_set_factor(medium, run->options->factors[++run->now.stage]);
    morph_lattice_visit(&medium->march.lattice, rescale_node, run);
    morph_march_rejudge(&medium->march);
}

/* Louerat's criterion (eq. 10) compares inflow minus outflow with the mean flow. That difference is
 * the sum of all voxels' rates of change, which may cancel. The sum of their magnitudes cannot, and
 * by the maximum principle it bounds the error of the flow however slowly T drifts. */
static double measure_error(relaxation *run, double factor) {
    morph_medium *medium = &run->medium;
    const morph_medium_problem *problem = medium->problem;
    const int64_t *size = problem->size;
    const int axis = problem->axis;
    const bool periodic = problem->faces == FACES_PERIODIC;
    const morph_medium_sums sums = morph_medium_observe(medium);
    const double flow = fabs(sums.flux[axis]) / size[axis], last_flux = run->now.flux[axis];
    const double gradient = 1.0 / size[axis];
    const double scale =
        medium->best_conductivity / lattice_conductivity(medium->march.lattice.stencil, factor);
    for (int a = 0; a < 3; a++)
        run->now.flux[a] = scale * sums.flux[a] / (size[0] * size[1] * size[2]) / gradient;
    if (!isfinite(sums.drift + flow))
        medium->march.fault = MORPH_STOP_NOT_FINITE;
    if (!periodic)
        run->now.mismatch =
            fabs(morph_medium_inflow(medium, 0) + morph_medium_inflow(medium, 1)) / flow;
    return fmax(fmax(sums.drift / STEPS_PER_CHECK / flow, run->now.mismatch),
                fabs(1 - last_flux / run->now.flux[axis]));
}

static morph_error *advance(void *context) {
    relaxation *run = context;
    const double factor = run->options->factors[run->now.stage];
    morph_medium_set_factor(&run->medium, factor);
    morph_lattice_steps(&run->medium.march.lattice, &run->medium.collision, STEPS_PER_CHECK);
    const double error = measure_error(run, factor);
    if (!run->medium.march.fault && morph_march_judge(&run->medium.march, error))
        next_stage(run);
    return NULL;
}

morph_error *morph_relax(const morph_medium_problem *problem, const morph_relax_options *options,
                         double *field, morph_relaxed *relaxed) {
    relaxation run = {.options = options};
    morph_march *march = &run.medium.march;
    morph_error *error = morph_medium_create(problem, &options->march, &run.medium);
    if (!error) {
        march->progress = options->progress;
        march->stage = morph_axis_names[problem->axis];
        march->tolerance = options->tolerance;
        morph_march_mark(march, options->factors, options->stages);
        march->kept[1] = (morph_bytes){&run.now, sizeof run.now};
        march->hooks = (morph_march_hooks){&run, start, advance, NULL};
        error = morph_march_run(march);
    }
    for (int64_t voxel = 0, node = 0; !error && field && node < march->lattice.nodes; voxel++)
        if (march->lattice.box.voxels[voxel])
            field[voxel] = run.medium.value[node++];
    *relaxed = (morph_relaxed){.mismatch = run.now.mismatch,
                               .convergence = morph_march_convergence(march)};
    morph_require_physics(run.now.flux[problem->axis] > 0, &relaxed->convergence);
    memcpy(relaxed->flux, run.now.flux, sizeof relaxed->flux);
    morph_lattice_release(&march->lattice);
    return error;
}
