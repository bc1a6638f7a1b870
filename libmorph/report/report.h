/* One self-contained HTML page from results, tables, plots, pictures and text. */
#ifndef MORPH_REPORT_REPORT_H
#define MORPH_REPORT_REPORT_H

#include "libmorph/core/error.h"

#include <stdio.h>

typedef enum {
    MORPH_ITEM_NONE,
    MORPH_ITEM_SECTION,
    MORPH_ITEM_TEXT,
    MORPH_ITEM_RESULT,
    MORPH_ITEM_TABLE,
    MORPH_ITEM_PLOT,
    MORPH_ITEM_OVERLAY, /* more curves in the plot before it */
    MORPH_ITEM_PICTURE,
    MORPH_ITEM_LISTING,
    MORPH_ITEM_LINK,
} morph_item_kind;

enum { MORPH_STYLE_LINES, MORPH_STYLE_POINTS, MORPH_STYLE_BOTH, MORPH_STYLE_BARS };
enum { MORPH_LOG_X = 1, MORPH_LOG_Y = 2 };

/* Any text but `source` may be NULL. A list reads "NAME[=LABEL],NAME[=LABEL],...". */
typedef struct {
    morph_item_kind kind;
    const char *source; /* a path, or the words of a section or text */
    const char *caption;
    const char *keys; /* list: a result's key figures */
    const char *only; /* list: the keys of a result, or the columns of a table, to show */
    const char *x;    /* list of one column */
    const char *y;    /* list of columns */
    const char *y_label;
    const char *x_unit, *y_unit; /* a unit, or a key of the last result that has it */
    const char *by;              /* a curve for each value of this column */
    const char *band;            /* list of two columns: shaded around the first curve */
    const char *marks;           /* list of x values, or of keys of the last result */
    int style, log;
} morph_item;

typedef struct {
    const char *title;
    const char *commands; /* a script to show in place of the results' own commands, or NULL */
    FILE *summary;        /* gets the key figures as plain text, unless it is NULL */
    const morph_item *item;
    int count;
} morph_report;

/* Reads every item before it writes anything. Plots need gnuplot on PATH. */
MORPH_MUST_USE morph_error *morph_report_write(const morph_report *report, FILE *file);

#endif
