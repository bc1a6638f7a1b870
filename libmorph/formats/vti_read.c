/* Reading VTK's XML image data. Arrays may lie between the tags, so these are taken one by one. */
#include "libmorph/formats/vtk_private.h"

#include "libmorph/formats/decoders_private.h"
#include "libmorph/formats/fields_private.h"
#include "libmorph/formats/xml_private.h"

#include <string.h>

enum { MOST_TAGS = 100000 };
typedef enum { ELSEWHERE, FIELD_DATA, POINT_DATA, CELL_DATA } place;
typedef char value_text[MORPH_XML_VALUE_SIZE];

typedef struct {
    morph_vtk_grid grid;
    morph_vtk_encoding encoding;
    morph_choice choice;
    place within;
    value_text scalars; /* the name of the main array there */
    int pieces;
    bool is_ours;
    bool in_chosen;         /* its element is open, and its text not yet found */
    int depth;              /* of the elements within it */
    char *array;            /* its attributes */
    int64_t text, appended; /* where its text and the appended data start; 0 if not found */
} image;

static bool has(const char *element, const char *name, const char *expected) {
    value_text value;
    return strcmp(morph_xml_attribute(element, name, value), expected) == 0;
}

static morph_error *take_file(image *file, const char *element) {
    static const char *const compressors[] = {"", "vtkZLibDataCompressor", "vtkLZ4DataCompressor",
                                              "vtkLZMADataCompressor"};
    value_text value;
    if (!has(element, "type", "ImageData"))
        return morph_fail(MORPH_BAD_DATA, "only VTK images in one file are read; in ParaView, "
                                          "apply Resample To Image and save that as .vti");
    file->encoding.big_endian = has(element, "byte_order", "BigEndian");
    file->encoding.width = has(element, "header_type", "UInt64") ? 8 : 4;
    for (int kind = MORPH_VTK_PLAIN; kind <= MORPH_VTK_LZMA; kind++)
        if (has(element, "compressor", compressors[kind])) {
            file->encoding.compressor = (morph_vtk_compressor)kind;
            return NULL;
        }
    return morph_field_invalid("compressor", morph_xml_attribute(element, "compressor", value));
}

static morph_error *take_extent(image *file, const char *element, const char *name) {
    value_text value;
    int64_t extent[6];
    if (morph_field_integers(morph_xml_attribute(element, name, value), extent, 6) != 6)
        return morph_field_invalid(name, value);
    for (int axis = 0; axis < 3; axis++)
        file->grid.points[axis] = extent[2 * axis + 1] - extent[2 * axis] + 1;
    return NULL;
}

static morph_error *take_image(image *file, const char *element, double direction[9]) {
    value_text value;
    if (morph_field_numbers(morph_xml_attribute(element, "Spacing", value), file->grid.spacing, 3) <
        0)
        return morph_field_invalid("Spacing", value);
    morph_field_numbers(morph_xml_attribute(element, "Origin", value), file->grid.origin, 3);
    morph_field_numbers(morph_xml_attribute(element, "Direction", value), direction, 9);
    return take_extent(file, element, "WholeExtent");
}

static morph_error *take_array(morph_reader *reader, image *file, const char *element) {
    value_text name;
    morph_xml_unescape(morph_xml_attribute(element, "Name", name));
    if (file->within == FIELD_DATA)
        return file->is_ours ? NULL : morph_vtk_take_field(reader, &file->grid, name);
    if (file->within == ELSEWHERE || morph_vtk_is_auxiliary(name) ||
        has(element, "type", "String") ||
        !morph_choice_offer(reader, &file->choice, name, *name && strcmp(name, file->scalars) == 0))
        return NULL;
    morph_pool_free(&reader->pool, file->array);
    file->array = morph_pool_format(&reader->pool, "%s", element);
    file->grid.on_cells = file->within == CELL_DATA;
    file->in_chosen = !has(element, "format", "appended");
    file->depth = -1;
    file->text = 0;
    return morph_pool_check(&reader->pool);
}

static morph_error *take_comment(morph_reader *reader, image *file, char *text) {
    text = morph_field_trim(text);
    file->grid.in_metres |= strcmp(text, MORPH_VTK_METRES_COMMENT) == 0;
    char *value = morph_field_split(&text, '=');
    file->is_ours |= value && strcmp(text, MORPH_VERSION_KEY) == 0;
    return value ? morph_field_take_note(&reader->header, text, value) : NULL;
}

