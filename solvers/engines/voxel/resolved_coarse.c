/* Labels at half the resolution. Picking voxels samples the material as the scan itself did, where
 * a majority of eight would wear away fibres and throats. */
#include "solvers/engines/voxel/resolved_internal.h"

#include "libmorph/core/simd.h"

#include <math.h>
#include <string.h>

enum { SHORTEST_SIDE = 4, PICKS = 8, FEW_PHASES = 8, PARALLEL_VOXELS = 1 << 18 };

typedef struct {
    const morph_labels *labels;
    const morph_team *team;
    int64_t first_page; /* of this member's slab */
    int64_t step[3];    /* 2, or 1 along a short side */
    int64_t size[3];    /* of the whole, coarsened */
    int64_t offset[3];  /* of the voxels picked */
} picking;

/* A vector pass for each phase. The second voxels of the pairs are tallied after the first. */
MORPH_VECTORIZED static void tally_pairs(const uint8_t *row, int64_t pairs, int phases,
                                         int64_t *tally) {
    for (int phase = 0; phase < phases; phase++) {
        int32_t first = 0, second = 0;
        for (int64_t i = 0; i < pairs; i++) {
            first += row[2 * i] == (uint8_t)phase;
            second += row[2 * i + 1] == (uint8_t)phase;
        }
        tally[phase] += first;
        tally[MORPH_MAX_PHASES + phase] += second;
    }
}

/* Bit `axis` of a pick is its offset along that axis. */
static void count_picks(const picking *p, double counts[PICKS][MORPH_MAX_PHASES]) {
    const int64_t *size = p->labels->volume.header.size, *step = p->step;
    int64_t tally[PICKS * MORPH_MAX_PHASES] = {0};
#pragma omp parallel for reduction(+ : tally) if (size[0] * size[1] * size[2] > PARALLEL_VOXELS)
    for (int64_t row = 0; row < size[1] * size[2]; row++) {
        const int64_t y = row % size[1], z = row / size[1] + p->first_page;
        const uint8_t *phase = morph_labels_voxels(p->labels) + row * size[0];
        int64_t *even = tally + (2 * (y % step[1]) + 4 * (z % step[2])) * MORPH_MAX_PHASES;
        if (y / step[1] >= p->size[1] || z / step[2] >= p->size[2])
            continue;
        const int phases = p->labels->phases.count;
        if (step[0] == 2 && phases <= FEW_PHASES) {
            tally_pairs(phase, p->size[0], phases, even);
            continue;
        }
        for (int64_t x = 0; x < p->size[0] * step[0]; x++)
            even[(x & (step[0] - 1)) * MORPH_MAX_PHASES + phase[x]]++;
    }
    for (int i = 0; i < PICKS * MORPH_MAX_PHASES; i++)
        counts[i / MORPH_MAX_PHASES][i % MORPH_MAX_PHASES] = (double)tally[i];
    for (int pick = 0; pick < PICKS; pick++)
        morph_team_sum(p->team, counts[pick], p->labels->phases.count);
}

/* Sets the offset, and the counts of `phases` to what it picks. */
static void choose_pick(picking *p, morph_phases *phases) {
    double counts[PICKS][MORPH_MAX_PHASES], all = 0, least = INFINITY;
    count_picks(p, counts);
    for (int k = 0; k < phases->count; k++)
        all += (double)phases->phase[k].voxels;
    const double share = (double)(p->size[0] * p->size[1] * p->size[2]) / all;
    int best = 0;
    for (int pick = 0; pick < PICKS; pick++) {
        double misfit = 0, picked = 0;
        for (int k = 0; k < phases->count; k++) {
            const double due = share * (double)phases->phase[k].voxels;
            misfit += due > 0 ? pow(counts[pick][k] - due, 2) / due : 0;
            picked += counts[pick][k];
        }
        if (picked > 0 && misfit < least) {
            least = misfit;
            best = pick;
        }
    }
    for (int axis = 0; axis < 3; axis++)
        p->offset[axis] = best >> axis & 1;
    for (int k = 0; k < phases->count; k++)
        phases->phase[k].voxels = (int64_t)counts[best][k];
}

/* How many of the picked pages lie below `page` of the whole. */
static int64_t pages_below(const picking *p, int64_t page) {
    const int64_t pages = (page - p->offset[2] + p->step[2] - 1) / p->step[2];
    return pages < p->size[2] ? pages : p->size[2];
}

static void copy_pages(const picking *p, int64_t from, int64_t to, uint8_t *picked) {
    const int64_t *size = p->labels->volume.header.size;
    for (int64_t z = from; z < to; z++)
        for (int64_t y = 0; y < p->size[1]; y++) {
            const int64_t page = z * p->step[2] + p->offset[2] - p->first_page;
            const uint8_t *row = morph_labels_voxels(p->labels) + p->offset[0] +
                                 size[0] * (y * p->step[1] + p->offset[1] + size[1] * page);
            for (int64_t x = 0; x < p->size[0]; x++)
                *picked++ = row[x * p->step[0]];
        }
}

static morph_error *pick_voxels(const picking *p, morph_coarse *coarse) {
    const morph_header *fine = &p->labels->volume.header;
    const int64_t from = pages_below(p, p->first_page),
                  to = pages_below(p, p->first_page + fine->size[2]);
    const bool whole = morph_team_count(p->team, from == to) > 0;
    morph_header header =
        morph_header_make(p->size[0], p->size[1], whole ? p->size[2] : to - from, MORPH_U8);
    for (int axis = 0; axis < 3; axis++)
        header.voxel_size[axis] = 2 * fine->voxel_size[axis];
    morph_error *error = morph_volume_create(&header, &coarse->labels.volume);
    if (error)
        return error;
    uint8_t *voxels = morph_labels_voxels(&coarse->labels);
    copy_pages(p, from, to, voxels);
    if (!whole)
        return NULL;
    morph_pool pool = {0};
    morph_bytes all;
    error = morph_team_gather(p->team, (morph_bytes){voxels, (to - from) * p->size[0] * p->size[1]},
                              &all, &pool);
    if (!error)
        memcpy(voxels, all.data, (size_t)all.bytes);
    morph_pool_release(&pool);
    coarse->solve.team = NULL;
    return error;
}

morph_error *morph_coarse_create(const morph_labels *labels, const morph_solve_options *options,
                                 double tolerance, morph_coarse *coarse) {
    *coarse = (morph_coarse){.labels.phases = labels->phases, .solve = *options};
    coarse->solve.tolerance = tolerance;
    coarse->solve.walls = (morph_walls){0};
    coarse->solve.fields = (morph_field_sink){0};
    coarse->solve.progress = NULL;

    picking p = {labels, .team = options->team};
    memcpy(p.size, labels->volume.header.size, sizeof p.size);
    p.first_page = morph_team_offset(p.team, p.size[2], &p.size[2]);
    for (int axis = 0; axis < 3; axis++) {
        p.step[axis] = p.size[axis] < SHORTEST_SIDE ? 1 : 2;
        p.size[axis] /= p.step[axis];
    }
    if (p.step[0] * p.step[1] * p.step[2] == 1)
        return NULL;
    morph_phases *phases = &coarse->labels.phases;
    choose_pick(&p, phases);
    int present = 0;
    for (int k = 0; k < phases->count; k++)
        present += phases->phase[k].voxels > 0;
    coarse->usable = present > 1;
    return coarse->usable ? pick_voxels(&p, coarse) : NULL;
}
