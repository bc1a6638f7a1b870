#include "libmorph/sample/find.h"

#include "libmorph/core/simd.h"
#include "libmorph/image/filter.h"
#include "libmorph/image/slices_internal.h"
#include "libmorph/sample/surface_private.h"

#include <stdio.h>
#include <string.h>

/* Blank slices of two values, padding, and then air. */
enum { MAX_LAYERS = 4 };

typedef struct {
    morph_slices *slices;
    morph_find_options options;
    const morph_progress *progress;
    morph_mask *found;
    morph_surfaces surfaces;
    morph_surface_kind kind[MORPH_FACES]; /* over all layers */
    float *values;                        /* a slice */
    uint8_t *inside;
    const morph_surround *surround;
} search;

static const morph_mask *mask_so_far(const search *s) {
    return s->found ? s->found : s->slices->mask;
}

static int64_t area_of(const search *s) {
    return s->surfaces.size[0] * s->surfaces.size[1];
}

/* Fills `values` and `inside`. */
static morph_error *take_slice(const search *s, int64_t z) {
    const void *slice;
    morph_error *error = morph_slices_get(s->slices, z, &slice);
    if (error)
        return error;
    morph_convert_values(slice, s->slices->header.type, s->values, MORPH_F32, area_of(s));
    if (mask_so_far(s))
        morph_mask_get(mask_so_far(s), z, s->inside);
    else
        memset(s->inside, 1, (size_t)area_of(s));
    return NULL;
}

/* A voxel of matter with none of its four neighbours in the slice is dust or noise. */
MORPH_VECTORIZED static void keep_company(const uint8_t *restrict all, int64_t nx, int64_t ny,
                                          uint8_t *restrict kept) {
    const int64_t area = nx * ny, edge = ny > 2 ? nx : area;
    memcpy(kept, all, (size_t)area);
    for (int64_t i = edge; i < area - edge; i++)
        kept[i] = all[i] & (all[i - 1] | all[i + 1] | all[i - nx] | all[i + nx]);
}

static morph_error *mark_matter(morph_slices *marks, int64_t z, void *slice) {
    const search *s = marks->state;
    morph_error *error = take_slice(s, z);
    if (error)
        return error;
    const float low = s->surround->low, high = s->surround->high, *restrict value = s->values;
    uint8_t *restrict inside = s->inside;
    for (int64_t i = 0, area = area_of(s); i < area; i++)
        inside[i] &= (value[i] == value[i]) & !((value[i] >= low) & (value[i] <= high));
    keep_company(inside, s->surfaces.size[0], s->surfaces.size[1], slice);
    return NULL;
}

static void sound_slice(const morph_surfaces *surfaces, int64_t z, const uint8_t *matter) {
    const int64_t nx = surfaces->size[0], ny = surfaces->size[1], nz = surfaces->size[2];
    float *const *depth = surfaces->depth;
    for (int64_t y = 0; y < ny; y++) {
        const uint8_t *row = matter + y * nx, *first = memchr(row, 1, (size_t)nx);
        if (!first)
            continue;
        const uint8_t *last = memrchr(row, 1, (size_t)nx);
        depth[0][y + ny * z] = (float)(first - row);
        depth[1][y + ny * z] = (float)(row + nx - 1 - last);
        float *front = depth[4] + nx * y, *back = depth[5] + nx * y;
        for (int64_t x = 0; x < nx; x++) {
            front[x] = row[x] && front[x] > (float)z ? (float)z : front[x];
            back[x] = row[x] ? (float)(nz - 1 - z) : back[x];
        }
    }
    for (int64_t x = 0; x < nx; x++) {
        int64_t first = 0, last = ny - 1;
        while (first < ny && !matter[x + nx * first])
            first++;
        while (last >= first && !matter[x + nx * last])
            last--;
        depth[2][z + nz * x] = (float)first;
        depth[3][z + nz * x] = (float)(first < ny ? ny - 1 - last : ny);
    }
}

static int64_t map_area(const morph_surfaces *surfaces, int face) {
    const morph_map_grid grid = morph_surface_grid(surfaces, face);
    return (int64_t)grid.count[0] * grid.count[1];
}

/* Fills the maps of the depth of matter. */
static morph_error *sound(search *s) {
    const int64_t *size = s->surfaces.size;
    for (int face = 0; face < MORPH_FACES; face++) {
        const int64_t side = size[face / 2];
        for (int64_t i = 0, area = map_area(&s->surfaces, face); i < area; i++)
            s->surfaces.depth[face][i] = (float)side;
    }
    const morph_header header = morph_header_make(size[0], size[1], size[2], MORPH_U8);
    morph_slices *marks = NULL;
    morph_error *error =
        morph_slices_push(&marks, (morph_operation){&header, mark_matter, s, sizeof *s, {0}});
    for (int pass = 0; pass < s->surround->despeckle && !error; pass++)
        error = morph_slices_median(&marks, size[2] == 1 && pass ? 2 : 1);
    for (int64_t z = 0; z < size[2] && !error; z++) {
        const void *matter;
        if (!(error = morph_slices_get(marks, z, &matter)))
            sound_slice(&s->surfaces, z, matter);
        morph_progress_report(s->progress, "surface", (double)(z + 1) / (double)size[2], NAN);
    }
    morph_slices_close(marks);
    return error;
}

