"""Chapter 7 of Cao (2011): the table on its own model, and the studies of parameters."""

import csv
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product
from statistics import fmean, stdev

from .checks import Check, above, below, between, near, reported, with_misses
from .layers import (
    LAWS,
    STRAIGHT,
    Layer,
    band_width,
    bend,
    dragged,
    friction,
    shear,
    shear_seeds,
    speeds,
    steady_rows,
)
from .runs import Run, mean
from .tribology import FITTED_ETA, LINEAR_TABLE, PRESSURES, TABLE, agrees, in_table, seeds_agree

TABLES = {"rigid": TABLE, "linear": LINEAR_TABLE}
ETAS = (0, 4.17, 8.33, 12.5)
NARROW = "the margin is under two standard errors of this narrow, short run"
INERTIA = "partly explained: our friction follows the inertial number, which a lower pressure raises"
SPRINGS = "not explained; overlaps of the springs act as a longer range of cohesion, and follow the pressure"
CURVED = "not explained: our friction rises ever more slowly with eta, and the thesis's in a straight line"
NO_SIDE = "not explained: our layer slips at both first bodies in turn"
MESHED_LOWER = "the mesh's half-disks are 15 % larger, which lowers the friction; see the rows with those"
MISSES = {
    "table, rigid, eta 0,": (INERTIA, 0.105, 0.14),
    "table, rigid, eta 8.33, 50": (NARROW, 0.52, 0.61),
    "table, rigid, eta 8.33, 20": (NARROW, 0.52, 0.61),
    "table, rigid, eta 12.5": (NARROW, 0.69, 0.81),
    "table, linear, eta 0,": (INERTIA, 0.1, 0.127),
    "table, linear, eta 8.33": (SPRINGS, 0.59, 0.83),
    "table, linear, eta 12.5": (SPRINGS, 0.75, 1.2),
    "line, eta 2.08": (CURVED, 0.22, 0.28),
    "line, eta 4.17": (CURVED, 0.33, 0.41),
    "line, size": (CURVED, 0.2, 0.42),
    "rise to eta 12.5": (CURVED, 1.25, 1.6),
    "overlap, linear over rigid": ("our rigid law is solved to overlaps ten times smaller", 15, 250),
    "contacts, at eta 12.5": ("not explained; ours count each pair that cohesion pulls on", 1, 1.3),
    "rigid model, linear, eta 4.17": (MESHED_LOWER, 0.43, 0.47),
    "rigid model, linear, eta 8.33": (MESHED_LOWER, 0.75, 0.83),
    "springs model, rigid, eta 12.5": (
        "9 % more; a row on softer springs raises the friction too",
        0.73,
        0.84,
    ),
    "springs in the table, rigid, eta 0": (NARROW, 0.105, 0.125),
    "springs in the table, rigid, eta 8.33": ("not explained; it agrees with our other models", 0.53, 0.63),
    "springs in the table, rigid, eta 12.5": (NARROW, 0.69, 0.81),
    "springs in the table, linear, eta 0": ("not explained; it agrees with our other models", 0.1, 0.12),
    "springs in the table, linear, eta 8.33": (SPRINGS, 0.7, 0.87),
    "springs in the table, linear, eta 12.5": (SPRINGS, 0.9, 1.3),
    "slip, springs model": (NO_SIDE, 0.35, 2 / 3),
    "slip, three finest": (NO_SIDE, 1 / 3, 0.67),
    "speed, rigid: friction at 20": ("ours rises by 15 % there, more than slightly", 1.15, 1.22),
    "50 um, rigid model, rigid, eta 0": (
        "it has half the inertial number, which our friction follows",
        0.105,
        0.119,
    ),
    "meshes: difference of the profiles": ("the profiles differ by their scatter alone", 0.4, 1),
    "PVC, eta 8.33": ("its compliance raises the friction; see third-body-meshed", 0.57, 0.72),
}


