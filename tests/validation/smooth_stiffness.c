/* smooth_stiffness fitting|reporting <references/smooth_stiffness.txt
 *
 * Solves those media at three resolutions each. It prints a JSON line for each axis with the truth,
 * the resolved modulus, and the evidence behind it, so that a fit needs no solve. */
#include "solvers/elasticity/resolved_private.h"
#include "tests/solvers/smooth/support_table.h"

#include <math.h>

static void measure(const smooth_row *row, int side, int offset) {
    morph_elastic_options options = {.periodic = true, .tolerance = 1e-3};
    for (int p = 0; p < 3; p++)
        options.material[p] = (morph_elastic_material){row->mix[p], .poisson = 0.25};
    morph_labels labels;
    morph_elastic_result solved;
    elastic_evidence evidence[3];
    smooth_must(smooth_medium_sample(row->medium, side, offset, &labels, NULL));
    smooth_must(morph_elastic_solve(&labels, &options, &solved));
    smooth_must(morph_elastic_resolve(&labels, &options, &solved, evidence));
    for (int axis = 0; axis < solved.dimensions; axis++) {
        const elastic_evidence *e = &evidence[axis];
        smooth_print_case(row->medium->name, side, row->mix, row->truth[axis], solved.modulus[axis],
                          &solved.resolved, axis);
        printf("\"trend\":%d,\"change\":%.6g,\"roughness\":%.6g}\n", e->trend,
               isnan(e->change) ? 0 : e->change, e->roughness);
    }
    morph_labels_release(&labels);
}

int main(int argc, char **argv) {
    const bool fitting = smooth_is_fitting(argc, argv);
    const elastic_weights *w = &morph_elastic_weights;
    putchar('{');
    smooth_print_list("taken", w->taken, ELASTIC_TRENDS, ",");
    smooth_print_list("below", w->below, ELASTIC_TRENDS, ",");
    smooth_print_list("above", w->above, ELASTIC_TRENDS, ",");
    smooth_print_list("per_roughness", &w->per_roughness, 1, "}\n");
    for (smooth_row row = {0}; smooth_read_row(fitting, &row);)
        for (int halves = 2; halves <= 4; halves++)
            measure(&row, halves * row.medium->coarsest / 2, 4 * row.number + halves);
    return 0;
}
