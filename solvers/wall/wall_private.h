/* A wall on its mesh. A medium, physical or dimensionless, supplies the storage and the fluxes;
 * assembly and time stepping are the same for both. */
#ifndef MORPH_WALL_WALL_PRIVATE_H
#define MORPH_WALL_WALL_PRIVATE_H

#include "solvers/engines/slab/audit_internal.h"
#include "solvers/engines/slab/law_internal.h"
#include "solvers/engines/slab/mesh_internal.h"
#include "solvers/engines/slab/schedule_internal.h"
#include "solvers/wall/wall.h"

/* The unknowns are relative humidity, temperature and excess air pressure, or u, v and w. The
 * balances are those of water, energy and dry air. Surfaces also count rain and run-off. */
enum { MOISTURE, HEAT, AIR, FIELDS, RAIN = FIELDS, RUNOFF, LEDGERS };

enum { DIMENSIONLESS_LAWS = 13 };

/* One material at one node. */
typedef struct {
    double value[FIELDS], storage[FIELDS];
    union {
        struct {
            double vapour_pressure, suction, water;
            double conductivity, vapour_permeability, liquid_transport, air_permeability;
        };
        double coefficient[DIMENSIONLESS_LAWS];
    };
} wall_point;

/* What crosses the middle of a cell, towards larger x. */
typedef struct {
    double flux[FIELDS];
    double peclet[FIELDS];
    double conduction, air_velocity;
    double air_conductance; /* d flux[AIR] / d value[AIR] of the first node */
} wall_face;

typedef enum { BY_PERMEABILITY, BY_RESISTANCE, BY_DIFFUSIVITY } wall_transport;

typedef struct {
    double heat_capacity; /* dry, J/(m^3 K) */
    double porosity;
    morph_law sorption, conductivity, vapour, liquid, air_permeability;
    wall_transport vapour_form, liquid_form;
} wall_material;

typedef enum { CONVECTIVE, FIXED, SEALED } wall_surface_type;

/* All laws are of time. */
typedef struct {
    wall_surface_type type;
    morph_law ambient[FIELDS];
    bool by_vapour_pressure; /* ambient[MOISTURE] is that, not the relative humidity */
    morph_law heat_transfer, vapour_transfer, latent_transfer;
    morph_law rain, solar, radiant_temperature, heat_source, moisture_source;
    double absorptance, emissivity;
    bool has_radiant_temperature;
} wall_surface;

typedef struct wall_model wall_model;

typedef struct {
    void (*point)(const wall_model *wall, int layer, const double value[FIELDS], wall_point *point);
    /* d storage / d value */
    void (*capacity)(const wall_model *wall, int layer, const wall_point *point,
                     double capacity[FIELDS][FIELDS]);
    void (*face)(const wall_model *wall, int layer, const wall_point *a, const wall_point *b,
                 double width, wall_face *face);
    /* Adds what a convective surface lets in. `inflow[AIR]` is known. */
    void (*exchange)(const wall_model *wall, const wall_surface *surface, double time,
                     const wall_point *point, double inflow[LEDGERS]);
    bool physical; /* otherwise there is no storage, only capacity */
    double scale[FIELDS], flux_scale[FIELDS];
} wall_medium;

struct wall_model {
    morph_case input;
    morph_mesh mesh;
    morph_schedule schedule;
    const wall_medium *medium;
    int fields; /* 2 if the wall is airtight */
    wall_surface surface[2];
    morph_law initial[FIELDS];
    /* The physical medium. */
    wall_material *material;      /* of each layer */
    double pressure;              /* to which the excess is added */
    double reference_temperature; /* in suction and vapour permeability; 0 for the local one */
    /* The dimensionless medium. */
    struct wall_numbers *numbers;
    /* The present state, by node, and what morph_wall_assemble() makes of it. */
    double (*value)[FIELDS], (*storage)[FIELDS];
    double (*gain)[FIELDS]; /* from the faces; morph_wall_exchange() adds the surfaces */
    wall_point *point, *layer_end;
    wall_face *face;
    double inflow[2][LEDGERS], total_inflow[2][LEDGERS];
    int64_t steps, evaluations;
};

/* A way to step in time. `advance` updates `value`; `settle` updates the rest of the state. */
typedef struct {
    void *state;
    morph_error *(*advance)(void *state, const morph_stop *stop, double *time);
    void (*settle)(void *state);
} wall_integrator;

typedef enum { IMPLICIT, TWO_STEP_2, TWO_STEP_3, EULER } wall_scheme;

/* Both start from the assembled initial state. */
MORPH_MUST_USE morph_error *morph_wall_implicit(wall_model *wall, wall_integrator *integrator);
MORPH_MUST_USE morph_error *morph_wall_explicit(wall_model *wall, wall_scheme scheme,
                                                wall_integrator *integrator);

