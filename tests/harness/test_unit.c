#include "tests/harness/unit.h"

#include <math.h>

TEST(the_worse_of_two_errors_keeps_a_nan) {
    CHECK_EQUAL(test_worse(1, 2), 2);
    CHECK_EQUAL(test_worse(2, 1), 2);
    CHECK(isnan(test_worse(0, NAN)));
    CHECK(isnan(test_worse(NAN, 0)));
}
