/* The pixels of a DICOM frame: native (PS3.5, clause 8) or run-length (annex G). */
#include "libmorph/formats/dicom_private.h"

#include "libmorph/formats/bytes_private.h"

enum { RUN_HEAD = 64, MOST_SEGMENTS = 15, BEST_RATIO = 64 };

morph_samples morph_dicom_samples(const morph_dicom_pixels *pixels) {
    const char kind = pixels->is_real ? 'f' : pixels->is_signed && pixels->bits > 1 ? 'i' : 'u';
    return (morph_samples){kind, pixels->bits == 1 ? 8 : (int)pixels->bits};
}

static int64_t count_values(const morph_dicom_pixels *pixels) {
    return pixels->rows * pixels->columns * pixels->channels;
}

static morph_error *damaged(const char *how) {
    return morph_fail(MORPH_BAD_DATA, "its pixels are %s; copy or export it again", how);
}

static morph_error *check_kind(const morph_dicom_file *file) {
    const morph_dicom_pixels *pixels = &file->pixels;
    const int64_t bits = pixels->bits;
    if (file->foreign)
        return morph_fail(MORPH_BAD_DATA,
                          "its pixels are in %s (transfer syntax %s), which is not read; export it "
                          "uncompressed, or convert each file with `gdcmconv --raw IN OUT`",
                          file->foreign, file->syntax);
    if (pixels->is_real ? bits != 32 && bits != 64
                        : bits != 8 && bits != 16 && bits != 32 && (bits != 1 || file->run_length))
        return morph_fail(MORPH_BAD_DATA,
                          "pixels of %d bits are not read; export it with 8, 16 or 32", (int)bits);
    if (pixels->channels != 1 &&
        (pixels->channels != 3 || bits == 1 || strcmp(file->photometric, "RGB") != 0))
        return morph_fail(MORPH_BAD_DATA, "its colours are not RGB; export it as grey or RGB");
    if (pixels->rows < 1 || pixels->columns < 1 || file->run_length != (file->length < 0))
        return damaged("not as its header describes them");
    return NULL;
}

/* The first item is a table of offsets, and each of the others is a frame. */
static morph_error *find_fragments(morph_input *input, morph_dicom_file *file) {
    const int64_t bytes = count_values(&file->pixels) * (file->pixels.bits / 8);
    for (int64_t index = -1; index < (int64_t)file->frame_count; index++) {
        char head[8];
        int64_t count;
        morph_error *error = morph_input_read(input, head, sizeof head, &count);
        if (error || count < (int64_t)sizeof head)
            return error ? error : damaged("cut off");
        const int64_t length = (int64_t)morph_bytes_unsigned((morph_bytes){head, false}, 4, 4);
        if (memcmp(head, "\xfe\xff\x00\xe0", 4) != 0 ||
            (index >= 0 && (length < RUN_HEAD + bytes / BEST_RATIO || length > 3 * bytes + 1024)))
            return damaged("damaged");
        if (index >= 0) {
            file->frames[index].start = input->position;
            file->frames[index].length = length;
        }
        const int64_t end = input->position + length;
        if ((error = morph_input_seek(input, end)) || input->position < end)
            return error ? error : damaged("cut off");
    }
    return NULL;
}

morph_error *morph_dicom_find_frames(morph_input *input, morph_dicom_file *file) {
    morph_error *error = check_kind(file);
    if (error || file->run_length)
        return error ? error : find_fragments(input, file);
    const int64_t bytes =
        (count_values(&file->pixels) * (int64_t)file->frame_count * file->pixels.bits + 7) / 8;
    if (file->length < bytes || file->length - bytes >= (bytes + 1) / file->frame_count + 2)
        return damaged("not as many as its header describes");
    return input->length >= 0 && input->length - file->start < bytes ? damaged("cut off") : NULL;
}

static morph_error *fetch_from(const morph_input *input, int64_t start, void *bytes,
                               int64_t wanted) {
    const int64_t count = morph_input_read_at(input, start, bytes, wanted);
    return count == wanted ? NULL
           : count < 0     ? morph_fail_errno("cannot read")
                           : damaged("cut off");
}

static morph_error *fetch(const morph_input *shared, const morph_dicom_file *file, int64_t start,
                          void *bytes, int64_t wanted) {
    if (!file->path)
        return fetch_from(shared, start, bytes, wanted);
    morph_pool pool = {0};
    morph_input *input = NULL;
    int64_t count = 0;
    morph_error *error = morph_input_open(&pool, file->path, &input);
    if (!error && file->deflated && !(error = morph_input_seek(input, file->body)))
        error = morph_input_inflate(&pool, MORPH_BARE_DEFLATE, &input);
    if (!error)
        error = morph_input_seek(input, start);
    if (!error)
        error = morph_input_read(input, bytes, wanted, &count);
    morph_input_close(input);
    morph_pool_release(&pool);
    return error || count == wanted ? error : damaged("cut off");
}

/* PackBits. A last run may reach past the end. */
static bool unpack_segment(const uint8_t *at, const uint8_t *end, uint8_t *bytes, int64_t stride,
                           int64_t count) {
    for (int64_t done = 0; done < count;) {
        if (end - at < 2)
            return false;
        const int code = *at++, step = code < 128;
        const int length = step ? code + 1 : code == 128 ? 0 : 257 - code;
        if (step && end - at < (length < count - done ? length : count - done))
            return false;
        for (int i = 0; i < length && done < count; i++)
            bytes[done++ * stride] = at[i * step];
        at += done == count ? 0 : step ? length : length > 0;
    }
    return true;
}

