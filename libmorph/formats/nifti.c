/* NIfTI-1 and NIfTI-2, and the Analyze 7.5 that they extend. The offsets are those of nifti1.h and
 * nifti2.h. */
#include "libmorph/formats/reader_private.h"

#include "libmorph/core/text.h"
#include "libmorph/formats/bytes_private.h"
#include "libmorph/formats/fields_private.h"

#include <math.h>
#include <unistd.h>

enum { RGB = 128, RGBA = 2304, LONGEST_HEAD = 540 };

typedef struct {
    int size, integer, real; /* bytes of the header, of a length and of a real number */
    int magic, datatype, dim, pixdim, offset, slope, units, sform_code, sform;
} version;

static const version versions[] = {{348, 2, 4, 344, 70, 40, 76, 108, 112, 123, 254, 280},
                                   {540, 8, 8, 4, 12, 16, 104, 168, 176, 500, 348, 400}};

typedef struct {
    morph_bytes bytes;
    const version *at;
    bool is_nifti, is_pair;
} head;

static int64_t length_of(const head *file, int axis) {
    return morph_bytes_signed(file->bytes, file->at->dim + axis * file->at->integer,
                              file->at->integer);
}

static double real_at(const head *file, int offset, int index) {
    const double value =
        morph_bytes_real(file->bytes, offset + index * file->at->real, file->at->real);
    return file->at->real == 4 ? morph_field_digits(value, 7) : value;
}

static bool identify(const char *start, int64_t count, head *file) {
    for (int k = 0; k < 4 && count >= versions[k / 2].size; k++) {
        *file = (head){.bytes = {start, k % 2}, .at = &versions[k / 2]};
        if (morph_bytes_signed(file->bytes, 0, 4) != file->at->size)
            continue;
        const char *magic = start + file->at->magic;
        file->is_nifti = magic[0] == 'n' && (magic[1] == '+' || magic[1] == 'i') &&
                         magic[2] == '1' + k / 2 && !magic[3];
        file->is_pair = !file->is_nifti || magic[1] == 'i';
        return file->is_nifti ||
               (k < 2 && count < 1024 && length_of(file, 0) >= 1 && length_of(file, 0) <= 7);
    }
    return false;
}

bool morph_nifti_recognize(const char *start, int64_t count) {
    head file;
    return identify(start, count, &file);
}

static morph_error *take_type(const head *file, morph_header *header, morph_samples *samples) {
    static const struct {
        int code;
        morph_samples samples;
    } types[] = {{2, {'u', 8}},     {4, {'i', 16}},    {8, {'i', 32}},   {16, {'f', 32}},
                 {64, {'f', 64}},   {256, {'i', 8}},   {512, {'u', 16}}, {768, {'u', 32}},
                 {1024, {'i', 64}}, {1280, {'u', 64}}, {RGB, {'u', 8}},  {RGBA, {'u', 8}}};
    const int code = (int)morph_bytes_signed(file->bytes, file->at->datatype, 2);
    header->components = code == RGB ? 3 : code == RGBA ? 4 : 1;
    for (size_t i = 0; i < sizeof types / sizeof *types; i++)
        if (types[i].code == code) {
            *samples = types[i].samples;
            return NULL;
        }
    return morph_fail(MORPH_BAD_DATA,
                      "its datatype, %d, is not read; save it with integers or real floats", code);
}

/* The axes are x, y, z, time and components. */
static morph_error *take_lengths(const head *file, const morph_header *header, int64_t lengths[7]) {
    const int64_t rank = length_of(file, 0);
    bool possible = rank >= 1 && rank <= 7;
    for (int axis = 0; axis < 7; axis++) {
        lengths[axis] = axis < rank ? length_of(file, axis + 1) : 1;
        lengths[axis] += axis >= 2 && lengths[axis] == 0 && !file->is_nifti;
        possible &= lengths[axis] >= 1 && lengths[axis] <= MORPH_MAX_SIDE;
    }
    if (!possible)
        return morph_fail(MORPH_BAD_DATA,
                          "its size is impossible or passes the limit; copy it again");
    if (lengths[5] > 1 || lengths[6] > 1 || lengths[4] > MORPH_MAX_COMPONENTS ||
        (lengths[4] > 1 && (lengths[3] > 1 || header->components > 1)))
        return morph_fail(MORPH_BAD_DATA, "it has too many axes; save one volume of it");
    return NULL;
}

