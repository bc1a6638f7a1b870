/* A charring, ablating slab, cylinder or sphere (Scandelli 2022, ch. 2.5, 3 and 4.2). The case file
 * and the tables are described in docs/pyrolysis.md. All quantities are SI. */
#ifndef MORPH_PYROLYSIS_PYROLYSIS_H
#define MORPH_PYROLYSIS_PYROLYSIS_H

#include "libmorph/result/result.h"
#include "solvers/engines/slab/run.h"

/* What the surroundings see of the surface. Fluxes are per unit of its present area, and leave. */
typedef struct {
    double time, temperature, pressure, emissivity;
    double gas_flux, gas_enthalpy;    /* from the pores; negative while gas is drawn in */
    double char_flux, solid_enthalpy; /* of the solid that is being removed */
    int species;                      /* 0 unless the case transports species */
    const char *const *species_name;
    const double *mass_fraction;
} morph_ablation_state;

typedef struct {
    double heat_flux; /* conducted into the solid; not used where the temperature is imposed */
    double char_flux; /* that this state causes; the solver makes the two agree */
} morph_ablation_response;

/* The surroundings, which may be a solver for the gas phase. All but `accept` are called many times
 * with trial states, and must be smooth and free of side effects. */
typedef struct {
    void *context;
    double (*pressure)(void *context, double time);
    double (*temperature)(void *context, double time); /* NULL unless it is imposed */
    morph_ablation_response (*respond)(void *context, const morph_ablation_state *state);
    /* Gets the state at the end of each step; an error ends the run. May be NULL. */
    morph_error *(*accept)(void *context, const morph_ablation_state *state);
    bool recedes; /* otherwise the response's char flux is not used */
} morph_surroundings;

/* Reads the case, runs it, writes the tables and adds the totals and any warnings to `summary`.
 * Unless `front` is NULL it stands in for the case's [front]. After a failure the tables may be
 * incomplete. */
MORPH_MUST_USE morph_error *morph_pyrolysis_run(const morph_slab_run *run,
                                                const morph_surroundings *front,
                                                morph_result *summary);

#endif
