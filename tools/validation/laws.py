"""The contact laws in packings: stiffness at small strain, and what holds grains together."""

import math
import shutil
import subprocess
from collections.abc import Iterator
from statistics import fmean, linear_regression

from .checks import Check, above, below, near, skipped
from .runs import OUT, Row, Run, run_all

YOUNG, POISSON, DENSITY, PRESSURE, SHEAR_RATE = 7e10, 0.3, 2650, 1e5, 2e-5
BASE = "granular/quickstart.toml"
BLANK = ["solver={}", "walls={}", "study={}", "output={frames=false}"]
JAMMING = [
    *BLANK,
    "dimension=3",
    f"materials={{glass={{density={DENSITY},young_modulus={YOUNG},poisson_ratio={POISSON}}}}}",
    "contacts={default={law='hertz-mindlin',restitution=0.1}}",
    "grains={sample={material='glass',count=400,radius=[0.004,0.006],region=[[0,0,0],[0.074,0.074,0.074]]}}",
    "cell={periodic={x=[0,0.074],y=[0,0.074],z=[0,0.074]}}",
    *(f"cell.{axis}.stress={PRESSURE}" for axis in "xyz"),
    "stages=[{name='jam',duration=0.3,stop={rest=1e-12}}]",
    # The last loose grains come to rest. The stress to be measured is 2e-4 of the pressure and less, so from
    # here on the solve is tighter than by default.
    "stages+={name='hold',duration=0.3,solver.accuracy=1e-5,"
    "cell={x.strain_rate=0,y.strain_rate=0,z.strain_rate=0}}",
]
PROBE = (
    f"stages+={{name='probe',duration={1e-6 / SHEAR_RATE},contacts.default.friction=0.5,"
    f"cell={{x.strain_rate=0,y.strain_rate=0,z.strain_rate=0,shear_rate={SHEAR_RATE}}}}}"
)
PROBE_IN_LAMMPS = f"""\
atom_style sphere
comm_modify vel yes
newton off
read_data grains.data
change_box all triclinic
neighbor 0.001 bin
pair_style granular
pair_coeff * * hertz/material {YOUNG} 0.1 {POISSON} tangential mindlin NULL 1 0.5 damping tsuji
timestep 1e-6
fix move all nve/sphere
fix shear all deform 1 xz erate {SHEAR_RATE} remap v
compute stress all pressure NULL pair
fix mean all ave/time 10 50 500 c_stress[5] c_stress[3] file stress.txt format " %.12g"
run {round(1 / SHEAR_RATE)}
"""


def modulus_in_lammps(jammed: Run) -> tuple[float, float]:
    """With the normal stress that it finds in our packing."""
    grains, last = jammed.table("grains.csv"), jammed.table("series.csv")[-1]
    lines = [f"spheres\n\n{len(grains)} atoms\n1 atom types"]
    lines += [f"0 {last['size_' + axis]!r} {axis}lo {axis}hi" for axis in "xyz"]
    places = [[grain[axis] % last["size_" + axis] for axis in "xyz"] for grain in grains]
    lines.append("\nAtoms\n")
    for i, (grain, (x, y, z)) in enumerate(zip(grains, places, strict=True), 1):
        lines.append(f"{i} 1 {2 * grain['radius']!r} {DENSITY} {x!r} {y!r} {z!r}")
    lines.append("\nVelocities\n")
    lines += [f"{i} {SHEAR_RATE * place[2]} 0 0 0 0 0" for i, place in enumerate(places, 1)]
    folder = OUT / "lammps" / "modulus"
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "grains.data").write_text("\n".join(lines) + "\n")
    (folder / "in.probe").write_text(PROBE_IN_LAMMPS)
    subprocess.run(["lmp", "-in", "in.probe", "-screen", "none"], cwd=folder, check=True)
    text = (folder / "stress.txt").read_text()
    rows = [[float(word) for word in line.split()] for line in text.splitlines() if line[0] != "#"]
    strains = [row[0] * 1e-6 * SHEAR_RATE for row in rows]
    return -linear_regression(strains, [row[1] for row in rows]).slope, rows[-1][2]


def modulus_of(rows: list[Row]) -> float:
    return abs(
        linear_regression([row["strain_xz"] for row in rows], [row["stress_xz"] for row in rows]).slope
    )


