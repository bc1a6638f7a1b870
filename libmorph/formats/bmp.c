/* Windows bitmaps. The offsets are those of BITMAPFILEHEADER and of the info header after it. */
#include "libmorph/formats/picture_private.h"

#include "libmorph/formats/bytes_private.h"

enum { FILE_HEAD = 14, CORE_HEAD = 12, INFO_HEAD = 40, LONGEST_HEAD = 124, MASKS_AT = 54 };
enum { PLAIN = 0, RLE8 = 1, RLE4 = 2, MASKED = 3, ALPHA_MASKED = 6 };
enum { END_OF_ROW, END_OF_IMAGE, JUMP };

typedef struct {
    int64_t width, height, start, compression;
    int bits;
    bool top_down;
    uint32_t masks[3];
    morph_tones tones;
} bitmap;

bool morph_bmp_recognize(const char *start, int64_t count) {
    if (count < FILE_HEAD + CORE_HEAD || memcmp(start, "BM", 2) != 0)
        return false;
    const uint64_t size = morph_bytes_unsigned((morph_bytes){start, false}, FILE_HEAD, 4);
    return size == CORE_HEAD || (size >= INFO_HEAD && size <= LONGEST_HEAD && size % 4 == 0);
}

static morph_error *damaged(const char *how) {
    return morph_fail(MORPH_BAD_DATA, "the BMP is %s; copy or export it again", how);
}

static bool is_supported(const bitmap *file) {
    const int bits = file->bits;
    if (file->compression == RLE8 || file->compression == RLE4)
        return bits == (file->compression == RLE8 ? 8 : 4);
    if (file->compression == MASKED || file->compression == ALPHA_MASKED)
        return (bits == 16 || bits == 32) && file->masks[0] && file->masks[1] && file->masks[2];
    return file->compression == PLAIN &&
           (bits == 1 || bits == 2 || bits == 4 || (bits >= 8 && bits <= 32 && bits % 8 == 0));
}

/* Each entry is blue, green and red. The palette ends where the pixels start, at the latest. */
static void take_palette(const uint8_t *entries, int64_t room, int64_t count, int stride,
                         bitmap *file) {
    morph_tones *tones = &file->tones;
    count = count > 0 && count < 1 << file->bits ? count : 1 << file->bits;
    tones->entries = (int)(count < room / stride ? count : room / stride);
    for (int value = 0; value < tones->entries; value++)
        for (int k = 0; k < 3; k++)
            tones->colour[value][k] = entries[value * stride + 2 - k];
    morph_tones_complete(tones);
}

static morph_error *read_header(morph_input *input, bitmap *file) {
    const char *start;
    int64_t count;
    morph_error *error = morph_input_peek(input, FILE_HEAD + LONGEST_HEAD + 1024, &start, &count);
    if (error || !morph_bmp_recognize(start, count))
        return error ? error : damaged("cut off or damaged");
    const morph_bytes head = {start, false};
    const int64_t size = (int64_t)morph_bytes_unsigned(head, FILE_HEAD, 4), end = FILE_HEAD + size;
    const bool core = size == CORE_HEAD;
    if (count < end)
        return damaged("cut off");
    const int64_t height = morph_bytes_signed(head, core ? 20 : 22, core ? 2 : 4);
    *file = (bitmap){.width = morph_bytes_signed(head, 18, core ? 2 : 4),
                     .height = height < 0 ? -height : height,
                     .top_down = height < 0,
                     .start = (int64_t)morph_bytes_unsigned(head, 10, 4),
                     .bits = (int)morph_bytes_unsigned(head, core ? 24 : 28, 2),
                     .compression = core ? PLAIN : (int64_t)morph_bytes_unsigned(head, 30, 4)};
    for (int k = 0; k < 3; k++)
        if (file->compression == PLAIN)
            file->masks[k] = file->bits == 16 ? 0x7c00u >> 5 * k : 0xff0000u >> 8 * k;
        else if (count >= MASKS_AT + 12)
            file->masks[k] = (uint32_t)morph_bytes_unsigned(head, MASKS_AT + 4 * k, 4);
    if (!is_supported(file))
        return morph_fail(MORPH_BAD_DATA,
                          "this kind of BMP is not read (%d bits, compression %.0f); "
                          "save it without compression, or as TIFF",
                          file->bits, (double)file->compression);
    if (file->start < end)
        return damaged("damaged");
    file->tones =
        (morph_tones){.channels = file->bits > 8 ? 3 : 1, .bits = file->bits > 8 ? 8 : file->bits};
    if (file->bits <= 8)
        take_palette((const uint8_t *)start + end,
                     (file->start < count ? file->start : count) - end,
                     core ? 0 : (int64_t)morph_bytes_unsigned(head, 46, 4), core ? 3 : 4, file);
    return NULL;
}

