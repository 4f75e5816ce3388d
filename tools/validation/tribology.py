"""The third body in 2D, against table 7.8 of Cao (2011)."""

import math
from collections.abc import Iterator
from itertools import pairwise
from statistics import linear_regression

from .checks import Check, above, below, near, reported
from .runs import Run, run_all

SCENE = "tribology/third_body_2d.toml"
PRESSURES = (100, 50, 20)  # MPa
# By cohesion number, at 100 MPa: the rigid law, then the linear one.
TABLE = {0.0: (0.118, 0.120), 8.33: (0.548, 0.725), 12.5: (0.762, 0.941)}
DIAMETER, DEPTH = 1.2e-6, 1e-3


def settings(eta: float, pressure: int) -> list[str]:
    """A strain of 5, with a step twice that of the scene or more."""
    return [
        f"walls.upper.pressure={pressure}e6",
        f"contacts.default.cohesion={eta * pressure * 1e6 * DIAMETER * DEPTH}",
        f"stages.press.time_step={2e-9 if pressure == 100 else 2.5e-9}",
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


def balances(name: str, run: Run) -> Iterator[Check]:
    rows = run.table("profiles.csv")
    pressure, friction = run.result("normal_stress"), run.result("friction")
    normal = max(abs(row["stress_yy"] / pressure - 1) for row in rows)
    shear = max(abs(row["stress_xy"] / row["stress_yy"] / friction - 1) for row in rows)
    power = (run.result("power_of_drives") + run.result("power_of_loads")) / run.result("power_dissipated")
    yield below(f"{name}: normal stress against P, worst slice", normal, 0.02, "equilibrium")
    yield below(f"{name}: stress ratio against friction, worst slice", shear, 0.02, "equilibrium")
    yield near(f"{name}: power in / power dissipated", power, 1, 0.01, "steady state")


def third_body() -> Iterator[Check]:
    cases = {f"eta {eta}, {p} MPa": settings(eta, p) for eta in reversed(TABLE) for p in PRESSURES}
    runs = run_all(SCENE, cases)
    for eta, (rigid, _) in TABLE.items():
        name = f"eta {eta}, 100 MPa"
        run = runs[name]
        yield near(
            f"{name}: friction", run.result("friction"), rigid, 0.1 * rigid if eta else 0.015, "table 7.8"
        )
        yield reported(f"{name}: its standard error", run.result("friction_error"), "")
        for pressure in PRESSURES[1:]:
            other = runs[f"eta {eta}, {pressure} MPa"]
            margin = 2 * (run.result("friction_error") + other.result("friction_error"))
            what = f"eta {eta}, {pressure} MPa: friction"
            yield near(what, other.result("friction"), run.result("friction"), margin, "95 % bars overlap")
        yield from balances(name, run)
    yield below("eta 0: velocity profile off a straight line", bend(runs["eta 0.0, 100 MPa"]), 0.1, "linear")
    yield above(
        "eta 12.5: velocity profile off a straight line", bend(runs["eta 12.5, 100 MPa"]), 0.1, "localised"
    )


def third_body_linear() -> Iterator[Check]:
    law = ["contacts.default.law=linear", "contacts.default.stiffness=1e5", "stages.press.time_step=1e-9"]
    runs = run_all(SCENE, {f"linear, eta {eta}": settings(eta, 100) + law for eta in TABLE})
    for (eta, (_, linear)), run in zip(TABLE.items(), runs.values(), strict=True):
        yield reported(f"linear, eta {eta}: friction", run.result("friction"), f"{linear} (table 7.8)")
        yield reported(f"linear, eta {eta}: mean overlap / d", run.result("mean_violation"), "")


def periodic() -> Iterator[Check]:
    spheres = run_all("granular/jamming.toml", {"spheres": []})["spheres"]
    slow = ["contacts.default.friction=0", "stages.shear.cell.shear_rate=0.1", "stages.shear.duration=15"]
    runs = run_all(
        "granular/periodic_shear.toml",
        {
            "frictionless": [*slow, "stages.shear.time_step=2e-3"],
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
