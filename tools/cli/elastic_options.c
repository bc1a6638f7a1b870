#include "tools/cli/elastic.h"

#include "libmorph/text/record.h"
#include "tools/cli/phases.h"

#include <string.h>

enum { CONSTANTS = 4 };
static const char *const units[CONSTANTS] = {"Pa", "1", "1/K", "1"};

static morph_error *parse_constants(const char *text, morph_pool *pool, double values[CONSTANTS]) {
    char *rest = morph_pool_format(pool, "%s", text);
    morph_error *error = morph_pool_check(pool);
    int count = 0;
    for (; rest && !error && count < CONSTANTS; count++)
        error = morph_parse_quantity(strsep(&rest, ","), units[count], &values[count]);
    if (!error && rest)
        return morph_fail(MORPH_BAD_USAGE, "there are too many numbers; give E,nu[,alpha[,xi]]");
    if (!error && count == 1 && values[0] != 0)
        return morph_fail(MORPH_BAD_USAGE, "the Poisson ratio is missing; give E,nu[,alpha[,xi]]");
    return error;
}

static morph_error *read_constants(const char *path, morph_pool *pool, double values[CONSTANTS]) {
    static const char *const keys[CONSTANTS] = {
        "equivalent_phase.young", "equivalent_phase.poisson", "equivalent_phase.thermal_expansion",
        "equivalent_phase.shrinkage"};
    morph_record record;
    morph_error *error = morph_record_read(path, pool, &record);
    if (error)
        return error;
    const morph_entry *young = morph_record_find(&record, keys[0]);
    if (young && young->kind == MORPH_ENTRY_NULL)
        return morph_fail(MORPH_BAD_DATA,
                          "%s: that sample yields freely to some load, so it is no solid; "
                          "homogenise a larger one",
                          record.name);
    const morph_entry *converged = morph_record_find(&record, "converged");
    if (converged && converged->number == 0)
        cli_warn("%s holds a result that had not converged", record.name);
    for (int i = 0; i < CONSTANTS && !error; i++)
        error = morph_record_number(&record, keys[i], units[i], &values[i]);
    return error;
}

morph_error *cli_parse_material(const cli_option *option, const char *text) {
    cli_materials *given = option->target;
    const char *from_file = strstr(text, "=@");
    const char *equals = from_file ? from_file : strrchr(text, '=');
    if (!equals || equals == text || equals - text >= MORPH_PHASE_NAME_SIZE)
        return morph_fail(MORPH_BAD_USAGE, "'%s' names no phase; write it as in solid=70GPa,0.33",
                          text);
    if (given->count == CLI_LIST_SIZE)
        return morph_fail(MORPH_BAD_USAGE, "there are more than %d phases", CLI_LIST_SIZE);
    char *name = given->name[given->count];
    memcpy(name, text, (size_t)(equals - text));

    double values[CONSTANTS] = {0};
    morph_pool pool = {0};
    morph_error *error = from_file ? read_constants(equals + 2, &pool, values)
                                   : parse_constants(equals + 1, &pool, values);
    morph_pool_release(&pool);
    morph_elastic_material *material = &given->material[given->count++];
    *material = (morph_elastic_material){values[0], values[1], values[2], values[3]};
    return morph_error_context(error ? error : morph_elastic_check_material(material), "%s", name);
}

void cli_assign_materials(const cli_materials *given, const morph_phases *phases,
                          morph_elastic_material material[MORPH_MAX_PHASES]) {
    bool assigned[MORPH_MAX_PHASES] = {0};
    for (int i = 0; i < given->count; i++) {
        bool member[MORPH_MAX_PHASES];
        cli_claim_phases("--phase", given->name[i], phases, assigned, member);
        for (int p = 0; p < phases->count; p++)
            material[p] = member[p] ? given->material[i] : material[p];
    }
    const int outside = morph_phases_outside(phases);
    if (outside >= 0 && material[outside].young != 0)
        cli_usage_error("--phase: the outside of the sample is empty; give it no constants");
    for (int phase = 0; phase < phases->count; phase++) {
        const morph_phase *missing = &phases->phase[phase];
        if (phase != MORPH_PORE && phase != outside && !assigned[phase] && missing->voxels > 0)
            cli_check_input(morph_fail(MORPH_BAD_USAGE,
                                       "phase %s (label %lld) has no elastic constants; add "
                                       "--phase %s=E,nu, or --phase %s=0 if it is empty",
                                       missing->name, (long long)missing->label, missing->name,
                                       missing->name));
    }
}

morph_error *cli_parse_rise(const cli_option *option, const char *text) {
    /* As a temperature, "500 degC" would come out as 773 K. */
    if (strpbrk(text, "CFcf") || strstr(text, "℃") || strstr(text, "℉"))
        return morph_fail(MORPH_BAD_USAGE, "'%s' is a temperature; give the rise in kelvins", text);
    const cli_option in_kelvins = {option->name,
                                   CLI_NUMBER((double *)option->target, "K", -1e5, 1e5)};
    return cli_parse_number(&in_kelvins, text);
}

void cli_hold_strain(const char *text, int dimensions, morph_elastic_loading *loading) {
    if (strcspn(text, "=") != 2 || !text[2])
        cli_usage_error("--strain: '%s' names no component; write it as in xx=1%%", text);
    const cli_option component = {
        "--strain", CLI_CHOICE(&loading->component, morph_elastic_component_names(dimensions))};
    const cli_option value = {"--strain", CLI_NUMBER(&loading->strain, "1", -1, 1)};
    morph_error *error = cli_parse_choice(&component, (char[]){text[0], text[1], 0});
    cli_check(morph_error_context(error ? error : cli_parse_number(&value, text + 3), "--strain"));
    loading->holds_strain = true;
}
