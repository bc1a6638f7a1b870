/* The voxel size of an array. Few formats prescribe a place for it, so the usual ones are tried,
 * from the most to the least definite. A number without a unit is never taken for a length. */
#include "libmorph/formats/catalogue_private.h"

#include "libmorph/core/text.h"
#include "libmorph/formats/fields_private.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { KEY_SIZE = 64 };

typedef struct {
    morph_catalogue *catalogue;
    const morph_node *node;
    const morph_view *view;
    double edges[3];                              /* metres */
    char unitless[KEY_SIZE], unordered[KEY_SIZE]; /* the names of sizes that leave a doubt */
} search;

static void remember(char place[KEY_SIZE], const char *name) {
    snprintf(place, KEY_SIZE, "%s", name);
}

/* Multiplies by the scale among OME's transformations. False if there is none. */
static bool apply_ome_scale(const json_t *owner, int rank, double *scale) {
    size_t index;
    const json_t *step;
    json_array_foreach(json_object_get(owner, "coordinateTransformations"), index, step) {
        double factors[MORPH_MAX_RANK];
        if (morph_json_numbers(json_object_get(step, "scale"), factors, rank) != rank)
            continue;
        for (int axis = 0; axis < rank; axis++)
            scale[axis] *= factors[axis];
        return true;
    }
    return false;
}

static bool from_ome(search *job, morph_ome_level level) {
    const int rank = job->view->array.rank;
    double scale[MORPH_MAX_RANK] = {1, 1, 1, 1, 1, 1, 1, 1};
    if (!apply_ome_scale(level.dataset, rank, scale))
        return false;
    apply_ome_scale(level.multiscale, rank, scale);
    for (int k = 0; k < 3 && job->view->axis[k] >= 0; k++) {
        const int axis = job->view->axis[k];
        const json_t *about =
            json_array_get(json_object_get(level.multiscale, "axes"), (size_t)axis);
        const double metres = morph_field_unit(morph_json_text(json_object_get(about, "unit")));
        job->edges[k] = metres ? morph_field_scale(scale[axis], metres) : 0;
        if (!metres && scale[axis] != 1)
            remember(job->unitless, "scale");
    }
    return job->edges[0] != 0;
}

/* What a name such as "voxel_size_um", "x_pixel_size" or "voxelSizeXYZ" says. */
typedef struct {
    int axis; /* -1 for all */
    enum { AS_STORED, XYZ, ZYX } order;
    double metres;
} size_name;

static bool take_prefix(const char **text, const char *prefix) {
    const bool found = strncmp(*text, prefix, strlen(prefix)) == 0;
    *text += found ? strlen(prefix) : 0;
    return found;
}

static bool parse_name(const char *name, size_name *parsed) {
    static const char *const stems[] = {
        "elementsize",  "voxelsize", "voxelspacing", "voxellength",  "voxelwidth", "pixelsize",
        "pixelspacing", "spacing",   "resolution",   "physicalsize", NULL};
    char plain[KEY_SIZE] = "";
    for (size_t length = 0; *name && length < sizeof plain - 1; name++)
        if (!strchr("_- ()[]", *name))
            plain[length++] = (char)tolower((unsigned char)*name);
    const char *rest = plain, *const *stem = stems;
    *parsed = (size_name){.axis = -1};
    if (*rest && strchr("xyz", *rest))
        parsed->axis = *rest++ - 'x';
    while (*stem && !take_prefix(&rest, *stem))
        stem++;
    /* Fiji's HDF5 plug-in and ilastik define element_size_um as z, y, x. */
    parsed->order = take_prefix(&rest, "xyz")                    ? XYZ
                    : take_prefix(&rest, "zyx") || stem == stems ? ZYX
                                                                 : AS_STORED;
    if (*rest && strchr("xyz", *rest))
        parsed->axis = *rest++ - 'x';
    parsed->metres = morph_field_unit(rest);
    return *stem && (!*rest || parsed->metres);
}

