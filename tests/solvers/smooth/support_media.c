/* Lengths are in periods. Stored truths depend on every number here. */
#include "tests/solvers/smooth/support_media.h"

#include <Random123/philox.h>
#include <complex.h>
#include <math.h>
#include <string.h>

static const double TURN = 6.283185307179586;

struct smooth_canvas {
    int size[3], dimensions;
    double shift[3]; /* voxels */
    float *depth;
    uint8_t *phase;
};

static double place(const smooth_canvas *c, int axis, int i) {
    return axis < c->dimensions ? (i + 0.5 + c->shift[axis]) / c->size[0] : 0;
}

static float *row_of(const smooth_canvas *c, int y, int z) {
    return c->depth + c->size[0] * (y + (int64_t)c->size[1] * z);
}

smooth_random smooth_draw(int seed, int i, int j, int k) {
    const philox4x32_ctr_t counter = {{i, j, k, 1}};
    const philox4x32_key_t key = {{seed, 0}};
    const philox4x32_ctr_t bits = philox4x32(counter, key);
    smooth_random drawn;
    for (int n = 0; n < 4; n++)
        drawn.uniform[n] = (bits.v[n] + 0.5) * 0x1p-32;
    return drawn;
}

static double dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static double nearest_image(double distance) {
    return distance - floor(distance + 0.5);
}

/* Random fields */

enum { MOST_WAVES = 24, WAVES = 2 * MOST_WAVES + 1 };

typedef struct {
    int seed, waves; /* the highest wave number */
    double length;   /* of correlation */
    bool rough;      /* a power law of amplitudes, not a Gaussian */
    double level;    /* in standard deviations; the solid lies above */
} spectrum;

/* Returns the variance. */
static double choose_modes(const spectrum *s, int dimensions,
                           double complex (*mode)[WAVES][WAVES]) {
    const int most = s->waves, deep = dimensions == 3 ? most : 0;
    double variance = 0;
    for (int i = 0; i <= most; i++)
        for (int j = -most; j <= most; j++)
            for (int k = -deep; k <= deep; k++) {
                const int square = i * i + j * j + k * k;
                const bool used = square <= most * most && (i > 0 || j > 0 || (j == 0 && k > 0));
                const double q = square * pow(TURN * s->length, 2);
                const double size = !used ? 0 : s->rough ? pow(1 + q / 3, -1.5) : exp(-q / 8);
                mode[i][j + most][k + deep] =
                    size * cexp(I * TURN * smooth_draw(s->seed, i, j, k).uniform[0]);
                variance += size * size / 2;
            }
    return variance;
}

static void add_wave(const smooth_canvas *c, float *row, int number, double complex amplitude) {
    double complex wave = amplitude * cexp(I * TURN * number * place(c, 0, 0));
    const double cosine = cos(TURN * number / c->size[0]), sine = sin(TURN * number / c->size[0]);
    double real = creal(wave), imaginary = cimag(wave);
    for (int x = 0; x < c->size[0]; x++) {
        row[x] += (float)real;
        const double next = real * cosine - imaginary * sine;
        imaginary = real * sine + imaginary * cosine;
        real = next;
    }
}

static void draw_field(smooth_canvas *c, const spectrum *s) {
    static double complex mode[MOST_WAVES + 1][WAVES][WAVES], plane[MOST_WAVES + 1][WAVES];
    const int most = s->waves, deep = c->dimensions == 3 ? most : 0;
    const double scale = s->length / sqrt(choose_modes(s, c->dimensions, mode));
    for (int z = 0; z < c->size[2]; z++) {
        memset(plane, 0, sizeof plane);
        for (int k = -deep; k <= deep; k++) {
            const double complex turn = scale * cexp(I * TURN * k * place(c, 2, z));
            for (int i = 0; i <= most; i++)
                for (int j = 0; j <= 2 * most; j++)
                    plane[i][j] += mode[i][j][k + deep] * turn;
        }
        for (int y = 0; y < c->size[1]; y++) {
            float *row = row_of(c, y, z);
            double complex line[MOST_WAVES + 1] = {0};
            for (int j = -most; j <= most; j++) {
                const double complex turn = cexp(I * TURN * j * place(c, 1, y));
                for (int i = 0; i <= most; i++)
                    line[i] += plane[i][j + most] * turn;
            }
            for (int x = 0; x < c->size[0]; x++)
                row[x] = (float)(-s->level * s->length);
            for (int i = 0; i <= most; i++)
                add_wave(c, row, i, line[i]);
        }
    }
}

