/* The description of an OME-TIFF: the Pixels element of the OME-XML schema. */
#include "libmorph/formats/tiff_private.h"

#include "libmorph/formats/fields_private.h"
#include "libmorph/formats/xml_private.h"

#include <string.h>

static const char axis_letters[] = "ZCT"; /* in the order of morph_stack_axis */

static morph_error *take_counts(const char *pixels, morph_stack *stack) {
    static const char *const names[] = {"SizeZ", "SizeC", "SizeT"};
    char value[MORPH_XML_VALUE_SIZE];
    for (int axis = 0; axis < 3; axis++) {
        int64_t *count = &stack->count[axis];
        if (morph_field_integers(morph_xml_attribute(pixels, names[axis], value), count, 1) != 1 ||
            *count < 1 || *count > MORPH_MAX_SIDE)
            return morph_field_invalid(names[axis], value);
    }
    morph_xml_attribute(pixels, "DimensionOrder", value);
    for (int axis = 0; axis < 3; axis++) {
        const char *place = strchr(value, axis_letters[axis]);
        if (strlen(value) != 5 || !place || place < value + 2)
            return morph_field_invalid("DimensionOrder", value);
        stack->order[place - value - 2] = (morph_stack_axis)axis;
    }
    return NULL;
}

static void take_edges(const char *pixels, morph_stack *stack) {
    char value[MORPH_XML_VALUE_SIZE], name[32];
    for (int axis = 0; axis < 3; axis++) {
        double edge = 0;
        snprintf(name, sizeof name, "PhysicalSize%c", "XYZ"[axis]);
        morph_field_numbers(morph_xml_attribute(pixels, name, value), &edge, 1);
        snprintf(name, sizeof name, "PhysicalSize%cUnit", "XYZ"[axis]);
        morph_xml_attribute(pixels, name, value);
        stack->edges[axis] = edge * morph_field_unit(*value ? value : "um");
    }
}

static int64_t index_of(const char *element, const char *name) {
    char value[MORPH_XML_VALUE_SIZE];
    int64_t index = 0;
    morph_field_integers(morph_xml_attribute(element, name, value), &index, 1);
    return index;
}

static morph_error *out_of_order(void) {
    return morph_fail(MORPH_BAD_DATA,
                      "its planes are out of order or spread over several files; open it "
                      "in Fiji and save the volume as one TIFF");
}

/* The file that a TiffData element names in its child; empty if it names none. */
static char *file_of(const char *data, char name[MORPH_XML_VALUE_SIZE]) {
    const char *child = strchr(data, '<');
    const size_t length = child ? strcspn(child, " \t\r\n>") : 0;
    const bool named = length > 4 && strncmp(child + length - 4, "UUID", 4) == 0;
    return morph_xml_unescape(morph_xml_attribute(named ? child + length : NULL, "FileName", name));
}

static bool is_spread(const char *pixels) {
    char first[MORPH_XML_VALUE_SIZE] = "", name[MORPH_XML_VALUE_SIZE];
    for (const char *data = pixels; (data = morph_xml_element(data, "TiffData"));)
        if (!*first)
            file_of(data, first);
        else if (*file_of(data, name) && strcmp(name, first) != 0)
            return true;
    return false;
}

morph_error *morph_ome_list(morph_reader *reader, const char *text, const morph_stack *stack,
                            const char ***names) {
    const int64_t depth = stack->count[MORPH_STACK_Z];
    const int64_t channel = reader->options.channel ? reader->options.channel - 1 : 0;
    const int64_t time = reader->options.time ? reader->options.time - 1 : 0;
    if (channel >= stack->count[MORPH_STACK_CHANNEL] || time >= stack->count[MORPH_STACK_TIME])
        return morph_fail(MORPH_BAD_USAGE, "it has no such volume; correct --channel or --frame");
    if (depth > (int64_t)strlen(text))
        return out_of_order();
    const char **list = *names = MORPH_NEW(&reader->pool, const char *, depth);
    for (const char *data = text; list && (data = morph_xml_element(data, "TiffData"));) {
        char name[MORPH_XML_VALUE_SIZE];
        const int64_t z = index_of(data, "FirstZ");
        if (index_of(data, "FirstC") != channel || index_of(data, "FirstT") != time)
            continue;
        if (z < 0 || z >= depth || list[z] || index_of(data, "IFD") != 0 ||
            index_of(data, "PlaneCount") > 1 || !*file_of(data, name) || *name == '/')
            return out_of_order();
        list[z] = morph_pool_format(&reader->pool, "%s", name);
    }
    morph_error *error = morph_pool_check(&reader->pool);
    for (int64_t z = 0; list && z < depth && !error; z++) {
        const char *path;
        error = list[z] ? morph_reader_locate(reader, list[z], &path) : out_of_order();
        if (error && list[z])
            error = morph_error_context(error, "its slices are files of their own (to take them by "
                                               "their names, give a pattern in quotes)");
    }
    return error;
}

/* TiffData elements may send planes to any page. Only the declared order is followed here. */
static morph_error *check_page_order(const char *pixels, const morph_stack *stack) {
    static const char *const names[] = {"FirstZ", "FirstC", "FirstT"};
    const int64_t samples = index_of(morph_xml_element(pixels, "Channel"), "SamplesPerPixel");
    for (const char *data = pixels; (data = morph_xml_element(data, "TiffData"));) {
        double page = 0;
        for (int i = 2; i >= 0; i--) {
            const morph_stack_axis axis = stack->order[i];
            const int64_t count =
                stack->count[axis] / (axis == MORPH_STACK_CHANNEL && samples > 1 ? samples : 1);
            page = page * (double)count + (double)index_of(data, names[axis]);
        }
        if (page != (double)index_of(data, "IFD"))
            return out_of_order();
    }
    return NULL;
}

morph_error *morph_ome_parse(const char *text, morph_stack *stack) {
    const char *pixels = morph_xml_element(morph_xml_element(text, "OME"), "Pixels");
    if (!pixels)
        return NULL;
    if (morph_xml_element(pixels, "Pixels"))
        return morph_fail(MORPH_BAD_DATA, "it holds several series of images; open it in Fiji and "
                                          "save one of them as a TIFF");
    take_edges(pixels, stack);
    morph_error *error = take_counts(pixels, stack);
    stack->spread = is_spread(pixels);
    return error || stack->spread ? error : check_page_order(pixels, stack);
}
