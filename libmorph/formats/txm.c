/* Zeiss Xradia's .txm and .txrm: an OLE compound file, opened with libgsf, that has a stream for
 * each image. Zeiss publishes no specification; the names of the streams and the numbers of the
 * types are those that dxchange and txrm2tiff use. */
#include "libmorph/formats/catalogue_private.h"
#include "libmorph/formats/library_private.h"

static const char JOB[] = "reading Zeiss .txm", PACKAGE[] = "libgsf-1-dev";

#ifdef MORPH_LIBGSF
#include "libmorph/core/text.h"

#include <gsf/gsf.h>
#include <inttypes.h>
#include <math.h>
#include <pthread.h>

// clang-format off
#define GSF_SYMBOLS(X)                                                                             \
    X(gsf_input_stdio_new) X(gsf_infile_msole_new) X(gsf_infile_child_by_name) X(gsf_input_size)   \
    X(gsf_infile_num_children) X(gsf_input_read) X(g_object_unref) X(g_log_set_handler)
// clang-format on
MORPH_ON_DEMAND(gsf, MORPH_LIBGSF, GSF_SYMBOLS)

enum { IMAGES_PER_FOLDER = 100, FIRST_TYPE = 2, NAME_SIZE = 40 };

typedef struct {
    GsfInput *bytes;
    GsfInfile *root;
    pthread_mutex_t lock;
} document;

static void stay_silent(const gchar *domain, GLogLevelFlags level, const gchar *text, void *state) {
    (void)domain, (void)level, (void)text, (void)state;
}

static void silence_library(void) {
    gsf.g_log_set_handler("libgsf", G_LOG_LEVEL_MASK, stay_silent, NULL);
    gsf.g_log_set_handler("libgsf:msole", G_LOG_LEVEL_MASK, stay_silent, NULL);
}

static void let_go(void *object) {
    if (object)
        gsf.g_object_unref(object);
}

static void release(void *state) {
    document *file = state;
    let_go(file->root);
    let_go(file->bytes);
}

/* Reads a stream if it has `length` bytes; without `bytes`, it only tells whether it has. */
static bool read_stream(const document *file, const char *folder, const char *name, void *bytes,
                        int64_t length) {
    GsfInfile *parent = (GsfInfile *)gsf.gsf_infile_child_by_name(file->root, folder);
    GsfInput *stream = parent && gsf.gsf_infile_num_children(parent) > 0
                           ? gsf.gsf_infile_child_by_name(parent, name)
                           : NULL;
    const bool whole = stream && gsf.gsf_input_size(stream) == length &&
                       (!bytes || gsf.gsf_input_read(stream, (size_t)length, bytes));
    let_go(stream);
    let_go(parent);
    return whole;
}

/* 0 if it is missing. */
static int64_t number(const document *file, const char *name) {
    uint32_t value = 0;
    return read_stream(file, "ImageInfo", name, &value, sizeof value) ? value : 0;
}

static morph_error *read_slice(const morph_reader *reader, morph_worker *worker, int64_t z,
                               void *slice) {
    (void)worker;
    document *file = reader->source.state;
    char folder[NAME_SIZE], name[NAME_SIZE];
    snprintf(folder, sizeof folder, "ImageData%" PRId64, z / IMAGES_PER_FOLDER + 1);
    snprintf(name, sizeof name, "Image%" PRId64, z + 1);
    pthread_mutex_lock(&file->lock);
    const bool whole =
        read_stream(file, folder, name, slice, morph_header_slice_bytes(&reader->header));
    pthread_mutex_unlock(&file->lock);
    if (whole)
        return NULL;
    return morph_fail(MORPH_BAD_DATA,
                      "image %" PRId64 " of %" PRId64 " is missing, cut off or of another size; "
                      "copy it again, or export TIFF slices from Zeiss's software",
                      z + 1, reader->header.size[2]);
}

static bool holds_projections(morph_reader *reader, const document *file) {
    const int64_t count = reader->header.size[2];
    float *angles = MORPH_NEW(&reader->pool, float, count);
    bool turned = false;
    if (angles && read_stream(file, "ImageInfo", "Angles", angles, count * (int64_t)sizeof *angles))
        for (int64_t i = 1; i < count; i++)
            turned |= fabsf(angles[i] - angles[0]) > 1;
    return turned || (reader->path && (morph_text_ends_with(reader->path, ".txrm") ||
                                       morph_text_ends_with(reader->path, ".xrm")));
}

static morph_error *describe(morph_reader *reader, document *file) {
    static const int types[] = {MORPH_I8,  MORPH_U8, MORPH_I16, MORPH_U16, MORPH_I32,
                                MORPH_U32, -1,       -1,        MORPH_F32, MORPH_F64};
    const int64_t width = number(file, "ImageWidth"), type = number(file, "DataType") - FIRST_TYPE;
    if (width == 0)
        return morph_fail(MORPH_BAD_DATA, "it is an OLE file, as Microsoft Office writes them, but "
                                          "not a Zeiss scan, or a damaged one; give a scan");
    if (type < 0 || type >= (int64_t)(sizeof types / sizeof *types) || types[type] < 0)
        return morph_fail(MORPH_BAD_DATA,
                          "its DataType %" PRId64
                          " is not read; export TIFF slices from Zeiss's software",
                          type + FIRST_TYPE);
    reader->header = morph_header_make(width, number(file, "ImageHeight"),
                                       number(file, "NoOfImages"), (morph_type)types[type]);
    reader->source = (morph_source){.read = read_slice, .state = file, .concurrent = true};
    morph_error *error = morph_header_check(&reader->header);
    if (!error)
        error = read_slice(reader, NULL, reader->header.size[2] - 1, NULL);
    if (error)
        return error;
    if (holds_projections(reader, file))
        morph_reader_warn_of_projections(reader);
    float pixel;
    if (read_stream(file, "ImageInfo", "PixelSize", &pixel, sizeof pixel)) {
        const double edge = morph_float_as_written(pixel);
        morph_reader_set_scale(reader, (double[]){edge, edge, edge}, 1e-6);
    }
    return NULL;
}

morph_error *morph_txm_open(morph_reader *reader) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    document *file = MORPH_NEW(&reader->pool, document, 1);
    if (!file)
        return morph_pool_check(&reader->pool);
    morph_error *error = morph_input_isolate(&reader->pool, &reader->input);
    if (!error)
        error = load_gsf(JOB, PACKAGE);
    if (error)
        return error;
    pthread_once(&once, silence_library);
    pthread_mutex_init(&file->lock, NULL);
    morph_reader_defer(reader, release, file);
    char path[MORPH_DESCRIPTOR_PATH_SIZE];
    morph_descriptor_path(reader->input->descriptor, path);
    file->bytes = gsf.gsf_input_stdio_new(path, NULL);
    file->root = file->bytes ? gsf.gsf_infile_msole_new(file->bytes, NULL) : NULL;
    return file->root ? describe(reader, file)
                      : morph_fail(MORPH_BAD_DATA, "the Zeiss or other OLE file is cut off or "
                                                   "damaged; copy it again");
}

#else

morph_error *morph_txm_open(morph_reader *reader) {
    (void)reader;
    return morph_library_absent(JOB, PACKAGE);
}

#endif
