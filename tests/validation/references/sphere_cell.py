"""sphere_cell.py FRACTION: permeability, thermal permeability, tortuosity, viscous length and thermal
length of a simple cubic array of spheres of this solid fraction, up to 0.35, in units of the period.

The method of fundamental solutions, on an eighth of the cell with the sphere at the origin. Sources
lie in the sphere and beyond the faces. Their mirror images meet the conditions on the three planes
through the origin, and least squares those on the sphere and on the faces.
"""

import itertools
import sys

import numpy as np

fraction = float(sys.argv[1])
radius = (3 * fraction / (4 * np.pi)) ** (1 / 3)
MIRRORS = np.array(list(itertools.product([1, -1], repeat=3)))
AXES = np.eye(3)


def faces(side):
    """Points on the faces x, y and z = 1/2, from their coordinates along one side."""
    a, b = (grid.ravel() for grid in np.meshgrid(side, side))
    return [np.roll(np.stack([0 * a + 0.5, a, b], 1), axis, 1) for axis in range(3)]


def onto_sphere(points):
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def even(count):
    return np.concatenate(faces((np.arange(count) + 0.5) / count / 2))


SOURCES = np.concatenate([0.6 * radius * onto_sphere(even(6)), 1.5 * even(8)])
nodes, weights = np.polynomial.legendre.leggauss(14)
FACES, FACE_AREA = faces((nodes + 1) / 4), np.outer(weights, weights).ravel() / 16
SKIN, SKIN_AREA = np.concatenate(FACES), np.tile(FACE_AREA, 3)
NORMALS, REACH = onto_sphere(SKIN), np.linalg.norm(SKIN, axis=1)
WALL, SOLID_ANGLE = radius * NORMALS, SKIN_AREA / 2 / REACH**3


def images(points):
    for mirror in MIRRORS:
        r = points[:, None] - SOURCES * mirror
        yield mirror, r, np.linalg.norm(r, axis=2)


def charges(points, odd_in_x):
    return sum((mirror[0] if odd_in_x else 1) / d for mirror, _, d in images(points))


def stokeslets(points):
    """The three velocities and the pressure, each as a matrix, for flow along x at viscosity 1."""
    result = np.zeros((4, len(points), len(SOURCES), 3))
    for mirror, r, d in images(points):
        force, d = mirror[0] * mirror, d[..., None]
        for i in range(3):
            result[i] += force * (AXES[i] / d + r[..., i, None] * r / d**3)
        result[3] += force * 2 * r / d**3
    return result.reshape(4, len(points), -1)


def slope(field, points, direction):
    return (field(points + 1e-5 * direction) - field(points - 1e-5 * direction)) / 2e-5


def fit(conditions):
    """The strengths with which each matrix gives its value."""
    matrix = np.concatenate([rows for rows, _ in conditions])
    values = np.concatenate([np.broadcast_to(value, len(rows)) for rows, value in conditions])
    return np.linalg.lstsq(matrix, values, rcond=1e-13)[0]


def permeability():
    outlet = stokeslets(FACES[0])
    conditions = [(rows, 0.0) for rows in (*stokeslets(WALL)[:3], outlet[1], outlet[2])]
    conditions.append((outlet[3] / 30, -0.5 / 30))  # weighted down to the size of the velocities
    for axis in (1, 2):
        shear = slope(stokeslets, FACES[axis], AXES[axis]) / 30
        conditions += [(stokeslets(FACES[axis])[axis], 0), (shear[0], 0), (shear[3 - axis], 0)]
    return 4 * FACE_AREA @ outlet[0] @ fit(conditions)


def thermal_permeability():
    """The integral of u, where laplacian(u) = -1 and u = 0 on the sphere."""

    def field(points):
        return charges(points, False)

    sealed = [(slope(field, FACES[axis], AXES[axis]), 1 / 6) for axis in range(3)]
    strengths, total = fit([(field(WALL), 0), *sealed]), 0
    for node, weight in zip(nodes, weights):
        r = radius + (REACH - radius) * (node + 1) / 2
        u = field(r[:, None] * NORMALS) @ strengths + (radius**2 - r**2) / 6
        total += 8 * SOLID_ANGLE @ (u * r**2 * (REACH - radius) * weight / 2)
    return total


def tortuosity_and_viscous_length():
    """From the potential flow under a unit gradient (Johnson, Koplik and Dashen 1987)."""

    def field(points):
        return charges(points, True)

    sealed = [(slope(field, FACES[axis], AXES[axis]), 0) for axis in (1, 2)]
    strengths = fit([(slope(field, WALL, NORMALS), 0), (field(FACES[0]), 0.5), *sealed])
    conductivity = 4 * FACE_AREA @ slope(field, FACES[0], AXES[0]) @ strengths
    squares = sum((slope(field, WALL, axis) @ strengths) ** 2 for axis in AXES)
    return (1 - fraction) / conductivity, 2 * conductivity / (8 * radius**2 * SOLID_ANGLE @ squares)


thermal_length = 2 * (1 - fraction) / (4 * np.pi * radius**2)
print(permeability(), thermal_permeability(), *tortuosity_and_viscous_length(), thermal_length)
