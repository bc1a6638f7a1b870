/* The chunks of a Zarr array, each in a file of its own or in a shard. */
#include "libmorph/formats/zarr_private.h"

#include "libmorph/core/text.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { ENTRY_BYTES = 16, CHECKSUM_BYTES = 4, REMEMBERED = 1021, KEY_SIZE = 200 };

typedef struct {
    int descriptor;
    int64_t length;
    int64_t number; /* among the array's files, from 1 */
} chunk_file;

static morph_error *read_exactly(chunk_file file, int64_t at, void *bytes, int64_t count) {
    for (ssize_t got = 0; count > 0; at += got, count -= got, bytes = (char *)bytes + got) {
        got = pread(file.descriptor, bytes, (size_t)count, at);
        if (got == 0)
            return morph_fail(MORPH_BAD_DATA, "it changed while it was read; run this again");
        if (got < 0)
            return morph_fail_errno("cannot read");
    }
    return NULL;
}

static morph_error *damaged_index(void) {
    return morph_fail(MORPH_BAD_DATA,
                      "the shard is cut off, or its index is damaged; copy it again");
}

/* A thread remembers which indexes it has verified, and then reads only single entries. */
static morph_error *verify_index(morph_scratch *scratch, chunk_file file, int64_t at,
                                 int64_t bytes) {
    if (!scratch->state)
        scratch->state = MORPH_NEW(&scratch->pool, int64_t, REMEMBERED);
    int64_t *verified = scratch->state;
    if (verified && verified[file.number % REMEMBERED] == file.number)
        return NULL;
    char *index = MORPH_NEW(&scratch->pool, char, bytes);
    if (!index || !verified)
        return morph_pool_check(&scratch->pool);
    morph_error *error = read_exactly(file, at, index, bytes);
    if (!error &&
        morph_codec_decode((morph_codec){.kind = MORPH_CRC32C}, index, bytes, NULL, 0) < 0)
        error = damaged_index();
    verified[file.number % REMEMBERED] = error ? 0 : file.number;
    morph_pool_free(&scratch->pool, index);
    return error;
}

/* `length` is -1 for a chunk that is not stored. */
static morph_error *find_in_shard(const morph_array *array, const morph_chunk *chunk,
                                  chunk_file file, int64_t *at, int64_t *length) {
    const morph_zarr_layout *layout = array->state;
    int64_t slot = 0, slots = 1;
    for (int k = 0; k < array->rank; k++) {
        const int axis = layout->index_order[k];
        slot = slot * layout->per_file[axis] +
               chunk->origin[axis] / array->chunk[axis] % layout->per_file[axis];
        slots *= layout->per_file[axis];
    }
    const int64_t bytes = slots * ENTRY_BYTES + (layout->index_checked ? CHECKSUM_BYTES : 0);
    const int64_t data_bytes = file.length - bytes;
    const int64_t index = layout->index_first ? 0 : data_bytes;
    const int64_t data = layout->index_first ? bytes : 0;
    int64_t entry[2] = {0};
    morph_error *error = data_bytes < 0          ? damaged_index()
                         : layout->index_checked ? verify_index(chunk->scratch, file, index, bytes)
                                                 : NULL;
    if (!error)
        error = read_exactly(file, index + slot * ENTRY_BYTES, entry, ENTRY_BYTES);
    *at = entry[0];
    *length = entry[1];
    if (error || (*at == -1 && *length == -1))
        return error;
    return *at >= data && *length >= 0 && *length <= data_bytes - (*at - data) ? NULL
                                                                               : damaged_index();
}

static morph_error *read_chunk(const morph_array *array, morph_chunk *chunk, chunk_file file) {
    const morph_zarr_layout *layout = array->state;
    struct stat status;
    if (fstat(file.descriptor, &status) != 0 || !S_ISREG(status.st_mode))
        return morph_fail(MORPH_BAD_DATA, "it is not a file; copy the store again");
    int64_t at = 0, length = file.length = status.st_size;
    void *packed = NULL;
    morph_error *error = layout->sharded ? find_in_shard(array, chunk, file, &at, &length) : NULL;
    if (error || length < 0)
        return error;
    error = morph_chunk_room(chunk, length, &packed);
    if (!error)
        error = read_exactly(file, at, packed, length);
    return error ? error : morph_chunk_decode(chunk, &layout->codecs, 0, length);
}

static int64_t files_along(const morph_array *array, int axis) {
    const morph_zarr_layout *layout = array->state;
    return (array->shape[axis] - 1) / (array->chunk[axis] * layout->per_file[axis]) + 1;
}

morph_error *morph_zarr_fetch(const morph_array *array, morph_chunk *chunk) {
    const morph_zarr_layout *layout = array->state;
    char key[KEY_SIZE] = "", path[PATH_MAX + KEY_SIZE];
    chunk_file file = {0};
    if (layout->prefixed || array->rank == 0)
        *key = layout->prefixed ? 'c' : '0';
    for (int axis = 0; axis < array->rank; axis++) {
        const int64_t place = chunk->origin[axis] / array->chunk[axis] / layout->per_file[axis];
        morph_text_append(key, sizeof key, "%.*s%" PRId64, *key != '\0', &layout->separator, place);
        file.number = file.number * files_along(array, axis) + place;
    }
    file.number++;
    snprintf(path, sizeof path, "%s/%s", layout->folder, key);
    file.descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    /* A link that leads nowhere, as DataLad leaves one, stands for a chunk that does exist. */
    if (file.descriptor < 0 && errno == ENOENT && lstat(path, &(struct stat){0}) != 0)
        return NULL;
    if (file.descriptor < 0)
        return morph_fail_errno("cannot read its chunk %s", key);
    morph_error *error = read_chunk(array, chunk, file);
    close(file.descriptor);
    return morph_error_context(error, "its chunk %s", key);
}

bool morph_zarr_is_key(const char *name) {
    return *name != '.' && !name[(*name == 'c') + strspn(name + (*name == 'c'), "0123456789.")];
}

typedef struct {
    double files, bytes, enough_bytes;
} tally;

/* Takes over `descriptor`. Asking for a file's size costs much more than listing it. */
static void count_files(int descriptor, int depth, tally *found) {
    DIR *folder = descriptor < 0 ? NULL : fdopendir(descriptor);
    for (const struct dirent *entry; folder && (entry = readdir(folder));) {
        struct stat status = {0};
        const bool asks = entry->d_type != DT_REG || found->bytes < found->enough_bytes;
        if (!morph_zarr_is_key(entry->d_name) ||
            (asks && fstatat(descriptor, entry->d_name, &status, 0) != 0))
            continue;
        if (!S_ISDIR(status.st_mode)) {
            found->files++;
            found->bytes += (double)status.st_size;
        } else if (depth > 0) {
            count_files(openat(descriptor, entry->d_name, O_RDONLY | O_CLOEXEC), depth - 1, found);
        }
    }
    if (folder)
        closedir(folder);
}

void morph_zarr_survey(const morph_array *array, double *chunks, double *bytes) {
    const morph_zarr_layout *layout = array->state;
    tally found = {.enough_bytes = *bytes};
    double expected = 1;
    for (int axis = 0; axis < array->rank; axis++)
        expected *= (double)files_along(array, axis);
    count_files(open(layout->folder, O_RDONLY | O_CLOEXEC | O_DIRECTORY), array->rank, &found);
    *chunks = round(*chunks * found.files / expected);
    *bytes = found.bytes;
}
