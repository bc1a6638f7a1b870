/* The coarsened twin of a sample, and what follows from a resolved value. */
#include "solvers/engines/voxel/resolved_internal.h"
#include "tests/solvers/engines/voxel/support_media.h"

#include <math.h>
#include <string.h>

static bool is_pick(const morph_labels *fine, const morph_labels *coarse, int pick) {
    const int64_t *n = fine->volume.header.size, *m = coarse->volume.header.size;
    for (int64_t i = 0; i < m[0] * m[1] * m[2]; i++) {
        int64_t at[3] = {i % m[0], i / m[0] % m[1], i / m[0] / m[1]};
        for (int axis = 0; axis < 3; axis++)
            at[axis] = n[axis] < 4 ? at[axis] : 2 * at[axis] + (pick >> axis & 1);
        if (morph_labels_voxels(coarse)[i] !=
            morph_labels_voxels(fine)[at[0] + n[0] * (at[1] + n[1] * at[2])])
            return false;
    }
    return true;
}

typedef struct {
    morph_error *error[4];
    morph_coarse coarse[4];
} members;

static void coarsen_slab(void *context, const morph_team *team, const morph_labels *slab,
                         int64_t first_page) {
    (void)first_page;
    members *m = context;
    m->error[team->rank] = morph_coarse_create(slab, &(morph_solve_options){.team = team}, 0.01,
                                               &m->coarse[team->rank]);
}

static void check_team(const morph_labels *labels, const morph_labels *alone, int size) {
    static members m;
    media_run_team(labels, size, coarsen_slab, &m);
    int64_t done = 0;
    for (int rank = 0; rank < size; rank++) {
        REQUIRE_OK(m.error[rank]);
        morph_labels *part = &m.coarse[rank].labels;
        const int64_t voxels = morph_header_voxels(&part->volume.header);
        done = m.coarse[rank].solve.team ? done : 0;
        REQUIRE(voxels > 0 && done + voxels <= morph_header_voxels(&alone->volume.header));
        CHECK(memcmp(part->volume.data, morph_labels_voxels(alone) + done, (size_t)voxels) == 0);
        CHECK_EQUAL(part->phases.phase[1].voxels, alone->phases.phase[1].voxels);
        done += voxels;
        morph_labels_release(part);
    }
    CHECK_EQUAL(done, morph_header_voxels(&alone->volume.header));
}

TEST(coarsening_picks_every_second_voxel_alone_and_in_a_team) {
    for (int trial = 0; trial < 40; trial++) {
        morph_labels labels;
        const int64_t size[3] = {test_integer(6, 13), test_integer(1, 9), test_integer(4, 19)};
        media_noise(size, 0.4, 2, &labels);
        morph_coarse coarse;
        REQUIRE_OK(morph_coarse_create(&labels, &(morph_solve_options){0}, 0.01, &coarse));
        REQUIRE(coarse.usable);
        int picks = 0;
        for (int pick = 0; pick < 8; pick++)
            picks += is_pick(&labels, &coarse.labels, pick);
        CHECK(picks > 0);
        const int64_t pores = coarse.labels.phases.phase[MORPH_PORE].voxels;
        morph_labels_recount(&coarse.labels);
        CHECK_EQUAL(pores, coarse.labels.phases.phase[MORPH_PORE].voxels);
        check_team(&labels, &coarse.labels, (int)test_integer(2, 4));
        morph_labels_release(&coarse.labels);
        morph_labels_release(&labels);
    }
}

TEST(coarsening_keeps_the_porosity) {
    for (int trial = 0; trial < 6; trial++) {
        morph_labels labels;
        const double porosity = 0.1 + 0.16 * trial;
        media_smooth((int64_t[]){40, 41, 38}, 2 + trial % 3, porosity, trial, &labels);
        morph_coarse coarse;
        REQUIRE_OK(morph_coarse_create(&labels, &(morph_solve_options){0}, 0.01, &coarse));
        CHECK_WITHIN(morph_phases_fraction(&coarse.labels.phases, MORPH_PORE), porosity, 0.003);
        morph_labels_release(&coarse.labels);
        morph_labels_release(&labels);
    }
}

TEST(a_tiny_or_uniform_sample_has_no_twin) {
    for (int uniform = 0; uniform < 2; uniform++) {
        morph_labels labels;
        const int64_t side = uniform ? 8 : 3;
        media_noise((int64_t[]){side, side, side}, uniform ? 1 : 0.5, 1, &labels);
        morph_coarse coarse;
        REQUIRE_OK(morph_coarse_create(&labels, &(morph_solve_options){0}, 0.01, &coarse));
        CHECK(!coarse.usable);
        morph_labels_release(&coarse.labels);
        morph_labels_release(&labels);
    }
}

TEST(an_inverse_swaps_the_ends_and_a_tensor_follows_its_diagonal) {
    morph_resolved resolved = {0};
    morph_resolved_set(&resolved, 0, 8, log(2), log(4));
    morph_resolved_set(&resolved, 1, 27, 0, 0);
    const morph_resolved inverse = morph_resolved_inverse(&resolved, 64);
    CHECK_NEAR(inverse.value[0], 8, 1e-12);
    CHECK_NEAR(inverse.low[0], 2, 1e-12);
    CHECK_NEAR(inverse.high[0], 16, 1e-12);
    CHECK(isnan(inverse.value[2]));
    const morph_tensor tensor =
        morph_resolved_tensor(&resolved, (double[]){2, 3, 0}, &(morph_tensor){2, {{2, 1}, {1, 3}}});
    CHECK_NEAR(tensor.entry[0][0], 8, 1e-12);
    CHECK_NEAR(tensor.entry[1][1], 27, 1e-12);
    CHECK_NEAR(tensor.entry[0][1], 6, 1e-12);
    CHECK_NEAR(tensor.entry[1][0], 6, 1e-12);
}
