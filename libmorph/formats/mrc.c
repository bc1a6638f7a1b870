/* MRC2014 and CCP4 maps (Cheng et al. 2015, J. Struct. Biol. 192, 146), with IMOD's flags. */
#include "libmorph/formats/reader_private.h"

#include "libmorph/formats/bytes_private.h"
#include "libmorph/formats/fields_private.h"

#include <math.h>

enum { HEAD_BYTES = 1024, IMOD_MARK = 1146047817 };

/* Words of four bytes, from 0. */
enum {
    SIZE = 0,
    MODE = 3,
    SAMPLING = 7,
    CELL = 10,
    ANGLES = 13,
    AXES = 16,
    LEAST = 19,
    MOST = 20,
    SPACE_GROUP = 22,
    EXTENSION = 23,
    VERSION = 27,
    IMOD_STAMP = 38,
    IMOD_FLAGS = 39,
    MAP = 52,
    MACHINE = 53,
};

static int64_t word(morph_bytes head, int index) {
    return morph_bytes_signed(head, 4 * index, 4);
}

static double real(morph_bytes head, int index) {
    return morph_bytes_real(head, 4 * index, 4);
}

static bool is_plausible(morph_bytes head) {
    bool plausible = word(head, MODE) >= 0 && word(head, MODE) <= 101;
    for (int axis = 0; axis < 3; axis++)
        plausible &= word(head, SIZE + axis) >= 1 && word(head, SIZE + axis) <= MORPH_MAX_SIDE &&
                     word(head, AXES + axis) >= 0 && word(head, AXES + axis) <= 3;
    return plausible;
}

/* The stamp of the machine is often missing or wrong. */
static morph_bytes in_its_order(const char *start) {
    const morph_bytes stamped = {start, start[4 * MACHINE] == 0x11};
    const morph_bytes other = {start, !stamped.big_endian};
    return !is_plausible(stamped) && is_plausible(other) ? other : stamped;
}

bool morph_mrc_recognize(const char *path, const char *start, int64_t count) {
    static const char *const endings[] = {".mrc", ".mrcs", ".map",    ".rec",
                                          ".st",  ".ali",  ".mrc.gz", NULL};
    if (count >= 4 * MAP + 4 && memcmp(start + 4 * MAP, "MAP", 3) == 0 && memchr(start, '\0', 16))
        return true;
    return count >= HEAD_BYTES && morph_ends_with_any(path, endings) &&
           is_plausible(in_its_order(start));
}

/* MRC2014 says that bytes are signed, and many programs write them unsigned. */
static bool bytes_are_signed(morph_reader *reader, morph_bytes head) {
    const double least = real(head, LEAST), most = real(head, MOST);
    if (word(head, IMOD_STAMP) == IMOD_MARK)
        return word(head, IMOD_FLAGS) & 1;
    if (least < most)
        return least < 0 || most <= 127;
    if (word(head, VERSION) / 10 != 2014)
        morph_reader_warn(reader, "its header does not tell whether its bytes are signed, and they "
                                  "are taken to be; if not, read it with --raw");
    return true;
}

static morph_error *take_mode(morph_reader *reader, morph_bytes head, morph_samples *samples) {
    static const morph_samples modes[] = {[0] = {'u', 8},  [1] = {'i', 16},  [2] = {'f', 32},
                                          [6] = {'u', 16}, [12] = {'f', 16}, [16] = {'u', 8}};
    const int64_t mode = word(head, MODE);
    if (mode < 0 || mode > 16 || !modes[mode].bits)
        return morph_fail(
            MORPH_BAD_DATA,
            "its mode, %d, is not read; save it with integers of 8 or 16 bits, or real floats",
            (int)mode);
    *samples = modes[mode];
    if (mode == 0 && bytes_are_signed(reader, head))
        samples->kind = 'i';
    reader->header.components = mode == 16 ? 3 : 1;
    return NULL;
}

/* As in mrcfile and ITK, the cell's edges go to the columns, rows and sections in that order. */
static void doubt_axes(morph_reader *reader, morph_bytes head, const double edges[3]) {
    double turned[3];
    bool differ = false;
    for (int axis = 0; axis < 3; axis++) {
        const int64_t along = word(head, AXES + axis);
        if (along < 1 || along > 3)
            return;
        turned[axis] = edges[along - 1];
        differ |= fabs(turned[axis] - edges[axis]) > 1e-6 * edges[axis];
    }
    if (differ)
        morph_reader_doubt_scale(reader,
                                 "its voxel size is given along the axes of its cell, but its "
                                 "columns, rows and sections lie in another order; to follow that, "
                                 "give --voxel %.7gx%.7gx%.7gnm",
                                 turned[0] / 10, turned[1] / 10, turned[2] / 10);
}

static void doubt_angles(morph_reader *reader, morph_bytes head) {
    double cosine[3];
    for (int axis = 0; axis < 3; axis++) {
        const double angle = real(head, ANGLES + axis);
        cosine[axis] = angle > 0 && angle < 180 ? cos(angle * M_PI / 180) : 0;
    }
    const double sine = sqrt(1 - cosine[2] * cosine[2]);
    const double rise = (cosine[0] - cosine[1] * cosine[2]) / sine;
    morph_reader_doubt_shear(
        reader,
        (double[3][3]){{1, 0, 0},
                       {cosine[2], sine, 0},
                       {cosine[1], rise, sqrt(fmax(1 - cosine[1] * cosine[1] - rise * rise, 0))}});
}

static void take_scale(morph_reader *reader, morph_bytes head) {
    double edges[3];
    for (int axis = 0; axis < 3; axis++) {
        const int64_t cells = word(head, SAMPLING + axis);
        edges[axis] =
            cells > 0 ? morph_field_digits(real(head, CELL + axis) / (double)cells, 7) : 0;
    }
    if (edges[0] == 1 && edges[1] == 1 && (edges[2] == 1 || edges[2] == 0)) {
        morph_reader_doubt_scale(reader, "its voxel of 1 angstrom is the format's default and is "
                                         "ignored; give the voxel size with --voxel");
    } else if (edges[0] != 0) {
        morph_reader_set_scale(reader, edges, 1e-10);
        doubt_axes(reader, head, edges);
    }
    doubt_angles(reader, head);
}

morph_error *morph_mrc_open(morph_reader *reader) {
    char start[HEAD_BYTES];
    morph_error *error = morph_input_read_header(reader->input, start, HEAD_BYTES);
    if (error)
        return error;
    const morph_bytes head = in_its_order(start);
    morph_layout layout = {.big_endian = head.big_endian, .skip = word(head, EXTENSION)};
    int64_t *size = reader->header.size;
    for (int axis = 0; axis < 3; axis++)
        size[axis] = word(head, SIZE + axis);
    if (layout.skip < 0 || layout.skip > MORPH_INPUT_SLACK)
        return morph_fail(MORPH_BAD_DATA,
                          "its extended header has an impossible length; copy it again");
    const int64_t depth = word(head, SAMPLING + 2), group = word(head, SPACE_GROUP);
    if (group >= 401 && group <= 630 && depth > 0 && size[2] > 0 && size[2] % depth == 0) {
        layout.frames = size[2] / depth;
        size[2] = depth;
    }
    if (morph_ends_with_any(reader->path, (const char *[]){".st", ".ali", NULL}))
        morph_reader_warn(reader, "by its name it is a tilt series: projections, not a "
                                  "reconstruction; reconstruct it first");
    take_scale(reader, head);
    error = take_mode(reader, head, &layout.samples);
    return error ? error : morph_layout_open(reader, &layout);
}
