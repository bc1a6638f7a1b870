/* Headerless input, which the user describes as NXxNYxNZ:TYPE[:be][:skip=N]. */
#include "libmorph/formats/reader_private.h"

#include "libmorph/core/text.h"
#include "libmorph/formats/fields_private.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <strings.h>

enum { HINTS_SIZE = 512 };

static bool parse_size(char *text, int64_t size[3]) {
    int count = 0;
    size[2] = 1;
    for (const char *side; (side = strsep(&text, "xX")); count++)
        if (count == 3 || morph_field_integers(side, &size[count], 1) != 1 || size[count] < 1)
            return false;
    return count >= 2;
}

static bool parse_type(const char *text, morph_samples *samples) {
    for (int type = 0; text && morph_type_names[type]; type++)
        if (strcasecmp(text, morph_type_names[type]) == 0) {
            *samples = morph_samples_of((morph_type)type);
            return true;
        }
    return false;
}

static bool parse_description(char *text, int64_t size[3], morph_layout *layout) {
    if (!parse_size(strsep(&text, ":"), size) || !parse_type(strsep(&text, ":"), &layout->samples))
        return false;
    for (const char *word; (word = strsep(&text, ":"));) {
        if (strcasecmp(word, "be") == 0 || strcasecmp(word, "le") == 0)
            layout->big_endian = strcasecmp(word, "be") == 0;
        else if (strncmp(word, "skip=", 5) != 0 ||
                 morph_field_integers(word + 5, &layout->skip, 1) != 1 || layout->skip < 0)
            return false;
        else
            layout->skip_given = true;
    }
    return true;
}

morph_error *morph_raw_open(morph_reader *reader) {
    char *text = morph_pool_format(&reader->pool, "%s", reader->options.raw);
    if (!text)
        return morph_pool_check(&reader->pool);
    morph_layout layout = {.user_defined = true};
    if (parse_description(text, reader->header.size, &layout)) {
        morph_error *error = morph_layout_open(reader, &layout);
        return error ? error : morph_raw_check_order(reader, &layout);
    }
    return morph_fail(MORPH_BAD_USAGE,
                      "--raw '%s' is not understood; write NXxNYxNZ:TYPE[:be][:skip=N], where TYPE "
                      "is u8, i8, u16, i16, u32, i32, f32 or f64",
                      reader->options.raw);
}

static void suggest(char *hints, const int64_t size[3], morph_type type, int64_t length) {
    const morph_header header = morph_header_make(size[0], size[1], size[2], type);
    morph_error *impossible = morph_header_check(&header);
    char hint[96] = "";
    morph_text_append(hint, sizeof hint, " %" PRId64 "x%" PRId64 "x%" PRId64 ":%s", size[0],
                      size[1], size[2], morph_type_names[type]);
    if (!impossible && morph_header_slice_bytes(&header) * size[2] == length &&
        !strstr(hints, hint))
        morph_text_append(hints, HINTS_SIZE, "%s%s", *hints ? "," : "", hint);
    morph_error_free(impossible);
}

/* Tries another type, another length of one side, and a cube. */
static void suggest_all(char *hints, const morph_header *header, int64_t length) {
    static const morph_type common[] = {MORPH_U8, MORPH_U16, MORPH_F32, MORPH_F64};
    const int64_t *size = header->size;
    const int64_t values = length / (int64_t)morph_type_size(header->type);
    for (int i = 0; i < 4; i++)
        suggest(hints, size, common[i], length);
    for (int axis = 2; axis >= 0 && size[0] > 0; axis--) {
        int64_t other[3] = {size[0], size[1], size[2]};
        other[axis] = values / (morph_header_voxels(header) / size[axis]);
        suggest(hints, other, header->type, length);
    }
    for (int i = 0; i < 4; i++) {
        const size_t bytes = morph_type_size(common[i]);
        const int64_t side = llround(cbrt((double)length / (double)bytes));
        suggest(hints, (int64_t[]){side, side, side},
                bytes == morph_type_size(header->type) ? header->type : common[i], length);
    }
}

morph_error *morph_raw_misfit(const morph_header *header, int64_t skip, int64_t length) {
    char hints[HINTS_SIZE] = "";
    suggest_all(hints, header, length);
    if (header->size[0] == 0)
        return morph_fail(MORPH_BAD_DATA,
                          "it is not TIFF, NRRD, DICOM or another format that is read; if it is "
                          "headerless, describe it with --raw "
                          "NXxNYxNZ:TYPE%s%s",
                          *hints ? ", where its length would fit" : "", hints);
    const int64_t needed = morph_header_slice_bytes(header) * header->size[2];
    if (length > needed)
        morph_text_append(hints, sizeof hints,
                          "%s the same with :skip=%" PRId64
                          " if the other bytes come first, or :skip=%" PRId64 " if they come last",
                          *hints ? ", or" : "", skip + length - needed, skip);
    return morph_fail(
        MORPH_BAD_DATA,
        "it holds %" PRId64 " bytes of voxels, but --raw describes %" PRId64 "; %s%s", length,
        needed, *hints ? "what would fit is" : "check the size, and whether it is cut off", hints);
}
