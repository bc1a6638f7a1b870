/* Evaluating formulas, with the fitted forms that material laws usually take. */
#include "solvers/engines/slab/formula_private.h"

enum { MOST_ARGUMENTS = 3 };

#define FUNCTION_OF(name, expression)                                                              \
    static double name(const double *x) {                                                          \
        return expression;                                                                         \
    }
FUNCTION_OF(exponential, exp(x[0]))
FUNCTION_OF(logarithm, log(x[0]))
FUNCTION_OF(root, sqrt(x[0]))
FUNCTION_OF(sine, sin(x[0]))
FUNCTION_OF(cosine, cos(x[0]))
FUNCTION_OF(hyperbolic_tangent, tanh(x[0]))
FUNCTION_OF(magnitude, fabs(x[0]))
FUNCTION_OF(lesser, x[0] < x[1] ? x[0] : x[1])
FUNCTION_OF(greater, x[0] > x[1] ? x[0] : x[1])

/* Saturation at a suction (van Genuchten 1980). */
static double van_genuchten(const double *x) {
    const double suction = x[0], alpha = x[1], n = x[2];
    return suction > 0 ? pow(1 + pow(alpha * suction, n), 1 / n - 1) : 1;
}

/* Saturation at a relative humidity (Künzel 1995). */
static double kuenzel(const double *x) {
    const double humidity = x[0], b = x[1];
    return (b - 1) * humidity / (b - humidity);
}

/* Water content over that of a monolayer (Guggenheim, Anderson and de Boer). */
static double gab(const double *x) {
    const double c = x[1], activity = x[2] * x[0];
    return c * activity / ((1 - activity) * (1 - activity + c * activity));
}

static double oswin(const double *x) {
    const double humidity = x[0], exponent = x[1];
    return pow(humidity / (1 - humidity), exponent);
}

/* The share of the dry vapour permeability that is left at a saturation (EN 15026, annex A). */
static double open_pores(const double *x) {
    const double open = fmax(1 - x[0], 0), p = x[1];
    return open / ((1 - p) * open * open + p);
}

const morph_function morph_functions[] = {
    {"exp", 1, exponential},
    {"ln", 1, logarithm},
    {"sqrt", 1, root},
    {"sin", 1, sine},
    {"cos", 1, cosine},
    {"tanh", 1, hyperbolic_tangent},
    {"abs", 1, magnitude},
    {"min", 2, lesser},
    {"max", 2, greater},
    {"van_genuchten", 3, van_genuchten},
    {"kuenzel", 2, kuenzel},
    {"gab", 3, gab},
    {"oswin", 2, oswin},
    {"open_pores", 2, open_pores},
    {0},
};

static inline double value_of(const morph_term *term, const double *arguments) {
    if (term->kind == NUMBER)
        return term->number;
    return term->kind == VARIABLE ? arguments[term->variable]
                                  : morph_term_evaluate(term, arguments);
}

static double polynomial(const morph_term *term, const double *arguments) {
    const double x = value_of(term, arguments);
    double sum = 0, raised = 1;
    while ((term = term->next)) {
        sum += value_of(term, arguments) * raised;
        raised *= x;
    }
    return sum;
}

static double apply(const morph_term *term, const double *arguments) {
    double x[MOST_ARGUMENTS] = {0}, *to = x;
    for (const morph_term *argument = term->first; argument; argument = argument->next)
        *to++ = value_of(argument, arguments);
    return term->kind == LOOKUP ? morph_lookup_at(term->lookup, x) : term->function(x);
}

static double power(double base, double exponent) {
    return exponent == 2 ? base * base : pow(base, exponent);
}

double morph_term_evaluate(const morph_term *term, const double *arguments) {
    const morph_term *left = term->first;
    switch (term->kind) {
    case ADD:
        return value_of(left, arguments) + value_of(left->next, arguments);
    case SUBTRACT:
        return value_of(left, arguments) - value_of(left->next, arguments);
    case MULTIPLY:
        return value_of(left, arguments) * value_of(left->next, arguments);
    case DIVIDE:
        return value_of(left, arguments) / value_of(left->next, arguments);
    case POWER:
        return power(value_of(left, arguments), value_of(left->next, arguments));
    case POLYNOMIAL:
        return polynomial(left, arguments);
    case LOOKUP:
    case FUNCTION:
        return apply(term, arguments);
    default:
        return value_of(term, arguments);
    }
}

/* Sets a bit for each kind of term, and one for each variable. */
static void survey(const morph_term *term, unsigned *kinds, unsigned *variables) {
    *kinds |= 1u << term->kind;
    *variables |= term->kind == VARIABLE ? 1u << term->variable : 0;
    for (const morph_term *argument = term->first; argument; argument = argument->next)
        survey(argument, kinds, variables);
}

int morph_term_costly_variable(const morph_term *term) {
    unsigned kinds = 0, variables = 0;
    survey(term, &kinds, &variables);
    const bool costly = (kinds & (1u << POWER | 1u << FUNCTION)) && !(kinds & 1u << LOOKUP);
    return costly && __builtin_popcount(variables) == 1 ? __builtin_ctz(variables) : -1;
}

void morph_lookup_enlist(morph_lookup *lookup) {
    if (lookup->axis[0].variable == morph_of_time) {
        lookup->next = lookup->owner->series;
        lookup->owner->series = lookup;
    }
}

const morph_term *morph_term_of_lookup(const morph_law_source *source, morph_lookup *lookup) {
    morph_term *terms = MORPH_NEW(&source->input->pool, morph_term, 1 + lookup->axes);
    if (!terms)
        return NULL;
    terms[0] = (morph_term){.kind = LOOKUP, .first = terms + 1, .lookup = lookup};
    for (int a = 0; a < lookup->axes; a++)
        terms[1 + a] =
            (morph_term){.kind = VARIABLE,
                         .next = a + 1 < lookup->axes ? &terms[2 + a] : NULL,
                         .variable = (int)(lookup->axis[a].variable - source->variables)};
    morph_lookup_enlist(lookup);
    return terms;
}
