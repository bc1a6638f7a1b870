/* Reading NRRD (https://teem.sourceforge.net/nrrd/format.html). */
#include "libmorph/formats/decoders_private.h"

#include "libmorph/formats/fields_private.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

enum { MAX_AXES = 4 };

typedef enum {
    TYPE,
    DIMENSION,
    SIZES,
    ENCODING,
    ENDIAN,
    KINDS,
    SPACINGS,
    AXIS_MINS,
    AXIS_MAXS,
    CENTERS,
    CENTERINGS,
    UNITS,
    SPACE_DIRECTIONS,
    SPACE_UNITS,
    DATA_FILE,
    LINE_SKIP,
    BYTE_SKIP,
    FIELD_COUNT
} field;

static const char *const field_names[FIELD_COUNT] = {"type",
                                                     "dimension",
                                                     "sizes",
                                                     "encoding",
                                                     "endian",
                                                     "kinds",
                                                     "spacings",
                                                     "axis mins",
                                                     "axis maxs",
                                                     "centers",
                                                     "centerings",
                                                     "units",
                                                     "space directions",
                                                     "space units",
                                                     "data file",
                                                     "line skip",
                                                     "byte skip"};

typedef struct {
    char *text[FIELD_COUNT]; /* NULL where absent */
    int axes;
    int64_t sizes[MAX_AXES];
    int component_axis; /* MAX_AXES if there is none */
    morph_parts parts;
    bool notes_dropped;
} fields;

static morph_error *invalid(const fields *found, field which) {
    if (found->text[which])
        return morph_field_invalid(field_names[which], found->text[which]);
    return morph_fail(MORPH_BAD_DATA, "the header has no '%s' field; add it, or export it again",
                      field_names[which]);
}

/* Field and type names may be written with or without their blanks. */
static bool same_name(const char *a, const char *b) {
    for (;; a++, b++) {
        a += strspn(a, " ");
        b += strspn(b, " ");
        if (!*a || tolower((unsigned char)*a) != *b)
            return !*a && !*b;
    }
}

static void unescape(char *text) {
    char *end = text;
    for (; *text; text++) {
        if (*text == '\\' && text[1] && strchr("\\nr", text[1])) {
            text++;
            *end++ = *text == 'n' ? '\n' : *text == 'r' ? '\r' : '\\';
        } else {
            *end++ = *text;
        }
    }
    *end = '\0';
}

static bool is_our_key(const char *key) {
    return strncmp(key, "phase_", 6) == 0 || strncmp(key, "command_", 8) == 0 ||
           strcmp(key, "threshold") == 0 || strcmp(key, "quantity") == 0 ||
           strcmp(key, "unit") == 0;
}

static size_t note_bytes(const morph_header *header) {
    size_t bytes = 0;
    for (const char *key = NULL, *value; morph_header_next_note(header, &key, &value);)
        bytes += strlen(key) + strlen(value) + 2;
    return bytes;
}

/* Other programs' notes get a quarter of the room, so that ours always fit. */
static morph_error *take_note(morph_header *header, fields *found, char *key, char *value) {
    if (strcmp(key, MORPH_VERSION_KEY) == 0)
        return morph_field_check_version(value);
    unescape(key);
    unescape(value);
    const bool crowded =
        !is_our_key(key) && note_bytes(header) + strlen(key) + strlen(value) > MORPH_NOTES_SIZE / 4;
    morph_error *error = crowded || !*key ? NULL : morph_header_set_note(header, key, value);
    found->notes_dropped |= crowded || error;
    morph_error_free(error);
    return NULL;
}

static morph_error *take_line(morph_reader *reader, fields *found, char *line) {
    char *pair = strstr(line, ":=");
    const char *colon = strstr(line, ": ");
    for (int i = 0; i < FIELD_COUNT && colon && (!pair || colon < pair); i++) {
        char name[32];
        snprintf(name, sizeof name, "%.*s", (int)(colon - line), line);
        if (!same_name(name, field_names[i]))
            continue;
        if (found->text[i])
            return morph_fail(MORPH_BAD_DATA, "the header gives '%s' twice; remove one",
                              field_names[i]);
        found->text[i] = morph_pool_format(&reader->pool, "%s", morph_field_split(&line, ':'));
        return morph_pool_check(&reader->pool);
    }
    if (!pair)
        return NULL;
    *pair = '\0';
    return take_note(&reader->header, found, line, pair + 2);
}

