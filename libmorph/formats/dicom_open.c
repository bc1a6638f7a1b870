/* Opening a DICOM file, and finding the series among the files of a folder. */
#include "libmorph/formats/dicom_private.h"

#include "libmorph/core/text.h"
#include "libmorph/core/watch.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* A series of so few images beside a longer one is a scout view or a report. */
enum { FEW_IMAGES = 3, SIGN_BYTES = 256, DEEPEST = 6, LIST_SIZE = 700 };

morph_error *morph_dicom_open(morph_reader *reader) {
    morph_dicom_file *file = MORPH_NEW(&reader->pool, morph_dicom_file, 1);
    if (!file)
        return morph_pool_check(&reader->pool);
    morph_error *error = morph_dicom_parse(&reader->pool, &reader->pool, &reader->input, file);
    if (error)
        return error;
    if (!file->has_voxels)
        return morph_fail(MORPH_BAD_DATA, "it is DICOM without an image, or is cut off; name the "
                                          "folder that holds the series");
    /* The header is judged before a pipe or deflated pixels are copied. */
    if (!file->run_length)
        error = morph_dicom_find_frames(reader->input, file);
    if (!error && reader->input->length < 0) {
        error = morph_input_spool_part(&reader->pool, file->length < 0 ? INT64_MAX : file->length,
                                       &reader->input);
        file->start = 0;
    }
    if (!error)
        error = morph_dicom_find_frames(reader->input, file);
    return error ? error : morph_dicom_stack(reader, file, 1);
}

typedef struct {
    morph_dicom_file *files; /* so far only their paths and names */
    int64_t count, other_images;
    size_t root; /* the length of the folder's prefix */
} findings;

/* A file that is named as DICOM counts whatever it holds, so that a
 * slice that was lost is not passed over. */
static bool is_candidate(const char *path) {
    char start[SIGN_BYTES];
    struct stat status;
    if (morph_text_ends_with(path, ".dcm") || morph_text_ends_with(path, ".ima"))
        return true;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return false;
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    const ssize_t count = descriptor < 0 ? -1 : read(descriptor, start, sizeof start);
    if (descriptor >= 0)
        close(descriptor);
    return morph_dicom_recognize(start, count);
}

static morph_error *search(morph_reader *reader, const morph_listing *listing, int depth,
                           findings *found) {
    morph_pool *pool = &reader->pool;
    bool indexed = depth > 0;
    for (int64_t i = 0; i < listing->file_count; i++) {
        const char *name = listing->files[i];
        const bool is_index = strcasecmp(name, "DICOMDIR") == 0;
        indexed |= is_index;
        found->other_images += depth == 0 && morph_series_is_image(name);
        char *path = is_index || morph_series_is_image(name)
                         ? NULL
                         : morph_pool_format(pool, "%s%s", listing->prefix, name);
        if (!path || !is_candidate(path))
            continue;
        morph_watch_reading(path);
        if ((found->count & (found->count - 1)) == 0)
            found->files =
                morph_pool_resize(pool, found->files, 2 * found->count + 1, sizeof *found->files);
        if (!found->files)
            break;
        found->files[found->count++] = (morph_dicom_file){.path = path, .name = path + found->root};
    }
    morph_error *error = morph_pool_check(pool);
    for (int64_t i = 0; indexed && depth < DEEPEST && i < listing->folder_count && !error; i++) {
        const char *prefix = morph_pool_format(pool, "%s%s/", listing->prefix, listing->folders[i]);
        morph_listing inner = {0};
        error = prefix ? morph_listing_read(pool, prefix, &inner) : morph_pool_check(pool);
        if (!error)
            error = search(reader, &inner, depth + 1, found);
    }
    return error;
}

/* A fault in the pixels matters only if their series is chosen, so they are checked `again`. */
static morph_error *parse_file(morph_reader *reader, morph_dicom_file *file, bool again) {
    const char *path = file->path, *name = file->name, *start;
    morph_pool pool = {0};
    morph_input *input = NULL;
    int64_t count = 0;
    morph_error *error = morph_input_open(&pool, path, &input);
    if (!error)
        error = morph_input_peek(input, SIGN_BYTES, &start, &count);
    if (!error && !morph_dicom_recognize(start, count))
        error = morph_fail(MORPH_BAD_DATA, "it is not DICOM, or is cut off; copy it again");
    if (!error)
        error = morph_dicom_parse(&reader->pool, &pool, &input, file);
    file->path = path;
    file->name = name;
    if (!error && file->has_voxels) {
        error = morph_dicom_find_frames(input, file);
        file->faulty = error;
    }
    morph_input_close(input);
    morph_pool_release(&pool);
    if (again || !file->faulty)
        return morph_error_context(error, "'%s'", name);
    morph_error_free(error);
    return NULL;
}

static bool is_scout(const morph_dicom_file *file) {
    return strstr(file->kind, "LOCALIZER");
}

