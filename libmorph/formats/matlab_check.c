/* matio believes the sizes in a file, and gives whatever is in memory for values that it lacks. So
 * the elements are first walked as MathWorks' "MAT-File Format" lays them out, and each array is
 * held to its size. This also verifies the checksums of compressed ones. */
#include "libmorph/formats/catalogue_private.h"

#include <string.h>

enum { HEADER_BYTES = 128, TAG_BYTES = 8, MATRIX = 14, COMPRESSED = 15, MOST_AXES = 64 };
enum { CELL = 1, STRUCTURE = 2, OBJECT = 3, FIRST_NUMERIC = 6, LAST_NUMERIC = 15 };

typedef struct {
    morph_input *input;
    bool swapped;
    morph_error *error;
} walk;

typedef struct {
    uint32_t type;
    int64_t bytes, end;
} element;

static void require(walk *job, bool holds) {
    if (!holds && !job->error)
        job->error = morph_fail(MORPH_BAD_DATA, "the MATLAB file is cut off, or its sizes do not "
                                                "agree; copy or save it again");
}

static uint32_t take_word(walk *job) {
    uint32_t word = 0;
    int64_t count = 0;
    if (!job->error)
        job->error = morph_input_read(job->input, &word, sizeof word, &count);
    require(job, count == sizeof word);
    return job->error ? 0 : job->swapped ? __builtin_bswap32(word) : word;
}

/* Up to four bytes of data share eight with their tag. */
static element take_tag(walk *job, int64_t limit) {
    const uint32_t first = take_word(job);
    const bool small = first >> 16;
    element tag = {first & 0xffff, small ? first >> 16 : take_word(job), job->input->position};
    require(job, tag.bytes <= (small ? 4 : INT64_MAX) && tag.bytes <= limit - tag.end);
    tag.end += small ? 4 : tag.type == COMPRESSED ? tag.bytes : (tag.bytes + 7) / 8 * 8;
    tag.end = tag.end < limit ? tag.end : limit;
    return tag;
}

static void skip_to(walk *job, int64_t position) {
    if (!job->error && position > job->input->position)
        job->error = morph_input_seek(job->input, position);
    require(job, job->input->position == position);
}

static void check_matrix(walk *job, element matrix, int depth) {
    static const int widths[] = {0, 1, 1, 2, 2, 4, 4, 4, 0, 8, 0, 0, 8, 8};
    if (matrix.bytes == 0)
        return;
    element part = take_tag(job, matrix.end);
    const uint32_t kind = take_word(job) & 255;
    skip_to(job, part.end);
    require(job, depth <= MORPH_MAX_NESTING && part.bytes == TAG_BYTES);
    if (kind > LAST_NUMERIC)
        return;
    double values = 1;
    part = take_tag(job, matrix.end);
    require(job, part.bytes >= 4 && part.bytes <= 4 * MOST_AXES);
    for (int64_t i = 0; i < part.bytes / 4 && !job->error; i++)
        values *= take_word(job);
    skip_to(job, part.end);
    skip_to(job, take_tag(job, matrix.end).end); /* the name */
    if (kind >= FIRST_NUMERIC) {
        part = take_tag(job, matrix.end);
        const int width = part.type < sizeof widths / sizeof *widths ? widths[part.type] : 0;
        require(job, (double)part.bytes == values * width && (width || values == 0));
        /* A bomb is refused before it is unpacked. */
        if (!job->error)
            job->error = morph_memory_require((double)part.bytes, "an array in it");
        skip_to(job, part.end);
    }
    if (kind != CELL && kind != STRUCTURE && kind != OBJECT)
        return;
    int64_t members = 0;
    while (!job->error && job->input->position < matrix.end) {
        part = take_tag(job, matrix.end);
        if (part.type == MATRIX)
            check_matrix(job, part, depth + 1);
        members += part.type == MATRIX;
        skip_to(job, part.end);
    }
    require(job, (double)members >= values || (kind != CELL && members == 0 && values <= 1));
}

static void check_compressed(walk *job) {
    morph_pool pool = {0};
    walk inner = *job;
    inner.error = morph_input_inflate(&pool, MORPH_GZIP_OR_ZLIB, &inner.input);
    if (!inner.error) {
        const element matrix = take_tag(&inner, INT64_MAX);
        require(&inner, matrix.type == MATRIX);
        check_matrix(&inner, matrix, 0);
        if (!inner.error)
            inner.error = morph_input_seek(inner.input, matrix.end + TAG_BYTES);
        require(&inner, inner.input->position <= matrix.end);
        inner.input->packed = NULL;
        morph_input_close(inner.input);
    }
    job->error = inner.error;
    morph_pool_release(&pool);
}

morph_error *morph_matlab_check(morph_reader *reader) {
    morph_input *input = reader->input;
    char mark[2] = "";
    morph_input_read_at(input, HEADER_BYTES - sizeof mark, mark, sizeof mark);
    walk job = {.input = input, .swapped = *mark == 'M'};
    require(&job, memcmp(mark, job.swapped ? "MI" : "IM", sizeof mark) == 0);
    skip_to(&job, HEADER_BYTES);
    for (int count = 0; !job.error && input->position < input->length; count++) {
        if (count == MORPH_MOST_MATLAB_VARIABLES)
            return morph_fail(MORPH_BAD_DATA,
                              "it has more than %d variables; save the volume alone",
                              MORPH_MOST_MATLAB_VARIABLES);
        const element variable = take_tag(&job, input->length);
        require(&job, variable.type == MATRIX || variable.type == COMPRESSED);
        if (!job.error && variable.type == COMPRESSED)
            check_compressed(&job);
        else
            check_matrix(&job, variable, 0);
        skip_to(&job, variable.end);
    }
    return job.error;
}
