"""Static contact, against Hertz, Lamé and CalculiX."""

import math
import shutil
import subprocess
from collections.abc import Iterator

from .checks import Check, below, near, reported, skipped
from .runs import OUT, Run, run_all

MODULUS, POISSON, YIELD, HARDENING, EXPANSION = 210e3, 0.3, 200, 5e3, 12e-6
RADII, CELLS = (10, 20, 30), (12, 24)


def hertz() -> Iterator[Check]:
    triangles = [f"meshes.{name}.element=triangle" for name in ("upper", "lower")]
    cases = {"quadrangles": [], "triangles": triangles, "steel": ["materials.glass.poisson_ratio=0.3"]}
    for name, run in run_all("structures/hertz.toml", cases).items():
        error, poisson = run.result("peak_pressure_error"), 0.3 if name == "steel" else 0.2
        what = f"{name}: peak pressure against Hertz's, by the approach"
        check = below(what, error, 0.03, "Dumont")
        if poisson == 0.2:
            yield check.fitted(
                "Dumont gives no Poisson's ratio, and the bound holds at the scene's 0.2 but not at 0.3"
            )
        else:
            yield check.known_miss(
                "Hertz's approach is that of half-spaces, and the contact reaches 0.18 of the radius",
                0.03,
                0.04,
            )
        rows, pairs = run.table("series.csv")[1:], run.table("contacts.csv")
        modulus = 70e3 / (2 * (1 - poisson**2))
        by_force = [(6 * row["contact_force"] * modulus**2 / math.pi**3 / 25**2) ** (1 / 3) for row in rows]
        worst = max(abs(row["peak_pressure"] / peak - 1) for row, peak in zip(rows, by_force, strict=True))
        yield below(f"{name}: the same, by the force", worst, 0.03, "Dumont")

        def nodes_within(
            radius: float, places: tuple[float, ...] = tuple(pair["x"] for pair in pairs)
        ) -> int:
            return sum(x <= radius for x in places)

        apart = max(
            abs(nodes_within(row["contact_radius"]) - nodes_within(row["hertz_contact_radius"]))
            for row in rows
        )
        yield near(f"{name}: elements between its radius and Hertz's", apart, 0, 1, "Dumont")
        reach = 1.5 * rows[-1]["contact_force"] / (math.pi * by_force[-1])
        shape = max(
            abs(pair["pressure"] / by_force[-1] - math.sqrt(1 - pair["x"] ** 2 / reach))
            for pair in pairs
            if pair["x"] ** 2 < 0.8 * reach
        )
        yield below(f"{name}: pressure off the ellipse, to 0.9 of the radius", shape, 0.03, "Hertz")


def deck(run: Run, cooling: float) -> str:
    """The same nodes and elements. The fit is closed all round, so each pair is an equation."""
    nodes = [(row["x"] - row["ux"], row["y"] - row["uy"]) for row in run.table("nodes.csv")]
    row, count = CELLS[0] + 1, len(nodes) // 2
    # One more node, whose x is 1, carries the overlaps.
    lines = [
        "*NODE, NSET=NALL",
        *(f"{n}, {x:.10f}, {y:.10f}" for n, (x, y) in enumerate(nodes, 1)),
        "*NODE",
        "9999, 0, 0",
    ]
    lines += [
        "*NSET, NSET=RING",
        *(str(n + 1) for n in range(count, 2 * count)),
        "*ELEMENT, TYPE=CPS4, ELSET=EALL",
    ]
    firsts = [
        1 + body * count + j * row + i for body in (0, 1) for j in range(CELLS[1]) for i in range(CELLS[0])
    ]
    lines += [f"{e}, {n}, {n + 1}, {n + row + 1}, {n + row}" for e, n in enumerate(firsts, 1)]
    lines += [
        "*MATERIAL, NAME=M",
        "*ELASTIC",
        f"{MODULUS}, {POISSON}",
        "*PLASTIC",
        f"{YIELD}, 0",
        f"{YIELD + HARDENING}, 1",
    ]
    lines += ["*EXPANSION", str(EXPANSION), "*SOLID SECTION, ELSET=EALL, MATERIAL=M", "0.01"]
    lines += ["*INITIAL CONDITIONS, TYPE=TEMPERATURE", "NALL, 0"]
    for j in range(CELLS[1] + 1):
        inner, outer = j * row + row, count + j * row + 1
        normal = [x / math.hypot(*nodes[inner - 1]) for x in nodes[inner - 1]]
        terms = [
            (n, axis + 1, sign * normal[axis])
            for axis in sorted((0, 1), key=lambda k: -normal[k])
            for n, sign in ((outer, 1), (inner, -1))
            if normal[axis] > 1e-6
        ]
        terms.append((9999, 1, math.hypot(*nodes[outer - 1]) - math.hypot(*nodes[inner - 1])))
        lines += ["*EQUATION", str(len(terms)), *(f"{n}, {axis}, {factor:.10f}" for n, axis, factor in terms)]
    start = [1 + body * count + i for body in (0, 1) for i in range(row)]
    lines += ["*BOUNDARY", *(f"{n}, 2, 2" for n in start), *(f"{n + CELLS[1] * row}, 1, 1" for n in start)]
    lines += ["*STEP, NLGEOM=NO", "*STATIC, DIRECT", "0.1, 1", "*BOUNDARY", "9999, 1, 1, 1"]
    lines += [
        "*TEMPERATURE",
        "NALL, 0",
        f"RING, {-cooling}",
        "*NODE PRINT, NSET=NALL, FREQUENCY=1000",
        "U, RF",
        "*END STEP",
    ]
    return "\n".join(lines) + "\n"


