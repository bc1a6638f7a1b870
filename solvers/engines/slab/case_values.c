/* The values of a case: quantities, numbers from JSON results, words, lists and paths. */
#include "libmorph/core/quantity.h"
#include "libmorph/core/text.h"
#include "libmorph/result/result.h"
#include "libmorph/text/file.h"
#include "libmorph/text/record.h"
#include "solvers/engines/slab/case_internal.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

const char *morph_case_text(morph_section *section, const char *key) {
    const morph_setting *setting = morph_case_find(section, key);
    if (!setting)
        morph_case_fault(section, key, "missing; add it");
    return setting ? setting->value : "";
}

morph_error *morph_case_path(morph_case *input, const morph_setting *setting, const char *path,
                             const char **full) {
    char *given = morph_case_unquoted(input, path, strlen(path)), *found = NULL;
    if (given && *given == '$') {
        const char *name = strsep(&given, "/\\") + 1, *folder = getenv(name);
        if (!folder || !*folder)
            return morph_fail(MORPH_BAD_DATA, "$%s is not set; set it to the folder that holds %s",
                              name, given ? given : "the file");
        found =
            morph_pool_format(&input->pool, "%s%s%s", folder, given ? "/" : "", given ? given : "");
    } else if (given) {
        const char *slash = setting->file && *given != '/' ? strrchr(setting->file, '/') : NULL;
        found =
            morph_pool_format(&input->pool, "%.*s%s", slash ? (int)(slash + 1 - setting->file) : 0,
                              slash ? setting->file : "", given);
    }
    /* Windows separates folders with backslashes. */
    if (found && strchr(found, '\\') && access(found, F_OK) != 0)
        for (char *at = found; (at = strchr(at, '\\'));)
            *at = '/';
    *full = found;
    return morph_pool_check(&input->pool);
}

static morph_error *from_result(const char *path, const char *key, const char *unit,
                                morph_pool *pool, double *value) {
    morph_record record;
    morph_error *error = morph_record_read(path, pool, &record);
    if (error)
        return error;
    const morph_entry *converged = morph_record_find(&record, "converged");
    if (converged && converged->number == 0)
        return morph_fail(MORPH_BAD_DATA, "%s: the result has not converged; compute it again",
                          path);
    const morph_entry *entry = morph_record_find(&record, key);
    const bool as_given = entry && strcmp(entry->unit, MORPH_UNIT_AS_GIVEN) == 0;
    return morph_record_number(&record, key, as_given ? NULL : unit, value);
}

morph_error *morph_case_quantity(morph_case *input, const morph_setting *setting, const char *text,
                                 const char *unit, double *value) {
    const char *from = strcasestr(text, " from "), *path = NULL;
    const char *first =
        morph_case_unquoted(input, text, from ? (size_t)(from - text) : strlen(text));
    if (!first)
        return morph_pool_check(&input->pool);
    if (from) {
        morph_error *error = morph_case_path(input, setting, from + strlen(" from "), &path);
        return error ? error : from_result(path, first, unit, &input->pool, value);
    }
    if (morph_text_may_group_thousands(first, ','))
        return morph_fail(MORPH_BAD_DATA,
                          "the comma in '%s' may mark decimals or thousands; write decimals with "
                          "a point, and thousands without a mark",
                          first);
    char plain[MORPH_PLAIN_NUMBER_SIZE];
    return morph_parse_quantity(morph_text_plain_number(first, plain), unit, value);
}

morph_error *morph_measure_check(morph_measure measure, double value) {
    if (value >= measure.least && value <= measure.most)
        return NULL;
    const bool pure = strcmp(measure.unit, "1") == 0;
    const char *unit = pure ? "" : measure.unit, *blank = pure ? "" : " ";
    if (pure && measure.most == 1 && value > 1 && value <= 100)
        return morph_fail(MORPH_BAD_DATA,
                          "%g is above 1; for a percentage write %g %%, or [%%] after the "
                          "column's name",
                          value, value);
    if (strcmp(unit, "K") == 0 && value < measure.least && measure.least > 1)
        return morph_fail(MORPH_BAD_DATA,
                          "%g K is too cold; for Celsius write %g degC, or [degC] after the "
                          "column's name",
                          value, value);
    if (value <= 0 && measure.least >= 0)
        return morph_fail(MORPH_BAD_DATA, "%g%s%s must %s", value, blank, unit,
                          measure.least > 0 ? "be above 0" : "not be negative");
    return morph_fail(MORPH_BAD_DATA, "%g%s%s is too %s; the limit is %g%s%s", value, blank, unit,
                      value < measure.least ? "small" : "large",
                      value < measure.least ? measure.least : measure.most, blank, unit);
}

