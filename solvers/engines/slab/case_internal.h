/* Case files: sections of keys with units (docs/case-files.md).
 *
 * A model asks for every key that it knows and need not check each answer: the first fault is kept
 * and later answers are harmless. morph_case_finish() reports it, or a key that nobody asked for.
 */
#ifndef MORPH_SLAB_CASE_INTERNAL_H
#define MORPH_SLAB_CASE_INTERNAL_H

#include "libmorph/core/memory.h"
#include "solvers/engines/slab/run.h"

#include <math.h>
#include <stdbool.h>

typedef struct morph_case morph_case;

typedef struct morph_setting {
    struct morph_setting *next;
    const char *key, *value;
    const char *file; /* NULL for an override */
    int line;
    bool used;
} morph_setting;

enum { MORPH_MOST_KEYS = 48 };

/* The names that a model has asked for, from which a misspelt one is corrected. */
typedef struct {
    const char *name[MORPH_MOST_KEYS];
    int count;
} morph_vocabulary;

/* [kind name] */
typedef struct morph_section {
    struct morph_section *next;
    morph_case *owner;
    const char *kind, *name;
    morph_setting *settings; /* NULL if the case has no such section */
    morph_vocabulary keys;
    bool used;
} morph_section;

/* A law that was asked outside its table, or gave a value outside its range. */
typedef struct {
    const char *label; /* NULL if there is none */
    const char *argument;
    double value, least, most;
} morph_excursion;

/* How the dates in a case's tables become times of its run. */
typedef struct {
    double epoch; /* the date of time 0, in seconds since 1970; NaN until a date is read */
    double zone;  /* of the case's clock, in seconds ahead of UTC; NaN until a date names one */
    const char *weather; /* the weather file that set these, or NULL */
    int year_days;       /* 365 or 366 if that file's year stands for any year, and 0 otherwise */
} morph_calendar;

struct morph_case {
    morph_pool pool; /* holds all that is read from the case */
    const char *name;
    morph_section *sections, spare;
    morph_vocabulary kinds;
    morph_error *error;
    struct morph_lookup *series; /* the tables against time */
    morph_calendar calendar;
    int includes;
    morph_excursion excursion;
};

/* The unit of a value, and the range in which it makes sense. */
typedef struct {
    const char *unit;
    double least, most;
} morph_measure;

#define MORPH_ANY(unit) ((morph_measure){unit, -INFINITY, INFINITY})
#define MORPH_NOT_NEGATIVE(unit) ((morph_measure){unit, 0, INFINITY})
#define MORPH_POSITIVE(unit) ((morph_measure){unit, 1e-300, INFINITY})
#define MORPH_FRACTION ((morph_measure){"1", 0, 1})

/* In place of a fallback. */
#define MORPH_REQUIRED NAN

/* Release the case whether or not this succeeds. It must not be moved. */
MORPH_MUST_USE morph_error *morph_case_read(const morph_slab_run *run, morph_case *input);
MORPH_MUST_USE morph_error *morph_case_finish(morph_case *input);
void morph_case_release(morph_case *input);

bool morph_case_failed(const morph_case *input);

/* The section [kind], which is empty if the case has none. */
morph_section *morph_case_section(morph_case *input, const char *kind);

/* The next [kind ...] in the file's order, or NULL. `previous` is NULL for the first. */
morph_section *morph_case_next(morph_case *input, const char *kind, morph_section *previous);
int morph_case_count(morph_case *input, const char *kind);

/* Accepts every [kind ...] unread. */
void morph_case_pass_over(morph_case *input, const char *kind);

/* The section [kind name] that `key` names; a fault, and an empty section, if there is none. */
morph_section *morph_case_referred(morph_section *section, const char *key, const char *kind);

/* NULL if the key is not there. */
const morph_setting *morph_case_find(morph_section *section, const char *key);

/* Records a fault, which gets the key's place before it. `key` may be NULL. */
MORPH_PRINTF(3, 4)
void morph_case_fault(morph_section *section, const char *key, const char *format, ...);

/* The same with the message of `error`, which is freed. False if that is NULL. */
bool morph_case_blame(morph_section *section, const char *key, morph_error *error);

/* "file: line 3: [kind name] key" */
const char *morph_case_place(morph_section *section, const char *key);

/* The value as written; a fault, and "", if the key is not there. */
const char *morph_case_text(morph_section *section, const char *key);

/* A quantity, or "KEY from FILE" for a number of a JSON result. */
double morph_case_number(morph_section *section, const char *key, morph_measure measure,
                         double fallback);
int morph_case_integer(morph_section *section, const char *key, int least, int most, int fallback);

/* The index of the value among `words`, which ends with NULL; 0 if the key is not there. */
int morph_case_choice(morph_section *section, const char *key, const char *const *words);

typedef struct {
    int count;
    double *value;
} morph_list;

/* Quantities separated by commas or semicolons; empty if the key is not there. */
morph_list morph_case_list(morph_section *section, const char *key, morph_measure measure);

/* A copy without outer blanks and quotes; NULL without memory. */
char *morph_case_unquoted(morph_case *input, const char *text, size_t length);

/* `path` as the setting means it: $NAME is looked up, and it starts from the case file's folder. */
MORPH_MUST_USE morph_error *morph_case_path(morph_case *input, const morph_setting *setting,
                                            const char *path, const char **full);

/* What morph_case_number() does with the text of a value, but for the check of its range. */
MORPH_MUST_USE morph_error *morph_case_quantity(morph_case *input, const morph_setting *setting,
                                                const char *text, const char *unit, double *value);
MORPH_MUST_USE morph_error *morph_measure_check(morph_measure measure, double value);

#endif
