#include "solvers/engines/multigrid/layout_internal.h"

#include <omp.h>
#include <stdatomic.h>

enum { SMALLEST_CHUNK = 1536, LARGEST_CHUNK = 65536, CHUNKS_WANTED = 64, NODES_PER_THREAD = 6144 };

morph_error *morph_layout_start(morph_layout *layout, const int32_t size[3], const bool periodic[3],
                                const morph_team *team, morph_pool *pool) {
    int64_t all_planes;
    const int64_t first_plane = morph_team_offset(team, size[2], &all_planes);
    *layout = (morph_layout){.team = team,
                             .size = {size[0], size[1], size[2]},
                             .first_plane = (int32_t)first_plane,
                             .all_planes = (int32_t)all_planes,
                             .periodic = {periodic[0], periodic[1], periodic[2]}};
    layout->plane = morph_pool_allocate(pool, size[2] + 2, sizeof *layout->plane);
    layout->chunk_start = MORPH_NEW(pool, int32_t, size[2] / 2 + 2);
    morph_error *error = morph_pool_check(pool);
    if (!error)
        layout->plane++;
    return error;
}

static void count_neighbours(morph_layout *layout) {
    const int32_t nz = layout->size[2];
    const int64_t bytes = sizeof *layout->plane;
    morph_team_exchange(layout->team, layout->periodic[2],
                        (morph_bytes[]){{layout->plane[0], bytes}, {layout->plane[nz - 1], bytes}},
                        (morph_bytes[]){{layout->plane[-1], bytes}, {layout->plane[nz], bytes}});
}

static void place(morph_range *range, int64_t *next) {
    const int32_t count = range->to;
    *range = (morph_range){(int32_t)*next, (int32_t)(*next + count)};
    *next += morph_padded(count);
}

static void cut_into_chunks(morph_layout *layout) {
    int32_t wanted = layout->owned / CHUNKS_WANTED, gathered = 0;
    wanted = wanted < SMALLEST_CHUNK  ? SMALLEST_CHUNK
             : wanted > LARGEST_CHUNK ? LARGEST_CHUNK
                                      : wanted;
    for (int32_t z = 0; z < layout->size[2]; z++) {
        int32_t nodes = 0;
        for (int colour = 0; colour < MORPH_COLOURS; colour++)
            nodes += morph_padded(layout->plane[z][colour].to - layout->plane[z][colour].from);
        layout->largest_plane = nodes > layout->largest_plane ? nodes : layout->largest_plane;
        gathered += nodes;
        if ((z % 2 == 1 && gathered >= wanted) || z == layout->size[2] - 1) {
            layout->chunk_start[++layout->chunks] = z + 1;
            gathered = 0;
        }
    }
    int threads = 1 + layout->owned / NODES_PER_THREAD;
    threads = threads < layout->chunks ? threads : layout->chunks;
    layout->threads = threads < omp_get_max_threads() ? threads : omp_get_max_threads();
}

morph_error *morph_layout_finish(morph_layout *layout, morph_pool *pool) {
    const int32_t nz = layout->size[2];
    count_neighbours(layout);
    int64_t next = 0, nodes = 0;
    for (int colour = 0; colour < MORPH_COLOURS; colour++) {
        layout->kept = (int32_t)next;
        for (int32_t z = 0; z < nz; z++) {
            nodes += layout->plane[z][colour].to;
            place(&layout->plane[z][colour], &next);
        }
    }
    layout->owned = (int32_t)next;
    for (int colour = 0; colour < MORPH_COLOURS; colour++) {
        place(&layout->plane[-1][colour], &next);
        place(&layout->plane[nz][colour], &next);
        if (layout->periodic[2] && !layout->team) {
            layout->plane[-1][colour] = layout->plane[nz - 1][colour];
            layout->plane[nz][colour] = layout->plane[0][colour];
        }
    }
    /* A window may be loaded from any node, so one follows the last. */
    if (next > INT32_MAX - 2 * MORPH_WINDOW)
        return morph_fail(MORPH_BAD_DATA,
                          "one process can hold at most 2^31 conducting voxels; use "
                          "more MPI ranks, morph-crop or morph-bin");
    layout->length = (int32_t)next + MORPH_WINDOW;
    layout->nodes = morph_team_count(layout->team, nodes);
    cut_into_chunks(layout);
    layout->partial = morph_pool_allocate(pool, layout->chunks, sizeof *layout->partial);
    return morph_pool_check(pool);
}

static bool is_seam(const morph_layout *layout, int axis, int32_t index, int32_t extent) {
    return layout->periodic[axis] && extent % 2 == 1 && extent > 1 && index == extent - 1;
}

