#include "solvers/flow/sweep.h"

#include "solvers/flow/march_private.h"

#include <math.h>
#include <string.h>

/* Changes of a tenth of a per cent are to be seen. */
static const double SWEEP_TOLERANCE = 1e-4;

static void add_point(morph_sweep *sweep, const morph_marched_flow *marched) {
    sweep->point[sweep->points++] =
        (morph_sweep_point){marched->flow.permeability[sweep->axis], marched->run[sweep->axis],
                            marched->flow.summary.axis[sweep->axis]};
}

static morph_error *check_sweep(const morph_sweep *sweep, const morph_flow_march_options *march) {
    for (int k = 0; k < sweep->count; k++)
        if (!(sweep->reynolds[k] > (k ? sweep->reynolds[k - 1] : 0)))
            return morph_fail(MORPH_BAD_USAGE,
                              "the Reynolds numbers must be positive and rising, as in 0.1,1,10");
    if (march->march.bgk && march->tau == 0)
        return morph_fail(MORPH_BAD_USAGE,
                          "with BGK the permeability moves with tau, so a sweep must "
                          "keep one; give --tau, or use --collision trt");
    return NULL;
}

/* A march that breaks down ends the sweep, and the points before it stand. */
static morph_error *climb(const morph_labels *labels, morph_flow_options options,
                          morph_field_sink fields, morph_flow_march_options march,
                          morph_sweep *sweep) {
    for (int k = 0; k < sweep->count; k++) {
        morph_marched_flow marched;
        march.reynolds = sweep->reynolds[k];
        if (k == sweep->count - 1)
            options.solve.fields = fields;
        morph_error *error = morph_flow_march(labels, &options, &march, &marched);
        error = morph_error_context(error, "at Reynolds number %g", march.reynolds);
        if (morph_error_status(error) == MORPH_NOT_CONVERGED && k > 0) {
            snprintf(sweep->breakdown, sizeof sweep->breakdown, "%s", morph_error_message(error));
            morph_error_free(error);
            return NULL;
        }
        if (error)
            return error;
        add_point(sweep, &marched);
    }
    return NULL;
}

morph_error *morph_sweep_run(const morph_labels *labels, const morph_flow_options *options,
                             const morph_flow_march_options *march, morph_sweep *sweep) {
    morph_flow_options along = *options;
    along.solve.fields = (morph_field_sink){0};
    along.solve.tolerance =
        options->solve.tolerance > 0 ? options->solve.tolerance : SWEEP_TOLERANCE;
    for (int axis = 0; axis < 3; axis++)
        along.solve.axes[axis] = axis == sweep->axis;
    morph_flow_march_options each = *march;
    each.start = march->start == MORPH_START_REST ? MORPH_START_REST : MORPH_START_STEADY;
    morph_error *error = check_sweep(sweep, march);
    if (error || (error = morph_flow_march(labels, &along, &each, &sweep->creeping)))
        return error;
    if (!sweep->creeping.flow.summary.percolates[sweep->axis])
        return morph_fail(
            MORPH_BAD_DATA,
            "no path crosses the sample along %s, so nothing flows; try another --axis",
            morph_axis_names[sweep->axis]);
    add_point(sweep, &sweep->creeping);
    each.length = sweep->creeping.length;
    return climb(labels, along, options->solve.fields, each, sweep);
}

morph_convergence morph_sweep_convergence(const morph_sweep *sweep) {
    const bool whole = sweep->points > sweep->count;
    morph_convergence worst = {.converged = whole,
                               .reason = whole ? MORPH_STOP_TOLERANCE : MORPH_STOP_BREAKDOWN};
    for (int k = 0; k < sweep->points; k++)
        morph_convergence_add(&worst, sweep->point[k].convergence);
    return worst;
}

static double drag_change(const morph_sweep *sweep, int k) {
    return sweep->point[0].permeability / sweep->point[k].permeability - 1;
}

/* Between two points the change is taken as a power of Re. Where the lower one is lost in the
 * march's error, the power is 2, that of weak inertia (Mei and Auriault 1991). */
double morph_sweep_creeping_limit(const morph_sweep *sweep, double change) {
    for (int k = 1; k < sweep->points && sweep->point[k].convergence.converged; k++) {
        const morph_sweep_point *low = &sweep->point[k - 1], *high = &sweep->point[k];
        const double above = drag_change(sweep, k), below = drag_change(sweep, k - 1);
        if (above < change)
            continue;
        const bool resolved =
            below > 2 * (low->convergence.error + sweep->point[0].convergence.error);
        const double power =
            resolved ? log(above / below) / log(high->run.reynolds / low->run.reynolds) : 2;
        return fmax(high->run.reynolds * pow(change / above, 1 / power), low->run.reynolds);
    }
    return NAN;
}

