/* Displacement, strain and stress under one loading. */
#include "solvers/elasticity/model_private.h"

#include <math.h>

static const struct {
    const char *quantity, *unit;
    int components;
} kinds[MORPH_ELASTIC_FIELDS] = {{"displacement", "m", 3}, {"strain", "1", 6}, {"stress", "Pa", 6}};

/* The part of the loading that has one symmetry, divided by `scale`. */
typedef struct {
    const elastic_model *model;
    const elastic_solver *solver;
    elastic_case task;
    double scale;
    double drift[3]; /* the mean fluctuation of the solid, which a periodic box leaves open */
    double voxel_size;
    float *field[MORPH_ELASTIC_FIELDS];
} part;

double morph_elastic_fields_bytes(const elastic_model *model) {
    double floats = 0;
    for (int kind = 0; kind < MORPH_ELASTIC_FIELDS; kind++)
        floats += model->options.wants_field[kind] ? kinds[kind].components : 0;
    return floats * sizeof(float) * (double)morph_header_voxels(&model->labels->volume.header);
}

static double swelling_of(const elastic_model *model, int phase) {
    const morph_elastic_loading *loading = &model->options.loading;
    return loading->temperature_rise * morph_elastic_swelling(model, ELASTIC_HEAT, phase) -
           loading->pyrolysis * morph_elastic_swelling(model, ELASTIC_PYROLYSIS, phase);
}

static void find_mean_strain(const elastic_model *model, const elastic_response *response,
                             double strain[6]) {
    const morph_elastic_loading *loading = &model->options.loading;
    for (int k = 0; k < 6; k++)
        strain[k] = loading->temperature_rise * response->free_strain[ELASTIC_HEAT][k] -
                    loading->pyrolysis * response->free_strain[ELASTIC_PYROLYSIS][k];
    if (!loading->holds_strain)
        return;
    const int held = loading->component;
    const double *yield =
        morph_elastic_carries(response, held) ? response->compliance[held] : response->slack[held];
    const double missing = loading->strain - strain[held];
    for (int k = 0; k < 6; k++)
        strain[k] += missing * yield[k] / yield[held];
}

static double fluctuation_at(const elastic_solver *solver, int axis, int64_t element) {
    const elastic_grid *grid = &solver->grid;
    const int corners = 1 << grid->dimensions;
    double sum = 0;
    for (int corner = 0; corner < corners; corner++)
        sum += elastic_value(grid, solver->solution,
                             axis * grid->length + element + elastic_corner(grid, corner));
    return sum / corners;
}

static void find_drift(part *load) {
    const elastic_grid *grid = &load->solver->grid;
    double sum[3] = {0}, count = 0;
    for (int64_t row = 0; grid->periodic && row < elastic_rows(grid); row++) {
        const int64_t start = elastic_row_start(grid, row);
        for (int64_t element = start; element < start + grid->size[0]; element++) {
            if (grid->mu[element] == 0)
                continue;
            for (int axis = 0; axis < grid->dimensions; axis++)
                sum[axis] += fluctuation_at(load->solver, axis, element);
            count++;
        }
    }
    for (int axis = 0; axis < 3; axis++)
        load->drift[axis] = count > 0 ? sum[axis] / count : 0;
}

/* Floating solid moves with the mean strain. */
static void add_displacement(const part *load, int64_t x, int64_t row, float displacement[3]) {
    const elastic_grid *grid = &load->solver->grid;
    const int64_t element = elastic_row_start(grid, row) + x;
    const int64_t at[3] = {x, row % grid->size[1], row / grid->size[1]};
    double u[3] = {0};
    for (int k = 0; k < load->model->components; k++) {
        const unsigned axes = elastic_axes(grid->dimensions, k);
        const int i = elastic_first_axis(axes), j = elastic_last_axis(axes);
        u[i] += load->task.load.strain[k] / 2 * ((double)at[j] + 0.5 - (double)grid->size[j] / 2);
        u[j] += load->task.load.strain[k] / 2 * ((double)at[i] + 0.5 - (double)grid->size[i] / 2);
    }
    for (int axis = 0; axis < grid->dimensions; axis++) {
        if (grid->mu[element] > 0)
            u[axis] += fluctuation_at(load->solver, axis, element) - load->drift[axis];
        displacement[axis] += (float)(load->scale * load->voxel_size * u[axis]);
    }
}

/* What the plane state implies along z. */
static void leave_plane(const elastic_model *model, int phase, double swelling, double strain[6],
                        double stress[6]) {
    const morph_elastic_material *material = &model->options.material[phase];
    const double free_strain = swelling / model->law[phase].swelling;
    const double from_plane = material->poisson * (stress[0] + stress[1]);
    if (model->options.plane_strain)
        stress[2] = from_plane - material->young * free_strain;
    else
        strain[2] = free_strain - from_plane / material->young;
}

