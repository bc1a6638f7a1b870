/* The checkpoint file, in the machine's byte order: the heading below, the state of the march, its
 * kept regions, its populations unless it has finished, and a CRC-32 of all but the heading. */
#include "libmorph/core/output.h"
#include "solvers/engines/lattice/march_internal.h"

#include <errno.h>
#include <string.h>
#include <zlib.h>

enum { VERSION = 1 };

typedef struct {
    char magic[16];
    uint32_t version;
    uint32_t volume;   /* CRC-32 of the box's size and voxels */
    uint32_t settings; /* CRC-32 of all else that bears on the result */
    uint32_t nodes;
} heading;

void morph_march_mark(morph_march *march, const double *values, int count) {
    if (count > 0)
        march->settings = crc32_z(march->settings, (const Bytef *)values, count * sizeof *values);
}

static heading heading_of(const morph_march *march) {
    const morph_lattice_box *box = &march->lattice.box;
    const double scheme[] = {march->lattice.stencil->directions,
                             box->side[0],
                             box->side[1],
                             box->side[2],
                             march->options->bgk,
                             morph_march_magic(march->options),
                             march->tolerance};
    heading head = {.magic = "Morphkit march\n", .version = VERSION, .nodes = march->lattice.nodes};
    head.volume = crc32_z(0, (const Bytef *)box->size, sizeof box->size);
    head.volume = crc32_z(head.volume, march->identity, box->size[0] * box->size[1] * box->size[2]);
    head.settings = crc32_z(march->settings, (const Bytef *)scheme, sizeof scheme);
    return head;
}

typedef struct {
    FILE *file;
    bool writing, whole;
    uint32_t checksum;
} transfer;

static void move_region(transfer *moving, morph_bytes region) {
    if (!moving->whole || region.bytes == 0)
        return;
    moving->whole = (moving->writing ? fwrite(region.data, region.bytes, 1, moving->file)
                                     : fread(region.data, region.bytes, 1, moving->file)) == 1;
    moving->checksum = crc32_z(moving->checksum, region.data, region.bytes);
}

/* Writes or reads all that follows the heading. False if it is short, or its checksum differs. */
static bool move_body(FILE *file, bool writing, morph_march *march) {
    const morph_lattice *lattice = &march->lattice;
    transfer moving = {.file = file, .writing = writing, .whole = true};
    move_region(&moving, (morph_bytes){&march->state, sizeof march->state});
    for (int k = 0; k < MARCH_REGIONS; k++)
        move_region(&moving, march->kept[k]);
    for (int i = 0; !march->state.finished && i < lattice->stencil->directions; i++)
        move_region(&moving, (morph_bytes){lattice->populations + i * lattice->stride,
                                           lattice->nodes * sizeof(double)});
    const uint32_t computed = moving.checksum;
    uint32_t stored = computed;
    move_region(&moving, (morph_bytes){&stored, sizeof stored});
    return moving.whole && stored == computed;
}

morph_error *morph_checkpoint_write(const char *path, morph_march *march) {
    morph_output output;
    morph_error *error = morph_output_open(path, &output);
    if (error)
        return error;
    const heading head = heading_of(march);
    if (fwrite(&head, sizeof head, 1, output.file) != 1 || !move_body(output.file, true, march))
        error = morph_fail_errno("cannot write %s", path);
    return morph_output_close(&output, error);
}

/* What is wrong with the file, or NULL. */
static const char *load(FILE *file, morph_march *march) {
    const heading wanted = heading_of(march);
    heading head;
    if (fread(&head, sizeof head, 1, file) != 1 ||
        memcmp(head.magic, wanted.magic, sizeof head.magic) != 0)
        return "is not a checkpoint";
    if (head.version != wanted.version)
        return "is in a format that this version of Morphkit does not read";
    if (head.volume != wanted.volume || head.nodes != wanted.nodes)
        return "is from another volume, axis or boundary";
    if (head.settings != wanted.settings)
        return "was made with other settings";
    if (!move_body(file, false, march) || fgetc(file) != EOF)
        return "is damaged";
    return NULL;
}

morph_error *morph_checkpoint_read(const char *path, morph_march *march, bool *resumed) {
    FILE *file = fopen(path, "rb");
    *resumed = file != NULL;
    if (!file)
        return errno == ENOENT ? NULL : morph_fail_errno("cannot read the checkpoint %s", path);
    const char *fault = load(file, march);
    fclose(file);
    if (fault)
        return morph_fail(MORPH_BAD_DATA,
                          "%s %s; delete it to start afresh, or name another checkpoint folder",
                          path, fault);
    march->lattice.steps = march->state.steps;
    return NULL;
}
