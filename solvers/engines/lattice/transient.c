#include "solvers/engines/lattice/transient.h"

#include "solvers/engines/lattice/medium_internal.h"
#include "solvers/engines/voxel/solve_internal.h"

#include <math.h>
#include <string.h>

typedef struct {
    const morph_transient_options *options;
    morph_transient *result;
    morph_medium_problem problem;
    morph_medium medium;
    double voxel;   /* its edge */
    double section; /* the sample's share of a face */
    int64_t last_step, curve_points, points;
} transient_run;

/* Equal Fourier numbers on the lattice and in the sample (Walther et al., eq. 10). */
static morph_error *choose_time_step(transient_run *run) {
    const morph_transient_options *options = run->options;
    const morph_medium *medium = &run->medium;
    const morph_stencil *stencil = medium->march.lattice.stencil;
    morph_transient *result = run->result;
    const double voxel_time =
        run->voxel * run->voxel * medium->least_capacity / medium->best_conductivity;
    result->factor = options->factor > 0 ? options->factor : 1;
    result->time_step = lattice_conductivity(stencil, result->factor) * voxel_time;
    if (options->time_step > 0) {
        result->time_step = options->time_step;
        result->factor = 1 / (0.5 + options->time_step / voxel_time / stencil->sound_speed_squared);
    }
    const double steps = round(options->duration / result->time_step);
    if (!(steps >= 1))
        return morph_fail(MORPH_BAD_USAGE,
                          "%g s is less than one time step of %g s; give a longer --time or a "
                          "shorter --time-step",
                          options->duration, result->time_step);
    if (!(steps <= 1e10))
        return morph_fail(MORPH_BAD_USAGE,
                          "%g s would take %.3g steps of %g s; give a shorter --time or a longer "
                          "--time-step",
                          options->duration, steps, result->time_step);
    run->last_step = steps;
    run->curve_points = fmin(options->curve_points > 0 ? options->curve_points : 100, steps);
    return NULL;
}

static int64_t point_step(const transient_run *run, int64_t point) {
    return llround((double)run->last_step * point / run->curve_points);
}

static int64_t snapshot_step(const transient_run *run, int index) {
    return fmax(1, round(run->options->snapshot_times[index] / run->result->time_step));
}

/* The lattice holds T - initial. */
static void record_point(transient_run *run) {
    morph_medium *medium = &run->medium;
    const int64_t *size = run->problem.size;
    const double face_voxels = run->section * size[0] * size[1] * size[2] / size[run->problem.axis];
    const double amount = medium->least_capacity * run->voxel / face_voxels;
    const double content = morph_medium_observe(medium).content, dt = run->result->time_step;
    run->result->curve[run->points++] =
        (morph_transient_point){.time = medium->march.lattice.steps * dt,
                                .mean = run->options->initial + content / medium->capacity,
                                .uptake = amount * content,
                                .inlet_flux = amount * morph_medium_inflow(medium, 0) / dt,
                                .outlet_flux = 0 - amount * morph_medium_inflow(medium, 1) / dt};
}

static void fill_field(const transient_run *run) {
    const morph_volume *field = &run->result->field;
    const uint8_t *conducts = run->medium.march.lattice.box.voxels;
    float *values = field->data;
    for (int64_t voxel = 0, node = 0; voxel < morph_header_voxels(&field->header); voxel++)
        values[voxel] = conducts[voxel] ? run->medium.value[node++] + run->options->initial : NAN;
}

static morph_error *take_snapshots(transient_run *run, int64_t step) {
    const morph_transient_options *options = run->options;
    morph_error *error = NULL;
    for (int index = 0; !error && index < options->snapshots; index++)
        if (snapshot_step(run, index) == step) {
            morph_medium_observe(&run->medium);
            fill_field(run);
            error = options->snapshot(options->context, index, step * run->result->time_step,
                                      &run->result->field);
        }
    return error;
}

static void start(void *context) {
    transient_run *run = context;
    run->result->curve[run->points++] = (morph_transient_point){
        .mean = run->options->initial, .inlet_flux = NAN, .outlet_flux = NAN};
}

static morph_error *advance(void *context) {
    transient_run *run = context;
    morph_march *march = &run->medium.march;
    const int64_t now = march->lattice.steps;
    int64_t next = fmin(now + STEPS_PER_CHECK, point_step(run, run->points));
    for (int index = 0; index < run->options->snapshots; index++)
        if (snapshot_step(run, index) > now)
            next = fmin(next, snapshot_step(run, index));
    morph_lattice_steps(&march->lattice, &run->medium.collision, next - now);
    if (next == point_step(run, run->points))
        record_point(run);
    march->state.finished = next == run->last_step;
    morph_progress_report(run->options->progress, "marching", (double)next / run->last_step, NAN);
    return take_snapshots(run, next);
}

/* A march that is cut short ends its curve where it stopped. */
static morph_error *conclude(void *context) {
    transient_run *run = context;
    if (run->medium.march.lattice.steps > point_step(run, run->points - 1))
        record_point(run);
    return NULL;
}

