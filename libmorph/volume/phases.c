/* Counting the phases of stored values, and numbering them. */
#include "libmorph/volume/names_internal.h"

#include <math.h>
#include <string.h>

enum { BATCH = 1024 };

int morph_phase_of_label(const morph_phases *phases, int64_t label) {
    for (int m = 0; m < phases->merged_count; m++)
        label = phases->merged[m].label == label ? phases->merged[m].into : label;
    for (int p = 0; p < phases->count; p++)
        if (phases->phase[p].label == label)
            return p;
    return -1;
}

int morph_phases_admit(morph_phases *phases, int64_t label, int limit) {
    const int known = morph_phase_of_label(phases, label);
    if (known >= 0 || phases->count >= limit)
        return known;
    phases->phase[phases->count] = (morph_phase){.label = label};
    return phases->count++;
}

morph_error *morph_too_many_values(int limit) {
    return morph_fail(
        MORPH_BAD_DATA,
        "this is a grey volume (more than %d distinct values), not labels; segment it "
        "first with morph-segment%s",
        limit, limit < MORPH_MAX_PHASES ? ", or pass --as-labels if each is a phase" : "");
}

/* Labels come in long runs, so eight bytes are tested at a time. */
static void count_bytes(const uint8_t *values, int64_t count, int64_t counts[256]) {
    const int64_t words = count / 8;
#pragma omp parallel for reduction(+ : counts[:256]) if (count > 1 << 20)
    for (int64_t w = 0; w < words; w++) {
        uint64_t word;
        memcpy(&word, values + 8 * w, 8);
        if (word == (word >> 8 | word << 56))
            counts[word & 255] += 8;
        else
            for (int b = 0; b < 8; b++)
                counts[values[8 * w + b]]++;
    }
    for (int64_t i = 8 * words; i < count; i++)
        counts[values[i]]++;
}

static morph_error *tally_value(morph_phases *phases, double value, int64_t voxels, int limit) {
    if (isnan(value))
        return morph_fail(MORPH_BAD_DATA, "the volume holds NaN voxels, so it is not labels; "
                                          "segment it first with morph-segment");
    if (value != floor(value) || value < INT32_MIN || value > UINT32_MAX)
        return morph_fail(MORPH_BAD_DATA,
                          "this is a grey volume (it holds the value %g), not labels; segment it "
                          "first with morph-segment",
                          value);
    const int p = morph_phases_admit(phases, (int64_t)value, limit);
    if (p < 0)
        return morph_too_many_values(limit);
    phases->phase[p].voxels += voxels;
    return NULL;
}

morph_error *morph_phases_tally(morph_phases *phases, const morph_header *header,
                                const morph_label_options *options, const void *values,
                                int64_t count) {
    if (header->components != 1)
        return morph_fail(MORPH_BAD_DATA,
                          "this is a field of %d components, not labels; give a segmented volume",
                          header->components);
    const bool any_count = morph_header_names_phases(header) || (options && options->any_count);
    const int limit = any_count ? MORPH_MAX_PHASES : MORPH_MAX_UNNAMED_PHASES;
    morph_error *error = NULL;
    if (header->type == MORPH_U8) {
        int64_t counts[256] = {0};
        count_bytes(values, count, counts);
        for (int value = 0; value < 256 && !error; value++)
            if (counts[value])
                error = tally_value(phases, value, counts[value], limit);
        return error;
    }
    for (int64_t done = 0; done < count && !error; done += BATCH) {
        double wide[BATCH];
        const int64_t batch = count - done < BATCH ? count - done : BATCH;
        morph_convert_values((const char *)values + done * (int64_t)morph_type_size(header->type),
                             header->type, wide, MORPH_F64, batch);
        for (int64_t from = 0, to; from < batch && !error; from = to) {
            for (to = from + 1; to < batch && wide[to] == wide[from];)
                to++;
            error = tally_value(phases, wide[from], to - from, limit);
        }
    }
    return error;
}

morph_error *morph_phases_tally_page(morph_phases *phases, const morph_header *header,
                                     const morph_label_options *options, int64_t z,
                                     const void *page) {
    const int64_t area = header->size[0] * header->size[1];
    if (!options || !options->mask)
        return morph_phases_tally(phases, header, options, page, area);
    morph_pool pool = {0};
    void *packed = MORPH_NEW(&pool, char, morph_header_slice_bytes(header));
    morph_error *error = morph_mask_check(options->mask, header);
    if (!error)
        error = morph_pool_check(&pool);
    if (!error)
        error = morph_phases_tally(
            phases, header, options, packed,
            morph_mask_gather(options->mask, z, page, morph_type_size(header->type), packed));
    morph_pool_release(&pool);
    return error;
}

static void number_bytes(const morph_phases *phases, const uint8_t *values, uint8_t *numbers,
                         int64_t count) {
    uint8_t number_of[256] = {0};
    bool unchanged = values == numbers;
    for (int p = 0; p < phases->count; p++)
        if (phases->phase[p].label >= 0 && phases->phase[p].label < 256) {
            number_of[phases->phase[p].label] = (uint8_t)p;
            unchanged &= phases->phase[p].label == p;
        }
    for (int m = 0; m < phases->merged_count; m++)
        if (phases->merged[m].label >= 0 && phases->merged[m].label < 256)
            number_of[phases->merged[m].label] =
                (uint8_t)morph_phase_of_label(phases, phases->merged[m].label);
    if (unchanged && phases->merged_count == 0)
        return;
#pragma omp parallel for if (count > 1 << 20)
    for (int64_t i = 0; i < count; i++)
        numbers[i] = number_of[values[i]];
}

void morph_phases_number(const morph_phases *phases, morph_type type, const void *values,
                         uint8_t *numbers, int64_t count) {
    if (type == MORPH_U8) {
        number_bytes(phases, values, numbers, count);
        return;
    }
    double last = NAN;
    int p = 0;
    for (int64_t done = 0; done < count; done += BATCH) {
        double wide[BATCH];
        const int64_t batch = count - done < BATCH ? count - done : BATCH;
        morph_convert_values((const char *)values + done * (int64_t)morph_type_size(type), type,
                             wide, MORPH_F64, batch);
        for (int64_t i = 0; i < batch; i++) {
            if (wide[i] != last)
                p = fabs(wide[i]) <= UINT32_MAX ? morph_phase_of_label(phases, (int64_t)wide[i])
                                                : -1;
            last = wide[i];
            numbers[done + i] = (uint8_t)p;
        }
    }
}

void morph_phases_mask_page(const morph_phases *phases, const morph_mask *mask, int64_t z,
                            uint8_t *numbers) {
    const int outside = mask ? morph_phases_outside(phases) : -1;
    if (outside >= 0)
        morph_mask_fill(mask, z, &(uint8_t){(uint8_t)outside}, 1, numbers);
}

int64_t morph_phases_sample_voxels(const morph_phases *phases) {
    const int outside = morph_phases_outside(phases);
    int64_t voxels = 0;
    for (int p = 0; p < phases->count; p++)
        voxels += p == outside ? 0 : phases->phase[p].voxels;
    return voxels;
}

double morph_phases_sample_share(const morph_phases *phases) {
    const int outside = morph_phases_outside(phases);
    const double sample = (double)morph_phases_sample_voxels(phases);
    return outside < 0 ? 1 : sample / (sample + (double)phases->phase[outside].voxels);
}

double morph_phases_fraction(const morph_phases *phases, int phase) {
    return phase == morph_phases_outside(phases)
               ? 0
               : (double)phases->phase[phase].voxels / (double)morph_phases_sample_voxels(phases);
}
