/* Reading a folder of slices, each through a reader of its own. */
#include "libmorph/formats/series_private.h"

#include "libmorph/core/text.h"
#include "libmorph/formats/fields_private.h"
#include "libmorph/text/file.h"

#include <dirent.h>
#include <fnmatch.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    const char *prefix;  /* of each file's path */
    const char *pattern; /* that the names of slices match */
    const char **names, **logs;
    int64_t count, log_count;
    morph_series slices;
} folder;

static int is_visible(const struct dirent *entry) {
    return entry->d_name[0] != '.' && entry->d_type != DT_DIR;
}

static morph_error *list_files(morph_reader *reader, folder *files) {
    struct dirent **entries;
    const int count = scandirat(reader->input->descriptor, ".", &entries, is_visible, alphasort);
    if (count < 0)
        return morph_fail_errno("cannot list the folder");
    files->names = MORPH_NEW(&reader->pool, const char *, count);
    files->logs = MORPH_NEW(&reader->pool, const char *, count);
    for (int i = 0; i < count; i++) {
        const char *name = morph_pool_format(&reader->pool, "%s", entries[i]->d_name);
        if (name && morph_text_ends_with(name, ".log"))
            files->logs[files->log_count++] = name;
        else if (name && fnmatch(files->pattern, name, FNM_CASEFOLD) == 0)
            files->names[files->count++] = name;
        free(entries[i]);
    }
    free((void *)entries);
    return morph_pool_check(&reader->pool);
}

/* The reconstructed pixel size in a SkyScan log, in um; 0 if there is none. The sizes of the camera
 * and of the projections have longer keys. */
static double logged_pixel_size(const folder *files, const char *name) {
    morph_pool pool = {0};
    const char *path = morph_pool_format(&pool, "%s%s", files->prefix, name);
    char *text = NULL, plain[MORPH_PLAIN_NUMBER_SIZE];
    morph_error *unreadable = path ? morph_text_read(path, &pool, &text) : NULL;
    double size = 0;
    for (char *key; !unreadable && (key = strsep(&text, "\n"));) {
        const char *value = morph_field_split(&key, '=');
        if (value && morph_text_same_name(key, "Pixel Size (um)"))
            morph_field_numbers(morph_text_plain_number(value, plain), &size, 1);
    }
    morph_error_free(unreadable);
    morph_pool_release(&pool);
    return size;
}

/* A log that is named like the slices outranks others, the more so the longer its name. */
static double find_pixel_size(morph_reader *reader, const folder *files) {
    double size = 0;
    size_t best = 0;
    bool disputed = false;
    for (int64_t i = 0; i < files->log_count; i++) {
        const size_t stem = strlen(files->logs[i]) - strlen(".log");
        const size_t rank = strncasecmp(files->logs[i], files->slices.names[0], stem) ? 0 : stem;
        const double logged = rank >= best ? logged_pixel_size(files, files->logs[i]) : 0;
        if (logged == 0)
            continue;
        disputed = rank == best && (disputed || (size != 0 && logged != size));
        size = logged;
        best = rank;
    }
    if (disputed)
        morph_reader_doubt_scale(reader, "its logs give different pixel sizes; give --voxel");
    return disputed ? 0 : size;
}

static void take_scale(morph_reader *reader, const folder *files, const morph_reader *first) {
    const double logged = find_pixel_size(reader, files),
                 tagged = first->header.voxel_size[0] * 1e6;
    if (logged == 0) {
        for (int i = 0; i < first->warning_count; i++)
            morph_reader_warn(reader, "%s", first->warnings[i]);
        if (first->spacing_assumed && files->slices.count > 1)
            morph_reader_doubt_spacing(reader, tagged / 1e6);
        return;
    }
    if (tagged > 0 && fabs(tagged - logged) > 0.01 * logged)
        morph_reader_doubt_scale(reader,
                                 "the log's pixel size of %g um is used, though the slices say %g "
                                 "um; if that is wrong, give --voxel",
                                 logged, tagged);
    morph_reader_set_scale(reader, (double[]){logged, logged, logged}, 1e-6);
}

