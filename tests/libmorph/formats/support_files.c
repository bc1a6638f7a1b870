#include "tests/libmorph/formats/support_files.h"

#include <stdarg.h>
#include <string.h>
#include <zlib.h>

const char *file_of_bytes(const char *name, const void *bytes, size_t size) {
    const char *path = test_path(name);
    FILE *file = fopen(path, "w");
    REQUIRE(file);
    fwrite(bytes, 1, size, file);
    REQUIRE(fclose(file) == 0);
    return path;
}

morph_volume file_read(const char *path, const morph_read_options *options, char *warning) {
    morph_reader *reader;
    morph_volume volume;
    REQUIRE_OK(morph_reader_open(path, options, &reader));
    const char *first = morph_reader_warning(reader, 0);
    if (warning)
        snprintf(warning, WARNING_SIZE, "%s", first ? first : "");
    REQUIRE_OK(morph_reader_load(reader, &volume));
    morph_reader_close(reader);
    return volume;
}

morph_error *file_try(const char *path, const morph_read_options *options) {
    morph_volume volume;
    morph_error *error = morph_volume_read(path, options, &volume);
    morph_volume_release(&volume);
    return error;
}

void file_check(morph_volume volume, int64_t nx, int64_t ny, int64_t nz, const double *values) {
    const int64_t *size = volume.header.size;
    REQUIRE(size[0] == nx && size[1] == ny && size[2] == nz);
    int64_t wrong = 0;
    EACH_VOXEL(size) {
        wrong += image_at(&volume, x, y, z) != values[i];
    }
    CHECK_EQUAL(wrong, 0);
    morph_volume_release(&volume);
}

void file_expect(const char *path, const morph_read_options *options, const int64_t size[3],
                 const double *values, const double edges[3], const char *doubt) {
    char warning[WARNING_SIZE];
    morph_volume volume = file_read(path, options, warning);
    for (int axis = 0; axis < 3; axis++)
        CHECK_WITHIN(volume.header.voxel_size[axis] * 1e6, edges[axis], 1e-12 * edges[axis]);
    CHECK_TEXT(*doubt && strstr(warning, doubt) ? doubt : warning, doubt);
    file_check(volume, size[0], size[1], size[2], values);
}

void draft_bytes(draft *file, const void *bytes, size_t size) {
    REQUIRE(file->size + size <= sizeof file->data);
    memcpy(file->data + file->size, bytes, size);
    file->size += size;
}

void draft_text(draft *file, const char *format, ...) {
    char text[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    draft_bytes(file, text, strlen(text));
}

void draft_integer(draft *file, int width, int64_t value) {
    for (int i = 0; i < width; i++)
        draft_bytes(file, (const char *)&value + (file->big_endian ? width - 1 - i : i), 1);
}

void draft_value(draft *file, morph_type type, double value) {
    int64_t word = 0;
    morph_convert_values(&value, MORPH_F64, &word, type, 1);
    draft_integer(file, (int)morph_type_size(type), word);
}

void draft_deflated(draft *file, const void *bytes, size_t size) {
    uLongf length = sizeof file->data - file->size;
    REQUIRE(compress(file->data + file->size, &length, bytes, size) == Z_OK);
    file->size += length;
}

draft *draft_at(draft *file, size_t place) {
    file->size = place;
    return file;
}

const char *draft_save(const draft *file, const char *name) {
    return file_of_bytes(name, file->data, file->size);
}

void draft_check_damage(const draft *file, size_t spare) {
    for (size_t size = 0; size + spare < file->size; size += size + 80 < file->size ? 13 : 1) {
        morph_error *error = file_try(file_of_bytes("cut", file->data, size), NULL);
        test_check(error, __FILE__, __LINE__, "%zu of %zu bytes were read", size, file->size);
        morph_error_free(error);
    }
    for (int trial = 0; trial < 40; trial++) {
        draft spoiled = *file;
        for (int i = 0; i <= trial % 3; i++)
            spoiled.data[test_integer(0, (int64_t)file->size - 1)] ^= 1 << test_integer(0, 7);
        morph_error *error = file_try(draft_save(&spoiled, "spoiled"), NULL);
        CHECK(!error || strchr(morph_error_message(error), ';'));
        morph_error_free(error);
    }
}
