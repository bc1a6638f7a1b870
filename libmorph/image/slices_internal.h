/* For code that adds an operation on slices. */
#ifndef MORPH_IMAGE_SLICES_INTERNAL_H
#define MORPH_IMAGE_SLICES_INTERNAL_H

#include "libmorph/image/slices.h"

/* Computes slice `z` into `slice`, from `slices->source` and `slices->state`. */
typedef morph_error *morph_slice_maker(morph_slices *slices, int64_t z, void *slice);

struct morph_slices {
    morph_header header;
    const char *name; /* of the input that the chain starts from */
    morph_slices *source;
    morph_slice_maker *make;
    void *state;
    void *slice;
    int64_t last; /* which slice that is; -1 at first */
    bool any_order;
    const morph_mask *mask;
    void (*watch)(void *watcher, int64_t z, const void *slice); /* sees each slice that is taken */
    void *watcher;
    morph_volume whole; /* every slice, if it has data */
    morph_pool pool;    /* owns the source, its state and its buffers */
};

typedef struct {
    const morph_header *header; /* of the result */
    morph_slice_maker *make;
    const void *state; /* copied; may be NULL */
    size_t state_size;
    morph_pool pool; /* the buffers in the state; checked and taken over */
} morph_operation;

/* Lays the operation over `*slices`, which is NULL at the start of a chain. */
MORPH_MUST_USE morph_error *morph_slices_push(morph_slices **slices, morph_operation operation);

/* The same for an operation that needs only slice z of its source to make slice z. */
MORPH_MUST_USE morph_error *morph_slices_push_pointwise(morph_slices **slices,
                                                        morph_operation operation);

/* Replaces the chain with a volume that was computed from it, and takes the volume over. */
MORPH_MUST_USE morph_error *morph_slices_replace(morph_slices **slices, morph_volume *volume);

/* The reader that the slices come from as they are, if nothing watches them; else NULL. */
morph_reader *morph_slices_bare_reader(const morph_slices *slices);

/* Fills `slices->whole`. */
MORPH_MUST_USE morph_error *morph_slices_hold(morph_slices *slices);

/* The header of an f32 result that is no longer labels. */
morph_header morph_header_grey(const morph_header *source);

/* Refuses a field of several components. */
MORPH_MUST_USE morph_error *morph_slices_require_scalar(const morph_slices *slices);

#endif
