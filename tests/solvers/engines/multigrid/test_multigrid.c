#include "solvers/engines/multigrid/level_private.h"
#include "tests/solvers/engines/voxel/support_media.h"

#include <math.h>

/* A random network, kept plainly beside its packed form. */
typedef struct {
    morph_grid grid;
    morph_multigrid *multigrid;
    float *strength, *shunt; /* of each node; a link is the product of its ends' strengths */
    int32_t (*neighbour)[MORPH_FACES];
    bool *real, wide;
    morph_pool pool;
} network;

static void describe(const void *context, const morph_batch *batch,
                     morph_conductances *conductances) {
    const network *n = context;
    for (int i = 0, node = batch->first; i < batch->count; i++, node++) {
        n->real[node] = true;
        conductances->shunt[1][i] = n->shunt[node];
        for (int face = 0; face < MORPH_FACES; face++) {
            const int32_t other = n->neighbour[node][face] = batch->neighbour[face][i];
            conductances->link[face][i] *=
                other == MORPH_NO_NODE ? 0 : n->strength[node] * n->strength[other];
        }
    }
}

static void build_to_lend(network *n, int trial, bool floating, bool lending) {
    morph_labels labels;
    const int64_t size[3] = {test_integer(1, trial % 7 ? 30 : 700), test_integer(1, 12),
                             test_integer(1, 9)};
    media_noise(size, trial % 3 ? 0.5 + 0.5 * test_uniform() : 1, 1, &labels);
    const morph_cluster_options search = {.periodic = {trial & 1, trial & 2, trial & 4}};
    morph_clusters clusters;
    *n = (network){.wide = trial & 8};
    REQUIRE_OK(morph_clusters_find(morph_labels_voxels(&labels), size, &search, &clusters));
    bool *all = MORPH_NEW(&n->pool, bool, clusters.count);
    for (int32_t c = 0; c < clusters.count; c++)
        all[c] = true;
    REQUIRE_OK(morph_grid_create(&clusters, all, &search, &n->grid));
    CHECK_EQUAL(n->grid.layout.nodes, labels.phases.phase[MORPH_PORE].voxels);
    const int32_t length = n->grid.layout.length;
    n->strength = MORPH_NEW(&n->pool, float, length);
    n->shunt = MORPH_NEW(&n->pool, float, length);
    n->real = MORPH_NEW(&n->pool, bool, length);
    n->neighbour = morph_pool_allocate(&n->pool, length, sizeof *n->neighbour);
    for (int32_t node = 0; node < length; node++) {
        n->strength[node] = (float)pow(0.1, trial % 3 * test_uniform());
        n->shunt[node] = floating ? 0 : (float)(1e-3 + (test_uniform() < 0.05));
    }
    const morph_network description = {describe,
                                       n,
                                       2,
                                       trial % 5 ? MORPH_W_CYCLE : MORPH_V_CYCLE,
                                       .wide = n->wide,
                                       .floating = floating,
                                       .bounded = true,
                                       .lending = lending};
    REQUIRE_OK(morph_multigrid_create(&n->grid, &description, &n->multigrid));
    morph_clusters_release(&clusters);
    morph_labels_release(&labels);
}

static void build(network *n, int trial, bool floating) {
    build_to_lend(n, trial, floating, false);
}

static void release(network *n) {
    morph_multigrid_free(n->multigrid);
    morph_grid_release(&n->grid);
    morph_pool_release(&n->pool);
}

static double get(const network *n, const void *vector, int32_t node) {
    return n->wide ? ((const double *)vector)[node] : ((const float *)vector)[node];
}

static void *random_vector(network *n, double scale) {
    void *vector = MORPH_NEW(&n->pool, double, n->grid.layout.length);
    for (int32_t node = 0; node < n->grid.layout.length; node++) {
        const double value = scale * n->real[node] * (test_uniform() - 0.3);
        morph_convert_values(&value, MORPH_F64, (char *)vector + node * (n->wide ? 8 : 4),
                             n->wide ? MORPH_F64 : MORPH_F32, 1);
    }
    return vector;
}

static double plain_product(const network *n, const void *x, int32_t node) {
    double sum = n->shunt[node] * get(n, x, node);
    for (int face = 0; face < MORPH_FACES; face++) {
        const int32_t other = n->neighbour[node][face];
        if (other != MORPH_NO_NODE)
            sum += n->strength[node] * n->strength[other] * (get(n, x, node) - get(n, x, other));
    }
    return sum;
}

static double dot(const network *n, const void *a, const void *b) {
    double sum = 0;
    for (int32_t node = 0; node < n->grid.layout.owned; node++)
        sum += n->real[node] * get(n, a, node) * get(n, b, node);
    return sum;
}

TEST(the_packed_product_equals_the_plain_one) {
    for (int trial = 0; trial < 48; trial++) {
        network n;
        build(&n, trial, false);
        void *x = random_vector(&n, 1), *product = random_vector(&n, 0);
        morph_multigrid_apply(n.multigrid, 1, x, product);
        double worst = 0;
        for (int32_t node = 0; node < n.grid.layout.owned; node++)
            worst = test_worse(
                worst,
                n.real[node] ? fabs(get(&n, product, node) - plain_product(&n, x, node)) : 0);
        CHECK_WITHIN(worst, 0, n.wide ? 1e-14 : 2e-6);
        release(&n);
    }
}

