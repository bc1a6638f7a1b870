/* Elasticity, as the sweep calls it. The truth never comes from the geometric multigrid, so the two
 * share no blind spot. */
#include "tests/solvers/sweep/support_sweep.h"

#include "solvers/elasticity/means_internal.h"

#include <math.h>

/* What each draw decides. */
enum { BOUNDARY, CONTRAST, SWAPPED, PLANE, POISSON, OTHER_POISSON, EXPANSION };

static morph_elastic_options options_for(const sweep_sample *sample, double tolerance) {
    const int decades = sweep_choose(sample, CONTRAST, 18),
              stiff = sweep_choose(sample, SWAPPED, 2);
    morph_elastic_options options = {.periodic = sweep_choose(sample, BOUNDARY, 2),
                                     .plane_strain = sweep_choose(sample, PLANE, 2),
                                     .tolerance = tolerance};
    options.material[stiff] =
        (morph_elastic_material){1, 0.55 * sweep_draw(sample, POISSON) - 0.1, 1e-5, 0.1};
    if (decades < 10)
        options.material[!stiff] =
            (morph_elastic_material){pow(10, -decades), 0.45 * sweep_draw(sample, OTHER_POISSON),
                                     8e-5 * sweep_draw(sample, EXPANSION) - 2e-5, 0.1};
    return options;
}

/* A figure that is undefined counts as 0, and must be so in the truth too. */
static void add(sweep_answer *answer, const char *name, double value, double scale) {
    sweep_add(answer, name, isnan(value) ? 0 : value, isnan(value) ? 0 : scale);
}

static void add_strains(sweep_answer *answer, const char *name, const morph_tensor *tensor,
                        double spread) {
    double largest = fabs(spread) / 100;
    for (int i = 0; i < 9; i++)
        largest = fmax(largest, fabs(tensor->entry[i / 3][i % 3]));
    for (int i = 0; i < tensor->dimensions; i++)
        for (int j = 0; j <= i; j++)
            add(answer, name, tensor->entry[i][j], largest);
}

/* Against the scales of the manual. */
static void add_figures(sweep_answer *answer, const morph_elastic_result *r,
                        const morph_elastic_material material[2]) {
    for (int i = 0; i < r->components; i++) {
        add(answer, "modulus", r->modulus[i], r->modulus[i]);
        for (int j = 0; j <= i; j++) {
            add(answer, "stiffness", r->stiffness[i][j],
                sqrt(r->stiffness[i][i] * r->stiffness[j][j]));
            add(answer, "compliance", r->compliance[i][j],
                sqrt(r->compliance[i][i] * r->compliance[j][j]));
        }
    }
    for (int i = 0; i < r->dimensions; i++)
        for (int j = 0; j < r->dimensions; j++)
            add(answer, "Poisson ratio", r->poisson[i][j], sqrt(r->modulus[i] / r->modulus[j]));
    add(answer, "bulk modulus", r->bulk, r->bulk);
    add(answer, "equivalent modulus", r->equivalent.young, r->equivalent.young);
    add(answer, "equivalent Poisson ratio", r->equivalent.poisson, 1);
    add_strains(answer, "expansion", &r->expansion, material[0].expansion - material[1].expansion);
    add_strains(answer, "shrinkage", &r->shrinkage, 0);
}

static morph_error *deform(const sweep_sample *sample, double tolerance, sweep_answer *answer) {
    const bool is_truth = tolerance < sample->tolerance;
    const morph_elastic_options options =
        options_for(sample, is_truth ? fmax(tolerance, sample->tolerance / 100) : tolerance);
    morph_elastic_result r;
    morph_error *error = morph_elastic_solve_by(&sample->labels, &options,
                                                is_truth ? ELASTIC_AGGREGATED : ELASTIC_GEOMETRIC,
                                                ELASTIC_THOROUGH, &r);
    snprintf(answer->setting, sizeof answer->setting,
             "%s, moduli %g and %g, Poisson ratios %.2f and %.2f, method %d",
             options.periodic ? "periodic" : "mixed", options.material[0].young,
             options.material[1].young, options.material[0].poisson, options.material[1].poisson,
             (int)r.method);
    answer->convergence =
        (morph_convergence){r.converged, r.iterations, r.error_estimate, r.stop_reason};
    answer->idle = r.skeleton.bearing_voxels == 0;
    add_figures(answer, &r, options.material);
    return error;
}

const sweep_solver sweep_elastic = {"elastic", deform, MORPH_ELASTIC_LEAST_TOLERANCE, 400};
