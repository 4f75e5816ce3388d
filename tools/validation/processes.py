"""Several processes must give the physics of one."""

import shutil
from collections.abc import Iterator

from . import tribology
from .checks import Check, bars_overlap, below, near, skipped
from .runs import Run, mean, mean_and_error, over_seeds, run_all

COUNTS = (2, 4, 8)


def on(processes: int, scene: str, name: str, settings: list[str]) -> Run:
    name += f" on {processes}"
    return run_all(scene, {name: settings}, processes)[name]


def stress_ratio(run: Run) -> tuple[float, float]:
    """Over the second half of the loading, with its standard error from five blocks."""
    rows = run.last_stage()
    size = len(rows) // 10
    blocks = [mean(rows[len(rows) - (k + 1) * size :][:size], "stress_ratio") for k in range(5)]
    return mean_and_error(blocks)


def biaxial_on(processes: int) -> list[Run]:
    settings = ["output.frames=false", "stages.compress.stop.strain=0.2"]
    return [
        on(processes, "granular/quickstart.toml", f"biaxial {seed}", [*settings, f"seed={seed}"])
        for seed in range(1, 7)
    ]


def same_physics() -> Iterator[Check]:
    if not shutil.which("mpirun"):
        yield from (skipped(f"{count} processes", "mpirun is not installed") for count in COUNTS)
        return
    expected = over_seeds([stress_ratio(run) for run in biaxial_on(1)])
    for count in COUNTS:
        runs, name = biaxial_on(count), f"biaxial, {count} processes"
        ratio = over_seeds([stress_ratio(run) for run in runs])
        yield bars_overlap(f"{name}: stress ratio over six seeds", ratio, expected)
        worst = max(run.result("relative_energy_error") for run in runs)
        yield below(f"{name}: energy error", worst, 1e-9, "closes")
    # A third of the layer's width.
    settings = [*tribology.settings(0, 100), "cell.periodic.x=[0,33e-6]", "grains.layer.count=600"]
    settings += ["grains.layer.region=[[0,1.2e-6],[33e-6,27.5e-6]]", "walls.upper.point=[0,28.7e-6]"]
    alone = on(1, tribology.SCENE, "narrow", settings)
    for count in COUNTS:
        run = on(count, tribology.SCENE, "narrow", settings)
        yield tribology.agrees(f"third body, {count} processes: friction", run, alone)
        ids = [row["id"] for row in run.table("grains.csv")]
        yield near(
            f"third body, {count} processes: each grain once",
            float(ids == list(range(alone.summary["bodies"]))),
            1,
            0,
            "all",
        )
