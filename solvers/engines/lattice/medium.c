#include "solvers/engines/lattice/medium_internal.h"

#include <math.h>
#include <string.h>

const morph_stencil *morph_medium_stencil(const int64_t size[3], bool diagonals) {
    return size[2] > 1 ? &d3q7 : diagonals ? &d2q9 : &d2q5;
}

morph_error *morph_medium_check(const morph_header *header, bool diagonals, double factor) {
    if (diagonals && header->size[2] > 1)
        return morph_fail(MORPH_BAD_USAGE, "D2Q9 is for 2D images, and this is a volume; use D3Q7");
    if (!(factor >= 0 && factor < 2))
        return morph_fail(MORPH_BAD_USAGE,
                          "a relaxation factor of %g is unstable; it must lie between 0 and 2",
                          factor);
    return NULL;
}

static int64_t count_voxels(const morph_medium_problem *problem) {
    return problem->size[0] * problem->size[1] * problem->size[2];
}

static double capacity_of(const morph_medium_problem *problem, int phase) {
    return problem->capacity[phase] > 0 ? problem->capacity[phase] : 1;
}

static void survey_phases(morph_medium *medium) {
    const morph_medium_problem *problem = medium->problem;
    int64_t nodes[MORPH_MAX_PHASES] = {0};
    for (int64_t voxel = 0, node = 0; voxel < count_voxels(problem); voxel++)
        if (medium->march.lattice.box.voxels[voxel])
            nodes[medium->phase[node++] = problem->phases[voxel]]++;
    medium->least_capacity = INFINITY;
    for (int p = 0; p < MORPH_MAX_PHASES; p++)
        if (nodes[p] > 0) {
            medium->best_conductivity = fmax(medium->best_conductivity, problem->conductivity[p]);
            medium->least_capacity = fmin(medium->least_capacity, capacity_of(problem, p));
            medium->capacity += nodes[p] * capacity_of(problem, p);
        }
    medium->capacity /= medium->least_capacity;

    const int64_t count = medium->march.lattice.nodes;
    const uint8_t first = medium->phase[0];
    memset(medium->phase + count, first, LATTICE_BLOCK);
    medium->collision =
        nodes[first] == count
            ? (morph_collision){.materials = &medium->materials[first]}
            : (morph_collision){.materials = medium->materials, .phase = medium->phase};
}

/* A fixed value bounces a population back with its sign changed, as 2 w T - f. A periodic face
 * adds the drop of T across the box, except to a population that met a wall there. */
static void add_crossings(morph_medium *medium, int64_t node, int face) {
    const morph_medium_problem *problem = medium->problem;
    const morph_lattice *lattice = &medium->march.lattice;
    const int inward = face == 0 ? 1 : -1;
    const bool periodic = problem->faces == FACES_PERIODIC;
    const double value = periodic ? inward : 2 * problem->face_value[face];
    for (int i = 1; i < lattice->stencil->directions; i++) {
        const morph_crossing crossing = {
            node,
            {slot_of(lattice, node, i, 0), slot_of(lattice, node, i, 1)},
            weight_of(lattice->stencil, i) * value};
        const bool walled = periodic && crossing.slot[0] == crossing.slot[1];
        if (lattice->stencil->velocity[i][problem->axis] == inward && !walled)
            medium->crossings[face][medium->crossing_count[face]++] = crossing;
    }
}

static void find_crossings(morph_medium *medium) {
    const morph_medium_problem *problem = medium->problem;
    const int64_t *size = problem->size;
    int64_t at[3], voxel = 0, node = 0;
    for (at[2] = 0; at[2] < size[2]; at[2]++)
        for (at[1] = 0; at[1] < size[1]; at[1]++)
            for (at[0] = 0; at[0] < size[0]; at[0]++) {
                if (!medium->march.lattice.box.voxels[voxel++])
                    continue;
                if (at[problem->axis] == 0)
                    add_crossings(medium, node, 0);
                if (at[problem->axis] == size[problem->axis] - 1 &&
                    problem->faces != FACES_ONE_OPEN)
                    add_crossings(medium, node, 1);
                node++;
            }
}

