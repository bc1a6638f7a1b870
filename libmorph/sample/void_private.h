/* The state of morph_surround_judge(). */
#ifndef MORPH_SAMPLE_VOID_PRIVATE_H
#define MORPH_SAMPLE_VOID_PRIVATE_H

#include "libmorph/sample/surround_private.h"

enum { MAX_LINES = 16 * 16, GONE = MORPH_TONE_LEFT_OUT };

typedef struct {
    const morph_probe *probe;
    const uint8_t *tone, *class_of;
    int background;
    morph_map_grid grid[3];
    bool bare[MORPH_FACES];
    /* By face and line: the points that are left out, then the depth of matter, and its envelope.
     */
    float known[MORPH_FACES][MAX_LINES], depth[MORPH_FACES][MAX_LINES];
    float envelope[MORPH_FACES][MAX_LINES];
    int from[3][MAX_LINES], to[3][MAX_LINES]; /* the part of each line that is inside */
    bool deep[3][MAX_LINES];          /* it does not just graze the surface, which noise may fray */
    uint8_t *classes;                 /* of those parts, without specks */
    double points[MORPH_BINS], total; /* in them, by class */
    int deep_points, deep_background; /* away from their ends, with the specks */
    int matter;                       /* the commonest class but the background */
    double patches[3];                /* the independent lines along each axis, per line */
    double longest[3];                /* pore between matter; infinite if the lines meet few */
    morph_pool pool;
} weighing;

static inline bool is_matter(const weighing *w, uint8_t tone) {
    return w->class_of[tone] != w->background && tone != GONE;
}

/* The whole points between what is left out and the envelope. */
static inline double void_of(const weighing *w, int face, int line) {
    return fmax(floorf(w->envelope[face][line] + 0.25F) - w->known[face][line], 0);
}

/* Given the envelopes, fills the fields from `from` to `matter`. */
void morph_classify_inside(weighing *w);

/* Then fills `patches`, `longest`, and what `found` says of the material. False if that has no
 * structure of its own. */
bool morph_measure_inside(weighing *w, morph_surround *found);

#endif
