/* A volume whose header spreads it over several files, as NRRD and MetaImage allow. */
#include "libmorph/formats/decoders_private.h"

#include "libmorph/formats/fields_private.h"

#include <inttypes.h>
#include <string.h>

/* Some writers end their data with a line break. */
enum { CHUNK = 1 << 16, HARMLESS_EXCESS = 2 };

typedef struct {
    morph_parts parts; /* with paths for names */
    int64_t skip, part_bytes;
    int64_t next, left; /* the next file, and the bytes left of the open one */
    morph_pool pool;
    morph_input *file;
    char chunk[CHUNK];
} chain;

static morph_error *add_name(morph_reader *reader, morph_parts *parts, const char *name) {
    const int64_t count = parts->count;
    if (count == MORPH_MAX_SIDE)
        return morph_fail(MORPH_BAD_DATA, "it passes the limit of %d data files", MORPH_MAX_SIDE);
    if ((count & (count - 1)) == 0)
        parts->names =
            morph_pool_resize(&reader->pool, (void *)parts->names, 2 * count + 1, sizeof(char *));
    if (parts->names)
        parts->names[parts->count++] = name;
    return morph_pool_check(&reader->pool);
}

static morph_error *list_lines(morph_reader *reader, morph_parts *parts) {
    char *line = NULL;
    morph_error *error = NULL;
    while (!error && !(error = morph_reader_header_line(reader, &line)) && line)
        if (*(line = morph_field_trim(line)))
            error = add_name(reader, parts, morph_pool_format(&reader->pool, "%s", line));
    return error || parts->count ? error : morph_field_invalid("list of data files", "");
}

/* The pattern is not given to printf(), as it comes from a file. */
static morph_error *list_pattern(morph_reader *reader, const char *pattern, morph_parts *parts) {
    const char *mark = strchr(pattern, '%');
    const size_t digits = mark ? strspn(mark + 1, "0123456789.") : 0;
    if (!mark || digits > 3 || !mark[1 + digits] || !strchr("diu", mark[1 + digits]))
        return NULL;
    const char *after = mark + 2 + digits;
    const int tail = (int)strcspn(after, " \t");
    int64_t range[4] = {0, 0, 1}, width = 0;
    if (morph_field_integers(after + tail, range, 4) < 2)
        return NULL;
    for (const char *digit = mark + 1; digit <= mark + digits; digit++)
        width = *digit == '.' ? 0 : 10 * width + (*digit - '0');
    const int64_t steps = range[2] ? (range[1] - range[0]) / range[2] : -1;
    if (steps < 0 || steps >= MORPH_MAX_SIDE)
        return morph_field_invalid("data file", pattern);
    const bool zeros = mark[1] == '0' || mark[1] == '.';
    morph_error *error = morph_memory_require(
        (double)(steps + 1) * (double)(strlen(pattern) + 1200), "its list of data files");
    for (int64_t i = 0; i <= steps && !error; i++)
        error = add_name(reader, parts,
                         morph_pool_format(&reader->pool,
                                           zeros ? "%.*s%0*" PRId64 "%.*s" : "%.*s%*" PRId64 "%.*s",
                                           (int)(mark - pattern), pattern, (int)width,
                                           range[0] + i * range[2], tail, after));
    return error;
}

morph_error *morph_parts_list(morph_reader *reader, const char *data_file, morph_parts *parts) {
    const bool listed = strncmp(data_file, "LIST", 4) == 0 && strchr(" \t", data_file[4]);
    return listed ? list_lines(reader, parts) : list_pattern(reader, data_file, parts);
}

static void close_part(chain *job) {
    morph_input_close(job->file);
    morph_pool_release(&job->pool);
    job->file = NULL;
    job->left = 0;
}

static morph_error *wrong_length(const chain *job) {
    return morph_fail(MORPH_BAD_DATA,
                      "its data file %s does not hold the %" PRId64
                      " bytes that are its share; check the header's size and type",
                      job->parts.names[job->next - 1], job->part_bytes);
}

static morph_error *open_part(chain *job) {
    morph_error *error = morph_input_open(&job->pool, job->parts.names[job->next++], &job->file);
    char *line = "";
    for (int64_t lines = job->parts.lines; !error && line && lines > 0; lines--)
        error = morph_input_line(job->file, &line);
    if (!error && job->parts.packed)
        error = morph_input_inflate(&job->pool, MORPH_GZIP_OR_ZLIB, &job->file);
    if (error)
        return error;
    const int64_t start =
        job->skip < 0 ? job->file->length - job->part_bytes : job->file->position + job->skip;
    job->left = job->part_bytes;
    return start < 0 ? wrong_length(job) : morph_input_seek(job->file, start);
}

static morph_error *next_chunk(void *state, morph_input *header, const char **bytes,
                               int64_t *count) {
    (void)header;
    chain *job = state;
    if (!job->file && job->next == job->parts.count)
        return NULL;
    morph_error *error = job->file ? NULL : open_part(job);
    const int64_t wanted = job->left < CHUNK ? job->left : CHUNK;
    *bytes = job->chunk;
    if (!error)
        error = morph_input_read(job->file, job->chunk, wanted, count);
    if (error || *count < wanted)
        return error ? error : wrong_length(job);
    job->left -= wanted;
    if (job->left > 0)
        return NULL;
    const char *rest;
    int64_t excess;
    error = morph_input_peek(job->file, HARMLESS_EXCESS + 1, &rest, &excess);
    close_part(job);
    return error || excess <= HARMLESS_EXCESS ? error : wrong_length(job);
}

static void restart_chain(void *state) {
    chain *job = state;
    close_part(job);
    job->next = 0;
}

morph_error *morph_parts_open(morph_reader *reader, const morph_parts *parts,
                              const morph_layout *layout) {
    const morph_header *header = &reader->header;
    morph_error *error = morph_header_check(header);
    if (error)
        return error;
    const double values = (double)morph_header_voxels(header) * header->components *
                          (double)(layout->frames > 1 ? layout->frames : 1);
    if (values > 0x1p52 || (int64_t)values % parts->count != 0)
        return morph_fail(MORPH_BAD_DATA,
                          "its voxels do not divide among its %" PRId64
                          " data files; correct the header",
                          parts->count);
    chain *job = MORPH_NEW(&reader->pool, chain, 1);
    if (!job)
        return morph_pool_check(&reader->pool);
    job->parts = *parts;
    job->skip = layout->skip;
    job->part_bytes = (int64_t)values / parts->count * (layout->samples.bits / 8);
    for (int64_t i = 0; i < parts->count && !error; i++)
        error = morph_reader_locate(reader, parts->names[i], &parts->names[i]);
    if (!error)
        error = morph_input_decode(&reader->pool, (morph_decoder){next_chunk, restart_chain, job},
                                   &reader->input);
    morph_layout joined = *layout;
    joined.skip = 0;
    return error ? error : morph_layout_open(reader, &joined);
}
