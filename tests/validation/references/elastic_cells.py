"""elastic_cells.py plate|honeycomb POROSITY...: a row of E and nu for each porosity, in plane stress
and for a solid with E = 1 and nu = 0.3. A plate, with a square array of holes, also has G.

Quadratic finite elements (scikit-fem) on a quarter of the cell, in a mesh that follows its outline.
"""

import sys

import numpy as np
from skfem import Basis, ElementQuad2, ElementVector, MeshQuad, condense, solve
from skfem.models.elasticity import linear_elasticity

SHEAR, LAME = 1 / (2 * 1.3), 0.3 / (1 - 0.3**2)


def joined(patches):
    """One mesh from grids of points, given as complex numbers, which share their edges."""
    points = np.concatenate([patch.ravel() for patch in patches])
    _, first, index = np.unique(points.round(9), return_index=True, return_inverse=True)
    grids = index.reshape(len(patches), *patches[0].shape)
    corners = [grids[:, :-1, :-1], grids[:, 1:, :-1], grids[:, 1:, 1:], grids[:, :-1, 1:]]
    places = np.array([points[first].real, points[first].imag])
    return MeshQuad(places, np.array([corner.ravel() for corner in corners]))


def plate(porosity):
    edge = 0.5 + 0.5j * np.linspace(0, 1, 193)[:, None]
    rim = np.sqrt(porosity / np.pi) * edge / abs(edge)
    half = rim + (edge - rim) * np.linspace(0, 1, 17) ** 1.5
    return joined([half, 1j * half.conj()])


def honeycomb(porosity):
    """Walls of length 1 meet at 0 and at `joint`. Cells shrink towards the sharp corners."""
    joint = np.exp(1j * np.pi / 6)
    half_wall = np.sqrt(3) / 2 * (1 - np.sqrt(porosity))
    corner = half_wall / np.cos(np.pi / 6)
    below, above, foot = corner * np.exp(-1j * np.pi / 6), 1j * corner, -0.5j
    along = (1 - np.cos(np.pi * (1 - np.cos(np.linspace(0, np.pi, 49)[:, None])) / 2)) / 2
    across = 1 - np.linspace(1, 0, 13) ** 3
    patches = []
    for end, rim, rim_end in (joint, below, joint - above), (foot, below, foot + half_wall):
        patch = end * along * (1 - across) + (rim + (rim_end - rim) * along) * across
        patches += [patch, joint - patch]
    return joined(patches)


def constants(mesh, with_shear):
    basis = Basis(mesh, ElementVector(ElementQuad2()))
    matrix = linear_elasticity(LAME, SHEAR).assemble(basis)
    place, component = basis.doflocs, np.zeros(basis.N, int)
    component[basis.split_indices()[1]] = 1
    low, high = mesh.p.min(1)[:, None], mesh.p.max(1)[:, None]
    on_side = (abs(place - low) < 1e-9) | (abs(place - high) < 1e-9)

    def displacement(strain, held):
        """The sides are mirrors: a stretch holds their normal motion, and a shear the other."""
        every = np.arange(basis.N)
        even = (np.array(strain) @ place)[component, every]
        return solve(*condense(matrix, x=even, D=every[on_side[held, every]]))

    area = np.prod(high - low)
    stretches = np.array([displacement(np.diag(axis), component) for axis in np.eye(2)])
    compliance = np.linalg.inv(stretches @ matrix @ stretches.T / area)
    result = [1 / compliance[0, 0], -compliance[0, 1] / compliance[0, 0]]
    if with_shear:
        slide = displacement([[0, 0.5], [0.5, 0]], 1 - component)
        result.append(slide @ matrix @ slide / area)
    return result


shape = {"plate": plate, "honeycomb": honeycomb}[sys.argv[1]]
for argument in sys.argv[2:]:
    print(*constants(shape(float(argument)), shape is plate))
