/* The grey levels of a whole volume, counted in memory that does not grow with it. */
#ifndef MORPH_IMAGE_HISTOGRAM_H
#define MORPH_IMAGE_HISTOGRAM_H

#include "libmorph/image/slices.h"
#include "libmorph/result/result.h"

typedef struct {
    double value;
    int64_t voxels;
} morph_level;

/* Each value of 8- and 16-bit data is a level. Deeper data is cut into 65536 equal steps between
 * its extremes, and a level's value is the largest in its step. */
typedef struct {
    morph_level *level; /* those that occur, in rising order */
    int levels;
    double least, most; /* the extremes of the finite values */
    int64_t voxels;     /* in all levels */
    int64_t not_finite; /* voxels that are NaN or infinite, and in no level */
    bool whole;         /* the values are integers */
    morph_pool pool;
    /* A few voxels of data deeper than 8 bits may lie far from all others. If so, the others run
     * from `low` to `high`, and so do the steps and the bins. */
    int64_t outliers;
    double low, high;
} morph_histogram;

/* Counts the voxels within the slices' mask. Reads 8- and 16-bit data once. Deeper data is read
 * twice, or more if it has outliers, for which it allows any order. Fails if no voxel is finite. */
MORPH_MUST_USE morph_error *morph_histogram_count(morph_slices *slices,
                                                  const morph_progress *progress,
                                                  morph_histogram *histogram);
void morph_histogram_release(morph_histogram *histogram);

/* The share of the finite voxels that are at most `value`. */
double morph_histogram_share(const morph_histogram *histogram, double value);

/* The level whose share, as above, is closest to `share`. */
double morph_histogram_quantile(const morph_histogram *histogram, double share);

enum { MORPH_BINS = 256 };

/* Integers from 0 to 255 are their own bins, and other integers that span at most 256 values have a
 * bin each. Any other data is cut into 256 equal bins between its extremes. Outliers are in no bin.
 */
typedef struct {
    int64_t voxels[MORPH_BINS];
    double top[MORPH_BINS]; /* a value is in this bin or a lower one if it is at most this */
    double origin, width;   /* bin i is centred on origin + i * width */
} morph_bins;

morph_bins morph_histogram_bins(const morph_histogram *histogram);

/* Warns of voxels that the histogram of these slices leaves out, or holds but should not. If
 * `slices` is NULL, only of the first. */
void morph_histogram_warn(const morph_histogram *histogram, morph_slices *slices,
                          morph_result *remarks);

#endif
