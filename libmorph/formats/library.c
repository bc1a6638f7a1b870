#include "libmorph/formats/library_private.h"

#include <dlfcn.h>
#include <pthread.h>
#include <string.h>

static bool bind_symbols(morph_library *library) {
    void *handle = dlopen(library->file, RTLD_LAZY | RTLD_LOCAL);
    for (size_t i = 0; handle && library->names[i]; i++) {
        void *address = dlsym(handle, library->names[i]);
        if (!address)
            return false;
        memcpy((char *)library->addresses + i * sizeof address, &address, sizeof address);
    }
    return handle;
}

morph_error *morph_library_load(morph_library *library, const char *job, const char *package) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&lock);
    const bool loaded = library->loaded = library->loaded || bind_symbols(library);
    pthread_mutex_unlock(&lock);
    if (loaded)
        return NULL;
    return morph_fail(MORPH_BAD_DATA,
                      "%s needs the library %s, which cannot be loaded (%s); install the package "
                      "%s, as `make setup` does",
                      job, library->file, dlerror(), package);
}

morph_error *morph_library_absent(const char *job, const char *package) {
    return morph_fail(MORPH_BAD_DATA,
                      "%s needs a library that this build of Morphkit lacks; install the package "
                      "%s, as `make setup` does, and build again",
                      job, package);
}