morph_row_colouring morph_layout_colouring(const morph_layout *layout, int32_t y, int32_t z) {
    const int32_t nx = layout->size[0];
    z = (layout->first_plane + z + layout->all_planes) % layout->all_planes;
    if (is_seam(layout, 1, y, layout->size[1]) || is_seam(layout, 2, z, layout->all_planes))
        return (morph_row_colouring){0, 0};
    return (morph_row_colouring){(y + z) % 2, nx - is_seam(layout, 0, nx - 1, nx)};
}

typedef struct {
    const morph_layout *layout;
    morph_task *task;
    void *context;
    int count;
} job;

static void run_chunks(const job *j, int first, int end, int thread) {
    const morph_layout *layout = j->layout;
    for (int i = 0; i < j->count; i++)
        layout->partial[first][i] = 0;
    const morph_range planes = {layout->chunk_start[first], layout->chunk_start[end]};
    j->task(j->context, (morph_share){planes, first, thread, layout->partial[first]});
}

static int first_chunk(const morph_layout *layout, int thread) {
    return (int)((int64_t)layout->chunks * thread / layout->threads);
}

/* Spare threads idle here and below, as changing the size of the pool is slow. */
void morph_layout_run_threads(const morph_layout *layout, morph_task *task, void *context) {
    const job j = {layout, task, context, 0};
#pragma omp parallel for schedule(static, 1) if (layout->threads > 1)
    for (int thread = 0; thread < layout->threads; thread++)
        run_chunks(&j, first_chunk(layout, thread), first_chunk(layout, thread + 1), thread);
}

/* A thread works through its own stretch of chunks, whose memory it touched first, and then helps
 * the next threads with theirs. */
static void share_chunks(const job *j) {
    enum { HELPED = 4 };
    const int threads = j->layout->threads;
    struct {
        _Alignas(64) atomic_int chunk;
    } next[threads];
    for (int thread = 0; thread < threads; thread++)
        atomic_init(&next[thread].chunk, first_chunk(j->layout, thread));
#pragma omp parallel for schedule(static, 1)
    for (int thread = 0; thread < threads; thread++)
        for (int step = 0; step < threads && step < HELPED; step++) {
            const int owner = (thread + step) % threads, end = first_chunk(j->layout, owner + 1);
            for (int chunk; (chunk = atomic_fetch_add(&next[owner].chunk, 1)) < end;)
                run_chunks(j, chunk, chunk + 1, thread);
        }
}

void morph_layout_run(const morph_layout *layout, morph_task *task, void *context, double *sums,
                      int count) {
    const job j = {layout, task, context, count};
    if (layout->threads > 1)
        share_chunks(&j);
    else
        for (int chunk = 0; chunk < layout->chunks; chunk++)
            run_chunks(&j, chunk, chunk + 1, 0);
    for (int i = 0; i < count; i++) {
        sums[i] = 0;
        for (int chunk = 0; chunk < layout->chunks; chunk++)
            sums[i] += layout->partial[chunk][i];
    }
    morph_team_sum(layout->team, sums, count);
}

morph_space morph_layout_space(const morph_layout *layout, unsigned fields, int colours, bool wide,
                               morph_pool *pool) {
    const int held = 32 - __builtin_clz(fields);
    morph_space space = {layout->team, wide, layout->threads > 1, held * (int64_t)layout->length,
                         .count = layout->chunks * __builtin_popcount(fields) * colours};
    if (!morph_space_allocate(&space, pool))
        return space;
    morph_stretch *next = space.stretch;
    for (int chunk = 0; chunk < layout->chunks; chunk++)
        for (int field = 0; field < held; field++)
            for (int colour = 0; colour < colours && fields >> field & 1; colour++) {
                const morph_range planes = {layout->chunk_start[chunk],
                                            layout->chunk_start[chunk + 1]};
                const morph_range span = morph_layout_span(layout, planes, colour);
                const int64_t start = field * (int64_t)layout->length;
                *next++ = (morph_stretch){start + span.from, start + span.to};
            }
    return space;
}

void morph_layout_exchange(const morph_layout *layout, int colour, void *vector,
                           size_t element_size) {
    if (!layout->team)
        return;
    const int32_t nz = layout->size[2], planes[4] = {0, nz - 1, -1, nz};
    morph_bytes blocks[4];
    for (int i = 0; i < 4; i++) {
        const morph_range range = layout->plane[planes[i]][colour];
        blocks[i] = (morph_bytes){(char *)vector + (size_t)range.from * element_size,
                                  (int64_t)(range.to - range.from) * (int64_t)element_size};
    }
    morph_team_exchange(layout->team, layout->periodic[2], blocks, blocks + 2);
}

void morph_layout_exchange_all(const morph_layout *layout, void *vector, size_t element_size) {
    for (int colour = 0; colour < MORPH_COLOURS; colour++)
        morph_layout_exchange(layout, colour, vector, element_size);
}
