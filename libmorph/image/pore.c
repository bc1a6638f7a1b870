#include "libmorph/image/pore.h"

#include "libmorph/image/slices_internal.h"
#include "libmorph/volume/names_internal.h"

#include <inttypes.h>
#include <string.h>

/* Of the sample, beside two other phases or more. */
static const double STRAY_SHARE = 1e-3;

static bool find_phase(const morph_header *header, const char *name, int64_t *label) {
    for (const char *key = NULL, *value; morph_header_next_phase(header, &key, label, &value);)
        if (strcmp(value, name) == 0)
            return true;
    return false;
}

morph_error *morph_slices_choose_pore(morph_slices *slices, const char *name_or_label) {
    morph_header *header = &slices->header;
    int64_t labels[MORPH_MAX_PHASES], former;
    if (!name_or_label || strcmp(name_or_label, "pore") == 0)
        return NULL;
    int count = find_phase(header, name_or_label, labels);
    char item[MORPH_PHASE_NAME_SIZE];
    for (const char *rest = count ? NULL : name_or_label;
         count < MORPH_MAX_PHASES && morph_next_item(&rest, item); count++)
        if (!find_phase(header, item, &labels[count]) && !morph_read_label(item, &labels[count]))
            return morph_fail(
                MORPH_BAD_USAGE,
                "%s: there is no phase '%s' to be the pore; morph-info lists the phases",
                slices->name, item);
    morph_error *error = NULL;
    /* A phase with an empty name gets its default one. */
    while (!error && find_phase(header, "pore", &former))
        error = morph_header_name_phase(header, former, "");
    for (int i = 0; i < count && !error; i++)
        error = morph_header_name_phase(header, labels[i], "pore");
    return error;
}

void morph_pore_warn(const morph_phases *phases, const morph_header *header,
                     const morph_label_options *options, morph_result *remarks) {
    const int outside = morph_phases_outside(phases);
    if ((options && options->pore && strcmp(options->pore, "pore") != 0) ||
        morph_header_names_phases(header) || phases->count - (outside >= 0) < 3 ||
        morph_phases_fraction(phases, MORPH_PORE) >= STRAY_SHARE)
        return;
    int next = 1;
    while (next < phases->count - 1 && morph_phases_fraction(phases, next) < STRAY_SHARE)
        next++;
    const morph_phase *pore = &phases->phase[MORPH_PORE];
    morph_result_warn(remarks,
                      "the lowest label, %" PRId64 ", is taken for the pore, but only %" PRId64
                      " voxels hold it; if they are stray, give --pore %" PRId64 ", and if not, "
                      "--pore %" PRId64,
                      pore->label, pore->voxels, phases->phase[next].label, pore->label);
}
