/* Iterated conditional modes (Besag 1986) for a scan that is the phases' levels, blurred by a
 * Gaussian G, plus noise. A voxel on a front takes the phase that most lowers
 *
 *     |scan - G levels|^2 / (2 variance) + tension * (area of the fronts).
 *
 * Changing its level by d changes the first sum by d^2 (G G)(0) - 2 d pull, with the pull
 * G (scan - G levels). Voxels are visited in order, so threads do not matter. */
#include "libmorph/image/grow_private.h"

#include "libmorph/core/simd.h"
#include "libmorph/image/filter.h"
#include "libmorph/image/slices_internal.h"

#include <math.h>
#include <string.h>

enum { SWEEPS = 4, MOST_REACH = 10, TRIAL_VOXELS = 1 << 19, PHASES = MORPH_MAX_THRESHOLDS + 1 };

static const double LEAST_BLUR = 0.25, MOST_BLUR = 3;
/* Below this contrast, in deviations of the noise, single voxels say too little to move a front. */
static const double FAINTEST = 3;

/* Over the voxels that take part. */
typedef struct {
    const morph_growth *growth;
    double count, squares;
} misfit;

typedef struct {
    int reach[3];
    float kernel[2 * MOST_REACH + 1], own; /* of G G along an axis, and its centre in all */
    float per_variance, tension;
    /* Over the voxels of one phase that were seen to touch another: by how much they did. */
    double exposure[PHASES][PHASES], exposed[PHASES][PHASES];
    float bulge[PHASES][PHASES];
} settling;

static int64_t row_of(const misfit *fit, int64_t y, int64_t z) {
    return (z * fit->growth->size[1] + y) * fit->growth->size[0];
}

static morph_error *paint_levels(morph_slices *slices, int64_t z, void *slice) {
    const misfit *fit = *(misfit **)slices->state;
    const int64_t *size = slices->header.size;
    for (int64_t y = 0; y < size[1]; y++) {
        const uint8_t *phase = fit->growth->phase + row_of(fit, y, z);
        for (int64_t x = 0; x < size[0]; x++)
            ((float *)slice)[y * size[0] + x] = fit->growth->level[phase[x] & MORPH_GROW_PHASE];
    }
    return NULL;
}

/* A wild voxel counts for no more than the whole contrast. */
static morph_error *subtract_model(morph_slices *slices, int64_t z, void *slice) {
    misfit *fit = *(misfit **)slices->state;
    const morph_growth *growth = fit->growth;
    const int64_t *size = slices->header.size;
    const float most = 2 * (growth->level[growth->phases - 1] - growth->level[0]);
    const void *model;
    morph_error *error = morph_slices_get(slices->source, z, &model);
    for (int64_t y = 0; y < size[1] && !error; y++) {
        const float *scan = (const float *)growth->scan.data + row_of(fit, y, z);
        const uint8_t *phase = growth->phase + row_of(fit, y, z);
        double squares = 0;
        int64_t count = 0;
        for (int64_t x = 0, i = y * size[0]; x < size[0]; x++, i++) {
            const float off = phase[x] & MORPH_GROW_GHOST ? 0 : scan[x] - ((const float *)model)[i];
            const float left = ((float *)slice)[i] = off > most ? most : off < -most ? -most : off;
            squares += (double)left * left;
            count += !(phase[x] & MORPH_GROW_GHOST);
        }
        fit->squares += squares;
        fit->count += (double)count;
    }
    return error;
}

/* Sums the misfit, and stores the pull if asked. */
static morph_error *compare(misfit *fit, double blur, float *pull) {
    const int64_t *size = fit->growth->size;
    const morph_header header = morph_header_make(size[0], size[1], size[2], MORPH_F32);
    const double sigma[] = {blur, blur, blur};
    // NOLINTNEXTLINE(bugprone-sizeof-expression)
    morph_operation operation = {&header, paint_levels, &fit, sizeof fit, {0}};
    morph_slices *slices = NULL;
    morph_error *error = morph_slices_push(&slices, operation);
    if (!error)
        error = morph_slices_gaussian(&slices, sigma);
    operation.make = subtract_model;
    if (!error)
        error = morph_slices_push(&slices, operation);
    if (!error && pull)
        error = morph_slices_gaussian(&slices, sigma);
    fit->count = fit->squares = 0;
    for (int64_t z = 0; z < header.size[2] && !error; z++) {
        const void *slice;
        error = morph_slices_get(slices, z, &slice);
        if (!error && pull)
            memcpy(pull + row_of(fit, 0, z), slice, (size_t)morph_header_slice_bytes(&header));
    }
    morph_slices_close(slices);
    return error;
}

