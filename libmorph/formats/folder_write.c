/* Writing a folder, of TIFF slices or another kind, which appears whole or not at all. */
#include "libmorph/formats/writer_internal.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { PATH_SIZE = MORPH_PATH_SIZE + 64 };

static bool is_slice(const char *name) {
    return strncmp(name, "slice_", 6) == 0 &&
           strcmp(name + 6 + strspn(name + 6, "0123456789"), ".tif") == 0;
}

static morph_error *check_replaceable(const char *path) {
    DIR *folder = opendir(path);
    if (!folder)
        return errno == ENOENT ? NULL : morph_fail_errno("%s: cannot write", path);
    morph_error *error = NULL;
    for (const struct dirent *entry; !error && (entry = readdir(folder));)
        if (!is_slice(entry->d_name) && strcmp(entry->d_name, ".") != 0 &&
            strcmp(entry->d_name, "..") != 0)
            error = morph_fail(MORPH_BAD_DATA,
                               "%s: the folder holds other files, such as '%s'; name a new folder",
                               path, entry->d_name);
    closedir(folder);
    return error;
}

static void remove_slices(const char *path) {
    DIR *folder = opendir(path);
    if (!folder)
        return;
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (is_slice(entry->d_name))
            unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
    rmdir(path);
}

morph_error *morph_folder_begin(const morph_folder_kind *kind, const char *path,
                                morph_output *waiting) {
    char target[MORPH_PATH_SIZE], name[PATH_SIZE];
    morph_output_target(path, target);
    snprintf(name, sizeof name, "%s.slices", target);
    morph_error *error = kind->check_replaceable(path);
    if (error)
        return error;
    error = morph_output_open(name, waiting);
    waiting->name = path;
    if (!error)
        return NULL;
    morph_error_free(error);
    return morph_fail(MORPH_BAD_DATA,
                      "%s: the folder above it does not exist or cannot be written; check it",
                      path);
}

static morph_error *write_slice(const char *path, const morph_header *header, const void *pages) {
    morph_output output;
    morph_error *error = morph_output_open(path, &output);
    if (!error)
        error = morph_tiff_write_head(output.file, header, NULL);
    if (!error)
        fwrite(pages, 1, (size_t)morph_header_slice_bytes(header), output.file);
    return morph_output_close(&output, error);
}

/* From the last slice to the first, so that the waiting file can give its room back. */
static morph_error *write_slices(const char *folder, const morph_header *header, FILE *waiting) {
    const int64_t bytes = morph_header_slice_bytes(header);
    const int digits = snprintf(NULL, 0, "%04" PRId64, header->size[2] - 1);
    morph_header slice = *header;
    slice.size[2] = 1;
    morph_pool pool = {0};
    char *pages = MORPH_NEW(&pool, char, bytes);
    morph_error *error = morph_pool_check(&pool);
    for (int64_t z = header->size[2] - 1; z >= 0 && !error; z--) {
        char *path = morph_pool_format(&pool, "%s/slice_%0*" PRId64 ".tif", folder, digits, z);
        if (!path || fseeko(waiting, z * bytes, SEEK_SET) != 0 ||
            fread(pages, (size_t)bytes, 1, waiting) != 1 || ftruncate(fileno(waiting), z * bytes))
            error = morph_fail_errno("cannot write");
        else
            error = write_slice(path, &slice, pages);
        morph_pool_free(&pool, path);
    }
    morph_pool_release(&pool);
    return error;
}

const morph_folder_kind morph_slice_folder = {check_replaceable, write_slices, remove_slices};

static int sync_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    const bool synced = descriptor >= 0 && morph_output_sync(descriptor);
    if (descriptor >= 0)
        close(descriptor);
    return !synced;
}

/* Leaves the old folder, if there is one, in `fresh`. */
static bool swap_in(const char *fresh, const char *target) {
    if (rename(fresh, target) == 0 ||
        renameat2(AT_FDCWD, fresh, AT_FDCWD, target, RENAME_EXCHANGE) == 0)
        return true;
    /* Network file systems cannot exchange two names at once. */
    char aside[PATH_SIZE + 8];
    snprintf(aside, sizeof aside, "%s.old", fresh);
    if (rename(target, aside) != 0)
        return false;
    const bool moved = rename(fresh, target) == 0;
    rename(aside, moved ? fresh : target);
    return moved;
}

morph_error *morph_folder_commit(const morph_folder_kind *kind, const char *path,
                                 const morph_header *header, const morph_output *waiting) {
    char target[MORPH_PATH_SIZE], fresh[PATH_SIZE];
    morph_output_target(path, target);
    snprintf(fresh, sizeof fresh, "%.*s.morphkit-%lx-%ld.part", (int)(basename(target) - target),
             target, (unsigned long)(uintptr_t)waiting, (long)getpid());
    if (mkdir(fresh, 0777) != 0)
        return morph_fail_errno("%s: cannot write", path);
    struct stat old;
    morph_error *error = morph_error_context(kind->fill(fresh, header, waiting->file), "%s", path);
    if (!error && nftw(fresh, sync_entry, 16, FTW_DEPTH | FTW_PHYS) != 0)
        error = morph_fail_errno("%s: cannot write", path);
    if (!error)
        error = kind->check_replaceable(path);
    if (!error && stat(target, &old) == 0)
        chmod(fresh, old.st_mode & 07777);
    if (!error && !swap_in(fresh, target))
        error = morph_fail_errno("%s: cannot write", path);
    kind->remove(fresh);
    return error;
}
