/* Weighs the void between the faces of the box and the sample against the sample's own pores. */
#include "libmorph/sample/void_private.h"

/* The surprise, beyond what chance leaves at each face, that settles it.
 * tests/validation/samples.sh tries samples on both sides. */
static const double CERTAIN = 14;

/* A single point of matter is taken for noise. */
static void sound_face(weighing *w, int face) {
    const int axis = face / 2, length = w->probe->length[axis], step = face % 2 ? -1 : 1;
    for (int line = 0; line < w->probe->lines[axis]; line++) {
        const uint8_t *tone =
            w->tone + morph_probe_line(w->probe, axis, line) + (face % 2 ? length - 1 : 0);
        int depth = (int)w->known[face][line];
        while (depth + 1 < length &&
               !(is_matter(w, tone[depth * step]) && is_matter(w, tone[(depth + 1) * step])))
            depth++;
        w->depth[face][line] = (float)(depth + 1 < length ? depth : length);
    }
}

/* Sets `bare` for the faces that matter all but fails to reach. False if it reaches every face as
 * well as chance allows, which settles most scans. */
static bool find_bare_faces(weighing *w, const morph_bins *bins) {
    double touching[MORPH_FACES], lines[MORPH_FACES], points = 1e-9, usual = 0;
    for (int tone = 0; tone < MORPH_TONES; tone++) {
        points += (double)bins->voxels[tone];
        usual += is_matter(w, (uint8_t)tone) ? (double)bins->voxels[tone] : 0;
    }
    usual = fmin(usual / points, 0.98);
    for (int face = 0; face < MORPH_FACES; face++) {
        const int axis = face / 2, length = w->probe->length[axis];
        touching[face] = 0;
        lines[face] = 1e-9;
        for (int line = 0; line < w->probe->lines[axis]; line++) {
            const uint8_t *tone = w->tone + morph_probe_line(w->probe, axis, line);
            int depth = 0;
            while (depth < length && tone[face % 2 ? length - 1 - depth : depth] == GONE)
                depth++;
            w->known[face][line] = (float)depth;
            lines[face] += depth < length;
            touching[face] +=
                depth < length && is_matter(w, tone[face % 2 ? length - 1 - depth : depth]);
        }
        touching[face] /= lines[face];
    }
    bool any = false;
    for (int face = 0; face < MORPH_FACES; face++) {
        w->bare[face] = usual > 0.3 && touching[face] < 0.4 * usual;
        any |= usual - touching[face] >
               fmax(2.5 * sqrt(usual * (1 - usual) / lines[face]), fmin(0.15 * usual, 1 - usual));
    }
    return any;
}

