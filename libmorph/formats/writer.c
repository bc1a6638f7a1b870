#include "libmorph/formats/writer_internal.h"

#include "libmorph/core/text.h"
#include "libmorph/formats/chunk_write_private.h"
#include "libmorph/formats/input_private.h"
#include "libmorph/formats/samples_internal.h"

#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    const char *ending;
    morph_head_writer *write_head; /* NULL for a folder, and for chunks */
    const char *tail;
    bool planar;   /* a slice is stored component by component */
    bool detached; /* the voxels go to a .raw file beside the header */
    const morph_chunk_format *chunks;
} format;

enum { NRRD, NHDR, MHD, FOLDER };
static const format formats[] = {
    [NRRD] = {".nrrd", .write_head = morph_nrrd_write_head},
    [NHDR] = {".nhdr", morph_nrrd_write_head, .detached = true},
    [MHD] = {".mhd", morph_metaimage_write_head, .detached = true},
    [FOLDER] = {"/", .planar = true},
    {".mha", .write_head = morph_metaimage_write_head},
    {".npy", .write_head = morph_npy_write_head},
    {".tif", morph_tiff_write_head, .planar = true},
    {".tiff", morph_tiff_write_head, .planar = true},
    {".vti", morph_vti_write_head, .tail = morph_vti_tail},
    {".h5", .chunks = &morph_hdf5_format},
    {".hdf5", .chunks = &morph_hdf5_format},
    {".zarr", .chunks = &morph_zarr_format},
    {".zarr/", .chunks = &morph_zarr_format},
};

struct morph_writer {
    morph_pool pool;
    morph_header header;
    const format *format;
    const char *path, *data_path; /* the second is NULL unless the header is detached */
    morph_output voxels, detached_header;
    morph_chunk_writer chunks; /* has no format unless it has begun */
    char *plane;
    int64_t written;
};

static const char *with_ending(morph_pool *pool, const char *path, const char *ending) {
    const char *changed =
        morph_pool_format(pool, "%.*s%s", (int)(strrchr(path, '.') - path), path, ending);
    return changed ? changed : "";
}

static bool exists(const char *path) {
    return access(path, F_OK) == 0;
}

/* A link to a header stands for the pair that it points to, and so does a link to a .raw file with
 * no header of its own. */
static morph_error *follow_link(morph_writer *writer) {
    morph_pool *pool = &writer->pool;
    const char *path = writer->path;
    char target[MORPH_PATH_SIZE];
    struct stat status;
    if (lstat(path, &status) != 0 || !S_ISLNK(status.st_mode) || !morph_output_target(path, target))
        return NULL;
    const bool alike = morph_text_ends_with(target, strrchr(path, '.'));
    if (!writer->format && (!alike || exists(with_ending(pool, path, ".nhdr")) ||
                            exists(with_ending(pool, path, ".mhd"))))
        return NULL;
    if (!alike)
        return morph_fail(MORPH_BAD_DATA,
                          "%s: it is a link to %s, which is no such header; choose "
                          "another name",
                          path, target);
    const char *copy = morph_pool_format(pool, "%s", target);
    writer->path = copy ? copy : path;
    return morph_pool_check(pool);
}

/* Naming the .raw file rewrites whichever header it has. Naming a header must not destroy a .raw
 * file that is not its own. */
static morph_error *name_pair(morph_writer *writer) {
    morph_error *error = follow_link(writer);
    if (error)
        return error;
    morph_pool *pool = &writer->pool;
    const char *path = writer->path;
    const bool has[] = {[NHDR] = exists(with_ending(pool, path, ".nhdr")),
                        [MHD] = exists(with_ending(pool, path, ".mhd"))};
    if (!writer->format) {
        writer->format = &formats[has[MHD] ? MHD : NHDR];
        writer->path = with_ending(pool, path, writer->format->ending);
        writer->data_path = path;
    } else {
        writer->data_path = with_ending(pool, path, ".raw");
    }
    const bool is_shared = has[writer->format == &formats[MHD] ? NHDR : MHD];
    const bool is_foreign = writer->data_path != path && !exists(path);
    if (exists(writer->data_path) && (is_shared || is_foreign))
        return morph_fail(MORPH_BAD_DATA,
                          "%s: writing it would replace %s, which belongs to another volume or "
                          "header; choose another name",
                          path, writer->data_path);
    const char *name = basename(writer->data_path);
    if (strpbrk(name, "\r\n") || *name == ' ')
        return morph_fail(MORPH_BAD_USAGE, "%s: a header cannot hold this name; choose another",
                          path);
    return morph_pool_check(pool);
}

