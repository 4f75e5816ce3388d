"""Steady wear, against the balance of Fillot, Iordanoff and Berthier (2007), at several accuracies."""

import math
from collections.abc import Iterator
from statistics import fmean, linear_regression

from .checks import Check, near, reported
from .runs import Row, Run, mean, mean_and_error, run_all

# The scene, the time at which it has run in, its seeds, and the accuracies after the default.
STUDIES = {
    "2D": ("tribology/steady_wear.toml", 6e-6, 4, (1e-3, 5e-5)),
    "3D": ("tribology/wear_3d.toml", 4e-6, 16, (1e-3, 5e-5)),
}


def rows_after(run: Run, start: float) -> list[Row]:
    return [row for row in run.table("series.csv") if row["time"] > start]


def wear_rate(rows: list[Row]) -> float:
    return linear_regression([row["time"] for row in rows], [row["worn_mass"] for row in rows]).slope


def balances(name: str, steady: list[list[Row]]) -> Iterator[Check]:
    """The margins are twice the standard errors over the runs."""
    trapped = fmean(mean(rows, "trapped_mass") for rows in steady)
    halves = [(rows[: len(rows) // 2], rows[len(rows) // 2 :]) for rows in steady]
    drift, error = mean_and_error(
        [(mean(late, "trapped_mass") - mean(early, "trapped_mass")) / trapped for early, late in halves]
    )
    yield near(
        f"{name}: trapped mass, second half less first, over its mean", drift, 0, 2 * error, "constant"
    )

    def gained(rows: list[dict[str, float]], column: str) -> float:
        return rows[-1][column] - rows[0][column]

    worn = fmean(gained(rows, "worn_mass") for rows in steady)
    excess, error = mean_and_error(
        [(gained(rows, "sinks.ejection.mass") - gained(rows, "worn_mass")) / worn for rows in steady]
    )
    yield near(f"{name}: mass ejected over mass worn", 1 + excess, 1, 2 * error, "equal")
    yield reported(f"{name}: mass worn, in trapped masses", worn / trapped)


def steady() -> Iterator[Check]:
    for name, (scene, start, seeds, others) in STUDIES.items():
        accuracies = (2e-4, *others)
        runs = run_all(
            scene,
            {
                f"{accuracy} {seed}": [f"solver.accuracy={accuracy}", f"seed={seed}", "output.frames=false"]
                for accuracy in accuracies
                for seed in range(1, seeds + 1)
            },
        )
        # A surface may be polished and then wear no more. Those zeros would widen every bar.
        wearing = {case: rows_after(run, start) for case, run in runs.items()}
        wearing = {
            case: rows for case, rows in wearing.items() if rows[-1]["worn_mass"] > rows[0]["worn_mass"]
        }
        yield reported(
            f"{name}: runs that stop wearing, and are left out", len(runs) - len(wearing), f"of {len(runs)}"
        )
        yield from balances(name, list(wearing.values()))
        rates = {
            accuracy: mean_and_error(
                [wear_rate(rows) for case, rows in wearing.items() if case.startswith(f"{accuracy} ")]
            )
            for accuracy in accuracies
        }
        usual, usual_error = rates[2e-4]
        yield reported(f"{name}: wear rate, kg/s", usual, f"+- {usual_error:.2g}")
        for accuracy in others:
            rate, error = rates[accuracy]
            yield near(
                f"{name}: wear rate at an accuracy of {accuracy}, over that",
                rate / usual,
                1,
                2 * math.hypot(error, usual_error) / usual,
                "error bars",
            )
