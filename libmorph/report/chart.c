#include "libmorph/core/text.h"
#include "libmorph/report/chart_private.h"

#include <errno.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* Every byte goes in octal, so that gnuplot finds no quote, command or macro in users' text. */
static void write_string(FILE *script, const char *text) {
    fputc('"', script);
    for (int length, shown = 0; *text && shown < 80; text += length ? length : 1, shown++) {
        length = (unsigned char)*text < ' ' ? 0 : morph_text_character_length(text);
        for (int i = 0; i < length; i++)
            fprintf(script, "\\%03o", (unsigned char)text[i]);
    }
    fputc('"', script);
}

static void write_axis(FILE *script, const char *axis, const char *label, bool log) {
    fprintf(script, "set %slabel ", axis);
    write_string(script, label);
    fprintf(script, " noenhanced\nset %stics nomirror out scale 0.5,0.25\n", axis);
    if (log)
        fprintf(script, "set logscale %s\n", axis);
}

static void write_categories(FILE *script, const morph_chart *chart) {
    fprintf(script, "set boxwidth 0.7\nset xrange [-0.5:%d.5]\nset xtics (", chart->categories - 1);
    for (int i = 0; i < chart->categories; i++) {
        write_string(script, chart->category[i]);
        fprintf(script, " %d%s", i, i + 1 < chart->categories ? ", " : "");
    }
    fputs(") noenhanced rotate by 40 right\n", script);
}

static void write_mark(FILE *script, const morph_chart *chart, int i) {
    const double x = chart->mark[i] * chart->x_scale;
    fprintf(script, "set arrow from %.10g, graph 0 to %.10g, graph 1 nohead front dt 2 lw 1.3\n", x,
            x);
    fputs("set label ", script);
    write_string(script, chart->mark_label[i]);
    fprintf(script, " at %.10g, graph %.2f offset 0.4,0 front noenhanced\n", x, 0.95 - 0.08 * i);
}

static void write_curve(FILE *script, const morph_curve *curve, int number) {
    static const char *const styles[] = {"lines lw 2", "points pt 7 ps 0.6",
                                         "linespoints lw 2 pt 7 ps 0.6",
                                         "boxes fs solid 0.7 noborder"};
    const bool dots = curve->style == MORPH_STYLE_POINTS || curve->count == 1;
    if (curve->has_band)
        fprintf(script, "$c%d using %s lc rgb '#%06x', ", number,
                dots ? "1:2:3:4 with yerrorbars pt 0"
                     : "1:3:4 with filledcurves fs transparent solid 0.25 noborder",
                curve->colour);
    fprintf(script, "$c%d using 1:2 with %s lc rgb '#%06x'%s", number,
            styles[dots ? MORPH_STYLE_POINTS : curve->style], curve->colour,
            curve->next ? ", " : "\n");
}

static void write_script(FILE *script, const morph_chart *chart) {
    fputs("set encoding utf8\nset terminal svg size 500,330 font 'sans-serif,13' background "
          "'white'\nunset key\nset border 3\nset grid lt 1 lc rgb '#e1e6ec'\nset rmargin 3\n",
          script);
    write_axis(script, "x", chart->x_label, chart->log & MORPH_LOG_X);
    write_axis(script, "y", chart->y_label, chart->log & MORPH_LOG_Y);
    if (chart->categories)
        write_categories(script, chart);
    for (int i = 0; i < chart->marks; i++)
        write_mark(script, chart, i);
    if (chart->curves->style == MORPH_STYLE_BARS && !(chart->log & MORPH_LOG_Y))
        fputs("set yrange [*<0:*]\n", script);
    int number = 0;
    for (const morph_curve *curve = chart->curves; curve; curve = curve->next) {
        fprintf(script, "$c%d << end\n", number++);
        for (const morph_point *at = curve->point; at < curve->point + curve->count; at++)
            fprintf(script, "%.10g %.10g %.10g %.10g\n", at->x * chart->x_scale,
                    at->y * chart->y_scale, at->low * chart->y_scale, at->high * chart->y_scale);
        fputs("end\n", script);
    }
    fputs("plot ", script);
    number = 0;
    for (const morph_curve *curve = chart->curves; curve; curve = curve->next)
        write_curve(script, curve, number++);
}

static morph_error *gnuplot_failure(FILE *messages) {
    char line[256], last[256] = "no message";
    rewind(messages);
    while (fgets(line, sizeof line, messages))
        if (line[strspn(line, " \t\n")])
            snprintf(last, sizeof last, "%.*s", (int)strcspn(line, "\n"), line);
    return morph_fail(MORPH_BAD_DATA, "gnuplot failed (%s); check the columns of the plot", last);
}

static morph_error *run_gnuplot(FILE *script, FILE *picture, FILE *messages) {
    char *const words[] = {"gnuplot", "--default-settings", NULL};
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, fileno(script), STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&files, fileno(picture), STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&files, fileno(messages), STDERR_FILENO);
    pid_t child;
    int status = posix_spawnp(&child, words[0], &files, NULL, words, environ);
    posix_spawn_file_actions_destroy(&files);
    int ending = 0;
    if (status == 0 && waitpid(child, &ending, 0) != child)
        return gnuplot_failure(messages);
    /* POSIX also allows a program that is not found to show as this exit status. */
    if (WIFEXITED(ending) && WEXITSTATUS(ending) == 127)
        status = ENOENT;
    if (status != 0)
        return morph_fail(MORPH_BAD_DATA, "cannot run gnuplot (%s); install gnuplot-nox",
                          strerror(status));
    return ending == 0 ? NULL : gnuplot_failure(messages);
}

morph_error *morph_chart_draw(const morph_chart *chart, FILE *picture) {
    FILE *script = tmpfile(), *messages = tmpfile();
    if (script)
        write_script(script, chart);
    morph_error *error = script && messages && fseek(script, 0, SEEK_SET) == 0
                             ? run_gnuplot(script, picture, messages)
                             : morph_fail_errno("cannot write a temporary file");
    if (script)
        fclose(script);
    if (messages)
        fclose(messages);
    return error;
}