TEST(the_cycle_is_symmetric_and_positive_even_if_the_network_floats) {
    for (int trial = 0; trial < 96; trial++) {
        network n;
        build(&n, trial, trial >= 48);
        void *a = random_vector(&n, 1), *b = random_vector(&n, 1), *of_a = random_vector(&n, 0),
             *of_b = random_vector(&n, 0);
        morph_multigrid_cycle(n.multigrid, 1, a, of_a);
        morph_multigrid_cycle(n.multigrid, 1, b, of_b);
        CHECK(dot(&n, a, of_a) > 0 || n.grid.layout.nodes == 0);
        CHECK_WITHIN(dot(&n, a, of_b), dot(&n, b, of_a),
                     1e-4 * sqrt(dot(&n, a, of_a) * dot(&n, b, of_b)));
        release(&n);
    }
}

TEST(the_solution_satisfies_the_plain_equations) {
    for (int trial = 8; trial < 16; trial++) {
        network n;
        build(&n, trial, false);
        void *x = random_vector(&n, 0);
        morph_outcome outcome;
        const morph_network_problem problem = {
            .variant = 1, .everywhere = 1, .goal = {.tolerance = 1e-14, .max_iterations = 60}};
        REQUIRE_OK(morph_multigrid_solve(n.multigrid, &problem, x, &outcome));
        double worst = 0;
        for (int32_t node = 0; node < n.grid.layout.owned; node++)
            worst = test_worse(worst, n.real[node] ? fabs(plain_product(&n, x, node) - 1) : 0);
        CHECK_WITHIN(worst, 0, 1e-4);
        CHECK(outcome.convergence.converged);
        release(&n);
    }
}

/* Where the network floats, the sources are those of a known field, and so cancel. */
TEST(a_factored_level_solves_the_plain_equations) {
    for (int trial = 0; trial < 32; trial++) {
        network n;
        build(&n, 8 | trial, trial >= 16);
        double *known = random_vector(&n, 1), *b = random_vector(&n, 0), *x = random_vector(&n, 0),
               worst = 0;
        for (int32_t node = 0; node < n.grid.layout.owned; node++)
            b[node] = n.real[node] ? plain_product(&n, known, node) : 0;
        const morph_factor *factor = morph_level_factor(n.multigrid->level, 1, 3e6, &n.pool);
        if (factor)
            morph_factor_solve(factor, true, b, x);
        CHECK(factor || n.grid.layout.nodes > 200);
        for (int32_t node = 0; factor && node < n.grid.layout.owned; node++)
            worst =
                test_worse(worst, n.real[node] ? fabs(plain_product(&n, x, node) - b[node]) : 0);
        CHECK_WITHIN(worst, 0, 1e-11);
        release(&n);
    }
}

static double weighed_product(const network *n, const float *mobility, const void *x,
                              int32_t node) {
    double sum = 0;
    for (int face = 0; face < MORPH_FACES; face++) {
        const int32_t other = n->neighbour[node][face];
        if (other != MORPH_NO_NODE)
            sum += n->strength[node] * n->strength[other] * 2 /
                   (1 / mobility[node] + 1 / mobility[other]) *
                   (get(n, x, node) - get(n, x, other));
    }
    return sum;
}

/* No coarse correction holds more than the field's energy, and the cycle enlarges it by under 2. */
TEST(a_derived_cycle_is_symmetric_and_within_twice_the_inverse) {
    for (int trial = 0; trial < 48; trial++) {
        network n;
        build_to_lend(&n, 8 | trial, false, true);
        const int32_t length = n.grid.layout.length;
        float *mobility = MORPH_NEW(&n.pool, float, length);
        for (int32_t node = 0; node < length; node++)
            mobility[node] = (float)(pow(10, trial % 3 - 1) * (0.1 + test_uniform()));
        morph_multigrid *derived;
        REQUIRE_OK(morph_multigrid_derive(n.multigrid, mobility, &derived));
        double *x = random_vector(&n, 0), *a = random_vector(&n, 0), *b = random_vector(&n, 1),
               *of_a = random_vector(&n, 0), *of_b = random_vector(&n, 0);
        morph_multigrid_cycle(n.multigrid, 1, b, x);
        for (int32_t node = 0; node < n.grid.layout.owned; node++)
            a[node] = n.real[node] ? weighed_product(&n, mobility, x, node) : 0;
        morph_multigrid_cycle_coarse(derived, a, of_a);
        morph_multigrid_cycle_coarse(derived, b, of_b);
        const double energy = dot(&n, a, of_a), whole = dot(&n, a, x);
        CHECK(energy <= 2 * whole && (energy > whole / 20 || n.grid.layout.nodes < 100));
        CHECK_WITHIN(dot(&n, a, of_b), dot(&n, b, of_a), 1e-4 * sqrt(energy * dot(&n, b, of_b)));
        morph_multigrid_free(derived);
        release(&n);
    }
}

TEST(the_bound_is_never_below_the_dissipation_of_an_error) {
    for (int trial = 0; trial < 96; trial++) {
        network n;
        build(&n, trial, trial >= 48);
        void *error = random_vector(&n, 1), *residual = random_vector(&n, 0);
        /* A cycle makes the error smooth, which is the harder to see in its residual. */
        if (trial % 4 < 2)
            morph_multigrid_cycle(n.multigrid, 1, random_vector(&n, 1), error);
        morph_multigrid_apply(n.multigrid, 1, error, residual);
        double bound = NAN;
        REQUIRE_OK(morph_multigrid_bound(n.multigrid, 1, residual, &bound));
        const double dissipation = dot(&n, error, residual);
        CHECK(bound >= dissipation && bound <= 1000 * dissipation);
        release(&n);
    }
}
