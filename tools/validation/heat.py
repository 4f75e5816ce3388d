"""Heat in a sheared layer, against its closed form, and in meshes, against CalculiX."""

import shutil
from collections.abc import Iterator
from statistics import fmean, linear_regression

from .calculix import FOLDER, MODULUS, POISSON, SHAPES, Case, elements, mesh_lines, solve
from .checks import Check, below, near, reported, skipped, with_misses
from .runs import Run, run_all

AREA, SPEED, PRESSURE, COLD = 40e-6 * 1e-3, 5, 100e6, 293
CONDUCTIVITY, CAPACITY, EXPANSION, HOT, FLUX, DURATION = 45, 460, 12e-6, 393, 2e4, 2e4
BLOCKS = {
    "quadrangles": Case((2, 1), (24, 12), "CPE4"),
    "triangles": Case((2, 1), (24, 12), "CPE3"),
    "hexahedra": Case((2, 1, 1), (16, 2, 8), "C3D8"),
    "tetrahedra": Case((2, 1, 1), (24, 2, 12), "C3D4"),
    "coarse tetrahedra": Case((2, 1, 1), (16, 2, 8), "C3D4"),
}
MISSES = {
    "coarse": ("we lump the capacity at the nodes and CalculiX does not; a finer mesh agrees", 0.01, 0.015)
}


def power_out(run: Run, wall: str) -> float:
    rows = [row for row in run.last_stage() if row["time"] > 6.1e-5]
    return (rows[-1][f"walls.{wall}.heat_out"] - rows[0][f"walls.{wall}.heat_out"]) / (
        rows[-1]["time"] - rows[0]["time"]
    )


def sheared_layer() -> Iterator[Check]:
    """Heat does not change the motion, so a run with a warm upper body gives the layer's conductivity."""
    cases = {"cold": [], "warm above": [f"walls.upper.temperature={COLD + 100}"]}
    cold, warm = run_all(
        "tribology/heat.toml", {name: [*own, "output.frames=false"] for name, own in cases.items()}
    ).values()
    for name, run in zip(cases, (cold, warm), strict=True):
        rows = run.table("series.csv")
        error = max(abs(row["heat_stored"] + row["heat_out"] - row["dissipation"]) for row in rows)
        yield below(
            f"{name}: heat stored and passed, less dissipation, over that",
            error / rows[-1]["dissipation"],
            1e-3,
            "balance",
        )
    made = cold.result("friction") * PRESSURE * SPEED
    yield near(
        "heat given off, over friction x P x V",
        cold.result("heat_rate_out") / AREA / made,
        1,
        0.01,
        "steady state",
    )

    slices = cold.table("profiles.csv")
    thickness = len(slices) * (slices[1]["height"] - slices[0]["height"])
    places = [(k + 0.5) / len(slices) for k in range(len(slices))]
    # The gradient within the layer, since the temperature also jumps at each wall.
    warmer = [
        a["temperature"] - b["temperature"] for a, b in zip(warm.table("profiles.csv"), slices, strict=True)
    ]
    flux = (power_out(warm, "lower") - power_out(cold, "lower")) / AREA
    conductivity = flux * thickness / linear_regression(places, warmer).slope
    yield reported("conductivity of the layer, W/(m K)", conductivity)
    shape = [4 * place * (1 - place) for place in places]
    rises = [row["temperature"] - COLD for row in slices]
    peak, offset = linear_regression(shape, rises)
    misfit = max(abs(rise - offset - peak * own) for own, rise in zip(shape, rises, strict=True))
    yield below("temperature off its parabola, over the peak", misfit / peak, 0.05, "closed form").own_limit()
    yield (
        near(
            "that peak, over tau V H / (8 k)",
            peak / (made * thickness / (8 * conductivity)),
            1,
            0.05,
            "closed form",
        )
        .own_limit()
        .known_miss("the layer is heated a quarter less at its walls than in the mean", 1.05, 1.1)
    )
    # Each slice is a source between two cold planes.
    sources = [row["heating"] * thickness**2 / (len(slices) * conductivity) for row in slices]
    expected = [
        sum(source * min(x, y) * (1 - max(x, y)) for source, y in zip(sources, places, strict=True))
        for x in places
    ]
    fourier = linear_regression(shape, expected).slope
    yield near(
        "that peak, over Fourier's for the slices' heating", peak / fourier, 1, 0.05, "closed form"
    ).own_limit()
    yield reported("that peak, K", peak)
    yield reported("jump at the walls, K", offset)
    yield near(
        "heating, mean of the slices, over tau V / H",
        fmean(row["heating"] for row in slices) * thickness / made,
        1,
        0.01,
        "balance",
    )


