/* The conducting voxels as a problem for the multigrid. */
#include "solvers/diffusion/diffusion_private.h"

typedef struct {
    const morph_conductor *conductor;
    int variant[3]; /* by grid axis; -1 where it is not solved */
} description;

MORPH_VECTORIZED static void describe(const void *context, const morph_batch *batch,
                                      morph_conductances *conductances) {
    const description *d = context;
    const morph_conductor *c = d->conductor;
    for (int face = 0; face < MORPH_FACES; face++) {
        const int axis = face / 2, extent = morph_grid_extent(&c->grid, axis);
        if (!c->uniform && extent > 1)
            morph_conductor_links(c, batch, face, conductances->link[face]);
        if (c->periodic || d->variant[axis] < 0)
            continue;
        const int32_t edge = face % 2 ? extent - 1 : 0, *at = batch->at[axis];
        for (int i = 0, count = morph_batch_touches(batch, axis, edge) ? batch->count : 0;
             i < count; i++)
            if (at[i] == edge)
                conductances->shunt[d->variant[axis]][i] +=
                    morph_conductor_to_face(c, batch->first + i);
    }
}

morph_error *morph_conductor_multigrid(const morph_conductor *c, const bool percolates[3],
                                       morph_multigrid **multigrid, int variant[3]) {
    description d = {.conductor = c};
    morph_network network = {describe,
                             &d,
                             .cycle = MORPH_W_CYCLE,
                             .wide = c->wide,
                             .floating = c->periodic,
                             .bounded = !c->hasty && !morph_straight_bound_suffices(c),
                             .cautious = c->cautious};
    for (int axis = 0; axis < 3; axis++) {
        variant[axis] = !percolates[axis] ? -1 : c->periodic ? 0 : network.variants;
        network.variants = variant[axis] < 0 ? network.variants : variant[axis] + 1;
        d.variant[c->grid.axis[axis]] = variant[axis];
    }
    return morph_multigrid_create(&c->grid, &network, multigrid);
}

/* A straight ramp; but a cluster that touches at most one fixed face is at its value already. */
static void guess_run(morph_conductor *c, const morph_run *run, morph_row_colouring colours,
                      int32_t y, int32_t z, int32_t next[MORPH_COLOURS]) {
    const int touched =
        c->periodic ? 3 : c->clusters[run->cluster].faces >> 2 * c->grid.axis[c->axis] & 3;
    const double slope = touched == 3 ? -1.0 / morph_grid_extent(&c->grid, c->axis) : 0;
    const int32_t layer[3] = {0, y, c->grid.layout.first_plane + z};
    const double start = (touched & 1) + slope * (layer[c->axis] + 0.5),
                 step = c->axis == 0 ? slope : 0;
    int32_t kept = next[MORPH_KEPT], eliminated = next[MORPH_ELIMINATED];
    for (int32_t x = run->from; x < run->to; x++) {
        const bool is_eliminated = ((x & 1) == colours.parity) & (x < colours.limit);
        morph_conductor_set(c, is_eliminated ? eliminated : kept, start + step * x);
        eliminated += is_eliminated;
        kept += !is_eliminated;
    }
    next[MORPH_KEPT] = kept;
    next[MORPH_ELIMINATED] = eliminated;
}

static void guess(void *context, morph_share share) {
    morph_conductor *c = context;
    const morph_layout *layout = &c->grid.layout;
    for (int32_t z = share.planes.from; z < share.planes.to; z++) {
        int32_t next[MORPH_COLOURS] = {layout->plane[z][0].from, layout->plane[z][1].from};
        for (int32_t y = 0; y < layout->size[1]; y++) {
            const morph_grid_row *row = morph_grid_row_at(&c->grid, y, z);
            const morph_row_colouring colours = morph_layout_colouring(layout, y, z);
            for (int32_t run = row->first_run; run < row[1].first_run; run++)
                guess_run(c, &c->grid.runs[run], colours, y, z, next);
        }
    }
}

/* The nodes at the two ends of the axis. Each chunk has room for all of its own. */
typedef struct {
    const morph_conductor *conductor;
    morph_source *list;
    int64_t *next; /* for each chunk */
} source_list;

