#include "libmorph/formats/hdf5_private.h"

static const char JOB[] = "HDF5", PACKAGE[] = "libhdf5-dev";

#ifdef MORPH_LIBHDF5
#include "libmorph/core/watch.h"

#include <errno.h>
#include <omp.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { REASON_SIZE = 160, REHEARSAL_SECONDS = 10, LONGEST_WAIT = 60 };

struct morph_hdf5_symbols morph_h5;
static morph_library library = MORPH_LIBRARY_OF(morph_h5, MORPH_LIBHDF5, MORPH_HDF5_SYMBOLS);

/* Some builds of the library are not safe for threads. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

/* That of a program which uses HDF5 itself. */
static struct {
    H5E_auto2_t print;
    void *stream;
} printer;

morph_error *morph_hdf5_enter(void) {
    static bool started;
    morph_error *error = morph_library_load(&library, JOB, PACKAGE);
    if (error)
        return error;
    pthread_mutex_lock(&lock);
    if (!started) {
        /* After a damaged file or a full disk, its clean-up at exit prints, or crashes. */
        morph_h5.H5dont_atexit();
        morph_h5.H5open();
    }
    started = true;
    morph_h5.H5Eget_auto2(H5E_DEFAULT, &printer.print, &printer.stream);
    morph_h5.H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    return NULL;
}

void morph_hdf5_leave(void) {
    morph_h5.H5Eset_auto2(H5E_DEFAULT, printer.print, printer.stream);
    pthread_mutex_unlock(&lock);
}

/* The child has no other threads, and none of the program's ways to report a crash. */
static _Noreturn void rehearse(morph_opener *open, morph_reader *reader) {
    static const int signals[] = {SIGSEGV, SIGBUS, SIGABRT, SIGFPE, SIGILL, SIGXCPU, SIGALRM};
    for (size_t i = 0; i < sizeof signals / sizeof *signals; i++)
        signal(signals[i], SIG_DFL);
    close(STDERR_FILENO);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    setrlimit(RLIMIT_CPU, &(struct rlimit){REHEARSAL_SECONDS, REHEARSAL_SECONDS + 1});
    alarm(LONGEST_WAIT);
    omp_set_num_threads(1);
    morph_watch((morph_watcher){0});
    morph_error_free(open(reader));
    _exit(0);
}

morph_error *morph_hdf5_rehearse(morph_opener *open, morph_reader *reader) {
    morph_error *error = morph_hdf5_enter();
    if (error)
        return error;
    const pid_t child = fork();
    morph_hdf5_leave();
    if (child == 0)
        rehearse(open, reader);
    int status = 0;
    while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    /* A slow disk, or no room for a process, says nothing of the file. */
    if (!WIFSIGNALED(status) || WTERMSIG(status) == SIGALRM)
        return NULL;
    return morph_fail(
        MORPH_BAD_DATA,
        "the HDF5 file is so damaged that its library fails on it (%s); copy it again",
        strsignal(WTERMSIG(status)));
}

static herr_t keep_innermost(unsigned depth, const H5E_error2_t *entry, void *reason) {
    if (depth == 0 && entry->desc)
        snprintf(reason, REASON_SIZE, "%.*s", (int)strcspn(entry->desc, ":\n"), entry->desc);
    return 0;
}

morph_error *morph_hdf5_failure(const char *what, const char *remedy) {
    char reason[REASON_SIZE] = "no reason given";
    morph_h5.H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_innermost, reason);
    return morph_fail(MORPH_BAD_DATA, "%s (%s); %s", what, reason, remedy);
}

void morph_hdf5_close(hid_t id) {
    if (id > 0)
        morph_h5.H5Idec_ref(id);
}

/* The default driver insists on the file's real name. */
hid_t morph_hdf5_adopt(int descriptor, bool create) {
    static hid_t access;
    if (!access) {
        access = morph_h5.H5Pcreate(*morph_h5.H5P_CLS_FILE_ACCESS_ID_g);
        morph_h5.H5Pset_fapl_stdio(access);
    }
    char name[MORPH_DESCRIPTOR_PATH_SIZE];
    morph_descriptor_path(descriptor, name);
    return create ? morph_h5.H5Fcreate(name, H5F_ACC_TRUNC, H5P_DEFAULT, access)
                  : morph_h5.H5Fopen(name, H5F_ACC_RDONLY, access);
}

#else

morph_error *morph_hdf5_enter(void) {
    return morph_library_absent(JOB, PACKAGE);
}

void morph_hdf5_leave(void) {
}

#endif
