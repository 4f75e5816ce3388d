"""How the cost of a step, and memory, grow with the sample."""

import os
import subprocess
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from validation.runs import ROOT, Run, launcher

from .against_siconos import OUT, dense_sample, engine_step, fork

# The cost of a step is measured at a given step and tolerance, which the first release's scenes have.
RELEASED = ROOT / "tests" / "data" / "release-0.1" / "scenes"
FIXED = ("output.frames=false", "solver.tolerance=1e-4")


@dataclass(frozen=True)
class Cost:
    step: float  # seconds, without set-up and output
    sweeps: float  # a step
    update: float  # seconds a contact a sweep
    contacts: int
    peak_bytes: int
    other_seconds: float  # set-up and output
    summary: Any
    run: Run

    def line(self, name: str) -> str:
        each = self.peak_bytes / self.summary["bodies"] / 1e3
        return (
            f"{name:<40}{1e3 * self.step:>9.3g} ms a step{self.sweeps:>7.0f} sweeps"
            f"{1e9 * self.update:>7.1f} ns a contact a sweep"
            f"{self.peak_bytes / 1e6:>8.0f} MB,{each:>7.3g} kB a body"
        )


def peak_bytes_of(arguments: list[str], processes: int = 1) -> int:
    """Runs the program with these."""
    child = subprocess.Popen([*launcher(processes), os.environ["RIPRAP_PROGRAM"], *arguments])
    _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        raise SystemExit(f"failed: riprap {' '.join(arguments)}")
    return 1024 * usage.ru_maxrss


def cost_of(
    scene: str | Path,
    name: str,
    settings: list[str],
    threads: int = 1,
    after: Cost | None = None,
    processes: int = 1,
) -> Cost:
    """With `after`, of the steps that this adds to that run."""
    folder = OUT / name.replace(",", "").replace(" ", "_")
    if after and after.run.folder != folder:
        fork(after.run, folder)
    changes = [word for setting in (*FIXED, *settings) for word in ("--set", setting)]
    options = ["--out", str(folder), "--quiet", "--backend", "cpu", "--threads", str(threads)]
    use = "--resume" if after else "--overwrite"
    begin = time.perf_counter()
    peak_bytes = peak_bytes_of(["run", str(RELEASED / scene), *options, *changes, use], processes)
    seconds = time.perf_counter() - begin
    summary = Run(folder).summary
    steps, sweeps, updates = (
        summary[key] - (after.summary[key] if after else 0) for key in ("steps", "sweeps", "contact_updates")
    )
    stepping = sum(summary["timings"].values()) - summary["timings"]["total"]
    return Cost(
        stepping / steps,
        sweeps / steps,
        summary["timings"]["sweeps"] / updates,
        updates // sweeps,
        peak_bytes,
        seconds - stepping,
        summary,
        Run(folder),
    )


def meshes() -> Iterator[str]:
    short = ["stages.shear.duration=3e-6", "output.sample_interval=1"]
    for threads in (1, 2):
        for kind in ("", "_meshed"):
            name = f"third_body_2d{kind}, {threads} threads"
            yield cost_of(f"tribology/third_body_2d{kind}.toml", name, short, threads).line(name)
    for count in (1700, 17_000):
        # Beds of one height, at rest, so that both have the same contacts a grain.
        settings = [*settling(count, count / 1620, 0.42), "solver={theta=1,tolerance=0,max_sweeps=100}"]
        settings += ["grains.sample.mesh=16", "output.sample_interval=1"]
        name = f"{count} meshed grains"
        falling = cost_of("deformable/biaxial.toml", name, settings, 2)
        cost = cost_of(
            "deformable/biaxial.toml", name, [*settings, "stages.settle.duration=0.47"], 1, falling
        )
        yield cost.line(f"{name}, {cost.contacts} contacts")


def settling(count: int, width: float, duration: float) -> list[str]:
    """Turns granular/biaxial.toml into disks that fall in a box."""
    region = [[0, 0], [width, 5.73e-4 * count / width]]
    return [
        "gravity=[0,-9.81]",
        f"grains.sample={{material='steel',count={count},radius=[0.01,0.014],region={region}}}",
        f"walls.right={{point=[{width},0],normal=[-1,0]}}",
        "walls.top={point=[0,9],normal=[0,-1]}",
        f"stages=[{{name='settle',time_step=1e-3,duration={duration}}}]",
        "study={}",
    ]


def settled_disks() -> Iterator[str]:
    """The case in which LMGC90 2025 was measured at 0.81 s a step."""
    settings = [*settling(20_000, 6, 0.5), "solver={tolerance=0,max_sweeps=100}"]
    falling = cost_of("granular/biaxial.toml", "settled disks", settings, 2)
    at_rest = cost_of(
        "granular/biaxial.toml", "settled disks", [*settings, "stages.settle.duration=0.7"], after=falling
    )
    yield at_rest.line(f"20,000 disks, {at_rest.contacts} contacts")


def sweep_counts() -> Iterator[str]:
    OUT.mkdir(parents=True, exist_ok=True)
    for dimension, count in ((2, 200), (2, 2000), (2, 20_000), (3, 200), (3, 2000), (3, 20_000)):
        start, twenty = dense_sample(dimension, count), "stages.last.duration=1e-2"
        fast = engine_step(start, 1e-4, [twenty])[2] / 20
        plain = engine_step(start, 1e-4, [twenty, "stages.last.solver.acceleration=false"])[2] / 20
        yield f"{dimension}D, {count:>6} grains: {fast:.0f} sweeps a step, {plain:.0f} without momentum"
