/* Fields out of a solver. */
#include "solvers/engines/voxel/solve_internal.h"

#include <math.h>

morph_field_window morph_field_window_of(const morph_solve_options *options,
                                         const morph_labels *labels) {
    const int64_t side = options->team ? 0 : options->fields.side;
    morph_field_window window = {.is_whole = side <= 0};
    for (int axis = 0; axis < 3; axis++) {
        const int64_t whole = labels->volume.header.size[axis];
        window.whole[axis] = whole;
        window.size[axis] = side > 0 && side < whole ? side : whole;
        window.from[axis] = (whole - window.size[axis]) / 2;
    }
    return window;
}

double morph_solve_field_memory(const morph_solve_options *options, const morph_labels *labels) {
    int components = 0;
    for (int axis = 0; axis < 3; axis++)
        components |= options->fields.wanted[MORPH_SCALAR_FIELD][axis] |
                      3 * options->fields.wanted[MORPH_VECTOR_FIELD][axis];
    const morph_field_window window = morph_field_window_of(options, labels);
    return (double)(window.size[0] * window.size[1] * window.size[2]) * components * sizeof(float);
}

morph_error *morph_field_start(const morph_labels *labels, const morph_field_window *window,
                               morph_field_kind kind, const char *quantity, const char *unit,
                               morph_volume *field) {
    *field = (morph_volume){0};
    morph_header header =
        morph_header_derive(&labels->volume.header, MORPH_F32, kind == MORPH_VECTOR_FIELD ? 3 : 1);
    for (int axis = 0; axis < 3; axis++)
        header.size[axis] = window->size[axis];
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
