/* Unit tests on CUnit. Each file named test_*.c is a suite, and TEST() registers a case in it:
 *
 *     TEST(open_space_has_tortuosity_one) {
 *         REQUIRE_OK(solve(&answer));
 *         CHECK_NEAR(answer, 1, 1e-6);
 *     }
 *
 * A failed CHECK lets the test go on; a failed REQUIRE ends it. Files named support_*.c hold what
 * several suites share. */
#ifndef TESTS_HARNESS_UNIT_H
#define TESTS_HARNESS_UNIT_H

#include "libmorph/core/error.h"

#include <stdbool.h>
#include <stdint.h>

#define TEST(name)                                                                                 \
    static void name(void);                                                                        \
    __attribute__((constructor)) static void register_##name(void) {                               \
        test_register(__FILE__, #name, name);                                                      \
    }                                                                                              \
    static void name(void)

#define CHECK(condition) test_check(condition, __FILE__, __LINE__, "%s", #condition)
#define REQUIRE(condition) (CHECK(condition) ? (void)0 : test_abort())
#define REQUIRE_OK(call) (test_ok(call, __FILE__, __LINE__) ? (void)0 : test_abort())
#define CHECK_EQUAL(actual, expected) CHECK_WITHIN((double)(actual), (double)(expected), 0)
/* Relative to `expected`. */
#define CHECK_NEAR(actual, expected, tolerance)                                                    \
    test_near(actual, expected, tolerance, true, #actual, __FILE__, __LINE__)
/* Absolute. */
#define CHECK_WITHIN(actual, expected, tolerance)                                                  \
    test_near(actual, expected, tolerance, false, #actual, __FILE__, __LINE__)
#define CHECK_TEXT(actual, expected) test_text(actual, expected, __FILE__, __LINE__)
/* The call fails with a message that holds `part`. */
#define CHECK_FAILS(call, part) test_fails(call, part, __FILE__, __LINE__)

/* The larger of two errors. Unlike fmax(), it keeps a NaN, so that the check on it fails. */
double test_worse(double a, double b);

/* Random numbers for property tests. Every test starts from the same seed. */
double test_uniform(void);                         /* in [0, 1) */
int64_t test_integer(int64_t least, int64_t most); /* both included */

/* A path in an empty folder that is removed when the suite ends. The last eight stay valid. */
const char *test_path(const char *name);

void test_register(const char *file, const char *name, void (*run)(void));
MORPH_PRINTF(4, 5) bool test_check(bool holds, const char *file, int line, const char *format, ...);
_Noreturn void test_abort(void);
bool test_ok(morph_error *error, const char *file, int line);
bool test_near(double actual, double expected, double tolerance, bool relative, const char *what,
               const char *file, int line);
bool test_text(const char *actual, const char *expected, const char *file, int line);
bool test_fails(morph_error *error, const char *part, const char *file, int line);

#endif
