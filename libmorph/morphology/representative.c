#include "libmorph/morphology/representative.h"

#include "libmorph/image/inscribed.h"

#include <inttypes.h>
#include <math.h>

typedef struct {
    const morph_labels *labels;
    const morph_rev_options *options;
    int64_t first[3], size[3]; /* of the largest box in the sample */
    int64_t shortest, longest; /* of the sides along which boxes grow */
    int growing;
} sample;

static bool grows(const sample *from, int axis) {
    return !from->options->whole[axis] && from->size[axis] > 1;
}

static morph_error *find_sample(const morph_labels *labels, const morph_rev_options *options,
                                sample *from) {
    morph_box box;
    morph_error *error = morph_labels_inscribed_box(labels, &box);
    *from = (sample){labels, options, .shortest = MORPH_MAX_SIDE, .longest = 1};
    for (int axis = 0; axis < 3; axis++) {
        from->first[axis] = box.from[axis];
        const int64_t side = from->size[axis] = box.to[axis] - box.from[axis];
        if (grows(from, axis)) {
            from->growing++;
            from->shortest = side < from->shortest ? side : from->shortest;
            from->longest = side > from->longest ? side : from->longest;
        }
    }
    return error;
}

static int64_t side_of(const sample *from, int64_t edge, int axis) {
    return grows(from, axis) && edge < from->size[axis] ? edge : from->size[axis];
}

static double volume_of(const sample *from, int64_t edge) {
    return (double)(side_of(from, edge, 0) * side_of(from, edge, 1) * side_of(from, edge, 2));
}

static int64_t tiles_of(const sample *from, int64_t edge) {
    int64_t tiles = 1;
    for (int axis = 0; axis < 3; axis++)
        tiles *= from->size[axis] / side_of(from, edge, axis);
    return tiles;
}

enum { CENTRED = -1 };

/* Tiles are spread from face to face. */
static morph_box box_of(const sample *from, int64_t edge, int64_t tile) {
    morph_box box;
    for (int64_t axis = 0, rest = tile; axis < 3; axis++) {
        const int64_t side = side_of(from, edge, (int)axis), slack = from->size[axis] - side;
        const int64_t count = from->size[axis] / side;
        box.from[axis] =
            from->first[axis] +
            (tile == CENTRED || count == 1 ? slack / 2 : rest % count * slack / (count - 1));
        box.to[axis] = box.from[axis] + side;
        rest /= count;
    }
    return box;
}

/* One tile from each of `boxes` equal stretches of the list, at a place that never falls into step
 * with the rows. */
static int64_t chosen_tile(int64_t index, int64_t boxes, int64_t tiles) {
    const int64_t first = (int64_t)((double)index * (double)tiles / (double)boxes);
    const int64_t end = (int64_t)((double)(index + 1) * (double)tiles / (double)boxes);
    return first + (int64_t)(fmod(0.6180339887 * (double)index, 1) * (double)(end - first));
}

static morph_error *measure_box(const sample *from, int64_t edge, int64_t tile, double *value) {
    const morph_rev_options *options = from->options;
    if (edge >= from->longest) {
        morph_error *error = options->measure(from->labels, options->context, value);
        /* Across a core a property may have no meaning, and the box in it must do. */
        if (morph_error_status(error) != MORPH_BAD_DATA ||
            morph_phases_sample_share(&from->labels->phases) == 1)
            return error;
        morph_error_free(error);
    }
    const morph_box box = box_of(from, edge, tile);
    morph_labels part;
    morph_error *error = morph_labels_crop(from->labels, &box, &part);
    if (error)
        return error;
    error = options->measure(&part, options->context, value);
    morph_labels_release(&part);
    return morph_error_context(error, "in a box of edge %" PRId64, edge);
}

static int64_t boxes_of(const sample *from, int64_t edge) {
    const int64_t tiles = tiles_of(from, edge);
    return tiles < from->options->most_boxes ? tiles : from->options->most_boxes;
}

/* Welford's running mean and variance. */
static morph_error *measure_level(const sample *from, double whole, morph_rev_level *level) {
    morph_error *error = measure_box(from, level->edge, CENTRED, &level->centred);
    if (level->boxes == 1)
        return error;
    const int64_t tiles = tiles_of(from, level->edge);
    double mean = 0, squares = 0, value = 0;
    for (int64_t i = 0; i < level->boxes && !error && isfinite(mean); i++) {
        error = measure_box(from, level->edge, chosen_tile(i, level->boxes, tiles), &value);
        const double step = value - mean;
        mean += step / (double)(i + 1);
        squares += step * (value - mean);
    }
    level->mean = mean;
    level->deviation = sqrt(squares / (double)(level->boxes - 1));
    level->error = hypot(1.96 * level->deviation, mean - whole) / fabs(whole);
    return error;
}

