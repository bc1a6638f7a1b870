"""Plain twins of what Morphkit finds on a volume of labels, in which the lowest is the pore.

voxel_twins.py LABELS.npy diffusion PORE SOLID    the effective coefficient along x, y and z
voxel_twins.py LABELS.npy open                    the porosity that reaches a face
voxel_twins.py LABELS.npy thickness               the mean, median and largest local thickness
voxel_twins.py LABELS.npy euler                   the Euler number of the pore, joined by faces
"""

import sys

import numpy as np
import pyamg
from scipy import ndimage, sparse
from skimage.measure import euler_number


def reaching(phase, faces):
    """The clusters of a phase, joined by faces, that touch any of these slices."""
    clusters = ndimage.label(phase)[0]
    return phase & np.isin(clusters, np.concatenate([clusters[face].ravel() for face in faces]))


def effective(k):
    """Along the first axis: finite volumes with harmonic means, between two faces held at 1 and 0."""
    live = reaching(k > 0, [0])
    count = int(live.sum())
    index = np.full(k.shape, -1, np.int32)
    index[live] = np.arange(count)
    links = sparse.csr_matrix((count, count))
    for axis in range(3):
        along = np.moveaxis(index, axis, 0)
        both = (along[:-1] >= 0) & (along[1:] >= 0)
        a, b = along[:-1][both], along[1:][both]
        links += sparse.csr_matrix((2 / (1 / k[live][a] + 1 / k[live][b]), (a, b)), links.shape)
    links += links.T
    inlet, outlet = np.zeros((2, count))
    for face, conductance in (0, inlet), (-1, outlet):
        conductance[index[face][live[face]]] = 2 * k[face][live[face]]
    matrix = (sparse.diags(links @ np.ones(count) + inlet + outlet) - links).tocsr()
    value = pyamg.ruge_stuben_solver(matrix).solve(inlet, tol=1e-9, accel="cg", maxiter=500)
    return inlet @ (1 - value) * len(k) / k[0].size


def thickness(pore):
    """At each pore voxel, the diameter of the largest ball in the pore that holds it."""
    squares = np.rint(ndimage.distance_transform_edt(pore) ** 2).astype(int)
    margin = int(np.sqrt(squares.max())) + 1
    squares = np.pad(squares, margin)
    offsets = np.mgrid[(slice(-margin, margin + 1),) * 3].reshape(3, -1)
    jumps = np.array([squares[0].size, squares.shape[2], 1]) @ offsets
    result = np.zeros(squares.size)
    for square in np.unique(squares)[1:]:
        centres = np.flatnonzero(squares == square)
        result[centres[:, None] + jumps[(offsets**2).sum(0) < square]] = 2 * np.sqrt(square)
    return result[squares.ravel() > 0]


labels = np.load(sys.argv[1]).T
is_pore = labels == labels.min()
if sys.argv[2] == "diffusion":
    coefficient = np.where(is_pore, float(sys.argv[3]), float(sys.argv[4]))
    print(*(effective(np.moveaxis(coefficient, axis, 0)) for axis in range(3)))
elif sys.argv[2] == "open":
    sides = [(slice(None),) * axis + (end,) for axis in range(3) for end in (0, -1)]
    print(reaching(is_pore, sides).mean())
elif sys.argv[2] == "euler":
    print(euler_number(is_pore, connectivity=1))
else:
    sizes = thickness(is_pore)
    print(sizes.mean(), np.median(sizes), sizes.max())
