#include "libmorph/statistics/commands_private.h"

#include "libmorph/statistics/list_internal.h"

#include <ctype.h>
#include <string.h>

char *morph_command_next_word(char **rest) {
    char *word = *rest + strspn(*rest, " "), *from = word, *to = word;
    for (bool quoted = false; *from && (quoted || *from != ' '); from++) {
        if (*from == '\'')
            quoted = !quoted;
        else
            *to++ = *from == '\\' && !quoted && from[1] ? *++from : *from;
    }
    const bool found = from > word;
    *rest = from + (*from != '\0');
    *to = '\0';
    return found ? word : NULL;
}

/* A word after an option may be that option's value, so it must look like a path. */
static bool is_operand(const char *word, const char *option) {
    static const char *const with_paths[] = {"--mask", "--grey-walls", "--dataset", "--crop"};
    for (size_t i = 0; i < sizeof with_paths / sizeof *with_paths; i++)
        if (strcmp(option, with_paths[i]) == 0)
            return false;
    const char *dot = strrchr(word, '.');
    return *word && !strchr(word, '=') &&
           (word[strlen(word) - 1] == '/' || (dot && isalpha((unsigned char)dot[1])));
}

/* The first word of a generator may be a shape, as in "morph-shapes spheres". */
static const char *operand_of(char *rest) {
    const char *tool = morph_command_next_word(&rest), *option = NULL, *likely = NULL;
    if (!tool || strcmp(tool, "morph-shapes") == 0)
        return NULL;
    for (const char *word; (word = morph_command_next_word(&rest));) {
        if (strcmp(word, "--") == 0)
            return morph_command_next_word(&rest);
        if (strncmp(word, "--", 2) == 0) {
            option = strchr(word, '=') ? NULL : word;
            continue;
        }
        if (!option && *word != '-')
            return word;
        if (option && is_operand(word, option))
            likely = word;
        option = NULL;
    }
    return likely;
}

const char *morph_commands_scan(const morph_record *result, morph_pool *pool) {
    for (int i = result->count; i-- > 0;) {
        if (!morph_key_is_within(result->entry[i].key, "commands"))
            continue;
        char *command = morph_pool_format(pool, "%s", result->entry[i].text);
        const char *scan = command ? operand_of(command) : NULL;
        if (scan)
            return scan;
    }
    return NULL;
}
