/* Formats that are known but not read, and how to get the volume out of each. */
#include "libmorph/formats/reader_private.h"

#include <string.h>

#define SIGNED(offset, literal) literal, offset, sizeof(literal) - 1
#define UNSIGNED NULL, 0, 0
#define FIJI "open it in Fiji, which has Bio-Formats, and save it as TIFF"
#define SCANCO                                                                                     \
    "export it as DICOM or TIFF from Scanco's software, or convert it with ITK's IOScanco"
#define JPEG_2000 "convert it to TIFF, as opj_decompress does"
#define MESH "it holds no voxels; give the scan that it was made from"

static const struct {
    const char *name, *ending;
    const char *signature;
    int64_t offset, length;
    const char *remedy;
} formats[] = {
    {"a Scanco ISQ or RSQ file", ".isq", SIGNED(0, "CTDATA-HEADER_V1"), SCANCO},
    {"a Scanco AIM file", ".aim", SIGNED(0, "AIMDATA_V030"), SCANCO},
    {"a Scanco AIM file", NULL, SIGNED(0, "\x14\0\0\0\x8c\0\0\0"), SCANCO},
    {"a GeoDict structure", ".gdt", UNSIGNED,
     "export it from GeoDict as RAW or as an image stack, and give --voxel"},
    {"a GeoDict grey image", ".grw", UNSIGNED,
     "export it from GeoDict as RAW or as an image stack, and give --voxel"},
    {"a VGStudio project", ".vgl", UNSIGNED,
     "name the .vol or the slices that it refers to, or export a raw volume with its .vgi"},
    {"a Dragonfly session", ".ORSSession", UNSIGNED, "export the image from Dragonfly as TIFF"},
    {"a Dragonfly object", ".ORSObject", UNSIGNED, "export the image from Dragonfly as TIFF"},
    {"an Amira or Avizo project", ".hx", SIGNED(0, "# Avizo Project"),
     "name one of the .am files in the folder beside it"},
    {"JPEG 2000", ".jp2", SIGNED(0, "\0\0\0\x0cjP  "), JPEG_2000},
    {"JPEG 2000", ".j2k", SIGNED(0, "\xff\x4f\xff\x51"), JPEG_2000},
    {"JPEG XL", ".jxl", SIGNED(0, "\0\0\0\x0cJXL "), "convert it to PNG, as djxl does"},
    {"a Zeiss CZI file", ".czi", SIGNED(0, "ZISRAWFILE"), FIJI},
    {"a Leica LIF file", ".lif", UNSIGNED, FIJI},
    {"a Nikon ND2 file", ".nd2", SIGNED(0, "\xda\xce\xbe\x0a"), FIJI},
    {"a Gatan DM3 file", ".dm3", UNSIGNED, FIJI},
    {"a Gatan DM4 file", ".dm4", UNSIGNED, FIJI},
    {"an ESRF data file (EDF)", ".edf", UNSIGNED, "convert it to TIFF, as fabio-convert does"},
    {"a Fraunhofer REK volume", ".rek", UNSIGNED,
     "describe its voxels with --raw NXxNYxNZ:TYPE:skip=2048"},
    {"a FITS file", ".fits", SIGNED(0, "SIMPLE  ="), FIJI},
    {"a GIF", ".gif", SIGNED(0, "GIF8"), "save it as TIFF or PNG"},
    {"a WebP image", ".webp", SIGNED(8, "WEBPVP8"), "save it as TIFF or PNG"},
    {"an AVI film", ".avi", SIGNED(8, "AVI LIST"), "open it in Fiji and save it as TIFF"},
    {"a PDF", NULL, SIGNED(0, "%PDF-"), "give a scan or labels"},
    {"an STL mesh", ".stl", UNSIGNED, MESH},
    {"a PLY mesh", ".ply", UNSIGNED, MESH},
    {"an Amira surface", NULL, SIGNED(0, "# HyperSurface"), MESH},
    {"in bzip2", ".bz2", SIGNED(4, "1AY&SY"), "unpack it, or pipe it in through bzcat"},
    {"in xz", ".xz", SIGNED(0, "\xfd\x37zXZ\0"), "unpack it, or pipe it in through xzcat"},
    {"in zstd", ".zst", SIGNED(0, "\x28\xb5\x2f\xfd"), "unpack it, or pipe it in through zstdcat"},
    {"in LZ4", ".lz4", SIGNED(0, "\x04\x22\x4d\x18"), "unpack it, or pipe it in through lz4cat"},
    {"a 7-Zip archive", ".7z", SIGNED(0, "7z\xbc\xaf\x27\x1c"), "unpack it with `7z x`"},
    {"a RAR archive", ".rar", SIGNED(0, "Rar!\x1a\x07"), "unpack it with `unrar x`"},
    {"a tar archive", ".tar", SIGNED(257, "ustar"), "unpack it with `tar xf`"},
    {"a Git LFS pointer", NULL, SIGNED(0, "version https://git-lfs"),
     "fetch the file itself with `git lfs pull`"},
    {"a web page", NULL, SIGNED(0, "<!DOCTYPE html"), "download the file itself"},
};

/* Scanco's VMS appends a version to names, as in "C0001.ISQ;1". */
static bool has_ending(const char *path, const char *ending) {
    const char *found = path && ending ? strrchr(path, '.') : NULL;
    return found && strcspn(found, ";") == strlen(ending) &&
           strncasecmp(found, ending, strlen(ending)) == 0;
}

morph_error *morph_foreign_refusal(const char *path, const char *start, int64_t count) {
    const size_t total = sizeof formats / sizeof *formats;
    for (size_t k = 0; k < 2 * total; k++) {
        const size_t i = k % total;
        const bool found = k < total ? formats[i].signature &&
                                           count >= formats[i].offset + formats[i].length &&
                                           memcmp(start + formats[i].offset, formats[i].signature,
                                                  (size_t)formats[i].length) == 0
                                     : has_ending(path, formats[i].ending);
        if (found)
            return morph_fail(MORPH_BAD_DATA, "it is %s, which is not read; %s", formats[i].name,
                              formats[i].remedy);
    }
    return NULL;
}
