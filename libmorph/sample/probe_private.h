/* The lines of a probe, and their values sorted into tones. */
#ifndef MORPH_SAMPLE_PROBE_PRIVATE_H
#define MORPH_SAMPLE_PROBE_PRIVATE_H

#include "libmorph/image/histogram.h"
#include "libmorph/sample/probe.h"

#include <math.h>

enum { MORPH_MAX_STATIONS = 64 };

/* The value of a point that is not sample. Values that are not finite are stored as NaN. */
#define MORPH_LEFT_OUT (-INFINITY)

/* A line has a point for each voxel, unless the side is very long. The lines along an axis cross
 * each other axis at its stations, which are spaced unevenly so that no lattice can hide between
 * them. Line i + stations[u] * j along axis k is at station i of u = k + 1 and j of v = k + 2. */
struct morph_probe {
    int64_t size[3];
    morph_type type;
    bool named; /* the header names phases */
    int length[3], lines[3], stations[3];
    int station[3][MORPH_MAX_STATIONS];
    int first[4]; /* where each axis's points start, and their total */
    float *value;
    morph_pool pool;
};

static inline int morph_probe_line(const morph_probe *probe, int axis, int line) {
    return probe->first[axis] + line * probe->length[axis];
}

/* The voxel of a point along `axis`. */
static inline int64_t morph_probe_voxel(const morph_probe *probe, int axis, int point) {
    const int64_t size = probe->size[axis], length = probe->length[axis];
    return size == length ? point : point * (size - 1) / (length - 1);
}

enum { MORPH_TONES = 254, MORPH_TONE_PADDING = 254, MORPH_TONE_LEFT_OUT = 255 };

/* A byte for each point. Labels have a tone each; grey values are cut into equal steps, and the few
 * that lie far out join the first and the last. NaN is padding. */
typedef struct {
    uint8_t *tone;
    morph_bins bins; /* of the tones below MORPH_TONES */
    bool labels;
    double noise; /* the standard deviation of what changes from voxel to voxel, in tones */
} morph_tones;

/* `padding` is a grey value to set apart, or NaN. Check the pool before use. */
void morph_tones_make(const morph_probe *probe, float padding, morph_tones *tones,
                      morph_pool *pool);

/* Replaces each tone with the mean over `reach` points to either side. */
void morph_tones_smooth(const morph_probe *probe, int reach, morph_tones *tones, morph_pool *pool);

/* The mean tones of the `count` classes of Otsu's method. False if there are too few tones. */
bool morph_tones_classes(const morph_tones *tones, int count, double *means);

#endif
