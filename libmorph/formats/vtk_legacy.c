/* VTK's legacy format, for STRUCTURED_POINTS: lines of keywords, with text or big-endian values
 * after those that declare an array. */
#include "libmorph/formats/vtk_private.h"

#include "libmorph/formats/bytes_private.h"
#include "libmorph/formats/decoders_private.h"
#include "libmorph/formats/fields_private.h"

#include <stdio.h>

enum { MOST_WORDS = 5, MOST_LINES = 100000 };

typedef struct {
    char name[MORPH_WORD_SIZE];
    morph_samples samples; /* of the kind 's' for strings */
    int64_t components, tuples, start;
    bool fractions, marked;
} array;

typedef struct {
    morph_vtk_grid grid;
    morph_choice choice;
    array chosen;
    bool is_text, on_cells;
    int64_t tuples;      /* of the points or cells at hand; 0 before either */
    int64_t fields_left; /* arrays of a FIELD */
    char line[4 * MORPH_WORD_SIZE], *words[MOST_WORDS];
} image;

static bool is(const char *word, const char *name) {
    return strcasecmp(word, name) == 0;
}

/* Takes the next line with words in it; at the end the first word is empty. */
static morph_error *next_line(morph_reader *reader, image *file) {
    char *line = NULL;
    morph_error *error = NULL;
    for (int blank = 0; blank < MOST_LINES; blank++)
        if ((error = morph_input_line(reader->input, &line)) || !line ||
            *(line = morph_field_trim(line)))
            break;
    snprintf(file->line, sizeof file->line, "%s", !error && line ? line : "");
    char *at = file->line;
    for (int i = 0; i < MOST_WORDS; i++) {
        file->words[i] = at += strspn(at, " \t");
        at += strcspn(at, " \t");
        if (*at)
            *at++ = '\0';
    }
    return error;
}

static morph_error *take_count(const char *word, int64_t most, int64_t *count) {
    if (morph_field_integers(word, count, 1) == 1 && *count >= 0 && *count <= most)
        return NULL;
    return morph_field_invalid("count", word);
}

/* A long is as wide as on the machine that wrote it, and an id is always written as an int. */
static morph_error *take_type(const char *name, morph_samples *samples) {
    static const struct {
        const char *name;
        morph_samples samples;
    } types[] = {{"unsigned_char", {'u', 8}},  {"char", {'i', 8}},
                 {"signed_char", {'i', 8}},    {"unsigned_short", {'u', 16}},
                 {"short", {'i', 16}},         {"unsigned_int", {'u', 32}},
                 {"int", {'i', 32}},           {"vtkIdType", {'i', 32}},
                 {"unsigned_long", {'u', 64}}, {"long", {'i', 64}},
                 {"vtktypeuint64", {'u', 64}}, {"vtktypeint64", {'i', 64}},
                 {"float", {'f', 32}},         {"double", {'f', 64}},
                 {"string", {'s', 8}}};
    for (size_t i = 0; i < sizeof types / sizeof *types; i++)
        if (is(name, types[i].name)) {
            *samples = types[i].samples;
            return NULL;
        }
    return morph_field_invalid("type", name);
}

static morph_error *cut_off(void) {
    return morph_fail(MORPH_BAD_DATA, "it is cut off within an array; copy it again");
}

/* The top two bits of a binary string's length tell how many bytes that has. */
static morph_error *skip_string(morph_input *input, bool is_text) {
    char *line, head[8] = {0};
    morph_error *error =
        is_text ? morph_input_line(input, &line) : morph_input_read_header(input, head, 1);
    if (error || is_text)
        return error || line ? error : cut_off();
    const int width = 8 >> ((uint8_t)*head >> 6);
    *head &= 0x3f;
    error = morph_input_read_header(input, head + 1, width - 1);
    return error ? error
                 : morph_input_seek(input,
                                    input->position + (int64_t)morph_bytes_unsigned(
                                                          (morph_bytes){head, true}, 0, width));
}

