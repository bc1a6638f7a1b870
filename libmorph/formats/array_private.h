/* An array of any rank that is stored in chunks: what HDF5, NetCDF, MATLAB and Zarr have in common.
 * A format describes the array and fetches one chunk; any box is then read on all threads. */
#ifndef MORPH_FORMATS_ARRAY_PRIVATE_H
#define MORPH_FORMATS_ARRAY_PRIVATE_H

#include "libmorph/formats/codec_private.h"
#include "libmorph/formats/reader_private.h"

enum { MORPH_MAX_RANK = 8, MORPH_MAX_CODECS = 8, MORPH_AXIS_NAME_SIZE = 64 };

/* In the order in which they were applied. */
typedef struct {
    int count;
    morph_codec codec[MORPH_MAX_CODECS];
} morph_codecs;

/* What one thread keeps from chunk to chunk. */
typedef struct {
    morph_pool pool;
    void *buffer[2];
    int64_t room[2];
    void *state; /* the format's */
} morph_scratch;

typedef struct {
    int64_t origin[MORPH_MAX_RANK], extent[MORPH_MAX_RANK]; /* it may reach past the array */
    int64_t bytes;                                          /* of its values */
    morph_scratch *scratch;
    void *place; /* where its values belong, if they can go there as they are; else NULL */
    void *data;  /* set by `fetch`; left NULL for a chunk that is not stored */
} morph_chunk;

typedef struct morph_array morph_array;
struct morph_array {
    int rank;
    int64_t shape[MORPH_MAX_RANK];
    int64_t chunk[MORPH_MAX_RANK];
    int order[MORPH_MAX_RANK]; /* the axes within a chunk, from the slowest to the fastest */
    char names[MORPH_MAX_RANK][MORPH_AXIS_NAME_SIZE]; /* of the axes; empty if unknown */
    morph_samples samples;
    bool big_endian, boolean;
    bool any_box;    /* `fetch` takes any box within the array; `chunk` is only a good size */
    bool compressed; /* so that several chunks at once are worth the threads */
    uint64_t fill;   /* the value in chunks that are not stored, in this machine's byte order */

    /* Called from several threads. */
    morph_error *(*fetch)(const morph_array *array, morph_chunk *chunk);
    /* These two may be NULL. `survey` counts what is stored, where chunks may be left out; it may
     * stop adding bytes once it has as many as `bytes` held. */
    void (*survey)(const morph_array *array, double *chunks, double *bytes);
    void (*close)(morph_array *array);
    double quick_survey; /* the most chunks for which a survey is not felt */
    void *state;
    morph_scratch scratch[MORPH_MAX_WORKERS];
};

/* Refuses shapes, chunks and types that cannot be read. Call it before the functions below. */
MORPH_MUST_USE morph_error *morph_array_check(const morph_array *array);

/* The values from `from` up to `to` along each axis, and how far apart they lie in the result. */
typedef struct {
    int64_t from[MORPH_MAX_RANK], to[MORPH_MAX_RANK], stride[MORPH_MAX_RANK];
} morph_selection;

/* Gives them in the type of morph_samples_type(). */
MORPH_MUST_USE morph_error *morph_array_read(morph_array *array, const morph_selection *selection,
                                             void *values);

double morph_array_chunk_count(const morph_array *array);

/* Closes it and frees its scratch. */
void morph_array_release(morph_array *array);

/* For `fetch`: room for the `length` bytes that are stored of a chunk; then their decoding, which
 * sets `chunk->data`. Bit k of `skipped` leaves out codec k. */
MORPH_MUST_USE morph_error *morph_chunk_room(morph_chunk *chunk, int64_t length, void **stored);
MORPH_MUST_USE morph_error *morph_chunk_decode(morph_chunk *chunk, const morph_codecs *codecs,
                                               unsigned skipped, int64_t length);

/* For `fetch`: sets `chunk->data` to where plain values should be read. */
MORPH_MUST_USE morph_error *morph_chunk_prepare(morph_chunk *chunk);

/* For values that lie one after another, the last axis fastest: cuts them into runs for chunks;
 * and gives the first value of a run, and how many of its values are within the array. */
enum { MORPH_RUN_BYTES = 256 << 10 };
void morph_array_cut_into_runs(morph_array *array, int64_t bytes);
void morph_array_run(const morph_array *array, const morph_chunk *chunk, int64_t *first,
                     int64_t *count);

/* Fetches such a run from a file in which the array's first value is at `offset`. */
MORPH_MUST_USE morph_error *morph_chunk_read_run(const morph_array *array, morph_chunk *chunk,
                                                 const morph_input *input, int64_t offset);

#endif