/* The tip is blunt, except at a bare face, where it must find its way into a hollow. */
static void wrap(weighing *w) {
    const morph_probe *probe = w->probe;
    for (int face = 0; face < MORPH_FACES; face++) {
        const int axis = face / 2, u = (axis + 1) % 3, v = (axis + 2) % 3;
        const double side = fmax(probe->length[u], probe->length[v]);
        w->grid[axis] = (morph_map_grid){{probe->stations[u], probe->stations[v]},
                                         {probe->station[u], probe->station[v]}};
        if (!probe->lines[axis])
            continue;
        sound_face(w, face);
        morph_envelope(&w->grid[axis], w->depth[face], w->bare[face] ? side / 4 : 2 * side, 8,
                       w->envelope[face], &w->pool);
    }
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

/* Whether the matter of a dense sample starts right under the envelope, and does not thin out. */
static bool is_sharp(const weighing *w, int face, const morph_surround *found) {
    double lines = 0, touching = 0;
    for (int line = 0; line < w->probe->lines[face / 2]; line++) {
        lines += void_of(w, face, line) > 0;
        touching +=
            void_of(w, face, line) > 0 && w->depth[face][line] - w->envelope[face][line] < 2;
    }
    return found->porosity < 0.6 && touching > 0.6 * (1 - found->porosity) * lines;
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

/* Of the lines along `axis` that pass beside the sample: four times that of the quarter of the box
 * which has the fewest. */
static double corner_surprise(const weighing *w, int axis, const morph_surround *found) {
    const int *count = w->grid[axis].count, length = w->probe->length[axis];
    double surprise[4] = {0};
    for (int line = 0; line < w->probe->lines[axis]; line++) {
        const double points =
            (float)length - w->known[2 * axis][line] - w->known[2 * axis + 1][line];
        if (points > 0 && w->depth[2 * axis][line] == (float)length &&
            w->to[axis][line] <= w->from[axis][line])
            surprise[(2 * (line % count[0]) >= count[0]) +
                     2 * (2 * (line / count[0]) >= count[1])] +=
                points / found->chord[axis] - log(fmax(found->porosity, 0.01));
    }
    return 4 * w->patches[axis] *
           fmin(fmin(surprise[0], surprise[1]), fmin(surprise[2], surprise[3]));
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

/* Whether the void at this face is, for many lines, deeper than any pore inside is long.
 * That shows an outside in a material too regular to be judged by chance, such as wood. */
static bool outruns_pores(const weighing *w, int face) {
    const int axis = face / 2, lines = w->probe->lines[axis];
    const double deep = fmax(1.3 * w->longest[axis] + 2, 0.2 * w->probe->length[axis]);
    int far = 0;
    for (int line = 0; line < lines; line++)
        far += void_of(w, face, line) > deep;
    return far > lines / 10;
}

typedef struct {
    double surprise; /* of the void at a face */
    double chance;   /* what that may reach in a porous medium that fills its box */
    double excess;
} evidence;

/* Returns how many faces speak for an outside. A sharp one counts twice. */
static int weigh_faces(const weighing *w, bool solid, evidence at[MORPH_FACES],
                       morph_surround *found) {
    int faces = 0;
    for (int face = 0; face < MORPH_FACES; face++) {
        const int axis = face / 2;
        const double lines = w->patches[axis] * w->probe->lines[axis];
        const double blank = blank_surprise(w, face), surprise = void_surprise(w, face, found);
        const double chance = 4 + (solid ? 1.5 * sqrt(lines) + 0.1 * lines : sqrt(lines)) +
                              (w->bare[face] ? 0.2 * lines : 0);
        at[face] = (evidence){surprise, chance,
                              blank > 6 ? fmax(surprise - chance, blank) : surprise - chance};
        found->surprise += fmax(at[face].excess, 0);
        found->blank |= blank > CERTAIN;
        faces += at[face].excess > 0.25 * CERTAIN ? 1 + (solid && is_sharp(w, face, found)) : 0;
    }
    return faces;
}

/* The surprise of a core along `axis` that no single face shows well. */
static double weigh_core(const weighing *w, int axis, const evidence at[MORPH_FACES],
                         const morph_surround *found) {
    double sides = INFINITY; /* Chance seldom reaches even half its limit at all four. */
    for (int face = 0; face < MORPH_FACES; face++)
        if (face / 2 != axis)
            sides = fmin(sides, 4 * (at[face].surprise - at[face].chance / 2));
    return fmax(corner_surprise(w, axis, found) - 1.3 * at[2 * axis].chance, sides);
}

static void weigh(const weighing *w, morph_surround *found) {
    const morph_probe *probe = w->probe;
    const bool solid = probe->lines[0] && probe->lines[1] && probe->lines[2];
    evidence at[MORPH_FACES];
    const int faces = weigh_faces(w, solid, at, found);
    /* A few pores say little of what chance can do. */
    const bool few = fmin(fmin(w->longest[0], w->longest[1]), w->longest[2]) == INFINITY;
    double needed = few ? 2 * CERTAIN : CERTAIN, most = 0;
    int outrun = 0;
    for (int face = 0; face < MORPH_FACES; face++) {
        if (faces < 2 && !found->blank) /* One vague face may be the open end of a gradient. */
            needed = fmax(needed, fmax(2.5 * CERTAIN, at[face].chance));
        found->open[face] = at[face].excess > -0.5 * at[face].chance;
        outrun += outruns_pores(w, face);
        most = fmax(most, at[face].surprise);
    }
    bool certain = found->surprise > needed;
    for (int axis = 0; axis < 3 && solid; axis++) {
        const double core = weigh_core(w, axis, at, found);
        found->surprise = fmax(found->surprise, core);
        certain |= core > CERTAIN;
        for (int face = 0; face < MORPH_FACES && core > CERTAIN; face++)
            found->open[face] |= face / 2 != axis && at[face].excess > -0.7 * at[face].chance;
    }
    for (int face = 0; face < MORPH_FACES && outrun >= 4; face++)
        found->open[face] |= at[face].surprise > 0.3 * most;
    bool any = false;
    for (int face = 0; face < MORPH_FACES; face++)
        any |= found->open[face];
    if (any && (certain || outrun >= 4))
        found->verdict = MORPH_SURROUNDED;
    else if (any && found->surprise > 2)
        found->verdict = MORPH_PERHAPS_SURROUNDED;
    for (int axis = 0; axis < 3; axis++)
        found->chord[axis] *= (double)probe->size[axis] / probe->length[axis];
}

static void judge(weighing *w, morph_surround *found) {
    wrap(w);
    morph_classify_inside(w);
    if (w->points[w->matter] == 0)
        return;
    found->share = void_share(w);
    if (morph_measure_inside(w, found)) {
        weigh(w, found);
        return;
    }
    for (int axis = 0; axis < 3 && !found->verdict && found->porosity < 0.05; axis++)
        if (is_round(w, axis, found->share)) {
            found->verdict = MORPH_ROUND_BODY;
            for (int face = 0; face < MORPH_FACES; face++)
                found->open[face] = face / 2 != axis;
        }
}

morph_error *morph_surround_judge(const morph_probe *probe, const morph_tones *tones,
                                  const uint8_t class_of[MORPH_BINS], int background,
                                  morph_surround *found) {
    *found = (morph_surround){.low = found->low, .high = found->high};
    weighing w = {
        .probe = probe, .tone = tones->tone, .class_of = class_of, .background = background};
    if (find_bare_faces(&w, &tones->bins) &&
        (w.classes = MORPH_NEW(&w.pool, uint8_t, probe->first[3])))
        judge(&w, found);
    morph_error *error = morph_pool_check(&w.pool);
    morph_pool_release(&w.pool);
    return error;
}
