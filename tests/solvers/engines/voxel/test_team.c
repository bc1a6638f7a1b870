/* Slabs shared among a team give what one process gives. */
#include "solvers/diffusion/diffusion.h"
#include "solvers/flow/flow.h"
#include "tests/solvers/engines/voxel/support_media.h"

#include <math.h>

typedef struct {
    bool is_flow;
    int boundary, field_axis;
    double solid, tolerance;
} problem;

typedef struct {
    morph_error *error;
    morph_solve_summary summary;
    double values[3];
    morph_trust trust;
    bool faces_differ[3];
    morph_volume fields[2];
    int64_t first_page;
} answer;

static void solve(const problem *p, const morph_team *team, const morph_labels *labels, answer *a) {
    morph_solve_options options = {.tolerance = p->tolerance,
                                   .fields = {.take = media_keep_field, .context = a->fields},
                                   .team = team};
    options.fields.wanted[MORPH_VECTOR_FIELD][p->field_axis] = true;
    const morph_flow_options flow_options = {.boundary = p->boundary, .solve = options};
    const morph_diffusion_options diffusion_options = {{1, p->solid}, p->boundary, options, NULL};
    morph_flow flow = {0};
    morph_diffusion diffusion = {0};
    a->error = p->is_flow ? morph_flow_solve(labels, &flow_options, &flow)
                          : morph_diffusion_solve(labels, &diffusion_options, &diffusion);
    a->summary = p->is_flow ? flow.summary : diffusion.summary;
    for (int axis = 0; axis < 3; axis++) {
        a->values[axis] = p->is_flow ? flow.directional[axis] : diffusion.effective[axis];
        a->faces_differ[axis] = flow.faces_differ[axis] || diffusion.faces_differ[axis];
    }
    const morph_property property = morph_flow_property(&flow_options);
    if (!a->error)
        a->error = morph_trust_measure(labels, &a->summary, &property, team, &a->trust);
}

typedef struct {
    const problem *problem;
    answer *answers;
} job;

static void solve_slab(void *context, const morph_team *team, const morph_labels *slab,
                       int64_t first_page) {
    const job *j = context;
    j->answers[team->rank].first_page = first_page;
    solve(j->problem, team, slab, &j->answers[team->rank]);
}

static void compare_fields(const morph_volume *whole, const morph_volume *part, int64_t first_page,
                           double tolerance) {
    const float *expected = morph_volume_slice(whole, first_page), *found = part->data,
                *all = whole->data;
    double largest = 0, difference = 0;
    for (int64_t i = 0; i < 3 * morph_header_voxels(&whole->header); i++)
        largest = fmax(largest, fabsf(all[i]));
    for (int64_t i = 0; i < 3 * morph_header_voxels(&part->header); i++)
        difference = test_worse(difference, fabsf(found[i] - expected[i]));
    CHECK_WITHIN(difference, 0, 10 * sqrt(tolerance) * largest);
}

static void compare(morph_labels *labels, const problem *p, int size) {
    morph_pool pool = {0};
    answer *answers = MORPH_NEW(&pool, answer, size + 1), *alone = &answers[size];
    solve(p, NULL, labels, alone);
    REQUIRE_OK(alone->error);
    media_run_team(labels, size, solve_slab, &(job){p, answers});
    for (answer *a = answers; a < alone; a++) {
        REQUIRE_OK(a->error);
        for (int axis = 0; axis < 3; axis++) {
            CHECK_NEAR(a->values[axis], alone->values[axis], 2 * p->tolerance);
            CHECK(a->summary.axis[axis].converged);
            CHECK(a->summary.axis[axis].iterations <=
                  1.25 * (double)alone->summary.axis[axis].iterations + 4);
            CHECK_EQUAL(fmax(a->trust.throat[axis], 0), fmax(alone->trust.throat[axis], 0));
            CHECK_EQUAL(a->faces_differ[axis], alone->faces_differ[axis]);
        }
        compare_fields(&alone->fields[MORPH_VECTOR_FIELD], &a->fields[MORPH_VECTOR_FIELD],
                       a->first_page, p->tolerance);
        morph_volume_release(&a->fields[MORPH_VECTOR_FIELD]);
    }
    morph_volume_release(&alone->fields[MORPH_VECTOR_FIELD]);
    morph_pool_release(&pool);
    morph_labels_release(labels);
}

TEST(slabs_of_small_random_boxes_agree_with_one_process) {
    for (int trial = 0; trial < 15; trial++) {
        morph_labels labels;
        const int64_t size[3] = {test_integer(3, 11), test_integer(3, 9), test_integer(4, 11)};
        media_noise(size, 0.4 + 0.4 * test_uniform(), 1, &labels);
        const bool is_flow = trial % 5 < 3;
        const problem p = {is_flow, trial % 5 % 3, trial % 3, trial % 2 ? 0.01 : 0, 1e-5};
        compare(&labels, &p, (int)test_integer(2, 4));
    }
}

TEST(levels_too_large_to_gather_stay_in_slabs) {
    for (int boundary = 0; boundary < 2; boundary++) {
        morph_labels labels;
        media_smooth((int64_t[]){44, 41, 45}, 4, 0.6, 3, &labels);
        compare(&labels, &(problem){false, boundary, 2, 0.05, 1e-5}, 2 + boundary);
    }
}

TEST(a_slab_may_hold_no_pore) {
    for (int is_flow = 0; is_flow < 2; is_flow++) {
        morph_labels labels;
        REQUIRE_OK(morph_shape_labels(
            &(morph_shape){MORPH_SHAPE_LAYERS, {6, 5, 4}, .direction = {0, 0, 1}, .thickness = 2},
            &labels));
        compare(&labels, &(problem){is_flow, 0, 0, 0, 1e-5}, 4);
    }
}
