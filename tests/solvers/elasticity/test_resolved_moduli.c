/* The smooth material's Young's moduli, against closed forms. */
#include "libmorph/generate/shapes.h"
#include "solvers/elasticity/elasticity.h"
#include "tests/harness/unit.h"

#include <math.h>

static morph_elastic_result solve(const morph_shape *shape, double pore, double solid) {
    const morph_elastic_options options = {
        .material = {{.young = pore}, {.young = solid}}, .periodic = true, .resolved = true};
    morph_labels labels;
    morph_elastic_result solved;
    REQUIRE_OK(morph_shape_labels(shape, &labels));
    REQUIRE_OK(morph_elastic_solve(&labels, &options, &solved));
    REQUIRE(solved.resolved.known);
    morph_labels_release(&labels);
    return solved;
}

TEST(layers_along_the_axes_stay_exact) {
    for (int trial = 0; trial < 8; trial++) {
        const double thickness = 1 + trial % 4, share = thickness / 6, pore = trial < 4 ? 0 : 0.1;
        const morph_shape layers = {
            MORPH_SHAPE_LAYERS, {12, 6, trial % 2 ? 4 : 1}, .period = 6, .thickness = thickness};
        const morph_elastic_result solved = solve(&layers, pore, 1);
        const double truth[2] = {1 / (share + (1 - share) / pore), share + (1 - share) * pore};
        for (int axis = 0; axis < 2; axis++) {
            CHECK_NEAR(solved.resolved.low[axis], truth[axis], 2e-4);
            CHECK_NEAR(solved.resolved.high[axis], truth[axis], 2e-4);
        }
    }
}

/* With Poisson's ratio 0, layers have the mean modulus along them, and the harmonic mean across and
 * (halved) in shear. Turned by an angle, 1/E = c^4/along + s^4/across + 2 c^2 s^2/across. */
TEST(tilted_layers_come_nearer_to_their_modulus) {
    for (int slope = 1; slope <= 3; slope++) {
        const morph_shape layers = {MORPH_SHAPE_LAYERS,
                                    {16 * slope, 16 * slope, 1},
                                    .direction = {1, slope},
                                    .porosity = 0.5,
                                    .shift = {0.3}};
        const morph_elastic_result solved = solve(&layers, 1, 10);
        const double along = pow(slope * slope / (1.0 + slope * slope), 2),
                     truth = 1 / (along / 5.5 + (1 - along) * 0.55);
        CHECK(solved.resolved.low[0] <= truth && truth <= solved.resolved.high[0]);
        CHECK(fabs(solved.resolved.value[0] - truth) < fabs(solved.modulus[0] - truth) / 2);
    }
}
