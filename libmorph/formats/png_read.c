/* A PNG image, through libpng and without gamma. */
#include "libmorph/formats/picture_private.h"

#include <png.h>
#include <string.h>

typedef struct {
    morph_reader *reader; /* NULL if only the tones are wanted */
    morph_input *input;
    morph_tones *tones;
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
    job->error = morph_input_read(job->input, bytes, (int64_t)wanted, &count);
    if (job->error || count < (int64_t)wanted)
        png_error(png, "data is missing");
}

static void take_tones(const decoder *job, morph_tones *tones) {
    png_colorp entries = NULL;
    *tones = (morph_tones){.channels = png_get_channels(job->png, job->info),
                           .bits = png_get_bit_depth(job->png, job->info)};
    if (png_get_color_type(job->png, job->info) == PNG_COLOR_TYPE_PALETTE &&
        png_get_PLTE(job->png, job->info, &entries, &tones->entries))
        memcpy(tones->colour, entries, 3 * (size_t)tones->entries);
    morph_tones_complete(tones);
}

static morph_error *decode(decoder *job) {
    png_structp png = job->png;
    png_set_read_fn(png, job, read_bytes);
    png_set_user_limits(png, MORPH_MAX_SIDE, MORPH_MAX_SIDE);
    png_read_info(png, job->info);
    take_tones(job, job->tones);
    if (!job->reader)
        return NULL;
    png_set_packing(png);
    png_set_swap(png);
    const int passes = png_set_interlace_handling(png);
    png_read_update_info(png, job->info);

    const int64_t height = png_get_image_height(png, job->info);
    const int64_t row_bytes = (int64_t)png_get_rowbytes(png, job->info);
    morph_error *error =
        morph_picture_make(job->reader, png_get_image_width(png, job->info), height, job->tones);
    if (error)
        return error;
    for (int64_t row = 0; row < passes * height; row++)
        png_read_row(png, (png_bytep)job->reader->picture->pixels + row % height * row_bytes, NULL);
    png_read_end(png, NULL);
    morph_picture_settle(job->reader);
    return NULL;
}

/* libpng reports a failure by jumping back here. */
static void decode_guarded(decoder *job) {
    if (setjmp(png_jmpbuf(job->png)) == 0)
        job->error = decode(job);
}

static morph_error *run(decoder job) {
    job.png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &job, complain, stay_silent);
    job.info = png_create_info_struct(job.png);
    if (job.info)
        decode_guarded(&job);
    else
        job.error = morph_fail(MORPH_BAD_DATA, "out of memory; close other programs");
    png_destroy_read_struct(&job.png, &job.info, NULL);
    return job.error;
}

morph_error *morph_png_tones(morph_input *input, morph_tones *tones) {
    return run((decoder){.input = input, .tones = tones});
}

morph_error *morph_png_open(morph_reader *reader) {
    morph_tones tones;
    return run((decoder){.reader = reader, .input = reader->input, .tones = &tones});
}
