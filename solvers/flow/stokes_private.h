/* The creeping steady state of the D3Q19 lattice at a magic parameter of 1/4, as a symmetric linear
 * system for the velocity u and the pressure p. Along each lattice link c, of weight W = 2 on the
 * axes and 1 on the diagonals, with primes at its far end and F the body force,
 *
 *     t = (p' - p) - c.(u' - u) - c.F   if the link is open,
 *     t = 2 c.u                         if it ends in solid or passes between two solid voxels,
 *
 * and at each node the sum of W c t (momentum) and the sum of W t (mass) are 0.
 *
 * Everything here is in the axes of the grid. A vector holds u along each axis, then p, each with
 * the layout's `length`. */
#ifndef MORPH_FLOW_STOKES_PRIVATE_H
#define MORPH_FLOW_STOKES_PRIVATE_H

#include "solvers/engines/multigrid/multigrid_internal.h"
#include "solvers/engines/voxel/solve_internal.h"
#include "solvers/flow/links_private.h"

enum { MORPH_PRESSURE = 3, MORPH_UNKNOWNS = 4 };

/* The equations are this many times the lattice's own. */
#define MORPH_EQUATION_SCALE 12.0

/* Entry (i, j) of a symmetric 3 x 3 matrix among its six. */
static inline int morph_symmetric_entry(int i, int j) {
    return i == j ? i : 6 - i - j;
}

/* The fluid of the sample's outer layer at each face, and then that of the whole sample. */
enum { MORPH_REGIONS = MORPH_FACES + 1 };
typedef struct {
    uint8_t *of_node;
    double nodes[MORPH_REGIONS], centre[MORPH_REGIONS][3];
} morph_flow_regions;

typedef struct {
    const morph_labels *labels;
    const morph_flow_options *options;
    morph_flow_box box;
    morph_grid grid;
    morph_edge edge[3];
    int axis;       /* of the force */
    bool flat;      /* a 2D image: nothing moves along y */
    bool for_field; /* see field_internal.h */
    /* NULL, or for each node a symmetric matrix that multiplies u and adds to its momentum: six
     * vectors, in the order of morph_symmetric_entry(). */
    float *wall_terms;
    float *x;
    morph_flow_regions regions;
    morph_pool pool;
    /* The rest is the steady solver's, and goes with `solving`. */
    bool thorough;       /* MINRES, not mixing */
    bool wide, cautious; /* as in morph_network */
    morph_space space;
    morph_links links;
    morph_multigrid *viscous, *darcy;
    morph_pool solving;
} morph_stokes;

static inline float *morph_stokes_part(const morph_stokes *stokes, const float *vector, int part) {
    return (float *)vector + part * (int64_t)stokes->grid.layout.length;
}

/* pressure = darcy + (local + cramped / open faces) x the residual of mass. If `decoupled` is set,
 * it is the residual itself. That pressure and the residual of mass then change sign, and the
 * residual of momentum gains the gradient of `darcy`. */
typedef struct {
    const void *residual, *darcy;
    void *pressure, *decoupled;
    float local, cramped;
} morph_pressure_step;

typedef struct {
    /* out = `scale` x (the left-hand sides for `in`, with the force if `forced`) + `keep` x out.
     * Returns in.out. */
    double (*apply)(morph_stokes *stokes, void *in, bool forced, double scale, double keep,
                    void *out);
    void (*correct_pressure)(const morph_stokes *stokes, const morph_pressure_step *step);
} morph_stokes_operator;
extern const morph_stokes_operator morph_stokes_single, morph_stokes_double;

static inline const morph_stokes_operator *morph_stokes_operator_of(const morph_stokes *stokes) {
    return stokes->wide ? &morph_stokes_double : &morph_stokes_single;
}

/* Sets `wall_terms` for walls between voxel centres. */
morph_error *morph_stokes_place_walls(morph_stokes *stokes);

/* What `wall_terms` add to the sum of u along the force. */
double morph_stokes_wall_flux(const morph_stokes *stokes);

/* Corrects the solved velocity for those walls. `total_flux` is the sum of u along the force. */
morph_error *morph_stokes_finish_walls(morph_stokes *stokes, double total_flux);

/* In voxels. The radius is the volume of the pore over its surface. */
typedef struct morph_wall_slip {
    double length, hydraulic_radius;
    const struct morph_slip_constants *constants; /* NULL for the fitted ones */
} morph_wall_slip;

/* The same two steps for the options' slip. The first needs the box's `fluid`. */
morph_error *morph_stokes_let_slip(morph_stokes *stokes);
morph_error *morph_stokes_finish_slip(morph_stokes *stokes);

/* Builds what is missing of the preconditioner, and turns `x` from rest into a first guess. */
morph_error *morph_stokes_prepare_preconditioner(morph_stokes *stokes, void *x);

/* The two blocks of the preconditioner, to be called in this order. `decoupled` is NULL for the
 * diagonal one, which is symmetric and positive, and the residual itself for the triangular one. */
void morph_stokes_correct_pressure(morph_stokes *stokes, const void *residual, void *decoupled,
                                   void *correction);
void morph_stokes_correct_velocity(morph_stokes *stokes, const void *residual, void *correction);
/* As in morph_system. */
double morph_stokes_least_response(const morph_stokes *stokes);

/* Means over the sample, with the solid counted as still. */
typedef struct {
    double velocity[3];
    double gradient[3]; /* of the whole pressure, force included */
    double speed;
    double pressure; /* over the fluid, force included */
    double flux;     /* the mean velocity along the force over the whole box */
} morph_flow_means;

/* Sets `regions`, which measuring needs. */
morph_error *morph_stokes_find_regions(morph_stokes *stokes);
morph_flow_means morph_stokes_measure(const morph_stokes *stokes);

/* What one run has found. The errors are absolute; those across the force are known only for a
 * tensor. */
typedef struct {
    morph_flow_means means;
    double velocity_error[3], gradient_error[3];
} morph_stokes_run;

/* The peak bytes of the steady solver, `x` included. */
double morph_stokes_memory(const morph_stokes *stokes);

/* Solves from rest into `x`, and measures the result. For a tensor, `across` holds the
 * permeability along each other grid axis, or NaN if it is not known yet; otherwise 0. The
 * iterations add to those that `convergence` holds. */
morph_error *morph_stokes_solve(morph_stokes *stokes, double tolerance, const double across[3],
                                morph_stokes_run *run, morph_convergence *convergence);

/* Frees what the steady solver holds, but for `x`. */
void morph_stokes_stop_solving(morph_stokes *stokes);

/* Passes on the fields wanted for this volume axis; blank ones if `means` is NULL. */
morph_error *morph_stokes_fields(const morph_stokes *stokes, int axis, double voxel_size,
                                 const morph_flow_means *means);

/* Lets the options' method find `x`, starting from what that holds. */
morph_error *morph_stokes_run_method(morph_stokes *stokes, double gradient_per_force,
                                     morph_convergence *convergence);

#endif
