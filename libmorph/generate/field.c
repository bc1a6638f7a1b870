/* Spectral synthesis. Every covariance is written as a sum of Gaussians, whose spectra on the grid
 * are known exactly and factor by axis. The spectrum is thus never negative and holds the aliased
 * short waves, which carry several per cent of a rough field's variance. */
#include "libmorph/generate/field.h"

#include "libmorph/generate/random_private.h"
#include "libmorph/morphology/fourier_internal.h"

#include <math.h>
#include <string.h>

const char *const morph_covariance_names[] = {"gaussian", "exponential", "matern", NULL};

enum { MAX_TERMS = 96 };

/* The covariance is the sum of weight * exp(-(r / scale)^2). */
typedef struct {
    int count;
    double weight[MAX_TERMS], scale[MAX_TERMS];
    double *spectrum[3]; /* of each term along each axis: [wave * count + term] */
} mixture;

/* Matern's covariance is the mean of exp(-nu r^2 / (2 s)) over s ~ Gamma(nu), here by the trapezium
 * rule in ln s. What lies below the last node is white noise. */
static mixture matern_mixture(double nu) {
    const double step = fmin(0.5, 0.6 / sqrt(nu)), top = log(nu + 6 * sqrt(nu) + 14);
    mixture terms = {0};
    double rest = 1;
    for (; terms.count < MAX_TERMS - 1 && rest > 1e-7; terms.count++) {
        const double log_s = top - step * terms.count;
        terms.weight[terms.count] = step * exp(nu * log_s - exp(log_s)) / tgamma(nu);
        terms.scale[terms.count] = sqrt(2 * exp(log_s) / nu);
        rest -= terms.weight[terms.count];
    }
    terms.weight[terms.count++] = rest > 1e-7 ? rest : 0;
    return terms;
}

static mixture mixture_of(const morph_field_options *options) {
    if (options->covariance == MORPH_COVARIANCE_GAUSSIAN)
        return (mixture){.count = 1, .weight = {1}, .scale = {1}};
    return matern_mixture(options->covariance == MORPH_COVARIANCE_MATERN ? options->smoothness
                                                                         : 0.5);
}

/* The transform of exp(-(n / length)^2) over the integers n, up to a factor: the sum itself or its
 * Poisson dual, whichever converges at once. */
static double gaussian_spectrum(double frequency, double length) {
    if (length < 0.1)
        return 1;
    double sum = 0;
    for (int n = -3; n <= 3; n++)
        sum += length < 0.6 ? exp(-pow(n / length, 2)) * cos(2 * M_PI * frequency * n)
                            : exp(-pow(M_PI * length * (frequency + n), 2));
    return sum;
}

/* Each term's spectrum sums to 1 along the axis. */
static void tabulate(mixture *terms, int axis, int64_t size, double length) {
    for (int term = 0; term < terms->count; term++) {
        double *spectrum = terms->spectrum[axis] + term, total = 0;
        for (int64_t i = 0; i < size; i++) {
            const double frequency = (double)morph_fourier_wave(i, size) / (double)size;
            spectrum[i * terms->count] = gaussian_spectrum(frequency, length * terms->scale[term]);
            total += spectrum[i * terms->count];
        }
        for (int64_t i = 0; i < size; i++)
            spectrum[i * terms->count] /= total;
    }
}

/* A mode is drawn by its wave numbers, with its phase counted from the corner of the box, so that
 * it is the same wave on any grid. */