/* Floating solid swells freely. */
static void add_tensors(const part *load, const elastic_state *state, int i, int64_t element,
                        int64_t voxel) {
    const elastic_model *model = load->model;
    const int phase = model->phase[element], d = model->dimensions;
    const double swelling = load->task.odd_axes ? 0 : swelling_of(model, phase);
    const bool kept = model->grid.mu[element] > 0;
    double strain[6] = {0}, stress[6] = {0};
    for (int k = 0; k < model->components; k++) {
        const int slot = d == 2 && k == 2 ? 5 : k;
        if (kept)
            strain[slot] = load->scale * state->strain[k][i] / (k < d ? 1 : 2);
        else if (k < d)
            strain[slot] = swelling;
        stress[slot] = load->scale * model->modulus * state->stress[k][i];
    }
    if (d == 2)
        leave_plane(model, phase, swelling, strain, stress);
    for (int k = 0; k < 6 && load->field[MORPH_ELASTIC_STRAIN]; k++)
        load->field[MORPH_ELASTIC_STRAIN][6 * voxel + k] += (float)strain[k];
    for (int k = 0; k < 6 && load->field[MORPH_ELASTIC_STRESS]; k++)
        load->field[MORPH_ELASTIC_STRESS][6 * voxel + k] += (float)stress[k];
}

static void add_row(const part *load, int64_t row) {
    const elastic_model *model = load->model;
    const elastic_grid *grid = &load->solver->grid;
    const int64_t start = elastic_row_start(grid, row);
    elastic_state state;
    for (int64_t x = 0; x < grid->size[0]; x++) {
        const int i = (int)(x % ELASTIC_CHUNK);
        const int64_t voxel = row * grid->size[0] + x;
        if (i == 0)
            morph_elastic_state(grid, &load->task.load, load->solver->solution, start + x, &state);
        if (model->options.material[model->phase[start + x]].young == 0)
            continue;
        if (load->field[MORPH_ELASTIC_DISPLACEMENT])
            add_displacement(load, x, row, load->field[MORPH_ELASTIC_DISPLACEMENT] + 3 * voxel);
        add_tensors(load, &state, i, start + x, voxel);
    }
}

/* False if nothing with this symmetry acts. */
static bool choose_part(part *load, const double strain[6], unsigned odd_axes) {
    const elastic_model *model = load->model;
    const int phases = odd_axes ? 0 : model->labels->phases.count;
    load->task = (elastic_case){.load.phase = model->phase, .odd_axes = odd_axes, .name = "fields"};
    load->scale = 0;
    for (int k = 0; k < model->components; k++)
        if (morph_elastic_symmetry(model, k) == odd_axes)
            load->scale = fmax(load->scale, fabs(strain[k]));
    for (int phase = 0; phase < phases; phase++)
        load->scale = fmax(load->scale, fabs(swelling_of(model, phase)));
    if (load->scale == 0)
        return false;
    for (int k = 0; k < model->components; k++)
        if (morph_elastic_symmetry(model, k) == odd_axes)
            load->task.load.strain[k] = strain[k] / load->scale;
    for (int phase = 0; phase < phases; phase++)
        load->task.load.swelling[phase] = swelling_of(model, phase) / load->scale;
    return true;
}

/* The error allowed in the energy of a load of size 1. A field's error is the square root of it.
 * The softest direction or phase sets the scale, as far as double precision can follow. */
static double allowed_error(const elastic_model *model, const elastic_response *response) {
    double softest = 1;
    for (int k = 0; k < model->components; k++)
        if (response->compliance[k][k] > 0)
            softest = fmin(softest, 1 / response->compliance[k][k]);
    softest = fmax(fmin(softest, morph_elastic_softest(model)), 1e-6 * softest);
    return pow(fmax(model->options.tolerance, 1e-5), 2) * softest;
}

static morph_error *create_field(const elastic_model *model, int kind, morph_volume *field) {
    morph_header header =
        morph_header_derive(&model->labels->volume.header, MORPH_F32, kinds[kind].components);
    const bool in_voxels = kind == MORPH_ELASTIC_DISPLACEMENT && header.voxel_size[0] == 0;
    morph_error *error = morph_header_set_note(&header, "quantity", kinds[kind].quantity);
    if (!error)
        error = morph_header_set_note(&header, "unit", in_voxels ? "voxel" : kinds[kind].unit);
    return error ? error : morph_volume_create(&header, field);
}

morph_error *morph_elastic_fields(elastic_solver *solver, const elastic_response *response,
                                  morph_elastic_result *result) {
    const elastic_model *model = solver->model;
    if (morph_elastic_fields_bytes(model) == 0)
        return NULL;
    const double edge = model->labels->volume.header.voxel_size[0];
    part load = {.model = model, .solver = solver, .voxel_size = edge > 0 ? edge : 1};
    for (int kind = 0; kind < MORPH_ELASTIC_FIELDS; kind++) {
        morph_error *error = model->options.wants_field[kind]
                                 ? create_field(model, kind, &result->field[kind])
                                 : NULL;
        if (error)
            return error;
        load.field[kind] = result->field[kind].data;
    }

    double strain[6];
    find_mean_strain(model, response, strain);
    for (unsigned odd_axes = 0; odd_axes < 8 && !elastic_gives_way(solver); odd_axes++) {
        if (!choose_part(&load, strain, odd_axes))
            continue;
        load.task.allowed = allowed_error(model, response);
        morph_error *error = morph_elastic_equilibrate(solver, &load.task);
        if (error)
            return error;
        find_drift(&load);
#pragma omp parallel for
        for (int64_t row = 0; row < elastic_rows(&model->grid); row++)
            add_row(&load, row);
    }
    return NULL;
}
