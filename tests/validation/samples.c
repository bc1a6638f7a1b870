/* Finds samples of every shape in random materials, in labels and in grey, and prints a JSON line
 * for each with the relative error of the porosity. */
#include "tests/libmorph/sample/support_scans.h"

#include <stdio.h>

TEST(shapes_in_random_materials) {
    static const char *const KINDS[SCAN_SHAPES] = {"full",     "straight", "straight", "straight",
                                                   "straight", "straight", "straight", "tilted",
                                                   "ragged",   "rough",    "curved"};
    for (int trial = 0; trial < 24; trial++) {
        const int64_t side = test_integer(48, 128);
        const scan_material material = {{side, side, side},
                                        0.1 + 0.5 * test_uniform(),
                                        1.3 + (double)side / 64 * test_uniform()};
        morph_volume solid = scan_solid(material);
        for (scan_shape shape = 0; shape < SCAN_SHAPES; shape++) {
            morph_volume inside = scan_inside(material.size, shape),
                         cut = scan_cut(&solid, &inside);
            morph_volume grey = trial % 2 ? scan_grey(&cut, 0.08) : (morph_volume){0};
            const scan_outcome result = scan_find(trial % 2 ? &grey : &cut, &solid, &inside);
            printf("{\"kind\": \"%s\", \"side\": %d, \"found\": %s, \"error\": %.5f}\n",
                   KINDS[shape], (int)side, result.found ? "true" : "false", result.porosity_error);
            morph_volume_release(&inside);
            morph_volume_release(&cut);
            morph_volume_release(&grey);
        }
        morph_volume_release(&solid);
    }
}
