"""sound_layers.py jca|slits: a layer of 40 mm at normal incidence, a row for each of 250 to 4000 Hz.

jca: absorption and transmission loss of the felt of Lamary et al. (2020), at resistivities of 1382
and 20000 Pa s/m^2 (Johnson, Koplik and Dashen 1987; Champoux and Allard 1991).
slits: absorption of slits 0.2 mm wide at a porosity of a half (Zwikker and Kosten 1949).
"""

import sys

import numpy as np

DENSITY, PRESSURE, GAMMA, VISCOSITY, PRANDTL = 1.213, 101325, 1.4, 1.839e-5, 0.71
OMEGA = 2 * np.pi * np.array([250, 500, 1000, 2000, 4000])


def layer(porosity, viscous, thermal):
    """From the dynamic tortuosities: absorption on a rigid wall, and transmission loss in air."""
    density = DENSITY * viscous / porosity
    modulus = GAMMA * PRESSURE / porosity / (GAMMA - (GAMMA - 1) / thermal)
    phase = 0.04 * OMEGA * np.sqrt(density / modulus)
    impedance = np.sqrt(density * modulus / (DENSITY * GAMMA * PRESSURE))
    surface = impedance / (1j * np.tan(phase))
    loss = np.cos(phase) + 0.5j * np.sin(phase) * (impedance + 1 / impedance)
    return 1 - abs((surface - 1) / (surface + 1)) ** 2, 20 * np.log10(abs(loss))


def johnson(diffusivity, permeability, length):
    """For a tortuosity of 1; the permeability is over the porosity."""
    inertia = 1j * OMEGA * permeability / diffusivity
    return 1 + np.sqrt(1 + 4 * inertia * permeability / length**2) / inertia


def slit(diffusivity):
    x = 1e-4 * np.sqrt(1j * OMEGA / diffusivity)
    return 1 / (1 - np.tanh(x) / x)


nu = VISCOSITY / DENSITY
if sys.argv[1] == "jca":
    heat = johnson(nu / PRANDTL, 334.6e-6**2 / 8, 334.6e-6)
    flows = [johnson(nu, VISCOSITY / sigma / 0.86, 167.3e-6) for sigma in (1382, 20000)]
    columns = [column for flow in flows for column in layer(0.86, flow, heat)]
else:
    columns = [layer(0.5, slit(nu), slit(nu / PRANDTL))[0]]
for row in zip(*columns):
    print(*row)
