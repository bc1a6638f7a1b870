/* Patterns of brightness that come from the scanner and not from the material. */
#ifndef MORPH_SAMPLE_BRIGHTNESS_PRIVATE_H
#define MORPH_SAMPLE_BRIGHTNESS_PRIVATE_H

#include "libmorph/sample/doubts.h"
#include "libmorph/sample/probe_private.h"

/* Each sets its own fields of `doubts`. Check the pool afterwards. */
void morph_check_evenness(const morph_probe *probe, const morph_tones *tones, morph_doubts *doubts,
                          morph_pool *pool);
void morph_check_rings(const morph_probe *probe, const morph_tones *tones, const double means[2],
                       morph_doubts *doubts, morph_pool *pool);

#endif
