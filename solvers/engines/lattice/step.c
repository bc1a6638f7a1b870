#include "solvers/engines/lattice/step_internal.h"

morph_kernel *morph_lattice_kernel(int rank, const char **name) {
    const struct {
        const char *name;
        morph_kernel *kernel;
        bool supported;
    } kernels[] = {
#ifdef __x86_64__
        {"AVX-512", morph_kernel_avx512, __builtin_cpu_supports("avx512f")},
        {"AVX2", morph_kernel_avx2, __builtin_cpu_supports("avx2")},
#endif
        {"128-bit", morph_kernel_baseline, true},
    };
    for (size_t k = 0; k < sizeof kernels / sizeof *kernels; k++)
        if (kernels[k].supported && rank-- == 0) {
            *name = kernels[k].name;
            return kernels[k].kernel;
        }
    return NULL;
}

typedef struct {
    const morph_lattice *lattice;
    const morph_collision *collision;
    morph_kernel *kernel;
    int64_t from, to; /* the steps to take */
} stepper;

/* One round of the steps `even` and `even + 1`, as far as they are wanted. The boundary acts on a
 * step's outcome just before the next step reads it, while it is in the cache. */
static void take_round(const stepper *job, int64_t even, int round) {
    const morph_lattice *lattice = job->lattice;
    const morph_collision *collision = job->collision;
#pragma omp for schedule(static)
    for (int share = 0; share < lattice->shares; share++) {
        const int64_t *first = &lattice->first_task[2 * share + round];
        for (int64_t k = first[0]; k < first[1]; k++) {
            const morph_lattice_task task = lattice->tasks[k];
            const int64_t step = even + task.parity;
            if (collision->boundary && step > job->from && step <= job->to)
                collision->boundary(collision->context, task);
            if (step >= job->from && step < job->to)
                job->kernel(lattice, collision, task);
        }
    }
}

void morph_lattice_steps(morph_lattice *lattice, const morph_collision *collision, int64_t count) {
    const char *name;
    const stepper job = {lattice, collision, morph_lattice_kernel(0, &name), lattice->steps,
                         lattice->steps + count};
#pragma omp parallel num_threads(lattice->shares)
    for (int64_t even = job.from - job.from % 2; even <= job.to; even += 2) {
        take_round(&job, even, 0);
        take_round(&job, even, 1);
    }
    lattice->steps = job.to;
}