static morph_error *skip_values(morph_input *input, const image *file, const array *values) {
    const int64_t count = values->tuples * values->components;
    if (!file->is_text && values->samples.kind != 's') {
        const int64_t end = input->position + count * (values->samples.bits / 8);
        morph_error *error = morph_input_seek(input, end);
        return error || input->position == end ? error : cut_off();
    }
    morph_error *error = NULL;
    for (int64_t i = 0; i < count && !error; i++) {
        char word[MORPH_WORD_SIZE];
        if (values->samples.kind == 's')
            error = skip_string(input, file->is_text);
        else if (!(error = morph_input_word(input, word)) && !*word)
            error = cut_off();
    }
    return error;
}

static morph_error *take_array(morph_reader *reader, image *file, array *values, const char *name) {
    snprintf(values->name, sizeof values->name, "%s", name);
    morph_field_decode(values->name);
    values->start = reader->input->position;
    morph_error *error = NULL;
    if (file->tuples == 0) {
        error = morph_vtk_take_field(reader, &file->grid, values->name);
    } else if (*name && values->tuples == file->tuples && values->samples.kind != 's' &&
               !morph_vtk_is_auxiliary(name) &&
               morph_choice_offer(reader, &file->choice, values->name, values->marked)) {
        file->chosen = *values;
        file->grid.on_cells = file->on_cells;
    }
    return error ? error : skip_values(reader->input, file, values);
}

/* The line that names a table of colours after SCALARS is often left out. */
static morph_error *skip_table_name(morph_input *input) {
    const char *text;
    char *line;
    int64_t count;
    morph_error *error = morph_input_peek(input, 64, &text, &count);
    if (error)
        return error;
    const size_t blanks = strspn(text, " \t\r\n");
    if (strncasecmp(text + blanks, "LOOKUP_TABLE", 12) != 0)
        return NULL;
    morph_input_take(input, (int64_t)blanks);
    return morph_input_line(input, &line);
}

static morph_error *take_attribute(morph_reader *reader, image *file) {
    static const struct {
        const char *keyword;
        int components; /* unless a word gives them */
        int count_word, type_word;
    } kinds[] = {
        {"SCALARS", 1, 3, 2},    {"COLOR_SCALARS", 1, 2, 0}, {"VECTORS", 3, 0, 2},
        {"NORMALS", 3, 0, 2},    {"TENSORS", 9, 0, 2},       {"TENSORS6", 6, 0, 2},
        {"GLOBAL_IDS", 1, 0, 2}, {"PEDIGREE_IDS", 1, 0, 2},  {"TEXTURE_COORDINATES", 1, 2, 3}};
    char **words = file->words;
    for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++) {
        if (!is(words[0], kinds[k].keyword))
            continue;
        array values = {.samples = {'u', 8},
                        .components = kinds[k].components,
                        .tuples = file->tuples,
                        .fractions = !kinds[k].type_word,
                        .marked = k < 2};
        morph_error *error = k == 0 ? skip_table_name(reader->input) : NULL;
        if (!error && kinds[k].count_word && *words[kinds[k].count_word])
            error = take_count(words[kinds[k].count_word], 1024, &values.components);
        if (!error && kinds[k].type_word)
            error = take_type(words[kinds[k].type_word], &values.samples);
        return error ? error : take_array(reader, file, &values, words[1]);
    }
    return morph_field_invalid("keyword", words[0]);
}

static morph_error *take_field_array(morph_reader *reader, image *file) {
    array values = {0};
    file->fields_left--;
    if (is(file->words[0], "NULL_ARRAY"))
        return NULL;
    morph_error *error = take_count(file->words[1], 1024, &values.components);
    if (!error)
        error = take_count(file->words[2], MORPH_MAX_VOXELS, &values.tuples);
    if (!error)
        error = take_type(file->words[3], &values.samples);
    return error ? error : take_array(reader, file, &values, file->words[0]);
}

static morph_error *take_triple(char *const *words, double values[3]) {
    for (int axis = 0; axis < 3; axis++)
        if (morph_field_numbers(words[axis + 1], &values[axis], 1) != 1)
            return morph_field_invalid(words[0], words[axis + 1]);
    return NULL;
}

