"""Every scene of grains that release 0.1 shipped, with chosen steps, beside that release's results.

To measure those again, build the release and run, from the folder `tools`:
RIPRAP_PROGRAM=RELEASE/build/riprap python3 -m validation.release RELEASE/scenes
"""

import csv
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean

from .accuracy import QUIET, worst_overlap
from .checks import Check, near
from .runs import ROOT, Run, mean, mean_and_error, run_all

RESULTS = Path(__file__).with_name("release_results.csv")

Measure = Callable[[Run], float]


def result(name: str) -> dict[str, Measure]:
    return {name: lambda run: run.result(name)}


def late_mean(column: str) -> dict[str, Measure]:
    """Over the last four fifths of the last stage."""

    def measure(run: Run) -> float:
        rows = run.last_stage()
        return mean(rows[len(rows) // 5 :], column)

    return {column: measure}


def final(column: str) -> dict[str, Measure]:
    return {f"last {column}": lambda run: run.last_stage()[-1][column]}


def grains_mean(column: str) -> dict[str, Measure]:
    return {f"grains' {column}": lambda run: mean(run.table("grains.csv"), column)}


@dataclass(frozen=True)
class Scene:
    measures: dict[str, Measure]
    settings: list[str] = field(default_factory=list)  # that shorten it, for both programs
    seeds: int = 3


def sample(dimension: int, count: int, side: float) -> list[str]:
    return [f"grains.sample.count={count}", f"grains.sample.region={[[0] * dimension, [side] * dimension]}"]


def in_cell(dimension: int, count: int, side: float) -> list[str]:
    return [*sample(dimension, count, side), *(f"cell.periodic.{x}=[0,{side}]" for x in "xyz"[:dimension])]


def in_box(dimension: int, count: int, side: float) -> list[str]:
    walls = enumerate(("right", "top") if dimension == 2 else ("right", "back", "top"))
    places = [f"walls.{name}.point={[side * (x == axis) for x in range(dimension)]}" for axis, name in walls]
    return [*sample(dimension, count, side), *places]


LOADED = result("solid_fraction") | late_mean("stress_ratio")
SHEARED = result("friction") | result("steady_solid_fraction")
QUARTER = in_box(2, 425, 0.525)
TO_STRAIN_OF_2 = ["stages.shear.duration=1e-5", "study.steady_from=3e-6"]
LAYER_2D = [
    *TO_STRAIN_OF_2,
    "cell.periodic.x=[0,25e-6]",
    "grains.layer.count=457",
    "grains.layer.region=[[0,1.2e-6],[25e-6,28.8e-6]]",
]
UNDER_WALL = [*LAYER_2D, "walls.upper.mass=2.9e-8"]
UNDER_MESH = [*LAYER_2D, "meshes.upper.block=[[0,29.5e-6],[25e-6,179.5e-6]]", "meshes.upper.cells=[18,107]"]
LAYER_3D = [
    *TO_STRAIN_OF_2,
    "cell.periodic={x=[0,15e-6],y=[0,15e-6]}",
    "grains.layer.count=817",
    "grains.layer.region=[[0,0,1.9e-6],[15e-6,15e-6,28.1e-6]]",
    "walls.upper.mass=5.25e-11",
]

SCENES = {
    "granular/quickstart": Scene(LOADED),
    "granular/biaxial": Scene(LOADED, [*QUARTER, "stages.compress.duration=1"], seeds=24),
    "granular/shear": Scene(LOADED, [*QUARTER, "stages.shear.duration=1"], seeds=24),
    "granular/triaxial": Scene(LOADED, in_box(3, 1250, 0.265), seeds=9),
    "granular/periodic_triaxial": Scene(LOADED, in_cell(3, 500, 0.164)),
    "granular/polygons_biaxial": Scene(LOADED, [*in_box(2, 250, 0.39), "stages.compress.duration=1"]),
    "granular/jamming": Scene(result("solid_fraction")),
    "granular/periodic_shear": Scene(SHEARED, seeds=12),
    "granular/polyhedra_shear": Scene(SHEARED),
    "granular/drum": Scene(late_mean("kinetic_energy")),
    "granular/hopper": Scene(result("sinks.below.flow_rate")),
    # The release compacted it with friction.
    "large/biaxial": Scene(
        LOADED, [*in_cell(2, 1000, 0.634), "stages.compact.contacts.default.friction=0.3"]
    ),
    "large/shear": Scene(SHEARED, [*in_cell(3, 500, 0.1564), "study.steady_from=0.5"], seeds=24),
    "tribology/third_body_2d": Scene(SHEARED, UNDER_WALL),
    "tribology/third_body_2d_springs": Scene(SHEARED, UNDER_WALL),
    "tribology/third_body_2d_meshed": Scene(SHEARED, UNDER_MESH),
    "tribology/third_body_2d_meshed_springs": Scene(SHEARED, UNDER_MESH),
    "tribology/third_body_3d": Scene(SHEARED, LAYER_3D, seeds=6),
    "tribology/third_body_3d_springs": Scene(SHEARED, LAYER_3D, seeds=6),
    "tribology/wear": Scene(result("friction")),
    "deformable/biaxial": Scene(LOADED, [*in_box(2, 189, 0.355), "stages.compress.duration=0.7"]),
    "deformable/shear": Scene(LOADED, [*in_box(2, 189, 0.355), "stages.shear.duration=1"]),
    "deformable/soft_compaction": Scene(final("pressure")),
    "deformable/layer_between_blocks": Scene(final("solid_fraction")),
    "deformable/disk_on_block": Scene(grains_mean("x"), seeds=1),
    "ice/channel": Scene(grains_mean("x"), seeds=9),
    "ice/cracking_floes": Scene(grains_mean("x")),
    "ice/fracture": Scene(grains_mean("x")),
    "ice/percussion_2d": Scene(grains_mean("x")),
    "ice/percussion_1d": Scene(final("kinetic_energy"), seeds=1),
    "ice/free_drift": Scene(result("drift_speed") | result("drift_degrees"), seeds=1),
}

# The reason, and the guard.
LOOSER = "the step's own error, which shrinks with the accuracy"
MISSES = {
    "large/shear: steady_solid_fraction": (LOOSER, 0.593, 0.598),
    "granular/periodic_shear: steady_solid_fraction": (LOOSER, 0.809, 0.812),
    "tribology/wear: friction": ("the release's falls with its step: 0.483 at a fifth of it", 0.45, 0.51),
    "ice/fracture: grains' x": (
        "the release broke one bond a step; at a fifth of its step it gives -11.10",
        -11.3,
        -10.9,
    ),
}


def case_of(name: str, seed: int) -> tuple[str, list[str]]:
    return f"{Path(name).parent}, seed {seed}", [QUIET, f"seed={seed}", *SCENES[name].settings]


def runs_of(folder: Path, name: str) -> list[Run]:
    cases = dict(case_of(name, seed + 1) for seed in range(SCENES[name].seeds))
    return list(run_all(folder / f"{name}.toml", cases).values())


def error_of(values: list[float]) -> float:
    return mean_and_error(values)[1]


def every_scene() -> Iterator[Check]:
    released = defaultdict(list)
    with RESULTS.open() as file:
        for row in csv.DictReader(file):
            released[row["scene"], row["result"]].append(float(row["value"]))
    for name, scene in SCENES.items():
        runs = runs_of(ROOT / "scenes", name)
        for what, measure in scene.measures.items():
            ours, theirs = [measure(run) for run in runs], released[name, what]
            # Where nothing is random there are no bars, and the margin is that of a closed form.
            margin = 2 * (error_of(ours) + error_of(theirs)) if scene.seeds > 1 else 0.01 * abs(theirs[0])
            check = near(f"{name}: {what}", fmean(ours), fmean(theirs), margin, "release")
            yield check.known_miss(*MISSES[check.what]) if check.what in MISSES else check
        yield max((worst_overlap(name, run) for run in runs), key=lambda check: check.value)


def record(folder: Path) -> None:
    rows = [
        (name, what, seed, f"{measure(run):.6g}")
        for name, scene in SCENES.items()
        for seed, run in enumerate(runs_of(folder, name), 1)
        for what, measure in scene.measures.items()
    ]
    with RESULTS.open("w") as file:
        csv.writer(file, lineterminator="\n").writerows([("scene", "result", "seed", "value"), *rows])


if __name__ == "__main__":
    record(Path(sys.argv[1]).absolute())
