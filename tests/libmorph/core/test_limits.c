#include "libmorph/core/memory_internal.h"
#include "tests/harness/unit.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

static void put(const char *name, const char *text) {
    char path[1024];
    snprintf(path, sizeof path, "%s", test_path(name));
    for (char *slash = path + strlen(path) - strlen(name); (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(path, 0777);
        *slash = '/';
    }
    FILE *file = fopen(path, "w");
    REQUIRE(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static double left(const char *root) {
    return morph_memory_left_by_control_groups(test_path(root));
}

/* The files are those of the kernel's admin-guide, cgroup-v1/memory and cgroup-v2. */
TEST(the_tightest_control_group_of_either_version_limits_memory) {
    CHECK(isinf(left("none")));
    put("one/proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/slurm/job\n0::/\n");
    put("one/sys/fs/cgroup/memory/slurm/job/memory.limit_in_bytes", "9223372036854771712\n");
    put("one/sys/fs/cgroup/memory/slurm/memory.limit_in_bytes", "5000\n");
    put("one/sys/fs/cgroup/memory/slurm/memory.stat", "cache 700\nrss 1\ntotal_rss 1000\n");
    put("one/sys/fs/cgroup/memory/other/memory.limit_in_bytes", "10\n");
    CHECK_EQUAL(left("one"), 4000);
    /* A container sees its own group at the top. */
    put("box/proc/self/cgroup", "4:memory:/docker/abc\n");
    put("box/sys/fs/cgroup/memory/memory.limit_in_bytes", "9000\n");
    put("box/sys/fs/cgroup/memory/memory.stat", "hierarchical_memory_limit 3000\ntotal_rss 1\n");
    CHECK_EQUAL(left("box"), 2999);
    put("two/proc/self/cgroup", "0::/a/b\n");
    put("two/sys/fs/cgroup/a/b/memory.max", "max\n");
    put("two/sys/fs/cgroup/a/memory.max", "800\n");
    put("two/sys/fs/cgroup/a/memory.stat", "anon 300\nfile 400\n");
    CHECK_EQUAL(left("two"), 500);
}
