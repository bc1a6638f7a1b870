/* The gas, the two solves, and Klinkenberg's law K = K0 (1 + beta / p). */
#include "solvers/flow/slip.h"

#include "libmorph/morphology/surface.h"
#include "solvers/engines/voxel/resolved_internal.h"
#include "solvers/flow/stokes_private.h"

#include <math.h>

static const double BOLTZMANN = 1.380649e-23, GAS_CONSTANT = 8.314462618, ROOM_TEMPERATURE = 293.15;
static const double LARGEST_KNUDSEN = 0.1;

/* Beta is a difference of two solves. They aim at this relative error in it, within what single
 * precision allows; a larger error than the last gets a warning. */
static const double BETA_TOLERANCE = 0.01, FINEST_TOLERANCE = 1e-5, LARGE_BETA_ERROR = 0.1;

/* Of K - K0, beside the closed forms; twice as much past the length below. */
static const double RISE_ERROR = 0.1;

/* Past this many voxels, the steps of the walls hold the gas back noticeably. */
static const double LONGEST_SLIP = 6;

const char *const morph_gas_names[] = {"air",    "nitrogen", "oxygen",          "argon",
                                       "helium", "hydrogen", "carbon-monoxide", "carbon-dioxide",
                                       "steam",  NULL};

/* In kg/mol, and the usual constants of Sutherland's law, in Pa s and K. */
static const struct {
    double molar_mass, viscosity, at_temperature, sutherland;
} gases[] = {{0.028965, 1.716e-5, 273, 111},  {0.028013, 1.663e-5, 273, 107},
             {0.031999, 1.919e-5, 273, 139},  {0.039948, 2.125e-5, 273, 144},
             {0.004003, 1.870e-5, 273, 79.4}, {0.002016, 8.411e-6, 273, 97},
             {0.028010, 1.657e-5, 273, 136},  {0.044010, 1.370e-5, 273, 222},
             {0.018015, 1.12e-5, 350, 1064}};

double morph_gas_viscosity(const morph_slip_options *gas) {
    const double t = gas->temperature > 0 ? gas->temperature : ROOM_TEMPERATURE;
    const double t0 = gases[gas->gas].at_temperature, s = gases[gas->gas].sutherland;
    return gases[gas->gas].viscosity * pow(t / t0, 1.5) * (t0 + s) / (t + s);
}

/* The mean free path times the pressure, in Pa m: for hard spheres (Scandelli, eq. 6.2), or else as
 * Maxwell defined it. */
static double path_times_pressure(const morph_slip_options *c) {
    if (c->diameter > 0)
        return BOLTZMANN * c->temperature / (M_SQRT2 * M_PI * c->diameter * c->diameter);
    return morph_gas_viscosity(c) *
           sqrt(M_PI * GAS_CONSTANT * c->temperature / (2 * gases[c->gas].molar_mass));
}

static morph_error *check_conditions(const morph_slip_options *c, double voxel_size) {
    if ((c->length > 0) == (c->pressure > 0) || !isfinite(c->length + c->pressure))
        return morph_fail(MORPH_BAD_USAGE, "give either a slip length or a gas pressure, above 0");
    if (c->gas < 0 || c->gas >= (int)(sizeof gases / sizeof *gases) || !(c->temperature >= 0))
        return morph_fail(MORPH_BAD_USAGE, "the gas or its temperature is impossible");
    if (!(c->accommodation >= 0 && c->accommodation <= 1))
        return morph_fail(MORPH_BAD_USAGE, "the accommodation is %g; give a share up to 1",
                          c->accommodation);
    if (c->pressure > 0 && voxel_size == 0)
        return morph_fail(
            MORPH_BAD_DATA,
            "the voxel size is unknown, so the gas's mean free path cannot be compared "
            "with the pores; give --voxel, or --slip in voxels");
    return NULL;
}

static void complete_conditions(double voxel_size, morph_slip *slip) {
    morph_slip_options *c = &slip->conditions;
    c->temperature = c->temperature > 0 ? c->temperature : ROOM_TEMPERATURE;
    c->accommodation = c->accommodation > 0 ? c->accommodation : 1;
    const double paths = (2 - c->accommodation) / c->accommodation;
    const double product = voxel_size > 0 ? paths * path_times_pressure(c) / voxel_size : NAN;
    if (c->pressure > 0)
        c->length = product / c->pressure;
    else
        c->pressure = product / c->length;
    slip->mean_free_path = c->length / paths;
}

