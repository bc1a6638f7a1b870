/* Collects the parts of the volumes that a picture shows, as their slices pass. */
#include "libmorph/core/text.h"
#include "libmorph/image/numbering_internal.h"
#include "libmorph/image/slices_internal.h"
#include "libmorph/view/scene_private.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* The 3D view skips voxels until it has at most this many values: finer than its pixels. */
static const double MAX_VALUES_IN_3D = 1 << 25;

static morph_piece whole_piece(const morph_header *header, int64_t stride) {
    morph_piece piece = {.stride = stride, .normal = -1};
    const double *size = header->voxel_size;
    for (int axis = 0; axis < 3; axis++) {
        piece.size[axis] = (header->size[axis] + stride - 1) / stride;
        piece.edge[axis] = (size[0] > 0 ? size[axis] / size[0] : 1) * (double)header->size[axis] /
                           (double)piece.size[axis];
    }
    return piece;
}

static morph_error *add_slice(morph_scene *scene, morph_view_slice slice) {
    const int64_t count = scene->header->size[slice.axis];
    if (slice.index >= count)
        return morph_fail(MORPH_BAD_USAGE,
                          "there is no slice %s = %" PRId64 "; choose from 0 to %" PRId64,
                          morph_axis_names[slice.axis], slice.index, count - 1);
    morph_piece *piece = &scene->piece[scene->piece_count++];
    *piece = whole_piece(scene->header, 1);
    piece->normal = slice.axis;
    piece->across = slice.axis == 0 ? 1 : 0;
    piece->down = slice.axis == 2 ? 1 : 2;
    piece->from[slice.axis] = slice.index < 0 ? count / 2 : slice.index;
    piece->size[slice.axis] = 1;
    return NULL;
}

static morph_error *choose_pieces(morph_scene *scene) {
    const morph_view_options *options = scene->options;
    const morph_header *header = scene->header;
    const bool flat = morph_header_dimensions(header) == 2;
    if (options->in_3d && flat)
        return morph_fail(MORPH_BAD_USAGE, "a 2D image has no 3D view; leave out --3d");
    if (options->in_3d) {
        const double values = (double)morph_header_voxels(header) * header->components;
        scene->piece[scene->piece_count++] =
            whole_piece(header, (int64_t)ceil(cbrt(values / MAX_VALUES_IN_3D)));
        return NULL;
    }
    morph_error *error = NULL;
    const int count = options->slice_count ? options->slice_count : flat ? 1 : 3;
    for (int i = 0; i < count && !error; i++)
        error = add_slice(scene,
                          options->slice_count ? options->slice[i] : (morph_view_slice){2 - i, -1});
    return error;
}

/* The piece's own page for slice z of the volume, or -1. */
static int64_t page_of(const morph_piece *piece, int64_t z) {
    const int64_t past = z - piece->from[2];
    return past >= 0 && past % piece->stride == 0 && past / piece->stride < piece->size[2]
               ? past / piece->stride
               : -1;
}

static void copy_page(const morph_piece *piece, const morph_header *header, const char *slice,
                      int width, float *page) {
    const int64_t voxel_bytes = header->components * (int64_t)morph_type_size(header->type);
    const int64_t run = piece->stride == 1 && width == header->components ? piece->size[0] : 1;
    for (int64_t y = 0; y < piece->size[1]; y++)
        for (int64_t x = 0; x < piece->size[0]; x += run) {
            const int64_t voxel = piece->from[0] + x * piece->stride +
                                  (piece->from[1] + y * piece->stride) * header->size[0];
            morph_convert_values(slice + voxel * voxel_bytes, header->type,
                                 page + (x + y * piece->size[0]) * width, MORPH_F32,
                                 run * header->components);
        }
}

static void blank_outside(const morph_piece *piece, const morph_slices *slices, int64_t z,
                          uint8_t *inside, float *page) {
    morph_mask_get(slices->mask, z, inside);
    for (int64_t y = 0; y < piece->size[1]; y++)
        for (int64_t x = 0; x < piece->size[0]; x++)
            if (!inside[piece->from[0] + x * piece->stride +
                        (piece->from[1] + y * piece->stride) * slices->header.size[0]])
                page[x + y * piece->size[0]] = NAN;
}

