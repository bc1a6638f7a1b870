/* Under strong shading the phases overlap in grey, so no spot's phase is known at first. But two
 * nearby spots of nearly equal value are of one phase, whichever that is, and their difference is
 * the slope of the shading. That gives a rough model, under which the phases part; the levels of
 * two of them are then fitted directly. */
#include "libmorph/image/shading_private.h"

#include "libmorph/image/estimate_private.h"

#include <math.h>
#include <string.h>

enum { MOST_PAIRS = 12000, PAIR_ROUNDS = 5, PHASE_ROUNDS = 4, BINS = 256, FEWEST_SPOTS = 64 };
enum {
    ROUGH_LEVEL_DEGREE = 4,
    ROUGH_GAIN_DEGREE = 2,
    ROUGH_TERMS = 35 + 10,
    MOST_CELLS = 12 * 144
};

static const double LEAST_GAIN = 0.2, MOST_GAIN = 5;
/* Falls in entropy. The second is that of peaks becoming narrower by about a fifth. */
static const double SLIGHTLY = 0.04, CLEARLY = 0.2;

typedef struct {
    const morph_spots *spots;
    morph_shading_model *model;
    float *level, *gain, *target, *weight; /* by spot */
    int32_t (*pair)[2];
    int pairs;
} shading;

void morph_shading_at(const morph_shading_model *model, const float at[3], float *level,
                      float *gain) {
    *level =
        (float)fmin(fmax(morph_trend_at(&model->level, &model->basis, at), model->level_bounds[0]),
                    model->level_bounds[1]);
    *gain =
        (float)fmin(fmax(morph_trend_at(&model->gain, &model->basis, at), model->gain_bounds[0]),
                    model->gain_bounds[1]);
}

static void evaluate(const shading *fit, int64_t i) {
    morph_shading_at(fit->model, fit->spots->spot[i].at, &fit->level[i], &fit->gain[i]);
}

/* The spot's distance from the main phase, with the shading taken out. */
static double evened(const shading *fit, int64_t i) {
    return (fit->spots->spot[i].value - fit->level[i]) / fit->gain[i];
}

/* Each calm spot is paired with the last one in a neighbouring cell. */
static void choose_pairs(shading *fit) {
    const morph_spots *spots = fit->spots;
    const int side = spots->size[2] > 1 ? 12 : 20;
    int32_t last[MOST_CELLS] = {0};
    double total = 0;
    for (int64_t i = 0; i < spots->count; i++)
        total += spots->spot[i].weight;
    for (int64_t i = 1; i < spots->count && fit->pairs < MOST_PAIRS; i++) {
        const morph_spot *spot = &spots->spot[i];
        if (morph_scatter((uint64_t)(4 * i)) * fmax(total / MOST_PAIRS, 1) >= spot->weight)
            continue;
        int own = 0, other = 0;
        for (int axis = spots->size[2] > 1 ? 2 : 1; axis >= 0; axis--) {
            const int place = (int)((spot->at[axis] + 1) * 0.4999F * (float)side);
            const int step = (int)(3 * morph_scatter((uint64_t)(4 * i + 1 + axis))) - 1;
            own = own * side + place;
            other =
                other * side + (place + step < 0 || place + step == side ? place : place + step);
        }
        if (last[other])
            memcpy(fit->pair[fit->pairs++], (int32_t[]){(int32_t)i, last[other]},
                   sizeof *fit->pair);
        last[own] = (int32_t)i;
    }
}

static double mismatch(const shading *fit, int n) {
    return evened(fit, fit->pair[n][0]) - evened(fit, fit->pair[n][1]);
}

/* Pairs say nothing of the constant, which puts the main phase at 0. Returns the reach within
 * which a pair is of one phase. */
