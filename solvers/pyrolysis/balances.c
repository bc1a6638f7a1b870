/* Finite volumes round the nodes, for eqs. 3.2 to 3.15 of Scandelli (2022) in conservative form. */
#include "solvers/pyrolysis/body_private.h"

#include <string.h>

/* The unknowns and the balances of one node. */
typedef struct {
    const double *u;
    double *storage, *rate;
    body_point *point;
} node_view;

typedef struct {
    body_model *body;
    double time, outside_pressure;
    const double *state;
    morph_balance *balance;
} evaluation;

static node_view view(const evaluation *e, int node) {
    const int first = node * e->body->at.width;
    return (node_view){e->state + first, e->balance->storage + first, e->balance->rate + first,
                       e->body->point + node};
}

static double mean(double a, double b) {
    return (a + b) / 2;
}

static double between(double a, double b, double weight_of_b) {
    return a + weight_of_b * (b - a);
}

/* An unknown that the case does without is 0. */
static double optional(const double *u, int index) {
    return index >= 0 ? u[index] : 0;
}

/* The share of the recession by which a place of the original mesh has moved. */
static double following(const body_model *body, double x) {
    return 1 - x / body->mesh.x[body->porous_nodes - 1];
}

/* Over that of the original front. */
static double area_at(const body_model *body, double depth) {
    const double r = 1 - depth / body->radius;
    return body->curved == 0 ? 1 : body->curved == 1 ? r : r * r;
}

/* Simpson's rule, which is exact as the area is at most quadratic in the depth. */
static double volume_between(const body_model *body, double from, double to) {
    return (to - from) *
           (area_at(body, from) + 4 * area_at(body, mean(from, to)) + area_at(body, to)) / 6;
}

static double temperature_at(const evaluation *e, int node) {
    const body_model *body = e->body;
    const morph_surroundings *outside = &body->surroundings[node > 0];
    const bool on_surface = node == 0 || node == body->mesh.nodes - 1;
    return on_surface && outside->temperature && !body->before_start
               ? outside->temperature(outside->context, e->time)
               : view(e, node).u[body->at.temperature];
}

static double overpressure_at(const evaluation *e, int node) {
    return node > 0 ? optional(view(e, node).u, e->body->at.overpressure) : 0;
}

static void place_porous(const evaluation *e, int node) {
    body_model *body = e->body;
    const body_layout *at = &body->at;
    const node_view n = view(e, node);
    const double *x = body->mesh.x, recession = optional(n.u, at->recession);
    const double from = mean(x[node], x[node > 0 ? node - 1 : node]);
    const double to = mean(x[node], x[node < body->porous_nodes - 1 ? node + 1 : node]);
    body->depth[node] = x[node] + recession * following(body, x[node]);
    body->volume[node] = volume_between(body, from + recession * following(body, from),
                                        to + recession * following(body, to));
    n.point->temperature = temperature_at(e, node);
    n.point->gas_temperature =
        at->gas_temperature >= 0 ? n.u[at->gas_temperature] : n.point->temperature;
    n.point->pressure = e->outside_pressure + overpressure_at(e, node);
    const int last = gas_components(&body->gas) - 1;
    n.point->fraction[last] = 1;
    for (int k = 0; k < last; k++)
        n.point->fraction[last] -= n.point->fraction[k] = n.u[at->fraction + k];
    morph_body_porous_point(body, n.u + (at->unreacted >= 0 ? at->unreacted : 0), n.point);
}

/* Adds masses of the gas's components, and their energy, to the balances of a node. */
static void add_gas(const body_model *body, double factor, const double *mass, double energy,
                    double *balances) {
    const body_layout *at = &body->at;
    const int last = gas_components(&body->gas) - 1;
    for (int k = 0; k <= last; k++) {
        balances[at->gas_mass] += factor * mass[k];
        if (k < last)
            balances[at->fraction + k] += factor * mass[k];
    }
    if (at->gas_energy >= 0)
        balances[at->gas_energy] += factor * energy;
}

static double dot(const body_model *body, const double *mass, const double *enthalpy) {
    double sum = 0;
    for (int k = 0; k < gas_components(&body->gas); k++)
        sum += mass[k] * enthalpy[k];
    return sum;
}

/* Gas is released at the solid's temperature. Returns the energy that it and h_v bring the gas. */
static double heat_to_gas(const body_model *body, const body_point *p, double volume,
                          const double *released) {
    if (body->at.gas_temperature < 0)
        return 0;
    double enthalpy[MOST_SPECIES];
    morph_gas_enthalpies(&body->gas, (const double[]){p->temperature, p->pressure}, enthalpy);
    return dot(body, released, enthalpy) +
           volume * p->heat_exchange * (p->temperature - p->gas_temperature);
}

