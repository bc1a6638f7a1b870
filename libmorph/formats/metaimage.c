/* MetaImage, the format of ITK and elastix: .mha, or .mhd beside its voxels. */
#include "libmorph/formats/decoders_private.h"
#include "libmorph/formats/fields_private.h"
#include "libmorph/formats/writer_internal.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

/* The first eight are in the order of morph_type. A LONG has 32 bits on every machine. */
static const struct {
    const char *name;
    morph_samples samples;
} types[] = {
    {"MET_UCHAR", {'u', 8}},  {"MET_CHAR", {'i', 8}},        {"MET_USHORT", {'u', 16}},
    {"MET_SHORT", {'i', 16}}, {"MET_UINT", {'u', 32}},       {"MET_INT", {'i', 32}},
    {"MET_FLOAT", {'f', 32}}, {"MET_DOUBLE", {'f', 64}},     {"MET_ULONG", {'u', 32}},
    {"MET_LONG", {'i', 32}},  {"MET_ULONG_LONG", {'u', 64}}, {"MET_LONG_LONG", {'i', 64}},
};

typedef struct {
    int64_t dimensions, size[4], components;
    int sizes;
    double spacing[4], unit, matrix[16];
    bool has_spacing, compressed, is_ours;
    morph_layout layout;
    const char *data_file;
} fields;

static bool is_true(const char *value) {
    return *value && strchr("Tt1", *value);
}

static bool take_type(const char *value, morph_samples *samples) {
    for (size_t i = 0; i < sizeof types / sizeof *types; i++) {
        const size_t length = strlen(types[i].name);
        if (strncmp(value, types[i].name, length) == 0 &&
            (!value[length] || strcmp(value + length, "_ARRAY") == 0))
            *samples = types[i].samples;
    }
    return samples->bits;
}

static bool take_integer(const char *value, int64_t least, int64_t most, int64_t *integer) {
    return morph_field_integers(value, integer, 1) == 1 && *integer >= least && *integer <= most;
}

/* False if the value is impossible. */
static bool take_field(fields *found, const char *key, const char *value) {
    if (strcmp(key, "NDims") == 0)
        return take_integer(value, 1, 4, &found->dimensions);
    if (strcmp(key, "ElementNumberOfChannels") == 0)
        return take_integer(value, 1, MORPH_MAX_COMPONENTS, &found->components);
    if (strcmp(key, "HeaderSize") == 0)
        return take_integer(value, -1, INT64_MAX, &found->layout.skip);
    if (strcmp(key, "ElementType") == 0)
        return take_type(value, &found->layout.samples);
    if (strcmp(key, "ObjectType") == 0)
        return strcasecmp(value, "Image") == 0;
    if (strcmp(key, "BinaryData") == 0)
        return is_true(value);
    if (strcmp(key, "DistanceUnits") == 0 && *value && strcmp(value, "?") != 0)
        found->unit = morph_field_unit(value);
    if (strcmp(key, "TransformMatrix") == 0 || strcmp(key, "Orientation") == 0 ||
        strcmp(key, "Rotation") == 0)
        morph_field_numbers(value, found->matrix, 16);
    if (strcmp(key, "DimSize") == 0)
        found->sizes = morph_field_integers(value, found->size, 4);
    if (strcmp(key, "BinaryDataByteOrderMSB") == 0 || strcmp(key, "ElementByteOrderMSB") == 0)
        found->layout.big_endian = is_true(value);
    if (strcmp(key, "CompressedData") == 0)
        found->compressed = is_true(value);
    found->has_spacing |= strcmp(key, "ElementSpacing") == 0;
    found->is_ours |= strcmp(key, MORPH_VERSION_KEY) == 0;
    if (strcmp(key, found->has_spacing ? "ElementSpacing" : "ElementSize") == 0)
        return morph_field_numbers(value, found->spacing, 4) > 0;
    return true;
}

