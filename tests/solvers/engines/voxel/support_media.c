#include "tests/solvers/engines/voxel/support_media.h"

#include "libmorph/generate/field.h"

#include <omp.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

void media_noise(const int64_t size[3], double porosity, int solids, morph_labels *labels) {
    const char *names[] = {"pore", "solid", "second", "third", NULL};
    names[solids + 1] = NULL;
    const morph_header header = morph_header_make(size[0], size[1], size[2], MORPH_U8);
    REQUIRE_OK(morph_labels_create(&header, names, labels));
    for (int64_t i = 0; i < morph_header_voxels(&header); i++)
        morph_labels_voxels(labels)[i] =
            test_uniform() < porosity ? 0 : (uint8_t)test_integer(1, solids);
    morph_labels_recount(labels);
}

void media_smooth(const int64_t size[3], double length, double porosity, int64_t seed,
                  morph_labels *labels) {
    const morph_field_options field = {
        {size[0], size[1], size[2]}, {length, length, length}, .seed = seed};
    REQUIRE_OK(morph_field_labels(&field, porosity, labels));
}

void media_rotate_axes(const morph_labels *labels, morph_labels *rotated) {
    const int64_t *n = labels->volume.header.size;
    const morph_header header = morph_header_make(n[1], n[2], n[0], MORPH_U8);
    REQUIRE_OK(morph_labels_create(&header, NULL, rotated));
    rotated->phases = labels->phases;
    for (int64_t i = 0; i < n[0] * n[1] * n[2]; i++)
        morph_labels_voxels(rotated)[i / n[0] + n[1] * n[2] * (i % n[0])] =
            morph_labels_voxels(labels)[i];
}

morph_error *media_keep_field(void *kept, morph_field_kind kind, int axis,
                              const morph_volume *field) {
    (void)axis;
    morph_volume *copy = (morph_volume *)kept + kind;
    const int64_t *size = field->header.size;
    morph_volume_release(copy);
    return morph_volume_crop(field, &(morph_box){{0}, {size[0], size[1], size[2]}}, copy);
}

enum { MOST_MEMBERS = 8 };

/* Members show each other their data between two barriers. */
typedef struct {
    pthread_barrier_t barrier;
    const void *shown[MOST_MEMBERS];
    media_member *work;
    void *context;
} meeting;

typedef struct {
    meeting *all;
    morph_team team;
    morph_labels slab;
    int64_t first_page;
    pthread_t thread;
} member;

static void show(member *m, const void *data) {
    m->all->shown[m->team.rank] = data;
    pthread_barrier_wait(&m->all->barrier);
}

static void sum(void *context, double *values, int count) {
    member *m = context;
    double totals[count];
    show(m, values);
    for (int i = 0; i < count; i++) {
        totals[i] = 0;
        for (int rank = 0; rank < m->team.size; rank++)
            totals[i] += ((const double *)m->all->shown[rank])[i];
    }
    pthread_barrier_wait(&m->all->barrier);
    memcpy(values, totals, sizeof totals);
}

static void exchange(void *context, const int ranks[2], const morph_bytes sent[2],
                     const morph_bytes received[2]) {
    member *m = context;
    show(m, sent);
    for (int side = 0; side < 2; side++) {
        if (ranks[side] < 0)
            continue;
        const morph_bytes theirs = ((const morph_bytes *)m->all->shown[ranks[side]])[!side];
        if (theirs.bytes != received[side].bytes)
            abort();
        if (theirs.bytes > 0)
            memcpy(received[side].data, theirs.data, (size_t)theirs.bytes);
    }
    pthread_barrier_wait(&m->all->barrier);
}

static void gather(void *context, const void *part, void *all, const int64_t *bytes) {
    member *m = context;
    show(m, part);
    char *next = all;
    for (int rank = 0; rank < m->team.size; next += bytes[rank++])
        if (bytes[rank] > 0 && next != m->all->shown[rank])
            memcpy(next, m->all->shown[rank], (size_t)bytes[rank]);
    pthread_barrier_wait(&m->all->barrier);
}

static void *run_member(void *context) {
    member *m = context;
    omp_set_num_threads(1);
    m->all->work(m->all->context, &m->team, &m->slab, m->first_page);
    return NULL;
}

void media_run_team(const morph_labels *labels, int size, media_member *work, void *context) {
    static member members[MOST_MEMBERS];
    const int64_t *n = labels->volume.header.size;
    meeting all = {.work = work, .context = context};
    REQUIRE(size <= MOST_MEMBERS && size <= n[2]);
    for (int64_t rank = 0, from = 0; rank < size; rank++) {
        const int64_t after = size - 1 - rank,
                      to = after ? test_integer(from + 1, n[2] - after) : n[2];
        member *m = &members[rank];
        *m = (member){&all, {(int)rank, size, 1, m, sum, exchange, gather}, .first_page = from};
        REQUIRE_OK(
            morph_labels_crop(labels, &(morph_box){{0, 0, from}, {n[0], n[1], to}}, &m->slab));
        m->slab.phases = labels->phases;
        from = to;
    }
    pthread_barrier_init(&all.barrier, NULL, (unsigned)size);
    for (int rank = 0; rank < size; rank++)
        pthread_create(&members[rank].thread, NULL, run_member, &members[rank]);
    for (int rank = 0; rank < size; rank++) {
        pthread_join(members[rank].thread, NULL);
        morph_labels_release(&members[rank].slab);
        members[rank].all = NULL;
    }
    pthread_barrier_destroy(&all.barrier);
}
