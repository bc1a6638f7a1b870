/* Following the files that the library reads and writes, whichever header, pattern or case file
 * names them. The tools keep their outputs off their inputs this way. */
#ifndef MORPH_CORE_WATCH_H
#define MORPH_CORE_WATCH_H

#include "libmorph/core/error.h"

/* Any may be NULL. The first two may be called from several threads, and again for one file. */
typedef struct {
    /* A file or a store's folder is to be read; "-" is standard input. A volume's files are all
     * told while it is opened. */
    void (*reading)(const char *path);
    /* A file is to be created or replaced. */
    void (*writing)(const char *path);
    /* A warning from a reader of text, which has no result to put it in. */
    void (*doubt)(const char *message);
} morph_watcher;

/* For the whole process; call it before any reading starts. */
void morph_watch(morph_watcher watcher);

/* How the library tells the watcher. */
void morph_watch_reading(const char *path);
void morph_watch_writing(const char *path);
MORPH_PRINTF(1, 2) void morph_watch_doubt(const char *format, ...);

#endif
