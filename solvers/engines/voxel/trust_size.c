/* How many pores a sample holds, and how far another of its size would differ from it. */
#include "solvers/engines/voxel/trust.h"

#include "libmorph/core/simd.h"
#include "solvers/engines/voxel/solve_internal.h"

#include <math.h>

/* The fractions of about this many blocks show how much that of the whole would scatter. */
enum { BLOCKS = 27 };

/* From that scatter, times the property's sensitivity to it, to a 95 % range. Blocks are not
 * independent, and throats scatter on their own, so it is more than 2. */
static const double COVERAGE = 2.7;

/* Open ends lower a permeability K by about this times the root of K / porosity, over the length:
 * a slit 20 voxels wide reads 30, 9 and 3 % low at lengths of 4, 16 and 64. */
static const double END_LENGTH = 0.28;

/* A sample gets a warning if it is fewer pores across than the first; or than the second, with a
 * large error. */
static const double FEWEST_PORES = 3, FEW_PORES = 14, LARGE_ERROR = 0.25, LARGE_END_EFFECT = 0.04;

typedef struct {
    morph_region region, sample;
    double best, worst;  /* conductivities */
    const int64_t *size; /* of the whole */
    int cuts[3];         /* blocks along each axis */
    /* Sums over the team, one after the other. */
    double *profile[3];            /* voxels of the region in each layer */
    double *walls;                 /* by axis: faces between the region and the rest */
    double *in_region, *in_sample; /* by block */
} census;

static bool has_open_ends(const morph_property *property) {
    return property->is_permeability && !property->periodic;
}

/* The phases that pass the most: for conduction, those above the geometric middle of the range. */
static void choose_phases(const morph_labels *labels, const morph_property *property, census *c) {
    const double *value = property->conductivity;
    const int outside = morph_phases_outside(&labels->phases);
    c->region = c->sample = morph_region_of(labels, MORPH_PORE);
    c->worst = INFINITY;
    for (int p = 0; p < labels->phases.count; p++) {
        c->sample.member[p] = p != outside;
        if (value && labels->phases.phase[p].voxels > 0 && p != outside) {
            c->best = fmax(c->best, value[p]);
            c->worst = fmin(c->worst, value[p]);
        }
    }
    for (int p = 0; value && p < labels->phases.count; p++)
        c->region.member[p] = p != outside && (c->worst > 0 ? value[p] >= sqrt(c->best * c->worst)
                                                            : property->carriers[p]);
}

/* A mark is 0 outside the sample, 1 in the rest of it, and 2 in the region. */
MORPH_VECTORIZED static double count_walls(const uint8_t *a, const uint8_t *b, int64_t count) {
    int32_t walls = 0;
    for (int64_t i = 0; i < count; i++)
        walls += (a[i] ^ b[i]) == 3;
    return walls;
}

MORPH_VECTORIZED static void count_row(const census *c, const uint8_t *row, int64_t y, int64_t z) {
    const int64_t *size = c->size;
    int64_t block =
        c->cuts[0] * (y * c->cuts[1] / size[1] + c->cuts[1] * (z * c->cuts[2] / size[2]));
    for (int cut = 0; cut < c->cuts[0]; cut++, block++) {
        int32_t inside = 0, sample = 0;
        const int64_t end = size[0] * (cut + 1) / c->cuts[0];
        for (int64_t x = size[0] * cut / c->cuts[0]; x < end; x++) {
            inside += row[x] == 2;
            sample += row[x] > 0;
            c->profile[0][x] += row[x] == 2;
        }
        c->in_region[block] += inside;
        c->in_sample[block] += sample;
        c->profile[1][y] += inside;
        c->profile[2][z] += inside;
    }
    c->walls[0] += count_walls(row, row + 1, size[0] - 1);
    c->walls[1] += y > 0 ? count_walls(row, row - size[0], size[0]) : 0;
}

