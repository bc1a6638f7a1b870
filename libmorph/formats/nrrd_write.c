/* Writing NRRD, the format of the stream. */
#include "libmorph/formats/writer_internal.h"

#include "libmorph/formats/fields_private.h"

#include <inttypes.h>
#include <string.h>

static void write_escaped(FILE *file, const char *text) {
    for (; *text; text++) {
        if (strchr("\\\n\r", *text))
            fputc('\\', file);
        fputc(*text == '\n' ? 'n' : *text == '\r' ? 'r' : *text, file);
    }
}

static void write_notes(FILE *file, const morph_header *header) {
    fprintf(file, MORPH_VERSION_KEY ":=%d\n", MORPH_FORMAT_VERSION);
    for (const char *key = NULL, *value; morph_header_next_note(header, &key, &value);) {
        /* Such a key would read as a comment or a field. */
        if (*key == '#' || strchr(key, ':') || strcmp(key, MORPH_VERSION_KEY) == 0)
            continue;
        write_escaped(file, key);
        fputs(":=", file);
        write_escaped(file, value);
        fputc('\n', file);
    }
}

morph_error *morph_nrrd_write_head(FILE *file, const morph_header *header, const char *data_name) {
    static const char *const types[] = {"uint8",  "int8",  "uint16", "int16",
                                        "uint32", "int32", "float",  "double"};
    const bool is_vector = header->components > 1;
    const double *edge = header->voxel_size;
    fprintf(file, "NRRD0004\ntype: %s\ndimension: %d\nsizes:", types[header->type], 3 + is_vector);
    if (is_vector)
        fprintf(file, " %d", header->components);
    fprintf(file, " %" PRId64 " %" PRId64 " %" PRId64 "\n", header->size[0], header->size[1],
            header->size[2]);
    if (edge[0] > 0)
        fprintf(file,
                "space dimension: 3\n"
                "space directions: %s(%.15g,0,0) (0,%.15g,0) (0,0,%.15g)\n"
                "space units: \"mm\" \"mm\" \"mm\"\n",
                is_vector ? "none " : "", edge[0] * 1e3, edge[1] * 1e3, edge[2] * 1e3);
    fprintf(file, "kinds: %sdomain domain domain\nendian: little\nencoding: raw\n",
            is_vector ? "vector " : "");
    write_notes(file, header);
    if (data_name)
        fprintf(file, "data file: %s\n", data_name);
    else
        fputc('\n', file);
    return NULL;
}

morph_error *morph_writer_nrrd_head(FILE *file, const morph_header *header) {
    morph_error *error = morph_header_check(header);
    return error ? error : morph_nrrd_write_head(file, header, NULL);
}
