/* What the formats give the writer. These functions leave write errors in the stream's flag. */
#ifndef MORPH_FORMATS_WRITER_INTERNAL_H
#define MORPH_FORMATS_WRITER_INTERNAL_H

#include "libmorph/core/output.h"
#include "libmorph/formats/writer.h"

/* Writes what comes before the voxels. `data_name` is the file that will hold them, or NULL if they
 * follow. */
typedef morph_error *morph_head_writer(FILE *file, const morph_header *header,
                                       const char *data_name);
morph_head_writer morph_metaimage_write_head, morph_npy_write_head, morph_nrrd_write_head,
    morph_tiff_write_head, morph_vti_write_head;

extern const char morph_vti_tail[];

/* A format that is a folder. Its contents wait in a file without a name, so that a killed program
 * leaves nothing. */
typedef struct {
    /* Fails if there is a folder that holds anything but files of this format. */
    morph_error *(*check_replaceable)(const char *path);
    morph_error *(*fill)(const char *folder, const morph_header *header, FILE *waiting);
    void (*remove)(const char *folder);
} morph_folder_kind;

/* TIFF slices, whose pages wait. */
extern const morph_folder_kind morph_slice_folder;

/* Opens the waiting file. `path` must outlive it. */
MORPH_MUST_USE morph_error *morph_folder_begin(const morph_folder_kind *kind, const char *path,
                                               morph_output *waiting);

/* Turns what waits into a new folder, which takes the place of any old one. */
MORPH_MUST_USE morph_error *morph_folder_commit(const morph_folder_kind *kind, const char *path,
                                                const morph_header *header,
                                                const morph_output *waiting);

#endif