static morph_error *read_fields(morph_reader *reader, fields *found) {
    char *line = NULL;
    morph_error *error = morph_reader_header_line(reader, &line);
    while (!error) {
        error = morph_reader_header_line(reader, &line);
        if (error || !line || !*line)
            break;
        const bool had_file = found->text[DATA_FILE];
        if (*line != '#')
            error = take_line(reader, found, line);
        if (!error && !had_file && found->text[DATA_FILE])
            error = morph_parts_list(reader, found->text[DATA_FILE], &found->parts);
    }
    if (!error && !line && !found->text[DATA_FILE])
        return morph_fail(MORPH_BAD_DATA,
                          "it is cut off within its header; check the step that made it");
    if (found->notes_dropped)
        morph_reader_warn(reader, "its header has more key:=value lines than are kept");
    return error;
}

static morph_error *take_type(const fields *found, morph_layout *layout) {
    static const struct {
        morph_samples samples;
        const char *names[7];
    } types[] = {
        {{'u', 8}, {"uint8", "uint8_t", "uchar", "unsigned char"}},
        {{'i', 8}, {"int8", "int8_t", "signed char"}},
        {{'u', 16}, {"uint16", "uint16_t", "ushort", "unsigned short", "unsigned short int"}},
        {{'i', 16}, {"int16", "int16_t", "short", "short int", "signed short", "signed short int"}},
        {{'u', 32}, {"uint32", "uint32_t", "uint", "unsigned int"}},
        {{'i', 32}, {"int32", "int32_t", "int", "signed int"}},
        {{'u', 64},
         {"uint64", "uint64_t", "unsigned long long", "unsigned long long int", "ulonglong"}},
        {{'i', 64},
         {"int64", "int64_t", "long long", "long long int", "signed long long",
          "signed long long int"}},
        {{'f', 32}, {"float"}},
        {{'f', 64}, {"double"}},
    };
    for (size_t i = 0; i < sizeof types / sizeof *types && found->text[TYPE]; i++)
        for (const char *const *name = types[i].names; *name; name++)
            if (same_name(found->text[TYPE], *name))
                layout->samples = types[i].samples;
    return layout->samples.bits ? NULL : invalid(found, TYPE);
}

static bool starts_with(const char *text, const char *start) {
    return text && strncasecmp(text, start, strlen(start)) == 0;
}

static bool is_spatial(const char *kind) {
    return starts_with(kind, "domain") || starts_with(kind, "space") || starts_with(kind, "???") ||
           starts_with(kind, "none");
}

/* The entry for an axis in a list of words or of vectors in brackets; NULL if there is none. */
static const char *entry_at(const char *list, int axis) {
    for (int i = 0; list && *(list += strspn(list, " \t")); i++) {
        if (i == axis)
            return list;
        list += *list == '(' ? strcspn(list, ")") : 0;
        list += strcspn(list, *list == ')' ? "( \t" : " \t");
    }
    return NULL;
}

/* The stored axis that is x, y or z. */
static int stored_axis(const fields *found, int axis) {
    return axis + (axis >= found->component_axis);
}

/* The first axis that the header says is not in space, or MAX_AXES. Slices may be "list" or "time"
 * when they are the last of three. */
static int find_other_axis(const fields *found) {
    for (int axis = 0; axis < found->axes; axis++) {
        const char *kind = entry_at(found->text[KINDS], axis);
        const bool in_order = starts_with(kind, "list") || starts_with(kind, "time");
        if (axis == 2 && found->axes == 3 && (in_order || found->sizes[2] > MORPH_MAX_COMPONENTS))
            break;
        if ((kind && !is_spatial(kind) && found->axes > 2) ||
            starts_with(entry_at(found->text[SPACE_DIRECTIONS], axis), "none"))
            return axis;
    }
    return MAX_AXES;
}

