/* Uniform lattices of Amira and Avizo (.am). A text header declares numbered sections of data:
 *
 *     define Lattice 4 6 8
 *     Parameters { BoundingBox 0 3 0 5 0 7, Materials { Exterior { ... } Grain { ... } } }
 *     Lattice { byte Labels } @1(HxByteRLE,1234) */
#include "libmorph/formats/choice_private.h"

#include "libmorph/formats/decoders_private.h"
#include "libmorph/formats/fields_private.h"
#include "libmorph/volume/labels.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { WORD_SIZE = MORPH_PHASE_NAME_SIZE, MOST_WORDS = 12, MOST_SECTIONS = 32, DEEPEST = 3 };
enum { RUN_BYTES = 1 << 15, LONGEST_RUN = 127 };

typedef struct {
    char name[WORD_SIZE], codec[WORD_SIZE];
    int64_t number, components, packed_bytes;
    morph_samples samples;
    bool on_lattice;
} section;

typedef struct {
    bool is_text, big_endian, has_box, quoted;
    double box[6];
    char unit[WORD_SIZE], coordinates[WORD_SIZE];
    char materials[MORPH_MAX_PHASES][WORD_SIZE];
    section sections[MOST_SECTIONS];
    int material_count, section_count;
    /* The statement that is being read, and the names of the braces around it. */
    char words[MOST_WORDS][WORD_SIZE], within[DEEPEST][WORD_SIZE];
    int count, length, depth;
    bool declaring; /* those braces are part of the statement */
} lattice;

bool morph_amira_recognize(const char *start, int64_t count) {
    (void)count;
    const size_t line = strcspn(start, "\n");
    return (strncmp(start, "# AmiraMesh", 11) == 0 || strncmp(start, "# Avizo", 7) == 0) &&
           (memmem(start, line, "BINARY", 6) || memmem(start, line, "ASCII", 5));
}

static bool is(const char *word, const char *name) {
    return strcasecmp(word, name) == 0;
}

static morph_samples find_type(const char *name) {
    static const struct {
        const char *name;
        morph_samples samples;
    } types[] = {{"byte", {'u', 8}},    {"sbyte", {'i', 8}},   {"short", {'i', 16}},
                 {"ushort", {'u', 16}}, {"int", {'i', 32}},    {"uint", {'u', 32}},
                 {"int64", {'i', 64}},  {"uint64", {'u', 64}}, {"float", {'f', 32}},
                 {"double", {'f', 64}}};
    for (size_t i = 0; i < sizeof types / sizeof *types; i++)
        if (is(name, types[i].name))
            return types[i].samples;
    return (morph_samples){0};
}

/* The place of the word "@N", or the number of words. */
static int find_number(const lattice *file) {
    int place = 0;
    while (place < file->count && *file->words[place] != '@')
        place++;
    return place;
}

/* The words are: where, the type, perhaps its components, the name, "@N", perhaps a codec and its
 * bytes. A "Field" only tells how to interpolate another section. */
static morph_error *declare(lattice *file) {
    const int mark = find_number(file);
    if (mark < 2 || mark == file->count || is(file->words[0], "Field"))
        return NULL;
    if (file->section_count == MOST_SECTIONS)
        return morph_fail(MORPH_BAD_DATA, "it has too many arrays; save one by itself");
    section *made = &file->sections[file->section_count++];
    *made = (section){.samples = find_type(file->words[1]),
                      .components = 1,
                      .on_lattice = is(file->words[0], "Lattice")};
    const bool counted = isdigit((unsigned char)*file->words[2]) && mark > 3;
    memcpy(made->name, file->words[mark - 1], WORD_SIZE);
    if (mark + 1 < file->count)
        memcpy(made->codec, file->words[mark + 1], WORD_SIZE);
    if (morph_field_integers(file->words[mark] + 1, &made->number, 1) != 1)
        return morph_field_invalid("section", file->words[mark]);
    if (counted && (morph_field_integers(file->words[2], &made->components, 1) != 1 ||
                    made->components < 1 || made->components > MORPH_MAX_COMPONENTS))
        return morph_field_invalid("number of components", file->words[2]);
    if (*made->codec && (mark + 2 >= file->count ||
                         morph_field_integers(file->words[mark + 2], &made->packed_bytes, 1) != 1 ||
                         made->packed_bytes < 0))
        return morph_field_invalid("compression", made->codec);
    return made->on_lattice && !made->samples.bits ? morph_field_invalid("type", file->words[1])
                                                   : NULL;
}

