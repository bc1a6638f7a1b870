#include "solvers/engines/iteration/vectors_internal.h"

#include "libmorph/core/simd.h"

#include <string.h>

/* So many products of one vector are found in one pass. */
enum { MOST_AT_ONCE = 3 };

#define REAL float
#define NAMED(name) name##_floats
#include "solvers/engines/iteration/vectors_template.h"

#define REAL double
#define NAMED(name) name##_doubles
#include "solvers/engines/iteration/vectors_template.h"

/* Elements that go through all the combinations of a pass while they are in the nearest cache. */
enum { BLOCK = 1024 };

bool morph_space_allocate(morph_space *space, morph_pool *pool) {
    space->stretch = MORPH_NEW(pool, morph_stretch, space->count);
    space->partial = morph_pool_allocate(pool, space->count, sizeof *space->partial);
    return space->partial != NULL;
}

void *morph_vector(const morph_space *space, morph_pool *pool) {
    return morph_pool_allocate(pool, space->length, space->wide ? sizeof(double) : sizeof(float));
}

void morph_vector_update(const morph_space *space, const morph_combination *list, int count) {
#pragma omp parallel for if (space->threaded)
    for (int s = 0; s < space->count; s++)
        for (int64_t from = space->stretch[s].from, end = space->stretch[s].to; from < end;
             from += BLOCK)
            for (int i = 0; i < count; i++)
                (space->wide ? combine_doubles : combine_floats)(
                    &list[i], (morph_stretch){from, from + BLOCK < end ? from + BLOCK : end});
}

void morph_vector_clear(const morph_space *space, void *vector) {
    morph_vector_update(space, &(morph_combination){.out = vector}, 1);
}

void morph_vector_dots(const morph_space *space, const void *vector, const void *const *others,
                       int count, double *products) {
#pragma omp parallel for if (space->threaded)
    for (int s = 0; s < space->count; s++)
        if (space->wide)
            dots_doubles(vector, others, count, space->stretch[s], space->partial[s]);
        else
            dots_floats(vector, others, count, space->stretch[s], space->partial[s]);
    for (int i = 0; i < count; i++) {
        products[i] = 0;
        for (int s = 0; s < space->count; s++)
            products[i] += space->partial[s][i];
    }
    morph_team_sum(space->team, products, count);
}

double morph_vector_dot(const morph_space *space, const void *a, const void *b) {
    double product;
    morph_vector_dots(space, a, &b, 1, &product);
    return product;
}
