#include "solvers/engines/slab/schedule_internal.h"

#include "solvers/engines/slab/law_internal.h"

#include <stdlib.h>

enum { MOST_STOPS = 10000000 };

/* Times that differ by less than this share of the duration are one. */
static const double same_time = 1e-11;

static void add(morph_schedule *schedule, double time, unsigned purpose) {
    if (time >= 0 && time <= schedule->duration * (1 + same_time))
        schedule->stop[schedule->count++] = (morph_stop){fmin(time, schedule->duration), purpose};
}

static void add_list(morph_schedule *schedule, morph_list times, unsigned purpose) {
    for (int i = 0; i < times.count; i++)
        add(schedule, times.value[i], purpose);
}

static int compare_stops(const void *a, const void *b) {
    const double x = ((const morph_stop *)a)->time, y = ((const morph_stop *)b)->time;
    return (x > y) - (x < y);
}

static void merge(morph_schedule *schedule) {
    morph_stop *stop = schedule->stop;
    qsort(stop, (size_t)schedule->count, sizeof *stop, compare_stops);
    int last = 0;
    for (int i = 1; i < schedule->count; i++)
        if (stop[i].time - stop[last].time > same_time * schedule->duration)
            stop[++last] = stop[i];
        else
            stop[last].purposes |= stop[i].purposes;
    schedule->count = last + 1;
}

static morph_list knots_of(const morph_lookup *series) {
    return (morph_list){series->axis[0].count, series->axis[0].knot};
}

static void check_span(const morph_lookup *series, double duration) {
    const morph_list knots = knots_of(series);
    const double first = knots.value[0], last = knots.value[knots.count - 1];
    if (morph_case_failed(series->owner) || (first <= 0 && last >= duration * (1 - same_time)))
        return;
    const char *remedy =
        series->owner->calendar.weather
            ? ", which is the start of the weather file, or cut that file's earlier rows"
            : "";
    series->owner->error =
        first > 0 ? morph_fail(MORPH_BAD_DATA, "%s: starts at %g s, after the run; start it at 0%s",
                               series->label, first, remedy)
                  : morph_fail(MORPH_BAD_DATA,
                               "%s: ends early, at %g s of a run of %g s; extend it, shorten the "
                               "run, or give the unit of its times, as in 'time [h]'",
                               series->label, last, duration);
}

/* A round interval that gives between 100 and 1000 rows. */
static double usual_interval(double duration) {
    const double hour = 3600, day = 86400;
    if (duration < 100 * hour)
        return pow(10, floor(log10(duration / 100)));
    return duration < 100 * day ? hour : day;
}

static void check_within(morph_section *output, const char *key, morph_list times,
                         double duration) {
    for (int i = 0; i < times.count; i++)
        if (times.value[i] > duration * (1 + same_time))
            morph_case_fault(output, key, "%g s is after the end of the run, %g s", times.value[i],
                             duration);
}

morph_schedule morph_schedule_read(morph_case *input, morph_list sensor_times) {
    morph_section *run = morph_case_section(input, "run");
    morph_section *output = morph_case_section(input, "output");
    const double duration =
        morph_case_number(run, "duration", (morph_measure){"s", 1e-9, 1e12}, MORPH_REQUIRED);
    morph_schedule schedule = {
        .duration = duration,
        .tolerance = morph_case_number(run, "tolerance", (morph_measure){"1", 1e-9, 0.1}, 5e-4),
        .step = morph_case_number(run, "step", (morph_measure){"s", 1e-10 * duration, 1e12}, 0)};
    const morph_list times = morph_case_list(output, "times", MORPH_NOT_NEGATIVE("s"));
    const morph_list profiles = morph_case_list(output, "profiles", MORPH_NOT_NEGATIVE("s"));
    const double every =
        morph_case_number(output, "every", (morph_measure){"s", duration / MOST_STOPS, INFINITY},
                          times.count ? 0 : usual_interval(duration));
    check_within(output, "times", times, duration);
    check_within(output, "profiles", profiles, duration);
    const int regular = every > 0 ? (int)(duration / every + 1e-6) + 1 : 0;
    int64_t room = 2 + regular + times.count + profiles.count + sensor_times.count;
    for (const morph_lookup *series = input->series; series; series = series->next) {
        check_span(series, duration);
        room += knots_of(series).count;
    }
    schedule.stop = MORPH_NEW(&input->pool, morph_stop, room);
    if (morph_case_failed(input))
        return schedule;
    add(&schedule, 0, 0);
    add(&schedule, duration,
        (profiles.count ? 0 : MORPH_AT_PROFILE) | (every > 0 ? MORPH_AT_PROBES : 0));
    for (int i = 0; i < regular; i++)
        add(&schedule, i * every, MORPH_AT_PROBES);
    add_list(&schedule, times, MORPH_AT_PROBES);
    add_list(&schedule, profiles, MORPH_AT_PROFILE);
    add_list(&schedule, sensor_times, MORPH_AT_SENSOR);
    for (const morph_lookup *series = input->series; series; series = series->next)
        add_list(&schedule, knots_of(series), MORPH_AT_KNOT);
    merge(&schedule);
    return schedule;
}

morph_list morph_depths_read(morph_case *input, double length) {
    enum { USUAL_COUNT = 5 };
    const morph_measure inside = {"m", 0, length > 0 ? length * (1 + 1e-12) : INFINITY};
    morph_list depths = morph_case_list(morph_case_section(input, "output"), "depths", inside);
    if (depths.count > 0)
        return depths;
    depths.value = MORPH_NEW(&input->pool, double, USUAL_COUNT);
    for (; depths.value && depths.count < USUAL_COUNT; depths.count++)
        depths.value[depths.count] = length * depths.count / (USUAL_COUNT - 1);
    return depths;
}

morph_error *morph_schedule_march(const morph_schedule *schedule, const morph_marcher *marcher,
                                  const morph_progress *progress) {
    double time = 0;
    for (const morph_stop *stop = schedule->stop; stop < schedule->stop + schedule->count; stop++) {
        while (time < stop->time) {
            morph_error *cause = marcher->advance(marcher->model, stop, &time);
            if (cause) {
                morph_error *error = morph_fail(morph_error_status(cause), "%s (after %g s)",
                                                morph_error_message(cause), time);
                morph_error_free(cause);
                return error;
            }
            morph_progress_report(progress, "stepping", time / schedule->duration, NAN);
        }
        if (stop->purposes != MORPH_AT_KNOT)
            marcher->write(marcher->model, stop);
    }
    return NULL;
}