morph_error *morph_bmp_tones(morph_input *input, morph_tones *tones) {
    bitmap file = {0};
    morph_error *error = read_header(input, &file);
    *tones = file.tones;
    return error;
}

static uint8_t *row_of(const bitmap *file, uint8_t *pixels, int64_t stored_row) {
    const int64_t y = file->top_down ? stored_row : file->height - 1 - stored_row;
    return pixels + y * file->width * file->tones.channels;
}

static morph_error *take(morph_input *input, void *bytes, int64_t wanted) {
    int64_t count;
    morph_error *error = morph_input_read(input, bytes, wanted, &count);
    return error || count == wanted ? error : damaged("cut off");
}

static void unpack_colours(const bitmap *file, const uint8_t *stored, uint8_t *row) {
    const int width = file->bits / 8;
    for (int k = 0; k < 3; k++) {
        const int shift = __builtin_ctz(file->masks[k]);
        const uint64_t top = file->masks[k] >> shift | 1;
        for (int64_t x = 0; x < file->width; x++) {
            const uint64_t value =
                morph_bytes_unsigned((morph_bytes){stored, false}, x * width, width) >> shift & top;
            row[3 * x + k] = (uint8_t)(top == 255 ? value : value * 255 / top);
        }
    }
}

/* Rows are padded to four bytes, but some writers leave out the padding of the last. */
static morph_error *read_rows(morph_reader *reader, const bitmap *file, uint8_t *pixels) {
    const int64_t bytes = (file->width * file->bits + 7) / 8;
    uint8_t *stored = MORPH_NEW(&reader->pool, uint8_t, bytes + 3);
    morph_error *error = morph_pool_check(&reader->pool);
    for (int64_t y = 0; y < file->height && !error; y++) {
        error = take(reader->input, stored, y + 1 < file->height ? (bytes + 3) / 4 * 4 : bytes);
        if (!error && file->bits > 8)
            unpack_colours(file, stored, row_of(file, pixels, y));
        else if (!error)
            error = morph_samples_unpack((morph_samples){'u', file->bits}, stored, 0, 1,
                                         row_of(file, pixels, y), file->width);
    }
    return error;
}

/* `step` is 0 for a run of one byte and 1 for literal bytes. Writers may encode a row's padding. */
static void paint(const bitmap *file, uint8_t *row, int64_t x, int count, const uint8_t *bytes,
                  int step) {
    for (int i = 0; i < count && x + i < file->width; i++)
        row[x + i] =
            file->bits == 8 ? bytes[i * step] : bytes[i / 2 * step] >> (i % 2 ? 0 : 4) & 15;
}

static morph_error *read_runs(morph_input *input, const bitmap *file, uint8_t *pixels) {
    for (int64_t x = 0, y = 0; y < file->height;) {
        uint8_t code[2], bytes[256];
        if (y + 1 == file->height && x >= file->width)
            return NULL;
        morph_error *error = take(input, code, 2);
        if (error || (code[0] == 0 && code[1] == END_OF_IMAGE))
            return error;
        if (code[0] == 0 && code[1] == END_OF_ROW) {
            x = 0;
            y++;
        } else if (x > file->width + 8) {
            return damaged("damaged");
        } else if (code[0] > 0) {
            paint(file, row_of(file, pixels, y), x, code[0], code + 1, 0);
            x += code[0];
        } else if (code[1] == JUMP) {
            if ((error = take(input, bytes, 2)) || (bytes[0] == 0 && bytes[1] == 0))
                return error ? error : damaged("damaged");
            x += bytes[0];
            y += bytes[1];
        } else {
            if ((error = take(input, bytes, (code[1] * file->bits + 15) / 16 * 2)))
                return error;
            paint(file, row_of(file, pixels, y), x, code[1], bytes, 1);
            x += code[1];
        }
    }
    return NULL;
}

morph_error *morph_bmp_open(morph_reader *reader) {
    bitmap file = {0};
    morph_error *error = read_header(reader->input, &file);
    if (!error)
        error = morph_picture_make(reader, file.width, file.height, &file.tones);
    if (!error)
        error = morph_input_seek(reader->input, file.start);
    if (error)
        return error;
    uint8_t *pixels = (uint8_t *)reader->picture->pixels;
    error = file.compression == RLE8 || file.compression == RLE4
                ? read_runs(reader->input, &file, pixels)
                : read_rows(reader, &file, pixels);
    if (!error)
        morph_picture_settle(reader);
    return error ? error : morph_input_drain(reader->input);
}
