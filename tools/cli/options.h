/* Option tables. One table gives a tool its parser, --help, man page and shell completion. */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include "libmorph/core/quantity.h"

#include <stddef.h>

typedef struct cli_option cli_option;

/* Stores `text` in `option->target`. A tool may bring a parser of its own: see CLI_CUSTOM. */
typedef morph_error *cli_parser(const cli_option *option, const char *text);

/* What an output holds. */
typedef enum {
    CLI_NOTHING,
    CLI_RESULT, /* text, JSON or one row of CSV, by its ending */
    CLI_TABLE,
    CLI_JSON,
    CLI_VOXELS,
    CLI_PICTURE,
    CLI_PAGE,
    CLI_FOLDER, /* gets files of the tool's own, and keeps any others */
} cli_content;

/* A row reads {"--radius", "R", "what it does", CLI_POSITIVE(&radius, "m")}. The placeholder is
 * NULL for a flag, and "FILE" where the shell should complete file names. {0} ends a table. */
struct cli_option {
    const char *name;
    const char *placeholder;
    const char *help;
    cli_parser *parse;
    void *target;
    const char *unit;
    const char *const *choices;
    double least, most;
    bool repeats;            /* may be given more than once */
    bool unrecorded;         /* does not change the result, so stays out of the chain of commands */
    bool may_print;          /* "-" is allowed while the result has no file */
    const char *short_name;  /* "-o" */
    const cli_option *table; /* the row stands for all rows of this table */
    cli_content writes;      /* to the file that it names; see files.h */
    cli_content makes_output; /* with this option, -o takes that */
};

enum { CLI_LIST_SIZE = 256 };
typedef struct {
    int count;
    const char *text[CLI_LIST_SIZE];
} cli_texts;

typedef struct {
    int count;
    double value[CLI_LIST_SIZE];
} cli_numbers;

cli_parser cli_parse_flag, cli_parse_text, cli_parse_texts, cli_parse_choice, cli_parse_integer,
    cli_parse_number, cli_parse_positive, cli_parse_numbers, cli_parse_length, cli_parse_size,
    cli_parse_voxel;

/* Fails to compile unless `pointer` points to `type`. */
// NOLINTNEXTLINE(bugprone-macro-parentheses)
#define CLI_TARGET(type, pointer) .target = _Generic((pointer), type * : (pointer))

#define CLI_FLAG(to) .parse = cli_parse_flag, CLI_TARGET(bool, to)
#define CLI_TEXT(to) .parse = cli_parse_text, CLI_TARGET(const char *, to)
/* The name of a file to write, which gets the checks of files.h. */
#define CLI_WRITES(to, content) CLI_TEXT(to), .writes = (content)
/* Each use of the option adds one text. */
#define CLI_TEXTS(to) .parse = cli_parse_texts, CLI_TARGET(cli_texts, to), .repeats = true
/* The index of the word in `words`, which ends with NULL. */
#define CLI_CHOICE(to, words) .parse = cli_parse_choice, CLI_TARGET(int, to), .choices = (words)
#define CLI_INTEGER(to, from, up_to)                                                               \
    .parse = cli_parse_integer, CLI_TARGET(int64_t, to), .least = (from), .most = (up_to)
/* A quantity, converted to the unit `in` ("1" for a pure number, which may be given in %). */
#define CLI_NUMBER(to, in, from, up_to)                                                            \
    .parse = cli_parse_number, CLI_TARGET(double, to), .unit = (in), .least = (from),              \
    .most = (up_to)
#define CLI_POSITIVE(to, in) .parse = cli_parse_positive, CLI_TARGET(double, to), .unit = (in)
/* Quantities separated by commas. */
#define CLI_NUMBERS(to, in) .parse = cli_parse_numbers, CLI_TARGET(cli_numbers, to), .unit = (in)
/* With a unit, or a bare number of voxels; not negative. */
#define CLI_LENGTH(to) .parse = cli_parse_length, CLI_TARGET(morph_length, to)
/* NXxNYxNZ, NXxNY for one page, or N for a cube, into int64_t[3]. */
#define CLI_SIZE(to) .parse = cli_parse_size, CLI_TARGET(int64_t, to)
/* One edge, or three separated by commas or x, with a unit, into double[3]. */
#define CLI_VOXEL(to) .parse = cli_parse_voxel, CLI_TARGET(double, to)
#define CLI_CUSTOM(parser, to) .parse = (parser), .target = (to)
/* A whole row: {CLI_INCLUDE(shared_options)}. NULL includes nothing. */
#define CLI_INCLUDE(options) .name = "", .table = (options)

enum { CLI_MAX_OPTIONS = 128 };

/* A table with its inclusions spelt out. Of two rows with one name the first counts. */
typedef struct {
    int count;
    const cli_option *option[CLI_MAX_OPTIONS];
    bool given[CLI_MAX_OPTIONS];
} cli_table;

void cli_table_add(cli_table *table, const cli_option *options);

/* The row with this long or short name, or -1. */
int cli_table_find(const cli_table *table, const char *name);

/* Applies the options among `words`. The other words go to `operands`, and those that belong in
 * the chain of commands to `recorded`; each needs room for `count` words and a final NULL. */
morph_error *cli_table_parse(cli_table *table, int count, char *const *words, const char **operands,
                             const char **recorded);

#endif
