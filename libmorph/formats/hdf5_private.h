/* The HDF5 library, loaded on demand, for the files that read and write with it. */
#ifndef MORPH_FORMATS_HDF5_PRIVATE_H
#define MORPH_FORMATS_HDF5_PRIVATE_H

#include "libmorph/formats/catalogue_private.h"
#include "libmorph/formats/library_private.h"

/* Loads the library, takes its lock and keeps it from printing. Unless that fails, leave again. */
MORPH_MUST_USE morph_error *morph_hdf5_enter(void);
void morph_hdf5_leave(void);

#ifdef MORPH_LIBHDF5
#define H5_USE_110_API
#include <hdf5.h>

/* The library's constants would call it directly. */
#undef H5CHECK
#define H5CHECK
#undef H5OPEN
#define H5OPEN

// clang-format off
#define MORPH_HDF5_SYMBOLS(X)                                                                      \
    X(H5open) X(H5dont_atexit) X(H5free_memory) X(H5Idec_ref) X(H5Iget_type) X(H5Zfilter_avail)    \
    X(H5Eget_auto2) X(H5Eset_auto2) X(H5Ewalk2) X(H5Fopen) X(H5Fcreate) X(H5Fflush) X(H5Fget_name) \
    X(H5Literate) X(H5Lget_val) X(H5Lunpack_elink_val) X(H5Oopen) X(H5Oget_info2) X(H5Rget_name)   \
    X(H5Aiterate2) X(H5Aopen) X(H5Aget_type) X(H5Aget_space) X(H5Aread) X(H5Acreate2) X(H5Awrite)  \
    X(H5Dopen2) X(H5Dcreate2) X(H5Dget_type) X(H5Dget_space) X(H5Dget_create_plist) X(H5Dread)     \
    X(H5Dread_chunk) X(H5Dwrite_chunk) X(H5Dget_chunk_storage_size) X(H5Dget_num_chunks)           \
    X(H5Dget_storage_size) X(H5Dget_offset) X(H5Screate_simple) X(H5Sget_simple_extent_ndims)      \
    X(H5Sget_simple_extent_dims) X(H5Sget_simple_extent_npoints) X(H5Sselect_hyperslab)            \
    X(H5Sget_select_type) X(H5Sget_select_npoints) X(H5Sget_select_bounds) X(H5Smodify_select)     \
    X(H5Scopy) X(H5Tcopy) X(H5Tget_class) X(H5Tget_size) X(H5Tget_sign) X(H5Tget_order)            \
    X(H5Tget_precision) X(H5Tget_ebias) X(H5Tget_super) X(H5Tget_native_type) X(H5Tget_nmembers)   \
    X(H5Tenum_valueof) X(H5Tis_variable_str) X(H5Tset_size) X(H5Tvlen_create) X(H5Pcreate)         \
    X(H5Pset_fapl_stdio) X(H5Pset_efile_prefix) X(H5Pget_layout) X(H5Pget_chunk)                   \
    X(H5Pget_chunk_opts) X(H5Pget_nfilters) X(H5Pget_filter2) X(H5Pget_external_count)             \
    X(H5Pget_external) X(H5Pget_virtual_count) X(H5Pget_virtual_filename)                          \
    X(H5Pget_virtual_dsetname) X(H5Pget_virtual_vspace) X(H5Pget_virtual_srcspace) X(H5Pset_chunk) \
    X(H5Pset_shuffle) X(H5Pset_deflate) X(H5Pset_obj_track_times) X(H5P_CLS_FILE_ACCESS_ID_g)      \
    X(H5P_CLS_DATASET_ACCESS_ID_g) X(H5P_CLS_DATASET_CREATE_ID_g) X(H5T_C_S1_g)                    \
    X(H5T_STD_REF_OBJ_g) X(H5T_STD_U8LE_g) X(H5T_STD_I8LE_g) X(H5T_STD_U16LE_g) X(H5T_STD_I16LE_g) \
    X(H5T_STD_U32LE_g) X(H5T_STD_I32LE_g) X(H5T_IEEE_F32LE_g) X(H5T_IEEE_F64LE_g)
// clang-format on

extern struct morph_hdf5_symbols { MORPH_HDF5_SYMBOLS(MORPH_SYMBOL_POINTER) } morph_h5;

/* The library crashes or loops on some damaged files. This opens one in a child process first, and
 * fails if that is its end. */
MORPH_MUST_USE morph_error *morph_hdf5_rehearse(morph_opener *open, morph_reader *reader);

/* The rest is for use between morph_hdf5_enter() and morph_hdf5_leave(). */

/* "<what> (<the library's own reason>); <remedy>", for the call that has just failed. */
MORPH_MUST_USE __attribute__((returns_nonnull)) morph_error *morph_hdf5_failure(const char *what,
                                                                                const char *remedy);

/* Closes anything. An identifier that is not positive is ignored. */
void morph_hdf5_close(hid_t id);

/* Opens, or creates, an HDF5 file in an open file that may have no name. */
hid_t morph_hdf5_adopt(int descriptor, bool create);

/* Lists all that can be reached from the root, through links too. */
MORPH_MUST_USE morph_error *morph_hdf5_list(morph_catalogue *catalogue, hid_t file);

/* Sets the names of the axes from the dimension scales that NetCDF-4 attaches. */
void morph_hdf5_name_axes(hid_t dataset, morph_array *array);

/* Where the values of a dataset lie in other files, the library gives zeros for those that are
 * missing. This refuses such a dataset. `share` is that of its values which have a source. */
MORPH_MUST_USE morph_error *morph_hdf5_check_sources(hid_t dataset, double *share);

/* Refuses a filter that the library lacks. */
MORPH_MUST_USE morph_error *morph_hdf5_check_filters(hid_t properties);
#endif

#endif