MORPH_VECTORIZED static void mark_page(const census *c, int64_t z, uint8_t *restrict marks,
                                       uint8_t *restrict spare) {
    const int64_t page = c->size[0] * c->size[1];
    morph_region_mark(&c->region, z * page, page, 1, marks);
    morph_region_mark(&c->sample, z * page, page, 1, spare);
    for (int64_t i = 0; i < page; i++)
        marks[i] += spare[i];
}

static morph_error *take_census(census *c, const morph_team *team, morph_pool *pool) {
    const int64_t *size = c->size, page = size[0] * size[1],
                  pages = morph_region_header(&c->region)->size[2],
                  sums = size[0] + size[1] + size[2] + 3 + 2 * BLOCKS;
    uint8_t *marks = MORPH_NEW(pool, uint8_t, 3 * page);
    c->profile[0] = MORPH_NEW(pool, double, sums);
    if (!marks || !c->profile[0])
        return morph_pool_check(pool);
    c->profile[1] = c->profile[0] + size[0];
    c->profile[2] = c->profile[1] + size[1];
    c->walls = c->profile[2] + size[2];
    c->in_region = c->walls + 3;
    c->in_sample = c->in_region + BLOCKS;

    uint8_t *spare = marks + 2 * page;
    mark_page(c, pages - 1, marks, spare);
    morph_team_exchange(team, false, (morph_bytes[2]){[MORPH_ABOVE] = {marks, page}},
                        (morph_bytes[2]){[MORPH_BELOW] = {marks + page, page}});
    const int64_t first_page = morph_team_offset(team, pages, &(int64_t){0});
    for (int64_t z = 0; z < pages; z++) {
        uint8_t *here = marks + z % 2 * page;
        mark_page(c, z, here, spare);
        for (int64_t y = 0; y < size[1]; y++) {
            count_row(c, here + y * size[0], y, first_page + z);
            c->walls[2] +=
                count_walls(here + y * size[0], marks + (z + 1) % 2 * page + y * size[0], size[0]);
        }
    }
    morph_team_sum(team, c->profile[0], (int)sums);
    return NULL;
}

/* Nearly cubic blocks, as many as BLOCKS allows. */
static void plan_blocks(census *c) {
    c->cuts[0] = c->cuts[1] = c->cuts[2] = 1;
    for (;;) {
        int longest = 0;
        for (int axis = 1; axis < 3; axis++)
            if (c->size[axis] * c->cuts[longest] > c->size[longest] * c->cuts[axis])
                longest = axis;
        const int blocks = c->cuts[0] * c->cuts[1] * c->cuts[2];
        if (blocks + blocks / c->cuts[longest] > BLOCKS || c->cuts[longest] == c->size[longest])
            return;
        c->cuts[longest]++;
    }
}

/* A mirror image of itself along every axis, or plain layers: no random sample is either. */
static bool is_regular(const census *c) {
    int symmetric = 0, even = 0;
    for (int axis = 0; axis < 3; axis++) {
        const double *layer = c->profile[axis];
        bool mirrored = true;
        for (int64_t i = 0; i < c->size[axis]; i++)
            mirrored &= layer[i] == layer[c->size[axis] - 1 - i];
        symmetric += mirrored;
        even += c->walls[axis] == 0;
    }
    return symmetric == 3 || even >= 2;
}

/* The standard error of the region's fraction. Blocks smaller than the pores miss most of it, so it
 * is no less than that of independent cells of the size of the pattern. */
static double scatter_of(const census *c, double fraction, double voxels) {
    double squares = 0, weights = 0, cells = 1;
    for (int block = 0; block < BLOCKS; block++) {
        squares += pow((c->in_region[block] - fraction * c->in_sample[block]) / voxels, 2);
        weights += pow(c->in_sample[block] / voxels, 2);
    }
    const double variance = fraction * (1 - fraction);
    for (int axis = 0; axis < 3; axis++)
        cells *= fmax((double)c->size[axis] * c->walls[axis] / (3 * variance * voxels), 1);
    return sqrt(fmax(weights < 1 ? squares / (1 - weights) : 0, variance / cells));
}

/* d ln(value) / d fraction: between Kozeny and Carman's law and that of sparse fibres, or by
 * Archie's with the sample's own exponent. */
