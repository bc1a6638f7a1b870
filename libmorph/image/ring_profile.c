/* Two voxels on one radius, a few steps apart, mostly lie in one phase; their difference is then
 * that of their rings. A robust fit to many such pairs gives the rings whatever the phases are, and
 * however their shares vary with the radius. Alternate sectors are also fitted apart: rings show in
 * both, and structure does not. */
#include "libmorph/image/rings_private.h"

#include "libmorph/image/estimate_private.h"

#include <stdlib.h>
#include <string.h>

enum { FINE = MORPH_SHELLS_PER_VOXEL, LONGEST_LAG = 9, BAND = (LONGEST_LAG + 2) * FINE };
enum { MEDIAN_REACH = 12 * FINE, ROUGH_ROUNDS = 6, FINE_ROUNDS = 4, MOST_SAMPLED = 2048 };
enum { PAIRS_PER_PLANE = 300, MOST_PAIRS_PER_VOXEL = 4, MOST_PLANES_OF_PAIRS = 8, WHOLE = 2 };
enum { FEWEST_LINKS = 40, SHORT_BAND = 4 * FINE };

static const double FAINTEST = 0.008; /* of the range: rings below this are left */

typedef struct {
    int64_t at[2]; /* in the planes; the inner voxel first */
    int32_t shell[2];
    float value[2];
    uint8_t half, lag;
} pair;

typedef struct {
    const morph_planes *planes;
    const double *centre;
    double range;
    int32_t shells, *shell_of; /* by voxel of a plane */
    float *voxels, *sums;      /* by shell */
    pair *pair;
    int64_t pairs;
} evidence;

/* Of one half of the pairs, or of the WHOLE. */
typedef struct {
    const evidence *from;
    int part;
    morph_ring_profile rings;
    double *matrix, *right;
    float *calm;           /* by pair */
    float *detail, *links; /* by shell: the offsets less their running median; how many pairs */
    float scratch[MOST_SAMPLED + 1];
} fitting;

static void count_shells(const evidence *in) {
    const morph_planes *planes = in->planes;
    const int64_t area = planes->width * planes->height;
    for (int64_t y = 0; y < planes->height; y++)
        for (int64_t x = 0; x < planes->width; x++)
            in->shell_of[y * planes->width + x] = morph_shell_at(in->centre, x, y);
    for (const float *plane = planes->values; plane < planes->values + planes->count * area;
         plane += area)
        for (int64_t i = 0; i < area; i++)
            if (!isnan(plane[i])) {
                in->voxels[in->shell_of[i]] += 1;
                in->sums[in->shell_of[i]] += plane[i];
            }
}

/* Over the shells from `from` to before `to`, as far as they exist. */
static double sum_of(const evidence *in, const float *values, int32_t from, int32_t to) {
    double sum = 0;
    for (int32_t shell = from > 0 ? from : 0; shell < to && shell < in->shells; shell++)
        sum += values[shell];
    return sum;
}

static void add_pair(evidence *in, int64_t first, int64_t i, uint64_t key) {
    static const uint8_t lags[] = {1, 1, 1, 2, 2, 3, 5, LONGEST_LAG};
    const morph_planes *planes = in->planes;
    const int64_t x = i % planes->width, y = i / planes->width;
    const double dx = (double)x - in->centre[0] + 1e-3, dy = (double)y - in->centre[1];
    const int lag = lags[(int)(morph_scatter(key) * sizeof lags)];
    const double per_radius = lag / sqrt(dx * dx + dy * dy + 1e-9);
    const int64_t u = x + (int64_t)floor(dx * per_radius + morph_scatter(key + 1));
    const int64_t v = y + (int64_t)floor(dy * per_radius + morph_scatter(key + 2));
    if (u < 0 || v < 0 || u >= planes->width || v >= planes->height)
        return;
    const int64_t j = v * planes->width + u;
    /* Six sectors, with a border through the middle of the image. */
    const double mx = (double)(planes->width - 1) / 2 - in->centre[0] + 0.1;
    const double my = (double)(planes->height - 1) / 2 - in->centre[1] + 0.003;
    const double ahead = dx * mx + dy * my, aside = dy * mx - dx * my;
    const pair made = {{first + i, first + j},
                       {in->shell_of[i], in->shell_of[j]},
                       {planes->values[first + i], planes->values[first + j]},
                       aside * (3 * ahead * ahead - aside * aside) > 0,
                       (uint8_t)lag};
    const int32_t apart = made.shell[1] - made.shell[0];
    if (apart > 0 && apart <= BAND && isfinite(made.value[0] - made.value[1]))
        in->pair[in->pairs++] = made;
}

