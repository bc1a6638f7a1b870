"""berger_wall.py: u, v and w of Berger et al. (2019), section 4.1, as berger-dimensionless.ini
reads it. Prints a row for each of t = 8, 16, 24 and x = 0.1, 0.5, 0.9.

Central differences and SciPy's BDF on two grids, extrapolated to a fine one (Richardson).
"""

import numpy as np
from numpy import pi, sin
from scipy.integrate import solve_ivp
from scipy.sparse import diags, kron

FO_M, FO_Q, FO_A, PE_M, PE_V, PE_Q = 4e-3, 4e-2, 4e-1, 2e-3, 3e-3, 5e-3
KO_QV, KO_AV, GAMMA, DELTA = 1e-2, 2e-2, 1.5e-3, 3e-4
BI_M, BI_Q, BI_V = np.array([[200, 125], [30, 22.5], [1e4, 5e3]])
ENDS = [0, -1]


def ambient(t):
    """u, v and w on the left and on the right."""
    day = sin(2 * pi * t / 24)
    return (
        np.array([0.6 * (sin(pi * t) ** 2 + day), 0.9 * sin(2 * pi * t / 6) ** 2]),
        np.array([1.2 * (sin(2 * pi * t / 5) ** 2 + day), 0.5 * sin(2 * pi * t / 3) ** 2]),
        np.array([1.3 * sin(2 * pi * t / 6) ** 2, 0.7 * (sin(2 * pi * t / 4) ** 2 + day)]),
    )


def divergence(flux, inflow, dx):
    """At the nodes, of which the first and last have half a cell."""
    result = np.diff(np.concatenate([[inflow[0]], flux, [-inflow[1]]])) / dx
    result[ENDS] *= 2
    return result


def rates(t, state):
    fields = state.reshape(3, -1).copy()
    dx = 1 / (fields.shape[1] - 1)
    outside = ambient(t)
    fields[2, ENDS] = outside[2]
    drier, colder = outside[0] - fields[0, ENDS], outside[1] - fields[1, ENDS]

    u, v, w = (fields[:, 1:] + fields[:, :-1]) / 2
    du, dv, dw = np.diff(fields) / dx
    moisture = PE_M * (1 + 0.03 * u) * u - (1 + 0.6 * u + 0.1 * v + 0.3 * w) * du
    vapour = PE_V * u - (1 + 0.1 * u + 0.01 * u**2 + 0.02 * v + 0.02 * w) * du
    heat = PE_Q * v - (1 + 0.05 * u + 0.03 * v + 0.01 * w) * dv + GAMMA * vapour
    air = -(1 + 0.01 * u + 0.02 * u**2 + 0.07 * v**2 + 0.04 * w**2) * dw - DELTA * vapour

    u, v, w = fields
    u_t = -FO_M * divergence(moisture, BI_M * drier, dx)
    u_t /= 1 + 0.05 * u**2 + 0.03 * v**2 + 0.01 * w**2
    v_t = -FO_Q * divergence(heat, BI_Q * colder + GAMMA * BI_V * drier, dx)
    v_t = (v_t - KO_QV * (1 + 0.06 * u) * u_t) / (1 + 0.6 * u**2 + 0.1 * v + 0.3 * w)
    w_t = -FO_A * divergence(air, [0, 0], dx)
    w_t = (w_t + KO_AV * (1 + 0.06 * u) * u_t) / (1 + 0.04 * u + 0.03 * v + 0.01 * w)
    w_t[ENDS] = 0
    return np.concatenate([u_t, v_t, w_t])


def solve(cells):
    nodes = cells + 1
    pattern = kron(np.ones((3, 3)), diags([1.0, 1.0, 1.0], [-1, 0, 1], shape=(nodes, nodes)))
    start, times = np.zeros(3 * nodes), [8, 16, 24]
    run = solve_ivp(rates, (0, 24), start, "BDF", times, rtol=1e-7, atol=1e-8, jac_sparsity=pattern)
    return run.y.reshape(3, nodes, 3)[:, [cells // 10, cells // 2, 9 * cells // 10]].T


for row in ((4 * solve(400) - solve(200)) / 3).reshape(9, 3):
    print(*row)
