/* The runs that a job needs: its flows first, then a temperature for each direction and speed. */
#include "solvers/exchange/pores_private.h"

#include "solvers/exchange/open_internal.h"
#include "solvers/flow/field_internal.h"

#include <math.h>
#include <string.h>

const char *const morph_exchange_boundary_names[] = {"periodic", "permeameter", NULL};

/* Streams whose directions differ by less than this cannot be told apart, and a mixture of them
 * must hit the direction wanted within AIM. Both are in radians. */
static const double RESOLVED_ANGLE = 0.01, AIM = 0.02;
static const double LARGEST_PECLET = 1e6, FINEST_TOLERANCE = 1e-6;

/* The flow gets this share of the tolerance, and is never rougher than ROUGHEST_FLOW. */
static const double FLOW_SHARE = 0.5, ROUGHEST_FLOW = 0.03;

typedef struct {
    const morph_exchange_options *options;
    morph_exchange *exchange;
    morph_pores pores;
    bool moving, directed;
    morph_flow_options flow;
    morph_convergence of_stream[3];
} job;

static double norm(const double v[3]) {
    return hypot(hypot(v[0], v[1]), v[2]);
}

static morph_error *check_options(const morph_exchange_options *options,
                                  const morph_exchange *exchange) {
    if (options->solve.team)
        return morph_fail(MORPH_BAD_USAGE,
                          "heat exchange needs the whole volume in one process; run without MPI");
    if (exchange->summary.tolerance < FINEST_TOLERANCE)
        return morph_fail(MORPH_BAD_USAGE,
                          "a tolerance of %g is beyond single precision; give %g or more",
                          exchange->summary.tolerance, FINEST_TOLERANCE);
    if (exchange->count > MORPH_MAX_PECLETS)
        return morph_fail(MORPH_BAD_USAGE, "there are too many Peclet numbers; give at most %d",
                          MORPH_MAX_PECLETS);
    for (int i = 0; i < exchange->count; i++)
        if (!(options->peclet[i] >= 0 && options->peclet[i] <= LARGEST_PECLET))
            return morph_fail(MORPH_BAD_USAGE, "the Peclet number is %g; give one from 0 to %g",
                              options->peclet[i], LARGEST_PECLET);
    if (!(options->length >= 0) || isinf(options->length) || !isfinite(norm(options->direction)))
        return morph_fail(MORPH_BAD_USAGE,
                          "the length or the direction is impossible; give finite numbers");
    if (exchange->summary.outside > 0 && (options->full_tensor || norm(options->direction) > 0))
        return morph_fail(MORPH_BAD_DATA, "in a sleeve the gas flows only along the sample; leave "
                                          "out the direction and the tensor, or cut a box with "
                                          "morph-crop --inscribed");
    if (options->full_tensor && !morph_solve_has_tensor(&exchange->summary))
        return morph_fail(MORPH_BAD_USAGE, "a tensor needs every axis; leave out --axis");
    return NULL;
}

/* How many times the relative error of the velocity field a Nusselt number may be off. That grows
 * with the Peclet number of the whole sample; this is four times the most seen on random media. */
static double leverage_at(const morph_exchange *exchange, double peclet) {
    const int64_t *size = exchange->summary.size;
    const double longest = fmax(fmax((double)size[0], (double)size[1]), (double)size[2]);
    return fmax(sqrt(peclet * longest / exchange->length), 0.5) / 10;
}

static morph_error *begin(const morph_labels *labels, const morph_exchange_options *options,
                          morph_exchange *exchange, job *j) {
    *exchange = (morph_exchange){.count = options->peclet_count > 0 ? options->peclet_count : 1};
    *j = (job){options, exchange, .directed = norm(options->direction) > 0};
    morph_solve_summary *summary = &exchange->summary;
    morph_error *error =
        morph_solve_begin(labels, &options->solve, MORPH_EXCHANGE_TOLERANCE, summary);
    if (!error)
        error = check_options(options, exchange);
    if (!error)
        error = morph_pores_create(labels, options, summary, &j->pores);
    if (error)
        return error;
    exchange->length = options->length > 0 ? options->length : (double)summary->size[0];
    exchange->open_porosity =
        (double)j->pores.grid.layout.nodes / (double)morph_phases_sample_voxels(&labels->phases);
    exchange->has_tensor = morph_solve_has_tensor(summary);
    double fastest = 0;
    for (int i = 0; i < exchange->count; i++)
        fastest = fmax(fastest, options->peclet[i]);
    j->moving = fastest > 0;

    j->flow = (morph_flow_options){j->pores.periodic ? MORPH_FLOW_PERIODIC : MORPH_FLOW_PERMEAMETER,
                                   options->buffer, .solve = options->solve};
    j->flow.solve.tolerance =
        fmin(FLOW_SHARE * summary->tolerance / leverage_at(exchange, fastest), ROUGHEST_FLOW);
    j->flow.solve.fields =
        (morph_field_sink){.take = morph_pores_take_stream, .context = &j->pores};
    for (int axis = 0; axis < summary->dimensions; axis++) {
        exchange->has_tensor &= summary->percolates[axis];
        j->flow.solve.axes[axis] = j->flow.solve.fields.wanted[MORPH_VECTOR_FIELD][axis] =
            summary->percolates[axis] || j->directed;
    }
    return NULL;
}

