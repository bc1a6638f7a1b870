/* Weighs the void between the faces of the box and the sample against the sample's own pores. */
#include "libmorph/sample/surround_private.h"

#include <string.h>

enum { MAX_LINES = 16 * 16, GONE = MORPH_TONE_LEFT_OUT };

/* The surprise, beyond what chance leaves at each face, that settles it.
 * tests/validation/samples.sh tries samples on both sides. */
static const double CERTAIN = 14;

typedef struct {
    const morph_probe *probe;
    const uint8_t *tone, *class_of;
    int background;
    morph_map_grid grid[3];
    /* By face and line: the points that are left out, then the depth of matter, and its envelope.
     */
    float known[MORPH_FACES][MAX_LINES], depth[MORPH_FACES][MAX_LINES];
    float envelope[MORPH_FACES][MAX_LINES];
    int from[3][MAX_LINES], to[3][MAX_LINES]; /* the part of each line that is inside */
    uint8_t *classes;                         /* of those parts, without specks */
    double points[MORPH_BINS], total;         /* in them, by class */
    int background_points;                    /* with the specks */
    int matter;                               /* the commonest class but the background */
    double patches[3];                        /* the independent lines along each axis, per line */
    morph_pool pool;
} weighing;

static bool is_matter(const weighing *w, uint8_t tone) {
    return w->class_of[tone] != w->background && tone != GONE;
}

/* A single point of matter is taken for noise. */
static void sound_face(weighing *w, int face) {
    const int axis = face / 2, length = w->probe->length[axis], step = face % 2 ? -1 : 1;
    for (int line = 0; line < w->probe->lines[axis]; line++) {
        const uint8_t *tone =
            w->tone + morph_probe_line(w->probe, axis, line) + (face % 2 ? length - 1 : 0);
        int depth = 0;
        while (depth < length && tone[depth * step] == GONE)
            depth++;
        w->known[face][line] = (float)depth;
        while (depth + 1 < length &&
               !(is_matter(w, tone[depth * step]) && is_matter(w, tone[(depth + 1) * step])))
            depth++;
        w->depth[face][line] = (float)(depth + 1 < length ? depth : length);
    }
}

/* The whole points between what is left out and the envelope. */
static double void_of(const weighing *w, int face, int line) {
    return fmax(floorf(w->envelope[face][line] + 0.25F) - w->known[face][line], 0);
}

/* False if that leaves no void to speak of. */
static bool wrap(weighing *w) {
    const morph_probe *probe = w->probe;
    bool any = false;
    for (int face = 0; face < MORPH_FACES; face++) {
        const int axis = face / 2, u = (axis + 1) % 3, v = (axis + 2) % 3;
        w->grid[axis] = (morph_map_grid){{probe->stations[u], probe->stations[v]},
                                         {probe->station[u], probe->station[v]}};
        if (!probe->lines[axis])
            continue;
        sound_face(w, face);
        morph_envelope(&w->grid[axis], w->depth[face], 2 * fmax(probe->length[u], probe->length[v]),
                       8, w->envelope[face], &w->pool);
        int lines = 0;
        for (int line = 0; line < probe->lines[axis]; line++)
            lines += void_of(w, face, line) > 0;
        any |= lines > probe->lines[axis] / 10;
    }
    return any;
}

/* Whether the crossing of three stations lies within the envelopes of this axis. */
static bool is_within(const weighing *w, int axis, const int station[3]) {
    const morph_probe *probe = w->probe;
    if (!probe->lines[axis])
        return true;
    const int line = station[(axis + 1) % 3] + w->grid[axis].count[0] * station[(axis + 2) % 3];
    const float at = (float)probe->station[axis][station[axis]];
    return at + 0.25F >= w->envelope[2 * axis][line] &&
           (float)probe->length[axis] - 0.75F - at >= w->envelope[2 * axis + 1][line];
}

static void clip_line(weighing *w, int axis, int line) {
    const morph_probe *probe = w->probe;
    const int u = (axis + 1) % 3, v = (axis + 2) % 3, length = probe->length[axis];
    int station[3], from = length, to = 0;
    station[u] = line % probe->stations[u];
    station[v] = line / probe->stations[u];
    for (int i = 0; i < probe->stations[axis]; i++) {
        station[axis] = i;
        if (!is_within(w, u, station) || !is_within(w, v, station))
            continue;
        from = to ? from : i ? probe->station[axis][i] : 0;
        to = i + 1 < probe->stations[axis] ? probe->station[axis][i] + 1 : length;
    }
    const int low = 2 * axis, high = low + 1;
    w->from[axis][line] = (int)fmax(from, w->known[low][line] + void_of(w, low, line));
    w->to[axis][line] = (int)fmin(to, length - w->known[high][line] - void_of(w, high, line));
}

