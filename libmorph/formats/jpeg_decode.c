#include "libmorph/formats/jpeg_private.h"

#include "libmorph/formats/library_private.h"

static const char JOB[] = "reading JPEG", PACKAGE[] = "libjpeg-dev";

#ifdef MORPH_LIBJPEG
#include <setjmp.h>
#include <stdio.h>

#include <jerror.h>
#include <jpeglib.h>

// clang-format off
#define JPEG_SYMBOLS(X)                                                                            \
    X(jpeg_std_error) X(jpeg_CreateDecompress) X(jpeg_mem_src) X(jpeg_read_header)                 \
    X(jpeg_start_decompress) X(jpeg_read_scanlines) X(jpeg_finish_decompress)                      \
    X(jpeg_destroy_decompress)
// clang-format on
MORPH_ON_DEMAND(jpeg, MORPH_LIBJPEG, JPEG_SYMBOLS)

/* Each scan of a progressive file costs a pass over the image, and may be a few bytes long. */
enum { MOST_SCANS = 100 };

typedef struct {
    struct jpeg_decompress_struct state;
    struct jpeg_error_mgr errors;
    struct jpeg_progress_mgr progress;
    jmp_buf escape;
    morph_error *error;
} decoder;

static void give_up(j_common_ptr state) {
    decoder *job = state->client_data;
    char text[JMSG_LENGTH_MAX];
    state->err->format_message(state, text);
    const int code = state->err->msg_code;
    if (code == JERR_BAD_PRECISION || code == JERR_SOF_UNSUPPORTED)
        job->error = morph_fail(MORPH_BAD_DATA,
                                "lossless JPEG and JPEG of more than 8 bits are not read (%s); "
                                "export it uncompressed, or as TIFF",
                                text);
    else
        job->error =
            morph_fail(MORPH_BAD_DATA, "the JPEG is cut off or damaged (%s); copy it again", text);
    longjmp(job->escape, 1);
}

/* After a warning, libjpeg would make up the pixels that it lacks. */
static void take_message(j_common_ptr state, int level) {
    if (level < 0 && state->err->msg_code != JWRN_JFIF_MAJOR)
        give_up(state);
}

static void count_scans(j_common_ptr state) {
    decoder *job = state->client_data;
    if (job->state.input_scan_number <= MOST_SCANS)
        return;
    job->error =
        morph_fail(MORPH_BAD_DATA, "the JPEG has more than %d scans; save it again", MOST_SCANS);
    longjmp(job->escape, 1);
}

static morph_error *decode(decoder *job, const void *bytes, int64_t length, morph_pool *pool,
                           morph_jpeg *image) {
    struct jpeg_decompress_struct *state = &job->state;
    jpeg.jpeg_CreateDecompress(state, JPEG_LIB_VERSION, sizeof *state);
    state->progress = &job->progress;
    jpeg.jpeg_mem_src(state, bytes, (unsigned long)length);
    jpeg.jpeg_read_header(state, TRUE);
    if (state->num_components != 1 && state->num_components != 3)
        return morph_fail(MORPH_BAD_DATA, "the JPEG is neither grey nor RGB; save it as grey");
    *image = (morph_jpeg){state->image_width, state->image_height, state->num_components, NULL};
    const int64_t row_bytes = image->width * image->channels;
    /* A progressive file keeps two bytes of coefficients for each sample. */
    morph_error *error = morph_memory_require(
        (state->progressive_mode ? 4.0 : 2.0) * (double)(image->height * row_bytes), "the image");
    if (error)
        return error;
    image->pixels = morph_pool_allocate(pool, image->height * row_bytes, 1);
    if (!image->pixels)
        return morph_pool_check(pool);
    jpeg.jpeg_start_decompress(state);
    while (state->output_scanline < state->output_height)
        jpeg.jpeg_read_scanlines(
            state, (JSAMPROW[]){image->pixels + state->output_scanline * row_bytes}, 1);
    jpeg.jpeg_finish_decompress(state);
    return NULL;
}

static void decode_guarded(decoder *job, const void *bytes, int64_t length, morph_pool *pool,
                           morph_jpeg *image) {
    if (setjmp(job->escape) == 0)
        job->error = decode(job, bytes, length, pool, image);
}

morph_error *morph_jpeg_decode(const void *bytes, int64_t length, morph_pool *pool,
                               morph_jpeg *image) {
    morph_error *error = load_jpeg(JOB, PACKAGE);
    if (error)
        return error;
    decoder job = {.progress.progress_monitor = count_scans};
    job.state.err = jpeg.jpeg_std_error(&job.errors);
    job.state.client_data = &job;
    job.errors.error_exit = give_up;
    job.errors.emit_message = take_message;
    decode_guarded(&job, bytes, length, pool, image);
    jpeg.jpeg_destroy_decompress(&job.state);
    return job.error;
}

#else

morph_error *morph_jpeg_decode(const void *bytes, int64_t length, morph_pool *pool,
                               morph_jpeg *image) {
    (void)bytes, (void)length, (void)pool, (void)image;
    return morph_library_absent(JOB, PACKAGE);
}

#endif
