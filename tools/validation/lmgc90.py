"""Converted DATBOX folders: what they must do, and beside LMGC90 itself where `pylmgc90` can be imported."""

import importlib.util
import json
import os
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .checks import Check, above, below, skipped, with_misses
from .runs import OUT, ROOT, Run, mean, riprap, run_all

DATA = Path(os.environ.get("RIPRAP_DATA") or ROOT.parent / "shared/data") / "imports/lmgc90"

# The folder, its time step and its steps; and names of laws to replace by another in the table of sights.
PAIRED = {
    "disks in a box": ("1024DK_BoxJC_ElectricalConduction", 1e-4, 1000, ()),
    "polygons, with Coulomb's law": ("BridgePL_GroundJC", 1e-4, 500, ("mac01", "wet01")),
    "those until the arch has broken": ("BridgePL_GroundJC", 1e-4, 1000, ("mac01", "wet01")),
    "polygons, with a cohesive zone": ("BridgePL_GroundJC", 1e-4, 1000, ()),
    "clusters of disks and polygons": ("clusterDKPL_GroundJC", 2e-4, 1000, ()),
    "polyhedra": ("Bridge_PR", 1e-3, 300, ()),
    "clusters of polyhedra": ("Beam_ClusterPR", 1e-3, 500, ()),
    "a clump on shaken slabs": ("1_ClusterSP_2_PL", 1e-4, 1000, ()),
}
MISSES = {
    "those until the arch has broken: wall": (
        "one block either slips or stays wedged, by the step",
        0.1,
        0.2,
    ),
    "polygons, with a cohesive zone: places": ("the zone is not carried over, as a caveat says", 0.05, 0.5),
}


class Converted:
    """In a copy, since LMGC90 writes beside its input."""

    def __init__(self, name: str, folder: str, replaced: tuple[str, ...] = ()) -> None:
        self.folder = OUT / "lmgc90" / name.replace(" ", "_").replace(",", "").replace("'", "")
        shutil.copytree(DATA / folder, self.folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
        laws = self.folder / "DATBOX/TACT_BEHAV.DAT"
        for law in replaced:
            laws.write_bytes(laws.read_bytes().replace(f"{law}  RBDY".encode(), b"iqsc0  RBDY"))
        self.path = self.folder / f"{self.folder.name}.toml"
        riprap("convert", self.folder, self.path, "--overwrite")
        self.scene = tomllib.loads(self.path.read_text())
        self.axes = "xyz"[: self.scene["dimension"]]
        self.rows = [
            row for group in self.scene["grains"].values() for row in Run(self.folder).table(group["file"])
        ]

    def places(self, rows: list[dict[str, float]]) -> NDArray[np.float64]:
        return np.array([[row[axis] for axis in self.axes] for row in rows])

    def run(self, time_step: float | str, duration: float, *settings: str) -> Run:
        stage = [
            f"stages.run.time_step={time_step}",
            f"stages.run.duration={duration}",
            "output.frames=false",
        ]
        return run_all(self.path, {"ours": [*stage, *settings]})["ours"]

    def run_there(self, time_step: float, steps: int) -> Any:  # noqa: ANN401 (JSON)
        script = Path(__file__).with_name("in_lmgc90.py")
        words = [sys.executable, str(script), str(len(self.axes)), str(time_step), str(steps), "theirs.json"]
        subprocess.run(words, cwd=self.folder, check=True, stdout=subprocess.DEVNULL)
        return json.loads((self.folder / "theirs.json").read_text())


def side_by_side(
    name: str, folder: str, time_step: float, steps: int, replaced: tuple[str, ...]
) -> Iterator[Check]:
    case = Converted(name, folder, replaced)
    ours, theirs = case.run(time_step, steps * time_step), case.run_there(time_step, steps)
    bodies = [int(row["id"]) - 1 for row in case.rows]
    start, end = np.array(theirs["start"])[bodies], np.array(theirs["end"])[bodies]
    apart = np.linalg.norm(case.places(ours.table("grains.csv")) - end, axis=1).mean()
    way = np.linalg.norm(end - start, axis=1).mean()
    yield below(f"{name}: places apart, over the way gone", float(apart / way), 0.1, "LMGC90").own_limit()
    late = [row for row in ours.table("series.csv") if row["time"] > 0.80001 * steps * time_step]
    walls = case.scene["walls"]
    forces = np.array([theirs["force"][int(wall.removeprefix("body")) - 1] for wall in walls])
    miss = forces - [[mean(late, f"walls.{wall}.force_{axis}") for axis in case.axes] for wall in walls]
    share = np.linalg.norm(miss, axis=1).max() / np.linalg.norm(forces, axis=1).max()
    yield below(f"{name}: wall forces apart, over the largest", float(share), 0.1, "LMGC90").own_limit()


def arches_and_silo() -> Iterator[Check]:
    for folder in ("compas", "Bridge_PR", "BridgePL_GroundJC"):
        case = Converted(folder, folder)
        # A point load on block 10 is there to bring each bridge down, in LMGC90 too.
        unloaded = [f"grains.{name}.drive={{}}" for name in case.scene["grains"] if name.endswith("_body10")]
        moved = case.places(case.run("auto", 1, *unloaded).table("grains.csv")) - case.places(case.rows)
        most = float(np.linalg.norm(moved, axis=1).max() / min(row["radius"] for row in case.rows))
        yield below(
            f"{folder}: furthest that a block moves in 1 s, in radii", most, 0.01, "it stands"
        ).own_limit()
    case = Converted("silo", "siloDK_hoperJC")
    heights = case.places(case.run("auto", 3).table("grains.csv"))[:, 1]
    yield above(
        "silo: share of the disks below its outlet after 3 s", float((heights < -0.3).mean()), 0.9, "it flows"
    ).own_limit()


def every_check() -> Iterator[Check]:
    if not DATA.exists():
        yield skipped("LMGC90's folders", "the public data are absent")
        return
    yield from arches_and_silo()
    for name, case in PAIRED.items():
        if importlib.util.find_spec("pylmgc90") is None:
            yield skipped(name, "LMGC90 (pylmgc90) is not installed")
        else:
            yield from with_misses(side_by_side(name, *case), MISSES)
