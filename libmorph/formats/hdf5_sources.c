/* Whether all that an HDF5 dataset draws on is there: its filters, and the other files of external
 * storage and of virtual datasets. */
#include "libmorph/formats/hdf5_private.h"

#ifdef MORPH_LIBHDF5
#include "libmorph/core/text.h"
#include "libmorph/core/watch.h"

#include <limits.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>

enum { DEEPEST = 3 };

/* The numbers are those that The HDF Group has registered. */
static const char *filter_name(H5Z_filter_t filter, const char *stored) {
    static const struct {
        H5Z_filter_t number;
        const char *name;
    } known[] = {{4, "SZIP"},    {307, "bzip2"},        {32000, "LZF"},   {32001, "Blosc"},
                 {32004, "LZ4"}, {32008, "bitshuffle"}, {32013, "ZFP"},   {32015, "zstd"},
                 {32017, "SZ"},  {32024, "SZ3"},        {32026, "Blosc2"}};
    for (size_t i = 0; i < sizeof known / sizeof *known; i++)
        if (known[i].number == filter)
            return known[i].name;
    return *stored ? stored : "unnamed";
}

morph_error *morph_hdf5_check_filters(hid_t properties) {
    const int count = morph_h5.H5Pget_nfilters(properties);
    for (int i = 0; i < count; i++) {
        char name[48] = "";
        const H5Z_filter_t filter = morph_h5.H5Pget_filter2(properties, (unsigned)i, NULL, NULL,
                                                            NULL, sizeof name - 1, name, NULL);
        if (morph_h5.H5Zfilter_avail(filter) <= 0)
            return morph_fail(MORPH_BAD_DATA,
                              "its compression, %s (filter %d), is not installed; name the folder "
                              "of its plug-in in HDF5_PLUGIN_PATH (hdf5-filter-plugin has LZ4 "
                              "and bzip2), or save it with gzip where it can be read, "
                              "as with h5repack -f GZIP=1",
                              filter_name(filter, name), filter);
    }
    return NULL;
}

/* `name` as seen from the folder of the file that holds `dataset`. */
static void beside(hid_t dataset, const char *name, char path[PATH_MAX]) {
    *path = '\0';
    if (*name != '/')
        morph_h5.H5Fget_name(dataset, path, PATH_MAX);
    *(strrchr(path, '/') ? strrchr(path, '/') + 1 : path) = '\0';
    morph_text_append(path, PATH_MAX, "%s", name);
}

static double value_count(hid_t dataset) {
    const hid_t space = morph_h5.H5Dget_space(dataset);
    const double count = (double)morph_h5.H5Sget_simple_extent_npoints(space);
    morph_hdf5_close(space);
    return count;
}

static morph_error *check_external(hid_t dataset, hid_t properties) {
    const int count = morph_h5.H5Pget_external_count(properties);
    const hid_t type = morph_h5.H5Dget_type(dataset);
    double left = value_count(dataset) * (double)morph_h5.H5Tget_size(type);
    morph_hdf5_close(type);
    for (int i = 0; i < count && left > 0; i++) {
        char name[PATH_MAX] = "", path[PATH_MAX];
        off_t offset = 0;
        hsize_t size = 0;
        struct stat status;
        morph_h5.H5Pget_external(properties, (unsigned)i, sizeof name - 1, name, &offset, &size);
        beside(dataset, name, path);
        morph_watch_reading(path);
        if (stat(path, &status) != 0 || !S_ISREG(status.st_mode))
            return morph_fail(MORPH_BAD_DATA,
                              "its voxels are in the file %s, which is missing; keep the files "
                              "together",
                              path);
        if ((double)status.st_size < (double)offset + fmin(left, (double)size))
            return morph_fail(MORPH_BAD_DATA,
                              "its voxels are in the file %s, which is cut off; copy that again",
                              path);
        left -= (double)size;
    }
    return NULL;
}

/* In the places where the library looks, in its order. Negative if there is no such file. */
static hid_t open_source_file(hid_t dataset, const char *name) {
    const char *relative = *name == '/' ? basename(name) : name;
    char path[PATH_MAX];
    beside(dataset, relative, path);
    const char *const places[] = {*name == '/' ? name : "", path, relative};
    struct stat status;
    for (size_t i = 0; i < sizeof places / sizeof *places; i++)
        if (stat(places[i], &status) == 0 && S_ISREG(status.st_mode))
            return morph_h5.H5Fopen(places[i], H5F_ACC_RDONLY, H5P_DEFAULT);
    return -1;
}

static bool reaches(hid_t source, hid_t taken, hid_t placed) {
    if (morph_h5.H5Sget_select_type(taken) == H5S_SEL_ALL)
        return value_count(source) == (double)morph_h5.H5Sget_select_npoints(placed);
    hsize_t shape[H5S_MAX_RANK] = {0}, first[H5S_MAX_RANK], last[H5S_MAX_RANK];
    const hid_t space = morph_h5.H5Dget_space(source);
    const int rank = morph_h5.H5Sget_simple_extent_dims(space, shape, NULL);
    morph_hdf5_close(space);
    bool within = rank == morph_h5.H5Sget_simple_extent_ndims(taken) &&
                  morph_h5.H5Sget_select_bounds(taken, first, last) >= 0;
    for (int axis = 0; axis < rank && within; axis++)
        within = last[axis] < shape[axis];
    return within;
}

