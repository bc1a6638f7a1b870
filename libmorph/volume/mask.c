#include "libmorph/volume/mask.h"

#include "libmorph/core/memory.h"

#include <inttypes.h>
#include <string.h>

/* Voxels outside the sample, by their place in the slice. */
typedef struct {
    int64_t from, to;
} gap;

typedef struct {
    gap *gaps;
    int64_t count, room;
} page;

struct morph_mask {
    int64_t size[3], area;
    page *pages;
    morph_pool pool;
};

morph_error *morph_mask_create(const int64_t size[3], morph_mask **mask) {
    morph_pool pool = {0};
    page *pages = MORPH_NEW(&pool, page, size[2]);
    *mask = MORPH_NEW(&pool, morph_mask, 1);
    morph_error *error = morph_pool_check(&pool);
    if (error)
        morph_pool_release(&pool);
    else
        **mask = (morph_mask){{size[0], size[1], size[2]}, size[0] * size[1], pages, pool};
    return error;
}

void morph_mask_free(morph_mask *mask) {
    morph_pool pool = mask ? mask->pool : (morph_pool){0};
    morph_pool_release(&pool);
}

morph_error *morph_mask_check(const morph_mask *mask, const morph_header *header) {
    const int64_t *size = mask->size, *wanted = header->size;
    if (memcmp(size, wanted, sizeof mask->size) == 0)
        return NULL;
    return morph_fail(MORPH_BAD_DATA,
                      "the mask is %" PRId64 " x %" PRId64 " x %" PRId64 " voxels, and the volume "
                      "%" PRId64 " x %" PRId64 " x %" PRId64 "; give a mask of the same box",
                      size[0], size[1], size[2], wanted[0], wanted[1], wanted[2]);
}

/* Counts the gaps, and keeps those for which there is room. */
static int64_t find_gaps(const uint8_t *inside, int64_t area, const page *into) {
    int64_t count = 0;
    for (const uint8_t *zero = memchr(inside, 0, (size_t)area); zero; count++) {
        gap found = {zero - inside, zero - inside};
        while (found.to < area && !inside[found.to])
            found.to++;
        if (count < into->room)
            into->gaps[count] = found;
        zero = memchr(inside + found.to, 0, (size_t)(area - found.to));
    }
    return count;
}

morph_error *morph_mask_put(morph_mask *mask, int64_t z, const uint8_t *inside) {
    page *at = &mask->pages[z];
    at->count = find_gaps(inside, mask->area, at);
    if (at->count <= at->room)
        return NULL;
    morph_pool_free(&mask->pool, at->gaps);
    at->gaps = MORPH_NEW(&mask->pool, gap, at->count);
    at->room = at->count = at->gaps ? at->count : 0;
    find_gaps(inside, mask->area, at);
    return morph_pool_check(&mask->pool);
}

void morph_mask_get(const morph_mask *mask, int64_t z, uint8_t *inside) {
    memset(inside, 1, (size_t)mask->area);
    morph_mask_fill(mask, z, &(uint8_t){0}, 1, inside);
}

int64_t morph_mask_voxels(const morph_mask *mask, int64_t z) {
    const page *at = &mask->pages[z];
    int64_t voxels = mask->area;
    for (int64_t g = 0; g < at->count; g++)
        voxels -= at->gaps[g].to - at->gaps[g].from;
    return voxels;
}

int64_t morph_mask_gather(const morph_mask *mask, int64_t z, const void *slice, size_t element_size,
                          void *packed) {
    const page *at = &mask->pages[z];
    size_t count = 0;
    for (int64_t g = 0; g <= at->count; g++) {
        const size_t from = (size_t)(g > 0 ? at->gaps[g - 1].to : 0);
        const size_t run = (size_t)(g < at->count ? at->gaps[g].from : mask->area) - from;
        memmove((char *)packed + count * element_size, (const char *)slice + from * element_size,
                run * element_size);
        count += run;
    }
    return (int64_t)count;
}

void morph_mask_fill(const morph_mask *mask, int64_t z, const void *element, size_t element_size,
                     void *slice) {
    const page *at = &mask->pages[z];
    for (int64_t g = 0; g < at->count; g++) {
        char *first = (char *)slice + (size_t)at->gaps[g].from * element_size;
        const size_t run = (size_t)(at->gaps[g].to - at->gaps[g].from);
        if (element_size == 1)
            memset(first, *(const uint8_t *)element, run);
        else
            for (size_t i = 0; i < run; i++)
                memcpy(first + i * element_size, element, element_size);
    }
}
