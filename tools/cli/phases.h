/* Options that give each phase a number: --phase NAME_OR_LABEL=VALUE, repeated. */
#ifndef CLI_PHASES_H
#define CLI_PHASES_H

#include "tools/cli/cli.h"

/* Refuses, before any input is read, a text of the wrong form or with a negative value. */
void cli_check_phase_values(const char *option, const cli_texts *texts);

/* Stores each value at its phase, and leaves the others. Refuses an unknown or repeated phase. */
void cli_phase_values(const char *option, const cli_texts *texts, const morph_phases *phases,
                      double values[MORPH_MAX_PHASES]);

/* Sets `member` for the phases of a list with commas, and adds them to `given`, where none may be.
 */
void cli_claim_phases(const char *option, const char *list, const morph_phases *phases,
                      bool given[MORPH_MAX_PHASES], bool member[MORPH_MAX_PHASES]);

#endif
