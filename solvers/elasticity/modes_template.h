/* A few elements side by side. The element's matrix is nearly diagonal in the modes 1, x, y, z, xy,
 * xz, yz and xyz of each displacement component. So K u takes three short steps: sums and
 * differences from corners to modes, Hooke's law on the modes, and sums and differences back.
 *
 * The including file defines REAL, BITS as the integer of its size, and SHIFT as the numbers from
 * LANES - 1 to 2 LANES - 2. */
#include "solvers/elasticity/element_private.h"

#include "libmorph/core/simd.h"

#include <float.h>

/* A value of each element. */
enum { LANES = 32 / sizeof(REAL) };
#define VECTOR_OF(type)                                                                            \
    __attribute__((vector_size(LANES * sizeof(type)), aligned(sizeof(type)), may_alias))
typedef REAL lanes __attribute__((vector_size(32)));
typedef BITS choice __attribute__((vector_size(32)));
typedef REAL loose_lanes VECTOR_OF(REAL);
typedef float floats VECTOR_OF(float);
typedef double doubles VECTOR_OF(double);
typedef uint16_t halves VECTOR_OF(uint16_t);
typedef uint32_t words VECTOR_OF(uint32_t);
#define AT(address) (*(const loose_lanes *)(address))
#define CONSTANTS_AT(address) __builtin_convertvector(*(const floats *)(address), lanes)
#define FLEXIBILITY_AT(address)                                                                    \
    __builtin_convertvector(                                                                       \
        (floats)(__builtin_convertvector(*(const halves *)(address), words) << 16), lanes)
#define PUT_DOUBLES(values, address)                                                               \
    (*(doubles *)(address) = __builtin_convertvector(values, doubles))

/* The last lane of `before`, and then all but the last of `now`. */
#ifdef __clang__
#define SHIFTED(before, now) __builtin_shufflevector(before, now, SHIFT)
#else
#define SHIFTED(before, now) __builtin_shuffle(before, now, (choice){SHIFT})
#endif

/* A mode is named by the bits of its axes. The side of an element across y has the modes 1, x, z
 * and xz, which are numbered from 0. */
enum { X = 1, Y = 2, Z = 4, SIDE_MODES = 4 };

/* [component][mode]. A mode's amplitude is the signed sum of the displacement over the corners.
 * Hooke's law replaces it with the force that works on it. */
typedef lanes modes[3][8];

MORPH_INLINE int side_modes(int dimensions) {
    return 1 << (dimensions - 1);
}

MORPH_INLINE int mode_of_side(int k) {
    return (k & 1 ? X : 0) | (k & 2 ? Z : 0);
}

/* The amplitude of a linear mode with unit gradient: 1/2 from each corner. */
MORPH_INLINE REAL unit_gradient(int dimensions) {
    return dimensions == 3 ? 4 : 2;
}

/* The mean square of a mode's strain over its squared amplitude, for a mode of `order` axes. On an
 * element from -1/2 to 1/2, each axis beyond the first halves the amplitude, and multiplies the
 * strain by a coordinate, whose mean square is 1/12. */
MORPH_INLINE REAL strain_share(int dimensions, int order) {
    const double per_axis = 2 * 2 / 12.0, unit = unit_gradient(dimensions);
    return (REAL)((order > 1 ? per_axis : 1) * (order > 2 ? per_axis : 1) / (unit * unit));
}

/* Of the sides whose first corners are u[0] onwards. */
MORPH_INLINE void find_side(int dimensions, const REAL *u, int64_t dz, lanes side[SIDE_MODES]) {
    side[0] = AT(u) + AT(u + 1);
    side[1] = AT(u + 1) - AT(u);
    if (dimensions == 2)
        return;
    const lanes sum = AT(u + dz) + AT(u + dz + 1), difference = AT(u + dz + 1) - AT(u + dz);
    side[2] = sum - side[0];
    side[0] += sum;
    side[3] = difference - side[1];
    side[1] += difference;
}

MORPH_INLINE void join_sides(int k, const lanes *near, const lanes *far, lanes mode[8]) {
    mode[mode_of_side(k)] = *near + *far;
    mode[mode_of_side(k) | Y] = *far - *near;
}

/* Displacements that behave differently in the mirrors across x and z do no work on each other.
 * That makes four families, each with one side mode of every component. Taking them in turn needs
 * few registers. */
enum { STRETCHING, SHEARING_XY, SHEARING_YZ, SHEARING_XZ };

MORPH_INLINE int side_in_family(int family, int component) {
    return family ^ (component == 0 ? 1 : component == 1 ? 0 : 2);
}

/* A mean strain and a swelling, as amplitudes. */
typedef struct {
    lanes strain[6], swelling;
} imposed;

