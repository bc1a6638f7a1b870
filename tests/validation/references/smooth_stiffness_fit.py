"""Fits the weights of solvers/elasticity/resolved.c to the output of `smooth_stiffness fitting`.

It prints them as JSON, beside the stored ones.
"""

import json
import sys

import numpy as np
from scipy.optimize import linprog

TRENDS = 3
CLEAR_CHANGE = 0.02
# Not fitted: the least reach, as shares of the change and of the roughness.
DOUBTED, DOUBTED_ROUGHNESS = 0.5, 0.4


def narrowest_reaches(errors, changes, roughness):
    """The weights that hold every case, with the least sum of widths per roughness."""
    too_high = errors[:, None] > 0
    rows = np.hstack([changes * too_high, changes * ~too_high, roughness[:, None]])
    costs = np.append(np.tile(np.sum(changes / roughness[:, None], axis=0), 2), 2 * len(errors))
    bounds = [(DOUBTED, None)] * 2 * TRENDS + [(DOUBTED_ROUGHNESS, None)]
    return linprog(costs, -rows, -np.abs(errors), bounds=bounds).x


def main():
    stored, *cases = [json.loads(line) for line in sys.stdin]
    trend, change, roughness, voxels, truth = (
        np.array([case[key] for case in cases])
        for key in ("trend", "change", "roughness", "voxels", "truth")
    )
    bias = np.log(voxels / truth)
    clear = np.abs(change) > CLEAR_CHANGE
    taken = np.array(
        [
            np.median(bias[clear & (trend == t)] / change[clear & (trend == t)])
            for t in range(TRENDS)
        ]
    )
    changes = np.abs(change)[:, None] * np.eye(TRENDS)[trend]
    reach = narrowest_reaches(bias - taken[trend] * change, changes, roughness)
    found = dict(zip(stored, [taken, *np.split(reach, [TRENDS, 2 * TRENDS])], strict=True))
    found = {name: row.round(2).tolist() for name, row in found.items()}
    json.dump({"found": found, "stored": stored}, sys.stdout)


if __name__ == "__main__":
    main()
