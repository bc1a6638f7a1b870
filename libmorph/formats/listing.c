/* The files of a folder, and the settings that scanners leave among them. */
#include "libmorph/formats/folder_private.h"

#include "libmorph/core/text.h"
#include "libmorph/formats/fields_private.h"
#include "libmorph/text/file.h"

#include <dirent.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static int is_visible(const struct dirent *entry) {
    return entry->d_name[0] != '.';
}

morph_error *morph_listing_read(morph_pool *pool, const char *prefix, morph_listing *listing) {
    struct dirent **entries;
    const int count = scandir(*prefix ? prefix : ".", &entries, is_visible, alphasort);
    if (count < 0)
        return morph_fail_errno("cannot list the folder");
    *listing = (morph_listing){.prefix = prefix,
                               .files = MORPH_NEW(pool, const char *, count),
                               .folders = MORPH_NEW(pool, const char *, count)};
    for (int i = 0; i < count; i++) {
        const char *path = morph_pool_format(pool, "%s%s", prefix, entries[i]->d_name);
        struct stat status;
        const bool is_folder =
            entries[i]->d_type == DT_DIR || (entries[i]->d_type != DT_REG && path &&
                                             stat(path, &status) == 0 && S_ISDIR(status.st_mode));
        if (path && is_folder)
            listing->folders[listing->folder_count++] = path + strlen(prefix);
        else if (path)
            listing->files[listing->file_count++] = path + strlen(prefix);
        free(entries[i]);
    }
    free((void *)entries);
    return morph_pool_check(pool);
}

const char *morph_listing_find(const morph_listing *listing, const char *ending) {
    for (int64_t i = 0; i < listing->file_count; i++)
        if (morph_text_ends_with(listing->files[i], ending))
            return listing->files[i];
    return NULL;
}

const char *morph_settings_read(morph_pool *pool, const char *prefix, const char *name) {
    const char *path = morph_pool_format(pool, "%s%s", prefix, name);
    struct stat status;
    if (!path || stat(path, &status) != 0 || !S_ISREG(status.st_mode) ||
        status.st_size > MORPH_MAX_HEADER_BYTES)
        return NULL;
    char *text = NULL;
    morph_error *unreadable = morph_text_read(path, pool, &text);
    text = unreadable ? NULL : text;
    morph_error_free(unreadable);
    return text;
}

char *morph_settings_value(const char *text, const char *section, const char *key,
                           char value[MORPH_SETTING_SIZE]) {
    bool within = !section;
    for (size_t length; text && *text; text += length + (text[length] != '\0')) {
        length = strcspn(text, "\n");
        const size_t kept = length < MORPH_SETTING_SIZE ? length : MORPH_SETTING_SIZE - 1;
        memcpy(value, text, kept);
        value[kept] = '\0';
        char *name = morph_field_trim(value);
        if (section && (*name == '[' || *name == '{'))
            within = morph_text_same_name(name, section);
        const char *found = within ? morph_field_split(&name, '=') : NULL;
        if (found && morph_text_same_name(name, key))
            return memmove(value, found, strlen(found) + 1);
    }
    *value = '\0';
    return value;
}

double morph_settings_number(const char *text, const char *section, const char *key) {
    char value[MORPH_SETTING_SIZE], plain[MORPH_PLAIN_NUMBER_SIZE];
    double number = 0;
    morph_settings_value(text, section, key, value);
    const int count = morph_field_numbers(morph_text_plain_number(value, plain), &number, 1);
    return count == 1 && isfinite(number) ? number : 0;
}
