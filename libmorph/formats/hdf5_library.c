#include "libmorph/formats/hdf5_private.h"

static const char JOB[] = "HDF5", PACKAGE[] = "libhdf5-dev";

#ifdef MORPH_LIBHDF5
#include <pthread.h>
#include <string.h>

enum { REASON_SIZE = 160 };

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
