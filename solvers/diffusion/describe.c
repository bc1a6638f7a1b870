/* The result record of a diffusion solve. */
#include "solvers/diffusion/diffusion_private.h"

#include "solvers/engines/voxel/resolved_internal.h"

#include <math.h>

static void describe_phases(const morph_phases *phases, const morph_diffusion_options *options,
                            const char *unit, morph_result *result) {
    const double *k = options->conductivity;
    const int outside = morph_phases_outside(phases);
    int conducting_solids = 0;
    for (int p = 0; p < phases->count; p++) {
        if (p != outside)
            morph_result_member(result, "conductivities", phases->phase[p].name, k[p], unit);
        conducting_solids += p != MORPH_PORE && k[p] > 0 && phases->phase[p].voxels > 0;
    }
    for (int p = 0; p < phases->count; p++)
        if (p != outside)
            morph_result_member(result, "fractions", phases->phase[p].name,
                                morph_phases_fraction(phases, p), "1");
    if (conducting_solids > 0 && k[MORPH_PORE] > 0)
        morph_result_note(result,
                          "the solid conducts too, so tortuosity and formation factor are not "
                          "those of the pore space");
    if (options->solve.walls.field && (conducting_solids == 0 || k[MORPH_PORE] == 0))
        morph_result_warn(result,
                          "walls between voxel centres act only where both sides conduct, so "
                          "they have changed nothing here; use --refine to see the effect of "
                          "resolution");
}

static void describe_resolved(const morph_diffusion *d, const morph_diffusion_options *options,
                              const char *unit, morph_result *result) {
    const bool *solved = d->summary.solved;
    const morph_scale given = {1, unit}, ratio = {1, "1"};
    const double pore = options->conductivity[MORPH_PORE];
    const morph_resolved tortuosity =
                             morph_resolved_inverse(&d->resolved, d->summary.porosity * pore),
                         formation = morph_resolved_inverse(&d->resolved, pore);
    morph_resolved_describe(&d->resolved, solved, given, result);
    morph_resolved_describe_as("tortuosity", &tortuosity, solved, ratio, result);
    morph_resolved_describe_as("formation_factor", &formation, solved, ratio, result);
    if (morph_solve_has_tensor(&d->summary))
        morph_resolved_describe_tensor(&d->resolved, d->effective, &d->tensor, given, result);
    if (options->solve.resolved && !d->resolved.known)
        morph_result_note(result, "a march gives the value of its own lattice only; --method "
                                  "steady also gives the smooth material's");
}

void morph_diffusion_describe(const morph_diffusion *d, const morph_phases *phases,
                              const morph_diffusion_options *options, const char *unit,
                              morph_result *result) {
    const bool *solved = d->summary.solved;
    morph_result_number(result, "porosity", d->summary.porosity, "1");
    morph_result_axes(result, "effective", d->effective, solved, unit);
    morph_result_axes(result, "tortuosity", d->tortuosity, solved, "1");
    morph_result_axes(result, "formation_factor", d->formation_factor, solved, "1");
    if (morph_solve_has_tensor(&d->summary)) {
        morph_result_principal(result, &d->tensor, unit);
        morph_result_number(result, "asymmetry", d->asymmetry, "1");
    }
    describe_resolved(d, options, unit, result);
    if (!isnan(d->low[0] + d->low[1] + d->low[2])) {
        morph_result_axes(result, "bracket.low", d->low, solved, unit);
        morph_result_axes(result, "bracket.high", d->high, solved, unit);
    }
    morph_result_number(result, "bounds.series", d->bounds.series, unit);
    morph_result_number(result, "bounds.hashin_shtrikman_lower", d->bounds.hs_lower, unit);
    morph_result_number(result, "bounds.hashin_shtrikman_upper", d->bounds.hs_upper, unit);
    morph_result_number(result, "bounds.parallel", d->bounds.parallel, unit);
    describe_phases(phases, options, unit, result);
    morph_result_text(result, "boundary", morph_diffusion_boundary_names[options->boundary]);
    morph_solve_describe(&d->summary, result);
    const morph_convergence convergence = morph_solve_convergence(&d->summary);
    if (convergence.converged && convergence.error > d->summary.tolerance)
        morph_result_note(result, "rounding limits the relative error to about %.1g",
                          convergence.error);
    if (options->boundary == MORPH_DIFFUSION_FIXED)
        morph_result_axes(result, "flux_mismatch", d->flux_mismatch, solved, "1");
    morph_describe_mismatch(d->faces_differ, "fixed", result);
}
