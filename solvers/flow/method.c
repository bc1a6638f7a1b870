/* Handing the flow to another method, and taking it back. */
#include "solvers/flow/stokes_private.h"

typedef struct {
    const morph_stokes *stokes;
    float *state;
    bool outwards;
} transfer;

static void copy_batch(void *context, const morph_batch *batch) {
    const transfer *t = context;
    for (int part = 0; part < MORPH_UNKNOWNS; part++) {
        float *nodes = morph_stokes_part(t->stokes, t->stokes->x, part) + batch->first;
        const int component = part == MORPH_PRESSURE ? part : t->stokes->grid.axis[part];
        for (int i = 0; i < batch->count; i++) {
            float *voxel =
                &t->state[MORPH_UNKNOWNS * morph_batch_voxel(&t->stokes->grid, batch, i) +
                          component];
            if (t->outwards)
                *voxel = nodes[i];
            else
                nodes[i] = *voxel;
        }
    }
}

morph_error *morph_stokes_run_method(morph_stokes *stokes, double gradient_per_force,
                                     morph_convergence *convergence) {
    const morph_flow_method *method = stokes->options->method;
    morph_header header =
        morph_header_make(stokes->box.size[0], stokes->box.size[1], stokes->box.size[2], MORPH_F32);
    header.components = MORPH_UNKNOWNS;
    morph_volume state;
    morph_error *error = morph_volume_create(&header, &state);
    transfer t = {stokes, state.data, true};
    const morph_walk walk = {.visit = copy_batch, .context = &t};
    if (!error && method->start_from_steady)
        error = morph_grid_walk(&stokes->grid, &walk);
    if (!error)
        error =
            method->solve(method->context, &stokes->box, gradient_per_force, &state, convergence);
    t.outwards = false;
    if (!error)
        error = morph_grid_walk(&stokes->grid, &walk);
    morph_volume_release(&state);
    return error;
}
