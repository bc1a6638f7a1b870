/* From the voxels' conductivity to the smooth material's.
 *
 * Beside a smooth wall the flux varies slowly. Beside a staircase it turns at every step, so that
 * what enters a voxel along an axis is not what leaves along it. Call the sum of these differences
 * squared, over the voxel's conductivity, its jump. For a wall at 45 degrees, whatever the
 * contrast, half of all the jumps is exactly the dissipation that the staircase has lost. For other
 * walls the jumps are weighted by where the voxel lies. */
#ifndef MORPH_DIFFUSION_RESOLVED_PRIVATE_H
#define MORPH_DIFFUSION_RESOLVED_PRIVATE_H

#include "solvers/diffusion/diffusion_private.h"

/* Each term is a share of the whole dissipation. */
typedef enum {
    /* The jumps of the voxels that have: */
    MORPH_TERM_WALL,        /* a face on a poorer conductor */
    MORPH_TERM_CRACK,       /* else an edge or corner on a poorer sheet, one voxel thick */
    MORPH_TERM_STEP,        /* else one on any poorer voxel */
    MORPH_TERM_BETTER_WALL, /* a face on a better conductor, and none on a poorer */
    MORPH_TERM_BETTER_STEP, /* only an edge or corner on one */
    MORPH_PLACES,
    MORPH_TERM_SLIVER = MORPH_PLACES, /* the jumps along the rim of a sheet that conducts better */
    /* At steps and cracks, the jump squared over the voxel's dissipation. It is large where the
     * flux turns sharply, round a true corner. */
    MORPH_TERM_TURN,
    MORPH_GAINS,
    /* The rest only widen the interval. These four are scaled by 1 - lowest / highest
       conductivity. */
    MORPH_TERM_CURVED = MORPH_GAINS, /* the dissipation at walls that are not plane */
    MORPH_TERM_NECK,                 /* that of it where the conductor is one voxel thick */
    MORPH_TERM_PATCH,                /* the root of the sum of its squares, voxel by voxel */
    MORPH_TERM_PLANE,                /* the dissipation at the other walls */
    MORPH_TERM_SCATTER,              /* the root of the sum of squares of the jumps */
    MORPH_MEASURED_TERMS,
    MORPH_TERM_CHANGE = MORPH_MEASURED_TERMS, /* of the logarithm, on coarsening */
    MORPH_TERM_CHANCE, /* of where the walls fell among the voxels; from PATCH and PLANE */
    /* On a single page, the fall on coarsening. There a gap that closes cuts a path, and leaves no
     * neck to show it. */
    MORPH_TERM_CLOSING,
    MORPH_TERMS,
} morph_term;

typedef struct morph_staircase {
    double term[MORPH_TERMS];
} morph_staircase;

/* What is known of a node: its term, or MORPH_PLACES if it has none; two flags; and for the rim of
 * a sheet 1 + the axis that the rim runs along. */
enum { MORPH_PLACE_BITS = 7, MORPH_CURVED = 8, MORPH_NECK = 16, MORPH_RIM_UNIT = 32 };

/* Fills the conductor's `place`. */
morph_error *morph_conductor_find_places(morph_conductor *conductor);

/* Adds a batch's part to the MORPH_MEASURED_TERMS sums, from which the terms then follow. */
void morph_add_jumps(const morph_conductor *conductor, const morph_batch *batch, double *sums);
morph_staircase morph_staircase_of(const morph_conductor *conductor, const double *sums,
                                   double dissipation);

/* Insulating voxels keep apart conducting ones that meet at an edge. This gives labels in which
 * they conduct, unless they belong to a wall one voxel thick. Without any such, `opened` is empty.
 */
morph_error *morph_open_pinches(const morph_conductor *conductor, morph_labels *opened);

/* What is wanted beside morph_diffusion_solve()'s own figures. Each may be NULL or false. */
typedef struct {
    morph_staircase *staircase; /* for each axis with a path */
    morph_labels *opened;       /* if an axis has none */
    bool hasty;                 /* only `effective` is of use, and its error is not bounded */
} morph_survey;

/* morph_diffusion_solve() without `resolved`. */
morph_error *morph_diffusion_survey(const morph_labels *labels,
                                    const morph_diffusion_options *options, morph_survey survey,
                                    morph_diffusion *diffusion);

/* The same with `resolved`, and with all the terms that it came from. */
morph_error *morph_diffusion_resolve(const morph_labels *labels,
                                     const morph_diffusion_options *options,
                                     morph_diffusion *diffusion, morph_staircase staircase[3]);

/* The weights of the terms in the value, and in the logarithmic reach of the interval. */
typedef struct {
    double gain[MORPH_GAINS], below[MORPH_TERMS], above[MORPH_TERMS];
} morph_staircase_weights;
extern const morph_staircase_weights morph_diffusion_weights;

#endif
