/* Names that look like numbers: 007, 1.10, 12E3. */
#ifndef MORPH_TEXT_NAMES_INTERNAL_H
#define MORPH_TEXT_NAMES_INTERNAL_H

#include "libmorph/text/table.h"

/* Whether a column without a unit would lose something if it were written again as numbers: a
 * leading zero, or under a heading such as "sample" anything at all. */
bool morph_table_holds_names(const morph_table *table, int column);

#endif
