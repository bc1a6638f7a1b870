/* Which phase is which: names, the pore and the outside, as the header and the user choose them. */
#include "libmorph/volume/names_internal.h"

#include "libmorph/core/text.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool morph_read_label(const char *text, int64_t *label) {
    char *end = NULL;
    *label = strtoll(text, &end, 10);
    return end != text && !*end;
}

bool morph_header_next_phase(const morph_header *header, const char **key, int64_t *label,
                             const char **name) {
    while (morph_header_next_note(header, key, name))
        if (strncmp(*key, "phase_", 6) == 0 && morph_read_label(*key + 6, label))
            return true;
    return false;
}

bool morph_next_item(const char **rest, char item[MORPH_PHASE_NAME_SIZE]) {
    if (!*rest)
        return false;
    const size_t length = strcspn(*rest, ",");
    snprintf(item, MORPH_PHASE_NAME_SIZE, "%.*s",
             (int)(length < MORPH_PHASE_NAME_SIZE ? length : MORPH_PHASE_NAME_SIZE - 1), *rest);
    *rest = (*rest)[length] ? *rest + length + 1 : NULL;
    return true;
}

static int find_name(const morph_phases *phases, const char *name) {
    for (int p = 0; p < phases->count; p++)
        if (strcmp(phases->phase[p].name, name) == 0)
            return p;
    return -1;
}

int morph_phases_outside(const morph_phases *phases) {
    return find_name(phases, MORPH_OUTSIDE_NAME);
}

static int find_one(const morph_phases *phases, const char *name_or_label, bool settled) {
    int64_t label;
    const int phase = settled && strcmp(name_or_label, "pore") == 0 ? MORPH_PORE
                      : *name_or_label ? find_name(phases, name_or_label)
                                       : -1;
    return phase < 0 && morph_read_label(name_or_label, &label)
               ? morph_phase_of_label(phases, label)
               : phase;
}

static morph_error *no_such_phase(const morph_phases *phases, const char *name_or_label) {
    char known[1024] = "";
    int64_t label;
    for (int p = 0; p < phases->count; p++) {
        const morph_phase *each = &phases->phase[p];
        morph_text_append(known, sizeof known, "%s%" PRId64, p ? ", " : "", each->label);
        if (*each->name && !morph_read_label(each->name, &label))
            morph_text_append(known, sizeof known, " (%s)", each->name);
    }
    return morph_fail(MORPH_BAD_USAGE, "the volume has no phase '%s'; choose from %s",
                      name_or_label, known);
}

morph_error *morph_phases_find(const morph_phases *phases, const char *name_or_label, int *phase) {
    *phase = find_one(phases, name_or_label, true);
    return *phase < 0 ? no_such_phase(phases, name_or_label) : NULL;
}

static morph_error *find_list(const morph_phases *phases, const char *list, bool settled,
                              bool member[MORPH_MAX_PHASES]) {
    char item[MORPH_PHASE_NAME_SIZE];
    int phase = find_one(phases, list, settled);
    if (phase >= 0) {
        member[phase] = true;
        return NULL;
    }
    for (const char *rest = list; morph_next_item(&rest, item); member[phase] = true)
        if ((phase = find_one(phases, item, settled)) < 0)
            return no_such_phase(phases, item);
    return NULL;
}

morph_error *morph_phases_find_list(const morph_phases *phases, const char *list,
                                    bool member[MORPH_MAX_PHASES]) {
    return find_list(phases, list, true, member);
}

static morph_error *take_names(morph_phases *phases, const morph_header *header) {
    int64_t label;
    for (const char *key = NULL, *name; morph_header_next_phase(header, &key, &label, &name);) {
        const int p = morph_phases_admit(phases, label, MORPH_MAX_PHASES);
        if (p < 0)
            return morph_too_many_values(MORPH_MAX_PHASES);
        if (strlen(name) >= MORPH_PHASE_NAME_SIZE)
            return morph_fail(MORPH_BAD_DATA,
                              "the phase name '%s' is too long; use at most %d bytes", name,
                              MORPH_PHASE_NAME_SIZE - 1);
        snprintf(phases->phase[p].name, MORPH_PHASE_NAME_SIZE, "%s", name);
    }
    return NULL;
}

static int by_label(const void *left, const void *right) {
    const morph_phase *a = left, *b = right;
    return (a->label > b->label) - (a->label < b->label);
}

static bool is_named(const morph_phase *phase, const char *name) {
    return strcmp(phase->name, name) == 0;
}

static void name_members(morph_phases *phases, const bool *member, const char *name) {
    for (int p = 0; p < phases->count; p++)
        if (member[p])
            snprintf(phases->phase[p].name, MORPH_PHASE_NAME_SIZE, "%s", name);
}

/* Makes one phase of all that have this name. */
static void merge_named(morph_phases *phases, const char *name) {
    const int first = find_name(phases, name);
    for (int p = phases->count - 1; first >= 0 && p > first; p--) {
        morph_phase *other = &phases->phase[p];
        if (!is_named(other, name))
            continue;
        phases->merged[phases->merged_count++] =
            (morph_merged_label){other->label, phases->phase[first].label};
        phases->phase[first].voxels += other->voxels;
        memmove(other, other + 1, (size_t)(--phases->count - p) * sizeof *other);
    }
}