/* Clears `inside` above the surfaces. */
static void carve_slice(const search *s, int64_t z, float *column_ends) {
    const int64_t nx = s->surfaces.size[0], ny = s->surfaces.size[1], nz = s->surfaces.size[2];
    float *const *depth = s->surfaces.depth, margin[MORPH_FACES];
    for (int face = 0; face < MORPH_FACES; face++)
        margin[face] = s->surfaces.kind[face] > MORPH_FLAT ? (float)s->options.margin : 0;
    float *top = column_ends, *bottom = column_ends + nx;
    for (int64_t x = 0; x < nx; x++) {
        top[x] = depth[2][z + nz * x] + margin[2];
        bottom[x] = (float)ny - depth[3][z + nz * x] - margin[3];
    }
    for (int64_t y = 0; y < ny; y++) {
        const float left = depth[0][y + ny * z] + margin[0];
        const float right = (float)nx - depth[1][y + ny * z] - margin[1];
        const float *front = depth[4] + nx * y, *back = depth[5] + nx * y;
        const float before = (float)z - margin[4], after = (float)(nz - 1 - z) - margin[5];
        uint8_t *restrict inside = s->inside + nx * y;
        for (int x = 0; x < (int)nx; x++)
            inside[x] &= ((float)x >= left) & ((float)x < right) & ((float)y >= top[x]) &
                         ((float)y < bottom[x]) & (before >= front[x]) & (after >= back[x]);
    }
}

/* Takes what lies above the surfaces out of the mask. Padding of NaN goes wherever it is. */
static morph_error *carve(search *s) {
    const int64_t *size = s->surfaces.size;
    const bool nan = isnan(s->surround->low);
    morph_mask *mask = NULL;
    morph_pool pool = {0};
    float *column_ends = MORPH_NEW(&pool, float, 2 * size[0]);
    morph_error *error = morph_pool_check(&pool);
    if (!error)
        error = morph_mask_create(size, &mask);
    for (int64_t z = 0; z < size[2] && !error; z++) {
        if (nan && (error = take_slice(s, z)))
            break;
        if (nan)
            for (int64_t i = 0; i < area_of(s); i++)
                s->inside[i] &= !isnan(s->values[i]);
        else if (mask_so_far(s))
            morph_mask_get(mask_so_far(s), z, s->inside);
        else
            memset(s->inside, 1, (size_t)area_of(s));
        carve_slice(s, z, column_ends);
        error = morph_mask_put(mask, z, s->inside);
    }
    morph_mask_free(s->found);
    s->found = mask;
    morph_pool_release(&pool);
    return error;
}

static morph_error *peel(search *s, const morph_surround *surround, morph_pool *pool) {
    if (!s->surround) {
        for (int face = 0; face < MORPH_FACES; face++)
            s->surfaces.depth[face] = MORPH_NEW(pool, float, map_area(&s->surfaces, face));
        s->values = MORPH_NEW(pool, float, area_of(s));
        s->inside = MORPH_NEW(pool, uint8_t, area_of(s));
    }
    s->surround = surround;
    morph_error *error = morph_pool_check(pool);
    if (!error)
        error = sound(s);
    if (!error)
        error = morph_surfaces_fit(&s->surfaces, surround);
    for (int face = 0; face < MORPH_FACES; face++)
        if (s->surfaces.kind[face] > s->kind[face])
            s->kind[face] = s->surfaces.kind[face];
    return error ? error : carve(s);
}

static morph_error *judge(const search *s, morph_probe *probe, morph_surround *surround) {
    morph_pool pool = {0};
    morph_tones tones;
    morph_error *error = morph_probe_apply_mask(probe, mask_so_far(s));
    morph_tones_make(probe, NAN, &tones, &pool);
    if (!error)
        error = morph_pool_check(&pool);
    if (!error)
        error = morph_surround_find(probe, &tones, surround);
    morph_pool_release(&pool);
    return error;
}

