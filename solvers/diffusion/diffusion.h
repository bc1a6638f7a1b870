/* Effective conductivity or diffusivity of a segmented volume.
 *
 *     morph_diffusion_options options = {.conductivity = {0.023, 0.7}};
 *     morph_diffusion diffusion;
 *     error = morph_diffusion_solve(&labels, &options, &diffusion);
 */
#ifndef MORPH_DIFFUSION_DIFFUSION_H
#define MORPH_DIFFUSION_DIFFUSION_H

#include "solvers/engines/voxel/trust.h"

#define MORPH_DIFFUSION_TOLERANCE 1e-4
/* Unequal conductances are held in single precision, so no smaller error can be promised. */
#define MORPH_DIFFUSION_LEAST_TOLERANCE 2e-7
/* Past this ratio of conductivities rounding hides the poorer one. */
#define MORPH_MAX_CONTRAST 1e12

typedef enum {
    MORPH_DIFFUSION_FIXED,    /* 1 and 0 on two opposite faces, sealed sides */
    MORPH_DIFFUSION_PERIODIC, /* a mean gradient through a repeating cell */
} morph_diffusion_boundary;

/* In the order above, then NULL. */
extern const char *const morph_diffusion_boundary_names[];

typedef struct {
    double conductivity[MORPH_MAX_PHASES]; /* by phase, in any one unit; 0 is allowed */
    morph_diffusion_boundary boundary;
    morph_solve_options solve;
    const struct morph_diffusion_method *method; /* NULL for the steady solver */
} morph_diffusion_options;

typedef struct {
    double series, parallel;   /* Wiener: for any medium */
    double hs_lower, hs_upper; /* Hashin and Shtrikman: for an isotropic one */
} morph_conductivity_bounds;

/* Conductivities are in the unit of the options'. */
typedef struct {
    morph_solve_summary summary;
    double effective[3];
    double tortuosity[3];       /* porosity x pore conductivity / effective; NaN if either is 0 */
    double formation_factor[3]; /* pore conductivity / effective; likewise */
    double flux_mismatch[3];    /* between inlet and outlet, relative to their mean */
    morph_tensor tensor;        /* symmetrised; if every axis was solved */
    double asymmetry;
    morph_conductivity_bounds bounds;
    bool faces_differ[3]; /* periodic only: the sample does not repeat along that axis */
    /* The exact solution of the voxels lies between these. NaN after a march. */
    double low[3], high[3];
    morph_resolved resolved; /* if the options ask for it; a march gives none */
} morph_diffusion;

/* The scalar field is the potential, which falls by 1 across the sample. The vector field is the
 * flux under a mean gradient of 1, so that its mean is a column of the tensor. */
MORPH_MUST_USE morph_error *morph_diffusion_solve(const morph_labels *labels,
                                                  const morph_diffusion_options *options,
                                                  morph_diffusion *diffusion);

/* The peak bytes of that call, the labels included, at a small part of its cost. */
MORPH_MUST_USE morph_error *morph_diffusion_memory(const morph_labels *labels,
                                                   const morph_diffusion_options *options,
                                                   double *bytes);

morph_conductivity_bounds morph_diffusion_bounds(const morph_phases *phases,
                                                 const double *conductivity, int dimensions);

/* For morph_trust_measure(). It borrows the options. */
morph_property morph_diffusion_property(const morph_phases *phases,
                                        const morph_diffusion_options *options);

/* Adds the keys of lbm-diffuse. `unit` is that of the conductivities. */
void morph_diffusion_describe(const morph_diffusion *diffusion, const morph_phases *phases,
                              const morph_diffusion_options *options, const char *unit,
                              morph_result *result);

#endif
