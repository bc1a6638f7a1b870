/* Reading TIFF: which page holds which slice. */
#include "libmorph/formats/tiff_private.h"

#include "libmorph/formats/folder_private.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { MAX_PAGES = 1 << 24 };

typedef struct {
    morph_tiff_page page;
    int64_t page_bytes; /* of one channel, decoded */
    uint64_t *directories;
    int64_t directory_count;
    int64_t block_start; /* of pages that follow each other without directories; else 0 */
    bool big_endian, sparse;
    int64_t first_page, stride[3];
    int sample; /* the one chosen in a pixel; -1 if all colours must agree */
} tiff_file;

static morph_error *read_from_block(const morph_reader *reader, morph_tiff *view, int64_t index,
                                    int sample, void *plane) {
    const tiff_file *file = reader->source.state;
    const int channels = file->page.channels;
    const int64_t bytes = file->page_bytes * channels;
    const int64_t pixels = file->page.width * file->page.height;
    const size_t size = morph_type_size(reader->header.type);
    if (channels > 1 && !view->block)
        view->block = MORPH_NEW(view->pool, char, bytes);
    char *stored = channels > 1 ? view->block : plane;
    if (!stored)
        return morph_pool_check(view->pool);
    if (morph_input_read_at(reader->input, file->block_start + index * bytes, stored, bytes) !=
        bytes)
        return morph_fail(MORPH_BAD_DATA, "page %" PRId64 " cannot be read; copy the file again",
                          index + 1);
    if (channels > 1)
        morph_copy_strided(stored + (size_t)sample * size, channels, plane, 1, size, pixels);
    if (file->big_endian)
        morph_swap_bytes(plane, size, pixels);
    return NULL;
}

static morph_error *read_sample(const morph_reader *reader, morph_tiff *view, int64_t index,
                                int sample, void *plane) {
    const tiff_file *file = reader->source.state;
    if (file->block_start)
        return read_from_block(reader, view, index, sample, plane);
    const int64_t layers = file->page.layers;
    morph_error *error = morph_tiff_go_to(view, file->directories[index / layers]);
    if (!error)
        error = morph_tiff_decode(view, &file->page, index % layers, sample, plane);
    return morph_error_context(error, "page %" PRId64, index / layers + 1);
}

static morph_error *read_grey(const morph_reader *reader, morph_tiff *view, int64_t index,
                              void *plane) {
    const tiff_file *file = reader->source.state;
    morph_error *error = read_sample(reader, view, index, 0, plane);
    for (int sample = 1; sample < file->page.colours && !error; sample++) {
        error = read_sample(reader, view, index, sample, view->plane);
        if (!error && memcmp(plane, view->plane, (size_t)file->page_bytes) != 0)
            error = morph_colour_refusal(file->page.colours);
    }
    return error;
}

static morph_error *read_vector(const morph_reader *reader, morph_tiff *view, int64_t index,
                                char *slice) {
    const tiff_file *file = reader->source.state;
    const size_t size = morph_type_size(reader->header.type);
    for (int c = 0; c < reader->stored_components; c++) {
        morph_error *error = read_sample(reader, view, index + c, 0, view->plane);
        if (error)
            return error;
        morph_copy_strided(view->plane, 1, slice + (size_t)c * size, reader->stored_components,
                           size, file->page.width * file->page.height);
    }
    return NULL;
}

static morph_error *read_slice(const morph_reader *reader, morph_worker *worker, int64_t z,
                               void *slice) {
    const tiff_file *file = reader->source.state;
    const int64_t index = file->first_page + z * file->stride[MORPH_STACK_Z];
    morph_tiff *view;
    morph_error *error = morph_tiff_view(reader->input, worker, &view);
    if (error)
        return error;
    const bool is_vector = reader->stored_components > 1;
    if (file->sample >= 0 && !is_vector)
        return read_sample(reader, view, index, file->sample, slice);
    if (!view->plane)
        view->plane = MORPH_NEW(view->pool, char, file->page_bytes);
    if (!view->plane)
        return morph_pool_check(view->pool);
    return (is_vector ? read_vector(reader, view, index, slice)
                      : read_grey(reader, view, index, slice));
}