/* Moves to the next `mark`, or to the end; with `content`, also to anything but a blank. `*found`
 * is what stands there, or 0. */
static morph_error *skip_to(morph_input *input, char mark, bool content, char *found) {
    for (*found = '\0';;) {
        const char *text;
        int64_t count;
        morph_error *error = morph_input_peek(input, 1, &text, &count);
        if (error || count == 0)
            return error;
        const char *end =
            content ? text + strspn(text, " \t\r\n") : memchr(text, mark, (size_t)count);
        morph_input_take(input, end ? end - text : count);
        if (end && end < text + count) {
            *found = *end;
            return NULL;
        }
    }
}

static bool is_tag(const char *tag, const char *name) {
    return strcspn(tag, " \t\r\n/") == strlen(name) && strncmp(tag, name, strlen(name)) == 0;
}

static morph_error *take_tag(morph_reader *reader, image *file, const char *tag,
                             double direction[9]) {
    const char *element = tag + strcspn(tag, " \t\r\n");
    const bool empty = *tag && tag[strlen(tag) - 1] == '/';
    morph_error *error = NULL;
    if (is_tag(tag, "VTKFile")) {
        error = take_file(file, element);
    } else if (is_tag(tag, "ImageData")) {
        error = take_image(file, element, direction);
    } else if (is_tag(tag, "Piece")) {
        error = file->pieces++ ? morph_fail(MORPH_BAD_DATA, "it is in several pieces; open it in "
                                                            "ParaView and save it again as .vti")
                               : take_extent(file, element, "Extent");
    } else if (is_tag(tag, "FieldData") || is_tag(tag, "PointData") || is_tag(tag, "CellData")) {
        file->within = empty         ? ELSEWHERE
                       : *tag == 'F' ? FIELD_DATA
                       : *tag == 'P' ? POINT_DATA
                                     : CELL_DATA;
        morph_xml_unescape(morph_xml_attribute(element, "Scalars", file->scalars));
    } else if (is_tag(tag, "DataArray") || is_tag(tag, "Array")) {
        error = take_array(reader, file, element);
    } else if (is_tag(tag, "AppendedData")) {
        char found;
        file->encoding.base64 = has(element, "encoding", "base64");
        error = skip_to(reader->input, '_', true, &found);
        file->appended = found == '_' ? reader->input->position + 1 : -1;
    }
    file->depth += file->in_chosen * (*tag == '/' ? -1 : !empty);
    file->in_chosen &= file->depth >= 0;
    return error;
}

/* The '>' that ends a tag, outside quotes; NULL if there is none. */
static const char *end_of_tag(const char *text) {
    while (text && *(text += strcspn(text, "\"'>")) && *text != '>')
        text = (text = strchr(text + 1, *text)) ? text + 1 : NULL;
    return text && *text ? text : NULL;
}

/* Takes the tag or comment at hand, and gives what is within it; NULL if it has no end. */
static morph_error *read_tag(morph_input *input, morph_pool *pool, char **tag, bool *is_comment) {
    *tag = NULL;
    for (int64_t wanted = 1024; wanted <= MORPH_INPUT_BUFFER; wanted *= 128) {
        const char *text;
        int64_t count;
        morph_error *error = morph_input_peek(input, wanted, &text, &count);
        if (error)
            return error;
        *is_comment = strncmp(text, "<!--", 4) == 0;
        const char *start = text + (*is_comment ? 4 : 1);
        const char *end =
            *is_comment ? memmem(start, (size_t)count - 4, "-->", 3) : end_of_tag(start);
        if (!end)
            continue;
        *tag = morph_pool_format(pool, "%.*s", (int)(end - start), start);
        morph_input_take(input, end - text + (*is_comment ? 3 : 1));
        break;
    }
    return morph_pool_check(pool);
}

/* An array between the tags may prove to be the one only after the tags that follow it. */
static morph_error *note_text(morph_reader *reader, image *file) {
    char found;
    morph_error *error = skip_to(reader->input, '<', true, &found);
    if (error || found == '<')
        return error;
    if (!morph_input_can_rewind(reader->input))
        error = morph_input_spool(&reader->pool, &reader->input);
    file->text = error ? 0 : reader->input->position + 1;
    file->in_chosen = false;
    return error;
}

