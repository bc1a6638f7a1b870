#include "libmorph/generate/field.h"
#include "libmorph/generate/shapes.h"
#include "solvers/elasticity/elasticity.h"
#include "tests/harness/unit.h"

#include <math.h>
#include <omp.h>
#include <string.h>

static const morph_elastic_material stiff = {10, 0.2, 1e-5, 0.05}, soft = {1, 0.35, 5e-5, 0.25};
static morph_labels labels;
static morph_elastic_result result, other;

static void make(morph_shape shape) {
    morph_labels_release(&labels);
    REQUIRE_OK(morph_shape_labels(&shape, &labels));
}

static void make_random(int64_t nx, int64_t ny, int64_t nz, double porosity) {
    morph_labels_release(&labels);
    const morph_field_options field = {{nx, ny, nz}, .length = {2, 2, 2}, .seed = 3};
    REQUIRE_OK(morph_field_labels(&field, porosity, &labels));
}

/* From a picture whose rows are `width` long; # is solid. */
static void draw(int width, const char *picture) {
    morph_labels_release(&labels);
    const morph_header header = morph_header_make(width, (int)strlen(picture) / width, 1, MORPH_U8);
    REQUIRE_OK(morph_labels_create(&header, NULL, &labels));
    for (int i = 0; picture[i]; i++)
        morph_labels_voxels(&labels)[i] = picture[i] == '#';
    morph_labels_recount(&labels);
}

/* New axis a is old axis `from[a]`, followed by its mirror image if `copies` is 2. */
static void rearrange(const int from[3], int copies) {
    morph_labels old = labels;
    const int64_t *n = old.volume.header.size, stride[3] = {1, n[0], n[0] * n[1]};
    const morph_header header = morph_header_make(copies * n[from[0]], copies * n[from[1]],
                                                  n[2] > 1 ? copies * n[from[2]] : 1, MORPH_U8);
    REQUIRE_OK(morph_labels_create(&header, NULL, &labels));
    for (int64_t i = 0; i < morph_header_voxels(&header); i++) {
        int64_t source = 0, rest = i;
        for (int a = 0; a < 3; rest /= header.size[a++]) {
            const int64_t at = rest % header.size[a], side = n[from[a]];
            source += stride[from[a]] * (at < side ? at : 2 * side - 1 - at);
        }
        morph_labels_voxels(&labels)[i] = morph_labels_voxels(&old)[source];
    }
    morph_labels_recount(&labels);
    morph_labels_release(&old);
}

static void solve(const morph_elastic_options *options, morph_elastic_result *into) {
    morph_elastic_release(into);
    REQUIRE_OK(morph_elastic_solve(&labels, options, into));
    CHECK(into->converged);
}

TEST(a_laminate_matches_backus_and_levin) {
    make((morph_shape){MORPH_SHAPE_LAYERS, {3, 5, 10}, .thickness = 4, .direction = {0, 0, 1}});
    for (int periodic = 0; periodic < 2; periodic++) {
        solve(&(morph_elastic_options){{soft, stiff}, periodic, .tolerance = 1e-6}, &result);
        const double c11 = 5.287162, c12 = 1.509384, c13 = 1.032282, c44 = 0.5827506;
        const double backus[6][6] = {{c11, c12, c13}, {c12, c11, c13}, {c13, c13, 2.439940},
                                     {[3] = c44},     {[4] = c44},     {[5] = 1.888889}};
        for (int i = 0; i < 6; i++)
            for (int j = 0; j < 6; j++)
                CHECK_WITHIN(result.stiffness[i][j], backus[i][j], 1e-6 * fmax(backus[i][j], 0.1));
        CHECK_NEAR(result.expansion.entry[0][0], 1.623377e-5, 1e-6);
        CHECK_NEAR(result.expansion.entry[2][2], 5.457143e-5, 1e-6);
        CHECK_NEAR(result.shrinkage.entry[1][1], 5000 * 1.623377e-5, 1e-6);
    }
}

TEST(any_two_phases_expand_as_levin_says) {
    make_random(9, 8, 7, 0.5);
    solve(&(morph_elastic_options){{soft, stiff}, .periodic = true, .tolerance = 1e-6}, &result);
    const double give[2] = {3 * (1 - 2 * soft.poisson) / soft.young,
                            3 * (1 - 2 * stiff.poisson) / stiff.young};
    const double slope = (stiff.expansion - soft.expansion) / (give[1] - give[0]);
    const int voigt[3][3] = {{0, 5, 4}, {5, 1, 3}, {4, 3, 2}};
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            const double *row = result.compliance[voigt[i][j]],
                         sum = 3 * (row[0] + row[1] + row[2]);
            CHECK_WITHIN(result.expansion.entry[i][j],
                         i == j ? soft.expansion + slope * (sum - give[0]) : slope * sum / 2,
                         1e-10);
        }
}

