"""Dosta's impact in LAMMPS's `pair granular`, and the ball's rebound in both programs."""

import math
import os
import shutil
import subprocess
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from statistics import fmean, median, stdev

from . import dosta
from .checks import Check, between, near, reported, skipped
from .runs import OUT, Row, run_all

MOTION = ("vx", "vy", "vz", "spin_x", "spin_y", "spin_z")
RAYLEIGH_TIME = math.pi * 0.001 * math.sqrt(2500 * 2.4 / 1e9) / (0.1631 * 0.2 + 0.8766)
FLOOR = -0.090243
# The force in the plane from the whole slip, and a dashpot that may pull, as in LIGGGHTS and MUSEN.
USUAL = "tangential mindlin NULL 1 {friction} damping tsuji"
# By increments, and no pull.
OURS = "tangential mindlin_rescale/force NULL 1 {friction} damping tsuji limit_damping"

SCRIPT = """\
atom_style sphere
atom_modify sort {sort} 0
boundary f f f
comm_modify vel yes
newton off
read_data grains.data
neighbor 0.0004 {search}
neigh_modify delay 0 every 1 check yes
pair_style granular
pair_coeff 1 1 {grains}
pair_coeff 1 2 {on_steel}
pair_coeff 2 2 {steel}
group bed type 1
group last id {count}
group free union bed last
fix move free nve/sphere
fix weight all gravity 9.81 vector 0 0 -1
{walls}
thermo_modify lost ignore
compute last last reduce sum z vz
fix rows all ave/time {row} 1 {row} c_last[*] file ball.txt
timestep {time_step}
run {steps}
"""
WALLS = f"""\
fix x bed wall/gran granular {{on_steel}} xplane -0.049 0.049
fix y bed wall/gran granular {{on_steel}} yplane -0.03 0.03
fix z bed wall/gran granular {{on_steel}} zplane {FLOOR} NULL
fix hit last wall/gran granular {{steel}} zplane {FLOOR} NULL"""


def granular(variant: str, young: float, other: float, restitution: float, friction: float) -> str:
    """For a pair, LAMMPS takes the modulus of two like bodies with the same E*."""
    like = 2 / (1 / young + 1 / other)
    return f"hertz/material {like} {restitution} 0.2 {variant.format(friction=friction)}"


def follow_last(
    folder: Path, grains: list[Row], laws: dict[str, str], share: float, row_time: float, rows: int
) -> list[Row]:
    """The last grain's z and vz in each row, at about this share of the Rayleigh time; empty if it broke off.

    A first grain that is below the floor stands still, in place of all the walls.
    """
    has_walls = grains[0]["z"] > FLOOR
    bottom, top = min(grains[0]["z"], FLOOR) - 0.002, grains[-1]["z"] + 0.14
    lines = [f"spheres\n\n{len(grains)} atoms\n2 atom types"]
    lines += ["-0.05 0.05 xlo xhi", "-0.031 0.031 ylo yhi", f"{bottom} {top} zlo zhi", "\nAtoms\n"]
    for i, grain in enumerate(grains, 1):
        kind, density = (2, 7200) if grain["radius"] > 0.001 else (1, 2500)
        lines.append(f"{i} {kind} {2 * grain['radius']} {density} {grain['x']} {grain['y']} {grain['z']}")
    lines.append("\nVelocities\n")
    lines += [" ".join(map(str, [i, *(g.get(key, 0) for key in MOTION)])) for i, g in enumerate(grains, 1)]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "grains.data").write_text("\n".join(lines) + "\n")
    row = round(row_time / (share * RAYLEIGH_TIME))
    script = SCRIPT.format(
        **laws,
        walls=WALLS.format(**laws) if has_walls else "",
        search="multi" if has_walls else "nsq",
        sort=1000 if has_walls else 0,
        count=len(grains),
        row=row,
        time_step=row_time / row,
        steps=rows * row,
    )
    (folder / "in.impact").write_text(script)
    if subprocess.run(["lmp", "-in", "in.impact", "-screen", "none"], cwd=folder, check=False).returncode:
        return []
    words = [line.split() for line in (folder / "ball.txt").read_text().splitlines() if line[0] != "#"]
    return [{"time": int(step) * row_time / row, "z": float(z), "vz": float(vz)} for step, z, vz in words]


def input_for(variant: str, restitution: float) -> float:
    """Some versions damp too little: that of 2021 gives 0.62 for 0.5. So it is found from lone impacts."""
    pair = [{"radius": 0.001, "x": 0, "y": 0, "z": -0.08 + 0.001001 * side, "vz": -side} for side in (-1, 1)]
    low, high = 0.0, 1.0
    for _ in range(10):
        middle = (low + high) / 2
        laws = dict.fromkeys(("grains", "on_steel", "steel"), granular(variant, 1e9, 1e9, middle, 0.3))
        if follow_last(OUT / "lammps" / "pair", pair, laws, 0.01, 5e-5, 1)[-1]["vz"] < restitution:
            low = middle
        else:
            high = middle
    return (low + high) / 2


@cache
def laws_of(variant: str) -> dict[str, str]:
    return {
        "grains": granular(variant, 1e9, 1e9, input_for(variant, 0.5), 0.3),
        "on_steel": granular(variant, 1e9, 210e9, input_for(variant, 0.4), 0.2),
        "steel": granular(variant, 210e9, 210e9, input_for(variant, 0.6), 0.5),
    }


