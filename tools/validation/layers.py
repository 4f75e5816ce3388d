"""The third bodies of Cao (2011), cut narrower and sheared less far, and what is read from their runs."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from statistics import fmean
from typing import TypeVar

from .runs import Row, Run, run_many
from .tribology import SEEDS

DEPTH = 1e-3
RANGE = 0.03  # of cohesion, in diameters: the one fitted value
LAWS = ("rigid", "linear")
WIDTH = 100 / 3  # in diameters; the thesis has 100 um
# Elements along the layer and across the block, and the last one's height over the first's.
MESHES = {"graded": (29, 16, 20), "fine": (29, 107, 1), "coarse": (5, 18, 1)}
STRAIGHT = 0.15  # our limit on a profile that the thesis calls straight, over the sliding speed
SPRING = 1.56e7  # table 7.1, read as N/mm; as N/m, the lower body would sag by 6 diameters


@dataclass(frozen=True)
class Layer:
    """In 2D. Lengths are in micrometres, and the pressure in MPa."""

    model: str = "meshed"  # or "rigid", or "springs"
    law: str = "rigid"
    eta: float = 0
    pressure: int = 100
    speed: int = 5
    diameter: float = 1.2
    thickness: int = 25
    mesh: str = "graded"
    pvc: bool = False
    row_of_mesh: bool = False  # the rigid upper body's disks are as large as the mesh's half-disks
    seed: int = 1

    @property
    def scene(self) -> str:
        variant = {"rigid": "", "meshed": "_meshed", "springs": "_meshed_springs"}[self.model]
        return f"tribology/third_body_2d{variant}.toml"

    @property
    def name(self) -> str:
        return "-".join(str(value) for value in vars(self).values())

    @property
    def strain(self) -> float:
        """At the end. Means begin at 1, or at 2 in a fast layer, which takes longer to reach its speed."""
        if self.thickness > 25:
            return 3
        if self == Layer(law=self.law, eta=self.eta):
            return 9
        return 4 + self.speed / 5

    def settings(self) -> list[str]:
        d, height = 1e-6 * self.diameter, 1e-6 * self.thickness
        width, top = WIDTH * d, 1.104 * height + d
        half_disk = width / 58
        time = height / self.speed
        changes = [
            f"seed={self.seed}",
            f"cell.periodic.x=[0,{width}]",
            f"grains.layer.count={round(1.054 * width * height / d**2)}",
            f"grains.layer.radius=[{0.4 * d},{0.6 * d}]",
            f"grains.layer.region=[[0,{d}],[{width},{top}]]",
            f"grains.lower.radius={d / 2}",
            f"contacts.default.cohesion={self.eta * self.pressure * 1e6 * d * DEPTH}",
            f"contacts.default.cohesion_range={RANGE * d}",
            f"stages.press.duration={1e-6 * (100 / self.pressure) ** 0.5}",
            f"stages.shear.duration={self.strain * time}",
            f"stages.shear.walls.lower.velocity=[{self.speed},0]",
            f"study.steady_from={(2 if self.speed > 10 else 1) * time}",
            "output={frames=false,slices=12}",
        ]
        if self.law == "linear":
            changes += ["contacts.default.law=linear", "contacts.default.stiffness=1e8"]
        if self.model == "rigid":
            return [
                *changes,
                f"grains.upper.radius={half_disk if self.row_of_mesh else d / 2}",
                f"walls.upper.point=[0,{top + d}]",
                f"walls.upper.mass={7800 * width * 150e-6 * DEPTH}",
                f"walls.upper.pressure={self.pressure}e6",
            ]
        along, across, grading = MESHES[self.mesh]
        changes += [
            f"meshes.upper.block=[[0,{top + 0.6 * d}],[{width},{top + 0.6 * d + 150e-6}]]",
            f"meshes.upper.cells=[{along},{across}]",
            f"meshes.upper.grading=[1,{grading}]",
            f"meshes.upper.hybrid.radius={half_disk}",
            f"meshes.upper.sets.top.pressure={self.pressure}e6",
        ]
        if self.pvc:
            changes.append("materials.upper={density=1200,young_modulus=3e9,poisson_ratio=0.29}")
        return changes + ([f"grains.lower.spring={SPRING}"] if self.model == "springs" else [])


@dataclass(frozen=True)
class Layer3D:
    """12 by 8 um of the thesis's 60 by 20, with spheres of 2 um. The cohesion is in mN."""

    model: str = "rigid"  # or "springs"
    law: str = "rigid"
    cohesion: float = 0
    seed: int = 1

    @property
    def scene(self) -> str:
        return f"tribology/third_body_3d{'_springs' if self.model == 'springs' else ''}.toml"

    @property
    def name(self) -> str:
        return "-".join(str(value) for value in vars(self).values())

    def settings(self) -> list[str]:
        changes = [
            f"seed={self.seed}",
            "cell.periodic={x=[0,12e-6],y=[0,8e-6]}",
            "grains.layer={material='steel',count=348,radius=[0.8e-6,1.2e-6]}",
            "grains.layer.region=[[0,0,2e-6],[12e-6,8e-6,31e-6]]",
            "grains.lower.radius=1e-6",
            "grains.upper.radius=1e-6",
            "walls.upper.point=[0,0,33e-6]",
            "walls.upper.mass=2.24e-11",
            f"contacts.default.cohesion={1e-3 * self.cohesion}",
            f"contacts.default.cohesion_range={RANGE * 2e-6}",
            "output={frames=false,slices=10}",
        ]
        if self.law == "rigid":
            return [*changes, "stages.shear.duration=3.2e-5", "study.steady_from=5e-6"]
        # The thesis follows undamped springs of 1e8 N/m. Ours are a thousand times softer.
        return [
            *changes,
            "contacts.default.law=linear",
            "contacts.default.stiffness=1e5",
            "stages.shear.solver.theta=0.5",
            "stages.shear.time_step=6e-11",
            "stages.shear.duration=8e-6",
            "study.steady_from=3e-6",
        ]