static void add_level(const sample *from, int64_t edge, morph_rev *study) {
    for (int i = 0; i < study->count; i++)
        if (study->level[i].edge == edge)
            return;
    int at = study->count++;
    for (; at > 0 && study->level[at - 1].edge > edge; at--)
        study->level[at] = study->level[at - 1];
    study->level[at] = (morph_rev_level){edge, boxes_of(from, edge), NAN, NAN, NAN, NAN};
}

static morph_error *choose_levels(const sample *from, morph_rev *study) {
    static const int parts[] = {2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64};
    const morph_rev_options *options = from->options;
    add_level(from, from->longest, study);
    for (int i = 0; i < options->edge_count; i++) {
        if (options->edges[i] < 1 || options->edges[i] > from->longest)
            return morph_fail(MORPH_BAD_USAGE,
                              "a box of %" PRId64
                              " voxels does not fit the volume; give sizes from "
                              "1 to %" PRId64,
                              options->edges[i], from->longest);
        add_level(from, options->edges[i], study);
    }
    const int64_t span = from->longest / from->shortest * from->shortest;
    for (size_t i = 0; i < sizeof parts / sizeof *parts && !options->edge_count; i++)
        if (span / parts[i] > 0 && span / parts[i] >= options->least_edge)
            add_level(from, span / parts[i], study);
    if (study->level[0].boxes < 2)
        return morph_fail(options->edge_count ? MORPH_BAD_USAGE : MORPH_BAD_DATA,
                          "no box fits twice into the volume, so there is no spread to measure; "
                          "give a larger volume or smaller sizes");
    for (int eighths = 5; eighths < 8 && !options->edge_count; eighths++)
        add_level(from, from->longest * eighths / 8, study);
    return NULL;
}

/* Far apart, parts of a material are independent, and a variance falls as 1 / volume. Boxes that
 * are not much larger than its features fall short of that, which an offset to their width
 * describes: error^2 = scale / (width + offset)^d, for boxes that grow along d axes. */
typedef struct {
    int first; /* the smallest level fitted */
    double scale, offset, deviance;
} error_law;

static bool has_spread(const morph_rev_level *level) {
    return isfinite(level->error);
}

/* Of the cube with the same volume. */
static double width_of(const sample *from, int64_t edge) {
    return pow(volume_of(from, edge) / volume_of(from, 1), 1.0 / from->growing);
}

static double error_by_law(const sample *from, const error_law *law, int64_t edge) {
    return sqrt(law->scale / pow(width_of(from, edge) + law->offset, from->growing));
}

/* The likeliest scale, for squared errors that follow chi-squared laws. */
static error_law fit_scale(const sample *from, const morph_rev *study, int first, double offset) {
    double freedom = 0, sum = 0, log_volumes = 0;
    for (int i = first; i < study->count; i++) {
        const morph_rev_level *level = &study->level[i];
        if (!has_spread(level))
            continue;
        const double weight = (double)level->boxes - 1;
        const double volume = pow(width_of(from, level->edge) + offset, from->growing);
        freedom += weight;
        sum += weight * level->error * level->error * volume;
        log_volumes += weight * log(volume);
    }
    return (error_law){first, sum / freedom, offset, freedom * log(sum / freedom) - log_volumes};
}

/* The offset stays 0 unless the boxes reject that at 95 %. */
static error_law fit_offset(const sample *from, const morph_rev *study, int first) {
    error_law best = fit_scale(from, study, first, 0);
    best.deviance -= 3.84;
    for (int step = -40; step <= 40; step++) {
        const double offset = width_of(from, from->longest) * pow(1.15, step);
        const error_law law = fit_scale(from, study, first, offset);
        best = law.deviance < best.deviance ? law : best;
    }
    return best;
}

/* Whether some level is further from the law than chance allows once in 500 times (Wilson and
 * Hilferty 1931). Large boxes lie above it if the sample has a slow trend, and below it if the
 * small ones are too short to hold one cell of a regular structure. */
static bool is_contradicted(const sample *from, const morph_rev *study, const error_law *law) {
    for (int i = law->first + 1; i < study->count; i++) {
        const morph_rev_level *level = &study->level[i];
        const double ratio = level->error / error_by_law(from, law, level->edge);
        const double variance = 2 / (9 * fmax((double)level->boxes - 1, 1));
        if (has_spread(level) && fabs(cbrt(ratio * ratio) - 1 + variance) > 3.09 * sqrt(variance))
            return true;
    }
    return false;
}