def block_scene(case: Case) -> str:
    """It is clamped and held hot at one end, and a flux enters its top."""
    return f"""format = 1
dimension = {case.dimension}
contacts.default.law = "rigid"
solver.theta = 1
output.frames = false
stages = [{{ duration = {DURATION} }}]
[materials.m]
density = 7800
young_modulus = {MODULUS}
poisson_ratio = {POISSON}
heat_capacity = {CAPACITY}
conductivity = {CONDUCTIVITY}
thermal_expansion = {EXPANSION}
[meshes.body]
material = "m"
block = {[[0.0] * case.dimension, list(case.size)]}
cells = {list(case.cells)}
element = "{SHAPES[case.element]}"
sets.left = {{ fixed = true, temperature = {HOT} }}
sets.top.heat_flux = {FLUX}
"""


def block_deck(case: Case, run: Run) -> str:
    nodes, lines = mesh_lines(case, run)
    lines += ["*NSET, NSET=HELD", *(str(n) for n, x in enumerate(nodes, 1) if x[0] == 0)]
    lines += ["*MATERIAL, NAME=M", "*ELASTIC", f"{MODULUS}, {POISSON}", "*DENSITY", "7800"]
    lines += [
        "*CONDUCTIVITY",
        str(CONDUCTIVITY),
        "*SPECIFIC HEAT",
        str(CAPACITY),
        f"*EXPANSION, ZERO={COLD}",
        str(EXPANSION),
    ]
    lines += [
        "*SOLID SECTION, ELSET=EALL, MATERIAL=M",
        "1",
        "*INITIAL CONDITIONS, TYPE=TEMPERATURE",
        f"NALL, {COLD}",
    ]
    lines += ["*STEP, INC=1000", "*COUPLED TEMPERATURE-DISPLACEMENT, DIRECT", f"{DURATION / 200}, {DURATION}"]
    lines += ["*BOUNDARY", f"HELD, 1, {case.dimension}", f"HELD, 11, 11, {HOT}", "*DFLUX"]
    faces = {
        "CPE4": ((0, 1), (1, 2), (2, 3), (3, 0)),
        "CPE3": ((0, 1), (1, 2), (2, 0)),
        "C3D8": ((0, 1, 2, 3), (4, 5, 6, 7)),
        "C3D4": ((0, 1, 2), (0, 1, 3), (1, 2, 3), (0, 2, 3)),
    }[case.element]
    for number, corners in enumerate(elements(case), 1):
        on_top = [k for k, face in enumerate(faces, 1) if all(nodes[corners[c] - 1][-1] == 1 for c in face)]
        lines += [f"{number}, S{k}, {FLUX}" for k in on_top]
    return "\n".join([*lines, "*NODE PRINT, NSET=NALL, FREQUENCY=1000", "U, NT", "*END STEP"]) + "\n"


def mesh_rows() -> Iterator[Check]:
    if not shutil.which("ccx"):
        yield from (skipped(name, "CalculiX (ccx) is not installed") for name in BLOCKS)
        return
    FOLDER.mkdir(parents=True, exist_ok=True)
    for name, case in BLOCKS.items():
        stem = f"heated_{name}".replace(" ", "_")
        (FOLDER / f"{stem}.toml").write_text(block_scene(case))
        run = run_all(FOLDER / f"{stem}.toml", {"riprap": []})["riprap"]
        nodes, axes = run.table("nodes.csv"), "xyz"[: case.dimension]
        moved, temperatures = solve(stem, block_deck(case, run), len(nodes))
        errors = [
            abs(row["temperature"] - theirs[0]) for row, theirs in zip(nodes, temperatures, strict=True)
        ]
        yield below(
            f"{name}: temperature, worst node, over the highest rise",
            max(errors) / (max(temperatures)[0] - COLD),
            0.01,
            "CalculiX",
        )
        errors = [
            abs(row["u" + axis] - theirs[k])
            for row, theirs in zip(nodes, moved, strict=True)
            for k, axis in enumerate(axes)
        ]
        yield below(
            f"{name}: displacement, worst node, over the largest",
            max(errors) / max(abs(u) for row in moved for u in row),
            0.01,
            "CalculiX",
        )


def meshes() -> Iterator[Check]:
    return with_misses(mesh_rows(), MISSES)
