/* The media of the sweep. */
#include "tests/solvers/sweep/support_sweep.h"

#include "libmorph/generate/field.h"

#include <math.h>
#include <string.h>

enum { FIRST_DRAW = -1 };

/* Hands out the draws of a medium one after the other. */
typedef struct {
    sweep_sample *sample;
    int64_t next, size[3], voxels;
} maker;

/* The mixer of SplitMix64 (Steele, Lea and Flood 2014). */
static uint64_t mix(uint64_t z) {
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
}

double sweep_draw(const sweep_sample *sample, int64_t which) {
    const uint64_t bits = mix(mix((uint64_t)sample->seed) + 0x9e3779b97f4a7c15 * (uint64_t)which);
    return ((double)(bits >> 12) + 0.5) * 0x1p-52;
}

static double between(maker *m, double least, double most) {
    return least + (most - least) * sweep_draw(m->sample, m->next--);
}

static morph_error *cut_field(maker *m, double porosity) {
    const double length = between(m, 1.5, fmax(3, (double)m->size[0] / 7));
    morph_field_options field = {{m->size[0], m->size[1], m->size[2]}, .seed = m->sample->seed};
    const bool stretched = between(m, 0, 1) < 0.3;
    for (int axis = 0; axis < 3; axis++)
        field.length[axis] = fmin(length * (stretched ? between(m, 0.6, 2.5) : 1),
                                  fmax(1, (double)m->size[axis] / 3));
    return morph_field_labels(&field, porosity, &m->sample->labels);
}

static morph_error *make_blank(maker *m) {
    const morph_header header = morph_header_make(m->size[0], m->size[1], m->size[2], MORPH_U8);
    morph_error *error = morph_labels_create(&header, NULL, &m->sample->labels);
    if (!error)
        memset(morph_labels_voxels(&m->sample->labels), MORPH_PORE, (size_t)m->voxels);
    return error;
}

static morph_error *flip(maker *m, double share, morph_error *error) {
    for (int64_t i = 0; !error && i < m->voxels; i++)
        morph_labels_voxels(&m->sample->labels)[i] ^= between(m, 0, 1) < share;
    return error;
}

static bool is_flat(const maker *m) {
    return m->size[2] == 1;
}

static morph_error *make_smooth(maker *m) {
    return cut_field(m, between(m, is_flat(m) ? 0.3 : 0.05, 0.98));
}

/* Either phase is near its threshold. */
static morph_error *make_critical(maker *m) {
    const double share = is_flat(m) ? between(m, 0.46, 0.6) : between(m, 0.09, 0.24);
    return cut_field(m, between(m, 0, 1) < 0.8 ? share : 1 - share);
}

static morph_error *make_speckle(maker *m) {
    return flip(m, between(m, 0.02, is_flat(m) ? 0.45 : 0.72), make_blank(m));
}

/* Closed pores, and solid that floats. */
static morph_error *make_speckled(maker *m) {
    morph_error *error = make_smooth(m);
    return flip(m, between(m, 0.01, 0.15), error);
}

static void locate(const maker *m, int64_t voxel, int64_t at[3]) {
    at[0] = voxel % m->size[0];
    at[1] = voxel / m->size[0] % m->size[1];
    at[2] = voxel / m->size[0] / m->size[1];
}

/* Chambers between walls of one voxel, with pinholes. */
static morph_error *make_walls(maker *m) {
    morph_error *error = make_blank(m);
    int64_t pitch[3], shift[3], at[3];
    for (int axis = 0; axis < 3; axis++) {
        pitch[axis] = (int64_t)between(m, 3, 4 + (double)m->size[axis] / 2);
        shift[axis] = (int64_t)between(m, 0, (double)pitch[axis]);
    }
    const int walled = (int)between(m, 1, m->sample->dimensions + 1);
    const double holes = pow(10, between(m, is_flat(m) ? -1.3 : -2.3, -0.5));
    for (int64_t i = 0; !error && i < m->voxels; i++) {
        locate(m, i, at);
        bool wall = false;
        for (int axis = 0; axis < 3; axis++)
            wall |= axis < walled && at[axis] % pitch[axis] == shift[axis];
        morph_labels_voxels(&m->sample->labels)[i] = wall && between(m, 0, 1) > holes;
    }
    return error;
}