static int64_t first_crossing(const morph_medium *medium, int face, uint32_t node) {
    int64_t low = 0, high = medium->crossing_count[face];
    while (low < high) {
        const int64_t middle = (low + high) / 2;
        if (medium->crossings[face][middle].node < node)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void cross_faces(const void *context, morph_lattice_task task) {
    const morph_medium *medium = context;
    const double sign = medium->problem->faces == FACES_PERIODIC ? 1 : -1;
    for (int face = 0; face < 2; face++) {
        const morph_crossing *next =
            medium->crossings[face] + first_crossing(medium, face, task.first);
        const morph_crossing *end = medium->crossings[face] + medium->crossing_count[face];
        for (; next < end && next->node < task.end; next++) {
            double *f = medium->march.lattice.populations + next->slot[task.parity];
            *f = sign * *f + next->shift;
        }
    }
}

static morph_error *create_lattice(const morph_medium_problem *problem, morph_lattice *lattice) {
    uint8_t *conducts = MORPH_NEW(&lattice->pool, uint8_t, count_voxels(problem));
    if (!conducts)
        return morph_pool_check(&lattice->pool);
    for (int64_t voxel = 0; voxel < count_voxels(problem); voxel++)
        conducts[voxel] = problem->conductivity[problem->phases[voxel]] > 0;
    morph_lattice_box box = {.voxels = conducts};
    for (int axis = 0; axis < 3; axis++) {
        box.size[axis] = problem->size[axis];
        box.side[axis] = problem->faces == FACES_PERIODIC ? LATTICE_PERIODIC : LATTICE_MIRROR;
    }
    if (problem->faces == FACES_FIXED || problem->faces == FACES_ONE_OPEN)
        box.side[problem->axis] = LATTICE_WALL;
    return morph_lattice_create(&box, morph_medium_stencil(problem->size, problem->diagonals),
                                1 + sizeof(double), lattice);
}

morph_error *morph_medium_create(const morph_medium_problem *problem,
                                 const morph_march_options *options, morph_medium *medium) {
    *medium = (morph_medium){.problem = problem,
                             .march = {.options = options, .identity = problem->phases}};
    morph_lattice *lattice = &medium->march.lattice;
    morph_error *error = create_lattice(problem, lattice);
    if (error)
        return error;
    if (lattice->nodes == 0)
        return morph_fail(MORPH_BAD_DATA, "no voxel conducts; give a phase a value with --phase");

    morph_pool *pool = &lattice->pool;
    const int64_t face_links =
        count_voxels(problem) / problem->size[problem->axis] * (problem->diagonals ? 3 : 1);
    medium->phase = MORPH_NEW(pool, uint8_t, lattice->nodes + LATTICE_BLOCK);
    medium->value = MORPH_NEW(pool, double, lattice->nodes);
    medium->sums = MORPH_NEW(pool, morph_medium_sums, lattice->pieces);
    for (int face = 0; face < 2; face++)
        medium->crossings[face] = MORPH_NEW(pool, morph_crossing, face_links);
    if ((error = morph_pool_check(pool)))
        return error;
    medium->march.kept[0] = (morph_bytes){medium->value, lattice->nodes * sizeof(double)};
    morph_march_mark(
        &medium->march,
        (double[]){problem->axis, problem->faces, problem->face_value[0], problem->face_value[1]},
        4);
    morph_march_mark(&medium->march, problem->conductivity, MORPH_MAX_PHASES);
    morph_march_mark(&medium->march, problem->capacity, MORPH_MAX_PHASES);
    survey_phases(medium);
    find_crossings(medium);
    medium->collision.boundary = cross_faces;
    medium->collision.context = medium;
    return NULL;
}

/* Walther et al., eq. 9. */
void morph_medium_set_factor(morph_medium *medium, double factor) {
    const morph_medium_problem *problem = medium->problem;
    for (int p = 0; p < MORPH_MAX_PHASES; p++) {
        if (problem->conductivity[p] <= 0)
            continue;
        const double share = problem->conductivity[p] / medium->best_conductivity;
        const double odd = 1 / (0.5 + share * (1 / factor - 0.5));
        medium->materials[p] =
            (morph_material){{morph_march_partner_rate(medium->march.options, odd), odd},
                             medium->least_capacity / capacity_of(problem, p)};
    }
}

static void start_node(void *context, int64_t node, double *f) {
    const morph_medium *medium = context;
    const morph_stencil *stencil = medium->march.lattice.stencil;
    const double value = medium->value[node];
    f[0] = value / medium->materials[medium->phase[node]].inverse_capacity;
    for (int i = 1; i < stencil->directions; i++) {
        f[i] = weight_of(stencil, i) * value;
        f[0] -= f[i];
    }
}

void morph_medium_start(morph_medium *medium) {
    morph_lattice_visit(&medium->march.lattice, start_node, medium);
}

/* Louerat et al. 2018, eqs. 6 and 7. */
static void observe_node(void *context, int64_t node, double *f) {
    const morph_medium *medium = context;
    const morph_stencil *stencil = medium->march.lattice.stencil;
    const morph_material *material = &medium->materials[medium->phase[node]];
    double j[3];
    const double content = moments_of(stencil, f, j);
    const double value = content * material->inverse_capacity;
    morph_medium_sums *sums = &medium->sums[node / LATTICE_PIECE];
    sums->content += content;
    sums->drift += fabs(value - medium->value[node]) / material->inverse_capacity;
    for (int a = 0; a < 3; a++)
        sums->flux[a] += (1 - material->rate.odd / 2) * j[a];
    medium->value[node] = value;
}

morph_medium_sums morph_medium_observe(morph_medium *medium) {
    morph_lattice *lattice = &medium->march.lattice;
    memset(medium->sums, 0, lattice->pieces * sizeof *medium->sums);
    morph_lattice_visit(lattice, observe_node, medium);
    morph_medium_sums total = {0};
    for (int64_t piece = 0; piece < lattice->pieces; piece++) {
        total.content += medium->sums[piece].content;
        total.drift += medium->sums[piece].drift;
        for (int a = 0; a < 3; a++)
            total.flux[a] += medium->sums[piece].flux[a];
    }
    return total;
}

double morph_medium_inflow(const morph_medium *medium, int face) {
    const morph_lattice *lattice = &medium->march.lattice;
    double inflow = 0;
    for (int64_t k = 0; k < medium->crossing_count[face]; k++) {
        const morph_crossing *crossing = &medium->crossings[face][k];
        const double in = lattice->populations[crossing->slot[lattice->steps % 2]];
        inflow += in - (crossing->shift - in);
    }
    return inflow;
}