def on_the_line(what: str, run: Run, eta: float) -> Check:
    """The thesis's friction is linear in eta, and the spread of its middle row is the margin."""
    expected = TABLE[0][0] + (TABLE[FITTED_ETA][0] - TABLE[0][0]) * eta / FITTED_ETA
    return near(
        what, friction(run), expected, max(TABLE[FITTED_ETA]) - min(TABLE[FITTED_ETA]), "line of table 7.8"
    )


def table_rows() -> Iterator[Check]:
    rows = [Layer(law=law, eta=eta, pressure=p) for law in LAWS for eta in (0, 8.33, 12.5) for p in PRESSURES]
    runs = shear([*rows, Layer(eta=2.08), Layer(eta=4.17)])
    for layer in rows:
        what = f"table, {layer.law}, eta {layer.eta}, {layer.pressure} MPa: friction"
        run, row = runs[layer], TABLES[layer.law][layer.eta]
        if layer == Layer(eta=FITTED_ETA):
            check = near(what, friction(run), row[0], row[0] / 10, "table 7.8")
            yield check.fitted("the cohesion range was fitted to this entry, on the whole width")
        else:
            yield in_table(what, run, row, layer.pressure)
        yield reported("    its standard error", run.result("friction_error"))
    for eta in (2.08, 4.17):
        yield on_the_line(f"line, eta {eta}: friction", runs[Layer(eta=eta)], eta)
    none, middle, most = (friction(runs[Layer(eta=eta)]) for eta in (0, 8.33, 12.5))
    yield near("rise to eta 12.5 over that to 8.33", (most - none) / (middle - none), 1.5, 0.005, "table 7.8")
    soft, hard = (
        mean(steady_rows(runs[Layer(law=law, eta=12.5)]), "mean_violation") for law in reversed(LAWS)
    )
    yield between("overlap, linear over rigid law", soft / hard, 5, 15, "thesis: about 10")

    series = [runs[Layer(eta=eta)] for eta in ETAS]
    for what, values, compare in (
        ("contacts", [mean(steady_rows(run), "contacts") for run in series], below),
        ("solid fraction", [run.result("steady_solid_fraction") for run in series], below),
        ("scatter of the friction", [run.result("friction_deviation") for run in series], above),
    ):
        yield compare(f"{what}, at eta 12.5 over eta 0", values[-1] / values[0], 1, "figure 7.8")


def stress_in_mesh(run: Run) -> tuple[float, float, float]:
    """At the end, over the pressure: the mean, and the peak in the lowest row and above the lowest three."""
    elements = run.table("elements.csv")
    stresses = [-row["stress_yy"] / 100e6 for row in elements]
    return fmean(stresses, [row["volume"] for row in elements]), max(stresses[:29]), max(stresses[3 * 29 :])


def model_rows() -> Iterator[Check]:
    models = ("rigid", "meshed", "springs")
    samples = shear_seeds(Layer(*choice) for choice in product(models, LAWS, ETAS))
    runs = {layer: own[0] for layer, own in samples.items()}
    for model, law, eta in product(("rigid", "springs"), LAWS, ETAS):
        what = f"{model} model, {law}, eta {eta}: friction against the meshed one's"
        yield seeds_agree(what, samples[Layer(model, law, eta)], samples[Layer("meshed", law, eta)])
    controls = shear_seeds(Layer("rigid", "linear", eta, row_of_mesh=True) for eta in (4.17, 8.33))
    for layer, own in controls.items():
        what = f"rigid model with the mesh's row of disks, linear, eta {layer.eta}: the same"
        yield seeds_agree(what, own, samples[Layer("meshed", layer.law, layer.eta)])
    ratios = [
        stdev(map(friction, own)) / fmean(run.result("friction_error") for run in own)
        for own in samples.values()
    ]
    yield reported(
        "scatter between seeds over a run's error, root mean square", fmean(r**2 for r in ratios) ** 0.5
    )
    for law, eta in product(LAWS, (0, 8.33, 12.5)):
        yield in_table(
            f"springs in the table, {law}, eta {eta}", runs[Layer("springs", law, eta)], TABLES[law][eta]
        )
    for model in models:
        drag = fmean(map(dragged, samples[Layer(model, eta=8.33)]))
        what = f"slip, {model} model: speed of the middle over three seeds"
        if model == "springs":
            yield above(what, drag, 2 / 3, "thesis: at the upper body").own_limit()
        else:
            yield between(what, drag, 1 / 3, 2 / 3, "thesis: at both in turn").own_limit()
    stresses = [stress_in_mesh(runs[Layer("springs", "rigid", eta)]) for eta in ETAS]
    yield near(
        "mesh: mean normal stress over the pressure", fmean(row[0] for row in stresses), 1, 0.05, "thesis"
    ).own_limit()
    yield above(
        "mesh: its peak at the interface over that within",
        min(row[1] / row[2] for row in stresses),
        1,
        "thesis",
    )
    yield above(
        "mesh: that peak at eta 12.5 over eta 0", stresses[-1][1] / stresses[0][1], 1, "thesis: more peaks"
    )


