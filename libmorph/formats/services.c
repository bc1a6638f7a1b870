/* What the reader offers to the formats. */
#include "libmorph/formats/reader_private.h"

#include "libmorph/core/output.h"
#include "libmorph/core/text.h"
#include "libmorph/core/watch.h"
#include "libmorph/formats/fields_private.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>

static void add_warning(morph_reader *reader, const char *format, va_list arguments) {
    char text[1024];
    vsnprintf(text, sizeof text, format, arguments);
    if (reader->warning_count < MORPH_MAX_WARNINGS)
        reader->warnings[reader->warning_count++] = morph_pool_format(&reader->pool, "%s", text);
}

void morph_reader_warn(morph_reader *reader, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_warning(reader, format, arguments);
    va_end(arguments);
}

void morph_reader_doubt_scale(morph_reader *reader, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (reader->options.voxel_size[0] == 0)
        add_warning(reader, format, arguments);
    va_end(arguments);
}

void morph_reader_doubt_spacing(morph_reader *reader, double pixel_size) {
    morph_reader_doubt_scale(reader,
                             "it gives no spacing of the slices, so the pixel size of %g um is "
                             "used; if that is wrong, give --voxel",
                             pixel_size * 1e6);
}

void morph_reader_warn_of_projections(morph_reader *reader) {
    morph_reader_warn(reader, "it holds projections, not a reconstruction, so its images are no "
                              "slices of the sample; reconstruct it first");
}

void morph_reader_set_scale(morph_reader *reader, const double edges[3], double metres) {
    double size[3];
    for (int axis = 0; axis < 3; axis++) {
        const bool needless = axis == 2 && reader->header.size[2] == 1 && !(fabs(edges[2]) > 0);
        size[axis] = morph_field_scale(fabs(edges[needless ? 0 : axis]), metres);
        if (!(size[axis] >= 1e-15 && size[axis] <= 1e6)) {
            morph_reader_doubt_scale(reader, "its voxel size is incomplete or impossible, and is "
                                             "ignored; give one with --voxel");
            return;
        }
    }
    memcpy(reader->header.voxel_size, size, sizeof size);
}

static bool are_default(const double edges[3]) {
    return edges[0] == 1 && edges[1] == 1 && (edges[2] == 1 || edges[2] == 0);
}

void morph_reader_assume_millimetres(morph_reader *reader, const double edges[3]) {
    if (are_default(edges))
        return;
    morph_reader_doubt_scale(reader, "its voxel size has no unit and is taken to be in mm, as "
                                     "3D Slicer does; if that is wrong, give --voxel");
    morph_reader_set_scale(reader, edges, 1e-3);
}

void morph_reader_doubt_unit(morph_reader *reader, const double edges[3]) {
    if (!are_default(edges))
        morph_reader_doubt_scale(reader,
                                 "its spacing has no unit and is ignored; give it with its unit, "
                                 "such as --voxel %gx%gx%gum",
                                 edges[0], edges[1], edges[2]);
}

static double dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

void morph_reader_doubt_shear(morph_reader *reader, double steps[3][3]) {
    double worst = 0;
    for (int a = 1; a < morph_header_dimensions(&reader->header); a++)
        for (int b = 0; b < a; b++)
            worst = fmax(worst, fabs(dot(steps[a], steps[b])) /
                                    sqrt(dot(steps[a], steps[a]) * dot(steps[b], steps[b])));
    if (worst > 2e-3)
        morph_reader_warn(reader,
                          "its axes are sheared by %.3g degrees, which is ignored, so shapes are "
                          "distorted; resample it to a square grid first, as 3D Slicer can",
                          asin(fmin(worst, 1)) * 180 / M_PI);
}

void morph_reader_doubt_values(morph_reader *reader, double slope, double offset) {
    if (slope != 1 || offset != 0)
        morph_reader_warn(
            reader, "values are as stored; other programs show %.7g * value %c %.7g%s", slope,
            offset < 0 ? '-' : '+', fabs(offset),
            slope < 0 ? ", in which dark and bright are swapped, so check --pore" : "");
}

bool morph_ends_with_any(const char *path, const char *const *endings) {
    while (path && *endings && !morph_text_ends_with(path, *endings))
        endings++;
    return path && *endings;
}

morph_error *morph_reader_header_line(morph_reader *reader, char **line) {
    if (reader->input->position > MORPH_MAX_HEADER_BYTES)
        return morph_fail(MORPH_BAD_DATA, "the header passes its limit of %d MB; check its end",
                          MORPH_MAX_HEADER_BYTES >> 20);
    return morph_input_line(reader->input, line);
}

static bool is_file(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

static const char *beside(morph_pool *pool, const char *path, const char *name) {
    const char *slash = *name == '/' ? NULL : strrchr(path, '/');
    return morph_pool_format(pool, "%.*s%s", slash ? (int)(slash - path) + 1 : 0, path, name);
}

morph_error *morph_reader_locate(morph_reader *reader, const char *name, const char **path) {
    if (!reader->path)
        return morph_fail(MORPH_BAD_DATA, "this header keeps its voxels in another file; give the "
                                          "header's name instead of piping it");
    /* A link to a header may lie in another folder than its data. */
    char real[MORPH_PATH_SIZE];
    *path = beside(&reader->pool, reader->path, name);
    if (*path && !is_file(*path) && morph_output_target(reader->path, real)) {
        const char *other = beside(&reader->pool, real, name);
        *path = !other || is_file(other) ? other : *path;
    }
    if (!*path)
        return morph_pool_check(&reader->pool);
    if (is_file(*path)) {
        morph_watch_reading(*path);
        return NULL;
    }
    return morph_fail(MORPH_BAD_DATA,
                      "its data file, %s, is missing; keep it together with the header", *path);
}

static morph_error *switch_input(morph_reader *reader, const char *path) {
    morph_input_close(reader->input);
    reader->input = NULL;
    return morph_input_open(&reader->pool, path, &reader->input);
}

morph_error *morph_reader_move(morph_reader *reader, const char *path) {
    if (!path)
        return morph_pool_check(&reader->pool);
    reader->path = path;
    morph_watch_reading(path);
    return switch_input(reader, path);
}

morph_error *morph_reader_attach(morph_reader *reader, const char *name) {
    const char *path = NULL;
    morph_error *error = morph_reader_locate(reader, name, &path);
    return error ? error : switch_input(reader, path);
}

morph_error *morph_colour_refusal(int channels) {
    return morph_fail(MORPH_BAD_DATA,
                      "it is in colour, with %d channels that differ; pick one with --channel N",
                      channels);
}

static morph_error *copy_slice(const morph_reader *reader, morph_worker *worker, int64_t z,
                               void *slice) {
    (void)worker;
    const morph_header *header = &reader->header;
    const int64_t bytes =
        morph_header_slice_bytes(header) / header->components * reader->stored_components;
    memcpy(slice, (const char *)reader->source.state + z * bytes, (size_t)bytes);
    return NULL;
}

morph_error *morph_reader_hold(morph_reader *reader, char **voxels) {
    morph_error *error = morph_header_check(&reader->header);
    if (error)
        return error;
    const int64_t bytes = morph_header_slice_bytes(&reader->header) * reader->header.size[2];
    error = morph_memory_require((double)bytes, "holding the volume");
    if (error)
        return error;
    *voxels = MORPH_NEW(&reader->pool, char, bytes);
    reader->source = (morph_source){.read = copy_slice, .state = *voxels, .concurrent = true};
    return morph_pool_check(&reader->pool);
}
