#include "libmorph/core/quantity.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { METRE, KILOGRAM, SECOND, KELVIN, MOLE, DIMENSIONS };
enum { DEEPEST_BRACKET = 4, HIGHEST_POWER = 32 };

typedef struct {
    double scale;
    int power[DIMENSIONS];
    double zero; /* of a scale of temperature that stands alone, in kelvin */
} unit;

static const struct {
    const char *symbol;
    bool takes_prefix;
    unit value;
} symbols[] = {
    {"m", true, {1, {1}, 0}},
    {"MM", false, {1e-3, {1}, 0}},
    {"micron", false, {1e-6, {1}, 0}},
    {"microns", false, {1e-6, {1}, 0}},
    {"g", true, {1e-3, {0, 1}, 0}},
    {"s", true, {1, {0, 0, 1}, 0}},
    {"min", false, {60, {0, 0, 1}, 0}},
    {"h", false, {3600, {0, 0, 1}, 0}},
    {"H", false, {3600, {0, 0, 1}, 0}},
    {"hr", false, {3600, {0, 0, 1}, 0}},
    {"hour", false, {3600, {0, 0, 1}, 0}},
    {"hours", false, {3600, {0, 0, 1}, 0}},
    {"d", false, {86400, {0, 0, 1}, 0}},
    {"day", false, {86400, {0, 0, 1}, 0}},
    {"days", false, {86400, {0, 0, 1}, 0}},
    {"year", false, {365 * 86400.0, {0, 0, 1}, 0}},
    {"years", false, {365 * 86400.0, {0, 0, 1}, 0}},
    {"Hz", true, {1, {0, 0, -1}, 0}},
    {"K", false, {1, {0, 0, 0, 1}, 0}},
    {"\u212a", false, {1, {0, 0, 0, 1}, 0}},
    {"C", false, {1, {0, 0, 0, 1}, 273.15}},
    {"mol", true, {1, {0, 0, 0, 0, 1}, 0}},
    {"N", true, {1, {1, 1, -2}, 0}},
    {"Ns", true, {1, {1, 1, -1}, 0}},
    {"Pas", true, {1, {-1, 1, -1}, 0}},
    {"Pa", true, {1, {-1, 1, -2}, 0}},
    {"bar", true, {1e5, {-1, 1, -2}, 0}},
    {"atm", false, {101325, {-1, 1, -2}, 0}},
    {"J", true, {1, {2, 1, -2}, 0}},
    {"W", true, {1, {2, 1, -3}, 0}},
    {"Wh", true, {3600, {2, 1, -2}, 0}},
    {"l", true, {1e-3, {3}, 0}},
    {"L", true, {1e-3, {3}, 0}},
    {"darcy", true, {9.869233e-13, {2}, 0}},
    {"D", true, {9.869233e-13, {2}, 0}},
    {"deg", false, {M_PI / 180, {0}, 0}},
    {"°", false, {M_PI / 180, {0}, 0}},
    {"rad", false, {1, {0}, 0}},
    {"%", false, {0.01, {0}, 0}},
};

/* The micro sign and the Greek letter mu look alike and both get typed. */
static const struct {
    const char *symbol;
    double scale;
} prefixes[] = {{"", 1},          {"n", 1e-9}, {"u", 1e-6}, {"\u00b5", 1e-6},
                {"\u03bc", 1e-6}, {"m", 1e-3}, {"c", 1e-2}, {"h", 1e2},
                {"k", 1e3},       {"M", 1e6},  {"G", 1e9}};

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

/* The length of the first of `words`, which ends with NULL, that starts `text`; 0 if none does. */
static size_t length_of_any(const char *text, const char *const *words) {
    for (; *words; words++)
        if (strncasecmp(text, *words, strlen(*words)) == 0)
            return strlen(*words);
    return 0;
}
#define LENGTH_OF_ANY(text, ...) length_of_any(text, (const char *const[]){__VA_ARGS__, NULL})

static size_t separator_length(const char *text) {
    return LENGTH_OF_ANY(text, " ", "\t", ".", "*", "/", "·", "⋅", "∙", "×");
}

static bool is_symbol_byte(const char *text) {
    if (separator_length(text) || LENGTH_OF_ANY(text, "⁻", "¹", "²", "³", "⁴"))
        return false;
    return isalpha((unsigned char)*text) || *text == '%' || (unsigned char)*text >= 0x80;
}