def size_rows() -> Iterator[Check]:
    diameters = (0.6, 0.8, 1.0, 1.2, 1.4, 1.6)
    plain = [Layer(diameter=d) for d in diameters]
    sticky = [Layer(diameter=d, eta=round(2.5 / d, 2)) for d in diameters]  # 0.25 N
    runs = shear(plain + sticky)
    ratios = [runs[layer].result("inertial_number") / (1.758e-3 * layer.diameter) for layer in plain]
    yield near("sizes: inertial number over the thesis's", fmean(ratios), 1, 0.1, "table 7.4").own_limit()
    ends = shear_seeds([plain[-1], plain[0]])
    yield seeds_agree("sizes, no cohesion: friction of the coarsest against the finest", *ends.values())
    yield near(
        "sizes, no cohesion: shear stress, MPa",
        fmean(100 * friction(runs[layer]) for layer in plain),
        10,
        2.5,
        "thesis: about",
    ).own_limit()
    yield below(
        "sizes, no cohesion: bend of the profile, at worst",
        max(bend(runs[layer]) for layer in plain),
        STRAIGHT,
        "thesis: straight",
    ).own_limit()
    for layer in sticky:
        yield on_the_line(f"line, size {layer.diameter} um: friction", runs[layer], layer.eta)
    falls = [friction(runs[a]) - friction(runs[b]) for a, b in pairwise(sticky)]
    yield above("sizes, 0.25 N: least fall of friction from one to the next", min(falls), 0, "thesis")
    yield below(
        "slip, three finest: speed of the middle",
        fmean(dragged(runs[layer]) for layer in sticky[:3]),
        1 / 3,
        "thesis: at the lower body",
    ).own_limit()
    yield below(
        "three coarsest: bend of the profile",
        fmean(bend(runs[layer]) for layer in sticky[3:]),
        STRAIGHT,
        "thesis: near straight",
    ).own_limit()
    fine, coarse = (
        runs[layer].result("friction_deviation") / friction(runs[layer]) for layer in (sticky[0], sticky[-1])
    )
    yield above("sizes: relative scatter, coarsest over finest", coarse / fine, 1, "thesis")


def speed_rows() -> Iterator[Check]:
    rates, etas = (5, 10, 20, 40), (0, 4.17, 12.5)
    series = [Layer(*choice) for choice in product(("rigid", "meshed"), LAWS, etas)]
    runs = shear(replace(layer, speed=speed) for layer in series for speed in rates)
    for law in LAWS:
        own = [layer for layer in series if layer.law == law]
        slow, fast = (
            fmean(friction(runs[replace(layer, speed=speed)]) / friction(runs[layer]) for layer in own)
            for speed in (20, 40)
        )
        yield between(
            f"speed, {law}: friction at 20 m/s over that at 5", slow, 1, 1.15, "thesis: rises slightly"
        ).own_limit()
        yield above(f"speed, {law}: friction at 40 m/s over that at 20", fast / slow, 1, "thesis: rises")
    worst = max(bend(run) for layer, run in runs.items() if layer.eta == 0)
    yield below(
        "speed, no cohesion: bend of the profile, at worst", worst, STRAIGHT, "thesis: straight"
    ).own_limit()
    changes = [
        fmean(
            band_width(runs[replace(layer, speed=40)]) - band_width(runs[layer])
            for layer in series
            if layer.eta == eta
        )
        for eta in etas
    ]
    yield below(
        "speed: change of the band's width from 5 to 40 m/s",
        max(map(abs, changes)),
        STRAIGHT,
        "thesis: hardly any",
    ).own_limit()


