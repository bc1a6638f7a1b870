/* The statistics of a size distribution, and the reasons to doubt them. */
#include "libmorph/morphology/granulometry.h"

#include <math.h>

static void add_statistics(const morph_sizes *sizes, bool of_balls, double voxel_size,
                           morph_result *result) {
    const double mean = morph_sizes_moment(sizes, 1), median = morph_sizes_quantile(sizes, 0.5);
    morph_result_length(result, "mean_diameter", mean, voxel_size, 1);
    morph_result_length(result, "standard_deviation",
                        sqrt(fabs(morph_sizes_moment(sizes, 2) - mean * mean)), voxel_size, 1);
    morph_result_length(result, "d10", morph_sizes_quantile(sizes, 0.1), voxel_size, 1);
    morph_result_length(result, "d50", median, voxel_size, 1);
    morph_result_length(result, "d90", morph_sizes_quantile(sizes, 0.9), voxel_size, 1);
    morph_result_length(result, "max_diameter", morph_sizes_quantile(sizes, 1), voxel_size, 1);
    const int64_t *box = sizes->map.header.size;
    const double side =
        fmin(fmin((double)box[0], (double)box[1]), box[2] > 1 ? (double)box[2] : INFINITY);
    if (of_balls && median > side / 2)
        morph_result_warn(result, "the median size is over half the box, whose faces do not stop a "
                                  "ball, so the sizes may be too large; use a larger volume");
    if (median < 4)
        morph_result_warn(result, "the median size is under 4 voxels, and sizes are only good to "
                                  "about one; scan at a finer resolution");
}

void morph_sizes_describe(const morph_sizes *sizes, double voxel_size, morph_result *result) {
    add_statistics(sizes, true, voxel_size, result);
}

void morph_chords_describe(const morph_sizes *sizes, double cut, double voxel_size,
                           morph_result *result) {
    add_statistics(sizes, false, voxel_size, result);
    morph_result_length(result, "mean_chord", 1 / morph_sizes_moment(sizes, -1), voxel_size, 1);
    morph_result_number(result, "cut_fraction", cut, "1");
    if (cut > 0.25)
        morph_result_warn(result,
                          "%.0f %% of the phase lies on chords that the box cuts short, so "
                          "the lengths are too low",
                          100 * cut);
}
