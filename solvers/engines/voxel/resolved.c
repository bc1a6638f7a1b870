/* Resolved values, what follows from them, and their keys. */
#include "solvers/engines/voxel/resolved_internal.h"

#include <math.h>
#include <stdio.h>

void morph_resolved_set(morph_resolved *resolved, int axis, double value, double below,
                        double above) {
    resolved->known = true;
    resolved->value[axis] = value;
    resolved->low[axis] = value * exp(-below);
    resolved->high[axis] = value * exp(above);
}

static double quotient(double numerator, double denominator) {
    return numerator != 0 && isfinite(numerator / denominator) ? numerator / denominator : NAN;
}

morph_resolved morph_resolved_inverse(const morph_resolved *resolved, double numerator) {
    morph_resolved inverse = {.known = resolved->known};
    for (int axis = 0; axis < 3; axis++) {
        inverse.value[axis] = quotient(numerator, resolved->value[axis]);
        inverse.low[axis] = quotient(numerator, resolved->high[axis]);
        inverse.high[axis] = quotient(numerator, resolved->low[axis]);
        inverse.coarse_change[axis] = quotient(1, 1 + resolved->coarse_change[axis]) - 1;
    }
    return inverse;
}

morph_tensor morph_resolved_tensor(const morph_resolved *resolved, const double unresolved[3],
                                   const morph_tensor *tensor) {
    double ratio[3];
    for (int axis = 0; axis < 3; axis++)
        ratio[axis] = unresolved[axis] > 0 ? resolved->value[axis] / unresolved[axis] : 1;
    morph_tensor scaled = *tensor;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            scaled.entry[i][j] *= sqrt(ratio[i] * ratio[j]);
    return scaled;
}

static void describe_axes(const char *name, const char *suffix, const double values[3],
                          const bool solved[3], morph_scale scale, morph_result *result) {
    char key[96];
    snprintf(key, sizeof key, "resolved.%s%s", name, suffix);
    morph_result_axes(
        result, key,
        (double[]){values[0] * scale.factor, values[1] * scale.factor, values[2] * scale.factor},
        solved, scale.unit);
}

void morph_resolved_describe(const morph_resolved *resolved, const bool solved[3],
                             morph_scale scale, morph_result *result) {
    if (!resolved->known)
        return;
    describe_axes("value", "", resolved->value, solved, scale, result);
    describe_axes("low", "", resolved->low, solved, scale, result);
    describe_axes("high", "", resolved->high, solved, scale, result);
    morph_result_axes(result, "resolved.coarse_change", resolved->coarse_change, solved, "1");
    for (int axis = 0; axis < 3; axis++)
        if (solved[axis] && resolved->value[axis] == 0 && resolved->high[axis] > 0)
            morph_result_warn(
                result,
                "along %s the pores meet only at edges and corners, so the voxels may "
                "have closed a path that the material has; scan at a finer voxel size",
                morph_axis_names[axis]);
}

void morph_resolved_describe_as(const char *name, const morph_resolved *resolved,
                                const bool solved[3], morph_scale scale, morph_result *result) {
    if (!resolved->known)
        return;
    describe_axes(name, "", resolved->value, solved, scale, result);
    describe_axes(name, "_low", resolved->low, solved, scale, result);
    describe_axes(name, "_high", resolved->high, solved, scale, result);
}

void morph_resolved_describe_tensor(const morph_resolved *resolved, const double unresolved[3],
                                    const morph_tensor *tensor, morph_scale scale,
                                    morph_result *result) {
    if (!resolved->known)
        return;
    morph_tensor scaled = morph_resolved_tensor(resolved, unresolved, tensor), directions;
    scaled = morph_tensor_scaled(&scaled, scale.factor);
    double values[3];
    morph_tensor_principal(&scaled, values, &directions);
    morph_result_tensor(result, "resolved.tensor", &scaled, scale.unit);
    morph_result_numbers(result, "resolved.principal_values", values, scaled.dimensions,
                         scale.unit);
    morph_result_tensor(result, "resolved.principal_directions", &directions, "1");
}
