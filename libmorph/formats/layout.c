/* Voxels that lie one after another: the body of NRRD, MetaImage, NumPy, VTK and raw files. */
#include "libmorph/formats/reader_private.h"

#include <inttypes.h>

/* Some writers end their data with a line break. */
enum { HARMLESS_EXCESS = 2 };

typedef struct {
    morph_layout layout;
    int64_t start, slice_values, slice_bytes, bytes;
} body;

static morph_error *wrong_length(const morph_reader *reader, const body *voxels, int64_t length) {
    length = length > 0 ? length : 0;
    if (voxels->layout.user_defined)
        return morph_raw_misfit(&reader->header, voxels->layout.skip, length);
    if (length > voxels->bytes)
        return morph_fail(MORPH_BAD_DATA,
                          "%" PRId64 " bytes follow the voxels that its header describes; check "
                          "the header, and send one volume at a time",
                          length - voxels->bytes);
    return morph_fail(
        MORPH_BAD_DATA, "it is cut off after %" PRId64 " of %" PRId64 " bytes of voxels; %s",
        length, voxels->bytes,
        morph_input_can_rewind(reader->input) ? "check the size in its header, or copy it again"
                                              : "check the command that feeds the pipe");
}

static morph_error *read_stored(const morph_reader *reader, const body *voxels, int64_t z,
                                void *stored) {
    morph_input *input = reader->input;
    const int64_t from = voxels->start + z * voxels->slice_bytes;
    int64_t count = 0;
    if (input->length >= 0) {
        count = morph_input_read_at(input, from, stored, voxels->slice_bytes);
        if (count < 0)
            return morph_fail_errno("cannot read");
        return count == voxels->slice_bytes
                   ? NULL
                   : wrong_length(reader, voxels, from + count - voxels->start);
    }
    morph_error *error = morph_input_seek(input, from);
    if (!error)
        error = morph_input_read(input, stored, voxels->slice_bytes, &count);
    if (!error && count < voxels->slice_bytes)
        return wrong_length(reader, voxels, input->position - voxels->start);
    return error;
}

static morph_error *read_slice(const morph_reader *reader, morph_worker *worker, int64_t z,
                               void *slice) {
    const body *voxels = reader->source.state;
    const morph_samples samples = voxels->layout.samples;
    const bool native = morph_samples_are_native(samples);
    if (!native && !worker->state)
        worker->state = MORPH_NEW(&worker->pool, char, voxels->slice_bytes);
    void *stored = native ? slice : worker->state;
    if (!stored)
        return morph_pool_check(&worker->pool);
    morph_error *error = read_stored(reader, voxels, z, stored);
    if (!error && voxels->layout.big_endian)
        morph_swap_bytes(stored, (size_t)samples.bits / 8, voxels->slice_values);
    for (int64_t i = 0; voxels->layout.boolean && i < voxels->slice_values; i++)
        ((uint8_t *)slice)[i] = ((uint8_t *)slice)[i] != 0;
    if (error || native)
        return error;
    return morph_samples_unpack(samples, stored, 0, 1, slice, voxels->slice_values);
}

static bool fits(const body *voxels, int64_t length) {
    const int64_t excess = length - voxels->bytes;
    return excess >= 0 && (voxels->layout.other_data ||
                           excess <= (voxels->layout.user_defined ? 0 : HARMLESS_EXCESS));
}

static morph_error *finish_stream(const morph_reader *reader) {
    const body *voxels = reader->source.state;
    morph_input *input = reader->input;
    const int64_t end = voxels->start + voxels->bytes;
    morph_error *error = input->position < end ? morph_input_seek(input, end) : NULL;
    if (!error)
        error = morph_input_drain(input);
    const int64_t length = input->position - voxels->start;
    if (error || fits(voxels, length))
        return error;
    if (input->packed && input->position - end >= MORPH_INPUT_SLACK)
        return morph_fail(MORPH_BAD_DATA, "it unpacks to far more than the voxels that are "
                                          "described; check their size and type");
    if (length > voxels->bytes && voxels->layout.skip_given)
        return morph_error_context(wrong_length(reader, voxels, length),
                                   "only a plain file may have bytes after its voxels");
    return wrong_length(reader, voxels, length);
}

static morph_error *check_file(morph_reader *reader, const body *voxels) {
    const int64_t length = reader->input->length - voxels->start;
    if (fits(voxels, length))
        return NULL;
    const morph_layout *layout = &voxels->layout;
    const bool wider_type = length == 2 * voxels->bytes || length == 4 * voxels->bytes;
    if (length < voxels->bytes || (layout->user_defined && (!layout->skip_given || wider_type)))
        return wrong_length(reader, voxels, length);
    morph_reader_warn(
        reader, "%" PRId64 " bytes after the voxels are ignored; check the size and type in %s",
        length - voxels->bytes, layout->user_defined ? "--raw" : "its header");
    return NULL;
}

/* Moves to the chosen volume of a series. The reader refuses a choice that is out of range. */
static morph_error *choose_frame(morph_reader *reader, body *voxels) {
    const int64_t frames = reader->times = voxels->layout.frames, chosen = reader->options.time;
    if ((double)frames * (double)voxels->bytes > 0x1p60)
        return morph_fail(MORPH_BAD_DATA,
                          "its series of volumes passes every limit; check its header");
    if (!chosen)
        return morph_fail(MORPH_BAD_DATA,
                          "it is a series of %" PRId64 " volumes; pick one with --frame N", frames);
    if (chosen > 0 && chosen <= frames)
        voxels->start += (chosen - 1) * voxels->bytes;
    voxels->layout.other_data |= chosen != frames;
    return NULL;
}

morph_error *morph_layout_open(morph_reader *reader, const morph_layout *layout) {
    morph_header *header = &reader->header;
    morph_error *error = morph_samples_type(layout->samples, &header->type);
    if (!error)
        error = morph_header_check(header);
    if (!error && layout->skip < 0)
        error = morph_input_spool(&reader->pool, &reader->input);
    if (error)
        return error;
    body *voxels = MORPH_NEW(&reader->pool, body, 1);
    if (!voxels)
        return morph_pool_check(&reader->pool);
    morph_input *input = reader->input;
    input->bounded = true;
    voxels->layout = *layout;
    voxels->slice_values = header->size[0] * header->size[1] * header->components;
    voxels->slice_bytes = voxels->slice_values * (layout->samples.bits / 8);
    voxels->bytes = voxels->slice_bytes * header->size[2];
    voxels->start = input->position + (layout->skip > 0 ? layout->skip : 0);
    const int64_t frames = layout->frames > 1 ? layout->frames : 1;
    if (layout->skip < 0 && (input->length - voxels->start) / frames >= voxels->bytes)
        voxels->start = input->length - frames * voxels->bytes;
    if (frames > 1 && (error = choose_frame(reader, voxels)))
        return error;
    const bool is_file = input->length >= 0;
    reader->source = (morph_source){.read = read_slice,
                                    .finish = is_file ? NULL : finish_stream,
                                    .state = voxels,
                                    .concurrent = is_file};
    return is_file ? check_file(reader, voxels) : NULL;
}
