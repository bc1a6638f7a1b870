/* NetCDF from the CTLab of the Australian National University, as its package anu_ctlab_io reads
 * it: a volume may be a folder of blocks, and unsigned values are stored in signed types. */
#include "libmorph/formats/catalogue_private.h"

#include <dirent.h>
#include <fnmatch.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SMALL_BYTES = 32 << 20 };

typedef struct {
    int count;
    const char **paths;
    int64_t *starts;     /* of each block, and the end of the last */
    morph_header header; /* of the first */
} blocks;

static morph_error *look_for_negatives(morph_reader *reader, bool *found) {
    const int64_t *size = reader->header.size;
    const int64_t width = (int64_t)morph_type_size(reader->header.type);
    const int64_t bytes = morph_header_slice_bytes(&reader->header) * size[2];
    morph_pool pool = {0};
    uint8_t *values = MORPH_NEW(&pool, uint8_t, bytes);
    morph_error *error = morph_pool_check(&pool);
    if (!error)
        error = reader->source.read_box(reader, &(morph_box){.to = {size[0], size[1], size[2]}},
                                        values);
    *found = false;
    for (int64_t i = width - 1; i < bytes && !error; i += width)
        *found |= values[i] > INT8_MAX;
    morph_pool_release(&pool);
    return error;
}

/* The stored type is kept only where a look at all values is cheap, and shows it to be true. */
static morph_error *correct_sign(morph_reader *reader) {
    morph_header *header = &reader->header;
    if (!reader->anu.is_unsigned || (header->type != MORPH_I8 && header->type != MORPH_I16))
        return NULL;
    bool needed = true;
    morph_error *error = morph_header_slice_bytes(header) * header->size[2] <= SMALL_BYTES
                             ? look_for_negatives(reader, &needed)
                             : NULL;
    if (needed)
        header->type = header->type == MORPH_I8 ? MORPH_U8 : MORPH_U16;
    return error;
}

/* A masked sample leaves the corner of its box empty. */
static morph_error *warn_of_mask(morph_reader *reader) {
    double stored[MORPH_MAX_COMPONENTS], value;
    if (reader->anu.mask == 0)
        return NULL;
    morph_error *error = reader->source.read_box(reader, &(morph_box){.to = {1, 1, 1}}, stored);
    if (error)
        return error;
    morph_convert_values(stored, reader->header.type, &value, MORPH_F64, 1);
    if ((float)value == (float)reader->anu.mask)
        morph_reader_warn(reader,
                          "in ANU's files the value %.10g marks what is not sample, and this one "
                          "has it; to leave it out, give --outside %.10g",
                          reader->anu.mask, reader->anu.mask);
    return NULL;
}

static morph_error *settle_values(morph_reader *reader) {
    morph_error *error = correct_sign(reader);
    return error ? error : warn_of_mask(reader);
}

static int64_t slice_number(const morph_node *root, const char *name) {
    double numbers[2];
    const bool found = morph_json_numbers(morph_node_attribute(root, name), numbers, 2) > 0;
    return found && numbers[0] >= 0 && numbers[0] <= MORPH_MAX_SIDE ? (int64_t)numbers[0] : 0;
}

morph_error *morph_anu_settle(const morph_catalogue *catalogue, const morph_node *node) {
    static const struct {
        const char *name;
        bool is_unsigned;
        double mask;
    } kinds[] = {{"tomo", true, UINT16_MAX},  {"segmented", true, UINT8_MAX},
                 {"proju16", true, 0},        {"rgba8", true, 0},
                 {"tomo_float", false, 1e30}, {"labels", false, INT32_MAX}};
    morph_reader *reader = catalogue->reader;
    const morph_node *root = catalogue->nodes[0];
    const json_t *mango = morph_node_attribute(root, "mango");
    const char *name = mango ? morph_json_text(json_object_get(mango, "basename")) : node->name;
    reader->anu.first = slice_number(root, "zdim_range");
    reader->anu.total = slice_number(root, "zdim_total");
    if (!reader->anu.total && !mango && !morph_node_attribute(root, "voxel_size_xyz"))
        return NULL;
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
        if (strcmp(name, kinds[i].name) == 0) {
            reader->anu.is_unsigned = kinds[i].is_unsigned;
            reader->anu.mask = kinds[i].mask;
        }
    if (reader->is_slice)
        return NULL;
    if (reader->anu.total > reader->header.size[2])
        morph_reader_warn(reader,
                          "it is one block, with %" PRId64 " of %" PRId64
                          " slices; name its folder to read them all",
                          reader->header.size[2], reader->anu.total);
    return settle_values(reader);
}