static morph_error *memory_to_solve(const job *j, double *bytes) {
    const bool *axes = j->flow.solve.axes;
    const double streams = j->moving ? axes[0] + axes[1] + axes[2] : 0;
    const double stream = 3.0 * sizeof(float) * j->pores.grid.layout.length;
    double flow = 0;
    morph_error *error = j->moving ? morph_flow_memory(j->pores.labels, &j->flow, &flow) : NULL;
    *bytes = morph_grid_memory(&j->pores.grid) + streams * stream +
             fmax(flow - stream, (double)morph_header_voxels(&j->pores.labels->volume.header) +
                                     morph_pores_memory(&j->pores, j->moving));
    return error;
}

static morph_error *find_streams(job *j) {
    morph_flow flow;
    morph_error *error = morph_flow_solve_field(j->pores.labels, &j->flow, &flow);
    memcpy(j->of_stream, flow.summary.axis, sizeof j->of_stream);
    j->exchange->buffer = flow.buffer;
    return error;
}

/* The least-squares mixture of the streams whose mean velocity is the unit vector along `wanted`.
 */
static morph_error *aim(const morph_pores *pores, const double wanted[3], double weight[3]) {
    const morph_stream *stream = pores->stream;
    morph_tensor normal = {.dimensions = 3}, inverse = {0};
    double overlap[3] = {0}, miss[3];
    for (int s = 0; s < 3; s++) {
        normal.entry[s][s] = RESOLVED_ANGLE * RESOLVED_ANGLE;
        for (int axis = 0; axis < 3; axis++) {
            overlap[s] += stream[s].mean[axis] * wanted[axis] / norm(wanted);
            for (int t = 0; t < 3; t++)
                normal.entry[s][t] += stream[s].mean[axis] * stream[t].mean[axis];
        }
    }
    morph_tensor_invert(&normal, &inverse);
    for (int s = 0; s < 3; s++)
        weight[s] = inverse.entry[s][0] * overlap[0] + inverse.entry[s][1] * overlap[1] +
                    inverse.entry[s][2] * overlap[2];
    for (int axis = 0; axis < 3; axis++)
        miss[axis] = weight[0] * stream[0].mean[axis] + weight[1] * stream[1].mean[axis] +
                     weight[2] * stream[2].mean[axis] - wanted[axis] / norm(wanted);
    if (norm(miss) <= AIM)
        return NULL;
    return morph_fail(
        MORPH_BAD_DATA,
        "the pores do not let the gas flow along %g,%g,%g; keep to directions that they follow",
        wanted[0], wanted[1], wanted[2]);
}

/* Nu = h L^2 / k, with h from Scandelli's eq. 7.27 in a cell, and from eq. 7.8 in a scan. */
static double nusselt_of(const job *j, morph_pore_means means, bool by_integral) {
    return j->exchange->open_porosity * (by_integral ? means.wall_heat : 1) / means.psi *
           pow(j->exchange->length, 2);
}

static morph_error *run_at_rest(job *j, int index) {
    morph_exchange_point *point = &j->exchange->point[index];
    morph_solve_summary *summary = &j->exchange->summary;
    morph_convergence convergence;
    morph_error *error = morph_pores_conduct(&j->pores, summary->tolerance, &convergence);
    const morph_pore_means means = morph_pores_measure(&j->pores);
    for (int axis = 0; axis < summary->dimensions && !error; axis++) {
        if (!summary->solved[axis])
            continue;
        morph_convergence_add(&summary->axis[axis], convergence);
        point->tensor.entry[axis][axis] = point->nusselt[axis] =
            summary->percolates[axis] ? nusselt_of(j, means, false) : NAN;
        if (index == 0)
            error = morph_pores_field(&j->pores, axis, means.psi);
    }
    point->nusselt[MORPH_ALONG_DIRECTION] = j->directed ? nusselt_of(j, means, false) : NAN;
    return error;
}

/* `shares` of the streams make a mean speed of 1. The run counts towards the convergence of `axis`.
 */