static morph_error *check_dataset(hid_t dataset, int depth, double *share);

static morph_error *check_mapping(hid_t dataset, hid_t properties, size_t index, hid_t placed,
                                  int depth) {
    char file_name[PATH_MAX] = "", name[PATH_MAX] = "";
    morph_h5.H5Pget_virtual_filename(properties, index, file_name, sizeof file_name);
    morph_h5.H5Pget_virtual_dsetname(properties, index, name, sizeof name);
    if (morph_h5.H5Sget_select_npoints(placed) < 0 || depth == DEEPEST)
        return morph_fail(MORPH_BAD_DATA,
                          "it is a virtual dataset without a fixed end, or one of too many levels; "
                          "make it a plain one with h5repack -l CONTI");
    const hid_t file = strcmp(file_name, ".") == 0 ? 0 : open_source_file(dataset, file_name);
    const hid_t source = morph_h5.H5Dopen2(file ? file : dataset, name, H5P_DEFAULT);
    const hid_t taken = morph_h5.H5Pget_virtual_srcspace(properties, index);
    double share = 0;
    morph_error *error = source < 0 ? NULL : check_dataset(source, depth + 1, &share);
    if (!error && (share < 1 || !reaches(source, taken, placed)))
        error = morph_fail(MORPH_BAD_DATA, "it is %s; keep the files together, and whole",
                           source < 0 ? "missing or damaged" : "incomplete, or of another size");
    morph_hdf5_close(taken);
    morph_hdf5_close(source);
    morph_hdf5_close(file);
    return morph_error_context(error, "its source '%s' in %s", name, file ? file_name : "itself");
}

static morph_error *check_virtual(hid_t dataset, hid_t properties, int depth, double *share) {
    size_t count = 0;
    hid_t covered = 0;
    bool all = false;
    morph_error *error = NULL;
    morph_h5.H5Pget_virtual_count(properties, &count);
    for (size_t i = 0; i < count && !error; i++) {
        const hid_t placed = morph_h5.H5Pget_virtual_vspace(properties, i);
        const H5S_sel_type kind = morph_h5.H5Sget_select_type(placed);
        error = check_mapping(dataset, properties, i, placed, depth);
        all |= kind == H5S_SEL_ALL;
        if (!error && kind == H5S_SEL_HYPERSLABS && covered)
            morph_h5.H5Smodify_select(covered, H5S_SELECT_OR, placed);
        else if (!error && kind == H5S_SEL_HYPERSLABS)
            covered = morph_h5.H5Scopy(placed);
        morph_hdf5_close(placed);
    }
    const double values = covered ? (double)morph_h5.H5Sget_select_npoints(covered) : 0;
    *share = all ? 1 : fmax(0, values / value_count(dataset));
    morph_hdf5_close(covered);
    return error;
}

/* Of a source, whose lack of chunks no survey would show. */
static double written_share(hid_t dataset, hid_t properties) {
    hsize_t shape[H5S_MAX_RANK], chunk[H5S_MAX_RANK], stored = 0;
    if (morph_h5.H5Pget_layout(properties) != H5D_CHUNKED)
        return morph_h5.H5Dget_storage_size(dataset) > 0;
    const hid_t space = morph_h5.H5Dget_space(dataset);
    const int rank = morph_h5.H5Sget_simple_extent_dims(space, shape, NULL);
    double expected = 1;
    if (morph_h5.H5Pget_chunk(properties, H5S_MAX_RANK, chunk) == rank)
        for (int axis = 0; axis < rank; axis++)
            expected *= ceil((double)shape[axis] / (double)chunk[axis]);
    morph_h5.H5Dget_num_chunks(dataset, space, &stored);
    morph_hdf5_close(space);
    return (double)stored / expected;
}

static morph_error *check_dataset(hid_t dataset, int depth, double *share) {
    char holder[PATH_MAX] = "";
    morph_h5.H5Fget_name(dataset, holder, sizeof holder);
    morph_watch_reading(holder);
    const hid_t properties = morph_h5.H5Dget_create_plist(dataset);
    morph_error *error = depth > 0 ? morph_hdf5_check_filters(properties) : NULL;
    *share = 1;
    if (!error && morph_h5.H5Pget_layout(properties) == H5D_VIRTUAL)
        error = check_virtual(dataset, properties, depth, share);
    else if (!error && morph_h5.H5Pget_external_count(properties) > 0)
        error = check_external(dataset, properties);
    else if (!error && depth > 0)
        *share = written_share(dataset, properties);
    morph_hdf5_close(properties);
    return error;
}

morph_error *morph_hdf5_check_sources(hid_t dataset, double *share) {
    return check_dataset(dataset, 0, share);
}

#endif
