"""Biaxial, shear and triaxial tests, against Cao (2011), chapter 4.

"Recomputed" values are from one seed of a scalar program that is not in this repository. They have no
known spread, so their margin is their printed digits.
"""

import math
from collections.abc import Iterator
from statistics import fmean

from .checks import Check, above, below, between, near, reported, to_digits
from .runs import Run, mean, run_all

LAWS = {
    "rigid": [],
    "restitution": ["contacts.default.restitution=0.9", "contacts.walls.restitution=0.9"],
    "linear": [
        f"contacts.{pair}.{key}" for pair in ("default", "walls") for key in ("law=linear", "stiffness=1e7")
    ],
}
ALIKE = 0.1  # our limit on a ratio of stresses that the thesis calls the same, with no figure
ONE_SEED = "the reference is one seed, and our six seeds span 0.003 in solid fraction"
NO_WALLS = "ours leaves out wall contacts, which would add 0.06; the reference, one seed, may count them"


def solid_fraction(what: str, value: float, printed: str) -> Check:
    check = to_digits(what, value, printed, "recomputed")
    return check.known_miss(ONE_SEED, float(printed) - 0.005, float(printed) + 0.005)


def cases(stage: str, frictions: tuple[float, ...]) -> dict[str, list[str]]:
    """As in the thesis, the laws share one compacted sample."""
    return {
        f"{law}, mu {friction}": [f"contacts.default.friction={friction}"]
        + [f"stages.{stage}.{setting}" for setting in settings]
        for friction in frictions
        for law, settings in LAWS.items()
    }


def rose(run: Run, stage: int) -> tuple[float, float]:
    """The anisotropy of the contact normals, and their main direction in degrees from x."""
    rows = [row for row in run.table("orientation.csv") if row["stage"] == stage]
    cosine = sum(row["share"] * math.cos(math.radians(2 * row["degrees"])) for row in rows)
    sine = sum(row["share"] * math.sin(math.radians(2 * row["degrees"])) for row in rows)
    return 2 * math.hypot(cosine, sine), math.degrees(math.atan2(sine, cosine)) / 2


def quality(name: str, run: Run) -> Iterator[Check]:
    rows = run.last_stage()
    overlap = max(row["mean_violation"] for row in rows)
    if name.startswith("linear"):
        expected = mean(rows, "mean_normal_force") / 1e7 / 0.024
        yield near(f"{name}: mean overlap / d", mean(rows, "mean_violation"), expected, expected / 20, "F/K")
    else:
        yield below(f"{name}: mean overlap / d, at its worst", overlap, 2.5e-4, "thesis")
    yield below(
        f"{name}: energy error / energy turned over", run.result("relative_energy_error"), 1e-4, "closes"
    )
    yield reported(
        f"{name}: unconverged steps", run.summary["unconverged_steps"], f"of {run.summary['steps']}"
    )


def stress_on_walls(name: str, run: Run, walls: dict[str, tuple[str, str]]) -> Iterator[Check]:
    rows = run.last_stage()
    for component, pair in walls.items():
        on_walls = sum(mean(rows, f"walls.{wall}.pressure") for wall in pair) / 2
        value = mean(rows, f"stress_{component}") / on_walls
        yield near(f"{name}: stress {component}, contacts / walls", value, 1, 0.01, "equilibrium")


def laws_agree(runs: dict[str, Run], friction: float) -> Iterator[Check]:
    rigid = mean(runs[f"rigid, mu {friction}"].last_stage(), "stress_ratio")
    for law in ("restitution", "linear"):
        name = f"{law}, mu {friction}"
        value = mean(runs[name].last_stage(), "stress_ratio") / rigid
        yield near(
            f"{name}: mean stress ratio / the rigid law's", value, 1, ALIKE, "thesis: hardly differs"
        ).own_limit()


def biaxial() -> Iterator[Check]:
    runs = run_all("granular/biaxial.toml", cases("compress", (0.0, 0.3)))
    smooth, rough = runs["rigid, mu 0.0"], runs["rigid, mu 0.3"]
    yield solid_fraction("mu 0: solid fraction, compacted", smooth.result("solid_fraction"), "0.831")
    yield solid_fraction("mu 0.3: solid fraction, compacted", rough.result("solid_fraction"), "0.804")
    check = to_digits("mu 0.3: coordination, compacted", rough.result("coordination"), "2.9", "recomputed")
    yield check.known_miss(NO_WALLS, 2.7, 3.0)

    early = [row for row in rough.last_stage() if 0.0025 <= row["strain"] <= 0.0125]
    ratio = mean(early, "stress_ratio")
    check = between("mu 0.3: stress ratio, strain 0.25-1.25 %", ratio, 1.29, 1.35, "recomputed")
    yield check.known_miss(
        "the reference is one sample; ours give 1.3 to 1.5 by seed and compaction speed", 1.19, 1.45
    )
    yield solid_fraction("mu 0.3: solid fraction at 1.25 %", early[-1]["solid_fraction"], "0.807")
    yield above(
        "mu 0.3: its rise by then", early[-1]["solid_fraction"] - rough.result("solid_fraction"), 0, "thesis"
    )
    fine = ["solver.accuracy=1e-5", "stages.compress.stop.strain=0.0125"]
    rows = run_all("granular/biaxial.toml", {"accuracy 1e-5": fine})["accuracy 1e-5"].last_stage()
    overlap = max(row["mean_violation"] for row in rows)
    yield below("mu 0.3: mean overlap / d by then, at an accuracy of 1e-5", overlap, 1e-5, "recomputed")

    excess = [mean(run.last_stage(), "stress_ratio") - 1 for run in (rough, smooth)]
    yield above("stress ratio - 1, mu 0.3 over mu 0", excess[0] / excess[1], 1, "thesis: higher").guarded(
        low=2
    )
    yield below(
        "mu 0: anisotropy of normals, compacted", rose(smooth, 0)[0], 0.06, "thesis: uniform"
    ).own_limit()
    yield above("mu 0.3: anisotropy of normals, loaded", rose(rough, 1)[0], 0.12, "thesis: turns").own_limit()
    yield near(
        "mu 0.3: their direction, degrees from x", rose(rough, 1)[1], 0, 15, "the major stress"
    ).own_limit()
    for friction in (0.0, 0.3):
        yield from laws_agree(runs, friction)
    for name, run in runs.items():
        yield from quality(name, run)
        yield from stress_on_walls(name, run, {"xx": ("left", "right"), "yy": ("bottom", "top")})


