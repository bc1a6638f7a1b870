/* lbm-diffuse --time. */
#include "solvers/engines/lattice/transient.h"
#include "tools/cli/files.h"
#include "tools/cli/march.h"
#include "tools/cli/phases.h"
#include "tools/cli/ranks.h"
#include "tools/cli/region.h"

#include <string.h>

static const char TIME_MARK[] = "{time}";

static morph_transient_options run = {.inlet = 1};
static cli_texts capacities;
static cli_numbers snapshots;
static int64_t curve_points;
static const char *curve_path;

static const char *field_path(double time, morph_pool *pool) {
    const char *pattern = cli_solver.field_path[MORPH_SCALAR_FIELD],
               *mark = strstr(pattern, TIME_MARK);
    const char *path = mark ? morph_pool_format(pool, "%.*s%.12g%s", (int)(mark - pattern), pattern,
                                                time, mark + strlen(TIME_MARK))
                            : pattern;
    cli_check(morph_pool_check(pool));
    return path;
}

static void claim_snapshots(void) {
    morph_pool pool = {0};
    for (int i = 0; i < snapshots.count; i++) {
        int first = 0;
        while (snapshots.value[first] != snapshots.value[i])
            first++;
        if (first == i)
            cli_claim_output("a snapshot", field_path(snapshots.value[i], &pool), CLI_VOXELS);
    }
    morph_pool_release(&pool);
}

static morph_error *parse_outlet(const cli_option *option, const char *text) {
    run.sealed_outlet = strcmp(text, "sealed") == 0;
    return run.sealed_outlet ? NULL : morph_parse_number(text, option->target);
}

const cli_option cli_transient_options[] = {
    {"--time", "TIME", "follow the diffusion along --axis for this long, such as 90s or 28d",
     CLI_POSITIVE(&run.duration, "s")},
    {"--capacity", "NAME=VALUE",
     "a phase's heat capacity in J/(m^3 K); without any, --phase gives diffusivities in m^2/s",
     CLI_TEXTS(&capacities)},
    {"--initial", "VALUE", "the value in the sample at time 0 (default 0)",
     CLI_NUMBER(&run.initial, "1", -1e30, 1e30)},
    {"--inlet", "VALUE", "the value on the first face (default 1)",
     CLI_NUMBER(&run.inlet, "1", -1e30, 1e30)},
    {"--outlet", "VALUE", "the value on the last face (default 0), or `sealed`",
     CLI_CUSTOM(parse_outlet, &run.outlet)},
    {"--time-step", "TIME", "the time step, in place of --relaxation",
     CLI_POSITIVE(&run.time_step, "s")},
    {"--snapshots", "TIME,TIME,...", "write --field at these times, with {time} in its name",
     CLI_NUMBERS(&snapshots, "s"), .unrecorded = true},
    {"--curve", "FILE", "write mean, uptake and fluxes against time, as CSV",
     CLI_WRITES(&curve_path, CLI_TABLE), .unrecorded = true},
    {"--curve-points", "N", "rows of that curve (default 100)",
     CLI_INTEGER(&curve_points, 1, 1000000), .unrecorded = true},
    {0}};

void cli_transient_plan(const morph_diffusion_march_options *march) {
    const char *stray = cli_first_given((const char *[]){"--capacity", "--initial", "--inlet",
                                                         "--outlet", "--time-step", "--snapshots",
                                                         "--curve", "--curve-points", NULL});
    if (run.duration == 0 && stray)
        cli_usage_error("%s is for a transient; give --time", stray);
    if (run.duration == 0)
        return;
    const char *field = cli_solver.field_path[MORPH_SCALAR_FIELD];
    if ((stray = cli_first_given((const char *[]){"--flux", "--field-axis", "--field-center",
                                                  "--tolerance", "--unit", NULL})))
        cli_usage_error("%s has no meaning in a transient; leave it out", stray);
    if (march->factors[1] > 0 || (march->factors[0] > 0 && run.time_step > 0))
        cli_usage_error(
            "a transient has one time step; give one --relaxation factor, or --time-step");
    if (snapshots.count > 0 && !(field && strstr(field, TIME_MARK)))
        cli_usage_error("--snapshots needs a file for each; give --field 'value-%s.nrrd'",
                        TIME_MARK);
    claim_snapshots();
    cli_check_phase_values("--capacity", &capacities);
}

/* The name holds the time that was asked for, and the header that of the nearest step. */
static void write_field(double wanted, double time, const morph_volume *field) {
    morph_pool pool = {0};
    const char *path = field_path(wanted, &pool);
    morph_volume noted = *field;
    char text[MORPH_NUMBER_SIZE];
    cli_check(morph_header_set_note(&noted.header, "quantity", "potential"));
    cli_check(morph_header_set_note(&noted.header, "time", morph_format_number(time, text)));
    cli_write_volume(path, &noted);
    morph_pool_release(&pool);
}

static morph_error *write_snapshot(void *context, int index, double time,
                                   const morph_volume *field) {
    (void)context;
    write_field(snapshots.value[index], time, field);
    return NULL;
}

static void write_curve(morph_csv *csv, const void *context) {
    const morph_transient *transient = context;
    morph_csv_header(csv,
                     (const char *[]){"time", "mean", "uptake", "inlet_flux", "outlet_flux", NULL});
    for (const morph_transient_point *at = transient->curve;
         at < transient->curve + transient->points; at++)
        morph_csv_row(
            csv, (double[]){at->time, at->mean, at->uptake, at->inlet_flux, at->outlet_flux}, 5);
}

static void set_phases(const morph_phases *phases, const double *conductivity) {
    memcpy(run.conductivity, conductivity, sizeof run.conductivity);
    cli_phase_values("--capacity", &capacities, phases, run.capacity);
    for (int p = 0; capacities.count > 0 && p < phases->count; p++)
        if (conductivity[p] > 0 && run.capacity[p] == 0)
            cli_usage_error(
                "the phase %s conducts but has no capacity; give it a positive one with --capacity",
                phases->phase[p].name);
}

int cli_transient(morph_labels *labels, const morph_diffusion_options *problem,
                  const morph_diffusion_march_options *march) {
    if (problem->boundary == MORPH_DIFFUSION_PERIODIC || cli_ranks_team())
        cli_usage_error(
            "a transient has fixed faces and runs in one process; leave out --boundary and MPI");
    set_phases(&labels->phases, problem->conductivity);
    run.axis = cli_single_axis("--time");
    run.march = march->march;
    run.diagonals = march->diagonals;
    run.factor = march->factors[0];
    run.curve_points = (int)curve_points;
    run.snapshot_times = snapshots.value;
    run.snapshots = snapshots.count;
    run.snapshot = write_snapshot;
    run.progress = cli_progress();
    morph_transient transient;
    cli_check_input(morph_transient_march(labels, &run, &transient));
    cli_write_csv(curve_path, write_curve, &transient);
    if (cli_solver.field_path[MORPH_SCALAR_FIELD] && snapshots.count == 0)
        write_field(run.duration, transient.curve[transient.points - 1].time, &transient.field);
    morph_result *result = cli_result(&labels->volume.header);
    morph_transient_describe(&transient, labels, &run, result);
    morph_volume_release(&transient.field);
    return cli_solver_finish(result, labels, transient.finished);
}
