/* A Zarr store, which is a tree of folders with metadata in JSON, as a catalogue. */
#include "libmorph/formats/zarr_private.h"

#include "libmorph/core/text.h"
#include "libmorph/core/watch.h"
#include "libmorph/formats/fields_private.h"
#include "libmorph/text/file.h"

#include <dirent.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { MOST_ABOVE = 3 };

typedef struct {
    morph_catalogue catalogue;
    char root[PATH_MAX];
    json_t *documents; /* owns the metadata, which is each array's handle */
} store;

/* The first that a folder has describes it. */
static const char *const descriptions[] = {"zarr.json", ".zarray", ".zgroup", ".zattrs", NULL};

bool morph_zarr_is_metadata(const char *name) {
    for (const char *const *each = descriptions; *each; each++)
        if (strcmp(name, *each) == 0)
            return true;
    return strcmp(name, ".zmetadata") == 0;
}

/* -1 if there is no such file. */
static int64_t length_of(const char *folder, const char *name, char path[PATH_MAX]) {
    struct stat status;
    const bool fits = snprintf(path, PATH_MAX, "%s/%s", folder, name) < PATH_MAX;
    return fits && stat(path, &status) == 0 && S_ISREG(status.st_mode) ? status.st_size : -1;
}

static const char *description_in(const char *folder) {
    char path[PATH_MAX];
    const char *const *name = descriptions;
    while (*name && length_of(folder, *name, path) < 0)
        name++;
    return *name;
}

bool morph_zarr_is_store(const char *path) {
    return description_in(path);
}

/* Python writes NaN and Infinity, which JSON lacks, as bare words. They become strings. */
static char *quote_words(morph_pool *pool, const char *text) {
    char *quoted = MORPH_NEW(pool, char, 2 * (int64_t)strlen(text) + 1), *end = quoted;
    for (bool in_string = false; quoted && *text;) {
        const char *word = text + (*text == '-');
        const size_t length = in_string                           ? 0
                              : strncmp(word, "NaN", 3) == 0      ? 3
                              : strncmp(word, "Infinity", 8) == 0 ? 8
                                                                  : 0;
        if (length) {
            end += sprintf(end, "\"%.*s\"", (int)(word + length - text), text);
            text = word + length;
            continue;
        }
        in_string ^= *text == '"';
        if (in_string && *text == '\\' && text[1])
            *end++ = *text++;
        *end++ = *text++;
    }
    return quoted;
}

/* `document` is NULL if there is no such file. */
static morph_error *load(store *job, const char *folder, const char *name, json_t **document) {
    char path[PATH_MAX], *text = NULL;
    const int64_t length = length_of(folder, name, path);
    const char *shown = path + strlen(job->root) + 1;
    *document = NULL;
    if (length < 0)
        return NULL;
    if (length > MORPH_MAX_HEADER_BYTES)
        return morph_fail(MORPH_BAD_DATA, "its %s passes the limit of %d MB; export it again",
                          shown, MORPH_MAX_HEADER_BYTES >> 20);
    morph_pool pool = {0};
    json_error_t problem = {0};
    morph_error *error = morph_text_read(path, &pool, &text);
    if (!error && (text = quote_words(&pool, text)))
        *document = json_loads(text, JSON_DECODE_INT_AS_REAL | JSON_ALLOW_NUL, &problem);
    morph_pool_release(&pool);
    if (json_array_append_new(job->documents, *document) != 0)
        *document = NULL;
    if (error || json_is_object(*document))
        return error;
    return morph_fail(MORPH_BAD_DATA, "its %s is cut off or damaged (line %d: %s); copy it again",
                      shown, problem.line > 0 ? problem.line : 1,
                      *problem.text ? problem.text : "no object");
}

static bool describes_array(const char *description, const json_t *metadata) {
    return strcmp(description, ".zarray") == 0 ||
           strcmp(morph_json_text(json_object_get(metadata, "node_type")), "array") == 0;
}

/* The writer asks this too, of a store that is no input, so the watcher is not told. */
bool morph_zarr_is_array(const char *folder) {
    const char *description = description_in(folder);
    if (!description)
        return false;
    char path[PATH_MAX];
    const int64_t length = length_of(folder, description, path);
    morph_pool pool = {0};
    char *text = length <= MORPH_MAX_HEADER_BYTES ? MORPH_NEW(&pool, char, length + 1) : NULL;
    FILE *file = text ? fopen(path, "rb") : NULL;
    const char *start = file && fread(text, 1, (size_t)length, file) > 0 ? strchr(text, '{') : NULL;
    const char *quoted = start ? quote_words(&pool, start) : NULL;
    json_t *metadata =
        quoted ? json_loads(quoted, JSON_DECODE_INT_AS_REAL | JSON_ALLOW_NUL, NULL) : NULL;
    const bool is_array = describes_array(description, metadata);
    json_decref(metadata);
    if (file)
        fclose(file);
    morph_pool_release(&pool);
    return is_array;
}

