#include "libmorph/volume/labels.h"

#include <stdio.h>

morph_error *morph_labels_from_volume(morph_volume *volume, const morph_label_options *options,
                                      morph_labels *labels) {
    *labels = (morph_labels){0};
    const morph_header *header = &volume->header;
    const int64_t voxels = morph_header_voxels(header);
    const morph_mask *mask = options ? options->mask : NULL;
    morph_error *error =
        mask ? NULL : morph_phases_tally(&labels->phases, header, options, volume->data, voxels);
    for (int64_t z = 0; mask && z < header->size[2] && !error; z++)
        error = morph_phases_tally_page(&labels->phases, header, options, z,
                                        morph_volume_slice(volume, z));
    if (!error)
        error = morph_phases_settle(&labels->phases, header, options);
    if (!error && header->type == MORPH_U8) {
        labels->volume = *volume;
        volume->pool = (morph_pool){0};
    } else if (!error) {
        morph_header narrow = *header;
        narrow.type = MORPH_U8;
        error = morph_volume_create(&narrow, &labels->volume);
    }
    if (!error)
        morph_phases_number(&labels->phases, header->type, volume->data, labels->volume.data,
                            voxels);
    for (int64_t z = 0; mask && z < header->size[2] && !error; z++)
        morph_phases_mask_page(&labels->phases, mask, z, morph_volume_slice(&labels->volume, z));
    morph_volume_release(volume);
    return error;
}

morph_error *morph_labels_create(const morph_header *header, const char *const *names,
                                 morph_labels *labels) {
    static const char *const pore_and_solid[] = {"pore", "solid", NULL};
    const morph_header bytes = morph_header_derive(header, MORPH_U8, 1);
    morph_phases *phases = &labels->phases;
    *phases = (morph_phases){0};
    for (names = names ? names : pore_and_solid; *names && phases->count < MORPH_MAX_PHASES;
         names++) {
        phases->phase[phases->count].label = phases->count;
        snprintf(phases->phase[phases->count++].name, MORPH_PHASE_NAME_SIZE, "%s", *names);
    }
    morph_error *error = morph_volume_create(&bytes, &labels->volume);
    if (!error)
        phases->phase[MORPH_PORE].voxels = morph_header_voxels(&bytes);
    return error;
}

static morph_type narrowest_type(const morph_phases *phases) {
    int64_t least = 0, most = 0;
    for (int p = 0; p < phases->count; p++) {
        least = phases->phase[p].label < least ? phases->phase[p].label : least;
        most = phases->phase[p].label > most ? phases->phase[p].label : most;
    }
    if (least < 0)
        return MORPH_I32;
    return most <= UINT8_MAX ? MORPH_U8 : most <= UINT16_MAX ? MORPH_U16 : MORPH_U32;
}

morph_error *morph_labels_to_volume(const morph_labels *labels, morph_volume *volume) {
    *volume = (morph_volume){0};
    const morph_phases *phases = &labels->phases;
    morph_header header = labels->volume.header;
    header.type = narrowest_type(phases);
    morph_header_drop_notes(&header, "phase_");
    morph_error *error = NULL;
    uint32_t stored[MORPH_MAX_PHASES] = {0};
    for (int p = 0; p < phases->count && !error; p++) {
        stored[p] = (uint32_t)phases->phase[p].label;
        error = morph_header_name_phase(&header, phases->phase[p].label, phases->phase[p].name);
    }
    if (!error)
        error = morph_volume_create(&header, volume);
    if (error)
        return error;
    const uint8_t *phase = morph_labels_voxels(labels);
    const int64_t voxels = morph_header_voxels(&header);
    const morph_type type = header.type;
    void *data = volume->data;
#pragma omp parallel for if (voxels > 1 << 20)
    for (int64_t i = 0; i < voxels; i++) {
        if (type == MORPH_U8)
            ((uint8_t *)data)[i] = (uint8_t)stored[phase[i]];
        else if (type == MORPH_U16)
            ((uint16_t *)data)[i] = (uint16_t)stored[phase[i]];
        else
            ((uint32_t *)data)[i] = stored[phase[i]];
    }
    return NULL;
}

morph_error *morph_labels_crop(const morph_labels *labels, const morph_box *box,
                               morph_labels *part) {
    part->phases = labels->phases;
    morph_error *error = morph_volume_crop(&labels->volume, box, &part->volume);
    if (!error)
        morph_labels_recount(part);
    return error;
}

void morph_labels_recount(morph_labels *labels) {
    const morph_label_options any = {.any_count = true};
    morph_phases found = {0};
    /* Bytes cannot hold more values than there may be phases, so the tally cannot fail. */
    morph_error_free(morph_phases_tally(&found, &labels->volume.header, &any, labels->volume.data,
                                        morph_header_voxels(&labels->volume.header)));
    for (int p = 0; p < MORPH_MAX_PHASES; p++)
        labels->phases.phase[p].voxels = 0;
    for (int p = 0; p < found.count; p++)
        labels->phases.phase[found.phase[p].label].voxels = found.phase[p].voxels;
}

void morph_labels_release(morph_labels *labels) {
    morph_volume_release(&labels->volume);
}
