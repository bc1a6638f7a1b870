/* Zarr, in versions 2 and 3 of its specification. */
#ifndef MORPH_FORMATS_ZARR_PRIVATE_H
#define MORPH_FORMATS_ZARR_PRIVATE_H

#include "libmorph/formats/catalogue_private.h"

/* Where the chunks of an array are, and how they are encoded. */
typedef struct {
    const char *folder;
    bool prefixed; /* keys start with "c" */
    char separator;
    morph_codecs codecs;
    /* A shard is a file of several chunks, with an index of them. */
    bool sharded, index_first, index_checked;
    int64_t per_file[MORPH_MAX_RANK]; /* chunks along each axis */
    int index_order[MORPH_MAX_RANK];
} morph_zarr_layout;

/* Reads a list of `rank` sizes. False if it is anything else. */
bool morph_zarr_sizes(const json_t *list, int rank, int64_t *sizes);

/* The name of an array's type, as its metadata gives it; and whether that is a real number. */
const char *morph_zarr_type_name(const json_t *metadata);
bool morph_zarr_take_type(const char *name, morph_array *array);

/* From the .zarray or zarr.json of an array whose rank and shape are set. */
MORPH_MUST_USE morph_error *morph_zarr_describe(const json_t *metadata, morph_array *array,
                                                morph_zarr_layout *layout);

/* For an array whose state is its layout. */
MORPH_MUST_USE morph_error *morph_zarr_fetch(const morph_array *array, morph_chunk *chunk);
void morph_zarr_survey(const morph_array *array, double *chunks, double *bytes);

bool morph_zarr_is_array(const char *folder);

/* Whether a file of this name is metadata, or a chunk or a folder of chunks. */
bool morph_zarr_is_metadata(const char *name);
bool morph_zarr_is_key(const char *name);

#endif
