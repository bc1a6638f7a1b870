/* A sample made ready for loading, and the steps that work on it. */
#ifndef MORPH_ELASTICITY_MODEL_PRIVATE_H
#define MORPH_ELASTICITY_MODEL_PRIVATE_H

#include "solvers/elasticity/aggregation_private.h"
#include "solvers/elasticity/element_private.h"
#include "solvers/elasticity/means_internal.h"
#include "solvers/elasticity/multigrid_private.h"

/* A phase as the elements see it: in 2D, with the plane state folded in. */
typedef struct {
    double lambda, mu;
    double swelling; /* the stress-free strain, for 1 in a solid that is free on all sides */
} elastic_law;

/* The two causes of stress-free strain. */
enum { ELASTIC_HEAT, ELASTIC_PYROLYSIS, ELASTIC_CAUSES };

/* Orthonormal strains. */
typedef struct {
    int count;
    double vector[6][6];
} elastic_basis;

/* Stresses and energies are means over the box, in units of `modulus`. */
typedef struct {
    const morph_labels *labels;
    morph_elastic_options options; /* with the defaults filled in */
    int dimensions, components;
    double voxels;
    double modulus; /* Pa: the largest Young's modulus among the voxels */
    elastic_law law[MORPH_MAX_PHASES];
    int64_t kept[MORPH_MAX_PHASES]; /* voxels of each phase that bear load */
    double interface_density;       /* the share of the faces between voxels that part two phases */
    /* The strains that solid joined by faces resists, and the further ones that pin joints may. */
    elastic_basis resisted, pinned;
    elastic_grid grid;
    uint8_t *phase; /* of each element */
    morph_pool pool;
} elastic_model;

/* Whether the unit strain has a part in the basis. */
static inline bool elastic_spans(const elastic_basis *basis, int component) {
    double square = 0;
    for (int n = 0; n < basis->count; n++)
        square += basis->vector[n][component] * basis->vector[n][component];
    return square > 1e-20;
}

/* skeleton.c: gives the elements of the solid that bears load their constants. */
morph_error *morph_elastic_find_skeleton(elastic_model *model, morph_elastic_skeleton *skeleton);

/* paths.c: sets `resisted` and `pinned`. One piece `spans_box` if it crosses along every axis. */
morph_error *morph_elastic_find_paths(elastic_model *model, bool spans_box, bool has_pins);

/* compliance.c */

/* What the loads have shown. */
typedef struct {
    double energy[6][6]; /* the mutual energies of the unit strains */
    double stiffness[6][6];
    double compliance[6][6]; /* the strain under a stress that the solid can carry */
    double slack[6][6];      /* projects on the strains that meet no resistance */
    bool definite;           /* every strain that is resisted takes work */
    int mechanisms;          /* pinned strains that take none */
    double free_strain[ELASTIC_CAUSES][6];
    bool uniform[ELASTIC_CAUSES]; /* all of the solid swells alike */
} elastic_response;

/* From `energy` to the five members after it. */
void morph_elastic_invert(const elastic_model *model, elastic_response *response);

/* Whether the solid can carry this stress alone; and a pressure. */
bool morph_elastic_carries(const elastic_response *response, int component);
bool morph_elastic_carries_pressure(const elastic_model *model, const elastic_response *response);

/* Pin joints that resist a strain by less than this form a mechanism. */
double morph_elastic_mechanism_stiffness(const elastic_model *model);

/* The energy of a load without any fluctuation. */
double morph_elastic_voigt_energy(const elastic_model *model, const elastic_load *load);

/* Whether a stiffness with this relative error is definite and within Voigt's and Reuss's bounds.
 */
bool morph_elastic_is_physical(const elastic_model *model, const elastic_response *response,
                               double error);

/* constants.c */

elastic_law morph_elastic_law(const morph_elastic_material *material, int dimensions,
                              bool plane_strain);

/* The stress-free normal strain of a phase for a unit of the cause; a contraction for pyrolysis. */
double morph_elastic_swelling(const elastic_model *model, int cause, int phase);

/* The least shear modulus in the solid that bears load; infinite if there is none. */
double morph_elastic_softest(const elastic_model *model);

/* Sets the result's tensors, engineering constants and bounds. */
void morph_elastic_constants(const elastic_model *model, const elastic_response *response,
                             morph_elastic_result *result);

/* solver.c: the vectors and the preconditioner of one of the means. */

typedef struct {
    const elastic_model *model;
    elastic_means means;
    bool is_last; /* nothing safer follows, so it finishes all loads whatever happens */
    elastic_grid grid;
    morph_space space;
    morph_system system;
    morph_krylov krylov;
    void *solution, *spare;
    elastic_level *levels;
    elastic_aggregation aggregation;
    uint8_t grade[MORPH_MAX_PHASES];
    morph_convergence convergence; /* the worst of all solves, with the sum of their iterations */
    morph_pool pool;
} elastic_solver;

/* The least that a solver takes, with its homogenisation or its fields. */
double morph_elastic_solver_bytes(const elastic_model *model, elastic_means means);

/* The caller sets the first three members and zeroes the rest. Release it in any case. */
MORPH_MUST_USE morph_error *morph_elastic_equip(elastic_solver *solver);
void morph_elastic_release_solver(elastic_solver *solver);

/* Sets the mirrors for the loads to come. */
MORPH_MUST_USE morph_error *morph_elastic_set_mirrors(elastic_solver *solver, unsigned odd_axes);

morph_elastic_method morph_elastic_method_of(const elastic_solver *solver);

/* Whether the remaining loads are left to safer means. */
static inline bool elastic_gives_way(const elastic_solver *solver) {
    return !solver->is_last && !solver->convergence.converged &&
           solver->convergence.reason != MORPH_STOP_ITERATION_LIMIT;
}

/* equilibrium.c */

/* One load, and how far it has been solved. An error is the energy of the displacement's error. */
typedef struct {
    elastic_load load;
    unsigned odd_axes;
    char name[32];
    double allowed, share; /* it may end with an error of `allowed` plus `share` of its energy */

    /* Optional: sees each fresh residual, of which the last is that of the solution. */
    void (*observe)(void *context, const void *residual);
    void *context;

    double error;
    double stress[6];
    double work; /* of the residual on the solution */
} elastic_case;

/* The faces of a mixed box are held in one way for all normal strains, and in another for each
 * shear. This names the way. */
unsigned morph_elastic_symmetry(const elastic_model *model, int component);

/* Solves from zero. Leaves the solver's `solution`, and adds to its `convergence`. */
MORPH_MUST_USE morph_error *morph_elastic_equilibrate(elastic_solver *solver, elastic_case *task);

/* homogenize.c: also sets the `error` of the solver's convergence. */
MORPH_MUST_USE morph_error *morph_elastic_homogenize(elastic_solver *solver,
                                                     elastic_response *response);
double morph_elastic_homogenize_bytes(const elastic_grid *grid);

/* fields.c */
MORPH_MUST_USE morph_error *morph_elastic_fields(elastic_solver *solver,
                                                 const elastic_response *response,
                                                 morph_elastic_result *result);
double morph_elastic_fields_bytes(const elastic_model *model);

#endif