/* Each shell gets about as many pairs, however long it is. */
static void choose_pairs(evidence *in, int64_t room, float *rate) {
    const morph_planes *planes = in->planes;
    const int64_t area = planes->width * planes->height;
    int32_t used = 2 * FINE;
    for (int32_t shell = 0; shell < in->shells; shell++)
        used += sum_of(in, in->voxels, shell - 2, shell + 2) > 0;
    const double wanted = 0.9 * (double)room / used * FINE;
    for (int32_t shell = 0; shell < in->shells; shell++)
        rate[shell] = (float)fmin(wanted / (1 + sum_of(in, in->voxels, shell - 2, shell + 2)),
                                  MOST_PAIRS_PER_VOXEL);
    for (int64_t first = 0; first < planes->count * area; first += area)
        for (int64_t i = 0; i < area; i++) {
            const uint64_t key = (uint64_t)(first + i) << 5;
            const int count = (int)(rate[in->shell_of[i]] + morph_scatter(key));
            for (int k = 1; k <= count && in->pairs < room; k++)
                add_pair(in, first, i, key + 4 * (uint64_t)k);
        }
}

static bool belongs(const fitting *fit, const pair *p) {
    return fit->part == WHOLE || p->half == fit->part;
}

static float undone(const fitting *fit, const pair *p, int end) {
    return morph_ring_undo(&fit->rings, p->shell[end], p->value[end]);
}

/* The deviation of the difference between close neighbours of one phase. This also finds the
 * level of the main phase. */
static double measure_noise(fitting *fit) {
    const evidence *in = fit->from;
    const int64_t step = in->pairs / MOST_SAMPLED + 1;
    int64_t count = 0, tied = 0;
    for (int64_t n = 0; n < in->pairs && fit->rings.slope == 0; n += step)
        fit->scratch[count++] = undone(fit, &in->pair[n], 0);
    if (count > 0)
        fit->rings.level = morph_select_share(fit->scratch, count, 0.5);
    count = 0;
    for (int64_t n = 0; n < in->pairs; n += step) {
        const pair *p = &in->pair[n];
        fit->scratch[count] = fabsf(undone(fit, p, 1) - undone(fit, p, 0));
        if (p->lag <= 2 && belongs(fit, p))
            *(p->value[0] == p->value[1] ? &tied : &count) += 1;
    }
    /* Some ties are padding; many are a clean image. */
    const double noise =
        tied > 2 * count ? 0 : morph_select_share(fit->scratch, count, 0.4) / 0.524;
    return fmax(noise, 0.01 * in->range);
}

static void link_shells(const fitting *fit, const int32_t shell[2], double factor,
                        double difference, double weight) {
    const int64_t inner = shell[0], outer = shell[1];
    fit->matrix[inner * BAND + inner] += weight * factor * factor;
    fit->matrix[outer * BAND + outer] += weight * factor * factor;
    fit->matrix[outer * BAND + inner] -= weight * factor * factor;
    fit->right[outer] += weight * factor * difference;
    fit->right[inner] -= weight * factor * difference;
}

/* `prior` draws the offsets to 0. Neighbouring shells are tied a little, for those without pairs.
 */
static void solve(fitting *fit, int band, double prior) {
    const int32_t shells = fit->from->shells;
    for (int32_t shell = 0; shell < shells; shell++) {
        fit->matrix[(int64_t)shell * (BAND + 1)] += prior;
        if (shell > 0)
            link_shells(fit, (int32_t[]){shell - 1, shell}, 1, 0, 0.02 + prior);
    }
    morph_solve_banded(fit->matrix, BAND, shells, band, fit->right);
    for (int32_t shell = 0; shell < shells; shell++)
        fit->rings.offset[shell] = (float)fit->right[shell];
    memset(fit->matrix, 0, (size_t)shells * (BAND + 1) * sizeof *fit->matrix);
    memset(fit->right, 0, (size_t)shells * sizeof *fit->right);
}

/* A running median keeps steps and slopes, such as a core's outline and its cupping. */
static void find_detail(fitting *fit) {
    const evidence *in = fit->from;
    for (int32_t shell = 0; shell < in->shells; shell++) {
        int count = 0;
        for (int32_t k = shell - MEDIAN_REACH; k <= shell + MEDIAN_REACH; k += 2) {
            const int32_t other = abs(k) < in->shells ? abs(k) : in->shells - 1;
            fit->scratch[count] = fit->rings.offset[other];
            count += fit->links[other] > 0;
        }
        fit->detail[shell] =
            count ? fit->rings.offset[shell] - morph_select_share(fit->scratch, count, 0.5) : 0;
    }
}

