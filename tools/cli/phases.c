#include "tools/cli/phases.h"

#include <string.h>

/* A name may itself hold an equals sign; a number cannot. */
static double split(const char *option, const char *text, char name[2 * MORPH_PHASE_NAME_SIZE]) {
    const char *equals = strrchr(text, '=');
    if (!equals || equals == text)
        cli_usage_error("%s %s: write NAME=VALUE, such as %s solid=0.7", option, text, option);
    snprintf(name, 2 * MORPH_PHASE_NAME_SIZE, "%.*s", (int)(equals - text), text);
    double value;
    cli_check(morph_error_context(morph_parse_number(equals + 1, &value), "%s %s", option, text));
    if (value < 0)
        cli_usage_error("%s %s: the value is negative; give 0 or a positive number", option, text);
    return value;
}

void cli_check_phase_values(const char *option, const cli_texts *texts) {
    char name[2 * MORPH_PHASE_NAME_SIZE];
    for (int i = 0; i < texts->count; i++)
        split(option, texts->text[i], name);
}

void cli_claim_phases(const char *option, const char *list, const morph_phases *phases,
                      bool given[MORPH_MAX_PHASES], bool member[MORPH_MAX_PHASES]) {
    memset(member, 0, MORPH_MAX_PHASES * sizeof *member);
    cli_check_input(
        morph_error_context(morph_phases_find_list(phases, list, member), "%s", option));
    for (int p = 0; p < phases->count; p++) {
        if (member[p] && given[p])
            cli_usage_error("%s: the phase %s is given twice; keep one", option,
                            phases->phase[p].name);
        given[p] |= member[p];
    }
}

void cli_phase_values(const char *option, const cli_texts *texts, const morph_phases *phases,
                      double values[MORPH_MAX_PHASES]) {
    bool given[MORPH_MAX_PHASES] = {0};
    for (int i = 0; i < texts->count; i++) {
        char name[2 * MORPH_PHASE_NAME_SIZE];
        const double value = split(option, texts->text[i], name);
        bool member[MORPH_MAX_PHASES];
        cli_claim_phases(option, name, phases, given, member);
        for (int p = 0; p < phases->count; p++)
            values[p] = member[p] ? value : values[p];
    }
    const int outside = morph_phases_outside(phases);
    if (outside >= 0 && given[outside] && values[outside] != 0)
        cli_usage_error("%s: the outside of the sample is sealed; give it no value", option);
}
