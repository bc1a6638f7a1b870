"""PyAMG's classical multigrid with conjugate gradients, on the equations of lbm-diffuse along x.

pyamg_peer.py LABELS.nrrd TRUTH ERROR
    The pore (the lowest value) conducts with 1. The clock runs from reading the file until the
    dissipation is within a relative error of the true value, which PyAMG could not know by itself.
    Watching for that is not counted. The iteration then goes on, to show where it settles.
"""

import json
import sys
import time

import nrrd
import numpy as np
import pyamg
from scipy import ndimage, sparse


def spanning_pores(labels: np.ndarray) -> np.ndarray:
    clusters, count = ndimage.label(labels == labels.min())
    spans = np.zeros(count + 1, bool)
    spans[np.intersect1d(clusters[0], clusters[-1])] = True
    spans[0] = False
    return spans[clusters]


def assemble(pore: np.ndarray) -> tuple[sparse.csr_matrix, np.ndarray, np.ndarray]:
    """The matrix, the sources and a straight ramp. The fixed faces lie half a voxel out."""
    layer = np.nonzero(pore)[0]
    node = np.zeros(pore.shape, np.int32)
    node[pore] = own = np.arange(layer.size, dtype=np.int32)
    low, high = [], []
    for axis in range(3):
        inside, number = np.moveaxis(pore, axis, 0), np.moveaxis(node, axis, 0)
        linked = inside[:-1] & inside[1:]
        low.append(number[:-1][linked])
        high.append(number[1:][linked])
    rows, columns = np.concatenate(low + high), np.concatenate(high + low)
    sources = 2.0 * (layer == 0)
    diagonal = np.bincount(rows, minlength=layer.size) + sources + 2.0 * (layer == len(pore) - 1)
    values = np.concatenate([np.full(rows.size, -1.0), diagonal])
    matrix = sparse.csr_matrix((values, (np.append(rows, own), np.append(columns, own))))
    return matrix, sources, 1 - (layer + 0.5) / len(pore)


def main() -> None:
    truth, error = float(sys.argv[2]), float(sys.argv[3])
    start = time.perf_counter()
    pore = spanning_pores(np.ascontiguousarray(nrrd.read(sys.argv[1])[0]))
    matrix, sources, ramp = assemble(pore)
    assembled = time.perf_counter()
    history = []
    watching = 0.0

    def watch(x: np.ndarray) -> None:
        nonlocal watching
        now = time.perf_counter()
        dissipation = x @ (matrix @ x - 2 * sources) + sources.sum()
        history.append((now - watching, dissipation * len(pore) ** 2 / pore.size))
        watching += time.perf_counter() - now

    pyamg.ruge_stuben_solver(matrix).solve(sources, ramp, tol=1e-7, accel="cg", callback=watch)
    close = [i for i, (_, value) in enumerate(history) if abs(value / truth - 1) <= error]
    enough = close[0] if close else len(history) - 1
    end, value = history[enough]
    found = {"value": value, "settled": history[-1][1], "iterations": enough + 1}
    print(
        json.dumps(found | {"seconds": round(end - start, 2), "solving": round(end - assembled, 2)})
    )


if __name__ == "__main__":
    main()