/* It ends with an empty line. */
static morph_error *skip_metadata(morph_input *input) {
    char *line = NULL;
    morph_error *error = NULL;
    for (int i = 0; i < MOST_LINES && !(error = morph_input_line(input, &line)) && line && *line;)
        i++;
    return error;
}

static morph_error *take_line(morph_reader *reader, image *file) {
    char **words = file->words;
    morph_error *error = NULL;
    if (is(words[0], "METADATA"))
        return skip_metadata(reader->input);
    if (file->fields_left > 0)
        return take_field_array(reader, file);
    if (is(words[0], "DATASET"))
        return is(words[1], "STRUCTURED_POINTS")
                   ? NULL
                   : morph_fail(MORPH_BAD_DATA,
                                "only VTK images (STRUCTURED_POINTS) are read; in ParaView, "
                                "apply Resample To Image and save that as .vti");
    if (is(words[0], "DIMENSIONS")) {
        for (int axis = 0; axis < 3 && !error; axis++)
            error = take_count(words[axis + 1], MORPH_MAX_SIDE, &file->grid.points[axis]);
        return error;
    }
    if (is(words[0], "SPACING") || is(words[0], "ASPECT_RATIO") || is(words[0], "ORIGIN"))
        return take_triple(words, is(words[0], "ORIGIN") ? file->grid.origin : file->grid.spacing);
    if (is(words[0], "POINT_DATA") || is(words[0], "CELL_DATA")) {
        file->on_cells = is(words[0], "CELL_DATA");
        return take_count(words[1], MORPH_MAX_VOXELS, &file->tuples);
    }
    if (is(words[0], "FIELD"))
        return take_count(words[2], MOST_LINES, &file->fields_left);
    if (!is(words[0], "LOOKUP_TABLE"))
        return is(words[0], "DIRECTION") || *words[0] == '#' ? NULL : take_attribute(reader, file);
    array table = {.samples = {'u', 8}, .components = 4};
    error = take_count(words[2], MORPH_MAX_VOXELS, &table.tuples);
    return error ? error : skip_values(reader->input, file, &table);
}

static morph_error *read_lines(morph_reader *reader, image *file) {
    char *title;
    morph_error *error = NULL;
    for (int i = 0; i < 2 && !error; i++)
        error = morph_input_line(reader->input, &title);
    if (error || (error = next_line(reader, file)))
        return error;
    file->is_text = is(file->words[0], "ASCII");
    if (!file->is_text && !is(file->words[0], "BINARY"))
        return morph_field_invalid("encoding", file->words[0]);
    for (int lines = 0; !error && !(error = next_line(reader, file)) && *file->words[0]; lines++)
        error = lines < MOST_LINES ? take_line(reader, file)
                                   : morph_field_invalid("keyword", file->words[0]);
    return error;
}

morph_error *morph_vtk_open(morph_reader *reader) {
    image file = {.grid.spacing = {1, 1, 1}};
    const array *values = &file.chosen;
    morph_error *error = morph_input_can_rewind(reader->input)
                             ? NULL
                             : morph_input_spool(&reader->pool, &reader->input);
    if (error || (error = read_lines(reader, &file)) ||
        (error = morph_choice_settle(reader, &file.choice)))
        return error;
    reader->header.components = (int)values->components;
    if ((error = morph_vtk_take_grid(reader, &file.grid, values->name, true)))
        return error;
    if (values->tuples != morph_header_voxels(&reader->header))
        return morph_fail(MORPH_BAD_DATA, "its number of values is not that of its DIMENSIONS; "
                                          "correct the header");
    const morph_layout layout = {
        .samples = values->samples, .big_endian = !file.is_text, .other_data = true};
    error = morph_input_seek(reader->input, values->start);
    if (!error && file.is_text)
        error = morph_decode_numbers(reader, values->samples, values->tuples * values->components,
                                     values->fractions);
    return error ? error : morph_layout_open(reader, &layout);
}
