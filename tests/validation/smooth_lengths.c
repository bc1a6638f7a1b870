/* smooth_lengths truths             prints references/length_truths.csv, in three minutes
 * smooth_lengths TRUTHS USE         solves the `fitting` or the `reporting` kinds, a CSV row each
 *
 * The viscous and thermal lengths of the smooth media, in periods. The truths are extrapolated from
 * the voxels' own values on two fine grids: the first errs as 1/N, and the second as 1/N^2. */
#include "solvers/acoustics/resolved_private.h"
#include "tests/solvers/smooth/support_media.h"

#include <stdlib.h>
#include <string.h>

/* Wood is open only along z. */
static int axis_of(const smooth_medium *medium) {
    return strcmp(medium->name, "wood") == 0 ? 2 : 0;
}

static morph_acoustic solve(const smooth_medium *medium, int side, int offset, bool resolved) {
    morph_flow_options options = {MORPH_FLOW_PERIODIC,
                                  .solve = {.tolerance = 3e-3, .resolved = resolved}};
    options.solve.axes[axis_of(medium)] = true;
    morph_labels labels = {0};
    morph_acoustic acoustic;
    morph_error *error = smooth_medium_sample(medium, side, offset, &labels, NULL);
    if (!error)
        error = morph_acoustic_lengths(&labels, &options, &acoustic);
    if (!error && resolved)
        error = morph_acoustic_resolve_lengths(&labels, &options, &acoustic);
    morph_labels_release(&labels);
    if (error) {
        fprintf(stderr, "smooth_lengths: %s\n", morph_error_message(error));
        exit(1);
    }
    return acoustic;
}

static void print_truths(void) {
    puts("kind,side,viscous_at_half,viscous_at_side,thermal_at_half,thermal_at_side,viscous,"
         "thermal");
    for (const smooth_medium *medium = smooth_media; medium->name; medium++) {
        if (strcmp(medium->name, "cells") == 0)
            continue;
        const int side = medium->dimensions == 3 ? 320 : 2560, axis = axis_of(medium);
        const morph_acoustic half = solve(medium, side / 2, 0, false),
                             fine = solve(medium, side, 0, false);
        const double v[2] = {2 * half.viscous_length[axis] / side,
                             fine.viscous_length[axis] / side},
                     t[2] = {2 * half.thermal_length / side, fine.thermal_length / side};
        printf("%s,%d,%.5g,%.5g,%.5g,%.5g,%.5g,%.5g\n", medium->name, side, v[0], v[1], t[0], t[1],
               2 * v[1] - v[0], (4 * t[1] - t[0]) / 3);
        fflush(stdout);
    }
}

static void print_length(const morph_resolved *resolved, int axis, double truth, double voxels) {
    printf(",%.5g,%.5g,%.5g,%.5g,%.5g,%.4g", truth, voxels, resolved->value[axis],
           resolved->low[axis], resolved->high[axis], resolved->coarse_change[axis]);
}

static void print_cases(const smooth_medium *medium, double viscous, double thermal) {
    static const double finer[] = {1, 1.25, 1.5, 2, 3, 4};
    for (int k = 0; k < 6; k++) {
        const int side = (int)(medium->coarsest * finer[k]), axis = axis_of(medium);
        const morph_acoustic a = solve(medium, side, 1 + k, true);
        printf("%s,%d,%.5g,%.5g,%.4g", medium->name, side, a.tortuosity[axis],
               a.resolved.tortuosity.value[axis], a.open_porosity);
        print_length(&a.resolved.viscous_length, axis, viscous * side, a.viscous_length[axis]);
        print_length(&a.resolved.thermal_length, axis, thermal * side, a.thermal_length);
        puts("");
    }
}

int main(int argc, char **argv) {
    if (argc == 2 && strcmp(argv[1], "truths") == 0) {
        print_truths();
        return 0;
    }
    FILE *truths = argc == 3 ? fopen(argv[1], "r") : NULL;
    if (!truths) {
        fputs("usage: smooth_lengths truths | TRUTHS fitting|reporting\n", stderr);
        return 2;
    }
    puts("kind,size,tortuosity,resolved_tortuosity,porosity,"
         "viscous_truth,viscous_voxels,viscous_value,viscous_low,viscous_high,viscous_change,"
         "thermal_truth,thermal_voxels,thermal_value,thermal_low,thermal_high,thermal_change");
    char line[256];
    while (fgets(line, sizeof line, truths)) {
        char *rest = line;
        const smooth_medium *medium = smooth_medium_named(strsep(&rest, ","));
        double column[7] = {0};
        for (int k = 0; k < 7 && rest; k++)
            column[k] = strtod(strsep(&rest, ","), NULL);
        if (medium && medium->fitting == (strcmp(argv[2], "fitting") == 0))
            print_cases(medium, column[5], column[6]);
    }
    return fclose(truths) != 0;
}
