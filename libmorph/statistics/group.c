/* Statistics of groups of rows. */
#include "libmorph/statistics/rows.h"

#include "libmorph/core/quantity.h"
#include "libmorph/statistics/list_internal.h"
#include "libmorph/statistics/sample.h"
#include "libmorph/text/file.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *const morph_statistic_names[] = {"mean", "deviation", "low",    "high",
                                             "min",  "max",       "spread", NULL};

typedef struct {
    morph_rows *rows;
    morph_columns keys;
    morph_list statistics;
    double confidence;
    int *first; /* row of each group */
    int *next;  /* row of the same group, or -1 */
    morph_row *group;
    int groups;
} grouper;

static int statistic_index(const char *name) {
    for (int i = 0; morph_statistic_names[i]; i++)
        if (strcmp(morph_statistic_names[i], name) == 0)
            return i;
    return -1;
}

static morph_entry key_of(const morph_row *row, const morph_heading *column) {
    const morph_entry *found = morph_row_entry(row, column);
    morph_entry entry = found ? *found : (morph_entry){NULL, MORPH_ENTRY_NULL, NAN, "", ""};
    entry.key = column->label;
    return entry;
}

/* A number without a unit may be a name, so it counts as it was typed. */
static const char *spelling_of(const morph_entry *key, char number[MORPH_PLAIN_NUMBER_SIZE]) {
    if (key->kind == MORPH_ENTRY_TEXT || key->kind == MORPH_ENTRY_NULL)
        return key->text;
    if (key->kind == MORPH_ENTRY_FLAG)
        return key->number != 0 ? "true" : "false";
    return *key->text && !*key->unit ? morph_text_plain_number(key->text, number)
                                     : morph_format_number(key->number + 0.0, number);
}

/* A row or a group, while they are sorted. */
typedef struct {
    const char *identity;
    int index;
} ticket;

static int compare_tickets(const void *a, const void *b) {
    const ticket *first = a, *second = b;
    const int order = strcmp(first->identity, second->identity);
    return order ? order : first->index - second->index;
}

/* Links each row to the next of its group, and marks those that have one before them. */
static void link_rows(grouper *g, ticket *tickets, bool *follows) {
    morph_rows *rows = g->rows;
    for (int r = 0; r < rows->count; r++) {
        tickets[r] = (ticket){"", r};
        g->next[r] = -1;
        for (int i = 0; i < g->keys.count; i++) {
            const morph_entry key = key_of(&rows->row[r], &g->keys.column[i]);
            char number[MORPH_PLAIN_NUMBER_SIZE];
            tickets[r].identity = morph_pool_format(&rows->pool, "%s%s\r%s\r", tickets[r].identity,
                                                    spelling_of(&key, number), key.unit);
            if (!tickets[r].identity)
                return;
        }
    }
    qsort(tickets, (size_t)rows->count, sizeof *tickets, compare_tickets);
    for (int i = 1; i < rows->count; i++)
        if (strcmp(tickets[i].identity, tickets[i - 1].identity) == 0) {
            g->next[tickets[i - 1].index] = tickets[i].index;
            follows[tickets[i].index] = true;
        }
}

/* If two groups have one number for key `i` but spell it differently, these are names. */
static void tell_names_apart(const grouper *g, int i, ticket *tickets, morph_result *remarks) {
    char one[MORPH_PLAIN_NUMBER_SIZE], other[MORPH_PLAIN_NUMBER_SIZE];
    int count = 0;
    for (int k = 0; k < g->groups; k++) {
        const morph_entry *key = &g->group[k].record.entry[i];
        const char *value = morph_pool_format(&g->rows->pool, "%a", key->number);
        if (value && key->kind == MORPH_ENTRY_NUMBER && !*key->unit)
            tickets[count++] = (ticket){value, k};
    }
    qsort(tickets, (size_t)count, sizeof *tickets, compare_tickets);
    for (int t = 1; t < count; t++) {
        morph_entry *key = &g->group[tickets[t].index].record.entry[i];
        const char *first = spelling_of(&g->group[tickets[t - 1].index].record.entry[i], one);
        const char *second = spelling_of(key, other);
        if (strcmp(tickets[t].identity, tickets[t - 1].identity) != 0 || strcmp(first, second) == 0)
            continue;
        morph_result_warn(remarks,
                          "%s %s and %s are taken for two names; if they are one number, write "
                          "them alike",
                          key->key, first, second);
        key->text = morph_pool_format(&g->rows->pool, "%s", second);
        key->kind = MORPH_ENTRY_TEXT;
        return;
    }
}