static morph_error *open_slice(const morph_reader *reader, const folder *files, int64_t z,
                               morph_reader **slice) {
    char path[PATH_MAX + NAME_MAX];
    snprintf(path, sizeof path, "%s%s", files->prefix, files->slices.names[z]);
    morph_error *error = morph_reader_open_slice(path, &reader->options, slice);
    if (error || (*slice)->header.size[2] == 1)
        return error;
    return morph_fail(MORPH_BAD_DATA, "'%s' is a stack, not a slice; name that file itself",
                      files->slices.names[z]);
}

static morph_error *check_alike(const morph_header *first, const morph_header *header,
                                const morph_series *slices, int64_t z) {
    if (header->size[0] == first->size[0] && header->size[1] == first->size[1] &&
        header->type == first->type && header->components == first->components)
        return NULL;
    return morph_fail(MORPH_BAD_DATA,
                      "'%s' is %" PRId64 " x %" PRId64 " (%s) and '%s' is %" PRId64 " x %" PRId64
                      " (%s); all slices must have the same size and type",
                      slices->names[z], header->size[0], header->size[1],
                      morph_type_names[header->type], slices->names[0], first->size[0],
                      first->size[1], morph_type_names[first->type]);
}

static morph_error *open_alike(const morph_reader *reader, int64_t z, morph_reader **slice) {
    const folder *files = reader->source.state;
    morph_error *error = open_slice(reader, files, z, slice);
    return error ? error : check_alike(&reader->header, &(*slice)->header, &files->slices, z);
}

static morph_error *read_slice(const morph_reader *reader, morph_worker *worker, int64_t z,
                               void *voxels) {
    (void)worker;
    morph_reader *slice = NULL;
    morph_error *error = open_alike(reader, z, &slice);
    if (!error)
        error = morph_reader_next(slice, voxels);
    morph_reader_close(slice);
    return error;
}

static morph_error *read_colours(const morph_reader *reader, morph_worker *worker, int64_t z,
                                 void *pixels) {
    (void)worker;
    morph_reader *slice = NULL;
    morph_error *error = open_alike(reader, z, &slice);
    if (!error)
        error = slice->source.read_colours && slice->stored_components == 1
                    ? slice->source.read_colours(slice, slice->workers, 0, pixels)
                    : morph_colour_refusal(3);
    morph_reader_close(slice);
    return error;
}

static morph_error *describe(morph_reader *reader, folder *files) {
    morph_reader *first = NULL;
    morph_error *error = open_slice(reader, files, 0, &first);
    if (!error) {
        reader->header = first->header;
        reader->header.size[2] = files->slices.count;
        /* The first slice has accepted these choices. */
        reader->channels = reader->options.channel;
        reader->times = reader->options.time;
        reader->source =
            (morph_source){.read = read_slice, .state = files, .concurrent = true, .costly = true};
        reader->source.read_colours = read_colours;
        reader->in_colour = first->in_colour;
        take_scale(reader, files, first);
    }
    morph_reader_close(first);
    return error;
}

morph_error *morph_folder_open(morph_reader *reader) {
    if (reader->options.raw)
        return morph_fail(MORPH_BAD_USAGE,
                          "--raw describes one file, not a folder; join raw slices "
                          "with cat and pipe them in");
    folder *files = MORPH_NEW(&reader->pool, folder, 1);
    const char *path = reader->path;
    const char *pattern = access(path, F_OK) == 0 ? "" : basename(path);
    const int length = (int)(strlen(path) - strlen(pattern));
    const char *prefix = morph_pool_format(&reader->pool, "%.*s%s", length, path,
                                           length && path[length - 1] != '/' ? "/" : "");
    if (!files || !prefix)
        return morph_pool_check(&reader->pool);
    *files = (folder){.prefix = prefix, .pattern = *pattern ? pattern : "*"};
    morph_error *error = list_files(reader, files);
    if (!error)
        error = morph_series_find(reader, files->names, files->count, &files->slices);
    return error ? error : describe(reader, files);
}
