#include "libmorph/image/trend_private.h"

#include "libmorph/core/simd.h"
#include "libmorph/image/estimate_private.h"

#include <math.h>
#include <string.h>

enum { TERMS = MORPH_TREND_TERMS, FOLDS = 4, BLOCKS = 6, VOXELS_PER_DEGREE = 4 };

morph_basis morph_basis_make(const int64_t size[3]) {
    morph_basis basis = {0};
    int count = 0;
    for (int degree = 0; degree <= MORPH_TREND_DEGREE; degree++) {
        for (int x = 0; x <= degree; x++)
            for (int y = 0, z = degree - x; z >= 0; y++, z--)
                if (x * VOXELS_PER_DEGREE <= size[0] && y * VOXELS_PER_DEGREE <= size[1] &&
                    z * VOXELS_PER_DEGREE <= size[2])
                    memcpy(basis.power[count++], (uint8_t[]){x, y, z}, 3);
        basis.up_to[degree] = count;
    }
    return basis;
}

void morph_basis_at(const morph_basis *basis, int terms, const float at[3], double *values) {
    double legendre[MORPH_TREND_DEGREE + 1][3] = {{1, 1, 1}, {at[0], at[1], at[2]}};
    for (int n = 1; n < MORPH_TREND_DEGREE && basis->up_to[n] < terms; n++)
        for (int axis = 0; axis < 3; axis++)
            legendre[n + 1][axis] =
                ((2 * n + 1) * legendre[1][axis] * legendre[n][axis] - n * legendre[n - 1][axis]) *
                (1.0 / (n + 1));
    for (int term = 0; term < terms; term++) {
        const uint8_t *power = basis->power[term];
        values[term] = legendre[power[0]][0] * legendre[power[1]][1] * legendre[power[2]][2];
    }
}

double morph_trend_at(const morph_trend *trend, const morph_basis *basis, const float at[3]) {
    double values[TERMS], sum = 0;
    morph_basis_at(basis, trend->terms, at, values);
    for (int term = 0; term < trend->terms; term++)
        sum += trend->coefficient[term] * values[term];
    return sum;
}

MORPH_VECTORIZED static void add_products(const double *restrict row, int count, double weight,
                                          double *restrict matrix) {
    for (int i = 0; i < count; i++)
        for (int j = 0; j <= i; j++)
            matrix[i * count + j] += weight * row[i] * row[j];
}

void morph_add_equation(const double *row, int count, double value, double weight, double *matrix,
                        double *right) {
    add_products(row, count, weight, matrix);
    for (int i = 0; i < count; i++)
        right[i] += weight * row[i] * value;
}

typedef struct {
    double matrix[TERMS * TERMS], right[TERMS], squares;
} equations;

typedef struct {
    int count; /* of all terms, and so the stride of the matrices */
    equations fold[FOLDS], rest;
    double scatter; /* the error that the scatter within the cells accounts for */
} fitting;

/* Spots that lie close together count as one, at their centre of weight. */
typedef struct {
    double weight, value, at[3], squares, squared_weight;
} cell;

static void gather(const morph_spots *spots, const float *values, const float *weights, int side,
                   cell *cells) {
    for (int64_t i = 0; i < spots->count; i++) {
        const float *at = spots->spot[i].at;
        int index = 0;
        for (int axis = spots->size[2] > 1 ? 2 : 1; axis >= 0; axis--)
            index = index * side + (int)((at[axis] + 1) * 0.4999F * (float)side);
        cells[index].weight += weights[i];
        cells[index].value += weights[i] * values[i];
        cells[index].squares += (double)weights[i] * values[i] * values[i];
        cells[index].squared_weight += weights[i] * weights[i];
        for (int axis = 0; axis < 3; axis++)
            cells[index].at[axis] += weights[i] * at[axis];
    }
}

