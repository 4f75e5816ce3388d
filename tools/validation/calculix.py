"""A cantilever and a plastic block, beside CalculiX on the same meshes."""

import shutil
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import fmean

from .checks import Check, near, skipped
from .runs import OUT, Run, run_all

MODULUS, POISSON, YIELD, HARDENING = 210e9, 0.3, 300e6, 10e9
TRAVEL = 0.01  # of the plastic block's top, which is 1 high
FOLDER = OUT / "calculix"


@dataclass(frozen=True)
class Case:
    size: tuple[float, ...]
    cells: tuple[int, ...]
    element: str  # CalculiX's name
    plastic: bool = False

    @property
    def dimension(self) -> int:
        return len(self.size)


CASES = {
    "cantilever, quadrangles": Case((10, 1), (40, 4), "CPE4"),
    "cantilever, triangles": Case((10, 1), (40, 4), "CPE3"),
    "cantilever, hexahedra": Case((10, 1, 1), (20, 2, 2), "C3D8"),
    "cantilever, tetrahedra": Case((10, 1, 1), (20, 2, 2), "C3D4"),
    "plastic block, quadrangles": Case((1, 1), (8, 8), "CPE4", plastic=True),
    "plastic block, hexahedra": Case((1, 1, 1), (4, 4, 4), "C3D8", plastic=True),
}
SHAPES = {"CPE4": "quadrangle", "CPE3": "triangle", "C3D8": "hexahedron", "C3D4": "tetrahedron"}


def scene(case: Case) -> str:
    """The cantilever sags under its weight. The block is squeezed between two faces that cannot slide."""
    flat = [0.0] * (case.dimension - 1)
    plasticity = f", yield_stress = {YIELD}, hardening_modulus = {HARDENING}" if case.plastic else ""
    held = f"sets.bottom.fixed = true\nsets.top.velocity = {[*flat, -TRAVEL / 2000]}"
    return f"""format = 1
dimension = {case.dimension}
gravity = {[*flat, 0.0 if case.plastic else -10.0]}
materials.m = {{ density = 7800, young_modulus = {MODULUS}, poisson_ratio = {POISSON}{plasticity} }}
contacts.default.law = "rigid"
solver.theta = 1
output = {{ frames = false, sample_interval = 1 }}
stages = [{{ time_step = 1, duration = {2000 if case.plastic else 10} }}]
[meshes.body]
material = "m"
block = {[[0.0] * case.dimension, list(case.size)]}
cells = {list(case.cells)}
element = "{SHAPES[case.element]}"
integration = "full"
{held if case.plastic else "sets.left.fixed = true"}
"""


def elements(case: Case) -> Iterator[list[int]]:
    """As riprap cuts a block, with nodes numbered from 1."""
    row, layer = case.cells[0] + 1, (case.cells[0] + 1) * (case.cells[1] + 1)
    for k in range(case.cells[2] if case.dimension == 3 else 1):
        for j in range(case.cells[1]):
            for i in range(case.cells[0]):
                first = 1 + i + j * row + k * layer
                box = [first, first + 1, first + row + 1, first + row]
                box += [node + layer for node in box] if case.dimension == 3 else []
                cuts: dict[str, list[tuple[int, ...]]] = {
                    "CPE3": [(0, 1, 2), (0, 2, 3)],
                    "C3D4": [(0, a, b, 6) for a, b in ((1, 2), (2, 3), (3, 7), (7, 4), (4, 5), (5, 1))],
                }
                parts = cuts.get(case.element, [tuple(range(len(box)))])
                yield from ([box[corner] for corner in part] for part in parts)


