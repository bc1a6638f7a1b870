#include "libmorph/image/inscribed.h"

#include "libmorph/image/footprint_private.h"
#include "libmorph/image/slices_internal.h"
#include "libmorph/image/threshold.h"

#include <math.h>

typedef struct {
    morph_slices *slices;
    morph_volume slice; /* as floats */
    uint8_t *classes;
    morph_footprint all, one;
    double *left, *right; /* of each row, the part inside every circle found so far */
    bool found;
} search;

/* Gives each voxel of the slice one of two classes. */
typedef morph_error *classifier(const morph_volume *slice, uint8_t *classes);

static bool is_padding(const float *values, int64_t i) {
    return values[i] == values[0] || !isfinite(values[i]);
}

static morph_error *split_at_padding(const morph_volume *slice, uint8_t *classes) {
    for (int64_t i = 0; i < morph_header_voxels(&slice->header); i++)
        classes[i] = !is_padding(slice->data, i);
    return NULL;
}

/* Padding would pass for the darker class, so it is left out, and then joins that class. */
static morph_error *split_at_otsu(const morph_volume *slice, uint8_t *classes) {
    float *values = slice->data;
    const int64_t count = morph_header_voxels(&slice->header);
    for (int64_t i = count - 1; i >= 0; i--)
        values[i] = is_padding(values, i) ? NAN : values[i];
    morph_slices *source;
    morph_error *error = morph_slices_of_volume(slice, &source);
    if (error)
        return error;
    morph_histogram histogram;
    double threshold = INFINITY;
    morph_error *featureless = morph_histogram_count(source, NULL, &histogram);
    if (!featureless) {
        const morph_bins bins = morph_histogram_bins(&histogram);
        int bin;
        featureless = morph_threshold_find(&bins, "otsu", &bin);
        threshold = featureless ? INFINITY : bins.top[bin];
    }
    for (int64_t i = 0; i < count; i++)
        classes[i] = values[i] > threshold;
    morph_error_free(featureless);
    morph_histogram_release(&histogram);
    morph_slices_close(source);
    return NULL;
}

static void keep_inside(search *state, morph_circle circle) {
    const double radius = circle.radius - 1 - (double)state->all.stride;
    for (int64_t y = 0; y < state->all.size[1]; y++) {
        const double square = radius * radius - pow((double)y - circle.y, 2);
        const double half = square >= 0 ? sqrt(square) : -1;
        state->left[y] = fmax(state->left[y], ceil(circle.x - half));
        state->right[y] = fmin(state->right[y], floor(circle.x + half) + 1);
    }
    state->found = true;
}

/* The sampled slices together say whether the field is round. The circles of single slices then
 * follow a core that leans, unless they are much smaller, as at the tip of a cone beam. */
static morph_error *find_circles(search *state, classifier *classify) {
    const morph_header *header = &state->slices->header;
    morph_circle whole, single[MORPH_FOOTPRINT_SLICES];
    int singles = 0;
    morph_footprint_clear(&state->all);
    for (int64_t z = 0; z < header->size[2]; z++) {
        if (!morph_footprint_wants(&state->all, z))
            continue;
        const void *values;
        morph_error *error = morph_slices_get(state->slices, z, &values);
        if (error)
            return error;
        morph_convert_values(values, header->type, state->slice.data, MORPH_F32,
                             header->size[0] * header->size[1]);
        error = classify(&state->slice, state->classes);
        if (error)
            return error;
        const uint8_t background = morph_footprint_background(&state->all, state->classes);
        morph_footprint_add(&state->all, state->classes, background);
        morph_footprint_clear(&state->one);
        morph_footprint_add(&state->one, state->classes, background);
        singles += morph_footprint_circle(&state->one, &single[singles]) > 0;
    }
    if (morph_footprint_circle(&state->all, &whole) == 0)
        return NULL;
    keep_inside(state, whole);
    for (int i = 0; i < singles; i++)
        if (single[i].radius > 0.8 * whole.radius)
            keep_inside(state, single[i]);
    return NULL;
}

/* The region is convex, so a box's first and last rows fix its width. False if none fits. */
static bool largest_box(const search *state, morph_box *box) {
    const int64_t rows = state->all.size[1], step = 1 + rows / 8192;
    double largest = 0;
    for (int64_t top = 0; top < rows; top += step)
        for (int64_t bottom = top; bottom < rows; bottom += step) {
            const double left = fmax(state->left[top], state->left[bottom]);
            const double right = fmin(state->right[top], state->right[bottom]);
            const double area = (right - left) * (double)(bottom + 1 - top);
            if (area > largest) {
                largest = area;
                *box = (morph_box){{(int64_t)left, top, 0},
                                   {(int64_t)right, bottom + 1, state->all.size[2]}};
            }
        }
    return largest > 0;
}

morph_error *morph_inscribed_box(morph_slices *slices, morph_box *box) {
    const int64_t nx = slices->header.size[0], ny = slices->header.size[1];
    morph_pool pool = {0};
    search state = {.slices = slices,
                    .slice = {.header = morph_header_make(nx, ny, 1, MORPH_F32),
                              .data = MORPH_NEW(&pool, float, (nx * ny))},
                    .classes = MORPH_NEW(&pool, uint8_t, nx * ny),
                    .all = morph_footprint_make(&slices->header, &pool),
                    .one = morph_footprint_make(&slices->header, &pool),
                    .left = MORPH_NEW(&pool, double, ny),
                    .right = MORPH_NEW(&pool, double, ny)};
    morph_error *error = morph_pool_check(&pool);
    if (!error)
        error = morph_slices_require_scalar(slices);
    if (!error)
        error = morph_slices_allow_any_order(slices);
    for (int64_t y = 0; y < ny && !error; y++)
        state.right[y] = (double)nx;
    if (!error)
        error = find_circles(&state, split_at_padding);
    if (!error)
        error = find_circles(&state, split_at_otsu);
    if (!error && !(state.found && largest_box(&state, box)))
        error = morph_fail(MORPH_BAD_DATA,
                           "%s: the slices show no round field of view; look at them with "
                           "morph-view, and cut with morph-crop --box if need be",
                           slices->name);
    morph_pool_release(&pool);
    return error;
}

bool morph_slices_look_round(morph_slices *slices) {
    const int64_t z = slices->any_order  ? slices->header.size[2] / 2
                      : slices->last < 0 ? 0
                                         : slices->last;
    const void *values;
    morph_error *error = morph_slices_get(slices, z, &values);
    morph_volume page = {.header = slices->header, .data = (void *)values};
    page.header.size[2] = 1;
    morph_slices *one = NULL;
    if (!error)
        error = morph_slices_of_volume(&page, &one);
    if (!error)
        error = morph_inscribed_box(one, &(morph_box){0});
    const bool round = !error;
    morph_error_free(error);
    morph_slices_close(one);
    return round;
}
