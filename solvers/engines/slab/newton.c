#include "solvers/engines/slab/newton_internal.h"

#include <math.h>
#include <string.h>

enum { MOST_ITERATIONS = 14, MOST_RENEWALS = 6 };

/* Of the error that a step may make. */
static const double converged = 0.03, negligible = 3e-5;

morph_error *morph_newton_create(const morph_system *system, double tolerance, morph_pool *pool,
                                 morph_newton *newton) {
    const int size = system->nodes * system->width, rates = size + 2 * system->ledgers;
    const int64_t block_entries = (int64_t)size * system->width;
    morph_error *error = morph_memory_require(7.0 * sizeof(double) * block_entries, "this mesh");
    if (error)
        return error;
    *newton = (morph_newton){.system = *system,
                             .tolerance = tolerance,
                             .size = size,
                             .rates = rates,
                             .lifetime = 12 * system->width,
                             .age = 12 * system->width};
    newton->rate_slope = newton->factors = (morph_blocks){system->nodes, system->width, NULL};
    newton->rate_slope.entry = MORPH_NEW(pool, double, 3 * block_entries);
    newton->factors.entry = MORPH_NEW(pool, double, 3 * block_entries);
    newton->storage_slope = MORPH_NEW(pool, double, block_entries);
    newton->ledger_slope = MORPH_NEW(pool, double, 2 * system->ledgers * system->width);
    double **vectors[] = {&newton->balance.storage, &newton->balance.rate, &newton->nudged.storage,
                          &newton->nudged.rate,     &newton->scale,        &newton->weight,
                          &newton->change,          &newton->trial};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        *vectors[i] = MORPH_NEW(pool, double, rates);
    for (int i = 0; newton->scale && i < size; i++)
        newton->scale[i] = system->unknown[i].scale;
    return morph_pool_check(pool);
}

static void evaluate(morph_newton *n, double time, const double *state, morph_balance *balance) {
    n->system.evaluate(n->system.model, time, state, balance);
    n->evaluations++;
}

static void quotients(const double *nudged, const double *base, int first, int count, double nudge,
                      double *slope) {
    for (int i = 0; i < count; i++)
        slope[i] = (nudged[first + i] - base[first + i]) / nudge;
}

static void take_column(morph_newton *n, int node, int field, double nudge) {
    const int width = n->system.width, nodes = n->system.nodes, ledgers = n->system.ledgers;
    const int column = node * width + field;
    for (int other = node - 1; other <= node + 1; other++)
        if (other >= 0 && other < nodes)
            quotients(n->nudged.rate, n->balance.rate, other * width, width, nudge,
                      morph_block(&n->rate_slope, other, node - other) + field * width);
    double *storage_slope = n->storage_slope + (ptrdiff_t)column * width;
    quotients(n->nudged.storage, n->balance.storage, node * width, width, nudge, storage_slope);
    for (int side = 0; side < 2; side++)
        if (node == side * (nodes - 1))
            quotients(n->nudged.rate, n->balance.rate, n->size + side * ledgers, ledgers, nudge,
                      n->ledger_slope + (side * width + field) * ledgers);
    const morph_unknown *unknown = &n->system.unknown[column];
    const double stored = unknown->content > 0 ? fabs(storage_slope[field]) / unknown->content : 0;
    n->weight[column] = unknown->is_flux ? 0 : (1 / unknown->scale + stored) / n->tolerance;
}

/* Difference quotients about the state of `balance`. Every third node is nudged at once. */
static void renew_slopes(morph_newton *n, double time, const double *state) {
    const int width = n->system.width;
    memcpy(n->trial, state, sizeof *state * n->size);
    n->nudged.is_nudged = true;
    for (int first = 0; first < 3 * width && first < n->size; first++) {
        for (int i = first; i < n->size; i += 3 * width)
            n->trial[i] +=
                1e-8 * fmax(n->scale[i], n->system.unknown[i].is_flux ? fabs(state[i]) : 0);
        evaluate(n, time, n->trial, &n->nudged);
        for (int i = first; i < n->size; i += 3 * width) {
            take_column(n, i / width, i % width, n->trial[i] - state[i]);
            n->trial[i] = state[i];
        }
    }
    n->nudged.is_nudged = false;
    n->regime = n->balance.regime;
    n->age = 0;
    n->factored_span = 0;
}