def mesh_lines(case: Case, run: Run) -> tuple[list[list[float]], list[str]]:
    """The nodes before any strain, and the start of a deck."""
    axes = "xyz"[: case.dimension]
    nodes = [[round(row[axis] - row["u" + axis], 9) for axis in axes] for row in run.table("nodes.csv")]
    lines = ["*NODE, NSET=NALL", *(", ".join(map(str, [n, *x])) for n, x in enumerate(nodes, 1))]
    lines += [f"*ELEMENT, TYPE={case.element}, ELSET=EALL"]
    lines += [", ".join(map(str, [e, *corners])) for e, corners in enumerate(elements(case), 1)]
    return nodes, lines


def deck(case: Case, run: Run) -> str:
    (nodes, lines), up = mesh_lines(case, run), case.dimension
    lines += ["*NSET, NSET=HELD", *(str(n) for n, x in enumerate(nodes, 1) if x[-case.plastic] == 0)]
    lines += ["*NSET, NSET=TOP", *(str(n) for n, x in enumerate(nodes, 1) if x[-1] == 1)]
    lines += ["*MATERIAL, NAME=M", "*ELASTIC", f"{MODULUS}, {POISSON}", "*DENSITY", "7800"]
    lines += ["*PLASTIC", f"{YIELD}, 0", f"{YIELD + HARDENING}, 1"] if case.plastic else []
    lines += ["*SOLID SECTION, ELSET=EALL, MATERIAL=M", "1", "*BOUNDARY", f"HELD, 1, {up}"]
    if case.plastic:
        lines += [f"TOP, 1, {up - 1}", "*STEP, NLGEOM=NO", "*STATIC, DIRECT", "0.02, 1"]
        lines += ["*BOUNDARY", f"TOP, {up}, {up}, {-TRAVEL}"]
    else:
        lines += ["*STEP", "*STATIC", "*DLOAD", f"EALL, GRAV, 10, 0, {'-1, 0' if up == 2 else '0, -1'}"]
    lines += ["*NODE PRINT, NSET=NALL, FREQUENCY=1000", "U, RF", "*END STEP"]
    return "\n".join(lines) + "\n"


def solve(name: str, text: str, nodes: int) -> tuple[list[list[float]], list[list[float]]]:
    """The last two tables that it prints, by node."""
    (FOLDER / f"{name}.inp").write_text(text)
    subprocess.run(["ccx", name], cwd=FOLDER, check=True, capture_output=True)
    lines = [line.split() for line in (FOLDER / f"{name}.dat").read_text().splitlines()]
    rows = [[float(word) for word in words[1:]] for words in lines if words and words[0].isdigit()]
    return rows[-2 * nodes : -nodes], rows[-nodes:]


def same_meshes() -> Iterator[Check]:
    if not shutil.which("ccx"):
        yield from (skipped(name, "CalculiX (ccx) is not installed") for name in CASES)
        return
    FOLDER.mkdir(parents=True, exist_ok=True)
    for name, case in CASES.items():
        stem = name.replace(",", "").replace(" ", "_")
        (FOLDER / f"{stem}.toml").write_text(scene(case))
        run = run_all(FOLDER / f"{stem}.toml", {"riprap": []})["riprap"]
        nodes, up = run.table("nodes.csv"), "xyz"[case.dimension - 1]
        moved, forces = solve(stem, deck(case, run), len(nodes))
        side = [n for n, row in enumerate(nodes) if row["x"] - row["ux"] > case.size[0] - 1e-6]
        axis, what = (0, "bulge") if case.plastic else (case.dimension - 1, "tip deflection")
        value = fmean(nodes[n]["u" + "xyz"[axis]] for n in side) / fmean(moved[n][axis] for n in side)
        yield near(f"{name}: {what} / CalculiX's", value, 1, 0.01, "same mesh")
        if case.plastic:
            top = [n for n, row in enumerate(nodes) if row[up] - row["u" + up] > 1 - 1e-6]
            ours = run.last_stage()[-1][f"meshes.body.sets.top.force_{up}"]
            value = ours / sum(forces[n][case.dimension - 1] for n in top)
            yield near(f"{name}: force / CalculiX's", value, 1, 0.01, "same mesh")
