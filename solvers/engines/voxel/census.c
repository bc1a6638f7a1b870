#include "solvers/engines/voxel/census_internal.h"

#include "libmorph/core/simd.h"
#include "solvers/engines/voxel/copies_internal.h"

#include <math.h>
#include <omp.h>
#include <string.h>

/* The marks of voxels. */
enum { OUTSIDE, REST, REGION };

enum { LEAST_PAGES = 32 }; /* for a thread */

typedef struct {
    morph_region region, sample;
    int64_t size[3]; /* of the whole */
    int cuts[3];     /* blocks along each axis */
    uint8_t *padded; /* room for a row, between two voxels OUTSIDE */
    morph_census *found;
} counter;

/* `beside` has the rows before and after along each axis. */
MORPH_VECTORIZED static void count_walls(const counter *c, const uint8_t *row,
                                         const uint8_t *beside[3][2]) {
    const uint8_t *left = beside[0][0], *right = beside[0][1], *front = beside[1][0],
                  *back = beside[1][1], *below = beside[2][0], *above = beside[2][1];
    const int half = c->size[2] == 1 ? 2 : 3;
    int32_t along_x = 0, along_y = 0, along_z = 0, on_tips = 0;
    for (int64_t i = 0, end = c->size[0]; i < end; i++) {
        const uint8_t rest = row[i] == REST ? UINT8_MAX : 0,
                      x = rest & ((left[i] == REGION) + (right[i] == REGION)),
                      y = rest & ((front[i] == REGION) + (back[i] == REGION)),
                      z = rest & ((below[i] == REGION) + (above[i] == REGION)), all = x + y + z;
        along_x += x;
        along_y += y;
        along_z += z;
        on_tips += all > half ? all : 0;
    }
    c->found->walls[0] += along_x;
    c->found->walls[1] += along_y;
    c->found->walls[2] += along_z;
    c->found->on_tips += on_tips;
}

MORPH_VECTORIZED static void count_row(const counter *c, const uint8_t *row, int64_t y, int64_t z) {
    const int64_t *size = c->size;
    int64_t block =
        c->cuts[0] * (y * c->cuts[1] / size[1] + c->cuts[1] * (z * c->cuts[2] / size[2]));
    for (int cut = 0; cut < c->cuts[0]; cut++, block++) {
        int32_t inside = 0, sample = 0;
        const int64_t end = size[0] * (cut + 1) / c->cuts[0];
        for (int64_t x = size[0] * cut / c->cuts[0]; x < end; x++) {
            inside += row[x] == REGION;
            sample += row[x] != OUTSIDE;
        }
        c->found->in_region[block] += inside;
        c->found->in_sample[block] += sample;
    }
}

static void count_page(const counter *c, uint8_t *const pages[3], int64_t z) {
    const int64_t nx = c->size[0], ny = c->size[1];
    for (int64_t y = 0; y < ny; y++) {
        const uint8_t *row = pages[1] + y * nx;
        count_row(c, row, y, z);
        memcpy(c->padded + 1, row, (size_t)nx);
        count_walls(c, row,
                    (const uint8_t *[3][2]){{c->padded, c->padded + 2},
                                            {y > 0 ? row - nx : row, y < ny - 1 ? row + nx : row},
                                            {pages[0] + y * nx, pages[2] + y * nx}});
    }
}

MORPH_VECTORIZED static void mark_page(const counter *c, int64_t z, uint8_t *restrict marks,
                                       uint8_t *restrict spare) {
    const int64_t page = c->size[0] * c->size[1];
    morph_region_mark(&c->region, z * page, page, 1, marks);
    morph_region_mark(&c->sample, z * page, page, 1, spare);
    for (int64_t i = 0; i < page; i++)
        marks[i] += spare[i];
}

/* The pages [from, to) of the slab. `beyond` has the marks below and above the slab, and `room`
 * four pages. */
static void count_pages(const counter *c, int64_t first_page, int64_t from, int64_t to,
                        uint8_t *const beyond[2], uint8_t *room) {
    const int64_t page = c->size[0] * c->size[1], count = morph_region_header(&c->region)->size[2];
    uint8_t *pages[3] = {room, room + page, room + 2 * page};
    for (int64_t z = from - 2; z < to && from < to; z++) {
        memcpy(pages, (uint8_t *[]){pages[1], pages[2], pages[0]}, sizeof pages);
        if (z + 1 < 0 || z + 1 == count)
            memcpy(pages[2], beyond[z + 1 == count], (size_t)page);
        else
            mark_page(c, z + 1, pages[2], room + 3 * page);
        if (z >= from)
            count_page(c, pages, first_page + z);
    }
}

