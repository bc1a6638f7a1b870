#include "solvers/elasticity/model_private.h"
#include "solvers/elasticity/resolved_private.h"

#include <math.h>

morph_error *morph_elastic_check_material(const morph_elastic_material *material) {
    if (!(material->young >= 0 && material->young < 1e100))
        return morph_fail(MORPH_BAD_USAGE,
                          "Young's modulus %g is out of range; give a positive one, or 0 for empty "
                          "space",
                          material->young);
    if (!(material->poisson > -1 && material->poisson < 0.5))
        return morph_fail(MORPH_BAD_USAGE,
                          "the Poisson ratio %g is out of range; give one above -1 and below 0.5",
                          material->poisson);
    if (!(fabs(material->expansion) < 1))
        return morph_fail(
            MORPH_BAD_USAGE,
            "the thermal expansion %g is out of range; give it per kelvin, as in 1e-5",
            material->expansion);
    if (!(fabs(material->shrinkage) < 1))
        return morph_fail(MORPH_BAD_USAGE,
                          "the shrinkage %g is out of range; give the share of length that is "
                          "lost, as in 0.17",
                          material->shrinkage);
    return NULL;
}

static morph_error *check_problem(const morph_labels *labels,
                                  const morph_elastic_options *options) {
    for (int phase = 0; phase < labels->phases.count; phase++) {
        morph_error *error = morph_elastic_check_material(&options->material[phase]);
        if (error)
            return morph_error_context(error, "phase %s", labels->phases.phase[phase].name);
    }
    const int components = elastic_components(morph_header_dimensions(&labels->volume.header));
    const morph_elastic_loading *loading = &options->loading;
    if (loading->holds_strain && (loading->component < 0 || loading->component >= components))
        return morph_fail(MORPH_BAD_USAGE, "there is no strain component %d", loading->component);
    double edge;
    return morph_header_cubic_voxel(&labels->volume.header, &edge);
}

static void set_up(const morph_labels *labels, const morph_elastic_options *options,
                   elastic_model *model) {
    *model = (elastic_model){.labels = labels, .options = *options};
    model->options.tolerance =
        fmax(options->tolerance > 0 ? options->tolerance : 1e-4, MORPH_ELASTIC_LEAST_TOLERANCE);
    model->options.max_iterations = options->max_iterations > 0 ? options->max_iterations : 500;
    model->dimensions = morph_header_dimensions(&labels->volume.header);
    model->components = elastic_components(model->dimensions);
    model->voxels = (double)morph_header_voxels(&labels->volume.header);
    model->grid =
        morph_elastic_grid(model->dimensions, labels->volume.header.size, options->periodic);
    for (int phase = 0; phase < labels->phases.count; phase++)
        if (labels->phases.phase[phase].voxels > 0)
            model->modulus = fmax(model->modulus, options->material[phase].young);
    if (model->modulus == 0)
        model->modulus = 1;
    for (int phase = 0; phase < labels->phases.count; phase++) {
        morph_elastic_material material = options->material[phase];
        material.young /= model->modulus;
        model->law[phase] = morph_elastic_law(&material, model->dimensions, options->plane_strain);
    }
}

static morph_error *check_contrast(const elastic_model *model) {
    const double most = 1e15;
    const morph_phases *phases = &model->labels->phases;
    for (int phase = 0; phase < phases->count; phase++) {
        const double young = model->options.material[phase].young;
        if (phases->phase[phase].voxels > 0 && young > 0 && young * most < model->modulus)
            return morph_fail(MORPH_BAD_USAGE,
                              "phase %s is more than %g times softer than another; make it empty, "
                              "with a modulus of 0",
                              phases->phase[phase].name, most);
    }
    return NULL;
}

static morph_error *prepare(const morph_labels *labels, const morph_elastic_options *options,
                            elastic_model *model, double *bytes) {
    morph_error *error = check_problem(labels, options);
    if (error)
        return error;
    set_up(labels, options, model);
    *bytes = elastic_grid_bytes(&model->grid) + (double)model->grid.length +
             morph_elastic_solver_bytes(model, ELASTIC_GEOMETRIC);
    return check_contrast(model);
}

morph_error *morph_elastic_memory(const morph_labels *labels, const morph_elastic_options *options,
                                  double *bytes) {
    elastic_model model = {0};
    morph_error *error = prepare(labels, options, &model, bytes);
    *bytes = error ? 0 : *bytes + model.voxels;
    return error;
}