/* ElementDataFile ends the header. */
static morph_error *read_fields(morph_reader *reader, fields *found) {
    for (;;) {
        char *key;
        morph_error *error = morph_reader_header_line(reader, &key);
        if (error)
            return error;
        if (!key)
            return morph_fail(MORPH_BAD_DATA, "the header has no ElementDataFile; copy it again");
        char *value = morph_field_split(&key, '=');
        if (!value)
            continue;
        if (strcmp(key, "ElementDataFile") == 0) {
            found->data_file = morph_pool_format(&reader->pool, "%s", value);
            return morph_pool_check(&reader->pool);
        }
        error = take_field(found, key, value) ? morph_field_take_note(&reader->header, key, value)
                                              : morph_field_invalid(key, value);
        if (error)
            return error;
    }
}

static morph_error *take_geometry(morph_reader *reader, const fields *found) {
    if (!found->layout.samples.bits || !found->dimensions || found->sizes != found->dimensions)
        return morph_fail(MORPH_BAD_DATA, "the header needs ElementType, NDims and as many whole "
                                          "numbers in DimSize; correct it");
    if (found->size[3] < 1)
        return morph_field_invalid("DimSize", "a length below 1");
    memcpy(reader->header.size, found->size, sizeof reader->header.size);
    reader->header.components = (int)found->components;
    double steps[3][3] = {{0}};
    for (int i = 0; i < 9; i++)
        if (i / 3 < found->dimensions && i % 3 < found->dimensions)
            steps[i / 3][i % 3] = found->matrix[i / 3 * found->dimensions + i % 3];
    morph_reader_doubt_shear(reader, steps);
    /* Without a unit its programs mean mm, and write 1 when they know no better. */
    const bool usual = found->unit == 1e-3 && !found->is_ours;
    const double *edge = found->spacing;
    const bool is_default = edge[0] == 1 && edge[1] == 1 && (edge[2] == 1 || edge[2] == 0);
    if (is_default && usual)
        morph_reader_doubt_scale(reader, "its spacing of 1 is the format's default and is ignored; "
                                         "give the voxel size with --voxel");
    else if (edge[0] != 0)
        morph_reader_set_scale(reader, edge, found->unit);
    if (usual && edge[0] > 0 && edge[0] < 1e-4)
        morph_reader_doubt_scale(reader,
                                 "its spacing of %g is taken to be in mm, which makes %g nm; if it "
                                 "is in metres, as from a .vti, give --voxel",
                                 edge[0], edge[0] * 1e6);
    return NULL;
}

morph_error *morph_metaimage_open(morph_reader *reader) {
    fields found = {.size = {1, 1, 1, 1}, .components = 1, .unit = 1e-3, .data_file = ""};
    morph_error *error = read_fields(reader, &found);
    if (!error)
        error = take_geometry(reader, &found);
    morph_parts parts = {.packed = found.compressed};
    found.layout.frames = found.size[3];
    if (!error)
        error = morph_parts_list(reader, found.data_file, &parts);
    if (!error && parts.count)
        return morph_parts_open(reader, &parts, &found.layout);
    if (!error && strcasecmp(found.data_file, "LOCAL") != 0)
        error = morph_reader_attach(reader, found.data_file);
    /* HeaderSize counts from the start of the file, and before any compression. */
    if (!error && found.layout.skip > 0)
        error = morph_input_seek(reader->input, found.layout.skip);
    if (found.layout.skip > 0 || found.compressed)
        found.layout.skip = 0;
    if (!error && found.compressed)
        error = morph_input_inflate(&reader->pool, MORPH_GZIP_OR_ZLIB, &reader->input);
    return error ? error : morph_layout_open(reader, &found.layout);
}

morph_error *morph_metaimage_write_head(FILE *file, const morph_header *header,
                                        const char *data_name) {
    const double *edge = header->voxel_size;
    fprintf(file,
            "ObjectType = Image\nNDims = 3\nBinaryData = True\nBinaryDataByteOrderMSB = False\n"
            "CompressedData = False\nDimSize = %" PRId64 " %" PRId64 " %" PRId64 "\n",
            header->size[0], header->size[1], header->size[2]);
    if (edge[0] > 0)
        fprintf(file, "ElementSpacing = %.15g %.15g %.15g\n", edge[0] * 1e3, edge[1] * 1e3,
                edge[2] * 1e3);
    fprintf(file, "ElementNumberOfChannels = %d\nElementType = %s\n", header->components,
            types[header->type].name);
    morph_field_write_notes(file, header, "", "\n");
    fprintf(file, "ElementDataFile = %s\n", data_name ? data_name : "LOCAL");
    return NULL;
}
