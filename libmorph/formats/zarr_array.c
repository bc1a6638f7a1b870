/* The metadata of one Zarr array: its type, chunks, codecs and fill value. */
#include "libmorph/formats/zarr_private.h"

#include "libmorph/formats/fields_private.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_IN_SHARD = 1 << 22 };

static const char *text_at(const json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

/* Version 3 gives each choice as a name, or as an object with a name and a configuration. */
static const char *name_of(const json_t *choice) {
    return json_is_string(choice) ? json_string_value(choice) : text_at(choice, "name");
}

static const json_t *settings_of(const json_t *choice) {
    return json_object_get(choice, "configuration");
}

static morph_error *invalid(const char *key, const json_t *value) {
    char *text = json_dumps(value, JSON_ENCODE_ANY | JSON_COMPACT);
    morph_error *error = morph_field_invalid(key, text ? text : "");
    free(text);
    return error;
}

static morph_error *unknown_codec(const char *name) {
    return morph_fail(MORPH_BAD_DATA,
                      "its codec '%.40s' is not read, or not in that place; save it again with "
                      "zarr-python, compressed with Blosc, zstd or gzip",
                      name);
}

bool morph_zarr_sizes(const json_t *list, int rank, int64_t *sizes) {
    double numbers[MORPH_MAX_RANK];
    bool sound = json_is_array(list) && json_array_size(list) == (size_t)rank &&
                 morph_json_numbers(list, numbers, MORPH_MAX_RANK) == rank;
    for (int axis = 0; axis < rank && sound; axis++) {
        sound =
            numbers[axis] >= 0 && numbers[axis] < 0x1p53 && numbers[axis] == floor(numbers[axis]);
        sizes[axis] = sound ? (int64_t)numbers[axis] : 0;
    }
    return sound;
}

const char *morph_zarr_type_name(const json_t *metadata) {
    const json_t *type = json_object_get(metadata, "data_type");
    return type ? name_of(type) : text_at(metadata, "dtype");
}

bool morph_zarr_take_type(const char *name, morph_array *array) {
    static const char *const names[][2] = {{"bool", "b1"},    {"int8", "i1"},    {"int16", "i2"},
                                           {"int32", "i4"},   {"int64", "i8"},   {"uint8", "u1"},
                                           {"uint16", "u2"},  {"uint32", "u4"},  {"uint64", "u8"},
                                           {"float16", "f2"}, {"float32", "f4"}, {"float64", "f8"}};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        const char *code = names[i][1];
        if (strcmp(name, names[i][0]) != 0 &&
            !(*name && strchr("<>|", *name) && strcmp(name + 1, code) == 0))
            continue;
        array->boolean = *code == 'b';
        array->samples = (morph_samples){array->boolean ? 'u' : *code, 8 * (code[1] - '0')};
        array->big_endian = *name == '>';
        return true;
    }
    return false;
}

static uint64_t half_of(double value) {
    const double size = fabs(value);
    const int exponent = size < 0x1p-14 || !isfinite(size) ? -14 : ilogb(size);
    const double bits = (exponent + 14) * 1024.0 + nearbyint(ldexp(size, 10 - exponent));
    return (signbit(value) ? 0x8000 : 0) | (isnan(value) ? 0x7e00 : (uint64_t)fmin(bits, 0x7c00));
}

static morph_error *take_fill(const json_t *fill, morph_array *array) {
    const char *text = json_is_string(fill) ? json_string_value(fill) : "";
    const int bits = array->samples.bits;
    char *end = NULL;
    double value = json_is_number(fill) ? json_number_value(fill) : json_is_true(fill);
    if (strncmp(text, "0x", 2) == 0)
        array->fill = strtoull(text, &end, 16);
    else if (*text)
        value = strtod(text, &end); /* "NaN", "Infinity" and "-Infinity" */
    if ((end && *end) || json_is_array(fill) || json_is_object(fill))
        return invalid("fill_value", fill);
    if (strncmp(text, "0x", 2) == 0)
        return NULL;
    if (array->samples.kind == 'f') {
        if (bits == 16)
            array->fill = half_of(value);
        else
            morph_convert_values(&value, MORPH_F64, &array->fill,
                                 bits == 32 ? MORPH_F32 : MORPH_F64, 1);
        return NULL;
    }
    const double top = ldexp(1, bits - (array->samples.kind == 'i'));
    if (value != floor(value) || value < (array->samples.kind == 'i' ? -top : 0) ||
        (bits < 64 ? value >= top : value > top))
        return invalid("fill_value", fill);
    array->fill = (uint64_t)(int64_t)fmin(value, 0x1p62);
    return NULL;
}

