"""The third body in 2D, against table 7.8 of Cao (2011)."""

import math
from collections.abc import Iterator
from itertools import pairwise
from statistics import fmean, linear_regression

from .checks import Check, above, bars_overlap, below, near, reported, to_digits
from .runs import Run, over_seeds, run_all

SCENE = "tribology/third_body_2d.toml"
MESHED_SCENE = "tribology/third_body_2d_meshed.toml"
PRESSURES = (100, 50, 20)  # MPa
# Table 7.8, by cohesion number and then by pressure.
TABLE = {0.0: (0.118, 0.120, 0.121), 8.33: (0.548, 0.551, 0.557), 12.5: (0.762, 0.760, 0.758)}
LINEAR_TABLE = {0.0: (0.120, 0.121, 0.119), 8.33: (0.725, 0.718, 0.722), 12.5: (0.941, 0.937, 0.945)}
FITTED_ETA = 8.33
SEEDS = (1, 2, 3)
OTHER_MODEL = (
    "partly explained: the table is of the meshed model to a strain of 40, this of the rigid one to 5"
)
ONE_SEED = "the reference is one seed, averaged to a strain of 4, and gives no error"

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


def in_table(what: str, run: Run, row: tuple[float, ...], pressure: int = 100) -> Check:
    """The thesis finds no effect of pressure, so a row's spread is its runs' scatter."""
    return near(
        what, run.result("friction"), row[PRESSURES.index(pressure)], max(row) - min(row), "table 7.8"
    )


def recomputed(what: str, run: Run, printed: str) -> Check:
    return to_digits(what, run.result("friction"), printed, "recomputed")


def rigid_law(what: str, run: Run, eta: float, pressure: int, reason: str) -> Check:
    """Each row is fitted or has a recorded miss."""
    first = TABLE[eta][0]
    limit = 0.1 * first if eta else 0.015
    if eta == FITTED_ETA:
        check = near(what, run.result("friction"), first, limit, "table 7.8 at 100 MPa")
        return check.fitted("the cohesion range was fitted to this row")
    return in_table(what, run, TABLE[eta], pressure).known_miss(reason, first - limit, first + limit)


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
    """A soft first body dips into the top slice, which is judged apart, and its elastic energy swings."""
    rows = run.table("profiles.csv")
    pressure, friction = run.result("normal_stress"), run.result("friction")
    normal = [abs(row["stress_yy"] / pressure - 1) for row in rows]
    shear = [abs(row["stress_xy"] / row["stress_yy"] / friction - 1) for row in rows]
    for what, errors in (("normal stress against P", normal), ("stress ratio against friction", shear)):
        yield below(f"{name}: {what}, worst slice", max(errors[: -1 if soft else None]), 0.02, "equilibrium")
        if soft:
            check = below(f"{name}: the same, top slice", errors[-1], 0.02, "equilibrium")
            yield check.known_miss("the soft first body dips into this slice", 0, 1)
    given = run.result("power_of_drives") + run.result("power_of_loads")
    taken = run.result("power_dissipated") + (run.result("power_stored") if soft else 0)
    what = f"{name}: power in / power dissipated{' and stored' if soft else ''}"
    yield near(what, given / taken, 1, 0.01, "steady state")


def mean_friction(runs: list[Run]) -> tuple[float, float]:
    return over_seeds([(run.result("friction"), run.result("friction_error")) for run in runs])


def seeds_agree(what: str, runs: list[Run], others: list[Run]) -> Check:
    return bars_overlap(what, mean_friction(runs), mean_friction(others))


def agrees(what: str, run: Run, other: Run) -> Check:
    """Too strict, since one run's error leaves out the scatter between samples."""
    return seeds_agree(what, [run], [other])


