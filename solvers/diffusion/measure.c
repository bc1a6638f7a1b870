/* Dissipation, fluxes and fields from the potential. This reads the voxels' links afresh and sums
 * in double precision, so it also checks the solver. */
#include "solvers/diffusion/resolved_private.h"

#include "libmorph/core/simd.h"

enum { DISSIPATION, INFLOW, OUTFLOW, FLUX, JUMPS = FLUX + 3, SUMS = JUMPS + MORPH_MEASURED_TERMS };

/* For the nodes of a batch and one face: the conductance, and the fall of the potential, outwards.
 * Beyond the ends of the axis lies a fixed value or the next period. */
MORPH_INLINE void find_falls(const morph_conductor *c, const morph_batch *batch, int face,
                             float *restrict link, double *restrict fall) {
    const int32_t *neighbour = batch->neighbour[face];
    const int count = batch->count, first = batch->first;
    const double *wide = c->potential;
    const float *narrow = c->potential;
    morph_conductor_links(c, batch, face, link);
    if (c->wide)
        for (int i = 0; i < count; i++)
            fall[i] = wide[first + i] - wide[neighbour[i] & ~(neighbour[i] >> 31)];
    else
        for (int i = 0; i < count; i++)
            fall[i] = (double)narrow[first + i] - narrow[neighbour[i] & ~(neighbour[i] >> 31)];
    if (face / 2 != c->axis)
        return;
    const int32_t edge = face % 2 ? morph_grid_extent(&c->grid, c->axis) - 1 : 0,
                  *at = batch->at[c->axis];
    for (int i = 0, end = morph_batch_touches(batch, c->axis, edge) ? count : 0; i < end; i++) {
        if (at[i] != edge)
            continue;
        if (c->periodic) {
            fall[i] += face % 2 ? 1 : -1;
        } else {
            link[i] = morph_conductor_to_face(c, first + i);
            fall[i] = morph_conductor_potential(c, first + i) - (face % 2 ? 0 : 1);
        }
    }
}

/* Each link is counted from its lower end. Those to fixed faces are half as long. */
MORPH_VECTORIZED static void measure_batch(void *context, const morph_batch *batch) {
    const morph_conductor *c = context;
    const int count = batch->count;
    double *sums = batch->share.sums, fall[MORPH_BATCH];
    float link[MORPH_BATCH];
    for (int axis = 0; axis < 3; axis++) {
        find_falls(c, batch, 2 * axis + 1, link, fall);
        const int32_t last = axis == c->axis ? morph_grid_extent(&c->grid, axis) - 1 : -1,
                      *at = batch->at[axis];
        double dissipation = 0, flux = 0, outflow = 0;
#pragma omp simd reduction(+ : dissipation, flux, outflow)
        for (int i = 0; i < count; i++) {
            const double flow = link[i] * fall[i];
            dissipation += flow * fall[i];
            flux += flow;
            outflow += at[i] == last ? flow : 0;
        }
        sums[DISSIPATION] += dissipation;
        sums[FLUX + axis] += c->periodic ? flux : flux - outflow / 2;
        sums[OUTFLOW] += outflow;
    }
    for (int i = 0, end = !c->periodic && morph_batch_touches(batch, c->axis, 0) ? count : 0;
         i < end; i++)
        if (batch->at[c->axis][i] == 0) {
            const double rise = 1 - morph_conductor_potential(c, batch->first + i);
            const double flow = morph_conductor_to_face(c, batch->first + i) * rise;
            sums[DISSIPATION] += flow * rise;
            sums[FLUX + c->axis] += flow / 2;
            sums[INFLOW] += flow;
        }
    if (c->staircase)
        morph_add_jumps(c, batch, sums + JUMPS);
}

morph_error *morph_conductor_measure(const morph_conductor *c, morph_conduction *conduction) {
    double sums[SUMS] = {0};
    morph_error *error = morph_grid_walk(&c->grid, &(morph_walk){.visit = measure_batch,
                                                                 .context = (void *)c,
                                                                 .neighbours = true,
                                                                 .sums = sums,
                                                                 .count = SUMS});
    *conduction = (morph_conduction){sums[DISSIPATION],
                                     sums[c->periodic ? OUTFLOW : INFLOW],
                                     sums[OUTFLOW],
                                     {sums[FLUX], sums[FLUX + 1], sums[FLUX + 2]}};
    if (c->staircase)
        *c->staircase = morph_staircase_of(c, sums + JUMPS, sums[DISSIPATION]);
    return error;
}

typedef struct {
    const morph_conductor *conductor;
    float *values;
    morph_field_window window;
} painter;

static int64_t place_of(const painter *p, const morph_batch *batch, int i) {
    return morph_field_place(&p->window, morph_batch_voxel(&p->conductor->grid, batch, i));
}

static void paint_potential(void *context, const morph_batch *batch) {
    const painter *p = context;
    for (int i = 0; i < batch->count; i++) {
        const int64_t place = place_of(p, batch, i);
        if (place >= 0)
            p->values[place] = (float)morph_conductor_potential(p->conductor, batch->first + i);
    }
}

/* The flux in a voxel is the mean of those through its two faces. */
static void paint_flux(void *context, const morph_batch *batch) {
    const painter *p = context;
    const morph_conductor *c = p->conductor;
    const double scale = c->scale * morph_grid_extent(&c->grid, c->axis) / 2;
    double fall[MORPH_BATCH];
    float link[MORPH_BATCH];
    for (int face = 0; face < MORPH_FACES; face++) {
        find_falls(c, batch, face, link, fall);
        for (int i = 0; i < batch->count; i++) {
            const int64_t place = place_of(p, batch, i);
            if (place >= 0)
                p->values[3 * place + c->grid.axis[face / 2]] +=
                    (float)((face % 2 ? scale : -scale) * link[i] * fall[i]);
        }
    }
}

morph_error *morph_conductor_fields(const morph_conductor *c, int axis, bool blocked) {
    morph_error *error = NULL;
    for (int kind = MORPH_SCALAR_FIELD; kind <= MORPH_VECTOR_FIELD && !error; kind++) {
        if (!c->options->solve.fields.wanted[kind][axis])
            continue;
        const bool flux = kind == MORPH_VECTOR_FIELD;
        morph_volume field;
        const morph_field_window window = morph_field_window_of(&c->options->solve, c->labels);
        error =
            morph_field_start(c->labels, &window, kind, flux ? "flux" : "potential", NULL, &field);
        if (!error && !blocked)
            error = morph_grid_walk(&c->grid,
                                    &(morph_walk){.visit = flux ? paint_flux : paint_potential,
                                                  .context = &(painter){c, field.data, window},
                                                  .neighbours = flux});
        error = morph_field_finish(&c->options->solve, kind, axis, &field, error);
    }
    return error;
}