static double centre_pairs(const shading *fit) {
    float *scratch = fit->spots->scratch;
    for (int n = 0; n < fit->pairs; n++) {
        evaluate(fit, fit->pair[n][0]);
        evaluate(fit, fit->pair[n][1]);
        scratch[n] = (float)evened(fit, fit->pair[n][0]);
    }
    const double shift = morph_select_share(scratch, fit->pairs, 0.5);
    morph_shading_model *model = fit->model;
    for (int term = 0; term < model->gain.terms; term++)
        model->level.coefficient[term] += shift * model->gain.coefficient[term];
    for (int n = 0; n < fit->pairs; n++) {
        evaluate(fit, fit->pair[n][0]);
        evaluate(fit, fit->pair[n][1]);
        scratch[n] = (float)fabs(mismatch(fit, n));
    }
    return fmax(8 * morph_select_share(scratch, fit->pairs, 0.35), 0.1 * fit->spots->range);
}

static void fit_pairs(const shading *fit) {
    morph_shading_model *model = fit->model;
    const morph_spot *spot = fit->spots->spot;
    const double reach = centre_pairs(fit), range = fit->spots->range;
    const int levels = model->level.terms - 1, gains = model->gain.terms - 1;
    const int count = levels + gains;
    double matrix[ROUGH_TERMS * ROUGH_TERMS] = {0}, right[ROUGH_TERMS] = {0}, trace = 0;
    for (int n = 0; n < fit->pairs; n++) {
        const int32_t p = fit->pair[n][0], q = fit->pair[n][1];
        const double phase = (evened(fit, p) + evened(fit, q)) / (2 * range);
        double here[ROUGH_TERMS], there[ROUGH_TERMS], row[ROUGH_TERMS];
        morph_basis_at(&model->basis, levels + 1, spot[p].at, here);
        morph_basis_at(&model->basis, levels + 1, spot[q].at, there);
        for (int k = 0; k < count; k++)
            row[k] = k < levels ? here[k + 1] - there[k + 1] : phase * row[k - levels];
        morph_add_equation(row, count, spot[p].value - spot[q].value,
                           morph_biweight(mismatch(fit, n), reach), matrix, right);
    }
    for (int k = 0; k < levels; k++)
        trace += matrix[k * count + k] / levels;
    for (int k = 0; k < count; k++)
        matrix[k * count + k] += 5e-4 * trace;
    morph_solve_banded(matrix, count, count, count, right);
    for (int k = 0; k < count; k++)
        if (k < levels)
            model->level.coefficient[k + 1] = right[k];
        else
            model->gain.coefficient[k - levels + 1] = right[k] / range;
}

/* The density of the evened values, in bins of `width` round 0. A `power` below 1 lets rough spots
 * count for more. */
static void find_density(const shading *fit, double width, float power, double density[BINS]) {
    const morph_spots *spots = fit->spots;
    const double blur = fmax(spots->noise / width, 1.5);
    double count[BINS] = {0};
    for (int64_t i = 0; i < spots->count; i++) {
        const double bin = fmin(fmax(evened(fit, i) / width + BINS / 2.0 + 0.5, 0), BINS - 1);
        count[(int)bin] += powf(spots->spot[i].weight, power);
    }
    for (int bin = 0; bin < BINS; bin++) {
        density[bin] = 0;
        for (int k = 0; k < BINS; k++)
            density[bin] += count[k] * morph_biweight(k - bin, 2.5 * blur);
    }
}

/* The entropy of the values under the model: the lower, the sharper the phases. */
static double disorder(const shading *fit) {
    double density[BINS], total = 0, entropy = 0, weights = 0, stretch = 0;
    find_density(fit, 4 * fit->spots->range / BINS, 0.5F, density);
    for (int bin = 0; bin < BINS; bin++)
        total += density[bin];
    for (int bin = 0; bin < BINS; bin++)
        entropy -= density[bin] > 0 ? density[bin] / total * log(density[bin] / total) : 0;
    for (int64_t i = 0; i < fit->spots->count; i++) {
        weights += sqrtf(fit->spots->spot[i].weight);
        stretch += sqrtf(fit->spots->spot[i].weight) * logf(fit->gain[i]);
    }
    return entropy + stretch / weights;
}

