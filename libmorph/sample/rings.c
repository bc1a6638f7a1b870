/* Rings about z. What is left of a voxel's value when its phase's is taken away is averaged along
 * z and round circles. Rings show alike near the axes and near the diagonals; the material does
 * not, except at a round wall, which is passed over. */
#include "libmorph/sample/brightness_private.h"

enum { REACH = 5, MOST_LINES = 16, MIRRORED_LINES = 4, MIRROR_SPAN = 200, FEWEST_CIRCLES = 10 };

/* Over the contrast. */
static const double FAINTEST = 0.035;

/* Lines along x (0) and y (1), each the mean of those above it. */
typedef struct {
    const morph_probe *probe;
    int count[2], skip[2];
    float *ripple[2], *bright[2]; /* NaN where nothing is sample; the share of the bright phase */
} plan;

static void flatten_line(const plan *view, const morph_tones *tones, const double means[2],
                         int axis, int index, float *scratch) {
    const morph_probe *probe = view->probe;
    const int length = probe->length[axis], station = index * view->skip[axis];
    float *rest = scratch, *points = scratch + length;
    float *ripple = view->ripple[axis] + index * length,
          *bright = view->bright[axis] + index * length;
    const float dark = (float)means[0], contrast = (float)(means[1] - means[0]);
    for (int i = 0; i < length; i++)
        rest[i] = points[i] = 0;
    for (int k = 0; k < probe->stations[2]; k++) {
        const int line = axis ? k + probe->stations[2] * station : station + probe->stations[1] * k;
        const uint8_t *tone = tones->tone + morph_probe_line(probe, axis, line);
        for (int i = 0; i < length; i++) {
            const float value = ((float)tone[i] - dark) / contrast, in = tone[i] < MORPH_TONES;
            points[i] += in;
            bright[i] += value > 0.5F ? in : 0;
            rest[i] += in * (value > 0.5F ? value - 1 : value);
        }
    }
    float sum = 0, count = 0;
    for (int i = -REACH; i < length; i++) {
        if (i + REACH < length)
            sum += rest[i + REACH], count += points[i + REACH];
        if (i > REACH)
            sum -= rest[i - REACH - 1], count -= points[i - REACH - 1];
        if (i >= 0) {
            ripple[i] = points[i] ? rest[i] / points[i] - sum / count : 0;
            bright[i] = points[i] ? bright[i] / points[i] : NAN;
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
    float points[2], ripple[2], bright; /* near the axes and near the diagonals */
} circle;

static void fill_circles(const plan *view, const double middle[2], circle *circles, int count) {
    const morph_probe *probe = view->probe;
    for (int r = 0; r < count; r++)
        circles[r] = (circle){0};
    for (int axis = 0; axis < 2; axis++)
        for (int line = 0; line < view->count[axis]; line++) {
            const int length = probe->length[axis];
            const float across =
                (float)fabs(probe->station[1 - axis][line * view->skip[axis]] - middle[1 - axis]);
            for (int i = 0; i < length; i++) {
                const float along = fabsf((float)i - (float)middle[axis]);
                const float bright = view->bright[axis][line * length + i];
                circle *ring = &circles[(int)sqrtf(along * along + across * across)];
                const int sector = along < 2.414F * across && across < 2.414F * along;
                if (isnan(bright))
                    continue;
                ring->points[sector]++;
                ring->ripple[sector] += view->ripple[axis][line * length + i];
                ring->bright += bright;
            }
        }
}

static bool near_wall(const circle *circles, int count, int r) {
    float least = 1, most = 0;
    for (int i = r > REACH ? r - REACH : 0; i <= r + REACH && i < count; i++) {
        const float points = circles[i].points[0] + circles[i].points[1];
        if (points > 0) {
            const float share = circles[i].bright / points;
            least = share < least ? share : least;
            most = share > most ? share : most;
        }
    }
    return most - least > 0.7F || (most - least > 0.3F && (least < 0.01F || most > 0.999F));
}

static double ring_strength(const plan *view, const double middle[2], circle *circles, int count) {
    fill_circles(view, middle, circles, count);
    double weights = 0, squares = 0, product = 0, power[2] = {0}, used = 0;
    for (int r = 0; r < count; r++) {
        const circle *ring = &circles[r];
        const double weight = fminf(ring->points[0], ring->points[1]);
        if (weight < 3 || near_wall(circles, count, r))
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

void morph_check_rings(const morph_probe *probe, const morph_tones *tones, const double means[2],
                       morph_doubts *doubts, morph_pool *pool) {
    if (!probe->lines[0] || !probe->lines[1])
        return;
    plan view = {.probe = probe};
    const int radii = probe->length[0] + probe->length[1];
    for (int axis = 0; axis < 2; axis++) {
        view.skip[axis] =
            probe->stations[2] > 1 && probe->stations[1 - axis] >= 2 * MOST_LINES ? 2 : 1;
        view.count[axis] = probe->stations[1 - axis] / view.skip[axis];
        view.ripple[axis] = MORPH_NEW(pool, float, view.count[axis] * probe->length[axis]);
        view.bright[axis] = MORPH_NEW(pool, float, view.count[axis] * probe->length[axis]);
    }
    float *scratch = MORPH_NEW(pool, float, 2 * radii);
    circle *circles = MORPH_NEW(pool, circle, radii);
    if (!circles)
        return;
    for (int axis = 0; axis < 2; axis++)
        for (int line = 0; line < view.count[axis]; line++)
            flatten_line(&view, tones, means, axis, line, scratch);
    const double middles[2][2] = {{(probe->length[0] - 1) / 2.0, (probe->length[1] - 1) / 2.0},
                                  {find_middle(&view, 0), find_middle(&view, 1)}};
    for (int k = 0; k < 2; k++)
        doubts->rings = fmax(doubts->rings, ring_strength(&view, middles[k], circles, radii));
}
