#include "tests/fuzz/texts.h"

#include "libmorph/text/file_internal.h"
#include "solvers/engines/slab/case_internal.h"

#include <stdlib.h>
#include <string.h>

enum { LARGEST_BLOCK = 1 << 18 };

static const uint8_t *served, *served_end;

void fuzz_serve_texts(const uint8_t *data, size_t size) {
    served = data;
    served_end = data + size;
}

void fuzz_settle(morph_error *error) {
    if (error && !*morph_error_message(error))
        abort();
    morph_error_free(error);
}

/* The linker sends these calls here. */
// NOLINTBEGIN(bugprone-reserved-identifier)
__typeof__(morph_text_read) __wrap_morph_text_read;
__typeof__(morph_case_finish) __wrap_morph_case_finish, __real_morph_case_finish;
__typeof__(morph_pool_allocate) __wrap_morph_pool_allocate, __real_morph_pool_allocate;

morph_error *__wrap_morph_text_read(const char *path, morph_pool *pool, char **text) {
    const uint8_t *start = served;
    for (int letter = 'a'; letter <= 'z'; letter++) {
        const uint8_t *end = memchr(start, '\f', (size_t)(served_end - start));
        if (path && *path == letter) {
            const int64_t size = (end ? end : served_end) - start;
            char *bytes = MORPH_NEW(pool, char, size + 4);
            return bytes ? morph_text_decode(memcpy(bytes, start, (size_t)size), (size_t)size, path,
                                             pool, text)
                         : morph_pool_check(pool);
        }
        if (!end)
            break;
        start = end + 1;
    }
    return morph_fail(MORPH_BAD_DATA, "no such file");
}

/* A case is read to its end, and not run. */
morph_error *__wrap_morph_case_finish(morph_case *input) {
    morph_error *error = __real_morph_case_finish(input);
    return error ? error : morph_fail(MORPH_BAD_DATA, "the case is sound");
}

/* With little memory no input takes long. */
void *__wrap_morph_pool_allocate(morph_pool *pool, int64_t count, size_t element_size) {
    const bool small = (double)count * (double)element_size <= LARGEST_BLOCK;
    return __real_morph_pool_allocate(pool, small ? count : -1, element_size);
}
// NOLINTEND(bugprone-reserved-identifier)
