/* Rings about z. The values are averaged along z and round circles. Rings then show alike near the
 * axes and near the diagonals, and the material does not, except at a round wall, which is passed
 * over. Faint rings show best once each phase's own value is taken away. */
#include "libmorph/core/simd.h"
#include "libmorph/sample/brightness_private.h"

enum { REACH = 5, MIRRORED_LINES = 4, MIRROR_SPAN = 200, FEWEST_CIRCLES = 10 };

/* Over the contrast. */
static const double FAINTEST = 0.035;

/* Lines along x (0) and y (1), each the mean of those above it. */
typedef struct {
    const morph_probe *probe;
    const morph_tones *tones;
    const double *means;
    int count[2];
    /* Over the contrast: the fine part of the mean, and the mean and mean square of the values. The
     * last two are NaN where nothing is sample. */
    float *ripple[2], *mean[2], *square[2];
    float *scratch;
} plan;

MORPH_VECTORIZED static void add_line(const uint8_t *restrict tone, int length, float dark,
                                      float scale, float step, float *restrict points,
                                      float *restrict rest, float *restrict sum,
                                      float *restrict square) {
    for (int i = 0; i < length; i++) {
        const float in = tone[i] < MORPH_TONES, value = in * ((float)tone[i] - dark) * scale;
        points[i] += in;
        rest[i] += value > 0.5F ? value - step : value;
        sum[i] += value;
        square[i] += value * value;
    }
}

/* `step` is 1 to take away the bright phase's value, and otherwise 0. */
static void flatten_line(const plan *view, int axis, int station, float step) {
    const morph_probe *probe = view->probe;
    const int length = probe->length[axis], start = station * length;
    float *rest = view->scratch, *points = rest + length, *ripple = view->ripple[axis] + start;
    float *mean = view->mean[axis] + start, *square = view->square[axis] + start;
    for (int i = 0; i < length; i++)
        rest[i] = points[i] = mean[i] = square[i] = 0;
    for (int k = 0; k < probe->stations[2]; k++) {
        const int line = axis ? k + probe->stations[2] * station : station + probe->stations[1] * k;
        add_line(view->tones->tone + morph_probe_line(probe, axis, line), length,
                 (float)view->means[0], (float)(1 / (view->means[1] - view->means[0])), step,
                 points, rest, mean, square);
    }
    float sum = 0, count = 0;
    for (int i = -REACH; i < length; i++) {
        if (i + REACH < length)
            sum += rest[i + REACH], count += points[i + REACH];
        if (i > REACH)
            sum -= rest[i - REACH - 1], count -= points[i - REACH - 1];
        if (i >= 0) {
            const float weight = points[i] ? 1 / points[i] : NAN;
            ripple[i] = points[i] ? rest[i] * weight - sum / count : 0;
            mean[i] *= weight;
            square[i] *= weight;
        }
    }
}

/* The place in the middle half of the lines about which they mirror best. */
static double find_middle(const plan *view, int axis) {
    const int length = view->probe->length[axis], count = view->count[axis];
    const int span = length / 4 < MIRROR_SPAN ? length / 4 : MIRROR_SPAN;
    const int step = count > MIRRORED_LINES ? count / MIRRORED_LINES : 1;
    int best = length - 1;
    float most = 0;
    for (int twice = length - 2 * span; twice < length + 2 * span; twice++) {
        const int end = (twice + 1) / 2, first = twice < length ? 0 : twice - length + 1;
        const int from = first > end - 2 * span ? first : end - 2 * span;
        float sum = 0;
        for (int line = step / 2; line < count; line += step) {
            const float *ripple = view->ripple[axis] + line * length;
#pragma omp simd reduction(+ : sum)
            for (int i = from; i < end; i++)
                sum += ripple[i] * ripple[twice - i];
        }
        best = sum > most ? twice : best;
        most = fmaxf(most, sum);
    }
    return best / 2.0;
}

typedef struct {
    float points[2], ripple[2]; /* near the axes and near the diagonals */
    float sum, squares, left_out;
} circle;

