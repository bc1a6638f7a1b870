/* Elastic constants: from one form to another, and their bounds. */
#include "solvers/elasticity/model_private.h"

#include <math.h>

elastic_law morph_elastic_law(const morph_elastic_material *material, int dimensions,
                              bool plane_strain) {
    const double young = material->young, nu = material->poisson;
    const double mu = young / (2 * (1 + nu));
    if (dimensions == 2 && !plane_strain)
        return (elastic_law){young * nu / (1 - nu * nu), mu, 1};
    /* Swelling that is blocked along z spills into the plane. */
    return (elastic_law){young * nu / ((1 + nu) * (1 - 2 * nu)), mu, dimensions == 2 ? 1 + nu : 1};
}

double morph_elastic_swelling(const elastic_model *model, int cause, int phase) {
    const morph_elastic_material *material = &model->options.material[phase];
    return model->law[phase].swelling *
           (cause == ELASTIC_HEAT ? material->expansion : material->shrinkage);
}

double morph_elastic_softest(const elastic_model *model) {
    double softest = INFINITY;
    for (int phase = 0; phase < model->labels->phases.count; phase++)
        softest = model->kept[phase] ? fmin(softest, model->law[phase].mu) : softest;
    return softest;
}

static double normal_sum(int dimensions, const double matrix[6][6]) {
    double sum = 0;
    for (int i = 0; i < dimensions; i++)
        for (int j = 0; j < dimensions; j++)
            sum += matrix[i][j];
    return sum;
}

static void find_engineering_constants(const elastic_model *model, const elastic_response *response,
                                       morph_elastic_result *result) {
    const int d = model->dimensions;
    for (int i = 0; i < model->components; i++) {
        const bool carried = morph_elastic_carries(response, i);
        for (int j = 0; j < model->components; j++) {
            result->stiffness[i][j] = model->modulus * response->stiffness[i][j];
            result->compliance[i][j] = carried && morph_elastic_carries(response, j)
                                           ? response->compliance[i][j] / model->modulus
                                           : NAN;
        }
        result->modulus[i] = carried ? 1 / result->compliance[i][i] : 0;
        for (int j = 0; i < d && j < d; j++)
            result->poisson[i][j] = 0 - result->compliance[i][j] / result->compliance[i][i];
    }
    if (morph_elastic_carries_pressure(model, response))
        result->bulk = model->modulus / normal_sum(d, response->compliance);
}

static morph_tensor free_strain_tensor(const elastic_model *model, const elastic_response *response,
                                       int cause) {
    morph_tensor tensor = {.dimensions = model->dimensions};
    for (int k = 0; k < model->components; k++) {
        const unsigned axes = elastic_axes(model->dimensions, k);
        const int i = elastic_first_axis(axes), j = elastic_last_axis(axes);
        const bool known = response->uniform[cause] || morph_elastic_carries(response, k);
        tensor.entry[i][j] = tensor.entry[j][i] =
            known ? response->free_strain[cause][k] / (i == j ? 1 : 2) : NAN;
    }
    return tensor;
}

static morph_elastic_moduli moduli_of(int d, double bulk, double shear) {
    const double young = 2 * d * d * bulk * shear / (d * (d - 1) * bulk + 2 * shear);
    return (morph_elastic_moduli){bulk, shear, shear > 0 ? young : 0};
}

/* The mean of Voigt's and Reuss's averages over all orientations (Hill). */
static morph_elastic_moduli hill_average(const elastic_model *model,
                                         const elastic_response *response) {
    const int d = model->dimensions;
    const double swelling_c = normal_sum(d, response->stiffness);
    const double swelling_s = normal_sum(d, response->compliance);
    double shear_c = -swelling_c / d, shear_s = -swelling_s / d;
    bool rigid = true;
    for (int k = 0; k < model->components; k++) {
        shear_c += response->stiffness[k][k] * (k < d ? 1 : 2);
        shear_s += response->compliance[k][k] / (k < d ? 1 : 2);
        rigid &= morph_elastic_carries(response, k);
    }
    const int shears = model->components - 1;
    const double bulk = (swelling_c / (d * d) + 1 / swelling_s) / 2;
    const double shear = (shear_c / shears + shears / shear_s) / 4;
    return rigid ? moduli_of(d, bulk, shear) : (morph_elastic_moduli){NAN, NAN, NAN};
}

