#include "tests/solvers/elasticity/support_twin.h"

#include <math.h>

/* Of shape function n at `point`, both in the element's coordinates from -1 to 1. */
static long double shape_gradient(int d, int n, const long double point[3], int axis) {
    if (n >= 1 << d)
        return n - (1 << d) == axis ? -4 * point[axis] : 0;
    long double product = 1;
    for (int a = 0; a < (d == 3 ? 3 : 2); a++) {
        const double side = n >> a & 1 ? 1 : -1;
        product *= a == axis ? side : (1 + side * point[a]) / 2;
    }
    return product;
}

/* Gauss quadrature, then static condensation. */
void twin_element(int d, double lambda, double mu, long double k[TWIN_MOST][TWIN_MOST]) {
    const int corners = 1 << d, size = (corners + d) * d;
    for (int g = 0; g < corners; g++) {
        long double point[3];
        for (int a = 0; a < 3; a++)
            point[a] = (g >> a & 1 ? 1 : -1) / sqrtl(3);
        for (int i = 0; i < size; i++)
            for (int j = 0; j < size; j++) {
                const int m = i / d, p = i % d, n = j / d, q = j % d;
                long double sum =
                    lambda * shape_gradient(d, m, point, p) * shape_gradient(d, n, point, q) +
                    mu * shape_gradient(d, m, point, q) * shape_gradient(d, n, point, p);
                for (int a = 0; a < d && p == q; a++)
                    sum += mu * shape_gradient(d, m, point, a) * shape_gradient(d, n, point, a);
                k[i][j] += sum / corners;
            }
    }
    for (int last = size - 1; last >= corners * d; last--)
        for (int i = 0; i < last; i++)
            for (int j = 0; j < last; j++)
                k[i][j] -= k[i][last] * k[last][j] / k[last][last];
}

/* The nodes' unknowns come first, and then the mean strains. */
typedef struct {
    int d, strains;
    int64_t unknowns, order;
    long double *entry;
} full_matrix;

/* Each of an element's displacements is a node's unknown plus the mean strains' part. */
static void add_element(const full_matrix *a, const int64_t size[3], int64_t voxel,
                        long double k[TWIN_MOST][TWIN_MOST]) {
    static const int axes[2][6][2] = {{{0, 0}, {1, 1}, {0, 1}},
                                      {{0, 0}, {1, 1}, {2, 2}, {1, 2}, {0, 2}, {0, 1}}};
    const int d = a->d;
    int64_t column[24][7];
    int weight[24][7];
    for (int i = 0; i < d << d; i++) {
        const int corner = i / d;
        const int64_t x = (voxel + (corner & 1)) % size[0];
        const int64_t y = (voxel / size[0] + (corner >> 1 & 1)) % size[1];
        const int64_t z = (voxel / size[0] / size[1] + (corner >> 2)) % size[2];
        column[i][a->strains] = (x + size[0] * (y + size[1] * z)) * d + i % d;
        weight[i][a->strains] = 1;
        for (int s = 0; s < a->strains; s++) {
            column[i][s] = a->unknowns + s;
            weight[i][s] = i % d == axes[d == 3][s][0] && corner >> axes[d == 3][s][1] & 1;
        }
    }
    for (int i = 0; i < d << d; i++)
        for (int s = 0; s <= a->strains; s++)
            for (int j = 0; weight[i][s] && j < d << d; j++)
                for (int t = 0; t <= a->strains; t++)
                    a->entry[column[i][s] * a->order + column[j][t]] += k[i][j] * weight[j][t];
}

/* Of the lower triangle. An unknown that nothing holds is passed over. */
static void eliminate_nodes(const full_matrix *a) {
    for (int64_t p = 0; p < a->unknowns; p++) {
        long double *row = a->entry + p * a->order;
        for (int64_t i = p + 1; i < a->order; i++)
            row[i] = a->entry[i * a->order + p];
        for (int64_t i = p + 1; row[p] > 1e-14 && i < a->order; i++) {
            const long double multiple = row[i] / row[p];
            for (int64_t j = p + 1; multiple != 0 && j <= i; j++)
                a->entry[i * a->order + j] -= multiple * row[j];
        }
    }
}

morph_error *twin_stiffness(const morph_labels *labels, const morph_elastic_material *material,
                            double stiffness[6][6]) {
    const morph_header *header = &labels->volume.header;
    const int64_t voxels = morph_header_voxels(header);
    const int d = header->size[2] > 1 ? 3 : 2;
    full_matrix a = {.d = d, .strains = 3 * (d - 1), .unknowns = d * voxels};
    a.order = a.unknowns + a.strains;
    morph_pool pool = {0};
    a.entry = MORPH_NEW(&pool, long double, (a.order * a.order));
    if (!a.entry)
        return morph_pool_check(&pool);
    for (int phase = 0; phase < labels->phases.count; phase++) {
        const double nu = material[phase].poisson, mu = material[phase].young / (2 + 2 * nu);
        long double k[TWIN_MOST][TWIN_MOST] = {0};
        if (mu > 0)
            twin_element(d, 2 * mu * nu / (1 - 2 * nu), mu, k);
        for (int64_t voxel = 0; voxel < voxels; voxel++)
            if (morph_labels_voxels(labels)[voxel] == phase)
                add_element(&a, header->size, voxel, k);
    }
    eliminate_nodes(&a);
    for (int i = 0; i < a.strains; i++)
        for (int j = 0; j <= i; j++)
            stiffness[i][j] = stiffness[j][i] =
                (double)(a.entry[(a.unknowns + i) * a.order + a.unknowns + j] / voxels);
    morph_pool_release(&pool);
    return NULL;
}