/* Bodies */

/* All within `radius` of a stick, or of a disc about the same axis, that reaches `reach` from the
 * centre. */
typedef struct {
    double centre[3], axis[3], reach, radius;
    bool disc;
} body;

static double depth_in(const body *b, const double from_centre[3]) {
    const double along = dot(from_centre, b->axis),
                 across = sqrt(fmax(dot(from_centre, from_centre) - along * along, 0));
    const double beyond = fmax((b->disc ? across : fabs(along)) - b->reach, 0),
                 beside = b->disc ? along : across;
    return b->radius - sqrt(beyond * beyond + beside * beside);
}

static void draw_body(smooth_canvas *c, const body *b) {
    const int side = c->size[0];
    int from[3] = {0}, to[3] = {0};
    for (int a = 0; a < c->dimensions; a++) {
        const double lean = b->disc ? sqrt(1 - b->axis[a] * b->axis[a]) : fabs(b->axis[a]);
        from[a] = (int)floor((b->centre[a] - b->reach * lean - b->radius) * side) - 3;
        to[a] = (int)ceil((b->centre[a] + b->reach * lean + b->radius) * side) + 3;
    }
    for (int z = from[2]; z <= to[2]; z++)
        for (int y = from[1]; y <= to[1]; y++) {
            float *row = row_of(c, (y + 8 * side) % side, (z + 8 * side) % side);
            for (int x = from[0]; x <= to[0]; x++) {
                const float depth = (float)depth_in(b, (double[]){place(c, 0, x) - b->centre[0],
                                                                  place(c, 1, y) - b->centre[1],
                                                                  place(c, 2, z) - b->centre[2]});
                float *old = &row[(x + 8 * side) % side];
                *old = depth > *old ? depth : *old;
            }
        }
}

/* Bodies like `model` at random, free to overlap. `tilt` is the largest z of their axes, or for
 * discs of their planes. */
static void scatter(smooth_canvas *c, int seed, int count, body model, double tilt) {
    for (int i = 0; i < count; i++) {
        const smooth_random where = smooth_draw(seed, i, 0, 0), way = smooth_draw(seed, i, 1, 0);
        const double lean = tilt * (2 * way.uniform[0] - 1), upright = sqrt(1 - lean * lean);
        for (int a = 0; a < c->dimensions; a++)
            model.centre[a] = where.uniform[a];
        model.axis[0] = (model.disc ? lean : upright) * cos(TURN * way.uniform[1]);
        model.axis[1] = (model.disc ? lean : upright) * sin(TURN * way.uniform[1]);
        model.axis[2] = model.disc ? upright : lean;
        draw_body(c, &model);
    }
}

static void push_apart(body *a, body *b) {
    double apart[3];
    for (int k = 0; k < 3; k++)
        apart[k] = nearest_image(a->centre[k] - b->centre[k]);
    const double distance = sqrt(dot(apart, apart)), overlap = a->radius + b->radius - distance;
    for (int k = 0; k < 3 && overlap > 0; k++) {
        a->centre[k] += 0.25 * overlap * apart[k] / distance;
        b->centre[k] -= 0.25 * overlap * apart[k] / distance;
    }
}

/* Balls that fill `share` of the cell, with radii within `spread` of their mean, are pushed apart
 * and then scaled by `growth`. */
static void pack(smooth_canvas *c, int seed, int count, double share, double spread,
                 double growth) {
    enum { MOST_BALLS = 64, SWEEPS = 2000 };
    body balls[MOST_BALLS] = {0};
    double volume = 0;
    for (int i = 0; i < count; i++) {
        const smooth_random d = smooth_draw(seed, i, 0, 0);
        memcpy(balls[i].centre, d.uniform, c->dimensions * sizeof(double));
        balls[i].radius = 1 + spread * (2 * d.uniform[3] - 1);
        volume +=
            (c->dimensions == 3 ? TURN * 2 / 3 : TURN / 2) * pow(balls[i].radius, c->dimensions);
    }
    for (int i = 0; i < count; i++)
        balls[i].radius *= pow(share / volume, 1.0 / c->dimensions);
    for (int sweep = 0; sweep < SWEEPS; sweep++)
        for (int i = 0; i < count; i++)
            for (int j = 0; j < i; j++)
                push_apart(&balls[i], &balls[j]);
    for (int i = 0; i < count; i++) {
        balls[i].radius *= growth;
        draw_body(c, &balls[i]);
    }
}

