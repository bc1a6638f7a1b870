#include "libmorph/formats/xml_private.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#define BLANKS " \t\r\n"

static bool is_word(const char *text, size_t length, const char *word) {
    return length == strlen(word) && strncmp(text, word, length) == 0;
}

const char *morph_xml_element(const char *text, const char *name) {
    while (text && (text = strchr(text, '<'))) {
        if (strncmp(++text, "!--", 3) == 0) {
            text = strstr(text, "-->");
            continue;
        }
        size_t length = strcspn(text, BLANKS "/<>:");
        if (text[length] == ':') {
            text += length + 1;
            length = strcspn(text, BLANKS "/<>");
        }
        if (is_word(text, length, name))
            return text + length;
    }
    return NULL;
}

char *morph_xml_attribute(const char *element, const char *name, char value[MORPH_XML_VALUE_SIZE]) {
    *value = '\0';
    while (element) {
        const char *key = element + strspn(element, BLANKS);
        const size_t length = strcspn(key, BLANKS "=>");
        const char *quote = key + length + strspn(key + length, BLANKS "=");
        const char *end = *quote == '"' || *quote == '\'' ? strchr(quote + 1, *quote) : NULL;
        if (end && is_word(key, length, name)) {
            snprintf(value, MORPH_XML_VALUE_SIZE, "%.*s", (int)(end - quote - 1), quote + 1);
            break;
        }
        element = end ? end + 1 : NULL;
    }
    return value;
}

char *morph_xml_unescape(char *text) {
    static const char *const entities[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&apos;"};
    char *end = text;
    for (const char *at = text; *at; end++) {
        int k = *at == '&' ? 0 : 5;
        while (k < 5 && strncmp(at, entities[k], strlen(entities[k])) != 0)
            k++;
        const char letter = k < 5 ? "&<>\"'"[k] : *at;
        at += k < 5 ? strlen(entities[k]) : 1;
        *end = letter;
    }
    *end = '\0';
    return text;
}