static morph_error *begin(const morph_labels *labels, const morph_flow_options *options,
                          morph_slip *slip, double *tolerance) {
    if (options->solve.team || options->method)
        return morph_fail(
            MORPH_BAD_USAGE,
            "slip needs the steady solver and the whole volume in one process; run without MPI");
    if (options->solve.walls.field)
        return morph_fail(
            MORPH_BAD_USAGE,
            "slip smooths the walls in its own way; leave out --smooth-walls and --grey-walls");
    morph_solve_summary summary;
    morph_surface surface;
    const morph_region pore = morph_region_of(labels, MORPH_PORE);
    morph_error *error = morph_solve_begin(labels, &options->solve, MORPH_FLOW_TOLERANCE, &summary);
    if (!error)
        error = check_conditions(&slip->conditions, summary.voxel_size);
    if (!error)
        error = morph_surface_measure(&pore, options->boundary == MORPH_FLOW_PERIODIC, &surface);
    if (error)
        return error;
    complete_conditions(summary.voxel_size, slip);
    slip->pore_size = 2 * summary.porosity / surface.specific_surface;
    const double rise_in_a_slit = 6 * slip->conditions.length / slip->pore_size;
    *tolerance =
        fmin(summary.tolerance, fmax(BETA_TOLERANCE * rise_in_a_slit, FINEST_TOLERANCE)) / 2;
    return NULL;
}

/* The scheme is made for the ratio of the two permeabilities on smooth walls, so that stands. */
static void resolve(morph_slip *slip) {
    const morph_resolved *intrinsic = &slip->sticking.resolved;
    morph_resolved *resolved = &slip->slipping.resolved;
    *resolved = *intrinsic;
    for (int axis = 0; axis < 3; axis++) {
        const double value = intrinsic->value[axis];
        if (!(value > 0))
            continue;
        const double ratio = slip->slipping.permeability[axis] / slip->sticking.permeability[axis],
                     error = RISE_ERROR * (slip->conditions.length > LONGEST_SLIP ? 2 : 1) *
                                 (1 - 1 / ratio) +
                             slip->slipping.summary.axis[axis].error;
        morph_resolved_set(resolved, axis, value * ratio,
                           hypot(log(value / intrinsic->low[axis]), error),
                           hypot(log(intrinsic->high[axis] / value), error));
    }
}

morph_error *morph_slip_solve(const morph_labels *labels, const morph_flow_options *options,
                              const morph_slip_options *conditions, morph_slip *slip) {
    *slip = (morph_slip){.conditions = *conditions};
    morph_flow_options with = *options;
    morph_error *error = begin(labels, options, slip, &with.solve.tolerance);
    morph_flow_options without = with;
    without.solve.fields = (morph_field_sink){0};
    with.slip = &(morph_wall_slip){slip->conditions.length, slip->pore_size / 2, NULL};
    if (!error)
        error = morph_flow_solve(labels, &with, &slip->slipping);
    if (!error)
        error = morph_flow_solve(labels, &without, &slip->sticking);
    if (!error && slip->sticking.resolved.known)
        resolve(slip);
    slip->slipping.summary.tolerance *= 2;
    for (int axis = 0; axis < 3 && !error; axis++)
        morph_convergence_chain(&slip->slipping.summary.axis[axis],
                                slip->sticking.summary.axis[axis]);
    return error;
}

morph_error *morph_slip_memory(const morph_labels *labels, const morph_flow_options *options,
                               double *bytes) {
    morph_flow_options with = *options;
    with.slip = &(morph_wall_slip){0};
    return morph_flow_memory(labels, &with, bytes);
}

