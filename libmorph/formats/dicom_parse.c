/* The data elements of a DICOM file, up to its pixels (PS3.5, clause 7; PS3.10, clause 7). */
#include "libmorph/formats/dicom_private.h"

#include "libmorph/formats/bytes_private.h"
#include "libmorph/formats/fields_private.h"

#include <ctype.h>
#include <math.h>
#include <stddef.h>

enum { PREAMBLE = 128, VALUE_SIZE = 256, DEEPEST = 24, MOST_ELEMENTS = 1 << 23 };

#define TAG(group, element) ((uint32_t)(group) << 16 | (element))
#define ITEM TAG(0xfffe, 0xe000)
#define END_OF_ITEM TAG(0xfffe, 0xe00d)
#define END_OF_SEQUENCE TAG(0xfffe, 0xe0dd)
#define SHARED_GROUPS TAG(0x5200, 0x9229)
#define FRAME_GROUPS TAG(0x5200, 0x9230)
#define UNDEFINED INT64_C(0xffffffff)

typedef struct {
    morph_pool *pool;
    morph_input *input;
    morph_dicom_file *file;
    morph_dicom_frame common;
    int64_t elements;
    int64_t listed, room; /* of the file's frames */
} parser;

typedef struct {
    bool implicit, big_endian;
    int depth;
    morph_dicom_frame *frame; /* that the geometry here is of; NULL if it is of none */
} context;

typedef struct {
    uint32_t tag;
    char type[3];
    int64_t length;
} element;

static bool has_preamble(const char *start, int64_t count) {
    return count >= PREAMBLE + 4 && memcmp(start + PREAMBLE, "DICM", 4) == 0;
}

static bool has_type(const char *head) {
    return isupper((unsigned char)head[4]) && isupper((unsigned char)head[5]);
}

/* Old files have no preamble, and start with their first elements. */
bool morph_dicom_recognize(const char *start, int64_t count) {
    if (has_preamble(start, count))
        return count < PREAMBLE + 6 || (start[PREAMBLE + 4] % 2 == 0 && start[PREAMBLE + 5] == 0);
    const morph_bytes bytes = {start, false};
    if (count < PREAMBLE)
        return false;
    const uint64_t group = morph_bytes_unsigned(bytes, 0, 2),
                   number = morph_bytes_unsigned(bytes, 2, 2);
    const bool is_long = memcmp(start + 4, "OB", 2) == 0;
    const uint64_t length = is_long           ? 4 + morph_bytes_unsigned(bytes, 8, 4)
                            : has_type(start) ? morph_bytes_unsigned(bytes, 6, 2)
                                              : morph_bytes_unsigned(bytes, 4, 4);
    return (group == 2 || group == 8) && number <= 0x20 && length <= PREAMBLE - 12 &&
           morph_bytes_unsigned(bytes, 8 + (int64_t)length, 2) == group &&
           morph_bytes_unsigned(bytes, 10 + (int64_t)length, 2) > number;
}

static morph_error *damaged(void) {
    return morph_fail(MORPH_BAD_DATA, "its DICOM header is damaged; copy or export it again");
}

static morph_error *read_element(parser *job, context where, element *found) {
    char head[12] = "";
    const morph_bytes bytes = {head, where.big_endian};
    morph_error *error =
        job->elements++ < MOST_ELEMENTS ? morph_input_read_header(job->input, head, 8) : damaged();
    if (error)
        return error;
    *found = (element){
        .tag = TAG(morph_bytes_unsigned(bytes, 0, 2), (uint32_t)morph_bytes_unsigned(bytes, 2, 2)),
        .length = (int64_t)morph_bytes_unsigned(bytes, 4, 4)};
    if (where.implicit || found->tag >> 16 == 0xfffe || !has_type(head))
        return found->tag == 0 && found->length == 0 ? damaged() : NULL;
    memcpy(found->type, head + 4, 2);
    found->length = (int64_t)morph_bytes_unsigned(bytes, 6, 2);
    if (!strstr("OB OD OF OL OV OW SQ SV UC UN UR UT UV", found->type))
        return NULL;
    error = morph_input_read_header(job->input, head + 8, 4);
    found->length = error ? 0 : (int64_t)morph_bytes_unsigned(bytes, 8, 4);
    return error;
}

