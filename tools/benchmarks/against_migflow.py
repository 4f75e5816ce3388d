"""Time for 2000 disks to settle in a box, beside MigFlow."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from .against_siconos import OUT
from .fclib import Array
from .scaling import cost_of, settling

WIDTH, STEPS = 1.9, 400


def describe(grains: Array) -> str:
    a, b = KDTree(grains[:, :2]).query_pairs(0.028, output_type="ndarray").T
    overlaps = grains[a, 2] + grains[b, 2] - np.linalg.norm(grains[a, :2] - grains[b, :2], axis=1)
    overlap = np.maximum(overlaps, 0).sum() / len(grains) / 0.024
    return f"overlap {overlap:.2g} d a disk, mean height {grains[:, 1].mean():.4f}"


def settled_disks() -> Iterator[str]:
    python = OUT / "migflow" / "bin" / "python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", python.parents[1]], check=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", "migflow==1.4", "gmsh==4.15.2"], check=True)

    scene = "granular/biaxial.toml"
    start = cost_of(scene, "start for migflow", settling(2000, WIDTH, 1e-3)).run.folder / "grains.csv"
    for tolerance in (1e-3, 1e-4):
        settings = [*settling(2000, WIDTH, (STEPS + 1) * 1e-3), f"solver.tolerance={tolerance}"]
        ours = cost_of(scene, "settled for migflow", settings)
        grains = np.loadtxt(ours.run.folder / "grains.csv", delimiter=",", skiprows=1)[:, 1:4]
        yield f"riprap at {tolerance:g}: {ours.step * STEPS:.3g} s, {describe(grains)}"
    for tolerance in (1e-6, 1e-7):
        arguments = [str(word) for word in (start, WIDTH, STEPS, tolerance, OUT / "migflow.csv")]
        script = Path(__file__).with_name("in_migflow.py")
        said = subprocess.run([python, "-P", script, *arguments], check=True, capture_output=True, text=True)
        grains = np.loadtxt(OUT / "migflow.csv", delimiter=",")
        yield f"MigFlow at {tolerance:g}: {float(said.stdout.split()[-1]):.3g} s, {describe(grains)}"
