/* Velocity sets. Direction 0 is rest, and directions 2k + 1 and 2k + 2 are opposite. The tables
 * stand in a header so that the kernels unroll over them. */
#ifndef MORPH_LATTICE_STENCIL_INTERNAL_H
#define MORPH_LATTICE_STENCIL_INTERNAL_H

enum { MAX_DIRECTIONS = 19 };

typedef struct {
    const char *name;
    int dimensions, directions;
    double weight[3];           /* at rest, along an axis, along a diagonal */
    double sound_speed_squared; /* the sum of w c_x^2 */
    int velocity[MAX_DIRECTIONS][3];
} morph_stencil;

// clang-format off
static const morph_stencil d2q5 = {
    "D2Q5", 2, 5, {1.0 / 3, 1.0 / 6}, 1.0 / 3,
    {{0, 0, 0}, {1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}}};

static const morph_stencil d2q9 = {
    "D2Q9", 2, 9, {4.0 / 9, 1.0 / 9, 1.0 / 36}, 1.0 / 3,
    {{0, 0, 0}, {1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0},
     {1, 1, 0}, {-1, -1, 0}, {1, -1, 0}, {-1, 1, 0}}};

static const morph_stencil d3q7 = {
    "D3Q7", 3, 7, {1.0 / 4, 1.0 / 8}, 1.0 / 4,
    {{0, 0, 0}, {1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}}};

static const morph_stencil d3q19 = {
    "D3Q19", 3, 19, {1.0 / 3, 1.0 / 18, 1.0 / 36}, 1.0 / 3,
    {{0, 0, 0}, {1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1},
     {1, 1, 0}, {-1, -1, 0}, {1, -1, 0}, {-1, 1, 0},
     {1, 0, 1}, {-1, 0, -1}, {1, 0, -1}, {-1, 0, 1},
     {0, 1, 1}, {0, -1, -1}, {0, 1, -1}, {0, -1, 1}}};
// clang-format on

static inline int opposite(int i) {
    return i == 0 ? 0 : i - 1 + 2 * (i % 2);
}

/* The index into `weight`. */
static inline int speed_squared(const morph_stencil *stencil, int i) {
    const int *c = stencil->velocity[i];
    return c[0] * c[0] + c[1] * c[1] + c[2] * c[2];
}

static inline double weight_of(const morph_stencil *stencil, int i) {
    return stencil->weight[speed_squared(stencil, i)];
}

static inline double along(const morph_stencil *stencil, int i, const double v[3]) {
    const int *c = stencil->velocity[i];
    return c[0] * v[0] + c[1] * v[1] + c[2] * v[2];
}

/* The sum of the populations `f`; their first moment goes to `j`. */
static inline double moments_of(const morph_stencil *stencil, const double *f, double j[3]) {
    double sum = f[0], moment[3] = {0};
    for (int i = 1; i < stencil->directions; i += 2) {
        sum += f[i] + f[i + 1];
        for (int a = 0; a < 3; a++)
            moment[a] += stencil->velocity[i][a] * (f[i] - f[i + 1]);
    }
    for (int a = 0; a < 3; a++)
        j[a] = moment[a];
    return sum;
}

#endif
