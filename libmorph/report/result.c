/* A JSON result on the page: its table, key figures, trust, notes and warnings. */
#include "libmorph/core/version.h"
#include "libmorph/report/page_private.h"
#include "libmorph/statistics/list_internal.h"

#include <math.h>
#include <string.h>

/* Entries that are shown together: one value, or those of the axes, a list or a matrix. */
typedef struct {
    const char *key;
    const morph_entry *entry;
    int count;
} row;

static const char *last_part(const char *key) {
    const char *dot = strrchr(key, '.');
    return dot ? dot + 1 : "";
}

static bool is_axis(const char *part) {
    return *part && strchr("xyz", *part) && !part[1];
}

/* The length of a key without its axis or its indices. */
static int stem_length(const char *key) {
    int stem = (int)strlen(key);
    if (is_axis(last_part(key)))
        return stem - 2;
    for (int at = stem - 1; at > 0 && strchr(".0123456789", key[at]); at--)
        if (key[at] == '.')
            stem = at;
    return stem;
}

/* Moves to the next row; start from a zeroed one. */
static bool next_row(morph_page *page, row *current) {
    const morph_record *record = &page->last_result;
    const morph_entry *first = current->entry ? current->entry + current->count : record->entry;
    const morph_entry *end = record->entry + record->count, *past = first;
    if (first == end)
        return false;
    const int stem = stem_length(first->key);
    while (past < end && stem_length(past->key) == stem &&
           strncmp(past->key, first->key, (size_t)stem) == 0)
        past++;
    *current =
        (row){morph_pool_format(&page->pool, "%.*s", stem, first->key), first, (int)(past - first)};
    return current->key;
}

/* That of the entry `uncertainty.KEY`, or NaN. */
static double uncertainty_of(morph_page *page, const morph_entry *entry) {
    const char *key = morph_pool_format(&page->pool, "uncertainty.%s", entry->key);
    const morph_entry *found = key ? morph_record_find(&page->last_result, key) : NULL;
    return found && found->number > 0 && entry->kind == MORPH_ENTRY_NUMBER ? found->number : NAN;
}

/* A value and its uncertainty, to the uncertainty's first digit, or its second after a 1 or a 2. */
static void write_measured(FILE *file, double value, double uncertainty, bool html) {
    const double size = fmax(fabs(value), uncertainty);
    const int power = size < 1e-3 || size >= 1e4 ? (int)floor(log10(size)) : 0;
    const int place = (int)floor(log10(uncertainty / 2.95));
    const int decimals = power > place ? power - place : 0;
    const double step = pow(10, place), shown = pow(10, place - power);
    fprintf(file, "%s%.*f %s %.*f%s", power ? "(" : "", decimals, round(value / step) * shown,
            html ? "\u00B1" : "+/-", decimals, round(uncertainty / step) * shown, power ? ")" : "");
    if (power && html)
        morph_html_power(file, power);
    else if (power)
        fprintf(file, "e%d", power);
}

static void write_value(FILE *file, const morph_entry *entry, double uncertainty, double scale) {
    fputs(entry->kind == MORPH_ENTRY_TEXT ? "<span class=words>" : "<span>", file);
    if (is_axis(last_part(entry->key)))
        fprintf(file, "<i>%s</i> ", last_part(entry->key));
    if (entry->kind == MORPH_ENTRY_TEXT)
        morph_html_text(file, entry->text);
    else if (entry->kind == MORPH_ENTRY_FLAG)
        fputs(entry->number != 0 ? "yes" : "no", file);
    else if (isfinite(uncertainty))
        write_measured(file, entry->number * scale, uncertainty * scale, true);
    else
        morph_html_number(file, entry->number * scale);
    fputs("</span> ", file);
}

/* A matrix of very large or small numbers shows their common power of ten once. */
static void write_matrix(FILE *file, const row *values, double largest, double scale) {
    const double size = largest * scale;
    const int power = size > 0 && (size < 0.01 || size >= 1e4) ? (int)floor(log10(size)) : 0;
    const int decimals = size > 0 ? 3 - (int)floor(log10(size)) + power : 0;
    fputs("<div class=matrix>", file);
    for (int i = 0; i < values->count; i++) {
        morph_entry entry = values->entry[i];
        entry.number = round(entry.number * scale * pow(10, decimals - power)) / pow(10, decimals);
        if (strcmp(last_part(entry.key), "0") == 0)
            fputs(i ? "</div><div>" : "<div>", file);
        if (entry.kind == MORPH_ENTRY_NUMBER)
            fprintf(file, "<span>%s%.*f</span>", entry.number < 0 ? "\u2212" : "", decimals,
                    fabs(entry.number));
        else
            write_value(file, &entry, NAN, 1);
    }
    fputs("</div></div> ", file);
    if (power != 0)
        morph_html_power(file, power);
}

static void write_values(morph_page *page, FILE *file, const row *values) {
    const char *unit = values->entry->unit;
    double largest = 0;
    for (int i = 0; i < values->count; i++)
        largest = fmax(largest, fabs(values->entry[i].number));
    const double scale = morph_html_scale(largest, &unit);
    const char *indices = values->entry->key + strlen(values->key);
    if (*indices && strchr(indices + 1, '.'))
        write_matrix(file, values, largest, scale);
    else
        for (int i = 0; i < values->count; i++)
            write_value(file, &values->entry[i], uncertainty_of(page, &values->entry[i]), scale);
    if (values->count > 1 || values->entry->kind == MORPH_ENTRY_NUMBER)
        morph_html_wrap(file, " <span class=unit>", morph_html_unit(&page->pool, unit), "</span>");
}

