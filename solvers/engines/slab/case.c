/* Finding the sections and keys of a case, and reporting what is wrong with them. */
#include "libmorph/core/text.h"
#include "libmorph/text/file.h"
#include "solvers/engines/slab/case_internal.h"

#include <stdarg.h>
#include <string.h>

enum { MESSAGE_SIZE = 2048 };

static void learn(morph_vocabulary *known, const char *name) {
    for (int i = 0; i < known->count; i++)
        if (strcmp(known->name[i], name) == 0)
            return;
    if (known->count < MORPH_MOST_KEYS)
        known->name[known->count++] = name;
}

static const char *nearest(const morph_vocabulary *known, const char *given) {
    const char *best = NULL;
    for (int i = 0; i < known->count; i++)
        if (morph_text_resembles(given, known->name[i]) &&
            (!best ||
             morph_text_distance(given, known->name[i]) < morph_text_distance(given, best)))
            best = known->name[i];
    return best;
}

static const char *listed(const morph_vocabulary *known, char list[MESSAGE_SIZE]) {
    *list = '\0';
    for (int i = 0; i < known->count; i++)
        morph_text_append(list, MESSAGE_SIZE, "%s%s", i ? ", " : "", known->name[i]);
    return list;
}

bool morph_case_failed(const morph_case *input) {
    return input->error || input->pool.refused > 0;
}

morph_section *morph_case_next(morph_case *input, const char *kind, morph_section *previous) {
    learn(&input->kinds, kind);
    morph_section *section = previous ? previous->next : input->sections;
    while (section && !(section->settings && morph_text_same_name(section->kind, kind)))
        section = section->next;
    if (section)
        section->used = true;
    return section;
}

int morph_case_count(morph_case *input, const char *kind) {
    int count = 0;
    for (morph_section *section = NULL; (section = morph_case_next(input, kind, section));)
        count++;
    return count;
}

void morph_case_pass_over(morph_case *input, const char *kind) {
    for (morph_section *section = NULL; (section = morph_case_next(input, kind, section));)
        for (morph_setting *setting = section->settings; setting; setting = setting->next)
            setting->used = true;
}

morph_section *morph_case_section(morph_case *input, const char *kind) {
    morph_section *section = morph_case_next(input, kind, NULL);
    morph_section *second = section ? morph_case_next(input, kind, section) : NULL;
    if (second)
        morph_case_fault(second, NULL, "a case has only one [%s]", kind);
    if (!section && (section = MORPH_NEW(&input->pool, morph_section, 1)))
        *section = (morph_section){.owner = input, .kind = kind, .name = ""};
    return section ? section : &input->spare;
}

morph_section *morph_case_referred(morph_section *section, const char *key, const char *kind) {
    const char *name = morph_case_text(section, key);
    morph_vocabulary names = {0};
    morph_section *found = NULL;
    for (morph_section *other = NULL; (other = morph_case_next(section->owner, kind, other));) {
        if (names.count < MORPH_MOST_KEYS)
            learn(&names, other->name);
        if (morph_text_same_name(other->name, name))
            found = other;
    }
    char list[MESSAGE_SIZE];
    if (!found)
        morph_case_fault(section, key, "there is no [%s %s]; the case has %s", kind, name,
                         names.count ? listed(&names, list) : "none");
    return found ? found : &section->owner->spare;
}

static morph_setting *setting_of(const morph_section *section, const char *key) {
    morph_setting *setting = section->settings;
    while (setting && !morph_text_same_name(setting->key, key))
        setting = setting->next;
    return setting;
}

const morph_setting *morph_case_find(morph_section *section, const char *key) {
    learn(&section->keys, key);
    morph_setting *setting = setting_of(section, key);
    if (setting)
        setting->used = true;
    return setting;
}

const char *morph_case_place(morph_section *section, const char *key) {
    morph_pool *pool = &section->owner->pool;
    const morph_setting *setting = key ? setting_of(section, key) : NULL;
    const morph_setting *near = setting ? setting : section->settings;
    const char *origin = section->owner->name;
    if (near && near->file)
        origin = morph_pool_format(pool, "%s: line %d", near->file, near->line);
    else if (near)
        origin = "--set";
    const char *place = origin ? morph_pool_format(pool, "%s: [%s%s%s]%s%s", origin, section->kind,
                                                   *section->name ? " " : "", section->name,
                                                   key ? " " : "", key ? key : "")
                               : NULL;
    return place ? place : section->owner->name;
}

void morph_case_fault(morph_section *section, const char *key, const char *format, ...) {
    if (morph_case_failed(section->owner))
        return;
    char cause[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    section->owner->error =
        morph_fail(MORPH_BAD_DATA, "%s: %s", morph_case_place(section, key), cause);
}

bool morph_case_blame(morph_section *section, const char *key, morph_error *error) {
    if (!error)
        return false;
    morph_case_fault(section, key, "%s", morph_error_message(error));
    morph_error_free(error);
    return true;
}

/* Nobody asked for `given`. With `misspelt_only`, that is a fault only if another name is near. */
static morph_error *unknown(morph_section *section, const char *key, bool misspelt_only) {
    const morph_vocabulary *known = key ? &section->keys : &section->owner->kinds;
    const char *what = key ? "key" : "section", *meant = nearest(known, key ? key : section->kind);
    char list[MESSAGE_SIZE];
    if (meant)
        return morph_fail(MORPH_BAD_DATA, "%s: unknown %s; did you mean '%s'?",
                          morph_case_place(section, key), what, meant);
    return misspelt_only
               ? NULL
               : morph_fail(MORPH_BAD_DATA, "%s: unknown %s, or one without effect here; use %s",
                            morph_case_place(section, key), what, listed(known, list));
}

/* A section that was listed but never read, such as a spare material, is let be. */
static morph_error *first_unknown(morph_case *input, bool misspelt_only) {
    morph_error *error = NULL;
    for (morph_section *section = input->sections; section && !error; section = section->next) {
        if (section->settings && !section->used)
            error = unknown(section, NULL, misspelt_only);
        for (morph_setting *at = section->settings; at && !error; at = at->next)
            if (!at->used && section->keys.count > 0)
                error = unknown(section, at->key, misspelt_only);
            else if (!at->used && !at->file && !misspelt_only)
                error = morph_fail(MORPH_BAD_DATA, "%s: nothing in the case uses this section",
                                   morph_case_place(section, at->key));
    }
    return error;
}

/* A misspelt name comes first, since it is the likely cause of a missing one. */
morph_error *morph_case_finish(morph_case *input) {
    morph_error *error = morph_pool_check(&input->pool);
    if (!error)
        error = first_unknown(input, true);
    if (!error) {
        error = input->error;
        input->error = NULL;
    }
    return error ? error : first_unknown(input, false);
}
