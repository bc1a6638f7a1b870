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

MORPH_VECTORIZED static double NAMED(dot)(const REAL *a, const REAL *b, morph_stretch stretch) {
    enum { LANES = 16 };
    double lanes[LANES] = {0}, sum = 0;
    int64_t i = stretch.from;
    for (; i + LANES <= stretch.to; i += LANES)
#pragma omp simd
        for (int lane = 0; lane < LANES; lane++)
            lanes[lane] += (double)a[i + lane] * b[i + lane];
    for (; i < stretch.to; i++)
        sum += (double)a[i] * b[i];
    for (int lane = 0; lane < LANES; lane++)
        sum += lanes[lane];
    return sum;
}

#undef REAL
#undef NAMED
