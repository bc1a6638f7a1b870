/* A probe for an operation on slices, which owns it through its pool. */
#ifndef MORPH_SAMPLE_PROBE_INTERNAL_H
#define MORPH_SAMPLE_PROBE_INTERNAL_H

#include "libmorph/sample/probe.h"

/* Check the pool before use. */
morph_probe *morph_probe_in_pool(const morph_header *header, morph_pool *pool);

#endif
