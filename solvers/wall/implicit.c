/* The wall as a system for the adaptive implicit stepper. */
#include "solvers/engines/slab/stepper_internal.h"
#include "solvers/wall/wall_private.h"

#include <string.h>

/* Near saturation the water content changes much and the humidity little, so both are watched. */
static const double usual_water_content = 500;

typedef struct {
    wall_model *wall;
    morph_stepper stepper;
} implicit;

static void unpack(wall_model *wall, double time, const double *state) {
    const int fields = wall->fields;
    for (int node = 0; node < wall->mesh.nodes; node++)
        for (int field = 0; field < fields; field++)
            wall->value[node][field] = state[node * fields + field];
    for (int side = 0; side < 2; side++)
        for (int field = 0; field < fields; field++)
            wall->inflow[side][field] = state[wall_surface_node(wall, side) * fields + field];
    morph_wall_impose(wall, time);
}

/* A medium with capacities alone stores its values. */
static const double *stored(const wall_model *wall, int node) {
    return wall->medium->physical ? wall->storage[node] : wall->value[node];
}

static void evaluate(void *model, double time, const double *state, morph_balance *balance) {
    wall_model *wall = model;
    const int nodes = wall->mesh.nodes, fields = wall->fields;
    unpack(wall, time, state);
    morph_wall_assemble(wall);
    morph_wall_exchange(wall, time);
    balance->regime = 0;
    for (int node = 0; node < nodes; node++) {
        double rate[FIELDS];
        memcpy(rate, wall->gain[node], sizeof rate);
        if (!wall->medium->physical)
            morph_wall_rates(wall, node, rate);
        else if (wall->value[node][MOISTURE] > 1)
            balance->regime += 1 + node % 1000;
        for (int field = 0; field < fields; field++) {
            balance->storage[node * fields + field] = stored(wall, node)[field];
            balance->rate[node * fields + field] = rate[field];
        }
    }
    memcpy(balance->rate + nodes * fields, wall->inflow, sizeof wall->inflow);
}

static morph_error *advance(void *state, const morph_stop *stop, double *time) {
    implicit *self = state;
    morph_error *error = morph_stepper_step(&self->stepper, stop->time);
    *time = self->stepper.time;
    self->wall->steps = self->stepper.steps;
    unpack(self->wall, *time, self->stepper.state);
    return error;
}

static void settle(void *state) {
    implicit *self = state;
    morph_wall_assemble(self->wall);
    morph_wall_exchange(self->wall, self->stepper.time);
    memcpy(self->wall->total_inflow, morph_stepper_ledgers(&self->stepper, 0),
           sizeof self->wall->total_inflow);
}

static morph_unknown unknown_of(const wall_model *wall, int node, int field) {
    const int last = wall->mesh.nodes - 1;
    if ((node == 0 && wall_imposes(wall, 0, field)) ||
        (node == last && wall_imposes(wall, 1, field)))
        return (morph_unknown){.scale = wall->medium->flux_scale[field], .is_flux = true};
    const double *x = wall->mesh.x;
    const double volume = (x[node < last ? node + 1 : last] - x[node > 0 ? node - 1 : 0]) / 2;
    const bool watched = wall->medium->physical && field == MOISTURE;
    return (morph_unknown){.scale = wall->medium->scale[field],
                           .content = watched ? usual_water_content * volume : 0};
}

morph_error *morph_wall_implicit(wall_model *wall, wall_integrator *integrator) {
    const int nodes = wall->mesh.nodes, fields = wall->fields;
    morph_unknown *unknown = MORPH_NEW(&wall->input.pool, morph_unknown, nodes * fields);
    implicit *self = MORPH_NEW(&wall->input.pool, implicit, 1);
    if (!unknown || !self)
        return morph_pool_check(&wall->input.pool);
    for (int i = 0; i < nodes * fields; i++)
        unknown[i] = unknown_of(wall, i / fields, i % fields);
    const morph_system system = {nodes, fields, LEDGERS, unknown, evaluate, wall};
    morph_error *error =
        morph_stepper_create(&system, &wall->schedule, &wall->input, &self->stepper);
    for (int i = 0; !error && i < nodes * fields; i++) {
        self->stepper.state[i] = unknown[i].is_flux ? 0 : wall->value[i / fields][i % fields];
        self->stepper.amount[i] = stored(wall, i / fields)[i % fields];
    }
    self->wall = wall;
    *integrator = (wall_integrator){self, advance, settle};
    return error;
}
