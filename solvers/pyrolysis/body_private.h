/* A body on its mesh: one porous, reacting layer on any number of inert ones.
 *
 * Depths count from the original surface and move with the material as it shrinks. Amounts are per
 * unit of the original surface. As the surface recedes, the first layer's nodes close up evenly. */
#ifndef MORPH_PYROLYSIS_BODY_PRIVATE_H
#define MORPH_PYROLYSIS_BODY_PRIVATE_H

#include "solvers/engines/slab/audit_internal.h"
#include "solvers/engines/slab/mesh_internal.h"
#include "solvers/engines/slab/stepper_internal.h"
#include "solvers/pyrolysis/chemistry_private.h"
#include "solvers/pyrolysis/pyrolysis.h"

enum { VIRGIN, CHAR };

/* Each property of the virgin material and of its char. */
typedef struct {
    double density[2], porosity[2];
    morph_law conductivity[2], enthalpy[2], emissivity[2];
    morph_law permeability[2], klinkenberg[2], heat_exchange[2];
    double shrinkage;
} body_material;

/* Where each unknown, and the balance that goes with it, stands among those of a node; -1 if the
 * case does without it. The names in a union are one place. Where a value is imposed on a surface,
 * the flux that keeps it so is the unknown in its stead. */
typedef struct {
    union {
        int temperature; /* always 0 */
        int heat_inflow; /* on a surface whose temperature is imposed */
        int energy;      /* the balance, of solid and gas together */
    };
    union {
        int overpressure; /* above the pressure outside */
        int gas_inflow;   /* on the front, where the overpressure is 0 */
        int gas_mass;     /* the balance */
    };
    union {
        int gas_temperature;
        int gas_energy; /* the balance */
    };
    int unreacted; /* the share left of each reaction's solid */
    int fraction;  /* of each species but the last */
    /* These belong to the whole body. Each node has a copy, tied to its neighbour's, which keeps
     * the equations tridiagonal. */
    int recession, speed;
    int shrinkage; /* of the material behind the node */
    int width;
} body_layout;

static inline bool has_gas(const body_layout *at) {
    return at->gas_mass >= 0;
}

/* What enters through a surface. The last two run over the elements and the species. */
enum { IN_ENERGY, IN_GAS, IN_SOLID, IN_ELEMENT, IN_SPECIES = IN_ELEMENT + ELEMENTS };

/* One material at one node. */
typedef struct {
    double temperature, gas_temperature, pressure;
    double extent;          /* 0 virgin, 1 char */
    double density, energy; /* of the solid, per virgin volume */
    double virgin_share;    /* of the solid's mass */
    double conductivity;
    double stretch; /* present over virgin length */
    double porosity, gas_density, gas_conductivity;
    double mobility;  /* mass flux for each unit of pressure gradient */
    double diffusion; /* the same for a gradient of mass fraction */
    double heat_exchange;
    double fraction[MOST_SPECIES], enthalpy[MOST_SPECIES];
} body_point;

/* The surroundings that a section describes. All laws but the last two are of time. */
typedef struct {
    morph_law pressure, temperature, heat_flux, heat_transfer, gas_temperature;
    morph_law incident_radiation, radiant_temperature, mass_transfer, recovery_enthalpy;
    morph_law wall_enthalpy, char_rate;
    double blowing_correction, blow_off;
    bool radiates, has_boundary_layer;
} described_surroundings;

/* The weight of a cell's deeper node in what the gas carries across the cell. */
typedef struct {
    double fraction, enthalpy;
} body_upwinding;

/* What crosses a surface now. */
typedef struct {
    morph_ablation_state state;
    double heat_flux;
} body_surface;

typedef struct {
    morph_case *input;
    morph_mesh mesh;
    int porous_nodes;   /* those of the first layer */
    int curved;         /* directions: 0 slab, 1 cylinder, 2 sphere */
    double radius;      /* of the front */
    solid_phases solid; /* of the first layer */
    pore_gas gas;
    body_material *material; /* of each layer */
    described_surroundings described[2];
    morph_surroundings surroundings[2];
    morph_law initial_temperature;
    body_layout at;
    int ledgers;
    /* Left by the last evaluation. */
    body_point *point;
    double *depth;    /* of each node */
    double *gas_flux; /* towards the front, in the cell that starts at each node */
    double *gas_mass; /* in each node's volume */
    double *volume;   /* of the porous material in it, virgin */
    body_surface surface[2];
    /* Left by the last evaluation that was not nudged. */
    body_upwinding *upwinding; /* of each cell */
    bool inhales;              /* gas enters through the front */
    bool before_start;         /* the surfaces do not act yet */
} body_model;

/* Reading a case. `front` may be NULL. */
void morph_body_read(body_model *body, const morph_surroundings *front);
void morph_body_read_material(body_model *body, morph_section *section, bool first, bool radiates,
                              body_material *material);
morph_surroundings morph_surroundings_read(morph_section *section, bool front,
                                           described_surroundings *described);

/* Fills `point` for the first layer, from its temperatures, pressure and mass fractions. */
void morph_body_porous_point(const body_model *body, const double *unreacted, body_point *point);
double morph_body_emissivity(const body_material *material, const body_point *point);

/* The balances, for a morph_system. */
void morph_body_evaluate(void *model, double time, const double *state, morph_balance *balance);

/* Tables and totals. */
typedef struct {
    const morph_slab_run *run;
    morph_list depths;
    morph_audit mass, energy, element[ELEMENTS];
    morph_front front;
    double hottest[2], highest_pressure;
} body_report;

/* All of these take the body as evaluated at the stepper's state, which gave `storage`. */
void morph_body_start_report(const body_model *body, const morph_stepper *stepper,
                             const double *storage, body_report *report);
void morph_body_watch(const body_model *body, body_report *report);
void morph_body_write(const body_model *body, const morph_stepper *stepper, const double *storage,
                      const morph_stop *stop, body_report *report);
void morph_body_summarize(const body_model *body, const morph_stepper *stepper,
                          const body_report *report, morph_result *summary);

/* A case with the section [thermogravimetry]. */
MORPH_MUST_USE morph_error *morph_thermogravimetry(morph_case *input, const morph_slab_run *run,
                                                   morph_result *summary);

#endif
