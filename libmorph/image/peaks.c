#include "libmorph/image/peaks.h"

#include "libmorph/image/threshold_private.h"

#include <math.h>

/* The histogram, smoothed enough to close the gaps that stretching its contrast leaves. */
typedef struct {
    double height[MORPH_BINS], highest, voxels;
} outline;

static outline outline_of(const morph_bins *bins) {
    const morph_counts counts = morph_counts_of(bins);
    const morph_class all = morph_class_of(&counts, 0, MORPH_LAST_BIN);
    outline shape = {.voxels = all.voxels};
    if (counts.occupied == 0)
        return shape;
    const double spread = sqrt(fmax(all.squares / all.voxels - pow(morph_class_mean(all), 2), 0));
    const double gap = (counts.last - counts.first + 1.0) / counts.occupied;
    const double sigma =
        fmax(fmax(spread / 12, 0.8), counts.occupied > 16 ? fmin(0.8 * gap, spread / 3) : 0);
    const int reach = (int)(3 * sigma);
    for (int offset = -reach; offset <= reach; offset++) {
        const double weight = exp(-0.5 * pow(offset / sigma, 2));
        for (int i = offset < 0 ? -offset : 0; i < MORPH_BINS && i + offset < MORPH_BINS; i++)
            shape.height[i] += weight * counts.count[i + offset];
    }
    for (int i = 0; i < MORPH_BINS; i++)
        shape.highest = fmax(shape.highest, shape.height[i]);
    return shape;
}

int morph_peaks_count(const morph_bins *bins) {
    const outline shape = outline_of(bins);
    int peaks = 0;
    double top = 0, bottom = 0;
    bool rising = true;
    for (int i = 0; i <= MORPH_BINS; i++) {
        const double height = i < MORPH_BINS ? shape.height[i] : 0;
        top = fmax(top, height);
        bottom = fmin(bottom, height);
        if (rising && height < 0.6 * top && top > 0.02 * shape.highest) {
            peaks++;
            rising = false;
            bottom = height;
        } else if (!rising && 0.6 * height > bottom) {
            rising = true;
            top = height;
        }
    }
    return peaks;
}

bool morph_peaks_cut_at(const morph_bins *bins, int bin) {
    const outline shape = outline_of(bins);
    double top[2] = {0, 0};
    if (bin < 0 || bin >= MORPH_LAST_BIN)
        return false;
    for (int i = 0; i < MORPH_BINS; i++)
        top[i > bin] = fmax(top[i > bin], shape.height[i]);
    const double here = (shape.height[bin] + shape.height[bin + 1]) / 2;
    return here > 0.6 * shape.highest && here > 0.85 * fmin(top[0], top[1]);
}

static int median_bin(const morph_counts *counts, int from, int to) {
    double left = morph_class_of(counts, from, to).voxels / 2;
    while (from < to && (left -= counts->count[from]) > 0)
        from++;
    return from;
}

bool morph_peaks_valley_at(const morph_bins *bins, int bin) {
    const morph_counts counts = morph_counts_of(bins);
    if (counts.occupied < 2)
        return false;
    const int split = morph_threshold_otsu(&counts);
    const int dark = median_bin(&counts, 0, split);
    const int bright = median_bin(&counts, split + 1, MORPH_LAST_BIN);
    if (bin < dark || bin >= bright)
        return false;
    if (counts.count[bin + 1] + counts.count[bin] == 0 && counts.occupied <= 16)
        return true;
    const outline shape = outline_of(bins);
    double floor = INFINITY, peak = 0;
    int lowest = dark;
    for (int i = dark; i <= bright; i++) {
        lowest = shape.height[i] < floor ? i : lowest;
        floor = shape.height[lowest];
    }
    for (int i = bin < lowest ? 0 : lowest; i <= (bin < lowest ? lowest : MORPH_LAST_BIN); i++)
        peak = fmax(peak, shape.height[i]);
    const double here = (shape.height[bin] + shape.height[bin + 1]) / 2;
    const double place = (bin + 0.5 - dark) / (bright - dark);
    if (counts.occupied == 2 || here < 0.005 * peak)
        return true;
    return place > 0.22 && place < 0.78 && here <= 1.25 * floor + 0.1 * (peak - floor) &&
           !morph_peaks_cut_at(bins, bin);
}
