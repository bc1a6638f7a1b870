/* Writing OME-Zarr 0.4, which is Zarr 2 and the version that most programs open. It has one level,
 * "0", indexed [z, y, x] or [component, z, y, x]. */
#include "libmorph/formats/chunk_write_private.h"
#include "libmorph/formats/zarr_private.h"

#include "libmorph/core/text.h"
#include "libmorph/formats/fields_private.h"

#include <dirent.h>
#include <errno.h>
#include <ftw.h>
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { PATH_SIZE = PATH_MAX + 256, OPEN_FOLDERS = 16 };

/* Leaves in `path` the first thing under it that is neither metadata nor a chunk. Chunks lie only
 * within an array. */
static bool finds_stranger(char path[PATH_SIZE], bool in_array, int depth) {
    const size_t length = strlen(path);
    in_array |= morph_zarr_is_array(path);
    DIR *folder = depth <= MORPH_MAX_NESTING ? opendir(path) : NULL;
    bool found = !folder;
    for (const struct dirent *entry; !found && (entry = readdir(folder));) {
        const char *name = entry->d_name;
        struct stat status;
        if (strcmp(name, ".") == 0 || strcmp(name, "..") == 0)
            continue;
        morph_text_append(path, PATH_SIZE, "/%s", name);
        const bool is_chunk = in_array && morph_zarr_is_key(name);
        if (lstat(path, &status) == 0 && S_ISDIR(status.st_mode))
            found = !(is_chunk || morph_zarr_is_store(path)) ||
                    finds_stranger(path, in_array, depth + 1);
        else
            found = !is_chunk && !morph_zarr_is_metadata(name);
        if (!found)
            path[length] = '\0';
    }
    if (folder)
        closedir(folder);
    return found;
}

static morph_error *check_replaceable(const char *path) {
    char place[PATH_SIZE];
    DIR *folder = opendir(path);
    if (!folder)
        return errno == ENOENT ? NULL : morph_fail_errno("%s: cannot write", path);
    closedir(folder);
    snprintf(place, sizeof place, "%s", path);
    if (!finds_stranger(place, false, 0))
        return NULL;
    return morph_fail(MORPH_BAD_DATA,
                      "%s: the folder holds what is no part of a Zarr store, such as '%s'; name a "
                      "new folder",
                      path, place + strlen(path) + (place[strlen(path)] == '/'));
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    remove(path);
    return 0;
}

