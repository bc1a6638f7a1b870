/* Decoders that several formats put before their input. */
#ifndef MORPH_FORMATS_DECODERS_PRIVATE_H
#define MORPH_FORMATS_DECODERS_PRIVATE_H

#include "libmorph/formats/reader_private.h"

/* Takes the next word, which blanks, commas or '<' end; it is empty if there is none. */
enum { MORPH_WORD_SIZE = 256 };
MORPH_MUST_USE morph_error *morph_input_word(morph_input *input, char word[MORPH_WORD_SIZE]);

/* Replaces the input, which is text, with its first `count` numbers as little-endian samples.
 * With `fractions`, 0 to 1 stands for 0 to 255. */
MORPH_MUST_USE morph_error *morph_decode_numbers(morph_reader *reader, morph_samples samples,
                                                 int64_t count, bool fractions);

/* Files that each hold an equal share of a volume. */
typedef struct {
    const char **names; /* as the header gives them */
    int64_t count;
    int64_t lines; /* to pass over at the start of each */
    bool packed;
} morph_parts;

/* Lists the files if a header's `data file` is "LIST", with their names on the lines that follow,
 * or "NAME%03d FIRST LAST STEP". For any other name the count is 0. */
MORPH_MUST_USE morph_error *morph_parts_list(morph_reader *reader, const char *data_file,
                                             morph_parts *parts);

/* morph_layout_open() for them. The layout's skip holds for each file. */
MORPH_MUST_USE morph_error *morph_parts_open(morph_reader *reader, const morph_parts *parts,
                                             const morph_layout *layout);

/* Leaves most text as it is, but turns UTF-16 and the line ends of old Macs into ASCII with \n. */
MORPH_MUST_USE morph_error *morph_input_plain_text(morph_pool *pool, morph_input **input);

#endif