def third_body() -> Iterator[Check]:
    cases = {f"eta {eta}, {p} MPa": settings(eta, p) for eta in reversed(TABLE) for p in PRESSURES}
    # A lower pressure at one speed is also a higher inertial number, and friction rises with that.
    speed = 5 * math.sqrt(20 / 100)
    for eta in TABLE:
        cases[f"eta {eta}, 20 MPa, equal I"] = [
            *settings(eta, 20),
            f"stages.shear.walls.lower.velocity=[{speed},0]",
            f"stages.press.duration={5e-6 / speed}",
            f"stages.shear.duration={1.3e-4 / speed}",
            f"study.steady_from={2.5e-5 / speed}",
            "seed=2",
        ]
    runs = run_all(SCENE, cases)
    for eta, worst in zip(TABLE, (1.18, 1.1, 1.12), strict=True):
        name = f"eta {eta}, 100 MPa"
        run = runs[name]
        for pressure in PRESSURES:
            what = f"eta {eta}, {pressure} MPa"
            yield rigid_law(f"{what}: friction", runs[what], eta, pressure, OTHER_MODEL)
            yield reported(f"{what}: its standard error", runs[what].result("friction_error"))
        # The most that any row of the table changes with pressure is from 0.118 to 0.121.
        ratio = runs[f"eta {eta}, 20 MPa"].result("friction") / run.result("friction")
        check = near(f"eta {eta}: friction at 20 MPa / at 100 MPa", ratio, 1, 0.121 / 0.118 - 1, "table 7.8")
        yield check.known_miss(
            "20 MPa has 2.2 times the inertial number, to which ours responds more than the thesis's",
            1,
            worst,
        )
        what = f"eta {eta}, 20 MPa, equal I"
        yield agrees(f"{what}: friction against 100 MPa", runs[what], run)
        yield from balances(name, run)
    run = runs["eta 0.0, 100 MPa"]
    yield recomputed("eta 0, 100 MPa: friction", run, "0.116").known_miss(ONE_SEED, 0.108, 0.124)
    yield below("eta 0: velocity profile off a straight line", bend(run), 0.1, "thesis: linear").own_limit()
    plain, sticky = (
        fmean(localisation(runs[f"eta {eta}, {p} MPa"]) for p in PRESSURES) for eta in (0.0, 12.5)
    )
    # The thesis gives no figure for either, only that cohesion localises the shear.
    yield below(
        "eta 0: shear rate at a first body / in the middle", plain, 1.25, "thesis: linear"
    ).own_limit()
    yield above("eta 12.5: the same", sticky, 1.25, "thesis: localised").own_limit()


def third_body_variants() -> Iterator[Check]:
    """Other laws, and a solver cut short, which the cohesion range of 0.025 diameters was fitted with."""
    linear = ["contacts.default.law=linear", "contacts.default.stiffness=1e8"]
    short = {eta: [*settings(eta, 100), "contacts.default.cohesion_range=3e-8"] for eta in TABLE}
    cases = {f"linear, eta {eta}": short[eta] + linear for eta in TABLE}
    cases |= {f"rigid, eta {eta}": short[eta] for eta in (8.33, 12.5)}
    cases["100 plain sweeps, eta 12.5"] = [
        *short[12.5],
        "solver={acceleration=false,max_sweeps=100,tolerance=1e-4}",
        "stages.press.time_step=1e-9",
    ]
    runs = run_all(SCENE, cases)
    springs = (
        "not explained; the model is rigid and the range 0.025 d, where the table's is meshed and not given"
    )
    converged = "the reference's solver was cut short, and its overlaps act as a longer range"
    # The reference, the reason for missing it, and the guard.
    misses: dict[str, tuple[tuple[float, ...] | str, str, float, float]] = {
        "linear, eta 0.0": (LINEAR_TABLE[0.0], springs, 0.099, 0.122),
        "linear, eta 8.33": (LINEAR_TABLE[8.33], springs, 0.718, 0.8),
        "linear, eta 12.5": (LINEAR_TABLE[12.5], springs, 0.83, 1.0),  # runs lie on both sides
        "rigid, eta 8.33": ("0.540", converged, 0.48, 0.541),
        "rigid, eta 12.5": ("0.721", converged, 0.62, 0.722),
        "100 plain sweeps, eta 12.5": ("0.721", ONE_SEED, 0.7, 0.75),
    }
    for name, run in runs.items():
        what, (reference, reason, low, high) = f"{name}: friction", misses[name]
        check = (
            recomputed(what, run, reference) if isinstance(reference, str) else in_table(what, run, reference)
        )
        yield check.known_miss(reason, low, high)
        yield reported(f"{name}: mean overlap / d", run.result("mean_violation"))


