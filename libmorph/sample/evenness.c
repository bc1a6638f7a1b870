/* Drift and cupping. The mean grey value follows the porosity, but the value midway up an edge and
 * that of the bright phase do not; brightness is uneven where those two move together. */
#include "libmorph/sample/brightness_private.h"
#include <string.h>

enum { CELLS = 6, SHADES = 64, TONES_PER_SHADE = 4, LAG = 3, FEWEST_EDGES = 40 };

/* The change, over the contrast, at which a threshold begins to misplace voxels in numbers. */
static const double UNEVEN = 0.16;

/* A normal distribution has 18 % of its values within a tenth of its contrast of the middle. */
static const double MOST_BETWEEN = 0.13;

typedef struct {
    int points[SHADES];
    int edges;
    double weight, midpoints;
} zone;

typedef zone cell_grid[CELLS][CELLS][CELLS];

static void add_stretch(const uint8_t *tone, int from, int to, int length, int step, int quiet,
                        zone *cell) {
    int64_t weights = 0, midpoints = 0;
    for (int i = from; i < to && i + LAG < length; i += step) {
        const int here = tone[i], ahead = tone[i + LAG];
        if (here >= MORPH_TONES || ahead >= MORPH_TONES)
            continue;
        const int rise = (here - ahead) * (here - ahead), weight = rise > quiet ? rise - quiet : 0;
        cell->points[here / TONES_PER_SHADE]++;
        cell->edges += weight > 0;
        weights += weight;
        midpoints += weight * (here + ahead);
    }
    cell->weight += (double)weights;
    cell->midpoints += (double)midpoints / 2;
}

static void fill_cells(const morph_probe *probe, const morph_tones *tones, cell_grid cells) {
    const int quiet = (int)fmin(16 * tones->noise * tones->noise + 16, 1 << 16);
    const int step = 1 + probe->first[3] / 40000;
    for (int axis = 0; axis < 3; axis++) {
        const int u = (axis + 1) % 3, v = (axis + 2) % 3, length = probe->length[axis];
        for (int line = 0; line < probe->lines[axis]; line++) {
            int at[3];
            at[u] = probe->station[u][line % probe->stations[u]] * CELLS / probe->length[u];
            at[v] = probe->station[v][line / probe->stations[u]] * CELLS / probe->length[v];
            for (at[axis] = 0; at[axis] < CELLS; at[axis]++)
                add_stretch(tones->tone + morph_probe_line(probe, axis, line),
                            at[axis] * length / CELLS, (at[axis] + 1) * length / CELLS, length,
                            step, quiet, &cells[at[0]][at[1]][at[2]]);
        }
    }
}

static void join(zone *sum, const zone *part) {
    for (int shade = 0; shade < SHADES; shade++)
        sum->points[shade] += part->points[shade];
    sum->edges += part->edges;
    sum->weight += part->weight;
    sum->midpoints += part->midpoints;
}

/* The tone that `share` of the shades from `from` up to `to` lie below. */
static double quantile(const zone *part, int from, int to, double share) {
    double left = 0;
    for (int shade = from; shade < to; shade++)
        left += share * part->points[shade];
    while (from + 1 < to && left > part->points[from])
        left -= part->points[from++];
    return TONES_PER_SHADE * (from + left / fmax(part->points[from], 1));
}

enum { EDGE, BRIGHT, DARK, BRIGHT_SHARE, MEASURES };

/* False if the zone holds too few edges, or one smooth peak of values rather than phases. */
static bool measure(const zone *part, double level[MEASURES]) {
    if (part->edges < FEWEST_EDGES)
        return false;
    level[EDGE] = part->midpoints / part->weight;
    const int split = (int)fmin(level[EDGE] / TONES_PER_SHADE + 0.5, SHADES - 1);
    level[BRIGHT] = quantile(part, split, SHADES, 0.75);
    level[DARK] = quantile(part, 0, split, 0.25);
    double points[2] = {0, 0};
    for (int shade = 0; shade < SHADES; shade++)
        points[shade >= split] += part->points[shade];
    level[BRIGHT_SHARE] = points[1] / (points[0] + points[1]);
    const double near = 0.1 * (level[BRIGHT] - level[DARK]);
    double between = 0;
    for (int shade = 0; shade < SHADES; shade++)
        between +=
            part->points[shade] * fmax(fmin((shade + 1) * TONES_PER_SHADE, level[EDGE] + near) -
                                           fmax(shade * TONES_PER_SHADE, level[EDGE] - near),
                                       0);
    return between / TONES_PER_SHADE < MOST_BETWEEN * (points[0] + points[1]);
}

/* The rise over the range of `x` of a straight line through a measure. `fit` gets the share of the
 * variance that the line explains. */
