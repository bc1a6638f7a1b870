/* Following the files that the library reads, whichever header, pattern or case file names them. */
#ifndef MORPH_CORE_INPUTS_H
#define MORPH_CORE_INPUTS_H

#include "libmorph/core/error.h"

/* Either function may be NULL. `admit` may be called from several threads at once. */
typedef struct {
    /* Before a file, or a folder that is one store, is read. An error ends the reading. */
    morph_error *(*admit)(const char *path);
    /* A warning from a reader of text, which has no result to put it in. */
    void (*doubt)(const char *message);
} morph_input_watcher;

/* For the whole process; call it before any reading starts. */
void morph_inputs_watch(morph_input_watcher watcher);

/* How readers tell the watcher. */
MORPH_MUST_USE morph_error *morph_inputs_admit(const char *path);
MORPH_PRINTF(1, 2) void morph_inputs_doubt(const char *format, ...);

#endif
