/* Results out of a tool. */
#include "tools/cli/cli_private.h"

#include "libmorph/core/text.h"
#include "libmorph/core/version.h"
#include "libmorph/statistics/rows.h"

#include <string.h>

morph_result *cli_result(const morph_header *source) {
    morph_result *result = morph_result_create();
    morph_result_text(result, "tool", cli.tool->name);
    morph_result_text(result, "version", MORPH_VERSION);
    for (const char *key = NULL, *value; source && morph_header_next_note(source, &key, &value);)
        if (strncmp(key, "command_", strlen("command_")) == 0)
            morph_result_append_text(result, "commands", value);
    morph_result_append_text(result, "commands", cli.command);
    return result;
}

static morph_error *write_row(const morph_result *result, FILE *file) {
    morph_rows rows = {0};
    morph_columns columns;
    morph_error *error = morph_rows_add_result(&rows, result, cli.input_name);
    if (!error)
        error = morph_rows_columns(&rows, NULL, &columns);
    if (!error)
        error = morph_rows_write(&rows, columns, true, file);
    morph_pool_release(&rows.pool);
    return error;
}

void cli_print_result(morph_result *result) {
    cli_progress_clear();
    const bool as_row = !cli.json && cli.output && morph_text_ends_with(cli.output, ".csv");
    /* A table has no place for warnings. */
    for (int i = 0; as_row && morph_result_warning(result, i); i++)
        cli_warn("%s", morph_result_warning(result, i));
    cli_collect_warnings(result);
    morph_output output;
    cli_check(morph_output_open(cli.output, &output));
    morph_error *error = as_row     ? write_row(result, output.file)
                         : cli.json ? morph_result_write_json(result, output.file)
                                    : morph_result_write_text(result, output.file);
    cli_check(morph_output_close(&output, morph_error_context(error, "%s", output.name)));
    morph_result_free(result);
}
