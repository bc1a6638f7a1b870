/* The parts of the DICOM reader. Clauses are those of the standard, PS3.3 and PS3.5. */
#ifndef MORPH_FORMATS_DICOM_PRIVATE_H
#define MORPH_FORMATS_DICOM_PRIVATE_H

#include "libmorph/formats/folder_private.h"

enum { MORPH_DICOM_TEXT_SIZE = 68 };

/* Equal in all frames of a volume. */
typedef struct {
    int64_t rows, columns, channels, bits;
    int64_t is_signed, is_real;
} morph_dicom_pixels;

typedef struct morph_dicom_file morph_dicom_file;

/* Lengths are in mm. What the file does not give is 0, but for the slope. */
typedef struct {
    const morph_dicom_file *file;
    int64_t index;
    int64_t start, length; /* of its run-length data */
    bool has_position;
    double position[3], orientation[6];
    double pixel_size[2]; /* down, then across */
    double thickness, spacing, slope, intercept;
    double height; /* along the normal of the stack */
} morph_dicom_frame;

struct morph_dicom_file {
    const char *path, *name; /* NULL if it is the reader's input */
    char syntax[MORPH_DICOM_TEXT_SIZE], photometric[MORPH_DICOM_TEXT_SIZE],
        kind[MORPH_DICOM_TEXT_SIZE];
    char series[MORPH_DICOM_TEXT_SIZE], series_number[MORPH_DICOM_TEXT_SIZE],
        description[MORPH_DICOM_TEXT_SIZE];
    char modality[MORPH_DICOM_TEXT_SIZE];
    morph_dicom_pixels pixels;
    int64_t stored_bits, high_bit, planar;
    double instance, frame_count, tilt;
    bool big_endian, deflated, run_length, swapped_bytes;
    bool has_voxels, faulty; /* its pixels cannot be read */
    const char *foreign;     /* the name of a compression that is not read; else NULL */
    int64_t body;            /* where the data set starts in the file */
    int64_t start, length;   /* of the pixel data, in the inflated data set if that is deflated */
    morph_dicom_frame *frames;
};

/* Reads up to the pixel data, and inflates `*input` if the file asks for that. The frames go into
 * `pool`, and what the input needs into `input_pool`. */
MORPH_MUST_USE morph_error *morph_dicom_parse(morph_pool *pool, morph_pool *input_pool,
                                              morph_input **input, morph_dicom_file *file);

/* Checks that the pixels can be read and are all there, and finds each frame's run-length data.
 * `input` is at the start of the pixel data. */
MORPH_MUST_USE morph_error *morph_dicom_find_frames(morph_input *input, morph_dicom_file *file);

morph_samples morph_dicom_samples(const morph_dicom_pixels *pixels);

/* Reads a frame's stored values from its file, or from `input` if it has no path. */
MORPH_MUST_USE morph_error *morph_dicom_decode(const morph_input *input,
                                               const morph_dicom_frame *frame, void *values);

/* Orders the frames of these files, which must stay, and makes them the reader's source. */
MORPH_MUST_USE morph_error *morph_dicom_stack(morph_reader *reader, const morph_dicom_file *files,
                                              int64_t count);

/* Opens the series in a folder, unless the folder has more images of another kind; then it leaves
 * the source unset. */
MORPH_MUST_USE morph_error *morph_dicom_find(morph_reader *reader, const morph_listing *listing);

#endif
