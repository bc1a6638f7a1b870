/* How the nodes of one level lie in a vector, and the two things that need all threads or
 * processes: sums, and the exchange of neighbouring planes.
 *
 * Nodes come in two colours. No link joins two eliminated nodes, so each of those follows exactly
 * from its neighbours, and iteration runs on the kept ones. A vector holds the kept nodes plane by
 * plane, then the eliminated ones, then copies of the planes of the neighbouring slabs. */
#ifndef MORPH_MULTIGRID_LAYOUT_INTERNAL_H
#define MORPH_MULTIGRID_LAYOUT_INTERNAL_H

#include "libmorph/core/simd.h"
#include "solvers/engines/iteration/vectors_internal.h"

enum { MORPH_KEPT, MORPH_ELIMINATED, MORPH_COLOURS };

/* Each plane's nodes of one colour are padded with dummies to whole groups of this many. */
enum { MORPH_LANES = 8 };
/* The neighbours of a group are picked from this many nodes, in two runs. */
enum { MORPH_WINDOW = 2 * MORPH_LANES };
enum { MORPH_MAX_SUMS = 32 };

typedef int32_t morph_lanes
    __attribute__((vector_size(MORPH_LANES * sizeof(int32_t)), aligned(4), may_alias));

MORPH_INLINE bool morph_any_lane(morph_lanes flags) {
    uint64_t parts[4];
    __builtin_memcpy(parts, &flags, sizeof parts);
    return (parts[0] | parts[1] | parts[2] | parts[3]) != 0;
}

/* A window for a shuffle. Some processors shuffle a register in half the time of memory, and a
 * volatile load is not folded into its user. */
// NOLINTNEXTLINE(bugprone-macro-parentheses): a type
#define MORPH_LOADED(type, pointer) (*(const volatile type *)(pointer))

typedef struct {
    int32_t from, to;
} morph_range;

static inline int32_t morph_padded(int32_t count) {
    return (count + MORPH_LANES - 1) / MORPH_LANES * MORPH_LANES;
}

typedef struct {
    const morph_team *team;
    int32_t size[3]; /* cells; size[2] counts this slab's planes */
    int32_t first_plane, all_planes;
    bool periodic[3];
    morph_range (*plane)[MORPH_COLOURS]; /* from -1 to size[2]; empty where nothing lies beyond */
    int32_t kept, owned, length;         /* where each part of a vector ends */
    int32_t largest_plane;               /* padded nodes of both colours */
    int64_t nodes;                       /* of the whole team, without dummies */
    /* A chunk is the unit of work of a thread. It starts on an even plane and does not depend on
     * the number of threads, so neither do sums. */
    int32_t chunks, *chunk_start;
    double (*partial)[MORPH_MAX_SUMS];
    int threads;
} morph_layout;

/* Starts a layout whose `plane` ranges are to be filled with counts, as {0, count}. */
morph_error *morph_layout_start(morph_layout *layout, const int32_t size[3], const bool periodic[3],
                                const morph_team *team, morph_pool *pool);

/* Turns the counts into ranges. */
morph_error *morph_layout_finish(morph_layout *layout, morph_pool *pool);

/* The colour of a cell is that of a chessboard, but the last layer along an odd periodic axis would
 * meet its own colour and is all kept. This gives the parity of the x that are eliminated in a row,
 * and the x below which that holds. */
typedef struct {
    int32_t parity, limit;
} morph_row_colouring;
morph_row_colouring morph_layout_colouring(const morph_layout *layout, int32_t y, int32_t z);

/* The nodes of one colour in a run of planes, dummies included. */
static inline morph_range morph_layout_span(const morph_layout *layout, morph_range planes,
                                            int colour) {
    return (morph_range){layout->plane[planes.from][colour].from,
                         morph_padded(layout->plane[planes.to - 1][colour].to)};
}

typedef struct {
    morph_range planes;
    int chunk, thread;
    double *sums; /* zeroed; the task adds its share */
} morph_share;

typedef void morph_task(void *context, morph_share share);

/* Runs `task` on every chunk, and adds up the first `count` sums over chunks and processes. */
void morph_layout_run(const morph_layout *layout, morph_task *task, void *context, double *sums,
                      int count);

/* Runs `task` once for each thread, on all of its planes together. It has no sums. */
void morph_layout_run_threads(const morph_layout *layout, morph_task *task, void *context);

/* The space of vectors that hold up to four fields one after another, each of the layout's
 * `length`. The bits of `fields` mark those that are unknowns, on the first `colours`. Check the
 * pool. */
morph_space morph_layout_space(const morph_layout *layout, unsigned fields, int colours, bool wide,
                               morph_pool *pool);

/* Brings the copies of the neighbouring slabs' nodes of one colour up to date. */
void morph_layout_exchange(const morph_layout *layout, int colour, void *vector,
                           size_t element_size);
void morph_layout_exchange_all(const morph_layout *layout, void *vector, size_t element_size);

#endif
