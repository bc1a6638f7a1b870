"""Fits the weights of solvers/diffusion/resolved.c to the output of `smooth_conduction fitting`.

It prints them as JSON, beside the stored ones. The terms are those of resolved_private.h.
"""

import json
import sys

import numpy as np
from scipy.optimize import least_squares, minimize

WALL, CRACK, STEP, BETTER_WALL, BETTER_STEP, SLIVER, TURN = range(7)
CURVED, NECK, PATCH, PLANE, SCATTER, CHANGE, CHANCE, CLOSING = range(7, 15)
GAINS = TURN + 1
REACHES = [WALL, CRACK, BETTER_WALL, SLIVER, TURN, NECK, CHANGE]
TAILS = 3  # degrees of freedom of Student's law for the errors
QUANTILE = 3.18  # which holds 95 % of that law
# Not fitted: the interval holds at least this share of each correction, and of the change on
# coarsening. Scans are rougher than these media.
DOUBTED = 0.25
# Nor is this: each jump is taken to err by its own size, independently. A fit would lay errors at
# its door that do not fade in a larger sample.
SCATTER_REACH = 2
# Nor this: gaps close in proportion to the voxel, so what was lost is about what coarsening loses.
CLOSING_REACH = 1.5
# Where this share of the dissipation is in necks, others have closed. Such cases are too few to move
# the likelihood, so the necks' weight is raised until it holds the worst of them by itself.
MANY_NECKS = 0.05


def errors_of(gain, terms, wanted):
    total = terms[:, :GAINS] @ gain
    return np.where(total > 0, np.log1p(np.abs(total)), total) - wanted


def fit_gain(terms, wanted):
    usual = 0.005 + 0.05 * terms[:, WALL]
    return least_squares(
        lambda gain: errors_of(gain, terms, wanted) / usual, np.zeros(GAINS), loss="cauchy"
    ).x


def fit_scales(terms, errors):
    """The likeliest law with one scale for values that are too high, and one for the others."""
    squares = terms[:, REACHES] ** 2

    def cost(weights):
        below, above = np.sqrt(weights.reshape(2, -1) ** 2 @ squares.T + 1e-8)
        scaled = errors / np.where(errors > 0, below, above)
        return np.sum(np.log(below + above) + (TAILS + 1) / 2 * np.log1p(scaled**2 / TAILS))

    scales = np.zeros((2, terms.shape[1]))
    scales[:, REACHES] = np.abs(minimize(cost, np.full(2 * len(REACHES), 0.1)).x).reshape(2, -1)
    return scales


def main():
    stored, *cases = [json.loads(line) for line in sys.stdin]
    cases = [case for case in cases if case["voxels"] > 0]
    terms = np.array([case["terms"] for case in cases])
    wanted = np.log([case["truth"] / case["voxels"] for case in cases])
    gain = fit_gain(terms, wanted)
    errors = errors_of(gain, terms, wanted)
    kinds = np.array([case["kind"] for case in cases])
    media = ~np.isin(kinds, ("slit", "tube", "prism", "array"))
    reach = QUANTILE * fit_scales(terms[media], errors[media])
    reach[:, :GAINS] = np.maximum(reach[:, :GAINS], DOUBTED * np.abs(gain))
    reach[:, CHANGE] = np.maximum(reach[:, CHANGE], DOUBTED)
    reach[:, SCATTER] = SCATTER_REACH
    reach[1, CLOSING] = CLOSING_REACH
    necked = terms[:, NECK] > MANY_NECKS
    reach[1, NECK] = max(reach[1, NECK], np.max(-errors[necked] / terms[necked, NECK]))
    repeated = np.isin(kinds, ("prism", "array"))
    held = np.linalg.norm(terms * np.where(errors[:, None] > 0, reach[0], reach[1]), axis=1)
    unheld = np.sqrt(np.maximum(errors**2 - held**2, 0))
    reach[:, CHANCE] = np.percentile(unheld[repeated] / terms[repeated, CHANCE], 99)
    found = {"gain": gain, "below": reach[0], "above": reach[1]}
    found = {name: [float(f"{x:.3g}") for x in row.round(3)] for name, row in found.items()}
    json.dump({"found": found, "stored": stored}, sys.stdout)


if __name__ == "__main__":
    main()
