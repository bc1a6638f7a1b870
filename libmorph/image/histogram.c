#include "libmorph/image/histogram.h"

#include "libmorph/image/inscribed.h"
#include "libmorph/image/outliers_private.h"
#include "libmorph/image/slices_internal.h"
#include "libmorph/sample/doubts.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { STEPS = 1 << 16, BATCH = 1024, MAX_RECOUNTS = 8 };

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

/* Moves `least` and `most` out to the values from `low` to `high`. */
static void find_extremes(morph_histogram *histogram, const void *values, morph_type type,
                          int64_t count) {
    double wide[BATCH], least = histogram->least, most = histogram->most;
    const double low = histogram->low, high = histogram->high;
    for (int64_t done = 0; done < count; done += BATCH)
        for (int64_t i = 0, batch = widen(values, type, done, count, wide); i < batch; i++) {
            least = wide[i] < least && wide[i] >= low && wide[i] <= high ? wide[i] : least;
            most = wide[i] > most && wide[i] >= low && wide[i] <= high ? wide[i] : most;
        }
    histogram->least = least;
    histogram->most = most;
}

/* Which of `steps` equal steps from `low` to `high` holds `value`. Halves cannot overflow. */
static int step_of(double low, double high, double value, int steps) {
    const double half_span = high / 2 - low / 2;
    const double step = half_span > 0 ? (value / 2 - low / 2) / half_span * steps : 0;
    return step < 0 ? 0 : step < steps ? (int)step : steps - 1;
}

/* The first and the last level take what is beyond the steps. */
static void count_steps(morph_histogram *histogram, const void *values, morph_type type,
                        int64_t count) {
    double wide[BATCH];
    const double low = histogram->low, high = histogram->high;
    for (int64_t done = 0; done < count; done += BATCH)
        for (int64_t i = 0, batch = widen(values, type, done, count, wide); i < batch; i++) {
            if (!isfinite(wide[i]))
                continue;
            morph_level *level =
                &histogram->level[wide[i] < low    ? 0
                                  : wide[i] > high ? STEPS + 1
                                                   : 1 + step_of(low, high, wide[i], STEPS)];
            if (level->voxels++ == 0 || wide[i] > level->value)
                level->value = wide[i];
        }
}

typedef struct {
    morph_slices *slices;
    const morph_progress *progress;
    morph_histogram *histogram;
    void *packed;   /* the sample's part of a slice, if there is a mask */
    int64_t voxels; /* of the sample */
} counting;

static morph_error *visit(counting *job, slice_visitor *visitor, const char *stage) {
    const morph_header *header = &job->slices->header;
    job->voxels = 0;
    for (int64_t z = 0; z < header->size[2]; z++) {
        const void *slice;
        morph_error *error = morph_slices_get(job->slices, z, &slice);
        if (error)
            return error;
        const int64_t count = job->packed
                                  ? morph_mask_gather(job->slices->mask, z, slice,
                                                      morph_type_size(header->type), job->packed)
                                  : header->size[0] * header->size[1];
        visitor(job->histogram, job->packed ? job->packed : slice, header->type, count);
        job->voxels += count;
        morph_progress_report(job->progress, stage, (double)(z + 1) / (double)header->size[2], NAN);
    }
    return NULL;
}

static void drop_empty_levels(morph_histogram *histogram) {
    histogram->voxels = histogram->levels = 0;
    for (int i = 0; i < STEPS + 2; i++) {
        const morph_level level = histogram->level[i];
        if (level.voxels == 0)
            continue;
        histogram->level[histogram->levels++] = level;
        histogram->voxels += level.voxels;
        histogram->least = fmin(histogram->least, level.value);
        histogram->most = fmax(histogram->most, level.value);
    }
}

static morph_error *count_values(counting *job) {
    morph_histogram *histogram = job->histogram;
    const morph_type type = job->slices->header.type;
    const int lowest = type == MORPH_I8 ? INT8_MIN : type == MORPH_I16 ? INT16_MIN : 0;
    for (int i = 0; i < STEPS; i++)
        histogram->level[i].value = lowest + i;
    morph_error *error =
        visit(job, morph_type_size(type) == 1 ? count_bytes : count_shorts, "histogram");
    drop_empty_levels(histogram);
    int kept[2];
    if (morph_type_size(type) == 2 && morph_find_outliers(histogram, 0, kept)) {
        histogram->low = histogram->level[kept[0]].value;
        histogram->high = histogram->level[kept[1]].value;
    }
    return error;
}