static morph_error *skip(parser *job, int64_t length) {
    const int64_t end = job->input->position + length;
    if (job->input->packed && end > 4 * (int64_t)MORPH_INPUT_SLACK)
        return morph_fail(MORPH_BAD_DATA, "its header unpacks to more than %d MB; check the file",
                          4 * (MORPH_INPUT_SLACK >> 20));
    morph_error *error = morph_input_seek(job->input, end);
    if (error || job->input->position == end)
        return error;
    return morph_fail(MORPH_BAD_DATA, "it is cut off within its header; copy it again");
}

/* Numbers in text are separated by backslashes. Leaves `numbers` alone unless all are there. */
static bool take_numbers(char *text, double *numbers, int count) {
    double found[6];
    for (char *at = text; *at; at++)
        *at = *at == '\\' ? ' ' : *at == ',' ? '.' : *at;
    bool whole = morph_field_numbers(text, found, 6) == count;
    for (int i = 0; i < count && whole; i++)
        whole = fabs(found[i]) < 1e30;
    if (whole)
        memcpy(numbers, found, (size_t)count * sizeof *found);
    return whole;
}

typedef struct {
    uint32_t tag;
    enum { TEXT, WORD, NUMBERS } kind;
    bool of_frame;
    uint16_t offset;
    int count;
} attribute;

#define OF_FILE(member) false, offsetof(morph_dicom_file, member)
#define OF_FRAME(member) true, offsetof(morph_dicom_frame, member)
#define POSITION TAG(0x0020, 0x0032)

static const attribute attributes[] = {
    {TAG(0x0002, 0x0010), TEXT, OF_FILE(syntax), 1},
    {TAG(0x0008, 0x0008), TEXT, OF_FILE(kind), 1},
    {TAG(0x0008, 0x0060), TEXT, OF_FILE(modality), 1},
    {TAG(0x0008, 0x103e), TEXT, OF_FILE(description), 1},
    {TAG(0x0018, 0x0050), NUMBERS, OF_FRAME(thickness), 1},
    {TAG(0x0018, 0x0088), NUMBERS, OF_FRAME(spacing), 1},
    {TAG(0x0018, 0x1120), NUMBERS, OF_FILE(tilt), 1},
    {TAG(0x0020, 0x000e), TEXT, OF_FILE(series), 1},
    {TAG(0x0020, 0x0011), TEXT, OF_FILE(series_number), 1},
    {TAG(0x0020, 0x0013), NUMBERS, OF_FILE(instance), 1},
    {POSITION, NUMBERS, OF_FRAME(position), 3},
    {TAG(0x0020, 0x0037), NUMBERS, OF_FRAME(orientation), 6},
    {TAG(0x0028, 0x0002), WORD, OF_FILE(pixels.channels), 1},
    {TAG(0x0028, 0x0004), TEXT, OF_FILE(photometric), 1},
    {TAG(0x0028, 0x0006), WORD, OF_FILE(planar), 1},
    {TAG(0x0028, 0x0008), NUMBERS, OF_FILE(frame_count), 1},
    {TAG(0x0028, 0x0010), WORD, OF_FILE(pixels.rows), 1},
    {TAG(0x0028, 0x0011), WORD, OF_FILE(pixels.columns), 1},
    {TAG(0x0028, 0x0030), NUMBERS, OF_FRAME(pixel_size), 2},
    {TAG(0x0028, 0x0100), WORD, OF_FILE(pixels.bits), 1},
    {TAG(0x0028, 0x0101), WORD, OF_FILE(stored_bits), 1},
    {TAG(0x0028, 0x0102), WORD, OF_FILE(high_bit), 1},
    {TAG(0x0028, 0x0103), WORD, OF_FILE(pixels.is_signed), 1},
    {TAG(0x0028, 0x1052), NUMBERS, OF_FRAME(intercept), 1},
    {TAG(0x0028, 0x1053), NUMBERS, OF_FRAME(slope), 1},
};

