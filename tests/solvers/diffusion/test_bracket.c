/* The bracket against a direct solve, and the hardest media for the iteration. */
#include "solvers/diffusion/diffusion.h"
#include "tests/solvers/engines/voxel/support_media.h"
#include "tests/solvers/sweep/support_sweep.h"

#include <math.h>

/* Links each voxel to its neighbours and to the two fixed faces, which are the last two nodes. Only
 * the upper triangle is held. */
static void connect(const morph_labels *labels, const double k[2], int axis, double *link) {
    const int64_t *size = labels->volume.header.size, voxels = size[0] * size[1] * size[2];
    const int64_t stride[3] = {1, size[0], size[0] * size[1]};
    const uint8_t *phase = morph_labels_voxels(labels);
    for (int64_t i = 0; i < voxels; i++)
        for (int a = 0; a < 3; a++) {
            const int64_t at = i / stride[a] % size[a];
            const double own = k[phase[i]], next = at + 1 < size[a] ? k[phase[i + stride[a]]] : 0;
            double *row = link + i * (voxels + 2);
            if (own * next > 0)
                row[i + stride[a]] = 2 * own * next / (own + next);
            row[voxels] += a == axis && at == 0 ? 2 * own : 0;
            row[voxels + 1] += a == axis && at == size[a] - 1 ? 2 * own : 0;
        }
}

/* Replaces each star by a mesh. Nothing is subtracted, so no contrast costs any digits. */
static double conductivity_by_elimination(const morph_labels *labels, const double k[2], int axis) {
    const int64_t voxels = morph_header_voxels(&labels->volume.header), n = voxels + 2;
    morph_pool pool = {0};
    double *link = MORPH_NEW(&pool, double, n *n);
    REQUIRE(link);
    connect(labels, k, axis, link);
    for (int64_t star = 0; star < voxels; star++) {
        const double *arm = link + star * n;
        double total = 0;
        for (int64_t i = star + 1; i < n; i++)
            total += arm[i];
        for (int64_t i = star + 1; i < n; i++)
            for (int64_t j = i + 1; arm[i] > 0 && j < n; j++)
                link[i * n + j] += arm[i] * arm[j] / total;
    }
    const double length = (double)labels->volume.header.size[axis];
    const double conductivity = link[voxels * n + voxels + 1] * length * length / (double)voxels;
    morph_pool_release(&pool);
    return conductivity;
}

TEST(the_direct_solution_lies_in_the_bracket_even_when_cut_short) {
    for (int seed = 0; seed < 60; seed++) {
        sweep_sample sample;
        REQUIRE_OK(sweep_sample_create(seed, 7, 9, &sample));
        const double k[2] = {1,
                             seed % 4 ? pow(10, (seed % 2 ? 9 : 2) * (2 * test_uniform() - 1)) : 0};
        const int axis = seed % sample.dimensions;
        const double exact = conductivity_by_elimination(&sample.labels, k, axis);
        for (int limit = 0; limit < 4; limit++) {
            const morph_diffusion_options options = {{k[0], k[1]},
                                                     .solve = {{axis == 0, axis == 1, axis == 2},
                                                               sample.tolerance,
                                                               .max_iterations = limit}};
            morph_diffusion d;
            REQUIRE_OK(morph_diffusion_solve(&sample.labels, &options, &d));
            CHECK(d.low[axis] <= exact * (1 + 1e-12) && exact <= d.high[axis] * (1 + 1e-7));
            CHECK(d.summary.axis[axis].converged || limit > 0);
            if (d.summary.axis[axis].converged)
                CHECK_NEAR(d.effective[axis], exact, sample.tolerance);
        }
        morph_labels_release(&sample.labels);
    }
}

TEST(a_good_conductor_near_percolation_takes_few_iterations) {
    for (int trial = 0; trial < 8; trial++) {
        morph_labels labels;
        media_smooth((int64_t[]){40, 41, 39}, 3, 0.09 + 0.01 * trial, trial, &labels);
        const morph_diffusion_options options = {{1, 1e-6}, .boundary = trial % 2};
        morph_diffusion d;
        REQUIRE_OK(morph_diffusion_solve(&labels, &options, &d));
        const morph_convergence convergence = morph_solve_convergence(&d.summary);
        CHECK(convergence.converged && convergence.iterations <= 25);
        morph_labels_release(&labels);
    }
}
