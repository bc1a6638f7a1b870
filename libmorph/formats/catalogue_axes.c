/* Which axes of an array are x, y and z. Names decide, if there are any; else the last is x. */
#include "libmorph/formats/catalogue_private.h"

#include "libmorph/core/text.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

typedef enum { X, Y, Z, COMPONENT, CHANNEL, TIME, UNKNOWN } role;
enum { MOST_COLOURS = 4 };

static void set_name(morph_array *array, int axis, const char *name, size_t length) {
    snprintf(array->names[axis], MORPH_AXIS_NAME_SIZE, "%.*s", (int)length, name);
}

/* A list of names or of OME's or ilastik's objects, or text such as "z:y:x" or "zyx". */
static bool take_names(const json_t *names, morph_array *array) {
    const size_t rank = (size_t)array->rank;
    if (json_array_size(names) == rank) {
        for (int axis = 0; axis < array->rank; axis++) {
            const json_t *item = json_array_get(names, (size_t)axis);
            const char *type = morph_json_text(json_object_get(item, "type"));
            const json_t *key =
                json_object_get(item, json_object_get(item, "key") ? "key" : "name");
            const char *name = strcmp(type, "time") == 0 || strcmp(type, "channel") == 0
                                   ? type
                                   : morph_json_text(key ? key : item);
            set_name(array, axis, name, strlen(name));
        }
        return true;
    }
    const char *text = morph_json_text(names);
    const bool letters = strlen(text) == rank && strspn(text, "tczyxTCZYX") == rank;
    size_t count = 1;
    for (const char *at = text; *at; at++)
        count += *at == ':' || *at == ',';
    if (!letters && count != rank)
        return false;
    for (int axis = 0; axis < array->rank; axis++) {
        const size_t length = letters ? 1 : strcspn(text, ":,");
        set_name(array, axis, text, length);
        text += length + (!letters && text[length]);
    }
    return true;
}

static void find_names(const morph_catalogue *catalogue, const morph_node *node,
                       morph_array *array) {
    static const char *const attributes[] = {"_ARRAY_DIMENSIONS", "DIMENSION_LABELS", "axes", NULL};
    const json_t *multiscale = morph_node_ome_level(catalogue, node).multiscale;
    if (take_names(json_object_get(multiscale, "axes"), array))
        return;
    if (multiscale && array->rank == 5) { /* Before version 0.3 there was no other order. */
        for (int axis = 0; axis < array->rank; axis++)
            set_name(array, axis, &"tczyx"[axis], 1);
        return;
    }
    if (*array->names[0] || *array->names[array->rank - 1])
        return;
    for (const char *const *name = attributes; *name; name++)
        if (take_names(morph_node_attribute(node, *name), array))
            return;
    json_t *tags = json_loads(morph_json_text(morph_node_attribute(node, "axistags")), 0, NULL);
    const morph_node *group = morph_node_parent(catalogue, node);
    if (!take_names(json_object_get(tags, "axes"), array) &&
        strcmp(morph_json_text(morph_node_attribute(group, "signal")), node->name) == 0)
        take_names(morph_node_attribute(group, "axes"), array);
    json_decref(tags);
}

/* One word of the name tells, as in "x", "dim_x" or "tomo_xdim". */
static role role_of(const char *name) {
    static const char *const words[] = {
        [X] = "|x|nx|xdim|dimx|",           [Y] = "|y|ny|ydim|dimy|",
        [Z] = "|z|nz|zdim|dimz|",           [COMPONENT] = "|component|components|",
        [CHANNEL] = "|c|channel|channels|", [TIME] = "|t|time|"};
    while (*name) {
        int length = 0;
        while (isalnum((unsigned char)name[length]))
            length++;
        char word[MORPH_AXIS_NAME_SIZE + 2] = "";
        morph_text_append(word, sizeof word, "|%.*s|", length, name);
        for (role each = X; each < UNKNOWN; each++)
            if (strcasestr(words[each], word))
                return each;
        name += length ? length : 1;
    }
    return UNKNOWN;
}

static int last_with(const morph_array *array, const role *roles, role wanted) {
    int axis = array->rank - 1;
    while (axis >= 0 && roles[axis] != wanted)
        axis--;
    return axis;
}

static int count_with(const morph_array *array, const role *roles, role wanted) {
    int count = 0;
    for (int axis = 0; axis < array->rank; axis++)
        count += roles[axis] == wanted;
    return count;
}

/* Names count only if they tell x from y, and none comes twice. */
static void read_roles(const morph_array *array, role *roles) {
    for (int axis = 0; axis < array->rank; axis++)
        roles[axis] = role_of(array->names[axis]);
    bool sound = count_with(array, roles, X) == count_with(array, roles, Y);
    for (role each = X; each < UNKNOWN; each++)
        sound &= count_with(array, roles, each) <= 1;
    sound &= last_with(array, roles, X) >= 0 || count_with(array, roles, UNKNOWN) >= 2;
    for (int axis = 0; axis < array->rank && !sound; axis++)
        roles[axis] = UNKNOWN;
}

