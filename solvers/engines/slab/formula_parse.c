/* From the text of a formula to its tree, by recursive descent. */
#include "libmorph/core/text.h"
#include "libmorph/text/file.h"
#include "solvers/engines/slab/formula_private.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_TERMS = 4096, DEEPEST = 64 };

/* After a fault the parser runs to its end on the spare term. */
typedef struct {
    const morph_law_source *source;
    const char *at;
    int depth, terms;
    bool tight_commas; /* in a table(x,0,1,...), where no comma is a decimal mark */
    morph_term spare;
    morph_error *error;
} parser;

static morph_term *sum(parser *p);
static morph_term *signed_power(parser *p);

static morph_term *stop(parser *p, morph_error *error) {
    if (p->error)
        morph_error_free(error);
    else
        p->error = error;
    p->at = "";
    return &p->spare;
}

static morph_term *unexpected(parser *p) {
    return stop(p, *p->at ? morph_fail(MORPH_BAD_DATA,
                                       "the formula cannot be read from '%.60s' on; write products "
                                       "with *, and a quantity with a unit as {20 degC}",
                                       p->at)
                          : morph_fail(MORPH_BAD_DATA, "the formula ends too soon"));
}

static morph_term *create(parser *p, morph_term term) {
    if (term.kind != NUMBER && ++p->terms > MOST_TERMS)
        return stop(p,
                    morph_fail(MORPH_BAD_DATA, "the formula is too long; use a table in a file"));
    morph_term *stored = MORPH_NEW(&p->source->input->pool, morph_term, 1);
    if (!stored)
        return stop(p, morph_pool_check(&p->source->input->pool));
    *stored = term;
    return stored;
}

static morph_term *number(parser *p, double value) {
    return create(p, (morph_term){.kind = NUMBER, .number = value});
}

static morph_term *combine(parser *p, operation kind, morph_term *left, morph_term *right) {
    left->next = right;
    const morph_term term = {.kind = kind, .first = left};
    if (p->error || left->kind != NUMBER || right->kind != NUMBER)
        return create(p, term);
    return number(p, morph_term_evaluate(&term, &(double){0}));
}

static bool accept(parser *p, char character) {
    p->at += strspn(p->at, " \t");
    const char *typeset = character == '-' ? "\u2212" : character == '*' ? "×" : NULL;
    const size_t length = *p->at == character ? 1
                          : typeset && strncmp(p->at, typeset, strlen(typeset)) == 0
                              ? strlen(typeset)
                              : 0;
    p->at += length;
    return length > 0;
}

static morph_term *closed(parser *p, morph_term *term) {
    return accept(p, ')') ? term : unexpected(p);
}

/* table(x, x0, y0, x1, y1, ...) */
static morph_term *table(parser *p, morph_term *argument, int count) {
    const morph_variable *variable =
        argument->kind == VARIABLE ? &p->source->variables[argument->variable] : NULL;
    if (count < 5 || count % 2 == 0)
        return stop(p,
                    morph_fail(MORPH_BAD_DATA, "write a table as table(x, x0, y0, x1, y1, ...)"));
    morph_lookup *lookup =
        morph_lookup_create(p->source->input, p->source->label, variable, count / 2);
    if (!lookup)
        return stop(p, morph_pool_check(&p->source->input->pool));
    double *knot = lookup->axis[0].knot;
    int i = 0;
    for (const morph_term *x = argument->next; x && x->next; x = x->next->next, i++) {
        knot[i] = variable && variable->logarithmic ? log(x->number) : x->number;
        lookup->value[i] = x->next->number;
        if (x->kind != NUMBER || x->next->kind != NUMBER || !isfinite(knot[i]) ||
            (i > 0 && knot[i] <= knot[i - 1]))
            return stop(p, morph_fail(MORPH_BAD_DATA,
                                      "point %d of the table is not a pair of numbers, or its "
                                      "%s runs backwards",
                                      i + 1, variable ? variable->name : "argument"));
    }
    argument->next = NULL;
    morph_lookup_enlist(lookup);
    return create(p, (morph_term){.kind = LOOKUP, .first = argument, .lookup = lookup});
}