static void classify_inside(weighing *w) {
    int points[MORPH_BINS] = {0};
    for (int axis = 0; axis < 3; axis++)
        for (int line = 0; line < w->probe->lines[axis]; line++) {
            clip_line(w, axis, line);
            const int start = morph_probe_line(w->probe, axis, line);
            const int from = start + w->from[axis][line], to = start + w->to[axis][line];
            for (int i = from; i < to; i++) {
                uint8_t class = w->class_of[w->tone[i]];
                w->background_points += class == w->background;
                if (i > from && i + 1 < to && w->classes[i - 1] == w->class_of[w->tone[i + 1]])
                    class = w->classes[i - 1];
                points[w->classes[i] = class]++;
            }
        }
    w->matter = w->background ? 0 : 1;
    for (int class = 0; class < GONE; class ++) {
        w->total += w->points[class] = points[class];
        if (class != w->background && points[class] > points[w->matter])
            w->matter = class;
    }
}

typedef struct {
    double points, changes;    /* from or to the commonest matter */
    double background, ends;   /* its points, and the runs of it that end in matter, either way */
    double squares;            /* of the lengths of its runs */
    double enclosed, features; /* the points and number of runs within that matter */
} runs;

static runs count_runs(const weighing *w, int axis) {
    runs sum = {0};
    for (int line = 0; line < w->probe->lines[axis]; line++) {
        const uint8_t *class = w->classes + morph_probe_line(w->probe, axis, line);
        const int from = w->from[axis][line], to = w->to[axis][line];
        for (int start = from, end = from; start < to; start = end) {
            while (end < to && class[end] == class[start])
                end++;
            const double length = end - start, ends = (start > from) + (end < to);
            sum.points += length;
            sum.changes += class[start] == w->matter ? ends : 0;
            if (class[start] == w->background) {
                sum.background += length;
                sum.squares += length * length;
                sum.ends += ends;
            }
            if (ends == 2 && class[start - 1] == w->matter && class[end] == w->matter) {
                sum.enclosed += length;
                sum.features++;
            }
        }
    }
    return sum;
}

/* How many lines along `axis` act as one, from how much the share of matter varies from plane to
 * plane about a straight trend. It is large in layers, lattices and flat felts. Planes at the ends
 * that are thin in matter belong to the surface. */
static double lines_as_one(weighing *w, int axis) {
    const int length = w->probe->length[axis];
    int *points = MORPH_NEW(&w->pool, int, length), *hits = MORPH_NEW(&w->pool, int, length);
    for (int line = 0; hits && line < w->probe->lines[axis]; line++) {
        const uint8_t *class = w->classes + morph_probe_line(w->probe, axis, line);
        for (int i = w->from[axis][line], to = w->to[axis][line]; i < to; i++) {
            points[i]++;
            hits[i] += class[i] == w->matter;
        }
    }
    const double mean = w->points[w->matter] / w->total;
    int from = 0, to = hits ? length : 0;
    while (from < to && hits[from] <= 0.75 * mean * points[from])
        from++;
    while (to > from && hits[to - 1] <= 0.75 * mean * points[to - 1])
        to--;
    double n = 0, x = 0, y = 0, xx = 0, xy = 0, yy = 0;
    for (int i = from; i < to; i++) {
        n += points[i];
        x += (double)points[i] * i;
        xx += (double)points[i] * i * i;
        y += hits[i];
        xy += (double)hits[i] * i;
        yy += points[i] ? (double)hits[i] * hits[i] / points[i] : 0;
    }
    if (to - from < 4)
        return w->probe->lines[axis];
    const double scatter = yy - y * y / n - pow(xy - x * y / n, 2) / (xx - x * x / n);
    return scatter / (to - from - 2) / fmax(mean * (1 - mean), 1e-4);
}

