/* From the permeability of the voxels to that of the material, with an interval.
 *
 * The lattice lets the fluid slide along a wall in proportion to the pressure gradient, which is
 * the 1 in a slit's (H^2 + 1) / 12. That share is taken off exactly. A staircase also drags more
 * than the smooth wall would, most of all at nodes with many wall links. The constants that are
 * called fitted are printed by tests/validation/references/flow_fit.py. */
#include "solvers/flow/resolved_private.h"

#include "solvers/engines/voxel/resolved_internal.h"

#include <math.h>

/* Fitted: what each share adds to the logarithm of the permeability. Walls from a grey scan have
 * had a correction in the solve, and need only what that leaves. */
static const morph_flow_shares HALF_WAY = {.slide = 0.436,
                                           .drag = -0.259,
                                           .crowded = 0.583,
                                           .corners = -1.062,
                                           .tips = -2.522},
                               GREY = {.slide = -0.458,
                                       .drag = 0.121,
                                       .crowded = -0.073,
                                       .corners = -0.172,
                                       .tips = -1.565};

/* Fitted: the parts of the interval's half-width, which add as squares. */
static const double BY_SCATTER = 3.8, BY_DRAG = 0.104, BY_COARSENING = 0.49;

/* Walls count as a staircase in full once this much of their drag is beside steps. Below that they
 * tend to flat ones along the axes, which are taken to be where the voxels put them. */
static const double FULLY_STEPPED = 0.3;

/* Flat walls across several axes may be those of ducts or of separate slits, whose slides differ by
 * this share. */
static const double BY_DUCTS = 0.35;

/* The fit has seen no more. */
static const double MOST_TIPS = 0.12;

/* In a lattice or a straight channel all voxels miss the wall in the same way. A slit that is a
 * fifth of a voxel wider gains this times its drag. */
static const double BY_REGULARITY = 0.3;

/* Most of the drag of a solid of one voxel is below the resolution, and the fluid passes it too
 * easily. The lower end reaches this times the tips' share of the walls, times the rise on
 * coarsening: enough for a web of binder at half the resolution that shows it. */
static const double BY_TIPS = 9;

/* A permeameter takes its pressures from the outer layers, which moves it by up to this many voxels
 * over the length, or this times the root of permeability / porosity if that is less. */
static const double END_LAYERS = 2.8, END_SHARE = 0.5;

/* A path that the voxels closed is thinner than their diagonal: d^2 / 32 for tubes so wide. */
static const double CLOSED_TUBES = 3.0 / 32;

static double staircase_of(const morph_flow_shares *s) {
    return s->drag > 0 ? fmin(s->stepped / s->drag / FULLY_STEPPED, 1) : 0;
}

/* Exact for a slit, and shaped to the series for rectangular ducts. */
static double flat_correction(const morph_flow_shares *s) {
    return fmax(1 - s->slide * (1 - s->boxed / 3) / (1 + 2.3 * s->boxed * s->slide), 0.5);
}

/* A slit of one voxel slides by a half. Beyond that the line goes on as a hyperbola. */
static double correction(const morph_flow_shares *s, bool grey) {
    const morph_flow_shares *c = grey ? &GREY : &HALF_WAY;
    const double staircase = staircase_of(s), steps = c->slide * fmin(s->slide, 0.5) +
                                                      c->drag * s->drag + c->crowded * s->crowded +
                                                      c->corners * s->corners +
                                                      c->tips * fmin(s->tips, MOST_TIPS) * s->drag;
    if (grey)
        return exp(staircase * steps);
    return pow(exp(steps) * (s->slide < 0.5 ? 1 - s->slide : 0.25 / s->slide), staircase) *
           pow(flat_correction(s), 1 - staircase);
}

typedef struct {
    const morph_flow_options *options;
    const morph_flow_shares *shares;
    morph_flow_shares coarse_shares[3];
    double coarse[3];
} evidence;

static double square(double x) {
    return x * x;
}

static void resolve_axis(const evidence *e, int axis, morph_flow *flow) {
    const morph_solve_summary *summary = &flow->summary;
    const morph_flow_shares *s = &e->shares[axis];
    const bool grey = e->options->solve.walls.field;
    const double factor = correction(s, grey), value = flow->permeability[axis] * factor;
    const double ratio = e->coarse[axis] * correction(&e->coarse_shares[axis], false) /
                         (flow->directional[axis] * factor),
                 moved = ratio >= 0 ? fmax(fmin(log(ratio), 1), -1) : 0;

    double by_steps = square(BY_SCATTER * s->scatter * (grey ? 0.5 : 1)) +
                      square(BY_DRAG * s->drag) + square(BY_COARSENING * moved) +
                      square(fmin(2 * s->slide * s->slide, 1));
    if (s->regular && !grey)
        by_steps += square(BY_REGULARITY * s->drag);
    if (e->options->boundary != MORPH_FLOW_PERIODIC)
        by_steps += square(fmin(END_SHARE * sqrt(value / summary->porosity), END_LAYERS) /
                           (double)summary->size[axis]);
    const double by_tips = square(fmin(BY_TIPS * s->tips * fmax(moved, 0), 1.2));
    const double staircase = staircase_of(s),
                 by_flats = (1 - staircase) *
                            square(BY_DUCTS * s->boxed * fmin(s->slide * (1 + s->slide), 1.5)),
                 iteration = summary->axis[axis].error;
    morph_resolved_set(&flow->resolved, axis, value,
                       sqrt(staircase * (by_steps + by_tips) + by_flats) + iteration,
                       sqrt(staircase * by_steps + by_flats) + iteration);
    flow->resolved.coarse_change[axis] = ratio - 1;
}

morph_error *morph_flow_resolve(const morph_labels *labels, const morph_flow_options *options,
                                const morph_flow_shares shares[3], morph_flow *flow) {
    const morph_solve_summary *summary = &flow->summary;
    const morph_region pore = morph_region_of(labels, MORPH_PORE);
    evidence e = {options, .shares = shares};
    bool pinched[3];
    morph_error *error = morph_flow_solve_coarse(labels, options, flow, e.coarse, e.coarse_shares);
    if (!error)
        error = morph_pinches_join(&pore, summary, options->boundary == MORPH_FLOW_PERIODIC,
                                   options->solve.team, pinched);
    flow->resolved = (morph_resolved){.known = true, .coarse_change = {NAN, NAN, NAN}};
    for (int axis = 0; axis < 3 && !error; axis++)
        if (summary->percolates[axis])
            resolve_axis(&e, axis, flow);
        else if (pinched[axis])
            flow->resolved.high[axis] = CLOSED_TUBES * summary->porosity;
    return error;
}
