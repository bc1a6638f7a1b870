#include "libmorph/core/inputs.h"

#include <stdarg.h>
#include <stdio.h>

static morph_input_watcher current;

void morph_inputs_watch(morph_input_watcher watcher) {
    current = watcher;
}

morph_error *morph_inputs_admit(const char *path) {
    return current.admit && path ? current.admit(path) : NULL;
}

void morph_inputs_doubt(const char *format, ...) {
    if (!current.doubt)
        return;
    char message[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    current.doubt(message);
}
