#include "solvers/elasticity/element_private.h"

#include <math.h>
#include <string.h>

static const elastic_kernels *kernels(const elastic_grid *grid) {
    return grid->wide ? &morph_elastic_double : &morph_elastic_single;
}

double morph_elastic_apply(const elastic_grid *grid, const void *u, double foundation,
                           void *force) {
    return kernels(grid)->sweep(
        &(elastic_sweep){ELASTIC_APPLY, grid, .u = u, .foundation = foundation, .out = force});
}

void morph_elastic_residual(const elastic_grid *grid, const void *u, const void *force,
                            void *residual) {
    kernels(grid)->sweep(
        &(elastic_sweep){ELASTIC_RESIDUAL, grid, .u = u, .force = force, .out = residual});
}

double morph_elastic_relax(const elastic_grid *grid, const void *u, const void *force,
                           double weight, void *relaxed) {
    return kernels(grid)->sweep(&(elastic_sweep){ELASTIC_RELAX, grid, .u = u, .force = force,
                                                 .weight = weight, .out = relaxed});
}

void morph_elastic_yield(const elastic_grid *grid, double weight, const void *force,
                         void *displacement) {
    kernels(grid)->yield(grid, weight, force, displacement);
}

void morph_elastic_imbalance(const elastic_grid *grid, const elastic_load *load, const void *u,
                             void *residual) {
    kernels(grid)->sweep(&(elastic_sweep){ELASTIC_IMBALANCE, grid, load, .u = u, .out = residual});
}

void morph_elastic_state(const elastic_grid *grid, const elastic_load *load, const void *u,
                         int64_t first, elastic_state *state) {
    kernels(grid)->state(grid, load, u, first, state);
}

void morph_elastic_total_stress(const elastic_grid *grid, const elastic_load *load, const void *u,
                                double stress[6]) {
    double parts[ELASTIC_PARTS][6] = {0};
    const int64_t rows = elastic_rows(grid);
#pragma omp parallel for if (grid->length > ELASTIC_THREADED)
    for (int part = 0; part < ELASTIC_PARTS; part++) {
        double sum[6] = {0};
        for (int64_t row = rows * part / ELASTIC_PARTS; row < rows * (part + 1) / ELASTIC_PARTS;
             row++)
            kernels(grid)->add_row_stress(grid, load, u, row, sum);
        memcpy(parts[part], sum, sizeof sum);
    }
    for (int k = 0; k < 6; k++) {
        stress[k] = 0;
        for (int part = 0; part < ELASTIC_PARTS; part++)
            stress[k] += parts[part][k];
    }
}

static double row_energy(const elastic_grid *grid, const elastic_load *load, const void *u,
                         int64_t row, float limit) {
    const int64_t start = elastic_row_start(grid, row);
    elastic_state state;
    double sum = 0;
    for (int64_t x = 0; x < grid->size[0]; x++) {
        const float mu = grid->mu[start + x];
        if (x % ELASTIC_CHUNK == 0)
            morph_elastic_state(grid, load, u, start + x, &state);
        for (int k = 0; mu > 0 && mu <= limit && k < elastic_components(grid->dimensions); k++)
            sum +=
                pow(state.stress[k][x % ELASTIC_CHUNK], 2) / (k < grid->dimensions ? 2 * mu : mu);
    }
    return sum;
}

double morph_elastic_soft_energy(const elastic_grid *grid, const elastic_load *load, const void *u,
                                 float limit) {
    double parts[ELASTIC_PARTS] = {0}, sum = 0;
    const int64_t rows = elastic_rows(grid);
#pragma omp parallel for if (grid->length > ELASTIC_THREADED)
    for (int part = 0; part < ELASTIC_PARTS; part++)
        for (int64_t row = rows * part / ELASTIC_PARTS; row < rows * (part + 1) / ELASTIC_PARTS;
             row++)
            parts[part] += row_energy(grid, load, u, row, limit);
    for (int part = 0; part < ELASTIC_PARTS; part++)
        sum += parts[part];
    return sum;
}