static morph_error *take_value(parser *job, context where, const element *found) {
    const attribute *known = attributes, *end = attributes + sizeof attributes / sizeof *attributes;
    while (known < end && known->tag != found->tag)
        known++;
    char *owner = known == end       ? NULL
                  : known->of_frame  ? (char *)where.frame
                  : where.depth == 0 ? (char *)job->file
                                     : NULL;
    if (!owner || found->length >= VALUE_SIZE)
        return skip(job, found->length);
    char value[VALUE_SIZE] = "";
    morph_error *error = morph_input_read_header(job->input, value, found->length);
    void *member = owner + known->offset;
    if (known->kind == WORD && found->length >= 2)
        *(int64_t *)member =
            (int64_t)morph_bytes_unsigned((morph_bytes){value, where.big_endian}, 0, 2);
    if (known->kind == TEXT)
        snprintf(member, MORPH_DICOM_TEXT_SIZE, "%.64s", morph_field_trim(value));
    if (known->kind == NUMBERS && take_numbers(value, member, known->count) &&
        known->tag == POSITION)
        ((morph_dicom_frame *)owner)->has_position = true;
    return error;
}

/* The functional groups that hold a frame's geometry and the scale of its values (PS3.3, C.7.6.16).
 */
static bool describes_frame(uint32_t tag) {
    return tag == SHARED_GROUPS || tag == FRAME_GROUPS || tag == TAG(0x0020, 0x9113) ||
           tag == TAG(0x0020, 0x9116) || tag == TAG(0x0028, 0x9110) || tag == TAG(0x0028, 0x9145);
}

/* Gives each frame up to `count` what is common to all. */
static morph_error *list_frames(parser *job, int64_t count) {
    morph_dicom_file *file = job->file;
    if (!(file->frame_count >= 1 && file->frame_count <= MORPH_MAX_SIDE) ||
        file->frame_count != floor(file->frame_count) || (double)count > file->frame_count)
        return morph_fail(MORPH_BAD_DATA, "its number of frames is impossible; export it again");
    if (!file->frames) {
        morph_error *error = morph_memory_require(2 * file->frame_count * sizeof *file->frames,
                                                  "its list of frames");
        if (error)
            return error;
        file->frames = MORPH_NEW(job->pool, morph_dicom_frame, (int64_t)file->frame_count);
        job->room = (int64_t)file->frame_count;
    }
    if (!file->frames || job->room != (int64_t)file->frame_count)
        return file->frames ? damaged() : morph_pool_check(job->pool);
    for (; job->listed < count; job->listed++) {
        file->frames[job->listed] = job->common;
        file->frames[job->listed].index = job->listed;
    }
    return NULL;
}

static morph_error *take_element(parser *job, context where, const element *found);

static morph_error *read_item(parser *job, context where, int64_t length) {
    const int64_t end = length == UNDEFINED ? INT64_MAX : job->input->position + length;
    morph_error *error = NULL;
    for (element found = {0}; !error && job->input->position < end;) {
        if ((error = read_element(job, where, &found)) || found.tag == END_OF_ITEM)
            break;
        error = take_element(job, where, &found);
    }
    return error;
}

/* Within a value of unknown type, elements are implicit and little-endian (PS3.5, 6.2.2). An icon's
 * compressed pixels are in items too, which hold no elements. */
static morph_error *read_sequence(parser *job, context where, const element *sequence) {
    const int64_t end =
        sequence->length == UNDEFINED ? INT64_MAX : job->input->position + sequence->length;
    const bool of_frames = sequence->tag == FRAME_GROUPS && where.depth == 0;
    if (strcmp(sequence->type, "UN") == 0)
        where = (context){true, false, where.depth, where.frame};
    where.frame = describes_frame(sequence->tag) ? where.frame : NULL;
    morph_error *error = ++where.depth > DEEPEST ? damaged() : NULL;
    for (element item = {0}; !error && job->input->position < end;) {
        if ((error = read_element(job, where, &item)) || item.tag == END_OF_SEQUENCE)
            break;
        if (item.tag != ITEM)
            return damaged();
        if (of_frames && (error = list_frames(job, job->listed + 1)))
            break;
        if (of_frames)
            where.frame = &job->file->frames[job->listed - 1];
        error = !where.frame && item.length != UNDEFINED ? skip(job, item.length)
                                                         : read_item(job, where, item.length);
    }
    return error;
}

