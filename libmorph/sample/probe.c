#include "libmorph/sample/probe_private.h"

#include "libmorph/image/slices_internal.h"
#include "libmorph/sample/probe_internal.h"

#include <float.h>

enum { MAX_LENGTH = 2048, MIN_LENGTH = 8, STATIONS_IN_3D = 16 };

/* One in each equal part of the side, at a place in it that follows the golden ratio. */
static void place_stations(morph_probe *probe, int axis, int wanted) {
    const int length = probe->length[axis];
    const int count = probe->stations[axis] = length < wanted ? length : wanted;
    for (int i = 0; i < count; i++) {
        const int from = i * length / count, to = (i + 1) * length / count;
        const double place = fmod(0.6180339887 * (i * i + 3 * axis + 1), 1);
        probe->station[axis][i] = from + (int)((to - from) * (0.2 + 0.6 * place));
    }
}

morph_probe *morph_probe_in_pool(const morph_header *header, morph_pool *pool) {
    morph_probe made = {.type = header->type, .named = morph_header_names_phases(header)};
    bool flat = false;
    for (int axis = 0; axis < 3; axis++) {
        made.size[axis] = header->size[axis];
        made.length[axis] = (int)(made.size[axis] < MAX_LENGTH ? made.size[axis] : MAX_LENGTH);
        flat |= made.length[axis] < MIN_LENGTH;
    }
    for (int axis = 0; axis < 3; axis++)
        place_stations(&made, axis,
                       !flat                            ? STATIONS_IN_3D
                       : made.length[axis] < MIN_LENGTH ? 3
                                                        : MORPH_MAX_STATIONS);
    for (int axis = 0; axis < 3; axis++) {
        if (made.length[axis] >= MIN_LENGTH)
            made.lines[axis] = made.stations[(axis + 1) % 3] * made.stations[(axis + 2) % 3];
        made.first[axis + 1] = morph_probe_line(&made, axis, made.lines[axis]);
    }
    made.value = MORPH_NEW(pool, float, made.first[3] + 1);
    morph_probe *probe = MORPH_NEW(pool, morph_probe, 1);
    if (probe)
        *probe = made;
    return probe;
}

morph_error *morph_probe_create(const morph_header *header, morph_probe **probe) {
    morph_pool pool = {0};
    *probe = morph_probe_in_pool(header, &pool);
    morph_error *error = morph_pool_check(&pool);
    if (*probe)
        (*probe)->pool = pool;
    else
        morph_pool_release(&pool);
    return error;
}

void morph_probe_free(morph_probe *probe) {
    morph_pool pool = probe ? probe->pool : (morph_pool){0};
    morph_pool_release(&pool);
}

/* Points `stride` apart in the probe, whose voxels are `base + offset[i]` in a slice. */
typedef struct {
    float *value;
    int stride, count;
    int64_t base;
    const int64_t *offset;
} run;

typedef void run_visitor(const run *points, const void *slice, morph_type type);

static void visit_slice(morph_probe *probe, int64_t z, const void *slice, run_visitor *visit) {
    const int64_t pages = probe->size[2], steps = probe->length[2] - 1;
    const int point = (int)(pages == steps + 1 ? z : (z * steps + pages - 2) / (pages - 1));
    if (morph_probe_voxel(probe, 2, point) != z)
        return;
    const int *stations = probe->stations;
    int64_t offset[MAX_LENGTH], at[2][MORPH_MAX_STATIONS];
    for (int axis = 0; axis < 2; axis++)
        for (int i = 0; i < stations[axis]; i++)
            at[axis][i] = morph_probe_voxel(probe, axis, probe->station[axis][i]) *
                          (axis ? probe->size[0] : 1);
    for (int j = 0; probe->lines[2] && j < stations[1]; j++)
        visit(&(run){probe->value + morph_probe_line(probe, 2, j * stations[0]) + point,
                     probe->length[2], stations[0], at[1][j], at[0]},
              slice, probe->type);
    int k = 0;
    while (k < stations[2] && probe->station[2][k] != point)
        k++;
    for (int axis = 0; axis < 2 && k < stations[2]; axis++) {
        for (int i = 0; i < probe->length[axis]; i++)
            offset[i] = morph_probe_voxel(probe, axis, i) * (axis ? probe->size[0] : 1);
        for (int i = 0; probe->lines[axis] && i < stations[1 - axis]; i++) {
            const int line = axis ? k + stations[2] * i : i + stations[1] * k;
            visit(&(run){probe->value + morph_probe_line(probe, axis, line), 1, probe->length[axis],
                         at[1 - axis][i], offset},
                  slice, probe->type);
        }
    }
}

