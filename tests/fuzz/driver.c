#include "tests/fuzz/driver.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { MEMORY = 1 << 16, PAGES = 12, REJECT = -1 };

/* The linker sends morph_memory_require() here. With little memory no input takes long. */
// NOLINTBEGIN(bugprone-reserved-identifier)
morph_error *__wrap_morph_memory_require(double bytes, const char *job);
morph_error *__wrap_morph_memory_require(double bytes, const char *job) {
    return bytes <= MEMORY ? NULL : morph_fail(MORPH_BAD_DATA, "%s needs too much memory", job);
}
// NOLINTEND(bugprone-reserved-identifier)

static int scratch_file(void) {
    const int descriptor = memfd_create("input", 0);
    if (descriptor < 0)
        abort();
    return descriptor;
}

static void read_file(int descriptor, const morph_read_options *options) {
    morph_reader *reader = NULL;
    morph_volume volume = {0};
    lseek(descriptor, 0, SEEK_SET);
    morph_error *error = morph_reader_adopt(descriptor, NULL, options, &reader);
    if (!error && morph_header_check(morph_reader_header(reader)))
        abort();
    if (!error)
        error = morph_reader_load(reader, &volume);
    if (error && !*morph_error_message(error))
        abort();
    morph_error_free(error);
    morph_volume_release(&volume);
    morph_reader_close(reader);
}

void fuzz_read(const uint8_t *data, size_t size, const morph_read_options *options) {
    const int descriptor = scratch_file();
    if (write(descriptor, data, size) != (ssize_t)size)
        abort();
    read_file(descriptor, options);
}

int fuzz_format(const uint8_t *data, size_t size, const char *signature) {
    if (!memmem(data, size, signature, strlen(signature)))
        return REJECT;
    fuzz_read(data, size,
              &(morph_read_options){.channel = size % 4 == 0 ? 2 : 0,
                                    .time = size % 5 == 0,
                                    .as_slices = size % 7 == 0});
    return 0;
}

int fuzz_description(const uint8_t *data, size_t size) {
    const int descriptor = scratch_file();
    char *description = strndup((const char *)data, size);
    TIFF *tiff = TIFFFdOpen(dup(descriptor), "input", "w");
    const int pages = size % 2 ? 1 : PAGES;
    for (int page = 0; page < pages; page++) {
        uint8_t pixels[PAGES] = {0};
        TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, 1);
        TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, 1);
        TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 8);
        TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
        TIFFSetField(tiff, TIFFTAG_XRESOLUTION, 0.4);
        TIFFSetField(tiff, TIFFTAG_IMAGEDESCRIPTION, page == 0 ? description : "");
        TIFFWriteRawStrip(tiff, 0, pixels, sizeof pixels);
        TIFFWriteDirectory(tiff);
    }
    TIFFClose(tiff);
    free(description);
    const int64_t choice = (int64_t)(size / 2 % 3);
    read_file(descriptor, &(morph_read_options){.channel = choice, .time = choice});
    return 0;
}
