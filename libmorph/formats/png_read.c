/* A PNG image, with its values as stored: no palette, no gamma and no scaling of few bits. */
#include "libmorph/formats/reader_private.h"

#include <png.h>
#include <string.h>

typedef struct {
    morph_reader *reader;
    morph_error *error;
    png_structp png;
    png_infop info;
} decoder;

static void complain(png_structp png, png_const_charp text) {
    decoder *job = png_get_error_ptr(png);
    if (!job->error)
        job->error =
            morph_fail(MORPH_BAD_DATA, "the PNG is cut off or damaged (%s); copy it again", text);
    png_longjmp(png, 1);
}

static void stay_silent(png_structp png, png_const_charp text) {
    (void)png, (void)text;
}

static void read_bytes(png_structp png, png_bytep bytes, size_t wanted) {
    decoder *job = png_get_io_ptr(png);
    int64_t count;
    job->error = morph_input_read(job->reader->input, bytes, (int64_t)wanted, &count);
    if (job->error || count < (int64_t)wanted)
        png_error(png, "data is missing");
}

typedef struct {
    char *pixels;
    int channels;
    uint8_t colour[256][3]; /* of each value, if there is one channel of at most 8 bits */
} picture;

static morph_error *read_channel(const morph_reader *reader, morph_worker *worker, int64_t z,
                                 void *plane) {
    (void)worker, (void)z;
    const picture *image = reader->source.state;
    const char *pixels = image->pixels;
    const int channels = image->channels;
    const size_t size = morph_type_size(reader->header.type);
    const int64_t count = reader->header.size[0] * reader->header.size[1];
    const int64_t chosen = reader->options.channel;
    const size_t first = chosen > 0 && chosen <= channels ? (size_t)chosen - 1 : 0;
    morph_copy_strided(pixels + first * size, channels, plane, 1, size, count);
    for (int64_t i = 0; i < count && channels >= 3 && !chosen;
         i++, pixels += (size_t)channels * size)
        if (memcmp(pixels, pixels + size, 2 * size) != 0)
            return morph_colour_refusal(3);
    return NULL;
}

/* Among slices in colour, a program may have saved some as grey or with a palette. */
static morph_error *read_colours(const morph_reader *reader, morph_worker *worker, int64_t z,
                                 void *pixels) {
    (void)worker, (void)z;
    const picture *image = reader->source.state;
    const size_t size = morph_type_size(reader->header.type);
    const int64_t count = reader->header.size[0] * reader->header.size[1];
    if (image->channels == 1 && size == 1) {
        for (int64_t i = 0; i < count; i++)
            memcpy((char *)pixels + 3 * i, image->colour[(uint8_t)image->pixels[i]], 3);
        return NULL;
    }
    for (size_t k = 0; k < 3; k++)
        morph_copy_strided(image->pixels + (image->channels >= 3 ? k : 0) * size, image->channels,
                           (char *)pixels + k * size, 3, size, count);
    return NULL;
}

static void list_colours(const decoder *job, picture *image) {
    const int top = (1 << png_get_bit_depth(job->png, job->info)) - 1;
    png_colorp entries = NULL;
    int count = 0;
    if (png_get_color_type(job->png, job->info) == PNG_COLOR_TYPE_PALETTE)
        png_get_PLTE(job->png, job->info, &entries, &count);
    for (int value = 0; value <= top && value < 256; value++)
        if (value < count)
            memcpy(image->colour[value], &entries[value], 3);
        else
            memset(image->colour[value], value * 255 / top, 3);
}

static morph_error *decode(decoder *job) {
    morph_reader *reader = job->reader;
    png_structp png = job->png;
    png_set_read_fn(png, job, read_bytes);
    png_set_user_limits(png, MORPH_MAX_SIDE, MORPH_MAX_SIDE);
    png_read_info(png, job->info);
    picture *image = MORPH_NEW(&reader->pool, picture, 1);
    if (!image)
        return morph_pool_check(&reader->pool);
    list_colours(job, image);
    png_set_packing(png);
    png_set_swap(png);
    const int passes = png_set_interlace_handling(png);
    png_read_update_info(png, job->info);

    const int64_t height = png_get_image_height(png, job->info);
    const int64_t row_bytes = (int64_t)png_get_rowbytes(png, job->info);
    const int channels = png_get_channels(png, job->info);
    reader->header =
        morph_header_make(png_get_image_width(png, job->info), height, 1,
                          png_get_bit_depth(png, job->info) > 8 ? MORPH_U16 : MORPH_U8);
    reader->channels = channels;
    morph_error *error = morph_memory_require(2 * (double)(height * row_bytes), "the image");
    if (error)
        return error;
    image->channels = channels;
    image->pixels = MORPH_NEW(&reader->pool, char, height *row_bytes);
    if (!image->pixels)
        return morph_pool_check(&reader->pool);
    for (int64_t row = 0; row < passes * height; row++)
        png_read_row(png, (png_bytep)image->pixels + row % height * row_bytes, NULL);
    png_read_end(png, NULL);
    reader->in_colour = channels >= 3;
    reader->source = (morph_source){
        .read = read_channel, .read_colours = read_colours, .state = image, .concurrent = true};
    return NULL;
}

/* libpng reports a failure by jumping back here. */
static void decode_guarded(decoder *job) {
    if (setjmp(png_jmpbuf(job->png)) == 0)
        job->error = decode(job);
}

morph_error *morph_png_open(morph_reader *reader) {
    decoder job = {.reader = reader};
    job.png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &job, complain, stay_silent);
    job.info = png_create_info_struct(job.png);
    if (job.info)
        decode_guarded(&job);
    else
        job.error = morph_fail(MORPH_BAD_DATA, "out of memory; close other programs");
    png_destroy_read_struct(&job.png, &job.info, NULL);
    return job.error;
}