/* In an attribute or a string beside the size. */
static double unit_beside(const search *job, const json_t *attributes, const morph_node *group,
                          const char *name) {
    static const char *const own[] = {"_unit", "_units", "Unit", "Units", NULL};
    static const char *const common[] = {"voxel_unit", "voxel_units", "length_unit",
                                         "unit",       "units",       NULL};
    double metres = 0;
    for (int pass = 0; pass < 2; pass++)
        for (const char *const *word = pass ? common : own; *word && !metres; word++) {
            char key[2 * KEY_SIZE] = "";
            morph_text_append(key, sizeof key, "%s%s", pass ? "" : name, *word);
            const morph_node *string = morph_node_child(job->catalogue, group, key);
            metres = morph_field_unit(string && string->text
                                          ? string->text
                                          : morph_json_text(json_object_get(attributes, key)));
        }
    return metres;
}

static void take_size(search *job, const char *name, size_name parsed, const double *values,
                      int64_t count) {
    const int *axis = job->view->axis;
    const int dimensions = axis[2] < 0 ? 2 : 3;
    if (count < 1 || count > 3 || (count > 1 && (count < dimensions || parsed.axis >= 0)))
        return;
    if (!parsed.metres) {
        if (values[0] != 1 || values[count - 1] != 1)
            remember(job->unitless, name);
        return;
    }
    for (int k = 0; k < 3; k++) {
        int64_t place = parsed.order == XYZ ? k : count - 1 - k;
        if (parsed.order == AS_STORED && count == dimensions && k < dimensions) {
            place = (axis[0] < axis[k]) + (axis[1] < axis[k]) + (axis[2] >= 0 && axis[2] < axis[k]);
            place = job->catalogue->from_matlab ? k : place;
        }
        place = count == 1 ? 0 : place;
        /* The size of one axis goes before that of all. */
        if (place >= 0 && place < count &&
            (parsed.axis == k || (parsed.axis < 0 && !job->edges[k])))
            job->edges[k] = morph_field_scale(values[place], parsed.metres);
    }
    if (parsed.order == AS_STORED && values[0] != values[count - 1])
        remember(job->unordered, name);
}

static bool from_attributes(search *job, const json_t *attributes) {
    const char *name;
    const json_t *value;
    json_object_foreach((json_t *)attributes, name, value) {
        size_name parsed;
        double values[3];
        if (!parse_name(name, &parsed))
            continue;
        int count = morph_json_numbers(value, values, 3);
        if (!count) { /* as in "5.3 um" */
            const char *text = morph_json_text(value);
            char *unit;
            values[0] = strtod(text, &unit);
            unit += strspn(unit, " ");
            parsed.metres = *unit ? morph_field_unit(unit) : parsed.metres;
            count = values[0] > 0 && (parsed.metres || !*unit);
            if (!count && *text)
                remember(job->unitless, name);
            if (*unit && !parsed.metres)
                continue;
        }
        if (!parsed.metres)
            parsed.metres = unit_beside(job, attributes, NULL, name);
        take_size(job, name, parsed, values, count);
    }
    return job->edges[0] != 0;
}

static bool from_small_arrays(search *job, const morph_node *group) {
    morph_catalogue *catalogue = job->catalogue;
    /* There, a pixel is the camera's. */
    if (strcmp(morph_json_text(morph_node_attribute(group, "NX_class")), "NXdetector") == 0)
        return false;
    for (int64_t i = 0; i < catalogue->count; i++) {
        const morph_node *node = catalogue->nodes[i];
        size_name parsed;
        int64_t count = 0;
        if (node->rank > 2 || !parse_name(node->name, &parsed) ||
            morph_node_parent(catalogue, node) != group)
            continue;
        if (!parsed.metres)
            parsed.metres = unit_beside(job, node->attributes, NULL, node->name);
        if (!parsed.metres)
            parsed.metres = unit_beside(job, NULL, group, node->name);
        const double *values = morph_node_values(catalogue, node, &count);
        if (values)
            take_size(job, node->name, parsed, values, count);
    }
    return job->edges[0] != 0;
}

