/* Heat exchange between a solid at one temperature and the gas that creeps through its pores
 * (Scandelli 2022, chapter 7). With a the gas's diffusivity and v its velocity, it solves
 *
 *     (v / a).grad psi - Laplacian psi = 1 in the open pores,   psi = 0 on their walls.
 *
 * The volumetric coefficient is h = conductivity x open porosity / (the mean of psi). */
#ifndef MORPH_EXCHANGE_EXCHANGE_H
#define MORPH_EXCHANGE_EXCHANGE_H

#include "libmorph/result/csv.h"
#include "solvers/engines/voxel/trust.h"

#define MORPH_EXCHANGE_TOLERANCE 1e-3
#define MORPH_AIR_CONDUCTIVITY 0.0259 /* W/(m K), at 20 degrees Celsius */

enum { MORPH_MAX_PECLETS = 32, MORPH_ALONG_DIRECTION = 3 };

typedef enum {
    MORPH_EXCHANGE_PERIODIC,    /* the closure problem on a repeating cell */
    MORPH_EXCHANGE_PERMEAMETER, /* the integral of the wall flux in a sample between buffers */
} morph_exchange_boundary;

/* In the order above, then NULL. */
extern const char *const morph_exchange_boundary_names[];

/* All zero gives the closure problem in a gas at rest. There can be no team. */
typedef struct {
    morph_exchange_boundary boundary;
    double peclet[MORPH_MAX_PECLETS]; /* |mean velocity in the open pores| x length / a */
    int peclet_count;                 /* 0 counts as 1 */
    double length;                    /* voxels; 0 for the side of the sample along x */
    double direction[3];              /* of one more mean velocity, unless it is 0 */
    bool full_tensor;                 /* find the entries off the diagonal too */
    int64_t buffer;                   /* as in morph_flow_options */
    double conductivity;              /* of the gas, W/(m K); 0 for air */
    morph_solve_options solve;
} morph_exchange_options;

/* What is found at one Peclet number. */
typedef struct {
    /* h length^2 / conductivity for a flow driven along each axis, then MORPH_ALONG_DIRECTION. NaN
     * where that was not asked for, or no gas passes. */
    double nusselt[4];
    morph_tensor tensor;   /* of Nusselt numbers; if `has_tensor` */
    double boundary_layer; /* voxels, the thinnest of the runs; infinite at rest */
    double imbalance;      /* the heat through the walls / the heat released - 1; the largest */
    double first_order;    /* the largest share of first-order upwinding that a run needed */
} morph_exchange_point;

typedef struct {
    morph_solve_summary summary;
    double open_porosity;
    double length; /* voxels */
    int64_t buffer;
    int count;
    morph_exchange_point point[MORPH_MAX_PECLETS];
    bool has_tensor;
    bool faces_differ[3]; /* periodic only: the sample does not repeat along that axis */
} morph_exchange;

/* Fails if no gas passes along any axis asked for. The scalar field is psi over its mean, at the
 * first Peclet number; there is no vector field. */
MORPH_MUST_USE morph_error *morph_exchange_solve(const morph_labels *labels,
                                                 const morph_exchange_options *options,
                                                 morph_exchange *exchange);

/* The peak bytes of that call, the labels included, at a small part of its cost. */
MORPH_MUST_USE morph_error *morph_exchange_memory(const morph_labels *labels,
                                                  const morph_exchange_options *options,
                                                  double *bytes);

/* The Nusselt number at the first Peclet number, for morph_trust_measure(). It borrows the options.
 * To refine like with like, set their `length` and `buffer` to those of the result. */
morph_property morph_exchange_property(const morph_exchange_options *options);

/* Adds the keys of lbm-exchange. */
void morph_exchange_describe(const morph_exchange *exchange, const morph_exchange_options *options,
                             morph_result *result);

/* A row for each Peclet number, as CSV. */
void morph_exchange_tabulate(const morph_exchange *exchange, const morph_exchange_options *options,
                             morph_csv *csv);

#endif