static morph_error *pick_format(morph_writer *writer) {
    const char *path = writer->path;
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++)
        if (morph_text_ends_with(path, formats[i].ending))
            writer->format = &formats[i];
    if (writer->format ? writer->format->detached : morph_text_ends_with(path, ".raw"))
        return name_pair(writer);
    if (writer->format)
        return NULL;
    struct stat status;
    const bool is_special = stat(path, &status) == 0 && !S_ISREG(status.st_mode);
    if (!is_special && morph_output_descriptor(path) < 0)
        return morph_fail(
            MORPH_BAD_USAGE,
            "%s: the ending names no format for volumes; use .nrrd, .tif, .npy, .vti, "
            ".h5, .zarr, .mha, .mhd, .nhdr or .raw, or end with / for a folder of slices",
            path);
    writer->format = &formats[is_special && S_ISDIR(status.st_mode) ? FOLDER : NRRD];
    return NULL;
}

static morph_error *open_files(morph_writer *writer) {
    if (writer->format->chunks)
        return writer->format->chunks->open(writer->path, &writer->voxels);
    if (!writer->format->write_head)
        return morph_folder_begin(&morph_slice_folder, writer->path, &writer->voxels);
    if (!writer->data_path)
        return morph_output_open(writer->path, &writer->voxels);
    morph_error *error = morph_output_open(writer->path, &writer->detached_header);
    return error ? error : morph_output_open(writer->data_path, &writer->voxels);
}

static morph_error *create(const char *path, morph_writer **writer) {
    morph_pool pool = {0};
    const char *copy = morph_pool_format(&pool, "%s", path ? path : "-");
    *writer = MORPH_NEW(&pool, morph_writer, 1);
    if (!*writer) {
        morph_error *error = morph_pool_check(&pool);
        morph_pool_release(&pool);
        return error;
    }
    (*writer)->pool = pool;
    (*writer)->path = copy;
    return pick_format(*writer);
}

static morph_error *discard(morph_output *output, morph_error *error) {
    morph_error_free(morph_output_close(output, morph_fail(MORPH_BAD_DATA, "not wanted")));
    return error;
}

static morph_error *release(morph_writer *writer, morph_error *error) {
    if (!writer)
        return error;
    if (writer->chunks.format)
        error = writer->chunks.format->end(&writer->chunks, error);
    error = discard(&writer->detached_header, discard(&writer->voxels, error));
    morph_pool pool = writer->pool;
    morph_pool_release(&pool);
    return error;
}

morph_error *morph_writer_check(const char *path) {
    morph_writer *trial;
    morph_error *error = create(path, &trial);
    /* Opening and closing a named pipe would end its reader's input. */
    struct stat status;
    if (trial && !error && !(stat(trial->path, &status) == 0 && S_ISFIFO(status.st_mode)))
        error = open_files(trial);
    return release(trial, error);
}

void morph_writer_files_of(const char *path, morph_writer_files *files) {
    morph_writer *trial;
    morph_error *error = create(path, &trial);
    const format *kind = trial && !error ? trial->format : NULL;
    *files = (morph_writer_files){.is_container = kind && kind->chunks};
    files->is_folder = kind && !kind->write_head && kind->chunks != &morph_hdf5_format;
    snprintf(files->path, sizeof files->path, "%s", kind ? trial->path : path);
    if (kind && trial->data_path)
        snprintf(files->data_path, sizeof files->data_path, "%s", trial->data_path);
    morph_error_free(release(trial, error));
}

