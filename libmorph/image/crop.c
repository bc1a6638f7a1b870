#include "libmorph/image/crop.h"

#include "libmorph/core/quantity.h"
#include "libmorph/formats/reader_internal.h"
#include "libmorph/image/slices_internal.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static morph_error *check_box(const morph_box *box, const morph_header *header) {
    for (int axis = 0; axis < 3; axis++) {
        const int64_t from = box->from[axis], to = box->to[axis];
        if (from < 0 || to > header->size[axis] || from >= to)
            return morph_fail(MORPH_BAD_USAGE,
                              "the range %" PRId64 ":%" PRId64 " along %s is empty or outside the "
                              "volume; keep it within 0:%" PRId64,
                              from, to, morph_axis_names[axis], header->size[axis]);
    }
    return NULL;
}

static morph_error *parse_bound(const char *text, double voxel_size, int64_t *bound) {
    if (!text[strspn(text, " ")])
        return NULL;
    morph_length length;
    double voxels = 0;
    morph_error *error = morph_parse_length(text, &length);
    if (!error)
        error = morph_length_in_voxels(length, voxel_size, &voxels);
    if (error)
        return error;
    if (!(fabs(voxels) < 1e15) || (!length.in_metres && voxels != floor(voxels)))
        return morph_fail(MORPH_BAD_USAGE,
                          "'%s' is not a bound; give a whole number of voxels or a length", text);
    *bound = llround(voxels);
    return NULL;
}

morph_error *morph_box_parse(const char *text, const morph_header *header, morph_box *box) {
    char copy[256], *rest = copy;
    bool valid = snprintf(copy, sizeof copy, "%s", text) < (int)sizeof copy && strchr(copy, ',');
    *box = (morph_box){.to = {header->size[0], header->size[1], header->size[2]}};
    morph_error *error = NULL;
    for (int axis = 0; rest && valid && !error; axis++) {
        char *to = strsep(&rest, ",");
        const char *from = strsep(&to, ":");
        valid = axis < 3 && to && !strchr(to, ':');
        if (valid)
            error = parse_bound(from, header->voxel_size[axis], &box->from[axis]);
        if (valid && !error)
            error = parse_bound(to, header->voxel_size[axis], &box->to[axis]);
    }
    if (!valid)
        return morph_fail(MORPH_BAD_USAGE, "'%s' is not a box; write X0:X1,Y0:Y1,Z0:Z1", text);
    return error ? error : check_box(box, header);
}

morph_error *morph_box_center(morph_box *box, const int64_t size[3]) {
    const int axes = box->to[2] - box->from[2] > 1 ? 3 : 2;
    for (int axis = 0; axis < axes; axis++) {
        const int64_t side = box->to[axis] - box->from[axis];
        if (size[axis] > side)
            return morph_fail(MORPH_BAD_USAGE,
                              "%" PRId64 " voxels do not fit along %s; give at most %" PRId64,
                              size[axis], morph_axis_names[axis], side);
        box->from[axis] += (side - size[axis]) / 2;
        box->to[axis] = box->from[axis] + size[axis];
    }
    return NULL;
}

/* Takes and drops the slices before `z` that a source in order has not yet given. */
static morph_error *pass_over(morph_slices *source, int64_t z) {
    morph_error *error = NULL;
    const void *unused;
    while (!source->any_order && !error && source->last + 1 < z)
        error = morph_slices_get(source, source->last + 1, &unused);
    return error;
}

static morph_error *crop_slice(morph_slices *slices, int64_t z, void *slice) {
    const morph_box *box = slices->state;
    morph_slices *source = slices->source;
    morph_reader *reader = morph_slices_bare_reader(source);
    if (reader && morph_reader_has_parts(reader))
        return morph_reader_part(reader, box, box->from[2] + z, slice);
    const int64_t *size = slices->header.size;
    const int64_t row = morph_header_slice_bytes(&slices->header) / size[1], voxel = row / size[0];
    const void *whole;
    morph_error *error = pass_over(source, box->from[2] + z);
    if (!error)
        error = morph_slices_get(source, box->from[2] + z, &whole);
    if (error)
        return error;
    for (int64_t y = 0; y < size[1]; y++) {
        const int64_t first = box->from[0] + source->header.size[0] * (box->from[1] + y);
        memcpy((char *)slice + y * row, (const char *)whole + first * voxel, (size_t)row);
    }
    return z == size[2] - 1 ? pass_over(source, source->header.size[2]) : NULL;
}

morph_error *morph_slices_crop(morph_slices **slices, const morph_box *box) {
    morph_header header = (*slices)->header;
    morph_error *error = check_box(box, &header);
    if (error)
        return morph_error_context(error, "%s", (*slices)->name);
    for (int axis = 0; axis < 3; axis++)
        header.size[axis] = box->to[axis] - box->from[axis];
    if (morph_header_voxels(&header) == morph_header_voxels(&(*slices)->header))
        return NULL;
    return morph_slices_push_pointwise(
        slices, (morph_operation){&header, crop_slice, box, sizeof *box, {0}});
}
