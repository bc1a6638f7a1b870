/* Output files that appear whole or not at all. An old file of the same name stays readable and
 * unchanged until the new one is committed, so a program may write over its own input. */
#ifndef MORPH_CORE_OUTPUT_H
#define MORPH_CORE_OUTPUT_H

#include "libmorph/core/error.h"
#include "libmorph/core/memory.h"

#include <stdbool.h>
#include <stdio.h>

typedef struct {
    FILE *file;       /* write here; a regular file is also readable and seekable */
    const char *name; /* for messages */
    /* Private. */
    morph_pool pool;
    char *target, *temporary;
    bool unnamed;
} morph_output;

/* The open descriptor that `path` stands for, as NULL, "-", /dev/stderr and /dev/fd/3 do; or -1. */
int morph_output_descriptor(const char *path);

/* Where a file of this name is or would be, from the root and without links. False, with the name
 * as it is, if its folder does not exist. */
enum { MORPH_PATH_SIZE = 4096 };
bool morph_output_target(const char *path, char target[MORPH_PATH_SIZE]);

/* Descriptors, devices and named pipes are written directly. A link is followed. */
MORPH_MUST_USE morph_error *morph_output_open(const char *path, morph_output *output);

/* Flushes, and reports any write that has failed. Call it on each of several files before
 * committing the first, so that a full disk leaves none of them. */
MORPH_MUST_USE morph_error *morph_output_flush(morph_output *output);

/* Ends the output. If `error` is NULL the file is synced and put in place; otherwise it is
 * discarded and `error` is returned. Harmless on a zeroed or already closed output. */
MORPH_MUST_USE morph_error *morph_output_close(morph_output *output, morph_error *error);

/* The same for two files of one folder that belong together. Of several programs that write them
 * at once, one leaves both. */
MORPH_MUST_USE morph_error *morph_output_close_pair(morph_output *first, morph_output *second,
                                                    morph_error *error);

/* Waits until what was written is on the disk, where the file system can tell. False on failure. */
bool morph_output_sync(int descriptor);

#endif
