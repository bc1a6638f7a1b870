/* The solvers for diffusion, flow, heat exchange and sound, as the sweep calls them. */
#include "tests/solvers/sweep/support_sweep.h"

#include "libmorph/core/text.h"
#include "libmorph/image/smooth.h"
#include "solvers/acoustics/parameters.h"
#include "solvers/diffusion/diffusion.h"
#include "solvers/exchange/exchange.h"
#include "solvers/flow/slip.h"

#include <math.h>

/* What each draw decides. */
enum { BOUNDARY, WALLS, CONTRAST, SWAPPED, SLIP, PECLET };

/* The truth may take longer than a solve with the defaults. */
static morph_solve_options options_for(const sweep_sample *sample, double tolerance) {
    return (morph_solve_options){{sample->axes[0], sample->axes[1], sample->axes[2]},
                                 tolerance,
                                 .max_iterations = tolerance < sample->tolerance ? 5000 : 0};
}

/* One sample in six gets walls between its voxel centres. */
static morph_error *smooth_walls(const sweep_sample *sample, bool periodic, morph_volume *surface,
                                 morph_walls *walls) {
    if (sweep_choose(sample, WALLS, 6) != 0)
        return NULL;
    *walls = (morph_walls){surface, 0.5};
    return morph_labels_surface(&sample->labels, MORPH_PORE, (bool[]){periodic, periodic, periodic},
                                surface);
}

static morph_error *diffuse(const sweep_sample *sample, double tolerance, sweep_answer *answer) {
    const int decades = sweep_choose(sample, CONTRAST, 14), good = sweep_choose(sample, SWAPPED, 2);
    morph_diffusion_options options = {.boundary = sweep_choose(sample, BOUNDARY, 2),
                                       .solve = options_for(sample, tolerance)};
    const bool pore_only = decades == 0 || decades > 9;
    options.conductivity[pore_only ? MORPH_PORE : good] = 1;
    options.conductivity[pore_only ? 1 : !good] = pore_only ? 0 : pow(10, -decades);
    morph_volume surface = {0};
    morph_diffusion d = {0};
    morph_error *error = smooth_walls(sample, options.boundary, &surface, &options.solve.walls);
    if (!error)
        error = morph_diffusion_solve(&sample->labels, &options, &d);
    morph_volume_release(&surface);
    snprintf(answer->setting, sizeof answer->setting, "%s, conductivities %g and %g%s",
             morph_diffusion_boundary_names[options.boundary], options.conductivity[0],
             options.conductivity[1], options.solve.walls.field ? ", smooth walls" : "");
    sweep_add_summary(answer, &d.summary);
    sweep_add_axes(answer, "conductivity", &d.summary, d.effective);
    if (morph_solve_has_tensor(&d.summary))
        sweep_add_tensor(answer, &d.tensor);
    return error;
}

static void add_flow(sweep_answer *answer, const morph_flow *flow) {
    sweep_add_axes(answer, "permeability", &flow->summary, flow->permeability);
    sweep_add_axes(answer, "directional permeability", &flow->summary, flow->directional);
    sweep_add_axes(answer, "tortuosity", &flow->summary, flow->tortuosity);
    if (flow->has_tensor)
        sweep_add_tensor(answer, &flow->tensor);
}

static morph_flow_options flow_options_for(const sweep_sample *sample, double tolerance,
                                           sweep_answer *answer) {
    const morph_flow_options options = {sweep_choose(sample, BOUNDARY, 3),
                                        .solve = options_for(sample, tolerance)};
    snprintf(answer->setting, sizeof answer->setting, "%s",
             morph_flow_boundary_names[options.boundary]);
    return options;
}

static morph_error *permeate(const sweep_sample *sample, double tolerance, sweep_answer *answer) {
    morph_flow_options options = flow_options_for(sample, tolerance, answer);
    morph_volume surface = {0};
    morph_flow flow = {0};
    morph_error *error = smooth_walls(sample, options.boundary == MORPH_FLOW_PERIODIC, &surface,
                                      &options.solve.walls);
    if (!error)
        error = morph_flow_solve(&sample->labels, &options, &flow);
    morph_volume_release(&surface);
    morph_text_append(answer->setting, sizeof answer->setting, "%s",
                      options.solve.walls.field ? ", smooth walls" : "");
    sweep_add_summary(answer, &flow.summary);
    add_flow(answer, &flow);
    return error;
}

static morph_error *let_slip(const sweep_sample *sample, double tolerance, sweep_answer *answer) {
    const morph_flow_options options = flow_options_for(sample, tolerance, answer);
    const morph_slip_options gas = {.length = 0.02 * pow(100, sweep_draw(sample, SLIP))};
    morph_slip slip;
    morph_error *error = morph_slip_solve(&sample->labels, &options, &gas, &slip);
    morph_text_append(answer->setting, sizeof answer->setting, ", slip %.2g", gas.length);
    double ratio[3];
    for (int axis = 0; axis < 3; axis++)
        ratio[axis] = slip.slipping.permeability[axis] / slip.sticking.permeability[axis];
    sweep_add_summary(answer, &slip.slipping.summary);
    add_flow(answer, &slip.slipping);
    add_flow(answer, &slip.sticking);
    sweep_add_axes(answer, "slip ratio", &slip.slipping.summary, ratio);
    return error;
}

/* A fifth of the gases rest. The others reach a Peclet number of 10 on one voxel. */
static morph_error *exchange_heat(const sweep_sample *sample, double tolerance,
                                  sweep_answer *answer) {
    const double draw = sweep_draw(sample, PECLET);
    morph_exchange_options options = {sweep_choose(sample, BOUNDARY, 2),
                                      {draw < 0.2 ? 0 : 10 * pow(1e4, draw - 1)},
                                      .length = 1,
                                      .solve = options_for(sample, tolerance)};
    morph_volume surface = {0};
    morph_exchange exchange = {0};
    morph_error *error = smooth_walls(sample, !options.boundary, &surface, &options.solve.walls);
    if (!error)
        error = morph_exchange_solve(&sample->labels, &options, &exchange);
    morph_volume_release(&surface);
    snprintf(answer->setting, sizeof answer->setting, "%s, Peclet %.2g%s, first order %g",
             morph_exchange_boundary_names[options.boundary], options.peclet[0],
             options.solve.walls.field ? ", smooth walls" : "", exchange.point->first_order);
    sweep_add_summary(answer, &exchange.summary);
    sweep_add_axes(answer, "Nusselt number", &exchange.summary, exchange.point->nusselt);
    return error;
}

static morph_error *sound(const sweep_sample *sample, double tolerance, sweep_answer *answer) {
    const morph_flow_options options = flow_options_for(sample, tolerance, answer);
    morph_acoustic a;
    morph_error *error = morph_acoustic_solve(&sample->labels, &options, &a);
    sweep_add_summary(answer, &a.summary);
    sweep_add_axes(answer, "permeability", &a.summary, a.permeability);
    sweep_add_axes(answer, "tortuosity", &a.summary, a.tortuosity);
    sweep_add_axes(answer, "viscous length", &a.summary, a.viscous_length);
    sweep_add(answer, "thermal permeability", a.thermal_permeability, a.thermal_permeability);
    return error;
}

const sweep_solver sweep_diffusion = {"diffusion", diffuse, 3e-7, 700},
                   sweep_flow = {"flow", permeate, 3e-7, 600},
                   sweep_slip = {"slip", let_slip, 6e-7, 100},
                   sweep_exchange = {"exchange", exchange_heat, 1e-6, 300},
                   sweep_acoustic = {"acoustic", sound, 1e-6, 150};
