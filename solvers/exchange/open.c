#include "solvers/exchange/open_internal.h"

#include "libmorph/core/text.h"

#include <string.h>

static morph_error *require_passage(const morph_solve_summary *summary) {
    if (summary->porosity == 1)
        return morph_fail(
            MORPH_BAD_DATA,
            "the sample has no solid; check the threshold, or name the pore with --pore");
    char axes[16] = "";
    for (int axis = 0; axis < 3; axis++) {
        if (summary->percolates[axis])
            return NULL;
        if (summary->solved[axis])
            morph_text_append(axes, sizeof axes, "%s%s", *axes ? " or " : "",
                              morph_axis_names[axis]);
    }
    return morph_fail(MORPH_BAD_DATA,
                      "the sample is closed: no path of open pores crosses it along %s; check the "
                      "threshold and --pore%s",
                      axes, morph_solve_has_tensor(summary) ? "" : ", or choose another --axis");
}

morph_error *morph_open_pores_find(const morph_labels *labels, bool periodic,
                                   morph_solve_summary *summary, morph_open_pores *open) {
    *open = (morph_open_pores){
        .search.periodic = {periodic, periodic, periodic && summary->dimensions == 3}};
    morph_clusters *clusters = &open->clusters;
    morph_error *error = morph_clusters_find(morph_labels_voxels(labels),
                                             labels->volume.header.size, &open->search, clusters);
    if (error)
        return error;
    open->chosen = MORPH_NEW(&clusters->pool, bool, clusters->count);
    if (!open->chosen)
        return morph_pool_check(&clusters->pool);
    for (int32_t i = 0; i < clusters->count; i++) {
        const morph_cluster *cluster = &clusters->cluster[i];
        open->chosen[i] =
            periodic ? cluster->wraps != 0 : morph_cluster_is_open(cluster, summary->dimensions);
        for (int axis = 0; axis < 3; axis++)
            summary->percolates[axis] |=
                summary->solved[axis] &&
                (periodic ? cluster->wraps >> axis & 1 : morph_cluster_spans(cluster, axis));
    }
    return require_passage(summary);
}

void morph_describe_passages(const morph_solve_summary *summary, morph_result *result) {
    morph_solve_summary open = *summary;
    memcpy(open.solved, summary->percolates, sizeof open.solved);
    morph_solve_describe(&open, result);
    morph_result_axis_flags(result, "percolates", summary->percolates, summary->solved);
    for (int axis = 0; axis < 3; axis++)
        if (summary->solved[axis] && !summary->percolates[axis])
            morph_result_note(result,
                              "no path crosses the sample along %s, so there is no result there",
                              morph_axis_names[axis]);
}
