/* The solver against a plain D3Q19 lattice at a relaxation time of 1, marched to rest in a periodic
 * box. Buffers, walls and mirrors are drawn into that box voxel by voxel. */
#include "solvers/flow/flow.h"
#include "tests/solvers/engines/voxel/support_media.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { NX = 6, NY = 4, BUFFER = 2, STEPS = 700, MOST_CELLS = 10 * 8 * 6 };

typedef struct {
    int n[3];
    bool fluid[MOST_CELLS];
    double state[MOST_CELLS][4]; /* the momentum after collision, and the density */
} lattice;

static int cell_at(const lattice *l, int cell, int dx, int dy, int dz) {
    const int *n = l->n;
    return (cell % n[0] + dx + n[0]) % n[0] +
           n[0] * ((cell / n[0] % n[1] + dy + n[1]) % n[1] +
                   n[1] * ((cell / n[0] / n[1] + dz + n[2]) % n[2]));
}

/* At this relaxation time every population leaves at its equilibrium. */
static void gather(const lattice *l, int cell, double moments[4]) {
    for (int link = 0; link < 27; link++) {
        const int c[3] = {link % 3 - 1, link / 3 % 3 - 1, link / 9 - 1},
                  length = abs(c[0]) + abs(c[1]) + abs(c[2]);
        if (length == 3)
            continue;
        const int source = cell_at(l, cell, -c[0], -c[1], -c[2]);
        const bool passes = length < 2 || (c[0] && l->fluid[cell_at(l, cell, -c[0], 0, 0)]) ||
                            (c[1] && l->fluid[cell_at(l, cell, 0, -c[1], 0)]) ||
                            (c[2] && l->fluid[cell_at(l, cell, 0, 0, -c[2])]);
        const bool open = passes && l->fluid[source];
        const double *from = l->state[open ? source : cell], weight = length == 0   ? 1.0 / 3
                                                                      : length == 1 ? 1.0 / 18
                                                                                    : 1.0 / 36;
        const double f =
            weight *
            (from[3] + (open ? 3 : -3) * (c[0] * from[0] + c[1] * from[1] + c[2] * from[2]));
        for (int part = 0; part < 4; part++)
            moments[part] += part < 3 ? c[part] * f : f;
    }
    moments[0] += 1;
}

/* The lattice keeps an oscillation of period two, so the last two steps are averaged. */
static void march(lattice *l) {
    static double next[MOST_CELLS][4];
    const int cells = l->n[0] * l->n[1] * l->n[2];
    for (int step = 0; step <= STEPS; step++) {
        memset(next, 0, sizeof next);
        for (int cell = 0; cell < cells; cell++)
            if (l->fluid[cell])
                gather(l, cell, next[cell]);
        for (int i = 0; i < 4 * cells; i++)
            l->state[i / 4][i % 4] = step < STEPS
                                         ? next[i / 4][i % 4]
                                         : (next[i / 4][i % 4] + l->state[i / 4][i % 4]) / 2;
    }
}

static void draw(lattice *l, const morph_labels *labels, morph_flow_boundary boundary, int buffer) {
    const int pages = (int)labels->volume.header.size[2], sizes[3] = {NX, NY, pages};
    *l = (lattice){.n = {NX + 2 * buffer, NY, pages}};
    for (int a = 1; a < 3 && boundary != MORPH_FLOW_PERIODIC && sizes[a] > 1; a++)
        l->n[a] = boundary == MORPH_FLOW_TUBE ? sizes[a] + 1 : 2 * sizes[a];
    for (int cell = 0; cell < l->n[0] * l->n[1] * l->n[2]; cell++) {
        const int x = cell % l->n[0] - buffer, y = cell / l->n[0] % l->n[1],
                  z = cell / l->n[0] / l->n[1];
        const int row = (y < NY ? y : 2 * NY - 1 - y) + NY * (z < pages ? z : 2 * pages - 1 - z);
        l->fluid[cell] =
            (x < 0 || x >= NX || morph_labels_voxels(labels)[x + NX * row] == MORPH_PORE) &&
            (boundary != MORPH_FLOW_TUBE || (y < NY && z < pages));
    }
}

/* Darcy's law from the mean velocity, and the mean pressures on the first and last layers. */
static double permeability(const lattice *l, int buffer, int pages) {
    double velocity = 0, pressure[NX] = {0}, nodes[NX] = {0};
    for (int i = 0; i < NX * NY * pages; i++) {
        const int cell = i % NX + buffer + l->n[0] * (i / NX % NY + l->n[1] * (i / NX / NY));
        velocity += l->fluid[cell] * (l->state[cell][0] - 0.5) / (NX * NY * pages);
        pressure[i % NX] += l->state[cell][3] / 3;
        nodes[i % NX] += l->fluid[cell];
    }
    const double slope =
        buffer ? (pressure[NX - 1] / nodes[NX - 1] - pressure[0] / nodes[0]) / (NX - 1) : 0;
    return velocity / 6 / (1 - slope);
}

TEST(a_plain_lattice_reaches_the_same_steady_state) {
    for (int trial = 0; trial < 6; trial++) {
        const int boundary = trial % 3, pages = trial < 3 ? 3 : 1,
                  buffer = boundary == MORPH_FLOW_PERIODIC ? 0 : BUFFER;
        morph_labels labels;
        media_noise((int64_t[]){NX, NY, pages}, pages > 1 ? 0.65 : 0.8, 1, &labels);
        static lattice l;
        draw(&l, &labels, boundary, buffer);
        march(&l);
        morph_flow flow;
        REQUIRE_OK(morph_flow_solve(
            &labels,
            &(morph_flow_options){boundary, buffer, .solve = {.axes = {true}, .tolerance = 1e-9}},
            &flow));
        CHECK(flow.permeability[0] > 0 && flow.summary.axis[0].converged);
        CHECK_NEAR(flow.permeability[0], permeability(&l, buffer, pages), 2e-5);
        morph_labels_release(&labels);
    }
}