/* Reading a case. */
void morph_wall_read_physical(wall_model *wall, morph_result *summary);
void morph_wall_read_dimensionless(wall_model *wall);
void morph_wall_read_material(morph_section *section, wall_material *material);
void morph_wall_read_surfaces(wall_model *wall, morph_result *summary);

/* If no column has this name, gives it to the one that has a usual short form of it, such as RH. */
void morph_wall_adopt_column(morph_table *table, const char *name);

/* Warns of each column that is not among `known`, which ends with NULL. */
void morph_wall_note_spare_columns(const morph_table *table, const char *const *known,
                                   morph_result *summary);

/* Series against time from a climate file; NULL for those that it lacks. */
enum {
    CLIMATE_HUMIDITY,
    CLIMATE_VAPOUR_PRESSURE,
    CLIMATE_TEMPERATURE,
    CLIMATE_AIR_PRESSURE,
    CLIMATE_RAIN,
    CLIMATE_SOLAR,
    CLIMATE_RADIANT_TEMPERATURE,
    CLIMATE_SERIES
};
bool morph_wall_is_weather_file(const char *text);
MORPH_MUST_USE morph_error *morph_wall_read_weather(morph_section *section, const char *path,
                                                    char *text, morph_lookup **series,
                                                    morph_result *summary);

/* The laws of a material depend on these. */
enum { BY_HUMIDITY, BY_SUCTION, BY_TEMPERATURE, BY_WATER, MATERIAL_VARIABLES };

#define WALL_TEMPERATURE ((morph_measure){"K", 150, 500})
#define WALL_AIR_PRESSURE ((morph_measure){"Pa", -5e3, 5e3})

/* Over water, in Pa. */
double morph_saturation_pressure(double temperature);

/* Assembly. */
MORPH_MUST_USE morph_error *morph_wall_allocate(wall_model *wall);
void morph_wall_assemble(wall_model *wall);

static inline int wall_surface_node(const wall_model *wall, int side) {
    return side * (wall->mesh.nodes - 1);
}

/* Whether the surface imposes the field's value. */
static inline bool wall_imposes(const wall_model *wall, int side, int field) {
    const wall_surface_type type = wall->surface[side].type;
    return field < wall->fields && (type == FIXED || (type == CONVECTIVE && field == AIR));
}

/* Sets the values that the surfaces impose at this time. */
void morph_wall_impose(wall_model *wall, double time);

/* Completes `inflow`, in which those of the imposed fields are given, and adds it to `gain`. */
void morph_wall_exchange(wall_model *wall, double time);

/* Assembly and exchange, where an imposed value lets in what its node passes on. */
void morph_wall_balance(wall_model *wall, double time);

/* The rates of change of a node's values under its `gain`. Returns its capacity for air. */
double morph_wall_rates(const wall_model *wall, int node, double rate[FIELDS]);

/* The state at any depth. */
typedef struct {
    wall_point point;
    double conduction, moisture_flux, air_velocity;
    double temperature_gradient, vapour_pressure_gradient;
} wall_sample;

wall_sample morph_wall_sample(const wall_model *wall, double x);

/* Sensors. */
typedef struct {
    double time, x, temperature, humidity, position_uncertainty;
} wall_reading;

typedef struct {
    int count, inside;
    double squares;
} wall_agreement;

typedef struct {
    morph_list times;
    wall_reading *reading; /* as many, in order of time */
    int next;
    double temperature_uncertainty, humidity_uncertainty;
    wall_agreement temperature, vapour_pressure;
} wall_sensors;

void morph_wall_read_sensors(wall_model *wall, wall_sensors *sensors, morph_result *summary);

/* Compares the readings up to `time`. `file` may be NULL. */
void morph_wall_compare(const wall_model *wall, double time, wall_sensors *sensors, FILE *file);
void morph_wall_summarize_sensors(const wall_sensors *sensors, morph_result *summary);

/* Tables and totals. */
typedef struct {
    const morph_slab_run *run;
    morph_list depths;
    morph_audit audit[FIELDS];
    morph_front front;
    double most_humid, coldest;
    double saturated_at, saturated_x; /* first time and depth; NaN if never */
} wall_report;

void morph_wall_start_report(const wall_model *wall, wall_report *report);

/* After each step. */
void morph_wall_watch(const wall_model *wall, double time, wall_report *report);
void morph_wall_write(const wall_model *wall, const morph_stop *stop, wall_report *report);
void morph_wall_summarize(const wall_model *wall, const wall_report *report, morph_result *summary);

#endif
