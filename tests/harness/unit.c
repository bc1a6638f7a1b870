/* unit [FILE [CASE]]: runs the tests whose file and name hold these words. */
#include "tests/harness/unit.h"

#include <CUnit/CUnit.h>
#include <CUnit/TestRun.h>
#include <ftw.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_TESTS = 4096, FAILURES_SHOWN = 8 };

static struct {
    const char *file, *name;
    void (*run)(void);
} tests[MAX_TESTS];
static int test_count, checks, failures;
static uint64_t random_state;
static char folder[] = "/tmp/morphkit-test-XXXXXX";

void test_register(const char *file, const char *name, void (*run)(void)) {
    if (test_count == MAX_TESTS)
        abort();
    tests[test_count].file = file;
    tests[test_count].name = name;
    tests[test_count++].run = run;
}

bool test_check(bool holds, const char *file, int line, const char *format, ...) {
    checks++;
    if (holds || failures++ < FAILURES_SHOWN)
        CU_assertImplementation(holds, (unsigned)line, format, file, "", CU_FALSE);
    if (!holds && failures <= FAILURES_SHOWN) {
        va_list arguments;
        va_start(arguments, format);
        printf("    %s:%d: ", file, line);
        vprintf(format, arguments);
        putchar('\n');
        va_end(arguments);
    }
    return holds;
}

void test_abort(void) {
    CU_FAIL_FATAL("a requirement failed");
    abort();
}

bool test_ok(morph_error *error, const char *file, int line) {
    const bool ok = test_check(!error, file, line, "%s", morph_error_message(error));
    morph_error_free(error);
    return ok;
}

bool test_near(double actual, double expected, double tolerance, bool relative, const char *what,
               const char *file, int line) {
    const double allowed = relative ? tolerance * fabs(expected) : tolerance;
    return test_check(actual == expected || fabs(actual - expected) <= allowed, file, line,
                      "%s is %.12g, expected %.12g within %.3g", what, actual, expected, allowed);
}

bool test_text(const char *actual, const char *expected, const char *file, int line) {
    return test_check(actual && strcmp(actual, expected) == 0, file, line,
                      "got '%s', expected '%s'", actual ? actual : "(null)", expected);
}

bool test_fails(morph_error *error, const char *part, const char *file, int line) {
    const char *message = morph_error_message(error);
    const bool ok = test_check(error && strstr(message, part), file, line,
                               "expected an error with '%s', got '%s'", part, message);
    morph_error_free(error);
    return ok;
}

double test_worse(double a, double b) {
    return isnan(a) || a > b ? a : b;
}

/* A 64-bit linear congruential generator with Knuth's multiplier; the high bits are sound. */
double test_uniform(void) {
    random_state = random_state * 6364136223846793005u + 1442695040888963407u;
    return (double)(random_state >> 11) * 0x1p-53;
}

int64_t test_integer(int64_t least, int64_t most) {
    return least + (int64_t)(test_uniform() * (double)(most - least + 1));
}

const char *test_path(const char *name) {
    static char paths[8][512];
    static unsigned next;
    char *path = paths[next++ % 8];
    snprintf(path, sizeof *paths, "%s/%s", folder, name);
    return path;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static void run_test(CU_pSuite suite, int index) {
    random_state = 2026;
    checks = failures = 0;
    CU_run_test(suite, CU_add_test(suite, tests[index].name, tests[index].run));
    if (checks == 0)
        puts("    the test asserts nothing");
    printf("%s %s\n", checks == 0 || CU_get_number_of_failures() ? "FAILED" : "ok",
           tests[index].name);
}

int main(int argc, char **argv) {
    setvbuf(stdout, NULL, _IOLBF, 0);
    if (CU_initialize_registry() != CUE_SUCCESS || !mkdtemp(folder))
        return 1;
    CU_pSuite suite = NULL;
    for (int i = 0; i < test_count; i++) {
        if ((argc > 1 && !strstr(tests[i].file, argv[1])) ||
            (argc > 2 && !strstr(tests[i].name, argv[2])))
            continue;
        if (!suite || strcmp(suite->pName, tests[i].file) != 0)
            suite = CU_add_suite(tests[i].file, NULL, NULL);
        run_test(suite, i);
    }
    CU_cleanup_registry();
    return nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS) == 0 ? 0 : 1;
}