def compaction() -> Iterator[Check]:
    """The compacted sample of `biaxial`, over six seeds."""
    cases = {f"compacted {seed}": [f"seed={seed}", "stages.compress.duration=0"] for seed in range(1, 7)}
    runs = run_all("granular/biaxial.toml", cases).values()

    def over_seeds(name: str) -> tuple[str, float]:
        values = [run.result(name) for run in runs]
        return f"mu 0.3: {name}, mean of 6 seeds ({min(values):.4g} to {max(values):.4g})", fmean(values)

    yield solid_fraction(*over_seeds("solid_fraction"), "0.804")
    yield to_digits(*over_seeds("coordination"), "2.9", "recomputed").known_miss(NO_WALLS, 2.8, 3.0)


def frictionless() -> Iterator[Check]:
    """The thesis saw the solid fraction change by under 0.05 %, in one sample; seeds differ."""
    smooth = ["contacts.default.friction=0", "output.frames=false"]
    cases = {f"seed {seed}": [*smooth, f"seed={seed}"] for seed in range(1, 17)}
    changes = [
        100 * (run.result("final_solid_fraction") / run.result("solid_fraction") - 1)
        for run in run_all("granular/biaxial.toml", cases).values()
    ]
    reason = "the bound is of one sample; ours differ by 0.4 % when compacted, and the loosest gain most"
    what = f"change of solid fraction in %, mean of 16 seeds ({min(changes):.2f} to {max(changes):.2f})"
    yield near(what, fmean(changes), 0, 0.05, "thesis").known_miss(reason, -0.15, 0.4)
    size = math.sqrt(fmean(change**2 for change in changes))
    yield below("its root mean square", size, 0.05, "thesis").known_miss(reason, 0, 0.4)


def shear() -> Iterator[Check]:
    dense = [
        "contacts.default.friction=0.1",
        "stages.shear.contacts.default.friction=0.3",
    ]
    more = {"rigid, mu 0.0": ["contacts.default.friction=0"], "rigid, dense": dense}
    more["rigid, rough walls"] = ["stages.shear.contacts.walls.friction=0.3"]
    more["rigid, always rough"] = ["contacts.walls.friction=0.3"]
    seeds = {f"rigid, seed {seed}": [f"seed={seed}"] for seed in range(2, 7)}
    runs = run_all("granular/shear.toml", cases("shear", (0.3,)) | more | seeds)
    rough = runs["rigid, mu 0.3"]
    change = {
        name: run.result("final_solid_fraction") - run.result("solid_fraction") for name, run in runs.items()
    }
    usual = fmean(change[name] for name in ("rigid, mu 0.3", *seeds))
    check = below("mu 0.3: solid fraction, end - start; mean of 6 seeds", usual, 0, "thesis: dilates")
    yield check.known_miss(
        "not explained: ours starts looser than it flows, but the thesis's dilates from a loose start",
        0,
        0.006,
    )
    for name, what in (("rigid, rough walls", "in the shear"), ("rigid, always rough", "throughout")):
        check = below(f"the same, with wall friction 0.3 {what}", change[name], 0, "thesis: dilates")
        yield check.known_miss("wall friction does not explain it", 0, 0.012)
    yield below("the same, compacted at mu 0.1", change["rigid, dense"], 0, "a dense sample dilates")
    yield reported(
        "the same, mu 0", change["rigid, mu 0.0"], "the thesis's mostly dilates; it gives no net change"
    )
    yield near(
        "mu 0.3: direction of normals, degrees from x", rose(rough, 1)[1], -45, 20, "the major stress"
    ).own_limit()
    yield from laws_agree(runs, 0.3)
    for name, run in runs.items():
        yield from quality(name, run)


def triaxial() -> Iterator[Check]:
    run = run_all("granular/triaxial.toml", {"rigid": []})["rigid"]
    fraction = run.result("solid_fraction")
    yield between("solid fraction, compacted", fraction, 0.55, 0.64, "loose to close packing").own_limit()
    yield reported("peak stress ratio", run.result("peak_stress_ratio"))
    yield from quality("rigid", run)
    yield from stress_on_walls(
        "rigid", run, {"xx": ("left", "right"), "yy": ("front", "back"), "zz": ("bottom", "top")}
    )
