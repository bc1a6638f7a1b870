/* The multigrid beside the other candidate, the inverse of a uniform solid by FFT, in the same
 * conjugate gradients. The load is a shear, which bends the walls. */
#include "libmorph/core/tensor.h"
#include "libmorph/generate/shapes.h"
#include "solvers/elasticity/element_private.h"
#include "solvers/elasticity/multigrid_private.h"

#include <complex.h>
#include <fftw3.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_STEPS = 2000 };

static morph_pool pool;
static elastic_grid box;
static morph_space space;
static float *solution, *residual, *spare;
static elastic_level *levels;
static int64_t waves;
static float complex *spectrum; /* [component][wave] */
static float (*green)[3][3];
static fftwf_plan forward, backward;

static void check(morph_error *error) {
    if (error) {
        fprintf(stderr, "%s\n", morph_error_message(error));
        exit(1);
    }
}

/* NULL is all solid. */
static void set_solid(const uint8_t *solid) {
    const elastic_grid *grid = &box;
    for (int64_t i = 0; i < elastic_rows(grid) * grid->size[0]; i++) {
        const int64_t element = elastic_row_start(grid, i / grid->size[0]) + i % grid->size[0];
        grid->mu[element] = !solid || solid[i];
        grid->lambda[element] = 1.5F * grid->mu[element];
    }
    morph_elastic_finish_grid(grid);
}

static void plan_transforms(void) {
    const elastic_grid *grid = &box;
    const int d = grid->dimensions, skip = 3 - d;
    const int size[3] = {grid->size[2], grid->size[1], grid->size[0]};
    const int extent[3] = {grid->extent[2], grid->extent[1], grid->extent[0]};
    float *real = spare + elastic_index(grid, 0, 0, 0);
    waves = elastic_rows(grid) * (size[2] / 2 + 1);
    spectrum = MORPH_NEW(&pool, float complex, 3 * waves);
    green = morph_pool_allocate(&pool, waves, sizeof *green);
    check(morph_pool_check(&pool));
    forward = fftwf_plan_many_dft_r2c(d, size + skip, d, real, extent + skip, 1, grid->length,
                                      spectrum, NULL, 1, waves, FFTW_MEASURE);
    backward = fftwf_plan_many_dft_c2r(d, size + skip, d, spectrum, NULL, 1, waves, real,
                                       extent + skip, 1, grid->length, FFTW_MEASURE);
}

/* Transforms the uniform solid's response to a moved node, and inverts it wave by wave. */
static void find_green_operator(void) {
    const elastic_grid *grid = &box;
    const int64_t origin = elastic_index(grid, 0, 0, 0);
    morph_tensor *symbol = MORPH_NEW(&pool, morph_tensor, waves);
    check(morph_pool_check(&pool));
    set_solid(NULL);
    for (int j = 0; j < grid->dimensions; j++) {
        memset(solution, 0, elastic_unknowns(grid) * sizeof(float));
        solution[j * grid->length + origin] = 1;
        morph_elastic_close_displacement(grid, solution);
        morph_elastic_apply(grid, solution, 0, residual);
        fftwf_execute_dft_r2c(forward, residual + origin, spectrum);
        for (int64_t i = 0; i < grid->dimensions * waves; i++)
            symbol[i % waves].entry[i / waves][j] = crealf(spectrum[i]);
    }
    for (int64_t wave = 1; wave < waves; wave++) {
        morph_tensor inverse = {0};
        symbol[wave].dimensions = grid->dimensions;
        morph_tensor_invert(&symbol[wave], &inverse);
        for (int i = 0; i < 9; i++)
            green[wave][i / 3][i % 3] = inverse.entry[i / 3][i % 3] / waves;
    }
}

static double apply(void *context, void *u, double keep, void *force) {
    (void)context, (void)keep;
    morph_elastic_apply(&box, u, 0, force);
    return morph_vector_dot(&space, u, force);
}

static double by_multigrid(void *context, const void *force, void *correction) {
    (void)context;
    morph_elastic_cycle(levels, 0, force, correction);
    return morph_vector_dot(&space, force, correction);
}

