/* The logs of Bruker's SkyScan scanners and of NRecon. */
#include "libmorph/formats/folder_private.h"

#include "libmorph/core/text.h"

#include <math.h>
#include <string.h>

/* The pixel sizes of the camera and of the projections have longer keys. */
static void take_log(const char *text, morph_skyscan *log) {
    log->pixel_size = morph_settings_number(text, NULL, "Pixel Size (um)");
    log->step = morph_settings_number(text, NULL, "Section to Section Step");
    log->undersampling = morph_settings_number(text, NULL, "Undersampling factor");
    log->size[0] = morph_settings_number(text, NULL, "Result Image Width (pixels)");
    log->size[1] = morph_settings_number(text, NULL, "Result Image Height (pixels)");
}

static void take_camera(const char *text, morph_skyscan *log) {
    if (morph_settings_number(text, NULL, "Rotation Step (deg)") == 0 &&
        morph_settings_number(text, NULL, "Image Pixel Size (um)") == 0)
        return;
    log->of_scan = true;
    log->camera_size[0] = morph_settings_number(text, NULL, "Number of Columns");
    log->camera_size[1] = morph_settings_number(text, NULL, "Number of Rows");
}

/* A log that is named like the slices outranks others, the more so the longer its name. */
morph_skyscan morph_skyscan_read(morph_reader *reader, const morph_listing *listing,
                                 const char *first_slice) {
    morph_skyscan best = {0};
    size_t best_rank = 0;
    bool disputed = false;
    for (int64_t i = 0; i < listing->file_count; i++) {
        const char *name = listing->files[i];
        if (!morph_text_ends_with(name, ".log"))
            continue;
        const size_t stem = strlen(name) - strlen(".log");
        const size_t rank = strncasecmp(name, first_slice, stem) ? 0 : stem;
        morph_pool pool = {0};
        const char *text = morph_settings_read(&pool, listing->prefix, name);
        take_camera(text, &best);
        morph_skyscan log = best;
        take_log(text, &log);
        morph_pool_release(&pool);
        if (rank < best_rank || log.pixel_size == 0)
            continue;
        disputed =
            rank == best_rank &&
            (disputed || (best.pixel_size != 0 && (log.pixel_size != best.pixel_size ||
                                                   fmax(log.step, 1) != fmax(best.step, 1))));
        best = log;
        best_rank = rank;
    }
    if (disputed) {
        morph_reader_doubt_scale(reader, "its logs give different pixel sizes; give --voxel");
        best.pixel_size = 0;
    }
    return best;
}

static bool has_size(const morph_reader *reader, const double size[2]) {
    return size[0] == (double)reader->header.size[0] && size[1] == (double)reader->header.size[1];
}

/* Slices that were cropped keep their pixel size. Those that were binned do not, and the log cannot
 * tell whether the stack was binned along z too. */
static bool fits_slices(morph_reader *reader, const morph_skyscan *log) {
    if (!(log->size[0] > 0 && log->size[1] > 0) || has_size(reader, log->size))
        return true;
    const double width = (double)reader->header.size[0], height = (double)reader->header.size[1];
    const double factor = round(log->size[0] / width);
    const bool resized =
        width > log->size[0] || (factor > 1 && fabs(log->size[0] / factor - width) < 1 &&
                                 fabs(log->size[1] / factor - height) < 1);
    morph_reader_doubt_scale(reader,
                             "the slices are %.0f x %.0f pixels and their log says %.0f x %.0f, so "
                             "its pixel size of %g um %s",
                             width, height, log->size[0], log->size[1], log->pixel_size,
                             resized ? "is ignored, as they seem resized; give --voxel"
                                     : "holds only if they were cropped; if not, give --voxel");
    return !resized;
}

bool morph_skyscan_take_scale(morph_reader *reader, const morph_skyscan *log) {
    if (log->pixel_size == 0 || !fits_slices(reader, log))
        return false;
    const double logged = log->pixel_size, tagged = reader->header.voxel_size[0] * 1e6;
    const double spacing = logged * fmax(log->step, 1);
    if (tagged > 0 && fabs(tagged - logged) > 0.01 * logged)
        morph_reader_doubt_scale(reader,
                                 "the log's pixel size of %g um is used, though the slices say %g "
                                 "um; if that is wrong, give --voxel",
                                 logged, tagged);
    if (log->step > 1 && log->undersampling > 1)
        morph_reader_doubt_scale(
            reader,
            "its log has both a step of %g sections and undersampling; the "
            "slices are taken to be %g um apart; if that is wrong, give --voxel",
            log->step, spacing);
    morph_reader_set_scale(reader, (double[]){logged, logged, spacing}, 1e-6);
    return true;
}

bool morph_skyscan_has_projections(const morph_reader *reader, const morph_skyscan *log,
                                   const char *first_slice) {
    return log->of_scan && !strcasestr(first_slice, "_rec") && !has_size(reader, log->size) &&
           (log->pixel_size == 0 || has_size(reader, log->camera_size));
}