TEST(a_plain_solid_comes_back_at_any_size_and_in_any_plane_state) {
    static const int64_t sizes[][3] = {{1, 1, 1}, {7, 1, 1}, {1, 1, 2}, {2, 9, 3}, {131, 2, 2}};
    for (int trial = 0; trial < 20; trial++) {
        const int64_t *n = sizes[trial % 5];
        const morph_header header = morph_header_make(n[0], n[1], n[2], MORPH_U8);
        morph_labels_release(&labels);
        REQUIRE_OK(morph_labels_create(&header, NULL, &labels));
        morph_labels_recount(&labels);
        const bool plane_strain = trial / 10;
        solve(&(morph_elastic_options){{soft}, trial / 5 % 2, .plane_strain = plane_strain},
              &result);
        const double young = plane_strain && n[2] == 1 ? 1 / (1 - 0.35 * 0.35) : 1;
        CHECK_NEAR(result.modulus[0], young, 1e-6);
        CHECK_NEAR(result.modulus[result.components - 1], 1 / 2.7, 1e-6);
        CHECK_NEAR(result.bounds.hashin_shtrikman_lower.young, young, 1e-12);
        CHECK_NEAR(result.equivalent.young, soft.young, 1e-6);
        CHECK_NEAR(result.equivalent.poisson, soft.poisson, 1e-6);
        CHECK_NEAR(result.equivalent.shrinkage, soft.shrinkage, 1e-6);
    }
}

TEST(mixed_boundaries_are_mirrors) {
    for (int pages = 1; pages < 6; pages += 4) {
        make_random(9, 6, pages, 0.25);
        morph_elastic_options options = {.material[1] = stiff, .tolerance = 1e-5};
        solve(&options, &result);
        rearrange((int[]){0, 1, 2}, 2);
        options.periodic = true;
        solve(&options, &other);
        CHECK(result.modulus[result.components - 1] > 0);
        for (int i = 0; i < 6; i++)
            for (int j = 0; j < 6; j++)
                CHECK_WITHIN(result.stiffness[i][j], other.stiffness[i][j], 1e-4);
    }
}

TEST(the_tensor_is_symmetric_and_follows_its_axes) {
    for (int periodic = 0; periodic < 2; periodic++) {
        make_random(11, 8, 7, 0.3);
        const morph_elastic_options options = {
            .material[1] = soft, .periodic = periodic, .tolerance = 1e-5};
        solve(&options, &result);
        rearrange((int[]){1, 2, 0}, 1);
        solve(&options, &other);
        const int was[6] = {1, 2, 0, 4, 5, 3};
        for (int i = 0; i < 6; i++)
            for (int j = 0; j < 6; j++) {
                CHECK_EQUAL(other.stiffness[i][j], other.stiffness[j][i]);
                CHECK_WITHIN(other.stiffness[i][j], result.stiffness[was[i]][was[j]], 1e-5);
            }
    }
}

TEST(equal_shear_moduli_give_the_bulk_modulus_of_hashin_and_shtrikman) {
    for (int pages = 1; pages <= 2; pages++) {
        make((morph_shape){MORPH_SHAPE_LAYERS, {10, 3, pages}, .thickness = 3});
        solve(&(morph_elastic_options){{{2.2, 0.1, 0, 0}, {2.6, 0.3, 0, 0}}, .periodic = true},
              &result);
        CHECK_NEAR(result.bounds.hashin_shtrikman_lower.bulk,
                   result.bounds.hashin_shtrikman_upper.bulk, 1e-12);
        CHECK_NEAR(result.bulk, result.bounds.hashin_shtrikman_upper.bulk, 1e-4);
    }
}

TEST(bounds_match_the_two_phase_formulae) {
    make((morph_shape){MORPH_SHAPE_LAYERS, {10, 2, 2}, .thickness = 4});
    solve(&(morph_elastic_options){.material = {soft, stiff}}, &result);
    const double k1 = 1 / 0.9, g1 = 1 / 2.7, k2 = 10 / 1.8, g2 = 10 / 2.4;
    const morph_elastic_bounds *bounds = &result.bounds;
    CHECK_NEAR(bounds->voigt.bulk, 0.6 * k1 + 0.4 * k2, 1e-12);
    CHECK_NEAR(bounds->reuss.shear, 1 / (0.6 / g1 + 0.4 / g2), 1e-12);
    CHECK_NEAR(bounds->hashin_shtrikman_lower.bulk,
               k1 + 0.4 / (1 / (k2 - k1) + 0.6 / (k1 + 4 * g1 / 3)), 1e-12);
    CHECK_NEAR(bounds->hashin_shtrikman_upper.shear,
               g2 + 0.6 / (1 / (g1 - g2) + 0.8 * (k2 + 2 * g2) / (5 * g2 * (k2 + 4 * g2 / 3))),
               1e-12);
}

