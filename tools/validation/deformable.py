"""Meshed bodies, against Hertz and against Cao (2011), chapters 2 and 5."""

import cmath
import math
from collections.abc import Iterator
from itertools import pairwise

from .checks import Check, above, below, near, reported
from .laboratory import rose
from .runs import OUT, Row, Run, mean, run_all

HALF_WIDTH, MODULUS = 0.05, 1000 / (1 - 0.3**2)  # of the contact of a disk of radius 1; plane strain
WEIGHT = math.pi * MODULUS * HALF_WIDTH**2 / 4
DISK = f"""format = 1
dimension = 2
gravity = [0, {-WEIGHT / math.pi}]
materials.m = {{ density = 1, young_modulus = 1000, poisson_ratio = 0.3 }}
contacts.default.law = "rigid"
walls.floor = {{ point = [0, 0], normal = [0, 1] }}
solver = {{ theta = 1, tolerance = 1e-8, max_sweeps = 100000 }}
output = {{ frames = false, sample_interval = 10 }}
stages = [{{ time_step = 0.1, duration = 4 }}]
[meshes.disk]
material = "m"
ball = {{ centre = [0, 1], radius = 1 }}
sets.sole.region = [[-0.2, 0], [0.2, 0.1]]
surface = "sole"
"""


def hertz() -> Iterator[Check]:
    OUT.mkdir(parents=True, exist_ok=True)
    (OUT / "hertz.toml").write_text(DISK)
    sizes = (32, 64, 128, 256)
    runs = run_all(OUT / "hertz.toml", {f"{4 * n} edges": [f"meshes.disk.cells={n}"] for n in sizes})
    errors = []
    for cells, (name, run) in zip(sizes, runs.items(), strict=True):
        # Nodes lie at equal angles on the unstrained disk.
        angle = math.pi / (2 * cells)
        forces = {round(row["x"] / angle) * angle: row["normal_force"] for row in run.table("contacts.csv")}
        width = 2 * math.sqrt(sum(force * x * x for x, force in forces.items()) / sum(forces.values()))
        peak = forces[0] / angle / (2 * WEIGHT / (math.pi * HALF_WIDTH))
        errors.append(max(abs(width / HALF_WIDTH - 1), abs(peak - 1)))
        yield reported(f"{name}: contact width / Hertz's", width / HALF_WIDTH, "1")
        yield reported(f"{name}: peak pressure / Hertz's", peak, "1")
    yield below("the larger error, on the finest mesh", errors[-1], 0.01, "Hertz")
    yield below("the same, over that on the coarsest", errors[-1] / errors[0], 0.25, "converges")


def stage_rows(run: Run, stage: int) -> list[Row]:
    return [row for row in run.table("series.csv") if row["stage"] == stage]


def ringing(rows: list[Row], column: str) -> float:
    """The strongest frequency below 40 MHz."""
    level = mean(rows, column)

    def strength(frequency: float) -> float:
        turns = (cmath.exp(2j * math.pi * frequency * row["time"]) for row in rows)
        return abs(sum((row[column] - level) * turn for row, turn in zip(rows, turns, strict=True)))

    return max((1e5 * k for k in range(20, 400)), key=strength)


def coupling() -> Iterator[Check]:
    meshes = {
        "144 quadrangles": [],
        "88, graded": ["meshes.block.cells=[11,8]", "meshes.block.grading=[1,0.4]"],
        "4": ["meshes.block.cells=[2,2]"],
    }
    for name, run in run_all("deformable/disk_on_block.toml", meshes).items():
        for what, rows in (("pressed", stage_rows(run, 0)[120:]), ("sliding", stage_rows(run, 1))):
            force = mean(rows, "meshes.block.sets.bottom.force_y")
            yield near(f"disk on {name}, {what}: force on the fixed edge", force, 1, 1e-3, "the load")

    def layer(height: float) -> list[str]:
        top = 1.1 * height
        return [
            f"grains.layer.count={round(7e7 * height)}",
            f"grains.layer.region=[[0,0.625e-6],[100e-6,{top - 0.625e-6 + 0.8e-6}]]",
            f"meshes.upper.block=[[0,{top + 0.8e-6}],[100e-6,{top + 25.8e-6}]]",
            f"meshes.upper.sets.kicked.region=[[50e-6,{top + 25.8e-6}],[50e-6,{top + 25.8e-6}]]",
            "output.frames=false",
        ]

    layers = {f"layer of {um} um": layer(um * 1e-6) for um in (50, 30, 10)}
    frequencies = []
    runs = run_all("deformable/layer_between_blocks.toml", layers)
    for (name, run), stated in zip(runs.items(), (4539, 6024, 9074), strict=True):
        rows, column = stage_rows(run, 1), "meshes.lower.sets.bottom.force_y"
        yield near(f"{name}: force on the fixed edge", mean(rows, column), 10, 1e-2, "the load")
        yield near(f"{name}: mean stress, MPa", mean(rows, "stress_yy") / 1e6, 100, 2, "thesis")
        frequencies.append(ringing(stage_rows(run, 3), column))
        yield reported(f"{name}: ringing, kHz", frequencies[-1] / 1e3, f"{stated} (thesis, with added mass)")
    yield above("ringing, thinner over thicker", min(b / a for a, b in pairwise(frequencies)), 1, "thesis")


def weak_share(run: Run) -> float:
    return sum(0.2 * row["density"] for row in run.table("force_distribution.csv")[:5])


def biaxial() -> Iterator[Check]:
    common = ["stages.compress.duration=1", "output.frames=false"]
    rigid = run_all("granular/biaxial.toml", {"for meshes": common})["for meshes"]
    cases = {f"{count} elements": [*common, f"grains.sample.mesh={count}"] for count in (64, 32, 16)}
    runs = run_all("deformable/biaxial.toml", cases)
    for name, run in {"rigid": rigid, **runs}.items():
        anisotropy, direction = rose(run, 1)
        yield reported(f"{name}: solid fraction, compacted", run.result("solid_fraction"), "")
        yield reported(f"{name}: mean stress ratio", mean(run.last_stage(), "stress_ratio"), "")
        yield reported(f"{name}: anisotropy of the normals", anisotropy, "")
        yield near(f"{name}: their direction, degrees", direction, 0, 15, "the major stress")
        yield reported(f"{name}: share of forces below the mean", weak_share(run), "thesis: more with meshes")
        overlap = max(row["mean_violation"] for row in run.last_stage())
        yield below(f"{name}: mean overlap / d, at its worst", overlap, 2.5e-4, "thesis")
        yield below(f"{name}: energy error", run.result("relative_energy_error"), 1e-4, "closes")
    reference = mean(rigid.last_stage(), "stress_ratio")
    fine, *coarse = (mean(run.last_stage(), "stress_ratio") / reference for run in runs.values())
    yield near("64 elements: mean stress ratio / the rigid one", fine, 1, 0.1, "thesis: the same")
    yield below(
        "its difference, over the least of the others'",
        abs(fine - 1) / min(abs(r - 1) for r in coarse),
        1,
        "thesis: closest",
    )
    for name, run in runs.items():
        lower = run.result("solid_fraction") - rigid.result("solid_fraction")
        yield below(f"{name}: solid fraction - the rigid one", lower, 0, "thesis")
