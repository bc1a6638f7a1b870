/* Reading a folder of slices, each through a reader of its own. */
#include "libmorph/formats/folder_private.h"

#include "libmorph/core/watch.h"
#include "libmorph/formats/dicom_private.h"
#include "libmorph/formats/picture_private.h"

#include <fnmatch.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    const char *prefix; /* of each file's path */
    morph_series slices;
    morph_read_options options; /* for each of them */
    uint64_t shades;            /* of the first */
    morph_reading reading;      /* of pictures */
    bool in_colour;
} folder;

enum { PATH_SIZE = PATH_MAX + NAME_MAX };

static const char *slice_path(const folder *files, int64_t z, char path[PATH_SIZE]) {
    snprintf(path, PATH_SIZE, "%s%s", files->prefix, files->slices.names[z]);
    return path;
}

static morph_error *open_slice(const folder *files, int64_t z, morph_reader **slice) {
    char path[PATH_SIZE];
    morph_error *error =
        morph_reader_open_slice(slice_path(files, z, path), &files->options, slice);
    if (!error && (*slice)->picture)
        (*slice)->picture->reading = files->reading;
    if (error || (*slice)->header.size[2] == 1)
        return error;
    return morph_fail(MORPH_BAD_DATA, "'%s' is a stack, not a slice; name that file itself",
                      files->slices.names[z]);
}

/* False if the slice is no PNG or BMP. If it is damaged, that shows when it is read. */
static bool find_tones(const folder *files, int64_t z, morph_tones *tones) {
    char path[PATH_SIZE];
    morph_pool pool = {0};
    morph_input *input = NULL;
    const char *start = "";
    int64_t count;
    morph_error *error = morph_input_open(&pool, slice_path(files, z, path), &input);
    if (!error)
        error = morph_input_peek(input, 1, &start, &count);
    if (!error)
        error = (*start == 'B' ? morph_bmp_tones : morph_png_tones)(input, tones);
    const bool found = !error;
    morph_error_free(error);
    morph_input_close(input);
    morph_pool_release(&pool);
    return found;
}

/* Programs that make files small choose each slice's bits and palette by what is in it. Stored
 * values can then be compared only by what they show. */