AnyLayer = TypeVar("AnyLayer", Layer, Layer3D)


def shear(layers: Iterable[AnyLayer]) -> dict[AnyLayer, Run]:
    """Studies share the runs that they have in common."""
    wanted = list(dict.fromkeys(layers))
    runs = run_many([(layer.scene, layer.name, layer.settings()) for layer in wanted])
    return dict(zip(wanted, runs, strict=True))


def shear_seeds(layers: Iterable[AnyLayer]) -> dict[AnyLayer, list[Run]]:
    samples = {layer: [replace(layer, seed=seed) for seed in SEEDS] for layer in layers}
    runs = shear(sample for own in samples.values() for sample in own)
    return {layer: [runs[sample] for sample in own] for layer, own in samples.items()}


def friction(run: Run) -> float:
    return run.result("friction")


def steady_rows(run: Run) -> list[Row]:
    rows = run.table("series.csv")
    start = max(row["time"] for row in rows if row["stage"] == 0) + run.result("steady_from")
    return [row for row in rows if row["time"] > start]


def speeds(run: Run) -> list[float]:
    """By slice from the bottom up, over the lower body's."""
    driven = run.summary["walls"]["lower"]["velocity"][0]
    return [row["velocity_x"] / driven for row in run.table("profiles.csv")]


def bend(run: Run) -> float:
    """The furthest that the profile lies from the straight line between the first bodies."""
    profile = speeds(run)
    return max(abs(speed - 1 + (k + 0.5) / len(profile)) for k, speed in enumerate(profile))


def dragged(run: Run) -> float:
    """The speed of the middle half: 1 if the layer slips at the upper body, and 0 if at the lower."""
    profile = speeds(run)
    return fmean(profile[len(profile) // 4 : -(len(profile) // 4)])


def band_width(run: Run) -> float:
    """The share of the height that shears: 1 for a straight profile."""
    profile = speeds(run)
    drops = [a - b for a, b in zip([1, *profile], [*profile, 0], strict=True)]
    widths = [0.5, *[1] * (len(profile) - 1), 0.5]
    return 1 / (len(profile) * sum(drop**2 / width for drop, width in zip(drops, widths, strict=True)))
