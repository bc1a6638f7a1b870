/* A formula of one variable, remembered as cubic pieces. Fitted sorption curves and permeabilities
 * are made of powers and exponentials, and would otherwise take most of a run's time. */
#include "solvers/engines/slab/law_internal.h"

#include <string.h>

/* A piece spans the numbers that share sign, exponent and seven bits of the mantissa. */
enum { FREE_BITS = 52 - 7, SLOTS = 2048 };

typedef struct {
    uint64_t key; /* 0 while the slot is empty */
    bool fits;    /* otherwise the formula itself is used */
    double coefficient[4];
} piece;

struct morph_memo {
    const morph_term *term;
    int variable;
    piece slot[SLOTS];
};

morph_memo *morph_memo_create(const morph_term *term, morph_pool *pool) {
    const int variable = morph_term_costly_variable(term);
    morph_memo *memo = variable >= 0 ? MORPH_NEW(pool, morph_memo, 1) : NULL;
    if (memo) {
        memo->term = term;
        memo->variable = variable;
    }
    return memo;
}

static double exact(const morph_memo *memo, uint64_t key, double part) {
    const uint64_t bits[] = {key << FREE_BITS, (key + 1) << FREE_BITS};
    double ends[2], arguments[MORPH_MOST_VARIABLES] = {0};
    memcpy(ends, bits, sizeof ends);
    arguments[memo->variable] = ends[0] + part * (ends[1] - ends[0]);
    return morph_term_evaluate(memo->term, arguments);
}

static double cubic(const double *c, double part) {
    return c[0] + part * (c[1] + part * (c[2] + part * c[3]));
}

/* Through four even points, the ends among them, and checked halfway between them. */
static piece fit(const morph_memo *memo, uint64_t key) {
    const double y = exact(memo, key, 0), a = exact(memo, key, 1 / 3.0) - y,
                 b = exact(memo, key, 2 / 3.0) - y, c = exact(memo, key, 1) - y;
    piece p = {key,
               true,
               {y, 9 * a - 4.5 * b + c, -22.5 * a + 18 * b - 4.5 * c, 13.5 * (a - b) + 4.5 * c}};
    for (int sixths = 1; sixths < 6; sixths += 2) {
        const double wanted = exact(memo, key, sixths / 6.0);
        p.fits &= fabs(cubic(p.coefficient, sixths / 6.0) - wanted) <= 1e-8 * fabs(wanted);
    }
    return p;
}

double morph_memo_at(morph_memo *memo, const double *arguments) {
    uint64_t bits = 0;
    memcpy(&bits, &arguments[memo->variable], sizeof bits);
    const uint64_t key = bits >> FREE_BITS, span = (uint64_t)1 << FREE_BITS;
    piece *p = &memo->slot[key % SLOTS];
    if (p->key != key)
        *p = fit(memo, key);
    return p->fits ? cubic(p->coefficient, (double)(int64_t)(bits % span) / (double)span)
                   : morph_term_evaluate(memo->term, arguments);
}