/* The counts are whole numbers, so their order does not matter. */
static void add_census(const morph_census *part, morph_census *whole) {
    for (int axis = 0; axis < 3; axis++)
        whole->walls[axis] += part->walls[axis];
    whole->on_tips += part->on_tips;
    for (int block = 0; block < MORPH_CENSUS_BLOCKS; block++) {
        whole->in_region[block] += part->in_region[block];
        whole->in_sample[block] += part->in_sample[block];
    }
}

static int64_t room_of_thread(const counter *c) {
    return 4 * c->size[0] * c->size[1] + c->size[0] + 2;
}

/* `room` has two pages, and then that of each thread, all OUTSIDE. */
static void count_slab(const counter *c, const morph_team *team, int64_t first_page, int threads,
                       uint8_t *room) {
    const int64_t page = c->size[0] * c->size[1], count = morph_region_header(&c->region)->size[2];
    uint8_t *const beyond[2] = {room, room + page}, *ends = room + 2 * page;
    mark_page(c, 0, ends, ends + 2 * page);
    mark_page(c, count - 1, ends + page, ends + 2 * page);
    morph_team_exchange(team, false, (morph_bytes[]){{ends, page}, {ends + page, page}},
                        (morph_bytes[]){{beyond[0], page}, {beyond[1], page}});
#pragma omp parallel for if (threads > 1)
    for (int thread = 0; thread < threads; thread++) {
        uint8_t *own_room = ends + thread * room_of_thread(c);
        morph_census part = {0};
        counter own = *c;
        own.found = &part;
        own.padded = own_room + 4 * page;
        count_pages(&own, first_page, count * thread / threads, count * (thread + 1) / threads,
                    beyond, own_room);
#pragma omp critical
        add_census(&part, c->found);
    }
}

/* Nearly cubic blocks, as many as there may be. */
static void plan_blocks(counter *c) {
    c->cuts[0] = c->cuts[1] = c->cuts[2] = 1;
    for (;;) {
        int longest = 0;
        for (int axis = 1; axis < 3; axis++)
            if (c->size[axis] * c->cuts[longest] > c->size[longest] * c->cuts[axis])
                longest = axis;
        const int blocks = c->cuts[0] * c->cuts[1] * c->cuts[2];
        if (blocks + blocks / c->cuts[longest] > MORPH_CENSUS_BLOCKS ||
            c->cuts[longest] == c->size[longest])
            return;
        c->cuts[longest]++;
    }
}

/* A random pattern that is only drawn out along an axis has as many copies as layers. */
static bool is_regular(const counter *c, double copies) {
    int even_axes = 0;
    double layers = 1;
    for (int axis = 0; axis < 3; axis++)
        if (c->found->walls[axis] == 0) {
            even_axes++;
            layers = (double)c->size[axis];
        }
    return even_axes >= 2 || copies > layers;
}

morph_error *morph_census_take(const morph_region *region, const morph_team *team,
                               morph_census *census) {
    const morph_phases *phases = &region->labels->phases;
    counter c = {*region, *region, .found = census};
    *census = (morph_census){0};
    for (int p = 0; p < phases->count; p++) {
        c.sample.member[p] = p != morph_phases_outside(phases);
        c.region.member[p] &= c.sample.member[p];
    }
    memcpy(c.size, morph_region_header(region)->size, sizeof c.size);
    const int64_t first_page = morph_team_offset(team, c.size[2], &c.size[2]);
    plan_blocks(&c);
    morph_pool pool = {0};
    const int threads = (int)fmax(
        fmin(omp_get_max_threads(), (double)morph_region_header(region)->size[2] / LEAST_PAGES), 1);
    uint8_t *room =
        MORPH_NEW(&pool, uint8_t, 2 * c.size[0] * c.size[1] + threads * room_of_thread(&c));
    double copies = 1;
    morph_error *error = morph_pool_check(&pool);
    if (!error)
        error = morph_count_copies(region->labels, team, &copies);
    if (!error && room) {
        count_slab(&c, team, first_page, threads, room);
        morph_team_sum(team, census->walls, 3);
        morph_team_sum(team, &census->on_tips, 1);
        morph_team_sum(team, census->in_region, MORPH_CENSUS_BLOCKS);
        morph_team_sum(team, census->in_sample, MORPH_CENSUS_BLOCKS);
        census->regular = is_regular(&c, copies);
    }
    morph_pool_release(&pool);
    return error;
}