/* Each piece's voxels of the source, as `width` floats each. */
static morph_error *collect(morph_scene *scene, morph_slices *slices, int width, float **voxels) {
    const int count = scene->piece_count;
    for (int p = 0; p < count; p++)
        voxels[p] = MORPH_NEW(&scene->pool, float, morph_piece_voxels(&scene->piece[p]) * width);
    const int64_t *size = slices->header.size;
    uint8_t *inside = slices->mask ? MORPH_NEW(&scene->pool, uint8_t, size[0] * size[1]) : NULL;
    morph_error *error = morph_pool_check(&scene->pool);
    for (int64_t z = 0; z < slices->header.size[2] && !error; z++) {
        const void *slice;
        error = slices->any_order ? NULL : morph_slices_get(slices, z, &slice);
        for (int p = 0; p < count && !error; p++) {
            const morph_piece *piece = &scene->piece[p];
            const int64_t page = page_of(piece, z);
            if (page >= 0 && !(error = morph_slices_get(slices, z, &slice)))
                copy_page(piece, &slices->header, slice, width,
                          voxels[p] + page * piece->size[0] * piece->size[1] * width);
            if (page >= 0 && !error && inside)
                blank_outside(piece, slices, z, inside,
                              voxels[p] + page * piece->size[0] * piece->size[1]);
        }
    }
    return error;
}

static morph_error *check_same_size(const morph_scene *scene, const morph_slices *other) {
    const int64_t *size = other->header.size, *wanted = scene->header->size;
    if (memcmp(size, wanted, sizeof other->header.size) == 0)
        return NULL;
    return morph_fail(MORPH_BAD_DATA,
                      "%s: its size is %" PRId64 " x %" PRId64 " x %" PRId64 ", not %" PRId64
                      " x %" PRId64 " x %" PRId64 "; give a volume of the same box as the input",
                      other->name, size[0], size[1], size[2], wanted[0], wanted[1], wanted[2]);
}

static morph_error *collect_labels(morph_scene *scene, morph_slices **slices, float **voxels,
                                   int *outside) {
    morph_phases phases;
    morph_error *error = check_same_size(scene, *slices);
    if (!error)
        error = morph_slices_phases(*slices, &scene->options->labels, &phases);
    if (!error && phases.count == 0)
        error = morph_fail(MORPH_BAD_DATA,
                           "%s: this is not labels; segment it first with morph-segment",
                           (*slices)->name);
    if (!error)
        error = morph_slices_number_within(slices, &phases, scene->options->labels.mask);
    *outside = error ? -1 : morph_phases_outside(&phases);
    return error ? error : collect(scene, *slices, 1, voxels);
}

static morph_error *gather_values(morph_scene *scene, morph_slices *slices) {
    const morph_view_options *options = scene->options;
    const int components = slices->header.components, width = components == 2 ? 3 : components;
    morph_component component;
    const char *unit = morph_header_note(&slices->header, "unit");
    const bool sizes = components == 1 && unit && (!strcmp(unit, "m") || !strcmp(unit, "voxel"));
    float *voxels[MORPH_VIEW_MAX_SLICES] = {0};
    morph_error *error = morph_error_context(
        morph_component_find(options->component, components, &component), "%s", slices->name);
    if (!error)
        error = collect(scene, slices, width, voxels);
    for (int p = 0; p < MORPH_VIEW_MAX_SLICES && voxels[p] && !error; p++) {
        morph_piece *piece = &scene->piece[p];
        const bool flows = width == 3 && !options->no_streamlines && !options->displacement;
        piece->flow = flows ? voxels[p] : NULL;
        piece->value =
            flows ? MORPH_NEW(&scene->pool, float, morph_piece_voxels(piece)) : voxels[p];
        error = morph_pool_check(&scene->pool);
        for (int64_t i = 0; i < morph_piece_voxels(piece) && !error; i++) {
            const float *voxel = voxels[p] + i * width;
            const double value =
                sizes && *voxel == 0 ? NAN : morph_component_value(&component, voxel);
            piece->value[i] = (float)(!options->logarithmic || isnan(value) ? value
                                      : value > 0                           ? log10(value)
                                                                            : -INFINITY);
        }
    }
    const char *quantity = morph_header_note(&slices->header, "quantity");
    morph_text_append(scene->quantity, sizeof scene->quantity, "%s%s%s",
                      quantity         ? quantity
                      : components > 1 ? "field"
                                       : "grey value",
                      *component.name ? ", " : "", component.name);
    return error;
}

static morph_error *gather_outline(morph_scene *scene) {
    float *voxels[MORPH_VIEW_MAX_SLICES] = {0};
    morph_error *error =
        collect_labels(scene, scene->options->outline, voxels, &scene->outline_outside);
    for (int p = 0; p < scene->piece_count && !error; p++)
        scene->piece[p].outline = voxels[p];
    return error;
}

static morph_error *apply_mask(morph_scene *scene) {
    float *voxels[MORPH_VIEW_MAX_SLICES] = {0};
    morph_error *error = collect_labels(scene, scene->options->mask, voxels, &(int){0});
    for (int p = 0; p < scene->piece_count && !error; p++)
        for (int64_t i = 0; i < morph_piece_voxels(&scene->piece[p]); i++)
            if (voxels[p][i] != MORPH_PORE)
                scene->piece[p].value[i] = NAN;
    return error;
}

