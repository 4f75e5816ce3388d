"""Meshed grains in shear and without friction: chapter 5 of Cao (2011), on 300 grains in place of 1700."""

from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

from .checks import Check, above, below, near, reported, with_misses
from .laboratory import ALIKE
from .runs import Run, mean, run_many

SMALL = [
    "grains.sample.count=300",
    "grains.sample.region=[[0,0],[0.44,0.44]]",
    "walls.right.point=[0.44,0]",
    "walls.top.point=[0,0.44]",
    "walls.top.mass=20",
    "walls.right.mass=20",
    "output.frames=false",
]
SEEDS = range(1, 9)
SCATTER = "not explained; the change is no larger than the scatter between such small samples"
MISSES = {
    "shear, mu 0: stress": ("not explained; the flat edges of meshed disks may interlock", 1.1, 1.8),
    "shear, mu 0.3: change of solid": ("it contracts, as the rigid sample of study shear does", 0, 0.008),
    "biaxial to 5 %": (SCATTER, -0.004, 0.005),
}


def samples(test: str, friction: float, kinds: tuple[str, ...]) -> dict[str, list[Run]]:
    """A kind is a law, or a count of elements."""
    cases: list[tuple[str | Path, str, list[str]]] = []
    for kind in kinds:
        own = [f"grains.sample.mesh={kind}"] if kind.isdigit() else []
        own += ["stages.shear.contacts.default={law='linear',stiffness=1e7}"] if kind == "linear" else []
        own += ["stages.compress.walls.right.velocity=[-0.011,0]"] if test == "biaxial" else []
        scene = f"{'deformable' if kind.isdigit() else 'granular'}/{test}.toml"
        for seed in SEEDS:
            cases.append(
                (
                    scene,
                    f"small {kind} {friction} {seed}",
                    [*SMALL, *own, f"seed={seed}", f"contacts.default.friction={friction}"],
                )
            )
    runs = iter(run_many(cases))
    return {kind: [next(runs) for _ in SEEDS] for kind in kinds}


def over(runs: list[Run], column: str, start: float = 0, end: float = 1) -> float:
    """The mean over the seeds, in this part of the loading."""
    stages = [run.last_stage() for run in runs]
    return fmean(mean(rows[int(start * len(rows)) : int(end * len(rows))], column) for rows in stages)


def packing_change(runs: list[Run], start: float, end: float) -> float:
    return over(runs, "solid_fraction", end - 0.05, end) - over(runs, "solid_fraction", start, start + 0.05)


def weak_points(runs: list[Run]) -> float:
    """The share of the last points of contact that are below the mean force."""
    forces = [
        [row["normal_force"] for row in run.table("contacts.csv") if row["normal_force"] > 0] for run in runs
    ]
    return fmean(sum(force < fmean(own) for force in own) / len(own) for own in forces)


def checks() -> Iterator[Check]:
    smooth, rough = (samples("shear", friction, ("rigid", "linear", "16")) for friction in (0, 0.3))
    for law in ("rigid", "linear"):
        ratio = over(smooth["16"], "shear_stress_ratio") / over(smooth[law], "shear_stress_ratio")
        yield near(
            f"shear, mu 0: stress, meshed over {law} law", ratio, 1, ALIKE, "thesis: alike"
        ).own_limit()
    for part, span, nearer, further in (
        ("first", (0, 0.25), "rigid", "linear"),
        ("last", (0.5, 1), "linear", "rigid"),
    ):
        stress = {kind: over(runs, "shear_stress_ratio", *span) for kind, runs in rough.items()}
        for kind, value in stress.items():
            yield reported(f"shear, mu 0.3, at {part}: stress ratio, {kind}", abs(value))
        distances = [abs(stress["16"] - stress[law]) for law in (nearer, further)]
        yield below(
            f"shear, mu 0.3, at {part}: distance to {nearer} over that to {further}",
            distances[0] / distances[1],
            1,
            "thesis",
        )
    early, late = packing_change(rough["16"], 0, 0.5), packing_change(rough["16"], 0.5, 1)
    yield below("shear, mu 0.3: change of solid fraction, first half", early, 0, "thesis: falls")
    yield below(
        "shear, mu 0.3: its size in the second half, over that", abs(late / early), 1, "thesis: levels"
    )
    more = weak_points(rough["16"]) - weak_points(rough["rigid"])
    yield above("shear, mu 0.3: share of weak points - the rigid one", more, 0.02, "thesis: more")

    squeezed = samples("biaxial", 0, ("rigid", "16", "64"))
    for kind, runs in squeezed.items():
        what, change = f"biaxial to 5 %, mu 0, {kind}: change of solid fraction", packing_change(runs, 0, 1)
        yield (
            above(what, change, 0, "thesis: contracts")
            if kind == "rigid"
            else below(what, change, 0, "thesis: dilates")
        )


def every_check() -> Iterator[Check]:
    return with_misses(checks(), MISSES)
