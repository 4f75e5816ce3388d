"""Large samples: time and memory against size, and what else a run pays for."""

import itertools
import math
import os
import re
import statistics
import subprocess
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import numpy as np
from validation.runs import ROOT, Run, riprap

from .against_siconos import OUT
from .fclib import Array
from .scaling import Cost, cost_of, peak_bytes_of

SCENES = {2: ("large/biaxial.toml", 20.05), 3: ("large/shear.toml", 1.97)}  # and the side for a million
BRICK = 31_250
SWEEPS = "tolerance=0,max_sweeps=100"


def resized(dimension: int, count: int) -> list[str]:
    side = SCENES[dimension][1] * (count / 1e6) ** (1 / dimension)
    return [
        f"grains.sample.count={count}",
        f"grains.sample.region={[[0] * dimension, [side] * dimension]}",
        *(f"cell.periodic.{axis}=[0,{side}]" for axis in "xyz"[:dimension]),
    ]


@cache
def brick(dimension: int) -> tuple[Array, Array]:
    """A compacted periodic sample: its positions and radii, and its size."""
    settings = [*resized(dimension, BRICK), "stages=[{time_step=1e-3,duration=0.25}]", "study={}"]
    run = cost_of(SCENES[dimension][0], f"brick {dimension}", [*settings, "solver.tolerance=1e-3"], 2).run
    grains = np.loadtxt(run.folder / "grains.csv", delimiter=",", skiprows=1)[:, 1 : dimension + 2]
    return grains, np.array([run.last_stage()[-1][f"size_{axis}"] for axis in "xyz"[:dimension]])


def bricks(copies: tuple[int, ...]) -> Array:
    """Side by side, so that samples of every size have the same contacts."""
    grains, size = brick(len(copies))
    places = itertools.product(*(range(count) for count in copies))
    return np.vstack([grains + np.append(size * place, 0) for place in places])


