/* What the readers of folders share. */
#ifndef MORPH_FORMATS_FOLDER_PRIVATE_H
#define MORPH_FORMATS_FOLDER_PRIVATE_H

#include "libmorph/formats/series_private.h"

/* The visible entries of a folder, in alphabetical order and in the reader's pool. */
typedef struct {
    const char *prefix; /* of each one's path */
    const char **files, **folders;
    int64_t file_count, folder_count;
} morph_listing;

/* `prefix` is empty or ends in a slash. */
MORPH_MUST_USE morph_error *morph_listing_read(morph_pool *pool, const char *prefix,
                                               morph_listing *listing);

/* The first file with this ending; NULL if there is none. */
const char *morph_listing_find(const morph_listing *listing, const char *ending);

/* The text of a scanner's log or settings, in `pool`; NULL if it cannot be read as text. */
const char *morph_settings_read(morph_pool *pool, const char *prefix, const char *name);

/* Copies the value of the first line "key = value", under `section` ("[file1]") unless that is
 * NULL, and returns it. It is empty if there is none, or if `text` is NULL. */
enum { MORPH_SETTING_SIZE = 512 };
char *morph_settings_value(const char *text, const char *section, const char *key,
                           char value[MORPH_SETTING_SIZE]);

/* The same for one number, which may have a decimal comma; 0 if there is none. */
double morph_settings_number(const char *text, const char *section, const char *key);

/* What a SkyScan log says of a reconstruction. All 0 where it says nothing. */
typedef struct {
    double pixel_size; /* um */
    double step;       /* sections from one slice to the next */
    double undersampling, size[2];
    bool of_scan; /* some log describes the taking of projections */
    double camera_size[2];
} morph_skyscan;

morph_skyscan morph_skyscan_read(morph_reader *reader, const morph_listing *listing,
                                 const char *first_slice);

/* Sets the voxel size of the reader, which has the header of its slices; false if the log does not
 * give it. */
bool morph_skyscan_take_scale(morph_reader *reader, const morph_skyscan *log);

/* Whether slices of the reader's size, with such names, are the scan's projections. */
bool morph_skyscan_has_projections(const morph_reader *reader, const morph_skyscan *log,
                                   const char *first_slice);

/* Opens the .vol of a Nikon or GE folder, if there is one; else leaves the reader alone. */
MORPH_MUST_USE morph_error *morph_vol_find(morph_reader *reader, const morph_listing *listing);

/* The file that marks a folder of Nikon or GE projections; NULL if there is none. */
const char *morph_vol_scan_file(const morph_listing *listing);

/* Reads these files, which lie beside the reader's path, as slices. */
MORPH_MUST_USE morph_error *morph_folder_open_files(morph_reader *reader, morph_series slices);

#endif
