/* The steady flow, by the minimum residual method (Paige and Saunders 1975). */
#include "solvers/flow/stokes_private.h"

#include "libmorph/core/simd.h"
#include "solvers/engines/multigrid/convergence_internal.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* In single precision the recurrence drifts from the true residual, which is taken afresh once it
 * has fallen to the first share. At the second, what is left is rounding error. */
static const double RESTART_AT = 1e-4, STOP_AT = 1e-7;

/* The Lanczos vectors v, their image z under the preconditioner, and the search directions w. None
 * is normalised: the factors go into the coefficients, which saves passes. */
typedef struct {
    morph_stokes *stokes;
    float *v, *v_old, *z, *w, *w_old;
    double norm, norm_old; /* of v, in the preconditioner's measure */
    double w_scale, w_old_scale;
    double cosine[2], sine[2]; /* the last two rotations, newest first */
    double residual;           /* its norm, with a sign */
} krylov;

/* out = factor[0] out + factor[1] in[0] + factor[2] in[1]. */
typedef struct {
    const morph_stokes *stokes;
    float *out;
    const float *in[2];
    double factor[3];
} combination;

MORPH_VECTORIZED static void combine_share(void *context, morph_share share) {
    const combination *c = context;
    const float keep = (float)c->factor[0], first = (float)c->factor[1],
                second = (float)c->factor[2];
    for (int part = 0; part < MORPH_UNKNOWNS; part++)
        for (int colour = 0; colour < MORPH_COLOURS && morph_stokes_uses(c->stokes, part);
             colour++) {
            const morph_range span =
                morph_layout_span(&c->stokes->grid.layout, share.planes, colour);
            float *restrict out = morph_stokes_part(c->stokes, c->out, part);
            const float *a = morph_stokes_part(c->stokes, c->in[0], part),
                        *b = morph_stokes_part(c->stokes, c->in[1], part);
            for (int32_t node = span.from; node < span.to; node++)
                out[node] = keep * out[node] + first * a[node] + second * b[node];
        }
}

static void combine(combination c) {
    c.in[1] = c.in[1] ? c.in[1] : c.in[0];
    morph_layout_run(&c.stokes->grid.layout, combine_share, &c, NULL, 0);
}

static void swap(float **a, float **b) {
    float *kept = *a;
    *a = *b;
    *b = kept;
}

/* Starts from the true residual of x. */
static void restart(krylov *k) {
    morph_stokes_apply(k->stokes, k->stokes->x, true, -1, 0, k->v);
    k->residual = k->norm = sqrt(fmax(morph_stokes_precondition(k->stokes, k->v, k->z), 0));
    k->norm_old = INFINITY;
    k->w_scale = k->w_old_scale = k->sine[0] = k->sine[1] = 0;
    k->cosine[0] = k->cosine[1] = 1;
}

static void advance(krylov *k) {
    morph_stokes *stokes = k->stokes;
    const double norm = k->norm;
    const double diagonal =
        morph_stokes_apply(stokes, k->z, false, 1 / norm, -norm / k->norm_old, k->v_old) / norm;
    combine((combination){stokes, k->v_old, {k->v}, {1, -diagonal / norm}});
    swap(&k->v, &k->v_old);

    /* The new column of the tridiagonal matrix, turned by the last two rotations. */
    const double coupling = isinf(k->norm_old) ? 0 : norm;
    const double pivot = k->cosine[0] * diagonal - k->cosine[1] * k->sine[0] * coupling;
    const double above = k->sine[0] * diagonal + k->cosine[1] * k->cosine[0] * coupling;
    combine(
        (combination){stokes,
                      k->w_old,
                      {k->z, k->w},
                      {-k->sine[1] * coupling * k->w_old_scale, 1 / norm, -above * k->w_scale}});
    swap(&k->w, &k->w_old);

    k->norm_old = norm;
    k->norm = sqrt(fmax(morph_stokes_precondition(stokes, k->v, k->z), 0));
    const double length = hypot(pivot, k->norm);
    k->w_old_scale = k->w_scale;
    k->w_scale = length > 0 ? 1 / length : 0;
    k->cosine[1] = k->cosine[0];
    k->sine[1] = k->sine[0];
    k->cosine[0] = pivot * k->w_scale;
    k->sine[0] = k->norm * k->w_scale;
    combine((combination){stokes, stokes->x, {k->w}, {1, k->cosine[0] * k->residual * k->w_scale}});
    k->residual *= -k->sine[0];
}