static void store_and_react(const evaluation *e, int node) {
    body_model *body = e->body;
    const node_view n = view(e, node);
    const body_point *p = n.point;
    const int components = gas_components(&body->gas);
    const double volume = body->volume[node];
    n.storage[body->at.energy] += volume * p->energy;
    if (!has_gas(&body->at))
        return;
    double produced[MOST_SPECIES] = {0};
    for (int r = 0; r < body->solid.reactions; r++) {
        const decomposition *reaction = &body->solid.reaction[r];
        const int row = body->at.unreacted + r;
        const double rate = volume * morph_decomposition_rate(reaction, p->temperature, n.u[row]);
        n.storage[row] = volume * n.u[row];
        n.rate[row] -= rate;
        for (int k = 0; k < components; k++)
            produced[k] += rate * reaction->density * reaction->yield[k];
    }
    double shrunk = volume * p->stretch;
    for (int direction = 0; direction < body->curved; direction++)
        shrunk *= p->stretch;
    const double pores = shrunk * p->porosity, heat = heat_to_gas(body, p, shrunk, produced);
    morph_gas_react(&body->gas, p->gas_temperature, p->gas_density, p->fraction, pores, produced);
    add_gas(body, 1, produced, heat, n.rate);

    const double internal_energy =
        dot(body, p->fraction, p->enthalpy) - p->pressure / p->gas_density;
    body->gas_mass[node] = pores * p->gas_density;
    add_gas(body, body->gas_mass[node], p->fraction, internal_energy, n.storage);
    n.storage[body->at.energy] += body->gas_mass[node] * internal_energy;
}

static void pass(const node_view *a, const node_view *b, int row, double flow) {
    a->rate[row] -= flow;
    b->rate[row] += flow;
}

/* The weight of the second node in the composition that the gas carries. It makes the flux exact
 * for steady advection and diffusion (Scharfetter and Gummel 1969); the series spares a 0 / 0. */
static double fraction_weight(double conductance, double flux) {
    if (conductance == 0)
        return flux < 0;
    const double peclet = flux / conductance;
    return fabs(peclet) < 1e-3 ? 0.5 - peclet / 12 : 1 / peclet - 1 / expm1(peclet);
}

/* The weight of the second node in the enthalpy that the gas carries: a half where conduction, in
 * the gas or by way of the solid, outweighs the stream, and else that of the upstream node.
 * It is an algebraic likeness of fraction_weight(), with the same limits. */
static double enthalpy_weight(const body_model *body, const body_point *a, const body_point *b,
                              double width, double flux) {
    /* J/(kg K), a round figure for pyrolysis gases. It only places the change from central to
     * upwind weights: the energy carried is the gas's own enthalpy, and is conserved regardless. */
    const double usual_heat_capacity = 3000;
    /* With 6, the weight leaves a half as the exact one does: 1/2 - Pe/12. */
    const double turning_peclet = 6;
    double resistance = width / mean(a->conductivity, b->conductivity);
    if (body->at.gas_temperature >= 0)
        resistance += 1 / (width * mean(a->heat_exchange, b->heat_exchange));
    const double peclet = flux * usual_heat_capacity /
                          (1 / resistance + mean(a->gas_conductivity, b->gas_conductivity) / width);
    return 0.5 - 0.5 * peclet / sqrt(turning_peclet * turning_peclet + peclet * peclet);
}

/* `swept` is the volume that the moving face passes through in a second. */
static void pass_gas(const evaluation *e, int cell, double width, double area, double swept) {
    body_model *body = e->body;
    const node_view from = view(e, cell), to = view(e, cell + 1);
    const body_point *a = from.point, *b = to.point;
    const double drop = overpressure_at(e, cell) - overpressure_at(e, cell + 1);
    const double darcy_flux = mean(a->mobility, b->mobility) * drop / width;
    const double flux =
        darcy_flux -
        swept / area * mean(a->porosity * a->gas_density, b->porosity * b->gas_density);
    const double conductance = mean(a->diffusion, b->diffusion) / width;
    body_upwinding *weight = &body->upwinding[cell];
    if (!e->balance->is_nudged)
        *weight = (body_upwinding){fraction_weight(conductance, flux),
                                   enthalpy_weight(body, a, b, width, flux)};
    double flow[MOST_SPECIES] = {0}, energy = 0;
    for (int k = 0; k < gas_components(&body->gas); k++) {
        flow[k] = flux * between(a->fraction[k], b->fraction[k], weight->fraction) +
                  conductance * (a->fraction[k] - b->fraction[k]);
        energy += flow[k] * between(a->enthalpy[k], b->enthalpy[k], weight->enthalpy);
    }
    energy += mean(a->gas_conductivity, b->gas_conductivity) *
              (a->gas_temperature - b->gas_temperature) / width;
    add_gas(body, -area, flow, energy, from.rate);
    add_gas(body, area, flow, energy, to.rate);
    pass(&from, &to, body->at.energy, area * energy);
    body->gas_flux[cell] = -darcy_flux;
}

