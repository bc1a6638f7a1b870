/* Charts drawn by gnuplot. */
#ifndef MORPH_REPORT_CHART_PRIVATE_H
#define MORPH_REPORT_CHART_PRIVATE_H

#include "libmorph/report/report.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    double x, y, low, high;
} morph_point;

typedef struct morph_curve {
    const char *label;
    unsigned colour; /* 0xRRGGBB */
    int style;
    bool has_band;
    int64_t count;
    morph_point *point; /* all can be drawn on the chart's axes */
    struct morph_curve *next;
} morph_curve;

enum { MORPH_MOST_MARKS = 8, MORPH_MOST_CATEGORIES = 200 };

typedef struct {
    const char *x_label, *y_label;
    double x_scale, y_scale; /* from the points to the units of the labels */
    int log;
    morph_curve *curves;
    int marks, categories;
    double mark[MORPH_MOST_MARKS]; /* vertical lines */
    const char *mark_label[MORPH_MOST_MARKS];
    const char *category[MORPH_MOST_CATEGORIES]; /* the names of x = 0, 1, ... */
} morph_chart;

/* Writes SVG to `picture`, which must have a file descriptor. The legend is left to the caller. */
MORPH_MUST_USE morph_error *morph_chart_draw(const morph_chart *chart, FILE *picture);

#endif
