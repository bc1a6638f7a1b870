/* The passes over one stretch. The including file defines REAL, and NAMED() to tell them apart. */

MORPH_VECTORIZED static void NAMED(combine)(const morph_combination *c, morph_stretch stretch) {
    REAL *out = c->out;
    const REAL keep = (REAL)c->keep, first = (REAL)c->factor[0], second = (REAL)c->factor[1];
    const REAL *a = first != 0 ? c->in[0] : NULL, *b = second != 0 ? c->in[1] : NULL;
    if (keep == 0)
        memset(out + stretch.from, 0, (size_t)(stretch.to - stretch.from) * sizeof *out);
    if (a && b) {
#pragma omp simd
        for (int64_t i = stretch.from; i < stretch.to; i++)
            out[i] = keep * out[i] + first * a[i] + second * b[i];
    } else if (a || b) {
        const REAL *in = a ? a : b, factor = first + second;
#pragma omp simd
        for (int64_t i = stretch.from; i < stretch.to; i++)
            out[i] = keep * out[i] + factor * in[i];
    } else if (keep != 0) {
        for (int64_t i = stretch.from; i < stretch.to; i++)
            out[i] *= keep;
    }
}

/* Each lane adds up a few products in its own precision. */
MORPH_INLINE void NAMED(add_products)(const REAL *a, const void *const *others, int count,
                                      morph_stretch stretch, double *sums) {
    enum { LANES = 8, RUN = 8 * LANES };
    typedef REAL lanes __attribute__((vector_size(LANES * sizeof(REAL)), aligned(sizeof(REAL))));
    double totals[MOST_AT_ONCE][LANES] = {{0}};
    int64_t i = stretch.from;
    while (i + RUN <= stretch.to) {
        lanes run[MOST_AT_ONCE] = {{0}};
        for (const int64_t end = i + RUN; i < end; i += LANES)
#pragma GCC unroll 3
            for (int k = 0; k < count; k++)
                run[k] += *(const lanes *)(a + i) * *(const lanes *)((const REAL *)others[k] + i);
#pragma GCC unroll 3
        for (int k = 0; k < count; k++)
#pragma omp simd
            for (int lane = 0; lane < LANES; lane++)
                totals[k][lane] += run[k][lane];
    }
    for (int k = 0; k < count; k++) {
        sums[k] = 0;
        for (int64_t rest = i; rest < stretch.to; rest++)
            sums[k] += (double)a[rest] * ((const REAL *)others[k])[rest];
        for (int lane = 0; lane < LANES; lane++)
            sums[k] += totals[k][lane];
    }
}

MORPH_VECTORIZED static void NAMED(dots)(const REAL *a, const void *const *others, int count,
                                         morph_stretch stretch, double *sums) {
    int k = 0;
    for (; k + MOST_AT_ONCE <= count; k += MOST_AT_ONCE)
        NAMED(add_products)(a, others + k, MOST_AT_ONCE, stretch, sums + k);
    for (; k < count; k++)
        NAMED(add_products)(a, others + k, 1, stretch, sums + k);
}

#undef REAL
#undef NAMED
