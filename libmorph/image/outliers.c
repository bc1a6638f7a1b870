#include "libmorph/image/outliers_private.h"

#include <math.h>

/* Shares of the voxels at each end: those that may be outliers, and those that may be if they are
 * FEW, or all hold the most extreme value. More would be a phase of their own. */
static const double RARE = 0.001, AT_MOST = 0.01, FEW = 100;
/* In spans of the bulk: outliers lie beyond a gap this wide, or this far out in any case. */
static const double GAP = 0.2, FENCE = 1;

/* The outermost level of the bulk, coming from `end` in steps of `step`. */
static int edge_of_bulk(const morph_histogram *histogram, int end, int step) {
    const double voxels = (double)histogram->voxels, first = (double)histogram->level[end].voxels;
    double spare = fmin(fmax(first + RARE * voxels, FEW), AT_MOST * voxels);
    while ((spare -= (double)histogram->level[end].voxels) >= 0)
        end += step;
    return end;
}

bool morph_find_outliers(const morph_histogram *histogram, double step, int kept[2]) {
    const morph_level *level = histogram->level;
    const int last = histogram->levels - 1;
    if (last < 1)
        return false;
    kept[0] = edge_of_bulk(histogram, 0, 1);
    kept[1] = edge_of_bulk(histogram, last, -1);
    const double span = level[kept[1]].value - level[kept[0]].value + step;
    for (int side = 0; side < 2; side++) {
        const double edge = level[kept[side]].value;
        for (int next; next = kept[side] + (side ? 1 : -1), next >= 0 && next <= last;) {
            if (fabs(level[next].value - level[kept[side]].value) > GAP * span + 2 * step ||
                fabs(level[next].value - edge) > FENCE * span + 2 * step)
                break;
            kept[side] = next;
        }
    }
    return span > 0 && (kept[0] > 0 || kept[1] < last);
}
