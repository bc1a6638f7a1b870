/* Chooses what may be the background: padding, a label, or a class of grey values. */
#include "libmorph/sample/surround_private.h"

#include "libmorph/image/peaks.h"
#include "libmorph/sample/brightness_private.h"

enum { MAX_TRIED_LABELS = 4 };

/* Padding and blank slices lie outermost, and hide the shape of what they surround. */
static double rank(const morph_surround *found) {
    return 1e12 * found->verdict + 1e10 * found->padding + 1e8 * found->blank + found->surprise;
}

static morph_error *try_class(const morph_probe *probe, const morph_tones *tones,
                              const uint8_t *class_of, int background, double low, double high,
                              morph_surround *best) {
    morph_surround found = {.low = (float)low, .high = (float)high};
    morph_error *error = morph_surround_judge(probe, tones, class_of, background, &found);
    if (found.verdict && rank(&found) > rank(best))
        *best = found;
    return error;
}

static int end_of(const morph_probe *probe, int face, int line) {
    return morph_probe_line(probe, face / 2, line) + face % 2 * (probe->length[face / 2] - 1);
}

static morph_error *try_labels(const morph_probe *probe, const morph_tones *tones,
                               morph_surround *best) {
    uint8_t class_of[MORPH_BINS];
    int ends[MORPH_BINS] = {0};
    for (int tone = 0; tone < MORPH_BINS; tone++)
        class_of[tone] = (uint8_t)tone;
    for (int face = 0; face < MORPH_FACES; face++)
        for (int line = 0; line < probe->lines[face / 2]; line++) {
            const uint8_t *tone = tones->tone + end_of(probe, face, line);
            for (int left = probe->length[face / 2]; --left && *tone == MORPH_TONE_LEFT_OUT;)
                tone += face % 2 ? -1 : 1;
            ends[*tone]++;
        }
    morph_error *error = NULL;
    for (int tried = 0; tried < MAX_TRIED_LABELS && !error; tried++) {
        int label = 0;
        for (int tone = 0; tone < MORPH_TONE_LEFT_OUT; tone++)
            label = ends[tone] > ends[label] ? tone : label;
        if (ends[label] == 0)
            break;
        ends[label] = 0;
        const double value = label == MORPH_TONE_PADDING ? NAN : tones->bins.top[label];
        error = try_class(probe, tones, class_of, label, value, value, best);
    }
    return error;
}

static bool same(float a, float b) {
    return a == b || (isnan(a) && isnan(b));
}

/* The first value along a line that is not left out. */
static float outermost(const morph_probe *probe, int face, int line) {
    const float *value = probe->value + end_of(probe, face, line);
    for (int left = probe->length[face / 2]; --left && *value == MORPH_LEFT_OUT;)
        value += face % 2 ? -1 : 1;
    return *value;
}

/* Of the values in the corners of the box, the one that covers most of some face. False if even
 * that could be chance. */
static bool guess_padding(const morph_probe *probe, float *padding) {
    double most = 0.12;
    *padding = MORPH_LEFT_OUT;
    for (int face = 0; face < MORPH_FACES; face++) {
        const int lines = probe->lines[face / 2], columns = probe->stations[(face / 2 + 1) % 3];
        for (int corner = 0; lines && corner < 4; corner++) {
            const float value =
                outermost(probe, face, corner % 2 * (columns - 1) + corner / 2 * (lines - columns));
            double share = 0;
            for (int line = 0; value != MORPH_LEFT_OUT && line < lines; line++)
                share += same(outermost(probe, face, line), value) / (double)lines;
            *padding = share > most ? value : *padding;
            most = fmax(most, share);
        }
    }
    return *padding != MORPH_LEFT_OUT;
}

/* Classes that meet midway between their means. `edge[k]` is the lowest tone of class k. */
static void split(const double *means, int count, uint8_t class_of[MORPH_BINS], int *edge) {
    for (int k = 0; k < count; k++) {
        edge[k] = k ? (int)((means[k - 1] + means[k]) / 2) + 1 : 0;
        for (int tone = edge[k]; tone < MORPH_BINS; tone++)
            class_of[tone] = (uint8_t)(tone < MORPH_TONES ? k : tone);
    }
}

/* Whether runs of this value lie between others in many lines, as in a scan without noise. */
static bool is_a_phase(const morph_probe *probe, float value) {
    const int axis = probe->lines[0] ? 0 : 1, step = 7;
    int lines = 0;
    for (int line = 0; line < probe->lines[axis]; line += step) {
        const float *at = probe->value + morph_probe_line(probe, axis, line);
        int enclosed = 0;
        for (int i = 0, run = 0, others = 0; i < probe->length[axis]; i++) {
            const bool other = at[i] != value && at[i] != MORPH_LEFT_OUT;
            enclosed += other && others > 0 && run >= 3;
            others += other;
            run = at[i] == value ? run + 1 : 0;
        }
        lines += enclosed >= 2;
    }
    return 4 * step * lines > probe->lines[axis];
}

