/* Images whose names differ only in their numbers, letter case aside, form a series. */
#include "libmorph/formats/series_private.h"

#include "libmorph/core/text.h"

#include <ctype.h>
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"

typedef struct {
    const char *name;
    bool signs;
    char pattern[NAME_MAX + 1]; /* in lower case, with # for each number */
} image;

typedef struct {
    const image *first;
    int64_t count;
} group;

/* Scanners keep copies and previews in the other formats beside these. */
static bool is_preferred(const char *name) {
    return morph_ends_with_any(name, (const char *[]){".tif", ".tiff", ".png", NULL});
}

static bool is_readable(const char *name) {
    return is_preferred(name) ||
           morph_ends_with_any(name, (const char *[]){".bmp", ".jpg", ".jpeg", NULL});
}

/* Formats that are not read count too, so that a preview is not taken for the volume in a folder of
 * them. */
bool morph_series_is_image(const char *name) {
    return is_readable(name) ||
           morph_ends_with_any(name, (const char *[]){".jp2", ".j2k", ".edf", ".fits", NULL});
}

static bool is_preview(const image *file) {
    static const char *const signs[] = {"_spr", "prev", "thumb", "overview", "_pp#", NULL};
    const char *const *sign = signs;
    while (*sign && !strstr(file->pattern, *sign))
        sign++;
    return *sign;
}

/* In "s_-1" the hyphen may be a sign; in "s-1" it only separates. */
static bool is_sign(const char *name, const char *at) {
    return *at == '-' && isdigit((unsigned char)at[1]) && (at == name || strchr("_ =", at[-1]));
}

/* Nobody writes a negative zero. */
static bool signs_are_possible(const char **names, int64_t count) {
    for (int64_t i = 0; i < count; i++)
        for (const char *at = names[i]; *at && is_readable(names[i]); at++)
            if (is_sign(names[i], at) && strspn(at + 1, "0") == strspn(at + 1, DIGITS))
                return false;
    return true;
}

static void describe(const char *name, bool signs, image *file) {
    file->name = name;
    file->signs = signs;
    const char *end = name + strlen(name) - morph_text_ends_with(name, ".tiff");
    for (char *at = file->pattern; name < end; at++) {
        name += signs && is_sign(file->name, name);
        const size_t digits = strspn(name, DIGITS);
        *at = digits ? '#' : (char)tolower((unsigned char)*name);
        name += digits ? digits : 1;
    }
}

/* The number at `index` among those in the name; NONE if there are fewer. */
#define NONE INT64_MIN
static int64_t number_in(const char *name, bool signs, int index) {
    const char *at = name + strcspn(name, DIGITS);
    for (; index > 0; index--) {
        at += strspn(at, DIGITS);
        at += strcspn(at, DIGITS);
    }
    if (!*at)
        return NONE;
    const int64_t size = strtoll(at, NULL, 10), kept = size < INT64_MAX / 4 ? size : INT64_MAX / 4;
    return signs && at > name && is_sign(name, at - 1) ? -kept : kept;
}

/* Which number first differs between two names; -1 if none does. */
static int differing_number(const char *a, const char *b, bool signs) {
    for (int index = 0; number_in(a, signs, index) != NONE; index++)
        if (number_in(a, signs, index) != number_in(b, signs, index))
            return index;
    return -1;
}

static int in_natural_order(const void *left, const void *right) {
    const image *a = left, *b = right;
    const int order = strcmp(a->pattern, b->pattern);
    if (order)
        return order;
    const int index = differing_number(a->name, b->name, a->signs);
    if (index < 0)
        return strcmp(a->name, b->name);
    return number_in(a->name, a->signs, index) < number_in(b->name, a->signs, index) ? -1 : 1;
}

static group group_at(const image *first, const image *end) {
    group found = {first, 1};
    while (first + found.count < end && strcmp(first[found.count].pattern, first->pattern) == 0)
        found.count++;
    return found;
}

/* SkyScan keeps its reconstructed slices, which have "_rec" in their names, among projections. */
static bool is_reconstruction(group files) {
    return files.count > 1 && strstr(files.first->pattern, "_rec") && !is_preview(files.first);
}

static double rank(group files) {
    return (double)files.count + 1e9 * is_reconstruction(files) + 0.5 * !is_preview(files.first) +
           0.25 * is_preferred(files.first->name) + 0.125 * is_readable(files.first->name);
}

static morph_error *two_series(const char *one, const char *other) {
    return morph_fail(MORPH_BAD_DATA,
                      "'%s' and '%s' belong to different series of slices; name one series with a "
                      "pattern in quotes, such as 'FOLDER/NAME_*.tif'",
                      one, other);
}

