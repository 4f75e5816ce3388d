"""LAMMPS must read what we write, and we what it writes."""

import shutil
import subprocess
from collections.abc import Iterator

from .checks import Check, below, skipped
from .runs import OUT, Run, riprap, run_all

SCRIPT = """atom_style sphere
dimension {dimension}
atom_modify map array
read_data ours.data
write_data theirs.data
set group all diameter 1e-9
velocity all set 0 0 0
read_dump ours.dump 0 x y vx vy box no
write_dump all custom moved.dump id x y z vx vy vz diameter modify format float %.17g
clear
atom_style sphere
dimension {dimension}
read_data ours.data
write_dump all custom theirs.dump id type xs ys z radius vx vy vz omegax omegay omegaz &
  modify format float %.17g
"""


def with_lammps() -> Iterator[Check]:
    for dimension, scene in ((2, "granular/periodic_shear.toml"), (3, "granular/periodic_triaxial.toml")):
        if not shutil.which("lmp"):
            yield skipped(f"{dimension}D, through LAMMPS's files", "LAMMPS (lmp) is not installed")
            continue
        run = run_all(scene, {"to convert": ["stages=[{time_step=1e-3,duration=0.05}]", "study={}"]})[
            "to convert"
        ]
        folder = OUT / f"exchange-{dimension}"
        folder.mkdir(exist_ok=True)
        for name in ("ours.data", "ours.dump"):
            riprap("convert", run.folder, folder / name, "--overwrite")
        subprocess.run(
            ["lmp", "-screen", "none"],
            input=SCRIPT.format(dimension=dimension),
            cwd=folder,
            check=True,
            text=True,
        )
        expected = run.table("grains.csv")
        for name in ("theirs.data", "theirs.dump", "moved.dump"):
            riprap("convert", folder / name, folder / "back.csv", "--overwrite")
            rows = Run(folder).table("back.csv")
            columns = ("x", "y", "vx", "vy") if name == "moved.dump" else tuple(rows[0])
            miss = max(
                abs(row[key] - old[key]) for row, old in zip(rows, expected, strict=True) for key in columns
            )
            yield below(f"{dimension}D, back from {name}: largest change", miss, 1e-12, "rounding")
