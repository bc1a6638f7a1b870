/* The grid of a VTK image, and what tells the unit of its spacing. */
#include "libmorph/formats/vtk_private.h"

#include "libmorph/formats/fields_private.h"

#include <math.h>
#include <string.h>

morph_error *morph_vtk_take_field(morph_reader *reader, morph_vtk_grid *grid, char *name) {
    grid->in_metres |= strcmp(name, MORPH_VTK_METRES_ARRAY) == 0;
    char *value = morph_field_split(&name, '=');
    return value ? morph_field_take_note(&reader->header, name, value) : NULL;
}

bool morph_vtk_is_auxiliary(const char *name) {
    return strcmp(name, "vtkGhostType") == 0 || strcmp(name, "vtkValidPointMask") == 0;
}

/* Nobody gives less than 100 nm in mm, or an atom's width in um. And release 5043813 left no mark
 * that outlives ParaView, but its origin and the name of its array do. */
static bool seems_in_metres(const morph_vtk_grid *grid, const char *array) {
    bool tiny = true, centred = strcmp(array, "labels") == 0 || strcmp(array, "values") == 0;
    for (int axis = 0; axis < 3; axis++) {
        const double edge = grid->spacing[axis];
        tiny &= fabs(edge) < 1e-4 || (axis == 2 && grid->points[2] == 1);
        centred &= edge < 1e-2 && fabs(2 * grid->origin[axis] - edge) <= 1e-5 * edge;
    }
    return grid->spacing[0] != 0 && (tiny || centred);
}

morph_error *morph_vtk_take_grid(morph_reader *reader, const morph_vtk_grid *grid,
                                 const char *array, bool saved_again) {
    morph_header *header = &reader->header;
    for (int axis = 0; axis < 3; axis++)
        header->size[axis] = grid->points[axis] - (grid->on_cells && grid->points[axis] > 1);
    char ours[MORPH_VTK_NAME_SIZE];
    morph_vtk_name_array(header, ours);
    if (saved_again && strcmp(array, ours) != 0)
        morph_header_drop_notes(header, "");
    if (!grid->in_metres && !seems_in_metres(grid, array)) {
        morph_reader_doubt_unit(reader, grid->spacing);
        return morph_header_check(header);
    }
    if (!grid->in_metres)
        morph_reader_doubt_scale(
            reader,
            "its spacing has no unit and is taken to be in metres, which makes "
            "%g um; if that is wrong, give --voxel",
            grid->spacing[0] * 1e6);
    morph_reader_set_scale(reader, grid->spacing, 1);
    return morph_header_check(header);
}
