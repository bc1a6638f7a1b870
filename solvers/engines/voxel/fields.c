/* Fields out of a solver. */
#include "solvers/engines/voxel/solve_internal.h"

#include <math.h>

double morph_solve_field_memory(const morph_solve_options *options, const morph_labels *labels) {
    int components = 0;
    for (int axis = 0; axis < 3; axis++)
        components |= options->fields.wanted[MORPH_SCALAR_FIELD][axis] |
                      3 * options->fields.wanted[MORPH_VECTOR_FIELD][axis];
    return (double)morph_header_voxels(&labels->volume.header) * components * sizeof(float);
}

morph_error *morph_field_start(const morph_labels *labels, morph_field_kind kind,
                               const char *quantity, const char *unit, morph_volume *field) {
    *field = (morph_volume){0};
    morph_header header =
        morph_header_derive(&labels->volume.header, MORPH_F32, kind == MORPH_VECTOR_FIELD ? 3 : 1);
    morph_error *error = morph_header_set_note(&header, "quantity", quantity);
    if (!error && unit)
        error = morph_header_set_note(&header, "unit", unit);
    if (!error)
        error = morph_volume_create(&header, field);
    float *values = field->data;
    for (int64_t i = 0, end = morph_header_voxels(&header);
         !error && kind == MORPH_SCALAR_FIELD && i < end; i++)
        values[i] = NAN;
    return error;
}

morph_error *morph_field_finish(const morph_solve_options *options, morph_field_kind kind, int axis,
                                morph_volume *field, morph_error *error) {
    if (!error)
        error = options->fields.take(options->fields.context, kind, axis, field);
    morph_volume_release(field);
    return error;
}