/* The symbols that have many spellings: degrees of temperature, and "% RH". */
static size_t match_spelt(const char *text, unit *found) {
    const size_t percent = LENGTH_OF_ANY(text, "%RH", "% RH");
    const size_t degree = LENGTH_OF_ANY(text, "degrees", "deg", "°", "º", "˚");
    const char *letter = text + degree + (degree > 0 && text[degree] == ' ');
    const int scale = degree ? toupper((unsigned char)*letter) : 0;
    if (percent)
        *found = (unit){0.01, {0}, 0};
    else if (scale == 'C' || starts_with(text, "℃"))
        *found = (unit){1, {[KELVIN] = 1}, 273.15};
    else if (scale == 'F' || starts_with(text, "℉"))
        *found = (unit){5.0 / 9, {[KELVIN] = 1}, 459.67 * 5 / 9};
    else if (scale == 'K')
        *found = (unit){1, {[KELVIN] = 1}, 0};
    else
        return 0;
    return percent ? percent : degree ? (size_t)(letter + 1 - text) : strlen("℃");
}

/* The length of the longest symbol, with its prefix, that starts `text`; 0 if none does. */
static size_t match_symbol(const char *text, unit *found) {
    size_t longest = match_spelt(text, found);
    for (size_t p = 0; p < sizeof prefixes / sizeof *prefixes; p++) {
        const size_t skip = strlen(prefixes[p].symbol);
        if (!starts_with(text, prefixes[p].symbol))
            continue;
        for (size_t s = 0; s < sizeof symbols / sizeof *symbols; s++)
            if (text[skip] == *symbols[s].symbol && (p == 0 || symbols[s].takes_prefix) &&
                skip + strlen(symbols[s].symbol) > longest &&
                starts_with(text + skip, symbols[s].symbol)) {
                longest = skip + strlen(symbols[s].symbol);
                *found = symbols[s].value;
                found->scale *= prefixes[p].scale;
            }
    }
    return longest;
}

/* How far a reading of a unit has come. */
typedef struct {
    const char *at;
    bool metre_seconds; /* below a slash, "ms" is m s */
    int symbols;
} reading;

/* Below a slash, symbols may be run together, as in W/mK. */
static bool read_symbol(reading *in, bool divides, unit *found) {
    const bool split = divides && in->metre_seconds && starts_with(in->at, "ms");
    const size_t length = match_symbol(split ? "m" : in->at, found);
    in->at += length;
    in->symbols++;
    return length > 0 && (divides || !is_symbol_byte(in->at));
}

static int read_power(const char **text) {
    static const char *const raised[] = {"¹", "²", "³", "⁴"};
    const char *at = *text + (**text == '^');
    const size_t minus = LENGTH_OF_ANY(at, "-", "⁻");
    at += minus;
    for (int power = 1; power <= 4; power++)
        if (starts_with(at, raised[power - 1])) {
            *text = at + strlen(raised[power - 1]);
            return minus ? -power : power;
        }
    if (!isdigit((unsigned char)*at))
        return 1;
    *text = at + 1;
    return minus ? '0' - *at : *at - '0';
}

/* Everything after a slash divides, up to the end of its bracket: W/m K is W/(m K). */
static bool read_product(reading *in, int depth, bool divides, unit *product) {
    *product = (unit){.scale = 1};
    int sign = 1;
    bool factor_due = false;
    while (*in->at && *in->at != ')') {
        if (separator_length(in->at)) {
            sign = *in->at == '/' ? -1 : sign;
            factor_due |= !isblank((unsigned char)*in->at);
            in->at += separator_length(in->at);
            continue;
        }
        unit factor = {.scale = 1};
        if (*in->at == '(') {
            in->at++;
            if (depth == DEEPEST_BRACKET ||
                !read_product(in, depth + 1, divides || sign < 0, &factor) || *in->at != ')')
                return false;
            in->at++;
        } else if (*in->at == '1' && (in->at[1] == '/' || !in->at[1])) {
            in->at++;
        } else if (!read_symbol(in, divides || sign < 0, &factor)) {
            return false;
        }
        const int power = sign * read_power(&in->at);
        product->scale *= pow(factor.scale, power);
        product->zero += power == 1 ? factor.zero : 0;
        for (int d = 0; d < DIMENSIONS; d++) {
            product->power[d] += power * factor.power[d];
            if (abs(product->power[d]) > HIGHEST_POWER)
                return false;
        }
        factor_due = false;
    }
    return !factor_due;
}

/* Celsius has its zero only when it stands alone; in W/(m degC) it is a difference. */
static bool read_unit(const char *text, bool metre_seconds, unit *found) {
    reading in = {text, metre_seconds, 0};
    const bool whole = read_product(&in, 0, false, found) && !*in.at;
    found->zero = in.symbols == 1 ? found->zero : 0;
    return whole;
}

