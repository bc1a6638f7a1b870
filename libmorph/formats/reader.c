#include "libmorph/formats/reader_private.h"

#include "libmorph/core/watch.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <omp.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { AHEAD_PER_THREAD = 8, AHEAD_BYTES = 48 << 20 };

static morph_error *check_choice(const char *option, int64_t chosen, int64_t count) {
    count = count > 1 ? count : 1;
    if (chosen >= 0 && chosen <= count)
        return NULL;
    return morph_fail(MORPH_BAD_USAGE,
                      "there is no %s %" PRId64 ", as it has %" PRId64 "; correct --%s", option,
                      chosen, count, option);
}

/* Applies the options that are the same for every format. */
static morph_error *settle(morph_reader *reader) {
    morph_header *header = &reader->header;
    const morph_read_options *options = &reader->options;
    if (options->voxel_size[0] != 0)
        memcpy(header->voxel_size, options->voxel_size, sizeof header->voxel_size);
    reader->stored_components = header->components;
    morph_error *error = morph_header_check(header);
    if (!error)
        error = morph_memory_require((double)morph_header_slice_bytes(header), "one slice of it");
    if (!error)
        error = check_choice("channel", options->channel,
                             header->components > 1 ? header->components : reader->channels);
    if (!error)
        error = check_choice("frame", options->time, reader->times);
    if (!error && options->dataset && !reader->dataset_chosen)
        error = morph_fail(MORPH_BAD_USAGE, "it has no named arrays; leave out --dataset");
    if (options->channel)
        header->components = 1;
    return error ? error : morph_pool_check(&reader->pool);
}

static morph_error *adopt(int descriptor, const char *path, const morph_read_options *options,
                          bool is_slice, morph_reader **reader) {
    morph_pool pool = {0};
    morph_reader *made = *reader = MORPH_NEW(&pool, morph_reader, 1);
    if (!made) {
        close(descriptor);
        return morph_pool_check(&pool);
    }
    made->pool = pool;
    made->is_slice = is_slice;
    made->header.components = 1;
    made->options = options ? *options : (morph_read_options){0};
    made->path = path ? morph_pool_format(&made->pool, "%s", path) : NULL;
    made->name = made->path ? made->path : "standard input";
    morph_error *error = morph_input_adopt(&made->pool, descriptor, &made->input);
    if (!error)
        error = morph_detect_and_open(made);
    if (!error)
        error = settle(made);
    if (!error && !is_slice)
        error = morph_colours_settle(made);
    if (!error)
        return NULL;
    error = morph_error_context(error, "%s", made->name);
    morph_reader_close(made);
    *reader = NULL;
    return error;
}

morph_error *morph_reader_adopt(int descriptor, const char *path, const morph_read_options *options,
                                morph_reader **reader) {
    return adopt(descriptor, path, options, false, reader);
}

/* A name with wildcards stands for some of the slices in its folder. */
static int open_path(const char *path) {
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    if (descriptor >= 0 || errno != ENOENT || !strpbrk(name, "*?"))
        return descriptor;
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%.*s.", (int)(name - path), path);
    return open(folder, O_RDONLY | O_CLOEXEC);
}

static morph_error *open_reader(const char *path, const morph_read_options *options, bool is_slice,
                                morph_reader **reader) {
    *reader = NULL;
    if (path && strcmp(path, "-") == 0)
        path = NULL;
    const int descriptor = path ? open_path(path) : fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 3);
    struct stat status;
    if (descriptor >= 0 && fstat(descriptor, &status) == 0 && !S_ISDIR(status.st_mode))
        morph_watch_reading(path);
    if (descriptor >= 0)
        return adopt(descriptor, path, options, is_slice, reader);
    if (path && errno == ENOENT)
        return morph_fail(MORPH_BAD_DATA, "%s: there is no such file or folder; check the name",
                          path);
    return morph_fail_errno("%s: cannot open", path ? path : "standard input");
}

