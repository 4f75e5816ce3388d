"""The control of the error: bodies stay at rest, work is saved, and results do not follow the accuracy."""

import math
from collections.abc import Iterator
from statistics import fmean, stdev

from .checks import Check, below, between, near, skipped
from .runs import ROOT, Run, mean, run_all

ACCURACY = 2e-4
ACCURACIES = (ACCURACY, 5e-5, 1e-5)
CASES = ROOT.parent / "shared" / "cases" / "accuracy"
QUIET = "output.frames=false"
SIZE = 0.02

# Release 0.1's scenes as shipped, with seed 1: the stage, its steps and contact updates, and the shares of
# those that are allowed now.
RELEASE_WORK = {
    "quickstart": ("compress", 13_189, 1.079e9, 1 / 8, 1 / 15),
    "biaxial": ("compress", 40_000, 1.320e10, 1 / 8, 1 / 15),
    "periodic_shear": ("shear", 20_000, 3.062e9, None, 1 / 5),
}
# Its results for seeds 1 to 4: the mean stress ratio over the last four fifths of the loading.
RELEASE_RATIOS = {"quickstart": (1.643, 1.747, 1.677, 1.706)}


def stack(dimension: int, count: int, *, blocks: bool = False, heavier: float = 1) -> list[str]:
    def place(level: int) -> list[float]:
        return [0.0] * (dimension - 1) + [(level + 0.5) * SIZE]

    form = "shape='block'" if blocks else f"radius={SIZE / 2}"
    up = [0] * (dimension - 1) + [1]
    return [
        f"dimension={dimension}",
        f"gravity={[-9.81 * entry for entry in up]}",
        f"materials={{light.density=2500,heavy.density={2500 * heavier}}}",
        "contacts={default.friction=0.3}",
        f"shapes.block.box={[SIZE] * dimension}",
        f"grains={{stack={{material='light',{form},positions={[place(k) for k in range(count - 1)]}}}}}",
        f"grains.top={{material='heavy',{form},positions={[place(count - 1)]}}}",
        f"walls={{floor={{point={[0] * dimension},normal={up}}}}}",
        "stages=[{time_step=1e-3,duration=100}]",
        "study={}",
        QUIET,
    ]


def rest() -> Iterator[Check]:
    cases = {}
    for dimension in (3, 2):
        cases[f"tower of 100, {dimension}D"] = stack(dimension, 100, blocks=True)
        cases[f"column of 1000, {dimension}D"] = stack(dimension, 1000)
        cases[f"mass ratio 1e6, {dimension}D"] = stack(dimension, 11, heavier=1e6)
    for name, run in run_all("granular/quickstart.toml", cases).items():
        grains = run.table("grains.csv")
        place = [grains[-1][axis] for axis in "xyz" if axis in grains[-1]]
        place[-1] -= (len(grains) - 0.5) * SIZE
        sweeps = run.summary["sweeps"] / run.summary["steps"]
        what = f"{name}: the top's way in 100,000 steps / d, at {sweeps:.1f} sweeps"
        yield below(what, math.hypot(*place) / SIZE, ACCURACY, "at rest")


def worst_overlap(name: str, run: Run) -> Check:
    worst = max(row["mean_violation"] for row in run.table("series.csv"))
    return below(f"{name}: mean overlap / d, at its worst", worst, ACCURACY, "the accuracy")


def third_body_work() -> Check:
    """To a strain of 4, for which the release took 9.831e9 contact updates."""
    cases = {f"work, {time}": [QUIET, f"stages.shear.duration={time}"] for time in (0, 2e-5)}
    runs = run_all("tribology/third_body_2d.toml", cases).values()
    before, after = (run.summary["contact_updates"] for run in runs)
    return below("third body: contact_updates / the release's", (after - before) / 9.831e9, 0.5, "target")


