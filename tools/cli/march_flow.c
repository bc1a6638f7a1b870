/* The march, the Reynolds sweep and the slice method in lbm-flow. */
#include "solvers/flow/slices.h"
#include "solvers/flow/sweep.h"
#include "tools/cli/march.h"
#include "tools/cli/region.h"

#include <math.h>
#include <string.h>

static const char *const starts[] = {"rest", "steady", NULL};
static const double AIR_DENSITY = 1.204; /* kg/m^3, at 20 degrees Celsius */

static morph_flow_march_options march;
static bool marches;
static int start;
static cli_numbers reynolds, pages;
static morph_length length;
static double drag_change = 0.01;
static int64_t slice_count;
static const char *table_path;

const cli_option cli_flow_march_options[] = {
    {CLI_INCLUDE(cli_march_options)},
    {"--tau", "TAU", "the viscous relaxation time (default: the fastest that is safe; 1 with BGK)",
     CLI_NUMBER(&march.tau, "1", 0.5001, 100)},
    {"--start", "FROM", "where the march starts (default: rest, or with inertia the steady flow)",
     CLI_CHOICE(&start, starts)},
    {"--reverse", NULL, "march with the flow against the axis", CLI_FLAG(&march.reversed)},
    {"--density", "RHO",
     "march with inertia, driven by --pressure-gradient (default: air's, if a march is given a "
     "gradient)",
     CLI_POSITIVE(&march.density, "kg/m^3")},
    {"--reynolds", "RE,RE,...", "sweep these Reynolds numbers along --axis",
     CLI_NUMBERS(&reynolds, "1")},
    {"--length", "L", "the length in the Reynolds number (default: the grain diameter)",
     CLI_LENGTH(&length)},
    {"--creeping-change", "SHARE", "the rise of drag that ends the creeping regime (default 1%)",
     CLI_NUMBER(&drag_change, "1", 1e-6, 10)},
    {"--slices", "N", "also estimate the resistivity from this many evenly spaced pages, in a tube",
     CLI_INTEGER(&slice_count, 1, MORPH_MAX_SIDE)},
    {"--slice-pages", "Z,Z,...", "the same from these pages, counted from 0",
     CLI_NUMBERS(&pages, "1")},
    {"--table", "FILE", "write the sweep or the slices as CSV", CLI_WRITES(&table_path, CLI_TABLE),
     .unrecorded = true},
    {0}};

static bool takes_slices(void) {
    return slice_count > 0 || pages.count > 0;
}

static void plan_inertia(void) {
    const bool physical =
        cli_first_given((const char *[]){"--pressure-gradient", "--density", NULL});
    if (physical && reynolds.count > 0)
        cli_usage_error("--reynolds sets the speed; leave out --pressure-gradient and --density");
    if (march.density > 0 && !cli_given("--pressure-gradient"))
        cli_usage_error("with inertia the result depends on the drive; give --pressure-gradient");
    if (marches && physical && march.density == 0 && cli_given("--viscosity"))
        cli_usage_error("a march with a pressure gradient has inertia; give the fluid's --density");
    if (marches && physical && march.density == 0)
        march.density = AIR_DENSITY;
    if (cli_given("--length") && (length.value == 0 || (march.density == 0 && reynolds.count == 0)))
        cli_usage_error("--length is that of a Reynolds number; give one above 0, with --reynolds "
                        "or --density");
    if (cli_given("--creeping-change") && reynolds.count == 0)
        cli_usage_error("--creeping-change is for a sweep; give --reynolds");
}

static void plan_slices(int *boundary) {
    if (slice_count > 0 && pages.count > 0)
        cli_usage_error("--slices and --slice-pages both choose the slices; keep one");
    if (reynolds.count > 0 || cli_given("--axis"))
        cli_usage_error(
            "the slice method solves along x and y at one speed; leave out --axis and --reynolds");
    for (int k = 0; k < pages.count; k++)
        if (pages.value[k] != round(pages.value[k]) || fabs(pages.value[k]) > MORPH_MAX_SIDE)
            cli_usage_error("--slice-pages %g is not a page; give whole numbers from 0",
                            pages.value[k]);
    if (!cli_given("--boundary"))
        *boundary = MORPH_FLOW_TUBE;
}

