/* Choosing among the few arrays that a VTK or Amira file has on its one grid. */
#ifndef MORPH_FORMATS_CHOICE_PRIVATE_H
#define MORPH_FORMATS_CHOICE_PRIVATE_H

#include "libmorph/formats/reader_private.h"

typedef struct {
    int count, rank, ties; /* of the best so far */
    char names[400], chosen[64];
} morph_choice;

/* Offers the arrays one by one; true for one that is the best so far. `marked` if the file marks
 * it as its main one. */
bool morph_choice_offer(const morph_reader *reader, morph_choice *choice, const char *name,
                        bool marked);

/* Fails, with their names, unless one array is the one that --dataset names or the obvious one. */
MORPH_MUST_USE morph_error *morph_choice_settle(morph_reader *reader, const morph_choice *choice);

#endif