/* Paints the voxels near a line, or a point if `along` is 0. Returns how many were new. */
static int64_t paint_near(maker *m, const double centre[3], const double along[3], double radius) {
    uint8_t *phase = morph_labels_voxels(&m->sample->labels);
    const double norm = fmax(hypot(hypot(along[0], along[1]), along[2]), 1e-9);
    int64_t painted = 0, at[3];
    for (int64_t i = 0; i < m->voxels; i++) {
        double square = 0, ahead = 0;
        locate(m, i, at);
        for (int axis = 0; axis < 3; axis++) {
            const double offset = (double)at[axis] - centre[axis];
            square += offset * offset;
            ahead += offset * along[axis] / norm;
        }
        if (square - ahead * ahead <= radius * radius && !phase[i])
            painted += phase[i] = 1;
    }
    return painted;
}

static morph_error *scatter(maker *m, double share, double radius, bool fibres) {
    morph_error *error = make_blank(m);
    const double tilt = between(m, 0, 1);
    for (int64_t solid = 0; !error && (double)solid < share * (double)m->voxels;) {
        double centre[3], along[3];
        for (int axis = 0; axis < 3; axis++) {
            centre[axis] = between(m, 0, (double)m->size[axis] - 1);
            along[axis] = fibres ? between(m, -1, 1) * (axis == 0 ? tilt : 1) : 0;
        }
        solid += paint_near(m, centre, along, radius);
    }
    return error;
}

static morph_error *make_fibres(maker *m) {
    const double share = between(m, 0.02, 0.25);
    return scatter(m, share, between(m, 0.8, 1 + (double)m->size[0] / 25), !is_flat(m));
}

/* Grains, or bubbles that may be closed. */
static morph_error *make_balls(maker *m) {
    const double share = between(m, 0.25, is_flat(m) ? 0.75 : 0.85);
    morph_error *error = scatter(m, share, (double)m->size[0] / between(m, 5, 10) + 1, false);
    return flip(m, between(m, 0, 1) < 0.5, error);
}

static const struct {
    const char *name;
    morph_error *(*make)(maker *m);
} kinds[] = {{"smooth", make_smooth},     {"critical", make_critical}, {"speckle", make_speckle},
             {"speckled", make_speckled}, {"walls", make_walls},       {"fibres", make_fibres},
             {"balls", make_balls}};

/* One sample in seven is an image. The sides of a box differ, so that some are odd. */
static void choose_size(maker *m, int least, int most) {
    const double side = least * pow((double)most / least, pow(between(m, 0, 1), 2));
    const bool flat = between(m, 0, 7) < 1;
    for (int axis = 0; axis < 3; axis++)
        m->size[axis] = flat ? (axis == 2 ? 1 : lround(side * between(m, 1, 3)))
                             : lround(fmin(fmax(side * between(m, 0.8, 1.25), least), most));
    m->voxels = m->size[0] * m->size[1] * m->size[2];
    m->sample->dimensions = flat ? 2 : 3;
}

morph_error *sweep_sample_create(int64_t seed, int least, int most, sweep_sample *sample) {
    *sample = (sweep_sample){.seed = seed};
    maker m = {sample, .next = FIRST_DRAW};
    choose_size(&m, least, most);
    sample->tolerance = pow(10, -floor(between(&m, 2, 6)));
    const int axis = (int)between(&m, 0, 2 * sample->dimensions);
    if (axis < sample->dimensions)
        sample->axes[axis] = true;
    const int count = sizeof kinds / sizeof *kinds, kind = (int)between(&m, 0, count);
    morph_error *error = kinds[kind].make(&m);
    if (error)
        return error;
    morph_labels_recount(&sample->labels);
    snprintf(sample->text, sizeof sample->text, "%s %dx%dx%d, porosity %.3f, along %s",
             kinds[kind].name, (int)m.size[0], (int)m.size[1], (int)m.size[2],
             morph_phases_fraction(&sample->labels.phases, MORPH_PORE),
             axis < sample->dimensions ? morph_axis_names[axis] : "all");
    return NULL;
}