void cli_flow_plan(int *boundary) {
    marches = cli_march_plan(
        (const char *[]){"--tau", "--start", "--reverse", "--density", "--reynolds", NULL},
        &march.march);
    if (cli_given("--start"))
        march.start = start == 0 ? MORPH_START_REST : MORPH_START_STEADY;
    plan_inertia();
    if (takes_slices())
        plan_slices(boundary);
    if (table_path && reynolds.count == 0 && !takes_slices())
        cli_usage_error("--table holds a sweep or slices; give --reynolds or --slices");
}

static void write_sweep(morph_csv *csv, const void *sweep) {
    morph_sweep_table(sweep, csv);
}

static void write_slices(morph_csv *csv, const void *slices) {
    morph_flow_slices_table(slices, csv);
}

static void solve_sweep(const morph_labels *labels, const morph_flow_options *problem,
                        morph_flow *flow, morph_result *result) {
    morph_sweep sweep = {
        .axis = cli_single_axis("--reynolds"), .count = reynolds.count, .reynolds = reynolds.value};
    cli_check_input(morph_sweep_run(labels, problem, &march, &sweep));
    cli_write_csv(table_path, write_sweep, &sweep);
    *flow = sweep.creeping.flow;
    flow->summary.axis[sweep.axis] = morph_sweep_convergence(&sweep);
    morph_flow_describe(flow, problem, result);
    morph_flow_march_describe(&sweep.creeping, problem, &march, result);
    morph_sweep_describe(&sweep, drag_change, result);
}

/* Each evenly spaced slice lies in the middle of its part of the stack. */
static morph_flow_slices solve_slices(const morph_labels *labels, const morph_flow_options *problem,
                                      morph_pool *pool) {
    const int64_t depth = labels->volume.header.size[2];
    if (slice_count > depth)
        cli_usage_error("%s: --slices %lld is more than the number of pages; give at most %lld",
                        cli.input_name, (long long)slice_count, (long long)depth);
    morph_flow_slices slices = {.count = pages.count + (int)slice_count};
    slices.slice = MORPH_NEW(pool, morph_flow_slice, slices.count);
    cli_check(morph_pool_check(pool));
    for (int k = 0; k < slices.count; k++)
        slices.slice[k].page =
            pages.count ? (int64_t)pages.value[k] : (2 * k + 1) * depth / (2 * slices.count);
    cli_check_input(morph_flow_slices_solve(labels, problem, marches ? &march : NULL, &slices));
    cli_write_csv(table_path, write_slices, &slices);
    return slices;
}

void cli_flow_solve(const morph_labels *labels, const morph_flow_options *problem, morph_flow *flow,
                    morph_result *result) {
    double voxel;
    cli_check_input(morph_header_cubic_voxel(&labels->volume.header, &voxel));
    cli_check_input(morph_length_in_voxels(length, voxel, &march.length));
    if (reynolds.count > 0) {
        solve_sweep(labels, problem, flow, result);
        return;
    }
    morph_pool pool = {0};
    const morph_flow_slices slices =
        takes_slices() ? solve_slices(labels, problem, &pool) : (morph_flow_slices){0};
    morph_marched_flow marched;
    cli_check_input(marches ? morph_flow_march(labels, problem, &march, &marched)
                            : morph_flow_solve(labels, problem, &marched.flow));
    *flow = marched.flow;
    if (takes_slices())
        morph_convergence_add(&flow->summary.axis[0], slices.convergence);
    morph_flow_describe(flow, problem, result);
    if (marches)
        morph_flow_march_describe(&marched, problem, &march, result);
    else
        morph_result_text(result, "method", "steady");
    if (takes_slices())
        morph_flow_slices_describe(&slices, flow, problem, result);
    morph_pool_release(&pool);
}
