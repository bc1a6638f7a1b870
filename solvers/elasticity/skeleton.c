/* The solid that bears load. Voxels hold together by faces only: a contact along an edge or at a
 * corner has no area, and carries nothing in the material that the voxels stand for. */
#include "solvers/elasticity/model_private.h"

#include "libmorph/morphology/clusters.h"
#include "solvers/engines/voxel/solve_internal.h"

typedef struct {
    elastic_model *model;
    morph_clusters clusters;
    bool solid[MORPH_MAX_PHASES];
    uint8_t *crosses; /* of each cluster: the axes along which it does, as bits */
    int32_t *leader;  /* of each cluster: leads to one of all those that it touches in any way */
    uint8_t *faces;   /* of each leader: the faces of the box that its group touches */
} survey;

static unsigned axes_crossed(const elastic_model *model, const morph_cluster *cluster) {
    unsigned axes = 0;
    for (int axis = 0; axis < model->dimensions; axis++)
        if (model->options.periodic ? cluster->wraps >> axis & 1
                                    : morph_cluster_spans(cluster, axis))
            axes |= 1U << axis;
    return axes;
}

static void fill_elements(const survey *solid) {
    elastic_model *model = solid->model;
    const elastic_grid *grid = &model->grid;
    int64_t *kept = model->kept;
#pragma omp parallel for reduction(+ : kept[:MORPH_MAX_PHASES]) if (grid->length > ELASTIC_THREADED)
    for (int64_t row = 0; row < elastic_rows(grid); row++) {
        const uint8_t *phases = morph_labels_voxels(model->labels) + row * grid->size[0];
        const int64_t start = elastic_row_start(grid, row);
        for (int64_t x = 0; x < grid->size[0]; x++)
            model->phase[start + x] = phases[x];
        for (int64_t i = solid->clusters.row_start[row]; i < solid->clusters.row_start[row + 1];
             i++) {
            const morph_run run = solid->clusters.runs[i];
            for (int64_t x = run.from; x < run.to && solid->crosses[run.cluster]; x++) {
                grid->lambda[start + x] = (float)model->law[phases[x]].lambda;
                grid->mu[start + x] = (float)model->law[phases[x]].mu;
                kept[phases[x]]++;
            }
        }
    }
}

static double interface_density(const elastic_model *model) {
    const elastic_grid *grid = &model->grid;
    int64_t changes = 0;
#pragma omp parallel for reduction(+ : changes) if (grid->length > ELASTIC_THREADED)
    for (int64_t row = 0; row < elastic_rows(grid); row++)
        for (int axis = 0; axis < grid->dimensions; axis++) {
            const uint8_t *phase = model->phase + elastic_row_start(grid, row);
            for (int64_t x = 0; x < grid->size[0]; x++)
                changes += phase[x] != phase[x - grid->stride[axis]];
        }
    return (double)changes / model->voxels / grid->dimensions;
}

static void repeat_phases_on_ghosts(const elastic_model *model) {
    const elastic_grid *grid = &model->grid;
    for (int axis = 0; axis < grid->dimensions; axis++) {
        const int64_t run = grid->stride[axis], end = grid->stride[2] * grid->extent[2];
        for (int64_t block = 0; block < end; block += run * grid->extent[axis])
            for (int64_t i = block; i < block + run; i++)
                model->phase[i] = model->phase[i + grid->size[axis] * run];
    }
}

/* Whether the marked voxels around a node fall into pieces that share no face. */
static bool is_split(unsigned marked) {
    unsigned piece = marked & -marked;
    for (unsigned before = 0; piece != before;) {
        before = piece;
        piece |= marked & ((piece & 0x55) << 1 | (piece & 0xAA) >> 1 | (piece & 0x33) << 2 |
                           (piece & 0xCC) >> 2 | piece << 4 | piece >> 4);
    }
    return piece != marked;
}

/* The cluster of the solid voxel that lies behind node (x, row) by the axes in `corner`. */
static int32_t cluster_at(const survey *solid, int64_t x, int64_t row, int corner) {
    const int64_t *size = solid->clusters.size;
    int64_t at[3] = {x, row % size[1], row / size[1]};
    for (int axis = 0; axis < 3; axis++)
        at[axis] = (at[axis] + size[axis] - (corner >> axis & 1)) % size[axis];
    const morph_run *run =
        solid->clusters.runs + solid->clusters.row_start[at[1] + size[1] * at[2]];
    while (run->to <= at[0])
        run++;
    return run->cluster;
}

static int32_t leader_of(const survey *solid, int32_t cluster) {
    while (solid->leader[cluster] != cluster)
        cluster = solid->leader[cluster] = solid->leader[solid->leader[cluster]];
    return cluster;
}

static void group_around(const survey *solid, int64_t x, int64_t row, unsigned filled) {
    const int32_t leader = leader_of(solid, cluster_at(solid, x, row, __builtin_ctz(filled)));
    for (int corner = 0; corner < 8; corner++)
        if (filled >> corner & 1) {
            const int32_t other = leader_of(solid, cluster_at(solid, x, row, corner));
            solid->leader[other] = leader;
            solid->faces[leader] |= solid->faces[other];
        }
}

