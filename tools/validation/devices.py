"""The scenes of standard tests, beside what mechanics asks of them."""

import math
from collections.abc import Iterator
from statistics import fmean

from .checks import Check, below, near, reported
from .runs import Run, run_all

SEEDS = (1, 2)


def one(scene: str) -> Run:
    return run_all(f"laboratory/{scene}.toml", {"as given": ["output.frames=false"]})["as given"]


def early_stress_ratio(runs: dict[str, Run]) -> float:
    """Between 1 and 5 % of strain, before any bulge."""
    rows = [row for run in runs.values() for row in run.last_stage() if 0.01 < row["strain_z"] <= 0.05]
    return (
        2
        * fmean(row["stress_zz"] for row in rows)
        / fmean(row["stress_xx"] + row["stress_yy"] for row in rows)
    )


def membrane() -> Iterator[Check]:
    common = ["output.frames=false", "stages.compress.stop.strain=0.05"]
    sleeved = run_all("laboratory/triaxial.toml", {f"seed {s}": [*common, f"seed={s}"] for s in SEEDS})
    same_sand = ["contacts.default.friction=0.1", "stages.compress.contacts.default.friction=0.5"]
    periodic = run_all(
        "granular/periodic_triaxial.toml", {f"dense {s}": [*common, *same_sand, f"seed={s}"] for s in SEEDS}
    )
    at_rest = [
        row for run in sleeved.values() for row in run.table("series.csv") if 0.05 < row["time"] <= 0.06
    ]
    radial = fmean(row["stress_xx"] + row["stress_yy"] for row in at_rest) / 2e5
    yield near("radial stress at rest, over the cell pressure", radial, 1, 0.03, "statics").own_limit()
    ratio = early_stress_ratio(periodic)
    yield near(
        "stress ratio before the bulge", early_stress_ratio(sleeved), ratio, 0.1 * ratio, "a periodic sample"
    ).own_limit()


def chute() -> Iterator[Check]:
    run = one("chute")
    slope = math.tan(math.radians(24))
    yield near(
        "shear over normal stress", run.result("shear_over_normal_stress"), slope, 0.02 * slope, "tan 24"
    )
    yield below(
        "misfit of the velocities", run.result("bagnold_misfit"), 0.05, "Bagnold's profile"
    ).own_limit()


def other_scenes() -> Iterator[Check]:
    leading = {
        "oedometer": "k0",
        "direct_shear": "residual_friction",
        "ring_shear": "residual_friction",
        "cyclic_shear": "cycles_to_liquefaction",
        "footing": "bearing_factor",
        "column_collapse": "relative_runout",
        "vibrated_bed": "mean_lift",
    }
    for scene, result in leading.items():
        run = one(scene)
        yield reported(f"{scene}: {result}", run.result(result))
        yield below(f"{scene}: warnings", len(run.summary["warnings"]), 1, "none").own_limit()