/* The step of the coordinates that are named for an axis; 0 unless they are evenly spaced. */
static double coordinate_step(search *job, int axis) {
    const morph_array *array = &job->view->array;
    const morph_node *found = NULL;
    for (const morph_node *group = job->node; group && !found;) {
        group = morph_node_parent(job->catalogue, group);
        found = morph_node_child(job->catalogue, group, array->names[axis]);
    }
    const double metres = morph_field_unit(morph_json_text(morph_node_attribute(found, "units")));
    int64_t count = 0;
    const double *values = metres ? morph_node_values(job->catalogue, found, &count) : NULL;
    if (!values || count < 2 || count < array->shape[axis] || count > array->shape[axis] + 1)
        return 0;
    const double step = (values[count - 1] - values[0]) / (double)(count - 1);
    for (int64_t i = 0; i < count; i++)
        if (!(fabs(values[i] - values[0] - (double)i * step) <= 0.05 * fabs(step)))
            return 0;
    return morph_field_scale(fabs(step), metres);
}

static bool from_coordinates(search *job) {
    for (int k = 0; k < 3 && job->view->axis[k] >= 0; k++)
        job->edges[k] = coordinate_step(job, job->view->axis[k]);
    const bool whole = job->edges[0] && job->edges[1] &&
                       (job->edges[2] || job->catalogue->reader->header.size[2] == 1);
    if (!whole)
        memset(job->edges, 0, sizeof job->edges);
    return whole;
}

/* A size above an array is that of the scan, which a preview or a coarser level does not have. */
static bool is_largest_under(const search *job, const morph_node *group) {
    const morph_node *node = job->node;
    for (int64_t i = 0; i < job->catalogue->count; i++) {
        const morph_node *other = job->catalogue->nodes[i];
        bool larger = other->rank == node->rank &&
                      strncmp(other->path, group->path, strlen(group->path)) == 0;
        for (int k = 0; k < 3 && job->view->axis[k] >= 0; k++)
            larger &= other->shape[job->view->axis[k]] / 2 >= node->shape[job->view->axis[k]] - 1;
        if (larger && other->shape[job->view->axis[0]] > node->shape[job->view->axis[0]] &&
            !morph_node_holds_projections(job->catalogue, other))
            return false;
    }
    return true;
}

static bool find(search *job) {
    const morph_ome_level level = morph_node_ome_level(job->catalogue, job->node);
    if (from_ome(job, level) || from_attributes(job, job->node->attributes) ||
        from_coordinates(job))
        return true;
    const morph_node *group = job->node;
    while (level.level == 0 && (group = morph_node_parent(job->catalogue, group)))
        if (from_attributes(job, group->attributes) ||
            from_attributes(job, morph_node_attribute(group, "mango")) ||
            from_small_arrays(job, group)) {
            if (!is_largest_under(job, group))
                morph_reader_doubt_scale(job->catalogue->reader,
                                         "the file's voxel size is used, but may be that of a "
                                         "larger array in it; if so, give --voxel");
            return true;
        }
    return false;
}

void morph_view_find_scale(morph_catalogue *catalogue, const morph_node *node,
                           const morph_view *view) {
    morph_reader *reader = catalogue->reader;
    search job = {.catalogue = catalogue, .node = node, .view = view};
    if (!find(&job)) {
        if (*job.unitless)
            morph_reader_doubt_scale(reader,
                                     "its '%s' has no known unit of length, and is ignored; give "
                                     "the voxel size with --voxel",
                                     job.unitless);
        return;
    }
    if (!job.edges[2] && job.edges[1] && reader->header.size[2] > 1) {
        job.edges[2] = job.edges[0];
        morph_reader_doubt_spacing(reader, job.edges[0]);
    }
    if (*job.unordered)
        morph_reader_doubt_scale(reader,
                                 "its '%s' is taken in the order of the array's axes, as %g x %g x "
                                 "%g um in x, y and z; if that is wrong, give --voxel",
                                 job.unordered, job.edges[0] * 1e6, job.edges[1] * 1e6,
                                 job.edges[2] * 1e6);
    morph_reader_set_scale(reader, job.edges, 1);
}