static void pass_porous(const evaluation *e, int cell) {
    const body_model *body = e->body;
    const body_layout *at = &body->at;
    const node_view from = view(e, cell), to = view(e, cell + 1);
    const body_point *a = from.point, *b = to.point;
    const double depth = mean(body->depth[cell], body->depth[cell + 1]);
    const double virgin_width = body->depth[cell + 1] - body->depth[cell];
    const double width = virgin_width * mean(a->stretch, b->stretch);
    const double area =
        area_at(body, depth + mean(optional(from.u, at->shrinkage), optional(to.u, at->shrinkage)));
    const double swept = area_at(body, depth) * optional(from.u, at->speed) *
                         following(body, mean(body->mesh.x[cell], body->mesh.x[cell + 1]));
    const double conductivity =
        mean(a->conductivity - a->gas_conductivity, b->conductivity - b->gas_conductivity);
    pass(&from, &to, at->energy,
         area * conductivity * (a->temperature - b->temperature) / width -
             swept * mean(a->energy, b->energy));
    for (int row = at->unreacted; row < at->unreacted + body->solid.reactions; row++)
        pass(&from, &to, row, -swept * mean(from.u[row], to.u[row]));
    if (has_gas(at))
        pass_gas(e, cell, width, area, swept);
    if (at->speed >= 0)
        to.rate[at->speed] = from.u[at->speed] - to.u[at->speed];
    if (at->shrinkage >= 0)
        from.rate[at->shrinkage] += to.u[at->shrinkage] + virgin_width - width;
}

/* The recession grows at the speed. The shrinkage is a constraint, which pass_porous() completes:
 * that of the next node, plus what the cell between them has lost. */
static void follow_surface(const evaluation *e, int node) {
    const body_layout *at = &e->body->at;
    const node_view n = view(e, node);
    if (at->recession >= 0) {
        n.storage[at->recession] = n.u[at->recession];
        n.rate[at->recession] = n.u[at->speed];
    }
    if (at->shrinkage >= 0)
        n.rate[at->shrinkage] -= n.u[at->shrinkage];
}

/* Behind the first layer only the temperature counts; the other unknowns are held at zero. */
static void pass_inert(const evaluation *e, int cell) {
    body_model *body = e->body;
    const body_material *material = &body->material[body->mesh.layer[cell]];
    const node_view ends[] = {view(e, cell), view(e, cell + 1)};
    const double *x = body->mesh.x + cell, middle = mean(x[0], x[1]);
    body_point *far = ends[1].point;
    far->temperature = temperature_at(e, cell + 1);
    far->density = material->density[VIRGIN];
    far->pressure = e->outside_pressure;
    far->virgin_share = 1;
    body->depth[cell + 1] = x[1];
    double conductivity = 0;
    for (int end = 0; end < 2; end++) {
        const double state[] = {ends[end].point->temperature, e->outside_pressure};
        ends[end].storage[body->at.energy] += fabs(volume_between(body, x[end], middle)) *
                                              far->density *
                                              morph_law_at(&material->enthalpy[VIRGIN], state);
        conductivity += morph_law_at(&material->conductivity[VIRGIN], state) / 2;
    }
    pass(&ends[0], &ends[1], body->at.energy,
         area_at(body, middle) * conductivity * (ends[0].point->temperature - far->temperature) /
             (x[1] - x[0]));
    for (int row = body->at.energy + 1; row < body->at.width; row++)
        ends[1].rate[row] = -ends[1].u[row];
}

/* Asks the surroundings, once the rest of the surface's state is set. */
static morph_ablation_response heat_surface(const evaluation *e, int side, double area,
                                            double *ledger) {
    body_model *body = e->body;
    const int node = side * (body->mesh.nodes - 1);
    const morph_surroundings *outside = &body->surroundings[side];
    const node_view n = view(e, node);
    morph_ablation_state *state = &body->surface[side].state;
    state->time = e->time;
    state->temperature = n.point->temperature;
    state->pressure = e->outside_pressure;
    state->emissivity = morph_body_emissivity(&body->material[body->mesh.layer[node]], n.point);
    morph_ablation_response response = outside->respond(outside->context, state);
    if (outside->temperature)
        response.heat_flux = body->before_start ? NAN : n.u[body->at.heat_inflow];
    body->surface[side].heat_flux = response.heat_flux;
    ledger[IN_ENERGY] += area * response.heat_flux;
    n.rate[body->at.energy] += ledger[IN_ENERGY];
    return response;
}

