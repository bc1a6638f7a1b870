/* Curvature and the Euler number are sums of local terms, so they follow from how often each
 * pattern of eight voxels occurs. */
#include "libmorph/morphology/surface.h"

#include "libmorph/morphology/outline_private.h"

#include <math.h>

typedef struct {
    int64_t eighths[MORPH_PATTERNS]; /* a corner in a face of the box is partly outside it */
    int64_t clipped[MORPH_PATTERNS]; /* with nothing beyond the box */
    int64_t unseen;                  /* eighths of the sample's voxels, at corners on its surface */
} census;

/* The voxels around corner `at` of this axis that lie in the box, as a pattern. */
static inline uint8_t in_box(const morph_outline *outline, int axis, int64_t at) {
    static const uint8_t upper[] = {0xaa, 0xcc, 0xf0};
    if (outline->periodic[axis])
        return 0xff;
    return at == 0 ? upper[axis] : at == outline->size[axis] ? (uint8_t)~upper[axis] : 0xff;
}

/* Returns the row's area. A corner that touches the outside says nothing of the material, and the
 * others stand for it. */
static double count_row(const morph_outline *outline, int64_t y, int64_t z, census *counts) {
    const morph_corner_row row = morph_outline_row(outline, y, z);
    const uint8_t row_in_box = in_box(outline, 1, y) & in_box(outline, 2, z);
    const uint8_t *sample =
        outline->sample ? morph_outline_row(outline->sample, y, z).pattern : NULL;
    double area = 0, normal[3];
    for (int64_t x = 0; x < outline->corners[0]; x++) {
        const uint8_t pattern = row.pattern[x], inside = row_in_box & in_box(outline, 0, x);
        if (morph_pattern_is_mixed(pattern & inside))
            counts->clipped[pattern & inside]++;
        if (sample && sample[x] != MORPH_PATTERNS - 1) {
            counts->unseen += __builtin_popcount(sample[x] & inside);
        } else if (morph_pattern_is_mixed(pattern)) {
            const int eighths = inside == 0xff ? 8 : __builtin_popcount(inside);
            counts->eighths[pattern] += eighths;
            area += eighths * morph_outline_facet(outline, &row, x, normal) / 8;
        }
    }
    return area;
}

/* Eight times the pattern's share of the Euler number. Joined by faces, the voxels are the vertices
 * of a complex whose edges, squares and cubes are the full blocks of 2, 4 and 8. Joined by corners,
 * they are closed cubes, whose faces, edges and vertices are the blocks that are not empty. */
static int euler_eighths(int pattern, bool by_corners) {
    int sum = 0;
    for (int spanned = 0; spanned < 8; spanned++)
        for (int first = 0; first < 8; first++) {
            int block = 0;
            for (int voxel = 0; voxel < 8; voxel++)
                block |= ((voxel & ~spanned) == first) << voxel;
            const int order = __builtin_popcount(spanned), sign = (order + by_corners) % 2 ? -1 : 1;
            if (block && (by_corners ? (pattern & block) != 0 : (pattern & block) == block))
                sum += sign * (1 << order);
        }
    return sum;
}

/* The pattern's share of the Euler numbers of all sections normal to `line`, times their spacing.
 * The sections are tiled by rectangles or triangles, and the outline turns where one of those has a
 * single vertex in or out. */
static double section_euler(int pattern, const morph_line *line) {
    int vertices[7] = {0}, inside[7] = {0};
    for (int voxel = 0; voxel < 8; voxel++) {
        const int height = 3 + line->step[0] * (voxel & 1) + line->step[1] * (voxel >> 1 & 1) +
                           line->step[2] * (voxel >> 2);
        vertices[height]++;
        inside[height] += pattern >> voxel & 1;
    }
    double turns = 0;
    for (int height = 0; height < 7; height++)
        if (vertices[height] >= 3)
            turns += ((inside[height] == 1) - (inside[height] == vertices[height] - 1)) /
                     (vertices[height] == 3 ? 6.0 : 4.0);
    /* A square is shared with the next pattern. */
    return turns / (line->length == 1 ? 2 : line->length);
}

