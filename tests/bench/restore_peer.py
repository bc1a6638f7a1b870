"""restore_peer.py SIDE CLEAN NOISY OURS NOISE: scikit-image's non-local means on raw f32 cubes.

It is told the true noise, and tries every setting below. Prints JSON: the error of OURS, the
peer's least error, and the error and processor time of its quickest setting that comes within 5 %
of ours, or of its own least if that is higher. Errors are root mean squares over the noise.
"""

import itertools
import json
import sys
import time

import numpy as np
from numpy.typing import NDArray
from skimage.restoration import denoise_nl_means

PATCHES, DISTANCES, STRENGTHS = (3, 5), (1, 2, 3), (0.5, 0.8, 1.1)


def main() -> None:
    side, noise = int(sys.argv[1]), float(sys.argv[5])
    clean, noisy, ours = (np.fromfile(p, np.float32).reshape((side,) * 3) for p in sys.argv[2:5])

    def error(cube: NDArray[np.float32]) -> float:
        return float(np.sqrt(np.mean(np.square(cube - clean))) / noise)

    runs = []
    for patch, distance, strength in itertools.product(PATCHES, DISTANCES, STRENGTHS):
        start = time.process_time()
        result = denoise_nl_means(noisy, patch, distance, strength * noise, sigma=noise)
        runs.append({"seconds": time.process_time() - start, "error": error(result)})
    best = min(run["error"] for run in runs)
    enough = [run for run in runs if run["error"] <= 1.05 * max(best, error(ours))]
    quickest = min(enough, key=lambda run: run["seconds"])
    print(json.dumps({"ours": error(ours), "best": best, "quickest": quickest}))


if __name__ == "__main__":
    main()