static double sensitivity_of(const census *c, const morph_property *property, double fraction,
                             double value) {
    if (property->is_permeability)
        return 3 / fraction + 1.3 / (1 - fraction);
    return fmin(log(value / c->best) / log(fraction) / fraction, log(c->best / c->worst));
}

static void judge(const census *c, const morph_solve_summary *summary,
                  const morph_property *property, const double values[3], bool joins,
                  morph_sample_size *found) {
    const double voxels = (double)morph_region_voxels(&c->sample),
                 fraction = (double)morph_region_voxels(&c->region) / voxels,
                 walls = c->walls[0] + c->walls[1] + c->walls[2];
    const double chord = 2 * summary->dimensions * voxels *
                         (c->region.member[MORPH_PORE] ? fraction : 1 - fraction) / walls;
    const bool repeats = joins || is_regular(c);
    for (int axis = 0; axis < 3; axis++) {
        const double length = (double)summary->size[axis];
        if (c->walls[axis] > 0)
            found->pores[axis] = length / chord;
        if (!summary->percolates[axis] || !(values[axis] > 0))
            continue;
        found->error[axis] = repeats ? 0
                                     : COVERAGE * scatter_of(c, fraction, voxels) *
                                           sensitivity_of(c, property, fraction, values[axis]);
        if (has_open_ends(property)) {
            const double ends = END_LENGTH * sqrt(values[axis] / fraction);
            found->end_effect[axis] = -ends / (ends + length - 1);
        }
    }
}

morph_error *morph_trust_measure_size(const morph_labels *labels,
                                      const morph_solve_summary *summary,
                                      const morph_property *property, const double values[3],
                                      const morph_team *team, morph_sample_size *found) {
    *found = (morph_sample_size){.pores = {NAN, NAN, NAN}, .error = {NAN, NAN, NAN}};
    census c = {.size = summary->size};
    choose_phases(labels, property, &c);
    plan_blocks(&c);
    morph_pool pool = {0};
    bool differ[3] = {true, true, true};
    morph_error *error = property->periodic ? morph_face_mismatch(labels, team, differ) : NULL;
    if (!error)
        error = take_census(&c, team, &pool);
    if (!error && c.walls)
        judge(&c, summary, property, values, !differ[0] && !differ[1] && !differ[2], found);
    morph_pool_release(&pool);
    return error;
}

void morph_trust_describe_size(const morph_sample_size *size, const morph_solve_summary *summary,
                               const morph_property *property, morph_result *result) {
    morph_result_axes(result, "trust.pores_across", size->pores,
                      (bool[]){true, true, summary->dimensions == 3}, "1");
    morph_result_axes(result, "trust.sample_error", size->error, summary->solved, "1");
    if (has_open_ends(property))
        morph_result_axes(result, "trust.end_effect", size->end_effect, summary->solved, "1");
    int narrowest = 0, shortest = 0;
    double error = 0;
    for (int axis = 0; axis < 3; axis++) {
        if (size->pores[axis] < size->pores[narrowest] || isnan(size->pores[narrowest]))
            narrowest = axis;
        shortest = size->end_effect[axis] < size->end_effect[shortest] ? axis : shortest;
        error = fmax(error, size->error[axis]);
    }
    if (error > 0 && size->pores[narrowest] < (error > LARGE_ERROR ? FEW_PORES : FEWEST_PORES))
        morph_result_warn(
            result,
            "the sample is too small, only %.1f pores across along %s: the material's "
            "value may differ from its own by a factor of %.3g, beyond any error of "
            "resolution; take a larger sample, and see morph-rev",
            size->pores[narrowest], morph_axis_names[narrowest], exp(error));
    if (size->end_effect[shortest] < -LARGE_END_EFFECT)
        morph_result_warn(
            result,
            "the sample is too short along %s for the width of its pores, so its open "
            "ends lower the permeability by about %.0f %%; take a longer sample, or "
            "--boundary periodic if it repeats",
            morph_axis_names[shortest], -100 * size->end_effect[shortest]);
}