/* Formulas */

static void draw_formula(smooth_canvas *c, double (*depth)(const double at[3], const void *data),
                         const void *data) {
    for (int z = 0; z < c->size[2]; z++)
        for (int y = 0; y < c->size[1]; y++)
            for (int x = 0; x < c->size[0]; x++)
                row_of(c, y, z)[x] =
                    (float)depth((double[]){place(c, 0, x), place(c, 1, y), place(c, 2, z)}, data);
}

enum { BUBBLES = 16 };
typedef struct {
    double centre[BUBBLES][3], thickness;
    int meeting; /* bubbles: 2 at a wall, 3 at a strut */
} froth;

static double froth_depth(const double at[3], const void *data) {
    const froth *f = data;
    double least[3] = {9, 9, 9};
    for (int i = 0; i < BUBBLES; i++) {
        double square = 0;
        for (int a = 0; a < 3; a++) {
            const double apart = fabs(at[a] - f->centre[i][a]),
                         nearer = apart < 0.5 ? apart : 1 - apart;
            square += nearer * nearer;
        }
        for (int k = 0; k < 3; k++) {
            const double larger = square > least[k] ? square : least[k];
            least[k] = square > least[k] ? least[k] : square;
            square = larger;
        }
    }
    return (f->thickness - sqrt(least[f->meeting - 1]) + sqrt(least[0])) / 2;
}

/* Kelvin's cells, disturbed. */
static void draw_froth(smooth_canvas *c, int seed, double thickness, int meeting) {
    froth f = {.thickness = thickness, .meeting = meeting};
    for (int i = 0; i < BUBBLES; i++)
        for (int a = 0; a < 3; a++)
            f.centre[i][a] =
                0.5 * (i >> a & 1) + 0.25 * (i >> 3) + 0.22 * smooth_draw(seed, i, 0, 0).uniform[a];
    draw_formula(c, froth_depth, &f);
}

/* Staggered files of rounded cells, whose grain winds about z. */
static double wood_depth(const double at[3], const void *data) {
    (void)data;
    const double y = 4 * (at[1] + 0.04 * sin(TURN * at[0]) + 0.03 * sin(TURN * at[2]));
    const double x =
        3 * (at[0] + 0.05 * cos(TURN * at[2]) + 0.03 * sin(TURN * at[1])) + floor(y) / 2;
    const double rounding = 0.05, u = fabs(x - floor(x) - 0.5) / 3 - 0.075,
                 v = fabs(y - floor(y) - 0.5) / 4 - 0.04;
    return hypot(fmax(u, 0), fmax(v, 0)) + fmin(fmax(u, v), 0) - rounding;
}

/* The pore is one of the two labyrinths, narrowed. */
static double gyroid_depth(const double at[3], const void *data) {
    (void)data;
    const double x = TURN * (2 * at[0] + 0.11), y = TURN * (2 * at[1] + 0.29),
                 z = TURN * (2 * at[2] + 0.43);
    return (sin(x) * cos(y) + sin(y) * cos(z) + sin(z) * cos(x) + 0.9) / (2 * TURN);
}

/* The kinds */

static void field(smooth_canvas *c) {
    draw_field(c, &(spectrum){1, 10, 0.1, .level = -0.64});
}

static void blend(smooth_canvas *c) {
    draw_field(c, &(spectrum){2, 12, 0.08, .level = 0});
}

static void rough(smooth_canvas *c) {
    draw_field(c, &(spectrum){3, 12, 0.12, true, -0.5});
}

static void islands(smooth_canvas *c) {
    draw_field(c, &(spectrum){4, 24, 0.045, .level = 0.6});
}

static void sand(smooth_canvas *c) {
    pack(c, 5, 40, 0.62, 0.2, 1.02);
}

