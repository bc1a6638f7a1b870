/* The tuned kernels against a plain twin: two full arrays, textbook collisions, pushed streaming.
 */
#include "solvers/engines/lattice/step_internal.h"
#include "tests/harness/unit.h"

#include <math.h>
#include <omp.h>
#include <string.h>

enum { MOST_VOXELS = 1600, PHASES = 3 };

typedef struct {
    const morph_stencil *stencil;
    morph_lattice_box box;
    morph_collision collision;
    uint8_t voxels[MOST_VOXELS], phase[MOST_VOXELS + LATTICE_BLOCK];
    morph_material materials[PHASES];
    int64_t voxel_of[MOST_VOXELS];
    double f[MOST_VOXELS][MAX_DIRECTIONS], next[MOST_VOXELS][MAX_DIRECTIONS];
    double difference[MOST_VOXELS];
} twin;

static void relax(const morph_stencil *stencil, morph_rates rate, const double *balance,
                  double *f) {
    double off[MAX_DIRECTIONS];
    for (int i = 0; i < stencil->directions; i++)
        off[i] = f[i] - balance[i];
    for (int i = 0; i < stencil->directions; i++)
        f[i] -= rate.even * (off[i] + off[opposite(i)]) / 2 +
                rate.odd * (off[i] - off[opposite(i)]) / 2;
}

static void collide_fluid(const morph_stencil *stencil, const morph_fluid *fluid, double *f) {
    double j[3], u[3], balance[MAX_DIRECTIONS], u_squared = 0;
    const double rho = moments_of(stencil, f, j);
    for (int a = 0; a < 3; a++) {
        u[a] = j[a] + fluid->force[a] / 2;
        u_squared += u[a] * u[a];
    }
    for (int i = 0; i < stencil->directions; i++)
        balance[i] = weight_of(stencil, i) *
                     (rho + 3 * along(stencil, i, j) +
                      fluid->inertia * (4.5 * pow(along(stencil, i, u), 2) - 1.5 * u_squared));
    relax(stencil, fluid->rate, balance, f);
    for (int i = 0; i < stencil->directions; i++)
        f[i] += 3 * weight_of(stencil, i) * along(stencil, i, fluid->force);
}

static void collide_conductor(const morph_stencil *stencil, morph_material material, double *f) {
    double j[3], balance[MAX_DIRECTIONS];
    const double content = moments_of(stencil, f, j), value = content * material.inverse_capacity;
    for (int i = 0; i < stencil->directions; i++)
        balance[i] = weight_of(stencil, i) * value + (i == 0 ? content - value : 0);
    relax(stencil, material.rate, balance, f);
}

/* The voxel reached from `voxel` by the parts of `c` along `axes` (a bit each), or -1 in solid.
 * Mirrors turn `c` round. */
static int64_t travel(const morph_lattice_box *box, int64_t voxel, int c[3], int axes) {
    int64_t reached = 0, pitch = 1;
    for (int a = 0; a < 3; pitch *= box->size[a++]) {
        const int64_t size = box->size[a], from = voxel / pitch % size;
        int64_t to = from + (axes >> a & 1) * c[a];
        if ((to < 0 || to == size) && box->side[a] == LATTICE_WALL)
            return -1;
        if ((to < 0 || to == size) && box->side[a] == LATTICE_MIRROR) {
            to = from;
            c[a] = -c[a];
        }
        reached += (to + size) % size * pitch;
    }
    return box->voxels[reached] ? reached : -1;
}

static void push(twin *plain, int64_t voxel, int i) {
    int c[3], arrival = 0;
    bool passable = i == 0;
    for (int a = 0; a < 3; a++) {
        memcpy(c, plain->stencil->velocity[i], sizeof c);
        passable |= c[a] != 0 && travel(&plain->box, voxel, c, 1 << a) >= 0;
    }
    memcpy(c, plain->stencil->velocity[i], sizeof c);
    const int64_t target = travel(&plain->box, voxel, c, 7);
    while (memcmp(plain->stencil->velocity[arrival], c, sizeof c) != 0)
        arrival++;
    if (passable && target >= 0)
        plain->next[target][arrival] = plain->f[voxel][i];
    else
        plain->next[voxel][opposite(i)] = plain->f[voxel][i];
}

static void step_plainly(twin *plain, int64_t nodes) {
    for (int64_t node = 0; node < nodes; node++) {
        double *f = plain->f[plain->voxel_of[node]];
        if (!plain->collision.materials)
            collide_fluid(plain->stencil, &plain->collision.fluid, f);
        else
            collide_conductor(plain->stencil,
                              plain->materials[plain->collision.phase ? plain->phase[node] : 0], f);
        for (int i = 0; i < plain->stencil->directions; i++)
            push(plain, plain->voxel_of[node], i);
    }
    memcpy(plain->f, plain->next, sizeof plain->f);
}

static morph_rates random_rates(void) {
    return (morph_rates){0.1 + 1.8 * test_uniform(), 0.1 + 1.8 * test_uniform()};
}

