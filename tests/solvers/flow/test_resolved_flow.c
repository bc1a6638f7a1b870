/* Resolved permeabilities against closed forms. */
#include "solvers/flow/march.h"
#include "solvers/flow/slip.h"
#include "tests/solvers/engines/voxel/support_media.h"
#include "tests/solvers/flow/support_channels.h"

#include "libmorph/image/smooth.h"

#include <math.h>

static morph_flow_options along(int axis, morph_flow_boundary boundary) {
    morph_flow_options options = {boundary, .solve.resolved = true};
    options.solve.axes[axis] = true;
    return options;
}

static morph_flow solve(const morph_labels *labels, morph_flow_options options) {
    morph_flow flow;
    REQUIRE_OK(morph_flow_solve(labels, &options, &flow));
    REQUIRE(flow.resolved.known == options.solve.resolved);
    return flow;
}

static bool holds(const morph_resolved *resolved, int axis, double truth) {
    return resolved->low[axis] <= truth && truth <= resolved->high[axis];
}

typedef bool is_solid(const int64_t at[3], const int *sizes);

static void draw(const int64_t size[3], is_solid *solid, const int *sizes, morph_labels *labels) {
    const morph_header header = morph_header_make(size[0], size[1], size[2], MORPH_U8);
    REQUIRE_OK(morph_labels_create(&header, NULL, labels));
    for (int64_t i = 0; i < morph_header_voxels(&header); i++)
        morph_labels_voxels(labels)[i] =
            solid((int64_t[]){i % size[0], i / size[0] % size[1], i / size[0] / size[1]}, sizes);
    morph_labels_recount(labels);
}

static bool around_duct(const int64_t at[3], const int *sizes) {
    return at[1] >= sizes[0] || at[2] >= sizes[1];
}

TEST(a_slit_along_the_axes_is_exact) {
    for (int gap = 1; gap <= 12; gap++)
        for (int pages = 1; pages <= 4; pages += 3) {
            morph_labels labels;
            draw((int64_t[]){6, gap + 3, pages}, around_duct, (int[]){gap, pages}, &labels);
            const morph_resolved r = solve(&labels, along(0, MORPH_FLOW_PERIODIC)).resolved;
            const double truth = pow(gap, 3) / 12 / (gap + 3);
            CHECK_NEAR(r.value[0], truth, 2e-3);
            CHECK(holds(&r, 0, truth) && r.high[0] < 1.003 * r.low[0]);
            morph_labels_release(&labels);
        }
}

/* Boussinesq's series, for the mean velocity. */
static double duct(double narrow, double wide) {
    double sum = 0;
    for (int n = 1; n < 30; n += 2)
        sum += tanh(n * M_PI * wide / (2 * narrow)) / pow(n, 5);
    return narrow * narrow / 12 * (1 - 192 * narrow / (pow(M_PI, 5) * wide) * sum);
}

TEST(rectangular_ducts_match_their_series) {
    for (int narrow = 1; narrow <= 6; narrow++)
        for (int wide = narrow; wide <= 4 * narrow; wide *= 2) {
            morph_labels labels;
            draw((int64_t[]){4, narrow + 1, wide + 2}, around_duct, (int[]){narrow, wide}, &labels);
            const morph_flow flow = solve(&labels, along(0, MORPH_FLOW_PERIODIC));
            const double truth = flow.summary.porosity * duct(narrow, wide);
            CHECK(holds(&flow.resolved, 0, truth));
            if (narrow >= 3)
                CHECK_NEAR(flow.resolved.value[0], truth, 0.015);
            morph_labels_release(&labels);
        }
}

TEST(an_empty_tube_is_a_square_duct) {
    morph_labels labels;
    draw((int64_t[]){9, 5, 5}, around_duct, (int[]){5, 5}, &labels);
    CHECK_NEAR(solve(&labels, along(0, MORPH_FLOW_TUBE)).resolved.value[0], duct(5, 5), 0.005);
    morph_labels_release(&labels);
}

typedef struct {
    int cases, held;
    double voxels, resolved; /* sums of squared errors */
} score;

static void add_case(known_cell cell, score *s) {
    morph_labels labels;
    REQUIRE_OK(morph_shape_labels(&cell.shape, &labels));
    const morph_flow flow = solve(&labels, along(cell.axis, MORPH_FLOW_PERIODIC));
    const double truth = known_at_porosity(&cell, &labels);
    s->cases++;
    s->held += holds(&flow.resolved, cell.axis, truth);
    s->voxels += pow(flow.permeability[cell.axis] / truth - 1, 2);
    s->resolved += pow(flow.resolved.value[cell.axis] / truth - 1, 2);
    morph_labels_release(&labels);
}

