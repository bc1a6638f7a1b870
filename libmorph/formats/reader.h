/* Reading a volume in any supported format, slice by slice or whole. Errors start with the name of
 * the input. The first TIFF that is read replaces libtiff's handlers of errors and warnings, for
 * the whole process. HDF5 is first opened in a child process, and its library is told not to close
 * files at exit; a MATLAB 5 file replaces matio's log function. */
#ifndef MORPH_FORMATS_READER_H
#define MORPH_FORMATS_READER_H

#include "libmorph/volume/volume.h"

/* All zero gives the defaults. */
typedef struct {
    const char *raw;      /* "NXxNYxNZ:TYPE[:be][:skip=N]" for headerless input */
    double voxel_size[3]; /* metres; overrides the file's unless 0 */
    int64_t channel;      /* of a colour image, hyperstack or field, from 1; 0 if not chosen */
    int64_t time;         /* of a hyperstack, likewise */
    bool as_slices;       /* every page of a TIFF is a slice, and no axis of an array is colour */
    const char *dataset;  /* the array to read from a file of several; NULL for the obvious one */
} morph_read_options;

typedef struct morph_reader morph_reader;

/* Opens a file, a folder of slices or a pattern of them ("grey_*.tif");
 * NULL or "-" is standard input. `options` may be NULL. A picture in a few colours gives labels
 * that are named for them. A boolean array gets the note "boolean". */
MORPH_MUST_USE morph_error *morph_reader_open(const char *path, const morph_read_options *options,
                                              morph_reader **reader);

const morph_header *morph_reader_header(const morph_reader *reader);

/* The path, or "standard input". */
const char *morph_reader_name(const morph_reader *reader);

/* Something the user should know about how the input was read; NULL past the last. */
const char *morph_reader_warning(const morph_reader *reader, int index);

/* Reads the next slice: morph_header_slice_bytes() bytes in this machine's byte order. When
 * compressed slices are taken in order, a few are decoded ahead on all threads. */
MORPH_MUST_USE morph_error *morph_reader_next(morph_reader *reader, void *slice);

/* Reads the next `count` slices, on all threads where the format allows. */
MORPH_MUST_USE morph_error *morph_reader_read(morph_reader *reader, int64_t count, void *slices);

/* Makes `z` the next slice. Going back needs morph_reader_can_rewind(), which a pipe lacks. Slices
 * passed over cost nothing, except in a pipe and in data compressed as one stream. */
MORPH_MUST_USE morph_error *morph_reader_seek(morph_reader *reader, int64_t z);
bool morph_reader_can_rewind(const morph_reader *reader);

/* Call this after reading only some slices. It drains a pipe, so that the program that feeds it
 * ends normally, and fails if the stream was cut off. On a file it does nothing. */
MORPH_MUST_USE morph_error *morph_reader_finish(morph_reader *reader);

/* Reads every slice, from the first. */
MORPH_MUST_USE morph_error *morph_reader_load(morph_reader *reader, morph_volume *volume);

/* NULL is ignored. */
void morph_reader_close(morph_reader *reader);

/* Opens, loads and closes. */
MORPH_MUST_USE morph_error *morph_volume_read(const char *path, const morph_read_options *options,
                                              morph_volume *volume);

#endif
