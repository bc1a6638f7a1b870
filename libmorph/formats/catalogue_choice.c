/* Which array of a catalogue is the volume. Each rule below narrows the choice, unless it would
 * leave nothing; what they do not settle is the user's to say. */
#include "libmorph/formats/catalogue_private.h"

#include "libmorph/core/text.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { LIST_SIZE = 700, THICKEST_PICTURE = 4, DWARFED = 27 };

typedef struct {
    morph_catalogue *catalogue;
    const morph_node **nodes;
    int64_t count;
    const char *name; /* that was asked for */
    double largest;
    json_t *seen;
} choice;

typedef bool rule(choice *among, const morph_node *node);

static bool is_one_of(const char *name, const char *const *names) {
    while (*names && strcasecmp(name, *names) != 0)
        names++;
    return *names;
}

const json_t *morph_node_multiscales(const morph_node *group) {
    const json_t *found = json_object_get(morph_node_attribute(group, "ome"), "multiscales");
    return found ? found : morph_node_attribute(group, "multiscales");
}

morph_ome_level morph_node_ome_level(const morph_catalogue *catalogue, const morph_node *node) {
    for (const morph_node *group = node; (group = morph_node_parent(catalogue, group));) {
        const char *below = node->path + strlen(group->path) + (*group->path != '\0');
        size_t index, level;
        const json_t *multiscale, *dataset;
        json_array_foreach(morph_node_multiscales(group), index, multiscale) {
            json_array_foreach(json_object_get(multiscale, "datasets"), level, dataset) {
                if (strcmp(morph_json_text(json_object_get(dataset, "path")), below) == 0)
                    return (morph_ome_level){multiscale, dataset, level};
            }
        }
    }
    return (morph_ome_level){0};
}

static bool names_an_angle(const json_t *axes) {
    const char *text = morph_json_text(json_is_array(axes) ? json_array_get(axes, 0) : axes);
    return strstr(text, "theta") || strstr(text, "rotation_angle");
}

/* By the conventions of Data Exchange, of NeXus's NXtomo, and of ANU. */
static bool is_marked_as_projections(const morph_catalogue *catalogue, const morph_node *node) {
    static const char *const names[] = {"proju16",   "projf32",    "projections",
                                        "data_dark", "data_white", NULL};
    static const char *const companions[] = {"data_dark", "data_white",     "theta",
                                             "image_key", "rotation_angle", NULL};
    const morph_node *group = morph_node_parent(catalogue, node);
    if (is_one_of(node->name, names) || names_an_angle(morph_node_attribute(node, "axes")))
        return true;
    if (strcmp(node->name, "data") != 0)
        return false;
    for (const char *const *name = companions; *name; name++)
        if (morph_node_child(catalogue, group, *name))
            return true;
    for (; group; group = morph_node_parent(catalogue, group)) {
        const morph_node *definition = morph_node_child(catalogue, group, "definition");
        const char *text = definition && definition->text
                               ? definition->text
                               : morph_json_text(morph_node_attribute(group, "definition"));
        if (*text ||
            strcmp(morph_json_text(morph_node_attribute(group, "NX_class")), "NXprocess") == 0)
            return strcmp(text, "NXtomo") == 0;
    }
    return false;
}

static double values_in(const morph_node *node) {
    double values = 1;
    for (int axis = 0; axis < node->rank; axis++)
        values *= (double)node->shape[axis];
    return values;
}

static int axes_longer_than(const morph_node *node, int length) {
    int count = 0;
    for (int axis = 0; axis < node->rank; axis++)
        count += node->shape[axis] > length;
    return count;
}

static bool is_image(const morph_node *node) {
    return node->rank >= 3 || axes_longer_than(node, 1) == 2;
}

static bool is_under(const char *path, const char *group) {
    const size_t length = strlen(group);
    return !length || (strncmp(path, group, length) == 0 && (!path[length] || path[length] == '/'));
}

static bool is_within_named(choice *among, const morph_node *node) {
    return is_under(node->path, among->name);
}

static bool ends_as_named(choice *among, const morph_node *node) {
    const size_t length = strlen(node->path), wanted = strlen(among->name);
    return length > wanted && node->path[length - wanted - 1] == '/' &&
           strcmp(node->path + length - wanted, among->name) == 0;
}

static bool is_readable(choice *among, const morph_node *node) {
    (void)among;
    return !node->fault;
}

