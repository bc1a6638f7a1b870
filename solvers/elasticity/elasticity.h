/* Linear thermoelasticity homogenised on the voxels (Scandelli 2022, chapter 8). In each phase
 *
 *     stress = C : (strain - expansion * temperature rise + shrinkage * degree of pyrolysis).
 *
 * Components are in Voigt's order, with engineering shear strains: xx, yy, zz, yz, xz, xy, or for
 * a single page xx, yy, xy. */
#ifndef MORPH_ELASTICITY_ELASTICITY_H
#define MORPH_ELASTICITY_ELASTICITY_H

#include "libmorph/core/tensor.h"
#include "solvers/engines/voxel/trust.h"

/* An isotropic solid. All zero is empty space. */
typedef struct {
    double young;     /* Pa */
    double poisson;   /* above -1 and below 1/2 */
    double expansion; /* linear, 1/K */
    double shrinkage; /* the share of its length that it loses in complete pyrolysis */
} morph_elastic_material;

/* Fails with MORPH_BAD_USAGE, naming the constant, unless the material can exist. */
MORPH_MUST_USE morph_error *morph_elastic_check_material(const morph_elastic_material *material);

/* What acts on the sample in its fields. The mean stress is 0 in every component but the held one.
 * With mixed boundaries, means are over the sample and its mirror images. */
typedef struct {
    double temperature_rise; /* K */
    double pyrolysis;        /* from 0, virgin, to 1, char */
    bool holds_strain;
    int component;
    double strain;
} morph_elastic_loading;

typedef enum {
    MORPH_ELASTIC_DISPLACEMENT, /* x, y, z, from the box's centre; m, or voxels if that is unknown
                                 */
    MORPH_ELASTIC_STRAIN,       /* xx, yy, zz, yz, xz, xy of the tensor, also for a single page */
    MORPH_ELASTIC_STRESS,       /* likewise; Pa */
    MORPH_ELASTIC_FIELDS,
} morph_elastic_field;

/* The phases' constants are held in single precision, so a smaller tolerance counts as this. */
#define MORPH_ELASTIC_LEAST_TOLERANCE 1e-6

/* A member left 0 takes its default. */
typedef struct {
    morph_elastic_material material[MORPH_MAX_PHASES];
    /* Otherwise mixed: under normal strain each face stays flat and is free to slide. That equals a
     * periodic box of the sample and its mirror images. */
    bool periodic;
    bool plane_strain;      /* for a single page; otherwise plane stress */
    double tolerance;       /* for `error_estimate`; 1e-4 */
    int64_t max_iterations; /* for each solve of a load; 500 */
    bool wants_field[MORPH_ELASTIC_FIELDS];
    morph_elastic_loading loading;
    const morph_progress *progress;
    bool resolved; /* also estimate the smooth material's Young's moduli */
} morph_elastic_options;

/* Of an isotropic medium, in Pa. For a single page they are moduli in its plane. */
typedef struct {
    double bulk, shear, young;
} morph_elastic_moduli;

/* For any isotropic arrangement of the phases. Those of Voigt and Reuss hold for any at all. */
typedef struct {
    morph_elastic_moduli voigt, reuss, hashin_shtrikman_upper, hashin_shtrikman_lower;
} morph_elastic_bounds;

/* Shares of all solid voxels, and other reasons to doubt the voxels. */
typedef struct {
    bool bears_load[3];     /* whether solid joined by faces crosses the box along this axis */
    double floating;        /* in pieces that cross along no axis, and are left out */
    double hinged;          /* the part of that which edges and corners would have held */
    int64_t pinned_nodes;   /* where kept solid meets only at an edge or corner; they are joints */
    int64_t surface_nodes;  /* voxel corners between kept solid and empty space */
    bool mismatch[3];       /* whether a periodic box joins unlike faces across this axis */
    int64_t bearing_voxels; /* kept */
} morph_elastic_skeleton;

/* The preconditioner that gave a result. The later ones take over where the first falters. */
typedef enum {
    MORPH_ELASTIC_GEOMETRIC_MULTIGRID,
    MORPH_ELASTIC_AGGREGATION_MULTIGRID,
    MORPH_ELASTIC_CHOLESKY,
} morph_elastic_method;

/* A modulus is 0 where the solid yields freely, and a ratio or strain is then NaN. If some voxels
 * are outside the sample, Young's moduli are those of the bare sample, or NaN along an axis where
 * it is no prism; the other constants are then those of the box, with empty space in it. */
typedef struct {
    int dimensions, components;
    double stiffness[6][6];  /* Pa */
    double compliance[6][6]; /* 1/Pa */
    double modulus[6];       /* under this stress alone: Young's moduli, then shear moduli; Pa */
    double poisson[3][3];    /* [i][j]: contraction along j over extension along i */
    double bulk;             /* under pressure; Pa */
    morph_tensor expansion, shrinkage;
    /* The isotropic phase that would respond most alike (Hill's average), in the same plane state.
     */
    morph_elastic_material equivalent;
    morph_elastic_bounds bounds;
    morph_elastic_skeleton skeleton;

    bool converged;
    int64_t iterations; /* of all loads together */
    /* Of the stiffness in any direction, relative to itself, and of `expansion` and `shrinkage`,
     * relative to their largest entries. So it holds for every modulus, and for poisson[i][j]
     * relative to sqrt(modulus[i] / modulus[j]). */
    double error_estimate;

    /* Those that were wanted: f32 means over each voxel, 0 in empty ones. */
    morph_volume field[MORPH_ELASTIC_FIELDS];

    morph_stop_reason stop_reason;
    morph_elastic_method method;
    bool short_of_memory;    /* for a safer method */
    morph_resolved resolved; /* Young's moduli, if the options ask for it */
} morph_elastic_result;

/* The voxels must be cubic. Stopping short of the tolerance is not an error: see `converged`. After
 * success, release the result. It does not depend on the number of threads. */
MORPH_MUST_USE morph_error *morph_elastic_solve(const morph_labels *labels,
                                                const morph_elastic_options *options,
                                                morph_elastic_result *result);

void morph_elastic_release(morph_elastic_result *result);

/* The bytes that a solve needs, with its labels. A hard medium takes more if there is more. */
MORPH_MUST_USE morph_error *morph_elastic_memory(const morph_labels *labels,
                                                 const morph_elastic_options *options,
                                                 double *bytes);

/* The names of the Voigt components, then NULL. */
const char *const *morph_elastic_component_names(int dimensions);

/* Adds the result's figures to a record, with notes and warnings. */
void morph_elastic_describe(const morph_elastic_result *solved, const morph_labels *labels,
                            const morph_elastic_options *options, morph_result *result);

/* For trust.h: the property is Young's modulus, and its throats are the struts of the stiffest
 * phases. It refers to `options`. */
morph_solve_summary morph_elastic_summary(const morph_elastic_result *solved,
                                          const morph_labels *labels,
                                          const morph_elastic_options *options);
morph_property morph_elastic_property(const morph_phases *phases,
                                      const morph_elastic_options *options);

#endif