def apart(one: Run, other: Run) -> float:
    return max(abs(a - b) for a, b in zip(speeds(one), speeds(other), strict=True))


def thickness_rows() -> Iterator[Check]:
    thin = [Layer(*choice) for choice in product(("rigid", "meshed"), LAWS, (0, 4.17))]
    samples = shear_seeds([*thin, *(replace(layer, thickness=50) for layer in thin)])
    runs = {layer: own[0] for layer, own in samples.items()}
    for layer in thin:
        what = f"50 um, {layer.model} model, {layer.law}, eta {layer.eta}: friction against 25 um"
        yield seeds_agree(what, samples[replace(layer, thickness=50)], samples[layer])
    worst = max(
        abs(row["stress_yy"] / 100e6 - 1) for run in runs.values() for row in run.table("profiles.csv")
    )
    yield below("both thicknesses: normal stress against P, worst slice", worst, 0.02, "thesis: the same")
    plain, sticky = (
        fmean(apart(runs[layer], runs[replace(layer, thickness=50)]) for layer in thin if layer.eta == eta)
        for eta in (0, 4.17)
    )
    yield above(
        "thickness: difference of the profiles, with cohesion over without", sticky / plain, 1, "thesis"
    )


def contacts_on_mesh(run: Run) -> int:
    with (run.folder / "contacts.csv").open() as file:
        return sum(row["b"] == "upper" for row in csv.DictReader(file))


def body_rows() -> Iterator[Check]:
    meshes = [Layer(mesh=mesh, eta=eta) for mesh in ("graded", "coarse", "fine") for eta in (0, 4.17)]
    runs = shear([*meshes, Layer(eta=8.33), Layer(pvc=True), Layer(pvc=True, eta=8.33)])
    others = meshes[:4]
    for layer in others:
        yield agrees(
            f"{layer.mesh} mesh, eta {layer.eta}: friction against the fine one's",
            runs[layer],
            runs[replace(layer, mesh="fine")],
        )
    plain, sticky = (
        fmean(apart(runs[layer], runs[replace(layer, mesh="fine")]) for layer in others if layer.eta == eta)
        for eta in (0, 4.17)
    )
    yield above("meshes: difference of the profiles, with cohesion over without", sticky / plain, 1, "thesis")
    for eta in (0, 8.33):
        yield agrees(
            f"PVC, eta {eta}: friction against steel's", runs[Layer(pvc=True, eta=eta)], runs[Layer(eta=eta)]
        )
    steel, pvc = (
        sum(contacts_on_mesh(runs[Layer(pvc=soft, eta=eta)]) for eta in (0, 8.33)) for soft in (False, True)
    )
    yield above("PVC: last contacts on the upper body, over steel's", pvc / steel, 1, "thesis")
    yield below(
        "slip under PVC: speed of the middle",
        dragged(runs[Layer(pvc=True, eta=8.33)]),
        0.5,
        "thesis: at the lower body",
    )


def table() -> Iterator[Check]:
    return with_misses(table_rows(), MISSES)


def models() -> Iterator[Check]:
    return with_misses(model_rows(), MISSES)


def parameters() -> Iterator[Check]:
    for rows in (size_rows, speed_rows, thickness_rows, body_rows):
        yield from with_misses(rows(), MISSES)