static void fill_circles(const plan *view, const double middle[2], circle *circles, int count) {
    const morph_probe *probe = view->probe;
    for (int r = 0; r < count; r++)
        circles[r] = (circle){0};
    for (int axis = 0; axis < 2; axis++)
        for (int line = 0; line < view->count[axis]; line++) {
            const int length = probe->length[axis];
            const float across = (float)fabs(probe->station[1 - axis][line] - middle[1 - axis]);
            for (int i = 0; i < length; i++) {
                const float along = fabsf((float)i - (float)middle[axis]);
                const float mean = view->mean[axis][line * length + i];
                circle *ring = &circles[(int)sqrtf(along * along + across * across)];
                const int sector = along < 2.414F * across && across < 2.414F * along;
                ring->left_out += isnan(mean) != 0;
                if (isnan(mean))
                    continue;
                ring->points[sector]++;
                ring->ripple[sector] += view->ripple[axis][line * length + i];
                ring->sum += mean;
                ring->squares += view->square[axis][line * length + i];
            }
        }
}

/* Whether a circle close by runs through one phase alone, along an edge, or outside. */
static bool near_wall(const plan *view, const circle *circles, int count, int r) {
    const double noise = view->tones->noise / (view->means[1] - view->means[0]);
    for (int i = r > REACH ? r - REACH : 0; i <= r + REACH && i < count; i++) {
        const float points = circles[i].points[0] + circles[i].points[1];
        if (circles[i].left_out > points)
            return true;
        const float mean = circles[i].sum / points;
        if (points > 8 && circles[i].squares / points - mean * mean < 1.5 * noise * noise + 0.005)
            return true;
    }
    return false;
}

static double ring_strength(const plan *view, const double middle[2], circle *circles, int count) {
    fill_circles(view, middle, circles, count);
    double weights = 0, squares = 0, product = 0, power[2] = {0}, used = 0;
    for (int r = 0; r < count; r++) {
        const circle *ring = &circles[r];
        const double weight = fminf(ring->points[0], ring->points[1]);
        if (weight < 3 || near_wall(view, circles, count, r))
            continue;
        const double a = ring->ripple[0] / ring->points[0], b = ring->ripple[1] / ring->points[1];
        weights += weight;
        squares += weight * weight;
        product += weight * a * b;
        power[0] += weight * a * a;
        power[1] += weight * b * b;
        used++;
    }
    if (used < FEWEST_CIRCLES || product <= 0)
        return 0;
    const double likeness = product / sqrt(power[0] * power[1]), strength = sqrt(product / weights);
    const double certainty = atanh(fmin(likeness, 0.999)) * sqrt(weights * weights / squares);
    return likeness > 0.6 && certainty > 5 && strength > FAINTEST ? strength : 0;
}

static double try_middles(const plan *view, float step, circle *circles, int radii) {
    const int *length = view->probe->length;
    for (int axis = 0; axis < 2; axis++)
        for (int line = 0; line < view->count[axis]; line++)
            flatten_line(view, axis, line, step);
    const double middles[2][2] = {{(length[0] - 1) / 2.0, (length[1] - 1) / 2.0},
                                  {find_middle(view, 0), find_middle(view, 1)}};
    return fmax(ring_strength(view, middles[0], circles, radii),
                ring_strength(view, middles[1], circles, radii));
}

/* Strong rings move voxels across the threshold, and so fill the valley of the histogram. */
static bool valley_is_filled(const morph_bins *bins, const double means[2]) {
    double points = 0, between = 0;
    for (int tone = 0; tone < MORPH_TONES; tone++) {
        points += (double)bins->voxels[tone];
        if (fabs(2 * tone - means[0] - means[1]) < 0.2 * (means[1] - means[0]))
            between += (double)bins->voxels[tone];
    }
    return between > 0.06 * points;
}

void morph_check_rings(const morph_probe *probe, const morph_tones *tones, const double means[2],
                       morph_doubts *doubts, morph_pool *pool) {
    if (!probe->lines[0] || !probe->lines[1])
        return;
    const int radii = probe->length[0] + probe->length[1];
    plan view = {probe, tones, means, .scratch = MORPH_NEW(pool, float, 2 * radii)};
    for (int axis = 0; axis < 2; axis++) {
        const int points = (view.count[axis] = probe->stations[1 - axis]) * probe->length[axis];
        view.ripple[axis] = MORPH_NEW(pool, float, points);
        view.mean[axis] = MORPH_NEW(pool, float, points);
        view.square[axis] = MORPH_NEW(pool, float, points);
    }
    circle *circles = MORPH_NEW(pool, circle, radii);
    if (!circles)
        return;
    doubts->rings = try_middles(&view, 1, circles, radii);
    if (valley_is_filled(&tones->bins, means)) { /* Faint rings did not do that. */
        doubts->rings = fmax(doubts->rings, try_middles(&view, 0, circles, radii));
        doubts->rings = doubts->rings > 2 * FAINTEST ? doubts->rings : 0;
    }
}
