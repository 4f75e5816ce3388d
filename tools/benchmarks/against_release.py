"""The cost of a step beside release 0.1, on its own scenes with their steps and tolerance."""

import os
import statistics
from collections.abc import Iterator
from unittest import mock

from .scaling import Cost, cost_of

SPHERES = (
    "grains.sample={material='glass',count=400,radius=[0.0045,0.0055],"
    "region=[[-0.069,0,-0.069],[0.069,0.06,0.069]]}"
)

# Each scene, its last stage, and how long that is timed for.
CASES = {
    "disks in shear": ("granular/periodic_shear.toml", "shear", 0.5, []),
    "spheres under load": (
        "granular/periodic_triaxial.toml",
        "compress",
        0.1,
        ["stages.compact.duration=0.1"],
    ),
    "third body": ("tribology/third_body_2d.toml", "shear", 8e-7, []),
    "polygons": ("granular/polygons_biaxial.toml", "compress", 0.06, ["stages.compact.duration=0.6"]),
    "polyhedra": ("granular/polyhedra_shear.toml", "shear", 0.04, ["stages.compact.duration=0.02"]),
    "clumps in a drum": ("granular/drum.toml", "turn", 0.15, ["stages.settle.duration=0.2"]),
    "spheres in a drum": ("granular/drum.toml", "turn", 0.15, ["stages.settle.duration=0.2", SPHERES]),
}


def rest_of(cost: Cost) -> float:
    return cost.step - cost.sweeps * cost.contacts * cost.update


def beside_release() -> Iterator[str]:
    """Both start from the release's checkpoint. Medians of three rounds."""
    release = os.environ.get("RIPRAP_RELEASE")
    if not release:
        yield "Skipped: set RIPRAP_RELEASE to the program built from commit 1ce96bf."
        return
    as_release = mock.patch.dict(os.environ, RIPRAP_PROGRAM=release)
    for name, (scene, stage, duration, more) in CASES.items():
        settings = [*more, "output.sample_interval=100"]
        with as_release:
            start = cost_of(scene, "released start", [*settings, f"stages.{stage}.duration={duration}"])
        settings.append(f"stages.{stage}.duration={2 * duration}")
        rounds = []
        for _ in range(3):
            with as_release:
                old = cost_of(scene, "released", settings, 1, start)
            new = cost_of(scene, "present", settings, 1, start)
            rounds.append((old.update / new.update, rest_of(old) / rest_of(new), old.step / new.step))
        sweep, rest, step = map(statistics.median, zip(*rounds, strict=True))
        yield (
            f"{name}: times faster: a contact's sweep {sweep:.2f}, the rest {rest:.2f}, a step {step:.2f};"
            f" {new.sweeps:.0f} sweeps for {old.sweeps:.0f}, at {1e9 * new.update:.2g} ns a contact"
        )
