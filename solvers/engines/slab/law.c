#include "libmorph/core/text.h"
#include "libmorph/text/file.h"
#include "solvers/engines/slab/law_internal.h"

#include <string.h>

const morph_variable morph_of_time[] = {{"t", "time", {"s", -INFINITY, INFINITY}, false}, {0}};

int morph_variable_find(const morph_variable *variables, const char *word) {
    for (int i = 0; variables[i].symbol; i++)
        if (strcmp(word, variables[i].symbol) == 0 || morph_text_same_name(word, variables[i].name))
            return i;
    return -1;
}

morph_error *morph_variable_unknown(const morph_variable *variables, const char *word) {
    char list[512] = "";
    for (int i = 0; variables[i].symbol; i++)
        morph_text_append(list, sizeof list, "%s%s (%s)", i ? ", " : "", variables[i].symbol,
                          variables[i].name);
    return morph_fail(MORPH_BAD_DATA, "'%s' is unknown; this law may depend on %s", word, list);
}

morph_law_source morph_law_source_of(morph_section *section, const char *key,
                                     const morph_variable *variables, morph_measure measure) {
    return (morph_law_source){section->owner, morph_case_find(section, key),
                              morph_case_place(section, key), variables, measure};
}

static morph_law law_from(const morph_law_source *source, const morph_term *term) {
    return (morph_law){0, term, source->input, source->label, source->measure, NULL};
}

morph_law morph_law_of_lookup(const morph_law_source *source, morph_lookup *lookup) {
    return law_from(source, lookup ? morph_term_of_lookup(source, lookup) : NULL);
}

/* COLUMN(...) from FILE */
static bool is_table(const char *text) {
    return strcasestr(text, ") from ") && !strchr(text, '{');
}

/* "T = T_K, p": variables, each with the name of its column unless that is its own. */
static morph_error *read_axes(const morph_law_source *source, char *list, const morph_table *table,
                              morph_lookup *lookup, const char **against) {
    for (char *column = NULL; (column = strsep(&list, ",;")); lookup->axes++) {
        if (lookup->axes == MORPH_MOST_AXES)
            return morph_fail(MORPH_BAD_DATA, "a table has at most %d arguments", MORPH_MOST_AXES);
        const char *word = morph_text_trim(strsep(&column, "="));
        const int index = morph_variable_find(source->variables, word);
        if (index < 0)
            return morph_variable_unknown(source->variables, word);
        const morph_variable *variable = lookup->axis[lookup->axes].variable =
            &source->variables[index];
        const char *own = morph_table_find(table, variable->name) >= 0 ? variable->name : word;
        against[lookup->axes] = column ? morph_text_trim(column) : own;
    }
    return NULL;
}

static morph_error *read_table(const morph_law_source *source, const morph_term **term) {
    morph_pool *pool = &source->input->pool;
    char *column = morph_pool_format(pool, "%s", source->setting->value);
    morph_lookup *lookup = MORPH_NEW(pool, morph_lookup, 1);
    if (!column || !lookup)
        return morph_pool_check(pool);
    char *end = strcasestr(column, ") from ");
    *end = '\0';
    char *list = strrchr(column, '(');
    if (!list)
        return morph_fail(MORPH_BAD_DATA, "write a table as COLUMN(VARIABLE) from FILE");
    *list++ = '\0';
    *lookup = (morph_lookup){.owner = source->input, .label = source->label};
    const char *path = NULL, *against[MORPH_MOST_AXES];
    morph_table table;
    morph_error *error =
        morph_case_path(source->input, source->setting, end + strlen(") from "), &path);
    if (!error)
        error = morph_table_read(path, pool, &table);
    if (!error)
        error = read_axes(source, list, &table, lookup, against);
    if (!error)
        error =
            morph_lookup_read(&table, morph_text_trim(column), source->measure, against, lookup);
    if (!error)
        *term = morph_term_of_lookup(source, lookup);
    return error;
}

