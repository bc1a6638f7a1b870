/* A plot on the page: from columns of tables to curves, and their legend. */
#include "libmorph/core/quantity.h"
#include "libmorph/report/chart_private.h"
#include "libmorph/report/page_private.h"
#include "libmorph/statistics/list_internal.h"
#include "libmorph/text/table.h"

#include <math.h>
#include <string.h>

enum { MOST_CURVES = 400, MOST_IN_LEGEND = 12 };

typedef struct {
    morph_page *page;
    morph_pool pool;
    morph_chart chart;
    morph_curve **end;
    int curves, labels;
    int64_t left_out;
    const char *x_unit, *y_unit; /* of the first table */
} plot;

/* One table's share of a plot. */
typedef struct {
    const morph_item *item;
    morph_table table;
    double *x, *low, *high;
    int by; /* column, or -1 */
} layer;

static const char *axis_label(plot *p, const char *words, const char *unit) {
    unit = morph_html_unit(&p->pool, unit);
    return *unit ? morph_pool_format(&p->pool, "%s (%s)", words, unit) : words;
}

static const char *label_of(plot *p, const morph_list_item *chosen) {
    return chosen->label ? chosen->label : morph_html_words(&p->pool, chosen->name);
}

static const char *unit_of(const plot *p, const char *given, const morph_column *column) {
    if (!given || *column->unit)
        return column->unit;
    const morph_entry *entry = morph_record_find(&p->page->last_result, given);
    return entry ? entry->unit : given;
}

static morph_error *read_categories(plot *p, layer *from, int column) {
    morph_chart *chart = &p->chart;
    from->x = MORPH_NEW(&p->pool, double, from->table.rows);
    for (int64_t row = 0; from->x && row < from->table.rows; row++) {
        const char *name = morph_table_text(&from->table, row, column);
        int i = 0;
        while (i < chart->categories && strcmp(chart->category[i], name) != 0)
            i++;
        if (i == MORPH_MOST_CATEGORIES)
            return morph_fail(MORPH_BAD_DATA, "%s: too many names for --x; choose numbers",
                              from->table.name);
        chart->category[i] = name;
        chart->categories += i == chart->categories;
        from->x[row] = i;
    }
    return morph_pool_check(&p->pool);
}

/* An overlay's numbers are converted to the units of the axes. */
static morph_error *read_numbers(plot *p, const layer *from, int column, const char *axis_unit,
                                 double **values) {
    const morph_column *own = &from->table.column[column];
    const bool converted = from->item->kind == MORPH_ITEM_OVERLAY && axis_unit && *axis_unit &&
                           *own->unit && strcmp(own->unit, axis_unit) != 0;
    return morph_table_numbers(&from->table, own->heading, converted ? axis_unit : NULL, true,
                               &p->pool, values);
}

static morph_error *read_x(plot *p, layer *from) {
    const morph_list x = morph_list_parse(&p->pool, from->item->x);
    int column = 0;
    morph_error *error = x.count ? morph_table_column(&from->table, x.item->name, &column) : NULL;
    if (error)
        return error;
    if (!p->x_unit) {
        const morph_list_item first = {from->table.column[0].name, NULL};
        p->x_unit = unit_of(p, from->item->x_unit, &from->table.column[column]);
        p->chart.x_label = label_of(p, x.count ? x.item : &first);
    }
    return morph_table_is_numeric(&from->table, column)
               ? read_numbers(p, from, column, p->x_unit, &from->x)
               : read_categories(p, from, column);
}

static morph_error *read_band(plot *p, layer *from) {
    const morph_list band = morph_list_parse(&p->pool, from->item->band);
    if (band.count != 2)
        return morph_fail(MORPH_BAD_USAGE, "--band needs two columns; write LOW,HIGH");
    morph_error *error = NULL;
    for (int i = 0, column = 0; i < 2 && !error; i++)
        if (!(error = morph_table_column(&from->table, band.item[i].name, &column)))
            error = read_numbers(p, from, column, p->y_unit, i ? &from->high : &from->low);
    return error;
}

static bool can_draw(double value, bool log) {
    return isfinite(value) && (!log || value > 0);
}

static void add_point(plot *p, morph_curve *curve, const layer *from, int64_t row, double y) {
    const bool log_y = p->chart.log & MORPH_LOG_Y;
    if (!can_draw(from->x[row], p->chart.log & MORPH_LOG_X) || !can_draw(y, log_y)) {
        p->left_out += isfinite(from->x[row]) && isfinite(y) && curve->style != MORPH_STYLE_BARS;
        return;
    }
    const double low = curve->has_band && can_draw(from->low[row], log_y) ? from->low[row] : y;
    const double high = curve->has_band && can_draw(from->high[row], log_y) ? from->high[row] : y;
    p->left_out += curve->has_band && log_y && from->low[row] <= 0;
    curve->point[curve->count++] = (morph_point){from->x[row], y, low, high};
}