/* Beneath padding and flat layers there may be more; beneath air there is the sample. */
static morph_error *peel_layers(search *s, morph_probe *probe) {
    morph_pool pool = {0};
    morph_surround surround;
    morph_error *error = NULL;
    for (int layer = 0; layer < MAX_LAYERS && !error; layer++) {
        error = judge(s, probe, &surround);
        const bool eager = s->options.expected && !mask_so_far(s);
        if (error || surround.verdict < (eager ? MORPH_ROUND_BODY : MORPH_SURROUNDED))
            break;
        error = peel(s, &surround, &pool);
        bool flat = true;
        for (int face = 0; face < MORPH_FACES; face++)
            flat &= s->surfaces.kind[face] <= MORPH_FLAT;
        if (!flat && !surround.padding)
            break;
    }
    s->surround = NULL;
    morph_pool_release(&pool);
    return error;
}

/* Slices that were lost in the midst of the scan. */
static morph_error *drop_slices(search *s, morph_probe *probe) {
    const int64_t *size = s->surfaces.size;
    morph_pool pool = {0};
    morph_tones tones;
    morph_tones_make(probe, NAN, &tones, &pool);
    uint8_t *inside = MORPH_NEW(&pool, uint8_t, area_of(s));
    morph_error *error = morph_pool_check(&pool);
    for (int point = 0; point < probe->length[2] && !error; point++) {
        if (!morph_is_dropped_slice(probe, &tones, point))
            continue;
        const morph_mask *given = s->found ? NULL : s->slices->mask;
        if (!s->found)
            error = morph_mask_create(size, &s->found);
        for (int64_t z = 0; given && z < size[2] && !error; z++) {
            morph_mask_get(given, z, inside);
            error = morph_mask_put(s->found, z, inside);
        }
        if (!error)
            error = morph_mask_put(s->found, morph_probe_voxel(probe, 2, point),
                                   memset(inside, 0, (size_t)area_of(s)));
    }
    morph_pool_release(&pool);
    return error;
}

static void name_shape(const search *s, char *text, size_t size) {
    bool open[MORPH_FACES], curved[MORPH_FACES], uneven = false, flat = true;
    int axes = 0, across = 0;
    for (int face = 0; face < MORPH_FACES; face++) {
        open[face] = s->kind[face] != MORPH_CUT;
        curved[face] = s->kind[face] > MORPH_FLAT;
        uneven |= s->kind[face] == MORPH_UNEVEN;
        flat &= !curved[face];
        axes += face % 2 && (open[face] || open[face - 1]);
        across = open[face] ? face / 2 : across;
    }
    const int core = morph_core_axis(curved);
    if (core >= 0 && s->surfaces.size[core] == 1)
        snprintf(text, size, "the section of a core");
    else if (core >= 0)
        snprintf(text, size, "a %score along %s", uneven ? "tilted or ragged " : "",
                 morph_axis_names[core]);
    else if (axes == 0)
        snprintf(text, size, "all but some blank slices");
    else if (axes == 1)
        snprintf(text, size, "a %s slab across %s", flat ? "flat" : "rough, curved or tilted",
                 morph_axis_names[across]);
    else
        snprintf(text, size, flat ? "a block" : "an uneven or slanting piece");
}

static void describe(const search *s, morph_found_sample *sample) {
    const morph_mask *mask = mask_so_far(s);
    char shape[64] = "as it was marked";
    int64_t voxels = 0;
    for (int64_t z = 0; mask && z < s->surfaces.size[2]; z++)
        voxels += morph_mask_voxels(mask, z);
    const double percent = 100 * (double)voxels / (double)morph_header_voxels(&s->slices->header);
    if (s->found)
        name_shape(s, shape, sizeof shape);
    if (mask && percent < 100)
        snprintf(sample->description, sizeof sample->description, "%s, %.*f %% of the box", shape,
                 percent > 99, percent);
    else
        snprintf(sample->description, sizeof sample->description, "fills the box");
    if (s->found && percent > 0 && percent < 100)
        sample->mask = s->found;
}

morph_error *morph_find_sample(morph_slices *slices, const morph_find_options *options,
                               const morph_progress *progress, morph_found_sample *sample) {
    const int64_t *size = slices->header.size;
    search s = {.slices = slices,
                .options = options ? *options : (morph_find_options){0},
                .progress = progress,
                .surfaces.size = {size[0], size[1], size[2]}};
    morph_probe *probe = NULL;
    *sample = (morph_found_sample){0};
    morph_error *error = morph_slices_require_scalar(slices);
    if (!error)
        error = morph_slices_allow_any_order(slices);
    if (!error)
        error = morph_probe_create(&slices->header, &probe);
    for (int64_t z = 0; z < size[2] && !error; z++) {
        const void *slice;
        if (!(error = morph_slices_get(slices, z, &slice)))
            morph_probe_add(probe, z, slice);
        morph_progress_report(progress, "sample", (double)(z + 1) / (double)size[2], NAN);
    }
    if (!error)
        error = peel_layers(&s, probe);
    if (!error)
        error = drop_slices(&s, probe);
    if (!error)
        describe(&s, sample);
    if (!sample->mask)
        morph_mask_free(s.found);
    morph_probe_free(probe);
    return error;
}
