/* Writing VTK's XML image data, for ParaView: one point at the centre of each voxel, and one array
 * of raw appended values. */
#include "libmorph/formats/vtk_private.h"

#include "libmorph/formats/fields_private.h"
#include "libmorph/formats/writer_internal.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

static const char *const type_names[] = {"UInt8",  "Int8",  "UInt16",  "Int16",
                                         "UInt32", "Int32", "Float32", "Float64"};

const char morph_vti_tail[] = "\n  </AppendedData>\n</VTKFile>\n";

void morph_vtk_name_array(const morph_header *header, char name[MORPH_VTK_NAME_SIZE]) {
    const char *quantity = morph_header_note(header, "quantity");
    snprintf(name, MORPH_VTK_NAME_SIZE, "%s",
             quantity && *quantity               ? quantity
             : morph_header_names_phases(header) ? "labels"
                                                 : "values");
    for (; *name; name++)
        *name = *name > 0 && isalnum(*name) ? *name : '_';
}

/* What tells the meaning of the values is repeated in the names of empty strings, which ParaView
 * keeps when it saves the file again. */
static void write_field_data(FILE *file, const morph_header *header) {
    static const char before[] =
        "      <Array type=\"String\" NumberOfTuples=\"1\" format=\"ascii\" Name=\"";
    static const char after[] = "\">0</Array>\n";
    morph_header kept = morph_header_make(1, 1, 1, header->type);
    for (const char *key = NULL, *value; morph_header_next_note(header, &key, &value);)
        if (strncmp(key, "phase_", 6) == 0 || strcmp(key, "quantity") == 0 ||
            strcmp(key, "unit") == 0 || strcmp(key, "boolean") == 0)
            morph_error_free(morph_header_set_note(&kept, key, value));
    fputs("    <FieldData>\n", file);
    if (header->voxel_size[0] > 0)
        fprintf(file, "%s" MORPH_VTK_METRES_ARRAY "%s", before, after);
    morph_field_write_notes(file, &kept, before, after);
    fputs("    </FieldData>\n", file);
}

morph_error *morph_vti_write_head(FILE *file, const morph_header *header, const char *data_name) {
    (void)data_name;
    const bool scaled = header->voxel_size[0] > 0;
    const double *edge = scaled ? header->voxel_size : (const double[]){1, 1, 1};
    char extent[96], name[MORPH_VTK_NAME_SIZE];
    snprintf(extent, sizeof extent, "0 %" PRId64 " 0 %" PRId64 " 0 %" PRId64, header->size[0] - 1,
             header->size[1] - 1, header->size[2] - 1);
    morph_vtk_name_array(header, name);
    fprintf(file,
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"ImageData\" version=\"1.0\" "
            "byte_order=\"LittleEndian\" header_type=\"UInt64\">\n  %s\n",
            scaled ? "<!-- " MORPH_VTK_METRES_COMMENT " -->" : "<!-- lengths in voxels -->");
    morph_field_write_notes(file, header, "  <!-- ", " -->\n");
    fprintf(file,
            "  <ImageData WholeExtent=\"%s\" Origin=\"%.15g %.15g %.15g\" "
            "Spacing=\"%.15g %.15g %.15g\">\n",
            extent, edge[0] / 2, edge[1] / 2, edge[2] / 2, edge[0], edge[1], edge[2]);
    write_field_data(file, header);
    fprintf(file, "    <Piece Extent=\"%s\">\n", extent);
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
