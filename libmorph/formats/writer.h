/* Writing a volume, slice by slice or whole. The path's ending picks the format; NULL or "-" is the
 * NRRD stream on standard output. A file appears whole or not at all. */
#ifndef MORPH_FORMATS_WRITER_H
#define MORPH_FORMATS_WRITER_H

#include "libmorph/core/output.h"
#include "libmorph/volume/volume.h"

#include <stdio.h>

typedef struct morph_writer morph_writer;

/* Says, before any long work, whether `path` names a known format in a place that can be written.
 */
MORPH_MUST_USE morph_error *morph_writer_check(const char *path);

/* What writing to a path would replace. */
typedef struct {
    char path[MORPH_PATH_SIZE];
    char data_path[MORPH_PATH_SIZE]; /* "" unless the voxels have a file of their own */
    bool is_folder;
    bool is_container; /* of a format in which one file may hold several arrays */
} morph_writer_files;

/* A path that morph_writer_check() refuses stands for itself. */
void morph_writer_files_of(const char *path, morph_writer_files *files);

MORPH_MUST_USE morph_error *morph_writer_open(const char *path, const morph_header *header,
                                              morph_writer **writer);

/* Appends the next slice: morph_header_slice_bytes() bytes. */
MORPH_MUST_USE morph_error *morph_writer_put(morph_writer *writer, const void *slice);

/* Frees the writer, which may be NULL. If `error` is NULL and every slice was put, the file is put
 * in place; otherwise it is discarded and the error returned. */
MORPH_MUST_USE morph_error *morph_writer_close(morph_writer *writer, morph_error *error);

/* Opens, puts every slice and closes. */
MORPH_MUST_USE morph_error *morph_volume_write(const char *path, const morph_volume *volume);

/* For programs that share one NRRD file, and each put their slices in place: writes all that comes
 * before the voxels. A write error is left in the stream's flag. */
MORPH_MUST_USE morph_error *morph_writer_nrrd_head(FILE *file, const morph_header *header);

#endif