static bool ends_in_components(const morph_array *array, const role *roles) {
    const int last = array->rank - 1;
    const int64_t *shape = array->shape;
    if (roles[last] != UNKNOWN || last < 3 || last_with(array, roles, COMPONENT) >= 0)
        return false;
    if (last_with(array, roles, X) >= 0)
        return last_with(array, roles, Z) >= 0 && shape[last] <= MORPH_MAX_COMPONENTS;
    if (count_with(array, roles, UNKNOWN) + count_with(array, roles, Z) < 4)
        return false;
    return shape[last] <= MOST_COLOURS ||
           (shape[last] <= MORPH_MAX_COMPONENTS && shape[last] < shape[last - 1] &&
            shape[last] < shape[last - 2] && shape[last] < shape[last - 3]);
}

static morph_error *assign_roles(const morph_catalogue *catalogue, const morph_array *array,
                                 role *roles) {
    const morph_read_options *options = &catalogue->reader->options;
    read_roles(array, roles);
    if (!catalogue->from_matlab && ends_in_components(array, roles))
        roles[array->rank - 1] = COMPONENT;
    for (role each = X; each <= Z; each++) {
        const int axis = last_with(array, roles, UNKNOWN);
        if (last_with(array, roles, each) < 0 && axis >= 0)
            roles[axis] = each;
    }
    int spare = 0;
    for (int axis = 0; axis < array->rank; axis++)
        spare += roles[axis] == UNKNOWN && array->shape[axis] > 1;
    /* One axis to spare may be chosen by either option; of two, the later is the channel. */
    bool channel = (spare > 1 || options->channel || last_with(array, roles, TIME) >= 0) &&
                   last_with(array, roles, CHANNEL) < 0 && last_with(array, roles, COMPONENT) < 0;
    for (int axis = array->rank - 1; axis >= 0; axis--)
        if (roles[axis] == UNKNOWN && array->shape[axis] > 1) {
            roles[axis] = channel ? CHANNEL : TIME;
            channel = false;
        }
    if (count_with(array, roles, TIME) > 1 ||
        count_with(array, roles, CHANNEL) + count_with(array, roles, COMPONENT) > 1)
        return morph_fail(MORPH_BAD_DATA,
                          "it has %d axes, more than space, channel and time; save one volume",
                          array->rank);
    return NULL;
}

/* For a stack that was saved with its slices marked as channels or frames. */
static void take_as_slices(const morph_array *array, role *roles) {
    const int z = last_with(array, roles, Z);
    for (int axis = 0; axis < array->rank && (z < 0 || array->shape[z] == 1); axis++)
        if ((roles[axis] == TIME || roles[axis] == CHANNEL) && array->shape[axis] > 1) {
            if (z >= 0)
                roles[z] = UNKNOWN;
            roles[axis] = Z;
            return;
        }
}

static morph_error *pick(morph_view *view, int axis, int64_t chosen, const char *option,
                         int64_t *count) {
    if (axis < 0)
        return NULL;
    *count = view->array.shape[axis];
    /* The reader refuses a choice that is out of range. */
    view->index[axis] = chosen >= 1 && chosen <= *count ? chosen - 1 : 0;
    if (chosen || *count == 1)
        return NULL;
    return morph_fail(MORPH_BAD_DATA, "it has %" PRId64 " %ss; pick one with --%s N", *count,
                      option, option);
}

morph_error *morph_view_find_axes(const morph_catalogue *catalogue, const morph_node *node,
                                  morph_view *view) {
    morph_reader *reader = catalogue->reader;
    morph_array *array = &view->array;
    role roles[MORPH_MAX_RANK] = {0};
    find_names(catalogue, node, array);
    morph_error *error = assign_roles(catalogue, array, roles);
    if (error)
        return error;
    if (reader->options.as_slices)
        take_as_slices(array, roles);
    for (role each = X; each <= Z; each++) {
        view->axis[each] = last_with(array, roles, each);
        reader->header.size[each] = view->axis[each] < 0 ? 1 : array->shape[view->axis[each]];
    }
    const int component = last_with(array, roles, COMPONENT);
    const int channel = component >= 0 ? component : last_with(array, roles, CHANNEL);
    const bool is_field = channel >= 0 && !reader->options.channel &&
                          array->shape[channel] <= MORPH_MAX_COMPONENTS &&
                          (component >= 0 || morph_node_attribute(node, MORPH_NOTES_ATTRIBUTE));
    view->axis[COMPONENT] = is_field ? channel : -1;
    reader->header.components = is_field ? (int)array->shape[channel] : 1;
    error =
        pick(view, last_with(array, roles, TIME), reader->options.time, "frame", &reader->times);
    if (error || is_field)
        return error;
    return pick(view, channel, reader->options.channel, "channel", &reader->channels);
}
