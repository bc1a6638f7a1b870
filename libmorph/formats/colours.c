/* A picture of a few colours is labels. They are numbered from dark to bright over the whole stack,
 * which is read once for that; a photograph or a grey scan ends this pass in its first rows. */
#include "libmorph/formats/reader_private.h"

#include "libmorph/core/text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_COLOURS = 32, PIXELS_PER_COLOUR = 8, BATCH = 256, NAME_SIZE = 48, LIST_SIZE = 800 };

typedef struct {
    float rgb[3];
} colour;

typedef struct {
    colour colour[MOST_COLOURS];
    int count;
} palette;

typedef struct {
    morph_reader stored; /* as its format left it */
    palette known;
} labelling;

static int find_colour(const palette *known, const float *rgb, int likely) {
    for (int k = 0; k < known->count; k++) {
        const int index = k == 0 ? likely : k == likely ? 0 : k;
        const float *other = known->colour[index].rgb;
        if (other[0] == rgb[0] && other[1] == rgb[1] && other[2] == rgb[2])
            return index;
    }
    return -1;
}

/* Gives each pixel its label, or, without `labels`, adds its colour. False at one that has none. */
static bool look_up(palette *known, morph_pixels pixels, uint8_t *labels) {
    const int64_t bytes = pixels.samples * (int64_t)morph_type_size(pixels.type);
    int label = 0;
    for (int64_t done = 0; done < pixels.count; done += BATCH) {
        float values[4 * BATCH];
        const int64_t batch = pixels.count - done < BATCH ? pixels.count - done : BATCH;
        morph_convert_values((const char *)pixels.values + done * bytes, pixels.type, values,
                             MORPH_F32, batch * pixels.samples);
        for (int64_t i = 0; i < batch; i++) {
            const float *rgb = values + i * pixels.samples;
            label = find_colour(known, rgb, label);
            if (label < 0 &&
                (labels || known->count == MOST_COLOURS || !isfinite(rgb[0] + rgb[1] + rgb[2])))
                return false;
            if (label < 0)
                memcpy(known->colour[label = known->count++].rgb, rgb, sizeof(colour));
            if (labels)
                labels[done + i] = (uint8_t)label;
        }
    }
    return true;
}

bool morph_colours_are_few(morph_pixels pixels) {
    palette known = {0};
    return look_up(&known, pixels, NULL) && known.count * PIXELS_PER_COLOUR <= pixels.count;
}

static morph_error *read_pixels(const morph_reader *reader, morph_worker *worker, int64_t z,
                                morph_pixels *pixels) {
    const morph_header *header = &reader->header;
    *pixels = (morph_pixels){NULL, header->type, header->size[0] * header->size[1],
                             reader->stored_components > 1 ? reader->stored_components : 3};
    if (!worker->vector)
        worker->vector = morph_pool_allocate(&worker->pool, pixels->samples * pixels->count,
                                             morph_type_size(header->type));
    pixels->values = worker->vector;
    return worker->vector ? reader->source.read_colours(reader, worker, z, worker->vector)
                          : morph_pool_check(&worker->pool);
}

static morph_error *read_labels(const morph_reader *reader, morph_worker *worker, int64_t z,
                                void *slice) {
    labelling *state = reader->source.state;
    morph_pixels pixels;
    morph_error *error = read_pixels(&state->stored, worker, z, &pixels);
    if (error || look_up(&state->known, pixels, slice))
        return error;
    return morph_fail(MORPH_BAD_DATA, "its colours changed while it was read; run this again");
}

/* By luma (ITU-R BT.601). */
static int darkest_first(const void *first, const void *second) {
    const float *a = ((const colour *)first)->rgb, *b = ((const colour *)second)->rgb;
    const double brighter = 299.0 * (a[0] - b[0]) + 587.0 * (a[1] - b[1]) + 114.0 * (a[2] - b[2]);
    const int channel = a[0] != b[0] ? 0 : a[1] != b[1] ? 1 : 2;
    return brighter != 0 ? (brighter > 0 ? 1 : -1)
                         : (a[channel] > b[channel]) - (a[channel] < b[channel]);
}

