"""Fits the constants of solvers/flow/resolved.c to the fitting kinds, slits and tubes.

    smooth_flow flow_truths.csv fitting >flow_fitting.csv
    smooth_flow flow_truths.csv fitting grey >flow_fitting_grey.csv
    python3 flow_fit.py

The columns used here do not depend on the constants, but for `coarse_change`, and that only a little.
"""

from pathlib import Path

import numpy as np
from scipy.optimize import minimize

FULLY_STEPPED, MOST_TIPS = 0.3, 0.12

# Slits and tubes are many and alike. The interval is wider than the fit's own 95 %, for media unlike these.
CHANNEL_WEIGHT, MARGIN = 0.35, 1.6


def fit(name, grey):
    case = np.genfromtxt(
        Path(__file__).with_name(name), delimiter=",", names=True, dtype=None, encoding=None
    )
    slide, drag = case["slide"], case["drag"]
    is_medium = ~np.isin(case["kind"], ["slit", "tube"])
    wanted = np.log(case["truth"] / case["voxels"])
    staircase = np.minimum(case["stepped"] / drag / FULLY_STEPPED, 1)
    if not grey:
        flat = np.maximum(
            1 - slide * (1 - case["boxed"] / 3) / (1 + 2.3 * case["boxed"] * slide), 0.5
        )
        wanted -= staircase * np.log(np.where(slide < 0.5, 1 - slide, 0.25 / slide)) + (
            1 - staircase
        ) * np.log(flat)
    shares = {key: case[key] for key in ("slide", "drag", "crowded", "corners")}
    shares["tips"] = np.minimum(case["tips"], MOST_TIPS) * drag
    terms = (staircase * np.array(list(shares.values()))).T
    weight = np.where(is_medium, 1, CHANNEL_WEIGHT) / (0.008 + 0.12 * slide)
    constants = np.linalg.lstsq(terms * weight[:, None], wanted * weight, rcond=None)[0]
    print(
        "GREY" if grey else "HALF_WAY",
        *(f".{key} = {value:.3f}," for key, value in zip(shares, constants)),
    )
    return case, terms @ constants - wanted, is_medium


def fit_interval(case, error, is_medium):
    moved = np.clip(np.log(np.maximum(1 + case["coarse_change"], 1e-9)), -1, 1)
    parts = np.array([case["scatter"], case["drag"], moved]).T[is_medium] ** 2

    def unlikelihood(sizes):
        variance = parts @ sizes**2
        return np.sum(np.log(variance) + error[is_medium] ** 2 / variance)

    sizes = MARGIN * 1.96 * np.abs(minimize(unlikelihood, [1, 0.03, 0.1]).x)
    # The walls of the media face every way. Those of a material may not, and then err as a channel's do.
    sizes[1] = max(sizes[1], np.sqrt(np.mean((error / case["drag"])[~is_medium] ** 2)))
    print("BY_SCATTER = {:.1f}, BY_DRAG = {:.3f}, BY_COARSENING = {:.2f}".format(*sizes))


fit_interval(*fit("flow_fitting.csv", grey=False))
fit("flow_fitting_grey.csv", grey=True)
