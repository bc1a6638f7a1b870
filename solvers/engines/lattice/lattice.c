/* Builds a lattice's table of links from its box, and walks it node by node. */
#include "solvers/engines/lattice/lattice_internal.h"

#include <string.h>

enum { BOUNCED = -1 };

typedef struct {
    morph_lattice *lattice;
    uint32_t *number; /* of each voxel's node, from 1; 0 where there is none */
    uint32_t block[MAX_DIRECTIONS][LATTICE_BLOCK];
} builder;

static int direction_of(const morph_stencil *stencil, const int c[3]) {
    int i = 0;
    while (memcmp(stencil->velocity[i], c, sizeof stencil->velocity[i]) != 0)
        i++;
    return i;
}

/* The slot that the upstream node leaves population i in. If the link ends in solid, or passes
 * between two solid voxels, the population is the node's own, bounced back. */
static int64_t find_link(const builder *build, const int64_t at[3], int64_t voxel, int i) {
    const morph_lattice *lattice = build->lattice;
    const morph_lattice_box *box = &lattice->box;
    int64_t upstream = voxel, pitch = 1;
    int departure[3];
    bool mirrored = false, passable = false;
    for (int axis = 0; axis < 3; pitch *= box->size[axis++]) {
        const int c = departure[axis] = lattice->stencil->velocity[i][axis];
        if (c == 0)
            continue;
        int64_t move = -c;
        if (at[axis] + move < 0 || at[axis] + move >= box->size[axis]) {
            if (box->side[axis] == LATTICE_WALL)
                return BOUNCED;
            if (box->side[axis] == LATTICE_MIRROR) {
                departure[axis] = -c;
                mirrored = passable = true;
                continue;
            }
            move += c * box->size[axis];
        }
        passable |= build->number[voxel + move * pitch] != 0;
        upstream += move * pitch;
    }
    if (!passable || !build->number[upstream])
        return BOUNCED;
    const int left_as = mirrored ? direction_of(lattice->stencil, departure) : i;
    return opposite(left_as) * lattice->stride + build->number[upstream] - 1;
}

/* Appends the finished block's row to the table. */
static void add_row(const builder *build, int64_t block) {
    const morph_lattice *lattice = build->lattice;
    const int directions = lattice->stencil->directions;
    bool regular = true;
    for (int i = 1; i < directions; i++)
        for (int lane = 1; lane < LATTICE_BLOCK; lane++)
            regular &= build->block[i][lane] == build->block[i][0] + lane;
    uint32_t end = lattice->row[block];
    for (int i = 1; i < directions; i++)
        for (int lane = 0; lane < (regular ? 1 : LATTICE_BLOCK); lane++)
            lattice->links[end++] = build->block[i][lane];
    lattice->row[block + 1] = end;
}

/* Links the node at `voxel`; a negative `voxel` stands for a node that only fills a block. */
static void link_node(builder *build, int64_t node, const int64_t at[3], int64_t voxel) {
    const morph_lattice *lattice = build->lattice;
    const int lane = node % LATTICE_BLOCK;
    for (int i = 1; i < lattice->stencil->directions; i++) {
        const int64_t link = voxel < 0 ? BOUNCED : find_link(build, at, voxel, i);
        build->block[i][lane] = link == BOUNCED ? i * lattice->stride + node : link;
    }
    if (lane == LATTICE_BLOCK - 1)
        add_row(build, node / LATTICE_BLOCK);
}

static void link_nodes(builder *build) {
    const morph_lattice *lattice = build->lattice;
    const int64_t *size = lattice->box.size;
    int64_t at[3] = {0}, voxel = 0, node = 0;
    for (at[2] = 0; at[2] < size[2]; at[2]++)
        for (at[1] = 0; at[1] < size[1]; at[1]++)
            for (at[0] = 0; at[0] < size[0]; at[0]++, voxel++)
                if (build->number[voxel])
                    link_node(build, node++, at, voxel);
    while (node % LATTICE_BLOCK)
        link_node(build, node++, at, -1);
}

/* Directions start an odd number of cache lines apart, so that they fall in different cache sets.
 * Small lattices aside, that number also spreads them evenly over a page. */
static int64_t choose_stride(int64_t nodes) {
    enum { LINE = 8, PAGE = 512 };
    if (nodes < 8 * PAGE)
        return ((nodes / LINE + 1) | 1) * LINE;
    return (nodes / PAGE + 1) * PAGE + 27 * LINE;
}

morph_error *morph_lattice_create(const morph_lattice_box *box, const morph_stencil *stencil,
                                  int bytes_per_node, morph_lattice *lattice) {
    const int64_t voxels = box->size[0] * box->size[1] * box->size[2];
    int64_t nodes = 0;
    for (int64_t voxel = 0; voxel < voxels; voxel++)
        nodes += box->voxels[voxel] != 0;
    *lattice = (morph_lattice){.stencil = stencil,
                               .box = *box,
                               .nodes = nodes,
                               .blocks = (nodes + LATTICE_BLOCK - 1) / LATTICE_BLOCK,
                               .pieces = (nodes + LATTICE_PIECE - 1) / LATTICE_PIECE,
                               .stride = choose_stride(nodes),
                               .pool = lattice->pool};
    const int64_t slots = stencil->directions * lattice->stride;
    if (slots > UINT32_MAX)
        return morph_fail(MORPH_BAD_DATA,
                          "a %s march holds at most %.0f million voxels, not %.0f million; use "
                          "--method steady, or a smaller volume",
                          stencil->name, UINT32_MAX / 1e6 / stencil->directions, nodes / 1e6);
    morph_error *error = morph_memory_require(
        12.0 * slots + 4.0 * voxels + 1.0 * bytes_per_node * nodes, "the march");
    if (error)
        return error;

    morph_pool *pool = &lattice->pool;
    builder build = {.lattice = lattice, .number = MORPH_NEW(pool, uint32_t, voxels)};
    lattice->populations = MORPH_NEW(pool, double, slots);
    lattice->links = MORPH_NEW(pool, uint32_t, slots + LATTICE_SPARE);
    lattice->row = MORPH_NEW(pool, uint32_t, lattice->blocks + 1);
    if ((error = morph_pool_check(pool)))
        return error;
    for (int64_t voxel = 0, node = 0; voxel < voxels; voxel++)
        if (box->voxels[voxel])
            build.number[voxel] = ++node;
    link_nodes(&build);
    morph_pool_free(pool, build.number);
    return morph_lattice_schedule(lattice);
}

void morph_lattice_release(morph_lattice *lattice) {
    morph_pool_release(&lattice->pool);
}

void morph_lattice_visit(morph_lattice *lattice, morph_lattice_visitor *visit, void *context) {
    const int directions = lattice->stencil->directions, parity = lattice->steps % 2;
#pragma omp parallel for schedule(static) num_threads(lattice->shares)
    for (int64_t piece = 0; piece < lattice->pieces; piece++)
        for (int64_t node = piece * LATTICE_PIECE;
             node < (piece + 1) * LATTICE_PIECE && node < lattice->nodes; node++) {
            double f[MAX_DIRECTIONS], *slot[MAX_DIRECTIONS];
            for (int i = 0; i < directions; i++) {
                slot[i] = lattice->populations + slot_of(lattice, node, i, parity);
                f[i] = *slot[i];
            }
            visit(context, node, f);
            for (int i = 0; i < directions; i++)
                *slot[i] = f[i];
        }
}