static void list_seams(void *context, const morph_batch *batch) {
    const source_list *sources = context;
    const morph_conductor *c = sources->conductor;
    int64_t *next = &sources->next[batch->share.chunk];
    float link[MORPH_BATCH];
    for (int side = 0; side < 2; side++) {
        const int32_t edge = side ? morph_grid_extent(&c->grid, c->axis) - 1 : 0,
                      *at = batch->at[c->axis];
        if (!morph_batch_touches(batch, c->axis, edge))
            continue;
        morph_conductor_links(c, batch, 2 * c->axis + side, link);
        for (int i = 0, count = batch->count; i < count; i++)
            if (at[i] == edge)
                sources->list[(*next)++] =
                    (morph_source){batch->first + i, side ? -link[i] : link[i]};
    }
}

/* The nodes of one colour in a row that lie on the inlet. */
static morph_range inlet_of_row(const morph_grid *grid, int axis, int32_t y, int32_t z,
                                int colour) {
    const morph_grid_row *row = morph_grid_row_at(grid, y, z);
    const morph_range plane = grid->layout.plane[z][colour];
    const int32_t first = plane.from + row->first_node[colour];
    if (axis > 0)
        return (morph_range){first, y + 1 < grid->layout.size[1]
                                        ? plane.from + row[1].first_node[colour]
                                        : plane.to};
    const bool starts = row[1].first_run > row->first_run && grid->runs[row->first_run].from == 0,
               eliminated = morph_layout_colouring(&grid->layout, y, z).parity == 0;
    return (morph_range){first, first + (starts && eliminated == (colour == MORPH_ELIMINATED))};
}

/* A fixed face needs no neighbours, so only its own rows are visited. */
static void list_inlet(void *context, morph_share share) {
    const source_list *sources = context;
    const morph_conductor *c = sources->conductor;
    const morph_layout *layout = &c->grid.layout;
    int64_t *next = &sources->next[share.chunk];
    const int32_t rows = c->axis == 1 ? 1 : layout->size[1];
    for (int32_t z = share.planes.from;
         z < share.planes.to && (c->axis < 2 || layout->first_plane + z == 0); z++)
        for (int colour = 0; colour < MORPH_COLOURS; colour++)
            for (int32_t y = 0; y < rows; y++) {
                const morph_range nodes = inlet_of_row(&c->grid, c->axis, y, z, colour);
                for (int32_t node = nodes.from; node < nodes.to; node++)
                    sources->list[(*next)++] =
                        (morph_source){node, morph_conductor_to_face(c, node)};
            }
}

static morph_error *find_sources(const morph_conductor *c, morph_network_problem *problem,
                                 morph_pool *pool) {
    const morph_layout *layout = &c->grid.layout;
    source_list sources = {c, NULL, MORPH_NEW(pool, int64_t, layout->chunks)};
    const int64_t area = (int64_t)layout->size[0] * layout->size[1],
                  per_plane = 2 * area / layout->size[c->axis];
    for (int chunk = 0; sources.next && chunk < layout->chunks; chunk++)
        sources.next[chunk] = c->axis < 2 ? per_plane * layout->chunk_start[chunk]
                              : chunk > 0 ? area
                                          : 0;
    problem->source_count = c->axis < 2 ? per_plane * layout->size[2] : 2 * area;
    problem->sources = sources.list = MORPH_NEW(pool, morph_source, problem->source_count);
    if (!sources.list)
        return morph_pool_check(pool);
    morph_error *error = NULL;
    if (c->periodic)
        error = morph_grid_walk(
            &c->grid, &(morph_walk){.visit = list_seams, .context = &sources, .neighbours = true});
    else
        morph_layout_run(layout, list_inlet, &sources, NULL, 0);
    int64_t count = 0;
    for (int64_t i = 0; i < problem->source_count; i++)
        if (sources.list[i].value != 0)
            sources.list[count++] = sources.list[i];
    problem->source_count = count;
    return error;
}

morph_error *morph_conductor_solve(morph_conductor *c, morph_multigrid *multigrid,
                                   morph_network_problem problem, morph_outcome *outcome) {
    morph_layout_run(&c->grid.layout, guess, c, NULL, 0);
    morph_pool pool = {0};
    morph_error *error = find_sources(c, &problem, &pool);
    if (!error)
        error = morph_multigrid_solve(multigrid, &problem, c->potential, outcome);
    morph_pool_release(&pool);
    return error;
}