def work() -> Iterator[Check]:
    yield third_body_work()
    for name, (stage, steps, updates, step_share, update_share) in RELEASE_WORK.items():
        seeds = range(1, len(RELEASE_RATIOS.get(name, (0,))) + 1)
        cases = {f"seed {seed}": [QUIET, f"seed={seed}"] for seed in seeds}
        runs = run_all(f"granular/{name}.toml", cases | {"prepared": [QUIET, f"stages.{stage}.duration=0"]})
        before, run = runs.pop("prepared").summary, runs["seed 1"]
        for key, theirs, share in (("steps", steps, step_share), ("contact_updates", updates, update_share)):
            if share:
                value = (run.summary[key] - before[key]) / theirs
                yield below(f"{name}: {key} of the loading / the release's", value, share, "target")
        yield worst_overlap(name, run)
        if name in RELEASE_RATIOS:
            stages = [each.last_stage() for each in runs.values()]
            ours = [mean(rows[len(rows) // 5 :], "stress_ratio") for rows in stages]
            bars = 2 * (stdev(ours) + stdev(RELEASE_RATIOS[name])) / math.sqrt(len(ours))
            yield near(f"{name}: stress ratio", fmean(ours), fmean(RELEASE_RATIOS[name]), bars, "release")


def agree(what: str, results: list[tuple[float, float]]) -> Iterator[Check]:
    """Each result has its standard error, and the last is the finest."""
    finest, finest_error = results[-1]
    for accuracy, (value, error) in zip(ACCURACIES[:-1], results, strict=False):
        margin = max(0.03 * finest, 2 * (error + finest_error))
        yield near(
            f"{what} at {accuracy:g} (+- {error:.2g})", value, finest, margin, "at 1e-5: 3 %, or the bars"
        )


def friction_agrees(what: str, scene: str, settings: list[str]) -> Iterator[Check]:
    cases = {f"{what}, {a:g}": [*settings, QUIET, f"solver.accuracy={a}"] for a in reversed(ACCURACIES)}
    runs = reversed(run_all(scene, cases).values())
    yield from agree(what, [(run.result("friction"), run.result("friction_error")) for run in runs])


def convergence() -> Iterator[Check]:
    fast = ["stages.shear.cell.shear_rate=5.6", "stages.shear.duration=1.5"]
    yield from friction_agrees("friction at I = 0.1", "granular/periodic_shear.toml", fast)
    narrow = [
        "cell.periodic.x=[0,30e-6]",
        "grains.layer.count=370",
        "grains.layer.region=[[0,1.2e-6],[30e-6,19.8e-6]]",
        "walls.upper.point=[0,21e-6]",
        "walls.upper.mass=3.5e-8",
        "contacts.default.cohesion=1",
        "stages.shear.duration=2.4e-5",
        "study.steady_from=3e-6",
    ]
    yield from friction_agrees("cohesive friction", "tribology/third_body_2d.toml", narrow)


def strength_agrees(name: str, settings: list[str]) -> Iterator[Check]:
    """Lattices differ far more than accuracies do, so each is compared with itself."""
    loading = ["stages.load.time_step='auto'", "stages.load.duration=0.008", "walls.lid.velocity=[0,-0.2]"]
    seeds = range(1, 13)
    cases = {
        f"{name}{a:g}, seed {seed}": [*loading, f"solver.accuracy={a}", f"seed={seed}", *settings]
        for a in reversed(ACCURACIES)
        for seed in seeds
    }
    runs = run_all(CASES / "brazilian.toml", cases)

    def peak(accuracy: float, seed: int) -> float:
        rows = runs[f"{name}{accuracy:g}, seed {seed}"].last_stage()
        return max(row["walls.lid.normal_force"] for row in rows)

    for accuracy in ACCURACIES[:-1]:
        ratios = [peak(accuracy, seed) / peak(ACCURACIES[-1], seed) for seed in seeds]
        error = stdev(ratios) / math.sqrt(len(ratios))
        what = f"{name}strength at {accuracy:g} / at 1e-5, 12 lattices (+- {error:.2g})"
        yield near(what, fmean(ratios), 1, max(0.03, 2 * error), "3 %, or the bars")


def brazilian() -> Iterator[Check]:
    if not CASES.exists():
        yield skipped("strength of a disk", f"{CASES} is absent")
        return
    yield from strength_agrees("", [])
    yield from strength_agrees("own damping, ", ["solver.theta=0.5", "grains.disk.lattice.damping=6000"])


def critical_state() -> Iterator[Check]:
    if not CASES.exists():
        yield skipped("steps that did not converge", f"{CASES} is absent")
        return
    cases = {f"seed {seed}": [f"seed={seed}"] for seed in (1, 2, 3)}
    for name, run in run_all(CASES / "critical_state.toml", cases).items():
        yield near(f"{name}: steps that did not converge", run.summary["unconverged_steps"], 0, 0, "none")
        rows = [row for row in run.last_stage() if row["strain"] > 0.25]
        ratio = 1.5 * (mean(rows, "stress_zz") / mean(rows, "pressure") - 1)
        yield between(f"{name}: q/p past a strain of 25 %", ratio, 0.7, 0.8, "literature")