/* Scales the shifts, takes out their mean, and marks those of voxels that are not drawn as unknown.
 * Returns the largest that is left in the plane, as a share of the slice's longer side. */
static double centre_shifts(const morph_scene *scene, const morph_piece *piece, double scale) {
    double sum[3] = {0}, known = 0, largest = 0;
    float *const end = piece->shift + 3 * morph_piece_voxels(piece);
    const float *value = piece->value, outside = (float)morph_phases_outside(&scene->phases);
    for (float *shift = piece->shift; shift < end; shift += 3, value++) {
        const bool drawn =
            isfinite(shift[0] + shift[1] + shift[2]) && !isnan(*value) &&
            !(scene->phases.count > 0 && (*value == MORPH_PORE || *value == outside));
        known += drawn;
        for (int a = 0; a < 3; a++) {
            sum[a] += drawn ? shift[a] : 0;
            shift[a] = drawn ? shift[a] : NAN;
        }
    }
    for (float *shift = piece->shift; shift < end; shift += 3) {
        for (int a = 0; a < 3; a++)
            shift[a] = (float)((shift[a] - sum[a] / known) * scale);
        largest = fmax(largest, fmaxf(fabsf(shift[piece->across]), fabsf(shift[piece->down])));
    }
    return largest /
           fmax(morph_piece_length(piece, piece->across), morph_piece_length(piece, piece->down));
}

static morph_error *gather_shifts(morph_scene *scene, morph_slices *slices) {
    const morph_header *header = &slices->header;
    const char *unit = morph_header_note(header, "unit");
    const double edge = unit && strcmp(unit, "m") == 0 ? header->voxel_size[0] : 1;
    if (header->components < 2 || header->components > 3 || edge == 0)
        return morph_fail(MORPH_BAD_DATA,
                          "%s: this is not a displacement; give vectors in voxels, or in metres "
                          "with a voxel size",
                          slices->name);
    float *voxels[MORPH_VIEW_MAX_SLICES] = {0};
    morph_error *error = check_same_size(scene, slices);
    if (!error)
        error = collect(scene, slices, 3, voxels);
    double largest = 0;
    for (int p = 0; p < scene->piece_count && !error; p++) {
        scene->piece[p].shift = voxels[p];
        largest = fmax(largest, centre_shifts(scene, &scene->piece[p], 1 / edge));
    }
    scene->magnification = scene->options->magnification > 0 ? scene->options->magnification
                           : largest > 0                     ? morph_round_down(0.1 / largest)
                                                             : 1;
    if (!error && largest * scene->magnification > 2)
        error = morph_fail(
            MORPH_BAD_USAGE,
            "magnified %g times, the displacement is far larger than the sample; try --magnify %g",
            scene->magnification, morph_round_down(0.1 / largest));
    return error;
}

/* A volume that names its quantity is a field, however few values it holds. */
static morph_error *find_phases(morph_scene *scene, morph_slices **slices) {
    const morph_view_options *options = scene->options;
    const bool as_values = morph_header_note(scene->header, "quantity") ||
                           options->palette != MORPH_PALETTE_AUTO || options->has_range ||
                           options->logarithmic;
    morph_error *error =
        as_values ? NULL : morph_slices_phases(*slices, &options->labels, &scene->phases);
    if (!error && options->phase)
        error = scene->phases.count > 0
                    ? morph_phases_find_list(&scene->phases, options->phase, scene->in_body)
                    : morph_fail(MORPH_BAD_DATA,
                                 "%s: this is not labels, so it has no phases; segment it first "
                                 "with morph-segment",
                                 (*slices)->name);
    for (int p = 1; p < scene->phases.count && !options->phase; p++)
        scene->in_body[p] = p != morph_phases_outside(&scene->phases);
    return error || scene->phases.count == 0
               ? error
               : morph_slices_number_within(slices, &scene->phases, options->labels.mask);
}

morph_error *morph_scene_gather(morph_slices **slices, const morph_view_options *options,
                                morph_scene *scene) {
    *scene = (morph_scene){.options = options, .header = &(*slices)->header, .outline_outside = -1};
    morph_error *error = morph_error_context(choose_pieces(scene), "%s", (*slices)->name);
    if (!error)
        error = find_phases(scene, slices);
    if (!error)
        error = gather_values(scene, *slices);
    if (!error && options->mask)
        error = apply_mask(scene);
    if (!error && options->outline)
        error = gather_outline(scene);
    if (!error && options->displacement)
        error = gather_shifts(scene, *options->displacement);
    return error;
}
