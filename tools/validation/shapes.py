"""Grains with shapes against walls of facets: a hopper's flow, and a drum that must not leak."""

import math
from collections.abc import Iterator
from statistics import linear_regression

from .checks import Check, above, below, near, reported, skipped, to_digits
from .runs import ROOT, run_all

DIAMETER = 0.01
EMPTY_RIM = 1.4  # diameters of an opening that carry no flow; Beverloo's value
DRUM = ROOT.parent / "shared" / "data" / "imports" / "yade-drum-binary.stl"


def hopper() -> Iterator[Check]:
    def case(opening: float) -> list[str]:
        sides = [[[0.25 * s, 0.9], [0.25 * s, 0], [s * opening / 2, 0]] for s in (-1, 1)]
        return [
            "grains.sample={material='glass',count=3000,radius=[0.004,0.006],region=[[-0.25,0],[0.25,0.61]]}",
            f"walls.hopper.facets={sides}",
            "stages.fill.duration=0.15",
            "stages.discharge.duration=1",
            "output.frames=false",
        ]

    openings = (0.08, 0.11, 0.15, 0.2)
    runs = run_all("granular/hopper.toml", {f"{opening} m": case(opening) for opening in openings})
    rates = [run.result("sinks.below.flow_rate") for run in runs.values()]
    for name, rate in zip(runs, rates, strict=True):
        yield reported(f"opening of {name}: kg/s", rate)
    widths = [math.log(opening - EMPTY_RIM * DIAMETER) for opening in openings]
    exponent, _ = linear_regression(widths, [math.log(rate) for rate in rates])
    yield to_digits("exponent of the flow rate", exponent, "1.5", "Beverloo, in 2D")


def l_prism() -> str:
    corners = [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]
    sides = [[k, (k + 1) % 6, 6 + (k + 1) % 6, 6 + k] for k in range(6)]
    faces = [list(range(6)), list(range(6, 12)), *sides]
    return f"vertices={[[x, y, z] for z in (0, 1) for x, y in corners]},faces={faces}"


def drum() -> Iterator[Check]:
    shapes = {
        "L-shaped prisms": l_prism(),
        "polyhedra": "random_vertices=10",
        "clumps": "random_spheres=3",
        "spheres": "spheres=[[0,0,0,1]]",
    }
    if not DRUM.exists():
        for name in shapes:
            yield skipped(f"{name} in the drum", f"{DRUM} is absent")
        return
    common = [
        f"walls.drum.file='{DRUM}'",
        "gravity=[0,-9.81,0]",
        "grains.sample.count=120",
        "grains.sample.radius=[0.4,0.5]",
        "grains.sample.region=[[-2.5,-2.5,-3.5],[2.5,2.5,3.5]]",
        "stages.turn.duration=13",
        "stages.turn.walls.drum.spin=[0,0,1]",
    ]
    cases = {name: [*common, f"shapes.pebble={{{shape}}}"] for name, shape in shapes.items()}
    for name, run in run_all("granular/drum.toml", cases).items():
        grains = run.table("grains.csv")
        inside = sum(math.hypot(row["x"], row["y"]) < 5 and -4.39 < row["z"] < 4.61 for row in grains)
        yield near(f"{name}: inside after two turns", inside, 120, 0, "all")
        yield above(
            f"{name}: work of the drum, J", run.last_stage()[-1]["work_of_drives"], 0, "it stirs them"
        )
        yield below(f"{name}: energy error", run.result("relative_energy_error"), 1e-9, "closes")
        yield below(f"{name}: largest overlap / d", run.summary["peak_overlap"] / 0.9, 0.005, "target")
        listed, measured = (run.summary[key] / 0.9 for key in ("max_overlap", "measured_overlap"))
        yield near(f"{name}: last overlap / d, from the contacts", listed, measured, 2e-4, "from the places")


def wear() -> Iterator[Check]:
    runs = run_all("tribology/wear.toml", {"wear": []})
    first, *_, last = runs["wear"].table("series.csv")
    kept = (last["grains.body.mass"] + last["sinks.ejection.mass"]) / first["grains.body.mass"]
    yield near("mass present and ejected, over that at the start", kept, 1, 1e-12, "kept")
    yield above("broken bonds", last["broken_bonds"], 100, "it wears").own_limit()
    yield below(
        "energy error over the cracks' energy",
        abs(last["energy_error"]) / last["crack_energy"],
        0.01,
        "closes",
    ).own_limit()
    for name in ("wear_rate", "layer_thickness", "friction"):
        yield reported(name, runs["wear"].result(name))
