/* The layout of the page, and its simpler items. */
#include "libmorph/core/version.h"
#include "libmorph/core/watch.h"
#include "libmorph/report/page_private.h"
#include "libmorph/statistics/list_internal.h"
#include "libmorph/text/file.h"
#include "libmorph/text/names_internal.h"
#include "libmorph/text/table.h"

#include <ctype.h>
#include <endian.h>
#include <stdlib.h>
#include <string.h>

enum { WARNINGS_IN_VIEW = 10, MOST_ROWS = 500, NARROW_TABLE = 5 };

void morph_page_warn(morph_page *page, const char *source, const char *text) {
    for (const morph_remark *old = page->warnings; old; old = old->next)
        if (strstr(old->text, text)) /* A later step may repeat it, with words before it. */
            return;
    morph_remark *remark = MORPH_NEW(&page->pool, morph_remark, 1);
    if (!remark)
        return;
    *remark = (morph_remark){text, page->warnings};
    page->warnings = remark;
    FILE *file = page->part[MORPH_PART_WARNINGS];
    if (page->warning_count++ == WARNINGS_IN_VIEW)
        fputs("<details><summary>More warnings</summary>\n", file);
    morph_html_wrap(file, "<p><b>", source, ":</b> ");
    morph_html_wrap(file, "", text, "</p>\n");
}

static morph_error *add_picture(morph_page *page, const morph_item *item) {
    static const char signature[] = "\x89PNG\r\n\x1a\n";
    morph_watch_reading(item->source);
    FILE *image = fopen(item->source, "rb"), *body = page->part[MORPH_PART_BODY];
    if (!image)
        return morph_fail_errno("%s: cannot read", item->source);
    struct {
        char signature[8], chunk[8];
        uint32_t width, height;
    } start = {0};
    const bool is_png =
        fread(&start, sizeof start, 1, image) && memcmp(start.signature, signature, 8) == 0;
    if (is_png) {
        const char *caption = item->caption ? item->caption : item->source;
        fprintf(body, "<figure class=\"picture%s\">",
                be32toh(start.width) / 2 > be32toh(start.height) ? " wide" : "");
        morph_html_wrap(body, "<figcaption>", caption, "</figcaption>");
        morph_html_image(body, "image/png", image, caption);
        fputs("</figure>\n", body);
    }
    fclose(image);
    return is_png ? NULL
                  : morph_fail(MORPH_BAD_DATA, "%s: not a PNG picture; make one with morph-view",
                               item->source);
}

static void write_heading(morph_page *page, const morph_column *column, const char *label) {
    FILE *body = page->part[MORPH_PART_BODY];
    morph_html_wrap(body, "<th>", label ? label : morph_html_words(&page->pool, column->name), " ");
    morph_html_wrap(body, "<span class=unit>", morph_html_unit(&page->pool, column->unit),
                    "</span></th>");
}

static void write_cell(FILE *body, const morph_table *table, int64_t row, int column,
                       bool is_name) {
    const char *text = morph_table_text(table, row, column);
    double value = 0;
    morph_error *error = morph_table_number(table, row, column, NULL, &value);
    /* A name such as 007 or 3mm is no measurement. */
    if (is_name || error || !*text || text[strspn(text, "0123456789+-.,eE")] ||
        (*text == '0' && isdigit((unsigned char)text[1]))) {
        morph_html_wrap(body, "<td>", text, "</td>");
    } else {
        fputs("<td class=number>", body);
        morph_html_number(body, value);
        fputs("</td>", body);
    }
    morph_error_free(error);
}

/* Writes the headings of the columns to show, and gives their number. */
static int choose_columns(morph_page *page, const morph_table *table, morph_list only, int *shown) {
    int count = 0;
    for (int i = 0; i < (only.count ? only.count : 1); i++)
        for (int column = 0; column < table->columns; column++) {
            const bool exact = only.count && morph_table_find(table, only.item[i].name) == column;
            if (only.count && !exact &&
                !morph_key_is_within(table->column[column].name, only.item[i].name))
                continue;
            write_heading(page, &table->column[column], exact ? only.item[i].label : NULL);
            shown[count++] = column;
        }
    return count;
}

