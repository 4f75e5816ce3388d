"""How the cost of a step, and memory, grow with the sample."""

import os
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from validation.runs import ROOT, Run

OUT = ROOT / "out" / "benchmark"


@dataclass(frozen=True)
class Cost:
    step: float  # seconds, without set-up and output
    sweeps: float  # a step
    update: float  # seconds a contact a sweep
    peak_bytes: int
    run: Run

    def line(self, name: str) -> str:
        each = self.peak_bytes / self.run.summary["bodies"] / 1e3
        return (
            f"{name:<40}{1e3 * self.step:>9.3g} ms a step{self.sweeps:>7.0f} sweeps"
            f"{1e9 * self.update:>7.1f} ns a contact a sweep{self.peak_bytes / 1e6:>8.0f} MB,{each:>7.3g} kB a body"
        )


def cost_of(scene: str | Path, name: str, settings: list[str], threads: int = 1) -> Cost:
    folder = OUT / name.replace(",", "").replace(" ", "_")
    changes = [word for setting in ("output.frames=false", *settings) for word in ("--set", setting)]
    options = ["--out", str(folder), "--overwrite", "--quiet", "--backend", "cpu", "--threads", str(threads)]
    child = subprocess.Popen([os.environ["RIPRAP_PROGRAM"], "run", str(ROOT / "scenes" / scene), *options, *changes])
    _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        raise SystemExit(f"{name} failed")
    summary = Run(folder).summary
    times, steps = summary["timings"], summary["steps"]
    step = (sum(times.values()) - times["total"]) / steps
    return Cost(step, summary["sweeps"] / steps, times["sweeps"] / summary["contact_updates"], 1024 * usage.ru_maxrss, Run(folder))


def meshes() -> Iterator[str]:
    short = ["stages.shear.duration=3e-6", "output.sample_interval=1"]
    for threads in (1, 2):
        for kind in ("", "_meshed"):
            name = f"third_body_2d{kind}, {threads} threads"
            yield cost_of(f"tribology/third_body_2d{kind}.toml", name, short, threads).line(name)
    for count in (1700, 17_000):
        side = 0.995 * (count / 1700) ** 0.5
        # Cohesion holds the grains together at once, so that both samples have the same contacts a grain.
        settings = [
            f"grains.sample.count={count}",
            f"grains.sample.region=[[0,0],[{side},{side}]]",
            f"walls.right.point=[{side},0]",
            f"walls.top.point=[0,{side}]",
            "contacts.default.cohesion=300",
            "contacts.default.cohesion_range=1e-3",
            "solver={theta=1,tolerance=0,max_sweeps=100}",
            "stages.compact.duration=8e-3",
            "stages.compress.duration=0",
            "output.sample_interval=1",
        ]
        yield cost_of("deformable/biaxial.toml", f"{count} meshed grains", settings).line(f"{count} meshed grains")
