/* The vectors that an iteration works on, shared among threads and the members of a team. */
#ifndef MORPH_ITERATION_VECTORS_INTERNAL_H
#define MORPH_ITERATION_VECTORS_INTERNAL_H

#include "libmorph/core/team.h"

enum { MORPH_MAX_DOTS = 32 };

typedef struct {
    int64_t from, to;
} morph_stretch;

/* Only the elements within the stretches are unknowns; the rest of a vector is its owner's scratch.
 * Sums are added stretch by stretch, so they do not depend on the number of threads. */
typedef struct {
    const morph_team *team;
    bool wide; /* doubles, not floats */
    bool threaded;
    int64_t length; /* elements in a vector */
    int count;
    morph_stretch *stretch;
    double (*partial)[MORPH_MAX_DOTS];
} morph_space;

/* Gives `space` room for its `count` stretches, for the caller to fill. False if the pool refuses.
 */
bool morph_space_allocate(morph_space *space, morph_pool *pool);

/* A vector of zeros. */
void *morph_vector(const morph_space *space, morph_pool *pool);

/* out = keep out + factor[0] in[0] + factor[1] in[1]. What has a factor of 0 is not read. */
typedef struct {
    void *out;
    double keep;
    const void *in[2];
    double factor[2];
} morph_combination;

/* Makes the combinations in order, in one pass through memory. */
void morph_vector_update(const morph_space *space, const morph_combination *list, int count);

void morph_vector_clear(const morph_space *space, void *vector);

/* The products of `vector` with each of `count` others. */
void morph_vector_dots(const morph_space *space, const void *vector, const void *const *others,
                       int count, double *products);
double morph_vector_dot(const morph_space *space, const void *a, const void *b);

#endif
