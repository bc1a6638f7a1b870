#include "libmorph/image/inscribed.h"

#include "libmorph/image/slices_internal.h"
#include "libmorph/sample/doubts.h"
#include "libmorph/sample/find.h"

enum { MARGIN = 2, COARSE_CUTS = 12 };

typedef struct {
    int64_t size[3];
    int32_t *from, *to;       /* of each column of voxels, its longest run in the sample */
    int32_t *heights, *stack; /* a row */
    morph_box best;
    int64_t volume;
} search;

static void find_runs(const search *s, const morph_mask *mask, uint8_t *inside, int32_t *start) {
    for (int32_t z = 0; z < s->size[2]; z++) {
        morph_mask_get(mask, z, inside);
        for (int64_t i = 0; i < s->size[0] * s->size[1]; i++) {
            start[i] = inside[i] ? start[i] : z + 1;
            if (z + 1 - start[i] > s->to[i] - s->from[i]) {
                s->from[i] = start[i];
                s->to[i] = z + 1;
            }
        }
    }
}

/* The largest rectangle under the heights that end in row `y`, by a stack of rising ones. */
static void try_row(search *s, int64_t y, int64_t front, int64_t back) {
    for (int32_t x = 0, top = 0; x <= s->size[0]; s->stack[top++] = x++)
        while (top > 0 && s->heights[s->stack[top - 1]] >= s->heights[x]) {
            const int64_t height = s->heights[s->stack[--top]];
            const int64_t left = top ? s->stack[top - 1] + 1 : 0;
            if ((x - left) * height * (back - front) > s->volume) {
                s->volume = (x - left) * height * (back - front);
                s->best = (morph_box){{left, y + 1 - height, front}, {x, y + 1, back}};
            }
        }
}

static void try_pages(search *s, int64_t front, int64_t back) {
    const int64_t nx = s->size[0];
    if (front < 0 || back > s->size[2] || (back - front) * nx * s->size[1] <= s->volume)
        return;
    for (int64_t y = 0; y < s->size[1]; y++) {
        const int32_t *from = s->from + y * nx, *to = s->to + y * nx;
        for (int64_t x = 0; x < nx; x++)
            s->heights[x] = from[x] <= front && to[x] >= back ? (y ? s->heights[x] : 0) + 1 : 0;
        try_row(s, y, front, back);
    }
}

/* The first and last pages are tried on a coarse grid, and then moved in ever smaller steps. */
static void search_pages(search *s) {
    int64_t first = s->size[2], last = 0;
    for (int64_t i = 0; i < s->size[0] * s->size[1]; i++) {
        first = s->to[i] && s->from[i] < first ? s->from[i] : first;
        last = s->to[i] > last ? s->to[i] : last;
    }
    int64_t step = (last - first + COARSE_CUTS - 1) / COARSE_CUTS;
    for (int64_t front = first; front < last; front += step)
        for (int64_t back = last; back > front; back -= step)
            try_pages(s, front, back);
    for (int64_t front = first; front < last && s->volume == 0; front++)
        try_pages(s, front, front + 1);
    while (step > 0 && s->volume > 0) {
        const int64_t before = s->volume, front = s->best.from[2], back = s->best.to[2];
        for (int move = 0; move < 25; move++)
            try_pages(s, front + (move % 5 - 2) * step, back + (move / 5 - 2) * step);
        step = s->volume > before ? step : step / 2;
    }
}

static morph_error *largest_box(const morph_slices *slices, const morph_mask *mask,
                                morph_box *box) {
    const int64_t *size = slices->header.size, area = size[0] * size[1];
    morph_pool pool = {0};
    search s = {.size = {size[0], size[1], size[2]},
                .from = MORPH_NEW(&pool, int32_t, area),
                .to = MORPH_NEW(&pool, int32_t, area),
                .heights = MORPH_NEW(&pool, int32_t, size[0] + 1),
                .stack = MORPH_NEW(&pool, int32_t, size[0] + 1)};
    uint8_t *inside = MORPH_NEW(&pool, uint8_t, area);
    int32_t *start = MORPH_NEW(&pool, int32_t, area);
    morph_error *error = morph_pool_check(&pool);
    if (!error) {
        find_runs(&s, mask, inside, start);
        search_pages(&s);
        *box = s.best;
    }
    if (!error && s.volume == 0)
        error = morph_fail(MORPH_BAD_DATA,
                           "%s: no voxel is left in the sample; check --mask and --outside",
                           slices->name);
    morph_pool_release(&pool);
    return error;
}

morph_error *morph_inscribed_box(morph_slices *slices, morph_box *box) {
    morph_found_sample sample;
    const morph_find_options options = {.expected = true, .margin = MARGIN};
    morph_error *error = morph_find_sample(slices, &options, NULL, &sample);
    const morph_mask *mask = sample.mask ? sample.mask : slices->mask;
    if (!error)
        error = mask
                    ? largest_box(slices, mask, box)
                    : morph_fail(MORPH_BAD_DATA,
                                 "%s: the slices show no round field of view and no other outside; "
                                 "look at them with morph-view, and cut with morph-crop --box if "
                                 "need be",
                                 slices->name);
    morph_mask_free(sample.mask);
    return error;
}

morph_error *morph_labels_inscribed_box(const morph_labels *labels, morph_box *box) {
    const int64_t *size = labels->volume.header.size, area = size[0] * size[1];
    const int outside = morph_phases_outside(&labels->phases);
    *box = (morph_box){.to = {size[0], size[1], size[2]}};
    if (morph_phases_sample_share(&labels->phases) == 1)
        return NULL;
    morph_mask *mask = NULL;
    morph_slices *slices = NULL;
    morph_error *error = morph_slices_of_volume(&labels->volume, &slices);
    uint8_t *inside = error ? NULL : MORPH_NEW(&slices->pool, uint8_t, area);
    if (!error && !(error = morph_pool_check(&slices->pool)))
        error = morph_mask_create(size, &mask);
    for (int64_t z = 0; z < size[2] && !error; z++) {
        const uint8_t *phase = morph_volume_slice(&labels->volume, z);
        for (int64_t i = 0; i < area; i++)
            inside[i] = phase[i] != outside;
        error = morph_mask_put(mask, z, inside);
    }
    if (!error)
        error = largest_box(slices, mask, box);
    morph_mask_free(mask);
    morph_slices_close(slices);
    return error;
}

bool morph_slices_look_round(morph_slices *slices) {
    const int64_t z = slices->any_order  ? slices->header.size[2] / 2
                      : slices->last < 0 ? 0
                                         : slices->last;
    morph_header page = slices->header;
    page.size[2] = 1;
    const void *values;
    morph_probe *probe = NULL;
    morph_doubts doubts = {0};
    morph_error *error = morph_slices_require_scalar(slices);
    if (!error)
        error = morph_slices_get(slices, z, &values);
    if (!error && !(error = morph_probe_create(&page, &probe))) {
        morph_probe_add(probe, 0, values);
        error = morph_doubts_find(probe, &(morph_doubt_options){.round_bodies = true}, &doubts);
    }
    morph_error_free(error);
    morph_probe_free(probe);
    return doubts.outside_share > 0;
}
