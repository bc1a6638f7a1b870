/* The tree of a formula. */
#ifndef MORPH_SLAB_FORMULA_PRIVATE_H
#define MORPH_SLAB_FORMULA_PRIVATE_H

#include "solvers/engines/slab/law_internal.h"

typedef enum {
    NUMBER,
    VARIABLE,
    LOOKUP,
    ADD,
    SUBTRACT,
    MULTIPLY,
    DIVIDE,
    POWER,
    POLYNOMIAL,
    FUNCTION,
} operation;

struct morph_term {
    operation kind;
    morph_term *first, *next; /* its first argument; the next argument of its parent */
    double number;
    int variable;
    const morph_lookup *lookup;
    double (*function)(const double *x);
};

typedef struct {
    const char *name;
    int arguments;
    double (*function)(const double *x);
} morph_function;

/* Ends with {0}. */
extern const morph_function morph_functions[];

/* A solver must stop at the knots of a table against time, so the case keeps a list of them. */
void morph_lookup_enlist(morph_lookup *lookup);

#endif