/* Not a coarser level, a label image beside an OME image, or a field for correction. */
static bool is_principal(choice *among, const morph_node *node) {
    static const char *const fields[] = {"data_dark", "data_white", "dark",  "darks",
                                         "flat",      "flats",      "white", NULL};
    if (is_one_of(node->name, fields) || morph_node_ome_level(among->catalogue, node).level > 0)
        return false;
    for (const morph_node *above = node; above; above = morph_node_parent(among->catalogue, above))
        if (strcmp(above->name, "labels") == 0 &&
            morph_node_multiscales(morph_node_parent(among->catalogue, above)))
            return false;
    return true;
}

static bool is_thick(choice *among, const morph_node *node) {
    (void)among;
    return axes_longer_than(node, THICKEST_PICTURE) >= 3;
}

static bool is_not_dwarfed(choice *among, const morph_node *node) {
    return values_in(node) * DWARFED > among->largest;
}

static bool has_three_axes(choice *among, const morph_node *node) {
    (void)among;
    return axes_longer_than(node, 1) >= 3;
}

static bool is_reconstruction(choice *among, const morph_node *node) {
    if (node->identity && json_object_get(among->seen, node->identity))
        return false;
    return !is_marked_as_projections(among->catalogue, node);
}

/* NeXus marks the array to show in its group, and the way to that group from the root. */
static bool is_signal(choice *among, const morph_node *node) {
    const morph_node *group = morph_node_parent(among->catalogue, node);
    const json_t *own = morph_node_attribute(node, "signal");
    double number = strcmp(morph_json_text(own), "1") == 0;
    morph_json_numbers(own, &number, 1);
    return number == 1 ||
           strcmp(morph_json_text(morph_node_attribute(group, "signal")), node->name) == 0;
}

static bool is_default(choice *among, const morph_node *node) {
    const morph_node *group = among->catalogue->nodes[0];
    const char *path = "";
    while ((group = morph_node_child(among->catalogue, group,
                                     morph_json_text(morph_node_attribute(group, "default")))))
        path = group->path;
    return is_under(node->path, path);
}

static bool is_first_link(choice *among, const morph_node *node) {
    if (!node->identity)
        return true;
    const bool first = !json_object_get(among->seen, node->identity);
    json_object_set_new_nocheck(among->seen, node->identity, json_true());
    return first;
}

static bool narrow(choice *among, rule *keeps) {
    int64_t kept = 0;
    for (int64_t i = 0; i < among->count; i++)
        if (keeps(among, among->nodes[i]))
            among->nodes[kept++] = among->nodes[i];
    among->count = kept ? kept : among->count;
    return kept > 0;
}

/* With x first, as morph-info gives a size. */
static void list(const morph_node *const *nodes, int64_t count, char text[LIST_SIZE]) {
    *text = '\0';
    for (int64_t i = 0; i < count; i++) {
        if (strlen(text) > LIST_SIZE / 2) {
            morph_text_append(text, LIST_SIZE, " and %" PRId64 " more", count - i);
            return;
        }
        morph_text_append(text, LIST_SIZE, "%s'%s'", i ? ", " : "", nodes[i]->path);
        for (int axis = nodes[i]->rank - 1; axis >= 0; axis--)
            morph_text_append(text, LIST_SIZE, "%s%" PRId64 "%s",
                              axis == nodes[i]->rank - 1 ? " (" : " x ", nodes[i]->shape[axis],
                              axis ? "" : ")");
    }
}

static morph_error *keep_named(choice *among, const char *name) {
    char *plain = morph_pool_format(&among->catalogue->pool, "%s", name + strspn(name, "/"));
    if (!plain)
        return morph_pool_check(&among->catalogue->pool);
    for (size_t length = strlen(plain); length > 0 && plain[length - 1] == '/';)
        plain[--length] = '\0';
    among->name = plain;
    if (narrow(among, is_within_named) || narrow(among, ends_as_named))
        return NULL;
    char names[LIST_SIZE];
    list(among->nodes, among->count, names);
    return morph_fail(MORPH_BAD_USAGE, "it has no volume '%s', but %s; correct --dataset", name,
                      names);
}

/* An array holds projections if any link to it does. */
static void mark_projections(choice *among) {
    const morph_catalogue *catalogue = among->catalogue;
    for (int64_t i = 0; i < catalogue->count; i++)
        if (catalogue->nodes[i]->identity &&
            is_marked_as_projections(catalogue, catalogue->nodes[i]))
            json_object_set_new_nocheck(among->seen, catalogue->nodes[i]->identity, json_true());
}

