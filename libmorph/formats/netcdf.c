/* Classic NetCDF, in the versions CDF-1, 2 and 5 of Unidata's "NetCDF File Format Specification".
 * Its library is not used, as that gives zeros for what a cut-off file lacks. */
#include "libmorph/formats/catalogue_private.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { DIMENSIONS = 10, VARIABLES = 11, ATTRIBUTES = 12, TEXT = 2 };
enum { LONGEST_NAME = 256, MOST_DIMENSIONS = 1024, MOST_ITEMS = 16, LONGEST_TEXT = 1024 };

static const morph_samples types[] = {{0, 0},    {'i', 8},  {'u', 8},  {'i', 16},
                                      {'i', 32}, {'f', 32}, {'f', 64}, {'u', 8},
                                      {'u', 16}, {'u', 32}, {'i', 64}, {'u', 64}};

typedef struct {
    char name[MORPH_AXIS_NAME_SIZE];
    int64_t length; /* 0 for that of the records */
} dimension;

typedef struct {
    morph_samples samples;
    int64_t dimension[MORPH_MAX_RANK];
    bool in_records;
    int64_t begin;
    double bytes; /* in all, or in one record */
} variable;

/* After an error, all that is read is 0. */
typedef struct {
    morph_catalogue catalogue;
    morph_error *error;
    int version;
    int64_t records, dimension_count;
    dimension *dimensions;
    int record_variables;
    double record_bytes;
} parser;

typedef struct {
    const morph_input *input;
    int64_t begin, gap; /* the second is the bytes between its records */
} body;

static void require(parser *job, bool holds) {
    if (!holds && !job->error)
        job->error =
            morph_fail(MORPH_BAD_DATA, "its NetCDF header is cut off or damaged; copy it again");
}

/* Keeps the first `room` of `length` bytes, and passes over the padding to a multiple of four. */
static void take_bytes(parser *job, int64_t length, void *bytes, int64_t room) {
    morph_input *input = job->catalogue.reader->input;
    require(job,
            length <= input->length - input->position && input->position <= MORPH_MAX_HEADER_BYTES);
    memset(bytes, 0, (size_t)room);
    if (job->error)
        return;
    const int64_t end = input->position + (length + 3) / 4 * 4;
    job->error = morph_input_read(input, bytes, length < room ? length : room, &(int64_t){0});
    char padding[4];
    if (!job->error && end - input->position < 4)
        job->error = morph_input_read(input, padding, end - input->position, &(int64_t){0});
    if (!job->error)
        job->error = morph_input_seek(input, end);
}

static int64_t take_number(parser *job, int width) {
    uint8_t bytes[8];
    uint64_t value = 0;
    take_bytes(job, width, bytes, width);
    for (int i = 0; i < width; i++)
        value = value << 8 | bytes[i];
    require(job, value < UINT64_C(1) << 56);
    return job->error ? 0 : (int64_t)value;
}

static int64_t take_count(parser *job) {
    return take_number(job, job->version == 5 ? 8 : 4);
}

static void take_name(parser *job, char *name, int64_t room) {
    take_bytes(job, take_count(job), name, room - 1);
    name[room - 1] = '\0';
}

static int64_t take_list(parser *job, int tag) {
    const int64_t found = take_number(job, 4), count = take_count(job);
    require(job, found == tag || (found == 0 && count == 0));
    return job->error ? 0 : count;
}

static int take_type(parser *job) {
    const int64_t type = take_number(job, 4);
    require(job, type >= 1 && type < (int64_t)(sizeof types / sizeof *types));
    return job->error ? TEXT : (int)type;
}

static json_t *numbers_of(morph_samples samples, void *stored, int64_t count) {
    json_t *list = json_array();
    morph_type type;
    double unpacked[MOST_ITEMS], values[MOST_ITEMS];
    morph_swap_bytes(stored, (size_t)samples.bits / 8, count);
    morph_error *error = morph_samples_type(samples, &type);
    if (!error)
        error = morph_samples_unpack(samples, stored, 0, 1, unpacked, count);
    if (!error)
        morph_convert_values(unpacked, type, values, MORPH_F64, count);
    for (int64_t i = 0; i < count && !error; i++) {
        json_t *number =
            json_real(type == MORPH_F32 ? morph_float_as_written((float)values[i]) : values[i]);
        json_array_append_new(list, number ? number : json_null());
    }
    morph_error_free(error);
    return list;
}

static json_t *take_attributes(parser *job) {
    json_t *attributes = json_object();
    for (int64_t left = take_list(job, ATTRIBUTES); left > 0 && !job->error; left--) {
        char name[LONGEST_NAME];
        uint64_t stored[LONGEST_TEXT / sizeof(uint64_t)];
        take_name(job, name, sizeof name);
        const int type = take_type(job);
        const int64_t count = take_count(job);
        take_bytes(job, count * (types[type].bits / 8), stored, sizeof stored);
        json_object_set_new_nocheck(
            attributes, name,
            type == TEXT ? morph_json_of_text((const char *)stored, sizeof stored)
                         : numbers_of(types[type], stored, count <= MOST_ITEMS ? count : 0));
    }
    return attributes;
}

