/* Airflow resistivity from single pages of a volume. */
#ifndef MORPH_FLOW_SLICES_H
#define MORPH_FLOW_SLICES_H

#include "libmorph/result/csv.h"
#include "solvers/flow/march.h"

typedef struct {
    int64_t page;
    double porosity;
    double resistivity[2]; /* along x and y, in Pa s/m^2 or Pa s/voxel^2; infinite without a path */
} morph_flow_slice;

/* The slice method of Lamary et al. (2020). Set `count`, and each slice's page. */
typedef struct {
    int count;
    morph_flow_slice *slice;
    double mean, standard_error; /* over the slices, of the mean of both axes */
    morph_convergence convergence;
} morph_flow_slices;

/* `march` is NULL for the steady solver. */
MORPH_MUST_USE morph_error *morph_flow_slices_solve(const morph_labels *labels,
                                                    const morph_flow_options *options,
                                                    const morph_flow_march_options *march,
                                                    morph_flow_slices *slices);

/* Sets them beside the flow through the `whole` volume. */
void morph_flow_slices_describe(const morph_flow_slices *slices, const morph_flow *whole,
                                const morph_flow_options *options, morph_result *result);
void morph_flow_slices_table(const morph_flow_slices *slices, morph_csv *csv);

#endif
