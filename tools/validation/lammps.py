"""A frictional shear cell against LAMMPS, with stiff and nearly inelastic disks.

LAMMPS runs at two fixed solid fractions, and its results are interpolated to our inertial number.
"""

import math
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean

from .checks import Check, near, reported, skipped
from .runs import OUT, Run, run_all

DENSITY, DIAMETER, PRESSURE, SHEAR_RATE = 7800, 0.02, 1e4, 3.0
STIFFNESS = 1e4 * PRESSURE  # overlaps of about 2e-4 diameters

MODEL = """\
dimension {dimension}
atom_style sphere
comm_modify vel yes
newton off
read_data grains.data
pair_style gran/hooke/history {stiffness} NULL {damping} 0 0.3 1
pair_coeff * *
timestep {time_step}
{motion}
compute stress all pressure NULL pair
"""
MOTION = {2: "fix move all nve/sphere disc\nfix flat all enforce2d", 3: "fix move all nve/sphere"}
SHEAR = """\
change_box all triclinic
neighbor 0.003 bin
neigh_modify delay 0
fix shear all deform 1 xy erate {rate} remap v
run {settling}
fix mean all ave/time 20 {samples} {samples20} c_stress[2] c_stress[4] file stress.txt start {settling}
run {measuring}
"""


def model_of(dimension: int, stiffness: float) -> tuple[str, float]:
    """The head of a script, and its time step: a fifteenth of a collision."""
    mass = DENSITY * math.pi * DIAMETER**dimension / (2 * dimension)
    contact_time = math.pi * math.sqrt(mass / 2 / stiffness)
    damping = 2 * 0.7 * math.pi / contact_time  # 0.7 of critical: a restitution of 0.05
    time_step, motion = contact_time / 15, MOTION[dimension]
    return MODEL.format(
        dimension=dimension, stiffness=stiffness, damping=damping, time_step=time_step, motion=motion
    ), time_step


def write_grains(start: Run, solid_fraction: float, shear_rate: float, folder: Path) -> None:
    """Our compacted sample, in a box scaled to this fraction. Our last axis becomes its y."""
    grains, last = start.table("grains.csv"), start.table("series.csv")[-1]
    axes = "xzy" if "size_z" in last else "xy"
    scale = (last["solid_fraction"] / solid_fraction) ** (1 / len(axes))
    bounds = [*(f"0 {scale * last[f'size_{axis}']}" for axis in axes), "-0.5 0.5"]
    lines = [f"grains\n\n{len(grains)} atoms\n1 atom types"]
    lines += [f"{bound} {axis}lo {axis}hi" for bound, axis in zip(bounds, "xyz", strict=False)]
    lines.append("\nAtoms\n")
    for i, grain in enumerate(grains, 1):
        # LAMMPS weighs a sphere; in 2D, this density gives it the mass of our disk.
        density = 0.75 * DENSITY / grain["radius"] if len(axes) == 2 else DENSITY
        place = [*(scale * grain[axis] for axis in axes), 0][:3]
        lines.append(" ".join(map(str, [i, 1, 2 * grain["radius"], density, *place])))
    lines.append("\nVelocities\n")
    lines += [f"{i} {shear_rate * scale * grain[axes[1]]} 0 0 0 0 0" for i, grain in enumerate(grains, 1)]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "grains.data").write_text("\n".join(lines) + "\n")


def stresses_of(script: str, folder: Path) -> tuple[float, float]:
    """Runs it, and takes the means of the two stresses that it wrote."""
    (folder / "in.test").write_text(script)
    subprocess.run(["lmp", "-in", "in.test", "-screen", "none"], cwd=folder, check=True)
    rows = [line.split() for line in (folder / "stress.txt").read_text().splitlines() if line[0] != "#"]
    return fmean(float(row[1]) for row in rows), fmean(float(row[2]) for row in rows)


def shear_in_lammps(start: Run, solid_fraction: float, stiffness: float, folder: Path) -> tuple[float, float]:
    """The inertial number and the friction, from a strain of 1 to 7."""
    model, time_step = model_of(3 if "size_z" in start.last_stage()[-1] else 2, stiffness)
    per_strain = 20 * round(1 / SHEAR_RATE / time_step / 20)
    write_grains(start, solid_fraction, SHEAR_RATE, folder)
    script = SHEAR.format(
        rate=SHEAR_RATE,
        settling=per_strain,
        samples=per_strain // 20,
        samples20=per_strain,
        measuring=6 * per_strain,
    )
    normal, shear = stresses_of(model + script, folder)
    return SHEAR_RATE * DIAMETER * math.sqrt(DENSITY / normal), -shear / normal


def shear_cell() -> list[Check]:
    if not shutil.which("lmp"):
        return [skipped(what, "LAMMPS (lmp) is not installed") for what in ("friction", "solid fraction")]
    sheared = [
        f"stages.shear.cell.shear_rate={SHEAR_RATE}",
        "stages.shear.duration=4",
    ]
    runs = run_all(
        "granular/periodic_shear.toml", {"for lammps": sheared, "start": ["stages.shear.duration=0"]}
    )
    ours = runs["for lammps"]
    fractions = (0.79, 0.805)
    with ThreadPoolExecutor() as pool:
        loose, dense = pool.map(
            lambda phi: shear_in_lammps(runs["start"], phi, STIFFNESS, OUT / "lammps" / f"{phi}"), fractions
        )
    part = (ours.result("inertial_number") - loose[0]) / (dense[0] - loose[0])
    friction = loose[1] + part * (dense[1] - loose[1])
    fraction = fractions[0] + part * (fractions[1] - fractions[0])

    def against(what: str, value: float, reference: float, runs_apart: float) -> Check:
        """The reference lies between two runs, so it is known to half their distance."""
        check = near(what, value, reference, abs(runs_apart) / 2, "LAMMPS")
        return check.guarded(0.95 * reference, 1.05 * reference)

    return [
        reported(
            "inertial number",
            ours.result("inertial_number"),
            f"LAMMPS ran at {dense[0]:.3g} and {loose[0]:.3g}",
        ),
        against("friction", ours.result("friction"), friction, dense[1] - loose[1]),
        against(
            "solid fraction", ours.result("steady_solid_fraction"), fraction, fractions[1] - fractions[0]
        ),
    ]
