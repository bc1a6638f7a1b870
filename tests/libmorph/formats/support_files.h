/* Files for the tests of formats. */
#ifndef TESTS_LIBMORPH_FORMATS_SUPPORT_FILES_H
#define TESTS_LIBMORPH_FORMATS_SUPPORT_FILES_H

#include "tests/libmorph/image/support_volumes.h"

#include <stdio.h>

/* Writes a file at test_path(name), and returns that path. */
const char *file_of_bytes(const char *name, const void *bytes, size_t size);

/* The same from a string literal, which may hold NULs. */
#define FILE_OF(name, literal) file_of_bytes(name, literal, sizeof(literal) - 1)

/* Reads a file that must be good. `warning` gets its first warning, or "", unless it is NULL. */
enum { WARNING_SIZE = 1024 };
morph_volume file_read(const char *path, const morph_read_options *options, char *warning);

/* Reads a file and keeps only the error. */
morph_error *file_try(const char *path, const morph_read_options *options);

/* Checks the size and, x fastest, the values; then releases the volume. */
void file_check(morph_volume volume, int64_t nx, int64_t ny, int64_t nz, const double *values);

/* file_check() of a file whose voxel is `edges` um (0 if unknown) and whose first warning holds
 * `doubt`, or that has none if that is empty. */
void file_expect(const char *path, const morph_read_options *options, const int64_t size[3],
                 const double *values, const double edges[3], const char *doubt);
#define SIZE(...) ((const int64_t[3]){__VA_ARGS__})
#define VALUES(...) ((const double[]){__VA_ARGS__})
#define NO_SCALE VALUES(0, 0, 0)

/* A file that is built in memory. */
typedef struct {
    uint8_t data[8192];
    size_t size;
    bool big_endian;
} draft;

void draft_bytes(draft *file, const void *bytes, size_t size);
MORPH_PRINTF(2, 3) void draft_text(draft *file, const char *format, ...);
void draft_integer(draft *file, int width, int64_t value);
void draft_value(draft *file, morph_type type, double value);
void draft_deflated(draft *file, const void *bytes, size_t size);

/* Moves to `place`; what is passed over for the first time is 0. Returns `file`. */
draft *draft_at(draft *file, size_t place);
const char *draft_save(const draft *file, const char *name);

/* Each start of the file that lacks more than its last `spare` bytes must be refused. And with
 * random bytes changed it may be read or refused, but must not crash. */
void draft_check_damage(const draft *file, size_t spare);

#endif
