/* Where the rings are centred: near the middle of the image, or where their normals meet. */
#include "libmorph/image/rings_private.h"

#include "libmorph/image/estimate_private.h"

#include <string.h>

enum { MOST_POINTS = 1 << 15, MOST_BLOCKS = 1 << 12, BLOCK = 6, STEP_REACH = 3 };

typedef struct {
    float x, y, detail;
} point;

/* The direction in which a block's values change most, as a vector at twice its angle. */
typedef struct {
    float x, y, cosine, sine;
} block;

typedef struct {
    int64_t width, height, points, blocks, shells;
    point *point;
    block *block;
    float (*shell)[3]; /* count, sum, squares */
} search;

int32_t morph_shell_count(const double centre[2], int64_t width, int64_t height) {
    return 2 + morph_shell_at(centre, 2 * centre[0] < (double)width - 1 ? width - 1 : 0,
                              2 * centre[1] < (double)height - 1 ? height - 1 : 0);
}

/* The voxel less the mean round it. It is 0 near a step, such as the round outline of a core. */
static float detail_at(const morph_planes *mean, int64_t x, int64_t y, double range) {
    const float *here = mean->values + y * mean->width + x;
    float sum = 0, along_x = 0, along_y = 0;
    for (int j = -STEP_REACH; j <= STEP_REACH; j++)
        for (int i = -STEP_REACH; i <= STEP_REACH; i++) {
            const float value = here[j * mean->width + i] - *here;
            sum += value;
            along_x += (float)((i > 0) - (i < 0)) * value;
            along_y += (float)((j > 0) - (j < 0)) * value;
        }
    const int side = 2 * STEP_REACH + 1;
    return hypotf(along_x, along_y) < 0.2 * range * side * STEP_REACH ? -sum / (float)(side * side)
                                                                      : 0;
}

static void take_points(search *in, const morph_planes *mean, double range, float *scratch) {
    const int64_t width = in->width - 2 * STEP_REACH, area = width * (in->height - 2 * STEP_REACH);
    const double run = fmax((double)area / MOST_POINTS, 1);
    for (int64_t n = 0; n < area && n < MOST_POINTS; n++) {
        const int64_t i = (int64_t)(((double)n + 0.999 * morph_scatter((uint64_t)n)) * run);
        const int64_t x = STEP_REACH + i % width, y = STEP_REACH + i / width;
        const float detail = detail_at(mean, x, y, range) / (float)range;
        scratch[in->points] = fabsf(detail);
        in->point[in->points] = (point){(float)x, (float)y, detail};
        in->points += detail != 0;
    }
    const float most = morph_select_share(scratch, in->points, 0.9);
    for (int64_t i = 0; i < in->points; i++)
        in->point[i].detail = fmaxf(fminf(in->point[i].detail, most), -most);
}

/* Second derivatives favour narrow rings over the broad remains of the structure. */
static void take_blocks(search *in, const morph_planes *mean) {
    const int64_t width = in->width;
    const int64_t step = (int64_t)fmax(3, ceil(sqrt((double)(width * in->height) / MOST_BLOCKS)));
    for (int64_t y = 1; y + BLOCK < in->height; y += step)
        for (int64_t x = 1; x + BLOCK < width && in->blocks < MOST_BLOCKS; x += step) {
            double cosine = 0, sine = 0, total = 0;
            for (int k = 0; k < BLOCK * BLOCK; k++) {
                const float *v = mean->values + (y + k / BLOCK) * width + x + k % BLOCK;
                const double corners = v[width + 1] + v[width - 1] + v[1 - width] + v[-1 - width];
                const double bend = corners + v[1] + v[-1] + v[width] + v[-width] - 8.0 * *v;
                const double stretch = v[1] + v[-1] - v[width] - v[-width];
                const double twist = (v[width + 1] - v[width - 1] - v[1 - width] + v[-1 - width]);
                cosine += bend * stretch;
                sine += bend * twist * 0.6;
                total += fabs(bend) * hypot(stretch, twist * 0.6);
            }
            if (total > 0)
                in->block[in->blocks++] =
                    (block){(float)x + (BLOCK - 1) / 2.0F, (float)y + (BLOCK - 1) / 2.0F,
                            (float)(cosine / total), (float)(sine / total)};
        }
}

typedef double merit(const search *in, const double centre[2]);

/* How well the blocks point at the centre. */
static double agreement(const search *in, const double centre[2]) {
    double sum = 0;
    for (const block *b = in->block; b < in->block + in->blocks; b++) {
        const float dx = b->x - (float)centre[0], dy = b->y - (float)centre[1];
        const float aligned =
            (b->cosine * (dx * dx - dy * dy) + b->sine * 2 * dx * dy) / (dx * dx + dy * dy + 1);
        sum += aligned * aligned * aligned;
    }
    return sum;
}