/* Groups keep the order of their first rows. */
static morph_error *assign_groups(grouper *g, int entries, morph_result *remarks) {
    morph_rows *rows = g->rows;
    g->first = MORPH_NEW(&rows->pool, int, rows->count);
    g->next = MORPH_NEW(&rows->pool, int, rows->count);
    g->group = MORPH_NEW(&rows->pool, morph_row, rows->count);
    ticket *tickets = MORPH_NEW(&rows->pool, ticket, rows->count);
    bool *follows = MORPH_NEW(&rows->pool, bool, rows->count);
    if (!follows)
        return morph_pool_check(&rows->pool);
    link_rows(g, tickets, follows);
    for (int r = 0; r < rows->count; r++) {
        if (follows[r])
            continue;
        morph_entry *keys = MORPH_NEW(&rows->pool, morph_entry, entries);
        if (!keys)
            return morph_pool_check(&rows->pool);
        for (int i = 0; i < g->keys.count; i++)
            keys[i] = key_of(&rows->row[r], &g->keys.column[i]);
        keys[g->keys.count] = (morph_entry){"count", MORPH_ENTRY_NUMBER, 0, "", ""};
        for (int member = r; member >= 0; member = g->next[member])
            keys[g->keys.count].number++;
        g->first[g->groups] = r;
        g->group[g->groups++].record =
            (morph_record){rows->row[r].record.name, g->keys.count + 1, keys};
    }
    for (int i = 0; i < g->keys.count; i++)
        tell_names_apart(g, i, tickets, remarks);
    return morph_pool_check(&rows->pool);
}

static void append_statistics(const grouper *g, morph_record *record, const morph_heading *column,
                              const morph_sample *all) {
    const double values[] = {all->mean,
                             all->deviation,
                             all->low,
                             all->high,
                             all->least,
                             all->most,
                             (all->most - all->least) / fabs(all->mean)};
    for (int i = 0; i < g->statistics.count; i++) {
        const char *name = g->statistics.item[i].name;
        const char *key = morph_pool_format(&g->rows->pool, "%s.%s", column->label, name);
        record->entry[record->count++] =
            (morph_entry){key, MORPH_ENTRY_NUMBER, values[statistic_index(name)], "",
                          strcmp(name, "spread") == 0 ? "1" : column->unit};
    }
}

static morph_error *summarize(const grouper *g, const morph_heading *column,
                              morph_result *remarks) {
    double *values = NULL, *members = MORPH_NEW(&g->rows->pool, double, g->rows->count);
    morph_error *error = morph_rows_numbers(g->rows, column, &values);
    if (error)
        return error;
    int64_t missing = g->rows->count;
    for (int k = 0; k < g->groups; k++) {
        int count = 0;
        for (int r = g->first[k]; r >= 0; r = g->next[r])
            members[count++] = values[r];
        const morph_sample all = morph_sample_describe(members, count, g->confidence);
        append_statistics(g, &g->group[k].record, column, &all);
        missing -= all.count;
    }
    if (missing > 0)
        morph_result_warn(remarks, "%lld of %d rows have no %s, and are left out of its statistics",
                          (long long)missing, g->rows->count, column->key);
    return morph_pool_check(&g->rows->pool);
}

static bool is_key(const grouper *g, const morph_heading *column) {
    for (int i = 0; i < g->keys.count; i++)
        if (strcmp(g->keys.column[i].key, column->key) == 0)
            return true;
    return false;
}

morph_error *morph_rows_group(morph_rows *rows, const morph_grouping *grouping,
                              morph_columns columns, morph_result *remarks) {
    grouper g = {.rows = rows,
                 .statistics = morph_list_parse(&rows->pool, grouping->statistics),
                 .confidence = grouping->confidence};
    for (int i = 0; i < g.statistics.count; i++)
        if (statistic_index(g.statistics.item[i].name) < 0)
            return morph_fail(MORPH_BAD_USAGE,
                              "'%s' is no statistic; choose from mean, deviation, low, high, min, "
                              "max, spread",
                              g.statistics.item[i].name);
    morph_error *error =
        grouping->groups ? morph_rows_columns(rows, grouping->groups, &g.keys) : NULL;
    if (!error)
        error = assign_groups(&g, g.keys.count + 1 + columns.count * g.statistics.count, remarks);
    for (int i = 0; i < columns.count && !error; i++)
        if ((columns.chosen || columns.column[i].numeric) && !is_key(&g, &columns.column[i]))
            error = summarize(&g, &columns.column[i], remarks);
    if (error)
        return error;
    for (int k = 0; k < g.groups; k++)
        g.group[k].listed = g.group[k].record.count;
    rows->row = g.group;
    rows->grouped = true;
    rows->count = rows->room = g.groups;
    return NULL;
}
