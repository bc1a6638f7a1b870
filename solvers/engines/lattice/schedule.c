/* Orders the work of two steps so that the second finds its populations in the cache.
 *
 * Each thread has a share of the nodes. It takes the even step tile by tile, where a tile is a band
 * of rows in one page, and goes through all pages of a band before the next. After each tile it
 * takes the odd step wherever every neighbour has had the even one. What depends on another share
 * waits for a second round. */
#include "solvers/engines/lattice/lattice_internal.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

enum {
    GRAIN = 16 * LATTICE_BLOCK, /* nodes that are scheduled together */
    TILE_BYTES = 400 << 10,     /* a few tiles fit the cache, and their streams are long */
    LEAST_ROWS = 8,             /* in a band, whose edge rows are fetched twice */
};
#define SECOND_ROUND INT64_MAX

/* One step of one grain, which is due after the even step of the tile `when`. */
typedef struct {
    int64_t when;
    uint32_t grain;
    uint16_t share, parity;
} job;

static int compare_jobs(const void *left, const void *right) {
    const job *a = left, *b = right;
    if (a->share != b->share)
        return a->share - b->share;
    if (a->when != b->when)
        return a->when < b->when ? -1 : 1;
    if (a->parity != b->parity)
        return a->parity - b->parity;
    return (a->grain > b->grain) - (a->grain < b->grain);
}

static void list_even_jobs(const morph_lattice *lattice, int64_t grains, job *even) {
    const int64_t *size = lattice->box.size;
    const double row_bytes =
        8.0 * lattice->stencil->directions * (lattice->nodes + 1) / (size[1] * size[2]);
    const int64_t rows = fmax(TILE_BYTES / row_bytes, LEAST_ROWS);
    int64_t voxel = 0, node = 0;
    for (int64_t z = 0; z < size[2]; z++)
        for (int64_t y = 0; y < size[1]; y++)
            for (int64_t x = 0; x < size[0]; x++)
                if (lattice->box.voxels[voxel++] && node++ % GRAIN == 0) {
                    const int64_t grain = (node - 1) / GRAIN;
                    even[grain] = (job){.when = y / rows * size[2] + z,
                                        .grain = grain,
                                        .share = grain * lattice->shares / grains};
                }
}

static job odd_job(const morph_lattice *lattice, const job *even, int64_t grain) {
    job odd = even[grain];
    odd.parity = 1;
    const uint32_t stride = lattice->stride;
    for (int64_t node = grain * GRAIN; node < (grain + 1) * GRAIN && node < lattice->nodes; node++)
        for (int i = 1; i < lattice->stencil->directions; i++) {
            const job *needed = &even[(uint32_t)slot_of(lattice, node, i, 1) % stride / GRAIN];
            if (needed->share != odd.share)
                odd.when = SECOND_ROUND;
            else if (needed->when > odd.when)
                odd.when = needed->when;
        }
    return odd;
}

/* Joins successive grains into tasks. */
static void list_tasks(morph_lattice *lattice, const job *jobs, int64_t count) {
    morph_lattice_task *list = lattice->tasks;
    int64_t tasks = 0;
    int round = -1;
    for (const job *next = jobs; next < jobs + count; next++) {
        const int64_t first = (int64_t)next->grain * GRAIN;
        const int64_t end = fmin(first + GRAIN, lattice->blocks * LATTICE_BLOCK);
        const int next_round = 2 * next->share + (next->when == SECOND_ROUND);
        const bool joins = round == next_round && list[tasks - 1].parity == next->parity &&
                           list[tasks - 1].end == first;
        while (round < next_round)
            lattice->first_task[++round] = tasks;
        if (joins)
            list[tasks - 1].end = end;
        else
            list[tasks++] = (morph_lattice_task){first, end, next->parity};
    }
    while (round < 2 * lattice->shares)
        lattice->first_task[++round] = tasks;
}

morph_error *morph_lattice_schedule(morph_lattice *lattice) {
    const int64_t grains = (lattice->nodes + GRAIN - 1) / GRAIN;
    morph_pool *pool = &lattice->pool;
    lattice->shares = fmax(1, fmin(omp_get_max_threads(), 1.0 * lattice->nodes / LATTICE_SHARE));
    lattice->first_task = MORPH_NEW(pool, int64_t, 2 * lattice->shares + 1);
    lattice->tasks = MORPH_NEW(pool, morph_lattice_task, 2 * grains);
    job *jobs = MORPH_NEW(pool, job, 2 * grains);
    if (!lattice->first_task || !lattice->tasks || !jobs)
        return morph_pool_check(pool);
    list_even_jobs(lattice, grains, jobs);
#pragma omp parallel for num_threads(lattice->shares)
    for (int64_t grain = 0; grain < grains; grain++)
        jobs[grains + grain] = odd_job(lattice, jobs, grain);
    qsort(jobs, 2 * grains, sizeof *jobs, compare_jobs);
    list_tasks(lattice, jobs, 2 * grains);
    morph_pool_free(pool, jobs);
    return NULL;
}