static bool factor(morph_newton *n, double span) {
    if (span == n->factored_span)
        return true;
    const ptrdiff_t block = n->system.width * n->system.width;
    for (ptrdiff_t i = 0; i < 3 * block * n->system.nodes; i++)
        n->factors.entry[i] = -span * n->rate_slope.entry[i];
    for (int node = 0; node < n->system.nodes; node++) {
        double *diagonal = morph_block(&n->factors, node, 0);
        for (int i = 0; i < block; i++)
            diagonal[i] += n->storage_slope[node * block + i];
    }
    n->factored_span = morph_blocks_factor(&n->factors, n->scale) ? span : 0;
    return n->factored_span > 0;
}

double morph_newton_effect(const morph_newton *newton, double *defect) {
    morph_blocks_solve(&newton->factors, defect);
    double largest = 0, sum = 0;
    for (int i = 0; i < newton->size; i++) {
        const double size = fabs(defect[i]) * newton->weight[i];
        largest = size > largest ? size : largest;
        sum += size;
    }
    return isfinite(sum) ? largest : INFINITY;
}

/* The last correction is applied to the storage and the ledgers through the same slopes that found
 * it, so that the linear equations, which conserve exactly, are the ones that count. */
static void take_rates(const morph_newton *n, double span, const double *known, double *rate) {
    const int width = n->system.width, ledgers = n->system.ledgers;
    for (int first = 0; first < n->size; first += width)
        for (int row = 0; row < width; row++) {
            double gain = n->balance.storage[first + row] - known[first + row];
            for (int i = first; i < first + width; i++)
                gain += n->storage_slope[(ptrdiff_t)i * width + row] * n->change[i];
            rate[first + row] = gain / span;
        }
    for (int side = 0; side < 2; side++)
        for (int k = 0; k < ledgers; k++) {
            const int index = n->size + side * ledgers + k;
            rate[index] = n->balance.rate[index];
            for (int field = 0; field < width; field++)
                rate[index] += n->ledger_slope[(side * width + field) * ledgers + k] *
                               n->change[side * (n->size - width) + field];
        }
}

/* The size of the correction, which is left in `change`. */
static double correction(morph_newton *n, double span, const double *known) {
    if (!factor(n, span))
        return INFINITY;
    for (int i = 0; i < n->size; i++)
        n->change[i] = known[i] - n->balance.storage[i] + span * n->balance.rate[i];
    return morph_newton_effect(n, n->change);
}

/* Old slopes serve if they will converge in fewer iterations than new ones would be worth. */
static bool too_slow(const morph_newton *n, double size, double before, int iterations_left) {
    const double ratio = size / before;
    const int affordable =
        n->system.width + 1 < iterations_left ? n->system.width + 1 : iterations_left;
    return size > negligible && (!(ratio < 0.6) || size * pow(ratio, affordable) > converged);
}

bool morph_newton_solve(morph_newton *n, double time, double span, const double *known,
                        double *state, double *rate) {
    double before = INFINITY;
    int renewals = 0;
    n->age++;
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        evaluate(n, time, state, &n->balance);
        bool renew = n->age > n->lifetime || n->balance.regime != n->regime;
        double size = renew ? INFINITY : correction(n, span, known);
        renew = too_slow(n, size, before, MOST_ITERATIONS - iteration);
        if (renew && renewals++ == MOST_RENEWALS)
            break;
        if (renew) {
            renew_slopes(n, time, state);
            size = correction(n, span, known);
        }
        if (isinf(size))
            break;
        for (int i = 0; i < n->size; i++)
            state[i] += n->change[i];
        const double still_to_come = renew ? size : size * fmax(size / (before - size), 0.1);
        if (size < negligible || (iteration > 0 && still_to_come < converged)) {
            take_rates(n, span, known, rate);
            return true;
        }
        before = size;
    }
    n->age = n->lifetime;
    return false;
}