/* None of these directions was fitted to. */
TEST(oblique_slits_and_tubes_come_closer_than_their_voxels) {
    static const double ways[][3] = {{1, 4, 0}, {3, 4, 0}, {1, 2, 2},
                                     {2, 1, 3}, {0, 1, 3}, {1, 1, 3}};
    score s = {0};
    for (int k = 0; k < 4; k++) {
        add_case(known_slit(ways[k], 5 + k % 2, k % 2 * 2, 40 + k), &s);
        add_case(known_tube(ways[k + 2], 3 + 0.4 * k, 50 + k), &s);
    }
    CHECK_EQUAL(s.held, s.cases);
    CHECK(s.resolved < s.voxels / 2);
}

TEST(arrays_of_spheres_and_cylinders_lie_in_their_intervals) {
    score s = {0};
    for (int k = 0; k < 6; k++) {
        add_case(known_spheres(k % 3, 18 + 2 * k, k), &s);
        add_case(known_cylinders(0.05 + 0.02 * k, 30 + 7 * k, 1 + k % 2 * 4, k), &s);
    }
    CHECK_EQUAL(s.held, s.cases);
    CHECK(sqrt(s.resolved / s.cases) < 0.05);
}

TEST(the_interval_narrows_as_the_voxels_shrink) {
    double before = INFINITY;
    for (int side = 12; side <= 48; side *= 2) {
        morph_labels labels;
        media_smooth((int64_t[]){side, side, side}, side / 8.0, 0.45, 5, &labels);
        const morph_resolved r = solve(&labels, along(1, MORPH_FLOW_PERIODIC)).resolved;
        CHECK(log(r.high[1] / r.low[1]) < 0.7 * before);
        before = log(r.high[1] / r.low[1]);
        morph_labels_release(&labels);
    }
    CHECK(before < 0.16);
}

/* A wall through the middle of a box 30 long and 8 wide, with the normal (1, sizes[0], sizes[1]).
 * With sizes[2], the pores beside it are cut into narrow ones. */
static bool on_thin_wall(const int64_t at[3], const int *sizes) {
    return at[0] + sizes[0] * at[1] + sizes[1] * at[2] == 21 || (sizes[2] && (at[1] + at[2]) % 2);
}

TEST(a_wall_of_one_voxel_never_leaks) {
    static const int walls[][3] = {{0, 0, 0}, {0, 0, 1}, {1, 0, 0}, {0, 1, 0}, {1, 1, 0}};
    for (int k = 0; k < 10; k++)
        for (int boundary = 0; boundary < 3; boundary++) {
            if (boundary == MORPH_FLOW_PERIODIC && k / 2 > 1)
                continue;
            morph_labels labels;
            draw((int64_t[]){30, 8, k % 2 ? 8 : 1}, on_thin_wall, walls[k / 2], &labels);
            const morph_resolved r = solve(&labels, along(0, boundary)).resolved;
            CHECK(r.value[0] == 0 && r.low[0] == 0 && r.high[0] == 0);
            morph_labels_release(&labels);
        }
}

/* A tube of radius 0.5 along the diagonal leaves only these voxels. It joins two open layers. */
static bool off_diagonal(const int64_t at[3], const int *sizes) {
    return at[0] % 8 != 0 && (at[0] != at[1] || (sizes[0] > 1 && at[0] != at[2]));
}

TEST(a_throat_that_the_voxels_closed_leaves_the_interval_open) {
    for (int pages = 1; pages <= 9; pages += 8)
        for (int boundary = 0; boundary < 2; boundary++) {
            morph_labels labels;
            draw((int64_t[]){9, 9, pages}, off_diagonal, &pages, &labels);
            const morph_resolved r = solve(&labels, along(0, boundary)).resolved;
            const double slit = 0.5 / 9 * M_SQRT2 * 0.25 / 12 / 2,
                         tube = M_PI * 0.25 * sqrt(3) / 81 * 0.25 / 8 / 3;
            CHECK(r.value[0] == 0 && holds(&r, 0, pages == 1 ? slit : tube));
            morph_labels_release(&labels);
        }
}

TEST(the_released_figures_do_not_depend_on_it) {
    morph_labels labels;
    media_smooth((int64_t[]){17, 14, 12}, 2.5, 0.55, 2, &labels);
    for (int boundary = 0; boundary < 3; boundary++) {
        const morph_flow with =
                             solve(&labels, (morph_flow_options){boundary, .solve.resolved = true}),
                         without = solve(&labels, (morph_flow_options){.boundary = boundary});
        for (int axis = 0; axis < 3; axis++) {
            CHECK_EQUAL(with.permeability[axis], without.permeability[axis]);
            CHECK_EQUAL(with.summary.axis[axis].iterations, without.summary.axis[axis].iterations);
        }
    }
    morph_labels_release(&labels);
}

