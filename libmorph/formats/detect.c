/* Telling the format of an input, by its content wherever that is possible. */
#include "libmorph/formats/reader_private.h"

#include "libmorph/core/text.h"
#include "libmorph/formats/folder_private.h"

#include <ctype.h>
#include <string.h>
#include <sys/stat.h>

enum { SIGNATURE_BYTES = 8, TEXT_SAMPLE_BYTES = 1024, MAX_WRAPPINGS = 2 };

static morph_error *enter_gzip(morph_reader *reader) {
    return morph_input_inflate(&reader->pool, MORPH_GZIP_OR_ZLIB, &reader->input);
}

#define BYTE_ORDER_MARK "\xef\xbb\xbf"

/* A header that an editor on Windows has saved. */
static morph_error *open_metaimage(morph_reader *reader) {
    const char *start;
    int64_t count;
    morph_error *error = morph_input_peek(reader->input, 3, &start, &count);
    if (!error && strncmp(start, BYTE_ORDER_MARK, 3) == 0)
        morph_input_take(reader->input, 3);
    return error ? error : morph_metaimage_open(reader);
}

static const struct {
    const char *signature;
    int64_t length;
    morph_opener *open;
} signed_formats[] = {
    {"NRRD", 4, morph_nrrd_open},
    {"II*\0", 4, morph_tiff_open},
    {"MM\0*", 4, morph_tiff_open},
    {"II+\0", 4, morph_tiff_open},
    {"MM\0+", 4, morph_tiff_open},
    {"\x93NUMPY", 6, morph_npy_open},
    {"\x89PNG", 4, morph_png_open},
    {"\x1f\x8b\x08", 3, enter_gzip},
    {"PK\3\4", 4, morph_zip_enter},
    {"\xff\xd8\xff", 3, morph_jpeg_open},
    {"\x89HDF", 4, morph_hdf5_open},
    {"MATLAB 7", 8, morph_hdf5_open},
    {"MATLAB 5", 8, morph_matlab_open},
    {"CDF\1", 4, morph_netcdf_open},
    {"CDF\2", 4, morph_netcdf_open},
    {"CDF\5", 4, morph_netcdf_open},
    {"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", 8, morph_txm_open},
};

static morph_opener *by_signature(const char *start, int64_t count) {
    for (size_t i = 0; i < sizeof signed_formats / sizeof *signed_formats; i++)
        if (count >= signed_formats[i].length &&
            memcmp(start, signed_formats[i].signature, (size_t)signed_formats[i].length) == 0)
            return signed_formats[i].open;
    return NULL;
}

static bool is_text(const char *start, int64_t count) {
    for (int64_t i = 0; i < count; i++)
        if ((unsigned char)start[i] < ' ' && !isspace((unsigned char)start[i]))
            return false;
    return memchr(start, '\n', (size_t)count) || memchr(start, '\r', (size_t)count);
}

static morph_error *refuse_json(morph_reader *reader) {
    (void)reader;
    return morph_fail(
        MORPH_BAD_DATA,
        "it is JSON, not a volume; give a scan or labels, and of a Zarr store the folder");
}

typedef struct {
    const char *text;
    bool given;
} held_text;

static morph_error *give_text(void *state, morph_input *file, const char **bytes, int64_t *count) {
    (void)file;
    held_text *held = state;
    *bytes = held->text;
    *count = held->given ? 0 : (int64_t)strlen(held->text);
    held->given = true;
    return NULL;
}

static void give_again(void *state) {
    ((held_text *)state)->given = false;
}

/* Only a detached header, which is short and all text, is converted. */
static morph_error *enter_wide_text(morph_reader *reader) {
    const bool is_header = reader->path && (morph_text_ends_with(reader->path, ".nhdr") ||
                                            morph_text_ends_with(reader->path, ".mhd"));
    held_text *held = MORPH_NEW(&reader->pool, held_text, 1);
    if (held && is_header && (held->text = morph_settings_read(&reader->pool, "", reader->path)))
        return morph_input_decode(&reader->pool, (morph_decoder){give_text, give_again, held},
                                  &reader->input);
    return morph_fail(MORPH_BAD_DATA, "it looks like UTF-16 text; save it as UTF-8, "
                                      "or describe headerless voxels with --raw");
}

static morph_error *refuse_unknown(morph_reader *reader) {
    return morph_raw_misfit(&reader->header, 0, reader->input->length);
}

/* Formats whose marks are short, or lie further in. */
static morph_opener *by_header(const char *path, const char *start, int64_t count) {
    if (strncasecmp(start, "# vtk DataFile", 14) == 0)
        return morph_vtk_open;
    if (morph_amira_recognize(start, count))
        return morph_amira_open;
    if (morph_bmp_recognize(start, count))
        return morph_bmp_open;
    if (morph_nifti_recognize(start, count))
        return morph_nifti_open;
    if (morph_mrc_recognize(path, start, count))
        return morph_mrc_open;
    return morph_dicom_recognize(start, count) ? morph_dicom_open : NULL;
}

/* Whether some line of this UTF-16 text has only numbers, three or more. */
static bool is_wide_list(const char *start, int64_t count) {
    const int low = *start == '\xfe';
    int numbers = 0;
    for (int64_t i = 2; i + 1 < count; i += 2) {
        const unsigned char letter = start[i + 1 - low] ? '?' : (unsigned char)start[i + low];
        if (letter == '\n' || letter == '\r') {
            if (numbers >= 3)
                return true;
            numbers = 0;
        } else if (!letter || !strchr("0123456789+-.eE ,;|\t\"", letter)) {
            numbers = -TEXT_SAMPLE_BYTES;
        } else {
            numbers += isdigit(letter) && !isdigit((unsigned char)start[i - 2 + low]);
        }
    }
    return false;
}

