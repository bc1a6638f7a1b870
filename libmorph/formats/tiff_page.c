/* One page of a TIFF file, through libtiff. */
#include "libmorph/formats/tiff_private.h"

#include <stdarg.h>
#include <string.h>
#include <threads.h>
#include <zlib.h>

static _Thread_local char complaint[256];

static void keep_complaint(const char *module, const char *format, va_list arguments) {
    (void)module;
    if (!*complaint)
        vsnprintf(complaint, sizeof complaint, format, arguments);
}

static void silence_libtiff(void) {
    TIFFSetErrorHandler(keep_complaint);
    TIFFSetWarningHandler(NULL);
}

static morph_error *damaged(void) {
    return morph_fail(MORPH_BAD_DATA,
                      "the TIFF is cut off, damaged or of a kind that libtiff cannot decode (%s); "
                      "copy or export it again",
                      *complaint ? complaint : "data is missing");
}

static tmsize_t read_bytes(thandle_t handle, void *bytes, tmsize_t wanted) {
    morph_tiff *view = handle;
    const int64_t count = morph_input_read_at(view->input, view->position, bytes, wanted);
    view->position += count > 0 ? count : 0;
    return count;
}

static toff_t seek_bytes(thandle_t handle, toff_t offset, int whence) {
    morph_tiff *view = handle;
    offset += (toff_t)(whence == SEEK_CUR   ? view->position
                       : whence == SEEK_END ? view->input->length
                                            : 0);
    if (offset > INT64_MAX)
        return (toff_t)-1;
    view->position = (int64_t)offset;
    return offset;
}

static toff_t count_bytes(thandle_t handle) {
    return (toff_t)((morph_tiff *)handle)->input->length;
}

static int leave_open(thandle_t handle) {
    (void)handle;
    return 0;
}

morph_error *morph_tiff_view(const morph_input *input, morph_worker *worker, morph_tiff **view) {
    static once_flag once = ONCE_FLAG_INIT;
    call_once(&once, silence_libtiff);
    if (!worker->state)
        worker->state = MORPH_NEW(&worker->pool, morph_tiff, 1);
    morph_tiff *made = *view = worker->state;
    if (!made)
        return morph_pool_check(&worker->pool);
    if (made->tiff)
        return NULL;
    *made = (morph_tiff){.input = input, .pool = &worker->pool};
    *complaint = '\0';
    /* No mapping and no chopping of strips: libtiff then reads a plain strip straight into place.
     * A file opened for reading is never written, so the write function is only a placeholder. */
    made->tiff = TIFFClientOpen("TIFF", "rmc", made, read_bytes, read_bytes, seek_bytes, leave_open,
                                count_bytes, NULL, NULL);
    return made->tiff ? NULL : damaged();
}

void morph_tiff_release(morph_worker *worker) {
    const morph_tiff *view = worker->state;
    if (view->tiff)
        TIFFClose(view->tiff);
}

morph_error *morph_tiff_go_to(morph_tiff *view, uint64_t offset) {
    *complaint = '\0';
    if (TIFFCurrentDirOffset(view->tiff) == offset || TIFFSetSubDirectory(view->tiff, offset))
        return NULL;
    return damaged();
}

morph_error *morph_tiff_advance(morph_tiff *view) {
    *complaint = '\0';
    return TIFFReadDirectory(view->tiff) ? NULL : damaged();
}

static uint16_t short_tag(TIFF *tiff, uint32_t tag) {
    uint16_t value = 0;
    TIFFGetFieldDefaulted(tiff, tag, &value);
    return value;
}

static uint32_t long_tag(TIFF *tiff, uint32_t tag) {
    uint32_t value = 0;
    TIFFGetFieldDefaulted(tiff, tag, &value);
    return value;
}

