/* MATLAB's files of version 5, which MATLAB 5 to 7 and SciPy write, through matio. The first index
 * is x, as it is in version 7.3, which is HDF5. */
#include "libmorph/formats/catalogue_private.h"
#include "libmorph/formats/library_private.h"

static const char JOB[] = "reading MATLAB 5", PACKAGE[] = "libmatio-dev";

#ifdef MORPH_LIBMATIO
#include <matio.h>
#include <pthread.h>
#include <string.h>

// clang-format off
#define MATIO_SYMBOLS(X)                                                                           \
    X(Mat_LogInitFunc) X(Mat_Open) X(Mat_Close) X(Mat_VarReadNextInfo) X(Mat_VarReadDataAll)       \
    X(Mat_VarFree) X(Mat_VarGetNumberOfFields) X(Mat_VarGetStructFieldnames)                       \
    X(Mat_VarGetStructFieldByIndex)
// clang-format on
MORPH_ON_DEMAND(matio, MORPH_LIBMATIO, MATIO_SYMBOLS)

/* matio has one log for the whole process. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static char complaint[120];

typedef struct {
    mat_t *file;
    matvar_t *variables[MORPH_MOST_MATLAB_VARIABLES];
    int count;
} contents;

static void take_message(int level, char *text) {
    if (level <= MATIO_LOG_LEVEL_CRITICAL && !*complaint)
        snprintf(complaint, sizeof complaint, "%s", text);
}

static morph_error *damaged(void) {
    return morph_fail(MORPH_BAD_DATA, "the MATLAB file is damaged (%s); copy or save it again",
                      *complaint ? complaint : "it cannot be read");
}

static void release(void *state) {
    contents *all = state;
    for (int i = 0; i < all->count; i++)
        matio.Mat_VarFree(all->variables[i]);
    if (all->file)
        matio.Mat_Close(all->file);
}

/* No bits for a class that is not numbers. */
static morph_samples samples_of(const matvar_t *variable) {
    static const morph_samples classes[] = {
        [MAT_C_DOUBLE] = {'f', 64}, [MAT_C_SINGLE] = {'f', 32}, [MAT_C_INT8] = {'i', 8},
        [MAT_C_UINT8] = {'u', 8},   [MAT_C_INT16] = {'i', 16},  [MAT_C_UINT16] = {'u', 16},
        [MAT_C_INT32] = {'i', 32},  [MAT_C_UINT32] = {'u', 32}, [MAT_C_INT64] = {'i', 64},
        [MAT_C_UINT64] = {'u', 64}};
    const unsigned kind = variable->class_type;
    return kind <= MAT_C_UINT64 ? classes[kind] : (morph_samples){0};
}

static morph_error *add_variable(morph_catalogue *catalogue, const morph_node *parent,
                                 const char *name, matvar_t *variable, int depth) {
    morph_node *node = NULL;
    if (!variable || !name || !*name || !variable->dims || depth > MORPH_MAX_NESTING)
        return NULL;
    morph_error *error = morph_catalogue_add(catalogue, parent, name, &node);
    if (error)
        return error;
    const int rank = variable->rank;
    node->handle = variable;
    if (samples_of(variable).bits && !variable->isComplex && rank <= MORPH_MAX_RANK) {
        node->rank = rank;
        for (int axis = 0; axis < rank; axis++)
            node->shape[axis] = (int64_t)(variable->dims[rank - 1 - axis] & UINT32_MAX);
    } else if (rank >= 3 && samples_of(variable).bits) {
        node->fault = "holds complex numbers, or has too many axes; save a plain array";
    }
    if (variable->class_type != MAT_C_STRUCT || rank != 2 || variable->dims[0] != 1 ||
        variable->dims[1] != 1 || !variable->data)
        return NULL;
    char *const *names = matio.Mat_VarGetStructFieldnames(variable);
    for (unsigned i = 0; names && i < matio.Mat_VarGetNumberOfFields(variable) && !error; i++)
        error = add_variable(catalogue, node, names[i],
                             matio.Mat_VarGetStructFieldByIndex(variable, i, 0), depth + 1);
    return error;
}

static morph_error *list(morph_catalogue *catalogue, contents *all) {
    char path[MORPH_DESCRIPTOR_PATH_SIZE];
    morph_node *root = NULL;
    morph_descriptor_path(catalogue->reader->input->descriptor, path);
    all->file = matio.Mat_Open(path, MAT_ACC_RDONLY);
    morph_error *error = all->file ? morph_catalogue_add(catalogue, NULL, "", &root) : damaged();
    while (!error && all->count < MORPH_MOST_MATLAB_VARIABLES) {
        matvar_t *variable = matio.Mat_VarReadNextInfo(all->file);
        if (!variable)
            return *complaint ? damaged() : NULL;
        all->variables[all->count++] = variable;
        error = *complaint ? damaged() : add_variable(catalogue, root, variable->name, variable, 0);
    }
    return error;
}

static morph_error *fetch(const morph_array *array, morph_chunk *chunk) {
    const int64_t size = array->samples.bits / 8;
    int64_t first, count;
    morph_array_run(array, chunk, &first, &count);
    chunk->data = (char *)array->state + first * size;
    return NULL;
}

static morph_error *open_array(const morph_catalogue *catalogue, const morph_node *node,
                               morph_array *array) {
    const contents *all = catalogue->state;
    matvar_t *variable = node->handle;
    array->samples = samples_of(variable);
    array->boolean = variable->isLogical;
    array->fetch = fetch;
    morph_array_cut_into_runs(array, MORPH_RUN_BYTES);
    double bytes = array->samples.bits / 8.0;
    for (int axis = 0; axis < array->rank; axis++)
        bytes *= (double)array->shape[axis];
    morph_error *error = morph_array_check(array);
    if (!error)
        error = morph_memory_require(bytes, "holding the volume");
    if (error)
        return error;
    if ((!variable->data && matio.Mat_VarReadDataAll(all->file, variable) != 0) || *complaint ||
        !variable->data || (double)variable->nbytes != bytes)
        return damaged();
    array->state = variable->data;
    return NULL;
}

morph_error *morph_matlab_open(morph_reader *reader) {
    contents *all = MORPH_NEW(&reader->pool, contents, 1);
    if (!all)
        return morph_pool_check(&reader->pool);
    morph_error *error = morph_input_isolate(&reader->pool, &reader->input);
    if (!error)
        error = load_matio(JOB, PACKAGE);
    if (!error)
        error = morph_matlab_check(reader);
    if (error)
        return error;
    morph_reader_defer(reader, release, all);
    morph_catalogue catalogue = {
        .reader = reader, .open = open_array, .state = all, .from_matlab = true};
    pthread_mutex_lock(&lock);
    *complaint = '\0';
    matio.Mat_LogInitFunc("morphkit", take_message);
    error = morph_catalogue_finish(&catalogue, list(&catalogue, all));
    pthread_mutex_unlock(&lock);
    return error;
}

#else

morph_error *morph_matlab_open(morph_reader *reader) {
    (void)reader;
    return morph_library_absent(JOB, PACKAGE);
}

#endif
