/* Throats that the voxels closed. A passage thinner than a voxel leaves narrow voxels that meet
 * only at an edge or a corner. Those on the two sides of a thin, oblique wall meet so too, but each
 * of them is open on three faces or more. */
#include "solvers/engines/voxel/resolved_internal.h"

#include "libmorph/morphology/clusters.h"

#include <stdlib.h>
#include <string.h>

enum { MEMBER = 1, NARROW = 2, FILLED = 4 };
enum { MOST_OPEN_FACES = 2 };

typedef struct {
    const int64_t *size; /* of the slab */
    bool periodic;
    const morph_team *team;
    uint8_t *marks; /* with a page before and after */
} slab;

/* Beyond a face that does not repeat lies the voxel itself. */
static void renew_outer_pages(const slab *s) {
    const int64_t page = s->size[0] * s->size[1];
    uint8_t *first = s->marks, *last = first + (s->size[2] - 1) * page;
    memcpy(first - page, s->periodic ? last : first, (size_t)page);
    memcpy(last + page, s->periodic ? first : last, (size_t)page);
    morph_team_exchange(s->team, s->periodic, (morph_bytes[]){{first, page}, {last, page}},
                        (morph_bytes[]){{first - page, page}, {last + page, page}});
}

static int64_t step(const slab *s, int axis, int64_t at, int sign) {
    const int64_t to = at + sign, side = s->size[axis];
    return to >= 0 && to < side ? to : s->periodic ? (to + side) % side : at;
}

static uint8_t *row_at(const slab *s, int64_t y, int64_t z) {
    return s->marks + s->size[0] * (y + s->size[1] * z);
}

/* In 2D a page is its own neighbour, and a wall leaves two faces of the other four open. */
static void mark_narrow(const slab *s, int64_t y, int64_t z, bool flat) {
    uint8_t *row = row_at(s, y, z);
    const uint8_t *beside[4] = {row_at(s, step(s, 1, y, -1), z), row_at(s, step(s, 1, y, 1), z),
                                row_at(s, y, z - 1), row_at(s, y, z + 1)};
    for (int64_t x = 0; x < s->size[0]; x++) {
        if (!row[x])
            continue;
        int open = (row[step(s, 0, x, -1)] & MEMBER) + (row[step(s, 0, x, 1)] & MEMBER);
        for (int k = 0; k < 4; k++)
            open += beside[k][x] & MEMBER;
        row[x] |= open <= MOST_OPEN_FACES + flat ? NARROW : 0;
    }
}

/* Fills the box between a narrow voxel and each narrow one that it meets at an edge or a corner.
 * What falls in an outer page is lost, and is filled again from the other end. */
static int fill_pinches(const slab *s, int64_t x, int64_t y, int64_t z) {
    int pinches = 0;
    for (int k = 0; k < 27; k++) {
        const int way[3] = {k % 3 - 1, k / 3 % 3 - 1, k / 9 - 1};
        const int64_t xs[2] = {x, step(s, 0, x, way[0])}, ys[2] = {y, step(s, 1, y, way[1])};
        if (abs(way[0]) + abs(way[1]) + abs(way[2]) < 2 ||
            !(row_at(s, ys[1], z + way[2])[xs[1]] & NARROW))
            continue;
        pinches++;
        for (int corner = 0; corner < 8; corner++)
            row_at(s, ys[corner / 2 % 2], z + corner / 4 * way[2])[xs[corner % 2]] |= FILLED;
    }
    return pinches;
}

static int64_t open_pinches(const slab *s, bool flat) {
    const int64_t *size = s->size;
    int64_t pinches = 0;
    renew_outer_pages(s);
    for (int64_t row = 0; row < size[1] * size[2]; row++)
        mark_narrow(s, row % size[1], row / size[1], flat);
    renew_outer_pages(s);
    for (int64_t i = 0; i < size[0] * size[1] * size[2]; i++)
        if (s->marks[i] & NARROW)
            pinches += fill_pinches(s, i % size[0], i / size[0] % size[1], i / size[0] / size[1]);
    return morph_team_count(s->team, pinches);
}

static morph_error *find_paths(const slab *s, bool joined[3]) {
    bool member[256];
    for (int mark = 0; mark < 256; mark++)
        member[mark] = mark > 0;
    const morph_cluster_options search = {member, {s->periodic, s->periodic, s->periodic}, s->team};
    morph_clusters clusters;
    morph_error *error = morph_clusters_find(s->marks, s->size, &search, &clusters);
    for (int axis = 0; axis < 3 && !error; axis++) {
        int64_t paths = 0;
        for (int32_t c = 0; c < clusters.count; c++)
            paths += s->periodic ? clusters.cluster[c].wraps >> axis & 1
                                 : morph_cluster_spans(&clusters.cluster[c], axis);
        joined[axis] = morph_team_count(s->team, paths) > 0;
    }
    morph_clusters_release(&clusters);
    return error;
}

morph_error *morph_pinches_join(const morph_region *region, const morph_solve_summary *summary,
                                bool periodic, const morph_team *team, bool joined[3]) {
    bool any_closed = false;
    for (int axis = 0; axis < 3; axis++) {
        joined[axis] = false;
        any_closed |= summary->solved[axis] && !summary->percolates[axis];
    }
    if (!any_closed)
        return NULL;
    const int64_t *size = morph_region_header(region)->size, page = size[0] * size[1];
    morph_pool pool = {0};
    uint8_t *marks = MORPH_NEW(&pool, uint8_t, (size[2] + 2) * page);
    if (!marks)
        return morph_pool_check(&pool);
    const slab s = {size, periodic, team, marks + page};
    morph_region_mark(region, 0, size[2] * page, MEMBER, s.marks);
    morph_error *error = open_pinches(&s, summary->dimensions == 2) ? find_paths(&s, joined) : NULL;
    for (int axis = 0; axis < 3; axis++)
        joined[axis] &= summary->solved[axis] && !summary->percolates[axis];
    morph_pool_release(&pool);
    return error;
}