static void draw_row(const morph_fourier *grid, const mixture *terms, int64_t seed, int64_t row) {
    const int64_t *size = grid->size, y = row % size[1], z = row / size[1];
    const int64_t ky = morph_fourier_wave(y, size[1]), kz = morph_fourier_wave(z, size[2]);
    const double half_voxel = 0.5 * ((double)ky / (double)size[1] + (double)kz / (double)size[2]);
    const int count = terms->count;
    double across[MAX_TERMS];
    for (int term = 0; term < count; term++)
        across[term] = terms->weight[term] * terms->spectrum[1][y * count + term] *
                       terms->spectrum[2][z * count + term];
    float *mode = morph_fourier_row(grid, row);
    for (int64_t kx = 0; kx < grid->modes; kx++) {
        double variance = 0;
        for (int term = 0; term < count; term++)
            variance += across[term] * terms->spectrum[0][kx * count + term];
        if (variance < 1e-22)
            break;
        /* These modes have no conjugate partner, and only their real part is kept. */
        if (kx == 0 || 2 * kx == size[0])
            variance *= 2;
        const morph_draw draw = morph_random_draw(seed, MORPH_DRAW_MODE, kx, ky, kz);
        const float amplitude = sqrtf((float)-variance * logf((float)draw.uniform[0]));
        const double turns = draw.uniform[1] + half_voxel + 0.5 * (double)kx / (double)size[0];
        mode[2 * kx] = amplitude * cosf((float)(2 * M_PI * turns));
        mode[2 * kx + 1] = amplitude * sinf((float)(2 * M_PI * turns));
    }
}

static morph_error *check_options(const morph_field_options *options) {
    for (int axis = 0; axis < 3; axis++)
        if (options->size[axis] > 1 && !(options->length[axis] > 0 && options->length[axis] < 1e9))
            return morph_fail(MORPH_BAD_USAGE,
                              "the correlation length along %s is %g voxels; give one above 0 and "
                              "well below the size",
                              morph_axis_names[axis], options->length[axis]);
    const double nu = options->smoothness;
    if (options->covariance == MORPH_COVARIANCE_MATERN &&
        !(nu >= MORPH_LEAST_SMOOTHNESS && nu <= MORPH_MOST_SMOOTHNESS))
        return morph_fail(MORPH_BAD_USAGE, "the smoothness is %g; give one from %g to %g", nu,
                          MORPH_LEAST_SMOOTHNESS, MORPH_MOST_SMOOTHNESS);
    return NULL;
}

/* Leaves the field at the start of the grid's memory, without the padding of its rows. */
static void synthesize(const morph_field_options *options, mixture *terms,
                       const morph_fourier *grid) {
    const int64_t *size = options->size, rows = size[1] * size[2];
    for (int axis = 0; axis < 3; axis++)
        tabulate(terms, axis, size[axis], options->length[axis]);
#pragma omp parallel for schedule(dynamic, 64) if (rows * size[0] > 1 << 18)
    for (int64_t row = 0; row < rows; row++)
        draw_row(grid, terms, options->seed, row);
    morph_fourier_backward(grid);
    for (int64_t row = 1; row < rows; row++)
        memmove(grid->data + row * size[0], morph_fourier_row(grid, row),
                (size_t)size[0] * sizeof(float));
}

morph_error *morph_field_generate(const morph_field_options *options, morph_volume *field) {
    const int64_t *size = options->size;
    *field = (morph_volume){.header = morph_header_make(size[0], size[1], size[2], MORPH_F32)};
    morph_fourier grid;
    morph_error *error = morph_header_check(&field->header);
    if (!error)
        error = check_options(options);
    if (!error)
        error = morph_fourier_create(size, &field->pool, &grid);
    morph_pool pool = {0};
    mixture terms = {0};
    if (!error) {
        terms = mixture_of(options);
        for (int axis = 0; axis < 3; axis++)
            terms.spectrum[axis] = MORPH_NEW(&pool, double, size[axis] * terms.count);
        error = morph_pool_check(&pool);
    }
    if (!error) {
        synthesize(options, &terms, &grid);
        field->data = grid.data;
    } else {
        morph_volume_release(field);
    }
    morph_pool_release(&pool);
    return error;
}

morph_error *morph_field_labels(const morph_field_options *options, double porosity,
                                morph_labels *labels) {
    *labels = (morph_labels){0};
    morph_volume field;
    morph_error *error = morph_field_generate(options, &field);
    if (!error)
        error = morph_field_excursion(&field, porosity, MORPH_PORE_BELOW, labels);
    morph_volume_release(&field);
    return error;
}

void morph_field_warn(const morph_field_options *options, morph_result *remarks) {
    for (int axis = 0; axis < 3; axis++)
        if (options->size[axis] > 1 && options->length[axis] > (double)options->size[axis] / 3)
            morph_result_warn(
                remarks,
                "the length along %s is over a third of the size, so the field is correlated "
                "with its own periodic copies",
                morph_axis_names[axis]);
}
