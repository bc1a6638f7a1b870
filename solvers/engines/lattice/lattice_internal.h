/* Populations on the voxels that take part, and their streaming in place.
 *
 * Every step is one operation: a node reads its incoming population i from slot i and overwrites it
 * with the outgoing population opposite to i. Only the slots' places alternate (the AA pattern of
 * Bailey et al. 2009). On even steps they are the node's own. On odd steps they are its
 * neighbours', found in a table that also holds the walls, mirrors and periodic faces. No two nodes
 * share a slot, so they may be visited in any order. */
#ifndef MORPH_LATTICE_LATTICE_INTERNAL_H
#define MORPH_LATTICE_LATTICE_INTERNAL_H

#include "libmorph/core/memory.h"
#include "solvers/engines/lattice/stencil_internal.h"

#include <stdbool.h>

/* Mirrors and walls lie half a voxel outside the box. */
typedef enum { LATTICE_PERIODIC, LATTICE_MIRROR, LATTICE_WALL } morph_lattice_side;

typedef struct {
    int64_t size[3];
    morph_lattice_side side[3];
    const uint8_t *voxels; /* nonzero where there is a node */
} morph_lattice_box;

enum {
    LATTICE_BLOCK = 8,    /* nodes that share a row of the table */
    LATTICE_PIECE = 1024, /* nodes that one thread visits in order */
    LATTICE_SHARE = 4096, /* the fewest nodes that are worth a thread */
    LATTICE_SPARE = 4096, /* entries past the end of the table, for prefetching */
};

/* An even (0) or odd (1) step of the whole blocks from node `first` up to `end`. */
typedef struct {
    uint32_t first, end;
    int parity;
} morph_lattice_task;

/* Nodes are numbered in the order of their voxels. The last block is filled up with nodes that are
 * walled in.
 *
 * A block's row of `links` holds its slots on odd steps, as [direction - 1][node]. In a regular
 * block each direction's slots follow one another, and the row holds only the first node's. */
typedef struct {
    const morph_stencil *stencil;
    morph_lattice_box box;
    int64_t nodes, blocks, pieces;
    int64_t stride; /* node n's own slot i is populations[i * stride + n] */
    int64_t steps;
    double *populations;
    uint32_t *links;
    uint32_t *row; /* where each block's links start, and where the last one's end */
    /* Two steps' work, in two rounds for each thread's share. Round r of share s starts at
     * first_task[2 s + r]. Every first round must be over before a second begins. */
    int shares;
    morph_lattice_task *tasks;
    int64_t *first_task;
    morph_pool pool;
} morph_lattice;

/* Fills a zeroed lattice, whose pool may already be in use. All populations start at 0. The box's
 * voxels must outlive the lattice. `bytes_per_node` is what the caller will add, for the check of
 * memory. Release the lattice also after a failure. */
MORPH_MUST_USE morph_error *morph_lattice_create(const morph_lattice_box *box,
                                                 const morph_stencil *stencil, int bytes_per_node,
                                                 morph_lattice *lattice);
void morph_lattice_release(morph_lattice *lattice);

/* The last part of morph_lattice_create(). */
MORPH_MUST_USE morph_error *morph_lattice_schedule(morph_lattice *lattice);

/* `f` holds the node's incoming populations. */
typedef void morph_lattice_visitor(void *context, int64_t node, double *f);

/* Shows every node to `visit`, and stores what it leaves in `f`. Pieces run in parallel, so sums
 * kept by piece are the same for any number of threads. */
void morph_lattice_visit(morph_lattice *lattice, morph_lattice_visitor *visit, void *context);

static inline bool block_is_regular(const morph_lattice *lattice, int64_t block) {
    return lattice->row[block + 1] - lattice->row[block] < (uint32_t)lattice->stencil->directions;
}

/* The index in `populations` of a node's slot on even (0) or odd (1) steps. */
static inline int64_t slot_of(const morph_lattice *lattice, int64_t node, int i, int parity) {
    if (parity == 0 || i == 0)
        return i * lattice->stride + node;
    const int64_t block = node / LATTICE_BLOCK, lane = node % LATTICE_BLOCK;
    const uint32_t *links = lattice->links + lattice->row[block];
    return block_is_regular(lattice, block) ? links[i - 1] + lane
                                            : links[(i - 1) * LATTICE_BLOCK + lane];
}

#endif