/* A number with a unit, a number of a result or nothing at all, rather than a formula. */
static bool is_quantity(const char *text) {
    if (strchr(text, '{'))
        return false;
    if (strcasestr(text, " from ") || !*text)
        return true;
    char plain[MORPH_PLAIN_NUMBER_SIZE];
    const char *number = morph_text_plain_number(text, plain), *rest = number;
    rest += strspn(rest, "+-");
    const size_t digits = strspn(rest, "0123456789.,");
    rest += digits;
    if (strchr("eE", *rest) && *rest)
        rest += 1 + strspn(rest + 1, "+-");
    rest += strspn(rest, "0123456789 \t");
    const bool computes = (*rest && strchr("-*/^", *rest)) || strchr(rest, '+') ||
                          strstr(rest, " - ") || strstr(rest, " * ");
    return digits > 0 && !computes;
}

morph_law morph_case_law(morph_section *section, const char *key, const morph_variable *variables,
                         morph_measure measure, double fallback) {
    const morph_law_source source = morph_law_source_of(section, key, variables, measure);
    morph_law law = law_from(&source, NULL);
    const char *text = source.setting ? source.setting->value : "";
    if (source.setting && is_table(text))
        morph_case_blame(section, key, read_table(&source, &law.term));
    else if (is_quantity(text))
        law.constant = morph_case_number(section, key, measure, fallback);
    else
        morph_case_blame(section, key, morph_formula_parse(&source, text, &law.term));
    if (law.term && variables != morph_of_time)
        law.memo = morph_memo_create(law.term, &section->owner->pool);
    return law;
}

double morph_law_evaluate(const morph_law *law, const double *arguments) {
    const double value =
        law->memo ? morph_memo_at(law->memo, arguments) : morph_term_evaluate(law->term, arguments);
    const morph_measure *range = &law->measure;
    if (!(value >= range->least && value <= range->most && isfinite(value)) &&
        !law->owner->excursion.label)
        law->owner->excursion =
            (morph_excursion){law->label, NULL, value, range->least, range->most};
    return value;
}

morph_error *morph_case_excursion(morph_case *input) {
    const morph_excursion noted = input->excursion;
    input->excursion.label = NULL;
    if (!noted.label)
        return NULL;
    if (noted.argument)
        return morph_fail(MORPH_BAD_DATA,
                          "%s: the table covers %s %g to %g and is asked for %g; extend it",
                          noted.label, noted.argument, noted.least, noted.most, noted.value);
    if (!isfinite(noted.value))
        return morph_fail(MORPH_BAD_DATA, "%s: the formula has no finite value; check it",
                          noted.label);
    return morph_fail(MORPH_BAD_DATA,
                      "%s: the law gives %g, which is too %s; check it (formulas are in SI units "
                      "and kelvin)",
                      noted.label, noted.value, noted.value < noted.least ? "small" : "large");
}

/* Whether the law has a value at `argument` without an excursion. */
static bool covers(const morph_law *law, double argument, double *value) {
    law->owner->excursion.label = NULL;
    *value = morph_law_at(law, &argument);
    const bool covered = !law->owner->excursion.label;
    law->owner->excursion.label = NULL;
    return covered;
}

/* The midpoint rule. A knot is kept if the law covers an interval next to it. */
morph_law morph_law_integral(const morph_law *law, const morph_variable *variable, double origin,
                             double start, double least, double most) {
    enum { INTERVALS = 3000 };
    const morph_law_source source = {law->owner, NULL, law->label, variable, MORPH_ANY("")};
    morph_lookup *lookup = morph_lookup_create(law->owner, law->label, variable, INTERVALS + 1);
    if (!lookup)
        return law_from(&source, NULL);
    const double width = (most - least) / INTERVALS;
    double *knot = lookup->axis[0].knot, slope = 0;
    int count = 0;
    for (int i = 0; i < INTERVALS; i++) {
        const double left = least + i * width;
        if (!covers(law, left + width / 2, &slope) && count > 0)
            break;
        if (count == 0 && !covers(law, left + width, &(double){0}))
            continue;
        knot[count] = left;
        knot[count + 1] = left + width;
        lookup->value[count + 1] = lookup->value[count] + slope * width;
        count++;
    }
    if (count == 0)
        return *law;
    lookup->axis[0].count = count + 1;
    const double offset = start - morph_lookup_at(lookup, &origin);
    law->owner->excursion.label = NULL;
    for (int i = 0; i <= count; i++)
        lookup->value[i] += offset;
    return morph_law_of_lookup(&source, lookup);
}
