/* VTK's XML image data, for ParaView: one point at the centre of each voxel, and one array of raw
 * appended values. Only that layout is read. */
#include "libmorph/formats/fields_private.h"
#include "libmorph/formats/reader_private.h"
#include "libmorph/formats/writer_internal.h"
#include "libmorph/formats/xml_private.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

static const char *const type_names[] = {"UInt8",  "Int8",  "UInt16",  "Int16",
                                         "UInt32", "Int32", "Float32", "Float64"};

/* VTK has no units, so a comment tells a spacing in metres from one in voxels. */
static const char in_metres[] = "<!-- lengths in metres -->";

const char morph_vti_tail[] = "\n  </AppendedData>\n</VTKFile>\n";

static void name_array(const morph_header *header, char name[64]) {
    const char *quantity = morph_header_note(header, "quantity");
    snprintf(name, 64, "%s",
             quantity && *quantity               ? quantity
             : morph_header_names_phases(header) ? "labels"
                                                 : "values");
    for (; *name; name++)
        *name = *name > 0 && isalnum(*name) ? *name : '_';
}

morph_error *morph_vti_write_head(FILE *file, const morph_header *header, const char *data_name) {
    (void)data_name;
    const bool scaled = header->voxel_size[0] > 0;
    const double *edge = scaled ? header->voxel_size : (const double[]){1, 1, 1};
    char extent[96], name[64];
    snprintf(extent, sizeof extent, "0 %" PRId64 " 0 %" PRId64 " 0 %" PRId64, header->size[0] - 1,
             header->size[1] - 1, header->size[2] - 1);
    name_array(header, name);
    fprintf(file,
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"ImageData\" version=\"1.0\" "
            "byte_order=\"LittleEndian\" header_type=\"UInt64\">\n  %s\n",
            scaled ? in_metres : "<!-- lengths in voxels -->");
    morph_field_write_notes(file, header, "  <!-- ", " -->\n");
    fprintf(file,
            "  <ImageData WholeExtent=\"%s\" Origin=\"%.15g %.15g %.15g\" "
            "Spacing=\"%.15g %.15g %.15g\">\n    <Piece Extent=\"%s\">\n",
            extent, edge[0] / 2, edge[1] / 2, edge[2] / 2, edge[0], edge[1], edge[2], extent);
    fprintf(file,
            "      <PointData %s=\"%s\">\n        <DataArray type=\"%s\" Name=\"%s\" "
            "NumberOfComponents=\"%d\" format=\"appended\" offset=\"0\"/>\n      </PointData>\n"
            "    </Piece>\n  </ImageData>\n  <AppendedData encoding=\"raw\">\n_",
            header->components == 3 ? "Vectors" : "Scalars", name, type_names[header->type], name,
            header->components);
    const int64_t bytes = morph_header_slice_bytes(header) * header->size[2];
    fwrite(&bytes, sizeof bytes, 1, file);
    return NULL;
}

static bool has(const char *element, const char *name, const char *expected) {
    char value[MORPH_XML_VALUE_SIZE];
    return strcmp(morph_xml_attribute(element, name, value), expected) == 0;
}

static bool has_cell_array(const char *text) {
    return morph_xml_element(morph_xml_element(text, "CellData"), "DataArray");
}

static bool is_supported(const char *text) {
    const char *file = morph_xml_element(text, "VTKFile");
    const char *array = morph_xml_element(morph_xml_element(text, "PointData"), "DataArray");
    return has(file, "type", "ImageData") && has(file, "byte_order", "LittleEndian") &&
           has(file, "compressor", "") && has(array, "offset", "0") &&
           has(morph_xml_element(text, "AppendedData"), "encoding", "raw") &&
           !morph_xml_element(array, "DataArray") && !morph_xml_element(array, "Piece") &&
           !has_cell_array(text);
}

static morph_error *take_array(const char *array, morph_header *header, morph_layout *layout) {
    char value[MORPH_XML_VALUE_SIZE];
    int64_t components = 1;
    morph_xml_attribute(array, "NumberOfComponents", value);
    if (morph_field_integers(value, &components, 1) < 0 || components < 1 ||
        components > MORPH_MAX_COMPONENTS)
        return morph_field_invalid("NumberOfComponents", value);
    header->components = (int)components;
    for (int type = MORPH_U8; type <= MORPH_F64; type++)
        if (has(array, "type", type_names[type]))
            layout->samples = morph_samples_of((morph_type)type);
    return NULL;
}

static morph_error *take_geometry(morph_reader *reader, const char *text) {
    const char *image = morph_xml_element(text, "ImageData");
    char value[MORPH_XML_VALUE_SIZE];
    int64_t extent[6];
    if (morph_field_integers(morph_xml_attribute(image, "WholeExtent", value), extent, 6) != 6)
        return morph_field_invalid("WholeExtent", value);
    for (int axis = 0; axis < 3; axis++)
        reader->header.size[axis] = extent[2 * axis + 1] - extent[2 * axis] + 1;
    double edges[3] = {0};
    morph_field_numbers(morph_xml_attribute(image, "Spacing", value), edges, 3);
    if (strstr(text, in_metres))
        morph_reader_set_scale(reader, edges, 1);
    else if (edges[0] != 1 || edges[1] != 1 || edges[2] != 1)
        morph_reader_doubt_scale(reader, "its spacing has no unit and is ignored; give --voxel");
    return NULL;
}

static morph_error *take_notes(morph_header *header, char *text) {
    morph_error *error = NULL;
    for (char *key, *end; !error && (key = strstr(text, "<!--")) && (end = strstr(key + 4, "-->"));
         text = end + 1) {
        *end = '\0';
        key += 4;
        char *value = morph_field_split(&key, '=');
        error = value ? morph_field_take_note(header, key, value) : NULL;
    }
    return error;
}

morph_error *morph_vti_open(morph_reader *reader) {
    const char *start;
    int64_t count;
    morph_error *error = morph_input_peek(reader->input, MORPH_INPUT_BUFFER, &start, &count);
    if (error)
        return error;
    const char *appended = morph_xml_element(start, "AppendedData");
    const char *mark = appended ? strchr(appended, '_') : NULL;
    char *text = morph_pool_format(&reader->pool, "%.*s", mark ? (int)(mark - start) : 0, start);
    if (!text)
        return morph_pool_check(&reader->pool);
    if (!is_supported(text))
        return morph_fail(MORPH_BAD_DATA, "only VTK images with one array of raw appended point "
                                          "data are read; save it from ParaView as MetaImage");
    const bool wide = has(morph_xml_element(text, "VTKFile"), "header_type", "UInt64");
    morph_layout layout = {.skip = (int64_t)strlen(text) + 1 + (wide ? 8 : 4), .other_data = true};
    error = take_array(morph_xml_element(text, "DataArray"), &reader->header, &layout);
    if (!error)
        error = take_geometry(reader, text);
    if (!error)
        error = take_notes(&reader->header, text);
    return error ? error : morph_layout_open(reader, &layout);
}
