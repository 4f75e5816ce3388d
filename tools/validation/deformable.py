"""Meshed bodies, against Hertz and against Cao (2011), chapters 2 and 5."""

import cmath
import math
from collections.abc import Iterator
from itertools import pairwise

from .checks import Check, above, below, near, reported, to_digits
from .laboratory import ALIKE, rose
from .runs import OUT, Row, Run, mean, mean_and_error, run_all
from .tribology import further_seeds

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
    # The guards of the meshes that miss: their error, and half as much again.
    widths, peaks = {32: 1.38, 64: 1.08, 128: 1.018}, {32: 0.92}
    for cells, (name, run) in zip(sizes, runs.items(), strict=True):
        # Nodes lie at equal angles on the unstrained disk.
        angle = math.pi / (2 * cells)
        forces = {round(row["x"] / angle) * angle: row["normal_force"] for row in run.table("contacts.csv")}
        width = 2 * math.sqrt(sum(force * x * x for x, force in forces.items()) / sum(forces.values()))
        peak = forces[0] / angle / (2 * WEIGHT / (math.pi * HALF_WIDTH))
        errors.append(max(abs(width / HALF_WIDTH - 1), abs(peak - 1)))
        coarse = f"the contact is only {2 * HALF_WIDTH / angle:.0f} edges wide"
        check = near(f"{name}: contact width / Hertz's", width / HALF_WIDTH, 1, 0.01, "closed form")
        yield check.known_miss(coarse, 1, widths[cells]) if cells in widths else check
        check = near(f"{name}: peak pressure / Hertz's", peak, 1, 0.01, "closed form")
        yield check.known_miss(coarse, peaks[cells], 1) if cells in peaks else check
    check = below("the larger error, finest mesh over coarsest", errors[-1] / errors[0], 1, "converges")
    yield check.guarded(high=0.25)


def stage_rows(run: Run, stage: int) -> list[Row]:
    return [row for row in run.table("series.csv") if row["stage"] == stage]


def ringing(rows: list[Row], column: str) -> float:
    """The strongest frequency below 40 MHz."""
    level = mean(rows, column)

    def strength(frequency: float) -> float:
        turns = (cmath.exp(2j * math.pi * frequency * row["time"]) for row in rows)
        return abs(sum((row[column] - level) * turn for row, turn in zip(rows, turns, strict=True)))

    return max((1e5 * k for k in range(20, 400)), key=strength)


def layer(height: float) -> list[str]:
    top = 1.1 * height
    return [
        f"grains.layer.count={round(7e7 * height)}",
        f"grains.layer.region=[[0,0.625e-6],[100e-6,{top - 0.625e-6 + 0.8e-6}]]",
        f"meshes.upper.block=[[0,{top + 0.8e-6}],[100e-6,{top + 25.8e-6}]]",
        f"meshes.upper.sets.kicked.region=[[50e-6,{top + 25.8e-6}],[50e-6,{top + 25.8e-6}]]",
        "output.frames=false",
    ]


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

    layers = {f"layer of {um} um": layer(um * 1e-6) for um in (50, 30, 10)}
    frequencies = []
    scene = "deformable/layer_between_blocks.toml"
    runs = run_all(scene, layers)
    ringings = (("4539", 24e3), ("6024", 26e3), ("9074", 38e3))  # the thesis's, and the guard
    for (name, run), (stated, worst) in zip(runs.items(), ringings, strict=True):
        rows, column = stage_rows(run, 1), "meshes.lower.sets.bottom.force_y"
        yield near(f"{name}: force on the fixed edge", mean(rows, column), 10, 1e-2, "the load")
        yield near(f"{name}: mean stress, MPa", mean(rows, "stress_yy") / 1e6, 100, 2, "thesis")
        samples = [run, *further_seeds(scene, name, layers[name])]
        frequency, error = mean_and_error([ringing(stage_rows(own, 3), column) for own in samples])
        frequencies.append(frequency)
        yield reported(f"{name}: standard error of the ringing, kHz", error / 1e3, "three seeds")
        check = to_digits(f"{name}: ringing, kHz", frequency / 1e3, stated, "thesis")
        yield check.known_miss(
            "our layer is rigid; the thesis names no law, and its figures suit a compliant one",
            float(stated),
            worst,
        )
    yield above("ringing, thinner over thicker", min(b / a for a, b in pairwise(frequencies)), 1, "thesis")


