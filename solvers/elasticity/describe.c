/* The record of a result, with the reasons to doubt it. */
#include "solvers/elasticity/elasticity.h"

#include "libmorph/core/text.h"
#include "solvers/engines/voxel/resolved_internal.h"
#include "solvers/engines/voxel/solve_internal.h"

const char *const *morph_elastic_component_names(int dimensions) {
    static const char *const plane[] = {"xx", "yy", "xy", NULL};
    static const char *const space[] = {"xx", "yy", "zz", "yz", "xz", "xy", NULL};
    return dimensions == 2 ? plane : space;
}

static void add_matrix(morph_result *result, const char *key, const double matrix[6][6], int size,
                       const char *unit) {
    double values[36];
    for (int i = 0; i < size * size; i++)
        values[i] = matrix[i / size][i % size];
    morph_result_matrix(result, key, values, size, size, unit);
}

static void add_engineering_constants(morph_result *result, const morph_elastic_result *solved) {
    const int d = solved->dimensions;
    morph_result_axes(result, "young", solved->modulus, (bool[]){true, true, d == 3}, "Pa");
    for (int k = d; k < solved->components; k++)
        morph_result_member(result, "shear", morph_elastic_component_names(d)[k],
                            solved->modulus[k], "Pa");
    for (int i = 0; i < d; i++)
        for (int j = 0; j < d; j++)
            if (i != j)
                morph_result_member(result, "poisson", (char[]){"xyz"[i], "xyz"[j], 0},
                                    solved->poisson[i][j], "1");
    morph_result_number(result, "bulk", solved->bulk, "Pa");
}

static void add_bound(morph_result *result, const char *key, morph_elastic_moduli bound) {
    morph_result_member(result, key, "young", bound.young, "Pa");
    morph_result_member(result, key, "shear", bound.shear, "Pa");
    morph_result_member(result, key, "bulk", bound.bulk, "Pa");
}

static void add_properties(morph_result *result, const morph_elastic_result *solved) {
    add_engineering_constants(result, solved);
    add_matrix(result, "stiffness", solved->stiffness, solved->components, "Pa");
    add_matrix(result, "compliance", solved->compliance, solved->components, "1/Pa");
    morph_result_tensor(result, "thermal_expansion", &solved->expansion, "1/K");
    morph_result_tensor(result, "shrinkage", &solved->shrinkage, "1");
    const morph_elastic_material *phase = &solved->equivalent;
    morph_result_number(result, "equivalent_phase.young", phase->young, "Pa");
    morph_result_number(result, "equivalent_phase.poisson", phase->poisson, "1");
    morph_result_number(result, "equivalent_phase.thermal_expansion", phase->expansion, "1/K");
    morph_result_number(result, "equivalent_phase.shrinkage", phase->shrinkage, "1");
    add_bound(result, "bounds.voigt", solved->bounds.voigt);
    add_bound(result, "bounds.hashin_shtrikman_upper", solved->bounds.hashin_shtrikman_upper);
    add_bound(result, "bounds.hashin_shtrikman_lower", solved->bounds.hashin_shtrikman_lower);
    add_bound(result, "bounds.reuss", solved->bounds.reuss);
}

/* A core or a slab can only be pressed between its two flat faces. */
static void add_sample_properties(morph_result *result, const morph_elastic_result *solved,
                                  const morph_solve_summary *summary) {
    morph_result_axes(result, "young", solved->modulus, summary->solved, "Pa");
    morph_sleeve_describe(summary, result);
    morph_result_warn(result, "the sample does not fill its box, so only Young's modulus has a "
                              "meaning; for the other constants, cut a box from it with "
                              "morph-crop --inscribed");
}

static void explain_zeros(morph_result *result, const morph_elastic_result *solved) {
    const int d = solved->dimensions;
    bool crosses_everywhere = true;
    for (int axis = 0; axis < d; axis++)
        if (!solved->skeleton.bears_load[axis]) {
            morph_result_note(result, "no solid carries load along %s, so the stiffness there is 0",
                              morph_axis_names[axis]);
            crosses_everywhere = false;
        }
    char slack[32] = "";
    const char *const *names = morph_elastic_component_names(d);
    for (int k = 0; names[k]; k++)
        if (solved->modulus[k] == 0 &&
            (k < d ? solved->skeleton.bears_load[k] : crosses_everywhere))
            morph_text_append(slack, sizeof slack, "%s%s", *slack ? ", " : "", names[k]);
    if (*slack)
        morph_result_note(result,
                          "the solid is in separate layers or rods that carry no load as a "
                          "single stress in %s, so the modulus there is 0",
                          slack);
}

