/* The jumps of one batch. The including file defines REAL as the type of the potential, TINY as its
 * least normal number, and NAMED() to tell the versions apart. */

/* Those nodes of a batch, with the conductance and the fall of the potential through each face,
 * outwards. A wall has no fall. */
typedef struct {
    int count, index[MORPH_BATCH], place[MORPH_BATCH];
    REAL fall[MORPH_FACES][MORPH_BATCH];
    float link[MORPH_FACES][MORPH_BATCH], own[MORPH_BATCH];
} NAMED(near_nodes);

MORPH_INLINE void NAMED(gather_falls)(const REAL *potential, const morph_batch *batch,
                                      NAMED(near_nodes) *restrict near) {
    for (int n = 0, count = near->count; n < count; n++) {
        const int i = near->index[n], node = batch->first + i;
#pragma GCC unroll 6
        for (int face = 0; face < MORPH_FACES; face++) {
            const int32_t other = batch->neighbour[face][i], wall = other >> 31,
                          seen = (other & ~wall) | (node & wall);
            near->fall[face][n] = potential[node] - potential[seen];
        }
    }
}

MORPH_INLINE void NAMED(gather_links)(const morph_conductor *c, const morph_batch *batch,
                                      NAMED(near_nodes) *restrict near) {
    const bool walls = c->options->solve.walls.field && !c->uniform;
    for (int n = 0; n < near->count; n++)
        near->own[n] =
            c->uniform ? 1 : morph_conductor_to_face(c, batch->first + near->index[n]) / 2;
    for (int face = 0; face < MORPH_FACES; face++) {
        float all[MORPH_BATCH], *link = near->link[face];
        if (walls)
            morph_conductor_links(c, batch, face, all);
        for (int n = 0, count = near->count; n < count; n++) {
            const int i = near->index[n];
            link[n] = c->uniform ? 1
                      : walls    ? all[i]
                                 : c->conductance[c->phase[batch->first + i]]
                                              [c->phase[batch->neighbour[face][i]]];
        }
    }
}

/* Beyond the ends of the axis lies a fixed value or the next period. */
MORPH_INLINE void NAMED(close_ends)(const morph_conductor *c, const morph_batch *batch,
                                    NAMED(near_nodes) * near) {
    const int32_t *at = batch->at[c->axis], last = morph_grid_extent(&c->grid, c->axis) - 1;
    if (!morph_batch_touches(batch, c->axis, 0) && !morph_batch_touches(batch, c->axis, last))
        return;
    for (int n = 0; n < near->count; n++) {
        const int i = near->index[n];
        for (int side = 0; (at[i] == 0 || at[i] == last) && side < 2; side++) {
            const int face = 2 * c->axis + side;
            if (at[i] != side * last)
                continue;
            if (!c->periodic) {
                near->link[face][n] = morph_conductor_to_face(c, batch->first + i);
                near->fall[face][n] =
                    (REAL)(morph_conductor_potential(c, batch->first + i) - !side);
            } else if (batch->neighbour[face][i] != MORPH_NO_NODE) {
                near->fall[face][n] += 2 * side - 1;
            }
        }
    }
}

MORPH_INLINE void NAMED(add_terms)(const NAMED(near_nodes) * near, double *sums) {
    REAL jumps[MORPH_BATCH], sliver = 0, turn = 0, curved = 0, neck = 0, patch = 0, all = 0,
                             scatter = 0;
#pragma omp simd reduction(+ : sliver, turn, curved, neck, patch, all, scatter)
    for (int n = 0; n < near->count; n++) {
        const int place = near->place[n], term = place & MORPH_PLACE_BITS;
        REAL jump = 0, rim = 0, heat = 0; /* twice the node's dissipation */
#pragma GCC unroll 3
        for (int face = 0; face < MORPH_FACES; face += 2) {
            const REAL back = near->link[face][n] * near->fall[face][n],
                       forth = near->link[face + 1][n] * near->fall[face + 1][n],
                       square = (back + forth) * (back + forth);
            jump += square;
            rim += square * ((place & -MORPH_RIM_UNIT) == (face / 2 + 1) * MORPH_RIM_UNIT);
            heat += back * near->fall[face][n] + forth * near->fall[face + 1][n];
        }
        const REAL resistivity = 1 / near->own[n],
                   at_curve = heat * (place & MORPH_CURVED) / (2 * MORPH_CURVED);
        jumps[n] = jump *= resistivity;
        sliver += rim * resistivity;
        turn += jump * (jump / (heat + TINY)) *
                ((term == MORPH_TERM_STEP) | (term == MORPH_TERM_CRACK));
        curved += at_curve;
        neck += at_curve * (place & MORPH_NECK) / MORPH_NECK;
        patch += at_curve * at_curve;
        all += heat / 2;
        scatter += jump * jump;
    }
    for (int term = 0; term < MORPH_PLACES; term++) {
        REAL sum = 0;
#pragma omp simd reduction(+ : sum)
        for (int n = 0; n < near->count; n++)
            sum += (near->place[n] & MORPH_PLACE_BITS) == term ? jumps[n] : 0;
        sums[term] += sum;
    }
    sums[MORPH_TERM_SLIVER] += sliver;
    sums[MORPH_TERM_TURN] += turn;
    sums[MORPH_TERM_CURVED] += curved;
    sums[MORPH_TERM_NECK] += neck;
    sums[MORPH_TERM_PATCH] += patch;
    sums[MORPH_TERM_PLANE] += all - curved;
    sums[MORPH_TERM_SCATTER] += scatter;
}

MORPH_VECTORIZED static void NAMED(add_batch)(const morph_conductor *c, const morph_batch *batch,
                                              double *sums) {
    const uint8_t *place = c->place + batch->first;
    NAMED(near_nodes) near;
    int count = 0;
    for (int i = 0, all = batch->count; i < all; i++) {
        near.index[count] = i;
        near.place[count] = place[i];
        count += place[i] != MORPH_PLACES;
    }
    near.count = count;
    NAMED(gather_falls)(c->potential, batch, &near);
    NAMED(gather_links)(c, batch, &near);
    NAMED(close_ends)(c, batch, &near);
    NAMED(add_terms)(&near, sums);
}

#undef REAL
#undef TINY
#undef NAMED