static morph_error *run_mixture(job *j, int index, const double shares[3], int axis,
                                double *nusselt) {
    morph_exchange_point *point = &j->exchange->point[index];
    const double peclet = j->options->peclet[index], speed = peclet / j->exchange->length;
    char stage[48];
    snprintf(stage, sizeof stage, "heat at Peclet %g", peclet);
    morph_convergence convergence;
    morph_error *error = morph_pores_set_flow(
        &j->pores, (double[]){speed * shares[0], speed * shares[1], speed * shares[2]});
    if (!error)
        error = morph_pores_convect(&j->pores, (1 - FLOW_SHARE) * j->exchange->summary.tolerance,
                                    stage, &convergence);
    if (error)
        return error;
    morph_convergence of_flow = {.converged = true};
    for (int s = 0; s < 3; s++)
        if (shares[s] != 0)
            morph_convergence_add(&of_flow, j->of_stream[s]);
    of_flow.error *= leverage_at(j->exchange, peclet);
    morph_convergence_chain(&convergence, of_flow);
    morph_convergence_add(&j->exchange->summary.axis[axis], convergence);
    const morph_pore_means means = morph_pores_measure(&j->pores);
    *nusselt = nusselt_of(j, means, !j->pores.periodic);
    point->boundary_layer = fmin(point->boundary_layer, j->pores.boundary_layer);
    point->first_order = fmax(point->first_order, j->pores.first_order);
    point->imbalance =
        fabs(means.wall_heat - 1) > fabs(point->imbalance) ? means.wall_heat - 1 : point->imbalance;
    return NULL;
}

static morph_error *run_along(job *j, int index, const double direction[3], double *nusselt) {
    double shares[3];
    morph_error *error = aim(&j->pores, direction, shares);
    return error ? error : run_mixture(j, index, shares, 0, nusselt);
}

/* Nu = d.tensor.d along the unit vector d (eq. 7.30), so two diagonals give an entry. */
static morph_error *run_for_entry(job *j, int index, int row, int column) {
    double(*entry)[3] = j->exchange->point[index].tensor.entry, direction[3] = {0}, with = 0,
    against = 0;
    direction[row] = direction[column] = 1;
    morph_error *error = run_along(j, index, direction, &with);
    direction[column] = -1;
    if (!error && row != column)
        error = run_along(j, index, direction, &against);
    entry[row][column] = entry[column][row] = row == column ? with : (with - against) / 2;
    return error;
}

static morph_error *run_moving(job *j, int index) {
    morph_exchange_point *point = &j->exchange->point[index];
    const morph_solve_summary *summary = &j->exchange->summary;
    morph_error *error = j->directed ? run_along(j, index, j->options->direction,
                                                 &point->nusselt[MORPH_ALONG_DIRECTION])
                                     : NULL;
    for (int axis = 0; axis < summary->dimensions && !error; axis++) {
        if (summary->percolates[axis])
            error = run_mixture(j, index, (double[]){axis == 0, axis == 1, axis == 2}, axis,
                                &point->nusselt[axis]);
        point->tensor.entry[axis][axis] = point->nusselt[axis];
        if (!error && index == 0 && summary->solved[axis])
            error = morph_pores_field(&j->pores, axis,
                                      summary->percolates[axis] ? morph_pores_measure(&j->pores).psi
                                                                : NAN);
    }
    for (int row = 0; j->options->full_tensor && row < summary->dimensions; row++)
        for (int column = row; column < summary->dimensions && !error; column++)
            error = run_for_entry(j, index, row, column);
    return error;
}

morph_error *morph_exchange_solve(const morph_labels *labels, const morph_exchange_options *options,
                                  morph_exchange *exchange) {
    job j;
    morph_error *error = begin(labels, options, exchange, &j);
    if (!error)
        error = morph_solve_require_memory(&options->solve, morph_pores_memory(&j.pores, j.moving));
    if (!error && j.pores.periodic)
        error = morph_face_mismatch(labels, NULL, exchange->faces_differ);
    if (!error && j.moving)
        error = find_streams(&j);
    if (!error)
        error = morph_pores_equip(&j.pores, j.moving);
    for (int index = 0; !error && index < exchange->count; index++) {
        exchange->point[index] =
            (morph_exchange_point){{NAN, NAN, NAN, NAN},
                                   {.dimensions = exchange->summary.dimensions},
                                   .boundary_layer = INFINITY};
        error = options->peclet[index] > 0 ? run_moving(&j, index) : run_at_rest(&j, index);
    }
    morph_pores_release(&j.pores);
    return error;
}

morph_error *morph_exchange_memory(const morph_labels *labels,
                                   const morph_exchange_options *options, double *bytes) {
    job j;
    morph_exchange exchange;
    morph_error *error = begin(labels, options, &exchange, &j);
    if (!error)
        error = memory_to_solve(&j, bytes);
    morph_pores_release(&j.pores);
    return error;
}