typedef struct {
    const morph_stokes *stokes;
    float *vector;
} operand;

static void clear_share(void *context, morph_share share) {
    const operand *o = context;
    for (int part = 0; part < MORPH_UNKNOWNS; part++)
        for (int colour = 0; colour < MORPH_COLOURS && morph_stokes_uses(o->stokes, part);
             colour++) {
            const morph_range span =
                morph_layout_span(&o->stokes->grid.layout, share.planes, colour);
            memset(morph_stokes_part(o->stokes, o->vector, part) + span.from, 0,
                   (size_t)(span.to - span.from) * sizeof(float));
        }
}

MORPH_VECTORIZED static void sum_share(void *context, morph_share share) {
    const operand *o = context;
    for (int32_t z = share.planes.from; z < share.planes.to; z++)
        for (int colour = 0; colour < MORPH_COLOURS; colour++) {
            const morph_range nodes = o->stokes->grid.layout.plane[z][colour];
            const float *values = morph_stokes_part(o->stokes, o->vector, o->stokes->axis);
            double sum = 0;
#pragma omp simd reduction(+ : sum)
            for (int32_t node = nodes.from; node < nodes.to; node++)
                sum += values[node];
            share.sums[0] += sum;
        }
}

/* The sum over the nodes of the component along the force. */
static double sum_along(const morph_stokes *stokes, float *vector) {
    double sum;
    morph_layout_run(&stokes->grid.layout, sum_share, &(operand){stokes, vector}, &sum, 1);
    return sum;
}

/* The residual and the means after each of the latest iterations. */
enum { REMEMBERED = 64, RATE_SPAN = 6 };
typedef struct {
    double residual[REMEMBERED];
    morph_flow_means means[REMEMBERED];
    int64_t count;
    bool for_tensor, measuring;
} history;

/* The corrected flux is wrong by r.A^-1 r: at most the squared residual over the smallest
 * eigenvalue of the preconditioned system, which shows in how slowly the residual falls. */
static double flux_error(const history *h, double total_flux) {
    const int64_t now = h->count - 1, span = now < RATE_SPAN ? now : RATE_SPAN;
    const double residual = h->residual[now % REMEMBERED];
    const double rate =
        span > 0 ? pow(residual / h->residual[(now - span) % REMEMBERED], 2.0 / (double)span) : 1;
    const double condition = rate < 1 ? (1 + rate) / (1 - rate) : INFINITY;
    const double error =
        fmin(fmax(condition / 2, 2), 1e3) * residual * residual / MORPH_EQUATION_SCALE;
    return total_flux > 0 ? error / total_flux : INFINITY;
}

/* Pressure gradients and transverse velocities have no such correction. Each is taken to be as
 * wrong as it has moved since the residual was twice what it is, in proportion. */
static double estimate_error(const morph_stokes *stokes, const history *h) {
    const morph_layout *layout = &stokes->grid.layout;
    const double cells = (double)layout->size[0] * layout->size[1] * layout->all_planes;
    const int64_t now = h->count - 1;
    const morph_flow_means *latest = &h->means[now % REMEMBERED];
    const double gradient = fabs(latest->gradient[stokes->axis]);
    if (gradient == 0)
        return flux_error(h, latest->flux * cells);
    double along = 0, across = 0, scale = 1;
    for (int64_t then = now - 1; then >= 0 && then > now - REMEMBERED; then--) {
        const morph_flow_means *earlier = &h->means[then % REMEMBERED];
        for (int axis = 0; axis < 3; axis++) {
            const double moved = fabs(earlier->gradient[axis] - latest->gradient[axis]) / gradient;
            if (axis == stokes->axis)
                along = fmax(along, moved);
            else if (h->for_tensor)
                across = fmax(across,
                              fmax(moved, fabs((earlier->velocity[axis] - latest->velocity[axis]) /
                                               latest->flux)));
        }
        const double fall = h->residual[now % REMEMBERED] / h->residual[then % REMEMBERED];
        if (fall <= 0.5) {
            scale = 2 * fall;
            break;
        }
    }
    return fmax(hypot(flux_error(h, latest->flux * cells), scale * along), scale * across);
}

