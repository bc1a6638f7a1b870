/* The solver against a plain two-relaxation-time lattice, marched to rest. */
#include "solvers/diffusion/diffusion.h"
#include "tests/solvers/engines/voxel/support_media.h"

#include <string.h>

enum { NX = 7, NY = 5, MOST_PAGES = 4, CELLS = NX * NY * MOST_PAGES, STEPS = 2500 };
static const double CONDUCTIVITY[] = {0.25, 0.05, 0};

typedef struct {
    const uint8_t *phase;
    int size[3], links;
    bool periodic;
    double f[CELLS][7],
        next[CELLS][7]; /* links 2a and 2a + 1 run down and up axis a; rest is last */
} lattice;

/* Returns the net flow out through the high x face. */
static double stream(lattice *l, int cell, int link, double value, double weight) {
    const int stride[3] = {1, NX, NX * NY}, axis = link / 2, step = link % 2 ? 1 : -1;
    const int at = cell / stride[axis] % l->size[axis],
              to = (at + step + l->size[axis]) % l->size[axis];
    const int target = cell + (to - at) * stride[axis];
    const bool crosses = to != at + step;
    double arriving = value;
    if (crosses && !l->periodic && axis == 0)
        l->next[cell][link ^ 1] = arriving = 2 * weight * (step < 0) - value;
    else if ((crosses && !l->periodic) || CONDUCTIVITY[l->phase[target]] == 0)
        l->next[cell][link ^ 1] = value;
    else
        l->next[target][link] = arriving = value + (crosses && axis == 0 ? step * weight : 0);
    if (!crosses || axis != 0)
        return 0;
    if (!l->periodic)
        return step > 0 ? value - arriving : 0;
    return CONDUCTIVITY[l->phase[target]] == 0 ? 0 : step > 0 ? value : -arriving;
}

static double march(lattice *l) {
    const double weight = l->links == 6 ? 1.0 / 8 : 1.0 / 6;
    double flow = 0;
    for (int cell = 0; cell < NX * NY * l->size[2]; cell++) {
        if (CONDUCTIVITY[l->phase[cell]] == 0)
            continue;
        const double odd_time = CONDUCTIVITY[l->phase[cell]] / (2 * weight), *f = l->f[cell];
        const double odd_rate = 1 / (odd_time + 0.5), even_rate = 1 / (0.25 / odd_time + 0.5);
        double value = f[6];
        for (int link = 0; link < l->links; link++)
            value += f[link];
        l->next[cell][6] = f[6] - even_rate * (f[6] - (1 - l->links * weight) * value);
        for (int link = 0; link < l->links; link++) {
            const double even = (f[link] + f[link ^ 1]) / 2 - weight * value,
                         odd = (f[link] - f[link ^ 1]) / 2;
            flow += stream(l, cell, link, f[link] - even_rate * even - odd_rate * odd, weight);
        }
    }
    memcpy(l->f, l->next, sizeof l->f);
    return flow;
}

TEST(a_plain_lattice_reaches_the_same_steady_state) {
    for (int trial = 0; trial < 4; trial++) {
        const int pages = trial < 2 ? MOST_PAGES : 1;
        morph_labels labels;
        media_noise((int64_t[]){NX, NY, pages}, 0.6, 2, &labels);
        static lattice l;
        l = (lattice){morph_labels_voxels(&labels),
                      {NX, NY, pages},
                      pages > 1 ? 6 : 4,
                      .periodic = trial % 2};
        double flow = 0;
        for (int step = 0; step < STEPS; step++)
            flow = march(&l);
        const morph_diffusion_options options = {
            {CONDUCTIVITY[0], CONDUCTIVITY[1]}, trial % 2, {.tolerance = 1e-9}, NULL};
        morph_diffusion d;
        REQUIRE_OK(morph_diffusion_solve(&labels, &options, &d));
        CHECK(flow > 0);
        CHECK_NEAR(d.effective[0], flow * NX / (NY * pages), 1e-6);
        morph_labels_release(&labels);
    }
}
