#include "solvers/engines/slab/law_internal.h"
#include "tests/solvers/engines/slab/support_cases.h"

#include <string.h>

static morph_case input;

static const morph_variable variables[] = {{"x", "depth", {"m", -INFINITY, INFINITY}, false},
                                           {"p", "pressure", {"Pa", 0, INFINITY}, true},
                                           {0}};

static morph_error *open_case(const char *text, const char *override) {
    morph_case_release(&input);
    const morph_slab_run run = {
        .path = case_file("case.ini", text), .overrides = &override, .override_count = !!override};
    return morph_case_read(&run, &input);
}

static morph_error *read_length(const char *text, const char *override, double *length) {
    morph_error *error = open_case(text, override);
    if (error)
        return error;
    *length = morph_case_number(morph_case_section(&input, "layer"), "outer_length",
                                MORPH_POSITIVE("m"), MORPH_REQUIRED);
    return morph_case_finish(&input);
}

static morph_error *read_law(const char *value, morph_law *law) {
    char text[2048];
    snprintf(text, sizeof text, "[a]\nlaw = %s\n", value);
    REQUIRE_OK(open_case(text, NULL));
    *law = morph_case_law(morph_case_section(&input, "a"), "law", variables, MORPH_ANY("m"),
                          MORPH_REQUIRED);
    return morph_case_finish(&input);
}

static double law_at(const char *value, double x, double pressure) {
    morph_law law;
    REQUIRE_OK(read_law(value, &law));
    return morph_law_at(&law, (const double[]){x, pressure});
}

TEST(every_spelling_of_a_setting_gives_the_same_number) {
    case_file("base.ini", "[layer]\nouter_length = 1\n");
    case_file("a b.json", "{\"size\": {\"x\": 25}, \"units\": {\"size\": \"mm\"}}");
    const char *const spellings[] = {
        "[layer]\nouter_length = 0.025\n",
        "\xef\xbb\xbf# title\r\n\r\n[LAYER]\r\n  Outer Length: 2,5 cm ; a comment\r\n",
        "[ layer brick ]  # a comment\n\touter-length=\"25mm\"",
        "include = base.ini\n[layer]\nouter_length = 25 mm\n",
        "[layer]\nouter_length = size.x from \"a b.json\"\n",
    };
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++) {
        double length = 0;
        REQUIRE_OK(read_length(spellings[i], NULL, &length));
        CHECK_NEAR(length, 0.025, 1e-15);
    }
}

TEST(an_override_replaces_or_removes_a_key) {
    const char *text = "[layer a]\nouter_length = 1\n";
    double length = 0;
    REQUIRE_OK(read_length(text, "layer.a.outer_length=2 km", &length));
    CHECK_EQUAL(length, 2000);
    CHECK_FAILS(read_length(text, "layer a.outer_length=", &length), "missing");
    CHECK_FAILS(read_length(text, "layer.a.colour=red", &length), "--set: [layer a] colour");
    CHECK_FAILS(read_length(text, "outer_length=1", &length), "section.key=value");
}

