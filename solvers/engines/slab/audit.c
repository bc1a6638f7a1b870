#include "solvers/engines/slab/audit_internal.h"

#include <math.h>

double morph_audit_update(morph_audit *audit, double content, const double inflow[2],
                          double least_turnover) {
    const double gain = content - audit->initial, difference = gain - inflow[0] - inflow[1];
    audit->turnover = fmax(fmax(audit->turnover, least_turnover),
                           fmax(fabs(gain), fmax(fabs(inflow[0]), fabs(inflow[1]))));
    audit->worst = fmax(audit->worst, fabs(difference));
    return audit->turnover > 0 ? difference / audit->turnover : 0;
}

double morph_audit_error(const morph_audit *audit) {
    return audit->turnover > 0 ? audit->worst / audit->turnover : 0;
}

void morph_audit_warn(const morph_audit *audit, const char *what, morph_result *summary) {
    if (morph_audit_error(audit) > 1e-3)
        morph_result_warn(summary,
                          "the balance of %s closes only to %.2g; lower [run] tolerance or step",
                          what, morph_audit_error(audit));
}

void morph_front_note(morph_front *front, double jump, double time, double x) {
    if (fabs(jump) > front->jump)
        *front = (morph_front){fabs(jump), time, x};
}

void morph_front_warn(const morph_front *front, const char *what, morph_result *summary) {
    if (front->jump > 0.25)
        morph_result_warn(summary,
                          "the %s changes by %.2g across one cell, at x = %.3g m after %g s; see "
                          "whether --set mesh.refine=2 changes what you need",
                          what, front->jump, front->x, front->time);
}