morph_error *morph_reader_open(const char *path, const morph_read_options *options,
                               morph_reader **reader) {
    return open_reader(path, options, false, reader);
}

morph_error *morph_reader_open_slice(const char *path, const morph_read_options *options,
                                     morph_reader **reader) {
    return open_reader(path, options, true, reader);
}

const morph_header *morph_reader_header(const morph_reader *reader) {
    return &reader->header;
}

const char *morph_reader_name(const morph_reader *reader) {
    return reader->name;
}

const char *morph_reader_warning(const morph_reader *reader, int index) {
    return index >= 0 && index < reader->warning_count ? reader->warnings[index] : NULL;
}

static morph_error *read_slice(const morph_reader *reader, morph_worker *worker, int64_t z,
                               void *slice) {
    const morph_header *header = &reader->header;
    const int components = reader->stored_components;
    if (components == header->components)
        return reader->source.read(reader, worker, z, slice);
    if (!worker->vector)
        worker->vector =
            MORPH_NEW(&worker->pool, char, components *morph_header_slice_bytes(header));
    if (!worker->vector)
        return morph_pool_check(&worker->pool);
    const size_t size = morph_type_size(header->type);
    morph_error *error = reader->source.read(reader, worker, z, worker->vector);
    if (!error)
        morph_copy_strided((char *)worker->vector + (size_t)(reader->options.channel - 1) * size,
                           components, slice, 1, size, header->size[0] * header->size[1]);
    return error;
}

static int team_size(const morph_reader *reader, int64_t count) {
    if (!reader->source.concurrent || count * morph_header_slice_bytes(&reader->header) < 1 << 18)
        return 1;
    return (int)fmin(fmin((double)count, MORPH_MAX_WORKERS), omp_get_max_threads());
}

/* Of several failures the first slice's is kept, so the message does not depend on the threads. */
static morph_error *read_slices(morph_reader *reader, int64_t count, char *slices) {
    const int64_t bytes = morph_header_slice_bytes(&reader->header);
    _Atomic int64_t failed_at = count;
    morph_error *first = NULL;
#pragma omp parallel for schedule(guided) num_threads(team_size(reader, count))
    for (int64_t i = 0; i < count; i++) {
        if (i > atomic_load(&failed_at))
            continue;
        morph_worker *worker = &reader->workers[omp_get_thread_num()];
        morph_error *error = read_slice(reader, worker, reader->next + i, slices + i * bytes);
        if (!error)
            continue;
#pragma omp critical(morph_reader_failure)
        {
            const bool earlier = i < atomic_load(&failed_at);
            morph_error_free(earlier ? first : error);
            if (earlier) {
                first = error;
                atomic_store(&failed_at, i);
            }
        }
    }
    return first;
}

morph_error *morph_reader_read(morph_reader *reader, int64_t count, void *slices) {
    const int64_t depth = reader->header.size[2];
    if (count < 1 || count > depth - reader->next)
        return morph_fail(MORPH_BAD_DATA,
                          "%s: cannot read %" PRId64 " slices; %" PRId64 " are left", reader->name,
                          count, depth - reader->next);
    morph_error *error = reader->source.read_box ? morph_slabs_read(reader, count, slices)
                         : count == 1 ? read_slice(reader, reader->workers, reader->next, slices)
                                      : read_slices(reader, count, slices);
    reader->next += count;
    if (!error && reader->next == depth && reader->source.finish)
        error = reader->source.finish(reader);
    return morph_error_context(error, "%s", reader->name);
}

/* No more than have been taken in order, so that a few slices cost no more than a few. A failure
 * is left for when its slice is asked for. */