static void take_dimensions(parser *job) {
    job->dimension_count = take_list(job, DIMENSIONS);
    require(job, job->dimension_count <= MOST_DIMENSIONS);
    job->dimensions =
        MORPH_NEW(&job->catalogue.pool, dimension, job->error ? 0 : job->dimension_count);
    if (!job->error)
        job->error = morph_pool_check(&job->catalogue.pool);
    for (int64_t i = 0; i < job->dimension_count && !job->error; i++) {
        take_name(job, job->dimensions[i].name, MORPH_AXIS_NAME_SIZE);
        job->dimensions[i].length = take_count(job);
    }
}

static void take_shape(parser *job, morph_node *node, variable *each) {
    const int64_t rank = take_count(job);
    each->bytes = 1;
    for (int64_t axis = 0; axis < rank && !job->error; axis++) {
        const int64_t index = take_count(job);
        require(job, index < job->dimension_count);
        const int64_t length = job->error ? 1 : job->dimensions[index].length;
        require(job, length > 0 || axis == 0);
        each->in_records |= length == 0;
        each->bytes *= length ? (double)length : 1;
        if (axis < MORPH_MAX_RANK) {
            each->dimension[axis] = index;
            node->shape[axis] = length ? length : job->records;
        }
    }
    require(job, each->bytes < 0x1p56);
    node->rank = rank <= MORPH_MAX_RANK ? (int)rank : MORPH_NO_ARRAY;
}

static void take_variable(parser *job, const morph_node *root) {
    char name[LONGEST_NAME];
    morph_node *node = NULL;
    take_name(job, name, sizeof name);
    require(job, *name && !strchr(name, '/'));
    variable *each = MORPH_NEW(&job->catalogue.pool, variable, 1);
    if (!job->error)
        job->error = morph_catalogue_add(&job->catalogue, root, name, &node);
    if (job->error)
        return;
    node->handle = each;
    take_shape(job, node, each);
    node->attributes = take_attributes(job);
    const int type = take_type(job);
    take_count(job); /* its size, which overflows for a large one */
    each->begin = take_number(job, job->version == 1 ? 4 : 8);
    each->samples = types[type];
    each->bytes *= each->samples.bits / 8.0;
    node->rank = type == TEXT ? MORPH_NO_ARRAY : node->rank;
    if (!job->error && each->in_records) {
        job->record_variables++;
        job->record_bytes += 4 * ceil(each->bytes / 4);
    }
}

static morph_error *fetch(const morph_array *array, morph_chunk *chunk) {
    const body *values = array->state;
    return morph_chunk_read_run(array, chunk, values->input,
                                values->begin + chunk->origin[0] * values->gap);
}

static morph_error *open_array(const morph_catalogue *catalogue, const morph_node *node,
                               morph_array *array) {
    const parser *job = catalogue->state;
    const variable *each = node->handle;
    morph_reader *reader = catalogue->reader;
    /* The records of a single variable are not padded. */
    const double record = !each->in_records           ? 0
                          : job->record_variables > 1 ? job->record_bytes
                                                      : each->bytes;
    const double end = (double)each->begin + record * (double)(job->records - 1) + each->bytes;
    if (end > (double)reader->input->length || record > 0x1p56)
        return morph_fail(MORPH_BAD_DATA,
                          "it is cut off after %" PRId64 " of %.0f bytes; copy it again",
                          reader->input->length, end);
    body *values = array->state = MORPH_NEW(&reader->pool, body, 1);
    if (!values)
        return morph_pool_check(&reader->pool);
    array->samples = each->samples;
    array->big_endian = true;
    array->fetch = fetch;
    *values =
        (body){reader->input, each->begin, each->in_records ? (int64_t)(record - each->bytes) : 0};
    morph_array_cut_into_runs(array, MORPH_RUN_BYTES);
    array->chunk[0] = each->in_records ? 1 : array->chunk[0];
    for (int axis = 0; axis < array->rank; axis++)
        memcpy(array->names[axis], job->dimensions[each->dimension[axis]].name,
               MORPH_AXIS_NAME_SIZE);
    return NULL;
}

morph_error *morph_netcdf_open(morph_reader *reader) {
    parser job = {.catalogue = {.reader = reader, .open = open_array, .state = &job}};
    morph_node *root = NULL;
    job.error = morph_input_spool(&reader->pool, &reader->input);
    if (!job.error)
        job.error = morph_catalogue_add(&job.catalogue, NULL, "", &root);
    if (!job.error) {
        job.version = (int)(take_number(&job, 4) & 255);
        job.records = take_count(&job);
        take_dimensions(&job);
        root->attributes = take_attributes(&job);
        for (int64_t left = take_list(&job, VARIABLES); left > 0 && !job.error; left--)
            take_variable(&job, root);
    }
    return morph_catalogue_finish(&job.catalogue, job.error);
}