/* A small box round the middle one of the fronts that cross the rows. */
static morph_box trial_box(const morph_growth *growth) {
    const int64_t *size = growth->size;
    const int64_t side = (int64_t)(size[2] > 1 ? cbrt(TRIAL_VOXELS) : sqrt(TRIAL_VOXELS));
    morph_box box;
    double sum[3] = {0}, count = 0;
    for (int64_t row = 0; row < size[1] * size[2]; row += size[1] * size[2] / 4096 | 1) {
        const uint8_t *phase = growth->phase + row * size[0];
        const int64_t y = row % size[1], z = row / size[1];
        for (int64_t x = 1; x < size[0]; x++)
            if (phase[x] != phase[x - 1] && !((phase[x] | phase[x - 1]) & MORPH_GROW_GHOST)) {
                sum[0] += (double)x;
                sum[1] += (double)y;
                sum[2] += (double)z;
                count++;
            }
    }
    for (int axis = 0; axis < 3; axis++) {
        const double start = sum[axis] / fmax(count, 1) - (double)side / 2;
        box.from[axis] = (int64_t)fmax(fmin(start, (double)(size[axis] - side)), 0);
        box.to[axis] = box.from[axis] + side < size[axis] ? box.from[axis] + side : size[axis];
    }
    return box;
}

/* The blur that fits best, by golden sections. */
static morph_error *find_blur(const morph_growth *growth, double *blur) {
    const double golden = (sqrt(5) - 1) / 2;
    misfit fit = {.growth = growth};
    double from = LEAST_BLUR, to = MOST_BLUR;
    *blur = from + (1 - golden) * (to - from);
    morph_error *error = compare(&fit, *blur, NULL);
    for (double least = fit.squares; to - from > 0.1 && !error;) {
        const double other = from + to - *blur;
        error = compare(&fit, other, NULL);
        const double worse = fit.squares < least ? *blur : other;
        *blur = fit.squares < least ? other : *blur;
        least = fmin(least, fit.squares);
        *(worse < *blur ? &from : &to) = worse;
    }
    return error;
}

static settling make_settling(const morph_growth *growth, double blur) {
    const bool deep = growth->size[2] > 1;
    /* A sharper scan shows finer features, but each of its voxels also pulls harder. */
    settling made = {.tension = (float)((deep ? 0.33 : 1.5) / pow(fmax(blur, 0.6), 1.5)), .own = 1};
    double gauss[4 * MOST_REACH + 1], total = 0;
    for (int k = 0; k <= 4 * MOST_REACH; k++)
        total += gauss[k] = exp(-0.5 * pow((k - 2 * MOST_REACH) / blur, 2));
    for (int k = -MOST_REACH; k <= MOST_REACH; k++)
        for (int j = MOST_REACH; j <= 3 * MOST_REACH; j++)
            made.kernel[MOST_REACH + k] += (float)(gauss[j] * gauss[j + k] / (total * total));
    for (int axis = 0; axis < 3; axis++) {
        made.reach[axis] = growth->size[axis] > 1 ? (int)fmin(3.5 * blur + 0.7, MOST_REACH) : 0;
        made.own *= made.reach[axis] ? made.kernel[MOST_REACH] : 1;
    }
    return made;
}

/* Moves each level by the mean pull on its phase, as far as they stay in order. Noise that is
 * correlated, and texture, show in the pull more than in the misfit. */
static void update_model(morph_growth *growth, const misfit *fit, settling *how, float *shift) {
    double sum[PHASES] = {0}, count[PHASES] = {0}, squares = 0, all = 0;
    for (int64_t i = 0; i < growth->voxels; i += growth->voxels / (1 << 21) | 1)
        if (!(growth->phase[i] & MORPH_GROW_GHOST)) {
            sum[growth->phase[i]] += growth->work[i];
            count[growth->phase[i]]++;
            squares += (double)growth->work[i] * growth->work[i];
            all++;
        }
    const double contrast = growth->level[growth->phases - 1] - growth->level[0];
    double gap = INFINITY;
    for (int k = 1; k < growth->phases; k++)
        gap = fmin(gap, growth->level[k] - growth->level[k - 1]);
    for (int k = 0; k < growth->phases; k++)
        shift[k] = (float)fmin(fmax(sum[k] / fmax(count[k], 1), -gap / 8), gap / 8);
    const double variance =
        fmax(fit->squares / fmax(fit->count, 1), 0.5 * squares / fmax(all, 1) / how->own);
    how->per_variance = (float)(contrast * contrast / fmax(variance, pow(0.005 * contrast, 2)));
}

