/* Second-order tensors in two or three dimensions. A 2D tensor uses the upper left corner. */
#ifndef MORPH_CORE_TENSOR_H
#define MORPH_CORE_TENSOR_H

#include <stdbool.h>

typedef struct {
    int dimensions;
    double entry[3][3]; /* [row][column], in x, y, z order */
} morph_tensor;

/* Replaces the tensor with its symmetric part. Returns the largest difference between mirrored
 * entries, relative to the largest entry. */
double morph_tensor_symmetrize(morph_tensor *tensor);

/* Principal values of a symmetric tensor, largest first. Row i of `directions` is the unit vector
 * of value i, with its largest component positive. */
void morph_tensor_principal(const morph_tensor *tensor, double values[3], morph_tensor *directions);

morph_tensor morph_tensor_scaled(const morph_tensor *tensor, double factor);
morph_tensor morph_tensor_product(const morph_tensor *left, const morph_tensor *right);

/* False if the tensor is singular. */
bool morph_tensor_invert(const morph_tensor *tensor, morph_tensor *inverse);

/* A matrix of up to six rows, such as a stiffness in Voigt's notation, in the upper left corner. */
typedef struct {
    int size;
    double entry[6][6];
} morph_matrix;

typedef struct {
    int size;
    double value[6];     /* in no order */
    double vector[6][6]; /* row i is the unit vector of value i */
} morph_spectrum;

/* Eigenvalues and eigenvectors of a symmetric matrix, by Jacobi's rotations. Rows that no entry
 * couples are never mixed. */
morph_spectrum morph_matrix_spectrum(const morph_matrix *matrix);

#endif