def shrink_fit() -> Iterator[Check]:
    a, b, c = RADII
    plastic = [f"materials.steel.yield_stress={YIELD}", f"materials.steel.hardening_modulus={HARDENING}"]
    flush = ["meshes.ring.ring.radii=[20,30]", "meshes.ring.ramp=1", "stages.fit.time_step=0.1"]
    runs = run_all(
        "structures/shrink_fit.toml",
        {
            "elastic": [],
            "elastic, cooled": [*flush, f"meshes.ring.temperature={-0.02 / b / EXPANSION}"],
            "plastic": [*plastic, "meshes.ring.ring.radii=[19.94,30]"],
            "plastic, cooled": [*plastic, *flush, "meshes.ring.temperature=-250"],
        },
    )
    lame = MODULUS * 0.02 * (c * c - b * b) * (b * b - a * a) / (2 * b**3 * (c * c - a * a))
    for name in ("elastic", "elastic, cooled"):
        yield near(
            f"shrink fit, {name}: pressure / Lamé's",
            runs[name].result("peak_pressure") / lame,
            1,
            0.01,
            "closed form",
        )
    folder = OUT / "calculix"
    folder.mkdir(exist_ok=True)
    for name, cooling in (("plastic", 0), ("plastic, cooled", 250)):
        run = runs[name]
        if not shutil.which("ccx"):
            yield skipped(f"shrink fit, {name}: against CalculiX", "CalculiX (ccx) is not installed")
            continue
        (folder / "fit.inp").write_text(deck(run, cooling))
        subprocess.run(["ccx", "fit"], cwd=folder, check=True, capture_output=True)
        lines = [line.split() for line in (folder / "fit.dat").read_text().splitlines()]
        rows, nodes = [words for words in lines if words and words[0].isdigit()], run.table("nodes.csv")
        moved, forces = rows[-2 * len(nodes) : -len(nodes)], rows[-len(nodes) :]
        # The hoop force in the tube's wall holds the pressure on it.
        pressure = sum(float(words[2]) for words in forces[: CELLS[0] + 1]) / 0.01 / b
        yield near(
            f"shrink fit, {name}: pressure / CalculiX's",
            run.result("mean_pressure") / pressure,
            1,
            0.02,
            "same mesh",
        )
        yield near(
            f"shrink fit, {name}: closing of the bore / CalculiX's",
            nodes[0]["ux"] / float(moved[0][1]),
            1,
            0.02,
            "same mesh",
        )
        yield reported(f"shrink fit, {name}: largest plastic strain", run.result("max_plastic_strain"))


def every_check() -> Iterator[Check]:
    yield from hertz()
    yield from shrink_fit()
