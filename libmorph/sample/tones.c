#include "libmorph/core/simd.h"
#include "libmorph/image/threshold.h"
#include "libmorph/sample/probe_private.h"

#include <stdlib.h>
#include <string.h>

enum { PICKS = 600 };

static int compare_floats(const void *a, const void *b) {
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

/* Values from all over the probe, in rising order. */
static int pick(const morph_probe *probe, float padding, float picked[PICKS]) {
    const int total = probe->first[3];
    int count = 0;
    for (int i = 0; i < PICKS && i < total; i++) {
        const float value = probe->value[(int64_t)i * 1000003 % total];
        if (isfinite(value) && value != padding)
            picked[count++] = value;
    }
    qsort(picked, (size_t)count, sizeof *picked, compare_floats);
    return count;
}

MORPH_VECTORIZED static void grade(const float *restrict value, int count, float padding,
                                   float origin, float scale, uint8_t *restrict tone) {
    for (int i = 0; i < count; i++) {
        float step = (value[i] - origin) * scale + 0.5F;
        step = step > 0 ? step : 0;
        step = step < MORPH_TONES - 1 ? step : MORPH_TONES - 1;
        step = value[i] != value[i] || value[i] == padding ? MORPH_TONE_PADDING : step;
        tone[i] = (uint8_t)(int)(value[i] == MORPH_LEFT_OUT ? MORPH_TONE_LEFT_OUT : step);
    }
}

/* True if every value is a whole number below 16, or is left out. Those are their own tones. */
MORPH_VECTORIZED static bool grade_small_labels(const float *restrict value, int count,
                                                uint8_t *restrict tone) {
    int odd = 0;
    for (int i = 0; i < count; i++) {
        const int whole =
            (int)(value[i] >= 0 && value[i] < MORPH_MAX_UNNAMED_PHASES ? value[i] : 0);
        const bool gone = value[i] == MORPH_LEFT_OUT;
        odd |= !gone & ((float)whole != value[i]);
        tone[i] = (uint8_t)(gone ? MORPH_TONE_LEFT_OUT : whole);
    }
    return !odd;
}

/* Other labels get their tones in the order in which they turn up. False if too many do. */
static bool grade_labels(const morph_probe *probe, morph_tones *tones) {
    const int most = probe->named ? MORPH_TONES - 1 : MORPH_MAX_UNNAMED_PHASES;
    double *label = tones->bins.top;
    if (!(probe->value[0] >= MORPH_MAX_UNNAMED_PHASES) && !morph_type_is_real(probe->type) &&
        grade_small_labels(probe->value, probe->first[3], tones->tone)) {
        for (int tone = 0; tone < MORPH_MAX_UNNAMED_PHASES; tone++)
            label[tone] = tone;
        return true;
    }
    int count = 0, tone = 0;
    float last = NAN;
    for (int i = 0; i < probe->first[3]; i++) {
        const float value = probe->value[i];
        if (value != last) {
            last = value;
            for (tone = 0; tone < count && label[tone] != value;)
                tone++;
            if (!isfinite(value))
                tone = isnan(value) ? MORPH_TONE_PADDING : MORPH_TONE_LEFT_OUT;
            else if (tone == count && count < most)
                label[count++] = value;
            else if (tone == count && !probe->named)
                return false;
        }
        tones->tone[i] = (uint8_t)tone;
    }
    return true;
}

/* Moves `*end` inwards past a value that is far from all the others, as padding may be. */
static void skip_far_value(const float *picked, int *end, int other_end) {
    const int step = other_end > *end ? 1 : -1;
    int next = *end;
    while (next != other_end && picked[next] == picked[*end])
        next += step;
    const double rest = fabs((double)picked[other_end] - picked[next]);
    if (picked[(next + other_end) / 2] != picked[next] &&
        fabs((double)picked[next] - picked[*end]) > 2 * rest)
        *end = next;
}

static void grade_greys(const morph_probe *probe, float padding, morph_tones *tones) {
    float picked[PICKS] = {0};
    const int count = pick(probe, padding, picked);
    int first = count / 300, last = count ? count - 1 - first : 0;
    for (int round = 0; round < 2; round++) {
        skip_far_value(picked, &first, last);
        skip_far_value(picked, &last, first);
    }
    const double low = picked[first], high = picked[last];
    morph_bins *bins = &tones->bins;
    bins->width = high > low ? 1.4 * (high - low) / MORPH_TONES : 1;
    bins->origin = (low + high - MORPH_TONES * bins->width) / 2;
    if (!morph_type_is_real(probe->type)) { /* Or some tones would hold more values than others. */
        bins->width = ceil(bins->width / 1.4);
        bins->origin = floor((low + high - MORPH_TONES * bins->width) / 2) + 0.25;
    }
    for (int tone = 0; tone < MORPH_BINS; tone++)
        bins->top[tone] = bins->origin + (tone + 0.5) * bins->width;
    grade(probe->value, probe->first[3], padding, (float)fmax(bins->origin, -3e38),
          (float)fmin(1 / bins->width, 3e38), tones->tone);
}

/* Enough points for a histogram: all of a small probe, and some of a large one. */
static int stride_of(const morph_probe *probe) {
    return probe->first[3] / 32768 * 2 + 1;
}

static void count_tones(const morph_probe *probe, morph_tones *tones) {
    int64_t *voxels = memset(tones->bins.voxels, 0, sizeof tones->bins.voxels);
    for (int i = 0, stride = stride_of(probe); i < probe->first[3]; i += stride)
        voxels[tones->tone[i]]++;
    voxels[MORPH_TONE_PADDING] = voxels[MORPH_TONE_LEFT_OUT] = 0;
}

/* From the median second difference, which edges hardly move. */
static double measure_noise(const morph_probe *probe, const uint8_t *tone) {
    int bends[2 * MORPH_BINS] = {0}, count = 0, bend = 0;
    for (int i = 1, stride = 3 * stride_of(probe); i + 1 < probe->first[3]; i += stride)
        if (tone[i - 1] < MORPH_TONES && tone[i] < MORPH_TONES && tone[i + 1] < MORPH_TONES) {
            bends[abs(tone[i - 1] - 2 * tone[i] + tone[i + 1])]++;
            count++;
        }
    double left = count / 2.0;
    for (; left > bends[bend]; bend++)
        left -= bends[bend];
    return bend ? (bend - 0.5 + left / bends[bend]) / (0.6745 * sqrt(6)) : 0;
}

void morph_tones_make(const morph_probe *probe, float padding, morph_tones *tones,
                      morph_pool *pool) {
    *tones = (morph_tones){.tone = MORPH_NEW(pool, uint8_t, probe->first[3] + 1)};
    if (!tones->tone)
        return;
    tones->labels = isnan(padding) && grade_labels(probe, tones);
    if (!tones->labels) {
        grade_greys(probe, padding, tones);
        tones->noise = measure_noise(probe, tones->tone);
    }
    count_tones(probe, tones);
}

void morph_tones_smooth(const morph_probe *probe, int reach, morph_tones *tones, morph_pool *pool) {
    uint8_t *smooth = MORPH_NEW(pool, uint8_t, probe->first[3] + 1);
    if (!smooth)
        return;
    for (int axis = 0; axis < 3; axis++)
        for (int line = 0; line < probe->lines[axis]; line++) {
            const int start = morph_probe_line(probe, axis, line), length = probe->length[axis];
            const uint8_t *tone = tones->tone + start;
            for (int i = -reach, sum = 0, count = 0; i < length; i++) {
                if (i + reach < length && tone[i + reach] < MORPH_TONES)
                    sum += tone[i + reach], count++;
                if (i > reach && tone[i - reach - 1] < MORPH_TONES)
                    sum -= tone[i - reach - 1], count--;
                if (i >= 0)
                    smooth[start + i] =
                        (uint8_t)(tone[i] < MORPH_TONES && count ? (sum + count / 2) / count
                                                                 : tone[i]);
            }
        }
    tones->tone = smooth;
    tones->noise /= sqrt(2 * reach + 1);
    count_tones(probe, tones);
}

/* Otsu's method for two classes needs just one sweep. */
static bool split_in_two(const morph_bins *bins, double means[2]) {
    double voxels = 0, sum = 0, below = 0, below_sum = 0, best = 0;
    for (int tone = 0; tone < MORPH_TONES; tone++) {
        voxels += (double)bins->voxels[tone];
        sum += (double)bins->voxels[tone] * tone;
    }
    for (int tone = 0; tone < MORPH_TONES; tone++) {
        below += (double)bins->voxels[tone];
        below_sum += (double)bins->voxels[tone] * tone;
        if (below == 0 || below == voxels)
            continue;
        const double dark = below_sum / below, bright = (sum - below_sum) / (voxels - below);
        if (below * (voxels - below) * (bright - dark) * (bright - dark) > best) {
            best = below * (voxels - below) * (bright - dark) * (bright - dark);
            means[0] = dark;
            means[1] = bright;
        }
    }
    return best > 0;
}

bool morph_tones_classes(const morph_tones *tones, int count, double *means) {
    if (count == 2)
        return split_in_two(&tones->bins, means);
    int last[MORPH_MAX_THRESHOLDS + 1];
    morph_error *error = morph_threshold_multilevel(&tones->bins, count - 1, last);
    const bool found = !error;
    morph_error_free(error);
    last[count - 1] = MORPH_TONES - 1;
    for (int k = 0, tone = 0; found && k < count; k++) {
        double voxels = 0, sum = 0;
        for (; tone <= last[k]; tone++) {
            voxels += (double)tones->bins.voxels[tone];
            sum += (double)tones->bins.voxels[tone] * tone;
        }
        means[k] = sum / voxels;
    }
    return found;
}
