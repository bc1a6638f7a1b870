/* Fits the constants of the slip scheme again, and prints them as JSON beside the stored ones.
 *
 * Four are fitted by least squares to the gain K / K0 - 1 of sloping slits and of cylinders, and
 * get a standard error. `form_drag` is held, as `own_step` can all but stand in for it. The other
 * five are a width and four limits. For these six it gives the misfit when each is halved and
 * doubled. Rough media take no part in the fit, and show what a limit is for. */
#include "libmorph/generate/field.h"
#include "libmorph/morphology/surface.h"
#include "solvers/flow/slip_constants_private.h"
#include "solvers/flow/stokes_private.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SLIPS = 3, MOST_CASES = 64, FITTED = 4, CONSTANTS = 10 };
static const double slip_lengths[SLIPS] = {0.3, 1.6, 4};

static const char *const names[CONSTANTS] = {
    "own_step",     "near_steps", "bulge",        "even_share",      "form_drag",
    "normal_sigma", "sharpest",   "fastest_wall", "most_for_a_link", "least_slope"};

static double *member(morph_slip_constants *c, int k) {
    return (double *[]){&c->own_step,        &c->near_steps,   &c->bulge,    &c->even_share,
                        &c->form_drag,       &c->normal_sigma, &c->sharpest, &c->fastest_wall,
                        &c->most_for_a_link, &c->least_slope}[k];
}

/* Its permeability is the mean over the directions, of which `views` holds one or two. */
typedef struct {
    int views;
    morph_labels view[2];
    double sticking[2];
    double rise[SLIPS]; /* of that mean, by theory */
} sample;

typedef struct {
    int count;
    sample sample[MOST_CASES / SLIPS];
} samples;

static void check(morph_error *error) {
    if (!error)
        return;
    fprintf(stderr, "%s\n", morph_error_message(error));
    exit(1);
}

/* Along x; NaN unless it converges. */
static double permeability(const morph_labels *labels, double length,
                           const morph_slip_constants *constants, double tolerance) {
    const morph_region pore = morph_region_of(labels, MORPH_PORE);
    morph_surface surface;
    check(morph_surface_measure(&pore, true, &surface));
    const morph_wall_slip slip = {length, morph_region_fraction(&pore) / surface.specific_surface,
                                  constants};
    const morph_flow_options options = {.boundary = MORPH_FLOW_PERIODIC,
                                        .solve = {.axes = {true}, .tolerance = tolerance},
                                        .slip = length > 0 ? &slip : NULL};
    morph_flow flow;
    check(morph_flow_solve(labels, &options, &flow));
    return flow.summary.axis[0].converged ? flow.permeability[0] : NAN;
}

static morph_volume blank(int64_t nx, int64_t ny, int64_t nz) {
    const morph_header header = morph_header_make(nx, ny, nz, MORPH_U8);
    morph_volume volume;
    check(morph_volume_create(&header, &volume));
    return volume;
}

static void add_view(sample *s, morph_volume *volume) {
    check(morph_labels_from_volume(volume, NULL, &s->view[s->views]));
    s->sticking[s->views] = permeability(&s->view[s->views], 0, NULL, 1e-5);
    s->views++;
}

/* The pore is where (a x + b y) mod side < gap. The gain is 6 b / h. */
static void make_slit(sample *s, int a, int b, int side, int gap) {
    morph_volume volume = blank(side, side, 1);
    for (int i = 0; i < side * side; i++)
        ((uint8_t *)volume.data)[i] = (a * (i % side) + b * (i / side)) % side >= gap;
    add_view(s, &volume);
    for (int k = 0; k < SLIPS; k++)
        s->rise[k] = s->sticking[0] * 6 * slip_lengths[k] * hypot(a, b) / gap;
}

/* Two directions in three cross a fibre, and one follows it. */
static double mean_of(const sample *s, const double values[2]) {
    return s->views == 1 ? values[0] : (2 * values[0] + values[1]) / 3;
}

/* A square array, in cell models. Across it: Shou et al. (2011), as in Scandelli (2022), eq. 6.11.
 * Along it the shear on the wall is known from the balance of forces, and slip adds b times that to
 * every velocity. `place` moves the centre within a voxel. */
static void make_cylinder(sample *s, double radius, int place) {
    const int side = (int)lround(8 * radius);
    morph_volume across = blank(side, side, 1), along = blank(2, side, side);
    for (int i = 0; i < side * side; i++) {
        const int x = i % side, y = i / side;
        ((uint8_t *)across.data)[i] = hypot(x - side / 2.0 + fmod(0.76 * place, 1),
                                            y - side / 2.0 + fmod(1.24 * place, 1)) < radius;
        memset((uint8_t *)along.data + 2 * i, ((uint8_t *)across.data)[i], 2);
    }
    add_view(s, &across);
    add_view(s, &along);
    const double c = 1 - morph_phases_fraction(&s->view[0].phases, MORPH_PORE), l = -log(c) / 2;
    for (int k = 0; k < SLIPS; k++) {
        const double knudsen = slip_lengths[k] / (side * sqrt(c / M_PI));
        const double ratio = (l - 0.25 + c * c / 4) / (l - 0.75 + c - c * c / 4);
        const double gain_across = (1 + 2 * knudsen * ratio) / (1 + 2 * knudsen) - 1;
        const double gain_along = knudsen * (1 - c) * (1 - c) / (l - 0.75 + c - c * c / 4);
        s->rise[k] =
            mean_of(s, (double[]){s->sticking[0] * gain_across, s->sticking[1] * gain_along});
    }
}