static morph_error *take_element(parser *job, context where, const element *found) {
    if (found->length == UNDEFINED || (where.frame && describes_frame(found->tag)))
        return read_sequence(job, where, found);
    return take_value(job, where, found);
}

static morph_error *read_meta(parser *job) {
    const char *start;
    int64_t count;
    morph_error *error = morph_input_peek(job->input, PREAMBLE + 4, &start, &count);
    if (!error && has_preamble(start, count))
        morph_input_take(job->input, PREAMBLE + 4);
    for (element found = {0}; !error;) {
        if ((error = morph_input_peek(job->input, 8, &start, &count)) || count < 8 ||
            start[0] != 2 || start[1] != 0)
            break;
        if (!(error = read_element(job, (context){0}, &found)))
            error = take_value(job, (context){0}, &found);
    }
    return error;
}

static void take_syntax(morph_dicom_file *file) {
    static const char root[] = "1.2.840.10008.1.2";
    static const char *const foreign[][2] = {{".4.5", "JPEG"},           {".4.6", "JPEG"},
                                             {".4.70", "lossless JPEG"}, {".4.8", "JPEG-LS"},
                                             {".4.9", "JPEG 2000"},      {".4.20", "JPEG 2000"},
                                             {".4.11", "JPEG XL"},       {".4.10", "a video"}};
    const char *end =
        strncmp(file->syntax, root, strlen(root)) == 0 ? file->syntax + strlen(root) : "?";
    file->deflated = strcmp(end, ".1.99") == 0;
    file->big_endian = strcmp(end, ".2") == 0;
    file->run_length = strcmp(end, ".5") == 0;
    if (*file->syntax && *end && strcmp(end, ".1") != 0 && !file->deflated && !file->big_endian &&
        !file->run_length)
        file->foreign = "an unusual encoding";
    for (size_t i = 0; i < sizeof foreign / sizeof *foreign; i++)
        if (strncmp(end, foreign[i][0], strlen(foreign[i][0])) == 0)
            file->foreign = foreign[i][1];
}

static morph_error *take_pixels(parser *job, const element *found) {
    morph_dicom_file *file = job->file;
    file->has_voxels = true;
    file->pixels.is_real = (found->tag & 0xffff) != 0x10;
    file->swapped_bytes =
        file->big_endian && file->pixels.bits <= 8 && strcmp(found->type, "OW") == 0;
    file->start = job->input->position;
    file->length = found->length == UNDEFINED ? -1 : found->length;
    if (job->listed > 0 && (double)job->listed != file->frame_count)
        return morph_fail(MORPH_BAD_DATA, "it describes only some of its frames; export it again");
    morph_error *error = list_frames(job, 1);
    return error ? error : list_frames(job, (int64_t)file->frame_count);
}

morph_error *morph_dicom_parse(morph_pool *pool, morph_pool *input_pool, morph_input **input,
                               morph_dicom_file *file) {
    parser job = {pool, *input, file, .common.slope = 1};
    *file = (morph_dicom_file){.pixels.channels = 1, .high_bit = -1, .frame_count = 1};
    morph_error *error = read_meta(&job);
    take_syntax(file);
    file->body = job.input->position;
    if (!error && file->deflated)
        error = morph_input_inflate(input_pool, MORPH_BARE_DEFLATE, input);
    job.input = *input;
    context where = {.big_endian = file->big_endian, .frame = &job.common};
    for (bool first = true; !error; first = false) {
        const char *start;
        int64_t count;
        element found = {0};
        if ((error = morph_input_peek(job.input, 8, &start, &count)) || count == 0)
            break;
        /* Files do not always keep to the syntax that they name. */
        if (first)
            where.implicit = count >= 8 && !has_type(start);
        if ((error = read_element(&job, where, &found)))
            break;
        if (found.tag == TAG(0x7fe0, 0x0010) || found.tag == TAG(0x7fe0, 0x0008) ||
            found.tag == TAG(0x7fe0, 0x0009))
            return take_pixels(&job, &found);
        error = take_element(&job, where, &found);
    }
    if (!error && file->pixels.rows > 0)
        return morph_fail(MORPH_BAD_DATA, "it is cut off before its pixels; copy it again");
    return error;
}
