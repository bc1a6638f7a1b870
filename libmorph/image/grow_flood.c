#include "libmorph/image/grow_private.h"

enum { HEIGHTS = 256, BLOCK = 1022 };

/* A queue is a list of blocks; emptied ones are used again. */
typedef struct block {
    struct block *next;
    int64_t count, voxel[BLOCK];
} block;

typedef struct {
    const morph_growth *growth;
    const uint8_t *height;
    block *first[HEIGHTS], *last[HEIGHTS], *spare;
    morph_pool pool;
} flooding;

static void enqueue(flooding *flood, int height, int64_t voxel) {
    block *last = flood->last[height];
    if (!last || last->count == BLOCK) {
        block *added = flood->spare ? flood->spare : MORPH_NEW(&flood->pool, block, 1);
        if (!added)
            return;
        flood->spare = added->next;
        added->next = NULL;
        added->count = 0;
        *(last ? &last->next : &flood->first[height]) = added;
        last = flood->last[height] = added;
    }
    last->voxel[last->count++] = voxel;
}

/* The six beside voxel `i` at (x, y, z); the voxel itself stands for those beyond the box. */
static inline void list_neighbours(const int64_t size[3], int64_t i, int64_t x, int64_t y,
                                   int64_t z, int64_t beside[6]) {
    const int64_t row = size[0], page = size[0] * size[1];
    beside[0] = x > 0 ? i - 1 : i;
    beside[1] = x + 1 < size[0] ? i + 1 : i;
    beside[2] = y > 0 ? i - row : i;
    beside[3] = y + 1 < size[1] ? i + row : i;
    beside[4] = z > 0 ? i - page : i;
    beside[5] = z + 1 < size[2] ? i + page : i;
}

static void enqueue_shores(flooding *flood) {
    const int64_t *size = flood->growth->size;
    const uint8_t *phase = flood->growth->phase;
    for (int64_t z = 0, i = 0; z < size[2]; z++)
        for (int64_t y = 0; y < size[1]; y++)
            for (int64_t x = 0; x < size[0]; x++, i++) {
                if (phase[i] & MORPH_GROW_OPEN)
                    continue;
                int64_t beside[6];
                int flags = 0;
                list_neighbours(size, i, x, y, z, beside);
                for (int k = 0; k < 6; k++)
                    flags |= phase[beside[k]];
                if (flags & MORPH_GROW_OPEN)
                    enqueue(flood, flood->height[i], i);
            }
}

static void spread(flooding *flood, int level, int64_t i) {
    const int64_t *size = flood->growth->size, row = i / size[0];
    uint8_t *phase = flood->growth->phase;
    int64_t beside[6];
    list_neighbours(size, i, i % size[0], row % size[1], row / size[1], beside);
    for (int k = 0; k < 6; k++) {
        const int64_t j = beside[k];
        if (!(phase[j] & MORPH_GROW_OPEN))
            continue;
        phase[j] = (phase[j] & MORPH_GROW_GHOST) | (phase[i] & MORPH_GROW_PHASE);
        enqueue(flood, flood->height[j] > level ? flood->height[j] : level, j);
    }
}

morph_error *morph_grow_flood(const morph_growth *growth, const uint8_t *height) {
    flooding flood = {.growth = growth, .height = height};
    enqueue_shores(&flood);
    for (int level = 0; level < HEIGHTS; level++)
        for (block *at = flood.first[level], *next; at; at = next) {
            for (int64_t k = 0; k < at->count; k++)
                spread(&flood, level, at->voxel[k]);
            next = at->next;
            at->next = flood.spare;
            flood.spare = at;
        }
    morph_error *error = morph_pool_check(&flood.pool);
    morph_pool_release(&flood.pool);
    return error;
}
