/* A flow that is wanted for its velocity field, not for its means. */
#ifndef MORPH_FLOW_FIELD_INTERNAL_H
#define MORPH_FLOW_FIELD_INTERNAL_H

#include "solvers/flow/flow.h"

/* As morph_flow_solve(), but the tolerance and the errors are those of the field: the root of the
 * dissipation of its error, over that of the flow. There is no tensor. */
MORPH_MUST_USE morph_error *morph_flow_solve_field(const morph_labels *labels,
                                                   const morph_flow_options *options,
                                                   morph_flow *flow);

#endif
