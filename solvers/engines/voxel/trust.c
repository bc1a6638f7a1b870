#include "solvers/engines/voxel/trust.h"

#include "libmorph/image/smooth.h"
#include "libmorph/morphology/throat.h"
#include "solvers/engines/voxel/solve_internal.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* A change on refinement beyond this gets a warning. */
static const double LARGE_CHANGE = 0.05;

/* In voxels. From this throat on, a resolved value is mostly within 4 %. */
static const double RESOLVED_THROAT = 4;

/* What refining takes at its peak for each fine voxel, whatever is then solved. */
static const double REFINING_BYTES = 8;

morph_error *morph_trust_measure(const morph_labels *labels, const morph_solve_summary *summary,
                                 const morph_property *property, const morph_team *team,
                                 morph_trust *trust) {
    *trust = (morph_trust){.throat = {NAN, NAN, NAN}};
    morph_region region = {.labels = labels};
    memcpy(region.member, property->carriers, sizeof region.member);
    bool has_walls = false;
    for (int p = 0; p < labels->phases.count; p++)
        has_walls |= !region.member[p] && labels->phases.phase[p].voxels > 0;
    const bool *paths = summary->percolates;
    if (!has_walls || !(paths[0] || paths[1] || paths[2]))
        return NULL;
    double diameters[3];
    morph_error *error = team ? morph_slab_throats(&region, paths, team, diameters)
                              : morph_critical_throats(&region, paths, diameters);
    for (int axis = 0; axis < 3 && !error; axis++)
        trust->throat[axis] = diameters[axis] > 0 ? diameters[axis] : NAN;
    return error;
}

/* The central box that holds at most `share` of the voxels; long sides are cut first. */
static morph_box central_part(const int64_t size[3], double share) {
    const double allowed = share * (double)(size[0] * size[1] * size[2]);
    morph_box box;
    for (int64_t longest = MORPH_MAX_SIDE;; longest -= 1 + longest / 64) {
        double voxels = 1;
        for (int axis = 0; axis < 3; axis++) {
            const int64_t side = size[axis] < longest ? size[axis] : longest;
            box.from[axis] = (size[axis] - side) / 2;
            box.to[axis] = box.from[axis] + side;
            voxels *= (double)side;
        }
        if (voxels <= allowed || longest <= 2)
            return box;
    }
}

static morph_error *solve_refined(const morph_labels *labels, const morph_property *property,
                                  bool periodic, const double coarse[3], morph_trust *trust) {
    morph_labels fine = {0};
    double values[3];
    bool converged = false;
    morph_error *error =
        morph_labels_refine(labels, trust->factor, (bool[]){periodic, periodic, periodic}, &fine);
    if (!error)
        error = property->solve(property->context, &fine, trust->factor, values, &converged);
    for (int axis = 0; axis < 3 && !error; axis++) {
        trust->size[axis] = labels->volume.header.size[axis];
        trust->change[axis] =
            values[axis] / pow(trust->factor, property->length_power) / coarse[axis] - 1;
    }
    trust->converged &= converged;
    morph_labels_release(&fine);
    return morph_error_context(error, "on refining");
}

morph_error *morph_trust_refine(const morph_labels *labels, const morph_solve_summary *summary,
                                const morph_property *property, const double values[3], int factor,
                                double memory, morph_trust *trust) {
    trust->factor = factor;
    trust->converged = true;
    double bytes;
    morph_error *error = property->memory(property->context, labels, &bytes);
    if (error)
        return error;
    bytes = pow(factor, summary->dimensions) *
            fmax(bytes, REFINING_BYTES * (double)morph_header_voxels(&labels->volume.header));
    if (bytes <= memory)
        return solve_refined(labels, property, property->periodic, values, trust);

    const morph_box box = central_part(summary->size, memory / bytes);
    morph_labels part = {0};
    double coarse[3];
    error = morph_labels_crop(labels, &box, &part);
    if (!error)
        error = morph_error_context(
            property->solve(property->context, &part, 1, coarse, &trust->converged),
            "on the part to refine");
    if (!error)
        error = solve_refined(&part, property, false, coarse, trust);
    morph_labels_release(&part);
    return error;
}

static void describe_refinement(const morph_trust *trust, const morph_solve_summary *summary,
                                morph_result *result) {
    morph_result_integer(result, "trust.refinement_factor", trust->factor);
    morph_result_integers(result, "trust.refined_size", trust->size, 3);
    morph_result_axes(result, "trust.refinement_change", trust->change, summary->solved, "1");
    if (memcmp(trust->size, summary->size, sizeof trust->size) != 0)
        morph_result_note(result,
                          "to fit the memory, only the central %" PRId64 " x %" PRId64 " x %" PRId64
                          " voxels were refined, and compared with themselves",
                          trust->size[0], trust->size[1], trust->size[2]);
    if (!trust->converged)
        morph_result_warn(result,
                          "the refined solve did not converge, so its change is only an estimate");
    double largest = 0;
    for (int axis = 0; axis < 3; axis++)
        largest = summary->solved[axis] && fabs(trust->change[axis]) > fabs(largest)
                      ? trust->change[axis]
                      : largest;
    if (isinf(largest))
        morph_result_warn(
            result,
            "refining the surface opens a path that the voxels close; scan at a finer voxel size");
    else if (fabs(largest) > LARGE_CHANGE)
        morph_result_warn(
            result,
            "refining the surface changes the result by %+.0f %%, so it is uncertain by at "
            "least that much; scan at a finer voxel size",
            100 * largest);
}

void morph_trust_describe(const morph_trust *trust, const morph_solve_summary *summary,
                          const morph_property *property, morph_result *result) {
    morph_result_number(result, "trust.iteration_error", morph_solve_convergence(summary).error,
                        "1");
    morph_result_axes(result, "trust.critical_throat", trust->throat, summary->solved, "voxel");
    const double narrowest = fmin(trust->throat[0], fmin(trust->throat[1], trust->throat[2]));
    if (fmax(trust->throat[0], fmax(trust->throat[1], trust->throat[2])) == MORPH_WIDEST_THROAT)
        morph_result_note(result, "a critical throat of %d voxels means that or more",
                          MORPH_WIDEST_THROAT);
    if (property->resolved && narrowest < RESOLVED_THROAT)
        morph_result_warn(
            result,
            "the critical throat is only %.1f voxels wide, and %g are needed to resolve it to a "
            "few per cent; quote the resolved value with its interval, which allows for that",
            narrowest, RESOLVED_THROAT);
    if (!property->resolved && narrowest < property->least_throat)
        morph_result_warn(
            result,
            "the critical throat is only %.1f voxels wide, and %g are needed to resolve it; %s",
            narrowest, property->least_throat,
            trust->factor ? "refining cannot bring back what the scan did not see"
                          : "--refine measures the effect");
    if (trust->factor)
        describe_refinement(trust, summary, result);
}
