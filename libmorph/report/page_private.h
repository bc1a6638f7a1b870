/* What the parts of the report share. */
#ifndef MORPH_REPORT_PAGE_PRIVATE_H
#define MORPH_REPORT_PAGE_PRIVATE_H

#include "libmorph/report/report.h"
#include "libmorph/text/record.h"

/* The items are visited once, and each adds to several parts of the page. */
enum {
    MORPH_PART_WARNINGS,
    MORPH_PART_KEYS,
    MORPH_PART_INDEX,
    MORPH_PART_BODY,
    MORPH_PART_COMMANDS,
    MORPH_PART_SUMMARY, /* plain text */
    MORPH_PARTS,
};

typedef struct morph_remark {
    const char *text;
    struct morph_remark *next;
} morph_remark;

typedef struct {
    morph_pool pool;
    FILE *part[MORPH_PARTS];
    morph_remark *warnings;
    int warning_count;
    morph_record last_result;
} morph_page;

/* Adds a warning to the top of the page, unless it is there already. */
void morph_page_warn(morph_page *page, const char *source, const char *text);

MORPH_MUST_USE morph_error *morph_page_result(morph_page *page, const morph_item *item);

/* `layers` items: a plot and its overlays. */
MORPH_MUST_USE morph_error *morph_page_plot(morph_page *page, const morph_item *item, int layers);

extern const char morph_page_style[];

/* Text that stays text, also inside a quoted attribute. */
void morph_html_text(FILE *file, const char *text);

/* `before`, the text, `after`; nothing if the text is NULL. */
void morph_html_wrap(FILE *file, const char *before, const char *text, const char *after);

/* Four significant digits, or all of a whole number. */
void morph_html_number(FILE *file, double value);

/* "Times ten to the power". */
void morph_html_power(FILE *file, int power);

/* An <img> that holds the content of `image`, from its start. */
void morph_html_image(FILE *file, const char *media_type, FILE *image, const char *description);

/* "m^2" as "m²", and "1" as "". */
const char *morph_html_unit(morph_pool *pool, const char *unit);

/* Lengths read best in a unit of their own size. Gives the factor to that unit, or else 1. */
double morph_html_scale(double largest, const char **unit);

/* A key or column as words: "open_porosity" as "open porosity". */
const char *morph_html_words(morph_pool *pool, const char *key);

#endif