/* Lays the steps over the values from `low` to `high`, and moves those two in to them. */
static morph_error *count_between(counting *job, double low, double high) {
    morph_histogram *histogram = job->histogram;
    morph_histogram range = {.least = INFINITY, .most = -INFINITY, .low = low, .high = high};
    job->histogram = &range;
    morph_error *error = visit(job, find_extremes, "extremes");
    job->histogram = histogram;
    histogram->low = range.least;
    histogram->high = range.most;
    histogram->least = fmin(histogram->least, range.least);
    if (histogram->levels > 0)
        memset(histogram->level, 0, (STEPS + 2) * sizeof *histogram->level);
    if (!error)
        error = visit(job, count_steps, "histogram");
    drop_empty_levels(histogram);
    return error;
}

/* Outliers may squeeze all other voxels into one step, and so hide nearer outliers. */
static morph_error *count_deep_values(counting *job) {
    morph_histogram *histogram = job->histogram;
    morph_error *error = morph_slices_allow_any_order(job->slices);
    if (!error)
        error = count_between(job, -DBL_MAX, DBL_MAX);
    for (int round = 0, kept[2]; round < MAX_RECOUNTS && !error; round++) {
        const double low = histogram->low, high = histogram->high,
                     step = high / STEPS - low / STEPS;
        if (!morph_find_outliers(histogram, step, kept))
            break;
        const double from = fmax(histogram->level[kept[0]].value - step, low);
        const double to = fmin(histogram->level[kept[1]].value, high);
        if (from == low && to == high)
            break;
        error = count_between(job, from, to);
        if (!error && histogram->low == histogram->high) /* The few are all that there is. */
            return count_between(job, low, high);
    }
    return error;
}

morph_error *morph_histogram_count(morph_slices *slices, const morph_progress *progress,
                                   morph_histogram *histogram) {
    const morph_header *header = &slices->header;
    *histogram = (morph_histogram){.least = INFINITY,
                                   .most = -INFINITY,
                                   .whole = !morph_type_is_real(header->type),
                                   .low = -INFINITY,
                                   .high = INFINITY};
    histogram->level = MORPH_NEW(&histogram->pool, morph_level, STEPS + 2);
    counting job = {slices, progress, histogram, NULL, 0};
    if (slices->mask)
        job.packed = MORPH_NEW(&histogram->pool, char, morph_header_slice_bytes(header));
    morph_error *error = morph_pool_check(&histogram->pool);
    if (!error)
        error = morph_slices_require_scalar(slices);
    if (!error)
        error = morph_type_size(header->type) > 2 ? count_deep_values(&job) : count_values(&job);
    if (!error && histogram->voxels == 0)
        error = morph_fail(MORPH_BAD_DATA,
                           job.voxels
                               ? "%s: every voxel is NaN or infinite; check the file and its type"
                               : "%s: no voxel is left in the sample; check --mask and --outside",
                           slices->name);
    histogram->not_finite = job.voxels - histogram->voxels;
    for (const morph_level *level = histogram->level; level < histogram->level + histogram->levels;
         level++)
        if (level->value < histogram->low || level->value > histogram->high)
            histogram->outliers += level->voxels;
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
    const double least = histogram->outliers ? histogram->low : histogram->least;
    const double most = histogram->outliers ? histogram->high : histogram->most;
    const bool bin_each = histogram->whole && most - least < MORPH_BINS;
    morph_bins bins = {.origin = least >= 0 && most < MORPH_BINS ? 0 : least, .width = 1};
    if (!bin_each) {
        bins.width = most / MORPH_BINS - least / MORPH_BINS;
        bins.origin = least + bins.width / 2;
    }
    for (int i = 0; i < histogram->levels; i++) {
        const morph_level level = histogram->level[i];
        if (level.value < least || level.value > most)
            continue;
        const int bin = bin_each ? (int)(level.value - bins.origin)
                                 : step_of(least, most, level.value, MORPH_BINS);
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
    else if (slices && !slices->mask && morph_slices_look_round(slices))
        morph_warn_of_outside(NAN, NULL, remarks);
}
