/* Statistics of groups of rows. */
#include "libmorph/statistics/rows.h"

#include "libmorph/statistics/list_internal.h"
#include "libmorph/statistics/sample.h"

#include <math.h>
#include <string.h>

const char *const morph_statistic_names[] = {"mean", "deviation", "low",    "high",
                                             "min",  "max",       "spread", NULL};

typedef struct {
    morph_rows *rows;
    morph_columns keys;
    morph_list statistics;
    double confidence;
    int *group_of; /* each row's group */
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
    const morph_entry *found = morph_record_find(&row->record, column->key);
    morph_entry entry = found ? *found : (morph_entry){NULL, MORPH_ENTRY_NULL, NAN, "", ""};
    entry.key = column->label;
    return entry;
}

static bool belongs(const grouper *g, const morph_entry *keys, const morph_row *group) {
    for (int i = 0; i < g->keys.count; i++) {
        const morph_entry *a = &keys[i], *b = &group->record.entry[i];
        if (a->kind != b->kind || strcmp(a->unit, b->unit) != 0 ||
            (isnan(a->number) ? strcmp(a->text, b->text) != 0 : a->number != b->number))
            return false;
    }
    return true;
}

static morph_error *assign_groups(grouper *g, int entries) {
    morph_rows *rows = g->rows;
    morph_entry *keys = NULL;
    g->group_of = MORPH_NEW(&rows->pool, int, rows->count);
    g->group = MORPH_NEW(&rows->pool, morph_row, rows->count);
    for (int r = 0; r < rows->count; r++) {
        if (!keys && !(keys = MORPH_NEW(&rows->pool, morph_entry, entries)))
            break;
        for (int i = 0; i < g->keys.count; i++)
            keys[i] = key_of(&rows->row[r], &g->keys.column[i]);
        int k = 0;
        while (k < g->groups && !belongs(g, keys, &g->group[k]))
            k++;
        if (k == g->groups) {
            keys[g->keys.count] = (morph_entry){"count", MORPH_ENTRY_NUMBER, 0, "", ""};
            g->group[g->groups++].record =
                (morph_record){rows->row[r].record.name, g->keys.count + 1, keys};
            keys = NULL;
        }
        g->group_of[r] = k;
        g->group[k].record.entry[g->keys.count].number++;
    }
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
        for (int r = 0; r < g->rows->count; r++)
            if (g->group_of[r] == k)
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
        error = assign_groups(&g, g.keys.count + 1 + columns.count * g.statistics.count);
    for (int i = 0; i < columns.count && !error; i++)
        if ((columns.chosen || columns.column[i].numeric) && !is_key(&g, &columns.column[i]))
            error = summarize(&g, &columns.column[i], remarks);
    if (error)
        return error;
    for (int k = 0; k < g.groups; k++)
        g.group[k].listed = g.group[k].record.count;
    rows->row = g.group;
    rows->count = rows->room = g.groups;
    return NULL;
}