static morph_error *choose_outside(morph_phases *phases, const char *wanted) {
    bool member[MORPH_MAX_PHASES] = {0};
    morph_error *error = wanted ? find_list(phases, wanted, false, member) : NULL;
    name_members(phases, member, MORPH_OUTSIDE_NAME);
    merge_named(phases, MORPH_OUTSIDE_NAME);
    return morph_error_context(error, "--outside");
}

static int64_t unused_label(const morph_phases *phases, int64_t from) {
    while (morph_phase_of_label(phases, from) >= 0)
        from++;
    return from;
}

/* The phase that a uniform sample lacks is still a phase that options may name. */
static void complete_uniform(morph_phases *phases, const char *pore) {
    int64_t label = unused_label(phases, 0), wanted;
    if (pore && morph_read_label(pore, &wanted) && morph_phase_of_label(phases, wanted) < 0)
        label = wanted;
    morph_phases_admit(phases, label, MORPH_MAX_PHASES);
}

static morph_error *choose_pore(morph_phases *phases, const char *wanted) {
    const int outside = morph_phases_outside(phases);
    bool member[MORPH_MAX_PHASES] = {0};
    if (wanted && strcmp(wanted, "pore") != 0) {
        morph_error *error = find_list(phases, wanted, false, member);
        if (!error && outside >= 0 && member[outside])
            error = morph_fail(MORPH_BAD_USAGE, "'%s' is outside the sample; name another", wanted);
        if (error)
            return morph_error_context(error, "--pore");
        for (int p = 0; p < phases->count; p++)
            if (is_named(&phases->phase[p], "pore"))
                *phases->phase[p].name = '\0';
    } else {
        member[outside == 0] = find_name(phases, "pore") < 0;
    }
    int count = 0, pore = -1;
    for (int p = 0; p < phases->count; p++)
        if (member[p] && count++ == 0)
            pore = p;
    if (count != 1) {
        name_members(phases, member, "pore");
        merge_named(phases, "pore");
        pore = find_name(phases, "pore");
    }
    const morph_phase first = phases->phase[pore];
    memmove(phases->phase + 1, phases->phase, (size_t)pore * sizeof first);
    phases->phase[MORPH_PORE] = first;
    return NULL;
}

/* "pore" and "solid" say what a phase is taken for, so they follow the choice of pore. */
static void complete_names(morph_phases *phases) {
    const int within = phases->count - (morph_phases_outside(phases) >= 0);
    for (int p = 0; p < phases->count; p++) {
        char *name = phases->phase[p].name;
        if (*name && strcmp(name, p == MORPH_PORE ? "solid" : "pore") != 0)
            continue;
        if (p == MORPH_PORE || within == 2)
            snprintf(name, MORPH_PHASE_NAME_SIZE, "%s", p == MORPH_PORE ? "pore" : "solid");
        else
            snprintf(name, MORPH_PHASE_NAME_SIZE, "%" PRId64, phases->phase[p].label);
    }
}

static morph_error *add_masked(morph_phases *phases, const morph_header *header,
                               const morph_mask *mask) {
    int64_t voxels = morph_header_voxels(header), highest = 0;
    for (int64_t z = 0; z < header->size[2]; z++)
        voxels -= morph_mask_voxels(mask, z);
    int outside = morph_phases_outside(phases);
    for (int p = 0; p < phases->count; p++)
        highest = phases->phase[p].label > highest ? phases->phase[p].label : highest;
    if (outside < 0 && voxels > 0) {
        const int64_t label = unused_label(phases, highest < INT8_MAX ? highest + 1 : 1);
        if ((outside = morph_phases_admit(phases, label, MORPH_MAX_PHASES)) < 0)
            return morph_too_many_values(MORPH_MAX_PHASES);
        snprintf(phases->phase[outside].name, MORPH_PHASE_NAME_SIZE, MORPH_OUTSIDE_NAME);
    }
    if (outside >= 0)
        phases->phase[outside].voxels += voxels;
    return NULL;
}

static morph_error *check_sample(const morph_phases *phases, const morph_label_options *options) {
    const int outside = morph_phases_outside(phases);
    if (outside >= 0 && morph_phases_sample_voxels(phases) == 0 &&
        (phases->phase[outside].voxels > 0 || phases->count == 1))
        return morph_fail(MORPH_BAD_DATA, "every voxel is outside the sample; check the mask or "
                                          "the value of --outside");
    if (options->outside && !options->pore && phases->count == 2)
        return morph_fail(MORPH_BAD_USAGE,
                          "--outside %s leaves only one phase; if the pores hold that value too, "
                          "give --mask FILE or use morph-segment --find-sample",
                          options->outside);
    return NULL;
}

morph_error *morph_phases_settle(morph_phases *phases, const morph_header *header,
                                 const morph_label_options *options) {
    const morph_label_options chosen = options ? *options : (morph_label_options){0};
    morph_error *error = take_names(phases, header);
    qsort(phases->phase, (size_t)phases->count, sizeof *phases->phase, by_label);
    if (!error)
        error = choose_outside(phases, chosen.outside);
    if (!error)
        error = check_sample(phases, &chosen);
    if (error)
        return error;
    if (phases->count - (morph_phases_outside(phases) >= 0) == 1 &&
        !morph_header_names_phases(header)) {
        complete_uniform(phases, chosen.pore);
        qsort(phases->phase, (size_t)phases->count, sizeof *phases->phase, by_label);
    }
    error = choose_pore(phases, chosen.pore);
    if (!error && chosen.mask)
        error = add_masked(phases, header, chosen.mask);
    if (!error)
        complete_names(phases);
    return error;
}
