/* The multigrid cycle. The including file defines what the kernels need. */
#ifndef MORPH_MULTIGRID_CYCLE_TEMPLATE_H
#define MORPH_MULTIGRID_CYCLE_TEMPLATE_H

#include "solvers/engines/multigrid/kernels_template.h"

/* A coarse level of constant pieces is about twice too stiff, so its correction is enlarged. Below
 * 2, a level that is visited twice still gives a positive operator. */
static const double OVERCORRECTION[] = {
    [MORPH_W_CYCLE] = 1.9, [MORPH_V_CYCLE] = 1.35, [MORPH_SHORT_W_CYCLE] = 1.9};

static void run(morph_task *task, pass p) {
    morph_layout_run(&p.level->layout, task, &p, NULL, 0);
}

static void exchange(pass p, int colour) {
    for (int f = 0; f < FIELDS; f++)
        morph_layout_exchange(&p.level->layout, colour, p.x + start_of(p.level, f), sizeof(real));
}

/* Makes the eliminated nodes follow from the kept ones, with `b` as their right-hand side. */
static void complete(pass p, const real *b) {
    p.b = b;
    exchange(p, MORPH_KEPT);
    run(eliminate, p);
    exchange(p, MORPH_ELIMINATED);
}

/* Returns b.x over the kept nodes, if that is wanted. */
static double smooth(pass p, bool sum_wanted) {
    p.out = p.level->two_coloured ? p.x : p.level->spare;
    double sum = 0;
    morph_layout_run(&p.level->layout, smooth_kept, &p, &sum, sum_wanted);
    if (p.out != p.x)
        run(copy_kept, (pass){.level = p.level, .b = p.out, .out = p.x});
    return sum;
}

static double cycle(const morph_multigrid *multigrid, pass p, bool reduced);

static real overcorrection(const morph_multigrid *multigrid, const morph_level *coarse) {
    return coarse->enlarged ? (real)OVERCORRECTION[multigrid->cycle] : 1;
}

/* Each anchor takes what makes its cluster's sources cancel. */
static void drain_at_anchors(const morph_level *level, real *b) {
    for (int32_t node = 0; node < level->layout.owned; node++)
        b[node] = level->anchor[node] == node ? 0 : b[node];
    for (int32_t node = 0; node < level->layout.owned; node++)
        if (level->anchor[node] != node)
            b[level->anchor[node]] -= b[node];
}

/* The transpose of that. */
static void hold_anchors(const morph_level *level, real *x) {
    for (int32_t node = 0; node < level->layout.owned; node++)
        if (level->anchor[node] != node)
            x[node] -= x[level->anchor[node]];
    for (int32_t node = 0; node < level->layout.owned; node++)
        x[node] = level->anchor[node] == node ? 0 : x[node];
}

/* Solves the level below `fine` for what has been restricted to it. */
static void descend(const morph_multigrid *multigrid, const morph_level *fine, int variant) {
    const morph_level *coarse = fine + 1;
    for (int f = 0; f < FIELDS && fine->layout.team && !coarse->layout.team; f++)
        morph_level_join(coarse, fine->layout.team, (real *)coarse->b + start_of(coarse, f),
                         sizeof(real));
    if (coarse->anchor)
        drain_at_anchors(coarse, coarse->b);
    if (FIELDS == 1 && coarse->factor[0])
        morph_factor_solve(coarse->factor[variant], multigrid->wide, coarse->b, coarse->x);
    else
        cycle(multigrid,
              (pass){.level = coarse, .variant = variant, .b = coarse->b, .x = coarse->x}, false);
    if (coarse->anchor)
        hold_anchors(coarse, coarse->x);
}

/* On a second visit the eliminated nodes' residual counts too. It is only rounding, but of a field
 * that may stand far from 0. Left out, it would be a net source, which a narrow throat turns into a
 * still larger offset, and so on from visit to visit. A short cycle has shunts against that. */
static void correct(const morph_multigrid *multigrid, pass p, int visit) {
    const morph_level *coarse = p.level + 1;
    p.colour = visit > 0 && multigrid->cycle != MORPH_SHORT_W_CYCLE ? MORPH_ELIMINATED : MORPH_KEPT;
    p.out = coarse->b;
    run(restrict_residual, p);
    descend(multigrid, p.level, p.variant);
    run(prolong, (pass){.level = p.level,
                        .b = coarse->x,
                        .x = p.x,
                        .factor = overcorrection(multigrid, coarse)});
}

/* The steps read the same backwards, which makes the cycle symmetric. If `reduced`, `b` is 0 on the
 * eliminated nodes and need not hold them, and b.x is returned. */
static double cycle(const morph_multigrid *multigrid, pass p, bool reduced) {
    const real *eliminated_b = reduced ? NULL : p.b;
    const bool last = p.level == &multigrid->level[multigrid->levels - 1];
    double sum = 0;
    run(start_kept, p);
    for (int visit = 0; visit < p.level->visits; visit++) {
        complete(p, eliminated_b);
        if (!last) {
            correct(multigrid, p, visit);
            complete(p, eliminated_b);
        }
        if (p.level->linked || reduced)
            sum = smooth(p, reduced);
    }
    return sum;
}

static void cycle_from_zero(morph_multigrid *multigrid, int variant, const void *b, void *x) {
    cycle(multigrid, (pass){.level = multigrid->level, .variant = variant, .b = b, .x = x}, false);
}

#endif