/* The main phase is the highest peak of the calm spots. The second is the one that best fixes the
 * gain, by its size and its distance. */
static void find_phases(const shading *fit, double *first, double *second) {
    const double width = 4 * fit->spots->range / BINS;
    double density[BINS], best = 0;
    int top = 0, far = 0;
    find_density(fit, width, 1, density);
    for (int bin = 0; bin < BINS; bin++)
        top = density[bin] > density[top] ? bin : top;
    find_density(fit, width, 0.4F, density);
    for (int bin = 0; bin < BINS; bin++) {
        const double worth =
            density[bin] * pow(fmin(fabs((bin - top) * width), fit->spots->range), 3);
        far = worth > best ? bin : far;
        best = fmax(best, worth);
    }
    *first = (top - BINS / 2.0) * width;
    *second = (far - BINS / 2.0) * width;
}

/* Weighs the spots by how surely they are of the phase at `centre`. Returns their scatter. */
static double weigh_phase(const shading *fit, double centre, double narrowest, double widest) {
    const morph_spots *spots = fit->spots;
    double sum = 0, total = 0;
    for (int64_t i = 0; i < spots->count; i++) {
        const double off = evened(fit, i) - centre;
        const double weight = spots->spot[i].weight * morph_biweight(off, widest);
        sum += weight * fabs(off);
        total += weight;
    }
    const double scatter = total > 0 ? 1.25 * sum / total : 0;
    const double reach = fmin(fmax(5 * scatter, narrowest), widest);
    for (int64_t i = 0; i < spots->count; i++)
        fit->weight[i] =
            (float)(spots->spot[i].weight * morph_biweight(evened(fit, i) - centre, reach));
    return scatter;
}

typedef struct {
    double mean, deviation, bounds[2];
} moments;

/* Of a value for each spot, under the present weights. The bounds leave some room. */
static moments moments_of(const shading *fit, const float *values) {
    double total = 0, sum = 0, squares = 0, least = INFINITY, most = -INFINITY, heaviest = 0;
    for (int64_t i = 0; i < fit->spots->count; i++) {
        total += fit->weight[i];
        sum += (double)fit->weight[i] * values[i];
        heaviest = fmax(heaviest, fit->weight[i]);
    }
    if (!(total > 0))
        return (moments){1, 0, {-INFINITY, INFINITY}};
    for (int64_t i = 0; i < fit->spots->count; i++) {
        squares += fit->weight[i] * (values[i] - sum / total) * (values[i] - sum / total);
        if (fit->weight[i] > 0.002 * heaviest) {
            least = fmin(least, values[i]);
            most = fmax(most, values[i]);
        }
    }
    const double room = 0.15 * (most - least);
    return (moments){sum / total, sqrt(squares / total), {least - room, most + room}};
}

static void evaluate_trend(const shading *fit, const morph_trend *trend, float *values) {
#pragma omp parallel for
    for (int64_t i = 0; i < fit->spots->count; i++)
        values[i] = (float)morph_trend_at(trend, &fit->model->basis, fit->spots->spot[i].at);
}

static void bound(float *values, int64_t count, const double bounds[2]) {
    for (int64_t i = 0; i < count; i++)
        values[i] = (float)fmin(fmax(values[i], bounds[0]), bounds[1]);
}

/* A trend that is small beside the phase's own texture may be just that, or the effect of sizes
 * that vary: a small pore never reaches the level of a large one. */
static double texture(const shading *fit, double scatter) {
    return sqrt(fmax(scatter * scatter - fit->spots->noise * fit->spots->noise, 0));
}

