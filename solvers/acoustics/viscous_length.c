/* The field on a staircase of voxels stagnates in every step, so it is not read there. For a
 * harmonic potential with no flux through the walls, and any smooth s, Rellich's identity (1940)
 *
 *     integral over the walls of |E|^2 ds/dn = integral over the pore of |E|^2 div grad s - 2
 * E.(grad grad s).E
 *
 * moves the integral into the volume. With the smoothed indicator as s, the slope ds/dn is about
 * the same on all walls, and the voxels that touch them hardly count.
 *
 * Both integrals are quadratic forms E.Q E. An error d of the field changes them by 2 d.Q E, which
 * is at most 2 |d| |Q E|. */
#include "solvers/acoustics/viscous_length_private.h"

#include <math.h>

typedef struct {
    const int64_t *size;
    bool periodic;
    const uint8_t *phase;
    const float *smooth, *flux;
} medium;

enum { VOXELS, IN_VOLUME, WALL_WEIGHT, ON_WALLS, SQUARED_RESPONSE, SUMS };

/* The steps down and up an axis. Beyond a face of a scan lies the voxel itself. */
static void find_steps(const medium *m, int axis, int64_t at, int64_t steps[2]) {
    const int64_t stride = axis == 0 ? 1 : axis == 1 ? m->size[0] : m->size[0] * m->size[1];
    const int64_t last = m->size[axis] - 1, around = m->periodic ? last * stride : 0;
    steps[0] = at > 0 ? -stride : around;
    steps[1] = at < last ? stride : -around;
}

static void add_voxel(const medium *m, int64_t voxel, int64_t steps[3][2], double sums[SUMS]) {
    const float *s = m->smooth + voxel;
    float field[3], squared = 0, laplacian = 0;
    for (int i = 0; i < 3; i++) {
        /* The flux is the mean over two faces, of which a closed one has none. */
        const bool open = m->phase[voxel + steps[i][0]] == MORPH_PORE &&
                          m->phase[voxel + steps[i][1]] == MORPH_PORE;
        field[i] = m->flux[3 * voxel + i] * (open ? 1.0f : 2.0f);
        squared += field[i] * field[i];
    }
    float bent[3] = {0}; /* (grad grad s).E */
    for (int i = 0; i < 3; i++) {
        const int next = (i + 1) % 3;
        const int64_t *a = steps[i], *b = steps[next];
        const float second = s[a[0]] - 2 * s[0] + s[a[1]];
        const float mixed = (s[a[0] + b[0]] + s[a[1] + b[1]] - s[a[0] + b[1]] - s[a[1] + b[0]]) / 4;
        laplacian += second;
        bent[i] += second * field[i] + mixed * field[next];
        bent[next] += mixed * field[i];
    }
    sums[VOXELS]++;
    sums[IN_VOLUME] += squared;
    sums[WALL_WEIGHT] += laplacian;
    for (int i = 0; i < 3; i++) {
        const double response = laplacian * field[i] - 2 * bent[i];
        sums[ON_WALLS] += field[i] * response;
        sums[SQUARED_RESPONSE] += response * response;
    }
}

static void add_row(const medium *m, int64_t row, double *total) {
    double sums[SUMS] = {0};
    int64_t steps[3][2];
    find_steps(m, 1, row % m->size[1], steps[1]);
    find_steps(m, 2, row / m->size[1], steps[2]);
    for (int64_t x = 0, voxel = row * m->size[0]; x < m->size[0]; x++, voxel++)
        if (m->phase[voxel] == MORPH_PORE) {
            find_steps(m, 0, x, steps[0]);
            add_voxel(m, voxel, steps, sums);
        }
    for (int s = 0; s < SUMS; s++)
        total[s] += sums[s];
}

morph_error *morph_viscous_length_ratio(const morph_labels *labels, bool periodic,
                                        const morph_volume *smooth, const morph_volume *flux,
                                        morph_length_ratio *found) {
    const int64_t *size = labels->volume.header.size;
    const medium m = {size, periodic, morph_labels_voxels(labels), smooth->data, flux->data};
    morph_pool pool = {0};
    double *of_page = MORPH_NEW(&pool, double, SUMS *size[2]), sums[SUMS] = {0};
    if (!of_page)
        return morph_pool_check(&pool);
#pragma omp parallel for schedule(dynamic) if (size[0] * size[1] * size[2] > 1 << 16)
    for (int64_t z = 0; z < size[2]; z++)
        for (int64_t y = 0; y < size[1]; y++)
            add_row(&m, y + size[1] * z, of_page + SUMS * z);
    for (int64_t i = 0; i < SUMS * size[2]; i++)
        sums[i % SUMS] += of_page[i];
    morph_pool_release(&pool);
    found->ratio = sums[IN_VOLUME] / sums[VOXELS] / (sums[ON_WALLS] / sums[WALL_WEIGHT]);
    /* The change of the ratio is 2 d.(E / IN_VOLUME - Q E / ON_WALLS). A link counts at most twice
     * in |d|^2, which is so at most twice the error of the dissipation. */
    const double response =
        sums[SQUARED_RESPONSE] * sums[IN_VOLUME] / (sums[ON_WALLS] * sums[ON_WALLS]);
    found->sensitivity = 2 * M_SQRT2 * sqrt(fmax(response, 1));
    return NULL;
}
