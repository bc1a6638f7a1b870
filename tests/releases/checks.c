/* The main program of the checks, which run before it as constructors. */
#include "tests/releases/checks.h"

#include <stdio.h>

volatile __UINTPTR_TYPE__ used;
static int made, faults;

void require(int holds, const char *fault) {
    made++;
    faults += !holds;
    if (!holds)
        fprintf(stderr, "%s\n", fault);
}

int any_set(const void *bytes, size_t count) {
    for (size_t k = 0; k < count; k++)
        if (((const char *)bytes)[k])
            return 1;
    return 0;
}

int main(void) {
    return faults > 0 || made == 0;
}
