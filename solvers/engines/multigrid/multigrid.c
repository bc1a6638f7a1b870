/* The hierarchy of levels. */
#include "solvers/engines/multigrid/level_private.h"

#include <math.h>

/* A W-cycle visits a level twice for each visit to the one above, unless the work there would then
 * pass this share, to the power of its depth, of that on the finest. */
static const double WORK_DECAY = 0.93;

/* A V-cycle does so only from the third level on, and where that is this many times smaller than
 * the one above, as it is in wide pores. */
enum { WELL_COARSENED = 3 };

static morph_error *prepare_cycle(morph_multigrid *multigrid, int fields) {
    const size_t real_size = (size_t)fields * (multigrid->wide ? sizeof(double) : sizeof(float));
    double visits = 1;
    morph_error *error = NULL;
    for (int depth = 0; depth < multigrid->levels && !error; depth++) {
        morph_level *level = &multigrid->level[depth];
        const double work =
            2 * visits * (double)level->layout.nodes / (double)multigrid->level[0].layout.nodes;
        const bool worth_it =
            multigrid->cycle == MORPH_W_CYCLE
                ? depth > 0
                : depth > 1 && WELL_COARSENED * level->layout.nodes < level[-1].layout.nodes;
        const bool twice = worth_it && level->linked && work <= pow(WORK_DECAY, depth);
        /* Below a level that is visited twice, enlargements must not pile up: past a factor of 2
         * the cycle would be indefinite. A second visit undoes those below it. */
        level->enlarged = level->linked && !multigrid->cautious &&
                          (twice || (multigrid->cycle == MORPH_V_CYCLE && visits == 1));
        visits *= level->visits = twice ? 2 : 1;
        if (depth > 0) {
            level->b = morph_pool_allocate(&level->pool, level->layout.length, real_size);
            level->x = morph_pool_allocate(&level->pool, level->layout.length, real_size);
        }
        if (!level->two_coloured)
            level->spare = morph_pool_allocate(
                &level->pool, fields > 1 ? level->layout.length : level->layout.kept, real_size);
        error = morph_pool_check(&level->pool);
    }
    return error;
}

morph_error *morph_multigrid_create(const morph_grid *grid, const morph_network *network,
                                    morph_multigrid **created) {
    morph_pool pool = {0};
    morph_multigrid *multigrid = *created = MORPH_NEW(&pool, morph_multigrid, 1);
    if (!multigrid)
        return morph_pool_check(&pool);
    *multigrid =
        (morph_multigrid){.levels = 1,
                          .cycle = network->cycle == MORPH_W_CYCLE ? MORPH_W_CYCLE : MORPH_V_CYCLE,
                          .wide = network->wide,
                          .cautious = network->cautious,
                          .bounded = network->bounded,
                          .pool = pool};
    morph_level *level = multigrid->level;
    morph_error *error = morph_level_build_finest(level, grid, network);
    /* Once all is in one block, each level merges at least the strongest link and most others, so
     * the limit is never near. Stopping there would only make the cycle weaker. */
    for (; !error && level->linked && multigrid->levels < MORPH_MAX_LEVELS; level++) {
        multigrid->levels++;
        error = morph_level_coarsen(level, level + 1);
        if (!error && level == multigrid->level && !network->bounded) {
            level->parent = morph_pool_resize(&level->pool, level->parent, level->layout.kept,
                                              sizeof *level->parent);
            error = morph_pool_check(&level->pool);
        }
    }
    if (!error && network->floating)
        error = morph_multigrid_pin(multigrid);
    if (!error)
        error = prepare_cycle(multigrid, network->cycle == MORPH_THREE_V_CYCLES ? 3 : 1);
    if (error) {
        morph_multigrid_free(multigrid);
        *created = NULL;
    }
    return error;
}

void morph_multigrid_free(morph_multigrid *multigrid) {
    if (!multigrid)
        return;
    for (morph_level *level = multigrid->level; level < multigrid->level + multigrid->levels;
         level++) {
        for (int chunk = 0; level->chunk_pools && chunk < level->layout.chunks; chunk++)
            morph_pool_release(&level->chunk_pools[chunk]);
        morph_pool_release(&level->pool);
    }
    morph_pool pool = multigrid->pool;
    morph_pool_release(&pool);
}

void morph_multigrid_cycle(morph_multigrid *multigrid, int variant, const void *b, void *x) {
    morph_precision_of(multigrid)->cycle(multigrid, variant, b, x);
}

void morph_multigrid_apply(morph_multigrid *multigrid, int variant, void *x, void *product) {
    morph_precision_of(multigrid)->apply(multigrid, variant, x, product);
}

/* A fit to rock, fibres, wood and noise. Short runs scatter the links and split the blocks. */
double morph_multigrid_memory(const morph_grid *grid, double varied, bool wide) {
    const double nodes = grid->layout.owned;
    const double repeating =
        13.5 + 29 * (1 - exp(-(double)grid->run_count / fmax(0.15 * nodes, 1)));
    return nodes * (repeating + varied * (21 + 0.27 * repeating) + 2 * wide);
}
