/* In rough pores, inertia can feed an oscillation from one step to the next. */
#include "solvers/flow/march.h"
#include "tests/solvers/engines/voxel/support_media.h"

/* The oscillation takes thousands of steps to grow, so a rough tolerance is met before it does. It
 * levels off with 2 and 10 % more drag in these two samples, which no tolerance may accept. */
TEST(a_flow_that_swings_between_steps_is_not_taken_for_a_steady_one) {
    const struct {
        int64_t size[3], seed;
        double length, porosity, reynolds;
        morph_flow_boundary boundary;
    } samples[] = {{{20, 16, 1}, 87, 1.5206, 0.68306, 5.15, MORPH_FLOW_PERIODIC},
                   {{10, 10, 10}, 134, 1.27915, 0.52944, 3.68, MORPH_FLOW_TUBE}};
    for (int k = 0; k < 2; k++) {
        morph_labels labels;
        media_smooth(samples[k].size, samples[k].length, samples[k].porosity, samples[k].seed,
                     &labels);
        morph_flow_options options = {.solve = {.axes = {true}, .tolerance = 1e-3},
                                      .boundary = samples[k].boundary};
        const morph_flow_march_options march = {.reynolds = samples[k].reynolds,
                                                .start = k ? MORPH_START_REST : MORPH_START_STEADY};
        morph_marched_flow marched;
        REQUIRE_OK(morph_flow_march(&labels, &options, &march, &marched));
        CHECK(marched.flow.summary.axis[0].converged);
        options.solve.tolerance = 1e-7;
        CHECK_FAILS(morph_flow_march(&labels, &options, &march, &marched), "swings by");
        morph_labels_release(&labels);
    }
}