/* A codec from bytes to bytes, under its name in either version. */
static morph_error *add_codec(const char *name, const json_t *settings, morph_codecs *codecs) {
    static const struct {
        const char *name;
        morph_codec_kind kind;
    } known[] = {{"blosc", MORPH_BLOSC},   {"zstd", MORPH_ZSTD},
                 {"gzip", MORPH_DEFLATE},  {"zlib", MORPH_DEFLATE},
                 {"lz4", MORPH_SIZED_LZ4}, {"shuffle", MORPH_SHUFFLE},
                 {"crc32c", MORPH_CRC32C}, {"fletcher32", MORPH_FLETCHER32}};
    const char *plain = name + (strncmp(name, "numcodecs.", 10) == 0 ? 10 : 0);
    double width = 4;
    morph_json_numbers(json_object_get(settings, "elementsize"), &width, 1);
    if (codecs->count == MORPH_MAX_CODECS || width > 255 ||
        strcmp(text_at(settings, "location"), "start") == 0)
        return unknown_codec(name);
    for (size_t i = 0; i < sizeof known / sizeof *known; i++)
        if (strcmp(plain, known[i].name) == 0) {
            codecs->codec[codecs->count++] = (morph_codec){known[i].kind, (int)fmax(width, 1)};
            return morph_codec_load(known[i].kind);
        }
    return unknown_codec(name);
}

static morph_error *take_separator(const json_t *separator, morph_zarr_layout *layout) {
    const char *text = morph_json_text(separator);
    if (strcmp(text, ".") == 0 || strcmp(text, "/") == 0)
        layout->separator = *text;
    else if (separator && !json_is_null(separator))
        return invalid("separator", separator);
    return NULL;
}

static morph_error *describe_version_2(const json_t *metadata, morph_array *array,
                                       morph_zarr_layout *layout) {
    const char *order = text_at(metadata, "order");
    const json_t *chunks = json_object_get(metadata, "chunks"), *codec;
    if (strcmp(order, "C") != 0 && strcmp(order, "F") != 0)
        return morph_field_invalid("order", order);
    for (int axis = 0; axis < array->rank && *order == 'F'; axis++)
        array->order[axis] = array->rank - 1 - axis;
    if (!morph_zarr_sizes(chunks, array->rank, array->chunk))
        return invalid("chunks", chunks);
    layout->separator = '.';
    morph_error *error = take_separator(json_object_get(metadata, "dimension_separator"), layout);
    size_t index;
    json_array_foreach(json_object_get(metadata, "filters"), index, codec) {
        if (!error)
            error = add_codec(text_at(codec, "id"), codec, &layout->codecs);
    }
    codec = json_object_get(metadata, "compressor");
    if (error || !codec || json_is_null(codec))
        return error;
    return add_codec(text_at(codec, "id"), codec, &layout->codecs);
}

static morph_error *transpose(const json_t *order, morph_array *array) {
    int64_t places[MORPH_MAX_RANK];
    int before[MORPH_MAX_RANK];
    unsigned seen = 0;
    memcpy(before, array->order, sizeof before);
    if (!morph_zarr_sizes(order, array->rank, places))
        return invalid("transpose", order);
    for (int k = 0; k < array->rank; k++) {
        if (places[k] >= array->rank || seen >> places[k] & 1)
            return invalid("transpose", order);
        seen |= 1u << places[k];
        array->order[k] = before[places[k]];
    }
    return NULL;
}

static bool is_big_endian(const json_t *codec) {
    return strcmp(text_at(settings_of(codec), "endian"), "big") == 0;
}

static morph_error *take_index(const json_t *settings, morph_zarr_layout *layout) {
    const json_t *codecs = json_object_get(settings, "index_codecs");
    const char *location = text_at(settings, "index_location");
    layout->index_first = strcmp(location, "start") == 0;
    layout->index_checked = strcmp(name_of(json_array_get(codecs, 1)), "crc32c") == 0;
    if (*location && !layout->index_first && strcmp(location, "end") != 0)
        return morph_field_invalid("index_location", location);
    if (json_array_size(codecs) != 1u + layout->index_checked ||
        strcmp(name_of(json_array_get(codecs, 0)), "bytes") != 0 ||
        is_big_endian(json_array_get(codecs, 0)))
        return invalid("index_codecs", codecs);
    return NULL;
}

static morph_error *take_codecs(const json_t *codecs, morph_array *array,
                                morph_zarr_layout *layout);