/* How a change at `at` along an axis moves the pull at `there`, with its mirror images. */
static inline float influence(const morph_growth *growth, const settling *how, int axis, int64_t at,
                              int64_t there) {
    const int64_t size = growth->size[axis], before = at + there + 1, after = 2 * size - before;
    const float *kernel = how->kernel + MOST_REACH;
    if (size == 1)
        return 1;
    return kernel[there - at] + (before <= MOST_REACH ? kernel[before] : 0) +
           (after <= MOST_REACH ? kernel[after] : 0);
}

MORPH_VECTORIZED static void spread_change(const morph_growth *growth, const settling *how,
                                           const int64_t at[3], float change) {
    const int64_t *size = growth->size;
    int64_t from[3], count[3];
    float share[3][2 * MOST_REACH + 1];
    for (int axis = 0; axis < 3; axis++) {
        const int64_t to = at[axis] + how->reach[axis] + 1;
        from[axis] = at[axis] > how->reach[axis] ? at[axis] - how->reach[axis] : 0;
        count[axis] = (to < size[axis] ? to : size[axis]) - from[axis];
        for (int64_t k = 0; k < count[axis]; k++)
            share[axis][k] = influence(growth, how, axis, at[axis], from[axis] + k);
    }
    for (int64_t k = 0; k < count[2]; k++)
        for (int64_t j = 0; j < count[1]; j++) {
            float *restrict pull =
                growth->work + ((from[2] + k) * size[1] + from[1] + j) * size[0] + from[0];
            const float part = change * share[2][k] * share[1][j];
            for (int64_t i = 0; i < count[0]; i++)
                pull[i] -= part * share[0][i];
        }
}

/* `rows` are the nine round the voxel's own, or NULL beyond the box. `self` is its influence on
 * itself. */
static int best_phase(const morph_growth *growth, settling *how, const uint8_t *const rows[9],
                      int64_t x, float pull, float self) {
    static const float nearness[] = {0, 1, 1 / 2.0F, 1 / 3.0F};
    const float per_contrast = 1 / (growth->level[growth->phases - 1] - growth->level[0]);
    const int own = rows[4][x];
    float touching[PHASES] = {0}, most = 0;
    for (int k = 0; k < 9; k++) {
        const int steps = (k / 3 != 1) + (k % 3 != 1);
        if (!rows[k])
            continue;
        touching[rows[k][x] & MORPH_GROW_PHASE] += nearness[steps];
        if (x > 0)
            touching[rows[k][x - 1] & MORPH_GROW_PHASE] += nearness[steps + 1];
        if (x + 1 < growth->size[0])
            touching[rows[k][x + 1] & MORPH_GROW_PHASE] += nearness[steps + 1];
    }
    int best = own;
    for (int k = 0; k < growth->phases; k++) {
        const float change = (growth->level[k] - growth->level[own]) * per_contrast;
        const float gain = change * (pull * per_contrast - change * self / 2) * how->per_variance +
                           how->tension * (touching[k] - touching[own] - how->bulge[own][k]);
        if (touching[k] >= 1) {
            how->exposure[own][k] += touching[k] - touching[own];
            how->exposed[own][k]++;
        }
        best = gain > most ? k : best;
        most = gain > most ? gain : most;
    }
    return best;
}

