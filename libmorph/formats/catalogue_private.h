/* A file of named arrays with attributes. The format lists them in a catalogue and opens one when
 * asked; which of them is the volume, and its axes and voxel size, are decided alike for all. */
#ifndef MORPH_FORMATS_CATALOGUE_PRIVATE_H
#define MORPH_FORMATS_CATALOGUE_PRIVATE_H

#include "libmorph/formats/array_private.h"

#include <jansson.h>

enum { MORPH_NO_ARRAY = -1, MORPH_MAX_NODES = 100000, MORPH_MAX_NESTING = 24 };

/* The attribute that holds the lines of morph_field_write_notes(). */
#define MORPH_NOTES_ATTRIBUTE "morphkit"

/* An array, a group, or anything else that has a name. */
typedef struct {
    const char *path; /* "entry/data"; the root's is empty */
    const char *name; /* its last part */
    int rank;         /* MORPH_NO_ARRAY unless it holds real numbers */
    int64_t shape[MORPH_MAX_RANK];
    json_t *attributes;   /* an object, which the catalogue owns; may be NULL */
    const char *text;     /* if it holds one string */
    const char *identity; /* equal for links to one array; may be NULL */
    const char *fault;    /* why what may be an array cannot be read; else NULL */
    void *handle;         /* the format's */
} morph_node;

typedef struct morph_catalogue morph_catalogue;
struct morph_catalogue {
    morph_reader *reader;
    /* Completes an array whose rank and shape are set, in C order. */
    morph_error *(*open)(const morph_catalogue *catalogue, const morph_node *node,
                         morph_array *array);
    void *state;
    const char *wanted; /* the array or group that the path itself names; may be NULL */
    bool from_matlab;   /* the axes are listed last to first, and none holds components */
    morph_node **nodes;
    int64_t count;
    json_t *index; /* from paths to places in `nodes` */
    morph_pool pool;
};

/* Adds a node that is no array yet. `parent` is NULL for the root, which comes first. */
MORPH_MUST_USE morph_error *morph_catalogue_add(morph_catalogue *catalogue,
                                                const morph_node *parent, const char *name,
                                                morph_node **node);

/* Makes the volume in it the reader's source, unless `error` is set; then frees the catalogue. */
MORPH_MUST_USE morph_error *morph_catalogue_finish(morph_catalogue *catalogue, morph_error *error);

/* These give NULL if there is none, and also for NULL. */
const morph_node *morph_node_child(const morph_catalogue *catalogue, const morph_node *group,
                                   const char *name);
const morph_node *morph_node_parent(const morph_catalogue *catalogue, const morph_node *node);
const json_t *morph_node_attribute(const morph_node *node, const char *name);

/* A string, or the one in a list of one; "" for anything else. */
const char *morph_json_text(const json_t *value);

/* A number or a list of up to `most`. Returns how many; 0 for anything else. */
int morph_json_numbers(const json_t *value, double *numbers, int most);

/* Text that is not UTF-8 is taken for Latin-1. It ends at a NUL or after `length` bytes. */
json_t *morph_json_of_text(const char *text, size_t length);

/* The shortest decimal that gives this float: 0.1 and not 0.10000000149. */
double morph_float_as_written(float value);

/* Release the array afterwards, also on failure. */
MORPH_MUST_USE morph_error *morph_node_open(const morph_catalogue *catalogue,
                                            const morph_node *node, morph_array *array);

/* Reads all values of a small array, into the catalogue's pool. NULL if that fails. */
const double *morph_node_values(morph_catalogue *catalogue, const morph_node *node, int64_t *count);

/* The array that --dataset names, or the obvious one; else an error that lists them. */
MORPH_MUST_USE morph_error *morph_catalogue_choose(morph_catalogue *catalogue,
                                                   const morph_node **node);

bool morph_node_holds_projections(const morph_catalogue *catalogue, const morph_node *node);

/* The list of OME-Zarr images in a group, or NULL. */
const json_t *morph_node_multiscales(const morph_node *group);

/* What OME-Zarr says of an array. All is NULL if it is no level of an image. */
typedef struct {
    const json_t *multiscale, *dataset;
    size_t level;
} morph_ome_level;
morph_ome_level morph_node_ome_level(const morph_catalogue *catalogue, const morph_node *node);

/* How a volume lies in an array. */
typedef struct {
    morph_array array;
    int axis[4];                   /* of x, y, z and the components; -1 for none */
    int64_t index[MORPH_MAX_RANK]; /* along the other axes */
} morph_view;

/* Sets the axes, and the size of the reader's header. */
MORPH_MUST_USE morph_error *morph_view_find_axes(const morph_catalogue *catalogue,
                                                 const morph_node *node, morph_view *view);

/* Sets the voxel size of the reader's header, if any known convention gives it. */
void morph_view_find_scale(morph_catalogue *catalogue, const morph_node *node,
                           const morph_view *view);

/* Applies the conventions of the Australian National University's CTLab, if the file has them. */
MORPH_MUST_USE morph_error *morph_anu_settle(const morph_catalogue *catalogue,
                                             const morph_node *node);

#endif
