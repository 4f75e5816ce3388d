"""The public FCLIB problems, and dense steps from our scenes."""

import math
import os
import shutil
import subprocess
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import numpy as np
from validation.runs import ROOT, Run, riprap

from . import siconos
from .fclib import Problem
from .siconos import REPEATS, Outcome

OUT = ROOT / "out" / "benchmark"
PUBLIC = Path(os.environ.get("RIPRAP_FCLIB", ROOT.parent / "shared" / "data" / "fclib"))
PATIENCE = float(
    os.environ.get("RIPRAP_PATIENCE", "10")
)  # seconds for each solver; thrice that on a dense step


def solve(path: Path, problem: Problem, tolerance: float, *options: str) -> Outcome:
    OUT.mkdir(parents=True, exist_ok=True)
    arguments = [
        "solve",
        str(path),
        "--tolerance",
        str(tolerance),
        "--out",
        str(OUT / "r.csv"),
        "--overwrite",
    ]
    done = subprocess.run(
        [os.environ["RIPRAP_PROGRAM"], *arguments, *options], capture_output=True, text=True, check=False
    )
    if done.returncode != 0 or (error := problem.error(np.loadtxt(OUT / "r.csv"))) > tolerance:
        return Outcome()
    said = dict(line.split(" ", 1) for line in done.stdout.splitlines())
    return Outcome("solve", float(said["seconds"]), int(said["sweeps"]), error)


def public() -> Iterator[str]:
    paths = sorted(PUBLIC.glob("*.hdf5"))
    if not paths:
        yield f"Skipped: no problems in {PUBLIC}. Name their folder in RIPRAP_FCLIB."
        return
    problems = {path: Problem.read(path) for path in paths}
    for tolerance in (1e-4, 1e-8):
        pairs = []
        for path, problem in problems.items():
            ours = siconos.quickest(partial(solve, path, problem, tolerance, "--max-seconds", str(PATIENCE)))
            theirs = siconos.best(problem, tolerance, 0 * problem.q, PATIENCE)
            pairs.append((ours.seconds, theirs.seconds))
            times = f"riprap {ours.seconds:<10.3g}Siconos {theirs.seconds:<10.3g}"
            yield f"{path.stem:<44}{tolerance:<8g}{times}{theirs.tuning}"
        both = [theirs / ours for ours, theirs in pairs if math.isfinite(ours + theirs)]
        solved = [sum(math.isfinite(pair[side]) for pair in pairs) for side in (0, 1)]
        yield f"To {tolerance:g}: riprap solves {solved[0]} of {len(pairs)}, Siconos {solved[1]}."
        yield f"Both solve {len(both)}."
        yield f"On those, Siconos's best time over ours has a geometric mean of {geometric_mean(both):.3g}."


def fork(run: Run, folder: Path) -> None:
    """Makes `folder` ready to resume the run."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    shutil.copy(run.folder / "checkpoint.h5", folder)


def engine_step(
    start: Run, tolerance: float, settings: list[str], *, audited: bool = True
) -> tuple[Path, float, int]:
    """One more step of a finished run: its file, and the seconds and sweeps of its solve."""
    folder = OUT / "step"
    fork(start, folder)
    scene = OUT / "step.toml"
    scene.write_text((start.folder / "scene.toml").read_text() + '[[stages]]\nname = "last"\n')
    number = start.summary["steps"] + 1
    changes = [
        word
        for setting in (*settings, f"stages.last.solver.tolerance={tolerance}")
        for word in ("--set", setting)
    ]
    options = ["--resume", "--quiet", "--threads", "1", "--export-step", str(number)]
    riprap("run", scene, "--out", folder, *options, *changes)
    summary = Run(folder).summary
    seconds = summary["timings"]["sweeps"] + (summary["timings"]["audit"] if audited else 0)
    return folder / f"step_{number}.hdf5", seconds, summary["sweeps"] - start.summary["sweeps"]


def dense_sample(dimension: int, count: int) -> Run:
    """A box of grains at 10 kPa, which a wall has begun to shorten along x."""
    side = (count * (4.6e-4 / 0.78 if dimension == 2 else 7.44e-6 / 0.53)) ** (1 / dimension)
    side *= 1.04 if count < 1000 and dimension == 3 else 1  # walls take more of a small box
    load = f"mass = {200 * side ** (dimension - 1)}, pressure = 1e4"
    walls = ""
    for k, axis in enumerate("xyz"[:dimension]):
        unit = np.eye(dimension)[k]
        walls += f"walls.{axis}0 = {{ point = {[0] * dimension}, normal = {unit.tolist()} }}\n"
        walls += f"walls.{axis}1 = {{ point = {[side] * dimension}, normal = {(-unit).tolist()}, {load} }}\n"
    region = [[0] * dimension, [side] * dimension]
    scene = OUT / f"dense_{dimension}d_{count}.toml"
    scene.write_text(f"""format = 1