def further_seeds(scene: str, name: str, changes: list[str]) -> list[Run]:
    return list(run_all(scene, {f"{name} {seed}": [*changes, f"seed={seed}"] for seed in SEEDS[1:]}).values())


def third_body_meshed() -> Iterator[Check]:
    pvc = "materials.upper={density=1200,young_modulus=3e9,poisson_ratio=0.29}"
    # The block rings for some 8 microseconds after the load comes on.
    cases = {
        f"{solid}, eta {eta}": [*settings(eta, 100)[1:], "study.steady_from=1e-5", *changes]
        for eta in (0.0, 8.33)
        for solid, changes in (("steel", []), ("PVC", [pvc]))
    }
    runs = run_all(MESHED_SCENE, cases)
    # A control with no finite elements: the rough row gives way as PVC's surface does, E x depth / 2.
    springs = [*settings(8.33, 100), "grains.upper.spring=1.5e6", "walls.upper.mass=1.8e-8"]
    rigid = run_all(
        SCENE, {"springs": springs} | {f"eta {eta}, 100 MPa": settings(eta, 100) for eta in (0.0, 8.33)}
    )
    for name, run in runs.items():
        eta = float(name.rpartition(" ")[2])
        other = rigid[f"eta {eta}, 100 MPa"]
        if name.startswith("steel"):  # the model of table 7.8
            yield rigid_law(f"{name}: friction", run, eta, 100, "not explained")
        check = agrees(f"{name}: friction against the rigid model's", run, other)
        if name == "PVC, eta 8.33":
            reason = "compliance raises it, as a rigid row on springs shows; the thesis sees no such rise"
            yield check.known_miss(reason, other.result("friction"), 1.14 * other.result("friction"))
            yield agrees(f"{name}: the same with that model's row on springs", run, rigid["springs"])
        elif name == "steel, eta 0.0":  # samples scatter by more than one run shows
            meshed = [run, *further_seeds(MESHED_SCENE, name, cases[name])]
            yield seeds_agree(
                f"{check.what}, three seeds", meshed, [other, *further_seeds(SCENE, name, settings(eta, 100))]
            ).known_miss("its half-disks are 16 % larger, which lowers the friction", 0.107, 0.116)
            row_of_mesh = [*settings(eta, 100), f"grains.upper.radius={100e-6 / 144}"]
            controls = run_all(
                SCENE, {f"row of mesh {seed}": [*row_of_mesh, f"seed={seed}"] for seed in SEEDS}
            )
            yield seeds_agree(f"{name}: the same with the mesh's row of disks", meshed, [*controls.values()])
        else:
            yield check
        yield reported(f"{name}: its standard error", run.result("friction_error"))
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
            "frictionless": slow,
            "far": [
                "stages.shear.duration=10",
                "stages.shear.cell.shear_rate=2",
                "stages.shear.output.sample_interval=0.01",
            ],
        },
    )
    disks, far = runs["frictionless"], runs["far"]
    # The fractions are held to their printed digits. The isostatic counts are exact for a large sample.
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
    yield near(
        "disks: friction in slow shear", disks.result("friction"), 0.10, 0.02, "literature: about"
    ).own_limit()

    rows = far.last_stage()
    yield near("strain 20: grains at the end", len(far.table("grains.csv")), 1000, 0, "all")
    yield below(
        "strain 20: largest overlap / d", far.summary["peak_overlap"] / 0.02, 0.01, "no pair missed"
    ).own_limit()
    # The image above slips back by one period whenever its shift passes half of one.
    turns = [math.floor(row["strain_xy"] * row["size_y"] / row["size_x"] + 0.5) for row in rows]
    jumps = [abs(b["friction"] - a["friction"]) for a, b in pairwise(rows)]
    at_wraps = [jump for k, jump in enumerate(jumps) if turns[k] != turns[k + 1]]
    value = (sum(at_wraps) / len(at_wraps)) / (sum(jumps) / len(jumps))
    yield below("strain 20: change of friction at wraps / elsewhere", value, 1.5, "no jump").own_limit()