static double mean_of_diagonal(const morph_tensor *tensor) {
    return (tensor->entry[0][0] + tensor->entry[1][1] + tensor->entry[2][2]) / tensor->dimensions;
}

/* Undoes morph_elastic_law(); in plane strain this is Scandelli 2022, eqs. 8.11 and 8.12. */
static morph_elastic_material equivalent_phase(const elastic_model *model,
                                               const elastic_response *response,
                                               const morph_elastic_result *result) {
    const morph_elastic_moduli hill = hill_average(model, response);
    const bool plane_stress = model->dimensions == 2 && !model->options.plane_strain;
    const double lambda = hill.bulk - 2 * hill.shear / model->dimensions;
    const double nu = lambda / (plane_stress ? lambda + 2 * hill.shear : 2 * (lambda + hill.shear));
    const double swelling = model->dimensions == 2 && !plane_stress ? 1 + nu : 1;
    return (morph_elastic_material){2 * model->modulus * hill.shear * (1 + nu), nu,
                                    mean_of_diagonal(&result->expansion) / swelling,
                                    mean_of_diagonal(&result->shrinkage) / swelling};
}

static morph_elastic_moduli phase_moduli(const elastic_model *model, int phase) {
    const elastic_law law = model->law[phase];
    return moduli_of(model->dimensions,
                     model->modulus * (law.lambda + 2 * law.mu / model->dimensions),
                     model->modulus * law.mu);
}

/* 1 / <1 / (modulus + constraint)> - constraint, in a form that does not cancel. A constraint of 0
 * gives Reuss's bound, and one without limit Voigt's. */
static morph_elastic_moduli constrained_mean(const elastic_model *model, double bulk_constraint,
                                             double shear_constraint) {
    const double constraint[2] = {bulk_constraint, shear_constraint};
    double sum[2] = {0}, weights[2] = {0};
    for (int phase = 0; phase < model->labels->phases.count; phase++) {
        const double fraction = morph_phases_fraction(&model->labels->phases, phase);
        const morph_elastic_moduli moduli = phase_moduli(model, phase);
        for (int k = 0; k < 2 && fraction > 0; k++) {
            const double modulus = k ? moduli.shear : moduli.bulk;
            if (modulus + constraint[k] == 0)
                return moduli_of(model->dimensions, 0, 0);
            const double weight = fraction / (isinf(constraint[k]) ? 1 : modulus + constraint[k]);
            sum[k] += weight * modulus;
            weights[k] += weight;
        }
    }
    return moduli_of(model->dimensions, sum[0] / weights[0], sum[1] / weights[1]);
}

/* Hashin and Shtrikman's bound about a reference medium, in Walpole's form for any phases. */
static morph_elastic_moduli hashin_shtrikman(const elastic_model *model, double bulk,
                                             double shear) {
    const double d = model->dimensions;
    const double zeta = shear * (d * bulk / 2 + (d + 1) * (d - 2) * shear / d) / (bulk + 2 * shear);
    return constrained_mean(model, 2 * (d - 1) / d * shear, shear > 0 ? zeta : 0);
}

static morph_elastic_bounds find_bounds(const elastic_model *model) {
    morph_elastic_moduli least = {INFINITY, INFINITY, 0}, most = {0};
    for (int phase = 0; phase < model->labels->phases.count; phase++) {
        if (model->labels->phases.phase[phase].voxels == 0)
            continue;
        const morph_elastic_moduli moduli = phase_moduli(model, phase);
        least.bulk = fmin(least.bulk, moduli.bulk);
        least.shear = fmin(least.shear, moduli.shear);
        most.bulk = fmax(most.bulk, moduli.bulk);
        most.shear = fmax(most.shear, moduli.shear);
    }
    return (morph_elastic_bounds){constrained_mean(model, INFINITY, INFINITY),
                                  constrained_mean(model, 0, 0),
                                  hashin_shtrikman(model, most.bulk, most.shear),
                                  hashin_shtrikman(model, least.bulk, least.shear)};
}

void morph_elastic_constants(const elastic_model *model, const elastic_response *response,
                             morph_elastic_result *result) {
    result->dimensions = model->dimensions;
    result->components = model->components;
    find_engineering_constants(model, response, result);
    result->expansion = free_strain_tensor(model, response, ELASTIC_HEAT);
    result->shrinkage = free_strain_tensor(model, response, ELASTIC_PYROLYSIS);
    result->equivalent = equivalent_phase(model, response, result);
    result->bounds = find_bounds(model);
}
