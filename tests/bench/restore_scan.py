"""restore_scan.py FAULT SIDE INPUT OUTPUT: a blurred, noisy scan with a fault.

Both files are raw cubes of bytes; the input is 0 in the pore and 1 in the solid.
"""

import sys

import numpy as np


def main() -> None:
    fault, side = sys.argv[1], int(sys.argv[2])
    solid = np.memmap(sys.argv[3], np.uint8, "r", shape=(side,) * 3)
    random = np.random.default_rng(1)
    radius = np.hypot(*(np.indices((side, side)) - (side - 1) / 2))
    rings = random.normal(0, 20, side)
    with open(sys.argv[4], "wb") as output:
        for z in range(side):
            contrast = 55 if fault == "phases" and z // 20 % 2 else 110
            share = 0.6 * solid[z] + 0.2 * (solid[max(z - 1, 0)] + solid[min(z + 1, side - 1)])
            for axis in 0, 1:
                share = 0.6 * share + 0.2 * (np.roll(share, 1, axis) + np.roll(share, -1, axis))
            grey = (
                60 + contrast * share + random.normal(0, 20 if fault == "noise" else 5, share.shape)
            )
            if fault == "shading":
                grey = grey * (0.6 + 0.5 * z / side) * (0.8 + (radius / side) ** 2)
            elif fault == "rings":
                grey = grey + rings[radius.astype(int)]
            elif fault == "slicewise":
                grey = grey + random.normal(0, 20, side)[radius.astype(int)]
            np.clip(np.rint(grey), 0, 255).astype(np.uint8).tofile(output)


if __name__ == "__main__":
    main()