/* The relative error of each rise, and their root mean square. */
static double misfit(const samples *set, const morph_slip_constants *constants, double *errors) {
    double squares = 0;
    for (int i = 0; i < set->count * SLIPS; i++) {
        const sample *s = &set->sample[i / SLIPS];
        double rise[2] = {0};
        for (int v = 0; v < s->views; v++)
            rise[v] = permeability(&s->view[v], slip_lengths[i % SLIPS], constants, 1e-5) -
                      s->sticking[v];
        errors[i] = mean_of(s, rise) / s->rise[i % SLIPS] - 1;
        squares += errors[i] * errors[i];
    }
    return sqrt(squares / (set->count * SLIPS));
}

static double dot(const double a[MOST_CASES], const double b[MOST_CASES]) {
    double sum = 0;
    for (int i = 0; i < MOST_CASES; i++)
        sum += a[i] * b[i];
    return sum;
}

/* Linear least squares, a constant at a time and without the one `left_out`: takes from `errors`
 * what `steps` times the slopes explain. */
static void explain(double slope[FITTED][MOST_CASES], int left_out, double errors[MOST_CASES],
                    double steps[FITTED]) {
    for (int turn = 0; turn < 10000 * FITTED; turn++) {
        const int k = turn % FITTED;
        const double step = k == left_out ? 0 : dot(slope[k], errors) / dot(slope[k], slope[k]);
        steps[k] += step;
        for (int i = 0; i < MOST_CASES; i++)
            errors[i] -= step * slope[k][i];
    }
}

/* One step of Gauss and Newton. A standard error is the scatter over the part of that constant's
 * slope which the others do not share. */
static void improve(const samples *set, morph_slip_constants *constants,
                    double standard_error[FITTED]) {
    static const double probes[FITTED] = {0.005, 0.002, 0.02, 0.02};
    double errors[MOST_CASES] = {0}, slope[FITTED][MOST_CASES] = {{0}}, steps[FITTED] = {0};
    misfit(set, constants, errors);
    for (int k = 0; k < FITTED; k++) {
        morph_slip_constants probed = *constants;
        *member(&probed, k) += probes[k];
        misfit(set, &probed, slope[k]);
        for (int i = 0; i < MOST_CASES; i++)
            slope[k][i] = (slope[k][i] - errors[i]) / probes[k];
    }
    explain(slope, -1, errors, steps);
    for (int k = 0; k < FITTED; k++) {
        double own[MOST_CASES];
        memcpy(own, slope[k], sizeof own);
        explain(slope, k, own, (double[FITTED]){0});
        standard_error[k] =
            sqrt(dot(errors, errors) / (set->count * SLIPS - FITTED) / dot(own, own));
        *member(constants, k) -= steps[k];
    }
}

/* Of 40 rough media, with slip lengths from 1 to 1000 voxels. */
static int rough_failures(const morph_slip_constants *constants) {
    int failures = 0;
    for (int k = 0; k < 40; k++) {
        const int64_t side = k % 2 ? 14 : 40;
        const double length = 0.5 + 0.75 * (k % 5), porosity = 0.6 + 0.35 * k / 40;
        const morph_field_options field = {
            .size = {side, side, k % 2 ? side : 1}, .length = {length, length, length}, .seed = k};
        morph_labels labels;
        check(morph_field_labels(&field, porosity, &labels));
        const double slip = (double[]){1, 5, 30, 1000}[k / 2 % 4];
        failures += isnan(permeability(&labels, slip, constants, 1e-3));
        morph_labels_release(&labels);
    }
    return failures;
}

static void put(morph_result *result, const char *name, const char *part, double value) {
    morph_result_member(result, name, part, value, "1");
}

static void fit(const samples *set, morph_result *result) {
    morph_slip_constants stored = morph_slip_fitted, found = stored;
    for (int k = 0; k < FITTED; k++)
        *member(&found, k) = k == 0 ? 0.1 : 0;
    double standard_error[FITTED];
    for (int step = 0; step < 5; step++)
        improve(set, &found, standard_error);
    put(result, "misfit", "stored", misfit(set, &stored, (double[MOST_CASES]){0}));
    put(result, "misfit", "found", misfit(set, &found, (double[MOST_CASES]){0}));
    for (int k = 0; k < CONSTANTS; k++) {
        put(result, names[k], "stored", *member(&stored, k));
        if (k < FITTED) {
            put(result, names[k], "found", *member(&found, k));
            put(result, names[k], "standard_error", standard_error[k]);
        }
        for (int doubled = 0; k >= FITTED && doubled < 2; doubled++) {
            morph_slip_constants other = stored;
            *member(&other, k) *= doubled ? 2 : 0.5;
            put(result, names[k], doubled ? "doubled" : "halved",
                misfit(set, &other, (double[MOST_CASES]){0}));
        }
    }
}

int main(void) {
    static const int slits[][4] = {{0, 1, 20, 16}, {1, 1, 32, 22}, {1, 2, 48, 36}, {1, 3, 64, 50},
                                   {2, 3, 72, 58}, {1, 4, 80, 66}, {1, 6, 110, 96}};
    static const double radii[] = {3, 3.5, 4, 5, 6, 8, 11};
    static samples set;
    for (int k = 0; k < 7; k++) {
        make_slit(&set.sample[set.count++], slits[k][0], slits[k][1], slits[k][2], slits[k][3]);
        make_cylinder(&set.sample[set.count++], radii[k], k + 1);
    }
    morph_result *result = morph_result_create();
    fit(&set, result);
    morph_slip_constants unlimited = morph_slip_fitted;
    unlimited.most_for_a_link = 1000;
    put(result, "rough", "failures", rough_failures(&morph_slip_fitted));
    put(result, "rough", "failures_without_the_limit", rough_failures(&unlimited));
    check(morph_result_write_json(result, stdout));
    morph_result_free(result);
    return 0;
}
