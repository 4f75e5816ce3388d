"""Time to the curve of Dosta's impact on 25,000 spheres, beside LAMMPS's `pair granular`."""

import os
from collections.abc import Iterator

from validation import dosta
from validation.dosta_lammps import USUAL, follow_last, laws_of, papers_grains
from validation.runs import ROOT, Run, riprap

from .against_siconos import OUT

ROW_TIME = 0.002


def spent() -> float:
    """Processor time of the programs run so far."""
    return os.times().children_user + os.times().children_system


def verdict(seconds: float, heights: dict[float, float]) -> str:
    follows = all(check.met for check in dosta.follows_table(heights))
    curve = ", ".join(f"{1e3 * height:.1f}" for height in heights.values())
    return f"{seconds:.3g} s; heights {curve} mm, which {'follow' if follows else 'MISS'} the table"


def in_lammps(share: float) -> str:
    grains = [*papers_grains(), {"radius": 0.01, "x": 0, "y": 0, "z": 0.06, "vz": -5}]
    laws = laws_of(USUAL)
    begin = spent()
    rows = follow_last(OUT / "ball_on_bed" / "lammps", grains, laws, share, ROW_TIME, 50)
    seconds = spent() - begin
    return verdict(seconds, {at: dosta.at(rows, at, "z") for at in dosta.HEIGHTS}) if rows else "broke off"


def in_riprap(accuracy: float) -> str:
    folder = OUT / "ball_on_bed" / f"riprap_{accuracy}"
    settings = [*dosta.papers_bed(), f"output.sample_interval={ROW_TIME}", f"solver.accuracy={accuracy}"]
    options = ["--overwrite", "--quiet", "--backend", "cpu", "--threads", "1"]
    options += [word for setting in settings for word in ("--set", setting)]
    begin = spent()
    riprap("run", ROOT / "scenes" / "dosta" / "impact.toml", "--out", folder, *options)
    seconds = spent() - begin
    rows = Run(folder).table("series.csv")
    return verdict(seconds, {at: dosta.at(rows, at, "zones.box.ball.z") for at in dosta.HEIGHTS})


def ball_on_bed() -> Iterator[str]:
    if not dosta.DATA.exists():
        yield f"Skipped: {dosta.DATA} is absent."
        return
    for accuracy in (2e-4, 1e-3):
        yield f"riprap at an accuracy of {accuracy}: {in_riprap(accuracy)}"
    for share in (0.2, 0.4, 0.8):
        yield f"LAMMPS at {share} of the Rayleigh time: {in_lammps(share)}"
