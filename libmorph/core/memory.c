#include "libmorph/core/memory.h"

#include "libmorph/core/memory_internal.h"
#include "libmorph/core/waiting_internal.h"

#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum { ALIGNMENT = 64, HUGE_PAGE = 2 << 20, WORTH_THREADS = 1 << 15 };

/* The address sanitizer watches only the heap. */
#ifdef MORPH_SANITIZE
static const size_t map_from = SIZE_MAX;
#else
static const size_t map_from = 1 << 20;
#endif

/* Stands in the ALIGNMENT bytes before each block. */
struct morph_block {
    struct morph_block *next;
    void *start;
    size_t mapped; /* length of the mapping; 0 for a heap block */
    size_t bytes;
    unsigned serial;
};

static struct morph_block *heap_block(size_t bytes) {
    void *start = NULL;
    if (posix_memalign(&start, ALIGNMENT, ALIGNMENT + bytes) != 0)
        return NULL;
    struct morph_block *block = memset(start, 0, ALIGNMENT + bytes);
    block->start = start;
    return block;
}

/* Huge pages make the first touch several times cheaper. Successive blocks start at different
 * offsets, so that arrays walked in step do not compete for the same cache sets. */
static struct morph_block *mapped_block(size_t bytes, unsigned serial) {
    const size_t stagger = (size_t)(serial % 32) * 37 * ALIGNMENT;
    const size_t used = stagger + ALIGNMENT + bytes, length = used + HUGE_PAGE;
    char *start = mmap(NULL, length, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED) // NOLINT(performance-no-int-to-ptr)
        return NULL;
    char *aligned = start + (HUGE_PAGE - (uintptr_t)start % HUGE_PAGE) % HUGE_PAGE;
#ifdef MADV_HUGEPAGE
    madvise(aligned, used, MADV_HUGEPAGE);
#endif
    struct morph_block *block = (struct morph_block *)(aligned + stagger);
    block->start = start;
    block->mapped = length;
    return block;
}

static void destroy(struct morph_block *block) {
    if (block->mapped)
        munmap(block->start, block->mapped);
    else
        free(block->start);
}

static struct morph_block *block_of(void *data) {
    return (struct morph_block *)((char *)data - ALIGNMENT);
}

void *morph_pool_allocate(morph_pool *pool, int64_t count, size_t element_size) {
    if (pool->refused > 0)
        return NULL;
    const double wanted = (double)count * (double)element_size;
    const unsigned serial = pool->blocks ? pool->blocks->serial + 1 : 0;
    const size_t bytes = (size_t)count * element_size;
    struct morph_block *block = NULL;
    if (count >= 0 && wanted < 0x1p47)
        block = bytes < map_from ? heap_block(bytes) : mapped_block(bytes, serial);
    if (!block) {
        pool->refused = fmax(fabs(wanted), 1);
        return NULL;
    }
    /* All work on threads begins by allocating, whichever function a program calls first. */
    if (bytes >= WORTH_THREADS)
        morph_waiting_adapt();
    block->bytes = bytes;
    block->serial = serial;
    block->next = pool->blocks;
    pool->blocks = block;
    return (char *)block + ALIGNMENT;
}

void *morph_pool_resize(morph_pool *pool, void *block, int64_t count, size_t element_size) {
    void *moved = morph_pool_allocate(pool, count, element_size);
    if (moved && block) {
        const size_t before = block_of(block)->bytes, after = block_of(moved)->bytes;
        memcpy(moved, block, before < after ? before : after);
        morph_pool_free(pool, block);
    }
    return moved;
}

char *morph_pool_format(morph_pool *pool, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *text = MORPH_NEW(pool, char, (int64_t)length + 1);
    if (text) {
        va_start(arguments, format);
        vsnprintf(text, (size_t)length + 1, format, arguments);
        va_end(arguments);
    }
    return text;
}

morph_error *morph_pool_check(const morph_pool *pool) {
    if (pool->refused == 0)
        return NULL;
    return morph_fail(MORPH_BAD_DATA,
                      "out of memory when asking for %.3g MB; make the volume smaller with "
                      "morph-crop or morph-bin",
                      pool->refused / 1e6);
}

