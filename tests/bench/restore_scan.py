"""restore_scan.py FAULT SIDE INPUT OUTPUT: a raw u8 scan with a fault, from a raw f32 cube.

The input is the solid's share of each voxel.
"""

import sys

import numpy as np


def main() -> None:
    fault, side = sys.argv[1], int(sys.argv[2])
    solid = np.memmap(sys.argv[3], np.float32, "r", shape=(side,) * 3)
    random = np.random.default_rng(1)
    radius = np.hypot(*(np.indices((side, side)) - (side - 1) / 2))
    rings = random.normal(0, 20, side)
    with open(sys.argv[4], "wb") as output:
        for z in range(side):
            contrast = 55 if fault == "phases" and z // 20 % 2 else 110
            grey = 60 + contrast * solid[z]
            if fault == "shading":
                grey = grey * (0.6 + 0.5 * z / side) * (0.8 + (radius / side) ** 2)
            elif fault == "rings":
                grey = grey + rings[radius.astype(int)]
            elif fault == "slicewise":
                grey = grey + random.normal(0, 20, side)[radius.astype(int)]
            elif fault == "noise":
                grey = grey + random.normal(0, 20, grey.shape)
            np.clip(np.rint(grey), 0, 255).astype(np.uint8).tofile(output)


if __name__ == "__main__":
    main()
