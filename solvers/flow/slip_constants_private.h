/* The numbers in the scheme of slip_walls.c that no theory gives. Lengths are in voxels. */
#ifndef MORPH_FLOW_SLIP_CONSTANTS_PRIVATE_H
#define MORPH_FLOW_SLIP_CONSTANTS_PRIVATE_H

typedef struct morph_slip_constants {
    double normal_sigma; /* of the Gaussian that smooths the surface */

    /* The sum of a node's weighted wall links has no part along a smooth wall. The square of that
     * part costs a form drag, in D and in Q, and its product with the neighbours' another in Q. */
    double form_drag, own_step, near_steps;

    double bulge; /* how far curvature lowers the shear that the links see */
    /* The share of the friction that goes to all wall links alike, not by how steeply they cross.
     */
    double even_share;
    double sharpest; /* the curvature up to which `bulge` holds */

    /* Two limits keep Q from making the system indefinite on rough walls. Where a node's few links
     * nearly follow the normal S is large, so w counts as at most `fastest_wall` times u. And a
     * node gets back no more than its open links can hold. */
    double fastest_wall, most_for_a_link;

    double least_slope; /* below it the smoothed surface has no direction, as between near walls */
} morph_slip_constants;

extern const morph_slip_constants morph_slip_fitted;

#endif