void morph_pool_free(morph_pool *pool, void *block) {
    if (!block)
        return;
    for (struct morph_block **link = &pool->blocks; *link; link = &(*link)->next)
        if (*link == block_of(block)) {
            *link = (*link)->next;
            destroy(block_of(block));
            return;
        }
}

void morph_pool_release(morph_pool *pool) {
    while (pool->blocks) {
        struct morph_block *block = pool->blocks;
        pool->blocks = block->next;
        destroy(block);
    }
    pool->refused = 0;
}

/* The rest of the first line of `path` that starts with `key`, or NULL. */
static char *find_line(const char *path, const char *key, char *line, int size) {
    FILE *file = fopen(path, "r");
    char *rest = NULL;
    while (file && !rest && fgets(line, size, file))
        if (strncmp(line, key, strlen(key)) == 0)
            rest = line + strlen(key);
    if (file)
        fclose(file);
    return rest;
}

/* NaN if there is no such number; fmin() then passes over it. */
static double number_after(const char *path, const char *key) {
    char line[256], *end = NULL;
    const char *rest = find_line(path, key, line, sizeof line);
    const double value = rest ? strtod(rest, &end) : NAN;
    return end == rest ? NAN : value;
}

/* Batch systems and containers limit a job through its control group or one above it. */
static double left_by_group(const char *root, char *group, bool version_1) {
    const char *tree = version_1 ? "/sys/fs/cgroup/memory" : "/sys/fs/cgroup";
    char path[2048];
    double left = INFINITY;
    for (char *slash = group + strlen(group); slash; slash = strrchr(group, '/')) {
        *slash = '\0';
        snprintf(path, sizeof path, "%s%s%s/memory.%s", root, tree, group,
                 version_1 ? "limit_in_bytes" : "max");
        double limit = number_after(path, "");
        snprintf(path, sizeof path, "%s%s%s/memory.stat", root, tree, group);
        if (version_1)
            limit = fmin(limit, number_after(path, "hierarchical_memory_limit "));
        left = fmin(left, limit - fmax(number_after(path, version_1 ? "total_rss " : "anon "), 0));
    }
    return left;
}

/* A line reads "0::GROUP" in version 2, and "NUMBER:CONTROLLER,...:GROUP" in version 1. */
double morph_memory_left_by_control_groups(const char *root) {
    char line[1024];
    snprintf(line, sizeof line, "%s/proc/self/cgroup", root);
    FILE *file = fopen(line, "r");
    double left = INFINITY;
    while (file && fgets(line, sizeof line, file)) {
        char *group = line;
        line[strcspn(line, "\n")] = '\0';
        strsep(&group, ":");
        const char *controllers = strsep(&group, ":");
        if (group && (!*controllers || strstr(controllers, "memory")))
            left = fmin(left, left_by_group(root, group, *controllers));
    }
    if (file)
        fclose(file);
    return left;
}

static double left_by_limit(int resource, const char *usage_key) {
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return INFINITY;
    return (double)limit.rlim_cur - 1024 * number_after("/proc/self/status", usage_key);
}

double morph_memory_available(void) {
    double left = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    left = fmin(left, 1024 * number_after("/proc/meminfo", "MemAvailable:"));
    left = fmin(left, morph_memory_left_by_control_groups(""));
    left = fmin(left, left_by_limit(RLIMIT_AS, "VmSize:"));
    left = fmin(left, left_by_limit(RLIMIT_DATA, "VmData:"));
    return fmax(left, 0);
}

morph_error *morph_memory_require(double bytes, const char *job) {
    /* Asking the system costs more than a small job takes. */
    if (bytes < 16e6)
        return NULL;
    const double available = morph_memory_available();
    if (bytes <= available)
        return NULL;
    return morph_fail(MORPH_BAD_DATA,
                      "%s needs %.3g GB of memory and %.3g GB is available; make the volume "
                      "smaller with morph-crop or morph-bin, or use a larger machine",
                      job, bytes / 1e9, available / 1e9);
}