static morph_term *call(parser *p, const char *name) {
    morph_term *first = sum(p), *last = first;
    int count = 1;
    const bool outer_commas = p->tight_commas;
    p->tight_commas = morph_text_same_name(name, "table") && *p->at == ',' && p->at[1] != ' ';
    for (; accept(p, ',') || (!p->tight_commas && accept(p, ';')); count++)
        last = last->next = sum(p);
    p->tight_commas = outer_commas;
    if (closed(p, first) != first || p->error)
        return &p->spare;
    if (morph_text_same_name(name, "table"))
        return table(p, first, count);
    if (morph_text_same_name(name, "polynomial"))
        return create(p, (morph_term){.kind = POLYNOMIAL, .first = first});
    char list[512] = "table, polynomial";
    for (const morph_function *f = morph_functions; f->name; f++) {
        morph_text_append(list, sizeof list, ", %s", f->name);
        if (!morph_text_same_name(name, f->name))
            continue;
        if (count != f->arguments)
            return stop(p, morph_fail(MORPH_BAD_DATA, "%s takes %d arguments, not %d", name,
                                      f->arguments, count));
        return create(p, (morph_term){.kind = FUNCTION, .first = first, .function = f->function});
    }
    return stop(p, morph_fail(MORPH_BAD_DATA, "there is no function '%s'; use %s", name, list));
}

static morph_term *named(parser *p) {
    char name[64];
    int length = 0;
    while (isalnum((unsigned char)p->at[length]) || p->at[length] == '_')
        length++;
    snprintf(name, sizeof name, "%.*s", length, p->at);
    p->at += length;
    if (accept(p, '('))
        return call(p, name);
    if (morph_text_same_name(name, "pi"))
        return number(p, M_PI);
    const int index = morph_variable_find(p->source->variables, name);
    return index < 0 ? stop(p, morph_variable_unknown(p->source->variables, name))
                     : create(p, (morph_term){.kind = VARIABLE, .variable = index});
}

/* {20 degC} or {effective.x from a.json}, in the unit of the law. */
static morph_term *braced(parser *p) {
    const morph_law_source *source = p->source;
    const int length = (int)strcspn(p->at, "}");
    const char *text = morph_pool_format(&source->input->pool, "%.*s", length, p->at);
    p->at += length;
    if (!text || !accept(p, '}'))
        return unexpected(p);
    double value = 0;
    morph_error *error =
        morph_case_quantity(source->input, source->setting, text, source->measure.unit, &value);
    return error ? stop(p, error) : number(p, value);
}

static morph_term *literal(parser *p) {
    char *end = NULL;
    const double value = strtod(p->at, &end);
    if (end == p->at || !isfinite(value))
        return unexpected(p);
    if (*end == ',' && isdigit((unsigned char)end[1]) && !p->tight_commas)
        return stop(p,
                    morph_fail(MORPH_BAD_DATA,
                               "the comma in '%.12s' reads two ways; in a formula write decimals "
                               "with a point, and put a blank after a comma",
                               p->at));
    p->at = end;
    return number(p, value);
}

static morph_term *atom(parser *p) {
    if (accept(p, '('))
        return closed(p, sum(p));
    if (accept(p, '{'))
        return braced(p);
    return isalpha((unsigned char)*p->at) ? named(p) : literal(p);
}

static morph_term *signed_power(parser *p) {
    if (++p->depth > DEEPEST)
        return stop(p, morph_fail(MORPH_BAD_DATA, "the formula is nested too deeply"));
    morph_term *term = NULL;
    if (accept(p, '-')) {
        term = signed_power(p);
        term = combine(p, MULTIPLY, term, number(p, -1));
    } else {
        accept(p, '+');
        term = atom(p);
        if (accept(p, '^'))
            term = combine(p, POWER, term, signed_power(p));
    }
    p->depth--;
    return term;
}

static morph_term *product(parser *p) {
    morph_term *term = signed_power(p);
    for (bool times = false; (times = accept(p, '*')) || accept(p, '/');)
        term = combine(p, times ? MULTIPLY : DIVIDE, term, signed_power(p));
    return term;
}

static morph_term *sum(parser *p) {
    morph_term *term = product(p);
    for (bool plus = false; (plus = accept(p, '+')) || accept(p, '-');)
        term = combine(p, plus ? ADD : SUBTRACT, term, product(p));
    return term;
}

morph_error *morph_formula_parse(const morph_law_source *source, const char *text,
                                 const morph_term **term) {
    parser p = {.source = source, .at = text};
    const morph_term *whole = sum(&p);
    if (*p.at)
        unexpected(&p);
    *term = p.error ? NULL : whole;
    return p.error;
}
