/* The description that ImageJ puts in a TIFF: lines of key=value. */
#include "libmorph/formats/tiff_private.h"

#include "libmorph/formats/fields_private.h"

#include <math.h>
#include <string.h>

enum { NO_FUNCTION = 20 };

typedef struct {
    int64_t images, count[3], components;
    const char *unit[3];
    double spacing, function, offset, slope;
} description;

static morph_error *take_count(const char *key, const char *value, int64_t *count) {
    if (morph_field_integers(value, count, 1) == 1 && *count >= 1 && *count <= MORPH_MAX_SIDE)
        return NULL;
    return morph_field_invalid(key, value);
}

static morph_error *take_field(description *found, char *key, char *value, morph_header *header) {
    const struct {
        const char *key;
        int64_t *count;
        const char **text;
        double *number;
    } fields[] = {
        {"images", .count = &found->images},
        {"slices", .count = &found->count[MORPH_STACK_Z]},
        {"channels", .count = &found->count[MORPH_STACK_CHANNEL]},
        {"frames", .count = &found->count[MORPH_STACK_TIME]},
        {"morphkit_components", .count = &found->components},
        {"unit", .text = &found->unit[0]},
        {"yunit", .text = &found->unit[1]},
        {"zunit", .text = &found->unit[2]},
        {"spacing", .number = &found->spacing},
        {"cf", .number = &found->function},
        {"c0", .number = &found->offset},
        {"c1", .number = &found->slope},
    };
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++) {
        if (strcmp(key, fields[i].key) != 0)
            continue;
        if (fields[i].count)
            return take_count(key, value, fields[i].count);
        if (fields[i].text)
            *fields[i].text = value;
        else if (morph_field_numbers(value, fields[i].number, 1) != 1)
            *fields[i].number = NAN;
    }
    return morph_field_take_note(header, key, value);
}

static morph_error *arrange(const description *found, morph_stack *stack) {
    static const morph_stack_axis order[] = {MORPH_STACK_CHANNEL, MORPH_STACK_Z, MORPH_STACK_TIME};
    int64_t *count = stack->count;
    for (int axis = 0; axis < 3; axis++) {
        stack->order[axis] = order[axis];
        count[axis] = found->count[axis] ? found->count[axis] : 1;
    }
    if (!found->count[MORPH_STACK_Z] && found->images > count[1] * count[2])
        count[MORPH_STACK_Z] = found->images / (count[1] * count[2]);
    if (found->images && found->images != count[0] * count[1] * count[2])
        return morph_fail(MORPH_BAD_DATA,
                          "its slices, channels and frames do not make up its number of images; "
                          "correct them in Fiji under Image > Properties");
    stack->contiguous = true;
    stack->is_vector = found->components > 1 && found->components == count[MORPH_STACK_CHANNEL];
    return NULL;
}

morph_error *morph_imagej_parse(char *text, morph_stack *stack, morph_header *header) {
    if (strncmp(text, "ImageJ=", 7) != 0 && strncmp(text, "SCIFIO=", 7) != 0)
        return NULL;
    description found = {.function = NAN};
    for (char *key; (key = strsep(&text, "\n"));) {
        char *value = morph_field_split(&key, '=');
        morph_error *error = value ? take_field(&found, key, value, header) : NULL;
        if (error)
            return error;
    }
    for (int axis = 0; axis < 3 && found.unit[0]; axis++)
        stack->unit[axis] = morph_field_unit(found.unit[found.unit[axis] ? axis : 0]);
    stack->uncalibrated = found.unit[0] && stack->unit[0] == 0;
    stack->unit_is_um = found.unit[0] && strcmp(found.unit[0], "um") == 0;
    stack->spacing = found.spacing;
    /* Calibration function 0 is the straight line. */
    stack->calibrated = found.function >= 0 && found.function != NO_FUNCTION;
    stack->slope = found.function == 0 ? found.slope : NAN;
    stack->offset = found.offset;
    return arrange(&found, stack);
}
