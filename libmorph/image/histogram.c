#include "libmorph/image/histogram.h"

#include "libmorph/image/inscribed.h"
#include "libmorph/image/slices_internal.h"

#include <inttypes.h>
#include <math.h>

enum { STEPS = 1 << 16, BATCH = 1024 };

typedef void slice_visitor(morph_histogram *histogram, const void *values, morph_type type,
                           int64_t count);

/* Four tables, so that a run of one value does not wait on one counter. */
static void count_bytes(morph_histogram *histogram, const void *values, morph_type type,
                        int64_t count) {
    const uint8_t *bytes = values, sign = type == MORPH_I8 ? 0x80 : 0;
    int64_t tables[4][256] = {{0}}, i = 0;
    for (; i + 4 <= count; i += 4)
        for (int table = 0; table < 4; table++)
            tables[table][bytes[i + table]]++;
    for (; i < count; i++)
        tables[0][bytes[i]]++;
    for (int byte = 0; byte < 256; byte++)
        for (int table = 0; table < 4; table++)
            histogram->level[byte ^ sign].voxels += tables[table][byte];
}

static void count_shorts(morph_histogram *histogram, const void *values, morph_type type,
                         int64_t count) {
    const uint16_t *shorts = values, sign = type == MORPH_I16 ? 0x8000 : 0;
    morph_level *level = histogram->level;
    for (int64_t i = 0; i < count; i++)
        level[shorts[i] ^ sign].voxels++;
}

/* Converts the batch that starts at `done`, and returns its length. */
static int64_t widen(const void *values, morph_type type, int64_t done, int64_t count,
                     double wide[BATCH]) {
    const int64_t batch = count - done < BATCH ? count - done : BATCH;
    morph_convert_values((const char *)values + done * (int64_t)morph_type_size(type), type, wide,
                         MORPH_F64, batch);
    return batch;
}

static void find_extremes(morph_histogram *histogram, const void *values, morph_type type,
                          int64_t count) {
    double wide[BATCH], least = histogram->least, most = histogram->most;
    for (int64_t done = 0; done < count; done += BATCH)
        for (int64_t i = 0, batch = widen(values, type, done, count, wide); i < batch; i++) {
            least = wide[i] < least && isfinite(wide[i]) ? wide[i] : least;
            most = wide[i] > most && isfinite(wide[i]) ? wide[i] : most;
        }
    histogram->least = least;
    histogram->most = most;
}

/* Which of `steps` equal steps between the extremes holds `value`. Halves cannot overflow. */
static int step_of(const morph_histogram *histogram, double value, int steps) {
    const double half_span = histogram->most / 2 - histogram->least / 2;
    const double step = half_span > 0 ? (value / 2 - histogram->least / 2) / half_span * steps : 0;
    return step < 0 ? 0 : step < steps ? (int)step : steps - 1;
}

static void count_steps(morph_histogram *histogram, const void *values, morph_type type,
                        int64_t count) {
    double wide[BATCH];
    for (int64_t done = 0; done < count; done += BATCH)
        for (int64_t i = 0, batch = widen(values, type, done, count, wide); i < batch; i++) {
            if (!isfinite(wide[i]))
                continue;
            morph_level *level = &histogram->level[step_of(histogram, wide[i], STEPS)];
            if (level->voxels++ == 0 || wide[i] > level->value)
                level->value = wide[i];
        }
}

static morph_error *visit(morph_slices *slices, slice_visitor *visitor, const char *stage,
                          const morph_progress *progress, morph_histogram *histogram) {
    const morph_header *header = &slices->header;
    for (int64_t z = 0; z < header->size[2]; z++) {
        const void *slice;
        morph_error *error = morph_slices_get(slices, z, &slice);
        if (error)
            return error;
        visitor(histogram, slice, header->type, header->size[0] * header->size[1]);
        morph_progress_report(progress, stage, (double)(z + 1) / (double)header->size[2], NAN);
    }
    return NULL;
}