def settings_for(
    grains: Array, copies: tuple[int, ...], solver: str = SWEEPS, table: str = "grains.csv"
) -> list[str]:
    """Steps of 100 sweeps under stress; or, without `copies`, drawn together in the open."""
    dimension = grains.shape[1] - 1
    axes = "xyz"[:dimension]
    with (OUT / table).open("w") as file:
        file.write(",".join(axes) + ",radius\n")
        for part in np.array_split(grains, len(grains) // 10_000 + 1):
            file.write((",".join(["%.11f"] * (dimension + 1)) + "\n") * len(part) % tuple(part.ravel()))
    cell = "cell={}"
    if copies:
        size = brick(dimension)[1] * copies
        periods = ",".join(f"{axis}=[0,{length}]" for axis, length in zip(axes, size, strict=True))
        cell = f"cell={{periodic={{{periods}}},{','.join(f'{axis}.stress=1e4' for axis in axes)}}}"
    return [
        f"grains.sample={{material='steel',file='{OUT / table}'}}",
        cell,
        f"contacts.default.cohesion={0 if copies else 1}",
        f"solver={{{solver}}}",
        "output.sample_interval=1",
        "study={}",
    ]


def lasting(steps: int) -> str:
    return f"stages=[{{time_step=5e-4,duration={steps * 5e-4}}}]"


def cost_of_grains(
    grains: Array,
    copies: tuple[int, ...],
    steps: int,
    threads: int = 1,
    processes: int = 1,
    solver: str = SWEEPS,
) -> Cost:
    scene = SCENES[grains.shape[1] - 1][0]
    settings = [*settings_for(grains, copies, solver), lasting(steps)]
    del grains
    return cost_of(scene, "bricks", settings, threads, processes=processes)


def warmed_up(copies: tuple[int, ...], steps: int) -> Callable[[str, int], Cost]:
    """Times the steps after the first. That one is solved twice, as its margins start from rest."""
    scene, name = SCENES[len(copies)][0], f"{math.prod(copies)} bricks"
    settings = settings_for(bricks(copies), copies, table=f"{math.prod(copies)}_bricks.csv")
    first = cost_of(scene, name, [*settings, lasting(1)], 2)
    return lambda folder, threads: cost_of(scene, folder, [*settings, lasting(1 + steps)], threads, first)


def spread(values: Iterable[float]) -> str:
    ordered = sorted(values)
    return f"{statistics.median(ordered):.3g} ({ordered[0]:.3g} to {ordered[-1]:.3g})"


def sizes() -> Iterator[str]:
    """Medians of rounds that take each case in turn. Two runs at once show what the machine can give."""
    for million in ((8, 4), (4, 4, 2)):
        samples = (warmed_up((1,) * len(million), 40), warmed_up(million, 3))
        costs: list[list[tuple[Cost, ...]]] = [[], []]
        for _, (sample, rounds) in itertools.product(range(5), zip(samples, costs, strict=True)):
            with ThreadPoolExecutor(2) as pool:
                at_once = list(pool.map(sample, ("bricks", "bricks beside"), (1, 1)))
            rounds.append((sample("bricks", 1), sample("bricks", 2), *at_once))
        for rounds in costs:
            first = rounds[0][0]
            each = max(one.peak_bytes for one, *_ in rounds) / first.summary["bodies"] / 1e3
            yield f"{len(million)}D, {first.summary['bodies']} grains, {each:.3g} kB a body"
            for k in (0, 1):
                yield f"  ns a contact a sweep, {k + 1} threads: {spread(1e9 * r[k].update for r in rounds)}"
            yield f"  steps gain from two threads: {spread(one.step / two.step for one, two, *_ in rounds)}"
            gains = (one.step / a.step + one.step / b.step for one, _, a, b in rounds)
            yield f"  from two runs at once: {spread(gains)}"
        ratios = (large[0].update / small[0].update for small, large in zip(*costs, strict=True))
        yield f"{len(million)}D, a contact's sweep in the large over the small: {spread(ratios)}"


def memory() -> Iterator[str]:
    """The peak of a whole run of three steps, with its files."""
    for copies in ((8, 4), (4, 4, 2)):
        yield cost_of_grains(bricks(copies), copies, 3, 2).line(f"a million at random, {len(copies)}D")
    column, row = (index.ravel() for index in np.indices((1000, 1000)))
    lattice = np.column_stack([2 * column + row % 2, 3**0.5 * row, np.ones(row.size)]) / 100
    periods = f"periodic={{x=[0,20],y=[0,{10 * 3**0.5}]}}"
    settings = [
        *settings_for(lattice, (), "max_sweeps=50"),
        f"cell={{{periods},x.stress=1e4,y.stress=1e4}}",
        "contacts.default.cohesion=0",
        "output.frames=true",
        lasting(3),
    ]
    yield cost_of(SCENES[2][0], "lattice", settings, 2).line("a hexagonal million, with frames")


def ten_million() -> Iterator[str]:
    cost = cost_of_grains(bricks((8, 8, 5)), (8, 8, 5), 1, 2)
    yield f"{cost.line('10,000,000 spheres, 2 threads')}; {cost.other_seconds:.3g} s for the files"


def processes() -> Iterator[str]:
    """Six bricks, solved to the tolerance. Only two processes have a core each here."""
    for count in (1, 2, 4, 8):
        cost = cost_of_grains(
            bricks((3, 2, 1)), (3, 2, 1), 4, processes=count, solver="tolerance=1e-4,max_sweeps=10000"
        )
        line = cost.line(f"{cost.summary['bodies']} spheres, {count} processes")
        yield f"{line}; {cost.summary.get('processes', '')}; {cost.summary['sweeps']} sweeps in all"


def reading() -> Iterator[str]:
    table = OUT / "million.csv"
    grains = np.column_stack([bricks((4, 4, 2)), np.random.default_rng(1).normal(size=(32 * BRICK, 3))])
    np.savetxt(table, grains, "%.17g", ",", header="x,y,z,radius,vx,vy,vz", comments="")
    riprap("convert", table, OUT / "million.data", "--overwrite", "--density", "7800")
    for file in (table, OUT / "million.data"):
        changes = ["--set", f"grains.sample={{material='steel',file='{file}'}}", "--set", "cell={}"]
        changes += ["--set", "stages=[{time_step=1,duration=1}]", "--set", "study={}"]
        begin = time.perf_counter()
        subprocess.run(
            [os.environ["RIPRAP_PROGRAM"], "check", ROOT / "scenes" / SCENES[3][0], *changes],
            check=True,
            stdout=subprocess.DEVNULL,
        )
        seconds = time.perf_counter() - begin
        yield f"{file.name}, {file.stat().st_size / 1e6:.0f} MB: read and checked in {seconds:.2f} s"


def large_grain() -> Iterator[str]:
    """The least of three rounds that take both samples in turn."""
    for copies in ((1, 1), (2, 2), (1, 1, 1), (2, 2, 1)):
        grains, dimension = bricks(copies), len(copies)
        # The same hollow in both samples, in the middle of a face.
        radius, size = 100 * grains[:, -1].mean(), brick(dimension)[1] * copies
        centre = np.append(size[:-1] / 2, size[-1] / 3 - radius)
        grains = grains[np.linalg.norm(grains[:, :-1] - centre, axis=1) > radius + grains[:, -1]]
        samples = (grains, np.vstack([grains, np.append(centre, radius)]))
        rounds = [[cost_of_grains(sample, (), 10).step for sample in samples] for _ in range(3)]
        without, within = np.min(rounds, axis=0)
        added = within / without - 1
        yield f"{dimension}D, {len(grains)} grains: one 100 times larger adds {added:.0%}"


def generation() -> Iterator[str]:
    for dimension, count in itertools.product(SCENES, (100_000, 1_000_000)):
        changes = [word for setting in resized(dimension, count) for word in ("--set", setting)]
        command = [os.environ["RIPRAP_PROGRAM"], "check", str(ROOT / "scenes" / SCENES[dimension][0])]
        begin = time.perf_counter()
        subprocess.run([*command, *changes], check=True, stdout=subprocess.DEVNULL)
        seconds = time.perf_counter() - begin
        yield f"{dimension}D, {count} grains: {seconds:.3g} s, {1e6 * seconds / count:.0f} us a grain"


def output() -> Iterator[str]:
    """The first stage of each large scene, on fewer grains, with its usual rows and frames."""
    for dimension, (scene, _) in SCENES.items():
        second = "compress" if dimension == 2 else "shear"
        settings = [*resized(dimension, 10_000), "output.frames=true", f"stages.{second}.duration=0"]
        cost = cost_of(scene, "output", settings)
        share = cost.other_seconds / (cost.step * cost.summary["steps"])
        yield f"{dimension}D: generation, rows, frames and final files add {share:.0%}"


def large_scenes() -> Iterator[str]:
    """The shipped scenes on two threads, the shear to a strain of 1; and the same with fewer grains."""
    results = {2: ("peak_stress_ratio", "final_stress_ratio"), 3: ("friction", "steady_solid_fraction")}
    for dimension, count in ((2, 30_000), (2, 1_000_000), (3, 8000), (3, 1_000_000)):
        folder = OUT / f"large_{dimension}D_{count}"
        settings = resized(dimension, count) + (["stages.shear.duration=1"] if dimension == 3 else [])
        changes = [word for setting in settings for word in ("--set", setting)]
        options = ["--out", str(folder), "--overwrite", "--quiet", "--backend", "cpu", "--threads", "2"]
        begin = time.perf_counter()
        peak = peak_bytes_of(["run", str(ROOT / "scenes" / SCENES[dimension][0]), *options, *changes])
        cost = f"{(time.perf_counter() - begin) / 60:.3g} min, {peak / count / 1e3:.3g} kB a grain"
        values = ", ".join(f"{name} {Run(folder).result(name):.3f}" for name in results[dimension])
        yield f"{dimension}D, {count} grains: {cost}; {values}"


def flat_memory() -> Iterator[str]:
    settings = ["stages.compact.time_step=5e-4", "stages.shear.time_step=1e-4", "solver.max_sweeps=10"]
    options = ["--out", str(OUT / "flat"), "--overwrite", "--quiet", "--threads", "1"]
    changes = [word for setting in settings for word in ("--set", setting)]
    scene = str(ROOT / "scenes" / "granular" / "periodic_shear.toml")
    child = subprocess.Popen([os.environ["RIPRAP_PROGRAM"], "run", scene, *options, *changes])
    seen = []
    while child.poll() is None:
        seen += re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{child.pid}/status").read_text())
        time.sleep(0.2)
    tenths = (int(seen[len(seen) * k // 10]) / 1e3 for k in (2, 4, 6, 8, 9))
    yield "MB in use along 100,000 steps of shear: " + ", ".join(f"{size:.1f}" for size in tenths)
