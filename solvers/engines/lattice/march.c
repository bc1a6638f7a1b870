#include "solvers/engines/lattice/march_internal.h"

#include "solvers/engines/iteration/iterate_internal.h"

#include <errno.h>
#include <math.h>
#include <omp.h>
#include <sys/stat.h>
#include <unistd.h>

morph_error *morph_march_check(const morph_solve_options *options) {
    if (options->team)
        return morph_fail(MORPH_BAD_USAGE, "a march runs in one process; run it without MPI");
    if (options->walls.field)
        return morph_fail(MORPH_BAD_USAGE, "a march keeps its walls half-way between voxels; use "
                                           "--method steady to place them otherwise");
    return NULL;
}

void morph_march_describe(const morph_march_options *options, const morph_stencil *stencil,
                          morph_result *result) {
    morph_result_text(result, "method", "march");
    morph_result_text(result, "march.lattice", stencil->name);
    morph_result_text(result, "march.collision", options->bgk ? "bgk" : "trt");
    if (!options->bgk)
        morph_result_number(result, "march.magic", morph_march_magic(options), "1");
}

double morph_march_magic(const morph_march_options *options) {
    return options->magic > 0 ? options->magic : 0.25;
}

double morph_march_partner_rate(const morph_march_options *options, double rate) {
    return options->bgk ? rate : 1 / (0.5 + morph_march_magic(options) / (1 / rate - 0.5));
}

void morph_march_rejudge(morph_march *march) {
    morph_march_state *state = &march->state;
    state->last_error = state->best_error = INFINITY;
    state->best_step = march->lattice.steps;
}

bool morph_march_judge(morph_march *march, double error) {
    morph_march_state *state = &march->state;
    error = isnan(error) ? INFINITY : error;
    state->error = fmax(error, state->last_error);
    state->last_error = error;
    if (state->error < state->best_error) {
        state->best_error = state->error;
        state->best_step = march->lattice.steps;
    }
    morph_progress_report(march->progress, march->stage,
                          morph_share_done(state->best_error, march->tolerance), state->error);
    return state->error <= march->tolerance;
}

/* A flow that sheds eddies never settles, nor does a tolerance below rounding. Patience lasts as
 * long as it took to reach the best error, and for many crossings of the box by sound. */
static bool stalled(const morph_march *march) {
    const int64_t *size = march->lattice.box.size, best = march->state.best_step;
    const int64_t waited = march->lattice.steps - best;
    return march->tolerance > 0 && waited > best &&
           waited > 10000 + 100 * (size[0] + size[1] + size[2]);
}

morph_convergence morph_march_convergence(const morph_march *march) {
    const morph_march_state *state = &march->state;
    if (march->fault)
        return (morph_convergence){false, state->steps, INFINITY, march->fault};
    return (morph_convergence){state->finished, state->steps, state->error,
                               state->finished  ? MORPH_STOP_TOLERANCE
                               : stalled(march) ? MORPH_STOP_STAGNATION
                                                : MORPH_STOP_ITERATION_LIMIT};
}

static bool should_stop(const morph_march *march) {
    const int64_t limit = march->options->max_steps;
    return march->state.finished || march->fault || stalled(march) ||
           (limit > 0 && march->lattice.steps >= limit);
}

/* A march that is cut short is saved as it stands, so that it can go on with a higher limit. */
static morph_error *march_from_here(morph_march *march, const char *path) {
    morph_error *error = NULL;
    double saved_at = omp_get_wtime();
    while (!error && !should_stop(march)) {
        error = march->hooks.advance(march->hooks.context);
        march->state.steps = march->lattice.steps;
        if (error || !path || march->state.finished || march->fault)
            continue;
        if (should_stop(march) ||
            omp_get_wtime() - saved_at >= march->options->checkpoints->seconds) {
            error = morph_checkpoint_write(path, march);
            saved_at = omp_get_wtime();
        }
    }
    if (!error && march->hooks.conclude)
        error = march->hooks.conclude(march->hooks.context);
    if (!error && path && march->state.finished)
        error = morph_checkpoint_write(path, march);
    return error;
}

static morph_error *next_checkpoint(morph_checkpoints *checkpoints, morph_pool *pool,
                                    const char **path) {
    if ((mkdir(checkpoints->folder, 0777) != 0 && errno != EEXIST) ||
        access(checkpoints->folder, W_OK) != 0)
        return morph_fail_errno("cannot write to the checkpoint folder %s", checkpoints->folder);
    *path = morph_pool_format(pool, "%s/march-%d.checkpoint", checkpoints->folder,
                              ++checkpoints->marches);
    return morph_pool_check(pool);
}

morph_error *morph_march_run(morph_march *march) {
    const char *path = NULL;
    bool resumed = false;
    morph_error *error = morph_pool_check(&march->lattice.pool);
    if (!error && march->options->checkpoints)
        error = next_checkpoint(march->options->checkpoints, &march->lattice.pool, &path);
    if (!error && path)
        error = morph_checkpoint_read(path, march, &resumed);
    if (error || march->state.finished)
        return error;
    if (!resumed) {
        march->state.error = INFINITY;
        morph_march_rejudge(march);
        march->hooks.start(march->hooks.context);
    }
    return march_from_here(march, path);
}
