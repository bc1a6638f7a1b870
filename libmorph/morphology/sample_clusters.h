/* The clusters of a region, in a sample that need not fill its box. */
#ifndef MORPH_MORPHOLOGY_SAMPLE_CLUSTERS_H
#define MORPH_MORPHOLOGY_SAMPLE_CLUSTERS_H

#include "libmorph/morphology/clusters.h"
#include "libmorph/morphology/region.h"

/* As morph_clusters_find(), but a cluster that touches the outside is open, and `faces` are the
 * sample's: its two ends along an axis on which it is a prism, and otherwise the ends of its lines
 * along the axis that are at least three quarters as long as the sample. */
MORPH_MUST_USE morph_error *morph_region_clusters(const morph_region *region, bool periodic,
                                                  morph_clusters *clusters);

#endif