static double rise(const double *x, double level[][MEASURES], int count, int measure, double *fit) {
    double sx = 0, sy = 0, xx = 0, xy = 0, yy = 0, least = x[0], most = x[0];
    for (int k = 0; k < count; k++) {
        const double y = level[k][measure];
        sx += x[k];
        sy += y;
        xx += x[k] * x[k];
        xy += x[k] * y;
        yy += y * y;
        least = fmin(least, x[k]);
        most = fmax(most, x[k]);
    }
    xx += 1e-9 - sx * sx / count;
    xy -= sx * sy / count;
    *fit = xy * xy / (xx * (yy - sy * sy / count) + 1e-9);
    return xy / xx * (most - least);
}

/* The change of brightness over zones at these places, as a share of the contrast, or 0. Without
 * places it may take any course, and must be larger. */
static double trend(const zone zones[CELLS], const double *places) {
    double x[CELLS], level[CELLS][MEASURES] = {{0}}, strongest = 0, contrast = 0, fits[3];
    for (int k = 0; k < CELLS; k++)
        if (measure(&zones[k], level[k]))
            strongest = fmax(strongest, level[k][BRIGHT] - level[k][DARK]);
        else
            level[k][BRIGHT] = level[k][DARK];
    int count = 0;
    for (int k = 0; k < CELLS; k++) /* A zone of one phase has only the edges of its noise. */
        if (level[k][BRIGHT] - level[k][DARK] > 0.4 * strongest) {
            contrast += level[k][BRIGHT] - level[k][DARK];
            memmove(level[count], level[k], sizeof *level);
            x[count] = places ? places[k] : level[count][EDGE];
            count++;
        }
    if (count < 4)
        return 0;
    const double edges = rise(x, level, count, EDGE, &fits[0]) / (contrast / count);
    const double bright = rise(x, level, count, BRIGHT, &fits[1]) / (contrast / count);
    /* Where a phase thins out, its blurred parts fall short of its own grey value. */
    const double thinning =
        fmax(rise(x, level, count, BRIGHT_SHARE, &fits[2]) * copysign(1, bright), 0);
    const double dark = rise(x, level, count, DARK, &fits[2]) / (contrast / count);
    const double least = places ? UNEVEN : dark > 0.2 * bright ? 1.7 * UNEVEN : 3.5 * UNEVEN;
    const bool uneven = edges * bright > 0 && fmin(fits[0], fits[1]) > 0.8 &&
                        fmin(fabs(edges) / 0.7, fabs(bright)) > least + 0.4 * thinning;
    return uneven ? fabs(edges + bright) / 2 : 0;
}

void morph_check_evenness(const morph_probe *probe, const morph_tones *tones, morph_doubts *doubts,
                          morph_pool *pool) {
    cell_grid *cells = MORPH_NEW(pool, cell_grid, 1);
    if (!cells)
        return;
    fill_cells(probe, tones, *cells);
    /* By its distance from the middle, a cell is one of three; in a plane, one of six. */
    static const int FROM_MIDDLE[CELLS] = {2, 1, 0, 0, 1, 2};
    static const int RING[3][3] = {{0, 1, 3}, {1, 2, 4}, {3, 4, 5}};
    static const double ALONG[CELLS] = {0, 1, 2, 3, 4, 5}, SQUARED[CELLS] = {2, 10, 18, 26, 34, 50};
    bool curved = false;
    for (int axis = 0; axis < 3; axis++) {
        const int u = (axis + 1) % 3, v = (axis + 2) % 3;
        zone slabs[CELLS] = {0}, rings[CELLS] = {0};
        for (int i = 0; i < CELLS * CELLS * CELLS; i++) {
            const int at[3] = {i % CELLS, i / CELLS % CELLS, i / CELLS / CELLS};
            const zone *cell = &(*cells)[at[0]][at[1]][at[2]];
            join(&slabs[at[axis]], cell);
            join(&rings[RING[FROM_MIDDLE[at[u]]][FROM_MIDDLE[at[v]]]], cell);
        }
        const double straight = trend(slabs, ALONG) * CELLS / (CELLS - 1);
        const double drift = straight ? straight : trend(slabs, NULL);
        curved = drift > doubts->drift ? !straight : curved;
        const double cupping = probe->lines[u] && probe->lines[v] ? trend(rings, SQUARED) : 0;
        doubts->drift_axis = drift > doubts->drift ? axis : doubts->drift_axis;
        doubts->drift = fmax(doubts->drift, drift);
        doubts->cupping_axis = cupping > doubts->cupping ? axis : doubts->cupping_axis;
        doubts->cupping = fmax(doubts->cupping, cupping);
    }
    /* Cupping and a drift that is not straight each look a little like the other. */
    if (doubts->cupping < (curved ? 1.2 : 0.5) * doubts->drift)
        doubts->cupping = 0;
    else if (curved)
        doubts->drift = 0;
}
