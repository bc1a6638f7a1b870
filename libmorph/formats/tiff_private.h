/* The parts of the TIFF reader: pages through libtiff, and what the descriptions say of them. */
#ifndef MORPH_FORMATS_TIFF_PRIVATE_H
#define MORPH_FORMATS_TIFF_PRIVATE_H

#include "libmorph/formats/reader_private.h"

#include <tiffio.h>

/* One thread's view of a TIFF file. */
typedef struct {
    TIFF *tiff;
    const morph_input *input;
    int64_t position;
    morph_pool *pool;
    char *block, *plane; /* a decoded strip or tile; a spare plane */
    int64_t block_bytes;
} morph_tiff;

typedef struct {
    int64_t width, height;
    int64_t layers; /* a tiled page may be a volume */
    morph_samples samples;
    int channels; /* samples in a pixel */
    int colours;  /* those that are not alpha */
    uint64_t
        shades; /* 0 for levels from black up that fill their type; else tells such scales apart */
} morph_tiff_page;

/* Gives the worker a view of the file if it has none, at the first directory. */
MORPH_MUST_USE morph_error *morph_tiff_view(const morph_input *input, morph_worker *worker,
                                            morph_tiff **view);
void morph_tiff_release(morph_worker *worker);

/* Moves to the directory at `offset`, or to the next one. */
MORPH_MUST_USE morph_error *morph_tiff_go_to(morph_tiff *view, uint64_t offset);
MORPH_MUST_USE morph_error *morph_tiff_advance(morph_tiff *view);

/* These work on the current directory. Layers and channels count from 0. */
MORPH_MUST_USE morph_error *morph_tiff_describe(morph_tiff *view, morph_tiff_page *page);
MORPH_MUST_USE morph_error *morph_tiff_decode(morph_tiff *view, const morph_tiff_page *page,
                                              int64_t layer, int channel, void *plane);

typedef enum { MORPH_STACK_Z, MORPH_STACK_CHANNEL, MORPH_STACK_TIME } morph_stack_axis;

/* What a description says of the pages. All zero where it says nothing. */
typedef struct {
    int64_t count[3];          /* along each morph_stack_axis */
    morph_stack_axis order[3]; /* fastest first */
    bool contiguous;           /* uncompressed pages may follow the first without directories */
    bool is_vector;            /* the channels are the components of one field */
    double unit[3];            /* metres; ImageJ's, for the resolution tags and `spacing` */
    double spacing;
    bool unit_is_um;      /* spelt so */
    bool uncalibrated;    /* the resolution tags mean nothing */
    double edges[3];      /* metres; OME's */
    bool calibrated;      /* ImageJ shows other values than are stored: */
    double slope, offset; /* on this line, or on a curve if the slope is NaN */
    bool spread;          /* over several files */
    bool turned;          /* the columns, rows and pages are not x, y and z, but: */
    int axes[3];
    bool misplaced; /* channels or times lie within a page */
} morph_stack;

/* Each leaves `stack` alone if the description is not of its kind, and may change `text`. */
MORPH_MUST_USE morph_error *morph_imagej_parse(char *text, morph_stack *stack,
                                               morph_header *header);
MORPH_MUST_USE morph_error *morph_ome_parse(const char *text, morph_stack *stack);
MORPH_MUST_USE morph_error *morph_tifffile_parse(const char *text, const morph_tiff_page *page,
                                                 morph_stack *stack);

/* The files, one for each slice, of the chosen volume of a stack that is spread. */
MORPH_MUST_USE morph_error *morph_ome_list(morph_reader *reader, const char *text,
                                           const morph_stack *stack, const char ***names);

/* Warns of a grey palette that does not rise, in the current directory. */
void morph_tiff_doubt_palette(morph_reader *reader, TIFF *tiff);

/* Whether a strip or tile of the current directory was left out, which stands for zeros. */
bool morph_tiff_is_sparse(TIFF *tiff);

/* Sets the reader's voxel size from the description and the current directory's tags. */
void morph_tiff_take_scale(morph_reader *reader, TIFF *tiff, const morph_stack *stack);

#endif