static morph_error *add_table(morph_page *page, const morph_item *item) {
    morph_table table;
    morph_error *error = morph_table_read(item->source, &page->pool, &table);
    if (error)
        return error;
    const morph_list only = morph_list_parse(&page->pool, item->only);
    int *shown = MORPH_NEW(&page->pool, int, (int64_t)table.columns *(only.count + 1));
    bool *names = MORPH_NEW(&page->pool, bool, table.columns);
    if (!shown || !names)
        return morph_pool_check(&page->pool);
    FILE *body = page->part[MORPH_PART_BODY];
    fprintf(body, "<article%s>",
            (only.count ? only.count : table.columns) > NARROW_TABLE ? " class=wide" : "");
    morph_html_wrap(body, "<h3>", item->caption ? item->caption : item->source, "</h3>");
    fputs("<div class=scroll tabindex=0><table><tr>", body);
    const int count = choose_columns(page, &table, only, shown);
    for (int column = 0; column < table.columns; column++)
        names[column] = morph_table_holds_names(&table, column);
    for (int64_t row = 0; row < table.rows && row < MOST_ROWS; row++) {
        fputs("</tr>\n<tr>", body);
        for (int i = 0; i < count; i++)
            write_cell(body, &table, row, shown[i], names[shown[i]]);
    }
    fputs("</tr></table></div>", body);
    if (table.rows > MOST_ROWS)
        fprintf(body, "<p class=note>The first %d of %lld rows.</p>", MOST_ROWS,
                (long long)table.rows);
    fputs("</article>\n", body);
    return count == 0 && only.count ? morph_table_column(&table, only.item[0].name, shown) : NULL;
}

static morph_error *add_listing(morph_page *page, const morph_item *item) {
    char *text = NULL;
    morph_error *error = morph_text_read(item->source, &page->pool, &text);
    FILE *body = page->part[MORPH_PART_BODY];
    morph_html_wrap(body, "<article class=wide><h3>", item->caption ? item->caption : item->source,
                    "</h3>");
    morph_html_wrap(body, "<pre>", error ? NULL : text, "</pre></article>\n");
    return error;
}

/* Every special character is encoded, so the link can only name a file beside the page. */
static void add_link(FILE *body, const morph_item *item) {
    fputs("<p class=link><a href=\"./", body);
    for (const unsigned char *at = (const unsigned char *)item->source; *at; at++)
        fprintf(body, isalnum(*at) || strchr("/._-", *at) ? "%c" : "%%%02X", *at);
    morph_html_wrap(body, "\">", item->caption ? item->caption : item->source, "</a></p>\n");
}

static void add_section(morph_page *page, const morph_item *item, int number) {
    fprintf(page->part[MORPH_PART_INDEX], "<a href=\"#s%d\">", number);
    morph_html_wrap(page->part[MORPH_PART_INDEX], "", item->source, "</a>\n");
    fprintf(page->part[MORPH_PART_BODY], "</section>\n<section id=s%d>", number);
    morph_html_wrap(page->part[MORPH_PART_BODY], "<h2>", item->source, "</h2>\n");
}

static morph_error *add_item(morph_page *page, const morph_report *report, int index) {
    const morph_item *item = &report->item[index];
    int layers = 1;
    switch (item->kind) {
    case MORPH_ITEM_SECTION:
        add_section(page, item, index);
        return NULL;
    case MORPH_ITEM_TEXT:
        morph_html_wrap(page->part[MORPH_PART_BODY], "<p class=wide>", item->source, "</p>\n");
        return NULL;
    case MORPH_ITEM_LINK:
        add_link(page->part[MORPH_PART_BODY], item);
        return NULL;
    case MORPH_ITEM_RESULT:
        return morph_page_result(page, item);
    case MORPH_ITEM_TABLE:
        return add_table(page, item);
    case MORPH_ITEM_PICTURE:
        return add_picture(page, item);
    case MORPH_ITEM_LISTING:
        return add_listing(page, item);
    case MORPH_ITEM_PLOT:
        while (index + layers < report->count && item[layers].kind == MORPH_ITEM_OVERLAY)
            layers++;
        return morph_page_plot(page, item, layers);
    default:
        return NULL;
    }
}