static void take_parameter(lattice *file) {
    const char *key = file->words[0];
    if (file->depth == 1 && is(key, "CoordType"))
        memcpy(file->coordinates, file->words[1], WORD_SIZE);
    if (file->depth == 2 && is(file->within[1], "Units") && is(key, "Coordinates"))
        snprintf(file->unit, WORD_SIZE, "%.*s", (int)strcspn(file->words[1], " ["), file->words[1]);
    if (file->depth == 3 && is(file->within[1], "Materials") && is(key, "Name") &&
        file->material_count > 0 && !*file->materials[file->material_count - 1])
        memcpy(file->materials[file->material_count - 1], file->words[1], WORD_SIZE);
    if (file->depth != 1 || !is(key, "BoundingBox"))
        return;
    file->has_box = file->count == 7;
    for (int i = 0; i < 6 && file->has_box; i++)
        file->has_box = morph_field_numbers(file->words[i + 1], &file->box[i], 1) == 1;
}

static void end_word(lattice *file) {
    file->count += file->length > 0 && file->count < MOST_WORDS - 1;
    file->length = 0;
    *file->words[file->count] = '\0';
}

static morph_error *end_statement(morph_header *header, lattice *file) {
    morph_error *error = NULL;
    end_word(file);
    if (file->declaring)
        error = declare(file);
    else if (file->depth > 0 && file->count > 1 && is(file->within[0], "Parameters"))
        take_parameter(file);
    const bool defines = file->depth == 0 && file->count > 2 && is(file->words[0], "define") &&
                         is(file->words[1], "Lattice");
    for (int axis = 0; axis < 3 && defines && !error; axis++)
        if (morph_field_integers(axis + 2 < file->count ? file->words[axis + 2] : "1",
                                 &header->size[axis], 1) != 1)
            error = morph_field_invalid("Lattice", file->words[axis + 2]);
    file->count = 0;
    *file->words[0] = '\0';
    file->declaring = false;
    return error;
}

/* A label's value is the place of its material in the list, whatever its "Id". */
static void open_brace(lattice *file) {
    end_word(file);
    const char *name = file->words[0];
    if (file->depth == 0 && file->count > 0 && !is(name, "Parameters") && !is(name, "Materials")) {
        file->declaring = true;
        return;
    }
    if (file->depth < DEEPEST)
        memcpy(file->within[file->depth], name, WORD_SIZE);
    if (file->depth == 2 && is(file->within[1], "Materials") &&
        file->material_count < MORPH_MAX_PHASES)
        memcpy(file->materials[file->material_count++], name, WORD_SIZE);
    file->depth++;
    file->count = 0;
    *file->words[0] = '\0';
}

static morph_error *take_line(morph_header *header, lattice *file, const char *line) {
    morph_error *error = NULL;
    for (; *line && !error && (file->quoted || *line != '#'); line++) {
        /* A path may end in a backslash, at the end of its line. */
        const bool escaped =
            file->quoted && line[0] == '\\' &&
            (line[1] == '\\' || (line[1] == '"' && line[2 + strspn(line + 2, ", ")]));
        if (*line == '"') {
            file->length += file->quoted && file->length == 0;
            file->quoted = !file->quoted;
        } else if (file->quoted || !strchr(" \t\r,(){}[]=", *line)) {
            line += escaped;
            if (file->length < WORD_SIZE - 1)
                file->words[file->count][file->length++] = *line;
            file->words[file->count][file->length] = '\0';
        } else if (file->declaring || !strchr(",{}", *line)) {
            end_word(file);
        } else if (*line == '{') {
            open_brace(file);
        } else {
            error = end_statement(header, file);
            file->depth -= *line == '}' && file->depth > 0;
        }
    }
    end_word(file);
    /* A brace may be on the line after its name, and a declaration on several lines. */
    const bool goes_on = file->quoted || (file->count == 1 && !file->declaring) ||
                         (file->declaring && find_number(file) == file->count);
    return error || goes_on ? error : end_statement(header, file);
}

