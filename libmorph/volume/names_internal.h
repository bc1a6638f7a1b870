/* The names of phases, in headers and in options. */
#ifndef MORPH_VOLUME_NAMES_INTERNAL_H
#define MORPH_VOLUME_NAMES_INTERNAL_H

#include "libmorph/volume/labels.h"

/* Whether all of `text` is a whole number. */
bool morph_read_label(const char *text, int64_t *label);

/* Walks the phases that the header names, as morph_header_next_note() walks its notes. */
bool morph_header_next_phase(const morph_header *header, const char **key, int64_t *label,
                             const char **name);

/* Copies the next item of a list with commas, cut to fit, and moves on. False after the last. */
bool morph_next_item(const char **rest, char item[MORPH_PHASE_NAME_SIZE]);

/* The phase that this stored value belongs to, or -1. */
int morph_phase_of_label(const morph_phases *phases, int64_t label);

/* That phase, which is added if new; -1 if there would be more than `limit`. */
int morph_phases_admit(morph_phases *phases, int64_t label, int limit);

morph_error *morph_too_many_values(int limit);

#endif
