#include "libmorph/core/text.h"
#include "libmorph/report/report.h"
#include "tools/cli/cli.h"

#include <string.h>

static morph_pool pool;
static morph_item *items, item; /* the options that describe an item set `item` */
static morph_report report = {.title = "Morphkit report"};
static int log_axes = -1;
static bool summary;

static void refuse_unless(bool fits, bool given, const char *options, const char *place) {
    if (given && !fits)
        cli_usage_error("%s must follow %s", options, place);
}

static void start_item(morph_item_kind kind, const char *source) {
    const bool plot = item.kind == MORPH_ITEM_PLOT;
    const bool curves = plot || item.kind == MORPH_ITEM_OVERLAY;
    const bool result = item.kind == MORPH_ITEM_RESULT;
    item.log = log_axes + 1;
    refuse_unless(item.kind > MORPH_ITEM_TEXT && item.kind != MORPH_ITEM_OVERLAY, item.caption,
                  "--caption", "the item that it names");
    refuse_unless(result, item.keys, "--key", "--result");
    refuse_unless(result || item.kind == MORPH_ITEM_TABLE, item.only, "--only",
                  "--result or --table");
    refuse_unless(curves, item.x || item.y || item.by || item.band || item.style,
                  "--x, --y, --by, --band and --style", "--plot or --overlay");
    refuse_unless(plot, item.y_label || item.x_unit || item.y_unit || item.marks || item.log,
                  "--y-label, --x-unit, --y-unit, --log and --mark", "--plot");
    refuse_unless(curves, kind == MORPH_ITEM_OVERLAY, "--overlay", "--plot");
    if (item.kind != MORPH_ITEM_NONE)
        items[report.count++] = item;
    item = (morph_item){.kind = kind, .source = source};
    log_axes = -1;
}

static morph_error *parse_item(const cli_option *option, const char *text) {
    start_item((morph_item_kind)option->least, text);
    return NULL;
}

static morph_error *parse_detail(const cli_option *option, const char *text) {
    return *(const char **)option->target
               ? morph_fail(MORPH_BAD_USAGE, "given twice for one item; keep one, or write a list")
               : cli_parse_text(option, text);
}

#define ITEM(kind) CLI_CUSTOM(parse_item, NULL), .least = (kind), .repeats = true
#define DETAIL(field) CLI_CUSTOM(parse_detail, &item.field), .repeats = true

static const char *const styles[] = {"lines", "points", "both", "bars", NULL};
static const char *const axes[] = {"x", "y", "xy", NULL};

static const cli_option options[] = {
    {"--title", "TEXT", "the title of the page", CLI_TEXT(&report.title)},
    {"--section", "TEXT", "item: start a section", ITEM(MORPH_ITEM_SECTION)},
    {"--text", "TEXT", "item: a paragraph", ITEM(MORPH_ITEM_TEXT)},
    {"--result", "FILE", "item: a JSON result", ITEM(MORPH_ITEM_RESULT)},
    {"--table", "FILE", "item: a CSV table", ITEM(MORPH_ITEM_TABLE)},
    {"--plot", "FILE", "item: a plot of a CSV table", ITEM(MORPH_ITEM_PLOT)},
    {"--overlay", "FILE", "item: more curves in the last plot", ITEM(MORPH_ITEM_OVERLAY)},
    {"--picture", "FILE", "item: a PNG picture", ITEM(MORPH_ITEM_PICTURE)},
    {"--listing", "FILE", "item: a text file, shown as it is", ITEM(MORPH_ITEM_LISTING)},
    {"--link", "PATH", "item: a link to a file, relative to the page", ITEM(MORPH_ITEM_LINK)},
    {"--caption", "TEXT", "the item's caption (default: its file name)", DETAIL(caption)},
    {"--key", "LIST", "keys of the result to show at the top of the page", DETAIL(keys)},
    {"--only", "LIST",
     "the columns of the table to show, or the keys of the result to show unfolded", DETAIL(only)},
    {"--x", "LIST", "the column along x (default: the first)", DETAIL(x)},
    {"--y", "LIST", "the columns along y (default: the second)", DETAIL(y)},
    {"--y-label", "TEXT", "the name of the y axis", DETAIL(y_label)},
    {"--x-unit", "UNIT",
     "the unit of x, or a key of the last result in that unit, if the heading has none",
     DETAIL(x_unit)},
    {"--y-unit", "UNIT", "the same for y", DETAIL(y_unit)},
    {"--by", "COLUMN", "draw a curve for each value of this column", DETAIL(by)},
    {"--band", "LOW,HIGH", "two columns to shade around the first of --y", DETAIL(band)},
    {"--style", "STYLE", "how to draw the curves", CLI_CHOICE(&item.style, styles),
     .repeats = true},
    {"--log", "AXES", "logarithmic axes", CLI_CHOICE(&log_axes, axes), .repeats = true},
    {"--mark", "LIST", "vertical lines, at numbers or at keys of the last result", DETAIL(marks)},
    {"--commands", "FILE", "show this script, and its warnings, as what made the page",
     CLI_TEXT(&report.commands)},
    {"--summary", NULL, "with -o, also print the key figures", CLI_FLAG(&summary)},
    {0}};

static const cli_tool tool = {
    .name = "morph-report",
    .summary = "gather results, plots and pictures on one HTML page",
    .description =
        "Writes one page that needs no other file. Items appear in the order given, and the "
        "options after an item describe it. Key figures and every warning go to the top, and the "
        "commands and version to the end. Plots need gnuplot.\n"
        "A LIST reads NAME[=LABEL],NAME[=LABEL],... A plain FILE is added last, as a result "
        "(.json), picture (.png), table (.csv) or listing.",
    .operands = "[FILE...]",
    .examples = "morph-report flow.json slice.png -o report.html\n"
                "morph-report --title Foam --result flow.json --key porosity,permeability \\\n"
                "  --plot sizes.csv --x diameter --y fraction --style bars -o report.html",
    .options = options,
    .input = CLI_FILES,
    .output = CLI_PAGE,
};

static morph_item_kind kind_of(const char *path) {
    if (strcmp(path, "-") == 0)
        return MORPH_ITEM_RESULT;
    return morph_text_ends_with(path, ".json")  ? MORPH_ITEM_RESULT
           : morph_text_ends_with(path, ".png") ? MORPH_ITEM_PICTURE
           : morph_text_ends_with(path, ".csv") ? MORPH_ITEM_TABLE
                                                : MORPH_ITEM_LISTING;
}

int main(int argc, char **argv) {
    report.item = items = MORPH_NEW(&pool, morph_item, argc);
    if (!items)
        return MORPH_BAD_DATA;
    cli_start(&tool, argc, argv);
    for (const char **path = cli.inputs; *path; path++)
        start_item(kind_of(*path), *path);
    start_item(MORPH_ITEM_NONE, NULL);
    if (report.count == 0)
        cli_usage_error("there is nothing to report; name results, tables or pictures");
    report.summary = summary && cli.output ? stdout : NULL;
    morph_output output;
    cli_check(morph_output_open(cli.output, &output));
    cli_check(morph_output_close(&output, morph_report_write(&report, output.file)));
    morph_pool_release(&pool);
    return 0;
}
