/* Libraries that are loaded when a file first needs them, so that no tool starts more slowly.
 * .ci/optional defines a macro, such as MORPH_LIBZSTD, for each one whose headers the build found:
 *
 *     #define ZSTD_SYMBOLS(X) X(ZSTD_decompress) X(ZSTD_isError)
 *     MORPH_ON_DEMAND(zstd, MORPH_LIBZSTD, ZSTD_SYMBOLS)
 *
 * After load_zstd("reading zstd", "libzstd-dev") has succeeded, call zstd.ZSTD_decompress(). */
#ifndef MORPH_FORMATS_LIBRARY_PRIVATE_H
#define MORPH_FORMATS_LIBRARY_PRIVATE_H

#include "libmorph/core/error.h"

#include <stdbool.h>

typedef struct {
    const char *file;
    const char *const *names; /* of functions and variables, ended by NULL */
    void *addresses;          /* a pointer for each */
    bool loaded;
} morph_library;

/* Safe from any thread. `job` completes "<job> needs the library ...". */
MORPH_MUST_USE morph_error *morph_library_load(morph_library *library, const char *job,
                                               const char *package);

/* The error of a build that lacked the headers. */
MORPH_MUST_USE __attribute__((returns_nonnull)) morph_error *
morph_library_absent(const char *job, const char *package);

/* In two steps, as some headers rename their functions with macros. */
#define MORPH_QUOTE(text) #text
#define MORPH_SYMBOL_NAME(symbol) MORPH_QUOTE(symbol),
#define MORPH_SYMBOL_POINTER(symbol) __typeof__(symbol) *(symbol);
#define MORPH_LIBRARY_OF(table, file, SYMBOLS)                                                     \
    { (file), (const char *const[]){SYMBOLS(MORPH_SYMBOL_NAME) 0}, &(table), false }

#define MORPH_ON_DEMAND(table, file, SYMBOLS)                                                      \
    static struct { SYMBOLS(MORPH_SYMBOL_POINTER) }(table);                                        \
    static morph_library table##_library = MORPH_LIBRARY_OF(table, file, SYMBOLS);                 \
    static morph_error *load_##table(const char *job, const char *package) {                       \
        return morph_library_load(&table##_library, job, package);                                 \
    }

#endif
