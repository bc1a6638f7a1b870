/* The few neighbouring slices that an operation needs at a time, each prepared once. */
#ifndef MORPH_IMAGE_WINDOW_PRIVATE_H
#define MORPH_IMAGE_WINDOW_PRIVATE_H

#include "libmorph/image/slices_internal.h"

/* Operations use threads on slices of more voxels than this. */
enum { MORPH_THREADED_SLICE = 1 << 15 };

/* The voxel that stands for index `i` on a line of `count`: beyond its ends, the line repeats or is
 * mirrored at its faces. */
static inline int64_t morph_fold_index(int64_t i, int64_t count, bool periodic) {
    if (i >= 0 && i < count)
        return i;
    const int64_t period = periodic ? count : 2 * count;
    i = (i % period + period) % period;
    return i < count ? i : period - 1 - i;
}

/* Turns a slice of the operation's source into the plane that the window keeps. */
typedef void morph_plane_maker(const morph_slices *operation, const void *slice, void *plane);

typedef struct {
    morph_plane_maker *make;
    int64_t pages, depth, plane_bytes, next;
    bool periodic;
    char *planes;
} morph_window;

/* A window of `width` slices of `source`, which must allow any order if `periodic`. Check the pool
 * before use. */
morph_window morph_window_make(const morph_slices *source, int64_t width, bool periodic,
                               int64_t plane_bytes, morph_plane_maker *make, morph_pool *pool);

/* Makes planes `from` to `to` available. Both may lie outside the volume, and never fall. */
MORPH_MUST_USE morph_error *morph_window_move(morph_window *window, const morph_slices *operation,
                                              int64_t from, int64_t to);

const void *morph_window_plane(const morph_window *window, int64_t z);

/* Fills the `margin` values before and after a row of `count`. */
void morph_pad_row(void *row, size_t value_size, int64_t count, int64_t margin, bool periodic);

#endif
