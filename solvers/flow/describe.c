/* The result record of a flow solve. */
#include "solvers/engines/voxel/resolved_internal.h"
#include "solvers/engines/voxel/solve_internal.h"
#include "solvers/flow/box_private.h"

/* Past this, the three runs of a permeameter do not describe one medium. */
static const double LARGE_ASYMMETRY = 0.2;

static void describe_values(const morph_flow *flow, double viscosity, morph_scale area,
                            morph_result *result) {
    const bool *solved = flow->summary.solved, metric = flow->summary.voxel_size > 0;
    double permeability[3], darcy[3], resistivity[3];
    for (int axis = 0; axis < 3; axis++) {
        permeability[axis] = flow->permeability[axis] * area.factor;
        darcy[axis] = permeability[axis] / MORPH_DARCY;
        resistivity[axis] = viscosity / permeability[axis];
    }
    morph_result_axes(result, "permeability", permeability, solved, area.unit);
    if (metric)
        morph_result_axes(result, "permeability_darcy", darcy, solved, "darcy");
    else
        morph_result_note(result,
                          "the voxel size is unknown, so results are in voxel units; give --voxel");
    morph_result_axes(result, "resistivity", resistivity, solved,
                      metric ? "Pa s/m^2" : "Pa s/voxel^2");
    morph_result_axes(result, "hydraulic_tortuosity", flow->tortuosity, solved, "1");
}

static void describe_tensor(const morph_flow *flow, morph_flow_boundary boundary, morph_scale area,
                            morph_result *result) {
    const morph_tensor tensor = morph_tensor_scaled(&flow->tensor, area.factor);
    const morph_tensor darcy = morph_tensor_scaled(&tensor, 1 / MORPH_DARCY);
    morph_result_principal(result, &tensor, area.unit);
    if (flow->summary.voxel_size > 0)
        morph_result_tensor(result, "tensor_darcy", &darcy, "darcy");
    morph_result_number(result, "asymmetry", flow->asymmetry, "1");
    if (boundary == MORPH_FLOW_PERIODIC)
        return;
    double directional[3], principal[3];
    for (int axis = 0; axis < 3; axis++)
        directional[axis] = flow->directional[axis] * area.factor;
    morph_result_axes(result, "directional_permeability", directional, flow->summary.solved,
                      area.unit);
    morph_tensor_principal(&flow->tensor, principal, &(morph_tensor){0});
    if (!morph_flow_uses_tensor(flow))
        morph_result_warn(result, "the sample is too small to have a tensor, whose diagonal is not "
                                  "even positive, so the permeability is that of each run alone");
    else if (flow->asymmetry > LARGE_ASYMMETRY ||
             principal[tensor.dimensions - 1] < -0.01 * principal[0])
        morph_result_warn(
            result,
            "the three runs do not fit one symmetric, positive tensor, so the sample "
            "is too small to have one; rely on directional_permeability, and see morph-rev");
}

static void describe_resolved(const morph_flow *flow, double viscosity, morph_scale area,
                              morph_result *result) {
    const bool *solved = flow->summary.solved;
    const morph_resolved resistivity = morph_resolved_inverse(&flow->resolved, viscosity);
    morph_resolved_describe(&flow->resolved, solved, area, result);
    morph_resolved_describe_as(
        "resistivity", &resistivity, solved,
        (morph_scale){1 / area.factor, flow->summary.voxel_size > 0 ? "Pa s/m^2" : "Pa s/voxel^2"},
        result);
    if (morph_flow_uses_tensor(flow))
        morph_resolved_describe_tensor(&flow->resolved, flow->permeability, &flow->tensor, area,
                                       result);
}

void morph_flow_describe(const morph_flow *flow, const morph_flow_options *options,
                         morph_result *result) {
    const morph_scale area = morph_length_scale(flow->summary.voxel_size, 2);
    const double viscosity = options->viscosity > 0 ? options->viscosity : MORPH_AIR_VISCOSITY;
    morph_result_number(result, "porosity", flow->summary.porosity, "1");
    describe_values(flow, viscosity, area, result);
    describe_resolved(flow, viscosity, area, result);
    if (options->solve.resolved && !flow->resolved.known)
        morph_result_note(result, "a flow with inertia has no resolved value; that of the creeping "
                                  "flow shows the error of resolution");
    if (flow->has_tensor)
        describe_tensor(flow, options->boundary, area, result);
    else if (options->boundary == MORPH_FLOW_PERMEAMETER && flow->summary.outside == 0)
        morph_result_note(result,
                          "this is mean velocity over mean pressure gradient along the axis alone, "
                          "which is below the tensor's entry if the medium is tilted; --axis all "
                          "gives the tensor");
    morph_result_number(result, "viscosity", viscosity, "Pa s");
    morph_result_text(result, "boundary", morph_flow_boundary_names[options->boundary]);
    if (flow->buffer > 0)
        morph_result_integer(result, "buffer_layers", flow->buffer);
    morph_solve_describe(&flow->summary, result);
    if (options->solve.tolerance > 0 && options->solve.tolerance < flow->summary.tolerance)
        morph_result_note(result,
                          "the tolerance was raised to %g, as the flow is held in single precision",
                          flow->summary.tolerance);
    morph_describe_mismatch(flow->faces_differ, "permeameter", result);
}
