#include "tools/cli/checks.h"

#include "tools/cli/cli_private.h"

#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define DOUBT_NOTE "doubt_"

cli_scan_checks cli_watch_scan(morph_slices *slices) {
    cli_scan_checks checks = {.slices = slices};
    if (morph_slices_header(slices)->components == 1) {
        cli_check(morph_probe_create(morph_slices_header(slices), &checks.probe));
        morph_probe_watch(checks.probe, slices);
    }
    return checks;
}

/* The phase that the outside is taken for, or NULL. */
static const char *outside_phase(const cli_scan_checks *checks) {
    const double value = checks->doubts.outside_value;
    for (int p = 0; checks->phases && p < checks->phases->count; p++)
        if ((double)checks->phases->phase[p].label == value)
            return checks->phases->phase[p].name;
    const morph_segment_options *segment = checks->segment;
    if (!segment)
        return NULL;
    const bool pore = isnan(value)            ? segment->nan == MORPH_NAN_PORE
                      : segment->bright_pores ? value > segment->threshold[segment->count - 1]
                                              : value <= segment->threshold[0];
    return pore ? "pore" : "solid";
}

void cli_check_scan(cli_scan_checks *checks) {
    if (!checks->probe)
        return;
    const morph_segment_options *segment = checks->segment;
    const morph_header *header = morph_slices_header(checks->slices);
    const morph_doubt_options options = {.round_bodies = !checks->phases,
                                         .greys = !checks->phases,
                                         .thresholds = segment ? segment->count : 0,
                                         .threshold = segment ? segment->threshold : NULL,
                                         .automatic = checks->automatic};
    morph_probe_watch(NULL, checks->slices);
    cli_check(morph_probe_apply_mask(checks->probe, morph_slices_mask(checks->slices)));
    const int outside = checks->phases ? morph_phases_outside(checks->phases) : -1;
    if (outside >= 0)
        morph_probe_leave_out(checks->probe, (double)checks->phases->phase[outside].label);
    if (!morph_header_note(header, "quantity")) /* A field is no scan. */
        cli_check(morph_doubts_find(checks->probe, &options, &checks->doubts));
    morph_probe_free(checks->probe);
    checks->probe = NULL;
    morph_result *remarks = morph_result_create();
    if (checks->doubts.outside_share > 0)
        morph_warn_of_outside(checks->doubts.outside_share, outside_phase(checks), remarks);
    morph_warn_of_greys(&checks->doubts, remarks);
    cli_pass_warnings(remarks);
    cli_repeat_doubts(header);
}

void cli_check_slab(const morph_labels *slab, const morph_header *whole, int64_t first_page,
                    const morph_team *team) {
    morph_header numbers =
        morph_header_make(whole->size[0], whole->size[1], whole->size[2], MORPH_U8);
    cli_check(morph_header_name_phase(&numbers, MORPH_PORE, "pore"));
    morph_probe *probe;
    cli_check(morph_probe_create(&numbers, &probe));
    for (int64_t z = 0; z < slab->volume.header.size[2]; z++)
        morph_probe_add(probe, first_page + z, morph_volume_slice(&slab->volume, z));
    morph_probe_share(probe, team);
    if (morph_phases_outside(&slab->phases) >= 0)
        morph_probe_leave_out(probe, morph_phases_outside(&slab->phases));
    morph_doubts doubts;
    cli_check(morph_doubts_find(probe, &(morph_doubt_options){0}, &doubts));
    morph_probe_free(probe);
    morph_result *remarks = morph_result_create();
    if (doubts.outside_share > 0)
        morph_warn_of_outside(doubts.outside_share,
                              slab->phases.phase[(int)doubts.outside_value].name, remarks);
    cli_pass_warnings(remarks);
    cli_repeat_doubts(whole);
}

void cli_check_labels(const morph_labels *labels) {
    cli_check_slab(labels, &labels->volume.header, 0, NULL);
}

void cli_record_doubts(const morph_doubts *doubts, morph_header *header) {
    morph_result *remarks = morph_result_create();
    morph_warn_of_greys(doubts, remarks);
    const char *text;
    for (int i = 0; (text = morph_result_warning(remarks, i)); i++) {
        char key[32];
        snprintf(key, sizeof key, DOUBT_NOTE "%d", i + 1);
        cli_check(morph_header_set_note(header, key, text));
    }
    morph_result_free(remarks);
}

/* In a pipe, morph-segment has just printed them. */
void cli_repeat_doubts(const morph_header *header) {
    for (const char *key = NULL, *text; morph_header_next_note(header, &key, &text);) {
        if (strncmp(key, DOUBT_NOTE, strlen(DOUBT_NOTE)) != 0)
            continue;
        char message[1024];
        snprintf(message, sizeof message, "when these labels were made: %s", text);
        struct stat input;
        if (!cli.input && fstat(STDIN_FILENO, &input) == 0 && S_ISFIFO(input.st_mode))
            cli_keep_warning(message);
        else
            cli_warn("%s", message);
    }
}
