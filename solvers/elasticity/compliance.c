/* From mutual energies to stiffness and compliance, and what physics allows of those.
 *
 * Pin joints can resist a strain that solid joined by faces does not. The solid is said to yield to
 * it, so that strain is left free, not held at 0: holding it would stiffen the other directions. */
#include "solvers/elasticity/model_private.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* The squared share of a stress that may fall on slack strains, as rounding. */
static const double LEAST_SLACK = 1e-20;

double morph_elastic_mechanism_stiffness(const elastic_model *model) {
    return 1e-12 * morph_elastic_softest(model);
}

static double form(const double matrix[6][6], const double a[6], const double b[6]) {
    double sum = 0;
    for (int i = 0; i < 6; i++)
        for (int j = 0; j < 6; j++)
            sum += a[i] * matrix[i][j] * b[j];
    return sum;
}

/* The eigenvalues of a matrix within a basis, with their eigenvectors as strains. */
static morph_spectrum spectrum_within(const double matrix[6][6], const elastic_basis *basis) {
    morph_matrix part = {.size = basis->count};
    for (int i = 0; i < basis->count; i++)
        for (int j = 0; j <= i; j++)
            part.entry[i][j] = part.entry[j][i] = form(matrix, basis->vector[i], basis->vector[j]);
    const morph_spectrum within = morph_matrix_spectrum(&part);
    morph_spectrum spectrum = {.size = basis->count};
    for (int n = 0; n < basis->count; n++) {
        spectrum.value[n] = within.value[n];
        for (int i = 0; i < basis->count; i++)
            for (int k = 0; k < 6; k++)
                spectrum.vector[n][k] += within.vector[n][i] * basis->vector[i][k];
    }
    return spectrum;
}

static void add_outer(double factor, const double v[6], double sum[6][6]) {
    for (int i = 0; i < 6; i++)
        for (int j = 0; j < 6; j++)
            sum[i][j] += factor * (v[i] * v[j]);
}

/* False if the matrix is not definite there. */
static bool invert_within(const double matrix[6][6], const elastic_basis *basis,
                          double inverse[6][6]) {
    const morph_spectrum spectrum = spectrum_within(matrix, basis);
    bool definite = true;
    memset(inverse, 0, sizeof(double[6][6]));
    for (int n = 0; n < basis->count; n++)
        if (spectrum.value[n] > 0)
            add_outer(1 / spectrum.value[n], spectrum.vector[n], inverse);
        else
            definite = false;
    return definite;
}

/* The resisted strains, and those of the pinned ones that are no mechanisms. */
static elastic_basis stiff_strains(const elastic_model *model, const elastic_response *response) {
    const morph_spectrum pinned = spectrum_within(response->energy, &model->pinned);
    elastic_basis stiff = model->resisted;
    for (int n = 0; n < pinned.size && stiff.count < model->components; n++) {
        double reach = 0;
        for (int k = 0; k < 6; k++)
            reach += fabs(pinned.vector[n][k]) * sqrt(fabs(response->energy[k][k]));
        const double rounding = 32 * DBL_EPSILON * reach * reach;
        if (pinned.value[n] > fmax(morph_elastic_mechanism_stiffness(model), rounding))
            memcpy(stiff.vector[stiff.count++], pinned.vector[n], sizeof stiff.vector[0]);
    }
    return stiff;
}

void morph_elastic_invert(const elastic_model *model, elastic_response *response) {
    const elastic_basis stiff = stiff_strains(model, response), *resisted = &model->resisted;
    response->mechanisms = resisted->count + model->pinned.count - stiff.count;
    response->definite = invert_within(response->energy, &stiff, response->compliance);
    if (resisted->count == model->components)
        memcpy(response->stiffness, response->energy, sizeof response->stiffness);
    else
        response->definite &= invert_within(response->compliance, resisted, response->stiffness);
    for (int i = 0; i < 6; i++)
        for (int j = 0; j < 6; j++)
            response->slack[i][j] = i == j && i < model->components;
    for (int n = 0; n < resisted->count; n++)
        add_outer(-1, resisted->vector[n], response->slack);
}

static bool carries(const elastic_response *response, const double stress[6]) {
    double square = 0;
    for (int i = 0; i < 6; i++) {
        double unmet = 0;
        for (int j = 0; j < 6; j++)
            unmet += response->slack[i][j] * stress[j];
        square += unmet * unmet;
    }
    return square < LEAST_SLACK;
}

bool morph_elastic_carries(const elastic_response *response, int component) {
    double stress[6] = {0};
    stress[component] = 1;
    return carries(response, stress);
}

bool morph_elastic_carries_pressure(const elastic_model *model, const elastic_response *response) {
    return carries(response, (double[6]){1, 1, model->dimensions == 3});
}

/* a.C a, for an isotropic C with these constants. */
static double isotropic_energy(const elastic_model *model, double lambda, double mu,
                               const double a[6]) {
    double trace = 0, squares = 0;
    for (int k = 0; k < model->components; k++) {
        trace += k < model->dimensions ? a[k] : 0;
        squares += (k < model->dimensions ? 2 : 1) * a[k] * a[k];
    }
    return lambda * trace * trace + mu * squares;
}

double morph_elastic_voigt_energy(const elastic_model *model, const elastic_load *load) {
    double energy = 0;
    for (int phase = 0; phase < model->labels->phases.count; phase++) {
        double strain[6];
        for (int k = 0; k < 6; k++)
            strain[k] = load->strain[k] - (k < model->dimensions ? load->swelling[phase] : 0);
        /* The elements hold the constants as floats. */
        energy += (double)model->kept[phase] / model->voxels *
                  isotropic_energy(model, (float)model->law[phase].lambda,
                                   (float)model->law[phase].mu, strain);
    }
    return energy;
}

static double reuss_energy(const elastic_model *model, const double strain[6]) {
    double kept = 0, per_bulk = 0, per_shear = 0;
    for (int phase = 0; phase < model->labels->phases.count; phase++) {
        const double count = (double)model->kept[phase];
        const double lambda = (float)model->law[phase].lambda, mu = (float)model->law[phase].mu;
        kept += count;
        per_bulk += count > 0 ? count / (lambda + 2 * mu / model->dimensions) : 0;
        per_shear += count > 0 ? count / mu : 0;
    }
    const double mu = kept / per_shear, lambda = kept / per_bulk - 2 * mu / model->dimensions;
    return kept < model->voxels ? 0 : isotropic_energy(model, lambda, mu, strain);
}

static bool is_bounded(const elastic_model *model, const elastic_response *response,
                       const double strain[6], double error) {
    elastic_load load = {0};
    memcpy(load.strain, strain, sizeof load.strain);
    const double energy = form(response->stiffness, strain, strain);
    return energy <= (1 + error) * morph_elastic_voigt_energy(model, &load) &&
           energy >= (1 - error) * reuss_energy(model, strain);
}

bool morph_elastic_is_physical(const elastic_model *model, const elastic_response *response,
                               double error) {
    const morph_spectrum principal = spectrum_within(response->stiffness, &model->resisted);
    bool holds = response->definite;
    for (int n = 0; n < principal.size; n++)
        holds &= is_bounded(model, response, principal.vector[n], error);
    /* The strain under each single stress bounds that modulus. */
    for (int k = 0; k < model->components; k++)
        holds &= !morph_elastic_carries(response, k) ||
                 is_bounded(model, response, response->compliance[k], error);
    return holds;
}
