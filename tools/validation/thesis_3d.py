"""Chapter 8 of Cao (2011): the third body in 3D.

The thesis prints twice the cohesion number that its own formula gives, so its peak lies at 0.5 or at 1 mN.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product
from statistics import correlation, fmean

from .checks import Check, above, below, between, reported, with_misses
from .layers import LAWS, STRAIGHT, Layer3D, band_width, bend, dragged, friction, shear, speeds
from .runs import Run, mean
from .tribology import mean_friction, seeds_agree

FORCES = (0, 0.25, 0.5, 1, 2)  # mN
MODELS = ("rigid", "springs")
NO_PEAK = "not explained: our layer does not let go of the lower body, on springs a thousand times softer"
NO_SIDE = "not explained: the side differs from seed to seed, and from force to force"
FEW_GRAINS = "not explained; these profiles are of 350 grains, and scatter"
MISSES = {
    "linear: highest friction": (NO_PEAK, 1.2, 2),
    "linear: friction at 2 mN over": (NO_PEAK, 1.5, 2.6),
    "2 mN: friction, linear over": (NO_PEAK, 1, 1.5),
    "rigid: correlation": ("the rise slows above 1 mN, where the layer slips at a first body", 0.88, 0.95),
    "springs, rigid, 0 mN": ("not explained; it is 9 % lower", 0.14, 0.17),
    "springs, rigid, 1 mN": ("not explained; cohesion pulls its spheres far from their places", 1.1, 1.45),
    "springs, rigid, 2 mN": ("not explained; cohesion pulls its spheres far from their places", 1.4, 2.2),
    "slip, ": (NO_SIDE, 0.1, 0.8),
    "bend with no cohesion, springs model, rigid": (FEW_GRAINS, 0.15, 0.25),
    "band: its largest narrowing": (FEW_GRAINS, 0.4, 1),
    "static zone": (FEW_GRAINS, 1, 5),
    "stress, linear: normal": (
        "the rest is the kinetic stress of the agitated layer, which the profiles leave out",
        0.02,
        0.2,
    ),
}


def early_friction(run: Run) -> float:
    """Up to the strain at which the thesis stops."""
    return mean([row for row in run.last_stage() if row["strain"] <= 0.33], "friction")


def friction_rows(runs: dict[Layer3D, Run]) -> Iterator[Check]:
    def seeds(model: str, law: str, force: float) -> list[Run]:
        return [run for layer, run in runs.items() if replace(layer, seed=1) == Layer3D(model, law, force)]

    for law, force in product(LAWS, FORCES):
        value, error = mean_friction(seeds("rigid", law, force))
        yield reported(f"{law}, {force} mN: friction", value, f"+- {error:.2g}")
        yield reported("    up to a strain of 0.33", fmean(map(early_friction, seeds("rigid", law, force))))
    hard, soft = ([mean_friction(seeds("rigid", law, force))[0] for force in FORCES] for law in LAWS)
    yield between("linear: highest friction", max(soft), 0.475, 0.485, "8.3")
    yield below("linear: friction at 2 mN over that at 1", soft[4] / soft[3], 1, "8.3: it falls")
    for law, values, count in (("linear", soft, 4), ("rigid", hard, 5)):
        fit = correlation(FORCES[:count], values[:count])
        yield above(f"{law}: correlation of friction with force", fit, 0.95, "8.3: almost linear").own_limit()
    yield above(
        "rigid: least rise from one force to the next", min(b - a for a, b in pairwise(hard)), 0, "8.3"
    )
    for force, low, high in zip(FORCES, soft, hard, strict=True):
        yield below(f"{force} mN: friction, linear over rigid law", low / high, 1, "8.3")
    for law, force in product(LAWS, FORCES):
        yield seeds_agree(
            f"springs, {law}, {force} mN: friction against the rigid body's",
            seeds("springs", law, force),
            seeds("rigid", law, force),
        )


def profile_rows(runs: dict[Layer3D, Run]) -> Iterator[Check]:
    for model, law in product(MODELS, LAWS):
        name = f"{model} model, {law}"
        yield below(
            f"bend with no cohesion, {name}", bend(runs[Layer3D(model, law)]), STRAIGHT, "8.4.1"
        ).own_limit()
        drag = fmean(
            dragged(run)
            for layer, run in runs.items()
            if (layer.model, layer.law) == (model, law) and layer.cohesion >= 1
        )
        what = f"slip, {name}: speed of the middle at 1 and 2 mN"
        if (model, law) == ("rigid", "rigid"):
            yield above(what, drag, 2 / 3, "8.4.2: at the upper body").own_limit()
        else:
            yield below(what, drag, 1 / 3, "8.4.2: at the lower body").own_limit()
    widths = {
        model: [
            fmean(
                band_width(run)
                for layer, run in runs.items()
                if (layer.model, layer.law, layer.cohesion) == (model, "rigid", force)
            )
            for force in FORCES
        ]
        for model in MODELS
    }
    for model in MODELS:
        yield below(
            f"band, {model} model: its width at 2 mN, in heights",
            widths[model][-1],
            2 / 3,
            "8.4.3: beside a static zone",
        ).own_limit()
    steady, abrupt = (max(a - b for a, b in pairwise(widths[model])) for model in MODELS)
    yield above("band: its largest narrowing, on springs over rigid", abrupt / steady, 1, "8.4.4")

    def at_rest(model: str) -> float:
        """The least gradient over four slices in a row, in the mean over the seeds."""
        profiles = [
            speeds(run)
            for layer, run in runs.items()
            if (layer.model, layer.law, layer.cohesion) == (model, "rigid", 2)
        ]
        return fmean(min(abs(a - b) for a, b in zip(own, own[3:], strict=False)) for own in profiles)

    yield below(
        "static zone: its gradient, on springs over rigid", at_rest("springs") / at_rest("rigid"), 1, "8.4.3"
    )
    for law in LAWS:
        slices = [
            (row, run)
            for layer, run in runs.items()
            if layer.law == law and layer.model == "rigid"
            for row in run.table("profiles.csv")
        ]
        normal = max(abs(row["stress_zz"] / 20e6 - 1) for row, _ in slices)
        tangential = max(abs(row["stress_xz"] / 20e6 - friction(run)) for row, run in slices)
        yield below(f"stress, {law}: normal against P, worst slice", normal, 0.02, "8.5").own_limit()
        yield below(
            f"stress, {law}: shear over P less friction, worst slice", tangential, 0.02, "8.5"
        ).own_limit()


def every_check() -> Iterator[Check]:
    layers = [Layer3D(*choice) for choice in product(MODELS, LAWS, FORCES)]
    layers += [Layer3D(model, "rigid", force, seed) for model, force, seed in product(MODELS, (1, 2), (2, 3))]
    runs = shear(layers)
    yield from with_misses(friction_rows(runs), MISSES)
    yield from with_misses(profile_rows(runs), MISSES)
