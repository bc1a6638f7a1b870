#include "libmorph/image/pore.h"

#include "libmorph/core/quantity.h"
#include "libmorph/image/slices_internal.h"

#include <string.h>

static bool parses(const char *text, int64_t *label) {
    morph_error *error = morph_parse_integer(text, label);
    const bool parsed = !error;
    morph_error_free(error);
    return parsed;
}

static bool find_phase(const morph_header *header, const char *name, int64_t *label) {
    for (const char *key = NULL, *value; morph_header_next_note(header, &key, &value);)
        if (strncmp(key, "phase_", 6) == 0 && strcmp(value, name) == 0 && parses(key + 6, label))
            return true;
    return false;
}

morph_error *morph_slices_choose_pore(morph_slices *slices, const char *name_or_label) {
    morph_header *header = &slices->header;
    int64_t label, former;
    if (!name_or_label || strcmp(name_or_label, "pore") == 0)
        return NULL;
    if (!find_phase(header, name_or_label, &label) && !parses(name_or_label, &label))
        return morph_fail(MORPH_BAD_USAGE,
                          "%s: there is no phase '%s' to be the pore; morph-info lists the phases",
                          slices->name, name_or_label);
    /* A phase with an empty name gets its default one. */
    morph_error *error =
        find_phase(header, "pore", &former) ? morph_header_name_phase(header, former, "") : NULL;
    return error ? error : morph_header_name_phase(header, label, "pore");
}
