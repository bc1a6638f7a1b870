/* Folders: the names of slices, SkyScan logs, DICOM series, and the descriptions of a .vol. The
 * first line of the input names the files. Pictures and voxels are fixed; every other file holds
 * the rest of it. */
#include "tests/fuzz/driver.h"

#include "libmorph/core/text.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_FILES = 8, LINE_SIZE = 256 };

static const uint8_t PIXEL[32] = {'B', 'M', [10] = 26, [14] = 12, [18] = 1, [20] = 1, [24] = 24};
static char folder[] = "/tmp/morphkit-fuzz-XXXXXX";
static int inside = -1;

static void remove_folder(void) {
    rmdir(folder);
}

static void add_file(const char *name, const uint8_t *text, size_t size) {
    const bool fixed = morph_text_ends_with(name, ".png") || morph_text_ends_with(name, ".bmp") ||
                       morph_text_ends_with(name, ".vol");
    const int file = openat(inside, name, O_WRONLY | O_CREAT | O_TRUNC, 0600);
    if (file >= 0 && write(file, fixed ? PIXEL : text, fixed ? sizeof PIXEL : size) < 0)
        abort();
    close(file);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (inside < 0 &&
        (!mkdtemp(folder) || atexit(remove_folder) != 0 || (inside = open(folder, O_RDONLY)) < 0))
        abort();
    const uint8_t *end = memchr(data, '\n', size < LINE_SIZE ? size : LINE_SIZE);
    /* Without a slash, no name in a header leads out of the folder. */
    if (!end || memchr(data, '/', size))
        return -1;
    char line[LINE_SIZE] = "", *rest = memcpy(line, data, (size_t)(end - data));
    const char *names[MOST_FILES];
    int count = 0;
    while (count < MOST_FILES && (names[count] = strsep(&rest, " ")))
        add_file(names[count++], end + 1, size - (size_t)(end + 1 - data));
    morph_volume volume;
    morph_error_free(morph_volume_read(folder, NULL, &volume));
    morph_volume_release(&volume);
    while (count-- > 0)
        unlinkat(inside, names[count], 0);
    return 0;
}
