#include "libmorph/core/watch.h"

#include <stdarg.h>
#include <stdio.h>

static morph_watcher current;

void morph_watch(morph_watcher watcher) {
    current = watcher;
}

void morph_watch_reading(const char *path) {
    if (current.reading)
        current.reading(path ? path : "-");
}

void morph_watch_writing(const char *path) {
    if (current.writing)
        current.writing(path);
}

void morph_watch_doubt(const char *format, ...) {
    if (!current.doubt)
        return;
    char message[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    current.doubt(message);
}