/* After a fault the answer is still in range, so that the caller may go on. */
static double measured(morph_section *section, const char *key, const char *text,
                       morph_measure measure) {
    const morph_setting *setting = morph_case_find(section, key);
    double value = 0;
    if (!setting ||
        morph_case_blame(
            section, key,
            morph_case_quantity(section->owner, setting, text, measure.unit, &value)) ||
        morph_case_blame(section, key, morph_measure_check(measure, value)))
        return fmin(fmax(1, measure.least), measure.most);
    return value;
}

double morph_case_number(morph_section *section, const char *key, morph_measure measure,
                         double fallback) {
    if (!isnan(fallback) && !morph_case_find(section, key))
        return fallback;
    return measured(section, key, morph_case_text(section, key), measure);
}

int morph_case_integer(morph_section *section, const char *key, int least, int most, int fallback) {
    const double value =
        morph_case_number(section, key, (morph_measure){"1", least, most}, fallback);
    if (value != floor(value))
        morph_case_fault(section, key, "%g is not a whole number", value);
    return (int)value;
}

int morph_case_choice(morph_section *section, const char *key, const char *const *words) {
    const morph_setting *setting = morph_case_find(section, key);
    char list[512] = "";
    for (int i = 0; setting && words[i]; i++) {
        if (morph_text_same_name(setting->value, words[i]))
            return i;
        morph_text_append(list, sizeof list, "%s%s", i ? ", " : "", words[i]);
    }
    if (setting)
        morph_case_fault(section, key, "'%s' is not one of %s", setting->value, list);
    return 0;
}

/* Turns the commas that separate items into semicolons. False if they read two ways. */
static bool mark_items(char *text) {
    if (strchr(text, ';'))
        return true;
    const bool points = strchr(text, '.'), spaced = strstr(text, ", ");
    const bool single = strchr(text, ',') == strrchr(text, ',');
    for (char *at = text; (at = strchr(at, ',')); at++) {
        const bool inside =
            at > text && isdigit((unsigned char)at[-1]) && isdigit((unsigned char)at[1]);
        if (inside && !points && single)
            return false;
        if (!inside || points || !spaced)
            *at = ';';
    }
    return true;
}

static const char *unit_after(const char *number) {
    return number + strspn(number, " +-0123456789.,eE");
}

/* An item without a unit takes that of the last: "7, 30, 365 d". */
morph_list morph_case_list(morph_section *section, const char *key, morph_measure measure) {
    const morph_setting *setting = morph_case_find(section, key);
    morph_pool *pool = &section->owner->pool;
    char *text = setting ? morph_pool_format(pool, "%s", setting->value) : NULL;
    morph_list list = {0, text ? MORPH_NEW(pool, double, (int64_t)strlen(text) + 1) : NULL};
    if (!list.value)
        return list;
    if (!mark_items(text))
        morph_case_fault(section, key,
                         "'%s' may be one number or two; write decimals with a point, or put a "
                         "blank after the comma",
                         text);
    char plain[MORPH_PLAIN_NUMBER_SIZE], own[MORPH_PLAIN_NUMBER_SIZE];
    const char *last = strrchr(text, ';');
    const char *shared = unit_after(morph_text_plain_number(last ? last + 1 : text, plain));
    for (char *item = NULL; (item = strsep(&text, ";"));) {
        item = morph_text_trim(item);
        const bool has_unit = *unit_after(morph_text_plain_number(item, own));
        const char *full = morph_pool_format(pool, "%s %.*s", item, MORPH_PLAIN_NUMBER_SIZE,
                                             has_unit || !text ? "" : shared);
        if (full)
            list.value[list.count++] = measured(section, key, full, measure);
    }
    return list;
}