/* Least absolute deviations of the short pairs: it needs no start. */
static void fit_roughly(fitting *fit) {
    const evidence *in = fit->from;
    for (int round = 0; round < ROUGH_ROUNDS; round++) {
        const float floor = (float)(measure_noise(fit) / 2);
        for (const pair *p = in->pair; p < in->pair + in->pairs; p++) {
            if (p->lag > 2 || !belongs(fit, p))
                continue;
            const float difference = p->value[1] - p->value[0];
            const float miss =
                fabsf(difference - fit->rings.offset[p->shell[1]] + fit->rings.offset[p->shell[0]]);
            link_shells(fit, p->shell, 1, difference, miss > floor ? floor / miss : 1);
            fit->links[p->shell[0]] += round == 0;
            fit->links[p->shell[1]] += round == 0;
        }
        solve(fit, SHORT_BAND, 1e-3);
    }
    find_detail(fit);
    memcpy(fit->rings.offset, fit->detail, (size_t)in->shells * sizeof *fit->detail);
}

/* Near 1 within a phase, and near 0 on an edge, whose blurred flanks would bias the pairs. */
static float calm_at(const fitting *fit, int64_t at, float per_noise) {
    const morph_planes *planes = fit->from->planes;
    const int64_t area = planes->width * planes->height, i = at < area ? at : at % area;
    const int64_t steps[] = {1, planes->width};
    float squares = 0;
    for (int k = 0; k < 2; k++) {
        const int64_t back = i >= steps[k] ? steps[k] : 0, on = i + steps[k] < area ? steps[k] : 0;
        const float slope =
            per_noise *
            (planes->values[at + on] - fit->rings.offset[fit->from->shell_of[i + on]] -
             planes->values[at - back] + fit->rings.offset[fit->from->shell_of[i - back]]);
        squares += isnan(slope) ? 1 : slope * slope;
    }
    return 1 / (1 + squares * squares / 16);
}

static double mean_square(const evidence *in, const float *first, const float *second) {
    double sum = 0, voxels = 0;
    for (int32_t shell = 0; shell < in->shells; shell++) {
        sum += (double)in->voxels[shell] * first[shell] * second[shell];
        voxels += in->voxels[shell];
    }
    return voxels > 0 ? sum / voxels : 0;
}

static void fit_finely(fitting *fit) {
    const evidence *in = fit->from;
    morph_ring_profile *rings = &fit->rings;
    const float per_noise = (float)(1 / measure_noise(fit));
    for (int64_t n = 0; n < in->pairs; n++)
        if (belongs(fit, &in->pair[n]))
            fit->calm[n] = 0.003F + calm_at(fit, in->pair[n].at[0], per_noise) *
                                        calm_at(fit, in->pair[n].at[1], per_noise);
    const double power = mean_square(in, fit->detail, fit->detail);
    for (int round = 0; round < FINE_ROUNDS; round++) {
        const double noise = measure_noise(fit), reach = fmax(3.5 * noise, 0.1 * in->range);
        double product = 0, squares = 20 * pow(noise * in->range, 2);
        for (int64_t n = 0; n < in->pairs; n++) {
            const pair *p = &in->pair[n];
            if (!belongs(fit, p))
                continue;
            const float inner = undone(fit, p, 0), outer = undone(fit, p, 1);
            const double weight = fit->calm[n] * morph_biweight(outer - inner, reach);
            const double above = (inner + outer) / 2 - rings->level;
            const double ring = rings->offset[p->shell[1]] - rings->offset[p->shell[0]];
            const double difference = p->value[1] - p->value[0];
            link_shells(fit, p->shell, 1 + rings->slope * above, difference, weight);
            product += weight * ring * above * (difference - ring);
            squares += weight * ring * above * ring * above;
        }
        solve(fit, BAND, fmin(0.1 * noise * noise / (power + 1e-6 * noise * noise), 2));
        rings->slope = round + 1 < FINE_ROUNDS ? (float)(product / squares) : rings->slope;
    }
    find_detail(fit);
}

/* How much the mean value differs between the two sides of a shell, from `near` to `far` voxels
 * away, as a share of the range; NaN if a side is empty. It is large at the outline of a core. */