static morph_error *fit_level(const shading *fit, double first, double contrast, bool last) {
    const morph_spots *spots = fit->spots;
    morph_shading_model *model = fit->model;
    const double scatter =
        weigh_phase(fit, first, 0.15 * contrast, fmax(0.4 * contrast, 4 * spots->noise));
    for (int64_t i = 0; i < spots->count; i++)
        fit->target[i] = spots->spot[i].value;
    morph_error *error = morph_trend_fit(spots, &model->basis, fit->target, fit->weight,
                                         0.002 * contrast, &model->level);
    if (error)
        return error;
    evaluate_trend(fit, &model->level, fit->level);
    moments level = moments_of(fit, fit->level);
    if (last && level.deviation < fmax(0.01 * contrast, 0.6 * texture(fit, scatter))) {
        model->level = (morph_trend){1, {level.mean}};
        level.bounds[0] = level.bounds[1] = level.mean;
    }
    model->mean_level = level.mean;
    memcpy(model->level_bounds, level.bounds, sizeof level.bounds);
    bound(fit->level, spots->count, level.bounds);
    return NULL;
}

/* Takes from the targets the part that goes with the level, and returns its slope. */
static double regress_on_level(const shading *fit, double contrast) {
    const moments level = moments_of(fit, fit->level);
    double total = 0, product = 0;
    for (int64_t i = 0; i < fit->spots->count; i++) {
        total += fit->weight[i];
        product += fit->weight[i] * (fit->level[i] - level.mean) * fit->target[i];
    }
    const double variance = pow(level.deviation, 2) + pow(0.005 * contrast, 2);
    const double covariance = total > 0 ? product / total : 0;
    /* A weak correlation is more likely the phase's texture. */
    const double explained =
        pow(covariance / (moments_of(fit, fit->target).deviation + 1e-6), 2) / variance;
    const double slope = covariance / variance / (1 + pow(0.15 / (explained + 1e-6), 3));
    for (int64_t i = 0; i < fit->spots->count; i++)
        fit->target[i] -= (float)(slope * (fit->level[i] - fit->model->mean_level));
    return slope;
}

/* The second phase is often scarce. Mostly its contrast rises and falls with the main level, which
 * one number tells; only what is left needs a trend of its own. */
static morph_error *fit_gain(const shading *fit, double second, bool last) {
    const morph_spots *spots = fit->spots;
    morph_shading_model *model = fit->model;
    const double contrast = fabs(second);
    const double scatter = weigh_phase(fit, second, 0.2 * contrast, 0.45 * contrast);
    const double doubt = texture(fit, scatter) / contrast;
    for (int64_t i = 0; i < spots->count; i++)
        fit->target[i] = (float)((spots->spot[i].value - fit->level[i]) / second);
    const double slope = regress_on_level(fit, contrast);
    morph_trend *gain = &model->gain;
    *gain = (morph_trend){0};
    morph_error *error = morph_trend_fit(spots, &model->basis, fit->target, fit->weight,
                                         fmax(0.008, (last ? 0.7 : 0.3) * doubt), gain);
    if (error)
        return error;
    for (int term = 0; term < model->level.terms; term++)
        gain->coefficient[term] += slope * model->level.coefficient[term];
    gain->coefficient[0] -= slope * model->mean_level;
    gain->terms = gain->terms > model->level.terms ? gain->terms : model->level.terms;
    evaluate_trend(fit, gain, fit->gain);
    const moments found = moments_of(fit, fit->gain);
    /* Where the main phase is even, the second must speak for itself. */
    const double least = fmax(0.02, model->level.terms == 1 ? 1.5 * doubt : 0);
    const bool even = !(found.mean > 0) || (last && found.deviation < least * found.mean);
    for (int term = 0; term < gain->terms; term++)
        gain->coefficient[term] = even ? term == 0 : gain->coefficient[term] / found.mean;
    gain->terms = even ? 1 : gain->terms;
    model->gain_bounds[0] = even ? 1 : fmax(0.8 * found.bounds[0] / found.mean, LEAST_GAIN);
    model->gain_bounds[1] = even ? 1 : fmin(1.25 * found.bounds[1] / found.mean, MOST_GAIN);
    for (int64_t i = 0; i < spots->count; i++)
        fit->gain[i] = even ? 1 : fit->gain[i] / (float)found.mean;
    bound(fit->gain, spots->count, model->gain_bounds);
    return NULL;
}

