#include "solvers/engines/voxel/tensor_internal.h"

#include <math.h>

static const double LEAST_PRINCIPAL_SHARE = 0.1;

/* The worst run is repeated, so that it alone takes no more than this share of the tolerance. Three
 * such errors together are within it. */
static const double SHARE = 0.3;
enum { MOST_REPEATS = 7 };

static double relative(double error, double scale) {
    return error == 0 ? 0 : scale > 0 && !isnan(error) ? error / scale : INFINITY;
}

/* How far the principal `value` moves if the pair of entries (i, j) is off by `error` either way. A
 * derivative would not do: a value near 0 may be outweighed by the error, and sway its neighbour.
 */
static double shift_of(const morph_tensor *tensor, double value, int i, int j, double error) {
    double most = 0;
    for (int sign = -1; sign <= 1 && error > 0; sign += 2) {
        morph_tensor moved = *tensor;
        moved.entry[i][j] = moved.entry[j][i] = tensor->entry[i][j] + sign * error;
        double values[3], nearest = INFINITY;
        morph_tensor_principal(&moved, values, &(morph_tensor){0});
        for (int p = 0; p < tensor->dimensions; p++)
            nearest = fmin(nearest, fabs(values[p] - value));
        most = fmax(most, nearest);
    }
    return most;
}

static double error_of_pair(const morph_tensor *errors, int i, int j) {
    return i == j ? errors->entry[i][i] : hypot(errors->entry[i][j], errors->entry[j][i]) / 2;
}

double morph_tensor_error(const morph_tensor *tensor, const morph_tensor *errors) {
    const int n = tensor->dimensions;
    const double(*k)[3] = tensor->entry;
    double values[3], worst = 0;
    morph_tensor directions;
    morph_tensor_principal(tensor, values, &directions);
    for (int p = 0; p < n; p++) {
        /* Errors on the diagonal tend to one sign, and partly add up. Otherwise each estimate is a
         * rare worst case, and no two of those meet. */
        double on_diagonal = 0, off_diagonal = 0, made_of = 0;
        for (int i = 0; i < n; i++) {
            made_of += pow(directions.entry[p][i], 2) * fabs(k[i][i]);
            on_diagonal =
                hypot(on_diagonal, shift_of(tensor, values[p], i, i, error_of_pair(errors, i, i)));
            for (int j = 0; j < i; j++)
                off_diagonal = fmax(off_diagonal,
                                    shift_of(tensor, values[p], i, j, error_of_pair(errors, i, j)));
            worst = fmax(worst, relative(error_of_pair(errors, i, p),
                                         fmax(fabs(k[i][p]), sqrt(fabs(k[i][i] * k[p][p])))));
        }
        worst = fmax(worst, relative(fmax(on_diagonal, off_diagonal),
                                     fmax(fabs(values[p]), LEAST_PRINCIPAL_SHARE * made_of)));
    }
    return worst;
}

double morph_share_across(double own, double other) {
    return fmin(1, sqrt(2 * other / own));
}

static double combined_error(const morph_tensor *tensor, const morph_tensor errors[3]) {
    morph_tensor all = {0};
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            for (int axis = 0; axis < 3; axis++)
                all.entry[i][j] = hypot(all.entry[i][j], errors[axis].entry[i][j]);
    return morph_tensor_error(tensor, &all);
}

morph_error *morph_settle_tensor(const morph_tensor_runs *runs, double tolerance,
                                 morph_solve_summary *summary) {
    morph_convergence of_tensor = {0};
    for (int repeats = 0;; repeats++) {
        morph_tensor tensor, errors[3] = {{0}};
        runs->form(runs->context, &tensor, errors);
        of_tensor.error = combined_error(&tensor, errors);
        of_tensor.converged =
            of_tensor.error <= tolerance || !morph_solve_convergence(summary).converged;
        if (of_tensor.converged || repeats == MOST_REPEATS || isinf(of_tensor.error))
            break;
        int worst = 0;
        double own[3];
        for (int axis = 0; axis < 3; axis++) {
            own[axis] = morph_tensor_error(&tensor, &errors[axis]);
            worst = own[axis] > own[worst] ? axis : worst;
        }
        const double tighter = fmin(SHARE * tolerance / own[worst], 0.5);
        morph_error *error =
            runs->repeat(runs->context, worst, tighter * summary->axis[worst].error);
        if (error)
            return error;
    }
    of_tensor.reason = of_tensor.converged ? MORPH_STOP_TOLERANCE : MORPH_STOP_STAGNATION;
    for (int axis = 0; axis < 3; axis++)
        if (summary->percolates[axis])
            morph_convergence_add(&summary->axis[axis], of_tensor);
    return NULL;
}