static double step_at(const evidence *in, int32_t shell, int32_t near, int32_t far) {
    double mean[2];
    for (int side = 0; side < 2; side++) {
        const int32_t from = shell + (side ? near : -far) * FINE, to = from + (far - near) * FINE;
        const double voxels = sum_of(in, in->voxels, from, to);
        mean[side] = voxels > 0 ? sum_of(in, in->sums, from, to) / voxels : NAN;
    }
    return fabs(mean[1] - mean[0]) / in->range;
}

/* The outline of a core and a round pore at the centre are not evidence of rings. */
static bool is_telling(const evidence *in, int32_t shell) {
    return shell >= fmin(fmax(in->shells / 5.0, 4 * FINE), 10 * FINE) &&
           step_at(in, shell, 2, 7) < 0.15;
}

/* The variance of the whole's error near a shell, from how the halves differ. */
static double doubt_at(const fitting fit[3], int32_t shell) {
    double sum = 0, count = 0;
    for (int32_t k = shell - 3 * FINE; k <= shell + 3 * FINE; k++)
        if (k >= 0 && k < fit->from->shells && fit[0].links[k] > 0 && fit[1].links[k] > 0) {
            sum += pow(fit[0].detail[k] - fit[1].detail[k], 2) / 4;
            count++;
        }
    return count > 0 ? sum / count : 0;
}

/* Over the voxel round a shell. */
static double product_near(const evidence *in, const float *first, const float *second,
                           int32_t shell) {
    double sum = 0, voxels = 0;
    for (int32_t k = shell > 2 ? shell - 2 : 0; k <= shell + 2 && k < in->shells; k++) {
        sum += (double)in->voxels[k] * first[k] * second[k];
        voxels += in->voxels[k];
    }
    return voxels > 0 ? sum / voxels : 0;
}

bool morph_ring_halves_agree(double shared, double power, double range) {
    return shared > 0.6 * power && shared > pow(FAINTEST * range, 2);
}

/* Whether the halves agree all over, or on one strong ring. */
static bool compare_halves(const fitting fit[3], morph_ring_profile *rings) {
    const evidence *in = fit->from;
    const double faintest = pow(FAINTEST * in->range, 2);
    bool strong = false;
    double shared = 0, total = 0, voxels = 0;
    for (int32_t shell = 0; shell < in->shells; shell++) {
        rings->doubt[shell] = (float)doubt_at(fit, shell);
        if (fit[0].links[shell] == 0 || fit[1].links[shell] == 0 || !is_telling(in, shell))
            continue;
        const double a = fit[0].detail[shell], b = fit[1].detail[shell];
        shared += in->voxels[shell] * a * b;
        total += in->voxels[shell] * (a * a + b * b) / 2;
        voxels += in->voxels[shell];
        if (fmin(sum_of(in, fit[0].links, shell - 2, shell + 3),
                 sum_of(in, fit[1].links, shell - 2, shell + 3)) >= FEWEST_LINKS &&
            sum_of(in, in->voxels, shell - 2, shell + 3) >=
                FEWEST_LINKS * (double)in->planes->count &&
            product_near(in, fit[0].detail, fit[1].detail, shell) >
                fmax(25 * rings->doubt[shell], 6 * faintest))
            strong = true;
    }
    rings->shared = voxels > 0 ? shared / voxels : 0;
    rings->power = voxels > 0 ? total / voxels : 0;
    return strong || morph_ring_halves_agree(rings->shared, rings->power, in->range);
}

/* Takes out the mean, and a bowl that is deeper than rings would make by chance: that is shading,
 * or a gradient of porosity. */
static void drop_trend(const fitting *whole) {
    const evidence *in = whole->from;
    float *offset = whole->rings.offset;
    double voxels = 0, mean = 0, middle = 0, product = 0, squares = 0;
    for (int32_t shell = 0; shell < in->shells; shell++) {
        voxels += in->voxels[shell];
        mean += in->voxels[shell] * offset[shell];
        middle += (double)in->voxels[shell] * shell * shell;
    }
    for (int32_t shell = 0; shell < in->shells; shell++) {
        const double bowl = (double)shell * shell - middle / voxels;
        product += in->voxels[shell] * bowl * offset[shell];
        squares += in->voxels[shell] * bowl * bowl;
    }
    const double chance = mean_square(in, whole->detail, whole->detail) * 4 * FINE / in->shells;
    const double depth = product * product > 4 * chance * squares * voxels ? product / squares : 0;
    for (int32_t shell = 0; shell < in->shells; shell++)
        offset[shell] -= (float)(mean / voxels + depth * ((double)shell * shell - middle / voxels));
}