TEST(smoothed_walls_and_a_march_are_not_corrected_twice) {
    morph_labels labels;
    morph_volume surface;
    media_smooth((int64_t[]){14, 12, 10}, 2.5, 0.6, 3, &labels);
    morph_flow_options options = along(0, MORPH_FLOW_PERIODIC);
    const double plain = solve(&labels, options).resolved.value[0];
    morph_marched_flow marched;
    REQUIRE_OK(morph_flow_march(&labels, &options, &(morph_flow_march_options){0}, &marched));
    CHECK_EQUAL(marched.flow.resolved.value[0], plain);
    REQUIRE_OK(
        morph_flow_march(&labels, &options, &(morph_flow_march_options){.reynolds = 1}, &marched));
    CHECK(!marched.flow.resolved.known);

    REQUIRE_OK(morph_labels_surface(&labels, MORPH_PORE, (bool[]){true, true, true}, &surface));
    options.solve.walls = (morph_walls){&surface, 0.5};
    options.solve.walls_from_labels = true;
    CHECK_EQUAL(solve(&labels, options).resolved.value[0], plain);
    morph_volume_release(&surface);
    morph_labels_release(&labels);
}

TEST(a_grey_scan_mends_what_the_labels_cannot_know) {
    for (int which = 0; which < 3; which++) {
        const known_cell cell = known_spheres(which, 16, 0);
        morph_labels labels;
        morph_volume scan;
        REQUIRE_OK(morph_shape_labels(&cell.shape, &labels));
        REQUIRE_OK(morph_shape_scan(&cell.shape, 0, 0, &scan));
        morph_flow_options options = along(0, MORPH_FLOW_PERIODIC);
        CHECK(fabs(solve(&labels, options).resolved.value[0] / cell.permeability - 1) > 0.04);
        options.solve.walls = (morph_walls){&scan, 0.5};
        const morph_resolved r = solve(&labels, options).resolved;
        CHECK_NEAR(r.value[0], cell.permeability, 0.03);
        CHECK(holds(&r, 0, cell.permeability));
        morph_volume_release(&scan);
        morph_labels_release(&labels);
    }
}

/* K = porosity H^2 / 12 (1 + 6 b / H). */
TEST(a_gas_that_slips_in_a_slit_lies_in_its_interval) {
    morph_labels labels;
    draw((int64_t[]){4, 10, 4}, around_duct, (int[]){6, 4}, &labels);
    const morph_flow_options options = along(0, MORPH_FLOW_PERIODIC);
    morph_slip slip;
    REQUIRE_OK(morph_slip_solve(&labels, &options, &(morph_slip_options){.length = 0.5}, &slip));
    CHECK_NEAR(slip.sticking.resolved.value[0], 1.8, 1e-3);
    CHECK_NEAR(slip.slipping.resolved.value[0], 2.7, 0.02);
    CHECK(holds(&slip.slipping.resolved, 0, 2.7));
    morph_labels_release(&labels);
}

typedef struct {
    morph_flow_options options;
    morph_error *error[4];
    morph_flow flow[4];
    morph_sample_size size[4];
} team_job;

static void solve_slab(void *context, const morph_team *team, const morph_labels *slab,
                       int64_t first_page) {
    (void)first_page;
    team_job *j = context;
    const int rank = team ? team->rank : 3;
    morph_flow_options options = j->options;
    options.solve.team = team;
    morph_flow *flow = &j->flow[rank];
    const morph_property property = morph_flow_property(&options);
    j->error[rank] = morph_flow_solve(slab, &options, flow);
    if (!j->error[rank])
        j->error[rank] = morph_trust_measure_size(slab, &flow->summary, &property,
                                                  flow->permeability, team, &j->size[rank]);
}

TEST(a_team_gives_what_one_process_gives) {
    static team_job j;
    for (int trial = 0; trial < 12; trial++) {
        morph_labels labels;
        const int64_t size[3] = {test_integer(8, 15), test_integer(8, 15), test_integer(4, 17)};
        if (trial % 4 == 3)
            media_noise(size, 0.2, 1, &labels);
        else
            media_smooth(size, 2, 0.6, trial, &labels);
        j.options = (morph_flow_options){trial % 3, .solve = {.tolerance = 1e-4, .resolved = true}};
        solve_slab(&j, NULL, &labels, 0);
        REQUIRE_OK(j.error[3]);
        const int members = 2 + trial % 2;
        media_run_team(&labels, members, solve_slab, &j);
        for (int k = 0; k < 3 * members; k++) {
            const int rank = k / 3, axis = k % 3;
            REQUIRE_OK(j.error[rank]);
            const morph_resolved *found = &j.flow[rank].resolved, *alone = &j.flow[3].resolved;
            CHECK_NEAR(found->value[axis], alone->value[axis], 1e-3);
            CHECK_NEAR(found->low[axis], alone->low[axis], 0.01);
            CHECK_NEAR(found->high[axis], alone->high[axis], 0.01);
            CHECK_NEAR(j.size[rank].pores[axis], j.size[3].pores[axis], 1e-12);
            CHECK_NEAR(fmax(j.size[rank].error[axis], 0), fmax(j.size[3].error[axis], 0), 1e-12);
        }
        morph_labels_release(&labels);
    }
}
