"""Elastoplastic impact, against closed forms and Viano (2022).

"Recomputed" values are from a program that is not in this repository, and keep the tolerances that were
stated with them. The thesis's values are held to their printed digits, and its times to one step.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from statistics import fmean

import numpy as np

from .checks import Check, above, below, near, to_digits
from .lcp import read_dense
from .runs import OUT, ROOT, Row, Run, riprap, run_all

EVERY_STEP = "output={frames=false,sample_interval=1e-9}"
HARDENING = ["materials.steel.hardening_modulus=2.1e9", "materials.steel.kinematic_modulus=21e9"]
PERFECT = ["materials.steel.hardening_modulus=0", "materials.steel.kinematic_modulus=0"]


def close(what: str, value: float, reference: float, share: float, source: str) -> Check:
    return near(what, value, reference, share * abs(reference), source)


def at(rows: list[Row], time: float) -> Row:
    return min(rows, key=lambda row: abs(row["time"] - time))


def exactness(name: str, run: Run) -> Iterator[Check]:
    yield below(f"1. {name}: worst miss of a condition", run.summary["worst_residual"], 1e-9, "exact")
    lost = [row["plastic_dissipation"] for row in run.table("series.csv")]
    yield below(f"1. {name}: largest fall of Wp", max(a - b for a, b in pairwise(lost)), 1e-9, "none")
    yield below(f"2. {name}: energy error", run.result("relative_energy_error"), 1e-7, "exact")


def bar() -> Iterator[Check]:
    run = run_all("structures/bar.toml", {"cycle": [EVERY_STEP]})["cycle"]
    rows = run.table("series.csv")
    yield from exactness("bar", run)
    for time, speed in ((10, 0.047619), (18, 0.480519)):
        yield close(
            f"5. bar: mm/s at {time} s",
            1e3 * at(rows, time)["nodes.end.velocity_x"],
            speed,
            1e-5,
            "closed form",
        )
    for time, shift in ((20, 3.11688), (70, -7.52853), (170, 25.64023)):
        yield close(
            f"5. bar: mm at {time} s",
            1e3 * at(rows, time)["nodes.end.displacement_x"],
            shift,
            1e-5,
            "closed form",
        )
    starts = [b["time"] for a, b in pairwise(rows) if b["yielding_points"] > a["yielding_points"]]
    for start, expected in zip(starts, (15, 50.91, 104.38), strict=True):
        yield near("5. bar: yields at", start, expected, 0.02, "closed form")


def ball() -> Iterator[Check]:
    cases = {(1.0, 1.0): "e 1, theta 1", (0.5, 0.5): "e 0.5, theta 0.5", (1.0, 0.5): "e 1, theta 0.5"}
    runs = run_all(
        "structures/bouncing_ball.toml",
        {
            name: [EVERY_STEP, f"projectiles.ball.restitution={e}", f"solver.theta={theta}"]
            for (e, theta), name in cases.items()
        },
    )
    for (e, _), name in cases.items():
        run, gap = runs[name], "projectiles.ball.gap"
        yield near(
            f"6. ball, {name}: impact at", run.result("impact_time"), math.sqrt(0.2), 2e-4, "closed form"
        )
        yield near(
            f"6. ball, {name}: impulse",
            run.result("first_impulse"),
            (1 + e) * 20 * math.sqrt(20),
            0.1,
            "closed form",
        )
        apex = max(row[gap] for row in run.table("series.csv") if 0.45 < row["time"] < 1.3)
        yield near(f"6. ball, {name}: apex", apex, e * e, 1e-3, "closed form")
    drift = max(
        abs(row["kinetic_energy"] + 200 * row[gap] - 200)
        for row in runs["e 1, theta 0.5"].table("series.csv")
    )
    yield below("7. ball: change of its energy in 3 s, J", drift, 1e-9, "none")


def facets(point: Row) -> list[int]:
    return [k for k in range(1, 5) if point[f"facet_{k}_power"] > 1e-9]


def cantilever() -> Iterator[Check]:
    bend = "{name='bend',time_step=0.01,duration=2.5}"
    push = "{name='push',duration=2.5,nodes.tip.velocity=[-2e-4,0]}"
    cases = {
        "case 1": [],
        "case 2": HARDENING,
        "case 3": ["nodes.tip.velocity=[-2e-5,-4e-3]"],
        "case 4": ["nodes.tip.velocity=[0,-8e-3]", f"stages=[{bend},{push}]"],
    }
    runs = run_all("structures/cantilever.toml", cases)
    # The first yield, and the thesis's; at the end, four points' facets and the first one's forces.
    expected = (
        (1.827, 1.84, [[3], [], [], []], -18805.9, -121.94),
        (1.827, 1.84, [[3]] * 4, -19799.8, -200.66),
        (2.455, None, [[3, 4], [], [], []], 0, -283.5),
        (1.343, 1.34, [[3], [], [], []], -23801.2, -79.03),
    )
    for (name, run), (first, stated, active, force, moment) in zip(runs.items(), expected, strict=True):
        time, points = run.result("first_yield_time"), run.table("points.csv")
        yield near(f"8. cantilever, {name}: first yield", time, first, 0.01, "closed form")
        if stated:
            yield near(f"8. cantilever, {name}: the same", time, stated, 0.01 + 1e-9, "thesis")
        found = [facets(point) for point in points]
        yield Check(
            f"9. cantilever, {name}: facets that flow",
            sum(map(len, found)),
            str(active),
            found == active + [[]] * 4,
        )
        yield near(
            f"9. cantilever, {name}: normal force", points[0]["normal_force"], force, 3.3, "recomputed"
        )
        yield near(f"9. cantilever, {name}: moment", points[0]["moment"], moment, 0.02835, "recomputed")
    for point, time in zip(runs["case 2"].table("points.csv")[1:], (2.52, 3.34, 4.8), strict=False):
        yield near(
            "9. cantilever, case 2: the next point yields at",
            point["facet_3_first_time"],
            time,
            0.011,
            "recomputed",
        )
    yield near(
        "9. cantilever, case 3: the corner at",
        runs["case 3"].table("points.csv")[0]["facet_4_first_time"],
        4.81,
        0.011,
        "recomputed",
    )
    hinge = runs["case 4"].table("points.csv")[0]
    yield near(
        "9. cantilever, case 4: facet 4 starts with facet 3",
        hinge["facet_4_first_time"],
        hinge["facet_3_first_time"],
        0,
        "thesis",
    )


def definiteness() -> Iterator[Check]:
    """The run by active sets refuses a Q that is not positive definite."""
    for step in (1e-6, 1e-4, 1e-2, 1):
        settings = [
            "members.beam.elements=10",
            "projectiles.mass.gap=0",
            f"stages=[{{time_step={step},duration={step}}}]",
        ]
        words = [word for setting in settings for word in ("--set", setting)]
        command = [
            "run",
            str(ROOT / "scenes/structures/impacted_beam.toml"),
            "--quiet",
            "--overwrite",
            *words,
        ]
        riprap(*command, "--out", OUT / "matrix", "--set", "solver.method=active-set")
        riprap(*command, "--out", OUT / "matrix", "--export-step", "1")
        matrix = read_dense(OUT / "matrix" / "step_1.dat")[0]
        matrix /= np.sqrt(np.outer(matrix.diagonal(), matrix.diagonal()))
        yield above(
            f"4. h = {step:g}: Q factors; least eigenvalue of L + L'",
            np.linalg.eigvalsh(matrix + matrix.T)[0],
            -1e-10,
            "semidefinite",
        )


def beam() -> Iterator[Check]:
    short = ["members.beam.elements=20", "stages.drop.duration=0.52"]
    runs = run_all(
        "structures/impacted_beam.toml",
        {
            "hardening": [EVERY_STEP],
            "bouncing": ["projectiles.mass.restitution=0.5", "stages.drop.duration=0.62"],
            "perfect": [*PERFECT, "stages.drop.time_step=1e-3", "stages.drop.duration=0.647"],
            "LCP": short,
            "QP": [*short, "solver.method=active-set"],
        },
    )
    one, other = (runs[name].table("points.csv") for name in ("LCP", "QP"))
    apart = max(abs(a["moment"] - b["moment"]) for a, b in zip(one, other, strict=True)) / 33840
    yield below("3. QP against LCP after 700 steps of impact: moments", apart, 1e-7, "the same")
    yield above(
        "3. points that yield in that step", runs["QP"].last_stage()[-1]["yielding_points"], 0, "some"
    )
    forces = [runs[name].table("contacts.csv")[0]["normal_force"] for name in ("LCP", "QP")]
    yield near("3. the contact's force, QP over LCP", forces[1] / forces[0], 1, 1e-7, "the same")

    run = runs["hardening"]
    rows, tip = run.table("series.csv"), "nodes.tip.displacement_y"
    yield from exactness("beam", run)
    yield close("10. beam: period", run.result("period"), 0.06109, 1e-3, "closed form")
    yield close("11. beam: first impulse", run.result("first_impulse"), 9.42, 5e-3, "recomputed")
    yield close("12. beam: lowest tip", min(row[tip] for row in rows), -0.2337, 0.02, "recomputed")
    offset = fmean(row[tip] for row in rows if row["time"] > 0.9 - 4 * 0.06109)
    yield close("12. beam: offset", offset, -0.145, 0.02, "recomputed")
    yield close("12. beam: rebound", run.result("rebound_speed"), 2.03, 0.02, "recomputed")
    yield close(
        "12. beam: Wp at separation", at(rows, 0.607)["plastic_dissipation"], 1870, 0.02, "recomputed"
    )
    yield below("12. beam: penetration", run.result("peak_overlap"), 5e-3, "recomputed")
    yield below("13. beam, e = 0.5: penetration", runs["bouncing"].result("peak_overlap"), 1e-3, "recomputed")
    yield below(
        "14. beam, perfect: past the surface at theta",
        runs["perfect"].summary["worst_residual"],
        1e-9,
        "thesis",
    )
    overshoot = runs["perfect"].result("yield_overshoot")
    yield to_digits("14. the same at the steps' ends", overshoot, "0.20", "recomputed")


def portal() -> Iterator[Check]:
    early = "stages.impact.duration=0.01"
    coarse = [
        f"members.{name}.elements={n}"
        for name, n in (("lower", 5), ("upper", 10), ("beam", 30), ("right", 15))
    ]
    runs = run_all(
        "structures/portal_frame.toml",
        {
            "elastic": ["materials.steel={density=7701,young_modulus=210e9}"],
            "perfect": PERFECT,
            "hardening": [],
            "j = 5": [*PERFECT, early, *coarse],
            "j = 10": [*PERFECT, early],
            "long step": [early, "stages.impact.time_step=1e-4"],
        },
    )
    for name in ("elastic", "perfect", "hardening"):
        yield from exactness(f"frame, {name}", runs[name])
        yield near(
            f"15, 16. frame, {name}: contact, %", 100 * runs[name].result("contact_share"), 2, 0.3, "thesis"
        )
    yield close("10. frame: period", runs["elastic"].result("period"), 0.01396, 1e-3, "recomputed")
    yield near("15. frame, elastic: rebound", runs["elastic"].result("rebound_speed"), 5.9, 0.05, "thesis")
    yield near(
        "15. frame, elastic: left in it, %", 100 * runs["elastic"].result("frame_share"), 48, 0.5, "thesis"
    )
    # The plastic loss grows with time, and the thesis gives no end times.
    end_time = "the end time was chosen to match the thesis's plastic loss"
    inferred = "the thesis's inputs disagree with each other, and the recomputed value misses it too"
    for name, plastic, rebound, low, high in (
        ("perfect", 90, "0.6", 0.45, 0.6),
        ("hardening", 86, "1.7", 1.7, 1.85),
    ):
        run, what = runs[name], f"16. frame, {name}"
        yield near(f"{what}: plastic, %", 100 * run.result("plastic_share"), plastic, 1.5, "thesis").fitted(
            end_time
        )
        yield near(f"{what}: left in it, %", 100 * run.result("frame_share"), 8, 1.5, "thesis").fitted(
            end_time
        )
        yield to_digits(f"{what}: rebound", run.result("rebound_speed"), rebound, "thesis").known_miss(
            inferred, low, high
        )
    for name, contact in (("j = 5", "2.12"), ("j = 10", "2.01")):
        run, what = runs[name], f"17. frame, {name}"
        check = to_digits(f"{what}: contact, %", 100 * run.result("contact_share"), contact, "table 4.4")
        yield check.known_miss(inferred, float(contact), float(contact) + 0.15)
        yield near(f"{what}: plastic, %", 100 * run.result("plastic_share"), 88.01, 0.3, "table 4.4").fitted(
            end_time
        )
    run, what = runs["long step"], "17. frame, h = 1e-4"
    # The thesis prints 1.996 kJ; its own differences show that to be 1.966.
    check = to_digits(f"{what}: contact, J", run.result("contact_dissipation"), "1966", "thesis")
    yield check.known_miss(inferred, 1960, 1972)
    yield close(f"{what}: plastic, J", run.result("plastic_energy"), 25729, 0.02, "thesis").fitted(end_time)


def every_check() -> Iterator[Check]:
    for study in (bar, ball, cantilever, definiteness, beam, portal):
        yield from study()
