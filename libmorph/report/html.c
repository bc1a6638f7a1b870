/* Text, numbers and images in HTML. */
#include "libmorph/core/text.h"
#include "libmorph/report/page_private.h"
#include "libmorph/statistics/list_internal.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void morph_html_text(FILE *file, const char *text) {
    for (int length; *text; text += length ? length : 1) {
        length = morph_text_character_length(text);
        if (strchr("<>&\"'", *text))
            fprintf(file, "&#%d;", *text);
        else if (length == 0 || ((unsigned char)*text < ' ' && !strchr("\t\n", *text)))
            fputs("\uFFFD", file);
        else
            fwrite(text, 1, (size_t)length, file);
    }
}

void morph_html_wrap(FILE *file, const char *before, const char *text, const char *after) {
    if (!text)
        return;
    fputs(before, file);
    morph_html_text(file, text);
    fputs(after, file);
}

void morph_html_power(FILE *file, int power) {
    fprintf(file, "\u00D710<sup>%s%d</sup>", power < 0 ? "\u2212" : "", abs(power));
}

void morph_html_number(FILE *file, double value) {
    if (!isfinite(value)) {
        fputs("n/a", file);
        return;
    }
    const double size = fabs(value);
    char text[32];
    if (size >= 1e4 && size < 1e10 && (size < 1e6 || size == floor(size)))
        snprintf(text, sizeof text, "%.0f", size);
    else
        snprintf(text, sizeof text, size > 0 && size < 1e-3 ? "%.3e" : "%.4g", size);
    const int digits = (int)strcspn(text, "e");
    fprintf(file, "%s%.*s", value < 0 ? "\u2212" : "", digits, text);
    if (text[digits])
        morph_html_power(file, (int)strtol(text + digits + 1, NULL, 10));
}

static void write_base64(FILE *file, FILE *source) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (;;) {
        unsigned char bytes[3] = {0};
        const size_t count = fread(bytes, 1, 3, source);
        const unsigned bits = (unsigned)(bytes[0] << 16 | bytes[1] << 8 | bytes[2]);
        for (size_t i = 0; count > 0 && i < 4; i++)
            fputc(i <= count ? digits[bits >> (18 - 6 * i) & 63] : '=', file);
        if (count < 3)
            return;
    }
}

void morph_html_image(FILE *file, const char *media_type, FILE *image, const char *description) {
    morph_html_wrap(file, "<img alt=\"", description, "\"");
    fprintf(file, " src=\"data:%s;base64,", media_type);
    rewind(image);
    write_base64(file, image);
    fputs("\">", file);
}

const char *morph_html_unit(morph_pool *pool, const char *unit) {
    static const char exponents[] = "-0123456789";
    static const char *const raised[] = {"⁻", "⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    char *text = MORPH_NEW(pool, char, 3 * (int64_t)strlen(unit) + 1), *end = text;
    if (!text || !morph_unit_is_printed(unit))
        return "";
    while (*unit) {
        const size_t length = *unit == '^' ? strspn(unit + 1, exponents) : 0;
        if (length == 0 || unit[length + 1] == '.') {
            *end++ = *unit++;
            continue;
        }
        for (size_t i = 1; i <= length; i++)
            end = stpcpy(end, raised[strchr(exponents, unit[i]) - exponents]);
        unit += length + 1;
    }
    return text;
}

double morph_html_scale(double largest, const char **unit) {
    static const char *const lengths[] = {"mm", "\u00B5m", "nm"};
    double scale = 1;
    if (strcmp(*unit, "m") != 0 || largest == 0)
        return 1;
    for (int i = 0; i < 3 && largest * scale < 1; i++) {
        scale *= 1000;
        *unit = lengths[i];
    }
    return scale;
}

const char *morph_html_words(morph_pool *pool, const char *key) {
    char *text = morph_pool_format(pool, "%s", key);
    for (char *at = text; at && *at; at++)
        if (*at == '_' || (*at == '.' && at[1] && !strchr(" 0123456789", at[1])))
            *at = ' ';
    return text ? text : key;
}
