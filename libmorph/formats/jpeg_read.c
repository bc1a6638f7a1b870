/* A JPEG image. Its colours are never taken for labels, as the compression has changed them. */
#include "libmorph/formats/jpeg_private.h"
#include "libmorph/formats/reader_private.h"

static morph_error *read_plane(const morph_reader *reader, morph_worker *worker, int64_t z,
                               void *plane) {
    (void)worker, (void)z;
    const morph_jpeg *image = reader->source.state;
    const int64_t count = image->width * image->height, chosen = reader->options.channel;
    const uint8_t *pixels = image->pixels;
    morph_copy_strided(pixels + (chosen ? chosen - 1 : 0), image->channels, plane, 1, 1, count);
    for (int64_t i = 0; i < count && image->channels == 3 && !chosen; i++, pixels += 3)
        if (pixels[0] != pixels[1] || pixels[0] != pixels[2])
            return morph_colour_refusal(3);
    return NULL;
}

static morph_error *decode_input(morph_reader *reader, morph_jpeg *image) {
    const int64_t length = reader->input->length;
    morph_pool pool = {0};
    char *bytes = MORPH_NEW(&pool, char, length);
    morph_error *error = morph_pool_check(&pool);
    if (!error && morph_input_read_at(reader->input, 0, bytes, length) != length)
        error = morph_fail_errno("cannot read");
    if (!error)
        error = morph_jpeg_decode(bytes, length, &reader->pool, image);
    morph_pool_release(&pool);
    return error;
}

morph_error *morph_jpeg_open(morph_reader *reader) {
    morph_jpeg *image = MORPH_NEW(&reader->pool, morph_jpeg, 1);
    if (!image)
        return morph_pool_check(&reader->pool);
    morph_error *error = morph_input_spool(&reader->pool, &reader->input);
    if (!error)
        error = morph_memory_require((double)reader->input->length, "the file");
    if (!error)
        error = decode_input(reader, image);
    if (error)
        return error;
    reader->header = morph_header_make(image->width, image->height, 1, MORPH_U8);
    reader->channels = image->channels;
    reader->source = (morph_source){.read = read_plane, .state = image, .concurrent = true};
    return NULL;
}