static bool same_group(const layer *from, int64_t a, int64_t b) {
    return from->by < 0 || strcmp(morph_table_text(&from->table, a, from->by),
                                  morph_table_text(&from->table, b, from->by)) == 0;
}

static const char *group_label(plot *p, const layer *from, int64_t row, const char *label) {
    if (from->by < 0)
        return label;
    const morph_column *by = &from->table.column[from->by];
    return morph_pool_format(&p->pool, "%s%s%s %s %s", label ? label : "", label ? ", " : "",
                             morph_html_words(&p->pool, by->name),
                             morph_table_text(&from->table, row, from->by),
                             morph_html_unit(&p->pool, by->unit));
}

/* One curve for each group of rows. */
static morph_error *add_curves(plot *p, const layer *from, const double *y, const char *label) {
    const int64_t rows = from->table.rows;
    bool *taken = MORPH_NEW(&p->pool, bool, rows);
    morph_point *room = MORPH_NEW(&p->pool, morph_point, rows);
    for (int64_t first = 0; room && first < rows; first++) {
        morph_curve *curve = taken[first] ? NULL : MORPH_NEW(&p->pool, morph_curve, 1);
        if (!curve)
            continue;
        *curve = (morph_curve){.label = group_label(p, from, first, label),
                               .style = from->item->style,
                               .has_band = from->low && from->high,
                               .point = room};
        for (int64_t row = first; row < rows; row++)
            if (!taken[row] && (taken[row] = same_group(from, first, row)))
                add_point(p, curve, from, row, y[row]);
        room += curve->count;
        if (curve->count == 0)
            continue;
        *p->end = curve;
        p->end = &curve->next;
        if (++p->curves > MOST_CURVES)
            return morph_fail(MORPH_BAD_DATA,
                              "%s: more than %d curves; choose rows with morph-stats --where",
                              from->table.name, MOST_CURVES);
    }
    return morph_pool_check(&p->pool);
}

static morph_error *add_column(plot *p, layer *from, int column, const char *label, bool alone) {
    const morph_column *own = &from->table.column[column];
    label = label ? label : morph_html_words(&p->pool, own->name);
    if (!p->y_unit) {
        p->y_unit = unit_of(p, from->item->y_unit, own);
        p->chart.y_label = p->chart.y_label ? p->chart.y_label : label;
    }
    double *y = NULL;
    morph_error *error = read_numbers(p, from, column, p->y_unit, &y);
    if (!error)
        error = add_curves(p, from, y, alone && from->by >= 0 ? NULL : label);
    from->low = from->high = NULL;
    return error;
}

/* A name that is no column stands for its members: "effective" for effective.x and effective.y. */
static morph_error *add_chosen(plot *p, layer *from, const morph_list_item *chosen, bool alone) {
    int column = morph_table_find(&from->table, chosen->name), members = 0;
    if (column >= 0)
        return add_column(p, from, column, chosen->label, alone);
    if (!p->chart.y_label)
        p->chart.y_label = label_of(p, chosen);
    morph_error *error = NULL;
    for (column = 0; column < from->table.columns && !error; column++)
        if (morph_key_is_within(from->table.column[column].name, chosen->name)) {
            members++;
            error = add_column(p, from, column, NULL, false);
        }
    return members ? error : morph_table_column(&from->table, chosen->name, &column);
}

static morph_error *add_layer(plot *p, const morph_item *item) {
    layer from = {.item = item, .by = -1};
    morph_error *error = morph_table_read(item->source, &p->pool, &from.table);
    if (!error && item->by)
        error = morph_table_column(&from.table, item->by, &from.by);
    if (!error)
        error = read_x(p, &from);
    if (!error && item->band)
        error = read_band(p, &from);
    const morph_list y = morph_list_parse(&p->pool, item->y);
    for (int i = 0; i < y.count && !error; i++)
        error = add_chosen(p, &from, &y.item[i], y.count == 1 && item->kind == MORPH_ITEM_PLOT);
    if (error || item->y)
        return error;
    return from.table.columns > 1
               ? add_column(p, &from, 1, NULL, true)
               : morph_fail(MORPH_BAD_DATA, "%s: a plot needs two columns", from.table.name);
}

