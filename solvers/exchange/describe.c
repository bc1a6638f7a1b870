/* The result record and the table of a heat exchange, and how far to trust it. */
#include "solvers/exchange/exchange.h"

#include "solvers/exchange/open_internal.h"

#include <math.h>
#include <string.h>

static const double LEAST_THROAT = 6, LARGE_IMBALANCE = 0.05;
static const char *const run_names[] = {"x", "y", "z", "direction"};
enum { RUNS = 4, NAME_SIZE = 64 };

static double conductivity_of(const morph_exchange_options *options) {
    return options->conductivity > 0 ? options->conductivity : MORPH_AIR_CONDUCTIVITY;
}

/* From a Nusselt number to the heat transfer coefficient. */
static morph_scale coefficient_scale(const morph_exchange *exchange,
                                     const morph_exchange_options *options) {
    const double voxel_size = exchange->summary.voxel_size;
    const double length = exchange->length * morph_length_scale(voxel_size, 1).factor;
    return (morph_scale){conductivity_of(options) / (length * length),
                         voxel_size > 0 ? "W/(m^3 K)" : "W/(m K voxel^2)"};
}

static bool was_run(const morph_exchange *exchange, int run) {
    return run == MORPH_ALONG_DIRECTION ? !isnan(exchange->point->nusselt[run])
                                        : exchange->summary.solved[run];
}

static void describe_runs(const morph_exchange *exchange, const char *key, morph_scale scale,
                          morph_result *result) {
    double values[RUNS];
    for (int run = 0; run < RUNS; run++)
        values[run] = exchange->point->nusselt[run] * scale.factor;
    morph_result_axes(result, key, values, exchange->summary.solved, scale.unit);
    char directed[NAME_SIZE];
    snprintf(directed, sizeof directed, "directed.%s", key);
    if (was_run(exchange, MORPH_ALONG_DIRECTION))
        morph_result_number(result, directed, values[MORPH_ALONG_DIRECTION], scale.unit);
}

static void describe_sweep(const morph_exchange *exchange, const morph_exchange_options *options,
                           morph_result *result) {
    morph_result_numbers(result, "sweep.peclet", options->peclet, exchange->count, "1");
    for (int run = 0; run < RUNS; run++) {
        double values[MORPH_MAX_PECLETS];
        char key[NAME_SIZE];
        for (int i = 0; i < exchange->count; i++)
            values[i] = exchange->point[i].nusselt[run];
        snprintf(key, sizeof key, "sweep.nusselt.%s", run_names[run]);
        if (was_run(exchange, run))
            morph_result_numbers(result, key, values, exchange->count, "1");
    }
}

static void describe_resolution(const morph_exchange *exchange,
                                const morph_exchange_options *options, morph_result *result) {
    double layer = INFINITY, imbalance = 0, first_thin = INFINITY;
    for (int i = 0; i < exchange->count; i++) {
        const morph_exchange_point *point = &exchange->point[i];
        layer = fmin(layer, point->boundary_layer);
        imbalance = fmax(imbalance, fabs(point->imbalance));
        if (point->first_order > 0)
            morph_result_warn(result,
                              "at Peclet %g the flow is so fast for these voxels that %.0f %% of "
                              "first-order upwinding "
                              "was needed, which raises the result; use finer voxels",
                              options->peclet[i], 100 * point->first_order);
        first_thin = point->boundary_layer < 1 ? fmin(first_thin, options->peclet[i]) : first_thin;
    }
    if (isinf(layer))
        return;
    morph_result_number(result, "trust.boundary_layer", layer, "voxel");
    morph_result_number(result, "trust.heat_imbalance", imbalance, "1");
    if (layer < 1)
        morph_result_warn(
            result,
            "from Peclet %g on, the thermal boundary layer is thinner than a voxel (down to %.2g); "
            "use finer voxels, or measure the effect with --refine",
            first_thin, layer);
    if (imbalance > LARGE_IMBALANCE)
        morph_result_warn(result,
                          "the heat that reaches the walls differs by %.0f %% from the heat "
                          "released, as the flow "
                          "is too fast for these voxels; use finer ones",
                          100 * imbalance);
}

