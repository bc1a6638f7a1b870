/* What a format gives the reader. Its `open` function reads the file's header from
 * `reader->input`, fills `reader->header` and sets `reader->source`. */
#ifndef MORPH_FORMATS_READER_PRIVATE_H
#define MORPH_FORMATS_READER_PRIVATE_H

#include "libmorph/formats/input_private.h"
#include "libmorph/formats/reader.h"
#include "libmorph/formats/samples_internal.h"

enum { MORPH_MAX_WORKERS = 64, MORPH_MAX_WARNINGS = 8, MORPH_MAX_HEADER_BYTES = 16 << 20 };

enum { MORPH_MAX_DEFERRED = 4, MORPH_MOST_MATLAB_VARIABLES = 10000 };

/* What one thread keeps from slice to slice. */
typedef struct {
    morph_pool pool;
    void *state;  /* the format's */
    void *vector; /* the reader's: a slice with all its components */
} morph_worker;

typedef struct {
    /* Reads slice `z`, with all its components. */
    morph_error *(*read)(const morph_reader *reader, morph_worker *worker, int64_t z, void *slice);
    /* These two may be NULL. `finish` reads a stream to its end and checks its length. */
    morph_error *(*finish)(const morph_reader *reader);
    void (*release)(morph_worker *worker);
    /* Reads red, green and blue of each pixel together, or all stored components; may be NULL. */
    morph_error *(*read_colours)(const morph_reader *reader, morph_worker *worker, int64_t z,
                                 void *pixels);
    /* Only for a format in chunks, whose `read` is then morph_slice_from_box(). It reads any box,
     * on all threads. `layer` slices are decoded together. */
    morph_error *(*read_box)(const morph_reader *reader, const morph_box *box, void *voxels);
    int64_t layer;
    double most_voxels; /* of a box that is worth reading; 0 for any */
    void *state;
    bool concurrent; /* any slice can be read at any time, by several threads */
    bool costly;     /* reading a slice takes much longer than copying it */
} morph_source;

struct morph_reader {
    morph_header header;
    morph_read_options options;
    morph_pool pool;
    const char *name;
    const char *path; /* NULL for standard input */
    morph_input *input;
    morph_source source;
    int stored_components;   /* in what the source reads, of which `header` may show one */
    int64_t channels, times; /* how many the source has to choose from; 0 means 1 */
    bool dataset_chosen;     /* the format has obeyed `options.dataset` */
    bool spacing_assumed;    /* a 2D image gave no distance to the next slice */
    bool is_slice;           /* of a folder */
    bool is_spread;          /* its description says which other files hold the volume */
    uint64_t shades;         /* differs between TIFFs whose equal values show different shades */
    struct morph_picture *picture; /* of a PNG or BMP */
    bool in_colour;                /* the source is concurrent, and its colours may be labels */
    int64_t next, run;             /* the next slice; how many before it were taken in order */
    struct {
        char *slices;
        int64_t first, count;
    } ahead;
    struct {
        morph_box box;
        char *voxels;
        int64_t room;
    } slab;
    struct {
        int64_t first, total; /* slices before this block, and in all blocks; 0 if it is none */
        bool is_unsigned;
        double mask;
    } anu;
    struct {
        void (*release)(void *state);
        void *state;
    } deferred[MORPH_MAX_DEFERRED];
    int warning_count;
    const char *warnings[MORPH_MAX_WARNINGS];
    morph_worker workers[MORPH_MAX_WORKERS];
};

typedef morph_error *morph_opener(morph_reader *reader);
morph_opener morph_coordinates_open, morph_folder_open, morph_metaimage_open, morph_npy_open,
    morph_nrrd_open, morph_png_open, morph_raw_open, morph_tiff_open, morph_vti_open;

morph_opener morph_hdf5_open, morph_jpeg_open, morph_matlab_open, morph_netcdf_open, morph_txm_open,
    morph_zarr_open;
bool morph_hdf5_follows_user_block(const morph_input *input);
bool morph_zarr_is_store(const char *path);

/* Sets no source if the folder has no blocks of NetCDF. */
morph_opener morph_anu_folder_open;

/* Refuses a file of MATLAB 5 whose sizes do not agree with its data. */
morph_opener morph_matlab_check;

/* Has `release` called when the reader is closed, before all that were deferred earlier. */
void morph_reader_defer(morph_reader *reader, void (*release)(void *state), void *state);

/* For a source that reads boxes: one slice; and the next `count`, without decoding chunks twice. */
MORPH_MUST_USE morph_error *morph_slice_from_box(const morph_reader *reader, morph_worker *worker,
                                                 int64_t z, void *slice);
MORPH_MUST_USE morph_error *morph_slabs_read(morph_reader *reader, int64_t count, char *slices);

void morph_reader_warn_of_projections(morph_reader *reader);

morph_opener morph_amira_open, morph_bmp_open, morph_dicom_open, morph_mrc_open, morph_nifti_open,
    morph_vol_open, morph_vtk_open;

/* The path of the other half of a .hdr and .img, if the reader's path has the ending `own`; else
 * NULL. Either may be in gzip. */
const char *morph_nifti_partner(morph_reader *reader, const char *own, const char *other);

/* Whether the path is that of a .vol with a description beside it, or of such a description. */
bool morph_vol_is_named(morph_reader *reader);

/* The error for a format that is known by its first bytes or its path, but not read; else NULL. */
MORPH_MUST_USE morph_error *morph_foreign_refusal(const char *path, const char *start,
                                                  int64_t count);

