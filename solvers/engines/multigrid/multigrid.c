/* The hierarchy of levels. */
#include "solvers/engines/multigrid/level_private.h"

#include <math.h>

/* A W-cycle visits a level twice for each visit to the one above, unless the work there would then
 * pass this share, to the power of its depth, of that on the finest. */
static const double WORK_DECAY = 0.93;

/* A short one does so only where the level is this many times smaller than the one above, as it is
 * in wide pores; and a V-cycle only there from the third level on. */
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
                : depth > (multigrid->cycle == MORPH_V_CYCLE) &&
                      WELL_COARSENED * level->layout.nodes < level[-1].layout.nodes;
        const bool twice = worth_it && level->linked && work <= pow(WORK_DECAY, depth);
        /* Below a level that is visited twice, enlargements must not pile up: past a factor of 2
         * the cycle would be indefinite. A second visit undoes those below it. */
        level->enlarged =
            level->linked && !multigrid->cautious &&
            (twice || level->factor[0] || (multigrid->cycle != MORPH_W_CYCLE && visits == 1));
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

static void forget_cells(morph_level *level) {
    morph_pool_free(&level->pool, level->cell);
    level->cell = NULL;
}

static morph_error *start(const morph_network *network, morph_multigrid **created) {
    morph_pool pool = {0};
    *created = MORPH_NEW(&pool, morph_multigrid, 1);
    if (*created)
        **created = (morph_multigrid){.levels = 1,
                                      .cycle = network->cycle,
                                      .wide = network->wide,
                                      .cautious = network->cautious,
                                      .bounded = network->bounded,
                                      .pool = pool};
    return morph_pool_check(&pool);
}

/* Smoothing alone will do where no node's links are more than this many times its shunt. */
static const float FIRM = 8;

static bool is_held(const morph_level *level) {
    int64_t loose = 0;
    for (int32_t z = 0; z < level->layout.size[2] && !loose; z++)
        for (int colour = 0; colour < MORPH_COLOURS; colour++) {
            const morph_range nodes = level->layout.plane[z][colour];
            const uint32_t *group = level->links[z].words[colour];
            for (int32_t node = nodes.from; node < nodes.to; node += MORPH_LANES, group += *group) {
                float degree[MORPH_LANES];
                morph_group_degrees(level, z, group, degree);
                for (int variant = 0; variant < level->variants; variant++)
                    for (int lane = 0; lane < MORPH_LANES; lane++)
                        loose += degree[lane] >
                                 FIRM * level->links[z].weights[group[1 + variant]].lane[lane];
            }
        }
    return morph_team_count(level->layout.team, loose) == 0;
}

static bool needs_coarser(const morph_multigrid *multigrid, const morph_network *network) {
    const morph_level *level = &multigrid->level[multigrid->levels - 1];
    if (network->lending && multigrid->levels == 1)
        return true;
    return level->linked && !(network->cycle == MORPH_SHORT_W_CYCLE && is_held(level));
}

/* A level of up to so many cells is solved outright, unless factoring it takes more than so many
 * operations for each node of the finest. */
enum { FEW_CELLS = 512, FACTORING_WORK = 4 };

static void factor_a_level(morph_multigrid *multigrid) {
    const double work = FACTORING_WORK * (double)multigrid->level->layout.nodes;
    for (morph_level *level = multigrid->level + 1; level < multigrid->level + multigrid->levels;
         level++) {
        const int32_t *size = level->layout.size;
        if (!level->linked || level->layout.team ||
            (int64_t)size[0] * size[1] * size[2] > FEW_CELLS)
            continue;
        int done = 0;
        while (done < level->variants &&
               (level->factor[done] = morph_level_factor(level, done, work, &level->factors)))
            done++;
        if (done == level->variants)
            return;
        level->factor[0] = NULL;
        morph_pool_release(&level->factors);
    }
}

/* Adds the coarser levels, or frees all if there is an error. */
static morph_error *finish(const morph_network *network, morph_error *error,
                           morph_multigrid **created) {
    morph_multigrid *multigrid = *created;
    morph_level *level = &multigrid->level[multigrid->levels - 1];
    /* Once all is in one block, each level merges at least the strongest link and most others, so
     * the limit is never near. Stopping there would only make the cycle weaker. */
    for (; !error && needs_coarser(multigrid, network) && multigrid->levels < MORPH_MAX_LEVELS;
         level++) {
        multigrid->levels++;
        error = morph_level_coarsen(level, level + 1);
        if (!network->lending || level != multigrid->level + 1)
            forget_cells(level);
        if (!error && level == multigrid->level && !network->bounded && !network->lending) {
            level->parent = morph_pool_resize(&level->pool, level->parent, level->layout.kept,
                                              sizeof *level->parent);
            error = morph_pool_check(&level->pool);
        }
    }
    if (!error && network->cycle == MORPH_W_CYCLE && !network->three)
        factor_a_level(multigrid);
    if (!error && network->floating)
        error = morph_multigrid_pin(multigrid);
    if (!error)
        error = prepare_cycle(multigrid, network->three ? 3 : 1);
    if (error) {
        morph_multigrid_free(multigrid);
        *created = NULL;
    }
    return error;
}

morph_error *morph_multigrid_create(const morph_grid *grid, const morph_network *network,
                                    morph_multigrid **created) {
    morph_error *error = start(network, created);
    if (!*created)
        return error;
    return finish(network, morph_level_build_finest((*created)->level, grid, network), created);
}

morph_error *morph_multigrid_derive(morph_multigrid *lender, const float *mobility,
                                    morph_multigrid **derived) {
    const morph_network network = {.cycle = MORPH_W_CYCLE,
                                   .wide = lender->wide,
                                   .floating = true,
                                   .cautious = lender->cautious};
    morph_error *error = start(&network, derived);
    if (!*derived)
        return error;
    morph_level *fine = lender->level, *level = (*derived)->level;
    *level = (morph_level){fine->layout, .two_coloured = true, .parent = fine->parent};
    (*derived)->levels++;
    error = morph_level_reweigh(fine, fine + 1, mobility, level + 1);
    forget_cells(fine + 1);
    return finish(&network, error, derived);
}

void morph_multigrid_free(morph_multigrid *multigrid) {
    if (!multigrid)
        return;
    for (morph_level *level = multigrid->level; level < multigrid->level + multigrid->levels;
         level++) {
        for (int chunk = 0; level->chunk_pools && chunk < level->layout.chunks; chunk++)
            morph_pool_release(&level->chunk_pools[chunk]);
        morph_pool_release(&level->factors);
        morph_pool_release(&level->pool);
    }
    morph_pool pool = multigrid->pool;
    morph_pool_release(&pool);
}

void morph_multigrid_cycle(morph_multigrid *multigrid, int variant, const void *b, void *x) {
    morph_precision_of(multigrid)->cycle(multigrid, variant, b, x);
}

void morph_multigrid_cycle_coarse(morph_multigrid *derived, const void *b, void *x) {
    morph_precision_of(derived)->cycle_coarse(derived, b, x);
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