static double by_fft(void *context, const void *force, void *correction) {
    (void)context;
    const int64_t origin = elastic_index(&box, 0, 0, 0);
    fftwf_execute_dft_r2c(forward, (float *)force + origin, spectrum);
    for (int64_t wave = 0; wave < waves; wave++) {
        float complex *at = spectrum + wave;
        const float complex x = at[0], y = at[waves], z = at[2 * waves];
        for (int i = 0; i < 3; i++)
            at[i * waves] = green[wave][i][0] * x + green[wave][i][1] * y + green[wave][i][2] * z;
    }
    fftwf_execute_dft_c2r(backward, spectrum, (float *)correction + origin);
    morph_elastic_close_displacement(&box, correction);
    return morph_vector_dot(&space, force, correction);
}

/* Solves well past 1e-4, then prints what it took to get there. Returns the shear stiffness. */
static double race(double (*precondition)(void *, const void *, void *)) {
    static double energy[MAX_STEPS + 1], seconds[MAX_STEPS + 1];
    const int shear = elastic_components(box.dimensions) - 1;
    elastic_load load = {0};
    load.strain[shear] = 1;
    double stress[6];
    memset(solution, 0, elastic_unknowns(&box) * sizeof(float));
    morph_elastic_imbalance(&box, &load, solution, residual);
    morph_elastic_total_stress(&box, &load, solution, stress);
    energy[0] = stress[shear];
    const morph_system system = {
        &morph_conjugate_gradients, &space, NULL, apply, precondition, .varying = true};
    morph_krylov krylov = morph_krylov_create(&system, solution, residual, &pool);
    check(morph_pool_check(&pool));
    morph_krylov_start(&krylov);
    const double start = omp_get_wtime();
    int last = 0, enough = 0;
    do {
        morph_krylov_step(&krylov);
        energy[last + 1] = energy[last] - krylov.gain;
        seconds[++last] = omp_get_wtime() - start;
    } while (last < MAX_STEPS && energy[last - 1] - energy[last] > 1e-7 * energy[last]);
    while (energy[enough] > (1 + 1e-4) * energy[last])
        enough++;
    printf(" %10d %8.3f", enough, seconds[enough]);
    return energy[last];
}

static void compare(const char *name, morph_shape shape) {
    static morph_labels labels;
    check(morph_shape_labels(&shape, &labels));
    box = morph_elastic_grid(shape.size[2] > 1 ? 3 : 2, shape.size, true);
    morph_elastic_allocate_grid(&box, &pool);
    space = morph_elastic_space(&box, &pool);
    solution = morph_vector(&space, &pool);
    residual = morph_vector(&space, &pool);
    spare = morph_vector(&space, &pool);
    check(morph_pool_check(&pool));
    plan_transforms();
    find_green_operator();
    set_solid(morph_labels_voxels(&labels));
    levels = morph_elastic_levels(&box, false, spare, &pool);
    check(morph_pool_check(&pool));
    printf("    %-36s", name);
    const double stiffness = race(by_multigrid);
    const double ratio = race(by_fft) / stiffness;
    printf("\n");
    if (!(ratio > 0.999 && ratio < 1.001))
        check(morph_fail(MORPH_BAD_DATA, "the two disagree by a factor of %g", ratio));
    fftwf_destroy_plan(forward);
    fftwf_destroy_plan(backward);
    morph_pool_release(&pool);
    morph_labels_release(&labels);
}

int main(void) {
    omp_set_num_threads(1);
    printf("    %-36s %10s %8s %10s %8s\n", "", "multigrid", "seconds", "FFT", "seconds");
    compare("honeycomb, density 0.1, 112 x 192",
            (morph_shape){MORPH_SHAPE_HONEYCOMB, {112, 192, 1}, .porosity = 0.9});
    compare("honeycomb, density 0.1, 448 x 768",
            (morph_shape){MORPH_SHAPE_HONEYCOMB, {448, 768, 1}, .porosity = 0.9});
    compare("wood cells, density 0.2, 256 x 256",
            (morph_shape){MORPH_SHAPE_WOOD, {256, 256, 1}, .period = 32, .porosity = 0.8});
    compare("wood cells, density 0.2, 512 x 512",
            (morph_shape){MORPH_SHAPE_WOOD, {512, 512, 1}, .period = 64, .porosity = 0.8});
    compare("open foam, density 0.1, 48^3",
            (morph_shape){MORPH_SHAPE_BCC, {48, 48, 48}, .radius = 23.3, .invert = true});
    compare("random fibres, density 0.2, 48^3", (morph_shape){MORPH_SHAPE_FIBRES,
                                                              {48, 48, 48},
                                                              .radius = 2.5,
                                                              .porosity = 0.8,
                                                              .spread = {1.57, 1.57}});
    return 0;
}
