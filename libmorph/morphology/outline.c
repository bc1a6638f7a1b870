/* Crofton's formula turns the crossings of 13 families of lines into an area (Ohser and Muecklich
 * 2000). That is unbiased over all directions but 7 % low on a wall along the grid, so each piece
 * is divided by what the formula would give for a plane with its normal. A poor normal, on a
 * feature one voxel wide, can then do little harm. */
#include "libmorph/morphology/outline_private.h"

#include "libmorph/core/simd.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

enum { MARGIN = 2, SCRATCH_ROWS = 5 };

static int64_t pitch_of(const morph_outline *outline) {
    return outline->size[0] + 2 * MARGIN;
}

static void list_lines(morph_outline *outline) {
    /* The Voronoi cells, on the sphere, of an axis, a face diagonal and a space diagonal. */
    static const double shares[] = {0.09155578240952, 0.07396125575216, 0.07039127956464};
    for (int i = 0; i < MORPH_LINES; i++) {
        const int n = MORPH_LINES + 1 + i, x = n % 3 - 1, y = n / 3 % 3 - 1, z = n / 9 - 1;
        const int squared = x * x + y * y + z * z;
        const morph_line line = outline->line[i] =
            (morph_line){{x, y, z}, sqrt(squared), shares[squared - 1]};
        for (int axis = 0; axis < 3; axis++)
            outline->line_weight[axis][i] = 2 * line.share * line.step[axis] / line.length;
    }
}

/* An edge is shared by four patterns, a face diagonal by two. */
static void tabulate_crofton(morph_outline *outline) {
    for (const morph_line *line = outline->line; line < outline->line + MORPH_LINES; line++) {
        int moving = 0, start = 0;
        for (int axis = 0; axis < 3; axis++) {
            moving |= abs(line->step[axis]) << axis;
            start |= (line->step[axis] < 0) << axis;
        }
        const double weight = 2 * line->share / line->length / (8 >> __builtin_popcount(moving));
        for (int from = 0; from < 8; from++)
            for (int pattern = 0; pattern < MORPH_PATTERNS && (from & moving) == start; pattern++)
                if ((pattern >> from & 1) != (pattern >> (from ^ moving) & 1))
                    outline->crofton[pattern] += weight;
    }
}

static int64_t voxel_for(const morph_outline *outline, int axis, int64_t at) {
    const int64_t size = outline->size[axis];
    if (at >= 0 && at < size)
        return at;
    return outline->periodic[axis] ? (at + MARGIN * size) % size : at < 0 ? 0 : size - 1;
}

static morph_error *trace(const morph_region *region, bool periodic, morph_outline *outline) {
    const morph_header *header = morph_region_header(region);
    *outline = (morph_outline){0};
    for (int axis = 0; axis < 3; axis++) {
        outline->size[axis] = header->size[axis];
        outline->periodic[axis] = periodic && axis < morph_header_dimensions(header);
        outline->corners[axis] = header->size[axis] + !outline->periodic[axis];
    }
    const int64_t nx = header->size[0], rows = header->size[1] * header->size[2];
    const int64_t pitch = pitch_of(outline);
    morph_error *error = morph_memory_require((double)(rows * pitch), "the surface");
    if (error)
        return error;
    outline->mask = MORPH_NEW(&outline->pool, uint8_t, rows * pitch);
    outline->scratch =
        MORPH_NEW(&outline->pool, int8_t, omp_get_max_threads() * (SCRATCH_ROWS * pitch + 64));
    if (!outline->scratch)
        return morph_pool_check(&outline->pool);
#pragma omp parallel for if (rows * nx > 1 << 20)
    for (int64_t row = 0; row < rows; row++) {
        uint8_t *marks = outline->mask + row * pitch + MARGIN;
        morph_region_mark(region, row * nx, nx, 1, marks);
        for (int64_t beyond = 0; beyond < MARGIN; beyond++) {
            marks[-1 - beyond] = marks[voxel_for(outline, 0, -1 - beyond)];
            marks[nx + beyond] = marks[voxel_for(outline, 0, nx + beyond)];
        }
    }
    list_lines(outline);
    tabulate_crofton(outline);
    return NULL;
}

