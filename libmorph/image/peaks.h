/* Where a threshold lies among the peaks of a histogram. */
#ifndef MORPH_IMAGE_PEAKS_H
#define MORPH_IMAGE_PEAKS_H

#include "libmorph/image/histogram.h"

/* The peaks that rise clearly above the valleys beside them. */
int morph_peaks_count(const morph_bins *bins);

/* Whether a threshold after this bin runs through the upper part of a peak. */
bool morph_peaks_cut_at(const morph_bins *bins, int bin);

/* Whether it lies in the valley between the two main phases, or on the level ground between a peak
 * and its shoulder, and not on a flank. Unless the valley is all but empty there, it must also keep
 * about a quarter of the way between the phases from each. */
bool morph_peaks_valley_at(const morph_bins *bins, int bin);

#endif
