"""Single impacts of damped springs: the eight tests of Chung and Ooi, Granular Matter 13 (2011) 643."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from .checks import Check, below, near
from .runs import Row, Run, run_all

HERTZ = "Hertz, 1 %"
SLIDING = "full sliding, 1 %"


@dataclass(frozen=True)
class Solid:
    young: float
    poisson: float
    density: float


@dataclass(frozen=True)
class Impact:
    """A ball comes down on a rigid plane, or on a second ball of the same solid."""

    solid: Solid
    radius: float
    speed: float
    friction: float = 0
    restitution: float = 1
    sideways: float = 0
    spin: float = 0
    other_radius: float = math.inf
    other_denser: float = 1
    other_spin: float = 0

    @property
    def mass(self) -> float:
        """Reduced."""
        own = self.solid.density * 4 / 3 * math.pi * self.radius**3
        return own / (1 + (self.radius / self.other_radius) ** 3 / self.other_denser)

    @property
    def stiffness(self) -> float:
        """Force over overlap to the power 1.5."""
        modulus = self.solid.young / (1 - self.solid.poisson**2) / (1 if math.isinf(self.other_radius) else 2)
        return 4 / 3 * modulus / math.sqrt(1 / self.radius + 1 / self.other_radius)

    @property
    def depth(self) -> float:
        return math.pow(1.25 * self.mass * self.speed**2 / self.stiffness, 0.4)

    @property
    def time(self) -> float:
        return 2.94328 * self.depth / self.speed

    def settings(self, step: float = 0, *, linear: bool = False) -> list[str]:
        """The step is in times of contact, and zero lets the engine choose."""
        solid = f"young_modulus={self.solid.young},poisson_ratio={self.solid.poisson}"
        spring = self.mass * (math.pi / self.time) ** 2
        law = f"law='spring-dashpot',stiffness={spring}" if linear else "law='hertz-mindlin'"
        stepping = f",time_step={step * self.time}" if step else ""
        settings = [
            "dimension=3",
            f"materials={{ball={{density={self.solid.density},{solid}}}}}",
            f"materials.other={{density={self.solid.density * self.other_denser},{solid}}}",
            f"contacts={{default={{{law},friction={self.friction},restitution={self.restitution}}}}}",
            f"grains={{ball={{material='ball',radius={self.radius}}}}}",
            f"grains.ball.positions=[[0,0,{self.radius + 0.1 * self.time * self.speed}]]",
            f"grains.ball.velocity=[{self.sideways},0,{-self.speed}]",
            f"grains.ball.spin=[0,{self.spin},0]",
            f"stages=[{{duration={max(2.5, 3 * step) * self.time}{stepping}}}]",
            "study={}",
            "solver={}",
            "output={frames=false}",
        ]
        if math.isinf(self.other_radius):
            return [*settings, "walls={floor={point=[0,0,0],normal=[0,0,1]}}"]
        other = f"radius={self.other_radius},positions=[[0,0,{-self.other_radius}]]"
        return [
            *settings,
            "walls={}",
            f"grains.other={{material='other',{other},spin=[0,{self.other_spin},0]}}",
        ]


ALUMINA, ALUMINIUM = Solid(3.8e11, 0.23, 4000), Solid(7e10, 0.33, 2700)
# Angle in degrees, and the ratio of tangential velocities: Kharaz et al., Powder Technol. 120 (2001) 281.
KHARAZ = {20.0: 0.597, 30.1: 0.688, 39.4: 0.771, 49.7: 0.848, 60.0: 0.901}
# The contact point's tangential velocity before and after, over friction times the normal one, for steel.
MINDLIN = {0.33: 0.17, 1: 0.42, 2: -0.19, 3: -0.99, 4: -1.40, 5: -1.44, 6: -0.98, 7: 0, 10: 3}


def outcomes(test: str, cases: dict[str, list[str]]) -> dict[str, Run]:
    runs = run_all("granular/quickstart.toml", {f"{test}, {name}": cases[name] for name in cases})
    return dict(zip(cases, runs.values(), strict=True))


def ball(run: Run) -> Row:
    return run.table("grains.csv")[0]


def parting_speed(run: Run) -> float:
    first, *others = run.table("grains.csv")
    return first["vz"] - sum(other["vz"] for other in others)


def elastic() -> Iterator[Check]:
    impacts = {
        "test 1, glass": Impact(Solid(4.8e10, 0.2, 2800), 0.01, 20, 0.35, other_radius=0.01),
        "test 1, limestone": Impact(Solid(2e10, 0.25, 2500), 0.01, 20, 0.35, other_radius=0.01),
        "test 2, aluminium": Impact(Solid(7e10, 0.3, 2699), 0.1, 0.2),
        "test 2, magnesium": Impact(Solid(4e10, 0.35, 1800), 0.1, 0.2),
    }
    for name, run in outcomes("elastic", {name: each.settings() for name, each in impacts.items()}).items():
        impact, grains = impacts[name], run.table("grains.csv")
        column = "walls.floor.normal_force" if math.isinf(impact.other_radius) else "mean_normal_force"
        force = max(row[column] for row in run.table("series.csv") if row[column] > 0)
        gap = grains[0]["z"] - sum(each["radius"] for each in grains) - sum(each["z"] for each in grains[1:])
        time = 2.4 * impact.time - gap / parting_speed(run)
        yield near(f"{name}: deepest overlap", run.summary["peak_overlap"] / impact.depth, 1, 0.01, HERTZ)
        yield near(f"{name}: largest force", force / impact.stiffness / impact.depth**1.5, 1, 0.01, HERTZ)
        yield near(f"{name}: time of contact", time / impact.time, 1, 0.01, HERTZ)


def restitution() -> Iterator[Check]:
    for linear in (False, True):
        for against, other in (("a plane", math.inf), ("its like", 0.0025), ("100 times its size", 0.25)):
            asked = {
                f"e {e}, step {step}": (e, step)
                for e in (0.1, 0.2, 0.4, 0.6, 0.8, 1)
                for step in (0, 0.01, 0.1, 0.4, 1.3, 20)
            }
            cases = {
                name: Impact(ALUMINA, 0.0025, 3.9, 0, e, other_radius=other).settings(step, linear=linear)
                for name, (e, step) in asked.items()
            }
            what = f"test 3, {'linear' if linear else 'Hertz'}, on {against}"
            runs = outcomes(what, cases)
            worst = max(abs(parting_speed(runs[name]) / 3.9 / e - 1) for name, (e, _) in asked.items())
            yield below(f"{what}: worst error of e", worst, 0.01, "as asked, 1 %")


def oblique() -> Iterator[Check]:
    cases = {}
    for degrees in KHARAZ:
        angle = math.radians(degrees)
        cases[f"{degrees}"] = Impact(
            ALUMINA, 0.0025, 3.9 * math.cos(angle), 0.092, 0.98, 3.9 * math.sin(angle)
        ).settings()
    for (degrees, measured), run in zip(KHARAZ.items(), outcomes("test 4", cases).values(), strict=True):
        ratio = ball(run)["vx"] / (3.9 * math.sin(math.radians(degrees)))
        yield near(f"test 4: tangential velocity kept at {degrees} degrees", ratio, measured, 0.04, "Kharaz")

    cases = {f"{x}": Impact(Solid(2.08e11, 0.3, 7850), 1e-5, 5, 0.3, 1, 1.5 * x).settings() for x in MINDLIN}
    for (x, y), run in zip(MINDLIN.items(), outcomes("test 5", cases).values(), strict=True):
        after = (ball(run)["vx"] - 1e-5 * ball(run)["spin_y"]) / 1.5
        yield near(f"test 5: the contact's slip after, at {x} before", after, y, 0.02, "Mindlin").own_limit()


def spinning() -> Iterator[Check]:
    for name, solid in (("aluminium", ALUMINIUM), ("nylon", Solid(2.5e9, 0.4, 1000))):
        spins: tuple[float, ...] = (0.175, 2, 8, 21)
        on_plane, on_ball = (
            outcomes(
                f"{test}, {name}",
                {f"{w}": Impact(solid, 0.1, 0.2, 0.4, 0.5, 0, w, *other).settings() for w in spins},
            )
            for test, other in (("test 6", (math.inf, 1)), ("test 8", (0.5, 1000)))
        )
        for test, runs in (("test 6", on_plane), ("test 8", on_ball)):
            for spin in spins[2:]:
                after, kick = ball(runs[f"{spin}"]), 0.4 * 1.5 * 0.2
                yield near(f"{test}, {name}, spin {spin}: speed gained", after["vx"] / kick, 1, 0.01, SLIDING)
                lost = 0.1 * (spin - after["spin_y"]) / (2.5 * kick)
                yield near(f"{test}, {name}, spin {spin}: spin lost", lost, 1, 0.01, SLIDING)
        for spin in spins[:2]:
            ratio = ball(on_ball[f"{spin}"])["vx"] / ball(on_plane[f"{spin}"])["vx"]
            yield near(
                f"test 8 over test 6, {name}, spin {spin}: speed gained", ratio, 1, 0.01, "similar, 1 %"
            )

    for name, solid in (("aluminium", ALUMINIUM), ("copper", Solid(1.2e11, 0.35, 8900))):
        cases = {f"{w}": Impact(solid, 0.1, 0.4, 0.4, 0.5, 0, w, 0.1, 1, -w).settings() for w in (0.175, 21)}
        runs = outcomes(f"test 7, {name}", cases)
        change = max(abs(ball(run)["spin_y"] / float(spin) - 1) for spin, run in runs.items())
        yield below(f"test 7, {name}: change of spin", change, 1e-9, "none")


def chung_and_ooi() -> Iterator[Check]:
    for part in (elastic, restitution, oblique, spinning):
        yield from part()
