/* The finest level, from a description of the network. */
#include "solvers/engines/multigrid/level_private.h"

#include <string.h>

typedef struct {
    const morph_network *network;
    morph_level *level;
    morph_packer *packers;
} builder;

MORPH_VECTORIZED static void set_defaults(const morph_batch *restrict batch,
                                          morph_conductances *restrict conductances,
                                          uint32_t *restrict cell) {
    const int count = batch->count, padded = morph_padded(count), first = batch->first;
    for (int face = 0; face < MORPH_FACES; face++)
        for (int i = 0; i < padded; i++) {
            const int32_t neighbour = batch->neighbour[face][i];
            conductances->link[face][i] = neighbour != MORPH_NO_NODE && neighbour != first + i;
        }
    for (int variant = 0; variant < MORPH_MAX_VARIANTS; variant++)
        memset(conductances->shunt[variant], 0, (size_t)padded * sizeof(float));
    for (int i = 0; i < count; i++)
        cell[i] = (uint32_t)batch->at[0][i] | (uint32_t)batch->at[1][i] << 16;
}

static void pack_batch(void *context, const morph_batch *batch) {
    const builder *b = context;
    morph_packer *packer = &b->packers[batch->share.thread];
    morph_conductances conductances;
    set_defaults(batch, &conductances, b->level->cell + batch->first);
    b->network->describe(b->network->context, batch, &conductances);
    for (int i = 0; i < batch->count; i += MORPH_LANES) {
        morph_pack_group(packer, batch->plane, batch->first + i, &conductances.shunt[0][i],
                         MORPH_BATCH);
        for (int face = 0; face < MORPH_FACES; face++)
            morph_pack_slot(packer, face, &batch->neighbour[face][i], &conductances.link[face][i]);
        morph_pack_end_group(packer);
    }
}

static void end_chunk(void *context, morph_share share) {
    const builder *b = context;
    morph_pack_end_chunk(&b->packers[share.thread], share);
}

morph_error *morph_level_build_finest(morph_level *level, const morph_grid *grid,
                                      const morph_network *network) {
    level->layout = grid->layout;
    level->variants = network->variants;
    morph_pool scratch = {0};
    builder b = {network, level, NULL};
    morph_error *error = morph_packers_start(level, &b.packers, &scratch);
    if (!error)
        error = morph_grid_walk(grid, &(morph_walk){.visit = pack_batch,
                                                    .end_chunk = end_chunk,
                                                    .context = &b,
                                                    .neighbours = true});
    error = morph_packers_finish(level, b.packers, error);
    morph_pool_release(&scratch);
    return error;
}
