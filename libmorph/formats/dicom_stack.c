/* Making a volume of DICOM frames. Names and instance numbers often do not follow the slices, so
 * these are ordered by their positions along the normal of their plane (PS3.3, C.7.6.2). */
#include "libmorph/formats/dicom_private.h"

#include "libmorph/formats/fields_private.h"
#include "libmorph/volume/volume.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { NAME_SIZE = 320 };

typedef struct {
    morph_dicom_frame *frames;
    int64_t count;
    morph_type stored;
    bool rescaled;
} stack;

static const char *name_of(const morph_dicom_frame *frame, char name[NAME_SIZE]) {
    const morph_dicom_file *file = frame->file;
    if (file->name && file->frame_count == 1)
        snprintf(name, NAME_SIZE, "'%s'", file->name);
    else
        snprintf(name, NAME_SIZE, "frame %d%s%s", (int)frame->index + 1, file->name ? " of " : "",
                 file->name ? file->name : "");
    return name;
}

static morph_error *refuse_pair(const morph_dicom_frame *a, const morph_dicom_frame *b,
                                const char *why) {
    char one[NAME_SIZE], other[NAME_SIZE];
    return morph_fail(MORPH_BAD_DATA, "%s and %s %s", name_of(a, one), name_of(b, other), why);
}

static bool are_near(const double *a, const double *b, int count, double tolerance) {
    bool near = true;
    for (int i = 0; i < count; i++)
        near &= fabs(a[i] - b[i]) <= tolerance;
    return near;
}

static morph_error *check_alike(const morph_reader *reader, const stack *all) {
    const morph_dicom_frame *first = all->frames;
    for (const morph_dicom_frame *frame = first; frame < first + all->count; frame++) {
        if (memcmp(&frame->file->pixels, &first->file->pixels, sizeof first->file->pixels) != 0)
            return refuse_pair(first, frame, "differ in size or type; all slices must be alike");
        if ((strcmp(frame->file->photometric, "MONOCHROME1") == 0) !=
            (strcmp(first->file->photometric, "MONOCHROME1") == 0))
            return refuse_pair(first, frame,
                               "differ in whether 0 is black; export them in one way");
        if (reader->options.as_slices)
            continue;
        if (!are_near(frame->orientation, first->orientation, 6, 1e-3))
            return refuse_pair(
                first, frame,
                "are not parallel; move those of another view away, or give --as-slices");
        if (!are_near(frame->pixel_size, first->pixel_size, 2, 1e-3 * fabs(first->pixel_size[0])))
            return refuse_pair(
                first, frame,
                "differ in their pixel size; move those of another view away, or give --as-slices");
    }
    return NULL;
}

static int compare(double a, double b) {
    return (a > b) - (a < b);
}

static int in_recorded_order(const void *left, const void *right) {
    const morph_dicom_frame *a = left, *b = right;
    int order = compare(a->file->instance, b->file->instance);
    if (!order && a->file != b->file)
        order = strverscmp(a->file->name, b->file->name);
    return order ? order : compare((double)a->index, (double)b->index);
}

static int by_height(const void *left, const void *right) {
    const int order = compare(((const morph_dicom_frame *)left)->height,
                              ((const morph_dicom_frame *)right)->height);
    return order ? order : in_recorded_order(left, right);
}

/* False if the positions cannot order the frames. */
static bool measure_heights(stack *all) {
    const double *row = all->frames->orientation, *column = row + 3;
    double normal[3];
    for (int i = 0; i < 3; i++)
        normal[i] = row[(i + 1) % 3] * column[(i + 2) % 3] - row[(i + 2) % 3] * column[(i + 1) % 3];
    double length = hypot(hypot(normal[0], normal[1]), normal[2]);
    if (!(length > 0.1))
        memcpy(normal, (double[]){0, 0, length = 1}, sizeof normal);
    bool known = true, differ = false;
    for (morph_dicom_frame *frame = all->frames; frame < all->frames + all->count; frame++) {
        const double *at = frame->position;
        frame->height = (at[0] * normal[0] + at[1] * normal[1] + at[2] * normal[2]) / length;
        known &= frame->has_position;
        differ |= frame->height != all->frames->height;
    }
    return known && differ;
}

static double step_to(const stack *all, int64_t z) {
    return all->frames[z].height - all->frames[z - 1].height;
}

