#ifndef MORPH_VOXEL_SOLVE_INTERNAL_H
#define MORPH_VOXEL_SOLVE_INTERNAL_H

#include "libmorph/morphology/region.h"
#include "solvers/engines/iteration/iterate_internal.h"
#include "solvers/engines/voxel/solve.h"

/* The goal of a solve that has already `spent` some of the iterations that the options allow. */
morph_goal morph_solve_goal(const morph_solve_options *options, double tolerance, int64_t spent,
                            const char *stage);

/* Finds the sample's cross-sections, and unmarks the solved axes that have none. Fails if that
 * leaves none, or takes one that was asked for by name. */
morph_error *morph_sleeve_fit(const morph_labels *labels, const morph_team *team,
                              morph_solve_summary *summary);
void morph_sleeve_describe(const morph_solve_summary *summary, morph_result *result);

/* "along x", and so on. */
const char *morph_stage_along(int axis);

/* Takes back the convergence of a result unless its physics `holds`. */
void morph_require_physics(bool holds, morph_convergence *convergence);

/* Adds `converged`, `stop_reason`, `iterations` and `error_estimate`, and any warning. */
void morph_describe_convergence(morph_convergence convergence, morph_result *result);

/* Refuses a job that needs `bytes` more on this member than the machine has for it. */
morph_error *morph_solve_require_memory(const morph_solve_options *options, double bytes);

/* After a failure: double precision if all members have room for its `wide_bytes`, and otherwise,
 * or if that has failed too, the cautious cycle. There is nothing safer than that. */
void morph_choose_safer_means(const morph_solve_options *options, double wide_bytes, bool *wide,
                              bool *cautious);

/* Bytes of the largest field that will be passed on. */
double morph_solve_field_memory(const morph_solve_options *options, const morph_labels *labels);

/* The part of the labels' box that the fields cover. */
typedef struct {
    int64_t whole[3], from[3], size[3];
    bool is_whole;
} morph_field_window;

morph_field_window morph_field_window_of(const morph_solve_options *options,
                                         const morph_labels *labels);

/* Where a voxel of the labels lies in a field, or -1. */
static inline int64_t morph_field_place(const morph_field_window *window, int64_t voxel) {
    if (window->is_whole)
        return voxel;
    const int64_t row = voxel / window->whole[0];
    const int64_t at[3] = {voxel % window->whole[0], row % window->whole[1],
                           row / window->whole[1]};
    int64_t place = 0;
    for (int axis = 2; axis >= 0; axis--) {
        const int64_t within = at[axis] - window->from[axis];
        if (within < 0 || within >= window->size[axis])
            return -1;
        place = place * window->size[axis] + within;
    }
    return place;
}

/* A blank field on that window. */
morph_error *morph_field_start(const morph_labels *labels, const morph_field_window *window,
                               morph_field_kind kind, const char *quantity, const char *unit,
                               morph_volume *field);

/* Unless there is an `error`, passes the field on. Releases it. */
morph_error *morph_field_finish(const morph_solve_options *options, morph_field_kind kind, int axis,
                                morph_volume *field, morph_error *error);

/* The share of the way from a pore voxel to a solid one at which the wall lies. */
float morph_wall_fraction(const morph_walls *walls, int64_t pore, int64_t solid);

/* Refuses walls that do not belong to these labels. */
morph_error *morph_walls_check(const morph_walls *walls, const morph_labels *labels);

/* morph_critical_throats() for a region of which each member of a team holds a slab. */
morph_error *morph_slab_throats(const morph_region *region, const bool axes[3],
                                const morph_team *team, double diameters[3]);

/* Marks the axes along which the sample does not continue across its faces as it does inside, and
 * warns of them. */
morph_error *morph_face_mismatch(const morph_labels *labels, const morph_team *team,
                                 bool mismatch[3]);
void morph_describe_mismatch(const bool mismatch[3], const char *alternative, morph_result *result);

#endif
