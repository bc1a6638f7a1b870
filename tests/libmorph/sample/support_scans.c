#include "tests/libmorph/sample/support_scans.h"

#include "libmorph/image/filter.h"
#include "libmorph/sample/find.h"

#include <math.h>
#include <string.h>

double scan_normal(void) {
    return sqrt(-2 * log(1 - test_uniform())) * cos(2 * M_PI * test_uniform());
}

static morph_volume blurred(const morph_volume *volume, double sigma) {
    morph_slices *slices = image_slices(volume);
    REQUIRE_OK(morph_slices_gaussian(&slices, (double[]){sigma, sigma, sigma}));
    return image_load(slices);
}

/* It is cut from a larger one, since the filter's mirror would coarsen it at the faces. */
morph_volume scan_field(const int64_t size[3], double grain) {
    morph_box box;
    int64_t padded[3];
    for (int axis = 0; axis < 3; axis++) {
        box.from[axis] = size[axis] > 1 ? (int64_t)(2 * grain) : 0;
        box.to[axis] = box.from[axis] + size[axis];
        padded[axis] = box.to[axis] + box.from[axis];
    }
    morph_volume noise = image_blank(padded[0], padded[1], padded[2], MORPH_F32), field;
    EACH_VOXEL(padded)
    ((float *)noise.data)[i] = (float)(test_uniform() - 0.5);
    morph_volume smooth = blurred(&noise, grain);
    REQUIRE_OK(morph_volume_crop(&smooth, &box, &field));
    float *value = field.data;
    const double voxels = (double)morph_header_voxels(&field.header);
    double mean = 0, square = 0;
    EACH_VOXEL(size) {
        mean += value[i] / voxels;
        square += value[i] * value[i] / voxels;
    }
    EACH_VOXEL(size)
    value[i] = (float)((value[i] - mean) / sqrt(square - mean * mean));
    morph_volume_release(&noise);
    morph_volume_release(&smooth);
    return field;
}

morph_volume scan_solid(scan_material material) {
    const int64_t *size = material.size;
    morph_volume field = scan_field(size, material.grain);
    morph_volume solid = image_blank(size[0], size[1], size[2], MORPH_U8);
    EACH_VOXEL(size)
    ((uint8_t *)solid.data)[i] = erfc(-((float *)field.data)[i] / M_SQRT2) / 2 > material.porosity;
    morph_volume_release(&field);
    return solid;
}

/* The coordinates run from -1 to 1 across the box, and `bump` is a random field. */
static bool is_inside(scan_shape shape, double x, double y, double z, double up, double bump) {
    switch (shape) {
    case SCAN_CORE_X:
        return hypot(y, z) < 0.9;
    case SCAN_CORE_Y:
        return hypot(x - 0.1, z) < 0.8;
    case SCAN_CORE_Z:
        return hypot(x, y) < 0.95;
    case SCAN_WIDE_CORE:
        return hypot(x, y) < 1.08;
    case SCAN_LOBED_CORE:
        return hypot(x, y) < 0.8 + 0.05 * sin(5 * atan2(y, x));
    case SCAN_FLAT_SLAB:
        return up < 0.6;
    case SCAN_TILTED_CORE:
        return hypot(x - 0.15 * z, y + 0.06 * z) < 0.8;
    case SCAN_RAGGED_CORE:
        return hypot(x, y) < 0.85 + 0.035 * bump;
    case SCAN_ROUGH_SLAB:
        return up < 0.5 + 0.08 * bump;
    case SCAN_CURVED_SLAB:
        return fabs(up + 0.2 - 0.45 * x * x) < 0.56;
    default:
        return true;
    }
}

morph_volume scan_inside(const int64_t size[3], scan_shape shape) {
    const bool page = size[2] == 1, ragged = shape == SCAN_RAGGED_CORE;
    const int64_t bumpy[3] = {size[0], ragged || !page ? size[1] : 1, ragged ? size[2] : 1};
    morph_volume bumps = scan_field(bumpy, (double)size[0] / 14);
    morph_volume inside = image_blank(size[0], size[1], size[2], MORPH_U8);
    EACH_VOXEL(size) {
        const double at[3] = {(2.0 * (double)x + 1) / (double)size[0] - 1,
                              (2.0 * (double)y + 1) / (double)size[1] - 1,
                              (2.0 * (double)z + 1) / (double)size[2] - 1};
        ((uint8_t *)inside.data)[i] =
            is_inside(shape, at[0], at[1], at[2], at[page ? 1 : 2],
                      ((float *)bumps.data)[i % (bumpy[0] * bumpy[1] * bumpy[2])]);
    }
    morph_volume_release(&bumps);
    return inside;
}

morph_volume scan_cut(const morph_volume *solid, const morph_volume *inside) {
    const int64_t *size = solid->header.size;
    morph_volume cut = image_blank(size[0], size[1], size[2], MORPH_U8);
    EACH_VOXEL(size)
    ((uint8_t *)cut.data)[i] = ((uint8_t *)solid->data)[i] & ((uint8_t *)inside->data)[i];
    return cut;
}

morph_volume scan_grey(const morph_volume *solid, double noise) {
    morph_volume grey = blurred(solid, 0.6);
    float *value = grey.data;
    EACH_VOXEL(grey.header.size)
    value[i] = (float)(60 + 120 * (value[i] + noise * scan_normal()));
    return grey;
}

scan_outcome scan_find(const morph_volume *scan, const morph_volume *solid,
                       const morph_volume *inside) {
    const int64_t *size = scan->header.size, area = size[0] * size[1];
    morph_slices *slices = image_slices(scan);
    morph_found_sample sample;
    REQUIRE_OK(morph_find_sample(slices, NULL, NULL, &sample));
    morph_volume page = image_blank(size[0], size[1], 1, MORPH_U8);
    const uint8_t *kept = memset(page.data, 1, (size_t)area), *truly = inside->data;
    double voxels[2] = {0}, pores[2] = {0};
    scan_outcome result = {.found = sample.mask != NULL};
    EACH_VOXEL(size) {
        if (sample.mask && i % area == 0)
            morph_mask_get(sample.mask, z, page.data);
        const bool pore = !truly[i] || !((uint8_t *)solid->data)[i];
        voxels[0] += truly[i];
        pores[0] += truly[i] && pore;
        voxels[1] += kept[i % area];
        pores[1] += kept[i % area] && pore;
        result.misplaced += (kept[i % area] != truly[i]) / (double)(area * size[2]);
    }
    result.porosity_error = pores[1] / voxels[1] / (pores[0] / voxels[0]) - 1;
    memcpy(result.description, sample.description, sizeof result.description);
    morph_volume_release(&page);
    morph_mask_free(sample.mask);
    morph_slices_close(slices);
    return result;
}
