/* Gathering a small level onto every member of a team, which then solves it alone. */
#include "solvers/engines/multigrid/level_private.h"

#include <string.h>

/* Where a plane's links start among those that its owner packed. */
typedef struct {
    int64_t words[MORPH_COLOURS], first_weight;
} plane_offsets;

morph_error *morph_level_spread(morph_level *level) {
    const morph_layout own = level->layout;
    const int32_t size[3] = {own.size[0], own.size[1], own.all_planes};
    morph_bytes counts;
    morph_error *error = morph_team_gather(
        own.team, (morph_bytes){own.plane, own.size[2] * (int64_t)sizeof *own.plane}, &counts,
        &level->pool);
    if (!error)
        error = morph_layout_start(&level->layout, size, own.periodic, NULL, &level->pool);
    if (!error) {
        memcpy(level->layout.plane, counts.data, (size_t)counts.bytes);
        error = morph_layout_finish(&level->layout, &level->pool);
    }
    level->first_own_plane = own.first_plane;
    const morph_range planes = {own.first_plane, own.first_plane + own.size[2]};
    for (int colour = 0; !error && colour < MORPH_COLOURS; colour++) {
        const morph_range span = morph_layout_span(&level->layout, planes, colour);
        int32_t nodes = span.to - span.from;
        error =
            morph_team_gather(own.team, (morph_bytes){&nodes, sizeof nodes}, &counts, &level->pool);
        level->contributed[colour] = counts.data;
    }
    return error;
}

static void join_colour(const morph_level *level, const morph_team *team, int colour, void *vector,
                        size_t size) {
    int64_t bytes[team->size];
    for (int rank = 0; rank < team->size; rank++)
        bytes[rank] = level->contributed[colour][rank] * (int64_t)size;
    char *start = vector;
    team->gather(team->context,
                 start + (size_t)level->layout.plane[level->first_own_plane][colour].from * size,
                 start + (size_t)level->layout.plane[0][colour].from * size, bytes);
}

void morph_level_join(const morph_level *level, const morph_team *team, void *vector, size_t size) {
    for (int colour = 0; colour < MORPH_COLOURS; colour++)
        join_colour(level, team, colour, vector, size);
}

morph_error *morph_level_share(morph_level *level, const morph_team *team, morph_packer *packer,
                               int32_t own_planes) {
    plane_offsets *own = MORPH_NEW(&packer->pool, plane_offsets, own_planes);
    if (!own)
        return morph_pool_check(&packer->pool);
    int64_t total;
    const int64_t first_word = morph_team_offset(team, packer->word_count, &total);
    const int64_t first_weight = morph_team_offset(team, packer->weight_count, &total);
    for (int32_t z = 0; z < own_planes; z++) {
        const int64_t *start = packer->plane_start[level->first_own_plane + z];
        own[z] = (plane_offsets){{first_word + start[0], first_word + start[1]}, first_weight};
    }
    const morph_bytes parts[3] = {
        {own, own_planes * (int64_t)sizeof *own},
        {packer->words, packer->word_count * (int64_t)sizeof *packer->words},
        {packer->weights, packer->weight_count * (int64_t)sizeof *packer->weights}};
    morph_bytes all[3];
    for (int i = 0; i < 3; i++) {
        morph_error *error = morph_team_gather(team, parts[i], &all[i], &level->pool);
        if (error)
            return error;
    }
    const plane_offsets *offsets = all[0].data;
    const uint32_t *words = all[1].data;
    const morph_weights *weights = all[2].data;
    for (int32_t z = 0; z < level->layout.size[2]; z++)
        level->links[z] =
            (morph_plane_links){{words + offsets[z].words[0], words + offsets[z].words[1]},
                                weights + offsets[z].first_weight};
    join_colour(level, team, MORPH_KEPT, level->degree, sizeof *level->degree);
    morph_level_join(level, team, level->cell, sizeof *level->cell);
    packer->linked = morph_team_count(team, packer->linked) > 0;
    packer->kept_pairs = morph_team_count(team, packer->kept_pairs) > 0;
    return NULL;
}
