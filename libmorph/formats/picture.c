/* A grey palette is only a way to store grey levels, which programs order as they please, so it is
 * looked up. The indices of a colour palette are labels. */
#include "libmorph/formats/picture_private.h"

#include <stdlib.h>
#include <string.h>

enum { FEW_COLOURS = 32, SMOOTH_STEP = 12 };

void morph_tones_complete(morph_tones *tones) {
    const int top = tones->bits < 8 ? (1 << tones->bits) - 1 : 255;
    for (int value = tones->entries; value <= top; value++)
        memset(tones->colour[value], value * 255 / top, 3);
}

bool morph_tones_merge(morph_tones *all, const morph_tones *slice) {
    if (!all->entries || !slice->entries)
        return all->entries == slice->entries && all->bits == slice->bits &&
               (all->channels >= 3) == (slice->channels >= 3);
    const int shared = all->entries < slice->entries ? all->entries : slice->entries;
    if (memcmp(all->colour, slice->colour, 3 * (size_t)shared) != 0)
        return false;
    if (slice->entries > shared)
        *all = *slice;
    return true;
}

static bool is_grey(const uint8_t rgb[3]) {
    return rgb[0] == rgb[1] && rgb[0] == rgb[2];
}

bool morph_tones_are_grey(const morph_tones *tones) {
    bool grey = tones->channels < 3;
    for (int value = 0; value < tones->entries; value++)
        grey &= is_grey(tones->colour[value]);
    return grey;
}

/* ITU-R BT.601, in 16 bits. */
static int luma(const uint8_t rgb[3]) {
    return (19595 * rgb[0] + 38470 * rgb[1] + 7471 * rgb[2] + 32768) >> 16;
}

static morph_error *look_up(const morph_picture *image, int64_t chosen, int64_t count,
                            uint8_t *plane) {
    const bool by_channel = chosen >= 1 && chosen <= 3 && image->reading == MORPH_AS_SHOWN;
    const bool any = chosen || image->reading == MORPH_AS_BRIGHTNESS;
    uint8_t level[256];
    bool refused[256], found = false;
    for (int value = 0; value < 256; value++) {
        const uint8_t *rgb = image->tones.colour[value];
        level[value] = by_channel ? rgb[chosen - 1] : (uint8_t)luma(rgb);
        refused[value] = !any && !is_grey(rgb);
    }
    for (int64_t i = 0; i < count; i++) {
        plane[i] = level[(uint8_t)image->pixels[i]];
        found |= refused[(uint8_t)image->pixels[i]];
    }
    return found ? morph_colour_refusal(3) : NULL;
}

static morph_error *read_channel(const morph_reader *reader, morph_worker *worker, int64_t z,
                                 void *plane) {
    (void)worker, (void)z;
    const morph_picture *image = reader->picture;
    const char *pixels = image->pixels;
    const int channels = image->tones.channels;
    const size_t size = morph_type_size(reader->header.type);
    const int64_t count = reader->header.size[0] * reader->header.size[1];
    const int64_t chosen = reader->options.channel;
    if (image->reading != MORPH_AS_STORED && channels == 1 && size == 1)
        return look_up(image, chosen, count, plane);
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
    const morph_picture *image = reader->picture;
    const int channels = image->tones.channels;
    const size_t size = morph_type_size(reader->header.type);
    const int64_t count = reader->header.size[0] * reader->header.size[1];
    if (channels == 1 && size == 1) {
        for (int64_t i = 0; i < count; i++)
            memcpy((char *)pixels + 3 * i, image->tones.colour[(uint8_t)image->pixels[i]], 3);
        return NULL;
    }
    for (size_t k = 0; k < 3; k++)
        morph_copy_strided(image->pixels + (channels >= 3 ? k : 0) * size, channels,
                           (char *)pixels + k * size, 3, size, count);
    return NULL;
}

morph_error *morph_picture_make(morph_reader *reader, int64_t width, int64_t height,
                                const morph_tones *tones) {
    reader->header = morph_header_make(width, height, 1, tones->bits > 8 ? MORPH_U16 : MORPH_U8);
    morph_error *error = morph_header_check(&reader->header);
    if (error)
        return error;
    const int64_t bytes = morph_header_slice_bytes(&reader->header) * tones->channels;
    if ((error = morph_memory_require(2 * (double)bytes, "the image")))
        return error;
    morph_picture *image = reader->picture = MORPH_NEW(&reader->pool, morph_picture, 1);
    if (image)
        *image = (morph_picture){*tones, MORPH_NEW(&reader->pool, char, bytes), MORPH_AS_STORED};
    /* The folder knows whether its other slices are in colour. */
    reader->channels = reader->is_slice && tones->channels == 1 ? 3 : tones->channels;
    reader->in_colour = tones->channels >= 3;
    reader->source =
        (morph_source){.read = read_channel, .read_colours = read_colours, .concurrent = true};
    return morph_pool_check(&reader->pool);
}

static void find_used(const morph_header *header, const morph_picture *image, bool used[256]) {
    memset(used, 0, 256);
    for (int64_t i = 0; i < header->size[0] * header->size[1]; i++)
        used[(uint8_t)image->pixels[i]] = true;
}

static bool is_smooth(const morph_tones *tones) {
    int steps = 0;
    for (int value = 1; value < tones->entries; value++)
        for (int k = 0; k < 3; k++)
            steps += abs(tones->colour[value][k] - tones->colour[value - 1][k]);
    return steps < 3 * SMOOTH_STEP * tones->entries;
}

/* Labels lie in patches, and the false colours of a grey scan change gradually along the palette.
 */
static bool is_photograph(const morph_header *header, const morph_picture *image, int colours) {
    const int64_t count = header->size[0] * header->size[1];
    int64_t changes = 0;
    for (int64_t i = 1; i < count; i++)
        changes += image->pixels[i] != image->pixels[i - 1];
    return colours > FEW_COLOURS && 2 * changes > count && !is_smooth(&image->tones);
}

morph_reading morph_picture_judge(morph_reader *reader, const morph_picture *image) {
    bool used[256];
    find_used(&reader->header, image, used);
    int lowest = 0, darkest = 0, colours = 0;
    for (int value = 0; value < 256; value++) {
        if (used[value] && colours++ == 0)
            lowest = darkest = value;
        if (used[value] && luma(image->tones.colour[value]) < luma(image->tones.colour[darkest]))
            darkest = value;
    }
    if (is_photograph(&reader->header, image, colours)) {
        morph_reader_warn(
            reader, "it is a photograph in %d colours, and is read as their brightness", colours);
        return MORPH_AS_BRIGHTNESS;
    }
    if (darkest != lowest)
        morph_reader_warn(reader,
                          "its values are the indices of its colour palette, so the pore is %d "
                          "unless --pore names another; the darkest colour is %d",
                          lowest, darkest);
    return MORPH_AS_STORED;
}

void morph_picture_settle(morph_reader *reader) {
    morph_picture *image = reader->picture;
    if (!image->tones.entries || reader->is_slice)
        return;
    bool used[256], grey = true;
    find_used(&reader->header, image, used);
    for (int value = 0; value < 256; value++)
        grey &= !used[value] || is_grey(image->tones.colour[value]);
    image->reading = grey ? MORPH_AS_SHOWN : morph_picture_judge(reader, image);
}