static int count_colours(TIFF *tiff, int channels) {
    uint16_t extras = 0, *kinds = NULL;
    TIFFGetFieldDefaulted(tiff, TIFFTAG_EXTRASAMPLES, &extras, &kinds);
    const bool has_alpha = extras == 1 && kinds[0] != EXTRASAMPLE_UNSPECIFIED;
    const bool is_rgba = channels == 4 && short_tag(tiff, TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_RGB;
    return channels > 1 && (has_alpha || is_rgba) ? channels - 1 : channels;
}

/* The number of entries; 0 without a palette. */
static int find_palette(TIFF *tiff, uint16_t *map[3]) {
    const int bits = short_tag(tiff, TIFFTAG_BITSPERSAMPLE);
    return short_tag(tiff, TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_PALETTE && bits <= 16 &&
                   TIFFGetField(tiff, TIFFTAG_COLORMAP, &map[0], &map[1], &map[2])
               ? 1 << bits
               : 0;
}

static uint64_t find_shades(TIFF *tiff, const morph_tiff_page *page) {
    uint16_t *map[3], photometric = PHOTOMETRIC_MINISBLACK;
    TIFFGetField(tiff, TIFFTAG_PHOTOMETRIC, &photometric);
    const int entries = find_palette(tiff, map);
    uLong checksum = 0;
    bool ramp = true;
    for (int k = 0; k < 3 && entries; k++) {
        checksum = crc32(checksum, (const Bytef *)map[k], 2 * (uInt)entries);
        for (int value = 0; value < entries; value++)
            ramp &= map[k][value] >> 8 == value * 255 / (entries - 1 + (entries == 1));
    }
    const int bits = morph_samples_are_native(page->samples) || page->samples.kind == 'f'
                         ? 0
                         : page->samples.bits;
    return (ramp ? 0 : (uint64_t)checksum << 32 | 1 << 9) |
           (uint64_t)(photometric == PHOTOMETRIC_MINISWHITE) << 8 | (uint64_t)bits;
}

void morph_tiff_doubt_palette(morph_reader *reader, TIFF *tiff) {
    uint16_t *map[3];
    const int entries = find_palette(tiff, map);
    bool grey = entries > 1;
    for (int value = 0; value < entries; value++)
        grey &= map[0][value] == map[1][value] && map[0][value] == map[2][value];
    if (grey && map[0][0] > map[0][1])
        morph_reader_warn(reader, "values are as stored, though its palette shows 0 brighter than "
                                  "1; the lowest is the pore unless --pore names another");
}

static bool is_left_out(TIFF *tiff, uint32_t index) {
    int failed = 0;
    return TIFFGetStrileOffsetWithErr(tiff, index, &failed) == 0 && !failed &&
           TIFFGetStrileByteCountWithErr(tiff, index, &failed) == 0 && !failed;
}

bool morph_tiff_is_sparse(TIFF *tiff) {
    const uint32_t count = TIFFIsTiled(tiff) ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff);
    for (uint32_t index = 0; index < count; index++)
        if (TIFFGetStrileOffset(tiff, index) == 0)
            return is_left_out(tiff, index);
    return false;
}

morph_error *morph_tiff_describe(morph_tiff *view, morph_tiff_page *page) {
    TIFF *tiff = view->tiff;
    const uint16_t format = short_tag(tiff, TIFFTAG_SAMPLEFORMAT);
    *page = (morph_tiff_page){.width = long_tag(tiff, TIFFTAG_IMAGEWIDTH),
                              .height = long_tag(tiff, TIFFTAG_IMAGELENGTH),
                              .layers = long_tag(tiff, TIFFTAG_IMAGEDEPTH),
                              .samples.kind = format <= SAMPLEFORMAT_VOID ? "uuifu"[format] : '?',
                              .samples.bits = short_tag(tiff, TIFFTAG_BITSPERSAMPLE),
                              .channels = short_tag(tiff, TIFFTAG_SAMPLESPERPIXEL)};
    page->colours = count_colours(tiff, page->channels);
    page->shades = find_shades(tiff, page);
    const bool has_flat_tiles = TIFFIsTiled(tiff) && long_tag(tiff, TIFFTAG_TILEDEPTH) == 1;
    if (page->layers < 1 || page->layers > (has_flat_tiles ? MORPH_MAX_SIDE : 1))
        return morph_fail(MORPH_BAD_DATA, "libtiff cannot decode the layers of its pages (the "
                                          "ImageDepth tag); save it with one page a slice");
    morph_type type;
    return morph_samples_type(page->samples, &type);
}

static morph_error *reserve_block(morph_tiff *view, int64_t bytes) {
    if (bytes <= view->block_bytes)
        return NULL;
    morph_error *error = morph_memory_require((double)bytes, "one strip or tile of it");
    if (error)
        return error;
    morph_pool_free(view->pool, view->block);
    view->block = MORPH_NEW(view->pool, char, bytes);
    view->block_bytes = view->block ? bytes : 0;
    return morph_pool_check(view->pool);
}

/* Only libtiff's colour interface undoes the subsampling of luminance and chroma. */
static morph_error *decode_ycbcr(morph_tiff *view, const morph_tiff_page *page, int channel,
                                 void *plane) {
    const int64_t pixels = page->width * page->height;
    if (page->samples.bits != 8 || page->channels != 3 || page->layers > 1)
        return damaged();
    morph_error *error = reserve_block(view, 4 * pixels);
    if (error)
        return error;
    if (!TIFFReadRGBAImageOriented(view->tiff, (uint32_t)page->width, (uint32_t)page->height,
                                   (uint32_t *)view->block,
                                   short_tag(view->tiff, TIFFTAG_ORIENTATION), 1))
        return damaged();
    morph_copy_strided(view->block + channel, 4, plane, 1, 1, pixels);
    return NULL;
}

/* How one channel of a page is cut into strips or tiles. */
typedef struct {
    bool tiled, in_place;
    int64_t width, height, row_bytes, value_bytes;
    int plane, first, stride; /* the channel's plane, and its place among a row's samples */
    int64_t layer;
} blocks;

static blocks find_blocks(TIFF *tiff, const morph_tiff_page *page, int64_t layer, int channel) {
    const bool separate = short_tag(tiff, TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
    blocks cut = {.tiled = TIFFIsTiled(tiff),
                  .layer = layer,
                  .plane = separate ? channel : 0,
                  .first = separate ? 0 : channel,
                  .stride = separate ? 1 : page->channels};
    cut.width = cut.tiled ? long_tag(tiff, TIFFTAG_TILEWIDTH) : page->width;
    cut.height = long_tag(tiff, cut.tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP);
    cut.height = cut.height < page->height ? cut.height : page->height;
    cut.row_bytes = (cut.width * cut.stride * page->samples.bits + 7) / 8;
    morph_type type;
    morph_error_free(morph_samples_type(page->samples, &type));
    cut.value_bytes = (int64_t)morph_type_size(type);
    cut.in_place = !cut.tiled && cut.stride == 1 && morph_samples_are_native(page->samples);
    return cut;
}

static morph_error *decode_block(morph_tiff *view, const morph_tiff_page *page, const blocks *cut,
                                 int64_t x, int64_t y, char *plane) {
    TIFF *tiff = view->tiff;
    const int64_t rows = page->height - y < cut->height ? page->height - y : cut->height;
    const int64_t columns = page->width - x < cut->width ? page->width - x : cut->width;
    const int64_t bytes = rows * cut->row_bytes;
    char *target = plane + (x + page->width * y) * cut->value_bytes;
    char *stored = cut->in_place ? target : view->block;
    const uint32_t index = cut->tiled ? TIFFComputeTile(tiff, (uint32_t)x, (uint32_t)y,
                                                        (uint32_t)cut->layer, (uint16_t)cut->plane)
                                      : TIFFComputeStrip(tiff, (uint32_t)y, (uint16_t)cut->plane);
    /* libtiff would read a block that was never written from the start of the file. */
    if (is_left_out(tiff, index))
        memset(stored, 0, (size_t)bytes);
    else if (TIFFGetStrileOffset(tiff, index) == 0 ||
             (cut->tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(tiff, index, stored,
                                                                       bytes) != bytes)
        return damaged();
    morph_error *error = NULL;
    for (int64_t row = 0; row < rows && !cut->in_place && !error; row++)
        error = morph_samples_unpack(page->samples, stored + row * cut->row_bytes, cut->first,
                                     cut->stride, target + row * page->width * cut->value_bytes,
                                     columns);
    return error;
}

morph_error *morph_tiff_decode(morph_tiff *view, const morph_tiff_page *page, int64_t layer,
                               int channel, void *plane) {
    *complaint = '\0';
    if (short_tag(view->tiff, TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_YCBCR && page->channels > 1)
        return decode_ycbcr(view, page, channel, plane);
    const blocks cut = find_blocks(view->tiff, page, layer, channel);
    if (cut.width < 1 || cut.width > MORPH_MAX_SIDE || cut.height < 1)
        return damaged();
    morph_error *error = cut.in_place ? NULL : reserve_block(view, cut.height * cut.row_bytes);
    for (int64_t y = 0; y < page->height && !error; y += cut.height)
        for (int64_t x = 0; x < page->width && !error; x += cut.width)
            error = decode_block(view, page, &cut, x, y, plane);
    return error;
}