/* Least squares on the relative error of the drag. */
double morph_sweep_forchheimer(const morph_sweep *sweep, double change, double *misfit) {
    double x[MORPH_MAX_SWEEP], y[MORPH_MAX_SWEEP], xy = 0, xx = 0;
    int count = 0;
    for (int k = 1; k < sweep->points; k++) {
        const morph_sweep_point *point = &sweep->point[k];
        if (!point->convergence.converged || drag_change(sweep, k) < change)
            continue;
        x[count] = point->permeability * point->run.reynolds / sweep->creeping.length;
        y[count] = 1 - point->permeability / sweep->point[0].permeability;
        xy += x[count] * y[count];
        xx += x[count] * x[count];
        count++;
    }
    *misfit = NAN;
    for (int k = 0; k < count; k++)
        *misfit = fmax(*misfit, fabs(xy / xx * x[k] - y[k]));
    return count ? xy / xx : NAN;
}

enum { COLUMNS = 11, PERMEABILITY = 1 };
static const char *const columns[COLUMNS + 1] = {
    "reynolds",         "permeability",   "drag_change",    "mean_vorticity",
    "vorticity_change", "peak_vorticity", "peak_x",         "peak_y",
    "peak_z",           "steps",          "error_estimate", NULL};

static morph_scale scale_of(const morph_sweep *sweep, int power) {
    return morph_length_scale(sweep->creeping.flow.summary.voxel_size, power);
}

static void fill_row(const morph_sweep *sweep, int k, double row[COLUMNS]) {
    const morph_sweep_point *point = &sweep->point[k];
    const morph_flow_run *run = &point->run;
    const double values[COLUMNS] = {k ? sweep->reynolds[k - 1] : 0,
                                    point->permeability * scale_of(sweep, 2).factor,
                                    drag_change(sweep, k),
                                    run->mean_vorticity,
                                    run->mean_vorticity / sweep->point[0].run.mean_vorticity - 1,
                                    run->peak_vorticity,
                                    run->peak_at[0],
                                    run->peak_at[1],
                                    run->peak_at[2],
                                    point->convergence.iterations,
                                    point->convergence.error};
    memcpy(row, values, sizeof values);
}

void morph_sweep_table(const morph_sweep *sweep, morph_csv *csv) {
    morph_csv_header(csv, columns);
    for (int k = 0; k < sweep->points; k++) {
        double row[COLUMNS];
        fill_row(sweep, k, row);
        morph_csv_row(csv, row, COLUMNS);
    }
}

static void describe_points(const morph_sweep *sweep, morph_result *result) {
    for (int column = 0; column < COLUMNS; column++) {
        double values[MORPH_MAX_SWEEP + 1], row[COLUMNS];
        for (int k = 0; k < sweep->points; k++) {
            fill_row(sweep, k, row);
            values[k] = row[column];
        }
        char key[64];
        snprintf(key, sizeof key, "sweep.%s", columns[column]);
        morph_result_numbers(result, key, values, sweep->points,
                             column == PERMEABILITY ? scale_of(sweep, 2).unit : "1");
    }
    for (int k = 1; k < sweep->points; k++) {
        morph_flow_warn_of_speed(&sweep->point[k].run, result);
        if (!sweep->point[k].convergence.converged)
            morph_result_warn(result,
                              "the flow at Reynolds number %g did not settle and may be "
                              "unsteady; its row is the last state, and is left out of the fit",
                              sweep->reynolds[k - 1]);
    }
    if (*sweep->breakdown) {
        morph_result_warn(result, "the sweep ended early, %s", sweep->breakdown);
        morph_result_note(result, "the point that broke down is left out; each row of the sweep "
                                  "still holds to its own error estimate");
    }
}

void morph_sweep_describe(const morph_sweep *sweep, double change, morph_result *result) {
    const morph_scale length = scale_of(sweep, 1), inverse = scale_of(sweep, -1);
    const double limit = morph_sweep_creeping_limit(sweep, change);
    double misfit;
    const double forchheimer = morph_sweep_forchheimer(sweep, change, &misfit);
    morph_result_number(result, "creeping_limit", limit, "1");
    morph_result_number(result, "forchheimer_coefficient", forchheimer * inverse.factor,
                        inverse.unit);
    morph_result_number(result, "forchheimer_misfit", misfit, "1");
    morph_result_number(result, "sweep.length", sweep->creeping.length * length.factor,
                        length.unit);
    describe_points(sweep, result);
    if (isnan(limit))
        morph_result_note(result,
                          "no settled flow has %g %% more drag than creeping flow, so there is "
                          "no limit and no Forchheimer coefficient; add higher Reynolds numbers",
                          100 * change);
    else if (drag_change(sweep, 1) >= change)
        morph_result_note(result,
                          "the creeping limit is extrapolated; add Reynolds numbers below %g",
                          sweep->reynolds[0]);
}
