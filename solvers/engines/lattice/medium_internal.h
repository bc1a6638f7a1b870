/* Diffusion on a lattice: its nodes, faces and rates, for the steady and the transient march. */
#ifndef MORPH_LATTICE_MEDIUM_INTERNAL_H
#define MORPH_LATTICE_MEDIUM_INTERNAL_H

#include "libmorph/volume/labels.h"
#include "solvers/engines/lattice/march_internal.h"

typedef enum {
    FACES_FIXED,    /* a value on both faces of the axis; sealed sides */
    FACES_ONE_OPEN, /* the same, with the far face sealed */
    FACES_PERIODIC, /* T falls by 1 over a period of the axis */
} morph_faces;

typedef struct {
    int64_t size[3];
    const uint8_t *phases;
    double conductivity[MORPH_MAX_PHASES]; /* 0 leaves a phase out; some voxel must conduct */
    double capacity[MORPH_MAX_PHASES];     /* 0 counts as 1 */
    int axis;
    morph_faces faces;
    double face_value[2];
    bool diagonals; /* D2Q9 instead of D2Q5 */
} morph_medium_problem;

/* A population that crosses a face of the axis comes in as `sign` x f + `shift`. */
typedef struct {
    uint32_t node, slot[2]; /* on even and on odd steps */
    double shift;
} morph_crossing;

typedef struct {
    double content, drift, flux[3];
} morph_medium_sums;

typedef struct {
    const morph_medium_problem *problem;
    morph_march march;
    double best_conductivity, least_capacity; /* of the phases that are there */
    double capacity;                          /* of all nodes, in units of the least */
    morph_material materials[MORPH_MAX_PHASES];
    morph_collision collision;
    uint8_t *phase;               /* of each node */
    double *value;                /* T of each node, when last observed */
    morph_crossing *crossings[2]; /* of each face, in the order of their nodes */
    int64_t crossing_count[2];
    morph_medium_sums *sums; /* of each piece */
} morph_medium;

const morph_stencil *morph_medium_stencil(const int64_t size[3], bool diagonals);

/* Refuses diagonals in 3D, and a relaxation factor that is neither 0 nor between 0 and 2. */
MORPH_MUST_USE morph_error *morph_medium_check(const morph_header *header, bool diagonals,
                                               double factor);

/* Fills in all but the march's hooks and settings. Release `march.lattice`, also after a failure.
 */
MORPH_MUST_USE morph_error *morph_medium_create(const morph_medium_problem *problem,
                                                const morph_march_options *options,
                                                morph_medium *medium);

/* The lattice conductivity that goes with a relaxation factor (Louerat et al. 2018, eq. 5). */
static inline double lattice_conductivity(const morph_stencil *stencil, double factor) {
    return stencil->sound_speed_squared * (1 / factor - 0.5);
}

/* Gives the best conductor this relaxation factor, and the others theirs in proportion. */
void morph_medium_set_factor(morph_medium *medium, double factor);

/* Puts every node in equilibrium with its `value`. */
void morph_medium_start(morph_medium *medium);

/* Brings `value` up to date. Returns the sums over nodes of capacity x T, of capacity x |change of
 * T| and of the flux, in lattice units. */
morph_medium_sums morph_medium_observe(morph_medium *medium);

/* What came in through the near (0) or far (1) fixed face in the last step. */
double morph_medium_inflow(const morph_medium *medium, int face);

#endif