static morph_error *begin(morph_writer *writer) {
    const morph_header *header = &writer->header;
    morph_error *error = morph_header_check(header);
    if (!error)
        error = open_files(writer);
    if (error)
        return error;
    if (writer->format->chunks) {
        writer->chunks = (morph_chunk_writer){.format = writer->format->chunks,
                                              .path = writer->path,
                                              .header = header,
                                              .output = &writer->voxels,
                                              .pool = &writer->pool};
        return morph_chunks_begin(&writer->chunks);
    }
    morph_widen_pipe(fileno(writer->voxels.file));
    if (writer->format->planar && header->components > 1)
        writer->plane =
            MORPH_NEW(&writer->pool, char, morph_header_slice_bytes(header) / header->components);
    if (writer->data_path)
        error = writer->format->write_head(writer->detached_header.file, header,
                                           basename(writer->data_path));
    else if (writer->format->write_head)
        error = writer->format->write_head(writer->voxels.file, header, NULL);
    return error ? morph_error_context(error, "%s", writer->path) : morph_pool_check(&writer->pool);
}

morph_error *morph_writer_open(const char *path, const morph_header *header,
                               morph_writer **writer) {
    morph_error *error = create(path, writer);
    if (*writer && !error) {
        (*writer)->header = *header;
        error = begin(*writer);
    }
    if (error) {
        error = release(*writer, error);
        *writer = NULL;
    }
    return error;
}

morph_error *morph_writer_put(morph_writer *writer, const void *slice) {
    const morph_header *header = &writer->header;
    const size_t size = morph_type_size(header->type);
    const int64_t voxels = header->size[0] * header->size[1];
    FILE *file = writer->voxels.file;
    if (writer->written++ >= header->size[2])
        return morph_fail(MORPH_BAD_DATA, "%s: there are more slices than its header says",
                          writer->voxels.name);
    if (writer->format->chunks)
        return morph_chunks_put(&writer->chunks, writer->written - 1, slice);
    if (!writer->plane)
        fwrite(slice, 1, (size_t)morph_header_slice_bytes(header), file);
    for (int c = 0; writer->plane && c < header->components; c++) {
        morph_copy_strided((const char *)slice + (size_t)c * size, header->components,
                           writer->plane, 1, size, voxels);
        fwrite(writer->plane, size, (size_t)voxels, file);
    }
    return ferror(file) ? morph_output_flush(&writer->voxels) : NULL;
}

static morph_error *commit(morph_writer *writer) {
    if (writer->written != writer->header.size[2])
        return morph_fail(MORPH_BAD_DATA, "%s: it was given %" PRId64 " of %" PRId64 " slices",
                          writer->voxels.name, writer->written, writer->header.size[2]);
    if (writer->format->chunks) /* They are put in place as the writer is released. */
        return writer->chunks.failed
                   ? morph_fail(MORPH_BAD_DATA, "%s: some of it could not be written", writer->path)
                   : NULL;
    if (writer->format->tail)
        fputs(writer->format->tail, writer->voxels.file);
    morph_error *error = morph_output_flush(&writer->voxels);
    if (!writer->format->write_head)
        return error ? error
                     : morph_folder_commit(&morph_slice_folder, writer->path, &writer->header,
                                           &writer->voxels);
    return morph_output_close_pair(&writer->voxels, &writer->detached_header, error);
}

morph_error *morph_writer_close(morph_writer *writer, morph_error *error) {
    return release(writer, writer && !error ? commit(writer) : error);
}

morph_error *morph_volume_write(const char *path, const morph_volume *volume) {
    morph_writer *writer = NULL;
    morph_error *error = morph_writer_open(path, &volume->header, &writer);
    for (int64_t z = 0; writer && z < volume->header.size[2] && !error; z++)
        error = morph_writer_put(writer, morph_volume_slice(volume, z));
    return morph_writer_close(writer, error);
}
