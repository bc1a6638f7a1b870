#include "libmorph/morphology/region.h"

#include "libmorph/core/simd.h"
#include "libmorph/core/text.h"

#include <string.h>

morph_error *morph_region_named(const morph_labels *labels, const char *const *names, int count,
                                morph_region *region) {
    *region = (morph_region){.labels = labels, .member[MORPH_PORE] = count == 0};
    for (int i = 0; i < count; i++) {
        morph_error *error = morph_phases_find_list(&labels->phases, names[i], region->member);
        if (error)
            return error;
    }
    const int outside = morph_phases_outside(&labels->phases);
    if (outside >= 0 && region->member[outside])
        return morph_fail(MORPH_BAD_USAGE,
                          "the outside is no part of the sample; name another phase");
    return NULL;
}

morph_region morph_region_of_sample(const morph_labels *labels) {
    const int outside = morph_phases_outside(&labels->phases);
    morph_region region = {.labels = labels};
    for (int p = 0; p < labels->phases.count; p++)
        region.member[p] = p != outside;
    return region;
}

int64_t morph_region_voxels(const morph_region *region) {
    const morph_phases *phases = &region->labels->phases;
    int64_t voxels = 0;
    for (int p = 0; p < phases->count; p++)
        voxels += region->member[p] ? phases->phase[p].voxels : 0;
    return voxels;
}

double morph_region_fraction(const morph_region *region) {
    return (double)morph_region_voxels(region) /
           (double)morph_phases_sample_voxels(&region->labels->phases);
}

char *morph_region_name(const morph_region *region, char text[MORPH_REGION_NAME_SIZE]) {
    const morph_phases *phases = &region->labels->phases;
    *text = '\0';
    for (int p = 0; p < phases->count; p++)
        if (region->member[p])
            morph_text_append(text, MORPH_REGION_NAME_SIZE, "%s%s", *text ? "+" : "",
                              phases->phase[p].name);
    return text;
}

MORPH_VECTORIZED static void mark_phase(const uint8_t *restrict voxels, int64_t count,
                                        uint8_t phase, uint8_t inside, uint8_t *restrict marks) {
    for (int64_t i = 0; i < count; i++)
        marks[i] |= voxels[i] == phase ? inside : 0;
}

/* A vector pass for each phase beats one table look-up for each voxel. */
void morph_region_mark(const morph_region *region, int64_t first, int64_t count, uint8_t inside,
                       uint8_t *marks) {
    memset(marks, 0, (size_t)count);
    for (int p = 0; p < region->labels->phases.count; p++)
        if (region->member[p])
            mark_phase(morph_labels_voxels(region->labels) + first, count, (uint8_t)p, inside,
                       marks);
}