/* Takes lines up to the next "@N", and gives N; -1 at the end. */
static morph_error *find_mark(morph_reader *reader, lattice *file, bool in_header,
                              int64_t *number) {
    for (*number = -1;;) {
        char *line;
        morph_error *error = in_header ? morph_reader_header_line(reader, &line)
                                       : morph_input_line(reader->input, &line);
        if (error || !line)
            return error;
        if (*line == '@' && !file->quoted && morph_field_integers(line + 1, number, 1) == 1)
            return NULL;
        if (in_header && (error = take_line(&reader->header, file, line)))
            return error;
    }
}

static morph_error *reach(morph_reader *reader, lattice *file, int64_t number,
                          const section *wanted) {
    morph_error *error = NULL;
    for (int passed = 0; number != wanted->number && !error; passed++) {
        const section *other = file->sections;
        while (other < file->sections + file->section_count && other->number != number)
            other++;
        if (other == file->sections + file->section_count || passed == MOST_SECTIONS ||
            !(other->on_lattice || file->is_text || *other->codec))
            return morph_fail(MORPH_BAD_DATA,
                              "it is cut off or damaged before its voxels; copy it again");
        const int64_t plain =
            morph_header_voxels(&reader->header) * other->components * (other->samples.bits / 8);
        if (!file->is_text)
            error =
                morph_input_seek(reader->input, reader->input->position +
                                                    (*other->codec ? other->packed_bytes : plain));
        if (!error)
            error = find_mark(reader, file, false, &number);
    }
    return error;
}

typedef struct {
    int64_t bytes, done;
    char values[RUN_BYTES];
} runs;

/* A count with its top bit set is followed by so many bytes; any other, by one byte to repeat. */
static morph_error *next_runs(void *state, morph_input *packed, const char **bytes,
                              int64_t *count) {
    runs *job = state;
    *bytes = job->values;
    while (job->done < job->bytes && *count <= RUN_BYTES - LONGEST_RUN) {
        const char *code;
        int64_t available;
        morph_error *error = morph_input_peek(packed, 1 + LONGEST_RUN, &code, &available);
        const int length = *code & LONGEST_RUN, stored = *code & 0x80 ? length : 1;
        if (error || available < 1 + stored)
            return error;
        if (length == 0 || length > job->bytes - job->done)
            return morph_fail(MORPH_BAD_DATA,
                              "its run-length data is damaged; copy or export it again");
        if (*code & 0x80)
            memcpy(job->values + *count, code + 1, (size_t)length);
        else
            memset(job->values + *count, code[1], (size_t)length);
        morph_input_take(packed, 1 + stored);
        *count += length;
        job->done += length;
    }
    return NULL;
}

static void restart_runs(void *state) {
    ((runs *)state)->done = 0;
}

static morph_error *unpack(morph_reader *reader, const lattice *file, const section *data) {
    const int64_t values = morph_header_voxels(&reader->header) * data->components;
    const morph_input *input = reader->input;
    if (!*data->codec)
        return file->is_text ? morph_decode_numbers(reader, data->samples, values, false) : NULL;
    if (input->length >= 0 && data->packed_bytes > input->length - input->position)
        return morph_fail(MORPH_BAD_DATA, "its compressed voxels are cut off; copy it again");
    if (is(data->codec, "HxZip"))
        return morph_input_inflate(&reader->pool, MORPH_GZIP_OR_ZLIB, &reader->input);
    if (!is(data->codec, "HxByteRLE"))
        return morph_fail(MORPH_BAD_DATA,
                          "its compression, %s, is not read; save it as binary, ZIP or RLE",
                          data->codec);
    runs *job = MORPH_NEW(&reader->pool, runs, 1);
    if (!job)
        return morph_pool_check(&reader->pool);
    job->bytes = values * (data->samples.bits / 8);
    return morph_input_decode(&reader->pool, (morph_decoder){next_runs, restart_runs, job},
                              &reader->input);
}