static int by_series(const void *left, const void *right) {
    const morph_dicom_file *a = left, *b = right;
    int order = strverscmp(a->series_number, b->series_number);
    order = order ? order : strcmp(a->series, b->series);
    return order ? order : is_scout(a) - is_scout(b);
}

static int by_series_and_name(const void *left, const void *right) {
    const int order = by_series(left, right);
    return order ? order
                 : strverscmp(((const morph_dicom_file *)left)->name,
                              ((const morph_dicom_file *)right)->name);
}

typedef struct {
    morph_dicom_file *first;
    int64_t count;
    double images;
} series;

static series series_at(morph_dicom_file *first, const morph_dicom_file *end) {
    series found = {first, 0, 0};
    for (; first + found.count < end && by_series(first, first + found.count) == 0; found.count++)
        found.images += first[found.count].frame_count;
    return found;
}

/* 0 for one that --dataset rules out. */
static int rank(const char *wanted, series each) {
    const morph_dicom_file *file = each.first;
    if (wanted && strcmp(wanted, file->series_number) != 0 && strcmp(wanted, file->series) != 0 &&
        strcasecmp(wanted, file->description) != 0)
        return 0;
    return is_scout(file) ? 1 : each.images > FEW_IMAGES ? 3 : 2;
}

static morph_error *choose(morph_reader *reader, const findings *found, series *best) {
    const morph_dicom_file *end = found->files + found->count;
    const char *wanted = reader->options.dataset;
    char list[LIST_SIZE] = "";
    int best_rank = 0, ties = 0, count = 0;
    for (series each = {found->files, 0, 0}; each.first + each.count < end; count++) {
        const morph_dicom_file *before = each.first;
        each = series_at(each.first + each.count, end);
        const morph_dicom_file *file = each.first, *after = file + each.count;
        const bool shared =
            !*file->series_number ||
            (before != file && !strcmp(before->series_number, file->series_number)) ||
            (after < end && !strcmp(after->series_number, file->series_number));
        morph_text_append(list, sizeof list, "%s%s (%s%s%.0f image%s)", count ? ", " : "",
                          shared ? file->series : file->series_number, file->description,
                          *file->description ? ", " : "", each.images, each.images == 1 ? "" : "s");
        ties += rank(wanted, each) == best_rank;
        if (rank(wanted, each) > best_rank) {
            best_rank = rank(wanted, *best = each);
            ties = 0;
        }
    }
    if (best_rank == 0)
        return morph_fail(MORPH_BAD_USAGE, "it has no series '%s'; give --dataset one of %s",
                          wanted, list);
    if (ties > 0)
        return morph_fail(MORPH_BAD_DATA,
                          "it holds %d DICOM series; pick one with --dataset NAME, or give "
                          "--as-slices if they are one: %s",
                          count, list);
    if (count > 1 && !wanted)
        morph_reader_warn(
            reader, "only the series of %.0f images is read; --dataset NAME picks another of %s",
            best->images, list);
    return NULL;
}

static morph_error *open_series(morph_reader *reader, findings *found) {
    const int64_t candidates = found->count;
    morph_error *error = NULL;
    const char *example = NULL;
    found->count = 0;
    for (int64_t i = 0; i < candidates && !error; i++) {
        morph_dicom_file file = found->files[i];
        error = parse_file(reader, &file, false);
        if (file.has_voxels)
            found->files[found->count++] = file;
        else
            example = file.name;
    }
    if (error || found->count == 0)
        return error ? error
                     : morph_fail(MORPH_BAD_DATA,
                                  "its DICOM files hold no images; name the folder of the series");
    if (example)
        morph_reader_warn(reader, "files without an image are left out: %" PRId64 ", such as '%s'",
                          candidates - found->count, example);
    qsort(found->files, (size_t)found->count, sizeof *found->files, by_series_and_name);
    series chosen = {found->files, found->count, 0};
    reader->dataset_chosen = true;
    if (!reader->options.as_slices || reader->options.dataset)
        error = choose(reader, found, &chosen);
    for (int64_t i = 0; i < chosen.count && !error; i++)
        error = chosen.first[i].faulty ? parse_file(reader, &chosen.first[i], true) : NULL;
    return error ? error : morph_dicom_stack(reader, chosen.first, chosen.count);
}

morph_error *morph_dicom_find(morph_reader *reader, const morph_listing *listing) {
    findings found = {.root = strlen(listing->prefix)};
    morph_error *error = search(reader, listing, 0, &found);
    if (error || found.count == 0)
        return error;
    const bool outnumbered = found.other_images >= found.count && found.other_images > 1;
    if (outnumbered || found.other_images > 1)
        morph_reader_warn(reader,
                          "it holds %" PRId64 " DICOM files and %" PRId64
                          " other images, and the %s are read; "
                          "a pattern in quotes picks the rest",
                          found.count, found.other_images, outnumbered ? "latter" : "former");
    return outnumbered ? NULL : open_series(reader, &found);
}
