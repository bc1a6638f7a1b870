/* A text list of voxels: lines of "x y z value" or "x y value". A list can run to gigabytes, so it
 * is read line by line, twice: for its bounds, then for its voxels. */
#include "libmorph/formats/reader_private.h"

#include "libmorph/formats/decoders_private.h"
#include "libmorph/formats/fields_private.h"
#include "libmorph/text/file.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { VALUE = 3, MAX_TITLE_LINES = 20 };

typedef struct {
    morph_reader *reader;
    int64_t line, points;
    int columns;
    int role[4]; /* of each column: an axis or VALUE */
    int named;   /* how many columns a heading has named */
    bool has_zero, has_fraction;
    double least[4], most[4];
    char *voxels;
    uint8_t *seen; /* a bit for each voxel */
} listing;

/* Turns separators and quotes into blanks. Beside another separator, a comma is a decimal mark. */
static char *simplify(char *line) {
    if (strncmp(line, "\xef\xbb\xbf", 3) == 0)
        line += 3;
    const bool decimal_comma = strpbrk(line, ";|") || (strchr(line, '\t') && !strstr(line, ",\t"));
    for (char *at = line; (at = strpbrk(at, ",;|\t\"")); at++)
        *at = *at == ',' && decimal_comma ? '.' : ' ';
    return morph_text_trim(line);
}

/* A line that names x and y sets the order of the columns. Any other is a title. */
static void take_heading(listing *list, char *line) {
    int role[4], count = 0, roles = 0;
    for (const char *word; (word = strsep(&line, " #"));) {
        if (!*word || strchr("([", *word))
            continue;
        const char *axis = strcspn(word, "_([") == 1 ? strchr("xyzXYZ", *word) : NULL;
        const int found = axis ? (*axis | ' ') - 'x' : VALUE;
        if (found == VALUE && count > 0 && role[count - 1] == VALUE)
            continue;
        if (roles & 1 << found)
            return;
        roles |= 1 << (role[count++] = found);
    }
    if ((roles & 3) == 3) {
        memcpy(list->role, role, (size_t)count * sizeof *role);
        list->named = count;
    }
}

static morph_error *bad_line(const listing *list, const char *cause) {
    return morph_fail(MORPH_BAD_DATA,
                      "line %" PRId64 " %s; a list of coordinates has 'x y z label' or 'x y label' "
                      "on each line, and headerless voxels need --raw",
                      list->line, cause);
}

static morph_error *settle_columns(listing *list, int count) {
    list->columns = count;
    if (count < 3 || (list->named && list->named != count))
        return bad_line(list, "has the wrong number of columns");
    if (!list->named)
        memcpy(list->role, (int[]){0, 1, count == 4 ? 2 : VALUE, VALUE}, sizeof list->role);
    return NULL;
}

static bool is_title(const listing *list, const char *line) {
    const size_t number = strspn(line, "0123456789+-.eE"), words = strcspn(line, "0123456789");
    const bool starts_with_number = words < number && (!line[number] || line[number] == ' ');
    return list->points == 0 && list->line <= MAX_TITLE_LINES &&
           (list->named ? !line[words] : !starts_with_number);
}