static morph_error *try_padding(const morph_probe *probe, morph_surround *best) {
    float padding;
    if (!guess_padding(probe, &padding) || is_a_phase(probe, padding))
        return NULL;
    morph_pool pool = {0};
    morph_tones tones;
    morph_tones_make(probe, padding, &tones, &pool);
    morph_error *error = morph_pool_check(&pool);
    double means[2];
    if (!error && morph_tones_classes(&tones, 2, means)) {
        uint8_t class_of[MORPH_BINS];
        morph_surround found = {0};
        split(means, 2, class_of, (int[2]){0});
        error = try_class(probe, &tones, class_of, MORPH_TONE_PADDING, padding, padding, &found);
        if (found.padding && found.verdict > MORPH_ROUND_BODY)
            *best = found;
    }
    morph_pool_release(&pool);
    return error;
}

static morph_error *try_greys(const morph_probe *probe, const morph_tones *tones,
                              const double *means, int count, morph_surround *best) {
    uint8_t class_of[MORPH_BINS];
    int edge[3];
    split(means, count, class_of, edge);
    morph_error *error = NULL;
    for (int k = 0; k < count && !error; k++) {
        morph_surround found = *best;
        error = try_class(probe, tones, class_of, k, k ? tones->bins.top[edge[k] - 1] : -INFINITY,
                          k + 1 < count ? tones->bins.top[edge[k + 1] - 1] : INFINITY, &found);
        /* Of three classes, two may be one phase and its fringes. */
        *best = count == 2 || k == 0 || found.padding ? found : *best;
    }
    return error;
}

/* Air may be darker than pores that hold a fluid, and dense grains may draw a single threshold. */
static bool has_three_peaks(const morph_tones *tones, double means[3]) {
    return morph_peaks_count(&tones->bins) >= 3 && morph_tones_classes(tones, 3, means);
}

/* Brightness that drifts far enough puts all of one end, or of the rim, into one class. */
static bool is_shading(const morph_probe *probe, const morph_tones *tones,
                       const morph_surround *found, morph_pool *pool) {
    morph_doubts doubts = {0};
    morph_check_evenness(probe, tones, &doubts, pool);
    return (doubts.drift > (found->high == INFINITY ? 0.3 : 0.6) &&
            morph_core_axis(found->open) < 0) ||
           (doubts.cupping > 0.6 && found->high == INFINITY);
}

morph_error *morph_surround_find(const morph_probe *probe, const morph_tones *tones,
                                 morph_surround *found) {
    *found = (morph_surround){0};
    if (tones->labels)
        return try_labels(probe, tones, found);
    morph_error *error = try_padding(probe, found);
    double means[3];
    if (error || found->verdict == MORPH_SURROUNDED || !morph_tones_classes(tones, 2, means))
        return error;
    morph_pool pool = {0};
    morph_tones smooth = *tones;
    const double noise = tones->noise / (means[1] - means[0]);
    const int reach = noise > 0.4 ? 3 : noise > 0.27 ? 2 : noise > 0.18;
    if (reach)
        morph_tones_smooth(probe, reach, &smooth, &pool);
    error = morph_pool_check(&pool);
    if (!error && (!reach || morph_tones_classes(&smooth, 2, means)))
        error = try_greys(probe, &smooth, means, 2, found);
    if (!error && found->verdict != MORPH_SURROUNDED && has_three_peaks(&smooth, means))
        error = try_greys(probe, &smooth, means, 3, found);
    if (!error && found->verdict && found->low < found->high &&
        is_shading(probe, tones, found, &pool))
        *found = (morph_surround){0};
    if (found->low < found->high)
        found->despeckle = found->despeckle > reach ? found->despeckle : reach;
    morph_pool_release(&pool);
    return error;
}

bool morph_is_dropped_slice(const morph_probe *probe, const morph_tones *tones, int point) {
    int same_values = 0;
    float first = MORPH_LEFT_OUT;
    for (int line = 0; line < probe->lines[2] && tones->noise > 1; line++) {
        const float value = probe->value[morph_probe_line(probe, 2, line) + point];
        first = first == MORPH_LEFT_OUT ? value : first;
        if (value != MORPH_LEFT_OUT && !same(value, first))
            return false;
        same_values += value != MORPH_LEFT_OUT;
    }
    /* A layer of one phase is constant too if its values were clipped, but then it is thick. */
    int thickness = 1;
    const float *value =
        probe->value + morph_probe_line(probe, 2, probe->lines[2] / 2 + probe->stations[0] / 2);
    for (int side = -1; side <= 1 && same_values; side += 2)
        for (int i = point + side; i >= 0 && i < probe->length[2] && same(value[i], first);
             i += side)
            thickness++;
    return same_values >= 32 && thickness <= 3;
}

int morph_core_axis(const bool open[MORPH_FACES]) {
    int axis = -1, sides = 0;
    for (int k = 0; k < 3; k++) {
        const int u = 2 * ((k + 1) % 3), v = 2 * ((k + 2) % 3);
        const int count = open[u] + open[u + 1] + open[v] + open[v + 1];
        axis = count > sides ? k : count == sides ? -1 : axis;
        sides = count > sides ? count : sides;
    }
    return sides >= 3 ? axis : -1;
}