TEST(a_wall_one_pixel_thick_bends_like_a_beam) {
    enum { SIDE = 40 };
    char frame[SIDE * SIDE + 1] = "";
    for (int i = 0; i < SIDE * SIDE; i++)
        frame[i] = i < SIDE || i % SIDE == 0 ? '#' : '.';
    draw(SIDE, frame);
    solve(&(morph_elastic_options){.material[1] = soft, .periodic = true, .tolerance = 1e-3},
          &result);
    /* A square frame has G = E t^3 / (2 l^3), with l between the clear and the full span. */
    CHECK(result.modulus[2] > 0.5 / pow(SIDE, 3) && result.modulus[2] < 0.5 / pow(SIDE - 1, 3));
}

TEST(the_error_is_within_the_tolerance_on_thin_walls) {
    make((morph_shape){MORPH_SHAPE_WOOD, {63, 42, 1}, .period = 21, .porosity = 0.8, .seed = 1});
    for (int periodic = 0; periodic < 2; periodic++) {
        morph_elastic_options options = {
            .material[1] = soft, .periodic = periodic, .tolerance = 1e-6};
        solve(&options, &other);
        for (int digits = 2; digits <= 4; digits++) {
            options.tolerance = pow(10, -digits);
            solve(&options, &result);
            for (int k = 0; k < 3; k++)
                CHECK_NEAR(result.modulus[k], other.modulus[k], result.error_estimate);
        }
    }
}

#ifndef MORPH_SANITIZE /* slow there, and it runs no code of its own */
TEST(iterations_do_not_grow_with_the_grid) {
    const morph_elastic_options options = {.material[1] = soft, .periodic = true};
    make((morph_shape){MORPH_SHAPE_HONEYCOMB, {41, 71, 1}, .porosity = 0.8});
    solve(&options, &result);
    make((morph_shape){MORPH_SHAPE_HONEYCOMB, {410, 710, 1}, .porosity = 0.8});
    solve(&options, &other);
    CHECK(other.iterations <= result.iterations + 2);
}
#endif

TEST(threads_do_not_change_a_bit) {
    make_random(17, 15, 12, 0.3);
    const int threads = omp_get_max_threads();
    const morph_elastic_options options = {.material[1] = soft, .periodic = true, .tolerance = 0.1};
    omp_set_num_threads(1);
    solve(&options, &result);
    omp_set_num_threads(3);
    solve(&options, &other);
    omp_set_num_threads(threads);
    for (int i = 0; i < 36; i++)
        CHECK_EQUAL(result.stiffness[i / 6][i % 6], other.stiffness[i / 6][i % 6]);
}

TEST(floating_solid_and_corner_contacts_carry_nothing) {
    draw(6, "######"
            "..#..."
            "...#.."
            "#...#."
            "######");
    solve(&(morph_elastic_options){.material[1] = stiff}, &result);
    CHECK(result.skeleton.bears_load[0] && !result.skeleton.bears_load[1]);
    CHECK_EQUAL(result.modulus[1], 0);
    CHECK_NEAR(result.skeleton.hinged, 1.0 / 16, 1e-12);

    draw(5, "#####"
            "....."
            ".#..."
            "..#.."
            ".....");
    solve(&(morph_elastic_options){.material[1] = stiff}, &result);
    CHECK_NEAR(result.modulus[0], stiff.young / 5, 1e-4);
    CHECK_NEAR(result.skeleton.floating, 2.0 / 7, 1e-12);
    CHECK_EQUAL(result.skeleton.hinged, 0);
}

TEST(solid_that_touches_itself_at_a_corner_is_counted) {
    draw(4, "####"
            "#.##"
            "##.#"
            "####");
    solve(&(morph_elastic_options){.material[1] = stiff}, &result);
    CHECK_EQUAL(result.skeleton.pinned_nodes, 1);
}

TEST(oblique_layers_resist_only_along_themselves) {
    make((morph_shape){MORPH_SHAPE_LAYERS, {12, 12, 3}, .thickness = 3, .direction = {1, 1, 0}});
    solve(&(morph_elastic_options){.material[1] = stiff, .periodic = true}, &result);
    for (int k = 0; k < 6; k++)
        CHECK_NEAR(result.modulus[k],
                   k == 2 ? stiff.young * morph_phases_fraction(&labels.phases, 1) : 0, 1e-4);
    CHECK(result.bulk == 0 && isnan(result.poisson[0][1]));
}