static void sweep_row(const morph_growth *growth, settling *how, int64_t y, int64_t z) {
    const int64_t *size = growth->size, start = (z * size[1] + y) * size[0];
    uint8_t *phase = growth->phase + start;
    const uint8_t *rows[9], *facing[4];
    const float across = influence(growth, how, 1, y, y) * influence(growth, how, 2, z, z);
    for (int k = 0; k < 9; k++) {
        const int64_t j = y + k % 3 - 1, page = z + k / 3 - 1;
        const bool within = j >= 0 && j < size[1] && page >= 0 && page < size[2];
        rows[k] = within ? growth->phase + (page * size[1] + j) * size[0] : NULL;
        if (k % 2)
            facing[k / 2] = within ? rows[k] : phase;
    }
    for (int64_t x = 0; x < size[0]; x++) {
        const int own = phase[x];
        const int unlike = (own ^ phase[x - (x > 0)]) | (own ^ phase[x + (x + 1 < size[0])]) |
                           (own ^ facing[0][x]) | (own ^ facing[1][x]) | (own ^ facing[2][x]) |
                           (own ^ facing[3][x]);
        if (!(unlike & MORPH_GROW_PHASE) || own & MORPH_GROW_GHOST)
            continue;
        phase[x] = (uint8_t)best_phase(growth, how, rows, x, growth->work[start + x],
                                       across * influence(growth, how, 0, x, x));
        if (phase[x] != own)
            spread_change(growth, how, (int64_t[]){x, y, z},
                          growth->level[phase[x]] - growth->level[own]);
    }
}

/* Tension alone would shrink whichever phase bulges. So only the curvature beyond the mean of all
 * fronts between two phases counts. */
static void find_bulges(settling *how, int phases) {
    for (int a = 0; a < phases; a++)
        for (int b = 0; b < phases; b++)
            if (how->exposed[a][b] > 100 && how->exposed[b][a] > 100)
                how->bulge[a][b] = (float)(how->exposure[a][b] / how->exposed[a][b] -
                                           how->exposure[b][a] / how->exposed[b][a]) /
                                   2;
}

static morph_error *settle(morph_growth *growth, double blur, int sweeps) {
    const int64_t *size = growth->size;
    misfit fit = {.growth = growth};
    settling how = make_settling(growth, blur);
    for (int sweep = 1; sweep <= sweeps; sweep++) {
        float shift[PHASES] = {0};
        morph_error *error = compare(&fit, blur, growth->work);
        if (error)
            return error;
        update_model(growth, &fit, &how, shift);
        if (pow(growth->level[growth->phases - 1] - growth->level[0], 2) * fit.count <
            FAINTEST * FAINTEST * fit.squares)
            break;
        for (int64_t row = 0; row < size[1] * size[2]; row++) {
            sweep_row(growth, &how, row % size[1], row / size[1]);
            if (row % 16 == 0)
                find_bulges(&how, growth->phases);
        }
        for (int k = 0; k < growth->phases; k++)
            growth->level[k] += shift[k];
        morph_progress_report(growth->progress, "fronts", (double)sweep / sweeps, NAN);
    }
    return NULL;
}

/* The blur that suits these phases within the box, and the misfit left once they have settled. */
static morph_error *try_start(const morph_growth *growth, const morph_box *box,
                              const uint8_t *start, double *blur, double *squares) {
    morph_growth part = {.phases = growth->phases, .work = growth->work};
    const morph_volume phases = {
        .header = morph_header_make(growth->size[0], growth->size[1], growth->size[2], MORPH_U8),
        .data = (void *)start};
    morph_volume cut = {0};
    morph_error *error = morph_volume_crop(&growth->scan, box, &part.scan);
    if (!error)
        error = morph_volume_crop(&phases, box, &cut);
    memcpy(part.level, growth->level, sizeof part.level);
    memcpy(part.size, cut.header.size, sizeof part.size);
    part.voxels = morph_header_voxels(&cut.header);
    part.phase = cut.data;
    misfit fit = {.growth = &part};
    if (!error)
        error = find_blur(&part, blur);
    if (!error && growth->phases > 2)
        error = settle(&part, *blur, SWEEPS);
    if (!error)
        error = compare(&fit, *blur, NULL);
    *squares = fit.squares;
    morph_volume_release(&cut);
    morph_volume_release(&part.scan);
    return error;
}

morph_error *morph_grow_settle(morph_growth *growth) {
    const morph_box box = trial_box(growth);
    double blur = 1, squares = 0, coated_blur = 1, coated_squares = INFINITY;
    morph_error *error = try_start(growth, &box, growth->phase, &blur, &squares);
    if (!error && growth->phases > 2)
        error = try_start(growth, &box, growth->coated, &coated_blur, &coated_squares);
    if (error)
        return error;
    if (coated_squares < 0.85 * squares) {
        growth->phase = growth->coated;
        blur = coated_blur;
    }
    return settle(growth, blur, SWEEPS);
}