static void inspect_node(const survey *solid, int64_t x, int64_t row, int64_t node,
                         morph_elastic_skeleton *skeleton) {
    const elastic_grid *grid = &solid->model->grid;
    const int corners = 1 << grid->dimensions;
    unsigned filled = 0, kept = 0;
    for (int corner = 0; corner < corners; corner++) {
        const int64_t element = node - elastic_corner(grid, corner);
        filled |= (unsigned)solid->solid[solid->model->phase[element]] << corner;
        kept |= (unsigned)(grid->mu[element] > 0) << corner;
    }
    if (!filled || kept == (1U << corners) - 1)
        return;
    skeleton->surface_nodes += kept != 0;
    skeleton->pinned_nodes += is_split(kept);
    if (filled != kept && is_split(filled))
        group_around(solid, x, row, filled);
}

/* Whether this element and those behind it along y and z all bear load. */
static bool is_plain_side(const survey *solid, int64_t element) {
    const elastic_grid *grid = &solid->model->grid;
    const int64_t dy = grid->stride[1], dz = grid->dimensions == 3 ? grid->stride[2] : 0;
    const float *mu = grid->mu + element;
    return mu[0] > 0 && mu[-dy] > 0 && mu[-dz] > 0 && mu[-dy - dz] > 0;
}

/* Nodes on a mirror join no voxels that the next nodes inward do not. */
static void inspect_contacts(const survey *solid, morph_elastic_skeleton *skeleton) {
    for (int32_t i = 0; i < solid->clusters.count; i++) {
        solid->leader[i] = i;
        solid->faces[i] = solid->clusters.cluster[i].faces;
    }
    const elastic_grid *grid = &solid->model->grid;
    const int first = !grid->periodic;
    for (int64_t row = 0; row < elastic_rows(grid); row++) {
        if (row % grid->size[1] < first || (grid->dimensions == 3 && row / grid->size[1] < first))
            continue;
        const int64_t start = elastic_row_start(grid, row);
        bool was_plain = is_plain_side(solid, start + first - 1);
        for (int64_t x = first; x < grid->size[0]; x++) {
            const bool plain = is_plain_side(solid, start + x);
            if (!(plain && was_plain))
                inspect_node(solid, x, row, start + x, skeleton);
            was_plain = plain;
        }
    }
}

/* Whether the cluster would reach across the box if edges and corners held. */
static bool is_hinged(const survey *solid, int32_t cluster) {
    const morph_cluster group = {.faces = solid->faces[leader_of(solid, cluster)]};
    for (int axis = 0; axis < solid->model->dimensions; axis++)
        if (morph_cluster_spans(&group, axis) &&
            !morph_cluster_spans(&solid->clusters.cluster[cluster], axis))
            return true;
    return false;
}

static void summarize(const survey *solid, morph_elastic_skeleton *skeleton) {
    int64_t all = 0, hinged = 0;
    for (int32_t i = 0; i < solid->clusters.count; i++) {
        const int64_t voxels = solid->clusters.cluster[i].voxels;
        all += voxels;
        skeleton->bearing_voxels += solid->crosses[i] ? voxels : 0;
        hinged += !solid->crosses[i] && is_hinged(solid, i) ? voxels : 0;
    }
    skeleton->floating = all ? (double)(all - skeleton->bearing_voxels) / all : 0;
    skeleton->hinged = all ? (double)hinged / all : 0;
}

morph_error *morph_elastic_find_skeleton(elastic_model *model, morph_elastic_skeleton *skeleton) {
    survey solid = {.model = model};
    bool spans_box = false;
    morph_cluster_options options = {.member = solid.solid};
    for (int phase = 0; phase < model->labels->phases.count; phase++)
        solid.solid[phase] = model->options.material[phase].young > 0;
    for (int axis = 0; axis < model->dimensions; axis++)
        options.periodic[axis] = model->options.periodic;
    morph_error *error =
        morph_clusters_find(morph_labels_voxels(model->labels), model->labels->volume.header.size,
                            &options, &solid.clusters);
    if (error)
        return error;
    solid.crosses = MORPH_NEW(&solid.clusters.pool, uint8_t, solid.clusters.count);
    solid.leader = MORPH_NEW(&solid.clusters.pool, int32_t, solid.clusters.count);
    solid.faces = MORPH_NEW(&solid.clusters.pool, uint8_t, solid.clusters.count);
    error = morph_pool_check(&solid.clusters.pool);
    if (!error) {
        for (int32_t i = 0; i < solid.clusters.count; i++) {
            solid.crosses[i] = (uint8_t)axes_crossed(model, &solid.clusters.cluster[i]);
            spans_box |= solid.crosses[i] == (1 << model->dimensions) - 1;
        }
        fill_elements(&solid);
        repeat_phases_on_ghosts(model);
        model->interface_density = interface_density(model);
        morph_elastic_finish_grid(&model->grid);
        inspect_contacts(&solid, skeleton);
        summarize(&solid, skeleton);
    }
    morph_clusters_release(&solid.clusters);
    if (!error)
        error = morph_elastic_find_paths(model, spans_box, skeleton->pinned_nodes > 0);
    for (int axis = 0; axis < model->dimensions; axis++)
        skeleton->bears_load[axis] = elastic_spans(&model->resisted, axis);
    if (!error && model->options.periodic)
        error = morph_face_mismatch(model->labels, NULL, skeleton->mismatch);
    return error;
}
