#include "libmorph/formats/fields_private.h"

#include "libmorph/core/text.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char note_prefix[] = "morphkit.";

char *morph_field_trim(char *text) {
    text += strspn(text, " \t\r");
    size_t length = strlen(text);
    while (length > 0 && strchr(" \t\r", text[length - 1]))
        text[--length] = '\0';
    return text;
}

char *morph_field_split(char **line, char separator) {
    char *middle = strchr(*line, separator);
    if (!middle)
        return NULL;
    *middle = '\0';
    *line = morph_field_trim(*line);
    return morph_field_trim(middle + 1);
}

int morph_field_numbers(const char *text, double *values, int most) {
    static const char separators[] = " \t,()";
    for (int count = 0;; count++) {
        text += strspn(text, separators);
        if (!*text)
            return count;
        char *end;
        const double value = strtod(text, &end);
        if (end == text || count == most || !strchr(separators, *end))
            return -1;
        values[count] = value;
        text = end;
    }
}

int morph_field_integers(const char *text, int64_t *values, int most) {
    enum { LONGEST = 16 };
    double numbers[LONGEST];
    const int count = morph_field_numbers(text, numbers, most < LONGEST ? most : LONGEST);
    for (int i = 0; i < count; i++) {
        if (!(fabs(numbers[i]) < 0x1p53) || numbers[i] != floor(numbers[i]))
            return -1;
        values[i] = (int64_t)numbers[i];
    }
    return count;
}

morph_error *morph_field_invalid(const char *name, const char *value) {
    char shown[64] = "";
    for (size_t i = 0; value[i] && i < sizeof shown - 1; i++)
        shown[i] = isprint((unsigned char)value[i]) ? value[i] : '?';
    return morph_fail(MORPH_BAD_DATA,
                      "the header's %s, '%s', is impossible or not supported; correct the header "
                      "or export the file again",
                      name, shown);
}

double morph_field_unit(const char *name) {
    static const struct {
        double metres;
        const char *spellings;
    } units[] = {
        {1, "|m|meter|meters|metre|metres|"},
        {1e-2, "|cm|centimeter|centimeters|centimetre|centimetres|"},
        {1e-3, "|mm|millimeter|millimeters|millimetre|millimetres|"},
        {1e-6, "|um|µm|μm|\xb5m|\\u00b5m|\\u03bcm|&#181;m|&#xb5;m|micron|microns|micrometer|"
               "micrometers|micrometre|micrometres|"},
        {1e-9, "|nm|nanometer|nanometers|nanometre|nanometres|"},
        {1e-10, "|Å|\xc5|\\u00c5|angstrom|"},
        {0.0254, "|in|inch|inches|"},
    };
    char framed[32] = "";
    morph_text_append(framed, sizeof framed, "|%s|", name);
    for (size_t i = 0; i < sizeof units / sizeof *units && !strchr(name, '|'); i++)
        if (strcasestr(units[i].spellings, framed))
            return units[i].metres;
    return 0;
}

double morph_field_digits(double value, int digits) {
    char text[32];
    snprintf(text, sizeof text, "%.*g", digits, value);
    return strtod(text, NULL);
}

double morph_field_scale(double value, double factor) {
    return morph_field_digits(value * factor, 15);
}

/* What is left plain means nothing to an XML comment, a Java property or a MetaImage field. */
static void write_encoded(FILE *file, const char *text, const char *plain) {
    for (const char *at = text; *at; at++) {
        const unsigned char byte = (unsigned char)*at;
        const bool at_edge = at == text || !at[1];
        const bool needs_care = (byte == ' ' && at_edge) || (byte == '-' && at[1] == '-');
        if (byte < 0x80 && (isalnum(byte) || strchr(plain, byte)) && !needs_care)
            fputc(byte, file);
        else
            fprintf(file, "%%%02X", byte);
    }
}

void morph_field_write_notes(FILE *file, const morph_header *header, const char *before,
                             const char *after) {
    fprintf(file, "%s" MORPH_VERSION_KEY "=%d%s", before, MORPH_FORMAT_VERSION, after);
    for (const char *key = NULL, *value; morph_header_next_note(header, &key, &value);) {
        fprintf(file, "%s%s", before, note_prefix);
        write_encoded(file, key, "_-.");
        fputc('=', file);
        write_encoded(file, value, "_-. ,:/+*^()'");
        fputs(after, file);
    }
}

void morph_field_decode(char *text) {
    char *end = text;
    for (; *text; text++) {
        if (*text == '%' && isxdigit((unsigned char)text[1]) && isxdigit((unsigned char)text[2])) {
            *end++ = (char)strtol((char[]){text[1], text[2], '\0'}, NULL, 16);
            text += 2;
        } else {
            *end++ = *text;
        }
    }
    *end = '\0';
}

morph_error *morph_field_take_note(morph_header *header, char *key, char *value) {
    if (strcmp(key, MORPH_VERSION_KEY) == 0)
        return morph_field_check_version(value);
    if (strncmp(key, note_prefix, strlen(note_prefix)) != 0)
        return NULL;
    morph_field_decode(key);
    morph_field_decode(value);
    return morph_header_set_note(header, key + strlen(note_prefix), value);
}

morph_error *morph_field_check_version(const char *value) {
    int64_t version;
    if (morph_field_integers(value, &version, 1) != 1 || version < 1)
        return morph_field_invalid(MORPH_VERSION_KEY, value);
    if (version <= MORPH_FORMAT_VERSION)
        return NULL;
    return morph_fail(MORPH_BAD_DATA,
                      "it is in version %.0f of Morphkit's format, and this release reads up to "
                      "version %d; update Morphkit",
                      (double)version, MORPH_FORMAT_VERSION);
}
