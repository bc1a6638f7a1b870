/* From a case to a body, and the choice of its unknowns. */
#include "solvers/pyrolysis/body_private.h"

static int take(body_layout *at, int count) {
    at->width += count;
    return count > 0 ? at->width - count : -1;
}

static void read_geometry(body_model *body, morph_section *model) {
    static const char *const geometries[] = {"slab", "cylinder", "sphere", NULL};
    const morph_mesh *mesh = &body->mesh;
    body->mesh = morph_mesh_read(body->input, (morph_grading){2e-5, 1.04, 100, false});
    const double thickness = morph_mesh_length(mesh);
    body->curved = morph_case_choice(model, "geometry", geometries);
    body->radius =
        body->curved
            ? morph_case_number(model, "radius",
                                (morph_measure){"m", thickness * (1 - 1e-12), INFINITY}, thickness)
            : thickness;
    for (int cell = 0; cell < mesh->nodes - 1 && mesh->layer[cell] == 0; cell++)
        body->porous_nodes = cell + 2;
}

static void read_layers(body_model *body, bool front_radiates) {
    morph_case *input = body->input;
    const int layers = morph_case_count(input, "layer");
    morph_section *layer = NULL, *porous = NULL;
    body->material = MORPH_NEW(&input->pool, body_material, layers);
    morph_case_count(input, "material");
    for (int i = 0; body->material && (layer = morph_case_next(input, "layer", layer)); i++) {
        morph_section *section = morph_case_referred(layer, "material", "material");
        if (section == porous && body->solid.density > 0)
            morph_case_fault(layer, "material",
                             "only the first layer has phases and reacts; make that one thicker");
        porous = i == 0 ? section : porous;
        const bool radiates =
            (i == 0 && front_radiates) || (i == layers - 1 && body->described[1].radiates);
        morph_body_read_material(body, section, i == 0, radiates, &body->material[i]);
    }
}

void morph_body_read(body_model *body, const morph_surroundings *front) {
    static const morph_variable of_depth[] = {{"x", "depth", {"m", -INFINITY, INFINITY}, false},
                                              {0}};
    morph_case *input = body->input;
    morph_section *model = morph_case_section(input, "model");
    morph_section *surface = morph_case_section(input, "front");
    read_geometry(body, model);
    morph_phases_read(input, &body->gas, &body->solid);
    const bool two_temperatures = morph_case_integer(model, "temperatures", 1, 2, 1) == 2;
    const bool with_gas =
        body->solid.reactions > 0 || two_temperatures || morph_case_count(input, "gas") > 0;
    if (with_gas)
        morph_gas_read(input, two_temperatures, &body->gas);
    body->surroundings[0] =
        front ? *front : morph_surroundings_read(surface, true, &body->described[0]);
    body->surroundings[1] =
        morph_surroundings_read(morph_case_section(input, "back"), false, &body->described[1]);
    body->initial_temperature = morph_case_law(morph_case_section(input, "initial"), "temperature",
                                               of_depth, PYROLYSIS_TEMPERATURE, MORPH_REQUIRED);

    body_layout *at = &body->at;
    at->width = 1;
    at->overpressure = take(at, with_gas);
    at->gas_temperature = take(at, two_temperatures);
    at->unreacted = take(at, body->solid.reactions);
    at->fraction = take(at, gas_components(&body->gas) - 1);
    at->recession = take(at, body->surroundings[0].recedes);
    at->speed = take(at, body->surroundings[0].recedes);
    read_layers(body, front ? !front->temperature : body->described[0].radiates);
    at->shrinkage = take(at, !morph_case_failed(input) && body->material[0].shrinkage != 0);
    body->ledgers = body->gas.species ? IN_SPECIES + body->gas.species : IN_ELEMENT;
    if (body->curved && body->radius <= morph_mesh_length(&body->mesh) * (1 + 1e-12) &&
        morph_case_count(input, "back") > 0)
        morph_case_fault(morph_case_section(input, "back"), NULL,
                         "the layers reach the centre; remove it, or give [model] a larger radius");
}
