/* What the readers and the writer of VTK images share. */
#ifndef MORPH_FORMATS_VTK_PRIVATE_H
#define MORPH_FORMATS_VTK_PRIVATE_H

#include "libmorph/formats/choice_private.h"

/* VTK has no units. This comment tells a spacing in metres from one in voxels; and as ParaView
 * drops comments, so does field data of this name. */
#define MORPH_VTK_METRES_COMMENT "lengths in metres"
#define MORPH_VTK_METRES_ARRAY "morphkit_lengths_in_metres"

/* The name under which the voxels of such a volume are written. */
enum { MORPH_VTK_NAME_SIZE = 64 };
void morph_vtk_name_array(const morph_header *header, char name[MORPH_VTK_NAME_SIZE]);

typedef struct {
    int64_t points[3];
    double spacing[3], origin[3];
    bool in_metres;
    bool on_cells; /* the chosen array */
} morph_vtk_grid;

/* Takes the name of an array of field data, which may be the mark of metres or a note. */
MORPH_MUST_USE morph_error *morph_vtk_take_field(morph_reader *reader, morph_vtk_grid *grid,
                                                 char *name);

/* Whether an array is only VTK's own bookkeeping. */
bool morph_vtk_is_auxiliary(const char *name);

/* Sets the size and voxel size of the reader's header, for the array of that name. With
 * `saved_again`, notes that were meant for another array are dropped. */
MORPH_MUST_USE morph_error *morph_vtk_take_grid(morph_reader *reader, const morph_vtk_grid *grid,
                                                const char *array, bool saved_again);

typedef enum {
    MORPH_VTK_PLAIN,
    MORPH_VTK_ZLIB,
    MORPH_VTK_LZ4,
    MORPH_VTK_LZMA
} morph_vtk_compressor;

/* How the XML formats store a binary array. */
typedef struct {
    bool base64, big_endian;
    int width; /* of the counts before the data */
    morph_vtk_compressor compressor;
} morph_vtk_encoding;

/* Replaces the input, which is at the start of such an array, with the `bytes` of its values. */
MORPH_MUST_USE morph_error *morph_vtk_decode(morph_reader *reader, morph_vtk_encoding encoding,
                                             int64_t bytes);

#endif
