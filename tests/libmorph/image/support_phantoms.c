#include "tests/libmorph/image/support_phantoms.h"

#include "libmorph/image/filter.h"
#include "libmorph/image/grow.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

double phantom_normal(void) {
    const double radius = sqrt(-2 * log(1 - test_uniform()));
    return radius * cos(2 * M_PI * test_uniform());
}

static morph_volume blurred(morph_volume sharp, double sigma) {
    morph_slices *slices = image_slices(&sharp);
    REQUIRE_OK(morph_slices_gaussian(&slices, (double[]){sigma, sigma, sigma}));
    const morph_volume result = image_load(slices);
    morph_volume_release(&sharp);
    return result;
}

/* Of deviation 1. */
static morph_volume random_field(const int64_t size[3], double length) {
    morph_volume field = image_blank(size[0], size[1], size[2], MORPH_F32);
    const int64_t voxels = morph_header_voxels(&field.header);
    for (int64_t i = 0; i < voxels; i++)
        ((float *)field.data)[i] = (float)phantom_normal();
    field = blurred(field, length);
    float *values = field.data;
    double squares = 0;
    for (int64_t i = 0; i < voxels; i++)
        squares += values[i] * values[i];
    for (int64_t i = 0; i < voxels; i++)
        values[i] /= (float)sqrt(squares / (double)voxels);
    return field;
}

/* By bisection. */
static double level_holding(const morph_volume *field, double share) {
    const int64_t voxels = morph_header_voxels(&field->header);
    double level = 0;
    for (int round = 0; round < 14; round++) {
        int64_t below = 0;
        for (int64_t i = 0; i < voxels; i++)
            below += ((const float *)field->data)[i] < level;
        level += ldexp((double)below < share * (double)voxels ? 4 : -4, -round);
    }
    return level;
}

static morph_volume make_truth(const phantom_recipe *recipe) {
    const int64_t *size = recipe->size;
    morph_volume truth = image_blank(size[0], size[1], size[2], MORPH_U8);
    morph_volume field = random_field(size, recipe->length), other = {0};
    float *values = field.data;
    EACH_VOXEL(size)
    values[i] += (float)(recipe->gradient * ((double)(2 * x + 1) / (double)size[0] - 1));
    if (recipe->middle > 0 && !recipe->coat)
        other = random_field(size, recipe->length);
    const float *parting = other.data ? other.data : values;
    const double pore = level_holding(&field, recipe->porosity);
    const double middle = other.data
                              ? level_holding(&other, recipe->middle / (1 - recipe->porosity))
                              : level_holding(&field, recipe->porosity + recipe->middle);
    EACH_VOXEL(size)
    ((uint8_t *)truth.data)[i] =
        values[i] < pore ? 0 : 1 + (recipe->middle > 0 && parting[i] >= middle);
    morph_volume_release(&field);
    morph_volume_release(&other);
    return truth;
}

test_phantom phantom_make(phantom_recipe recipe) {
    const int64_t *size = recipe.size;
    const float levels[] = {PHANTOM_PORE, recipe.middle > 0 ? PHANTOM_MIDDLE : PHANTOM_SOLID,
                            PHANTOM_SOLID};
    test_phantom scan = {make_truth(&recipe), image_blank(size[0], size[1], size[2], MORPH_U8),
                         image_blank(size[0], size[1], size[2], MORPH_F32),
                         random_field(size, recipe.grain)};
    uint8_t *inside = scan.inside.data;
    EACH_VOXEL(size) {
        inside[i] = !recipe.core || hypot((double)(2 * x + 1) / (double)size[0] - 1,
                                          (double)(2 * y + 1) / (double)size[1] - 1) < 0.9;
        ((float *)scan.clean.data)[i] =
            inside[i] ? levels[((uint8_t *)scan.truth.data)[i]] : PHANTOM_AIR;
    }
    scan.clean = blurred(scan.clean, recipe.blur);
    float *grey = scan.grey.data;
    EACH_VOXEL(size)
    grey[i] = ((float *)scan.clean.data)[i] + (float)recipe.noise * grey[i];
    return scan;
}

void phantom_release(test_phantom *scan) {
    morph_volume_release(&scan->truth);
    morph_volume_release(&scan->inside);
    morph_volume_release(&scan->clean);
    morph_volume_release(&scan->grey);
}

morph_mask *phantom_mask(const test_phantom *scan) {
    morph_mask *mask;
    REQUIRE_OK(morph_mask_create(scan->inside.header.size, &mask));
    for (int64_t z = 0; z < scan->inside.header.size[2]; z++)
        REQUIRE_OK(morph_mask_put(mask, z, morph_volume_slice(&scan->inside, z)));
    return mask;
}

phantom_score phantom_score_labels(const test_phantom *scan, morph_volume labels) {
    const uint8_t *found = labels.data, *truth = scan->truth.data, *inside = scan->inside.data;
    double voxels = 0, wrong = 0, pores = 0;
    for (int64_t i = 0; i < morph_header_voxels(&labels.header); i++) {
        voxels += inside[i];
        wrong += inside[i] && found[i] != truth[i];
        pores += inside[i] && found[i] == 0;
    }
    morph_volume_release(&labels);
    return (phantom_score){wrong / voxels, pores / voxels};
}

morph_volume phantom_segment(const test_phantom *scan, const morph_volume *grey, int phases,
                             bool grown) {
    morph_slices *slices = image_slices(grey);
    morph_mask *mask = phantom_mask(scan);
    morph_slices_set_mask(slices, mask);
    morph_histogram histogram;
    REQUIRE_OK(morph_histogram_count(slices, NULL, &histogram));
    const morph_bins bins = morph_histogram_bins(&histogram);
    morph_histogram_release(&histogram);
    morph_segment_options options = {.count = phases - 1};
    int bin[MORPH_MAX_THRESHOLDS];
    REQUIRE_OK(morph_threshold_multilevel(&bins, options.count, bin));
    for (int k = 0; k < options.count; k++)
        options.threshold[k] = bins.top[bin[k]];
    if (grown)
        REQUIRE_OK(morph_slices_grow(&slices, &options, true, NULL));
    morph_segment_summary summary;
    REQUIRE_OK(morph_slices_segment(&slices, &options, &summary));
    const morph_volume labels = image_load(slices);
    morph_mask_free(mask);
    return labels;
}

double phantom_distance(const morph_volume *first, const morph_volume *second) {
    const int64_t voxels = morph_header_voxels(&first->header);
    double squares = 0;
    for (int64_t i = 0; i < voxels; i++)
        squares += pow(((const float *)first->data)[i] - ((const float *)second->data)[i], 2);
    return sqrt(squares / (double)voxels);
}
