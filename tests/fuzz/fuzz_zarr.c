/* A Zarr store, and through it the rules that all named arrays share: the choice among them, their
 * axes and their attributes. The bytes are its files, each ended by a form feed. */
#include "tests/fuzz/driver.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { FILES = 4, FOLDERS = 2 };

/* The group, two arrays, and a chunk, which is last as it may hold any byte. */
static const char *const names[][FILES] = {{"zarr.json", "0/zarr.json", "x/zarr.json", "0/0.0.0"},
                                           {".zattrs", "0/.zarray", "0/.zattrs", "0/0.0.0"}};
static const char *const folders[FOLDERS] = {"0", "x"};

static const char *in_store(const char *root, const char *name) {
    static char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", root, name);
    return path;
}

static void put_file(const char *root, const char *name, const void *bytes, size_t size) {
    FILE *file = fopen(in_store(root, name), "wb");
    if (!file || fwrite(bytes, 1, size, file) != size || fclose(file) != 0)
        abort();
}

static void read_store(const char *root, size_t variant) {
    morph_read_options options = {.channel = variant % 3 == 0,
                                  .time = variant % 5 == 0,
                                  .as_slices = variant % 7 == 0,
                                  .dataset = variant % 2 ? NULL : "0"};
    morph_volume volume;
    morph_error *error = morph_volume_read(root, &options, &volume);
    if (error ? !*morph_error_message(error) : morph_header_check(&volume.header) != NULL)
        abort();
    morph_error_free(error);
    morph_volume_release(&volume);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char root[] = "/dev/shm/morphkit-fuzz-XXXXXX";
    const bool is_old = memmem(data, size, "dtype", 5);
    const size_t variant = size;
    if (!mkdtemp(root))
        abort();
    for (int i = 0; i < FOLDERS; i++)
        mkdir(in_store(root, folders[i]), 0700);
    if (is_old)
        put_file(root, ".zgroup", "{}", 2);
    for (int i = 0; i < FILES && size > 0; i++) {
        const uint8_t *end = i + 1 < FILES ? memchr(data, '\f', size) : NULL;
        const size_t length = end ? (size_t)(end - data) : size;
        if (length)
            put_file(root, names[is_old][i], data, length);
        data += length + (end != NULL);
        size -= length + (end != NULL);
    }
    read_store(root, variant);
    for (int i = 0; i < FILES; i++)
        unlink(in_store(root, names[is_old][i]));
    for (int i = 0; i < FOLDERS; i++)
        rmdir(in_store(root, folders[i]));
    unlink(in_store(root, ".zgroup"));
    rmdir(root);
    return 0;
}
