/* smooth_flow TRUTHS USE [grey]
 *
 * Solves the cases of one use, `fitting` or `reporting`, and prints a CSV row for each: the truth,
 * the result, and all that the result was made from. TRUTHS is references/flow_truths.csv. With
 * `grey` the walls are placed where they truly are. Closed forms count as fitting if their truth is
 * taken at the porosity of their voxels, and as `shapes`, a third use, if it is that of the
 * drawing. */
#include "solvers/flow/resolved_private.h"
#include "tests/solvers/flow/support_channels.h"
#include "tests/solvers/smooth/support_media.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool grey;

static void require(morph_error *error) {
    if (error) {
        fprintf(stderr, "smooth_flow: %s\n", morph_error_message(error));
        exit(1);
    }
}

static void measure(const char *kind, double size, morph_labels *labels, morph_walls walls,
                    int axis, double truth) {
    morph_flow_options options = {MORPH_FLOW_PERIODIC, .solve.walls = walls};
    options.solve.axes[axis] = true;
    morph_flow flow;
    morph_flow_shares shares[3] = {0};
    morph_trust trust;
    const morph_property property = morph_flow_property(&options);
    require(morph_flow_solve_shares(labels, &options, &flow, shares));
    require(morph_flow_resolve(labels, &options, shares, &flow));
    require(morph_trust_measure(labels, &flow.summary, &property, NULL, &trust));
    const morph_resolved *r = &flow.resolved;
    const morph_flow_shares *s = &shares[axis];
    printf("%s,%g,%s,%.3g,%.5g,%.5g,%.5g,%.5g,%.5g,%.4g,%.4g,%.4g,%.4g,%.4g,%.4g,%.4g,%.4g,%.4g\n",
           kind, size, morph_axis_names[axis], fmax(trust.throat[axis], 0), truth,
           flow.permeability[axis], r->value[axis], r->low[axis], r->high[axis],
           r->coarse_change[axis], s->slide, s->drag, s->crowded, s->corners, s->stepped,
           s->scatter, s->tips, s->boxed);
    morph_labels_release(labels);
}

/* Each case has an offset of its own. */
static void measure_medium(const smooth_medium *medium, int axis, double truth) {
    static const double finer[] = {1, 1.25, 1.5, 2, 3};
    for (int k = 0; k < 5; k++) {
        const int side = (int)(medium->coarsest * finer[k]);
        morph_labels labels;
        morph_volume depth;
        require(smooth_medium_sample(medium, side, 1 + axis + 3 * k, &labels, &depth));
        measure(medium->name, side, &labels, (morph_walls){.field = grey ? &depth : NULL}, axis,
                truth * side * side);
        morph_volume_release(&depth);
    }
}

static void measure_media(FILE *truths, bool fitting) {
    char line[256];
    while (fgets(line, sizeof line, truths)) {
        const char *last = strrchr(line, ',');
        char *rest = line;
        const smooth_medium *medium = smooth_medium_named(strsep(&rest, ","));
        if (medium && rest && last && medium->fitting == fitting)
            measure_medium(medium, *rest - 'x', strtod(last + 1, NULL));
    }
}

static void measure_cell(const char *kind, double size, known_cell cell, bool as_drawn) {
    morph_labels labels;
    morph_volume scan = {0};
    require(morph_shape_labels(&cell.shape, &labels));
    if (grey)
        require(morph_shape_scan(&cell.shape, 0, 0, &scan));
    morph_walls walls = {grey ? &scan : NULL, .level = 0.5};
    for (int64_t i = 0; grey && i < morph_header_voxels(&scan.header); i++)
        morph_labels_voxels(&labels)[i] = ((float *)scan.data)[i] > 0.5f;
    morph_labels_recount(&labels);
    measure(kind, size, &labels, walls, cell.axis,
            as_drawn || grey ? cell.permeability : known_at_porosity(&cell, &labels));
    morph_volume_release(&scan);
}

static void measure_channels(bool as_drawn) {
    static const double normals[][3] = {{1, 1, 0}, {1, 2, 0}, {1, 3, 0}, {2, 3, 0}, {1, 6, 0},
                                        {1, 1, 1}, {1, 2, 3}, {1, 1, 2}, {1, 1, 4}},
                        directions[][3] = {{0, 0, 1}, {0, 1, 1}, {1, 1, 1}, {0, 1, 2}, {1, 2, 3}},
                        widths[] = {3, 4, 6, 10};
    int seed = as_drawn ? 500 : 0;
    for (int w = 0; w < 4; w++) {
        for (int k = 0; k < 18; k++)
            measure_cell("slit", widths[w],
                         known_slit(normals[k / 2], widths[w], k % 2 * 2, ++seed), as_drawn);
        for (int k = 0; k < 15; k++)
            measure_cell("tube", widths[w], known_tube(directions[k / 3], widths[w] / 2, ++seed),
                         as_drawn);
    }
}

static void measure_arrays(void) {
    for (int side = 12, seed = 0; side <= 48; side += side / 3)
        for (int k = 0; k < 6; k++) {
            measure_cell("spheres", side, known_spheres(k / 2, side, k % 2 * ++seed), true);
            measure_cell("cylinders", side,
                         known_cylinders((double[]){0.05, 0.1, 0.15}[k / 2], side, 1 + k % 2 * 7,
                                         k % 2 * seed),
                         true);
        }
}

int main(int argc, char **argv) {
    FILE *truths = argc == 3 || argc == 4 ? fopen(argv[1], "r") : NULL;
    if (!truths) {
        fputs("usage: smooth_flow TRUTHS fitting|reporting|shapes [grey]\n", stderr);
        return 2;
    }
    const bool fitting = strcmp(argv[2], "fitting") == 0, shapes = strcmp(argv[2], "shapes") == 0;
    grey = argc == 4;
    puts("kind,size,axis,throat,truth,voxels,value,low,high,coarse_change,slide,drag,crowded,"
         "corners,stepped,scatter,tips,boxed");
    if (shapes)
        measure_arrays();
    else
        measure_media(truths, fitting);
    if (fitting || shapes)
        measure_channels(shapes);
    return fclose(truths) != 0;
}
