/* Mock-ups of Zeiss files: OLE compound files as Microsoft's [MS-CFB] lays them out, except that
 * short streams too have sectors of their own. */
#ifndef TESTS_LIBMORPH_FORMATS_SUPPORT_ZEISS_H
#define TESTS_LIBMORPH_FORMATS_SUPPORT_ZEISS_H

#include <stddef.h>
#include <stdint.h>

enum { ZEISS_MOST_IMAGES = 110, ZEISS_FILE_SIZE = 256 * 512 };

typedef struct {
    uint32_t width, height, count, type; /* as the file states them */
    float pixel_size;
    float angles[ZEISS_MOST_IMAGES];
    int images;         /* that it holds */
    size_t image_bytes; /* up to 512 */
    const void *values;
} zeiss_scan;

/* Returns the length of the file. */
size_t zeiss_file(const zeiss_scan *scan, uint8_t file[ZEISS_FILE_SIZE]);

#endif
