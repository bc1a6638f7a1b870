/* A segmented volume, with its phases numbered from 0. Phase 0 is always the pore. A phase
 * named "outside" is what surrounds the sample, and is no part of it. */
#ifndef MORPH_VOLUME_LABELS_H
#define MORPH_VOLUME_LABELS_H

#include "libmorph/volume/mask.h"
#include "libmorph/volume/volume.h"

#define MORPH_OUTSIDE_NAME "outside"

enum {
    MORPH_PORE = 0,
    MORPH_MAX_PHASES = 256,
    MORPH_MAX_UNNAMED_PHASES = 16, /* more distinct values than this make a grey volume */
    MORPH_PHASE_NAME_SIZE = 64,
};

typedef struct {
    int64_t label; /* the value stored in the file */
    int64_t voxels;
    char name[MORPH_PHASE_NAME_SIZE]; /* from the header; else "pore", "solid" or the label */
} morph_phase;

/* A stored value that counts as another, since both are pore, or both outside. */
typedef struct {
    int64_t label, into;
} morph_merged_label;

typedef struct {
    int count;
    morph_phase phase[MORPH_MAX_PHASES];
    int merged_count;
    morph_merged_label merged[MORPH_MAX_PHASES];
} morph_phases;

typedef struct {
    morph_volume volume; /* u8: the phase of each voxel */
    morph_phases phases;
} morph_labels;

typedef struct {
    /* The names or labels of the pore, separated by commas. NULL picks the phases named "pore", or
     * else the lowest label in the sample. An unnamed volume that holds one value, not 0, is all
     * solid. */
    const char *pore;
    bool any_count;         /* accept up to MORPH_MAX_PHASES unnamed values */
    const char *outside;    /* the names or labels that are not sample, likewise; may be NULL */
    const morph_mask *mask; /* of the whole volume; may be NULL */
} morph_label_options;

/* Turns `volume` into labels and releases it, also on failure. Refuses a grey volume. `options`
 * may be NULL. */
MORPH_MUST_USE morph_error *morph_labels_from_volume(morph_volume *volume,
                                                     const morph_label_options *options,
                                                     morph_labels *labels);

/* All pore, with phases labelled 0, 1, ... after `names`, which ends with NULL. NULL gives "pore"
 * and "solid". Fill the voxels, then call morph_labels_recount(). */
MORPH_MUST_USE morph_error *morph_labels_create(const morph_header *header,
                                                const char *const *names, morph_labels *labels);

/* A volume to write out: the stored labels, with the phases named in its header. */
MORPH_MUST_USE morph_error *morph_labels_to_volume(const morph_labels *labels,
                                                   morph_volume *volume);

MORPH_MUST_USE morph_error *morph_labels_crop(const morph_labels *labels, const morph_box *box,
                                              morph_labels *part);

/* Brings the phases' voxel counts up to date after the voxels have changed. */
void morph_labels_recount(morph_labels *labels);

void morph_labels_release(morph_labels *labels);

static inline uint8_t *morph_labels_voxels(const morph_labels *labels) {
    return labels->volume.data;
}

/* The steps of morph_labels_from_volume(), for code that sees a volume in parts. Start from zeroed
 * phases, tally every part, settle once, then number each part. `numbers` may be `values` itself.
 */
MORPH_MUST_USE morph_error *morph_phases_tally(morph_phases *phases, const morph_header *header,
                                               const morph_label_options *options,
                                               const void *values, int64_t count);
MORPH_MUST_USE morph_error *morph_phases_settle(morph_phases *phases, const morph_header *header,
                                                const morph_label_options *options);
void morph_phases_number(const morph_phases *phases, morph_type type, const void *values,
                         uint8_t *numbers, int64_t count);

/* With a mask in the options, tally by pages, and mask each page after numbering it. Both work
 * without a mask too. */
MORPH_MUST_USE morph_error *morph_phases_tally_page(morph_phases *phases,
                                                    const morph_header *header,
                                                    const morph_label_options *options, int64_t z,
                                                    const void *page);
void morph_phases_mask_page(const morph_phases *phases, const morph_mask *mask, int64_t z,
                            uint8_t *numbers);

/* The phase with this name or stored label; "pore" is always phase 0. The error lists them all. */
MORPH_MUST_USE morph_error *morph_phases_find(const morph_phases *phases, const char *name_or_label,
                                              int *phase);

/* Sets `member` for each phase of a list with commas, and leaves the others as they are. */
MORPH_MUST_USE morph_error *morph_phases_find_list(const morph_phases *phases, const char *list,
                                                   bool member[MORPH_MAX_PHASES]);

/* The phase named "outside", or -1. */
int morph_phases_outside(const morph_phases *phases);

/* The voxels of all other phases, and their share of the box. */
int64_t morph_phases_sample_voxels(const morph_phases *phases);
double morph_phases_sample_share(const morph_phases *phases);

/* The share of the sample that `phase` holds; 0 for the outside. */
double morph_phases_fraction(const morph_phases *phases, int phase);

#endif