/* There is a segment for each byte of each channel, the most significant first. */
static morph_error *unpack_runs(const morph_dicom_pixels *pixels, const uint8_t *packed,
                                int64_t length, uint8_t *values) {
    const morph_bytes head = {packed, false};
    const int64_t width = pixels->bits / 8, segments = width * pixels->channels;
    if (segments > MOST_SEGMENTS || (int64_t)morph_bytes_unsigned(head, 0, 4) != segments)
        return damaged("damaged");
    for (int64_t k = 0; k < segments; k++) {
        const int64_t from = (int64_t)morph_bytes_unsigned(head, 4 + 4 * k, 4);
        const int64_t to =
            k + 1 < segments ? (int64_t)morph_bytes_unsigned(head, 8 + 4 * k, 4) : length;
        if (from < RUN_HEAD || from > to || to > length ||
            !unpack_segment(packed + from, packed + to,
                            values + k / width * width + width - 1 - k % width, segments,
                            pixels->rows * pixels->columns))
            return damaged("damaged");
    }
    return NULL;
}

/* Single bits run on from frame to frame, the lowest first. Bytes in big-endian words are swapped
 * in pairs. `stored` has room for a frame and four bytes. */
static morph_error *read_small(const morph_input *input, const morph_dicom_frame *frame,
                               uint8_t *stored, uint8_t *values) {
    const morph_dicom_file *file = frame->file;
    const int64_t count = count_values(&file->pixels), bits = file->pixels.bits;
    const int64_t first = frame->index * count * bits, unit = file->swapped_bytes ? 2 : 1;
    const int64_t from = first / 8 / unit * unit;
    const int64_t to = ((first + count * bits + 7) / 8 + unit - 1) / unit * unit;
    morph_error *error = fetch(input, file, file->start + from, stored, to - from);
    for (int64_t i = 0, bit = first - 8 * from; i < count && !error; i++, bit += bits)
        values[i] = (uint8_t)(stored[bit / 8 ^ (unit - 1)] >> bit % 8 & ((1 << bits) - 1));
    return error;
}

static morph_error *read_native(const morph_input *input, const morph_dicom_frame *frame,
                                uint8_t *spare, uint8_t *values) {
    const morph_dicom_file *file = frame->file;
    const int64_t count = count_values(&file->pixels), width = (file->pixels.bits + 7) / 8;
    morph_error *error =
        file->pixels.bits == 1 || file->swapped_bytes
            ? read_small(input, frame, spare, values)
            : fetch(input, file, file->start + frame->index * count * width, values, count * width);
    if (!error && file->big_endian)
        morph_swap_bytes(values, (size_t)width, count);
    if (error || !file->planar || file->pixels.channels == 1)
        return error;
    memcpy(spare, values, (size_t)(count * width));
    for (int64_t k = 0; k < 3; k++)
        morph_copy_strided(spare + k * (count / 3) * width, 1, values + k * width, 3, (size_t)width,
                           count / 3);
    return NULL;
}

/* The other bits of a word may hold an overlay, or need not repeat the sign. */
static void keep_stored_bits(const morph_dicom_file *file, void *values) {
    const int64_t bits = file->pixels.bits, stored = file->stored_bits;
    if (file->pixels.is_real || stored < 1 || stored >= bits)
        return;
    const int64_t shift =
        file->high_bit >= stored && file->high_bit < bits ? file->high_bit + 1 - stored : 0;
    const uint32_t mask = (UINT32_C(1) << stored) - 1;
    const uint32_t sign = file->pixels.is_signed ? UINT32_C(1) << (stored - 1) : 0;
    const int64_t count = count_values(&file->pixels);
    for (int64_t i = 0; bits == 8 && i < count; i++)
        ((uint8_t *)values)[i] =
            (uint8_t)(((((uint8_t *)values)[i] >> shift & mask) ^ sign) - sign);
    for (int64_t i = 0; bits == 16 && i < count; i++)
        ((uint16_t *)values)[i] =
            (uint16_t)(((((uint16_t *)values)[i] >> shift & mask) ^ sign) - sign);
    for (int64_t i = 0; bits == 32 && i < count; i++)
        ((uint32_t *)values)[i] = ((((uint32_t *)values)[i] >> shift & mask) ^ sign) - sign;
}

morph_error *morph_dicom_decode(const morph_input *input, const morph_dicom_frame *frame,
                                void *values) {
    const morph_dicom_file *file = frame->file;
    const bool in_place = file->pixels.bits > 1 && !file->swapped_bytes && !file->planar;
    morph_pool pool = {0};
    uint8_t *spare =
        MORPH_NEW(&pool, uint8_t,
                  file->run_length ? frame->length
                  : in_place       ? 1
                             : count_values(&file->pixels) * ((file->pixels.bits + 7) / 8) + 4);
    morph_error *error = morph_pool_check(&pool);
    if (!error && !file->run_length)
        error = read_native(input, frame, spare, values);
    else if (!error && !(error = fetch(input, file, frame->start, spare, frame->length)))
        error = unpack_runs(&file->pixels, spare, frame->length, values);
    if (!error)
        keep_stored_bits(file, values);
    morph_pool_release(&pool);
    return file->name ? morph_error_context(error, "'%s'", file->name) : error;
}