/* Gas leaves as it is. It enters with the ambient composition, at the surface's temperature. */
static void vent(const evaluation *e, double area, double *ledger) {
    body_model *body = e->body;
    const node_view n = view(e, 0);
    const double inflow = n.u[body->at.gas_inflow];
    if (!e->balance->is_nudged)
        body->inhales = inflow > 0;
    const double *fraction = body->inhales ? body->gas.ambient : n.point->fraction;
    double enthalpy[MOST_SPECIES];
    morph_gas_enthalpies(
        &body->gas,
        (const double[]){body->inhales ? n.point->temperature : n.point->gas_temperature,
                         n.point->pressure},
        enthalpy);
    morph_ablation_state *state = &body->surface[0].state;
    state->gas_flux = -inflow;
    state->gas_enthalpy = dot(body, fraction, enthalpy);
    state->species = body->gas.species;
    state->species_name = body->gas.name;
    state->mass_fraction = fraction;
    add_gas(body, area * inflow, fraction, state->gas_enthalpy, n.rate);
    ledger[IN_GAS] = area * inflow;
    ledger[IN_ENERGY] = area * inflow * state->gas_enthalpy;
    for (int k = 0; k < body->gas.species; k++)
        ledger[IN_SPECIES + k] = area * inflow * fraction[k];
    morph_gas_elements(&body->gas, ledger + IN_SPECIES, ledger + IN_ELEMENT);
}

/* The solid that is removed takes along what it had still to release. */
static void ablate(const evaluation *e, double area, double *ledger) {
    body_model *body = e->body;
    const node_view n = view(e, 0);
    const double swept = area_at(body, body->depth[0]) * optional(n.u, body->at.speed);
    double bound[MOST_SPECIES] = {0};
    for (int r = 0; r < body->solid.reactions; r++) {
        const decomposition *reaction = &body->solid.reaction[r];
        const double removed = swept * n.u[body->at.unreacted + r];
        n.rate[body->at.unreacted + r] -= removed;
        for (int k = 0; k < body->gas.species; k++)
            bound[k] -= removed * reaction->density * reaction->yield[k];
    }
    morph_gas_elements(&body->gas, bound, ledger + IN_ELEMENT);
    ledger[IN_SOLID] = -swept * n.point->density;
    ledger[IN_ENERGY] -= swept * n.point->energy;
    body->surface[0].state.char_flux = swept * n.point->density / area;
    body->surface[0].state.solid_enthalpy =
        n.point->density > 0 ? n.point->energy / n.point->density : 0;
}

static void open_front(const evaluation *e, double *ledger) {
    const body_model *body = e->body;
    const node_view n = view(e, 0);
    const double area = area_at(body, body->depth[0] + optional(n.u, body->at.shrinkage));
    if (has_gas(&body->at))
        vent(e, area, ledger);
    ablate(e, area, ledger);
    const morph_ablation_response response = heat_surface(e, 0, area, ledger);
    if (body->at.speed >= 0) /* a constraint: the speed removes the char that the stream asks for */
        n.rate[body->at.speed] = response.char_flux - body->surface[0].state.char_flux;
}

void morph_body_evaluate(void *model, double time, const double *state, morph_balance *balance) {
    body_model *body = model;
    const morph_surroundings *front = &body->surroundings[0];
    const evaluation e = {body, time, front->pressure(front->context, time), state, balance};
    const int nodes = body->mesh.nodes, size = nodes * body->at.width;
    memset(balance->storage, 0, size * sizeof *balance->storage);
    memset(balance->rate, 0, (size + 2 * body->ledgers) * sizeof *balance->rate);
    for (int node = 0; node < body->porous_nodes; node++) {
        place_porous(&e, node);
        store_and_react(&e, node);
        follow_surface(&e, node);
        if (node > 0)
            pass_porous(&e, node - 1);
    }
    for (int cell = body->porous_nodes - 1; cell < nodes - 1; cell++)
        pass_inert(&e, cell);
    open_front(&e, balance->rate + size);
    heat_surface(&e, 1, area_at(body, body->mesh.x[nodes - 1]),
                 balance->rate + size + body->ledgers);
}