static void write_row(morph_page *page, const row *values, const char *label) {
    FILE *body = page->part[MORPH_PART_BODY];
    morph_html_wrap(body, "<div><dt>", label, "</dt><dd>");
    write_values(page, body, values);
    fputs("</dd></div>\n", body);
}

static void write_summary(morph_page *page, const row *values, const char *label) {
    FILE *file = page->part[MORPH_PART_SUMMARY];
    fprintf(file, "  %-28s", label);
    for (const morph_entry *at = values->entry; at < values->entry + values->count; at++) {
        fprintf(file, is_axis(last_part(at->key)) ? "  %s " : "  ", last_part(at->key));
        if (isfinite(uncertainty_of(page, at)))
            write_measured(file, at->number, uncertainty_of(page, at), false);
        else if (at->kind == MORPH_ENTRY_NUMBER)
            fprintf(file, "%.4g", at->number);
        else if (at->kind == MORPH_ENTRY_FLAG)
            fputs(at->number != 0 ? "yes" : "no", file);
        else
            fputs(at->kind == MORPH_ENTRY_TEXT ? at->text : "n/a", file);
    }
    const char *unit = values->entry->unit;
    fprintf(file, morph_unit_is_printed(unit) ? "  %s\n" : "\n", unit);
}

static void write_key_figure(morph_page *page, const row *values, const char *label) {
    write_summary(page, values, label);
    FILE *keys = page->part[MORPH_PART_KEYS];
    morph_html_wrap(keys, "<div><dt>", label, "</dt><dd>");
    write_values(page, keys, values);
    fputs("</dd></div>\n", keys);
}

/* Shows the rows that the list names. A key that this result lacks is passed over, because some
 * appear only with a voxel size or with all axes; but one of them must be there. */
static morph_error *write_chosen(morph_page *page, const char *text,
                                 void (*show)(morph_page *, const row *, const char *)) {
    const morph_list list = morph_list_parse(&page->pool, text);
    bool found = false;
    for (const morph_list_item *want = list.item; want < list.item + list.count; want++) {
        for (row values = {0}; next_row(page, &values);) {
            row part = values;
            for (int i = 0; i < values.count; i++)
                if (strcmp(values.entry[i].key, want->name) == 0)
                    part = (row){values.entry[i].key, &values.entry[i], 1};
            if (!morph_key_is_within(part.key, want->name))
                continue;
            const bool exact = strcmp(part.key, want->name) == 0;
            show(page, &part,
                 want->label && exact ? want->label : morph_html_words(&page->pool, part.key));
            found = true;
        }
    }
    return found ? NULL
                 : morph_fail(MORPH_BAD_DATA, "%s: has no key '%s'; name one that it has",
                              page->last_result.name, text);
}

static void write_trust(morph_page *page) {
    FILE *body = page->part[MORPH_PART_BODY];
    int count = 0;
    for (row values = {0}; next_row(page, &values);) {
        if (!morph_key_is_within(values.key, "trust") || !values.key[strlen("trust")])
            continue;
        if (count++ == 0)
            fputs("<div class=trust><h4>How far to trust it</h4><dl>\n", body);
        write_row(page, &values, morph_html_words(&page->pool, values.key + strlen("trust.")));
    }
    fputs(count ? "</dl></div>\n" : "", body);
}

static void write_remarks(morph_page *page, const char *source) {
    const morph_record *record = &page->last_result;
    FILE *body = page->part[MORPH_PART_BODY];
    for (const morph_entry *at = record->entry; at < record->entry + record->count; at++) {
        const char *warning = morph_key_is_within(at->key, "warnings") ? at->text : NULL;
        if (strcmp(at->key, "converged") == 0 && at->number == 0)
            warning = "the solver did not converge; these figures are its last estimate";
        if (strcmp(at->key, "version") == 0 && strcmp(at->text, MORPH_VERSION) != 0)
            morph_html_wrap(body, "<p class=note>Computed with version ", at->text, "</p>\n");
        if (morph_key_is_within(at->key, "notes"))
            morph_html_wrap(body, "<p class=note>", at->text, "</p>\n");
        if (morph_key_is_within(at->key, "commands"))
            morph_html_wrap(page->part[MORPH_PART_COMMANDS],
                            strcmp(at->key, "commands.0") == 0 ? "\n" : " |\n  ", at->text, "");
        if (warning) {
            morph_html_wrap(body, "<p class=warning>", warning, "</p>\n");
            morph_page_warn(page, source, warning);
        }
    }
}

morph_error *morph_page_result(morph_page *page, const morph_item *item) {
    morph_error *error = morph_record_read(item->source, &page->pool, &page->last_result);
    if (!error && item->keys)
        error = write_chosen(page, item->keys, write_key_figure);
    if (error)
        return error;
    FILE *body = page->part[MORPH_PART_BODY];
    const char *heading = item->caption ? item->caption : item->source;
    morph_html_wrap(body, "<article><h3>", heading, "</h3>\n");
    write_remarks(page, heading);
    write_trust(page);
    fputs("<dl>\n", body);
    if (item->only) {
        error = write_chosen(page, item->only, write_row);
        fputs("</dl><details><summary>All values</summary><dl>\n", body);
    }
    for (row values = {0}; next_row(page, &values);)
        if (!morph_key_is_remark(values.key) && !morph_key_is_within(values.key, "trust"))
            write_row(page, &values, morph_html_words(&page->pool, values.key));
    fputs(item->only ? "</dl></details></article>\n" : "</dl></article>\n", body);
    return error;
}