/* The share of the detail that the radius explains, beyond what chance would. */
static double explained_in(const search *in, const double centre[2], float shells_per_voxel) {
    const int64_t shells = morph_shell_count(centre, in->width, in->height) + 1;
    if (shells > in->shells)
        return -1;
    memset(in->shell, 0, (size_t)shells * sizeof *in->shell);
    for (const point *p = in->point; p < in->point + in->points; p++) {
        const float dx = p->x - (float)centre[0], dy = p->y - (float)centre[1];
        float *shell = in->shell[(int)(shells_per_voxel * sqrtf(dx * dx + dy * dy))];
        shell[0] += 1;
        shell[1] += p->detail;
        shell[2] += p->detail * p->detail;
    }
    double shared = 0, total = 0;
    for (int64_t i = 0; i < shells; i++) {
        const float *shell = in->shell[i];
        shared += shell[0] > 1 ? (shell[1] * shell[1] - shell[2]) / (shell[0] - 1) : 0;
        total += shell[2];
    }
    return total > 0 ? shared / total : 0;
}

static double roughly_explained(const search *in, const double centre[2]) {
    return explained_in(in, centre, 2);
}

static double explained(const search *in, const double centre[2]) {
    return explained_in(in, centre, MORPH_SHELLS_PER_VOXEL);
}

/* Moves to the best of a lattice of places, up to `reach` steps away. */
static double climb(const search *in, merit *merit_of, int reach, double step, double centre[2]) {
    const double start[] = {centre[0], centre[1]};
    double best = merit_of(in, centre);
    for (int j = -reach; j <= reach; j++)
        for (int i = -reach; i <= reach; i++) {
            const double place[] = {start[0] + i * step, start[1] + j * step};
            const double found = merit_of(in, place);
            if (found > best)
                memcpy(centre, place, sizeof place);
            best = fmax(best, found);
        }
    return best;
}

/* Scanners put the axis on a voxel's centre or corner, so such a place wins a near tie. */
static double settle(const search *in, double centre[2]) {
    const double side = (double)(in->width > in->height ? in->width : in->height);
    centre[0] = round(2 * centre[0]) / 2;
    centre[1] = round(2 * centre[1]) / 2;
    climb(in, roughly_explained, (int)fmin(4 + side / 100, 16), 1, centre);
    const double plain = climb(in, explained, 2, 0.5, centre);
    double exact[] = {centre[0], centre[1]}, best = plain;
    for (int halvings = 2; halvings < 6; halvings++)
        best = climb(in, explained, 1, ldexp(1, -halvings), exact);
    if (plain >= 0.97 * best)
        return plain;
    memcpy(centre, exact, sizeof exact);
    return best;
}

static double find_centre(const search *in, double centre[2]) {
    const double side = (double)(in->width > in->height ? in->width : in->height);
    double met[] = {centre[0], centre[1]};
    climb(in, agreement, 10, side / 10, met);
    for (int halvings = 1; ldexp(side / 5, -halvings) > 0.5; halvings++)
        climb(in, agreement, 2, ldexp(side / 10, -halvings), met);
    const double middle = settle(in, centre), elsewhere = settle(in, met);
    /* Short arcs round a distant centre fit some of any structure. */
    const bool within = met[0] > 0 && met[1] > 0 && met[0] < (double)in->width - 1 &&
                        met[1] < (double)in->height - 1;
    if (elsewhere <= 1.05 * middle || (!within && elsewhere < 0.3 * fmin(1, 100 / side)))
        return middle;
    memcpy(centre, met, sizeof met);
    return elsewhere;
}

morph_error *morph_ring_centre(const morph_planes *mean, double range, double centre[2],
                               double *share) {
    centre[0] = (double)(mean->width - 1) / 2;
    centre[1] = (double)(mean->height - 1) / 2;
    *share = 0;
    if (mean->width <= 2 * STEP_REACH || mean->height <= 2 * STEP_REACH || !(range > 0))
        return NULL;
    morph_pool pool = {0};
    search in = {.width = mean->width,
                 .height = mean->height,
                 .shells = 2 * MORPH_SHELLS_PER_VOXEL * (mean->width + mean->height),
                 .point = MORPH_NEW(&pool, point, MOST_POINTS),
                 .block = MORPH_NEW(&pool, block, MOST_BLOCKS)};
    in.shell = morph_pool_allocate(&pool, in.shells, sizeof *in.shell);
    float *scratch = MORPH_NEW(&pool, float, MOST_POINTS);
    morph_error *error = morph_pool_check(&pool);
    if (!error) {
        take_points(&in, mean, range, scratch);
        take_blocks(&in, mean);
        *share = find_centre(&in, centre);
    }
    morph_pool_release(&pool);
    return error;
}