#define TAKE(name, type, checked)                                                                  \
    case name:                                                                                     \
        for (int i = 0; i < points->count; i++) {                                                  \
            const type value = ((const type *)slice)[points->base + points->offset[i]];            \
            points->value[i * points->stride] =                                                    \
                !(checked) || fabs((double)value) <= FLT_MAX ? (float)value : NAN;                 \
        }                                                                                          \
        break;

static void take_values(const run *points, const void *slice, morph_type type) {
    switch (type) {
        TAKE(MORPH_U8, uint8_t, false)
        TAKE(MORPH_I8, int8_t, false)
        TAKE(MORPH_U16, uint16_t, false)
        TAKE(MORPH_I16, int16_t, false)
        TAKE(MORPH_U32, uint32_t, false)
        TAKE(MORPH_I32, int32_t, false)
        TAKE(MORPH_F32, float, true)
        TAKE(MORPH_F64, double, true)
    }
}

void morph_probe_add(morph_probe *probe, int64_t z, const void *slice) {
    visit_slice(probe, z, slice, take_values);
}

static void add_watched(void *probe, int64_t z, const void *slice) {
    morph_probe_add(probe, z, slice);
}

void morph_probe_watch(morph_probe *probe, morph_slices *slices) {
    slices->watch = probe ? add_watched : NULL;
    slices->watcher = probe;
}

void morph_probe_share(morph_probe *probe, const morph_team *team) {
    enum { BATCH = 8192 };
    double wide[BATCH];
    for (int done = 0; team && done < probe->first[3]; done += BATCH) {
        const int count = probe->first[3] - done < BATCH ? probe->first[3] - done : BATCH;
        morph_convert_values(probe->value + done, MORPH_F32, wide, MORPH_F64, count);
        morph_team_sum(team, wide, count);
        morph_convert_values(wide, MORPH_F64, probe->value + done, MORPH_F32, count);
    }
}

static void strike_outside(const run *points, const void *inside, morph_type type) {
    (void)type;
    for (int i = 0; i < points->count; i++)
        if (!((const uint8_t *)inside)[points->base + points->offset[i]])
            points->value[i * points->stride] = MORPH_LEFT_OUT;
}

morph_error *morph_probe_apply_mask(morph_probe *probe, const morph_mask *mask) {
    if (!mask)
        return NULL;
    morph_pool pool = {0};
    uint8_t *inside = MORPH_NEW(&pool, uint8_t, probe->size[0] * probe->size[1]);
    morph_error *error = morph_pool_check(&pool);
    for (int point = 0; point < probe->length[2] && !error; point++) {
        const int64_t z = morph_probe_voxel(probe, 2, point);
        morph_mask_get(mask, z, inside);
        visit_slice(probe, z, inside, strike_outside);
    }
    morph_pool_release(&pool);
    return error;
}

void morph_probe_leave_out(morph_probe *probe, double value) {
    const float gone = (float)value;
    for (int i = 0; i < probe->first[3]; i++)
        if (probe->value[i] == gone || (isnan(gone) && isnan(probe->value[i])))
            probe->value[i] = MORPH_LEFT_OUT;
}