void morph_exchange_describe(const morph_exchange *exchange, const morph_exchange_options *options,
                             morph_result *result) {
    const morph_scale length = morph_length_scale(exchange->summary.voxel_size, 1);
    const morph_scale coefficient = coefficient_scale(exchange, options);
    morph_result_number(result, "porosity", exchange->summary.porosity, "1");
    morph_result_number(result, "open_porosity", exchange->open_porosity, "1");
    morph_result_number(result, "peclet", options->peclet[0], "1");
    morph_result_number(result, "superficial_peclet", options->peclet[0] * exchange->open_porosity,
                        "1");
    morph_result_number(result, "length", exchange->length * length.factor, length.unit);
    describe_runs(exchange, "nusselt", (morph_scale){1, "1"}, result);
    describe_runs(exchange, "heat_transfer_coefficient", coefficient, result);
    if (was_run(exchange, MORPH_ALONG_DIRECTION))
        morph_result_numbers(result, "directed.direction", options->direction, 3, "1");
    if (exchange->has_tensor) {
        const morph_tensor tensor =
            morph_tensor_scaled(&exchange->point->tensor, coefficient.factor);
        morph_result_principal(result, &tensor, coefficient.unit);
        if (!options->full_tensor && options->peclet[0] > 0)
            morph_result_note(
                result,
                "the tensor takes x, y and z for its principal axes; --full-tensor finds them");
    }
    if (exchange->count > 1)
        describe_sweep(exchange, options, result);
    morph_result_number(result, "gas_conductivity", conductivity_of(options), "W/(m K)");
    morph_result_text(result, "boundary", morph_exchange_boundary_names[options->boundary]);
    if (exchange->buffer > 0)
        morph_result_integer(result, "buffer_layers", exchange->buffer);
    if (options->length == 0)
        morph_result_note(
            result, "the length in the Peclet and Nusselt numbers is the sample's side along x; "
                    "for a scan, give a fibre or grain size with --length");
    if (exchange->summary.voxel_size == 0)
        morph_result_note(
            result,
            "the voxel size is unknown, so the coefficient is in voxel units; give --voxel");
    morph_describe_passages(&exchange->summary, result);
    morph_describe_mismatch(exchange->faces_differ, "permeameter", result);
    describe_resolution(exchange, options, result);
}

void morph_exchange_tabulate(const morph_exchange *exchange, const morph_exchange_options *options,
                             morph_csv *csv) {
    const char *const quantities[] = {"nusselt", "heat_transfer_coefficient"};
    const double factors[] = {1, coefficient_scale(exchange, options).factor};
    const int columns = RUNS * (exchange->summary.voxel_size > 0 ? 2 : 1);
    morph_csv_text(csv, "peclet");
    for (int column = 0; column < columns; column++) {
        char name[NAME_SIZE];
        snprintf(name, sizeof name, "%s.%s", quantities[column / RUNS], run_names[column % RUNS]);
        if (was_run(exchange, column % RUNS))
            morph_csv_text(csv, name);
    }
    morph_csv_text(csv, "boundary_layer");
    morph_csv_end_row(csv);
    for (int i = 0; i < exchange->count; i++) {
        morph_csv_number(csv, options->peclet[i]);
        for (int column = 0; column < columns; column++)
            if (was_run(exchange, column % RUNS))
                morph_csv_number(csv, exchange->point[i].nusselt[column % RUNS] *
                                          factors[column / RUNS]);
        morph_csv_number(csv, exchange->point[i].boundary_layer);
        morph_csv_end_row(csv);
    }
}

static morph_exchange_options plain(const morph_exchange_options *options) {
    morph_exchange_options copy = {options->boundary,
                                   {options->peclet[0]},
                                   .length = options->length,
                                   .buffer = options->buffer,
                                   .solve = options->solve};
    copy.solve.fields = (morph_field_sink){0};
    copy.solve.walls = (morph_walls){0};
    return copy;
}

static morph_error *solve(void *context, const morph_labels *labels, int factor, double values[3],
                          bool *converged) {
    morph_exchange_options options = plain(context);
    options.length *= factor;
    options.buffer *= factor;
    morph_exchange exchange;
    morph_error *error = morph_exchange_solve(labels, &options, &exchange);
    memcpy(values, exchange.point->nusselt, 3 * sizeof *values);
    *converged = morph_solve_convergence(&exchange.summary).converged;
    return error;
}

static morph_error *memory(void *context, const morph_labels *labels, double *bytes) {
    const morph_exchange_options options = plain(context);
    return morph_exchange_memory(labels, &options, bytes);
}

morph_property morph_exchange_property(const morph_exchange_options *options) {
    return (morph_property){solve,
                            memory,
                            (void *)options,
                            .periodic = options->boundary == MORPH_EXCHANGE_PERIODIC,
                            .carriers = {[MORPH_PORE] = true},
                            .least_throat = LEAST_THROAT};
}
