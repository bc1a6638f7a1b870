/* Errors and warnings on standard error. */
#include "tools/cli/cli_private.h"

#include "tools/cli/ranks.h"

#include <stdarg.h>
#include <sys/stat.h>
#include <unistd.h>

#ifdef __linux__
#include <linux/magic.h>
#include <sys/vfs.h>
#endif

static morph_result *warnings;

static bool is_anonymous_pipe(int descriptor, struct stat *status) {
#ifdef __linux__
    struct statfs system;
    return fstatfs(descriptor, &system) == 0 && system.f_type == PIPEFS_MAGIC &&
           fstat(descriptor, status) == 0;
#else
    (void)descriptor, (void)status;
    return false;
#endif
}

/* A failing tool tells the next one that the cause has been printed by setting the sticky bit of
 * the pipe between them. Both ends see the bit, and the data stays untouched for other readers. */
static void mark_output_failed(void) {
    struct stat status;
    if (is_anonymous_pipe(STDOUT_FILENO, &status))
        fchmod(STDOUT_FILENO, (status.st_mode & 0777) | S_ISVTX);
}

static bool upstream_has_failed(void) {
    struct stat status;
    return cli.tool->input != CLI_NO_INPUT && !cli.input &&
           is_anonymous_pipe(STDIN_FILENO, &status) && (status.st_mode & S_ISVTX);
}

static void print_line(const char *kind, const char *text) {
    char line[8192];
    snprintf(line, sizeof line, "%s", text);
    for (char *at = line; *at; at++)
        if ((unsigned char)*at < ' ' || *at == 0x7f)
            *at = '?';
    cli_progress_clear();
    fprintf(stderr, "%s: %s%s\n", cli.tool->name, kind, line);
}

static _Noreturn void fail(morph_status status, const char *message) {
    if (cli_ranks_may_report() && (status != MORPH_BAD_DATA || !upstream_has_failed()))
        print_line("", message);
    mark_output_failed();
    fflush(stdout);
    cli_ranks_exit((int)status);
}

void cli_check(morph_error *error) {
    if (error)
        fail(morph_error_status(error), morph_error_message(error));
}

void cli_check_input(morph_error *error) {
    cli_check(morph_error_context(error, "%s", cli.input_name));
}

void cli_usage_error(const char *format, ...) {
    char message[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    fail(MORPH_BAD_USAGE, message);
}

void cli_keep_warning(const char *message) {
    if (!warnings)
        warnings = morph_result_create();
    morph_result_warn(warnings, "%s", message);
}

void cli_warn(const char *format, ...) {
    char message[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    cli_keep_warning(message);
    if (!cli.quiet && cli_ranks_is_first())
        print_line("warning: ", message);
}

void cli_pass_warnings(morph_result *remarks) {
    const char *text;
    for (int i = 0; (text = morph_result_warning(remarks, i)); i++)
        cli_warn("%s", text);
    morph_result_free(remarks);
}

void cli_collect_warnings(morph_result *result) {
    const char *text;
    for (int i = 0; (text = morph_result_warning(warnings, i)); i++)
        morph_result_warn(result, "%s", text);
}