/* The box runs through the centres of the outer voxels. */
static void take_scale(morph_reader *reader, const lattice *file) {
    double edges[3];
    for (int axis = 0; axis < 3; axis++) {
        const int64_t steps = reader->header.size[axis] - 1;
        const double extent = file->box[2 * axis + 1] - file->box[2 * axis];
        edges[axis] = steps > 0 ? morph_field_digits(extent / (double)steps, 9) : 0;
    }
    const double known = edges[0] != 0 ? edges[0] : edges[1] != 0 ? edges[1] : edges[2];
    for (int axis = 0; axis < 3; axis++)
        edges[axis] = reader->header.size[axis] > 1 ? edges[axis] : known;
    if (*file->unit)
        morph_reader_set_scale(reader, edges, morph_field_unit(file->unit));
    else
        morph_reader_doubt_unit(reader, edges);
}

/* A grey image may carry the materials of the labels that it was computed from. */
static morph_error *name_phases(morph_reader *reader, const lattice *file, const section *data) {
    const bool are_labels =
        strncasecmp(data->name, "Label", 5) == 0 || is(data->codec, "HxByteRLE");
    morph_error *error = NULL;
    for (int label = 0; label < file->material_count && are_labels && !error; label++) {
        const char *name = file->materials[label];
        if (*name)
            error = morph_header_name_phase(&reader->header, label, name);
        if (label > 0 && strcmp(name, "pore") != 0 &&
            (strncasecmp(name, "por", 3) == 0 || strncasecmp(name, "void", 4) == 0 ||
             is(name, "air")))
            morph_reader_warn(
                reader,
                "its first material, %s, is the pore unless --pore names another, such as %s",
                file->materials[0], name);
    }
    return error;
}

static morph_error *choose(morph_reader *reader, const lattice *file, const section **data) {
    if (reader->header.size[0] == 0)
        return morph_fail(MORPH_BAD_DATA, "it has no lattice of voxels, or is cut off; in Amira or "
                                          "Avizo, save the image or the label field");
    if (*file->coordinates && !is(file->coordinates, "uniform"))
        return morph_fail(MORPH_BAD_DATA,
                          "its coordinates are %s; resample it to uniform ones in Amira or Avizo",
                          file->coordinates);
    morph_choice choice = {0};
    for (const section *each = file->sections; each < file->sections + file->section_count; each++)
        if (each->on_lattice &&
            morph_choice_offer(reader, &choice, each->name, is(each->name, "Labels")))
            *data = each;
    morph_error *error = morph_choice_settle(reader, &choice);
    return error ? error : morph_header_check(&reader->header);
}

morph_error *morph_amira_open(morph_reader *reader) {
    lattice *file = MORPH_NEW(&reader->pool, lattice, 1);
    char *line = NULL;
    morph_error *error =
        file ? morph_input_line(reader->input, &line) : morph_pool_check(&reader->pool);
    if (error || !line)
        return error;
    file->is_text = strstr(line, "ASCII");
    file->big_endian = !file->is_text && !strstr(line, "LITTLE-ENDIAN");
    int64_t first = -1;
    const section *data = file->sections;
    if ((error = find_mark(reader, file, true, &first)) || (error = choose(reader, file, &data)) ||
        (error = reach(reader, file, first, data)) || (error = unpack(reader, file, data)))
        return error;
    reader->header.components = (int)data->components;
    if (file->has_box)
        take_scale(reader, file);
    const morph_layout layout = {.samples = data->samples,
                                 .big_endian = file->big_endian,
                                 .other_data = !is(data->codec, "HxZip")};
    error = name_phases(reader, file, data);
    return error ? error : morph_layout_open(reader, &layout);
}