static morph_error *read_colours(const morph_reader *reader, morph_worker *worker, int64_t z,
                                 void *pixels) {
    const tiff_file *file = reader->source.state;
    const int64_t index = file->first_page + z * file->stride[MORPH_STACK_Z];
    const size_t size = morph_type_size(reader->header.type);
    morph_tiff *view;
    morph_error *error = morph_tiff_view(reader->input, worker, &view);
    if (!error && !view->plane && !(view->plane = MORPH_NEW(view->pool, char, file->page_bytes)))
        return morph_pool_check(view->pool);
    for (int sample = 0; sample < 3 && !error; sample++)
        if (!(error = read_sample(reader, view, index, sample, view->plane)))
            morph_copy_strided(view->plane, 1, (char *)pixels + (size_t)sample * size, 3, size,
                               file->page.width * file->page.height);
    return error;
}

static morph_error *check_alike(const morph_tiff_page *first, const morph_tiff_page *page,
                                int64_t index) {
    if (page->width != first->width || page->height != first->height)
        return morph_fail(MORPH_BAD_DATA,
                          "page %" PRId64 " is %" PRId64 " x %" PRId64 " and the first is %" PRId64
                          " x %" PRId64 "; all slices must have the same size",
                          index + 1, page->width, page->height, first->width, first->height);
    if (page->samples.kind != first->samples.kind || page->samples.bits != first->samples.bits ||
        page->channels != first->channels || page->layers != first->layers)
        return morph_fail(MORPH_BAD_DATA,
                          "page %" PRId64 " has another type of pixel than the first; all slices "
                          "must have the same type",
                          index + 1);
    if (page->shades != first->shades)
        return morph_fail(MORPH_BAD_DATA, "page %" PRId64 " and the first " MORPH_OTHER_SHADES,
                          index + 1);
    return NULL;
}

static bool is_preview(TIFF *tiff) {
    uint32_t kind = 0;
    TIFFGetField(tiff, TIFFTAG_SUBFILETYPE, &kind);
    return kind & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK);
}

static morph_error *skip_leading_previews(morph_tiff *view) {
    const uint64_t first = TIFFCurrentDirOffset(view->tiff);
    morph_error *error = NULL;
    while (!error && is_preview(view->tiff)) {
        if (TIFFLastDirectory(view->tiff))
            return morph_tiff_go_to(view, first);
        error = morph_tiff_advance(view);
    }
    return error;
}

static morph_error *list_page(morph_pool *pool, tiff_file *file, morph_tiff *view) {
    const int64_t count = file->directory_count;
    morph_tiff_page page;
    morph_error *error = morph_tiff_describe(view, &page);
    if (!error)
        error = check_alike(&file->page, &page, count);
    if (error)
        return error;
    if (TIFFGetStrileOffset(view->tiff, 0) >= (uint64_t)view->input->length)
        return morph_fail(MORPH_BAD_DATA, "it is cut off before page %" PRId64 "; copy it again",
                          count + 1);
    file->sparse = file->sparse || morph_tiff_is_sparse(view->tiff);
    if (count == MAX_PAGES)
        return morph_fail(MORPH_BAD_DATA, "it passes the limit of %d pages; split it", MAX_PAGES);
    if ((count & (count - 1)) == 0)
        file->directories =
            morph_pool_resize(pool, file->directories, 2 * count + 1, sizeof(uint64_t));
    if (file->directories)
        file->directories[file->directory_count++] = TIFFCurrentDirOffset(view->tiff);
    return morph_pool_check(pool);
}

/* Notes where each page starts, so that any can be reached at once. */
static morph_error *list_pages(morph_pool *pool, tiff_file *file, morph_tiff *view) {
    const bool all_previews = is_preview(view->tiff);
    morph_error *error = list_page(pool, file, view);
    while (!error && !TIFFLastDirectory(view->tiff)) {
        error = morph_tiff_advance(view);
        if (!error && (all_previews || !is_preview(view->tiff)))
            error = list_page(pool, file, view);
    }
    return error ? error : morph_tiff_go_to(view, file->directories[0]);
}

static morph_error *read_description(morph_reader *reader, const tiff_file *file, TIFF *tiff,
                                     morph_stack *stack) {
    const char *description = "";
    TIFFGetField(tiff, TIFFTAG_IMAGEDESCRIPTION, &description);
    char *text = morph_pool_format(&reader->pool, "%s", description);
    if (!text)
        return morph_pool_check(&reader->pool);
    morph_error *error = morph_imagej_parse(text, stack, &reader->header);
    if (!error && !stack->count[0])
        error = morph_tifffile_parse(text, &file->page, stack);
    if (!error && !stack->count[0])
        error = morph_ome_parse(text, stack);
    reader->is_spread = stack->spread && !reader->options.as_slices;
    if (stack->spread && (reader->is_slice || reader->options.as_slices))
        memset(stack->count, 0, sizeof stack->count);
    if (!error && stack->misplaced && !reader->options.as_slices)
        error = morph_fail(MORPH_BAD_DATA,
                           "its pages have channels or times for an axis; save it with the axes Y "
                           "and X last, or give --as-slices to read the pages as they are");
    return error;
}

