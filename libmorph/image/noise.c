/* The mixed difference (a - b - c + d) / 2 of a square's corners is blind to ramps. In noise of
 * deviation s and correlation r along the sides, it has the deviation s (1 - r), and is independent
 * of the square's slopes. So the squares on edges can be dropped by their slopes, without bias. */
#include "libmorph/image/noise_private.h"

#include "libmorph/image/estimate_private.h"

#include <math.h>
#include <string.h>

enum { MOST_SQUARES = MORPH_NOISE_SCRATCH / 3, FEWEST_SQUARES = 16 };
enum { LEAST_IN_A_STACK = 512, MOST_IN_A_STACK = 4096 }; /* for each slice */

static const double MOST_CORRELATION = 0.85;

/* The squares have one side in `near` and the opposite side in `far`. Constant ones are padding or
 * saturation. If nearly all others have two equal corners, they are the edges of a clean image. */
static int64_t take_squares(const float *near, const float *far, int64_t nx, int64_t ny, int side,
                            int64_t wanted, float *mixed, float *slope) {
    const int64_t places = nx > side && ny > 0 ? nx * ny : 0;
    const double run = fmax((double)places / (double)wanted, 1);
    int64_t count = 0, tied = 0;
    for (int64_t n = 0; n < wanted && n < places; n++) {
        const int64_t i = (int64_t)(((double)n + 0.999 * morph_scatter((uint64_t)n)) * run);
        if (i % nx + side >= nx)
            continue;
        const float a = near[i], b = near[i + side], c = far[i], d = far[i + side];
        mixed[count] = fabsf((a - b) - (c - d)) / 2;
        slope[count] = fabsf(a - d) + fabsf(b - c);
        if (!isfinite(mixed[count] + slope[count]) || mixed[count] + slope[count] == 0)
            continue;
        tied += a == b || a == c || b == d || c == d;
        count++;
    }
    return tied > count - count / 10 ? 0 : count;
}

static void weigh_squares(float *mixed, const float *slope, int64_t count, float *scratch,
                          double *sum, double *kept) {
    const float steep =
        morph_select_share(memcpy(scratch, slope, (size_t)count * sizeof *slope), count, 0.4);
    int64_t calm = 0;
    for (int64_t i = 0; i < count; i++)
        if (slope[i] <= steep)
            mixed[calm++] = mixed[i];
    const double reach = 3.5 * MORPH_DEVIATION_PER_MEDIAN * morph_select_share(mixed, calm, 0.5);
    for (int64_t i = 0; i < calm && calm >= FEWEST_SQUARES; i++)
        if (mixed[i] <= reach) {
            *sum += (double)mixed[i] * mixed[i];
            *kept += 1;
        }
}

morph_noise_evidence morph_noise_examine(const float *slice, const float *before,
                                         const int64_t size[3],
                                         float scratch[MORPH_NOISE_SCRATCH]) {
    morph_noise_evidence evidence = {0};
    float *mixed = scratch + MOST_SQUARES, *slope = mixed + MOST_SQUARES;
    const int64_t wanted =
        size[2] > 1 ? (int64_t)fmin(fmax((double)(size[0] * size[1]) / 12, LEAST_IN_A_STACK),
                                    MOST_IN_A_STACK)
                    : MOST_SQUARES;
    for (int kind = 0; kind < (before ? 3 : 2); kind++) {
        const int side = kind == 1 ? 2 : 1, rows = kind < 2 ? side : 0;
        if (size[1] <= rows)
            continue;
        const int64_t count = take_squares(slice, rows ? slice + rows * size[0] : before, size[0],
                                           size[1] - rows, side, wanted, mixed, slope);
        weigh_squares(mixed, slope, count, scratch, &evidence.sum[kind], &evidence.count[kind]);
        if (evidence.count[0] == 0)
            break;
    }
    return evidence;
}

/* The correlation is taken to be Gaussian: r at a distance of 1, and r^(k^2) at k. */
static double correlation_length(double r) {
    double sum = 1;
    for (int k = 1; k < 10; k++)
        sum += 2 * pow(r, k * k);
    return sum;
}

morph_noise morph_noise_of(const morph_noise_evidence *evidence, int64_t count) {
    double deviation[MORPH_NOISE_SQUARES];
    for (int kind = 0; kind < MORPH_NOISE_SQUARES; kind++) {
        double sum = 0, squares = 0;
        for (int64_t i = 0; i < count; i++) {
            sum += evidence[i].sum[kind];
            squares += evidence[i].count[kind];
        }
        deviation[kind] = squares > 0 ? sqrt(sum / squares) : 0;
    }
    if (deviation[0] == 0)
        return (morph_noise){0, {1, 1, 1}};
    /* The ratio of the two sides' deviations is (1 - r^4) / (1 - r). */
    double r = 0;
    for (int halvings = 1; halvings < 14; halvings++) {
        const double more = r + ldexp(MOST_CORRELATION, -halvings);
        r = (1 + more) * (1 + more * more) < deviation[1] / deviation[0] ? more : r;
    }
    const double across = deviation[2] > 0 ? 1 - (1 - r) * pow(deviation[2] / deviation[0], 2) : r;
    return (morph_noise){deviation[0] / (1 - r),
                         {correlation_length(r), correlation_length(r),
                          correlation_length(fmin(fmax(across, 0), MOST_CORRELATION))}};
}
