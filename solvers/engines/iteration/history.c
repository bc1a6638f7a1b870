#include "solvers/engines/iteration/history_private.h"

#include <math.h>

static const double MARGIN = 3, WINDOW = 10;
enum { LEAST_STEPS = 3 };

static int depth(const morph_history *history) {
    return history->count < MORPH_REMEMBERED ? (int)history->count : MORPH_REMEMBERED;
}

static double gain_at(const morph_history *history, int age) {
    return history->iterate[(history->count - 1 - age) % MORPH_REMEMBERED].gain;
}

static const morph_figures *figures_at(const morph_history *history, int age) {
    return &history->iterate[(history->count - 1 - age) % MORPH_REMEMBERED].figures;
}

void morph_history_add(morph_history *history, double gain, const morph_figures *figures) {
    const int64_t slot = history->count++ % MORPH_REMEMBERED;
    history->iterate[slot].gain = gain;
    history->iterate[slot].figures = *figures;
    double since = 0;
    for (int age = 0; age < depth(history) && gain_at(history, age) > 0; age++) {
        since += gain_at(history, age);
        history->lag = fmax(history->lag, since / gain_at(history, age));
    }
}

double morph_history_remaining(const morph_history *history) {
    if (history->count <= 2)
        return INFINITY;
    const double last = gain_at(history, 0), before = gain_at(history, 1);
    const double rate = fmax(1 - 1 / history->lag, 0.05);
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
        enough = (age >= LEAST_STEPS && then >= WINDOW * WINDOW * remaining) ||
                 age == depth(history) - 1;
    }
    for (int i = 0; i < now->count; i++)
        errors[i] = enough && isfinite(now->value[i]) ? MARGIN * sensitivity[i] * sqrt(remaining)
                                                      : INFINITY;
}
