#include "solvers/pyrolysis/body_private.h"

#include <string.h>

/* Of the first layer; when less is left, it has burnt through. */
static const double least_remainder = 0.01;

typedef struct {
    body_model body;
    morph_schedule schedule;
    morph_stepper stepper;
    morph_balance balance;
    body_report report;
} simulation;

/* The scales are usual sizes, in SI units. Times the tolerance, they are the error a step may make.
 */
static morph_unknown unknown_of(const body_model *body, int node, int index) {
    const body_layout *at = &body->at;
    const bool imposed = (node == 0 && body->surroundings[0].temperature) ||
                         (node == body->mesh.nodes - 1 && body->surroundings[1].temperature);
    if (index == at->heat_inflow && imposed)
        return (morph_unknown){.scale = 1e8, .is_flux = true};
    if (index == at->temperature || index == at->gas_temperature)
        return (morph_unknown){.scale = 300};
    if (index == at->gas_inflow && node == 0)
        return (morph_unknown){.scale = 1, .is_flux = true};
    if (index == at->overpressure)
        return (morph_unknown){.scale = 1e4};
    if (index == at->speed)
        return (morph_unknown){.scale = 1e-2, .is_flux = true};
    if (index == at->recession || index == at->shrinkage)
        return (morph_unknown){.scale = 0.1 * body->mesh.x[body->porous_nodes - 1]};
    return (morph_unknown){.scale = 1};
}

static void set_initial_state(const body_model *body, double *state) {
    const body_layout *at = &body->at;
    for (int node = 0; node < body->mesh.nodes; node++, state += at->width) {
        state[at->temperature] = morph_law_at(&body->initial_temperature, &body->mesh.x[node]);
        if (node >= body->porous_nodes)
            continue;
        if (at->gas_temperature >= 0)
            state[at->gas_temperature] = state[at->temperature];
        for (int r = 0; r < body->solid.reactions; r++)
            state[at->unreacted + r] = 1;
        for (int k = 0; k < body->gas.species - 1; k++)
            state[at->fraction + k] = body->gas.ambient[k];
    }
}

static morph_error *allocate(simulation *s) {
    body_model *body = &s->body;
    morph_pool *pool = &body->input->pool;
    const int nodes = body->mesh.nodes, width = body->at.width, size = nodes * width;
    morph_unknown *unknown = MORPH_NEW(pool, morph_unknown, size);
    body->point = MORPH_NEW(pool, body_point, nodes);
    body->depth = MORPH_NEW(pool, double, nodes);
    body->gas_flux = MORPH_NEW(pool, double, nodes);
    body->gas_mass = MORPH_NEW(pool, double, nodes);
    body->volume = MORPH_NEW(pool, double, nodes);
    body->upwinding = MORPH_NEW(pool, body_upwinding, nodes);
    s->balance.storage = MORPH_NEW(pool, double, size);
    s->balance.rate = MORPH_NEW(pool, double, size + 2 * body->ledgers);
    morph_error *error = morph_pool_check(pool);
    if (error)
        return error;
    for (int i = 0; i < size; i++)
        unknown[i] = unknown_of(body, i / width, i % width);
    const morph_system system = {nodes, width, body->ledgers, unknown, morph_body_evaluate, body};
    return morph_stepper_create(&system, &s->schedule, body->input, &s->stepper);
}

static void settle(simulation *s) {
    morph_body_evaluate(&s->body, s->stepper.time, s->stepper.state, &s->balance);
}

static morph_error *start(simulation *s) {
    set_initial_state(&s->body, s->stepper.state);
    s->body.before_start = true;
    settle(s);
    s->body.before_start = false;
    memcpy(s->stepper.amount, s->balance.storage, s->stepper.newton.size * sizeof(double));
    morph_error *error = morph_case_excursion(s->body.input);
    if (!error)
        morph_body_start_report(&s->body, &s->stepper, s->balance.storage, &s->report);
    return error;
}

static morph_error *check_state(const body_model *body) {
    const double thickness = body->mesh.x[body->porous_nodes - 1];
    if (body->depth[0] > (1 - least_remainder) * thickness)
        return morph_fail(
            MORPH_BAD_DATA,
            "%s: the first layer has ablated away; make it thicker or the run shorter",
            body->input->name);
    for (int node = 0; node < body->porous_nodes; node++)
        if (body->point[node].gas_conductivity > body->point[node].conductivity)
            return morph_fail(MORPH_BAD_DATA,
                              "%s: [gas] conductivity is above the material's, of which it is a "
                              "part; lower it",
                              body->input->name);
    return NULL;
}

static morph_error *advance(void *model, const morph_stop *stop, double *time) {
    simulation *s = model;
    const morph_surroundings *front = &s->body.surroundings[0];
    morph_error *error = morph_stepper_step(&s->stepper, stop->time);
    *time = s->stepper.time;
    if (error)
        return error;
    settle(s);
    morph_body_watch(&s->body, &s->report);
    error = check_state(&s->body);
    return error || !front->accept ? error
                                   : front->accept(front->context, &s->body.surface[0].state);
}

static void write(void *model, const morph_stop *stop) {
    simulation *s = model;
    morph_body_write(&s->body, &s->stepper, s->balance.storage, stop, &s->report);
}

static morph_error *simulate(morph_case *input, const morph_slab_run *run,
                             const morph_surroundings *front, morph_result *summary) {
    simulation s = {.body.input = input, .report.run = run};
    morph_body_read(&s.body, front);
    s.report.depths = morph_depths_read(input, morph_mesh_length(&s.body.mesh));
    s.schedule = morph_schedule_read(input, (morph_list){0});
    morph_error *error = morph_case_finish(input);
    if (!error)
        error = allocate(&s);
    if (!error)
        error = start(&s);
    if (!error)
        error =
            morph_schedule_march(&s.schedule, &(morph_marcher){&s, advance, write}, run->progress);
    if (!error)
        morph_body_summarize(&s.body, &s.stepper, &s.report, summary);
    return error;
}

morph_error *morph_pyrolysis_run(const morph_slab_run *run, const morph_surroundings *front,
                                 morph_result *summary) {
    morph_case input;
    morph_error *error = morph_case_read(run, &input);
    if (!error)
        error = morph_case_count(&input, "thermogravimetry") > 0
                    ? morph_thermogravimetry(&input, run, summary)
                    : simulate(&input, run, front, summary);
    morph_case_release(&input);
    return error;
}
