/* The description that Python's tifffile writes: JSON with the shape of the array. */
#include "libmorph/formats/tiff_private.h"

#include <jansson.h>
#include <string.h>

enum { MAX_AXES = 8 };

/* The axes that run across pages, fastest first and without those of length 1. */
static int page_axes(const json_t *array, const morph_tiff_page *page, int64_t lengths[MAX_AXES],
                     char letters[MAX_AXES]) {
    const json_t *shape = json_object_get(array, "shape"), *axes = json_object_get(array, "axes");
    const size_t size = json_array_size(shape);
    const bool named = json_string_length(axes) == size;
    double values = 1;
    int count = 0;
    for (size_t i = size; i-- > 0 && count < MAX_AXES;) {
        const int64_t length = json_integer_value(json_array_get(shape, i));
        values *= (double)length;
        if (length > 1 && values > (double)(page->width * page->height * page->channels)) {
            letters[count] = named ? json_string_value(axes)[i] : '?';
            lengths[count++] = length;
        }
    }
    return count;
}

/* Unnamed axes are taken as [time, channel, z], or [time, z]. */
static bool arrange(int count, const int64_t *lengths, const char *letters, morph_stack *stack) {
    bool taken[3] = {false};
    for (int i = 0; i < 3; i++) {
        const char letter = i < count ? letters[i] : '?';
        morph_stack_axis axis = letter == 'C'   ? MORPH_STACK_CHANNEL
                                : letter == 'T' ? MORPH_STACK_TIME
                                                : MORPH_STACK_Z;
        if (taken[axis] && count == 2 && !taken[MORPH_STACK_TIME])
            axis = MORPH_STACK_TIME;
        while (taken[axis])
            axis = (morph_stack_axis)((axis + 1) % 3);
        taken[axis] = true;
        stack->order[i] = axis;
        stack->count[axis] = i < count ? lengths[i] : 1;
        if (stack->count[axis] > MORPH_MAX_SIDE)
            return false;
    }
    return count <= 3;
}

/* The letters of the columns, the rows and the pages; '?' for one of length 1. False if
 * the shape is not that of the page. */
static bool find_letters(const json_t *shape, const char *axes, const morph_tiff_page *page,
                         char letters[3]) {
    const int64_t sides[2] = {page->width, page->height};
    bool samples_to_come = page->channels > 1;
    int slot = 0;
    memset(letters, '?', 3);
    for (size_t i = json_array_size(shape); i-- > 0 && slot < 3;) {
        const int64_t length = json_integer_value(json_array_get(shape, i));
        const bool in_space = axes[i] != 'C' && axes[i] != 'T';
        while (slot < 2 && sides[slot] == 1)
            slot++;
        if (samples_to_come && length == page->channels && !strchr("XYZ", axes[i]))
            samples_to_come = false;
        else if (length > 1 && slot < 2 && length != sides[slot])
            return false;
        else if (length > 1 && (slot < 2 || in_space))
            letters[slot++] = axes[i];
    }
    return true;
}

/* An array that names X and Y may have them in any place. */
static void place_axes(const json_t *array, const morph_tiff_page *page, morph_stack *stack) {
    const json_t *shape = json_object_get(array, "shape");
    const char *axes = json_string_value(json_object_get(array, "axes"));
    if (!axes || strlen(axes) != json_array_size(shape) || !strchr(axes, 'X') || !strchr(axes, 'Y'))
        return;
    char letters[3];
    if (!find_letters(shape, axes, page, letters))
        return;
    bool taken[3] = {false};
    for (int slot = 0; slot < 3; slot++) {
        const int axis = letters[slot] - 'X';
        stack->misplaced |= letters[slot] == 'C' || letters[slot] == 'T';
        stack->axes[slot] = axis >= 0 && axis < 3 && !taken[axis] ? axis : -1;
        if (stack->axes[slot] >= 0)
            taken[axis] = true;
    }
    for (int slot = 0, axis = 0; slot < 3; slot++) {
        while (axis < 2 && taken[axis])
            axis++;
        if (stack->axes[slot] < 0)
            taken[stack->axes[slot] = axis] = true;
        stack->turned |= stack->axes[slot] != slot;
    }
}

morph_error *morph_tifffile_parse(const char *text, const morph_tiff_page *page,
                                  morph_stack *stack) {
    json_t *array = *text == '{' ? json_loads(text, 0, NULL) : NULL;
    int64_t lengths[MAX_AXES];
    char letters[MAX_AXES];
    const int count = page_axes(array, page, lengths, letters);
    place_axes(array, page, stack);
    json_decref(array);
    stack->contiguous = count > 0;
    if (count == 0 || arrange(count, lengths, letters, stack))
        return NULL;
    return morph_fail(MORPH_BAD_DATA,
                      "its array has too many axes or too many pages; save one volume of it");
}
