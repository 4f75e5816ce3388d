"""The third body in 2D, against table 7.8 of Cao (2011)."""

import math
from collections.abc import Iterator
from itertools import pairwise
from statistics import fmean, linear_regression

from .checks import Check, above, below, near, reported
from .runs import Run, run_all

SCENE = "tribology/third_body_2d.toml"
PRESSURES = (100, 50, 20)  # MPa
# By cohesion number, at 100 MPa: the rigid law, then the linear one.
TABLE = {0.0: (0.118, 0.120), 8.33: (0.548, 0.725), 12.5: (0.762, 0.941)}
DIAMETER, DEPTH = 1.2e-6, 1e-3


def settings(eta: float, pressure: int) -> list[str]:
    """A strain of 5."""
    return [
        f"walls.upper.pressure={pressure}e6",
        f"contacts.default.cohesion={eta * pressure * 1e6 * DIAMETER * DEPTH}",
        "stages.shear.duration=2.6e-5",
        "study.steady_from=5e-6",
        "output.frames=false",
    ]


def bend(run: Run) -> float:
    """How far the velocity profile is from a straight line, over the sliding speed."""
    rows = run.table("profiles.csv")
    slope, offset = linear_regression([row["height"] for row in rows], [row["velocity_x"] for row in rows])
    shear_rate = 5 / (len(rows) * (rows[1]["height"] - rows[0]["height"]))
    straight = max(abs(row["velocity_x"] - offset - slope * row["height"]) for row in rows) / 5
    return max(straight, abs(1 + slope / shear_rate))


def localisation(run: Run) -> float:
    """The shear rate beside a first body, whichever has more, over that in the middle third."""
    speeds = [row["velocity_x"] for row in run.table("profiles.csv")]
    rates = [a - b for a, b in pairwise(speeds)]
    third = len(rates) // 3
    return max(rates[0], rates[-1]) / fmean(rates[third:-third])


def balances(name: str, run: Run, *, soft: bool = False) -> Iterator[Check]:
    """A soft first body dips into the top slice, and its elastic energy swings."""
    rows = run.table("profiles.csv")[: -1 if soft else None]
    pressure, friction = run.result("normal_stress"), run.result("friction")
    normal = max(abs(row["stress_yy"] / pressure - 1) for row in rows)
    shear = max(abs(row["stress_xy"] / row["stress_yy"] / friction - 1) for row in rows)
    given = run.result("power_of_drives") + run.result("power_of_loads")
    taken = run.result("power_dissipated") + (run.result("power_stored") if soft else 0)
    yield below(f"{name}: normal stress against P, worst slice", normal, 0.02, "equilibrium")
    yield below(f"{name}: stress ratio against friction, worst slice", shear, 0.02, "equilibrium")
    yield near(f"{name}: power in / power dissipated", given / taken, 1, 0.01, "steady state")


def agrees(what: str, run: Run, other: Run) -> Check:
    margin = 2 * (run.result("friction_error") + other.result("friction_error"))
    return near(what, run.result("friction"), other.result("friction"), margin, "95 % bars overlap")


def third_body() -> Iterator[Check]:
    cases = {f"eta {eta}, {p} MPa": settings(eta, p) for eta in reversed(TABLE) for p in PRESSURES}
    # A lower pressure at one speed is also a higher inertial number, and friction rises with that.
    speed = 5 * math.sqrt(20 / 100)
    for eta in TABLE:
        cases[f"eta {eta}, 20 MPa, equal I"] = [
            *settings(eta, 20),
            f"stages.shear.walls.lower.velocity=[{speed},0]",
            f"stages.press.time_step={5e-9 / speed}",
            f"stages.press.duration={5e-6 / speed}",
            f"stages.shear.duration={1.3e-4 / speed}",
            f"study.steady_from={2.5e-5 / speed}",
            "seed=2",
        ]
    runs = run_all(SCENE, cases)
    for eta, (rigid, _) in TABLE.items():
        name = f"eta {eta}, 100 MPa"
        run = runs[name]
        for pressure in PRESSURES:
            what = f"eta {eta}, {pressure} MPa"
            margin = 0.1 * rigid if eta else 0.015
            yield near(f"{what}: friction", runs[what].result("friction"), rigid, margin, "table 7.8")
            yield reported(f"{what}: its standard error", runs[what].result("friction_error"), "")
        what = f"eta {eta}, 20 MPa, equal I"
        yield agrees(f"{what}: friction against 100 MPa", runs[what], run)
        yield from balances(name, run)
    yield below("eta 0: velocity profile off a straight line", bend(runs["eta 0.0, 100 MPa"]), 0.1, "linear")
    plain, sticky = (
        fmean(localisation(runs[f"eta {eta}, {p} MPa"]) for p in PRESSURES) for eta in (0.0, 12.5)
    )
    yield below("eta 0: shear rate at a first body / in the middle", plain, 1.25, "linear")
    yield above("eta 12.5: the same", sticky, 1.25, "localised")