/* The chunks so far become the shards. Their axes are in the order that transposes have left. */
static morph_error *take_shards(const json_t *settings, morph_array *array,
                                morph_zarr_layout *layout) {
    const json_t *shape = json_object_get(settings, "chunk_shape");
    int64_t inner[MORPH_MAX_RANK];
    double count = 1;
    if (!morph_zarr_sizes(shape, array->rank, inner))
        return invalid("chunk_shape", shape);
    layout->sharded = true;
    for (int k = 0; k < array->rank; k++) {
        const int axis = layout->index_order[k] = array->order[k];
        if (inner[k] < 1 || array->chunk[axis] < inner[k] || array->chunk[axis] % inner[k] != 0)
            return invalid("chunk_shape", shape);
        layout->per_file[axis] = array->chunk[axis] / inner[k];
        array->chunk[axis] = inner[k];
        count *= (double)layout->per_file[axis];
    }
    if (count > MOST_IN_SHARD)
        return morph_fail(MORPH_BAD_DATA,
                          "its shards of %.3g chunks pass the limit of %d; save it in smaller ones",
                          count, MOST_IN_SHARD);
    morph_error *error = take_index(settings, layout);
    return error ? error : take_codecs(json_object_get(settings, "codecs"), array, layout);
}

/* First come codecs on the array, then one that makes it bytes, then those on bytes. */
static morph_error *take_codecs(const json_t *codecs, morph_array *array,
                                morph_zarr_layout *layout) {
    const size_t count = json_array_size(codecs);
    bool in_bytes = false;
    morph_error *error = NULL;
    for (size_t i = 0; i < count && !error; i++) {
        const json_t *codec = json_array_get(codecs, i);
        const char *name = name_of(codec);
        if (in_bytes) {
            error = add_codec(name, settings_of(codec), &layout->codecs);
        } else if (strcmp(name, "transpose") == 0) {
            error = transpose(json_object_get(settings_of(codec), "order"), array);
        } else if (strcmp(name, "bytes") == 0) {
            in_bytes = true;
            const char *endian = text_at(settings_of(codec), "endian");
            array->big_endian = is_big_endian(codec);
            if (array->samples.bits > 8 && !array->big_endian && strcmp(endian, "little") != 0)
                error = morph_field_invalid("endian", endian);
        } else if (strcmp(name, "sharding_indexed") == 0 && !layout->sharded) {
            return i + 1 == count ? take_shards(settings_of(codec), array, layout)
                                  : unknown_codec(name_of(json_array_get(codecs, i + 1)));
        } else {
            error = unknown_codec(name);
        }
    }
    return error || in_bytes ? error : invalid("codecs", codecs);
}

static morph_error *describe_version_3(const json_t *metadata, morph_array *array,
                                       morph_zarr_layout *layout) {
    const json_t *grid = json_object_get(metadata, "chunk_grid");
    const json_t *keys = json_object_get(metadata, "chunk_key_encoding");
    const json_t *transformers = json_object_get(metadata, "storage_transformers");
    if (strcmp(name_of(grid), "regular") != 0 ||
        !morph_zarr_sizes(json_object_get(settings_of(grid), "chunk_shape"), array->rank,
                          array->chunk))
        return invalid("chunk_grid", grid);
    if (json_array_size(transformers) > 0)
        return invalid("storage_transformers", transformers);
    layout->prefixed = strcmp(name_of(keys), "default") == 0;
    layout->separator = layout->prefixed ? '/' : '.';
    if (!layout->prefixed && strcmp(name_of(keys), "v2") != 0)
        return invalid("chunk_key_encoding", keys);
    for (int axis = 0; axis < array->rank; axis++)
        snprintf(array->names[axis], MORPH_AXIS_NAME_SIZE, "%s",
                 morph_json_text(
                     json_array_get(json_object_get(metadata, "dimension_names"), (size_t)axis)));
    morph_error *error = take_separator(json_object_get(settings_of(keys), "separator"), layout);
    return error ? error : take_codecs(json_object_get(metadata, "codecs"), array, layout);
}

morph_error *morph_zarr_describe(const json_t *metadata, morph_array *array,
                                 morph_zarr_layout *layout) {
    const json_t *version = json_object_get(metadata, "zarr_format");
    for (int axis = 0; axis < array->rank; axis++)
        layout->per_file[axis] = 1;
    if (!morph_zarr_take_type(morph_zarr_type_name(metadata), array))
        return morph_field_invalid("type", morph_zarr_type_name(metadata));
    morph_error *error =
        json_number_value(version) == 2   ? describe_version_2(metadata, array, layout)
        : json_number_value(version) == 3 ? describe_version_3(metadata, array, layout)
                                          : invalid("zarr_format", version);
    array->compressed = layout->codecs.count > 0;
    return error ? error : take_fill(json_object_get(metadata, "fill_value"), array);
}
