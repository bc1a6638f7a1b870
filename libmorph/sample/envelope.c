#include "libmorph/sample/envelope_private.h"

#include <math.h>

/* The tip's centre goes this many radii beyond the map, which lets it follow this slope there. */
static const double OVERHANG = 2;
/* Above 1, so that neighbouring faces overlap. */
static const double STEEPEST_FACING = 1.35;

typedef struct {
    int count;
    double *at;
} places;

typedef struct {
    double *x, *y; /* the corners of a lower convex hull */
    double radius;
} sweep;

/* out(a) = -min over x of (in(x) + (x - a)^2 / 2r), from the hull of in(x) + x^2 / 2r, if `sign`
 * is -1, and the minimum itself if it is 1. */
static void lower_tip(const sweep *hull, places from, const float *in, int in_stride, places to,
                      float *out, int out_stride, double sign) {
    const double bend = 0.5 / hull->radius;
    double *x = hull->x, *y = hull->y;
    int corners = 0;
    for (int i = 0; i < from.count; i++) {
        const double at = from.at[i], height = in[(int64_t)i * in_stride] + bend * at * at;
        while (corners > 1 && (y[corners - 1] - y[corners - 2]) * (at - x[corners - 1]) >=
                                  (height - y[corners - 1]) * (x[corners - 1] - x[corners - 2]))
            corners--;
        x[corners] = at;
        y[corners++] = height;
    }
    for (int i = 0, k = 0; i < to.count; i++) {
        const double at = to.at[i], slope = 2 * bend * at;
        while (k + 1 < corners && y[k + 1] - y[k] < slope * (x[k + 1] - x[k]))
            k++;
        out[(int64_t)i * out_stride] = (float)(sign * (y[k] - slope * x[k] + bend * at * at));
    }
}

/* The same in both directions, with the sign turned: done twice, that is an opening. */
static void lower_over_map(const sweep *hull, const places from[2], const float *in,
                           const places to[2], float *out, float *between) {
    for (int row = 0; row < from[1].count; row++)
        lower_tip(hull, from[0], in + (int64_t)row * from[0].count, 1, to[0], between + row,
                  from[1].count, 1);
    for (int column = 0; column < to[0].count; column++)
        lower_tip(hull, from[1], between + (int64_t)column * from[1].count, 1, to[1], out + column,
                  to[0].count, -1);
}

static int position(const morph_map_grid *grid, int direction, int index) {
    return grid->at[direction] ? grid->at[direction][index] : index;
}

void morph_envelope(const morph_map_grid *grid, const float *depth, double radius, double stops,
                    float *envelope, morph_pool *pool) {
    places points[2], tips[2];
    int most[2];
    for (int d = 0; d < 2; d++) {
        const int count = grid->count[d], start = position(grid, d, 0);
        const double span = position(grid, d, count - 1) - start;
        const double step = fmax(radius / stops, span / fmax(count - 1, 1));
        const int beyond = count > 1 ? (int)ceil(OVERHANG * radius / step) : 0;
        points[d] = (places){count, MORPH_NEW(pool, double, count)};
        tips[d].count = 1 + 2 * beyond + (int)ceil(span / step);
        tips[d].at = MORPH_NEW(pool, double, tips[d].count);
        if (!tips[d].at)
            return;
        for (int i = 0; i < count; i++)
            points[d].at[i] = position(grid, d, i) - start;
        for (int i = 0; i < tips[d].count; i++)
            tips[d].at[i] = (i - beyond) * step;
        most[d] = count > tips[d].count ? count : tips[d].count;
    }
    const sweep hull = {MORPH_NEW(pool, double, most[0] + most[1]),
                        MORPH_NEW(pool, double, most[0] + most[1]), radius};
    float *between = MORPH_NEW(pool, float, (int64_t)most[0] * most[1]);
    float *rest = MORPH_NEW(pool, float, (int64_t)tips[0].count *tips[1].count);
    if (!rest)
        return;
    lower_over_map(&hull, points, depth, tips, rest, between);
    lower_over_map(&hull, tips, rest, points, envelope, between);
    /* Between its stops the tip leaves ridges, which must not rise above the whole sample. */
    const int64_t area = (int64_t)grid->count[0] * grid->count[1];
    float top = INFINITY;
    for (int64_t i = 0; i < area; i++)
        top = depth[i] < top ? depth[i] : top;
    for (int64_t i = 0; i < area; i++)
        envelope[i] = envelope[i] < top ? top : envelope[i];
    void *blocks[] = {rest,       between,    hull.y,       hull.x,
                      tips[1].at, tips[0].at, points[1].at, points[0].at};
    for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++)
        morph_pool_free(pool, blocks[i]);
}

bool morph_envelope_faces(const morph_map_grid *grid, const float *envelope, int column, int row) {
    const float *here = envelope + column + (int64_t)grid->count[0] * row;
    for (int d = 0; d < 2; d++)
        for (int side = -1; side <= 1; side += 2) {
            const int index = d ? row : column, next = index + side;
            if (next >= 0 && next < grid->count[d] &&
                fabsf(here[side * (d ? grid->count[0] : 1)] - *here) >
                    STEEPEST_FACING * side * (position(grid, d, next) - position(grid, d, index)))
                return false;
        }
    return true;
}