/* Only the largest boxes tell how the error goes on, but they are few, so the fit reaches down to
 * where a couple of hundred fit the sample, as long as the largest agree. */
static error_law fit_law(const sample *from, const morph_rev *study) {
    int first = study->count - 1;
    while (first > 0 && tiles_of(from, study->level[first].edge) < 200)
        first--;
    error_law law = fit_offset(from, study, first);
    while (is_contradicted(from, study, &law))
        law = fit_offset(from, study, law.first + 1);
    return law;
}

/* Below the fit, boxes are so many that their errors can be read off, between levels on log scales.
 */
static double edge_below_fit(const sample *from, const morph_rev *study, const error_law *law) {
    const double tolerance = from->options->tolerance;
    double edge = (double)study->level[law->first].edge;
    double error = error_by_law(from, law, study->level[law->first].edge);
    for (int i = law->first - 1; i >= 0 && has_spread(&study->level[i]); i--) {
        const morph_rev_level *level = &study->level[i];
        if (level->error > tolerance) {
            const double share =
                log(level->error / tolerance) / log(level->error / fmax(error, 1e-3 * tolerance));
            return fmin(edge, ceil((double)level->edge * pow(edge / (double)level->edge, share)));
        }
        edge = (double)level->edge;
        error = level->error;
    }
    return edge;
}

static double edge_needed(const sample *from, const morph_rev *study, const error_law *law) {
    const double tolerance = from->options->tolerance;
    if (!study->representative) {
        if (law->offset > 2 * width_of(from, from->longest) || !isfinite(study->error))
            return INFINITY;
        return ceil(pow(law->scale / (tolerance * tolerance), 1.0 / from->growing) - law->offset);
    }
    int64_t edge = study->level[law->first].edge;
    if (error_by_law(from, law, edge) <= tolerance)
        return edge_below_fit(from, study, law);
    while (error_by_law(from, law, edge) > tolerance)
        edge++;
    return (double)edge;
}

static double work_of(const sample *from, const morph_rev_level *level) {
    return volume_of(from, level->edge) * (double)(level->boxes + (level->boxes > 1));
}

static morph_error *measure_levels(const sample *from, morph_rev *study) {
    double work = 0, done = 0;
    for (int i = 0; i < study->count; i++)
        work += work_of(from, &study->level[i]);
    morph_error *error = NULL;
    for (int i = study->count - 1; i >= 0 && !error; i--) {
        morph_progress_report(from->options->progress, "boxes", done / work, NAN);
        error = measure_level(from, study->value, &study->level[i]);
        done += work_of(from, &study->level[i]);
        study->value = study->level[study->count - 1].centred;
        if (!error && !isnormal(study->value))
            error = morph_fail(MORPH_BAD_DATA,
                               "the property is %g for the whole volume, so it has no relative "
                               "error; choose another phase, axis or property",
                               study->value);
        /* Smaller boxes would be unbounded too. */
        if (study->level[i].boxes > 1 && !has_spread(&study->level[i]))
            break;
    }
    return error;
}

morph_error *morph_rev_study(const morph_labels *labels, const morph_rev_options *options,
                             morph_rev *study) {
    sample from;
    *study = (morph_rev){0};
    morph_error *error = find_sample(labels, options, &from);
    if (!error)
        error = choose_levels(&from, study);
    if (!error)
        error = measure_levels(&from, study);
    if (error)
        return error;
    const error_law law = fit_law(&from, study);
    study->error = error_by_law(&from, &law, from.longest);
    study->representative = study->error <= options->tolerance;
    study->edge = edge_needed(&from, study, &law);
    return NULL;
}

morph_error *morph_rev_locate(const morph_labels *labels, const morph_rev_options *options,
                              const morph_rev *study, morph_box *box, double *value) {
    if (!study->representative)
        return morph_fail(MORPH_BAD_DATA, "the volume is not representative, so no part of it is; "
                                          "use all of it, or a wider tolerance");
    sample from;
    morph_error *error = find_sample(labels, options, &from);
    if (error)
        return error;
    const int64_t edge = (int64_t)study->edge, boxes = boxes_of(&from, edge);
    const double allowed = options->tolerance * fabs(study->value);
    *box = box_of(&from, edge, CENTRED);
    error = measure_box(&from, edge, CENTRED, value);
    for (int64_t i = 0; i < boxes && !error && fabs(*value - study->value) > allowed; i++) {
        const int64_t tile = chosen_tile(i, boxes, tiles_of(&from, edge));
        double other = 0;
        error = measure_box(&from, edge, tile, &other);
        if (!error && fabs(other - study->value) < fabs(*value - study->value)) {
            *box = box_of(&from, edge, tile);
            *value = other;
        }
    }
    return error;
}