TEST(a_bad_case_is_refused_with_its_line_and_cause) {
    case_file("voxels.json", "{\"size\": 3, \"units\": {\"size\": \"voxel\"}}");
    case_file("rough.json", "{\"size\": 3, \"converged\": false}");
    const char *const cases[][2] = {
        {"[layer]\n\nouter_lenght = 1\n", "line 3: [layer] outer_lenght: unknown key; did you mean "
                                          "'outer_length'?"},
        {"[layr]\nouter_length = 1\n", "did you mean 'layer'?"},
        {"[layer]\nouter_length = 1\nouter_length = 2\n",
         "line 3: [layer] outer_length is already"},
        {"[layer]\nouter_length 1\n", "line 2: this is neither"},
        {"[layer]\nouter_length = 1 kg\n", "wrong kind of unit"},
        {"[layer]\nouter_length = 1,250\n", "decimals or thousands"},
        {"[layer]\nouter_length = -1\n", "must be above 0"},
        {"[layer]\nouter_length = size from voxels.json\n", "voxel size was unknown"},
        {"[layer]\nouter_length = size from rough.json\n", "has not converged"},
        {"[layer]\nouter_length = size from $NO_SUCH_FOLDER/a.json\n", "is not set"},
        {"include = case.ini\n", "include each other"},
        {"# nothing\n", "empty"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        CHECK_FAILS(read_length(cases[i][0], NULL, &(double){0}), cases[i][1]);
}

TEST(lists_take_commas_semicolons_and_the_last_unit) {
    const char *const lists[] = {"1.5, 20, 300 mm", "0.0015,0.02,0.3", "1,5; 20; 300 mm",
                                 "0,0015 ; 0,02 ; 0,3", "1,5, 2 cm,\n   300 mm"};
    for (size_t i = 0; i < sizeof lists / sizeof *lists; i++) {
        char text[128];
        snprintf(text, sizeof text, "[a]\nlist = %s\n", lists[i]);
        REQUIRE_OK(open_case(text, NULL));
        const morph_list list =
            morph_case_list(morph_case_section(&input, "a"), "list", MORPH_ANY("m"));
        REQUIRE_OK(morph_case_finish(&input));
        REQUIRE(list.count == 3);
        CHECK_NEAR(list.value[0] + list.value[1] + list.value[2], 0.3215, 1e-14);
    }
}

TEST(formulas_follow_the_rules_of_arithmetic) {
    CHECK_NEAR(law_at("1 - 2 * x^3 / 4 - -x", 2, 1), -1, 1e-8);
    CHECK_NEAR(law_at("-x^2 + 2^-1^2 * p", 3, 2), -8, 1e-15);
    CHECK_NEAR(law_at("polynomial(depth, 1, 2, 3) + {5 mm}", 2, 1), 17.005, 1e-15);
    CHECK_NEAR(law_at("max(sin(pi / 6), ln(exp(x))) * p", 0.25, 1), 0.5, 1e-15);
    CHECK_NEAR(law_at("van_genuchten(p, 0.5, 2)", 0, 2), M_SQRT1_2, 1e-8);
    CHECK_NEAR(law_at("kuenzel(x, 1.5) + oswin(x, 2) + gab(x, 1, 1)", 0.5, 1), 2.25, 1e-8);
    CHECK_NEAR(law_at("table(x, 0, 0, 1, 10,\n 3, 30)", 2.5, 1), 25, 1e-15);
    const char *const faults[][2] = {
        {"0,038 + x", "reads two ways"}, {"20 mm + x", "as {20 degC}"},
        {"2 * y", "'y' is unknown"},     {"exp(x", "ends too soon"},
        {"x 2", "from '2' on"},          {"min(x)", "takes 2"},
        {"log(x)", "no function"},       {"table(x, 1, 0, 0, 1)", "backwards"}};
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++)
        CHECK_FAILS(read_law(faults[i][0], &(morph_law){0}), faults[i][1]);
}

TEST(a_line_may_be_of_any_length) {
    char sum[1024] = "x";
    for (int i = 1; i < 200; i++)
        memcpy(sum + strlen(sum), " + x", sizeof " + x");
    CHECK_EQUAL(law_at(sum, 1, 1), 200);
}

TEST(a_remembered_formula_agrees_with_its_plain_twin) {
    morph_law law;
    REQUIRE_OK(read_law("min(exp(3 * x), 5) * (1 + abs(x)^1.6)^-0.375", &law));
    REQUIRE(law.memo);
    for (int i = 0; i < 20000; i++) {
        const double x = (2 * test_uniform() - 1) * pow(10, 6 * test_uniform() - 4);
        CHECK_NEAR(morph_law_at(&law, (const double[]){x, 1}),
                   fmin(exp(3 * x), 5) * pow(1 + pow(fabs(x), 1.6), -0.375), 1e-7);
    }
}

TEST(a_table_is_interpolated_in_any_order_of_rows_and_names_itself_when_overrun) {
    case_file("t.csv", "P,depth [mm],v\n100,0,3\n1,2,2\n1,0,1\n100,2,8\n");
    morph_law law;
    REQUIRE_OK(read_law("v(x, p = P) from t.csv", &law));
    CHECK_NEAR(morph_law_at(&law, (const double[]){1e-3, 10}), 3.5, 1e-14);
    REQUIRE_OK(morph_case_excursion(&input));
    morph_law_at(&law, (const double[]){1e-3, 1000});
    CHECK_FAILS(morph_case_excursion(&input),
                "[a] law: the table covers pressure 1 to 100 and is asked for 1000");
    CHECK_FAILS(read_law("v(x) from t.csv", &law), "same arguments");
    case_file("t.csv", "p,x,v\n100,0,3\n1,2,2\n1,0,1\n");
    CHECK_FAILS(read_law("v(x, p) from t.csv", &law), "fill the gaps");
}

TEST(a_result_in_the_users_own_unit_is_taken_as_it_is_but_a_ratio_is_not) {
    const char *text = "[layer]\nouter_length = effective from k.json\n";
    double length = 0;
    case_file("k.json", "{\"effective\": 0.5, \"units\": {\"effective\": \"as given\"}}");
    REQUIRE_OK(read_length(text, NULL, &length));
    CHECK_EQUAL(length, 0.5);
    case_file("k.json", "{\"effective\": 0.5, \"units\": {\"effective\": \"1\"}}");
    CHECK_FAILS(read_length(text, NULL, &length), "is in 1");
}

TEST(a_quoted_path_keeps_what_would_start_a_comment) {
    case_file("run #2 ;a.json", "{\"size\": 7}");
    case_file("it's #1.ini", "[layer]\nouter_length = 7 ; a 5\" tube # it's \"long\"\n");
    const char *const spellings[] = {
        "[layer]\nouter_length = size from \"run #2 ;a.json\" # the \"second\"\n",
        "[layer]\nouter_length = size from 'run #2 ;a.json'\n",
        "[layer]\nouter_length = size from “run #2 ;a.json”\n",
        "[layer]\nouter_length = size from \".\\run #2 ;a.json\"\n",
        "```ini\ninclude=\"it's #1.ini\"\n```\n",
        "[layer]\nouter_length = „7 m“\n"};
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++) {
        double length = 0;
        REQUIRE_OK(read_length(spellings[i], NULL, &length));
        CHECK_EQUAL(length, 7);
    }
}