morph_error *morph_outline_create(const morph_region *region, bool periodic,
                                  morph_outline *outline) {
    morph_error *error = trace(region, periodic, outline);
    if (error || !morph_region_has_outside(region))
        return error;
    const morph_region sample = morph_region_of_sample(region->labels);
    outline->sample = MORPH_NEW(&outline->pool, morph_outline, 1);
    return outline->sample ? trace(&sample, periodic, outline->sample)
                           : morph_pool_check(&outline->pool);
}

void morph_outline_release(morph_outline *outline) {
    if (outline->sample)
        morph_pool_release(&outline->sample->pool);
    morph_pool_release(&outline->pool);
}

/* The gradient at a corner is that of the 4 x 4 x 4 voxels around it. These weights make its
 * direction right to third order in the wave number. */
static const int8_t smooth[4] = {1, 5, 5, 1}, slope[4] = {-1, -1, 1, 1};

MORPH_VECTORIZED static void sum_rows(const uint8_t *const rows[16], int64_t pitch,
                                      int8_t *restrict scratch) {
    uint8_t *square = (uint8_t *)scratch + 3 * pitch, *pattern = square + pitch;
#pragma omp simd
    for (int64_t x = 0; x < pitch; x++) {
        uint8_t sum = 0;
        int8_t along_y = 0, along_z = 0;
#pragma GCC unroll 16
        for (int r = 0; r < 16; r++) {
            sum += smooth[r % 4] * smooth[r / 4] * rows[r][x];
            along_y += slope[r % 4] * smooth[r / 4] * rows[r][x];
            along_z += smooth[r % 4] * slope[r / 4] * rows[r][x];
        }
        ((uint8_t *)scratch)[x] = sum;
        scratch[pitch + x] = along_y;
        scratch[2 * pitch + x] = along_z;
        square[x] = rows[5][x] + 4 * rows[6][x] + 16 * rows[9][x] + 64 * rows[10][x];
    }
    for (int64_t x = 0; x < pitch - 3; x++)
        pattern[x] = square[x + 1] + 2 * square[x + 2];
}

morph_corner_row morph_outline_row(const morph_outline *outline, int64_t y, int64_t z) {
    const int64_t pitch = pitch_of(outline);
    int8_t *scratch = outline->scratch + omp_get_thread_num() * (SCRATCH_ROWS * pitch + 64);
    const uint8_t *rows[16];
    for (int r = 0; r < 16; r++)
        rows[r] =
            outline->mask + pitch * (voxel_for(outline, 1, y + r % 4 - MARGIN) +
                                     voxel_for(outline, 2, z + r / 4 - MARGIN) * outline->size[1]);
    sum_rows(rows, pitch, scratch);
    return (morph_corner_row){(uint8_t *)scratch + 4 * pitch, (uint8_t *)scratch, scratch + pitch,
                              scratch + 2 * pitch};
}

bool morph_outline_is_deep(const morph_corner_row *row, int64_t x) {
    const int side = 2 * (smooth[0] + smooth[1]);
    return row->sum[x] + row->sum[x + 1] + row->sum[x + 2] + row->sum[x + 3] == 4 * side * side;
}

double morph_outline_facet(const morph_outline *outline, const morph_corner_row *row, int64_t x,
                           double normal[3]) {
    int gx = 0, gy = 0, gz = 0;
    for (int i = 0; i < 4; i++) {
        gx += slope[i] * row->sum[x + i];
        gy += smooth[i] * row->along_y[x + i];
        gz += smooth[i] * row->along_z[x + i];
    }
    const int squared = gx * gx + gy * gy + gz * gz;
    const double scale = squared ? 1 / sqrt(squared) : 0;
    normal[0] = gx * scale;
    normal[1] = gy * scale;
    normal[2] = gz * scale;
    double of_plane = 0;
    for (int i = 0; i < MORPH_LINES; i++)
        of_plane += fabs(gx * outline->line_weight[0][i] + gy * outline->line_weight[1][i] +
                         gz * outline->line_weight[2][i]);
    return outline->crofton[row->pattern[x]] / (squared ? of_plane * scale : 1);
}
