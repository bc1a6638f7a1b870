/* The progress bar, or plain lines for a log. */
#include "tools/cli/cli_private.h"

#include <math.h>
#include <omp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static struct {
    char stage[64];
    double stage_start, last_drawn;
    bool showing, as_lines;
} bar;

void cli_progress_clear(void) {
    if (bar.showing)
        fputs("\r\033[K", stderr);
    bar.showing = false;
}

static void draw(void *context, const char *stage, double fraction, double error) {
    enum { WIDTH = 20 };
    (void)context;
    const double now = omp_get_wtime();
    if (strncmp(stage, bar.stage, sizeof bar.stage - 1) != 0) {
        snprintf(bar.stage, sizeof bar.stage, "%s", stage);
        bar.stage_start = now;
    }
    if (now - bar.last_drawn < (bar.as_lines ? 5 : 0.2))
        return;
    bar.last_drawn = now;
    bar.showing = !bar.as_lines;
    fraction = fmin(fmax(fraction, 0), 1);
    const int filled = (int)(fraction * WIDTH);
    if (bar.as_lines)
        fprintf(stderr, "%s: %s, %.0f %%", cli.tool->name, stage, 100 * fraction);
    else
        fprintf(stderr, "\r%s: %s [%.*s%*s]", cli.tool->name, stage, filled, "####################",
                WIDTH - filled, "");
    const char *comma = bar.as_lines ? "," : "";
    if (isfinite(error))
        fprintf(stderr, "%s error %.1e", comma, error);
    if (fraction > 0.02 && now > bar.stage_start)
        fprintf(stderr, "%s %.0f s left", comma,
                (now - bar.stage_start) * (1 - fraction) / fraction);
    fputs(bar.as_lines ? "\n" : "\033[K", stderr);
}

const morph_progress *cli_progress(void) {
    static const morph_progress progress = {.report = draw};
    const char *style = getenv("MORPH_PROGRESS");
    bar.as_lines = style && strcmp(style, "lines") == 0;
    if (cli.quiet || (style && strcmp(style, "none") == 0) ||
        !(bar.as_lines || isatty(STDERR_FILENO)))
        return NULL;
    if (bar.last_drawn == 0) {
        /* A run that is over in five seconds leaves no line. */
        bar.last_drawn = omp_get_wtime();
        atexit(cli_progress_clear);
    }
    return &progress;
}

void cli_progress_remark(const char *format, ...) {
    if (!cli_progress())
        return;
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    fprintf(stderr, "%s%s: %s\n", bar.as_lines ? "" : "\r\033[K", cli.tool->name, text);
}