/* Rows are long enough, and some boxes open enough, to hold regular blocks. */
static void draw_box(twin *plain) {
    const double solid = test_integer(0, 1) ? 0.01 : 0.4;
    plain->box = (morph_lattice_box){{test_integer(1, 40), test_integer(1, 8),
                                      plain->stencil->dimensions == 3 ? test_integer(2, 5) : 1},
                                     {test_integer(0, 2), test_integer(0, 2), test_integer(0, 2)},
                                     plain->voxels};
    const int64_t *size = plain->box.size;
    for (int64_t voxel = 0, node = 0; voxel < size[0] * size[1] * size[2]; voxel++) {
        plain->voxels[voxel] = test_uniform() > solid;
        plain->phase[voxel] = test_integer(0, PHASES - 1);
        if (plain->voxels[voxel])
            plain->voxel_of[node++] = voxel;
        for (int i = 0; i < plain->stencil->directions; i++)
            plain->f[voxel][i] = 0.01 * (test_uniform() - 0.5);
    }
}

static void draw_collision(twin *plain, bool flow, bool variant) {
    plain->collision = (morph_collision){.fluid = {.rate = random_rates(), .inertia = variant},
                                         .materials = flow ? NULL : plain->materials,
                                         .phase = variant ? plain->phase : NULL};
    for (int a = 0; a < plain->stencil->dimensions; a++)
        plain->collision.fluid.force[a] = 0.01 * test_uniform();
    for (int p = 0; p < PHASES; p++)
        plain->materials[p] = (morph_material){random_rates(), test_uniform()};
}

static void copy_in(void *context, int64_t node, double *f) {
    const twin *plain = context;
    memcpy(f, plain->f[plain->voxel_of[node]], plain->stencil->directions * sizeof *f);
}

static void compare(void *context, int64_t node, double *f) {
    twin *plain = context;
    plain->difference[node] = 0;
    for (int i = 0; i < plain->stencil->directions; i++)
        plain->difference[node] += fabs(f[i] - plain->f[plain->voxel_of[node]][i]);
}

static void check_kernel(morph_kernel *kernel, twin *plain) {
    morph_lattice lattice = {0};
    REQUIRE_OK(morph_lattice_create(&plain->box, plain->stencil, 0, &lattice));
    morph_lattice_visit(&lattice, copy_in, plain);
    double difference = 0;
    for (int step = 0; step < 3; step++) {
        kernel(&lattice, &plain->collision,
               (morph_lattice_task){0, lattice.blocks * LATTICE_BLOCK, step % 2});
        lattice.steps++;
        step_plainly(plain, lattice.nodes);
        morph_lattice_visit(&lattice, compare, plain);
        for (int64_t node = 0; node < lattice.nodes; node++)
            difference += plain->difference[node];
    }
    CHECK_WITHIN(difference, 0, 1e-12);
    morph_lattice_release(&lattice);
}

static void check_every_kernel(const morph_stencil *stencil, bool flow) {
    static twin plain;
    plain.stencil = stencil;
    const char *name;
    for (int rank = 0; morph_lattice_kernel(rank, &name); rank++)
        for (int trial = 0; trial < 24; trial++) {
            draw_box(&plain);
            draw_collision(&plain, flow, trial % 2);
            check_kernel(morph_lattice_kernel(rank, &name), &plain);
        }
}

TEST(flow_kernels_equal_their_plain_twin) {
    check_every_kernel(&d2q9, true);
    check_every_kernel(&d3q19, true);
}

TEST(diffusion_kernels_equal_their_plain_twin) {
    check_every_kernel(&d2q5, false);
    check_every_kernel(&d2q9, false);
    check_every_kernel(&d3q7, false);
}

static void add_one_to_first_direction(const void *context, morph_lattice_task task) {
    const morph_lattice *lattice = context;
    for (int64_t node = task.first; node < task.end; node++)
        lattice->populations[slot_of(lattice, node, 1, task.parity)] += 1;
}

/* Three shares of several bands each, against whole steps taken one after the other. */
TEST(the_schedule_gives_the_same_bits_as_plain_steps) {
    static uint8_t voxels[100 * 30 * 8];
    for (size_t voxel = 0; voxel < sizeof voxels; voxel++)
        voxels[voxel] = test_uniform() > 0.3;
    const morph_lattice_box box = {.size = {100, 30, 8}, .voxels = voxels};
    morph_lattice fused = {0}, plain = {0};
    const int threads = omp_get_max_threads();
    omp_set_num_threads(3);
    REQUIRE_OK(morph_lattice_create(&box, &d3q19, 0, &fused));
    omp_set_num_threads(threads);
    REQUIRE_OK(morph_lattice_create(&box, &d3q19, 0, &plain));
    CHECK_EQUAL(fused.shares, 3);

    const morph_collision collision = {.fluid = {random_rates(), {1, 2, 3}, false},
                                       .boundary = add_one_to_first_direction,
                                       .context = &fused};
    for (int count = 1; count <= 4; count++)
        morph_lattice_steps(&fused, &collision, count);
    const uint32_t end = plain.blocks * LATTICE_BLOCK;
    for (int step = 0; step < 10; step++) {
        morph_kernel_baseline(&plain, &collision, (morph_lattice_task){0, end, step % 2});
        add_one_to_first_direction(&plain, (morph_lattice_task){0, end, (step + 1) % 2});
    }
    int64_t differing = 0;
    for (int64_t slot = 0; slot < d3q19.directions * plain.stride; slot++)
        differing += fused.populations[slot] != plain.populations[slot];
    CHECK_EQUAL(differing, 0);
    morph_lattice_release(&fused);
    morph_lattice_release(&plain);
}