/* A pipeline keeps what its steps said as comments: "# tool: warning: text". */
static void lift_warnings(morph_page *page, const char *script) {
    static const char sign[] = ": warning: ";
    char *rest = morph_pool_format(&page->pool, "%s", script);
    while (rest) {
        char *line = strsep(&rest, "\n"), *at = strstr(line, sign);
        if (at && strncmp(line, "# ", 2) == 0 && strchr(line + 2, ' ') == at + 1) {
            *at = '\0';
            morph_page_warn(page, line + 2, at + strlen(sign));
        }
    }
}

static void write_part(FILE *file, const char *before, const char *html, const char *after) {
    if (*html)
        fprintf(file, "%s%s%s", before, html, after);
}

static void assemble(const morph_page *page, const char *title, const char *script,
                     char *const html[MORPH_PARTS], FILE *file) {
    fputs("<!DOCTYPE html>\n<html lang=en>\n<meta charset=utf-8>\n"
          "<meta name=viewport content=\"width=device-width, initial-scale=1\">\n",
          file);
    morph_html_wrap(file, "<title>", title, "</title>\n");
    fprintf(file, "<style>\n%s</style>\n", morph_page_style);
    morph_html_wrap(file, "<header><h1>", title, "</h1>\n");
    write_part(file, "<nav>", html[MORPH_PART_INDEX], "<a href=\"#commands\">Commands</a></nav>");
    fputs("</header>\n<main>\n", file);
    write_part(file, "<dl class=keys>\n", html[MORPH_PART_KEYS], "</dl>\n");
    write_part(file, "<aside><h2>Warnings</h2>\n", html[MORPH_PART_WARNINGS],
               page->warning_count > WARNINGS_IN_VIEW ? "</details></aside>\n" : "</aside>\n");
    fprintf(file, "<section>%s</section>\n</main>\n", html[MORPH_PART_BODY]);
    fputs("<footer id=commands><h2>Commands</h2>\n<p>Made with Morphkit " MORPH_VERSION ".</p>\n",
          file);
    morph_html_wrap(file, "<pre>", script, "</pre>\n");
    write_part(file, "<pre>", script ? "" : html[MORPH_PART_COMMANDS], "</pre>\n");
    fputs("</footer>\n</html>\n", file);
}

morph_error *morph_report_write(const morph_report *report, FILE *file) {
    morph_page page = {0};
    char *html[MORPH_PARTS] = {0}, *script = NULL;
    size_t size[MORPH_PARTS];
    morph_error *error = NULL;
    for (int i = 0; i < MORPH_PARTS && !error; i++)
        if (!(page.part[i] = open_memstream(&html[i], &size[i])))
            error = morph_fail_errno("cannot build the page");
    for (int i = 0; i < report->count && !error; i++)
        error = add_item(&page, report, i);
    if (!error && report->commands)
        error = morph_text_read(report->commands, &page.pool, &script);
    if (!error && script)
        lift_warnings(&page, script);
    for (int i = 0; i < MORPH_PARTS && page.part[i]; i++)
        if (fclose(page.part[i]) != 0 && !error)
            error = morph_fail_errno("cannot build the page");
    if (!error)
        error = morph_pool_check(&page.pool);
    if (!error)
        assemble(&page, report->title, script, html, file);
    if (!error && report->summary)
        fprintf(report->summary, "\n%s  %-28s  %d\n\n", html[MORPH_PART_SUMMARY], "Warnings",
                page.warning_count);
    for (int i = 0; i < MORPH_PARTS; i++)
        free(html[i]);
    morph_pool_release(&page.pool);
    return error;
}
