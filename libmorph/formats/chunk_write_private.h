/* Writing a volume in chunks, which are compressed on all threads and stored in order. */
#ifndef MORPH_FORMATS_CHUNK_WRITE_PRIVATE_H
#define MORPH_FORMATS_CHUNK_WRITE_PRIVATE_H

#include "libmorph/formats/writer_internal.h"

typedef struct morph_chunk_writer morph_chunk_writer;

typedef struct {
    int64_t origin[3], component;
    int64_t length;
} morph_packed_chunk;

typedef struct {
    bool planar;   /* each component has its own chunks */
    bool shuffled; /* before they are deflated */
    /* Opens `output`, which is all that morph_writer_check() asks for. */
    morph_error *(*open)(const char *path, morph_output *output);
    morph_error *(*begin)(morph_chunk_writer *writer); /* may be NULL */
    morph_error *(*store)(morph_chunk_writer *writer, const morph_packed_chunk *chunk,
                          const void *bytes);
    /* Puts the whole in place unless `error` is set, and frees what `begin` took. */
    morph_error *(*end)(morph_chunk_writer *writer, morph_error *error);
} morph_chunk_format;

extern const morph_chunk_format morph_hdf5_format, morph_zarr_format;

struct morph_chunk_writer {
    const morph_chunk_format *format;
    const char *path;
    const morph_header *header;
    morph_output *output;
    morph_pool *pool;
    void *state; /* the format's */
    int64_t side[3];
    char *slab, *scratch;
    int threads;
    bool failed; /* to store some chunk */
};

/* The sides of a chunk, which depend on nothing but the header. */
void morph_chunk_sides(const morph_header *header, int64_t side[3]);

/* The fields up to `pool` must be set. */
MORPH_MUST_USE morph_error *morph_chunks_begin(morph_chunk_writer *writer);
MORPH_MUST_USE morph_error *morph_chunks_put(morph_chunk_writer *writer, int64_t z,
                                             const void *slice);

/* The lines of morph_field_write_notes(), to be freed with free(). NULL without memory. */
char *morph_notes_as_text(const morph_header *header);

#endif