/* Crofton again: the integral of the mean curvature is 2 pi times the mean, over directions, of the
 * integral of the sections' Euler numbers. */
static double curvature_integral(const morph_outline *outline, int pattern) {
    if (outline->size[2] == 1)
        return 2 * M_PI * section_euler(pattern, &(morph_line){{0, 0, 1}, 1, 1});
    double sum = 0;
    for (int i = 0; i < MORPH_LINES; i++)
        sum += outline->line[i].share * section_euler(pattern, &outline->line[i]);
    return 2 * M_PI * sum;
}

static void measure(const morph_outline *outline, int64_t voxels, double *page_area,
                    morph_surface *surface) {
    census all = {0};
#pragma omp parallel if (voxels > 1 << 16)
    {
        census own = {0};
#pragma omp for schedule(dynamic)
        for (int64_t z = 0; z < outline->corners[2]; z++)
            for (int64_t y = 0; y < outline->corners[1]; y++)
                page_area[z] += count_row(outline, y, z, &own);
#pragma omp atomic
        all.unseen += own.unseen;
#pragma omp critical(morph_surface_census)
        for (int pattern = 0; pattern < MORPH_PATTERNS; pattern++) {
            all.eighths[pattern] += own.eighths[pattern];
            all.clipped[pattern] += own.clipped[pattern];
        }
    }
    double area = 0, curvature = 0;
    int64_t euler[2] = {0};
    for (int64_t z = 0; z < outline->corners[2]; z++)
        area += page_area[z];
    for (int pattern = 0; pattern < MORPH_PATTERNS; pattern++) {
        if (all.eighths[pattern])
            curvature += (double)all.eighths[pattern] / 8 * curvature_integral(outline, pattern);
        for (int by_corners = 0; by_corners < 2 && all.clipped[pattern]; by_corners++)
            euler[by_corners] += all.clipped[pattern] * euler_eighths(pattern, by_corners);
    }
    *surface = (morph_surface){.specific_surface = area / ((double)voxels - (double)all.unseen / 8),
                               .mean_curvature = area > 0 ? curvature / area : NAN,
                               .euler = euler[0] / 8,
                               .euler_by_corners = euler[1] / 8};
}

morph_error *morph_surface_measure(const morph_region *region, bool periodic,
                                   morph_surface *surface) {
    morph_outline outline;
    morph_error *error = morph_outline_create(region, periodic, &outline);
    double *page_area = MORPH_NEW(&outline.pool, double, outline.corners[2]);
    if (!error)
        error = morph_pool_check(&outline.pool);
    if (!error)
        measure(&outline, morph_phases_sample_voxels(&region->labels->phases), page_area, surface);
    morph_outline_release(&outline);
    return error;
}

double morph_surface_fibre_radius(const morph_surface *surface, const morph_region *region) {
    const double fraction = morph_region_fraction(region);
    return 2 * fmin(fraction, 1 - fraction) / surface->specific_surface;
}

void morph_surface_describe(const morph_surface *surface, const morph_region *region,
                            double voxel_size, morph_result *result) {
    const int dimensions = morph_header_dimensions(morph_region_header(region));
    const double voxels = (double)morph_phases_sample_voxels(&region->labels->phases);
    morph_result_length(result, "specific_surface", surface->specific_surface, voxel_size, -1);
    morph_result_length(result, "surface", surface->specific_surface * voxels, voxel_size,
                        dimensions - 1);
    morph_result_length(result, "mean_curvature", surface->mean_curvature, voxel_size, -1);
    morph_result_integer(result, "euler", surface->euler);
    morph_result_integer(result, "euler_by_corners", surface->euler_by_corners);
    morph_result_length(result, "euler_density", (double)surface->euler / voxels, voxel_size,
                        -dimensions);
    if (morph_surface_fibre_radius(surface, region) < 1.5)
        morph_result_warn(result, "the features are only a voxel or two wide, so the surface and "
                                  "curvature depend on the resolution; filter noise or scan finer");
}