/* A fourth axis holds components, or, if it is the last, may be time. */
static void find_components(morph_reader *reader, fields *found) {
    const int64_t *sizes = found->sizes;
    int axis = find_other_axis(found);
    if (axis == 3 &&
        (sizes[3] > MORPH_MAX_COMPONENTS || starts_with(entry_at(found->text[KINDS], 3), "time")))
        axis = MAX_AXES;
    else if (axis == MAX_AXES && found->axes == 4 && !found->text[KINDS] &&
             !found->text[SPACE_DIRECTIONS] && sizes[3] > 1 && sizes[0] <= MORPH_MAX_COMPONENTS &&
             !reader->options.time) {
        axis = 0;
        morph_reader_warn(reader, "its four axes have no 'kinds', and the first is read as "
                                  "components; to pick a volume along the last, give --frame N");
    }
    found->component_axis = axis;
}

static morph_error *take_size(morph_reader *reader, fields *found, morph_layout *layout) {
    int64_t dimension, *sizes = found->sizes;
    if (!found->text[DIMENSION] ||
        morph_field_integers(found->text[DIMENSION], &dimension, 1) != 1 || dimension < 1 ||
        dimension > MAX_AXES)
        return invalid(found, DIMENSION);
    found->axes = (int)dimension;
    if (!found->text[SIZES] ||
        morph_field_integers(found->text[SIZES], sizes, MAX_AXES) != dimension)
        return invalid(found, SIZES);
    for (int axis = found->axes; axis < MAX_AXES; axis++)
        sizes[axis] = 1;
    find_components(reader, found);
    const bool has_components = found->component_axis < MAX_AXES;
    const int64_t other = sizes[has_components ? found->component_axis : 3];
    if (other < 1 || (has_components && other > MORPH_MAX_COMPONENTS))
        return invalid(found, SIZES);
    reader->header.components = has_components ? (int)other : 1;
    layout->frames = has_components ? 1 : other;
    for (int axis = 0; axis < 3; axis++)
        reader->header.size[axis] = sizes[stored_axis(found, axis)];
    return morph_header_check(&reader->header);
}

/* Metres in the unit at `index` of a list of quoted units; 0 if unknown, -1 if none is given. */
static double unit_at(const char *list, int index) {
    for (int quotes = 0; list && quotes <= 2 * index; quotes++)
        list = (list = strchr(list, '"')) ? list + 1 : NULL;
    char name[32] = "";
    if (list)
        snprintf(name, sizeof name, "%.*s", (int)strcspn(list, "\""), list);
    return *name ? morph_field_unit(name) : -1;
}

/* The length of each axis's step, which need not lie along a coordinate. */
static void measure_directions(morph_reader *reader, char *text, double edges[3]) {
    double steps[3][3] = {{0}};
    for (int axis = 0; axis < 3 && text && (text = strchr(text, '(')); axis++) {
        double step[4] = {0};
        if (morph_field_numbers(strsep(&text, ")"), step, 4) > 0)
            edges[axis] = hypot(hypot(step[0], step[1]), step[2]);
        memcpy(steps[axis], step, sizeof *steps);
    }
    morph_reader_doubt_shear(reader, steps);
}

static bool take_list(const fields *found, field which, double values[MAX_AXES]) {
    return found->text[which] &&
           morph_field_numbers(found->text[which], values, MAX_AXES) == found->axes;
}

/* Without spacings, the ends of an axis lie on its outer samples if those are nodes, and else half
 * a step beyond them. */
static bool measure_axes(const fields *found, double edges[3]) {
    double steps[MAX_AXES] = {0}, mins[MAX_AXES] = {0}, maxs[MAX_AXES] = {0};
    const bool spaced = take_list(found, SPACINGS, steps);
    const bool bounded = take_list(found, AXIS_MINS, mins) && take_list(found, AXIS_MAXS, maxs);
    const char *centers = found->text[found->text[CENTERS] ? CENTERS : CENTERINGS];
    for (int axis = 0; axis < 3; axis++) {
        const int stored = stored_axis(found, axis);
        const int64_t cells = found->sizes[stored] - starts_with(entry_at(centers, stored), "node");
        edges[axis] = spaced ? steps[stored] : 0;
        if (bounded && !(fabs(edges[axis]) > 0) && cells > 0)
            edges[axis] = (maxs[stored] - mins[stored]) / (double)cells;
    }
    return spaced || bounded;
}

