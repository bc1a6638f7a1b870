/* Classic NetCDF, MATLAB 5, and the streams of a Zeiss file. */
#include "tests/fuzz/driver.h"
#include "tests/libmorph/formats/support_zeiss.h"

#include <string.h>

/* The bytes are the values of the streams, in a compound file that is itself sound. */
static void fuzz_zeiss(const uint8_t *data, size_t size) {
    static uint8_t file[ZEISS_FILE_SIZE], values[ZEISS_MOST_IMAGES * UINT8_MAX];
    zeiss_scan scan = {.images = data[0] % 8, .image_bytes = data[1], .values = values};
    const size_t fields = offsetof(zeiss_scan, images);
    memcpy(&scan, data + 2, size - 2 < fields ? size - 2 : fields);
    fuzz_read(file, zeiss_file(&scan, file), NULL);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size >= 8 && memcmp(data, "CDF", 3) == 0)
        return fuzz_format(data, size, "CDF");
    if (size >= 8 && memcmp(data, "MATLAB 5", 8) == 0)
        return fuzz_format(data, size, "MATLAB");
    if (size >= 2)
        fuzz_zeiss(data, size);
    return 0;
}