TEST(sections_whose_long_names_differ_at_the_end_are_two) {
    char text[2048];
    snprintf(text, sizeof text, "[layer %0500d]\na = 1\n[layer %0500d]\na = 2\n", 1, 2);
    REQUIRE_OK(open_case(text, NULL));
    CHECK_EQUAL(morph_case_count(&input, "layer"), 2);
}

TEST(a_table_in_the_case_may_hold_a_year_of_hours) {
    const char *const marks[][2] = {{",", ","}, {";", ";"}, {", ", ",\n"}};
    static char text[1 << 18];
    for (size_t i = 0; i < sizeof marks / sizeof *marks; i++) {
        char *end = stpcpy(text, "[a]\nlaw = table(x");
        for (int row = 0; row < 8760; row++)
            end += sprintf(end, "%s%d%s-%d.5", marks[i][1], row, marks[i][0], row);
        memcpy(end, ")\n", sizeof ")\n");
        REQUIRE_OK(open_case(text, NULL));
        const morph_law law = morph_case_law(morph_case_section(&input, "a"), "law", variables,
                                             MORPH_ANY("m"), MORPH_REQUIRED);
        REQUIRE_OK(morph_case_finish(&input));
        CHECK_NEAR(morph_law_at(&law, (const double[]){8758.25, 1}), -8758.75, 1e-15);
    }
    CHECK_FAILS(read_law("table(x; 0; 0,5; 1; 2)", &(morph_law){0}), "reads two ways");
    CHECK_NEAR(law_at("2 × x \u2212 1", 3, 1), 5, 1e-15);
}

/* Seven files that each include the next twenty times would be read 20^7 times. */
TEST(includes_that_multiply_are_refused_at_once) {
    case_file("7.ini", "[layer]\nouter_length = 1\n");
    for (int level = 0; level < 7; level++) {
        char text[512], name[16], *end = text;
        for (int i = 0; i < 20; i++)
            end += sprintf(end, "include = %d.ini\n", level + 1);
        snprintf(name, sizeof name, "%d.ini", level);
        case_file(name, text);
    }
    CHECK_FAILS(read_length("include = 0.ini\n", NULL, &(double){0}), "include each one once");
    REQUIRE_OK(read_length("include = 6.ini\n", NULL, &(double){0}));
}