static void sandstone(smooth_canvas *c) {
    pack(c, 6, 20, 0.64, 0.3, 1.12);
}

static void discs(smooth_canvas *c) {
    pack(c, 7, 48, 0.8, 0.3, 0.86);
}

static void sinter(smooth_canvas *c) {
    scatter(c, 8, 170, (body){.radius = 0.125}, 0);
}

static void felt(smooth_canvas *c) {
    scatter(c, 9, 36, (body){.reach = 0.45, .radius = 0.055}, 0.25);
}

static void fibres(smooth_canvas *c) {
    scatter(c, 10, 36, (body){.reach = 0.45, .radius = 1.5 / 32}, 1);
}

static void flakes(smooth_canvas *c) {
    scatter(c, 11, 40, (body){.reach = 0.17, .radius = 0.04, .disc = true}, 0.7);
}

static void foam(smooth_canvas *c) {
    draw_froth(c, 12, 0.07, 3);
}

static void cells(smooth_canvas *c) {
    draw_froth(c, 13, 0.06, 2);
}

static void wood(smooth_canvas *c) {
    draw_formula(c, wood_depth, NULL);
}

static void gyroid(smooth_canvas *c) {
    draw_formula(c, gyroid_depth, NULL);
}

/* Particles, and a binder in part of the space between them. Its depth is the particles' only. */
static void electrode(smooth_canvas *c) {
    draw_field(c, &(spectrum){14, 10, 0.1, .level = 0.6});
    for (int64_t i = 0; i < (int64_t)c->size[0] * c->size[1] * c->size[2]; i++) {
        c->phase[i] = c->depth[i] > 0 ? 2 : 0;
        c->depth[i] = -1;
    }
    pack(c, 15, 24, 0.52, 0.35, 1.03);
}

const smooth_medium smooth_media[] = {{"field", true, 3, 32, field},
                                      {"blend", true, 3, 32, blend},
                                      {"sand", true, 3, 32, sand},
                                      {"sinter", true, 3, 32, sinter},
                                      {"felt", true, 3, 32, felt},
                                      {"cells", true, 3, 32, cells},
                                      {"gyroid", true, 3, 24, gyroid},
                                      {"discs", true, 2, 96, discs},
                                      {"rough", false, 3, 32, rough},
                                      {"sandstone", false, 3, 32, sandstone},
                                      {"fibres", false, 3, 32, fibres},
                                      {"flakes", false, 3, 32, flakes},
                                      {"foam", false, 3, 32, foam},
                                      {"wood", false, 3, 32, wood},
                                      {"electrode", false, 3, 32, electrode},
                                      {"islands", false, 2, 96, islands},
                                      {0}};

const smooth_medium *smooth_medium_named(const char *name) {
    for (const smooth_medium *medium = smooth_media; medium->name; medium++)
        if (strcmp(medium->name, name) == 0)
            return medium;
    return NULL;
}

morph_error *smooth_medium_sample(const smooth_medium *medium, int side, int offset,
                                  morph_labels *labels, morph_volume *depth) {
    smooth_canvas c = {.size = {side, side, medium->dimensions == 3 ? side : 1},
                       .dimensions = medium->dimensions};
    for (int a = 0; a < 3 && offset != 0; a++)
        c.shift[a] = smooth_draw(0, offset, 0, 0).uniform[a] - 0.5;
    const morph_header header = {
        .size = {side, side, c.size[2]}, .type = MORPH_F32, .components = 1};
    const char *const names[] = {"pore", "solid", medium->draw == electrode ? "binder" : NULL,
                                 NULL};
    morph_volume own = {0};
    depth = depth ? depth : &own;
    morph_error *error = morph_volume_create(&header, depth);
    if (!error)
        error = morph_labels_create(&header, names, labels);
    if (!error) {
        const int64_t voxels = morph_header_voxels(&header);
        c.depth = depth->data;
        c.phase = morph_labels_voxels(labels);
        for (int64_t i = 0; i < voxels; i++)
            c.depth[i] = -1;
        medium->draw(&c);
        for (int64_t i = 0; i < voxels; i++)
            c.phase[i] = c.depth[i] > 0 ? 1 : c.phase[i];
        morph_labels_recount(labels);
    }
    morph_volume_release(&own);
    return error;
}