static void read_ahead(morph_reader *reader) {
    const int64_t bytes = morph_header_slice_bytes(&reader->header);
    const int64_t room =
        (int64_t)fmin(AHEAD_PER_THREAD * omp_get_max_threads(), AHEAD_BYTES / (double)bytes);
    const int64_t left = reader->header.size[2] - reader->next;
    const int64_t count = (int64_t)fmin((double)room, fmin((double)reader->run, (double)left));
    if (team_size(reader, count) < 2)
        return;
    if (!reader->ahead.slices)
        reader->ahead.slices = MORPH_NEW(&reader->pool, char, AHEAD_BYTES);
    if (!reader->ahead.slices)
        return;
    morph_error *error = read_slices(reader, count, reader->ahead.slices);
    reader->ahead.first = reader->next;
    reader->ahead.count = error ? 0 : count;
    morph_error_free(error);
}

static bool is_ahead(const morph_reader *reader) {
    const int64_t index = reader->next - reader->ahead.first;
    return index >= 0 && index < reader->ahead.count;
}

morph_error *morph_reader_next(morph_reader *reader, void *slice) {
    if (reader->source.costly && !is_ahead(reader))
        read_ahead(reader);
    reader->run++;
    if (!is_ahead(reader))
        return morph_reader_read(reader, 1, slice);
    const int64_t bytes = morph_header_slice_bytes(&reader->header);
    memcpy(slice, reader->ahead.slices + (reader->next++ - reader->ahead.first) * bytes,
           (size_t)bytes);
    return NULL;
}

bool morph_reader_can_rewind(const morph_reader *reader) {
    return reader->source.concurrent || reader->source.read_box ||
           morph_input_can_rewind(reader->input);
}

morph_error *morph_reader_seek(morph_reader *reader, int64_t z) {
    if (z < 0 || z > reader->header.size[2])
        return morph_fail(MORPH_BAD_DATA, "%s: there is no slice %" PRId64 "; it has %" PRId64,
                          reader->name, z, reader->header.size[2]);
    if (z < reader->next && !morph_reader_can_rewind(reader))
        return morph_fail(MORPH_BAD_DATA,
                          "%s: a pipe cannot be read twice; save it to a file first", reader->name);
    reader->run = z == reader->next ? reader->run : 0;
    reader->next = z;
    return NULL;
}

morph_error *morph_reader_finish(morph_reader *reader) {
    if (morph_reader_can_rewind(reader) || !reader->source.finish)
        return NULL;
    reader->next = reader->header.size[2];
    return morph_error_context(reader->source.finish(reader), "%s", reader->name);
}

morph_error *morph_reader_load(morph_reader *reader, morph_volume *volume) {
    morph_error *error =
        morph_error_context(morph_volume_create(&reader->header, volume), "%s", reader->name);
    if (!error)
        error = morph_reader_seek(reader, 0);
    if (!error)
        error = morph_reader_read(reader, reader->header.size[2], volume->data);
    if (error)
        morph_volume_release(volume);
    return error;
}

void morph_reader_defer(morph_reader *reader, void (*release)(void *state), void *state) {
    int place = 0;
    while (place < MORPH_MAX_DEFERRED - 1 && reader->deferred[place].release)
        place++;
    reader->deferred[place].release = release;
    reader->deferred[place].state = state;
}

void morph_reader_close(morph_reader *reader) {
    if (!reader)
        return;
    for (int i = 0; i < MORPH_MAX_WORKERS; i++) {
        if (reader->workers[i].state && reader->source.release)
            reader->source.release(&reader->workers[i]);
        morph_pool_release(&reader->workers[i].pool);
    }
    for (int i = MORPH_MAX_DEFERRED - 1; i >= 0; i--)
        if (reader->deferred[i].release)
            reader->deferred[i].release(reader->deferred[i].state);
    morph_input_close(reader->input);
    morph_pool pool = reader->pool;
    morph_pool_release(&pool);
}

morph_error *morph_volume_read(const char *path, const morph_read_options *options,
                               morph_volume *volume) {
    *volume = (morph_volume){0};
    morph_reader *reader = NULL;
    morph_error *error = morph_reader_open(path, options, &reader);
    if (reader)
        error = morph_reader_load(reader, volume);
    morph_reader_close(reader);
    return error;
}