static morph_error *read_tags(morph_reader *reader, image *file, double direction[9]) {
    morph_error *error = NULL;
    for (int tags = 0; !error && !file->appended; tags++) {
        char found = '\0', *tag = NULL;
        bool is_comment = false;
        if (file->in_chosen && file->depth == 0)
            error = note_text(reader, file);
        if (!error)
            error = skip_to(reader->input, '<', false, &found);
        if (!error && found)
            error = read_tag(reader->input, &reader->pool, &tag, &is_comment);
        if (error || (tag && strncmp(tag, "/VTKFile", 8) == 0))
            return error;
        if (!tag || tags == MOST_TAGS)
            return morph_fail(MORPH_BAD_DATA, "its XML is cut off or damaged; copy it again");
        error =
            is_comment ? take_comment(reader, file, tag) : take_tag(reader, file, tag, direction);
        morph_pool_free(&reader->pool, tag);
    }
    return error;
}

static morph_error *take_type(const char *array, morph_header *header, morph_samples *samples) {
    value_text value;
    int64_t components = 1, bits = 0;
    morph_xml_attribute(array, "NumberOfComponents", value);
    if (morph_field_integers(value, &components, 1) < 0 || components < 1 ||
        components > MORPH_MAX_COMPONENTS)
        return morph_field_invalid("NumberOfComponents", value);
    header->components = (int)components;
    const size_t letters = strcspn(morph_xml_attribute(array, "type", value), "0123456789");
    morph_field_integers(value + letters, &bits, 1);
    samples->kind = strncmp(value, "UInt", 4) == 0    ? 'u'
                    : strncmp(value, "Int", 3) == 0   ? 'i'
                    : strncmp(value, "Float", 5) == 0 ? 'f'
                                                      : '\0';
    if (!samples->kind ||
        !(bits == 32 || bits == 64 || (samples->kind != 'f' && (bits == 8 || bits == 16))))
        return morph_field_invalid("type", value);
    samples->bits = (int)bits;
    return NULL;
}

static morph_error *open_array(morph_reader *reader, image *file, morph_layout *layout) {
    value_text value;
    int64_t start = file->text - 1, offset = 0;
    if (has(file->array, "format", "appended")) {
        if (morph_field_integers(morph_xml_attribute(file->array, "offset", value), &offset, 1) !=
                1 ||
            offset < 0)
            return morph_field_invalid("offset", value);
        start = file->appended > 0 ? file->appended + offset : -1;
    } else {
        file->encoding.base64 = true;
    }
    if (start < 0)
        return morph_fail(MORPH_BAD_DATA, "the values of its array are missing; copy it again");
    const int64_t values = morph_header_voxels(&reader->header) * reader->header.components;
    const bool is_text = has(file->array, "format", "ascii");
    layout->big_endian = file->encoding.big_endian && !is_text;
    morph_error *error = morph_input_seek(reader->input, start);
    if (!error)
        error = is_text
                    ? morph_decode_numbers(reader, layout->samples, values, false)
                    : morph_vtk_decode(reader, file->encoding, values * (layout->samples.bits / 8));
    return error ? error : morph_layout_open(reader, layout);
}

morph_error *morph_vti_open(morph_reader *reader) {
    image file = {.grid.spacing = {1, 1, 1}, .encoding.width = 4};
    morph_layout layout = {.other_data = true};
    double direction[9] = {0}, steps[3][3];
    value_text name;
    morph_error *error = read_tags(reader, &file, direction);
    if (!error)
        error = morph_choice_settle(reader, &file.choice);
    if (!error)
        error = take_type(file.array, &reader->header, &layout.samples);
    if (!error)
        error = morph_vtk_take_grid(reader, &file.grid,
                                    morph_xml_attribute(file.array, "Name", name), !file.is_ours);
    if (error)
        return error;
    for (int i = 0; i < 9; i++)
        steps[i % 3][i / 3] = direction[i];
    morph_reader_doubt_shear(reader, steps);
    return open_array(reader, &file, &layout);
}
