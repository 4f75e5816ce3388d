"""in_migflow.py GRAINS.csv WIDTH STEPS TOLERANCE OUT.csv: lets disks settle in a box, and prints the seconds.

It runs in a Python environment of its own, which has MigFlow.
"""

import sys
import time

import numpy as np
from migflow import scontact

grains = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1)[:, 1:4]
width, steps, tolerance = float(sys.argv[2]), int(sys.argv[3]), float(sys.argv[4])
problem = scontact.ParticleProblem(2)
box = problem.add_body((0, 0), 0, 0)
for start, end in (((0, 9), (0, 0)), ((0, 0), (width, 0)), ((width, 0), (width, 9))):
    problem.add_segment_to_body(start, end, box, "box", "smooth")
masses = 7800 * np.pi * grains[:, 2:] ** 2
for (x, y, radius), (mass,) in zip(grains, masses, strict=True):
    problem.add_particle((x, y), radius, mass, "steel")
problem.set_friction_coefficient(0.3, "steel", "steel")
problem.contact_detection_d = 0.004  # twice what the fastest disk travels in a step

weights = masses * [0, -9.81]
begin = time.perf_counter()
for _ in range(steps):
    problem.iterate(1e-3, weights, tol=tolerance, force_motion=1)
print(time.perf_counter() - begin)
np.savetxt(sys.argv[5], np.column_stack([problem.position(), problem.r()]), delimiter=",")
