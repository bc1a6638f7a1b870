#include "libmorph/formats/choice_private.h"

#include "libmorph/core/text.h"

#include <stdio.h>
#include <string.h>

bool morph_choice_offer(const morph_reader *reader, morph_choice *choice, const char *name,
                        bool marked) {
    const char *wanted = reader->options.dataset;
    const int rank = wanted && strcmp(name, wanted) != 0 ? 0 : 1 + marked;
    morph_text_append(choice->names, sizeof choice->names, "%s'%s'", choice->count++ ? ", " : "",
                      name);
    choice->ties += rank == choice->rank;
    if (rank <= choice->rank)
        return false;
    choice->rank = rank;
    choice->ties = 0;
    snprintf(choice->chosen, sizeof choice->chosen, "%.63s", name);
    return true;
}

morph_error *morph_choice_settle(morph_reader *reader, const morph_choice *choice) {
    const char *wanted = reader->options.dataset;
    reader->dataset_chosen = true;
    if (choice->count == 0)
        return morph_fail(MORPH_BAD_DATA,
                          "it has no array of voxels, or is cut off; export it again");
    if (choice->rank == 0)
        return morph_fail(MORPH_BAD_USAGE, "it has no array '%s'; give --dataset one of %s", wanted,
                          choice->names);
    if (choice->ties > 0)
        return morph_fail(MORPH_BAD_DATA, "it has several arrays: %s; %s", choice->names,
                          wanted ? "give them different names" : "pick one with --dataset NAME");
    if (choice->count > 1 && !wanted)
        morph_reader_warn(reader, "of its arrays %s, '%s' is read; --dataset NAME picks another",
                          choice->names, choice->chosen);
    return NULL;
}
