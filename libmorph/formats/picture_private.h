/* What PNG and BMP share: one image in memory, with a palette or few bits to a pixel. */
#ifndef MORPH_FORMATS_PICTURE_PRIVATE_H
#define MORPH_FORMATS_PICTURE_PRIVATE_H

#include "libmorph/formats/reader_private.h"

/* What the stored values of a picture show. */
typedef struct {
    int channels, bits;     /* to a channel */
    int entries;            /* in the palette; 0 without one */
    uint8_t colour[256][3]; /* of each value, if there is one channel of at most 8 bits */
} morph_tones;

typedef enum {
    MORPH_AS_STORED,
    MORPH_AS_SHOWN,      /* the grey level, from 0 to 255; colour is refused */
    MORPH_AS_BRIGHTNESS, /* the same, and the luma of colour */
} morph_reading;

typedef struct morph_picture {
    morph_tones tones;
    char *pixels; /* from the top row down; at least a byte to a value */
    morph_reading reading;
} morph_picture;

/* Fills in the colours that the palette does not give, as levels of grey. */
void morph_tones_complete(morph_tones *tones);

/* Adds a slice's tones to those of the slices before it; false if equal values show different
 * things in them. */
bool morph_tones_merge(morph_tones *all, const morph_tones *slice);
bool morph_tones_are_grey(const morph_tones *tones);

/* The tones of a file, from its header alone. */
MORPH_MUST_USE morph_error *morph_png_tones(morph_input *input, morph_tones *tones);
MORPH_MUST_USE morph_error *morph_bmp_tones(morph_input *input, morph_tones *tones);

/* Sets the reader's header and source, and `reader->picture`, with pixels of zero for the caller
 * to fill; then morph_picture_settle() decides how they are read. */
MORPH_MUST_USE morph_error *morph_picture_make(morph_reader *reader, int64_t width, int64_t height,
                                               const morph_tones *tones);
void morph_picture_settle(morph_reader *reader);

/* How to read a picture with a colour palette, of the reader's size. It warns of what may surprise.
 */
morph_reading morph_picture_judge(morph_reader *reader, const morph_picture *image);

#endif
