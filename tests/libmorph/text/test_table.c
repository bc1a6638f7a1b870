#include "libmorph/text/table.h"
#include "tests/harness/unit.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static morph_pool pool;

static morph_error *read_bytes(const char *bytes, size_t size, morph_table *table) {
    morph_pool_release(&pool);
    const char *path = test_path("table.csv");
    FILE *file = fopen(path, "wb");
    REQUIRE(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
    return morph_table_read(path, &pool, table);
}

static morph_error *read_depths(const char *text, double **depths) {
    morph_table table;
    morph_error *error = read_bytes(text, strlen(text), &table);
    return error ? error : morph_table_numbers(&table, "depth", "m", false, &pool, depths);
}

TEST(every_spelling_of_a_table_gives_the_same_numbers) {
    const char *const spellings[] = {
        "time,depth\n0,1.5\n1,-2\n",
        "\xef\xbb\xbfTime,DEPTH\r\n0,1.5\r\n\r\n1,-2",
        "time;depth\r0;1,5\r1;\u22122\r",
        "sep=;\ntime;depth\n0;1,5\n1;-2\n",
        "Run 4\t\n\t\ntime\tdepth\n0\t1,5\n1\t-2\n\t\n",
        "# it's a 5\" tube\n\"time\",\"depth\"\n\"0\",\"1,5\"\n\"1\", \"-2\"\n",
        "time  depth\n 0  1.5\n 1  -2\n",
        "time (s),depth [\xb5m],\n0,1.5e6,\n1,-2e6,\n",
        "time,depth\n[s],[mm]\n0,1500\n1,-200 cm\n",
        "time;depth;share\ns;cm;-\n0;150;1\n1;-200;1\n",
        "depth\n1.5\n-2\n",
        "TIME;DEPTH [MM]\n0;1\u00a0500\n1;-2\u202f000,0\n",
        "time,depth [cm]\n-,-\n0,150\n1,\u2013200\n",
        "```csv\nsep=|\ntime|depth||\n0|1.5||\n1|-2||\n```\n",
    };
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++) {
        double *depths = (double[2]){0};
        REQUIRE_OK(read_depths(spellings[i], &depths));
        CHECK_NEAR(depths[0], 1.5, 1e-15);
        CHECK_NEAR(depths[1], -2, 1e-15);
    }
}

TEST(utf16_is_read_with_or_without_its_mark) {
    const char little[] = "\xff\xfex\0\n\0\xb5\0", big[] = "\0x\0\n\0\xb5";
    morph_table table;
    REQUIRE_OK(read_bytes(little, sizeof little - 1, &table));
    CHECK_TEXT(morph_table_text(&table, 0, 0), "\u00b5");
    REQUIRE_OK(read_bytes(big, sizeof big - 1, &table));
    CHECK_TEXT(morph_table_text(&table, 0, 0), "\u00b5");
    CHECK_FAILS(read_bytes("PK\3\4\0\0", 6, &table), "not a text file");
}

TEST(quoted_cells_keep_separators_quotes_and_line_ends) {
    const char text[] = "name,value\n\"a, \"\"b\"\"\nc\",\n\"'=1\",2\n";
    morph_table table;
    REQUIRE_OK(read_bytes(text, strlen(text), &table));
    CHECK_TEXT(morph_table_text(&table, 0, 0), "a, \"b\"\nc");
    CHECK_TEXT(morph_table_text(&table, 1, 0), "=1");
    CHECK_EQUAL(morph_table_line(&table, 1), 4);
    CHECK(!morph_table_is_numeric(&table, 0) && morph_table_is_numeric(&table, 1));
    double *values = NULL;
    REQUIRE_OK(morph_table_numbers(&table, "value", NULL, true, &pool, &values));
    CHECK(isnan(values[0]) && values[1] == 2);
}

TEST(a_bad_table_is_refused_with_its_line_and_cause) {
    const char *const cases[][2] = {
        {"", "empty"},
        {"0,1\n2,3\n", "line 1: numbers where the header"},
        {"time,depth\n0,1\n1,2\n2,3\n3,1,5\n", "line 5: 3 cells under 2 headings"},
        {"time,depth\n0,deep\n", "line 2: column 'depth': 'deep' is not a number"},
        {"time,depth\n0,1\n\n1,\n", "line 4: column 'depth': no value"},
        {"time,depth\n0,\"1,250\"\n", "thousands separator"},
        {"time;depth\n0,5;1.250\n", "thousands separator"},
        {"time,depth [kg]\n0,1\n", "wrong kind of unit"},
        {"time,depht\n0,1\n", "is 'depht' meant?"},
        {"depth,depth\n0,1\n", "two columns"},
        {"time,depth\n0,\"1\n", "line 2: a quote is never closed"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        double *depths = NULL;
        CHECK_FAILS(read_depths(cases[i][0], &depths), cases[i][1]);
    }
}
