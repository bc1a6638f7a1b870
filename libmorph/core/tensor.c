#include "libmorph/core/tensor.h"

#include <math.h>

double morph_tensor_symmetrize(morph_tensor *tensor) {
    double largest = 0, difference = 0;
    for (int i = 0; i < tensor->dimensions; i++)
        for (int j = 0; j <= i; j++) {
            const double upper = tensor->entry[j][i], lower = tensor->entry[i][j];
            largest = fmax(largest, fmax(fabs(upper), fabs(lower)));
            difference = fmax(difference, fabs(upper - lower));
            tensor->entry[i][j] = tensor->entry[j][i] = (upper + lower) / 2;
        }
    return largest > 0 ? difference / largest : 0;
}

morph_tensor morph_tensor_scaled(const morph_tensor *tensor, double factor) {
    morph_tensor scaled = {.dimensions = tensor->dimensions};
    for (int i = 0; i < tensor->dimensions; i++)
        for (int j = 0; j < tensor->dimensions; j++)
            scaled.entry[i][j] = factor * tensor->entry[i][j];
    return scaled;
}

morph_tensor morph_tensor_product(const morph_tensor *left, const morph_tensor *right) {
    morph_tensor product = {.dimensions = left->dimensions};
    for (int i = 0; i < left->dimensions; i++)
        for (int j = 0; j < left->dimensions; j++)
            for (int k = 0; k < left->dimensions; k++)
                product.entry[i][j] += left->entry[i][k] * right->entry[k][j];
    return product;
}

bool morph_tensor_invert(const morph_tensor *tensor, morph_tensor *inverse) {
    double a[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    for (int i = 0; i < tensor->dimensions; i++)
        for (int j = 0; j < tensor->dimensions; j++)
            a[i][j] = tensor->entry[i][j];
    morph_tensor adjugate = {.dimensions = tensor->dimensions};
    double determinant = 0;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            adjugate.entry[j][i] = a[(i + 1) % 3][(j + 1) % 3] * a[(i + 2) % 3][(j + 2) % 3] -
                                   a[(i + 1) % 3][(j + 2) % 3] * a[(i + 2) % 3][(j + 1) % 3];
    for (int j = 0; j < 3; j++)
        determinant += a[0][j] * adjugate.entry[j][0];
    if (!isfinite(1 / determinant) || !isfinite(determinant))
        return false;
    *inverse = morph_tensor_scaled(&adjugate, 1 / determinant);
    return true;
}

static void rotate_pair(double *p, double *q, double cosine, double sine) {
    const double first = *p;
    *p = cosine * first - sine * *q;
    *q = sine * first + cosine * *q;
}

/* One Jacobi rotation, which clears entry (p, q). */
static void clear_entry(int n, double a[6][6], double rows[6][6], int p, int q) {
    if (a[p][q] == 0)
        return;
    const double angle = atan(2 * a[p][q] / (a[q][q] - a[p][p])) / 2;
    const double cosine = cos(angle), sine = sin(angle);
    for (int k = 0; k < n; k++)
        rotate_pair(&a[k][p], &a[k][q], cosine, sine);
    for (int k = 0; k < n; k++) {
        rotate_pair(&a[p][k], &a[q][k], cosine, sine);
        rotate_pair(&rows[p][k], &rows[q][k], cosine, sine);
    }
    a[p][q] = a[q][p] = 0;
}

morph_spectrum morph_matrix_spectrum(const morph_matrix *matrix) {
    enum { SWEEPS = 12 }; /* convergence is quadratic; seven reach rounding error */
    const int n = matrix->size;
    morph_matrix a = *matrix;
    morph_spectrum spectrum = {.size = n};
    for (int i = 0; i < n; i++)
        spectrum.vector[i][i] = 1;
    for (int sweep = 0; sweep < SWEEPS; sweep++)
        for (int p = 0; p < n; p++)
            for (int q = p + 1; q < n; q++)
                clear_entry(n, a.entry, spectrum.vector, p, q);
    for (int i = 0; i < n; i++)
        spectrum.value[i] = a.entry[i][i];
    return spectrum;
}

void morph_tensor_principal(const morph_tensor *tensor, double values[3],
                            morph_tensor *directions) {
    const int n = tensor->dimensions < 3 ? 2 : 3;
    morph_matrix matrix = {.size = n};
    for (int i = 0; i < tensor->dimensions; i++)
        for (int j = 0; j < tensor->dimensions; j++)
            matrix.entry[i][j] = tensor->entry[i][j];
    const morph_spectrum found = morph_matrix_spectrum(&matrix);

    *directions = (morph_tensor){.dimensions = n};
    values[0] = values[1] = values[2] = 0;
    for (int i = 0; i < n; i++) {
        int rank = 0, largest = 0;
        for (int j = 0; j < n; j++) {
            rank += found.value[j] > found.value[i] || (found.value[j] == found.value[i] && j < i);
            if (fabs(found.vector[i][j]) > fabs(found.vector[i][largest]))
                largest = j;
        }
        values[rank] = found.value[i];
        for (int j = 0; j < n; j++)
            directions->entry[rank][j] =
                copysign(1, found.vector[i][largest]) * found.vector[i][j] + 0.0;
    }
}
