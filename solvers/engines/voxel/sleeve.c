/* A sample that does not fill its box is solved in a sleeve, along the axes where it is a prism. */
#include "solvers/engines/voxel/solve_internal.h"

#include "libmorph/core/text.h"

#include <math.h>

/* An axis that is asked for by name may be a little less even than one that is chosen. */
static const double LEAST_EVENNESS = 0.6, SOUND_EVENNESS = 0.9;

/* A leaning core reads low by the square of the sine, which is then 1 %. */
static const double NOTICEABLE_LEAN = 0.1;

morph_error *morph_sleeve_fit(const morph_labels *labels, const morph_team *team,
                              morph_solve_summary *summary) {
    morph_extent *extent = &summary->extent;
    morph_error *error = morph_extent_measure(labels, team, extent);
    const bool chosen = morph_solve_has_tensor(summary);
    bool any = false;
    summary->outside = 1 - morph_phases_sample_share(&labels->phases);
    for (int axis = 0; axis < 3 && !error; axis++) {
        if (extent->box.to[axis] - extent->box.from[axis] < summary->size[axis])
            extent->evenness[axis] = 0;
        summary->meaningless[axis] =
            summary->solved[axis] &&
            extent->evenness[axis] < (chosen ? MORPH_PRISM_EVENNESS : LEAST_EVENNESS);
        if (summary->meaningless[axis] && !chosen)
            error = morph_extent_refuse(axis);
        summary->solved[axis] &= !summary->meaningless[axis];
        summary->section[axis] = summary->solved[axis] ? extent->section[axis] : 1;
        any |= summary->solved[axis];
    }
    if (!error && !any)
        error = morph_fail(MORPH_BAD_DATA,
                           "along no axis has the sample two flat faces with one cross-section "
                           "between them; cut a box from it with morph-crop --inscribed");
    return error;
}

void morph_sleeve_describe(const morph_solve_summary *summary, morph_result *result) {
    if (!(summary->outside > 0))
        return;
    const morph_extent *extent = &summary->extent;
    morph_result_number(result, "sample.share", 1 - summary->outside, "1");
    morph_result_axes(result, "sample.section", summary->section, summary->solved, "1");
    morph_result_note(result, "nothing crosses the sides of the sample, and results are for its "
                              "own cross-section");
    char axes[16] = "";
    for (int axis = 0; axis < 3; axis++)
        if (summary->meaningless[axis])
            morph_text_append(axes, sizeof axes, "%s%s", *axes ? " and " : "",
                              morph_axis_names[axis]);
    if (*axes)
        morph_result_warn(result,
                          "along %s the sample has no even cross-section, so a result has no "
                          "meaning there and is left out; for one, cut a box from the sample "
                          "with morph-crop --inscribed",
                          axes);
    for (int axis = 0; axis < 3; axis++) {
        const char *name = morph_axis_names[axis];
        const double lean = extent->lean[axis];
        if (summary->solved[axis] && extent->evenness[axis] < SOUND_EVENNESS)
            morph_result_warn(result,
                              "along %s the sample's cross-section varies by %.0f %%, so the "
                              "result there may be some per cent low; cut a box from the sample "
                              "with morph-crop --inscribed",
                              name, 100 * (1 - extent->evenness[axis]));
        if (summary->solved[axis] && lean > NOTICEABLE_LEAN)
            morph_result_warn(result,
                              "the sample leans %.0f degrees from %s, which lowers the result by "
                              "up to %.0f %%; straighten it with morph-resample --rotate, or cut a "
                              "box from it with morph-crop --inscribed",
                              atan(lean) * 180 / M_PI, name, 100 * lean * lean / (1 + lean * lean));
    }
}