/* Where each position comes equally often, the repeats are a series of volumes. */
static morph_error *choose_repeat(morph_reader *reader, stack *all) {
    morph_dicom_frame *frames = all->frames;
    const double tiny =
        1e-3 * (frames[all->count - 1].height - frames->height) / (double)all->count;
    int64_t repeats = 1, first = 0;
    while (repeats < all->count && step_to(all, repeats) <= tiny)
        repeats++;
    bool regular = all->count % repeats == 0;
    for (int64_t z = all->count - 1; z > 0; z--) {
        regular &= (step_to(all, z) <= tiny) == (z % repeats != 0);
        first = step_to(all, z) <= tiny ? z : first;
    }
    if (!first)
        return NULL;
    const int64_t chosen = reader->options.time;
    if (!regular || !chosen)
        return refuse_pair(&frames[first - 1], &frames[first],
                           regular ? "are at the same position, and every position is repeated; "
                                     "pick one volume with --frame N"
                                   : "are at the same position; remove one");
    reader->times = repeats;
    all->count /= repeats;
    for (int64_t z = 0; z < all->count; z++) {
        qsort(frames + z * repeats, (size_t)repeats, sizeof *frames, in_recorded_order);
        frames[z] = frames[z * repeats + (chosen > 0 && chosen <= repeats ? chosen - 1 : 0)];
    }
    return NULL;
}

static double distance(const double a[3], const double b[3]) {
    return hypot(hypot(a[0] - b[0], a[1] - b[1]), a[2] - b[2]);
}

static void doubt_alignment(morph_reader *reader, const stack *all) {
    const morph_dicom_frame *first = all->frames, *last = first + all->count - 1;
    const double rise = last->height - first->height;
    double tilt = acos(fmin(rise / distance(first->position, last->position), 1)) * 180 / M_PI;
    tilt = tilt > 0.1 ? tilt : fabs(first->file->tilt);
    if (tilt > 0.1)
        morph_reader_warn(
            reader,
            "its slices are tilted by %.3g degrees, which is ignored, so shapes may be "
            "sheared; correct the gantry tilt first, as 3D Slicer can",
            tilt);
    double worst = 0;
    for (const morph_dicom_frame *frame = first; frame < last; frame++) {
        double in_line[3];
        for (int i = 0; i < 3; i++)
            in_line[i] = first->position[i] + (last->position[i] - first->position[i]) *
                                                  (frame->height - first->height) / rise;
        worst = fmax(worst, distance(frame->position, in_line));
    }
    if (worst > 0.5 * first->pixel_size[0] && first->pixel_size[0] > 0)
        morph_reader_warn(
            reader, "its slices are shifted sideways by up to %.3g mm, which is ignored", worst);
}

/* Positions are rounded, so the spacing is their mean step. */
static morph_error *measure_spacing(morph_reader *reader, const stack *all, double *spacing) {
    const morph_dicom_frame *first = all->frames, *last = first + all->count - 1;
    int64_t least = 1, most = 1;
    for (int64_t z = 1; z < all->count; z++) {
        least = step_to(all, z) < step_to(all, least) ? z : least;
        most = step_to(all, z) > step_to(all, most) ? z : most;
    }
    const double shortest = step_to(all, least), longest = step_to(all, most);
    const double rise = last->height - first->height;
    *spacing = morph_field_digits(rise / (double)(all->count - 1), 9);
    if (longest > 1.6 * shortest && !reader->options.as_slices) {
        char why[200];
        snprintf(
            why, sizeof why,
            "are %g mm apart, and others %g mm: there is a gap; restore the missing slices, or "
            "give --as-slices to stack those that are there",
            longest, shortest);
        return refuse_pair(&first[most - 1], &first[most], why);
    }
    if (longest > 1.02 * shortest)
        morph_reader_warn(reader,
                          "its slices are %g to %g mm apart, and are taken to be evenly spaced",
                          shortest, longest);
    doubt_alignment(reader, all);
    return NULL;
}

/* Without positions, only the instance numbers of single frames can show a gap. */
static morph_error *order_as_recorded(morph_reader *reader, stack *all) {
    morph_dicom_frame *frames = all->frames;
    qsort(frames, (size_t)all->count, sizeof *frames, in_recorded_order);
    const bool numbered = frames->file->instance != frames[all->count - 1].file->instance;
    for (int64_t z = 1; z < all->count && numbered && !reader->options.as_slices; z++)
        if (frames[z].file != frames[z - 1].file &&
            frames[z].file->instance != frames[z - 1].file->instance + 1)
            return refuse_pair(&frames[z - 1], &frames[z],
                               "have no positions that order them, and their instance numbers "
                               "repeat or leave a gap; restore the series, or give --as-slices");
    if (frames->file != frames[all->count - 1].file)
        morph_reader_warn(
            reader,
            "its slices have no positions that differ, and are taken in the order of their %s",
            numbered ? "instance numbers" : "names");
    return NULL;
}

static void take_scale(morph_reader *reader, const morph_dicom_frame *first, double spacing) {
    const bool is_stack = reader->header.size[2] > 1;
    if (first->pixel_size[0] == 0)
        return;
    if (spacing == 0 && first->spacing == 0 && first->thickness != 0 && is_stack)
        morph_reader_doubt_scale(reader,
                                 "it gives no spacing of the slices, so their thickness of %g mm "
                                 "is used; if that is wrong, give --voxel",
                                 first->thickness);
    spacing = spacing != 0 ? spacing : first->spacing != 0 ? first->spacing : first->thickness;
    if (spacing == 0 && is_stack)
        morph_reader_doubt_spacing(reader, first->pixel_size[1] * 1e-3);
    morph_reader_set_scale(reader,
                           (double[]){first->pixel_size[1], first->pixel_size[0],
                                      spacing != 0 ? spacing : first->pixel_size[1]},
                           1e-3);
}