/* Past 4 GB, ImageJ writes one directory and all the pages after it. */
static morph_error *find_block(const morph_reader *reader, tiff_file *file, TIFF *tiff,
                               int64_t pages) {
    const uint64_t start = TIFFGetStrileOffset(tiff, 0), length = (uint64_t)reader->input->length;
    const int64_t present =
        start > 0 && start < length
            ? (int64_t)(length - start) / (file->page_bytes * file->page.channels)
            : 0;
    if (present < pages)
        return morph_fail(MORPH_BAD_DATA,
                          "it is cut off after %" PRId64 " of %" PRId64 " pages; copy it again",
                          present, pages);
    file->block_start = (int64_t)start;
    file->big_endian = TIFFIsBigEndian(tiff);
    return NULL;
}

static bool is_plain(TIFF *tiff, const morph_tiff_page *page) {
    uint16_t compression = 0, planes = 0;
    TIFFGetFieldDefaulted(tiff, TIFFTAG_COMPRESSION, &compression);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_PLANARCONFIG, &planes);
    return compression == COMPRESSION_NONE && !TIFFIsTiled(tiff) &&
           morph_samples_are_native(page->samples) &&
           (page->channels == 1 || planes == PLANARCONFIG_CONTIG);
}

/* Matches the pages that the description promises to those in the file. */
static morph_error *count_pages(const morph_reader *reader, tiff_file *file, TIFF *tiff,
                                morph_stack *stack) {
    int64_t *count = stack->count;
    const int64_t listed = file->directory_count * file->page.layers;
    /* OME counts the samples of a colour pixel among its channels. */
    if (!stack->contiguous && count[MORPH_STACK_CHANNEL] % file->page.channels == 0)
        count[MORPH_STACK_CHANNEL] /= file->page.channels;
    const int64_t promised = count[0] * count[1] * count[2];
    const bool in_block =
        promised > 1 && listed == 1 && stack->contiguous && is_plain(tiff, &file->page);
    const bool flatten = promised <= 1 || reader->options.as_slices;
    if (flatten) {
        stack->is_vector = false;
        for (int axis = 0; axis < 3; axis++) {
            stack->order[axis] = (morph_stack_axis)axis;
            count[axis] = axis != MORPH_STACK_Z ? 1 : in_block ? promised : listed;
        }
    }
    if (in_block)
        return find_block(reader, file, tiff, promised);
    if (flatten || promised == listed)
        return NULL;
    return morph_fail(MORPH_BAD_DATA,
                      "its description promises %" PRId64 " pages and it holds %" PRId64
                      "; copy it again, or give --as-slices to read the pages that are there",
                      promised, listed);
}

static morph_error *demand_choice(const morph_reader *reader, const morph_stack *stack) {
    const int64_t *count = stack->count;
    const bool channel =
        count[MORPH_STACK_CHANNEL] > 1 && !reader->options.channel && !stack->is_vector;
    const bool time = count[MORPH_STACK_TIME] > 1 && !reader->options.time;
    if (!channel && !time)
        return NULL;
    return morph_fail(MORPH_BAD_DATA,
                      "it is a hyperstack (slices: %" PRId64 ", channels: %" PRId64
                      ", time points: %" PRId64 "); pick one volume with %s%s%s%s",
                      count[MORPH_STACK_Z], count[MORPH_STACK_CHANNEL], count[MORPH_STACK_TIME],
                      channel ? "--channel N" : "", channel && time ? " and " : "",
                      time ? "--frame N" : "",
                      count[MORPH_STACK_Z] == 1 ? ", or give --as-slices if they are slices" : "");
}

/* The reader refuses a choice that is out of range before any page is read. */
static void choose_pages(morph_reader *reader, tiff_file *file, const morph_stack *stack) {
    const int64_t channels = stack->count[MORPH_STACK_CHANNEL], samples = file->page.channels;
    const int64_t channel = reader->options.channel, time = reader->options.time;
    for (int64_t i = 0, stride = 1; i < 3; stride *= stack->count[stack->order[i++]])
        file->stride[stack->order[i]] = stride;
    reader->header.size[2] = stack->count[MORPH_STACK_Z];
    reader->times = stack->count[MORPH_STACK_TIME];
    reader->channels = channels * samples;
    file->sample = file->page.colours > 1 ? -1 : 0;
    if (time > 0 && time <= reader->times)
        file->first_page = (time - 1) * file->stride[MORPH_STACK_TIME];
    if (stack->is_vector) {
        reader->header.components = (int)channels;
    } else if (channel > 0 && channel <= reader->channels) {
        file->first_page += (channel - 1) / samples * file->stride[MORPH_STACK_CHANNEL];
        file->sample = (int)((channel - 1) % samples);
    }
}