def papers_grains() -> list[Row]:
    rows = [map(float, row) for row in dosta.rows_of("impact-25k-grains.txt", 4) if float(row[0]) == 0.001]
    return [dict(zip(("radius", "x", "y", "z"), row, strict=True)) for row in rows]


def group_of(name: str, material: str, file: str, grains: list[Row]) -> str:
    columns = ("radius", "x", "y", "z", *MOTION)
    lines = [",".join(columns), *(",".join(str(grain.get(key, 0)) for key in columns) for grain in grains)]
    return f"grains.{name}={{material='{material}',file='{dosta.written(file, lines)}'}}"


def rebounds_in_riprap(name: str, samples: list[list[Row]], duration: float) -> list[Row]:
    """The ball at the end. It is each sample's last grain."""
    cases = {
        f"{name} {k}": [
            dosta.QUIET,
            group_of("bed", "M1", f"{name}-{k}.csv", bed),
            group_of("ball", "steel", f"{name}-{k}-ball.csv", [ball]),
            f"stages.impact.duration={duration}",
            f"output.sample_interval={duration}",
        ]
        for k, (*bed, ball) in enumerate(samples)
    }
    return [run.table("grains.csv")[-1] for run in run_all("dosta/impact.toml", cases).values()]


def rebounds_in_lammps(name: str, samples: list[list[Row]], duration: float, variant: str) -> list[Row]:
    laws = laws_of(variant)

    def rebound(k: int) -> Row:
        return follow_last(OUT / "lammps" / f"{name}-{k}", samples[k], laws, 0.2, duration, 1)[-1]

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(rebound, range(len(samples))))


def is_absent() -> bool:
    return not dosta.DATA.exists() or not shutil.which("lmp")


def layers() -> Iterator[Check]:
    """The ball strikes the bed's lowest three layers in 66 places. That is too short to be chaotic."""
    if is_absent():
        yield skipped("the speed of the rebound", f"{dosta.DATA} or LAMMPS (lmp) is absent")
        return
    lowest = [grain for grain in papers_grains() if grain["z"] < FLOOR + 0.0055]
    places = [(0.007 * i - 0.035, 0.0064 * j - 0.016) for j in range(6) for i in range(11)]
    samples = [
        [
            *(grain for grain in lowest if math.hypot(grain["x"] - x, grain["y"] - y) < 0.012),
            {"radius": 0.01, "x": x, "y": y, "z": FLOOR + 0.0165, "vz": -3},
        ]
        for x, y in places
    ]
    ours = [ball["vz"] for ball in rebounds_in_riprap("layers", samples, 0.004)]
    # The wall of the LAMMPS of 2021 does not follow its law for pairs, so a huge ball is the floor.
    floored = [[sample[-1] | {"radius": 100, "z": FLOOR - 100, "vz": 0}, *sample] for sample in samples]
    theirs = [ball["vz"] for ball in rebounds_in_lammps("layers", floored, 0.004, OURS)]
    gaps = [own - other for own, other in zip(ours, theirs, strict=True)]
    bars = 2 * stdev(gaps) / math.sqrt(len(gaps))
    yield near("mean speed of the rebound, m/s", fmean(ours), fmean(theirs), bars, "LAMMPS").known_miss(
        "1 % too fast; the two laws still differ in their levers and in the dashpot in the plane",
        fmean(theirs),
        1.02 * fmean(theirs),
    )
    yield reported("its standard deviation over the places, m/s", stdev(ours), f"LAMMPS: {stdev(theirs):.2g}")
    yield reported("median difference at one place, m/s", median(map(abs, gaps)))


def scatter() -> Iterator[Check]:
    """The whole bed, until the ball flies free. The runs differ by micrometres in where it strikes."""
    if is_absent():
        yield skipped("the ball's height", f"{dosta.DATA} or LAMMPS (lmp) is absent")
        return
    start, free, end = 0.02, 0.032, 0.1
    ball = {"radius": 0.01, "y": 0, "z": 0.06 - 5 * start - 9.81 / 2 * start**2, "vz": -5 - 9.81 * start}
    samples = [[*papers_grains(), ball | {"x": 1e-6 * k}] for k in range(8)]
    flight = end - free
    ours, theirs = (
        [1e3 * (ball["z"] + flight * ball["vz"] - 9.81 / 2 * flight**2) for ball in balls]
        for balls in (
            rebounds_in_riprap("scatter", samples, free - start),
            rebounds_in_lammps("scatter", samples, free - start, USUAL),
        )
    )
    bars = 2 * math.hypot(stdev(ours), stdev(theirs)) / math.sqrt(len(samples))
    low, high = dosta.window(end)
    what = "mean height at 0.1 s, mm"
    yield near(what, fmean(ours), fmean(theirs), bars, "LAMMPS")
    yield between(what, fmean(ours), low, high, "both codes, and 5 mm")
    yield reported("its standard deviation, mm", stdev(ours), f"LAMMPS: {stdev(theirs):.2g}")
    own, other = (sum(low <= height <= high for height in heights) for heights in (ours, theirs))
    yield reported("runs of eight that follow the table", own, f"LAMMPS: {other}")