static void doubt_values(morph_reader *reader, stack *all) {
    const morph_dicom_frame *first = all->frames;
    const morph_dicom_file *file = first->file;
    for (const morph_dicom_frame *frame = first; frame < first + all->count; frame++)
        all->rescaled |= frame->slope != first->slope || frame->intercept != first->intercept;
    if (strstr(file->kind, "LOCALIZER") ||
        (strlen(file->modality) == 2 && strstr("CR DX XA RF", file->modality) &&
         !first->has_position))
        morph_reader_warn(reader, "it holds radiographs: projections, not a reconstruction");
    if (strcmp(file->photometric, "MONOCHROME1") == 0)
        morph_reader_warn(reader, "it is MONOCHROME1, which viewers show with low values white; "
                                  "values are not inverted, so check --pore");
    if (strncmp(file->photometric, "PALETTE", 7) == 0)
        morph_reader_warn(reader, "its values are the indices of its colour palette");
    if (all->rescaled)
        morph_reader_warn(reader, "its slices have different slopes or intercepts, so these are "
                                  "applied, and the values are floats");
    else if (first->slope != 0)
        morph_reader_doubt_values(reader, first->slope, first->intercept);
}

static morph_error *read_frame(const morph_reader *reader, morph_worker *worker, int64_t z,
                               void *slice) {
    const stack *all = reader->source.state;
    const morph_dicom_frame *frame = &all->frames[z];
    if (!all->rescaled)
        return morph_dicom_decode(reader->input, frame, slice);
    const int64_t count =
        reader->header.size[0] * reader->header.size[1] * reader->stored_components;
    if (!worker->state)
        worker->state = morph_pool_allocate(&worker->pool, count, morph_type_size(all->stored));
    morph_error *error = worker->state ? morph_dicom_decode(reader->input, frame, worker->state)
                                       : morph_pool_check(&worker->pool);
    if (error)
        return error;
    float *values = slice;
    morph_convert_values(worker->state, all->stored, values, MORPH_F32, count);
    for (int64_t i = 0; i < count; i++)
        values[i] = (float)(frame->slope * values[i] + frame->intercept);
    return NULL;
}

static morph_error *gather(morph_reader *reader, const morph_dicom_file *files, int64_t count,
                           stack *all) {
    for (int64_t i = 0; i < count; i++)
        all->count += (int64_t)files[i].frame_count;
    morph_error *error =
        morph_memory_require((double)all->count * sizeof *all->frames, "its list of frames");
    all->frames = error ? NULL : MORPH_NEW(&reader->pool, morph_dicom_frame, all->count);
    if (!all->frames)
        return error ? error : morph_pool_check(&reader->pool);
    morph_dicom_frame *next = all->frames;
    for (const morph_dicom_file *file = files; file < files + count; file++)
        for (int64_t i = 0; i < (int64_t)file->frame_count; i++, next++) {
            *next = file->frames[i];
            next->file = file;
        }
    return check_alike(reader, all);
}

static morph_error *order(morph_reader *reader, stack *all, double *spacing) {
    if (!measure_heights(all))
        return order_as_recorded(reader, all);
    qsort(all->frames, (size_t)all->count, sizeof *all->frames, by_height);
    morph_error *error = reader->options.as_slices ? NULL : choose_repeat(reader, all);
    return error || all->count < 2 ? error : measure_spacing(reader, all, spacing);
}

morph_error *morph_dicom_stack(morph_reader *reader, const morph_dicom_file *files, int64_t count) {
    stack *all = MORPH_NEW(&reader->pool, stack, 1);
    if (!all)
        return morph_pool_check(&reader->pool);
    const morph_dicom_pixels *pixels = &files->pixels;
    double spacing = 0;
    morph_error *error = gather(reader, files, count, all);
    if (error || !all->frames || (error = order(reader, all, &spacing)) ||
        (error = morph_samples_type(morph_dicom_samples(pixels), &all->stored)))
        return error;
    reader->header = morph_header_make(pixels->columns, pixels->rows, all->count, all->stored);
    reader->header.components = (int)pixels->channels;
    take_scale(reader, all->frames, spacing);
    doubt_values(reader, all);
    reader->header.type = all->rescaled ? MORPH_F32 : all->stored;
    reader->in_colour = pixels->channels == 3;
    reader->source = (morph_source){.read = read_frame,
                                    .read_colours = reader->in_colour ? read_frame : NULL,
                                    .state = all,
                                    .concurrent = true,
                                    .costly = files->path || files->run_length};
    return NULL;
}