static morph_error *check_others(morph_reader *reader, const image *images, const image *end,
                                 group slices) {
    int64_t ignored = 0;
    const char *example = NULL;
    for (group each; images < end; images += each.count) {
        each = group_at(images, end);
        if (each.first == slices.first || is_preview(each.first) || !is_readable(each.first->name))
            continue;
        const bool lesser = is_preferred(slices.first->name) && !is_preferred(each.first->name);
        if (lesser && each.count == 1)
            continue;
        if (each.count > 1 && !lesser && is_reconstruction(each) == is_reconstruction(slices))
            return two_series(slices.first->name, each.first->name);
        ignored += each.count;
        example = each.first->name;
    }
    if (ignored)
        morph_reader_warn(
            reader, "images not named like the slices are left out: %" PRId64 ", such as '%s'",
            ignored, example);
    return NULL;
}

morph_error *morph_series_check(morph_reader *reader, const morph_series *series, double step) {
    const char **names = series->names, *last = names[series->count - 1];
    const bool signs = series->has_signs;
    const int index = series->numbered ? differing_number(names[0], last, signs) : -1;
    int64_t rise = 1;
    for (int64_t i = 1; i < series->count && series->numbered; i++) {
        const int differing = differing_number(names[i - 1], names[i], signs);
        if (differing < 0)
            return morph_fail(MORPH_BAD_DATA, "'%s' and '%s' have the same number; remove one",
                              names[i - 1], names[i]);
        if (differing != index)
            return two_series(names[0], last);
        const int64_t before = number_in(names[i - 1], signs, index);
        const int64_t number = number_in(names[i], signs, index);
        if (i == 1 && number != NONE && (double)(number - before) == step)
            rise = number - before;
        if (number != before + rise)
            return morph_fail(MORPH_BAD_DATA,
                              "there is a gap in the numbers: slice %" PRId64 " is missing between "
                              "'%s' and '%s'; restore it, or renumber the slices if that is meant",
                              before + rise, names[i - 1], names[i]);
    }
    if (index >= 0 && number_in(last, signs, index) < 0)
        morph_reader_warn(
            reader,
            "the slices' numbers are read as negative, so they run from '%s' to '%s'; "
            "morph-convert --flip z reverses them",
            names[0], last);
    return NULL;
}

/* Names that share no pattern are taken in alphabetical order. */
static void take_unnumbered(morph_reader *reader, const image *images, const image *end,
                            bool preferred, morph_series *series) {
    for (; images < end; images++)
        if ((preferred ? is_preferred : is_readable)(images->name) && !is_preview(images))
            series->names[series->count++] = images->name;
    if (series->count > 1)
        morph_reader_warn(reader, "the slices are not numbered, and are taken from '%s' to '%s'",
                          series->names[0], series->names[series->count - 1]);
}

static morph_error *choose(morph_reader *reader, const image *images, const image *end,
                           morph_series *series) {
    group best = group_at(images, end);
    for (group each = best; each.first + each.count < end;) {
        each = group_at(each.first + each.count, end);
        best = rank(each) > rank(best) ? each : best;
    }
    if (!is_readable(best.first->name))
        return morph_error_context(morph_foreign_refusal(best.first->name, "", 0), "'%s'",
                                   best.first->name);
    if (best.count == 1 && !is_preview(best.first)) {
        take_unnumbered(reader, images, end, is_preferred(best.first->name), series);
        return NULL;
    }
    for (; series->count < best.count; series->count++)
        series->names[series->count] = best.first[series->count].name;
    series->numbered = true;
    return check_others(reader, images, end, best);
}

morph_error *morph_series_find(morph_reader *reader, const char **names, int64_t count,
                               morph_series *series) {
    *series = (morph_series){.names = MORPH_NEW(&reader->pool, const char *, count),
                             .has_signs = signs_are_possible(names, count)};
    image *images = MORPH_NEW(&reader->pool, image, count);
    if (!images)
        return morph_pool_check(&reader->pool);
    image *end = images;
    for (int64_t i = 0; i < count; i++)
        if (strlen(names[i]) <= NAME_MAX && morph_series_is_image(names[i]))
            describe(names[i], series->has_signs, end++);
    if (end == images)
        return morph_fail(MORPH_BAD_DATA, "there are no TIFF or PNG slices here, nor BMP, JPEG or "
                                          "DICOM; name the folder that holds them, or a file");
    qsort(images, (size_t)(end - images), sizeof *images, in_natural_order);
    morph_error *error = choose(reader, images, end, series);
    morph_pool_free(&reader->pool, images);
    return error;
}