/* Whole blocks are left out, since neighbouring spots share their errors. */
static void add_cell(const cell *sum, const morph_basis *basis, fitting *fit) {
    float at[3];
    int block[3];
    for (int axis = 0; axis < 3; axis++) {
        at[axis] = (float)(sum->at[axis] / sum->weight);
        block[axis] = (int)((at[axis] + 1) * 0.4999F * BLOCKS);
    }
    equations *fold = &fit->fold[(block[0] + block[2]) % 2 + 2 * ((block[1] + block[2]) % 2)];
    double row[TERMS];
    morph_basis_at(basis, fit->count, at, row);
    morph_add_equation(row, fit->count, sum->value / sum->weight, sum->weight, fold->matrix,
                       fold->right);
    fold->squares += sum->value * sum->value / sum->weight;
    fit->scatter += (sum->squares - sum->value * sum->value / sum->weight) * sum->squared_weight /
                    (sum->weight * sum->weight);
}

/* From all folds but one. A slight penalty calms the terms that the spots hardly fix. */
static const double *solve(fitting *fit, int terms, int left_out) {
    equations *rest = &fit->rest;
    for (int i = 0; i < terms; i++) {
        double *row = memset(rest->matrix + i * fit->count, 0, (size_t)terms * sizeof *row);
        rest->right[i] = 0;
        for (int f = 0; f < FOLDS; f++) {
            for (int j = 0; j <= i && f != left_out; j++)
                row[j] += fit->fold[f].matrix[i * fit->count + j];
            rest->right[i] += f != left_out ? fit->fold[f].right[i] : 0;
        }
        row[i] += 2e-7 * i * rest->matrix[0];
    }
    morph_solve_banded(rest->matrix, fit->count, terms, terms, rest->right);
    return rest->right;
}

static double prediction_error(fitting *fit, int terms) {
    double error = 0;
    for (int f = 0; f < FOLDS; f++) {
        const equations *fold = &fit->fold[f];
        const double *solution = solve(fit, terms, f);
        error += fold->squares;
        for (int i = 0; i < terms; i++) {
            const double *row = fold->matrix + i * fit->count;
            double product = row[i] * solution[i] - 2 * fold->right[i];
            for (int j = 0; j < i; j++)
                product += 2 * row[j] * solution[j];
            error += product * solution[i];
        }
    }
    return error;
}

/* Each further degree explains a little more of a material's own texture, but the right one
 * explains nearly all of a scanner's shading. So a degree must lower the error by these factors. */
static int choose_terms(fitting *fit, const morph_basis *basis, double tolerance) {
    static const double price[MORPH_TREND_DEGREE + 1] = {1, 1.08, 1.16, 1.6, 2, 2.6, 3.2, 4, 4.8};
    double least = INFINITY, allowed = 0;
    int best = 0;
    for (int f = 0; f < FOLDS; f++)
        allowed += tolerance * tolerance * fit->fold[f].matrix[0];
    for (int degree = 0; degree <= MORPH_TREND_DEGREE && price[degree] * allowed < least;
         degree++) {
        const double error = prediction_error(fit, basis->up_to[degree]);
        const double cost = price[degree] * (fmax(error - fit->scatter, error / 4) + allowed);
        best = cost < least ? degree : best;
        least = fmin(least, cost);
    }
    return basis->up_to[best];
}

morph_error *morph_trend_fit(const morph_spots *spots, const morph_basis *basis,
                             const float *values, const float *weights, double tolerance,
                             morph_trend *trend) {
    const int side = spots->size[2] > 1 ? 3 * BLOCKS : 8 * BLOCKS;
    const int count = side * side * (spots->size[2] > 1 ? side : 1);
    morph_pool pool = {0};
    cell *cells = MORPH_NEW(&pool, cell, count);
    fitting *fit = MORPH_NEW(&pool, fitting, 1);
    morph_error *error = morph_pool_check(&pool);
    if (!error) {
        fit->count = basis->up_to[MORPH_TREND_DEGREE];
        gather(spots, values, weights, side, cells);
        for (int i = 0; i < count; i++)
            if (cells[i].weight > 0)
                add_cell(&cells[i], basis, fit);
        trend->terms = choose_terms(fit, basis, tolerance);
        memcpy(trend->coefficient, solve(fit, trend->terms, -1),
               (size_t)trend->terms * sizeof(double));
    }
    morph_pool_release(&pool);
    return error;
}