/* Replaces the result, but for its skeleton, and adds to its iterations. */
static morph_error *attempt(const elastic_model *model, elastic_means means, bool is_last,
                            morph_elastic_result *result, bool *gives_way) {
    morph_elastic_release(result);
    *result =
        (morph_elastic_result){.skeleton = result->skeleton, .iterations = result->iterations};
    elastic_solver solver = {.model = model, .means = means, .is_last = is_last};
    elastic_response response = {0};
    morph_error *error = morph_elastic_equip(&solver);
    if (!error)
        error = morph_elastic_homogenize(&solver, &response);
    if (!error && !elastic_gives_way(&solver)) {
        morph_elastic_constants(model, &response, result);
        error = morph_elastic_fields(&solver, &response, result);
    }
    *gives_way = elastic_gives_way(&solver);
    result->converged = solver.convergence.converged;
    result->stop_reason = solver.convergence.reason;
    result->iterations += solver.convergence.iterations;
    result->error_estimate = solver.convergence.error;
    result->method = morph_elastic_method_of(&solver);
    morph_elastic_release_solver(&solver);
    return error;
}

/* An attempt fails only for lack of memory. The means before it then get to finish. */
static morph_error *try_means(const elastic_model *model, elastic_means first, elastic_means last,
                              morph_elastic_result *result) {
    const bool has_room = morph_elastic_solver_bytes(model, last) <= morph_memory_available();
    elastic_means means = first, safest = has_room ? last : first;
    for (;;) {
        bool gives_way;
        morph_error *error = attempt(model, means, means == safest, result, &gives_way);
        result->short_of_memory = safest != last;
        if (error ? means == first : !gives_way)
            return error;
        safest = error ? means - 1 : safest;
        means = error ? safest : means + 1;
        morph_error_free(error);
    }
}

static morph_error *solve(const morph_labels *labels, const morph_elastic_options *options,
                          elastic_means first, elastic_means last, bool shears,
                          morph_elastic_result *result) {
    *result = (morph_elastic_result){0};
    elastic_model model = {0};
    double bytes = 0;
    morph_solve_summary sleeve;
    morph_error *error = prepare(labels, options, &model, &bytes);
    if (error || (error = morph_solve_begin(labels, &(morph_solve_options){0}, 0, &sleeve)) ||
        (error = morph_memory_require(bytes, "elasticity")))
        return error;
    morph_elastic_allocate_grid(&model.grid, &model.pool);
    model.phase = MORPH_NEW(&model.pool, uint8_t, model.grid.length + ELASTIC_CHUNK);
    error = morph_pool_check(&model.pool);
    if (!error)
        error = morph_elastic_find_skeleton(&model, &result->skeleton);
    /* In a mixed box the shears, which end a full basis, have no bearing on the other strains. */
    if (!shears && !options->periodic && model.resisted.count == model.components)
        model.resisted.count = model.dimensions;
    if (!error)
        error = try_means(&model, first, last, result);
    morph_pool_release(&model.pool);
    for (int axis = 0; axis < sleeve.dimensions; axis++)
        result->modulus[axis] =
            sleeve.solved[axis] ? result->modulus[axis] / sleeve.section[axis] : NAN;
    if (error)
        morph_elastic_release(result);
    return error;
}

morph_error *morph_elastic_solve_by(const morph_labels *labels,
                                    const morph_elastic_options *options, elastic_means first,
                                    elastic_means last, morph_elastic_result *result) {
    return solve(labels, options, first, last, true, result);
}

morph_error *morph_elastic_solve_young(const morph_labels *labels,
                                       const morph_elastic_options *options,
                                       morph_elastic_result *result) {
    return solve(labels, options, ELASTIC_GEOMETRIC, ELASTIC_GEOMETRIC, false, result);
}

morph_error *morph_elastic_solve(const morph_labels *labels, const morph_elastic_options *options,
                                 morph_elastic_result *result) {
    morph_error *error =
        morph_elastic_solve_by(labels, options, ELASTIC_GEOMETRIC, ELASTIC_THOROUGH, result);
    if (!error && options->resolved)
        error = morph_elastic_resolve(labels, options, result, (elastic_evidence[3]){0});
    if (error)
        morph_elastic_release(result);
    return error;
}

void morph_elastic_release(morph_elastic_result *result) {
    for (int field = 0; field < MORPH_ELASTIC_FIELDS; field++)
        morph_volume_release(&result->field[field]);
}
