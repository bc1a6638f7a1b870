/* Saturated, dead and stray voxels, which lie far from all others on the grey scale. */
#ifndef MORPH_IMAGE_OUTLIERS_PRIVATE_H
#define MORPH_IMAGE_OUTLIERS_PRIVATE_H

#include "libmorph/image/histogram.h"

/* False if there are none. Otherwise `kept` gets the first and the last of the other levels.
 * `step` is the range of values that one level may stand for. */
bool morph_find_outliers(const morph_histogram *histogram, double step, int kept[2]);

#endif