/* Shrinks what is within its error (Breiman's garrote). A ring with most of the scan's contrast is
 * the wall of a tube. */
static void keep_sure(const fitting *whole, const float *doubts, float *kept) {
    const evidence *in = whole->from;
    const float *offset = whole->rings.offset;
    for (int32_t shell = 0; shell < in->shells; shell++) {
        const double power = product_near(in, offset, offset, shell);
        const double outline =
            fmax(fmin(step_at(in, shell, 0, 3), step_at(in, shell, 2, 9)) - 0.15, 0);
        const double doubt = doubts[shell] + pow(0.4 * outline * in->range, 2);
        kept[shell] = power > doubt ? (float)(offset[shell] * (1 - doubt / power)) : 0;
        for (int32_t k = shell - 2 * FINE; k <= shell + 2 * FINE; k++)
            if (k >= 0 && k < in->shells && fabsf(offset[k]) > 0.6 * in->range)
                kept[shell] = 0;
    }
}

static void fit_parts(fitting fit[3], bool with_halves, morph_ring_profile *rings) {
#pragma omp parallel for schedule(dynamic) if (with_halves && fit->from->pairs > 1 << 14)
    for (int part = WHOLE; part >= (with_halves ? 0 : WHOLE); part--) {
        fit_roughly(&fit[part]);
        fit_finely(&fit[part]);
    }
    if (with_halves && !compare_halves(fit, rings))
        return;
    drop_trend(&fit[WHOLE]);
    keep_sure(&fit[WHOLE], rings->doubt, rings->offset);
    rings->level = fit[WHOLE].rings.level;
    rings->slope = fit[WHOLE].rings.slope;
    rings->strength = sqrt(mean_square(fit->from, rings->offset, rings->offset));
    rings->found = rings->strength > 0;
}

static morph_error *fit_planes(const morph_planes *planes, const double centre[2], double range,
                               bool with_halves, morph_ring_profile *rings) {
    const int32_t shells = morph_shell_count(centre, planes->width, planes->height);
    const int64_t room =
        (int64_t)fmin((double)planes->count, MOST_PLANES_OF_PAIRS) *
        (with_halves ? PAIRS_PER_PLANE : PAIRS_PER_PLANE / 2) *
        (int64_t)fmax(
            fmin(shells / (double)FINE, hypot((double)planes->width, (double)planes->height)), 100);
    *rings = (morph_ring_profile){
        .doubt = rings->doubt,
        .offset = memset(rings->offset, 0, (size_t)shells * sizeof *rings->offset)};
    if (!(range > 0 && range < 1e30))
        return NULL;
    morph_pool pool = {0};
    evidence in = {planes,
                   centre,
                   range,
                   shells,
                   .shell_of = MORPH_NEW(&pool, int32_t, planes->width * planes->height),
                   .voxels = MORPH_NEW(&pool, float, shells),
                   .sums = MORPH_NEW(&pool, float, shells),
                   .pair = MORPH_NEW(&pool, pair, room)};
    float *rate = MORPH_NEW(&pool, float, shells);
    fitting *fit = MORPH_NEW(&pool, fitting, 3);
    for (int part = 0; part <= WHOLE && fit; part++)
        fit[part] = (fitting){&in,
                              part,
                              .rings.offset = MORPH_NEW(&pool, float, shells),
                              .matrix = MORPH_NEW(&pool, double, (int64_t)shells *(BAND + 1)),
                              .right = MORPH_NEW(&pool, double, shells),
                              .calm = MORPH_NEW(&pool, float, room),
                              .detail = MORPH_NEW(&pool, float, shells),
                              .links = MORPH_NEW(&pool, float, shells)};
    morph_error *error = morph_pool_check(&pool);
    if (!error && fit) {
        count_shells(&in);
        choose_pairs(&in, room, rate);
        fit_parts(fit, with_halves, rings);
    }
    morph_pool_release(&pool);
    return error;
}

morph_error *morph_ring_fit(const morph_planes *planes, const double centre[2], double range,
                            morph_ring_profile *rings) {
    return fit_planes(planes, centre, range, true, rings);
}

morph_error *morph_ring_refit(const morph_planes *planes, const double centre[2], double range,
                              morph_ring_profile *rings) {
    return fit_planes(planes, centre, range, false, rings);
}
