/* The lattice's links, packed for eight consecutive nodes at a time.
 *
 * The far ends of one link of a group nearly always lie within two windows of eight consecutive
 * nodes, from which a shuffle picks them. The few that do not, and the links that a mirror turns,
 * count as closed here and are listed apart. */
#ifndef MORPH_FLOW_LINKS_PRIVATE_H
#define MORPH_FLOW_LINKS_PRIVATE_H

#include "solvers/flow/box_private.h"

enum { MORPH_LINKS_A_SET = MORPH_FACES, MORPH_LINK_SETS = MORPH_LINKS / MORPH_LINKS_A_SET };

/* A lane has five bits for each link: the far end's place in the two windows, and whether the link
 * is open. The first set's top bit marks the lanes that are nodes, not dummies. */
enum { MORPH_LINK_BITS = 5, MORPH_LINK_OPEN = 16 };

typedef struct {
    uint32_t lane[MORPH_LANES];
    int32_t window[MORPH_LINKS_A_SET];
    uint16_t to_second[MORPH_LINKS_A_SET]; /* from the start of the first window */
} morph_link_set;

typedef struct {
    int32_t node, end;
    int8_t link;
    int8_t mirror; /* the axis along which the far end is mirrored, or -1 */
} morph_stray_link;

typedef struct {
    morph_stray_link *link;
    int32_t count, room;
    morph_pool pool;
} morph_stray_links;

typedef struct {
    morph_link_set
        *set[MORPH_LINK_SETS]; /* of each group; the first has the links along the axes */
    morph_stray_links *strays; /* of each chunk */
    int chunks;
    morph_pool pool;
} morph_links;

/* On a `flat` grid the links that move along y are left closed. */
morph_error *morph_links_create(const morph_grid *grid, const morph_edge edge[3], bool flat,
                                morph_links *links);
void morph_links_release(morph_links *links);

static inline double morph_links_memory(const morph_grid *grid) {
    return (double)grid->layout.owned * (MORPH_LINK_SETS * sizeof(morph_link_set) + 8) /
           MORPH_LANES;
}

#endif