dimension = {dimension}
materials.steel.density = 7800
contacts.default.friction = 0.3
grains.g = {{ material = "steel", count = {count}, radius = [0.01, 0.014], region = {region} }}
{walls}solver = {{ tolerance = 1e-4, max_sweeps = 100000 }}
output = {{ frames = false, sample_interval = 0.05 }}
[[stages]]
time_step = 5e-4
duration = {0.2 + 0.15 * side:.2f}
[[stages]]
duration = 0.1
walls.x1.velocity = {[-0.025 * side] + [0] * (dimension - 1)}
""")
    riprap("run", scene, "--out", scene.with_suffix(""), "--overwrite", "--quiet")
    return Run(scene.with_suffix(""))


def dense_steps() -> Iterator[str]:
    OUT.mkdir(parents=True, exist_ok=True)
    one_step = ["stages.last.duration=5e-4"]
    for dimension, count in ((2, 7000), (3, 5000)):
        start = dense_sample(dimension, count)
        # The engine stops on its own residual, so take the loosest at which FCLIB's error holds.
        for tolerance in (3e-3 * 0.7**k for k in range(40)):
            path, _, sweeps = engine_step(start, tolerance, one_step)
            problem = Problem.read(path)
            if (error := problem.error(problem.solution)) <= 1e-4:
                break
        contacts = len(problem.friction)
        yield f"{dimension}D, {contacts} contacts; FCLIB's reader takes the file: {siconos.fclib_reads(path)}"
        seconds = min(engine_step(start, tolerance, one_step)[1] for _ in range(REPEATS))
        solved = min((solve(path, problem, 1e-4, "--guess") for _ in range(REPEATS)), key=lambda o: o.seconds)
        outcomes = [Outcome("the engine", seconds, sweeps, error), solved]
        for name in siconos.TUNINGS[dimension]:
            patience = min([3 * PATIENCE] + [3 * outcome.seconds + 1 for outcome in outcomes[2:]])
            outcomes.append(siconos.run(problem, name, 1e-4, problem.guess, patience))
        outcomes += [
            siconos.fewest_sweeps(problem, name, 1e-4, PATIENCE) for name in siconos.SWEEPING[dimension]
        ]
        names = [*siconos.TUNINGS[dimension], *(f"{name}, no tests" for name in siconos.SWEEPING[dimension])]
        for name, o in zip(["the engine", "riprap solve", *names], outcomes, strict=True):
            each = 1e9 * o.seconds / max(o.iterations, 1) / contacts
            counts = f"{o.iterations:>7} iterations{each:>8.1f} ns a contact each"
            yield f"  {name:<30}{o.seconds:>9.3g} s{counts}  error {o.error:.2g}"
        best = min(o.seconds for o in outcomes[2:])
        for name, ours in (("the engine", seconds), ("riprap solve", solved.seconds)):
            ratio = f"{best / ours:.3g}" if math.isfinite(best) else f"above {3 * PATIENCE / ours:.3g}"
            yield f"  Siconos's best over {name}: {ratio}"


def one_sweep() -> Iterator[str]:
    """Sweeps of one step between spheres, by each program in turn. Neither checks its answer."""
    OUT.mkdir(parents=True, exist_ok=True)
    for count, sweeps in ((1000, 2000), (5000, 400), (15_000, 200), (37_000, 100)):
        start = dense_sample(3, count)
        settings = ["stages.last.duration=5e-4", f"stages.last.solver.max_sweeps={sweeps}"]
        problem = Problem.read(engine_step(start, 0, settings)[0])
        drivers = [siconos.Driver(problem, siconos.TUNINGS[3][n], problem.guess) for n in siconos.SWEEPING[3]]
        rounds = []
        for _ in range(REPEATS):
            calls = (driver.call(1e-30, sweeps, tests=False) for driver in drivers)
            _, seconds, taken = engine_step(start, 0, settings, audited=False)
            rounds.append([seconds / taken, *(call.seconds / call.iterations for call in calls)])
        ours, *theirs = 1e9 * np.min(rounds, axis=0) / len(problem.friction)
        peers = "; ".join(f"{name} {ns:.0f}" for name, ns in zip(siconos.SWEEPING[3], theirs, strict=True))
        ratio = min(theirs) / ours
        yield f"{len(problem.friction)} contacts, ns each: riprap {ours:.1f}; {peers}: {ratio:.1f} times"
