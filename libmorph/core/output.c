#include "libmorph/core/output.h"

#include "libmorph/core/watch.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_LINKS = 40 };

/* Replaces the name of a symbolic link with what it points to. False if it is no link. */
static bool follow_link(char path[MORPH_PATH_SIZE]) {
    char pointed[MORPH_PATH_SIZE];
    const ssize_t length = readlink(path, pointed, sizeof pointed - 1);
    const ptrdiff_t kept = length > 0 && *pointed != '/' ? basename(path) - path : 0;
    if (length <= 0 || kept + length >= MORPH_PATH_SIZE)
        return false;
    *(char *)mempcpy(path + kept, pointed, (size_t)length) = '\0';
    return true;
}

static int descriptor_named(const char *path) {
    static const char *const standard[] = {"/dev/stdin", "/dev/stdout", "/dev/stderr"};
    static const char *const folders[] = {"/dev/fd/", "/proc/self/fd/"};
    for (int i = 0; i < 3; i++)
        if (strcmp(path, standard[i]) == 0)
            return i;
    const char *name = basename(path);
    const size_t digits = strspn(name, "0123456789"), length = (size_t)(name - path);
    for (int i = 0; i < 2 && digits > 0 && digits < 9 && !name[digits]; i++)
        if (length == strlen(folders[i]) && strncmp(path, folders[i], length) == 0)
            return (int)strtol(name, NULL, 10);
    return -1;
}

int morph_output_descriptor(const char *path) {
    if (!path || strcmp(path, "-") == 0)
        return STDOUT_FILENO;
    char name[MORPH_PATH_SIZE];
    snprintf(name, sizeof name, "%s", path);
    for (int links = 0; links < MOST_LINKS && descriptor_named(name) < 0 && follow_link(name);)
        links++;
    return descriptor_named(name);
}

bool morph_output_target(const char *path, char target[MORPH_PATH_SIZE]) {
    char name[MORPH_PATH_SIZE], folder[MORPH_PATH_SIZE], real[PATH_MAX];
    if (realpath(path, real))
        return snprintf(target, MORPH_PATH_SIZE, "%s", real) < MORPH_PATH_SIZE;
    const bool fits = snprintf(name, sizeof name, "%s", path) < MORPH_PATH_SIZE;
    for (size_t length = strlen(name); length > 1 && name[length - 1] == '/';)
        name[--length] = '\0';
    for (int links = 0; links < MOST_LINKS && follow_link(name);)
        links++;
    const char *base = basename(name);
    snprintf(folder, sizeof folder, "%.*s.", (int)(base - name), name);
    if (fits && realpath(folder, real) &&
        snprintf(target, MORPH_PATH_SIZE, "%s/%s", real[1] ? real : "", base) < MORPH_PATH_SIZE)
        return true;
    snprintf(target, MORPH_PATH_SIZE, "%s", path);
    return false;
}

/* A file with no name vanishes with its process, even after SIGKILL. File systems that lack them
 * get a hidden name instead. */
