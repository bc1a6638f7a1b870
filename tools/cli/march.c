/* The options that every march takes. */
#include "tools/cli/march.h"

enum { STEADY, MARCH };
enum { TRT, BGK };
static const char *const methods[] = {"steady", "march", NULL};
static const char *const collisions[] = {"trt", "bgk", NULL};

static int method, collision;
static double magic;
static morph_checkpoints checkpoints = {.seconds = 300};

const cli_option cli_march_options[] = {
    {"--method", "METHOD",
     "solve for the steady state (default), or step the lattice; the march's options imply that",
     CLI_CHOICE(&method, methods)},
    {"--collision", "KIND", "march with two relaxation times (default) or one",
     CLI_CHOICE(&collision, collisions)},
    {"--magic", "LAMBDA", "the product (tau+ - 1/2)(tau- - 1/2) of TRT (default 0.25)",
     CLI_NUMBER(&magic, "1", 1e-6, 1e6)},
    {"--checkpoint", "FOLDER", "save the march there as it goes, and resume from what is there",
     CLI_WRITES(&checkpoints.folder, CLI_FOLDER), .unrecorded = true},
    {"--checkpoint-every", "TIME", "how often to save (default 5min)",
     CLI_NUMBER(&checkpoints.seconds, "s", 0, 1e9), .unrecorded = true},
    {0}};

const char *cli_first_given(const char *const *names) {
    while (*names && !cli_given(*names))
        names++;
    return *names;
}

int cli_single_axis(const char *option) {
    for (int axis = 0; axis < 3; axis++)
        if (cli_solver.options.axes[axis])
            return axis;
    cli_usage_error("%s works along one axis; give --axis x, y or z", option);
}

bool cli_march_plan(const char *const *own, morph_march_options *march) {
    const char *implied = cli_first_given(own);
    if (!implied)
        implied = cli_first_given((const char *[]){"--collision", "--magic", "--checkpoint", NULL});
    if (implied && cli_given("--method") && method == STEADY)
        cli_usage_error("%s needs --method march; leave one of them out", implied);
    if (cli_given("--checkpoint-every") && !checkpoints.folder)
        cli_usage_error("--checkpoint-every needs a folder to save in; give --checkpoint");
    if (!implied && method == STEADY)
        return false;
    if (collision == BGK && magic > 0)
        cli_usage_error(
            "with BGK the relaxation time fixes the magic parameter; leave out --magic");
    const char *steady_only = cli_first_given(
        (const char *[]){"--memory", "--refine", "--refine-factor", "--refine-memory",
                         "--smooth-walls", "--grey-walls", "--slip", "--gas-pressure", NULL});
    if (steady_only)
        cli_usage_error("%s is for the steady solver, not for a march; leave it out", steady_only);
    *march = (morph_march_options){.bgk = collision == BGK,
                                   .magic = magic,
                                   .max_steps = cli_solver.options.max_iterations,
                                   .checkpoints = checkpoints.folder ? &checkpoints : NULL};
    return true;
}