static morph_error *open_block(const morph_reader *reader, const blocks *all, int index,
                               morph_reader **block) {
    morph_error *error = morph_reader_open_slice(all->paths[index], &reader->options, block);
    if (error)
        return error;
    const morph_header *header = &(*block)->header, *first = index ? &all->header : header;
    if (!(*block)->source.read_box || header->size[0] != first->size[0] ||
        header->size[1] != first->size[1] || header->type != first->type ||
        header->components != first->components ||
        (all->starts[index + 1] && header->size[2] != all->starts[index + 1] - all->starts[index]))
        return morph_fail(
            MORPH_BAD_DATA,
            "'%s' differs from the other blocks in size or type; copy the folder again",
            basename(all->paths[index]));
    return NULL;
}

static morph_error *read_box(const morph_reader *reader, const morph_box *box, void *voxels) {
    const blocks *all = reader->source.state;
    const int64_t bytes = (box->to[0] - box->from[0]) * (box->to[1] - box->from[1]) *
                          all->header.components * (int64_t)morph_type_size(all->header.type);
    morph_error *error = NULL;
    for (int i = 0; i < all->count && !error; i++) {
        const int64_t start = all->starts[i], end = all->starts[i + 1];
        morph_box part = *box;
        part.from[2] = (box->from[2] > start ? box->from[2] : start) - start;
        part.to[2] = (box->to[2] < end ? box->to[2] : end) - start;
        if (part.from[2] >= part.to[2])
            continue;
        morph_reader *block = NULL;
        char *target = (char *)voxels + (start + part.from[2] - box->from[2]) * bytes;
        error = open_block(reader, all, i, &block);
        if (!error)
            error = morph_error_context(block->source.read_box(block, &part, target), "%s",
                                        basename(all->paths[i]));
        morph_reader_close(block);
    }
    return error;
}

static morph_error *lacks(int64_t slice) {
    return morph_fail(MORPH_BAD_DATA,
                      "the block that starts at slice %" PRId64
                      " is missing or out of order; copy the whole folder again",
                      slice);
}

static void take_first(morph_reader *reader, blocks *all, const morph_reader *block) {
    const int64_t depth = block->header.size[2], layer = block->source.layer;
    all->header = reader->header = block->header;
    reader->anu = block->anu;
    reader->channels = block->channels;
    reader->times = block->times;
    reader->dataset_chosen = true;
    reader->source = (morph_source){.read = morph_slice_from_box,
                                    .read_box = read_box,
                                    .layer = depth % layer == 0 ? layer : depth,
                                    .state = all,
                                    .costly = true};
}

static void pass_warnings(morph_reader *reader, const morph_reader *block) {
    for (int i = 0; i < block->warning_count; i++) {
        bool known = !block->warnings[i];
        for (int k = 0; k < reader->warning_count && !known; k++)
            known = reader->warnings[k] && strcmp(reader->warnings[k], block->warnings[i]) == 0;
        if (!known)
            morph_reader_warn(reader, "%s", block->warnings[i]);
    }
}

static morph_error *join(morph_reader *reader, blocks *all) {
    morph_error *error = NULL;
    for (int i = 0; i < all->count && !error; i++) {
        morph_reader *block = NULL;
        error = open_block(reader, all, i, &block);
        if (!error && !block->anu.total)
            error =
                morph_fail(MORPH_BAD_DATA, "'%s' does not say which slices it holds; name one file",
                           basename(all->paths[i]));
        if (!error && block->anu.first != all->starts[i])
            error = lacks(all->starts[i]);
        if (!error) {
            if (i == 0)
                take_first(reader, all, block);
            pass_warnings(reader, block);
            all->starts[i + 1] = all->starts[i] + block->header.size[2];
        }
        morph_reader_close(block);
    }
    reader->header.size[2] = all->starts[all->count];
    if (!error && reader->header.size[2] != reader->anu.total)
        error = lacks(reader->header.size[2]);
    return error ? error : morph_header_check(&reader->header);
}

static int is_block(const struct dirent *entry) {
    return fnmatch("block[0-9]*.nc", entry->d_name, 0) == 0 ||
           fnmatch("block[0-9]*.nc.gz", entry->d_name, 0) == 0;
}

morph_error *morph_anu_folder_open(morph_reader *reader) {
    struct dirent **entries = NULL;
    const int count = scandir(reader->path, &entries, is_block, versionsort);
    blocks *all = count > 0 ? MORPH_NEW(&reader->pool, blocks, 1) : NULL;
    if (all) {
        all->count = count;
        all->starts = MORPH_NEW(&reader->pool, int64_t, count + 1);
        all->paths = MORPH_NEW(&reader->pool, const char *, count);
    }
    for (int i = 0; i < count; i++) {
        if (all && all->paths)
            all->paths[i] =
                morph_pool_format(&reader->pool, "%s/%s", reader->path, entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
    morph_error *error = morph_pool_check(&reader->pool);
    if (error || !all)
        return error;
    error = join(reader, all);
    return error ? error : settle_values(reader);
}
