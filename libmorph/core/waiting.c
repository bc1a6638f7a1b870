/* libgomp spins for milliseconds at each barrier. That is fastest on idle cores, and ruinous when
 * the awaited thread has lost its core. The spin count is read before any code of ours runs, but
 * libgomp cuts it to 100 while it has more threads than processors (its manual, GOMP_SPINCOUNT).
 * So a watcher keeps a spare team asleep for as long as the process is being pre-empted. */
#include "libmorph/core/waiting_internal.h"

#include <math.h>
#include <omp.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

enum { TICK_MS = 20, IDLE_TICK_MS = 200, MOST_SPARE_THREADS = 64 };

/* Pre-emptions, of which a quarter is forgotten for each tick of work. */
static const double crowded_from = 4, calm_below = 2;
/* In cores. Pre-emptions that take a negligible part of one do not count. */
static const double starved_below = 0.8, negligible = 0.4;

static struct {
    int threads, spare_threads;
    struct rusage last;
    double pressure, cores;
    atomic_bool starved;
} watch;

static double busy_ms(const struct rusage *usage) {
    return 1e3 * (double)(usage->ru_utime.tv_sec + usage->ru_stime.tv_sec) +
           1e-3 * (double)(usage->ru_utime.tv_usec + usage->ru_stime.tv_usec);
}

static void judge(void) {
    watch.starved = watch.pressure >= calm_below && watch.cores < starved_below;
}

/* Sleeps for a tick, or for longer ones until the process works again. */
static void tick(void) {
    for (long ms = TICK_MS;; ms = IDLE_TICK_MS) {
        const struct rusage before = watch.last;
        const double start = omp_get_wtime();
        nanosleep(&(struct timespec){.tv_nsec = ms * 1000000}, NULL);
        getrusage(RUSAGE_SELF, &watch.last);
        const double busy = busy_ms(&watch.last) - busy_ms(&before);
        if (busy < 0.5)
            continue;
        /* The watcher's own waking takes a core once, and the system's chores now and then. */
        const double work = fmin(busy / TICK_MS, 1), harmless = work * (1 + watch.threads / 16.0);
        const double cores = 1e-3 * busy / (omp_get_wtime() - start);
        const double excess = cores > watch.threads - negligible
                                  ? 0
                                  : (double)(watch.last.ru_nivcsw - before.ru_nivcsw) - harmless;
        watch.pressure = fmin((1 - work / 4) * watch.pressure + fmax(excess, 0), 8 * crowded_from);
        watch.cores += (cores - watch.cores) / 4;
        judge();
        return;
    }
}

/* A short job would be over before it noticed a crowd, so it starts from the number of threads that
 * the machine is running, of which one is the caller. */
static void guess(void) {
    char text[128] = "";
    FILE *file = fopen("/proc/loadavg", "r");
    const char *slash = file && fgets(text, sizeof text, file) ? strchr(text, '/') : NULL;
    if (file)
        fclose(file);
    while (slash && slash > text && slash[-1] != ' ')
        slash--;
    const double others = slash ? strtod(slash, NULL) - 1 : 1;
    const double processors = (double)sysconf(_SC_NPROCESSORS_ONLN);
    watch.pressure = others + watch.threads > processors ? crowded_from : 0;
    watch.cores = fmin(1, processors / (others + 1));
    judge();
}

/* A team lasts as long as the thread that leads it. */
static void *hold_spare_team(void *unused) {
#pragma omp parallel num_threads(1 + watch.spare_threads)
    while (omp_get_thread_num() == 0 && watch.pressure >= calm_below)
        tick();
    return unused;
}

static void *keep_watch(void *unused) {
    getrusage(RUSAGE_SELF, &watch.last);
    for (pthread_t leader;; pthread_join(leader, NULL)) {
        while (watch.pressure < crowded_from)
            tick();
        if (pthread_create(&leader, NULL, hold_spare_team, NULL) != 0)
            break;
    }
    watch.starved = false;
    return unused;
}

/* libgomp ends the process if it cannot start a thread. */
static bool has_room_for_threads(void) {
    const struct {
        int resource;
        rlim_t least;
    } needs[] = {{RLIMIT_AS, 2000000000}, {RLIMIT_DATA, 2000000000}, {RLIMIT_NPROC, 1000}};
    struct rlimit limit;
    for (size_t i = 0; i < sizeof needs / sizeof *needs; i++)
        if (getrlimit(needs[i].resource, &limit) != 0 || limit.rlim_cur < needs[i].least)
            return false;
    return true;
}

static bool is_ours_to_choose(void) {
#ifdef KMP_VERSION_MAJOR /* LLVM's runtime yields its core while it waits */
    return false;
#else
    return !getenv("OMP_WAIT_POLICY") && !getenv("GOMP_SPINCOUNT");
#endif
}

void morph_waiting_adapt(void) {
    static atomic_flag started = ATOMIC_FLAG_INIT;
    const int threads = omp_get_max_threads();
    if (threads < 2 || atomic_flag_test_and_set(&started))
        return;
    watch.threads = threads;
    watch.spare_threads = omp_get_num_procs() + 1 - threads;
    if (watch.spare_threads < 1 || watch.spare_threads > MOST_SPARE_THREADS ||
        !is_ours_to_choose() || !has_room_for_threads())
        return;
    guess();
    /* The program's signals must not be delivered to threads that it does not know. */
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_t watcher;
    if (pthread_create(&watcher, NULL, keep_watch, NULL) == 0)
        pthread_detach(watcher);
    else
        watch.starved = false;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

int morph_waiting_narrow(void) {
    const int threads = omp_get_max_threads();
    if (watch.starved)
        omp_set_num_threads(1);
    return threads;
}