static morph_error *march_through_time(transient_run *run) {
    morph_transient *result = run->result;
    morph_march *march = &run->medium.march;
    result->curve = MORPH_NEW(&result->field.pool, morph_transient_point, run->curve_points + 1);
    morph_error *error = morph_pool_check(&result->field.pool);
    if (error)
        return error;
    morph_march_mark(march,
                     (double[]){run->options->initial, run->voxel, result->time_step,
                                run->last_step, run->curve_points},
                     5);
    morph_march_mark(march, run->options->snapshot_times, run->options->snapshots);
    march->kept[1] = (morph_bytes){result->curve, (run->curve_points + 1) * sizeof *result->curve};
    march->kept[2] = (morph_bytes){&run->points, sizeof run->points};
    march->hooks = (morph_march_hooks){run, start, advance, conclude};
    morph_medium_set_factor(&run->medium, result->factor);
    if ((error = morph_march_run(march)))
        return error;
    result->steps = march->state.steps;
    result->finished = march->state.finished;
    result->points = run->points;
    fill_field(run);
    if (!isfinite(result->curve[result->points - 1].uptake))
        return morph_fail(MORPH_BAD_USAGE, "the values overflow; give them in a larger unit");
    return NULL;
}

static morph_error *check_options(const morph_header *header,
                                  const morph_transient_options *options) {
    if (options->axis >= morph_header_dimensions(header))
        return morph_fail(MORPH_BAD_USAGE, "a 2D image has no z axis; choose x or y");
    for (int index = 0; index < options->snapshots; index++)
        if (!(options->snapshot_times[index] > 0 &&
              options->snapshot_times[index] <= options->duration))
            return morph_fail(MORPH_BAD_USAGE,
                              "there is no snapshot at %g s; give times above 0 and up to %g s",
                              options->snapshot_times[index], options->duration);
    return morph_medium_check(header, options->diagonals, options->factor);
}

static morph_error *find_section(const morph_labels *labels, transient_run *run) {
    const int axis = run->options->axis;
    morph_solve_summary summary = {.dimensions = morph_header_dimensions(&labels->volume.header)};
    memcpy(summary.size, run->problem.size, sizeof summary.size);
    summary.solved[axis] = true;
    morph_error *error = morph_sleeve_fit(labels, NULL, &summary);
    run->section = summary.section[axis];
    return error;
}

morph_error *morph_transient_march(const morph_labels *labels,
                                   const morph_transient_options *options,
                                   morph_transient *transient) {
    const morph_header *header = &labels->volume.header;
    const morph_header field = morph_header_derive(header, MORPH_F32, 1);
    transient_run run = {.options = options,
                         .result = transient,
                         .problem = {.size = {header->size[0], header->size[1], header->size[2]},
                                     .phases = morph_labels_voxels(labels),
                                     .axis = options->axis,
                                     .faces = options->sealed_outlet ? FACES_ONE_OPEN : FACES_FIXED,
                                     .face_value = {options->inlet - options->initial,
                                                    options->outlet - options->initial},
                                     .diagonals = options->diagonals}};
    memcpy(run.problem.conductivity, options->conductivity, sizeof options->conductivity);
    memcpy(run.problem.capacity, options->capacity, sizeof options->capacity);
    *transient = (morph_transient){0};
    morph_error *error = check_options(header, options);
    if (error || (error = morph_header_cubic_voxel(header, &run.voxel)) ||
        (error = find_section(labels, &run)) ||
        (error = morph_volume_create(&field, &transient->field)))
        return error;
    run.voxel = run.voxel > 0 ? run.voxel : 1;
    if (!(error = morph_medium_create(&run.problem, &options->march, &run.medium)) &&
        !(error = choose_time_step(&run)))
        error = march_through_time(&run);
    morph_lattice_release(&run.medium.march.lattice);
    return error;
}

/* Below this many steps, the jump at the faces has not yet been smoothed. */
enum { FEW_STEPS = 100 };

static void describe_doubts(const morph_transient *transient, double voxel_size,
                            morph_result *result) {
    if (voxel_size == 0)
        morph_result_warn(result,
                          "the voxel size is unknown, so a voxel stands for a metre; give --voxel");
    if (!transient->finished)
        morph_result_warn(
            result, "stopped before the end: this is the state so far; raise --max-iterations");
    else if (transient->steps * transient->factor < FEW_STEPS * (2 - transient->factor))
        morph_result_warn(result, "the time is too few steps for this lattice to be accurate; give "
                                  "a shorter --time-step");
}

void morph_transient_describe(const morph_transient *transient, const morph_labels *labels,
                              const morph_transient_options *options, morph_result *result) {
    const morph_header *header = &labels->volume.header;
    const morph_transient_point *last = &transient->curve[transient->points - 1];
    const bool metric = header->voxel_size[0] > 0;
    bool heat = false;
    for (int p = 0; p < labels->phases.count; p++)
        heat |= options->capacity[p] > 0;
    const char *flux_unit = !metric ? "voxel/s" : heat ? "W/m^2" : "m/s";
    morph_result_number(result, "porosity", morph_phases_fraction(&labels->phases, MORPH_PORE),
                        "1");
    morph_result_text(result, "axis", morph_axis_names[options->axis]);
    morph_result_number(result, "time", last->time, "s");
    morph_result_number(result, "time_step", transient->time_step, "s");
    morph_result_number(result, "mean", last->mean, "1");
    morph_result_number(result, "uptake", last->uptake, !metric ? "voxel" : heat ? "J/m^2" : "m");
    morph_result_number(result, "inlet_flux", last->inlet_flux, flux_unit);
    morph_result_number(result, "outlet_flux", last->outlet_flux, flux_unit);
    morph_result_flag(result, "converged", transient->finished);
    morph_result_integer(result, "iterations", transient->steps);
    morph_march_describe(&options->march, morph_medium_stencil(header->size, options->diagonals),
                         result);
    morph_result_numbers(result, "march.relaxation_factors", &transient->factor, 1, "1");
    describe_doubts(transient, header->voxel_size[0], result);
}