/* The flux is cheap, and all that a periodic box needs along one axis. The other means are
 * measured once the end is in sight; until then they stand at 0, which counts as far off. */
static morph_error *record_means(const morph_stokes *stokes, double tolerance, history *h) {
    enum { IN_SIGHT = 100 };
    const morph_layout *layout = &stokes->grid.layout;
    const double total_flux = sum_along(stokes, stokes->x);
    morph_flow_means *means = &h->means[h->count++ % REMEMBERED];
    *means = (morph_flow_means){
        .flux = total_flux / ((double)layout->size[0] * layout->size[1] * layout->all_planes)};
    h->measuring |= flux_error(h, total_flux) < IN_SIGHT * tolerance;
    if (stokes->options->boundary == MORPH_FLOW_PERIODIC && !h->for_tensor)
        means->gradient[stokes->axis] = -1;
    else if (h->measuring)
        return morph_stokes_measure(stokes, means);
    return NULL;
}

static morph_error *iterate(krylov *k, double tolerance, history *h,
                            morph_convergence *convergence) {
    const morph_solve_options *options = &k->stokes->options->solve;
    char stage[32];
    snprintf(stage, sizeof stage, "along %s", morph_axis_names[k->stokes->box.axis]);
    restart(k);
    const double first = k->residual;
    bool restarted = false;
    for (;;) {
        h->residual[h->count % REMEMBERED] = fabs(k->residual);
        morph_error *error = record_means(k->stokes, tolerance, h);
        convergence->error = fmax(k->residual == 0 ? 0 : estimate_error(k->stokes, h),
                                  MORPH_FLOW_LEAST_TOLERANCE / 10);
        morph_progress_report(options->progress, stage,
                              morph_share_done(convergence->error, tolerance), convergence->error);
        if (error || convergence->error <= tolerance || !(fabs(k->residual) > STOP_AT * first) ||
            convergence->iterations >= morph_solve_iteration_limit(options))
            return error;
        advance(k);
        convergence->iterations++;
        if (!restarted && fabs(k->residual) < RESTART_AT * first) {
            restart(k);
            restarted = true;
        }
    }
}

morph_error *morph_stokes_solve(morph_stokes *stokes, double tolerance, bool for_tensor,
                                morph_flow_means *means, morph_convergence *convergence) {
    const morph_layout *layout = &stokes->grid.layout;
    morph_pool pool = {0};
    krylov k = {.stokes = stokes};
    float **vectors[] = {&k.v, &k.v_old, &k.z, &k.w, &k.w_old};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        *vectors[i] = morph_stokes_vector(stokes, &pool);
    morph_error *error = morph_pool_check(&pool);
    *convergence = (morph_convergence){0};
    if (!error) {
        morph_layout_run(layout, clear_share, &(operand){stokes, stokes->x}, NULL, 0);
        error = iterate(&k, tolerance, &(history){.for_tensor = for_tensor}, convergence);
    }
    /* With the residual r, the flux gains x.r and half the sum of r along the force. That leaves an
     * error of second order. */
    double correction = 0;
    if (!error) {
        correction = morph_stokes_apply(stokes, stokes->x, true, -1, 0, k.v);
        correction += sum_along(stokes, k.v) / 2;
    }
    convergence->converged = convergence->error <= tolerance && isfinite(correction);
    morph_pool_release(&pool);
    if (!error && stokes->options->solve.walls.field)
        error = morph_stokes_finish_walls(stokes, sum_along(stokes, stokes->x));
    if (!error && stokes->options->slip)
        error = morph_stokes_finish_slip(stokes);
    if (error)
        return error;
    error = morph_stokes_measure(stokes, means);
    means->flux += correction / MORPH_EQUATION_SCALE /
                   ((double)layout->size[0] * layout->size[1] * layout->all_planes);
    return error;
}
