#include "libmorph/core/output.h"
#include "libmorph/core/tensor.h"
#include "libmorph/core/text.h"
#include "tests/harness/unit.h"

#include <math.h>
#include <stdlib.h>

TEST(errors_gather_context_on_the_way_up) {
    morph_error *error =
        morph_error_context(morph_fail(MORPH_BAD_USAGE, "%d is odd", 3), "%s", "file");
    CHECK_TEXT(morph_error_message(error), "file: 3 is odd");
    CHECK_EQUAL(morph_error_status(error), MORPH_BAD_USAGE);
    CHECK(morph_error_context(NULL, "nothing") == NULL);
    morph_error_free(error);
}

TEST(blocks_are_zeroed_and_aligned_and_keep_their_content_when_resized) {
    morph_pool pool = {0};
    char *block = NULL;
    for (int64_t bytes = 3; bytes < 5000000; bytes *= 11) {
        block = morph_pool_resize(&pool, block, bytes, 1);
        REQUIRE(block && (uintptr_t)block % 64 == 0);
        CHECK(block[bytes - 1] == 0 && block[0] == (bytes > 3));
        block[0] = 1;
    }
    morph_pool_release(&pool);
}

TEST(a_refused_request_stays_on_the_pool) {
    morph_pool pool = {0};
    CHECK(MORPH_NEW(&pool, double, INT64_MAX / 2) == NULL);
    CHECK(MORPH_NEW(&pool, char, 1) == NULL);
    CHECK_FAILS(morph_pool_check(&pool), "out of memory");
    CHECK_FAILS(morph_memory_require(1e18, "this"), "this needs 1e+09 GB");
    morph_pool_release(&pool);
}

static void check_content(const char *path, const char *expected) {
    char text[16] = "";
    FILE *file = fopen(path, "r");
    REQUIRE(file && fgets(text, sizeof text, file));
    CHECK_TEXT(text, expected);
    fclose(file);
}

TEST(an_old_file_stays_until_the_new_one_is_whole) {
    const char *path = test_path("result"), *const texts[] = {"old", "failed", "new"};
    for (int i = 0; i < 3; i++) {
        morph_output output;
        REQUIRE_OK(morph_output_open(path, &output));
        fputs(texts[i], output.file);
        REQUIRE_OK(morph_output_flush(&output));
        if (i > 0)
            check_content(path, "old");
        morph_error_free(
            morph_output_close(&output, i == 1 ? morph_fail(MORPH_BAD_DATA, "no") : NULL));
    }
    check_content(path, "new");
}

TEST(principal_axes_rebuild_the_tensor_and_the_inverse_undoes_it) {
    for (int trial = 0; trial < 100; trial++) {
        morph_tensor tensor = {.dimensions = 2 + trial % 2}, directions, inverse;
        const int n = tensor.dimensions;
        for (int i = 0; i < n * n; i++)
            tensor.entry[i / n][i % n] =
                (i / n == i % n ? 4 : 0) + (trial < 90 ? test_uniform() : 1);
        morph_tensor_symmetrize(&tensor);
        double values[3];
        morph_tensor_principal(&tensor, values, &directions);
        REQUIRE(morph_tensor_invert(&tensor, &inverse));
        const morph_tensor identity = morph_tensor_product(&tensor, &inverse);
        CHECK(values[0] >= values[1] && values[1] >= values[2]);
        for (int i = 0; i < n * n; i++) {
            double sum = 0;
            for (int k = 0; k < n; k++)
                sum += values[k] * directions.entry[k][i / n] * directions.entry[k][i % n];
            CHECK_WITHIN(sum, tensor.entry[i / n][i % n], 1e-13);
            CHECK_WITHIN(identity.entry[i / n][i % n], i / n == i % n, 1e-13);
        }
    }
}

TEST(a_chain_of_equal_springs_has_the_eigenvalues_of_the_closed_form) {
    for (int n = 1; n <= 6; n++) {
        morph_matrix chain = {.size = n};
        for (int i = 0; i < n * n; i++)
            chain.entry[i / n][i % n] = i / n == i % n ? 2 : -(abs(i / n - i % n) == 1);
        const morph_spectrum spectrum = morph_matrix_spectrum(&chain);
        for (int i = 0; i < n; i++) {
            int mode = 1;
            for (int j = 0; j < n; j++)
                mode += spectrum.value[j] < spectrum.value[i];
            const double angle = mode * M_PI / (n + 1);
            CHECK_WITHIN(spectrum.value[i], 2 - 2 * cos(angle), 1e-14);
            for (int j = 0; j < n; j++)
                CHECK_WITHIN(spectrum.vector[i][0] * spectrum.vector[i][j],
                             2 * sin(angle) * sin((j + 1) * angle) / (n + 1), 1e-14);
        }
    }
}

TEST(edit_distance_and_utf8_lengths) {
    CHECK_EQUAL(morph_text_distance("kitten", "Sitting"), 3);
    CHECK_EQUAL(morph_text_character_length("\xe2\x82\xac"), 3);
    CHECK_EQUAL(morph_text_character_length("\xc0\xaf"), 0);
    CHECK_EQUAL(morph_text_character_length("\xe9t"), 0);
}