/* The share of the void's points, away from the surface, that are not background. */
static double speckle(const weighing *w) {
    double points = 1000, specks = 0;
    for (int face = 0; face < MORPH_FACES; face++) {
        const int axis = face / 2, length = w->probe->length[axis];
        for (int line = 0; line < w->probe->lines[axis]; line++) {
            const uint8_t *tone = w->tone + morph_probe_line(w->probe, axis, line);
            const int from = (int)w->known[face][line], to = from + (int)void_of(w, face, line) - 3;
            for (int i = from; i < to; i++, points++)
                specks += is_matter(w, tone[face % 2 ? length - 1 - i : i]);
        }
    }
    return specks / points;
}

/* False if the inside has no structure of its own. */
static bool measure_inside(weighing *w, morph_surround *found) {
    const morph_probe *probe = w->probe;
    const double matter = w->points[w->matter] / w->total, noise = speckle(w);
    double grain[3], spacing[3];
    int structured = 0; /* axes; a wall that noise frays is so along only one */
    found->porosity = w->background_points / w->total;
    found->despeckle = noise > 0.02 ? 2 : noise > 3e-4;
    for (int axis = 0; axis < 3; axis++) {
        const runs sum = count_runs(w, axis);
        structured += sum.features >= 4 && sum.enclosed > (0.002 + noise) * sum.points;
        found->chord[axis] = fmax(fmax(sum.squares / (2 * sum.background + 1), 1),
                                  2 * sum.background / (sum.ends + 1));
        found->closing[axis] = sum.ends / 2 / fmax(sum.points - sum.background, 1);
        grain[axis] = sum.changes ? 3 * matter * (1 - matter) * sum.points / sum.changes : INFINITY;
        spacing[axis] = (double)probe->length[axis] / probe->stations[axis];
        grain[axis] = fmin(fmax(grain[axis], 1), probe->length[axis]);
    }
    for (int axis = 0; axis < 3; axis++) {
        const int u = (axis + 1) % 3, v = (axis + 2) % 3;
        const double as_one = fmax(grain[u] / spacing[u], 1) * fmax(grain[v] / spacing[v], 1);
        w->patches[axis] = 1 / fmax(as_one, probe->lines[axis] ? lines_as_one(w, axis) : 1);
        found->patch[axis] = grain[u] * grain[v];
    }
    found->padding = w->points[w->background] / w->total < 0.1 * (1 - matter);
    return structured >= 2;
}

/* The chance per point that a line meets matter just within this face's envelope. Where the
 * porosity rises towards a face, that makes a void there less surprising than the bulk would. */
static double rate_near(const weighing *w, int face) {
    const int axis = face / 2, length = w->probe->length[axis];
    double hits = 1, points = 0.5;
    for (int line = 0; line < w->probe->lines[axis]; line++) {
        const int from = w->from[axis][line], to = w->to[axis][line];
        const double before = w->depth[face][line] - (float)(face % 2 ? length - to : from);
        if (to > from) {
            hits += before < to - from;
            points += fmin(fmax(before, 0), to - from);
        }
    }
    return log(1 + hits / points);
}

/* Of the part of the void that looks onto the sample's surface. */
static double void_surprise(const weighing *w, int face, const morph_surround *found) {
    const int axis = face / 2, columns = w->grid[axis].count[0];
    const double first = -log(fmax(found->porosity, 0.01)), rate = rate_near(w, face);
    double surprise = 0;
    for (int line = 0; line < w->probe->lines[axis]; line++) {
        const double points = void_of(w, face, line);
        if (points > 0 && w->depth[face][line] < (float)w->probe->length[axis] &&
            morph_envelope_faces(&w->grid[axis], w->envelope[face], line % columns, line / columns))
            surprise += fmin(first + (points - 1) / found->chord[axis], 2 * rate * points);
    }
    return surprise * w->patches[axis];
}

/* Of a plane without matter just before one with so much; 0 if the face has none. */
static double blank_surprise(const weighing *w, int face) {
    const int lines = w->probe->lines[face / 2];
    float top = INFINITY;
    double touching = 0;
    for (int line = 0; line < lines; line++)
        top = fminf(top, w->depth[face][line]);
    for (int line = 0; line < lines; line++)
        touching += w->depth[face][line] == top && w->known[face][line] < top;
    return -log(1 - touching / (lines + 1)) * lines * w->patches[face / 2];
}