static bool same_kind(const unit *a, const unit *b) {
    return memcmp(a->power, b->power, sizeof a->power) == 0;
}

static const char *skip_blanks(const char *text) {
    return text + strspn(text, " \t");
}

/* What follows the leading decimal number, or NULL if there is none. */
static const char *read_number(const char *text, double *value) {
    char *end = NULL;
    *value = strtod(text, &end);
    const bool hexadecimal = strcspn(text, "xX") < (size_t)(end - text);
    return end == text || hexadecimal || !isfinite(*value) ? NULL : skip_blanks(end);
}

static morph_error *not_a_number(const char *text) {
    return morph_fail(MORPH_BAD_USAGE, "'%s' is not a number%s", text,
                      strchr(text, ',') ? "; write decimals with a point" : "");
}

morph_error *morph_parse_number(const char *text, double *value) {
    const char *rest = read_number(text, value);
    return rest && !*rest ? NULL : not_a_number(text);
}

morph_error *morph_parse_integer(const char *text, int64_t *value) {
    char *end = NULL;
    errno = 0;
    *value = strtoll(text, &end, 10);
    if (end == text || *skip_blanks(end))
        return morph_fail(MORPH_BAD_USAGE, "'%s' is not a whole number", text);
    return errno ? morph_fail(MORPH_BAD_USAGE, "'%s' is too large", text) : NULL;
}

/* Dividing by 1e6 rounds 1.3um to the double nearest 1.3e-6; multiplying by 1e-6 may not. */
static double rescale(double value, double factor) {
    const double divisor = round(1 / factor);
    return factor < 1 && fabs(divisor * factor - 1) < 1e-14 ? value / divisor : value * factor;
}

morph_error *morph_parse_quantity(const char *text, const char *unit_name, double *value) {
    const char *rest = read_number(text, value);
    if (!rest || *rest == ',' || *rest == '.')
        return not_a_number(text);
    if (!*rest)
        return NULL;
    const bool difference = strcmp(unit_name, MORPH_UNIT_DIFFERENCE) == 0;
    const bool rain = strcmp(unit_name, MORPH_UNIT_RAIN) == 0;
    unit given, wanted;
    if (!read_unit(difference ? "K" : rain ? "kg/(m^2 s)" : unit_name, false, &wanted))
        return morph_fail(MORPH_BAD_USAGE, "unknown unit '%s'", unit_name);
    const char *remedy = strcmp(unit_name, "1") == 0 ? "a plain number or %"
                         : rain                      ? "mm/h or kg/(m^2 s)"
                                                     : unit_name;
    if (!read_unit(rest, false, &given))
        return morph_fail(MORPH_BAD_USAGE, "'%s' has the unknown unit '%s'; give it in %s", text,
                          rest, remedy);
    const unit depth_of_water = {1e-3, {[METRE] = 1, [SECOND] = -1}, 0};
    if (rain && same_kind(&given, &depth_of_water))
        wanted = depth_of_water;
    if (!same_kind(&given, &wanted) &&
        !(read_unit(rest, true, &given) && same_kind(&given, &wanted)))
        return morph_fail(MORPH_BAD_USAGE, "'%s' has the wrong kind of unit; give it in %s", text,
                          remedy);
    *value = rescale(*value, given.scale / wanted.scale);
    if (!difference)
        *value = *value + given.zero / wanted.scale - wanted.zero / wanted.scale;
    return isfinite(*value) ? NULL : morph_fail(MORPH_BAD_USAGE, "'%s' is too large", text);
}

morph_error *morph_parse_length(const char *text, morph_length *length) {
    const char *rest = read_number(text, &length->value);
    length->in_metres = rest && *rest;
    return morph_parse_quantity(text, "m", &length->value);
}

morph_error *morph_length_in_voxels(morph_length length, double voxel_size, double *voxels) {
    if (length.in_metres && voxel_size <= 0)
        return morph_fail(MORPH_BAD_USAGE, "a length has a unit but the voxel size is unknown; "
                                           "give --voxel, or a bare number of voxels");
    *voxels = length.in_metres ? length.value / voxel_size : length.value;
    return NULL;
}

char *morph_format_number(double value, char text[MORPH_NUMBER_SIZE]) {
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, MORPH_NUMBER_SIZE, "%.*g", digits, value);
        if (strtod(text, NULL) == value)
            break;
    }
    return text;
}