static int open_temporary(morph_output *output) {
    static atomic_uint serial;
    const char *slash = strrchr(output->target, '/');
    const int length = slash ? (int)(slash - output->target) + 1 : 0;
    const char *folder = morph_pool_format(&output->pool, "%.*s.", length, output->target);
    output->temporary = morph_pool_format(&output->pool, "%.*s.morphkit-%lx-%ld-%u.part", length,
                                          output->target, (unsigned long)(uintptr_t)output,
                                          (long)getpid(), atomic_fetch_add(&serial, 1));
    if (!folder || !output->temporary)
        return -1;
#ifdef O_TMPFILE
    if (access("/proc/self/fd", X_OK) == 0) {
        const int descriptor = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
        output->unnamed = descriptor >= 0;
        if (output->unnamed)
            return descriptor;
    }
#endif
    return open(output->temporary, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
}

static FILE *open_replacement(morph_output *output, const char *path, const struct stat *old) {
    if (old && access(path, W_OK) != 0)
        return NULL;
    /* Writing through a symbolic link replaces what it points to, not the link. */
    char resolved[MORPH_PATH_SIZE];
    if (!morph_output_target(path, resolved))
        return NULL;
    output->target = morph_pool_format(&output->pool, "%s", resolved);
    const int descriptor = output->target ? open_temporary(output) : -1;
    if (descriptor < 0)
        return NULL;
    if (old)
        fchmod(descriptor, old->st_mode & 0777);
    FILE *file = fdopen(descriptor, "w+");
    if (!file)
        close(descriptor);
    return file;
}

/* Opening it again by name would start the file behind it anew. */
static FILE *open_descriptor(int descriptor) {
    const int copy = fcntl(descriptor, F_DUPFD_CLOEXEC, 3);
    FILE *file = copy < 0 ? NULL : fdopen(copy, "w");
    if (!file && copy >= 0)
        close(copy);
    return file;
}

morph_error *morph_output_open(const char *path, morph_output *output) {
    *output = (morph_output){0};
    const int descriptor = morph_output_descriptor(path);
    if (descriptor == STDOUT_FILENO) {
        output->file = stdout;
        output->name = "standard output";
        return NULL;
    }
    if (!*path)
        return morph_fail(MORPH_BAD_USAGE, "the name of an output file is empty");
    output->name = morph_pool_format(&output->pool, "%s", path);
    morph_watch_writing(path);
    struct stat old;
    const bool exists = stat(path, &old) == 0;
    if (descriptor >= 0)
        output->file = open_descriptor(descriptor);
    else if (exists && !S_ISREG(old.st_mode))
        output->file = fopen(path, "w");
    else
        output->file = open_replacement(output, path, exists ? &old : NULL);
    if (output->file)
        return NULL;
    return morph_output_close(
        output, errno == ENOENT ? morph_fail(MORPH_BAD_DATA,
                                             "%s: its folder does not exist; create it first", path)
                                : morph_fail_errno("%s: cannot write", path));
}

morph_error *morph_output_flush(morph_output *output) {
    if (fflush(output->file) != 0 || ferror(output->file))
        return morph_fail_errno("%s: cannot write", output->name);
    return NULL;
}

static morph_error *give_name(const morph_output *output) {
    char link[64];
    snprintf(link, sizeof link, "/proc/self/fd/%d", fileno(output->file));
    if (linkat(AT_FDCWD, link, AT_FDCWD, output->temporary, AT_SYMLINK_FOLLOW) != 0)
        return morph_fail_errno("%s: cannot write", output->name);
    return NULL;
}

bool morph_output_sync(int descriptor) {
    return fsync(descriptor) == 0 || errno == EINVAL || errno == ENOTSUP || errno == ENOSYS;
}

/* Without the sync, a crash could leave the new name on an empty file. */
static morph_error *finish(morph_output *output, morph_error *error) {
    if (!output->file)
        return error;
    if (!error)
        error = morph_output_flush(output);
    if (!error && output->temporary && !morph_output_sync(fileno(output->file)))
        error = morph_fail_errno("%s: cannot write", output->name);
    if (!error && output->temporary && output->unnamed)
        error = give_name(output);
    if (output->file != stdout && fclose(output->file) != 0 && !error)
        error = morph_fail_errno("%s: cannot write", output->name);
    return error;
}

static morph_error *put_in_place(morph_output *output, morph_error *error) {
    if (output->file && output->temporary) {
        if (!error && rename(output->temporary, output->target) != 0)
            error = morph_fail_errno("%s: cannot write", output->name);
        if (error)
            unlink(output->temporary);
    }
    morph_pool_release(&output->pool);
    *output = (morph_output){0};
    return error;
}

morph_error *morph_output_close(morph_output *output, morph_error *error) {
    return put_in_place(output, finish(output, error));
}

/* A writer holds the lock for two renames. The wait is bounded, since a user's script may hold it
 * for the whole run, and some file systems have no locks. */
static int lock_folder_of(const char *path) {
    char folder[MORPH_PATH_SIZE];
    snprintf(folder, sizeof folder, "%.*s.", (int)(basename(path) - path), path);
    const int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    for (int tries = 0; descriptor >= 0 && tries < 5000 && flock(descriptor, LOCK_EX | LOCK_NB) &&
                        errno == EWOULDBLOCK;
         tries++)
        usleep(1000);
    return descriptor;
}

morph_error *morph_output_close_pair(morph_output *first, morph_output *second,
                                     morph_error *error) {
    error = finish(second, finish(first, error));
    const int lock = !error && second->target ? lock_folder_of(second->target) : -1;
    error = put_in_place(second, put_in_place(first, error));
    if (lock >= 0)
        close(lock);
    return error;
}