/* From the axis that sees most of it. */
static double void_share(const weighing *w) {
    double most = 0;
    for (int axis = 0; axis < 3; axis++) {
        const double length = w->probe->length[axis];
        double share = 0;
        for (int line = 0; line < w->probe->lines[axis]; line++) {
            const double known = w->known[2 * axis][line] + w->known[2 * axis + 1][line];
            const double points = void_of(w, 2 * axis, line) + void_of(w, 2 * axis + 1, line);
            share += (w->to[axis][line] > w->from[axis][line] ? points : fmax(length - known, 0)) /
                     length / w->probe->lines[axis];
        }
        most = fmax(most, share);
    }
    return most;
}

/* A body that runs straight along one axis, and leaves all four corners of its section empty. */
static bool is_round(const weighing *w, int axis, double share) {
    const morph_probe *probe = w->probe;
    bool round = share > 0.06 && share < 0.95;
    for (int line = 0; line < probe->lines[axis]; line++)
        for (int face = 2 * axis; face < 2 * axis + 2; face++)
            share -= w->depth[face][line] > 0 && w->depth[face][line] < (float)probe->length[axis]
                         ? 2.0 / probe->lines[axis]
                         : 0;
    for (int face = 0; face < MORPH_FACES; face++) {
        const int lines = probe->lines[face / 2], columns = w->grid[face / 2].count[0];
        const int middle = columns / 2 + columns * (lines / columns / 2);
        const float *envelope = w->envelope[face];
        round &= face / 2 == axis || (lines && envelope[0] > envelope[middle] + 2 &&
                                      envelope[lines - 1] > envelope[middle] + 2);
    }
    return round && share > 0;
}

static void weigh(weighing *w, morph_surround *found) {
    const morph_probe *probe = w->probe;
    found->share = void_share(w);
    if (!measure_inside(w, found)) {
        for (int axis = 0; axis < 3 && !found->verdict && found->porosity < 0.05; axis++)
            if (is_round(w, axis, found->share)) {
                found->verdict = MORPH_ROUND_BODY;
                for (int face = 0; face < MORPH_FACES; face++)
                    found->open[face] = face / 2 != axis;
            }
        return;
    }
    const bool solid = probe->lines[0] && probe->lines[1] && probe->lines[2];
    double excess[MORPH_FACES], chance[MORPH_FACES];
    int faces = 0;
    for (int face = 0; face < MORPH_FACES; face++) {
        /* An envelope finds some void in any porous medium, and more where it has more lines. */
        const double lines = w->patches[face / 2] * probe->lines[face / 2];
        const double blank = blank_surprise(w, face);
        chance[face] = solid ? 4 + 1.5 * sqrt(lines) + 0.1 * lines : 3 + 0.7 * sqrt(lines);
        excess[face] =
            fmax(void_surprise(w, face, found) - chance[face], blank > 6 ? blank : -INFINITY);
        found->surprise += fmax(excess[face], 0);
        faces += excess[face] > 0.25 * CERTAIN;
        found->blank |= blank > CERTAIN;
    }
    /* A single uneven face may be the open end of a gradient. */
    found->verdict = found->surprise > (faces > 1 || found->blank ? 1 : 2.5) * CERTAIN
                         ? MORPH_SURROUNDED
                     : found->surprise > 2 ? MORPH_PERHAPS_SURROUNDED
                                           : MORPH_FILLS_BOX;
    for (int face = 0; face < MORPH_FACES; face++)
        found->open[face] = excess[face] > -0.5 * chance[face];
    for (int axis = 0; axis < 3; axis++)
        found->chord[axis] *= (double)probe->size[axis] / probe->length[axis];
}

morph_error *morph_surround_judge(const morph_probe *probe, const uint8_t *tone,
                                  const uint8_t class_of[MORPH_BINS], int background,
                                  morph_surround *found) {
    *found = (morph_surround){.low = found->low, .high = found->high};
    weighing w = {.probe = probe, .tone = tone, .class_of = class_of, .background = background};
    if (wrap(&w) && (w.classes = MORPH_NEW(&w.pool, uint8_t, probe->first[3]))) {
        classify_inside(&w);
        if (w.points[w.matter] > 0)
            weigh(&w, found);
    }
    morph_error *error = morph_pool_check(&w.pool);
    morph_pool_release(&w.pool);
    return error;
}
