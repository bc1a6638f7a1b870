#include "solvers/engines/iteration/history_private.h"

#include <math.h>

/* A figure's error is taken to be in proportion to the norm that the method lowers. The factor is
 * the largest seen since that norm was WINDOW times what it is, and over LEAST_STEPS at least, as a
 * figure may pause near a wrong value. MARGIN is for what the later steps hold that the earlier did
 * not. */
static const double MARGIN = 3, WINDOW = 10;
enum { LEAST_STEPS = 3 };

/* Where the memory is too short for that window, the norm must have fallen by this factor. */
static const double LEAST_WINDOW = 3;

/* No step is expected to leave less than this share of the squared norm. */
static const double BEST_RATE = 0.05;

static int depth(const morph_history *history) {
    return history->count < MORPH_REMEMBERED ? (int)history->count : MORPH_REMEMBERED;
}

static double gain_at(const morph_history *history, int age) {
    return history->iterate[(history->count - 1 - age) % MORPH_REMEMBERED].gain;
}

static double square_at(const morph_history *history, int age) {
    return history->iterate[(history->count - 1 - age) % MORPH_REMEMBERED].square;
}

static const morph_figures *figures_at(const morph_history *history, int age) {
    return &history->iterate[(history->count - 1 - age) % MORPH_REMEMBERED].figures;
}

void morph_history_add(morph_history *history, double gain, double square,
                       const morph_figures *figures) {
    const int64_t slot = history->count++ % MORPH_REMEMBERED;
    history->iterate[slot].gain = gain;
    history->iterate[slot].square = square;
    history->iterate[slot].figures = *figures;
    history->unbroken = gain > 0 ? history->unbroken + 1 : 0;
    double since = 0;
    for (int age = 0; age < depth(history) && age < history->unbroken; age++) {
        since += gain_at(history, age);
        history->lag = fmax(history->lag, since / gain_at(history, age));
        history->reach = fmax(history->reach, since / square_at(history, age));
    }
}

void morph_history_restart(morph_history *history, double square) {
    if (history->count > 0 && square > square_at(history, 0))
        history->unbroken = 0;
}

double morph_history_remaining(const morph_history *history) {
    if (history->count <= 2)
        return INFINITY;
    const double last = gain_at(history, 0), before = gain_at(history, 1);
    const double rate = fmax(1 - 1 / history->lag, BEST_RATE);
    return fmax(last, before * rate / 2) * rate / (1 - rate);
}

void morph_history_figure_errors(const morph_history *history, double remaining,
                                 double errors[MORPH_MAX_FIGURES]) {
    const morph_figures *now = figures_at(history, 0);
    double sensitivity[MORPH_MAX_FIGURES] = {0}, then = remaining;
    bool enough = remaining == 0;
    for (int age = 1; age < depth(history) && !enough; age++) {
        const morph_figures *earlier = figures_at(history, age);
        if (earlier->count != now->count)
            break;
        then += gain_at(history, age - 1);
        for (int i = 0; i < now->count; i++)
            sensitivity[i] =
                fmax(sensitivity[i], fabs(earlier->value[i] - now->value[i]) / sqrt(then));
        const double window = age < MORPH_REMEMBERED - 1 ? WINDOW : LEAST_WINDOW;
        enough = (age >= LEAST_STEPS && then >= window * window * remaining) ||
                 age == history->count - 1;
    }
    for (int i = 0; i < now->count; i++)
        errors[i] = enough && isfinite(now->value[i]) ? MARGIN * sensitivity[i] * sqrt(remaining)
                                                      : INFINITY;
}