static const float *field_at(morph_elastic_field kind, int64_t voxel) {
    return (float *)result.field[kind].data + voxel * result.field[kind].header.components;
}

TEST(one_porous_solid_swells_exactly_as_the_solid_does_and_without_stress) {
    make_random(12, 10, 8, 0.4);
    solve(&(morph_elastic_options){.material[1] = soft,
                                   .wants_field = {true, true, true},
                                   .loading = {.temperature_rise = 400, .pyrolysis = 0.5}},
          &result);
    for (int i = 0; i < 9; i++) {
        CHECK_EQUAL(result.expansion.entry[i / 3][i % 3], i % 4 ? 0 : soft.expansion);
        CHECK_EQUAL(result.shrinkage.entry[i / 3][i % 3], i % 4 ? 0 : soft.shrinkage);
    }
    for (int voxel = 0; voxel < 12 * 10 * 8; voxel++) {
        const double strain = morph_labels_voxels(&labels)[voxel] * (400 * 5e-5 - 0.5 * 0.25);
        CHECK_WITHIN(field_at(MORPH_ELASTIC_DISPLACEMENT, voxel)[0], strain * (voxel % 12 - 5.5),
                     1e-6);
        CHECK_WITHIN(field_at(MORPH_ELASTIC_STRAIN, voxel)[2], strain, 1e-7);
        CHECK_WITHIN(field_at(MORPH_ELASTIC_STRESS, voxel)[1], 0, 1e-7);
    }
}

static void check_hooke(const morph_elastic_material *solid, double swelling, int64_t voxel) {
    const float *strain = field_at(MORPH_ELASTIC_STRAIN, voxel);
    const float *stress = field_at(MORPH_ELASTIC_STRESS, voxel);
    const double trace = stress[0] + stress[1] + stress[2], nu = solid->poisson;
    for (int k = 0; k < 6; k++)
        CHECK_WITHIN(strain[k],
                     ((1 + nu) * stress[k] - (k < 3) * nu * trace) / solid->young +
                         (k < 3) * swelling,
                     1e-7);
}

TEST(fields_obey_hooke_and_have_the_mean_stress_of_the_loading) {
    for (int trial = 0; trial < 6; trial++) {
        const int pages = trial < 2 ? 7 : 1, voxels = 12 * 9 * pages;
        /* Only a periodic box has a mean shear without its mirror images. */
        const int row = trial % 2, slot = 5 * row, held = row * (pages > 1 ? 5 : 2);
        make_random(12, 9, pages, 0.5);
        const morph_elastic_options options = {{soft, stiff},
                                               .periodic = trial % 2,
                                               .plane_strain = trial >= 4,
                                               .tolerance = 1e-6,
                                               .wants_field = {false, true, true},
                                               .loading = {300, 0, true, held, 0.02}};
        solve(&options, &result);
        double mean[6] = {0}, strain = 0;
        for (int voxel = 0; voxel < voxels; voxel++) {
            const morph_elastic_material *solid =
                &options.material[morph_labels_voxels(&labels)[voxel]];
            check_hooke(solid, 300 * solid->expansion, voxel);
            for (int k = 0; k < 6; k++)
                mean[k] += field_at(MORPH_ELASTIC_STRESS, voxel)[k] / voxels;
            strain += (1 + row) * field_at(MORPH_ELASTIC_STRAIN, voxel)[slot] / voxels;
        }
        CHECK_NEAR(strain, 0.02, 1e-5);
        CHECK_WITHIN(mean[1], 0, 1e-6);
        const double free_strain = 300 * (1 + row) * result.expansion.entry[row][0];
        CHECK_NEAR(mean[slot], result.modulus[held] * (0.02 - free_strain), 1e-4);
    }
    morph_elastic_release(&result);
}

TEST(a_caller_of_the_library_gets_the_warnings) {
    draw(3, "#.."
            ".#."
            "..#");
    const morph_elastic_options options = {.material[1] = stiff};
    solve(&options, &result);
    morph_result *record = morph_result_create();
    morph_elastic_describe(&result, &labels, &options, record);
    const char *warning = morph_result_warning(record, 0);
    CHECK(warning && strstr(warning, "only at voxel edges or corners"));
    morph_result_free(record);
}

TEST(impossible_materials_are_refused_by_name) {
    make_random(4, 4, 1, 0.5);
    CHECK_FAILS(morph_elastic_solve(
                    &labels, &(morph_elastic_options){.material[1] = {1, 0.5, 0, 0}}, &other),
                "phase solid: the Poisson ratio 0.5");
    CHECK_FAILS(morph_elastic_check_material(&(morph_elastic_material){.young = NAN}), "Young");
}
