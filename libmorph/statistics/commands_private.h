/* What the commands in a result's chain say. */
#ifndef MORPH_STATISTICS_COMMANDS_PRIVATE_H
#define MORPH_STATISTICS_COMMANDS_PRIVATE_H

#include "libmorph/text/record.h"

/* Cuts the next word off a command, undoing the shell's quotes. NULL after the last. */
char *morph_command_next_word(char **rest);

/* The file that the chain last read by name, in `pool`; NULL if it read none. */
const char *morph_commands_scan(const morph_record *result, morph_pool *pool);

#endif