def third_body_variants() -> Iterator[Check]:
    """Other laws, and a solver cut short, which the cohesion range of 0.025 diameters was fitted with."""
    linear = ["contacts.default.law=linear", "contacts.default.stiffness=1e8"]
    short = {eta: [*settings(eta, 100), "contacts.default.cohesion_range=3e-8"] for eta in TABLE}
    cases = {f"linear, eta {eta}": short[eta] + linear for eta in TABLE}
    cases |= {f"rigid, eta {eta}": short[eta] for eta in (8.33, 12.5)}
    cases["100 plain sweeps, eta 12.5"] = [*short[12.5], "solver={acceleration=false,max_sweeps=100}"]
    references = [f"{values[1]} (table 7.8)" for values in TABLE.values()]
    references += [f"{value} (recomputed)" for value in (0.540, 0.721, 0.721)]
    for (name, run), reference in zip(run_all(SCENE, cases).items(), references, strict=True):
        yield reported(f"{name}: friction", run.result("friction"), reference)
        yield reported(f"{name}: mean overlap / d", run.result("mean_violation"), "")


def third_body_meshed() -> Iterator[Check]:
    pvc = "materials.upper={density=1200,young_modulus=3e9,poisson_ratio=0.29}"
    # The block rings for some 8 microseconds after the load comes on.
    runs = run_all(
        "tribology/third_body_2d_meshed.toml",
        {
            f"{solid}, eta {eta}": [*settings(eta, 100)[1:], "study.steady_from=1e-5", *changes]
            for eta in (0.0, 8.33)
            for solid, changes in (("steel", []), ("PVC", [pvc]))
        },
    )
    # A control with no finite elements: the rough row gives way as PVC's surface does, E x depth / 2.
    springs = [*settings(8.33, 100), "grains.upper.spring=1.5e6", "walls.upper.mass=1.8e-8"]
    rigid = run_all(
        SCENE, {"springs": springs} | {f"eta {eta}, 100 MPa": settings(eta, 100) for eta in (0.0, 8.33)}
    )
    for name, run in runs.items():
        other = rigid[f"{name.split(', ')[1]}, 100 MPa"]
        what = f"{name}: friction against the rigid model's"
        if name == "PVC, eta 8.33":
            yield reported(what, run.result("friction"), f"{other.result('friction'):.4g} (thesis: nearly)")
            yield agrees(f"{name}: the same with that model's row on springs", run, rigid["springs"])
        else:
            yield agrees(what, run, other)
        yield reported(f"{name}: its standard error", run.result("friction_error"), "")
        yield reported(
            f"{name}: shear rate at a first body / in the middle",
            localisation(run),
            f"{localisation(other):.3g} (rigid)",
        )
        yield from balances(name, run, soft="PVC" in name)


def periodic() -> Iterator[Check]:
    spheres = run_all("granular/jamming.toml", {"spheres": []})["spheres"]
    slow = ["contacts.default.friction=0", "stages.shear.cell.shear_rate=0.01", "stages.shear.duration=150"]
    runs = run_all(
        "granular/periodic_shear.toml",
        {
            "frictionless": [*slow, "stages.shear.time_step=5e-3"],
            "far": [
                "stages.shear.duration=10",
                "stages.shear.cell.shear_rate=2",
                "stages.shear.output.sample_interval=0.01",
            ],
        },
    )
    disks, far = runs["frictionless"], runs["far"]
    for name, run, fraction, contacts in (("disks", disks, 0.84, 4), ("spheres", spheres, 0.64, 6)):
        yield near(
            f"{name}: solid fraction at jamming", run.result("solid_fraction"), fraction, 0.005, "literature"
        )
        yield near(
            f"{name}: contacts, rattlers left out",
            run.result("coordination_without_rattlers"),
            contacts,
            0.1,
            "isostatic",
        )
    yield near("disks: friction in slow shear", disks.result("friction"), 0.10, 0.02, "literature")

    rows = far.last_stage()
    yield near("strain 20: grains at the end", len(far.table("grains.csv")), 1000, 0, "all")
    yield below("strain 20: largest overlap / d", far.summary["peak_overlap"] / 0.02, 0.01, "no pair missed")
    # The image above slips back by one period whenever its shift passes half of one.
    turns = [math.floor(row["strain_xy"] * row["size_y"] / row["size_x"] + 0.5) for row in rows]
    jumps = [abs(b["friction"] - a["friction"]) for a, b in pairwise(rows)]
    at_wraps = [jump for k, jump in enumerate(jumps) if turns[k] != turns[k + 1]]
    value = (sum(at_wraps) / len(at_wraps)) / (sum(jumps) / len(jumps))
    yield below("strain 20: change of friction at wraps / elsewhere", value, 1.5, "no jump")
