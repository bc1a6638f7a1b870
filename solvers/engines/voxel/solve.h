/* What the solvers on voxels have in common. They work in voxel units. */
#ifndef MORPH_VOXEL_SOLVE_H
#define MORPH_VOXEL_SOLVE_H

#include "libmorph/core/progress.h"
#include "libmorph/core/team.h"
#include "libmorph/morphology/extent.h"
#include "libmorph/result/result.h"
#include "libmorph/volume/labels.h"
#include "solvers/engines/iteration/convergence.h"
#include "solvers/engines/voxel/resolved.h"

/* The surface of the pore, between voxel centres: where `field`, an f32 volume of the labels' size,
 * passes `level`. */
typedef struct {
    const morph_volume *field;
    double level;
} morph_walls;

typedef enum {
    MORPH_SCALAR_FIELD, /* potential or pressure; NaN where nothing moves */
    MORPH_VECTOR_FIELD, /* flux or velocity, 3 components; 0 there */
} morph_field_kind;

/* Receives the f32 fields that `wanted[kind][axis]` marks. Each lives until the call returns. */
typedef struct {
    bool wanted[2][3];
    morph_error *(*take)(void *context, morph_field_kind kind, int axis, const morph_volume *field);
    void *context;
    int64_t side; /* without a team: only the central cube of this side, or what fits; 0 for all */
} morph_field_sink;

/* All zero gives the defaults. */
typedef struct {
    bool axes[3];           /* none marked: all */
    double tolerance;       /* relative error of every figure; 0 for the solver's default */
    int64_t max_iterations; /* for each axis */
    morph_walls walls;      /* no field: walls lie half-way between voxel centres */
    morph_field_sink fields;
    const morph_progress *progress;
    /* With a team, the labels and fields are this member's slab, while the counts of the phases are
     * those of the whole volume. Every member gets the whole result. */
    const morph_team *team;
    bool resolved;          /* also estimate the smooth material's value; see resolved.h */
    bool walls_from_labels; /* `walls` were made from the labels, and tell no more than they do */
} morph_solve_options;

/* What every solver's result tells. */
typedef struct {
    int64_t size[3]; /* of the whole volume */
    int dimensions;
    double voxel_size; /* metres, or 0 */
    double porosity;
    double tolerance;
    bool solved[3];     /* the axes asked for */
    bool percolates[3]; /* of those, the ones with a path; the others give 0 */
    morph_convergence axis[3];
    /* The outside of the sample is a sealed sleeve, and results are divided by `section`, the
     * sample's share of the box's cross-section. Fields are not. */
    double outside; /* its share of the box */
    double section[3];
    bool meaningless[3]; /* asked for, but not solved, as the sample is no prism along it */
    morph_extent extent;
} morph_solve_summary;

/* Checks the options against the labels, and fills in all but `percolates` and `axis`. */
MORPH_MUST_USE morph_error *morph_solve_begin(const morph_labels *labels,
                                              const morph_solve_options *options,
                                              double default_tolerance,
                                              morph_solve_summary *summary);

/* Whether every axis was solved, so that there is a tensor. */
bool morph_solve_has_tensor(const morph_solve_summary *summary);

/* The worst of the axes. */
morph_convergence morph_solve_convergence(const morph_solve_summary *summary);

/* Adds `size`, `voxel_size`, `percolates`, `converged`, `stop_reason`, `iterations` and
 * `error_estimate`, with a note for each blocked axis and a warning if the solve did not converge.
 */
void morph_solve_describe(const morph_solve_summary *summary, morph_result *result);

#endif