static void name_colour(const colour *named, morph_type type, char name[NAME_SIZE]) {
    static const char *const corners[] = {"black", "red",     "green", "yellow",
                                          "blue",  "magenta", "cyan",  "white"};
    const float full = morph_type_is_real(type) ? 1 : type == MORPH_U16 ? UINT16_MAX : UINT8_MAX;
    const float *rgb = named->rgb;
    int corner = 0;
    bool pure = true;
    for (int channel = 0; channel < 3; channel++) {
        corner |= (rgb[channel] == full) << channel;
        pure &= rgb[channel] == full || rgb[channel] == 0;
    }
    if (pure)
        snprintf(name, NAME_SIZE, "%s", corners[corner]);
    else
        snprintf(name, NAME_SIZE, "rgb_%.7g_%.7g_%.7g", rgb[0], rgb[1], rgb[2]);
}

static void warn_of_merging(morph_reader *reader, const palette *known) {
    const int64_t channel = reader->options.channel - 1;
    for (int a = 0; a < known->count && channel < 3; a++)
        for (int b = 0; b < a; b++) {
            char first[NAME_SIZE], second[NAME_SIZE];
            if (known->colour[a].rgb[channel] != known->colour[b].rgb[channel])
                continue;
            name_colour(&known->colour[b], reader->header.type, first);
            name_colour(&known->colour[a], reader->header.type, second);
            morph_reader_warn(reader,
                              "--channel %d gives %s and %s the same value; without it, each of "
                              "the %d colours is a label",
                              (int)channel + 1, first, second, known->count);
            return;
        }
}

static morph_error *become_labels(morph_reader *reader, const palette *known) {
    labelling *state = MORPH_NEW(&reader->pool, labelling, 1);
    if (!state)
        return morph_pool_check(&reader->pool);
    state->stored = *reader;
    state->known = *known;
    char list[LIST_SIZE] = "", name[NAME_SIZE];
    morph_error *error = NULL;
    morph_header_drop_notes(&reader->header, "phase_");
    for (int label = 0; label < known->count && !error; label++) {
        name_colour(&known->colour[label], reader->header.type, name);
        morph_text_append(list, sizeof list, "%s%d %s", label ? ", " : "", label, name);
        error = morph_header_name_phase(&reader->header, label, name);
    }
    morph_reader_warn(reader,
                      "its colours are read as labels: %s; the first is the pore unless --pore "
                      "names another, and --channel N reads one channel instead",
                      list);
    reader->header.type = MORPH_U8;
    reader->header.components = reader->stored_components = 1;
    reader->source.read = read_labels;
    reader->source.state = state;
    reader->source.costly = true;
    return error;
}

morph_error *morph_colours_settle(morph_reader *reader) {
    palette known = {0};
    bool few = reader->in_colour, grey = true;
    for (int64_t z = 0; z < reader->header.size[2] && few; z++) {
        morph_pixels pixels;
        /* A fault shows again when its slice is asked for. */
        morph_error *error = read_pixels(reader, reader->workers, z, &pixels);
        few = !error && look_up(&known, pixels, NULL);
        morph_error_free(error);
    }
    if (!few || known.count * PIXELS_PER_COLOUR > morph_header_voxels(&reader->header))
        return NULL;
    qsort(known.colour, (size_t)known.count, sizeof(colour), darkest_first);
    for (const colour *each = known.colour; each < known.colour + known.count; each++)
        grey &= each->rgb[0] == each->rgb[1] && each->rgb[0] == each->rgb[2];
    if (reader->options.channel)
        warn_of_merging(reader, &known);
    else if (!grey)
        return become_labels(reader, &known);
    else if (reader->header.components > 1)
        reader->options.channel = reader->header.components = 1;
    return NULL;
}