MORPH_INLINE void impose_strain(int dimensions, const elastic_load *load, imposed *on) {
    for (int k = 0; k < 6; k++)
        on->strain[k] = (lanes){0} + unit_gradient(dimensions) * (REAL)load->strain[k];
    on->swelling = (lanes){0};
}

MORPH_INLINE void impose_swelling(int dimensions, const elastic_load *load, int64_t first,
                                  imposed *on) {
    for (int i = 0; load->phase && i < LANES; i++)
        on->swelling[i] = unit_gradient(dimensions) * (REAL)load->swelling[load->phase[first + i]];
}

MORPH_INLINE void add_load(int dimensions, int family, const imposed *on, modes m) {
    if (family == STRETCHING) {
#pragma GCC unroll 3
        for (int c = 0; c < dimensions; c++)
            m[c][1 << c] = (m[c][1 << c] + on->strain[c]) - on->swelling;
    } else if (family == SHEARING_XY)
        m[0][Y] += on->strain[elastic_components(dimensions) - 1];
    else if (family == SHEARING_YZ)
        m[1][Z] += on->strain[3];
    else
        m[0][Z] += on->strain[4];
}

/* Lame's constants, times the share of strain in the modes that they act on. */
typedef struct {
    lanes lambda, mu;             /* uniform strain */
    lanes layer_lambda, layer_mu; /* of a layer that is free across its thickness */
    lanes warp; /* the mode xyz has one normal strain, which meets lambda + 2 mu, and two shears */
} law;

/* FLT_MIN spares the pores 0 / 0. */
MORPH_INLINE void find_law(int dimensions, const float *lambdas, const float *mus, law *l) {
    const lanes lambda = CONSTANTS_AT(lambdas), mu = CONSTANTS_AT(mus);
    l->lambda = lambda * strain_share(dimensions, 1);
    l->mu = mu * strain_share(dimensions, 1);
    l->layer_mu = mu * strain_share(dimensions, 2);
    l->layer_lambda =
        mu * (2 * strain_share(dimensions, 2)) * (lambda / (lambda + 2 * mu + FLT_MIN));
    l->warp = (lambda + 4 * mu) * strain_share(3, 3);
}

/* Uniform shear in the plane of axes a and b. */
MORPH_INLINE void shear(const law *l, int a, int b, modes m) {
    m[a][1 << b] = m[b][1 << a] = l->mu * (m[a][1 << b] + m[b][1 << a]);
}

MORPH_INLINE void stretch(int dimensions, const law *l, modes m) {
    lanes pressure = m[0][X] + m[1][Y];
    if (dimensions == 3)
        pressure += m[2][Z];
    pressure *= l->lambda;
#pragma GCC unroll 3
    for (int c = 0; c < dimensions; c++)
        m[c][1 << c] = pressure + 2 * l->mu * m[c][1 << c];
}

/* Normal strains along a and b that grow along the third axis. The incompatible modes relieve the
 * stress along that one, and the shears that would come with the bending. */
MORPH_INLINE void bend(const law *l, int a, int b, modes m) {
    lanes *along_a = &m[a][(X | Y | Z) - (1 << b)], *along_b = &m[b][(X | Y | Z) - (1 << a)];
    const lanes pressure = l->layer_lambda * (*along_a + *along_b);
    *along_a = pressure + 2 * l->layer_mu * *along_a;
    *along_b = pressure + 2 * l->layer_mu * *along_b;
}

/* Each two of these three add up to a shear that grows along the third axis. */
MORPH_INLINE void twist(const law *l, modes m) {
    const lanes twists = m[0][Y | Z] + m[1][X | Z] + m[2][X | Y];
    m[0][Y | Z] = l->layer_mu * (twists + m[0][Y | Z]);
    m[1][X | Z] = l->layer_mu * (twists + m[1][X | Z]);
    m[2][X | Y] = l->layer_mu * (twists + m[2][X | Y]);
}

MORPH_INLINE void hooke(int dimensions, int family, const law *l, modes m) {
    if (dimensions == 2) {
        if (family == STRETCHING)
            stretch(2, l, m);
        else
            shear(l, 0, 1, m);
        /* Pure bending meets the Young's modulus of the plane. */
        m[family][X | Y] *= l->layer_lambda + 2 * l->layer_mu;
    } else if (family == STRETCHING) {
        stretch(3, l, m);
        bend(l, 0, 2, m);
    } else if (family == SHEARING_XY) {
        shear(l, 0, 1, m);
        bend(l, 1, 2, m);
        m[2][X | Y | Z] *= l->warp;
    } else if (family == SHEARING_YZ) {
        shear(l, 1, 2, m);
        bend(l, 0, 1, m);
        m[0][X | Y | Z] *= l->warp;
    } else {
        shear(l, 0, 2, m);
        twist(l, m);
        m[1][X | Y | Z] *= l->warp;
    }
}
