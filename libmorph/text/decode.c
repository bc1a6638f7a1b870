/* From the bytes of a text file to UTF-8 with \n line ends. */
#include "libmorph/text/file_internal.h"

#include "libmorph/core/text.h"
#include "libmorph/core/watch.h"

#include <iconv.h>
#include <string.h>

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

/* Without a mark, the zero bytes of the first character, which is nearly always ASCII, tell. */
static const char *wide_encoding_of(const char *bytes, size_t size) {
    if (size >= 4 && bytes[0] && !bytes[2] && !bytes[3])
        return "UTF-32LE";
    if (size >= 4 && !bytes[0] && !bytes[1] && bytes[3])
        return "UTF-32BE";
    if (starts_with(bytes, "\xff\xfe") || (size >= 2 && bytes[0] && !bytes[1]))
        return "UTF-16LE";
    if (starts_with(bytes, "\xfe\xff") || (size >= 2 && !bytes[0] && bytes[1]))
        return "UTF-16BE";
    return NULL;
}

static morph_error *not_text(void) {
    return morph_fail(MORPH_BAD_DATA,
                      "not a text file; save it as plain text or CSV, best in UTF-8");
}

/* `*to` has room for three times `size`. */
static bool convert(iconv_t converter, const char *bytes, size_t size, char **to) {
    char *from = (char *)bytes;
    size_t room = 3 * size;
    return iconv(converter, &from, &size, to, &room) != (size_t)-1;
}

/* Western words have an accent here and there. Other scripts fill whole words with such bytes. */
static bool starts_other_script(const char *text) {
    int length = 0;
    while (length < 4 && (unsigned char)text[length] >= 0x80)
        length++;
    return length == 4;
}

/* What is valid UTF-8 stays, so that one stray byte does not garble the rest. */
static morph_error *convert_strays(iconv_t converter, const char *bytes, const char *name,
                                   char *to) {
    long long line = 1, first_stray = 0, other_script = 0;
    bool has_utf8 = false;
    while (*bytes) {
        const int length = morph_text_character_length(bytes);
        if (length == 0 && !convert(converter, bytes, 1, &to))
            return morph_fail(MORPH_BAD_DATA,
                              "line %lld is neither UTF-8 nor Windows-1252; save the file as "
                              "plain text or CSV in UTF-8",
                              line);
        if (length == 0 && !first_stray)
            first_stray = line;
        if (length == 0 && !other_script && starts_other_script(bytes))
            other_script = line;
        has_utf8 |= length > 1;
        line += *bytes == '\n';
        to = mempcpy(to, bytes, (size_t)length);
        bytes += length ? length : 1;
    }
    if (other_script || has_utf8)
        morph_watch_doubt("%s: line %lld %s, and is read as Windows-1252, so its text may be "
                          "garbled; save the file as UTF-8",
                          name, other_script ? other_script : first_stray,
                          other_script ? "seems to be in a code page for another script"
                                       : "has a byte that is not UTF-8, unlike the rest");
    return NULL;
}

static morph_error *to_utf8(const char *bytes, size_t size, const char *name, char *text) {
    const char *wide = wide_encoding_of(bytes, size), *valid = bytes;
    if (!wide && strlen(bytes) != size)
        return not_text();
    for (int length = 0; !wide && (length = morph_text_character_length(valid)) > 0;)
        valid += length;
    if (!wide && !*valid) {
        memcpy(text, bytes, size);
        return NULL;
    }
    const char *encoding = wide ? wide : "WINDOWS-1252";
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return morph_fail_errno("cannot decode %s", encoding);
    char *end = text;
    morph_error *error = NULL;
    if (!wide)
        error = convert_strays(converter, bytes, name, text);
    else if (!convert(converter, bytes, size, &end) || text + strlen(text) != end)
        error = not_text();
    iconv_close(converter);
    return error;
}

/* Drops byte-order marks, which joined files have in the middle too, the end mark of DOS, and the
 * fences round text that was copied from Markdown. */
static void tidy(char *text) {
    char *const start = text, *to = text;
    while (*text) {
        if (starts_with(text, "\ufeff")) {
            text += strlen("\ufeff");
        } else if (*text == '\r') {
            text += starts_with(text, "\r\r\n") ? 3 : starts_with(text, "\r\n") ? 2 : 1;
            *to++ = '\n';
        } else if (*text == '\x1a') {
            text++;
        } else if (starts_with(text, "```") && (to == start || to[-1] == '\n')) {
            text += strspn(text, "`abcdefghijklmnopqrstuvwxyz");
        } else {
            *to++ = *text++;
        }
    }
    *to = '\0';
}

morph_error *morph_text_decode(const char *bytes, size_t size, const char *name, morph_pool *pool,
                               char **text) {
    *text = MORPH_NEW(pool, char, 3 * (int64_t)size + 1);
    if (!*text)
        return morph_pool_check(pool);
    morph_error *error = to_utf8(bytes, size, name, *text);
    if (!error)
        tidy(*text);
    return error;
}
