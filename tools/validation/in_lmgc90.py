"""in_lmgc90.py DIMENSION TIME_STEP STEPS OUT.json: runs the DATBOX of this folder in LMGC90.

It writes each body's mass, its first and last centre, and its mean contact force over the last fifth.
"""

import json
import sys
from pathlib import Path

import numpy as np
from pylmgc90 import chipy

dimension, time_step, steps = int(sys.argv[1]), float(sys.argv[2]), int(sys.argv[3])
chipy.Initialize()
chipy.checkDirectories()
chipy.utilities_DisableLogMes()
chipy.SetDimension(dimension, 1 if dimension == 2 else 0)
if dimension == 3:
    chipy.PRPRx_UseCpCundallDetection(200)
    chipy.PRPRx_LowSizeArrayPolyr(10)
chipy.TimeEvolution_SetTimeStep(time_step)
chipy.Integrator_InitTheta(0.5)
chipy.bulk_behav_ReadBehaviours()
chipy.tact_behav_ReadBehaviours()
chipy.ReadBodies()
chipy.LoadBehaviours()
chipy.ReadIniDof()
chipy.ReadDrivenDof()
chipy.LoadTactors()
chipy.ReadIniVlocRloc()
chipy.ComputeMass()
count = (chipy.RBDY2_GetNbRBDY2 if dimension == 2 else chipy.RBDY3_GetNbRBDY3)()
vector = chipy.RBDY2_GetBodyVector if dimension == 2 else chipy.RBDY3_GetBodyVector
mass = chipy.RBDY2_GetBodyMass if dimension == 2 else chipy.RBDY3_GetMass


def of_all(name: str) -> list[list[float]]:
    return [vector(name, body + 1)[:dimension].tolist() for body in range(count)]


found = {"mass": [mass(body + 1) for body in range(count)], "start": of_all("Coorb")}
forces = []
for step in range(steps):
    chipy.IncrementStep()
    chipy.ComputeFext()
    chipy.ComputeBulk()
    chipy.ComputeFreeVelocity()
    chipy.SelectProxTactors()
    chipy.RecupRloc()
    chipy.ExSolver("Stored_Delassus_Loops         ", "Quad ", 1e-5, 1.0, 50, 100)
    chipy.UpdateTactBehav()
    chipy.StockRloc()
    chipy.ComputeDof()
    chipy.UpdateStep()
    if step >= 0.8 * steps:
        forces.append(of_all("Reac_"))
found |= {"end": of_all("Coorb"), "force": np.mean(forces, axis=0).tolist() if forces else []}
Path(sys.argv[4]).write_text(json.dumps(found))