static morph_error *count_levels(morph_slices *slices, const morph_progress *progress,
                                 morph_histogram *histogram) {
    const morph_type type = slices->header.type;
    if (morph_type_size(type) > 2) {
        morph_error *error = morph_slices_allow_any_order(slices);
        if (!error)
            error = visit(slices, find_extremes, "extremes", progress, histogram);
        return error ? error : visit(slices, count_steps, "histogram", progress, histogram);
    }
    const int lowest = type == MORPH_I8 ? INT8_MIN : type == MORPH_I16 ? INT16_MIN : 0;
    for (int i = 0; i < STEPS; i++)
        histogram->level[i].value = lowest + i;
    return visit(slices, morph_type_size(type) == 1 ? count_bytes : count_shorts, "histogram",
                 progress, histogram);
}

static void drop_empty_levels(morph_histogram *histogram) {
    for (int i = 0; i < STEPS; i++) {
        const morph_level level = histogram->level[i];
        if (level.voxels == 0)
            continue;
        histogram->level[histogram->levels++] = level;
        histogram->voxels += level.voxels;
        histogram->least = fmin(histogram->least, level.value);
        histogram->most = fmax(histogram->most, level.value);
    }
}

morph_error *morph_histogram_count(morph_slices *slices, const morph_progress *progress,
                                   morph_histogram *histogram) {
    *histogram = (morph_histogram){
        .least = INFINITY, .most = -INFINITY, .whole = !morph_type_is_real(slices->header.type)};
    histogram->level = MORPH_NEW(&histogram->pool, morph_level, STEPS);
    morph_error *error = morph_pool_check(&histogram->pool);
    if (!error)
        error = morph_slices_require_scalar(slices);
    if (!error)
        error = count_levels(slices, progress, histogram);
    if (!error)
        drop_empty_levels(histogram);
    if (!error && histogram->voxels == 0)
        error = morph_fail(MORPH_BAD_DATA,
                           "%s: every voxel is NaN or infinite; check the file and its type",
                           slices->name);
    histogram->not_finite = morph_header_voxels(&slices->header) - histogram->voxels;
    if (error)
        morph_histogram_release(histogram);
    return error;
}

void morph_histogram_release(morph_histogram *histogram) {
    morph_pool_release(&histogram->pool);
    histogram->level = NULL;
}

double morph_histogram_share(const morph_histogram *histogram, double value) {
    int64_t below = 0;
    for (int i = 0; i < histogram->levels && histogram->level[i].value <= value; i++)
        below += histogram->level[i].voxels;
    return (double)below / (double)histogram->voxels;
}

double morph_histogram_quantile(const morph_histogram *histogram, double share) {
    const double wanted = share * (double)histogram->voxels;
    const morph_level *level = histogram->level, *last = level + histogram->levels - 1;
    for (int64_t below = level->voxels;
         level < last && (double)below + (double)level[1].voxels / 2 < wanted;)
        below += (++level)->voxels;
    return level->value;
}

morph_bins morph_histogram_bins(const morph_histogram *histogram) {
    const double least = histogram->least, most = histogram->most;
    const bool bin_each = histogram->whole && most - least < MORPH_BINS;
    morph_bins bins = {.origin = least >= 0 && most < MORPH_BINS ? 0 : least, .width = 1};
    if (!bin_each) {
        bins.width = most / MORPH_BINS - least / MORPH_BINS;
        bins.origin = least + bins.width / 2;
    }
    for (int i = 0; i < histogram->levels; i++) {
        const morph_level level = histogram->level[i];
        const int bin = bin_each ? (int)(level.value - bins.origin)
                                 : step_of(histogram, level.value, MORPH_BINS);
        bins.voxels[bin] += level.voxels;
        bins.top[bin] = level.value;
    }
    for (int bin = 0; bin < MORPH_BINS; bin++)
        if (bins.voxels[bin] == 0)
            bins.top[bin] = bin_each ? bins.origin + bin : bin > 0 ? bins.top[bin - 1] : least;
    return bins;
}

void morph_histogram_warn(const morph_histogram *histogram, morph_slices *slices,
                          morph_result *remarks) {
    if (histogram->not_finite > 0)
        morph_result_warn(remarks, "NaN and infinite voxels (%" PRId64 ") are left out",
                          histogram->not_finite);
    else if (morph_slices_look_round(slices))
        morph_result_warn(
            remarks,
            "the sample looks round, and the corners around it count towards the porosity; "
            "cut them off first with morph-crop --inscribed");
}
