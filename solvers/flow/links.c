#include "solvers/flow/links_private.h"

#include "libmorph/core/simd.h"

typedef uint32_t words __attribute__((vector_size(MORPH_LANES * sizeof(uint32_t)), aligned(4)));
typedef int32_t integers __attribute__((vector_size(MORPH_LANES * sizeof(int32_t)), aligned(4)));

typedef struct {
    const morph_grid *grid;
    const morph_edge *edge;
    bool flat;
    morph_links *links;
} packing;

static void add_stray(morph_stray_links *strays, morph_stray_link link) {
    if (strays->count == strays->room) {
        const int32_t room = 2 * strays->room + 256;
        morph_stray_link *larger =
            morph_pool_resize(&strays->pool, strays->link, room, sizeof link);
        if (!larger)
            return;
        strays->link = larger;
        strays->room = room;
    }
    strays->link[strays->count++] = link;
}

/* The two faces beside a diagonal link. */
static void faces_beside(int link, int faces[2]) {
    for (int axis = 0, found = 0; axis < 3; axis++)
        if (morph_lattice_links[link][axis] != 0)
            faces[found++] = 2 * axis + (morph_lattice_links[link][axis] > 0);
}

/* A link through one mirror ends at the neighbour along the mirror. One that only meets mirrors
 * comes back to its node, and is as good as closed. */
static void add_mirrored(const packing *p, const morph_batch *batch, int mirror) {
    const int32_t layer = mirror % 2 ? morph_grid_extent(p->grid, mirror / 2) - 1 : 0;
    int32_t found[MORPH_BATCH] = {0}, count = 0;
    for (int i = 0; i < batch->count; i++) {
        found[count] = i;
        count += batch->at[mirror / 2][i] == layer;
    }
    for (int link = MORPH_FACES; count > 0 && link < MORPH_LINKS; link++) {
        int faces[2] = {0};
        faces_beside(link, faces);
        if ((faces[0] != mirror && faces[1] != mirror) || (p->flat && morph_lattice_links[link][1]))
            continue;
        const int32_t *end = batch->neighbour[faces[0] + faces[1] - mirror];
        for (const int32_t *i = found; i < found + count; i++)
            if (end[*i] != MORPH_NO_NODE)
                add_stray(&p->links->strays[batch->share.chunk],
                          (morph_stray_link){batch->first + *i, end[*i], (int8_t)link,
                                             (int8_t)(mirror / 2)});
    }
}

/* A diagonal link is closed if it passes between two solid voxels. */
MORPH_INLINE void find_diagonal_ends(const morph_batch *batch, const int32_t *restrict cell,
                                     int link, int32_t *restrict end) {
    const int8_t *c = morph_lattice_links[link];
    const int32_t *numbers = batch->numbers[1 + c[2]] + c[1] * batch->pitch + c[0];
    const int padded = morph_padded(batch->count);
    int faces[2] = {0};
    faces_beside(link, faces);
    const int32_t *one = batch->neighbour[faces[0]], *other = batch->neighbour[faces[1]];
    for (int i = 0; i < padded; i++)
        end[i] = numbers[cell[i]] | (one[i] & other[i]) >> 31;
}

/* MORPH_NO_NODE is the largest of all. */
MORPH_INLINE uint32_t least(words values) {
    uint32_t found = UINT32_MAX;
#pragma omp simd reduction(min : found)
    for (int lane = 0; lane < MORPH_LANES; lane++)
        found = values[lane] < found ? values[lane] : found;
    return found;
}

/* All ones for the open links whose end lies in the window. */
MORPH_INLINE words within(words end, uint32_t window) {
    return (words)(((integers)(end - window) - MORPH_LANES) >> 31 & ~((integers)end >> 31));
}

MORPH_INLINE void pack_link(const packing *p, const morph_batch *batch, int link,
                            const int32_t *ends) {
    const int slot = link % MORPH_LINKS_A_SET;
    morph_link_set *set = p->links->set[link / MORPH_LINKS_A_SET] + batch->first / MORPH_LANES;
    for (int i = 0; i < batch->count; i += MORPH_LANES, set++) {
        const words end = *(const words *)(ends + i);
        const uint32_t lowest = least(end), first = lowest == UINT32_MAX ? 0 : lowest;
        const words near = within(end, first);
        const uint32_t next = least(end | near),
                       second = next - first > UINT16_MAX || next == UINT32_MAX ? first : next;
        const words far = within(end, second) & ~near;
        set->window[slot] = (int32_t)first;
        set->to_second[slot] = (uint16_t)(second - first);
        *(words *)set->lane |= (((end - first + MORPH_LINK_OPEN) & near) |
                                ((end - second + MORPH_LINK_OPEN + MORPH_LANES) & far))
                               << MORPH_LINK_BITS * slot;
        const words left = ~(end | near | far);
        for (int lane = 0; morph_any_lane((morph_lanes)left) && lane < MORPH_LANES; lane++)
            if (left[lane])
                add_stray(
                    &p->links->strays[batch->share.chunk],
                    (morph_stray_link){batch->first + i + lane, ends[i + lane], (int8_t)link, -1});
    }
}

MORPH_VECTORIZED static void pack_batch(void *context, const morph_batch *batch) {
    const packing *p = context;
    morph_link_set *first_set = p->links->set[0] + batch->first / MORPH_LANES;
    int32_t cell[MORPH_BATCH], ends[MORPH_BATCH];
    for (int i = 0; i < batch->count; i++)
        cell[i] = batch->at[0][i] + batch->at[1][i] * batch->pitch;
    for (int i = batch->count; i < morph_padded(batch->count); i++)
        cell[i] = 0;
    for (int i = 0; i < batch->count; i += MORPH_LANES)
        *(words *)first_set[i / MORPH_LANES].lane =
            (words)((integers){0, 1, 2, 3, 4, 5, 6, 7} + (i - batch->count)) & 1u << 31;
    for (int link = 0; link < MORPH_LINKS; link++) {
        if (p->flat && morph_lattice_links[link][1])
            continue;
        if (link >= MORPH_FACES)
            find_diagonal_ends(batch, cell, link, ends);
        pack_link(p, batch, link, link < MORPH_FACES ? batch->neighbour[link] : ends);
    }
    for (int face = 0; face < MORPH_FACES; face++)
        if (p->edge[face / 2] == MORPH_EDGE_MIRROR)
            add_mirrored(p, batch, face);
}

morph_error *morph_links_create(const morph_grid *grid, const morph_edge edge[3], bool flat,
                                morph_links *links) {
    *links = (morph_links){0};
    for (int set = 0; set < MORPH_LINK_SETS; set++)
        links->set[set] = MORPH_NEW(&links->pool, morph_link_set, grid->layout.owned / MORPH_LANES);
    links->strays = MORPH_NEW(&links->pool, morph_stray_links, grid->layout.chunks);
    if (!links->strays)
        return morph_pool_check(&links->pool);
    links->chunks = grid->layout.chunks;
    morph_error *error =
        morph_grid_walk(grid, &(morph_walk){.visit = pack_batch,
                                            .context = &(packing){grid, edge, flat, links},
                                            .neighbours = true});
    for (int chunk = 0; chunk < links->chunks && !error; chunk++)
        error = morph_pool_check(&links->strays[chunk].pool);
    return error;
}

void morph_links_release(morph_links *links) {
    for (int chunk = 0; chunk < links->chunks; chunk++)
        morph_pool_release(&links->strays[chunk].pool);
    morph_pool_release(&links->pool);
    *links = (morph_links){0};
}
