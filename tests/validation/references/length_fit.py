"""Fits the constants of solvers/acoustics/resolved.c to the fitting kinds.

    smooth_lengths length_truths.csv fitting >length_fitting.csv
    python3 length_fit.py

The columns used here do not depend on the constants.
"""

from pathlib import Path

import numpy as np
from scipy.optimize import minimize

# The interval is wider than the fit's own 95 %, for media unlike these.
MARGIN = 1.6

case = np.genfromtxt(
    Path(__file__).with_name("length_fitting.csv"),
    delimiter=",",
    names=True,
    dtype=None,
    encoding=None,
)


def rise_of(name):
    return np.minimum(np.log1p(case[f"{name}_change"]), 1)


def fit(name):
    length, rise, thermal_rise = case[f"{name}_voxels"], rise_of(name), rise_of("thermal")
    error = np.log(length / case[f"{name}_truth"])
    mean_rise = np.sqrt(np.maximum(rise, 0) * np.maximum(thermal_rise, 0))
    constant = np.sum(error * mean_rise * length**2) / np.sum((mean_rise * length) ** 2)
    left = error - constant * mean_rise
    parts = np.column_stack([rise, thermal_rise, 1 / length]) ** 2

    def unlikelihood(sizes):
        variance = parts @ sizes**2
        return np.sum(np.log(variance) + left**2 / variance)

    sizes = MARGIN * 1.96 * np.abs(minimize(unlikelihood, [0.2, 0.2, 0.1]).x)
    print(name.upper(), "= {{{:.2f}, {{{:.2f}, {:.2f}, {:.2f}}}}}".format(constant, *sizes))


fit("thermal")
fit("viscous")
