/* The pores and grains of the material within the envelopes. */
#include "libmorph/sample/void_private.h"

/* Just within an envelope there is more matter than elsewhere, since it rests on matter. */
enum { SKIN = 3 };

/* Whether the crossing of three stations lies `margin` points within the envelopes of this axis. */
static bool is_within(const weighing *w, int axis, const int station[3], float margin) {
    const morph_probe *probe = w->probe;
    if (!probe->lines[axis])
        return true;
    const int line = station[(axis + 1) % 3] + w->grid[axis].count[0] * station[(axis + 2) % 3];
    const float at = (float)probe->station[axis][station[axis]];
    return at + 0.25F - margin >= w->envelope[2 * axis][line] &&
           (float)probe->length[axis] - 0.75F - margin - at >= w->envelope[2 * axis + 1][line];
}

static void clip_line(weighing *w, int axis, int line) {
    const morph_probe *probe = w->probe;
    const int u = (axis + 1) % 3, v = (axis + 2) % 3, length = probe->length[axis];
    int station[3], from = length, to = 0;
    station[u] = line % probe->stations[u];
    station[v] = line / probe->stations[u];
    for (int i = 0; i < probe->stations[axis]; i++) {
        station[axis] = i;
        if (!is_within(w, u, station, 0) || !is_within(w, v, station, 0))
            continue;
        w->deep[axis][line] |= is_within(w, u, station, 2) && is_within(w, v, station, 2);
        from = to ? from : i ? probe->station[axis][i] : 0;
        to = i + 1 < probe->stations[axis] ? probe->station[axis][i] + 1 : length;
    }
    const int low = 2 * axis, high = low + 1;
    w->from[axis][line] = (int)fmax(from, w->known[low][line] + void_of(w, low, line));
    w->to[axis][line] = (int)fmin(to, length - w->known[high][line] - void_of(w, high, line));
}

void morph_classify_inside(weighing *w) {
    int points[MORPH_BINS] = {0};
    for (int axis = 0; axis < 3; axis++)
        for (int line = 0; line < w->probe->lines[axis]; line++) {
            clip_line(w, axis, line);
            const int start = morph_probe_line(w->probe, axis, line);
            const int from = start + w->from[axis][line], to = start + w->to[axis][line];
            const int skin = to - from > 4 * SKIN ? SKIN : (to - from) / 4;
            for (int i = from; i < to; i++) {
                uint8_t class = w->class_of[w->tone[i]];
                const bool deep = i >= from + skin && i < to - skin;
                w->deep_points += deep;
                w->deep_background += deep && class == w->background;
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
    double longest;            /* of those */
    double lines;
} runs;

static runs count_runs(const weighing *w, int axis) {
    runs sum = {0};
    for (int line = 0; line < w->probe->lines[axis]; line++) {
        const uint8_t *class = w->classes + morph_probe_line(w->probe, axis, line);
        const int from = w->from[axis][line], to = w->to[axis][line];
        sum.lines += to > from;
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
            if (ends == 2 && w->deep[axis][line] && class[start - 1] == w->matter &&
                class[end] == w->matter) {
                sum.enclosed += length;
                sum.features++;
                sum.longest = length > sum.longest ? length : sum.longest;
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
    double points = 1000, specks = -4; /* Thin parts of the sample give a few. */
    for (int face = 0; face < MORPH_FACES; face++) {
        const int axis = face / 2, length = w->probe->length[axis];
        for (int line = 0; line < w->probe->lines[axis]; line++) {
            const uint8_t *tone = w->tone + morph_probe_line(w->probe, axis, line);
            const int from = (int)w->known[face][line], to = from + (int)void_of(w, face, line) - 3;
            for (int i = from; i < to; i++, points++)
                specks += is_matter(w, tone[face % 2 ? length - 1 - i : i]);
        }
    }
    return fmax(specks, 0) / points;
}

bool morph_measure_inside(weighing *w, morph_surround *found) {
    const morph_probe *probe = w->probe;
    const double matter = w->points[w->matter] / w->total, noise = speckle(w);
    double grain[3], spacing[3];
    int structured = 0; /* axes that meet several pores, which are small beside the sample */
    found->porosity = w->deep_background / (double)w->deep_points;
    found->despeckle = noise > 0.02 ? 2 : noise > 0.004;
    for (int axis = 0; axis < 3; axis++) {
        const runs sum = count_runs(w, axis);
        const double width = sum.enclosed / fmax(sum.features, 1);
        double pores = sum.features;
        for (int k = 1; k < 3; k++) {
            const int other = (axis + k) % 3;
            pores /= fmax(fmin(width / probe->length[other], 1) * probe->stations[other], 1);
        }
        found->chord[axis] = fmax(fmax(sum.squares / (2 * sum.background + 1), 1),
                                  2 * sum.background / (sum.ends + 1));
        found->closing[axis] = sum.ends / 2 / fmax(sum.points - sum.background, 1);
        found->chord[axis] = probe->lines[axis] ? found->chord[axis] : INFINITY;
        structured +=
            pores >= 5 && sum.enclosed > (0.002 + noise) * sum.points &&
            found->chord[axis] * pow(1 - found->porosity, 2) < 0.4 * sum.points / sum.lines;
        w->longest[axis] = pores >= 20 ? sum.longest : INFINITY;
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