/* Whether these first bytes of a file are of that format. */
typedef bool morph_recognizer(const char *start, int64_t count);
morph_recognizer morph_amira_recognize, morph_bmp_recognize, morph_dicom_recognize,
    morph_nifti_recognize;
bool morph_mrc_recognize(const char *path, const char *start, int64_t count);

/* Replaces the input, a zip archive, with the one file in it. */
morph_opener morph_zip_enter;

/* Picks the format from the first bytes of the input, and opens it. */
morph_opener morph_detect_and_open;

/* morph_reader_open() for an open file, which it takes over. */
MORPH_MUST_USE morph_error *morph_reader_adopt(int descriptor, const char *path,
                                               const morph_read_options *options,
                                               morph_reader **reader);

/* morph_reader_open() for a slice of a folder, whose colours are left as they are. */
MORPH_MUST_USE morph_error *
morph_reader_open_slice(const char *path, const morph_read_options *options, morph_reader **reader);

MORPH_PRINTF(2, 3) void morph_reader_warn(morph_reader *reader, const char *format, ...);

/* The same for a doubt about the voxel size, which is moot if the user gave one. */
MORPH_PRINTF(2, 3) void morph_reader_doubt_scale(morph_reader *reader, const char *format, ...);
void morph_reader_doubt_spacing(morph_reader *reader, double pixel_size);

/* Sets the voxel size from edges in units of `metres`. Edges that are not lengths leave it
 * unknown. A 2D image needs no third edge. */
void morph_reader_set_scale(morph_reader *reader, const double edges[3], double metres);

/* For edges without a unit: the first takes them for mm, and the second leaves the voxel size
 * unknown. Both warn, but pass over edges of 1, which programs write when they know no better. */
void morph_reader_assume_millimetres(morph_reader *reader, const double edges[3]);
void morph_reader_doubt_unit(morph_reader *reader, const double edges[3]);

/* Warns if the steps from a voxel to the next along x, y and z are not at right angles. */
void morph_reader_doubt_shear(morph_reader *reader, double steps[3][3]);

/* Warns, unless it changes nothing, that the file means `slope` * value + `offset`. */
void morph_reader_doubt_values(morph_reader *reader, double slope, double offset);

/* Whether `path`, which may be NULL, has one of the endings in a list that NULL ends. */
bool morph_ends_with_any(const char *path, const char *const *endings);

/* The next line of a text header; NULL at the end of the input. */
MORPH_MUST_USE morph_error *morph_reader_header_line(morph_reader *reader, char **line);

/* The path, in the reader's pool, of the file that a detached header names, which must exist. */
MORPH_MUST_USE morph_error *morph_reader_locate(morph_reader *reader, const char *name,
                                                const char **path);

/* Goes on reading from `path`, as if that had been opened; messages keep the first name. */
MORPH_MUST_USE morph_error *morph_reader_move(morph_reader *reader, const char *path);

/* Goes on reading from the file that a detached header names. */
MORPH_MUST_USE morph_error *morph_reader_attach(morph_reader *reader, const char *name);

/* For formats that must be read whole: sets a source of zeros, as the header describes them, for
 * the caller to fill. */
MORPH_MUST_USE morph_error *morph_reader_hold(morph_reader *reader, char **voxels);

/* Reads the open source whole, and holds it with its axes put right. The stored values run along
 * four axes of these `lengths`, fastest first, which `axes` names. A stored slice must hold whole
 * runs of the first. */
enum { MORPH_COMPONENT_AXIS = 3 };
MORPH_MUST_USE morph_error *morph_reader_rearrange(morph_reader *reader, const int64_t lengths[4],
                                                   const int axes[4]);

#define MORPH_OTHER_SHADES                                                                         \
    "differ in their bits, their palette or whether 0 is black, so equal values show different "   \
    "shades; save all slices in one way"

/* The error for colour that is not grey. */
MORPH_MUST_USE morph_error *morph_colour_refusal(int channels);

typedef struct {
    const void *values; /* the 3 or 4 samples of a pixel lie together */
    morph_type type;
    int64_t count;
    int samples;
} morph_pixels;

bool morph_colours_are_few(morph_pixels pixels);

/* Makes labels of a source in a few colours, or warns if the chosen channel merges some. */
morph_opener morph_colours_settle;

/* Whether an array of this shape and type could be a picture or a stack of them; and, once it is
 * open, making it one if its values agree. */
bool morph_npy_may_be_picture(const morph_header *header);
morph_opener morph_npy_find_picture;

/* Voxels that lie one after another in the input, x fastest. */
typedef struct {
    morph_samples samples;
    bool big_endian;
    int64_t skip;      /* bytes before them; -1 if they are the last in the file */
    bool other_data;   /* may follow them */
    bool user_defined; /* their size comes from --raw */
    bool skip_given;   /* there, so bytes left over are no sign of a header */
    bool boolean;      /* any value but 0 is 1 */
    int64_t frames;    /* volumes that follow each other, of which --frame picks one; 0 means 1 */
} morph_layout;

/* Sets the source and the header's type. The header's size and components must be set. */
MORPH_MUST_USE morph_error *morph_layout_open(morph_reader *reader, const morph_layout *layout);

/* Warns if raw voxels fit together better with their sizes in another order. */
MORPH_MUST_USE morph_error *morph_raw_check_order(morph_reader *reader, const morph_layout *layout);

/* The error for raw input of `length` bytes after its skip, which suggests sizes that fit. A
 * header of size 0 stands for input that was not described at all. */
MORPH_MUST_USE morph_error *morph_raw_misfit(const morph_header *header, int64_t skip,
                                             int64_t length);

#endif