static void drop_gain(const shading *fit) {
    fit->model->gain = (morph_trend){1, {1}};
    for (int64_t i = 0; i < fit->spots->count; i++)
        fit->gain[i] = 1;
}

static double adopt(const shading *fit, const morph_shading_model *model) {
    *fit->model = *model;
    for (int64_t i = 0; i < fit->spots->count; i++)
        evaluate(fit, i);
    return disorder(fit);
}

/* Of no shading, an offset alone, and a gain too, takes the simplest that does about as well. */
static void start_from_pairs(shading *fit, double even) {
    morph_shading_model best = *fit->model, *model = fit->model;
    double least = even;
    choose_pairs(fit);
    model->level.terms = model->basis.up_to[ROUGH_LEVEL_DEGREE];
    for (int stage = 0; stage < 2 && fit->pairs >= FEWEST_SPOTS; stage++) {
        model->gain.terms = model->basis.up_to[stage * ROUGH_GAIN_DEGREE];
        for (int round = 0; round < PAIR_ROUNDS; round++)
            fit_pairs(fit);
        centre_pairs(fit);
        const double reached = adopt(fit, model);
        if (reached < least - (stage ? SLIGHTLY : CLEARLY)) {
            best = *model;
            least = reached;
        }
    }
    adopt(fit, &best);
}

static morph_error *fit_model(shading *fit) {
    morph_shading_model *model = fit->model;
    for (int64_t i = 0; i < fit->spots->count; i++)
        fit->target[i] = fit->spots->spot[i].value;
    model->mean_level = morph_select_share(fit->target, fit->spots->count, 0.5);
    model->level.coefficient[0] = model->mean_level;
    const morph_shading_model none = *model;
    const double even = adopt(fit, &none);
    start_from_pairs(fit, even);
    morph_error *error = NULL;
    for (int round = 1; round <= PHASE_ROUNDS && !error; round++) {
        double first, second;
        find_phases(fit, &first, &second);
        const double contrast = fmax(fabs(second - first), 1e-3 * fit->spots->range);
        error = fit_level(fit, first, contrast, round == PHASE_ROUNDS);
        if (!error && contrast > 4 * fit->spots->noise)
            error = fit_gain(fit, second - first, round == PHASE_ROUNDS);
        else
            drop_gain(fit);
    }
    if (!error && !(disorder(fit) < even - SLIGHTLY))
        *model = none;
    return error;
}

morph_error *morph_shading_fit(const morph_spots *spots, morph_shading_model *model) {
    *model = (morph_shading_model){.basis = morph_basis_make(spots->size),
                                   .level = {1, {0}},
                                   .gain = {1, {1}},
                                   .level_bounds = {-INFINITY, INFINITY},
                                   .gain_bounds = {LEAST_GAIN, MOST_GAIN}};
    if (spots->count < FEWEST_SPOTS || !(spots->range > 0 && spots->range < 1e30))
        return NULL;
    morph_pool pool = {0};
    shading fit = {.spots = spots,
                   .model = model,
                   .level = MORPH_NEW(&pool, float, spots->count),
                   .gain = MORPH_NEW(&pool, float, spots->count),
                   .target = MORPH_NEW(&pool, float, spots->count),
                   .weight = MORPH_NEW(&pool, float, spots->count),
                   .pair = morph_pool_allocate(&pool, MOST_PAIRS, sizeof *fit.pair)};
    morph_error *error = morph_pool_check(&pool);
    if (!error)
        error = fit_model(&fit);
    morph_pool_release(&pool);
    return error;
}
