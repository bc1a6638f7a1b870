#include "libmorph/result/result.h"
#include "libmorph/statistics/list_internal.h"
#include "libmorph/text/file.h"

#include <string.h>

morph_list morph_list_parse(morph_pool *pool, const char *text) {
    if (!text)
        return (morph_list){0};
    char *rest = morph_pool_format(pool, "%s", text);
    morph_list list = {.item = MORPH_NEW(pool, morph_list_item, (int64_t)strlen(text) + 1)};
    while (list.item && rest) {
        char *label = strsep(&rest, ",");
        const char *name = morph_text_trim(strsep(&label, "="));
        list.item[list.count++] = (morph_list_item){name, label ? morph_text_trim(label) : NULL};
    }
    return list;
}

bool morph_key_is_within(const char *key, const char *name) {
    const size_t length = strlen(name);
    return strncmp(key, name, length) == 0 && (!key[length] || key[length] == '.');
}

bool morph_key_is_remark(const char *key) {
    static const char *const keys[] = {"tool", "version", "commands", "notes", "warnings"};
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++)
        if (morph_key_is_within(key, keys[i]))
            return true;
    return false;
}

bool morph_unit_is_printed(const char *unit) {
    return unit && *unit && strcmp(unit, "1") != 0 && strcmp(unit, MORPH_UNIT_AS_GIVEN) != 0;
}
