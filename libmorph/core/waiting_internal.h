/* How OpenMP's threads wait: spinning while the cores are ours, asleep while others want them. */
#ifndef MORPH_CORE_WAITING_INTERNAL_H
#define MORPH_CORE_WAITING_INTERNAL_H

/* Starts a thread that watches for competition until the process ends. Any thread may call it, and
 * often. It does nothing with one thread, or if OMP_WAIT_POLICY or GOMP_SPINCOUNT is set. */
void morph_waiting_adapt(void);

/* A process that gets less than one core is fastest on one thread. In that case the caller has only
 * one until it passes the number returned to omp_set_num_threads(). For work of many short loops,
 * whose result does not depend on their threads. */
int morph_waiting_narrow(void);

#endif
