"""Dosta's impact in LAMMPS's `pair granular`, and how the rebound scatters in both programs."""

import math
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean, stdev

from . import dosta
from .checks import Check, near, reported, skipped
from .runs import OUT, Row, run_all

MOTION = ("vx", "vy", "vz", "spin_x", "spin_y", "spin_z")
RAYLEIGH_TIME = math.pi * 0.001 * math.sqrt(2500 * 2.4 / 1e9) / (0.1631 * 0.2 + 0.8766)


def granular(young: float, other: float, restitution: float, friction: float) -> str:
    """For a pair, LAMMPS takes the modulus of two like bodies with the same E*."""
    like = 2 / (1 / young + 1 / other)
    return f"hertz/material {like} {restitution} 0.2 tangential mindlin NULL 1 {friction} damping tsuji"


SCRIPT = f"""\
atom_style sphere
boundary f f f
comm_modify vel yes
newton off
read_data grains.data
neighbor 0.0004 multi
neigh_modify delay 0 every 1 check yes
pair_style granular
pair_coeff 1 1 {granular(1e9, 1e9, 0.5, 0.3)}
pair_coeff 1 2 {granular(1e9, 210e9, 0.4, 0.2)}
pair_coeff 2 2 {granular(210e9, 210e9, 0.6, 0.5)}
group bed type 1
group ball type 2
fix move all nve/sphere
fix weight all gravity 9.81 vector 0 0 -1
fix x bed wall/gran granular {granular(1e9, 210e9, 0.4, 0.2)} xplane -0.049 0.049
fix y bed wall/gran granular {granular(1e9, 210e9, 0.4, 0.2)} yplane -0.03 0.03
fix z bed wall/gran granular {granular(1e9, 210e9, 0.4, 0.2)} zplane -0.090243 NULL
fix hit ball wall/gran granular {granular(210e9, 210e9, 0.6, 0.5)} zplane -0.090243 NULL
thermo_modify lost ignore
compute ball ball reduce sum z vz
fix rows all ave/time {{row}} 1 {{row}} c_ball[*] file ball.txt
timestep {{time_step}}
run {{steps}}
"""


def run_lammps(folder: Path, grains: list[Row], share: float, row_time: float, rows: int) -> list[Row]:
    """The ball's z and vz in each row, at about this share of the Rayleigh time. Empty if it broke off."""
    lines = [f"spheres\n\n{len(grains)} atoms\n2 atom types"]
    lines += ["-0.05 0.05 xlo xhi", "-0.031 0.031 ylo yhi", "-0.092 0.2 zlo zhi", "\nAtoms\n"]
    for i, grain in enumerate(grains, 1):
        kind = "2 0.02 7200" if grain["radius"] > 0.001 else "1 0.002 2500"
        lines.append(f"{i} {kind} {grain['x']} {grain['y']} {grain['z']}")
    lines.append("\nVelocities\n")
    lines += [" ".join(map(str, [i, *(g.get(key, 0) for key in MOTION)])) for i, g in enumerate(grains, 1)]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "grains.data").write_text("\n".join(lines) + "\n")
    row = round(row_time / (share * RAYLEIGH_TIME))
    (folder / "in.impact").write_text(SCRIPT.format(row=row, time_step=row_time / row, steps=rows * row))
    if subprocess.run(["lmp", "-in", "in.impact", "-screen", "none"], cwd=folder, check=False).returncode:
        return []
    words = [line.split() for line in (folder / "ball.txt").read_text().splitlines() if line[0] != "#"]
    return [{"time": int(step) * row_time / row, "z": float(z), "vz": float(vz)} for step, z, vz in words]


def group_of(name: str, material: str, file: str, grains: list[Row]) -> str:
    columns = ("radius", "x", "y", "z", *MOTION)
    lines = [",".join(columns), *(",".join(str(grain[key]) for key in columns) for grain in grains)]
    return f"grains.{name}={{material='{material}',file='{dosta.written(file, lines)}'}}"


def scatter() -> Iterator[Check]:
    """From 3 ms before the ball turns, among the grains around it, with the ball moved by micrometres."""
    if not dosta.DATA.exists() or not shutil.which("lmp"):
        yield skipped("the speed of the rebound", f"{dosta.DATA} or LAMMPS (lmp) is absent")
        return
    start = run_all("dosta/impact.toml", {"entry": [*dosta.papers_bed(), "stages.impact.duration=0.026"]})
    *bed, ball = start["entry"].table("grains.csv")
    bed = [g for g in bed if math.hypot(g["x"] - ball["x"], g["y"] - ball["y"]) < 0.018]
    bed = [g for g in bed if g["z"] < ball["z"] + 0.002]
    balls = [ball | {"x": ball["x"] + 1e-6 * k} for k in range(8)]
    common = [dosta.QUIET, group_of("bed", "M1", "around.csv", bed), "stages.impact.duration=0.005"]
    cases = {
        f"moved {k}": [*common, group_of("ball", "steel", f"ball-{k}.csv", [moved])]
        for k, moved in enumerate(balls)
    }
    ours = [run.table("grains.csv")[-1]["vz"] for run in run_all("dosta/impact.toml", cases).values()]
    folder = OUT / "lammps" / "rebound"
    theirs = [run_lammps(folder, [*bed, moved], 0.2, 0.005, 1)[-1]["vz"] for moved in balls]
    bars = 2 * (stdev(ours) + stdev(theirs)) / math.sqrt(len(balls))
    yield near("mean speed of the rebound, m/s", fmean(ours), fmean(theirs), bars, "LAMMPS")
    yield reported("its standard deviation, m/s", stdev(ours), f"LAMMPS: {stdev(theirs):.2g}")
