/* How OpenMP's threads wait: spinning while the cores are ours, asleep while others want them. */
#ifndef MORPH_CORE_WAITING_PRIVATE_H
#define MORPH_CORE_WAITING_PRIVATE_H

/* Starts a thread that watches for competition until the process ends. Any thread may call it, and
 * often. It does nothing with one thread, or if OMP_WAIT_POLICY or GOMP_SPINCOUNT is set. */
void morph_waiting_adapt(void);

#endif