/* K0^-1 K - 1 (eq. 6.8), which is 0 along the principal directions of K0 that have no flow. */
static morph_tensor rise_of_tensor(const morph_slip *slip) {
    const int dimensions = slip->sticking.tensor.dimensions;
    morph_tensor directions, inverse = {.dimensions = dimensions}, gain = slip->slipping.tensor;
    double values[3];
    morph_tensor_principal(&slip->sticking.tensor, values, &directions);
    for (int i = 0; i < dimensions; i++)
        for (int j = 0; j < dimensions; j++) {
            gain.entry[i][j] -= slip->sticking.tensor.entry[i][j];
            for (int k = 0; k < dimensions; k++)
                if (values[k] > slip->sticking.summary.tolerance * values[0])
                    inverse.entry[i][j] +=
                        directions.entry[k][i] * directions.entry[k][j] / values[k];
        }
    return morph_tensor_product(&inverse, &gain);
}

static void describe_conditions(const morph_slip *slip, morph_result *result) {
    const morph_slip_options *c = &slip->conditions;
    const morph_scale length = morph_length_scale(slip->slipping.summary.voxel_size, 1);
    const double knudsen = slip->mean_free_path / slip->pore_size;
    morph_result_number(result, "knudsen", knudsen, "1");
    morph_result_number(result, "slip.length", c->length * length.factor, length.unit);
    morph_result_number(result, "slip.mean_free_path", slip->mean_free_path * length.factor,
                        length.unit);
    morph_result_number(result, "slip.pore_size", slip->pore_size * length.factor, length.unit);
    morph_result_text(result, "slip.gas", morph_gas_names[c->gas]);
    morph_result_number(result, "slip.pressure", c->pressure, "Pa");
    morph_result_number(result, "slip.temperature", c->temperature, "K");
    morph_result_number(result, "slip.accommodation", c->accommodation, "1");
    if (isnan(c->pressure))
        morph_result_note(
            result,
            "without a voxel size the slip length gives no pressure, and so no Klinkenberg factor");
    if (knudsen > LARGEST_KNUDSEN * (1 + 1e-9))
        morph_result_warn(result,
                          "the Knudsen number is %.3g, and first-order slip holds only up to Kn "
                          "%g; the result is an extrapolation",
                          knudsen, LARGEST_KNUDSEN);
    if (c->length > LONGEST_SLIP)
        morph_result_warn(result,
                          "the slip length is %.3g voxels; beyond %g, the steps of curved and "
                          "oblique walls shift the result by several percent",
                          c->length, LONGEST_SLIP);
}

void morph_slip_describe(const morph_slip *slip, const morph_flow_options *options,
                         morph_result *result) {
    const morph_solve_summary *summary = &slip->slipping.summary;
    const morph_scale area = morph_length_scale(summary->voxel_size, 2);
    double intrinsic[3], ratio[3], beta[3], beta_error = 0;
    for (int axis = 0; axis < 3; axis++) {
        intrinsic[axis] = slip->sticking.permeability[axis] * area.factor;
        ratio[axis] = slip->slipping.permeability[axis] / slip->sticking.permeability[axis];
        beta[axis] = slip->conditions.pressure * (ratio[axis] - 1);
        beta_error =
            fmax(beta_error, summary->axis[axis].error * ratio[axis] / fabs(ratio[axis] - 1));
    }
    morph_flow_describe(&slip->slipping, options, result);
    morph_result_axes(result, "intrinsic_permeability", intrinsic, summary->solved, area.unit);
    morph_resolved_describe_as("intrinsic_permeability", &slip->sticking.resolved, summary->solved,
                               area, result);
    morph_result_axes(result, "slip_ratio", ratio, summary->solved, "1");
    morph_result_axes(result, "klinkenberg", beta, summary->solved, "Pa");
    if (slip->slipping.has_tensor && slip->sticking.has_tensor) {
        const morph_tensor tensor = morph_tensor_scaled(&slip->sticking.tensor, area.factor),
                           rise = rise_of_tensor(slip);
        const morph_tensor klinkenberg = morph_tensor_scaled(&rise, slip->conditions.pressure);
        morph_result_tensor(result, "intrinsic_tensor", &tensor, area.unit);
        if (summary->voxel_size > 0)
            morph_result_tensor(result, "klinkenberg_tensor", &klinkenberg, "Pa");
    }
    describe_conditions(slip, result);
    morph_result_number(result, "trust.klinkenberg_error", beta_error, "1");
    if (beta_error > LARGE_BETA_ERROR)
        morph_result_warn(result, "slip changes the flow too little to fix the Klinkenberg factor; "
                                  "it hardly depends on the pressure, so find it at a lower one");
}