static morph_error *add_marks(plot *p, const char *text) {
    const morph_list marks = morph_list_parse(&p->pool, text);
    if (marks.count > MORPH_MOST_MARKS)
        return morph_fail(MORPH_BAD_USAGE, "too many marks; give at most %d", MORPH_MOST_MARKS);
    for (const morph_list_item *mark = marks.item; mark < marks.item + marks.count; mark++) {
        const morph_entry *entry = morph_record_find(&p->page->last_result, mark->name);
        double x = entry ? entry->number : NAN;
        morph_error *error = entry && !*entry->text
                                 ? NULL
                                 : morph_parse_number(entry ? entry->text : mark->name, &x);
        if (error)
            return morph_error_context(error, "--mark takes a number or a key of the last result");
        if (can_draw(x, p->chart.log & MORPH_LOG_X)) {
            p->chart.mark[p->chart.marks] = x;
            p->chart.mark_label[p->chart.marks++] = label_of(p, mark);
        }
    }
    return NULL;
}

/* The first curve with this one's label: points and their fit share a colour and a legend. */
static const morph_curve *namesake(const plot *p, const morph_curve *curve) {
    const morph_curve *first = p->chart.curves;
    while (first != curve && strcmp(first->label, curve->label) != 0)
        first = first->next;
    return first;
}

/* A few curves get the colours of Okabe and Ito (2008), which colour-blind readers can tell apart.
 * Many get a ramp from blue to orange. */
static void choose_colours(plot *p) {
    static const unsigned few[] = {0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7,
                                   0xe69f00, 0x56b4e9, 0x000000};
    for (const morph_curve *curve = p->chart.curves; curve; curve = curve->next)
        p->labels += namesake(p, curve) == curve;
    int i = 0;
    for (morph_curve *curve = p->chart.curves; curve; curve = curve->next) {
        const double t = (double)i / p->labels;
        const unsigned ramp =
            (unsigned)(250 * t) << 16 | (unsigned)(40 + 120 * t) << 8 | (unsigned)(200 * (1 - t));
        if (namesake(p, curve) != curve)
            curve->colour = namesake(p, curve)->colour;
        else
            curve->colour = p->labels <= (int)(sizeof few / sizeof *few) ? few[i] : ramp;
        i += namesake(p, curve) == curve;
    }
}

static void settle_units(plot *p) {
    morph_chart *chart = &p->chart;
    double widest = 0, tallest = 0;
    for (const morph_curve *curve = chart->curves; curve; curve = curve->next)
        for (int64_t i = 0; i < curve->count; i++) {
            widest = fmax(widest, fabs(curve->point[i].x));
            tallest = fmax(tallest, fabs(curve->point[i].y));
        }
    chart->x_scale = morph_html_scale(widest, &p->x_unit);
    chart->y_scale = morph_html_scale(tallest, &p->y_unit);
    chart->x_label = axis_label(p, chart->x_label, p->x_unit);
    chart->y_label = axis_label(p, chart->y_label, p->y_unit);
}

static void write_legend(const plot *p, FILE *body) {
    const int stride = (p->labels + MOST_IN_LEGEND - 1) / MOST_IN_LEGEND;
    int i = 0;
    fputs("<div class=legend>", body);
    for (const morph_curve *curve = p->chart.curves; curve; curve = curve->next)
        if (namesake(p, curve) == curve && (i++ % stride == 0 || i == p->labels)) {
            fprintf(body, "<span><b style=\"color:#%06x\">%s</b> ", curve->colour,
                    curve->style == MORPH_STYLE_POINTS ? "\u25CF" : "\u2501");
            morph_html_wrap(body, "", curve->label, "</span>");
        }
    fputs("</div>", body);
}

static morph_error *draw(plot *p, const char *description) {
    FILE *body = p->page->part[MORPH_PART_BODY];
    if (p->curves == 0) {
        fputs("<p class=note>There is nothing to plot.</p>", body);
        return NULL;
    }
    FILE *picture = tmpfile();
    if (!picture)
        return morph_fail_errno("cannot write a temporary file");
    choose_colours(p);
    settle_units(p);
    morph_error *error = morph_pool_check(&p->pool);
    if (!error)
        error = morph_chart_draw(&p->chart, picture);
    morph_html_image(body, "image/svg+xml", picture, description);
    fclose(picture);
    if (p->labels > 1)
        write_legend(p, body);
    return error;
}

morph_error *morph_page_plot(morph_page *page, const morph_item *item, int layers) {
    plot p = {.page = page, .chart = {.y_label = item->y_label, .log = item->log}};
    p.end = &p.chart.curves;
    morph_error *error = add_marks(&p, item->marks);
    for (int i = 0; i < layers && !error; i++)
        error = add_layer(&p, &item[i]);
    FILE *body = page->part[MORPH_PART_BODY];
    const char *caption = item->caption ? item->caption : item->source;
    morph_html_wrap(body, "<figure><figcaption>", caption, "</figcaption>");
    if (!error)
        error = morph_error_context(draw(&p, caption), "%s", item->source);
    if (p.left_out)
        fprintf(body, "<p class=note>Points left off the logarithmic scale: %lld.</p>",
                (long long)p.left_out);
    fputs("</figure>\n", body);
    morph_pool_release(&p.pool);
    return error;
}
