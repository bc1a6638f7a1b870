#include "solvers/engines/slab/blocks_internal.h"
#include "tests/harness/unit.h"

#include <math.h>

/* Rows and unknowns differ in size by many orders, and the diagonal holds zeros. */
TEST(the_solution_of_a_badly_scaled_system_is_the_one_that_made_it) {
    enum { NODES = 9, WIDEST = 7 };
    for (int width = 1; width <= WIDEST; width++) {
        double entries[3 * NODES * WIDEST * WIDEST] = {0};
        double scale[NODES * WIDEST], solution[NODES * WIDEST], right[NODES * WIDEST] = {0};
        morph_blocks matrix = {NODES, width, entries};
        for (int i = 0; i < NODES * width; i++) {
            scale[i] = pow(10, (double)test_integer(-8, 8));
            solution[i] = scale[i] * (1 + test_uniform());
        }
        for (int row = 0; row < NODES * width; row++) {
            const int node = row / width, strong = node * width + (row + 1) % width;
            const double size = pow(10, (double)test_integer(-8, 8));
            for (int column = (node > 0 ? node - 1 : 0) * width;
                 column < (node < NODES - 1 ? node + 2 : NODES) * width; column++) {
                const double plain = column == strong ? 4 * width
                                     : column == row  ? 0
                                                      : test_uniform();
                const double entry = size * plain / scale[column];
                morph_block(&matrix, node,
                            column / width - node)[column % width * width + row % width] = entry;
                right[row] += entry * solution[column];
            }
        }
        REQUIRE(morph_blocks_factor(&matrix, scale));
        morph_blocks_solve(&matrix, right);
        for (int i = 0; i < NODES * width; i++)
            CHECK_NEAR(right[i], solution[i], 1e-12);
    }
}