static void judge_voxels(morph_result *result, const morph_elastic_skeleton *skeleton) {
    const double noticeable = 0.01, thin = 3;
    if (skeleton->floating > 0)
        morph_result_note(result, "%.3g %% of the solid carries no load and is left out",
                          100 * skeleton->floating);
    for (int axis = 0; axis < 3; axis++)
        if (skeleton->mismatch[axis])
            morph_result_warn(
                result,
                "opposite faces do not match along %s, so joining them cuts the solid and "
                "lowers the stiffness; for a scan use --boundary mixed",
                morph_axis_names[axis]);
    if (skeleton->hinged > noticeable)
        morph_result_warn(
            result,
            "%.3g %% of the solid is left out because it touches the rest only at voxel edges "
            "or corners; if those are thin walls, use a finer scan",
            100 * skeleton->hinged);
    if ((double)skeleton->pinned_nodes > noticeable * (double)skeleton->surface_nodes)
        morph_result_warn(
            result,
            "the solid touches itself only at voxel edges or corners in %lld places, which "
            "act as pin joints and overstate the stiffness; use a finer scan",
            (long long)skeleton->pinned_nodes);
    if (2 * (double)skeleton->bearing_voxels < thin * (double)skeleton->surface_nodes)
        morph_result_warn(
            result,
            "the walls are under %g voxels thick on average, so the stiffness depends on the "
            "resolution; use a finer scan",
            thin);
}

static void explain_setting(morph_result *result, const morph_elastic_options *options,
                            const morph_elastic_result *solved) {
    if (options->material[MORPH_PORE].young > 0)
        morph_result_note(
            result, "the phase that `porosity` counts is not empty here, as it has a stiffness");
    if (solved->dimensions == 2 && options->plane_strain)
        morph_result_note(result, "in plane strain a solid's modulus in the plane is E/(1 - nu^2), "
                                  "and it swells 1 + nu times as much");
    if (!solved->converged && solved->short_of_memory)
        morph_result_warn(result, "there was too little memory for a safer method; free some, or "
                                  "cut a part with morph-crop");
    if (solved->converged && options->tolerance > 0 && solved->error_estimate > options->tolerance)
        morph_result_warn(result, "single precision limits the relative error to about %.1g",
                          solved->error_estimate);
}

static void add_loading(morph_result *result, const morph_elastic_loading *loading,
                        int dimensions) {
    if (!loading->holds_strain && loading->temperature_rise == 0 && loading->pyrolysis == 0)
        return;
    morph_result_number(result, "loading.temperature_rise", loading->temperature_rise, "K");
    morph_result_number(result, "loading.pyrolysis", loading->pyrolysis, "1");
    if (loading->holds_strain)
        morph_result_member(result, "loading.strain",
                            morph_elastic_component_names(dimensions)[loading->component],
                            loading->strain, "1");
}

void morph_elastic_describe(const morph_elastic_result *solved, const morph_labels *labels,
                            const morph_elastic_options *options, morph_result *result) {
    static const char *const methods[] = {"geometric_multigrid", "aggregation_multigrid",
                                          "cholesky"};
    const morph_solve_summary summary = morph_elastic_summary(solved, labels, options);
    morph_result_number(result, "porosity", morph_phases_fraction(&labels->phases, MORPH_PORE),
                        "1");
    morph_result_integers(result, "size", labels->volume.header.size, 3);
    morph_result_text(result, "boundary", options->periodic ? "periodic" : "mixed");
    if (solved->dimensions == 2)
        morph_result_text(result, "plane", options->plane_strain ? "strain" : "stress");
    if (summary.outside > 0)
        add_sample_properties(result, solved, &summary);
    else
        add_properties(result, solved);
    morph_resolved_describe(&solved->resolved, summary.solved, (morph_scale){1, "Pa"}, result);
    add_loading(result, &options->loading, solved->dimensions);
    morph_result_number(result, "floating_solid", solved->skeleton.floating, "1");
    morph_result_integer(result, "pin_joints", solved->skeleton.pinned_nodes);
    morph_result_text(result, "preconditioner", methods[solved->method]);
    morph_describe_convergence(morph_solve_convergence(&summary), result);
    if (summary.outside == 0)
        explain_zeros(result, solved);
    judge_voxels(result, &solved->skeleton);
    explain_setting(result, options, solved);
}