static void take_scale(morph_reader *reader, const head *file) {
    const bool wide = file->at->real == 8;
    const uint64_t unit =
        file->is_nifti ? morph_bytes_unsigned(file->bytes, file->at->units, wide ? 4 : 1) & 7 : 0;
    double edges[3], steps[3][3];
    for (int axis = 0; axis < 3; axis++)
        edges[axis] = axis < length_of(file, 0) ? real_at(file, file->at->pixdim, axis + 1) : 0;
    for (int i = 0; i < 9; i++)
        steps[i % 3][i / 3] = real_at(file, file->at->sform, i / 3 * 4 + i % 3);
    if (file->is_nifti && morph_bytes_signed(file->bytes, file->at->sform_code, wide ? 4 : 2) > 0)
        morph_reader_doubt_shear(reader, steps);
    if (unit >= 1 && unit <= 3)
        morph_reader_set_scale(reader, edges, (double[]){1, 1e-3, 1e-6}[unit - 1]);
    else
        morph_reader_assume_millimetres(reader, edges);
}

/* A slope of 0 or NaN means that there is none. */
static void doubt_values(morph_reader *reader, const head *file) {
    const double slope = real_at(file, file->at->slope, 0);
    const double offset = file->is_nifti ? real_at(file, file->at->slope, 1) : 0;
    if (isfinite(slope) && slope != 0)
        morph_reader_doubt_values(reader, slope, isfinite(offset) ? offset : 0);
}

const char *morph_nifti_partner(morph_reader *reader, const char *own, const char *other) {
    const char *path = reader->path;
    const size_t packed = path && morph_text_ends_with(path, ".gz") ? 3 : 0;
    if (!path || strlen(path) < packed + 4 ||
        strncasecmp(path + strlen(path) - packed - 4, own, 4) != 0)
        return NULL;
    const int stem = (int)(strlen(path) - packed - 4);
    for (int k = 0; k < 4; k++) {
        char *partner = morph_pool_format(&reader->pool, "%.*s%s%s", stem, path, other,
                                          (k % 2 == 1) == !packed ? ".gz" : "");
        for (int i = 1; partner && k >= 2 && i < 4; i++)
            partner[stem + i] += 'A' - 'a';
        if (partner && access(partner, F_OK) == 0)
            return partner;
    }
    return NULL;
}

static morph_error *find_voxels(morph_reader *reader, const head *file, morph_layout *layout) {
    const double offset = file->at->real == 8
                              ? (double)morph_bytes_signed(file->bytes, file->at->offset, 8)
                              : morph_bytes_real(file->bytes, file->at->offset, 4);
    if (!(offset >= 0 && offset <= MORPH_INPUT_SLACK))
        return morph_fail(MORPH_BAD_DATA, "the offset of its voxels is impossible; copy it again");
    if (!file->is_pair) {
        layout->skip = (int64_t)fmax(offset - file->at->size, 4);
        return NULL;
    }
    layout->skip = (int64_t)offset;
    const char *image = morph_nifti_partner(reader, ".hdr", ".img");
    if (!image)
        return morph_fail(MORPH_BAD_DATA,
                          "its voxels are in an .img file of the same name, which is "
                          "missing; keep the two together, and name the .hdr");
    morph_error *error = morph_reader_move(reader, image);
    if (!error && morph_text_ends_with(image, ".gz"))
        error = morph_input_inflate(&reader->pool, MORPH_GZIP_OR_ZLIB, &reader->input);
    return error;
}

morph_error *morph_nifti_open(morph_reader *reader) {
    const char *start;
    int64_t count, lengths[7];
    char copy[LONGEST_HEAD];
    head file;
    morph_error *error = morph_input_peek(reader->input, 1024, &start, &count);
    if (error || !identify(start, count, &file))
        return error ? error : morph_fail(MORPH_BAD_DATA, "its header is cut off; copy it again");
    file.bytes.start = memcpy(copy, start, (size_t)file.at->size);
    morph_input_take(reader->input, file.at->size);

    morph_header *header = &reader->header;
    morph_layout layout = {.big_endian = file.bytes.big_endian};
    if ((error = take_type(&file, header, &layout.samples)) ||
        (error = take_lengths(&file, header, lengths)) ||
        (error = find_voxels(reader, &file, &layout)))
        return error;
    memcpy(header->size, lengths, sizeof header->size);
    take_scale(reader, &file);
    doubt_values(reader, &file);
    layout.frames = lengths[3];
    header->size[2] *= lengths[4];
    error = morph_layout_open(reader, &layout);
    if (error || lengths[4] == 1)
        return error;
    lengths[3] = lengths[4];
    return morph_reader_rearrange(reader, lengths, (int[]){0, 1, 2, MORPH_COMPONENT_AXIS});
}
