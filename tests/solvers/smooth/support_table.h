/* For the programs that read a table of truths and print cases as lines of JSON. */
#ifndef TESTS_SMOOTH_SUPPORT_TABLE_H
#define TESTS_SMOOTH_SUPPORT_TABLE_H

#include "solvers/engines/voxel/resolved.h"
#include "tests/solvers/smooth/support_media.h"

#include <stdio.h>

/* KIND MIX [BOUNDARY AXIS] SIDE VALUES SIDE VALUES, where MIX and VALUES are lists with commas. */
typedef struct {
    int number; /* of the line */
    const smooth_medium *medium;
    double mix[3];
    bool periodic;
    int axis;
    double truth[3]; /* the values, extrapolated as 1 / side */
} smooth_row;

/* The next row of standard input for a fitting, or a reporting, kind. Start with a zeroed one. */
bool smooth_read_row(bool fitting, smooth_row *row);

/* These two end the program on an error. */
void smooth_must(morph_error *error);
bool smooth_is_fitting(int argc, char **argv);

void smooth_print_list(const char *name, const double *values, int count, const char *end);

/* Opens an object and leaves it after a comma. */
void smooth_print_case(const char *kind, double size, const double mix[3], double truth,
                       double voxels, const morph_resolved *resolved, int axis);

#endif