static void describe_array(morph_pool *pool, json_t *metadata, morph_node *node) {
    const json_t *shape = json_object_get(metadata, "shape");
    const size_t rank = json_array_size(shape);
    const char *type = morph_zarr_type_name(metadata);
    node->handle = metadata;
    if (rank > MORPH_MAX_RANK || !morph_zarr_sizes(shape, (int)rank, node->shape))
        node->fault = "has an impossible shape, or too many axes; export it again";
    else if (morph_zarr_take_type(type, &(morph_array){0}))
        node->rank = (int)rank;
    else if (rank >= 3 || !*node->path)
        node->fault = morph_pool_format(
            pool, "has the type '%.40s', which is not read; save it as integers or floats", type);
}

static morph_error *add_folder(store *job, const morph_node *parent, const char *name, int depth);

static int is_visible(const struct dirent *entry) {
    return *entry->d_name != '.';
}

static morph_error *add_members(store *job, const char *folder, const morph_node *group,
                                int depth) {
    struct dirent **entries = NULL;
    const int count = scandir(folder, &entries, is_visible, versionsort);
    morph_error *error = count < 0 ? morph_fail_errno("cannot read %s", folder) : NULL;
    for (int i = 0; i < count; i++) {
        if (!error)
            error = add_folder(job, group, entries[i]->d_name, depth + 1);
        free(entries[i]);
    }
    free(entries);
    return error;
}

static morph_error *add_folder(store *job, const morph_node *parent, const char *name, int depth) {
    char folder[PATH_MAX] = "";
    morph_text_append(folder, sizeof folder, "%s", job->root);
    if (parent)
        morph_text_append(folder, sizeof folder, "/%s%s%s", parent->path, *parent->path ? "/" : "",
                          name);
    const char *description = description_in(folder);
    if (!description || depth > MORPH_MAX_NESTING)
        return NULL;
    morph_node *node = NULL;
    json_t *metadata = NULL, *attributes = NULL;
    morph_error *error = morph_catalogue_add(&job->catalogue, parent, name, &node);
    if (!error)
        error = load(job, folder, description, &metadata);
    if (!error && *description == '.')
        error = load(job, folder, ".zattrs", &attributes);
    if (error)
        return error;
    node->attributes =
        json_incref(attributes ? attributes : json_object_get(metadata, "attributes"));
    const char *kind = morph_json_text(json_object_get(metadata, "node_type"));
    if (*description != '.' && strcmp(kind, "array") != 0 && strcmp(kind, "group") != 0)
        return morph_field_invalid("node_type", kind);
    if (!describes_array(description, metadata))
        return add_members(job, folder, node, depth);
    describe_array(&job->catalogue.pool, metadata, node);
    return NULL;
}

/* Without its full level, a coarser one must not pass for the image. */
static morph_error *add_lost_levels(store *job) {
    morph_catalogue *catalogue = &job->catalogue;
    morph_error *error = NULL;
    for (int64_t i = 0, count = catalogue->count; i < count && !error; i++) {
        const json_t *image = json_array_get(morph_node_multiscales(catalogue->nodes[i]), 0);
        const char *path = morph_json_text(
            json_object_get(json_array_get(json_object_get(image, "datasets"), 0), "path"));
        morph_node *lost = NULL;
        const morph_node *full = morph_node_child(catalogue, catalogue->nodes[i], path);
        if (*path && !(full && full->handle))
            error = morph_catalogue_add(catalogue, catalogue->nodes[i], path, &lost);
        if (lost)
            lost->fault = "is the image at full size, but is missing; copy the whole store again, "
                          "with its hidden files";
    }
    return error;
}

static morph_error *open_array(const morph_catalogue *catalogue, const morph_node *node,
                               morph_array *array) {
    const store *job = catalogue->state;
    morph_pool *pool = &catalogue->reader->pool;
    const char *folder = morph_pool_format(pool, "%s/%s", job->root, node->path);
    morph_zarr_layout *layout = array->state = MORPH_NEW(pool, morph_zarr_layout, 1);
    if (!layout)
        return morph_pool_check(pool);
    layout->folder = folder;
    array->fetch = morph_zarr_fetch;
    array->survey = morph_zarr_survey;
    array->quick_survey = INFINITY;
    return morph_zarr_describe(node->handle, array, layout);
}

/* An array's voxel size is in the groups above it, so the tree is read from there. */
static void find_root(store *job, const char *named) {
    snprintf(job->root, PATH_MAX, "%s", named);
    for (int level = 0; level < MOST_ABOVE; level++) {
        char *slash = strrchr(job->root, '/');
        if (!slash || slash == job->root || morph_text_ends_with(job->root, ".zarr"))
            return;
        *slash = '\0';
        if (!description_in(job->root) || morph_zarr_is_array(job->root)) {
            *slash = '/';
            return;
        }
        job->catalogue.wanted = named + (slash + 1 - job->root);
    }
}

morph_error *morph_zarr_open(morph_reader *reader) {
    char named[PATH_MAX];
    if (!realpath(reader->path, named))
        return morph_fail_errno("cannot read");
    store job = {.catalogue = {.reader = reader, .open = open_array, .state = &job},
                 .documents = json_array()};
    find_root(&job, named);
    morph_watch_reading(job.root);
    morph_error *error = add_folder(&job, NULL, "", 0);
    if (!error)
        error = add_lost_levels(&job);
    error = morph_catalogue_finish(&job.catalogue, error);
    json_decref(job.documents);
    return error;
}
