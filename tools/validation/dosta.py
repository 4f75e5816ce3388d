"""The cross-code benchmark of Dosta et al., Comput. Phys. Commun. 296 (2024) 109066.

Its grains and walls are MercuryDPM's files. The values of LIGGGHTS and MUSEN are from peclet-examples.
"""

from collections.abc import Iterator
from pathlib import Path
from statistics import linear_regression

from .checks import Check, between, near, skipped
from .runs import OUT, ROOT, Row, run_all

DATA = ROOT.parent / "shared" / "data" / "dosta"
QUIET = "output.frames=false"
# The ball's height at each time, in LIGGGHTS and in MUSEN.
HEIGHTS = {
    0.02: (-0.0422, -0.0420),
    0.026: (-0.0675, -0.0672),
    0.03: (-0.0784, -0.0780),
    0.04: (-0.0587, -0.0602),
    0.05: (-0.0386, -0.0414),
    0.1: (0.0472, 0.0380),
}
# LIGGGHTS's counts of small and of large grains in zone 2.
COUNTS = {0.5: (17904, 489), 1.0: (9869, 2026), 1.5: (21, 3172)}


def rows_of(name: str, width: int) -> list[list[str]]:
    rows = [line.split() for line in (DATA / name).read_text().splitlines()[1:]]
    return [row for row in rows if len(row) == width]


def written(name: str, lines: list[str]) -> Path:
    path = OUT / "dosta" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines) + "\n")
    return path


def grains_from(source: str, group: str, material: str, radius: float) -> str:
    rows = [",".join(row) for row in rows_of(source, 4) if float(row[0]) == radius]
    return (
        f"grains.{group}={{material='{material}',file='{written(group + '.csv', ['radius,x,y,z', *rows])}'}}"
    )


def wall_from(source: str) -> Path:
    rows = rows_of(source, 9)
    vertices = ["v " + " ".join(row[k : k + 3]) for row in rows for k in (0, 3, 6)]
    return written(
        source.replace(".txt", ".obj"),
        vertices + [f"f {k + 1} {k + 2} {k + 3}" for k in range(0, len(vertices), 3)],
    )


def at(rows: list[Row], time: float, column: str) -> float:
    row = min(rows, key=lambda row: abs(row["time"] - time))
    if abs(row["time"] - time) > 1e-6 * time:
        raise ValueError(f"no row at {time}")
    return row[column]


def papers_bed() -> list[str]:
    return [QUIET, grains_from("impact-25k-grains.txt", "bed", "M1", 0.001)]


def window(time: float) -> tuple[float, float]:
    """In millimetres."""
    return 1e3 * min(HEIGHTS[time]) - 5, 1e3 * max(HEIGHTS[time]) + 5


def follows_table(heights: dict[float, float]) -> Iterator[Check]:
    for time in HEIGHTS:
        what = f"the ball's height at {time} s, mm"
        yield between(what, 1e3 * heights[time], *window(time), "both codes, and 5 mm")


def impact() -> Iterator[Check]:
    if not DATA.exists():
        yield skipped("the ball's height", f"{DATA} is absent")
        return
    rows = run_all("dosta/impact.toml", {"paper": papers_bed()})["paper"].table("series.csv")
    yield from follows_table({time: at(rows, time, "zones.box.ball.z") for time in HEIGHTS})


def drum() -> Iterator[Check]:
    if not DATA.exists():
        yield skipped("the counts in zone 2", f"{DATA} is absent")
        return
    settings = [
        QUIET,
        grains_from("drum-grains.txt", "large", "M2", 0.002),
        grains_from("drum-grains.txt", "small", "M1", 0.001),
        f"walls.drum={{material='steel',file='{wall_from('drum-walls.txt')}',spin=[0,-2,0]}}",
        "stages=[{duration=1.5}]",
        "output.sample_interval=0.05",
    ]
    rows = run_all("dosta/drum.toml", {"paper": settings})["paper"].table("series.csv")
    for time, counts in COUNTS.items():
        for group, size, theirs in zip(("small", "large"), (30000, 8000), counts, strict=True):
            ours = at(rows, time, f"zones.two.{group}.count")
            yield near(
                f"{group} grains in zone 2 at {time} s", ours, theirs, 0.05 * size, "LIGGGHTS, 5 % of all"
            )


def silo() -> Iterator[Check]:
    rows = run_all("dosta/silo.toml", {"shipped": [QUIET]})["shipped"].last_stage()
    steady = rows[len(rows) // 3 :]
    rate = linear_regression(
        [row["time"] for row in steady], [row["sinks.below.count"] for row in steady]
    ).slope
    yield near("grains a second through the small orifice", rate, 7700, 770, "the paper, 10 %")
