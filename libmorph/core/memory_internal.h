#ifndef MORPH_CORE_MEMORY_INTERNAL_H
#define MORPH_CORE_MEMORY_INTERNAL_H

/* Bytes that the control groups of this process, of version 1 or 2, leave it; infinite without a
 * limit. `root` stands before /proc and /sys, and is "" but in tests. */
double morph_memory_left_by_control_groups(const char *root);

#endif
