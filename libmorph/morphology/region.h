/* The voxels of some phases of a segmented volume. */
#ifndef MORPH_MORPHOLOGY_REGION_H
#define MORPH_MORPHOLOGY_REGION_H

#include "libmorph/volume/labels.h"

/* It borrows the labels. */
typedef struct {
    const morph_labels *labels;
    bool member[MORPH_MAX_PHASES];
} morph_region;

/* One phase. Set further members to join others to it. */
static inline morph_region morph_region_of(const morph_labels *labels, int phase) {
    morph_region region = {.labels = labels};
    region.member[phase] = true;
    return region;
}

/* The union of the phases with these names or labels, or lists of them with commas; the pore if
 * there are none. */
MORPH_MUST_USE morph_error *morph_region_named(const morph_labels *labels, const char *const *names,
                                               int count, morph_region *region);

static inline const morph_header *morph_region_header(const morph_region *region) {
    return &region->labels->volume.header;
}

/* All phases but the outside. */
morph_region morph_region_of_sample(const morph_labels *labels);

/* Whether some voxels of the box are outside the sample. */
static inline bool morph_region_has_outside(const morph_region *region) {
    return morph_phases_sample_share(&region->labels->phases) < 1;
}

/* The fraction is of the sample. */
int64_t morph_region_voxels(const morph_region *region);
double morph_region_fraction(const morph_region *region);

/* The names of its phases, joined by "+". Returns `text`. */
enum { MORPH_REGION_NAME_SIZE = 256 };
char *morph_region_name(const morph_region *region, char text[MORPH_REGION_NAME_SIZE]);

/* For `count` voxels from index `first`: `inside` where they belong to the region, else 0. */
void morph_region_mark(const morph_region *region, int64_t first, int64_t count, uint8_t inside,
                       uint8_t *marks);

#endif
