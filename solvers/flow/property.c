/* Permeability as a property whose trust can be judged. */
#include "solvers/flow/flow.h"

#include <string.h>

static const double LEAST_THROAT = 6;

static morph_flow_options plain(const morph_flow_options *options) {
    morph_flow_options copy = *options;
    copy.solve.fields = (morph_field_sink){0};
    copy.solve.walls = (morph_walls){0};
    copy.solve.resolved = false;
    copy.method = NULL;
    return copy;
}

static morph_error *solve(void *context, const morph_labels *labels, int factor, double values[3],
                          bool *converged) {
    morph_flow_options options = plain(context);
    options.buffer *= factor;
    morph_flow flow;
    morph_error *error = morph_flow_solve(labels, &options, &flow);
    memcpy(values, flow.permeability, sizeof flow.permeability);
    *converged = morph_solve_convergence(&flow.summary).converged;
    return error;
}

static morph_error *memory(void *context, const morph_labels *labels, double *bytes) {
    const morph_flow_options options = plain(context);
    return morph_flow_memory(labels, &options, bytes);
}

morph_property morph_flow_property(const morph_flow_options *options) {
    return (morph_property){solve,
                            memory,
                            (void *)options,
                            .length_power = 2,
                            .periodic = options->boundary == MORPH_FLOW_PERIODIC,
                            .carriers = {[MORPH_PORE] = true},
                            .least_throat = LEAST_THROAT,
                            .is_permeability = true,
                            .resolved = options->solve.resolved};
}