static void take_scale(morph_reader *reader, const fields *found) {
    double edges[3] = {0};
    const bool in_space = found->text[SPACE_DIRECTIONS];
    if (in_space)
        measure_directions(reader, found->text[SPACE_DIRECTIONS], edges);
    else if (!measure_axes(found, edges))
        return;
    const char *units = found->text[in_space ? SPACE_UNITS : UNITS];
    if (unit_at(units, in_space ? 0 : stored_axis(found, 0)) >= 0) {
        for (int axis = 0; axis < 3; axis++)
            edges[axis] *= fmax(unit_at(units, in_space ? axis : stored_axis(found, axis)), 0);
        morph_reader_set_scale(reader, edges, 1);
    } else {
        morph_reader_assume_millimetres(reader, edges);
    }
}

static morph_error *take_skip(const fields *found, field which, int64_t least, int64_t *skip) {
    if (found->text[which] &&
        (morph_field_integers(found->text[which], skip, 1) != 1 || *skip < least))
        return invalid(found, which);
    return NULL;
}

/* Leaves the input at the first byte after the skipped lines. */
static morph_error *find_data(morph_reader *reader, const fields *found) {
    const char *name = found->text[DATA_FILE];
    morph_error *error = name ? morph_reader_attach(reader, name) : NULL;
    char *line = "";
    for (int64_t lines = found->parts.lines; !error && line && lines > 0; lines--)
        error = morph_input_line(reader->input, &line);
    return error;
}

static morph_error *open_data(morph_reader *reader, fields *found, morph_layout *layout) {
    const char *encoding = found->text[ENCODING], *endian = found->text[ENDIAN];
    const bool packed = found->parts.packed = starts_with(encoding, "gz");
    const bool text = starts_with(encoding, "ascii") || starts_with(encoding, "text") ||
                      starts_with(encoding, "txt");
    if (starts_with(encoding, "bz"))
        return morph_fail(MORPH_BAD_DATA, "its voxels are in bzip2, which is not read; save it "
                                          "with gzip, as `unu save -f nrrd -e gzip` does");
    if (text ? found->parts.count > 0 : !packed && !starts_with(encoding, "raw"))
        return invalid(found, ENCODING);
    layout->big_endian = !text && starts_with(endian, "big");
    if (!text && layout->samples.bits > 8 && !layout->big_endian && !starts_with(endian, "little"))
        return invalid(found, ENDIAN);
    morph_error *error = take_skip(found, BYTE_SKIP, -1, &layout->skip);
    if (!error)
        error = take_skip(found, LINE_SKIP, 0, &found->parts.lines);
    if (!error && text && layout->skip)
        error = invalid(found, BYTE_SKIP);
    if (error || found->parts.count)
        return error ? error : morph_parts_open(reader, &found->parts, layout);
    error = find_data(reader, found);
    if (!error && packed)
        error = morph_input_inflate(&reader->pool, MORPH_GZIP_OR_ZLIB, &reader->input);
    if (!error && text)
        error = morph_decode_numbers(reader, layout->samples, INT64_MAX, false);
    return error ? error : morph_layout_open(reader, layout);
}

/* For components that are not on the first axis. */
static morph_error *open_interleaving(morph_reader *reader, fields *found, morph_layout *layout) {
    const int64_t *sizes = found->sizes;
    int axes[MAX_AXES];
    axes[found->component_axis] = MORPH_COMPONENT_AXIS;
    for (int axis = 0; axis < 3; axis++)
        axes[stored_axis(found, axis)] = axis;
    memcpy(reader->header.size, (int64_t[]){sizes[0], sizes[1], sizes[2] * sizes[3]},
           sizeof reader->header.size);
    reader->header.components = 1;
    morph_error *error = open_data(reader, found, layout);
    return error ? error : morph_reader_rearrange(reader, sizes, axes);
}

morph_error *morph_nrrd_open(morph_reader *reader) {
    fields found = {0};
    morph_layout layout = {0};
    morph_error *error = read_fields(reader, &found);
    if (!error)
        error = take_type(&found, &layout);
    if (!error)
        error = take_size(reader, &found, &layout);
    if (error)
        return error;
    take_scale(reader, &found);
    const bool apart = reader->header.components > 1 && found.component_axis > 0;
    return (apart ? open_interleaving : open_data)(reader, &found, &layout);
}