def compliant_ringing() -> Iterator[Check]:
    """The thesis names no law for this layer. Springs of a fitted stiffness come near it."""
    springs = [
        "contacts.default={law='linear',stiffness=2.5e7}",
        "stages.kick.solver.theta=1",
        "stages.ring.duration=1.5e-6",
    ]
    heights = {50: "4539", 30: "6024", 10: "9074"}
    runs = run_all(
        "deformable/layer_between_blocks.toml",
        {f"springs of {um} um": [*layer(um * 1e-6), *springs] for um in heights},
    )
    for (um, stated), run in zip(heights.items(), runs.values(), strict=True):
        value = ringing(stage_rows(run, 3), "meshes.lower.sets.bottom.force_y") / 1e3
        what = f"layer of {um} um on springs: ringing, kHz"
        if um == 30:
            yield near(what, value, float(stated), 0.05 * float(stated), "thesis").fitted("the stiffness")
        else:
            reason = "one fitted stiffness gives the trend with the thickness, but not its size"
            yield to_digits(what, value, stated, "thesis").known_miss(
                reason, 0.8 * float(stated), 1.25 * float(stated)
            )


def weak_share(run: Run) -> float:
    return sum(0.2 * row["density"] for row in run.table("force_distribution.csv")[:5])


def late_anisotropy(run: Run) -> float:
    """One instant scatters as much as the samples differ."""
    rows = run.last_stage()
    return mean(rows[len(rows) // 2 :], "fabric_anisotropy")


def biaxial() -> Iterator[Check]:
    common = ["stages.compress.duration=1", "output.frames=false"]
    rigid = run_all("granular/biaxial.toml", {"for meshes": common})["for meshes"]
    cases = {f"{count} elements": [*common, f"grains.sample.mesh={count}"] for count in (64, 32, 16)}
    runs = run_all("deformable/biaxial.toml", cases)
    for name, run in {"rigid": rigid, **runs}.items():
        anisotropy, direction = late_anisotropy(run), rose(run, 1)[1]
        yield reported(f"{name}: solid fraction, compacted", run.result("solid_fraction"))
        yield reported(f"{name}: mean stress ratio", mean(run.last_stage(), "stress_ratio"))
        yield reported(f"{name}: anisotropy of the normals", anisotropy)
        yield near(f"{name}: their direction, degrees", direction, 0, 15, "the major stress").own_limit()
        yield reported(f"{name}: share of forces below the mean", weak_share(run))
        overlap = max(row["mean_violation"] for row in run.last_stage())
        yield below(f"{name}: mean overlap / d, at its worst", overlap, 2.5e-4, "thesis")
        yield below(f"{name}: energy error", run.result("relative_energy_error"), 1e-4, "closes")
    reference = mean(rigid.last_stage(), "stress_ratio")
    fine, *coarse = (mean(run.last_stage(), "stress_ratio") / reference for run in runs.values())
    polygons = "grains of 16 and 32 elements are polygons of 16 sides, which resist rolling"
    for count, ratio in zip((64, 32, 16), (fine, *coarse), strict=True):
        what = f"{count} elements: mean stress ratio / the rigid one"
        check = near(what, ratio, 1, ALIKE, "thesis: the same").own_limit()
        yield check if count == 64 else check.known_miss(polygons, 1, 1.15)
    yield below("16 elements: the same", coarse[-1], 1, "thesis: slightly lower").known_miss(
        polygons, 1, 1.15
    )
    yield below(
        "64 elements: its difference, over the least of the others'",
        abs(fine - 1) / min(abs(r - 1) for r in coarse),
        1,
        "thesis: closest",
    ).known_miss("all three are within the scatter of one sample, so their order is chance", 1, 20)
    for name, run in runs.items():
        lower = run.result("solid_fraction") - rigid.result("solid_fraction")
        yield below(f"{name}: solid fraction - the rigid one", lower, 0, "thesis")
        what, apart = f"{name}: anisotropy - the rigid one", late_anisotropy(run) - late_anisotropy(rigid)
        yield near(what, apart, 0, 0.05, "thesis: alike").own_limit()
        # Counting the rigid sample's 2400 contacts leaves an error of 0.01, so less than twice that is noise.
        what, more = f"{name}: share of weak forces - the rigid one", weak_share(run) - weak_share(rigid)
        yield above(what, more, 0.02, "thesis: more").known_miss(
            "not explained; the thesis counts each point of contact, and we each pair of grains", -0.03, 0.02
        )