def small_strain() -> Iterator[Check]:
    runs = run_all(BASE, {"jammed": JAMMING, "probed": [*JAMMING, PROBE]})
    rows, packed = runs["probed"].last_stage()[1:], runs["jammed"].table("series.csv")[-1]
    modulus = modulus_of(rows)
    for what, part in (
        ("below 1e-7", rows[: len(rows) // 10]),
        ("from 5e-7 to 1e-6", rows[len(rows) // 2 :]),
    ):
        yield near(
            f"shear modulus {what}, over its mean", modulus_of(part) / modulus, 1, 0.01, "constant"
        ).own_limit()
    contacts = packed["coordination"] * packed["solid_fraction"] * YOUNG / (2 + 2 * POISSON)
    bulk = math.cbrt(contacts**2 * PRESSURE / (18 * math.pi**2 * (1 - POISSON) ** 2))
    yield below(
        "shear modulus, MPa", modulus / 1e6, 0.6e-6 * bulk * (5 - 4 * POISSON) / (2 - POISSON), "Walton"
    )
    if not shutil.which("lmp"):
        yield skipped("shear modulus in LAMMPS", "LAMMPS (lmp) is not installed")
        return
    theirs, stress = modulus_in_lammps(runs["jammed"])
    yield near(
        "normal stress, kPa", rows[-1]["stress_zz"] / 1e3, stress / 1e3, 0.01e-3 * stress, "LAMMPS, 1 %"
    )
    yield near("shear modulus, MPa", modulus / 1e6, theirs / 1e6, 0.05e-6 * theirs, "LAMMPS, 5 %")


WATER = "contacts.default.capillary={surface_tension=0.072,contact_angle=0,volume=1e-12}"


def held_by(gravity: float, radius: float, law: list[str]) -> list[str]:
    """A ball hangs from a ceiling. Its weight grows by ever less, since a sudden load overshoots."""
    shares = [*(1 - 0.6**k for k in range(14)), 1]
    stages = ",".join(f"{{duration=0.005,gravity=[0,0,{-gravity * share}]}}" for share in shares)
    return [
        *BLANK,
        "dimension=3",
        "materials={glass.density=2500}",
        "contacts={default.friction=0.5}",
        f"grains={{ball={{material='glass',radius={radius},positions=[[0,0,{-radius}]]}}}}",
        "walls.ceiling={point=[0,0,0],normal=[0,0,-1]}",
        f"stages=[{stages},{{duration=0.3}}]",
        *law,
    ]


def pull_off(what: str, force: float, radius: float, law: list[str]) -> Iterator[Check]:
    gravity = force / (2500 * 4 / 3 * math.pi * radius**3)
    holds, falls = run_all(
        BASE, {f"{what} {k}": held_by(k * gravity, radius, law) for k in (0.99, 1.01)}
    ).values()
    yield below(
        f"{what}: drop under 0.99 of it, in radii",
        -holds.table("grains.csv")[0]["z"] / radius - 1,
        0.01,
        "holds",
    )
    yield above(
        f"{what}: drop under 1.01 of it, in radii",
        -falls.table("grains.csv")[0]["z"] / radius - 1,
        1,
        "lets go",
    )


def steepness(run: Run) -> float:
    """Of the triangle whose centre of mass is as high as the pile's, and whose grains are as far out."""
    grains = run.table("grains.csv")
    return math.degrees(math.atan2(sum(g["z"] for g in grains), sum(abs(g["x"]) for g in grains)))


def piles() -> Iterator[Check]:
    dry = [
        *BLANK,
        "dimension=3",
        "gravity=[0,0,-9.81]",
        "materials={glass.density=2500}",
        "contacts={default={friction=0.5,rolling_friction=0.1}}",
        "cell={periodic={y=[0,0.012]}}",
        "grains={pile={material='glass',count=400,radius=[0.0009,0.0011]}}",
        "grains.pile.region=[[-0.008,0,0],[0.008,0.012,0.017]]",
        "walls.floor={point=[0,0,0],normal=[0,0,1]}",
        "stages=[{duration=0.3}]",
    ]
    runs = run_all(BASE, {"dry pile": dry, "wet pile": [*dry, WATER]})
    yield above(
        "slope of a wet pile, degrees", steepness(runs["wet pile"]), steepness(runs["dry pile"]), "dry"
    )


def parted(dimension: int, body: str, law: str, speed: float) -> list[str]:
    """Two bodies 0.02 wide, joined and sent apart."""

    def along(x: float) -> list[float]:
        return [x] + [0.0] * (dimension - 1)

    motion = f"positions={[along(-0.01), along(0.01)]},velocities={[along(-speed), along(speed)]}"
    return [
        *BLANK,
        f"dimension={dimension}",
        "materials={rock.density=2500}",
        f"shapes.block.box={[0.02] * dimension}",
        f"contacts={{default={{{law}}}}}",
        f"grains={{pair={{material='rock',{body},{motion}}}}}",
        "stages=[{duration=2e-3}]",
    ]


def holding() -> Iterator[Check]:
    yield from pull_off("a bridge's force", 4 * math.pi * 5e-4 * 0.072, 5e-4, [WATER])
    yield from piles()
    cement = "cement={tensile_strength=1e4,young_modulus=1e9,radius_ratio=0.5}"
    yield from pull_off("strength times area", 1e4 * math.pi * 0.005**2, 0.01, [f"contacts.default.{cement}"])
    zone = "cohesive_zone={tensile_strength=1e5,fracture_energy=2}"
    runs = run_all(BASE, {f"zone {d}D": parted(d, "shape='block'", zone, 0.3) for d in (2, 3)})
    for (name, run), area in zip(runs.items(), (0.02, 0.02**2), strict=True):
        rows = run.table("series.csv")
        lost = (rows[0]["kinetic_energy"] - rows[-1]["kinetic_energy"]) / area
        yield near(
            f"cohesive {name}: kinetic energy lost, over the area", lost, 2, 0.02, "its fracture energy, 1 %"
        )


def peeled(strength: float, accuracy: float) -> float:
    """A double cantilever's force over beam theory's, in which its square times the opening is constant."""
    young, energy, height, depth = 7e10, 100, 0.002, 0.01

    def arm(name: str, side: int) -> list[str]:
        block = [[0, min(0, side * height)], [0.06, max(0, side * height)]]
        middle = side * height / 2
        tip = f"region=[[-1e-6,{middle - 1e-6}],[1e-6,{middle + 1e-6}]],velocity={{y={side * 6.5e-4}}}"
        return [
            f"meshes.{name}={{material='metal',block={block},cells=[120,4],surface='glued'}}",
            f"meshes.{name}.sets={{glued.region=[[0.0249,-1e-6],[0.0451,1e-6]],tip={{{tip}}},right.fixed=true}}",
        ]

    settings = [
        *BLANK,
        "grains={}",
        f"depth={depth}",
        f"solver={{theta=1,accuracy={accuracy}}}",
        f"materials={{metal={{density=2700,young_modulus={young},poisson_ratio=0}}}}",
        f"contacts={{default.cohesive_zone={{tensile_strength={strength},fracture_energy={energy}}}}}",
        *arm("upper", 1),
        *arm("lower", -1),
        "stages=[{duration=1}]",
    ]
    name = f"peeled {strength:g} at {accuracy:g}"
    rows = run_all(BASE, {name: settings})[name].table("series.csv")
    tip = "meshes.upper.sets.tip."
    peak = max(range(len(rows)), key=lambda k: rows[k][tip + "force_y"])
    rigidity = young * depth * height**3 / 12
    ratios = [
        row[tip + "force_y"]
        / math.sqrt((energy * depth * rigidity) ** 1.5 / (3 * rigidity * row[tip + "displacement_y"]))
        for row in rows[(peak + len(rows)) // 2 :]
    ]
    return fmean(ratios)


def peeling() -> Iterator[Check]:
    """The zone softens over a length that goes with modulus times energy over strength squared."""

    def check(facets: int, strength: float, accuracy: float) -> Check:
        what = f"force over beam theory's; {facets} facets to that length, accuracy {accuracy:g}"
        return near(what, peeled(strength, accuracy), 1, 0.03, "slender arms, 3 %")

    yield check(140, 1e7, 2e-4).known_miss("an error of the steps, which a finer accuracy shrinks", 1, 1.05)
    yield check(140, 1e7, 5e-5)
    yield check(15, 3e7, 2e-4).known_miss("the nodes snap one by one; the run warns of it", 1, 1.15)