/* A spreadsheet's #DIV/0!, #NAME? or #N/A is none, but a Markdown fence is. */
static bool is_comment(const char *line) {
    const size_t word = 1 + strspn(line + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    const bool is_error = word > 3 && (line[word] == '!' || line[word] == '?' || line[2] == '/');
    return *line == '#' ? !is_error : strncmp(line, "```", 3) == 0;
}

/* Where semicolons separate the cells, 1.200 may mean 1200. */
static morph_error *check_spelling(const listing *list, const char *line) {
    const char *last = strrchr(line, ';');
    if (last && morph_text_may_group_thousands(last + 1, '.'))
        return bad_line(list, "has a number whose point may group thousands");
    return strchr(line, '\r') ? bad_line(list, "ends otherwise than those above") : NULL;
}

/* `found` is false after the last point. A list of positions alone marks them with 1. */
static morph_error *next_point(listing *list, double point[4], bool *found) {
    double numbers[4];
    int count = 0;
    while (count <= 0) {
        char *line;
        morph_error *error = morph_input_line(list->reader->input, &line);
        *found = line;
        if (error || !line)
            return error;
        list->line++;
        error = check_spelling(list, line);
        if (error)
            return error;
        line = simplify(line);
        count = morph_field_numbers(line, numbers, 4);
        if (count < 0 && !is_comment(line) && !is_title(list, line))
            return bad_line(list, "is not three or four numbers");
        if (count < 0 && list->points == 0)
            take_heading(list, line);
    }
    morph_error *error = list->points++ == 0 ? settle_columns(list, count) : NULL;
    if (error || count != list->columns)
        return error ? error : bad_line(list, "has another number of columns than the first");
    memcpy(point, (double[]){0, 0, 0, 1}, 4 * sizeof *point);
    for (int column = 0; column < count; column++)
        point[list->role[column]] = numbers[column];
    return NULL;
}

static morph_error *measure_point(listing *list, const double point[4]) {
    for (int i = 0; i < 4; i++) {
        const bool whole = fabs(point[i]) <= INT32_MAX && point[i] == floor(point[i]);
        if (!whole && i != VALUE)
            return bad_line(list, "has a coordinate that is not a whole number of voxels");
        list->has_fraction |= !whole;
        list->least[i] = list->points > 1 ? fmin(list->least[i], point[i]) : point[i];
        list->most[i] = list->points > 1 ? fmax(list->most[i], point[i]) : point[i];
    }
    list->has_zero |= point[VALUE] == 0;
    return NULL;
}

static morph_error *place_point(listing *list, const double point[4]) {
    const morph_header *header = &list->reader->header;
    int64_t index = 0;
    for (int axis = 2; axis >= 0; axis--) {
        if (!(point[axis] >= list->least[axis] && point[axis] <= list->most[axis]))
            return bad_line(list, "changed while it was read");
        index = index * header->size[axis] + (int64_t)(point[axis] - list->least[axis]);
    }
    if (list->seen[index / 8] >> index % 8 & 1)
        return bad_line(list, "repeats a position");
    list->seen[index / 8] |= 1 << index % 8;
    morph_convert_values(&point[VALUE], MORPH_F64,
                         list->voxels + index * (int64_t)morph_type_size(header->type),
                         header->type, 1);
    return NULL;
}

static morph_error *each_point(listing *list, morph_error *(*visit)(listing *, const double[4])) {
    list->line = list->points = list->named = 0;
    morph_error *error = morph_input_seek(list->reader->input, 0);
    for (bool found = true; !error && found;) {
        double point[4] = {0};
        error = next_point(list, point, &found);
        if (!error && found)
            error = visit(list, point);
    }
    return error || list->points ? error : bad_line(list, "ends a text without voxels");
}

static morph_type fitting_type(const listing *list) {
    if (list->has_fraction)
        return MORPH_F64;
    if (list->least[VALUE] < 0 || list->most[VALUE] > UINT16_MAX)
        return MORPH_I32;
    return list->most[VALUE] > UINT8_MAX ? MORPH_U16 : MORPH_U8;
}

/* A full list may count from anywhere. One that leaves out its zeros counts from 0. */
static morph_error *take_box(listing *list) {
    morph_header *header = &list->reader->header;
    double box = 1;
    for (int axis = 0; axis < 3; axis++)
        box *= list->most[axis] - list->least[axis] + 1;
    const bool sparse = (double)list->points < box;
    if (sparse && (list->has_zero || (list->columns == 3 && !list->named)))
        return morph_fail(MORPH_BAD_DATA,
                          "it lists %" PRId64 " of the %.0f voxels in its box; complete it, or "
                          "name the columns and leave out every voxel of value 0",
                          list->points, box);
    for (int axis = 0; axis < 3; axis++) {
        list->least[axis] = sparse ? fmin(list->least[axis], 0) : list->least[axis];
        header->size[axis] = (int64_t)(list->most[axis] - list->least[axis]) + 1;
    }
    header->type = fitting_type(list);
    if (sparse)
        morph_reader_warn(list->reader, "voxels that it does not list are taken as 0, in a box "
                                        "from the origin to the last that it lists");
    return NULL;
}

morph_error *morph_coordinates_open(morph_reader *reader) {
    listing list = {.reader = reader};
    morph_error *error = morph_input_plain_text(&reader->pool, &reader->input);
    if (!error)
        error = morph_input_spool(&reader->pool, &reader->input);
    if (!error)
        error = each_point(&list, measure_point);
    if (!error)
        error = take_box(&list);
    if (!error)
        error = morph_reader_hold(reader, &list.voxels);
    if (error)
        return error;
    list.seen = MORPH_NEW(&reader->pool, uint8_t, morph_header_voxels(&reader->header) / 8 + 1);
    error = list.seen ? each_point(&list, place_point) : morph_pool_check(&reader->pool);
    morph_pool_free(&reader->pool, list.seen);
    return error;
}
