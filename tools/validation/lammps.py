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
MASS = DENSITY * math.pi * DIAMETER**2 / 4
CONTACT_TIME = math.pi * math.sqrt(MASS / 2 / STIFFNESS)

SCRIPT = """\
dimension 2
atom_style sphere
comm_modify vel yes
newton off
read_data grains.data
change_box all triclinic
neighbor 0.003 bin
neigh_modify delay 0
pair_style gran/hooke/history {stiffness} NULL {damping} 0 0.3 1
pair_coeff * *
timestep {time_step}
fix move all nve/sphere disc
fix flat all enforce2d
fix shear all deform 1 xy erate {rate} remap v
compute stress all pressure NULL pair
run {settling}
fix mean all ave/time 20 {samples} {samples20} c_stress[2] c_stress[4] file stress.txt start {settling}
run {measuring}
"""


def write_grains(start: Run, solid_fraction: float, shear_rate: float, folder: Path) -> None:
    """Our compacted sample, in a box scaled to this fraction."""
    grains, last = start.table("grains.csv"), start.table("series.csv")[-1]
    scale = math.sqrt(last["solid_fraction"] / solid_fraction)
    width, height = scale * last["size_x"], scale * last["size_y"]
    lines = [
        f"disks\n\n{len(grains)} atoms\n1 atom types\n0 {width} xlo xhi\n0 {height} ylo yhi\n-0.5 0.5 zlo zhi"
    ]
    lines.append("\nAtoms\n")
    for i, grain in enumerate(grains, 1):
        # LAMMPS weighs a sphere; this density gives it the mass of our disk.
        density = 0.75 * DENSITY / grain["radius"]
        lines.append(f"{i} 1 {2 * grain['radius']} {density} {scale * grain['x']} {scale * grain['y']} 0")
    lines.append("\nVelocities\n")
    lines += [f"{i} {shear_rate * scale * grain['y']} 0 0 0 0 0" for i, grain in enumerate(grains, 1)]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "grains.data").write_text("\n".join(lines) + "\n")


def shear_in_lammps(start: Run, solid_fraction: float) -> tuple[float, float]:
    """The inertial number and the friction."""
    time_step = CONTACT_TIME / 15
    per_strain = 20 * round(1 / SHEAR_RATE / time_step / 20)
    folder = OUT / "lammps" / f"{solid_fraction:.4f}"
    write_grains(start, solid_fraction, SHEAR_RATE, folder)
    script = SCRIPT.format(
        stiffness=STIFFNESS,
        damping=2 * 0.7 * math.pi / CONTACT_TIME,  # 0.7 of critical: a restitution of 0.05
        time_step=time_step,
        rate=SHEAR_RATE,
        settling=per_strain,
        samples=per_strain // 20,
        samples20=per_strain,
        measuring=6 * per_strain,
    )
    (folder / "in.shear").write_text(script)
    subprocess.run(["lmp", "-in", "in.shear", "-screen", "none"], cwd=folder, check=True)
    rows = [line.split() for line in (folder / "stress.txt").read_text().splitlines() if line[0] != "#"]
    normal, shear = (fmean(float(row[column]) for row in rows) for column in (1, 2))
    return SHEAR_RATE * DIAMETER * math.sqrt(DENSITY / normal), -shear / normal


def shear_cell() -> list[Check]:
    if not shutil.which("lmp"):
        return [skipped(what, "LAMMPS (lmp) is not installed") for what in ("friction", "solid fraction")]
    sheared = [
        f"stages.shear.cell.shear_rate={SHEAR_RATE}",
        "stages.shear.duration=4",
        "stages.shear.time_step=2.5e-4",
    ]
    runs = run_all(
        "granular/periodic_shear.toml", {"for lammps": sheared, "start": ["stages.shear.duration=0"]}
    )
    ours = runs["for lammps"]
    fractions = (0.79, 0.805)
    with ThreadPoolExecutor() as pool:
        loose, dense = pool.map(lambda fraction: shear_in_lammps(runs["start"], fraction), fractions)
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