static void remove_store(const char *path) {
    nftw(path, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}

/* Makes the folders on the way from `root` to the file. */
static morph_error *write_file(const char *root, const char *name, const void *bytes,
                               size_t length) {
    char path[PATH_SIZE];
    snprintf(path, sizeof path, "%s/%s", root, name);
    FILE *file = fopen(path, "wbe");
    for (char *slash = path + strlen(root); !file && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(path, 0777);
        *slash = '/';
    }
    file = file ? file : fopen(path, "wbe");
    const bool written = file && fwrite(bytes, 1, length, file) == length;
    return file && fclose(file) == 0 && written ? NULL : morph_fail_errno("cannot write");
}

/* Takes over `document`. */
static morph_error *write_json(const char *root, const char *name, json_t *document,
                               morph_error *error) {
    char *text = json_dumps(document, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
    if (!error)
        error = text ? write_file(root, name, text, strlen(text))
                     : morph_fail(MORPH_BAD_DATA, "out of memory; close other programs");
    free(text);
    json_decref(document);
    return error;
}

static json_t *shape_of(const morph_header *header, int components, const int64_t sides[3]) {
    json_t *shape =
        json_pack("[III]", (json_int_t)sides[2], (json_int_t)sides[1], (json_int_t)sides[0]);
    if (header->components > 1)
        json_array_insert_new(shape, 0, json_integer(components));
    return shape;
}

static json_t *describe_array(const morph_header *header) {
    const morph_samples samples = morph_samples_of(header->type);
    const char type[] = {samples.bits == 8 ? '|' : '<', samples.kind,
                         (char)('0' + samples.bits / 8), '\0'};
    int64_t side[3];
    morph_chunk_sides(header, side);
    return json_pack("{si so so ss s{ss si} si ss sn ss}", "zarr_format", 2, "shape",
                     shape_of(header, header->components, header->size), "chunks",
                     shape_of(header, 1, side), "dtype", type, "compressor", "id", "zlib", "level",
                     1, "fill_value", 0, "order", "C", "filters", "dimension_separator", "/");
}

static json_t *describe_image(const morph_header *header) {
    json_t *axes = json_array(), *scale = json_array();
    if (header->components > 1) {
        json_array_append_new(axes, json_pack("{ss ss}", "name", "c", "type", "channel"));
        json_array_append_new(scale, json_real(1));
    }
    for (int axis = 2; axis >= 0; axis--) {
        const double edge = morph_field_scale(header->voxel_size[axis], 1e6);
        json_array_append_new(axes, json_pack("{ss ss ss*}", "name", morph_axis_names[axis], "type",
                                              "space", "unit", edge > 0 ? "micrometer" : NULL));
        json_array_append_new(scale, json_real(edge > 0 ? edge : 1));
    }
    return json_pack("{s[{ss ss so s[{ss s[{ss so}]}]}]}", "multiscales", "version", "0.4", "name",
                     "volume", "axes", axes, "datasets", "path", "0", "coordinateTransformations",
                     "type", "scale", "scale", scale);
}

static morph_error *write_chunks(const char *root, const morph_header *header, FILE *waiting) {
    int64_t side[3];
    morph_chunk_sides(header, side);
    const int64_t room =
        morph_codec_bound(side[0] * side[1] * side[2] * (int64_t)morph_type_size(header->type));
    morph_pool pool = {0};
    char *bytes = MORPH_NEW(&pool, char, room);
    morph_error *error = morph_pool_check(&pool);
    rewind(waiting);
    for (morph_packed_chunk chunk; !error && fread(&chunk, sizeof chunk, 1, waiting) == 1;) {
        char name[128] = "0";
        if (header->components > 1)
            morph_text_append(name, sizeof name, "/%" PRId64, chunk.component);
        for (int axis = 2; axis >= 0; axis--)
            morph_text_append(name, sizeof name, "/%" PRId64, chunk.origin[axis] / side[axis]);
        error = fread(bytes, (size_t)chunk.length, 1, waiting) == 1
                    ? write_file(root, name, bytes, (size_t)chunk.length)
                    : morph_fail_errno("cannot write");
    }
    morph_pool_release(&pool);
    return error || !ferror(waiting) ? error : morph_fail_errno("cannot write");
}

static morph_error *fill(const char *root, const morph_header *header, FILE *waiting) {
    char *notes = morph_notes_as_text(header);
    morph_error *error = write_chunks(root, header, waiting);
    error = write_json(root, "0/.zarray", describe_array(header), error);
    error = write_json(root, "0/.zattrs", json_pack("{ss}", MORPH_NOTES_ATTRIBUTE, notes), error);
    error = write_json(root, ".zattrs", describe_image(header), error);
    free(notes);
    return write_json(root, ".zgroup", json_pack("{si}", "zarr_format", 2), error);
}

static const morph_folder_kind zarr_folder = {check_replaceable, fill, remove_store};

static morph_error *open_output(const char *path, morph_output *output) {
    return morph_folder_begin(&zarr_folder, path, output);
}

static morph_error *store(morph_chunk_writer *writer, const morph_packed_chunk *chunk,
                          const void *bytes) {
    FILE *waiting = writer->output->file;
    fwrite(chunk, sizeof *chunk, 1, waiting);
    fwrite(bytes, 1, (size_t)chunk->length, waiting);
    return ferror(waiting) ? morph_output_flush(writer->output) : NULL;
}

static morph_error *end(morph_chunk_writer *writer, morph_error *error) {
    if (!error)
        error = morph_output_flush(writer->output);
    return error ? error
                 : morph_folder_commit(&zarr_folder, writer->path, writer->header, writer->output);
}

const morph_chunk_format morph_zarr_format = {
    .planar = true, .open = open_output, .store = store, .end = end};
