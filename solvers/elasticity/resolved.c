#include "solvers/elasticity/resolved_private.h"

#include "solvers/elasticity/means_internal.h"
#include "solvers/engines/voxel/resolved_internal.h"

#include <math.h>
#include <string.h>

/* From tests/validation/references/smooth_stiffness_fit.py. */
const elastic_weights morph_elastic_weights = {.taken = {1.31, 0.86, 0.08},
                                               .below = {0.5, 0.5, 2.06},
                                               .above = {0.5, 0.5, 0.5},
                                               .per_roughness = 0.44};

static const double ROUGH_TOLERANCE = 0.1;

/* Beyond this contrast a soft phase is as good as empty. */
static const double POROUS_CONTRAST = 100;

/* Below this a coarsened solve is not worth its cost. That is highest on a porous page, which is
 * solved in few iterations. */
static const double NEGLIGIBLE_ROUGHNESS = 0.01, NEGLIGIBLE_ON_POROUS_PAGE = 0.1;

/* Coarsening also breaks plane walls, which says nothing of these voxels. So its change counts only
 * up to these multiples of the roughness. */
static const double MOST_SOFTENING = 1, MOST_STIFFENING = 3;

/* What edges count for even under a load that they bear evenly, by the error of their area. */
static const double STRAIGHT_SHARE = 0.3;

/* Each voxel with softer neighbours along two axes counts by what it exceeds the second by. */
static double stiffness_on_edges(const morph_labels *labels, const double *young, int64_t row) {
    const int64_t *size = labels->volume.header.size, y = row % size[1], z = row / size[1];
    const uint8_t *here = morph_labels_voxels(labels) + row * size[0];
    const uint8_t *front = here - (y > 0) * size[0], *back = here + (y + 1 < size[1]) * size[0],
                  *below = here - (z > 0) * size[0] * size[1],
                  *above = here + (z + 1 < size[2]) * size[0] * size[1];
    double sum = 0;
    for (int64_t x = 0; x < size[0]; x++) {
        const uint8_t own = here[x];
        if (((own ^ front[x]) | (own ^ back[x]) | (own ^ below[x]) | (own ^ above[x])) == 0)
            continue;
        const double a = fmin(young[here[x - (x > 0)]], young[here[x + (x + 1 < size[0])]]),
                     b = fmin(young[front[x]], young[back[x]]),
                     c = fmin(young[below[x]], young[above[x]]);
        sum += fmax(young[own] - fmax(fmin(a, b), fmin(fmax(a, b), c)), 0);
    }
    return sum;
}

typedef struct {
    double edges; /* their share of the stiffness */
    double mean;  /* of the moduli, over the sample */
    bool porous;
} mixture;

static mixture survey(const morph_labels *labels, const morph_elastic_options *options) {
    const int64_t *size = labels->volume.header.size;
    double young[MORPH_MAX_PHASES], all = 0, least = INFINITY, most = 0;
    mixture m = {0};
    for (int p = 0; p < labels->phases.count; p++) {
        const double share = morph_phases_fraction(&labels->phases, p);
        young[p] = options->material[p].young;
        all += young[p] * (double)labels->phases.phase[p].voxels;
        m.mean += young[p] * share;
        least = share > 0 ? fmin(least, young[p]) : least;
        most = share > 0 ? fmax(most, young[p]) : most;
    }
    for (int64_t row = 0; row < size[1] * size[2] && all > 0; row++)
        m.edges += stiffness_on_edges(labels, young, row) / all;
    m.porous = least * POROUS_CONTRAST < most;
    return m;
}

/* It gets no dearer means than the sample itself needed, and far fewer iterations. Its outside is
 * made a plain empty phase, so that the sleeve is not judged again. */
static morph_error *solve_coarsened(const morph_labels *labels, morph_elastic_options options,
                                    const morph_elastic_result *fine, double young[3]) {
    const morph_solve_summary summary = morph_elastic_summary(fine, labels, &options);
    morph_coarse coarse;
    morph_error *error =
        morph_coarse_create(labels, &(morph_solve_options){0}, ROUGH_TOLERANCE, &coarse);
    const int outside = morph_phases_outside(&labels->phases);
    if (outside >= 0)
        strcpy(coarse.labels.phases.phase[outside].name, "sleeve");
    memset(options.wants_field, 0, sizeof options.wants_field);
    options.progress = NULL;
    options.tolerance = ROUGH_TOLERANCE;
    options.max_iterations = 2 + fine->iterations / fine->components / 4;
    const bool easy = fine->method == MORPH_ELASTIC_GEOMETRIC_MULTIGRID;
    morph_elastic_result solved = {0};
    if (!error && coarse.usable)
        error = easy ? morph_elastic_solve_young(&coarse.labels, &options, &solved)
                     : morph_elastic_solve_by(&coarse.labels, &options, ELASTIC_GEOMETRIC,
                                              ELASTIC_THOROUGH, &solved);
    for (int axis = 0; axis < solved.dimensions; axis++)
        young[axis] = solved.modulus[axis] / summary.section[axis];
    morph_labels_release(&coarse.labels);
    return morph_error_context(error, "on coarsening");
}

static void resolve_axis(int axis, double coarse, bool porous, elastic_evidence *e,
                         morph_elastic_result *result) {
    const elastic_weights *w = &morph_elastic_weights;
    const double voxels = result->modulus[axis], change = log(coarse / voxels);
    e->trend = change < 0 ? ELASTIC_SOFTENED
               : porous   ? ELASTIC_STIFFENED_POROUS
                          : ELASTIC_STIFFENED_COMPOSITE;
    e->change = isnan(change) ? NAN
                              : fmin(fmax(change, -MOST_SOFTENING * e->roughness),
                                     MOST_STIFFENING * e->roughness);
    const double known = isnan(change) ? 0 : e->change,
                 rest = (isnan(change) ? 1 : w->per_roughness) * e->roughness,
                 unsettled = log1p(result->error_estimate);
    morph_resolved_set(&result->resolved, axis, voxels * exp(-w->taken[e->trend] * known),
                       w->below[e->trend] * fabs(known) + rest + unsettled,
                       w->above[e->trend] * fabs(known) + rest + unsettled);
    result->resolved.coarse_change[axis] = expm1(change);
}

morph_error *morph_elastic_resolve(const morph_labels *labels, const morph_elastic_options *options,
                                   morph_elastic_result *result, elastic_evidence evidence[3]) {
    const mixture m = survey(labels, options);
    const bool porous_page = m.porous && result->dimensions == 2;
    double roughest = 0, coarse[3] = {NAN, NAN, NAN};
    result->resolved = (morph_resolved){true, .coarse_change = {NAN, NAN, NAN}};
    for (int axis = 0; axis < result->dimensions; axis++) {
        const double young = result->modulus[axis];
        evidence[axis].roughness =
            young > 0 ? m.edges * (STRAIGHT_SHARE + fabs(log(m.mean / young))) : 0;
        roughest = fmax(roughest, evidence[axis].roughness);
    }
    morph_error *error = roughest > (porous_page ? NEGLIGIBLE_ON_POROUS_PAGE : NEGLIGIBLE_ROUGHNESS)
                             ? solve_coarsened(labels, *options, result, coarse)
                             : NULL;
    for (int axis = 0; axis < result->dimensions && !error; axis++)
        if (result->modulus[axis] > 0)
            resolve_axis(axis, coarse[axis], m.porous, &evidence[axis], result);
        else if (result->skeleton.hinged > 0)
            result->resolved.high[axis] = NAN;
    return error;
}
