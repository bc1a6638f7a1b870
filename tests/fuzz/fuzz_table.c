/* Tables and results in any encoding: their cells as quantities and dates, as rows to be grouped,
 * and as a wall's climate, which may be a weather file. */
#include "tests/fuzz/texts.h"

#include "libmorph/core/quantity.h"
#include "libmorph/statistics/rows.h"
#include "libmorph/text/date_internal.h"
#include "libmorph/text/file.h"
#include "solvers/wall/wall_private.h"

static void read_cells(morph_pool *pool) {
    static const char *const units[] = {"K", "W/(m K)", MORPH_UNIT_RAIN, MORPH_UNIT_DIFFERENCE};
    morph_table table = {0};
    morph_error *error = morph_table_read("a", pool, &table);
    morph_date *dates = MORPH_NEW(pool, morph_date, table.rows);
    for (int column = 0; !error && dates && column < table.columns && column < 4; column++) {
        fuzz_settle(morph_table_dates(&table, column, dates));
        fuzz_settle(morph_table_numbers(&table, table.column[column].name, units[column], true,
                                        pool, &(double *){NULL}));
    }
    fuzz_settle(error);
}

static void group_rows(morph_result *remarks) {
    morph_rows rows = {0};
    morph_columns columns = {0};
    morph_error *error = morph_rows_read(&rows, (const char *[]){"a", NULL}, false);
    if (!error)
        error = morph_rows_columns(&rows, NULL, &columns);
    if (!error && columns.count > 0)
        error = morph_rows_group(&rows, &(morph_grouping){columns.column->key, "min", 0.95},
                                 columns, remarks);
    fuzz_settle(error);
    morph_pool_release(&rows.pool);
}

static void read_weather(morph_result *remarks) {
    morph_case input = {.name = "case", .calendar = {.epoch = NAN, .zone = NAN}};
    morph_setting rain = {.key = "driving_rain", .value = "0.2"};
    morph_setting azimuth = {.next = &rain, .key = "azimuth", .value = "180"};
    morph_section left = {.owner = &input, .kind = "left", .name = "", .settings = &azimuth};
    morph_lookup *series[CLIMATE_SERIES] = {0};
    char *text = NULL;
    morph_error *error = morph_text_read("a", &input.pool, &text);
    if (!error && morph_wall_is_weather_file(text))
        error = morph_wall_read_weather(&left, "a", text, series, remarks);
    fuzz_settle(error);
    morph_case_release(&input);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    morph_pool pool = {0};
    morph_result *remarks = morph_result_create();
    fuzz_serve_texts(data, size);
    read_cells(&pool);
    group_rows(remarks);
    read_weather(remarks);
    morph_result_free(remarks);
    morph_pool_release(&pool);
    return 0;
}
