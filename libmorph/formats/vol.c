/* The headerless .vol of Nikon and GE scanners. Files of the same name describe it: VGStudio's
 * .vgi, the .pcr of GE's datos|x, and the .xtekct of Nikon's CT Pro. Their lengths are in mm. */
#include "libmorph/formats/folder_private.h"

#include "libmorph/core/text.h"
#include "libmorph/formats/fields_private.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>

enum { VGI, PCR, XTEKCT, KINDS, LIST_SIZE = 400 };
static const char *const endings[KINDS] = {".vgi", ".pcr", ".xtekct"};

typedef struct {
    double size[3], edges[3], unit;
    morph_layout layout; /* with samples of 0 bits if no file gives their type */
} description;

static bool exists(const char *path) {
    struct stat status;
    return path && stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

/* The file with another ending, in either case; NULL if there is none. */
static const char *sibling(morph_pool *pool, const char *path, const char *ending) {
    const char *dot = strrchr(basename(path), '.');
    const int stem = (int)(dot ? (size_t)(dot - path) : strlen(path));
    char *other = morph_pool_format(pool, "%.*s%s", stem, path, ending);
    if (!other || exists(other))
        return other;
    for (char *letter = other + stem; *letter; letter++)
        *letter = (char)toupper(*letter);
    return exists(other) ? other : NULL;
}

static int kind_of(const char *path) {
    int kind = 0;
    while (kind < KINDS && !morph_text_ends_with(path, endings[kind]))
        kind++;
    return kind;
}

/* The voxels that a description is of; NULL if they are missing. A .vgi may name them with a path
 * on the scanner's computer. */
static const char *find_voxels(morph_pool *pool, const char *path) {
    char name[MORPH_SETTING_SIZE] = "";
    if (kind_of(path) == VGI)
        morph_settings_value(morph_settings_read(pool, "", path), "[file1]", "Name", name);
    for (char *slash; (slash = strchr(name, '\\'));)
        *slash = '/';
    const char *named =
        morph_pool_format(pool, "%.*s%s", (int)(basename(path) - path), path, basename(name));
    return *name && exists(named) ? named : sibling(pool, path, ".vol");
}

static char *vgi_value(const char *text, const char *key, char value[MORPH_SETTING_SIZE]) {
    return *morph_settings_value(text, "[file1]", key, value)
               ? value
               : morph_settings_value(text, "[representation]", key, value);
}

static morph_error *take_vgi(const char *text, description *found) {
    char value[MORPH_SETTING_SIZE];
    int64_t bits = 0;
    if (*morph_settings_value(text, "[file2]", "Name", value))
        return morph_fail(MORPH_BAD_DATA, "its .vgi describes several files; name the slices with "
                                          "a pattern in quotes, or export one raw volume");
    if (*vgi_value(text, "FileFormat", value) && strcasecmp(value, "raw") != 0)
        return morph_field_invalid("FileFormat", value);
    if (morph_field_numbers(vgi_value(text, "Size", value), found->size, 3) != 3)
        return morph_field_invalid("Size", value);
    if (morph_field_integers(vgi_value(text, "SkipHeader", value), &found->layout.skip, 1) < 0 ||
        found->layout.skip < 0)
        return morph_field_invalid("SkipHeader", value);
    if (morph_field_integers(vgi_value(text, "BitsPerElement", value), &bits, 1) < 0 || bits < 0 ||
        bits > 64 || bits % 8 != 0 || bits == 24)
        return morph_field_invalid("BitsPerElement", value);
    found->layout.big_endian = strcasestr(vgi_value(text, "Endian", value), "big");
    vgi_value(text, "Datatype", value);
    const char kind = strcasestr(value, "float") || strcasestr(value, "double") ? 'f'
                      : strcasestr(value, "unsigned")                           ? 'u'
                      : strcasestr(value, "integer")                            ? 'i'
                                                                                : '\0';
    if (*value && !kind)
        return morph_field_invalid("Datatype", value);
    found->layout.samples = (morph_samples){kind, (int)bits};
    return NULL;
}

/* Programs write a resolution of 1 mm when they know no better. */
static void take_vgi_scale(const char *text, description *found) {
    char value[MORPH_SETTING_SIZE];
    morph_settings_value(text, "[geometry]", "unit", value);
    const double unit = *value ? morph_field_unit(value) : 1e-3;
    morph_settings_value(text, "[geometry]", "resolution", value);
    const bool decimal_commas = strchr(value, ' ') && !strchr(value, '.') && !strstr(value, ", ");
    for (char *comma; decimal_commas && (comma = strchr(value, ','));)
        *comma = '.';
    double edges[3];
    if (morph_field_numbers(value, edges, 3) != 3 ||
        (unit == 1e-3 && edges[0] == 1 && edges[1] == 1 && edges[2] == 1))
        return;
    memcpy(found->edges, edges, sizeof edges);
    found->unit = unit;
}

/* Fills in what is still unknown, from keys that end in X, Y and Z. */
static void take_axes(const char *text, const char *stem, double values[3]) {
    if (values[0] != 0)
        return;
    for (int axis = 0; axis < 3; axis++) {
        char key[32];
        snprintf(key, sizeof key, "%s%c", stem, "XYZ"[axis]);
        values[axis] = morph_settings_number(text, NULL, key);
    }
}

/* The numbers of the formats are those that SlicerMorph's GEVolImport reads. */
static morph_error *take_pcr(const char *text, description *found) {
    char value[MORPH_SETTING_SIZE];
    take_axes(text, "Volume_Size", found->size);
    if (found->edges[0] == 0)
        found->edges[0] = morph_settings_number(text, NULL, "VoxelSizeRec");
    if (found->layout.samples.kind || !*morph_settings_value(text, "[VolumeData]", "Format", value))
        return NULL;
    found->layout.samples = strcmp(value, "1") == 0    ? (morph_samples){'u', 8}
                            : strcmp(value, "5") == 0  ? (morph_samples){'u', 16}
                            : strcmp(value, "10") == 0 ? (morph_samples){'f', 32}
                                                       : (morph_samples){0};
    return found->layout.samples.kind ? NULL : morph_field_invalid("Format", value);
}

/* The .xtekct is written before the reconstruction, which may be binned or of a part. */
static void take_xtekct(const char *text, description *found) {
    double size[3] = {0};
    take_axes(text, "Voxels", size);
    take_axes(text, "Voxels", found->size);
    if (size[0] == 0 ||
        (size[0] == found->size[0] && size[1] == found->size[1] && size[2] == found->size[2]))
        take_axes(text, "VoxelSize", found->edges);
}

static morph_error *describe(morph_pool *pool, const char *path, description *found) {
    const char *text[KINDS];
    for (int kind = 0; kind < KINDS; kind++) {
        const char *file = kind == kind_of(path) ? path : sibling(pool, path, endings[kind]);
        text[kind] = file ? morph_settings_read(pool, "", file) : NULL;
        if (file && !text[kind] && (file == path || kind == VGI))
            return morph_fail(MORPH_BAD_DATA, "%s cannot be read as text; copy it again",
                              basename(file));
    }
    morph_error *error = text[VGI] ? take_vgi(text[VGI], found) : NULL;
    take_vgi_scale(text[VGI], found);
    if (!error)
        error = take_pcr(text[PCR], found);
    take_xtekct(text[XTEKCT], found);
    return error;
}

/* Scanners write bytes, unsigned words or floats. */
static morph_error *complete_type(const morph_reader *reader, morph_layout *layout) {
    morph_samples *samples = &layout->samples;
    const int64_t length = reader->input->length - layout->skip;
    for (int bits = 8; bits <= 32 && !samples->bits; bits *= 2)
        if (length == morph_header_voxels(&reader->header) * (bits / 8))
            samples->bits = bits;
    if (!samples->kind)
        samples->kind = samples->bits >= 32 ? 'f' : 'u';
    if (samples->bits)
        return NULL;
    return morph_fail(MORPH_BAD_DATA, "its length fits no type at the size that is described; it "
                                      "may be cut off, so copy it again, or give --raw");
}

bool morph_vol_is_named(morph_reader *reader) {
    if (!reader->path || reader->options.raw)
        return false;
    bool described = kind_of(reader->path) < KINDS;
    const bool is_vol = morph_text_ends_with(reader->path, ".vol");
    for (int kind = 0; kind < (is_vol ? KINDS : morph_text_ends_with(reader->path, ".raw")); kind++)
        described |= sibling(&reader->pool, reader->path, endings[kind]) != NULL;
    return described;
}

morph_error *morph_vol_open(morph_reader *reader) {
    const char *path = reader->path;
    const char *voxels = kind_of(path) < KINDS ? find_voxels(&reader->pool, path) : path;
    description found = {.unit = 1e-3};
    morph_error *error = describe(&reader->pool, path, &found);
    if (error)
        return error;
    if (!voxels)
        return morph_fail(MORPH_BAD_DATA, "the .vol that it describes is missing; keep the two "
                                          "together, or reconstruct the scan first");
    for (int axis = 0; axis < 3; axis++) {
        const double side = found.size[axis];
        if (!(side >= 1 && side <= MORPH_MAX_SIDE) || side != floor(side))
            return morph_fail(MORPH_BAD_DATA, "the size of the volume is missing from its "
                                              "description, or passes the limit; give --raw");
        reader->header.size[axis] = (int64_t)side;
        found.edges[axis] = found.edges[axis] != 0 ? found.edges[axis] : found.edges[0];
    }
    if (found.edges[0] != 0)
        morph_reader_set_scale(reader, found.edges, found.unit);
    error = morph_header_check(&reader->header);
    if (!error)
        error = morph_reader_move(reader, voxels);
    if (!error)
        error = complete_type(reader, &found.layout);
    return error ? error : morph_layout_open(reader, &found.layout);
}

const char *morph_vol_scan_file(const morph_listing *listing) {
    static const char *const marks[] = {".xtekct", "_ctdata.txt", ".pca", ".pcj",
                                        ".pcr",    ".vol",        NULL};
    const char *found = NULL;
    for (const char *const *mark = marks; *mark && !found; mark++)
        found = morph_listing_find(listing, *mark);
    return found;
}

typedef struct {
    const char *header, *voxels; /* of the last */
    int count;
    char list[LIST_SIZE];
} volumes;

static void gather(morph_reader *reader, const morph_listing *listing, size_t root,
                   volumes *found) {
    for (int64_t i = 0; i < listing->file_count; i++) {
        if (kind_of(listing->files[i]) == KINDS)
            continue;
        const char *path =
            morph_pool_format(&reader->pool, "%s%s", listing->prefix, listing->files[i]);
        const char *voxels = path ? find_voxels(&reader->pool, path) : NULL;
        if (!voxels ||
            !(morph_text_ends_with(voxels, ".vol") || morph_text_ends_with(voxels, ".raw")) ||
            (found->voxels && strcmp(voxels, found->voxels) == 0))
            continue;
        morph_text_append(found->list, LIST_SIZE, "%s'%s'", found->count++ ? ", " : "",
                          path + root);
        found->header = path;
        found->voxels = voxels;
    }
}

/* CT Pro reconstructs into a folder within that of the projections. */
morph_error *morph_vol_find(morph_reader *reader, const morph_listing *listing) {
    const size_t root = strlen(listing->prefix);
    volumes found = {0};
    gather(reader, listing, root, &found);
    const bool deeper = !found.count && morph_vol_scan_file(listing);
    for (int64_t i = 0; deeper && i < listing->folder_count; i++) {
        const char *prefix =
            morph_pool_format(&reader->pool, "%s%s/", listing->prefix, listing->folders[i]);
        morph_listing inner = {0};
        morph_error_free(prefix ? morph_listing_read(&reader->pool, prefix, &inner) : NULL);
        if (!reader->pool.refused)
            gather(reader, &inner, root, &found);
    }
    if (found.count > 1)
        return morph_fail(MORPH_BAD_DATA, "it holds %d volumes; name one of %s", found.count,
                          found.list);
    if (!found.count)
        return morph_pool_check(&reader->pool);
    reader->path = found.header;
    return morph_error_context(morph_vol_open(reader), "%s", found.voxels + root);
}
