#include "solvers/engines/voxel/solve_internal.h"

#include <inttypes.h>
#include <math.h>

enum { DEFAULT_ITERATIONS = 500 };

static morph_error *choose_axes(const morph_solve_options *options, morph_solve_summary *summary) {
    const bool *axes = options->axes, all = !axes[0] && !axes[1] && !axes[2];
    if (summary->dimensions == 2 && axes[2] && !(axes[0] && axes[1]))
        return morph_fail(MORPH_BAD_USAGE, "a 2D image has no z axis; choose x, y or all");
    for (int axis = 0; axis < summary->dimensions; axis++)
        summary->solved[axis] = all || axes[axis];
    return NULL;
}

morph_error *morph_solve_begin(const morph_labels *labels, const morph_solve_options *options,
                               double default_tolerance, morph_solve_summary *summary) {
    morph_header whole = labels->volume.header;
    whole.size[2] = morph_team_count(options->team, whole.size[2]);
    *summary = (morph_solve_summary){.size = {whole.size[0], whole.size[1], whole.size[2]},
                                     .dimensions = morph_header_dimensions(&whole),
                                     .porosity = morph_phases_fraction(&labels->phases, MORPH_PORE),
                                     .tolerance = options->tolerance > 0 ? options->tolerance
                                                                         : default_tolerance};
    for (int axis = 0; axis < 3; axis++)
        summary->axis[axis].converged = true;
    if (options->walls.field && options->team)
        return morph_fail(MORPH_BAD_USAGE,
                          "walls between voxel centres need the whole volume in one "
                          "process; run without MPI");
    morph_error *error = morph_header_cubic_voxel(&whole, &summary->voxel_size);
    if (!error && options->walls.field)
        error = morph_walls_check(&options->walls, labels);
    if (!error)
        error = choose_axes(options, summary);
    return error ? error : morph_sleeve_fit(labels, options->team, summary);
}

morph_goal morph_solve_goal(const morph_solve_options *options, double tolerance, int64_t spent,
                            const char *stage) {
    const int64_t limit =
        options->max_iterations > 0 ? options->max_iterations : DEFAULT_ITERATIONS;
    return (morph_goal){.tolerance = tolerance,
                        .max_iterations = limit - spent,
                        .progress = options->progress,
                        .stage = stage};
}

const char *morph_stage_along(int axis) {
    return (const char *[]){"along x", "along y", "along z"}[axis];
}

morph_error *morph_solve_require_memory(const morph_solve_options *options, double bytes) {
    const morph_team *team = options->team;
    return team ? morph_memory_require(bytes * team->sharing, "this machine's part of the solve")
                : morph_memory_require(bytes, "the solve");
}

void morph_choose_safer_means(const morph_solve_options *options, double wide_bytes, bool *wide,
                              bool *cautious) {
    morph_error *shortage = morph_solve_require_memory(options, wide_bytes);
    *cautious = *wide || morph_team_count(options->team, shortage != NULL) > 0;
    *wide |= !*cautious;
    morph_error_free(shortage);
}

void morph_require_physics(bool holds, morph_convergence *convergence) {
    if (convergence->converged && !holds)
        morph_convergence_add(convergence,
                              (morph_convergence){false, 0, INFINITY, MORPH_STOP_UNPHYSICAL});
}

bool morph_solve_has_tensor(const morph_solve_summary *summary) {
    return summary->solved[0] && summary->solved[1] &&
           (summary->solved[2] || summary->dimensions == 2);
}

morph_convergence morph_solve_convergence(const morph_solve_summary *summary) {
    morph_convergence worst = {.converged = true};
    for (int axis = 0; axis < 3; axis++)
        morph_convergence_add(&worst, summary->axis[axis]);
    return worst;
}

void morph_describe_convergence(morph_convergence convergence, morph_result *result) {
    static const char *const advice[] = {
        [MORPH_STOP_ITERATION_LIMIT] =
            "this is the last estimate; raise --max-iterations or --tolerance",
        [MORPH_STOP_STAGNATION] =
            "the error no longer falls, and this is the last estimate; raise --tolerance",
        [MORPH_STOP_BREAKDOWN] = "the iteration broke down, so do not use these figures",
        [MORPH_STOP_INDEFINITE_PRECONDITIONER] =
            "the preconditioner failed on this sample, so do not use these figures",
        [MORPH_STOP_NOT_FINITE] = "the numbers overflowed, so do not use these figures",
        [MORPH_STOP_UNPHYSICAL] =
            "the result breaks a physical bound or balance, so do not use these figures"};
    morph_result_flag(result, "converged", convergence.converged);
    morph_result_text(result, "stop_reason", morph_stop_reason_names[convergence.reason]);
    morph_result_integer(result, "iterations", convergence.iterations);
    morph_result_number(result, "error_estimate", convergence.error, "1");
    if (convergence.reason != MORPH_STOP_TOLERANCE)
        morph_result_warn(result, "not converged after %" PRId64 " iterations: %s",
                          convergence.iterations, advice[convergence.reason]);
}

void morph_solve_describe(const morph_solve_summary *summary, morph_result *result) {
    const double edge = summary->voxel_size;
    morph_result_integers(result, "size", summary->size, 3);
    if (edge > 0)
        morph_result_numbers(result, "voxel_size", (double[]){edge, edge, edge}, 3, "m");
    else
        morph_result_text(result, "voxel_size", NULL);
    morph_result_axis_flags(result, "percolates", summary->percolates, summary->solved);
    morph_describe_convergence(morph_solve_convergence(summary), result);
    morph_sleeve_describe(summary, result);
    for (int axis = 0; axis < 3; axis++)
        if (summary->solved[axis] && !summary->percolates[axis])
            morph_result_note(result,
                              "no path crosses the sample along %s, so the result there is 0",
                              morph_axis_names[axis]);
}