static morph_opener *by_text(const char *start, int64_t count) {
    count = count < TEXT_SAMPLE_BYTES ? count : TEXT_SAMPLE_BYTES;
    if (memmem(start, (size_t)count, "<VTKFile", 8))
        return morph_vti_open;
    if (memmem(start, (size_t)count, "NDims", 5))
        return open_metaimage;
    if (strncmp(start, BYTE_ORDER_MARK "NRRD", 7) == 0)
        return morph_nrrd_open;
    if (strncmp(start, "\xff\xfe", 2) == 0 || strncmp(start, "\xfe\xff", 2) == 0)
        return is_wide_list(start, count) ? morph_coordinates_open : enter_wide_text;
    if (!is_text(start, count))
        return refuse_unknown;
    return *start == '{' ? refuse_json : morph_coordinates_open;
}

static morph_error *identify(morph_reader *reader, morph_opener **opener) {
    const char *start;
    int64_t count;
    morph_error *error = morph_input_peek(reader->input, SIGNATURE_BYTES, &start, &count);
    if (error)
        return error;
    if (count == 0)
        return morph_fail(MORPH_BAD_DATA, "it is empty; check the step that made it");
    *opener = by_signature(start, count);
    if (reader->options.raw) {
        /* Raw voxels may start with any bytes. */
        const bool packed = *opener == enter_gzip && !reader->input->packed && reader->path &&
                            morph_text_ends_with(reader->path, ".gz");
        *opener = packed ? enter_gzip : morph_raw_open;
    } else if (!*opener && morph_hdf5_follows_user_block(reader->input)) {
        *opener = morph_hdf5_open;
    } else if (*opener == morph_tiff_open) {
        /* The preamble of a DICOM file may be a TIFF header. */
        error = morph_input_peek(reader->input, TEXT_SAMPLE_BYTES, &start, &count);
        if (count > 134 && memcmp(start + 128, "DICM\2\0", 6) == 0)
            *opener = morph_dicom_open;
    } else if (!*opener) {
        error = morph_input_peek(reader->input, TEXT_SAMPLE_BYTES, &start, &count);
        *opener = by_header(reader->path, start, count);
        *opener = *opener ? *opener : by_text(start, count);
        const bool doubtful = *opener == refuse_unknown || *opener == morph_coordinates_open ||
                              *opener == refuse_json || *opener == enter_wide_text;
        if (!error && doubtful)
            error = morph_foreign_refusal(reader->path, start, count);
    }
    return error;
}

static morph_error *open_by_content(morph_reader *reader) {
    for (int wrappings = 0; wrappings <= MAX_WRAPPINGS; wrappings++) {
        morph_opener *opener = refuse_unknown;
        morph_error *error = identify(reader, &opener);
        if (!error)
            error = opener(reader);
        if (error || reader->source.read)
            return error;
    }
    return morph_fail(MORPH_BAD_DATA, "it is an archive within archives; unpack it first");
}

/* The detached header beside a .raw file, or NULL. */
static const char *find_header(morph_reader *reader) {
    static const char *const endings[] = {"nhdr", "mhd", NULL};
    if (!reader->path || reader->options.raw || !morph_text_ends_with(reader->path, ".raw"))
        return NULL;
    for (const char *const *ending = endings; *ending; ending++) {
        const char *path = morph_pool_format(&reader->pool, "%.*s%s", (int)strlen(reader->path) - 3,
                                             reader->path, *ending);
        struct stat status;
        if (path && stat(path, &status) == 0)
            return basename(path);
    }
    return NULL;
}

static morph_error *open_by_header(morph_reader *reader, const char *name, const struct stat *raw) {
    const char *path = NULL;
    morph_error *error = morph_reader_locate(reader, name, &path);
    if (!error)
        error = morph_reader_move(reader, path);
    if (!error)
        error = open_by_content(reader);
    struct stat described;
    if (!error && (fstat(reader->input->descriptor, &described) != 0 ||
                   described.st_ino != raw->st_ino || described.st_dev != raw->st_dev))
        error = morph_fail(MORPH_BAD_DATA, "it describes another file; give --raw for this one");
    return morph_error_context(error, "its header %s", name);
}

static morph_error *open_folder(morph_reader *reader) {
    if (reader->options.raw)
        return morph_folder_open(reader);
    morph_error *error =
        morph_zarr_is_store(reader->path) ? morph_zarr_open(reader) : morph_anu_folder_open(reader);
    if (error || reader->source.read)
        return error;
    error = morph_folder_open(reader);
    if (morph_text_ends_with(reader->path, ".zarr") || morph_text_ends_with(reader->path, ".zarr/"))
        return morph_error_context(
            error, "it lacks the zarr.json, or the hidden .zgroup or .zarray, of a Zarr store");
    return error;
}

morph_error *morph_detect_and_open(morph_reader *reader) {
    struct stat status;
    if (fstat(reader->input->descriptor, &status) != 0)
        return morph_fail_errno("cannot read");
    if (S_ISDIR(status.st_mode) && reader->path)
        return open_folder(reader);
    const char *header = find_header(reader);
    if (!header && morph_vol_is_named(reader))
        return morph_vol_open(reader);
    const char *hdr = reader->options.raw ? NULL : morph_nifti_partner(reader, ".img", ".hdr");
    if (hdr) {
        morph_error *error = morph_reader_move(reader, hdr);
        return morph_error_context(error ? error : open_by_content(reader), "its header %s",
                                   basename(hdr));
    }
    return header ? open_by_header(reader, header, &status) : open_by_content(reader);
}