static morph_error *describe_first(morph_reader *reader, tiff_file *file, morph_tiff *view) {
    morph_header *header = &reader->header;
    morph_error *error = skip_leading_previews(view);
    if (!error)
        error = morph_tiff_describe(view, &file->page);
    if (!error)
        error = morph_samples_type(file->page.samples, &header->type);
    if (error)
        return error;
    memcpy(header->size, (int64_t[]){file->page.width, file->page.height, 1}, sizeof header->size);
    error = morph_header_check(header);
    if (!error)
        file->page_bytes = morph_header_slice_bytes(header);
    return error;
}

static morph_error *open_spread(morph_reader *reader, TIFF *tiff, const morph_stack *stack) {
    const char *description = "";
    TIFFGetField(tiff, TIFFTAG_IMAGEDESCRIPTION, &description);
    morph_series slices = {.count = stack->count[MORPH_STACK_Z]};
    morph_error *error = demand_choice(reader, stack);
    if (!error)
        error = morph_ome_list(reader, description, stack, &slices.names);
    if (error)
        return error;
    morph_tiff_release(reader->workers);
    reader->workers->state = NULL;
    return morph_folder_open_files(reader, slices);
}

static void doubt_values(morph_reader *reader, const tiff_file *file, TIFF *tiff,
                         const morph_stack *stack) {
    if (stack->calibrated && stack->slope == 1 && stack->offset != 0)
        morph_reader_warn(reader, "values are as stored; Fiji shows them shifted by %g",
                          stack->offset);
    else if (stack->calibrated && !isnan(stack->slope))
        morph_reader_doubt_values(reader, stack->slope, stack->offset);
    else if (stack->calibrated)
        morph_reader_warn(reader, "values are as stored; Fiji shows them through a calibration "
                                  "curve, which may swap dark and bright, so check --pore");
    morph_tiff_doubt_palette(reader, tiff);
    if (file->sparse)
        morph_reader_warn(reader, "some of its tiles or strips are left out, and are read as 0");
}

static morph_error *turn(morph_reader *reader, const morph_stack *stack) {
    const int64_t *size = reader->header.size;
    return morph_reader_rearrange(
        reader, (int64_t[]){size[0], size[1], size[2], 1},
        (int[]){stack->axes[0], stack->axes[1], stack->axes[2], MORPH_COMPONENT_AXIS});
}

morph_error *morph_tiff_open(morph_reader *reader) {
    tiff_file *file = MORPH_NEW(&reader->pool, tiff_file, 1);
    if (!file)
        return morph_pool_check(&reader->pool);
    reader->source = (morph_source){
        .read = read_slice, .release = morph_tiff_release, .state = file, .concurrent = true};
    morph_tiff *view = NULL;
    morph_stack stack = {0};
    morph_error *error = morph_input_spool(&reader->pool, &reader->input);
    if (!error)
        error = morph_tiff_view(reader->input, reader->workers, &view);
    if (!error)
        error = describe_first(reader, file, view);
    if (!error)
        error = read_description(reader, file, view->tiff, &stack);
    if (!error && reader->is_spread && !reader->is_slice)
        return open_spread(reader, view->tiff, &stack);
    if (!error)
        error = list_pages(&reader->pool, file, view);
    if (!error)
        error = count_pages(reader, file, view->tiff, &stack);
    if (!error)
        error = demand_choice(reader, &stack);
    if (error)
        return error;
    choose_pages(reader, file, &stack);
    /* The choice is among the other files. */
    if (reader->is_spread) {
        reader->channels = reader->options.channel;
        reader->times = reader->options.time;
    }
    reader->in_colour = file->page.colours == 3 && !stack.is_vector;
    reader->source.read_colours = reader->in_colour ? read_colours : NULL;
    reader->source.costly = !is_plain(view->tiff, &file->page);
    morph_tiff_take_scale(reader, view->tiff, &stack);
    reader->shades = file->page.shades;
    doubt_values(reader, file, view->tiff, &stack);
    return stack.turned && !reader->options.as_slices ? turn(reader, &stack) : NULL;
}