static void apply_guesses(choice *among) {
    narrow(among, is_thick);
    mark_projections(among);
    narrow(among, is_reconstruction);
    if (narrow(among, is_signal))
        narrow(among, is_default);
    among->largest = 0;
    for (int64_t i = 0; i < among->count; i++)
        among->largest = fmax(among->largest, values_in(among->nodes[i]));
    narrow(among, is_not_dwarfed);
    narrow(among, has_three_axes);
    json_object_clear(among->seen);
    narrow(among, is_first_link);
}

static bool are_one(const morph_node *a, const morph_node *b) {
    return a == b || (a->identity && b->identity && strcmp(a->identity, b->identity) == 0);
}

bool morph_node_holds_projections(const morph_catalogue *catalogue, const morph_node *node) {
    for (int64_t i = 0; i < catalogue->count; i++)
        if (are_one(catalogue->nodes[i], node) &&
            is_marked_as_projections(catalogue, catalogue->nodes[i]))
            return true;
    return false;
}

/* `rivals` are those that only a guess has ruled out. */
static void tell_of_rivals(const choice *among, const morph_node **rivals, int64_t count) {
    const morph_node *chosen = among->nodes[0];
    int64_t others = 0;
    for (int64_t i = 0; i < count; i++)
        if (!are_one(rivals[i], chosen) &&
            (is_thick(NULL, rivals[i]) || values_in(rivals[i]) >= values_in(chosen)))
            rivals[others++] = rivals[i];
    char names[LIST_SIZE];
    list(rivals, others, names);
    if (others)
        morph_reader_warn(among->catalogue->reader,
                          "its array '%s' is read; --dataset NAME picks another of %s",
                          chosen->path, names);
}

static morph_error *decide(choice *among, const morph_node **rivals) {
    const morph_node *faulty = NULL;
    for (int64_t i = among->count - 1; i >= 0; i--)
        faulty = among->nodes[i]->fault ? among->nodes[i] : faulty;
    const bool any_readable = narrow(among, is_readable);
    const bool any_principal = any_readable && narrow(among, is_principal);
    if (faulty && !any_principal)
        return morph_fail(MORPH_BAD_DATA, "'%s' %s", *faulty->path ? faulty->path : "/",
                          faulty->fault);
    const int64_t count = among->count;
    memcpy(rivals, among->nodes, (size_t)count * sizeof(void *));
    apply_guesses(among);
    if (among->count > 1) {
        char names[LIST_SIZE];
        list(rivals, count, names);
        return morph_fail(MORPH_BAD_DATA,
                          "it holds several arrays: %s; pick one with --dataset NAME", names);
    }
    /* What cannot be read may well be the volume, if what can is none. */
    if (faulty && !has_three_axes(among, among->nodes[0]))
        return morph_fail(MORPH_BAD_DATA, "'%s' %s, or read '%s' with --dataset", faulty->path,
                          faulty->fault, among->nodes[0]->path);
    if (faulty)
        morph_reader_warn(among->catalogue->reader, "its array '%s' is read, while '%s' %s",
                          among->nodes[0]->path, faulty->path, faulty->fault);
    tell_of_rivals(among, rivals, count);
    return NULL;
}

morph_error *morph_catalogue_choose(morph_catalogue *catalogue, const morph_node **node) {
    choice among = {.catalogue = catalogue};
    among.nodes = morph_pool_allocate(&catalogue->pool, 2 * catalogue->count, sizeof(void *));
    if (!among.nodes)
        return morph_pool_check(&catalogue->pool);
    for (int64_t i = 0; i < catalogue->count; i++)
        if (catalogue->nodes[i]->fault || is_image(catalogue->nodes[i]))
            among.nodes[among.count++] = catalogue->nodes[i];
    if (among.count == 0)
        return morph_fail(MORPH_BAD_DATA, "it holds no array of real numbers with two or more "
                                          "axes; save the volume as one, with its shape");
    const char *dataset = catalogue->reader->options.dataset;
    morph_error *error = catalogue->wanted ? keep_named(&among, catalogue->wanted) : NULL;
    if (!error && dataset)
        error = keep_named(&among, dataset);
    among.seen = json_object();
    if (!error)
        error = decide(&among, among.nodes + catalogue->count);
    json_decref(among.seen);
    *node = among.nodes[0];
    return error;
}