static void survey_pictures(folder *files, morph_tones *all) {
    bool alike = true, grey = morph_tones_are_grey(all);
    for (int64_t z = 1; z < files->slices.count; z++) {
        morph_tones tones;
        if (!find_tones(files, z, &tones))
            continue;
        alike &= morph_tones_merge(all, &tones);
        grey &= morph_tones_are_grey(&tones);
    }
    files->reading = !alike || (all->entries && grey) ? MORPH_AS_SHOWN : MORPH_AS_STORED;
    files->in_colour = !alike && !grey;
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
    morph_error *error = open_slice(files, z, slice);
    if (!error)
        error = check_alike(&reader->header, &(*slice)->header, &files->slices, z);
    if (error || (*slice)->shades == files->shades)
        return error;
    return morph_fail(MORPH_BAD_DATA, "'%s' and '%s' " MORPH_OTHER_SHADES, files->slices.names[z],
                      files->slices.names[0]);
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

static void take_first(morph_reader *reader, folder *files, const morph_reader *first) {
    reader->header = first->header;
    reader->header.size[2] = files->slices.count;
    /* The first slice has accepted these choices. */
    reader->channels = reader->options.channel;
    reader->times = reader->options.time;
    reader->source =
        (morph_source){.read = read_slice, .state = files, .concurrent = true, .costly = true};
    reader->source.read_colours = read_colours;
    files->shades = first->shades;
    if (first->picture) {
        morph_tones tones = first->picture->tones;
        survey_pictures(files, &tones);
        if (files->reading == MORPH_AS_STORED && tones.entries)
            files->reading = morph_picture_judge(reader, first->picture);
        reader->channels = files->in_colour && tones.channels < 3 ? 3 : tones.channels;
    }
    reader->in_colour = first->in_colour || files->in_colour;
}

/* `scaled` if the voxel size comes from elsewhere. */
static void pass_on_warnings(morph_reader *reader, const morph_reader *first, bool scaled) {
    for (int i = 0; i < first->warning_count; i++)
        if (!scaled || !strstr(first->warnings[i], "--voxel"))
            morph_reader_warn(reader, "%s", first->warnings[i]);
    if (!scaled && first->spacing_assumed && reader->header.size[2] > 1)
        morph_reader_doubt_spacing(reader, first->header.voxel_size[0]);
}

morph_error *morph_folder_open_files(morph_reader *reader, morph_series slices) {
    folder *files = MORPH_NEW(&reader->pool, folder, 1);
    const char *path = reader->path;
    const char *prefix =
        morph_pool_format(&reader->pool, "%.*s", (int)(basename(path) - path), path);
    if (!files || !prefix)
        return morph_pool_check(&reader->pool);
    *files = (folder){.prefix = prefix, .slices = slices, .options = reader->options};
    files->options.channel = files->options.time = 0;
    morph_reader *first = NULL;
    morph_error *error = open_slice(files, 0, &first);
    if (!error) {
        take_first(reader, files, first);
        pass_on_warnings(reader, first, false);
    }
    morph_reader_close(first);
    return error;
}

/* Nikon and GE name their projections after the scan. */
static bool has_projections(const morph_listing *listing, const char *slice) {
    return morph_vol_scan_file(listing) && !strcasestr(slice, "_rec") &&
           !strcasestr(slice, "slice");
}

static morph_error *take_series(morph_reader *reader, const morph_listing *listing, folder *files,
                                const morph_reader *first) {
    const char *name = files->slices.names[0];
    const morph_skyscan log = morph_skyscan_read(reader, listing, name);
    morph_error *error = morph_series_check(reader, &files->slices, log.step);
    if (error)
        return error;
    for (int64_t z = 0; z < files->slices.count; z++)
        morph_watch_reading(slice_path(files, z, (char[PATH_SIZE]){0}));
    take_first(reader, files, first);
    const bool projections =
        has_projections(listing, name) || morph_skyscan_has_projections(reader, &log, name);
    if (projections)
        morph_reader_warn(reader,
                          "its images, such as '%s', seem to be a scanner's projections, not a "
                          "reconstruction; reconstruct the scan, and give its slices or its .vol",
                          name);
    pass_on_warnings(reader, first, !projections && morph_skyscan_take_scale(reader, &log));
    return NULL;
}

static morph_error *open_series(morph_reader *reader, const morph_listing *listing,
                                const morph_listing *chosen) {
    folder *files = MORPH_NEW(&reader->pool, folder, 1);
    if (!files)
        return morph_pool_check(&reader->pool);
    *files = (folder){.prefix = listing->prefix, .options = reader->options};
    morph_reader *first = NULL;
    morph_error *error =
        morph_series_find(reader, chosen->files, chosen->file_count, &files->slices);
    if (!error)
        error = open_slice(files, 0, &first);
    if (!error && first->is_spread && chosen == listing) {
        reader->warning_count = 0;
        error = morph_reader_move(reader, morph_pool_format(&reader->pool, "%s", first->path));
        error = error ? error : morph_tiff_open(reader);
    } else if (!error) {
        error = take_series(reader, listing, files, first);
    }
    morph_reader_close(first);
    return error;
}

static morph_error *match(morph_pool *pool, const char *pattern, morph_listing *listing) {
    const char **all = listing->files;
    const int64_t count = listing->file_count;
    *listing =
        (morph_listing){.prefix = listing->prefix, .files = MORPH_NEW(pool, const char *, count)};
    for (int64_t i = 0; i < count && listing->files; i++)
        if (fnmatch(pattern, all[i], FNM_CASEFOLD) == 0)
            listing->files[listing->file_count++] = all[i];
    return morph_pool_check(pool);
}

morph_error *morph_folder_open(morph_reader *reader) {
    if (reader->options.raw)
        return morph_fail(MORPH_BAD_USAGE,
                          "--raw describes one file, not a folder; join raw slices "
                          "with cat and pipe them in");
    const char *path = reader->path;
    const char *pattern = access(path, F_OK) == 0 ? "" : basename(path);
    const int length = (int)(strlen(path) - strlen(pattern));
    const char *prefix = morph_pool_format(&reader->pool, "%.*s%s", length, path,
                                           length && path[length - 1] != '/' ? "/" : "");
    if (!prefix)
        return morph_pool_check(&reader->pool);
    morph_listing listing = {0};
    morph_error *error = morph_listing_read(&reader->pool, prefix, &listing);
    morph_listing matching = listing;
    if (!error)
        error =
            *pattern ? match(&reader->pool, pattern, &matching) : morph_vol_find(reader, &listing);
    const morph_listing *chosen = *pattern ? &matching : &listing;
    if (!error && !reader->source.read)
        error = morph_dicom_find(reader, chosen);
    return error || reader->source.read ? error : open_series(reader, &listing, chosen);
}
