#include "libmorph/sample/doubts.h"

#include "libmorph/image/peaks.h"
#include "libmorph/sample/brightness_private.h"
#include "libmorph/sample/surround_private.h"

/* Noise of this share of the contrast puts one voxel in twenty on the wrong side. */
static const double LOUD = 0.3;
/* Below this share, the values are a smooth field rather than a scan. */
static const double SILENT = 0.12;

static double mean_tone(const morph_bins *bins, int from, int to) {
    double voxels = 0, sum = 0;
    for (int tone = from; tone <= to; tone++) {
        voxels += (double)bins->voxels[tone];
        sum += (double)bins->voxels[tone] * tone;
    }
    return sum / voxels;
}

/* The last tone at or below a grey value; -1 if there is none. */
static int tone_of(const morph_bins *bins, double value) {
    return (int)fmin(fmax(floor((value - bins->origin) / bins->width), -1), MORPH_TONES - 1);
}

static void check_thresholds(const morph_tones *tones, const morph_doubt_options *options,
                             const double means[2], morph_doubts *doubts) {
    const morph_bins *bins = &tones->bins;
    const int count = options->thresholds;
    for (int k = 0; k < (count ? count : 1); k++) {
        const double *threshold = count ? options->threshold + k : NULL;
        const int at = count ? tone_of(bins, *threshold) : (int)((means[0] + means[1]) / 2);
        const int from = k ? tone_of(bins, threshold[-1]) + 1 : 0;
        const int to = k + 1 < count ? tone_of(bins, threshold[1]) : MORPH_TONES - 1;
        const double noise =
            tones->noise / (mean_tone(bins, at + 1, to) - mean_tone(bins, from, at));
        if (noise > LOUD)
            doubts->noise = fmax(doubts->noise, noise);
        doubts->cuts_peak |=
            morph_peaks_cut_at(bins, at) &&
            (noise > SILENT || (options->automatic && morph_peaks_count(bins) == 1));
    }
}

/* It is brighter than its surroundings, and nearly touches the sides. */
static bool looks_like_a_core(const morph_surround *surround, const morph_tones *tones) {
    bool darkest = tones->labels || !isfinite(surround->low);
    for (int tone = 0; tones->labels && tone < MORPH_TONES; tone++)
        darkest &= !(tones->bins.voxels[tone] && tones->bins.top[tone] < surround->low);
    return surround->verdict == MORPH_ROUND_BODY && surround->share < 0.33 && darkest;
}

static void note_outside(const morph_surround *surround, const morph_tones *tones,
                         morph_doubts *doubts) {
    doubts->outside_share = fmax(surround->share, 1e-3);
    doubts->outside_value = surround->low;
    if (surround->low < surround->high)
        doubts->outside_value =
            tones->bins.origin +
            tones->bins.width * mean_tone(&tones->bins, tone_of(&tones->bins, surround->low) + 1,
                                          tone_of(&tones->bins, surround->high));
}

static void note_dropped_slices(const morph_probe *probe, const morph_tones *tones,
                                morph_doubts *doubts) {
    for (int point = 0; point < probe->length[2]; point++)
        if (morph_is_dropped_slice(probe, tones, point)) {
            doubts->outside_share += 1.0 / probe->length[2];
            doubts->outside_value = probe->value[morph_probe_line(probe, 2, 0) + point];
        }
}

morph_error *morph_doubts_find(morph_probe *probe, const morph_doubt_options *options,
                               morph_doubts *doubts) {
    *doubts = (morph_doubts){0};
    morph_pool pool = {0};
    morph_tones tones;
    morph_surround surround = {0};
    morph_tones_make(probe, NAN, &tones, &pool);
    morph_error *error = morph_pool_check(&pool);
    if (!error)
        error = morph_surround_find(probe, &tones, &surround);
    if (surround.verdict == MORPH_SURROUNDED ||
        (options->round_bodies && looks_like_a_core(&surround, &tones)))
        note_outside(&surround, &tones, doubts);
    if (!error && doubts->outside_share == 0)
        note_dropped_slices(probe, &tones, doubts);
    const bool greys = !error && options->greys && !tones.labels;
    if (greys && surround.verdict == MORPH_SURROUNDED && surround.low == surround.high) {
        morph_probe_leave_out(probe, surround.low);
        morph_tones_make(probe, NAN, &tones, &pool);
    }
    double means[2];
    if (greys && tones.tone && !tones.labels && morph_tones_classes(&tones, 2, means)) {
        check_thresholds(&tones, options, means, doubts);
        morph_check_evenness(probe, &tones, doubts, &pool);
        morph_check_rings(probe, &tones, means, doubts, &pool);
        /* Uneven brightness merges the peaks too, and has the better remedy. */
        doubts->cuts_peak &= !doubts->drift && !doubts->cupping && doubts->rings < 0.15;
        /* Strong rings are uneven in their own way. */
        doubts->cupping = doubts->cupping > 2.5 * doubts->rings ? doubts->cupping : 0;
        if (doubts->drift_axis != 2 && doubts->drift < 2.5 * doubts->rings)
            doubts->drift = 0;
    }
    if (!error)
        error = morph_pool_check(&pool);
    morph_pool_release(&pool);
    return error;
}

void morph_warn_of_outside(double share, const char *counts_as, morph_result *remarks) {
    char amount[48] = "";
    if (share > 0)
        snprintf(amount, sizeof amount, " (%.*f %% of the volume)", share < 0.01, 100 * share);
    morph_result_warn(remarks,
                      "the sample does not fill the box, and the voxels around it%s count as %s; "
                      "cut them off with morph-crop --inscribed, or leave them out with "
                      "morph-segment --find-sample or with --mask",
                      amount, counts_as ? counts_as : "part of it");
}

void morph_warn_of_greys(const morph_doubts *doubts, morph_result *remarks) {
    if (doubts->cuts_peak)
        morph_result_warn(
            remarks,
            "the threshold cuts through a single peak of the histogram, so it "
            "divides noise or blur rather than phases; if the scan has two phases, part them "
            "first with morph-filter --denoise");
    else if (doubts->noise)
        morph_result_warn(remarks,
                          "the threshold cuts through noise, which is %.0f %% of the contrast; "
                          "lower it first with morph-filter --denoise",
                          100 * doubts->noise);
    if (doubts->drift)
        morph_result_warn(remarks,
                          "the brightness drifts along %s by %.0f %% of the contrast, so no one "
                          "threshold fits; even it out first with morph-filter --flatten",
                          morph_axis_names[doubts->drift_axis], 100 * doubts->drift);
    if (doubts->cupping)
        morph_result_warn(remarks,
                          "the brightness cups about %s: it changes from the middle to the rim by "
                          "%.0f %% of the contrast, so no one threshold fits; even it out first "
                          "with morph-filter --flatten",
                          morph_axis_names[doubts->cupping_axis], 100 * doubts->cupping);
    if (doubts->rings)
        morph_result_warn(remarks,
                          "the slices show rings of %.0f %% of the contrast; remove them first "
                          "with morph-filter --rings",
                          100 * doubts->rings);
}
