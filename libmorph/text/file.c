#include "libmorph/text/file_internal.h"

#include "libmorph/core/text.h"
#include "libmorph/core/watch.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

static const char digits[] = "0123456789", minus_sign[] = "\u2212", en_dash[] = "\u2013";

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

static bool is_standard_input(const char *path) {
    return !path || strcmp(path, "-") == 0;
}

const char *morph_text_file_name(const char *path) {
    return is_standard_input(path) ? "standard input" : path;
}

/* At least four zero bytes follow what was read. */
static morph_error *read_bytes(FILE *file, morph_pool *pool, char **bytes, size_t *size) {
    const size_t largest = (size_t)1 << 30, padding = 4;
    for (size_t room = 1 << 16; room <= largest; room *= 4) {
        *bytes = morph_pool_resize(pool, *bytes, (int64_t)(room + padding), 1);
        if (!*bytes)
            return morph_pool_check(pool);
        *size += fread(*bytes + *size, 1, room - *size, file);
        if (ferror(file))
            return morph_fail_errno("cannot read");
        if (feof(file))
            return NULL;
    }
    return morph_fail(MORPH_BAD_DATA, "over 1 GB, too large for a text file");
}

morph_error *morph_text_read(const char *path, morph_pool *pool, char **text) {
    const char *name = morph_text_file_name(path);
    morph_watch_reading(path);
    FILE *file = is_standard_input(path) ? stdin : fopen(path, "rb");
    if (!file)
        return morph_fail_errno("%s: cannot open", path);
    char *bytes = NULL;
    size_t size = 0;
    morph_error *error = read_bytes(file, pool, &bytes, &size);
    if (file != stdin)
        fclose(file);
    if (!error && bytes)
        error = morph_text_decode(bytes, size, name, pool, text);
    morph_pool_free(pool, bytes);
    return morph_error_context(error, "%s", name);
}

size_t morph_text_quote_length(const char *text) {
    static const char *const marks[] = {"\"", "'", "“", "”", "„", "‘", "’", "‚", "«", "»"};
    for (size_t i = 0; i < sizeof marks / sizeof *marks; i++)
        if (starts_with(text, marks[i]))
            return strlen(marks[i]);
    return 0;
}

static size_t blank_length(const char *text) {
    if (starts_with(text, "\u00a0"))
        return 2;
    if (starts_with(text, "\u202f") || starts_with(text, "\u200b"))
        return 3;
    return isspace((unsigned char)*text) ? 1 : 0;
}

char *morph_text_trim(char *text) {
    while (blank_length(text))
        text += blank_length(text);
    char *end = text;
    for (char *at = text; *at;) {
        const size_t blank = blank_length(at);
        at += blank ? blank : 1;
        if (!blank)
            end = at;
    }
    *end = '\0';
    return text;
}

bool morph_text_same_name(const char *a, const char *b) {
    for (;; a++, b++) {
        a += strspn(a, " _-");
        b += strspn(b, " _-");
        if (!*a || tolower((unsigned char)*a) != tolower((unsigned char)*b))
            return !*a && !*b;
    }
}

bool morph_text_resembles(const char *given, const char *name) {
    const int distance = morph_text_distance(given, name);
    return distance <= MORPH_TYPO_DISTANCE && 2 * (size_t)distance <= strlen(name) &&
           (size_t)distance < strlen(given);
}

const char *morph_text_plain_number(const char *text, char plain[MORPH_PLAIN_NUMBER_SIZE]) {
    if (strlen(text) >= MORPH_PLAIN_NUMBER_SIZE)
        return text;
    char *to = plain;
    while (*text) {
        if (starts_with(text, minus_sign) || starts_with(text, en_dash)) {
            text += strlen(minus_sign);
            *to++ = '-';
        } else if (blank_length(text)) {
            /* A no-break space before three digits groups thousands. */
            const size_t blank = blank_length(text);
            text += blank;
            if (blank == 1 || to == plain || !isdigit((unsigned char)to[-1]) ||
                strspn(text, digits) != 3)
                *to++ = ' ';
        } else {
            *to++ = *text == ',' && isdigit((unsigned char)text[1]) ? '.' : *text;
            text++;
        }
    }
    *to = '\0';
    return plain;
}

bool morph_text_may_group_thousands(const char *text, char mark) {
    const bool dash = starts_with(text, minus_sign) || starts_with(text, en_dash);
    text += dash ? strlen(minus_sign) : strspn(text, "+-");
    const size_t before = strspn(text, digits);
    if (before < 1 || before > 3 || *text == '0' || text[before] != mark)
        return false;
    const char *group = text + before + 1;
    return strspn(group, digits) == 3 && tolower((unsigned char)group[3]) != 'e';
}
