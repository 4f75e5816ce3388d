"""Polygons and polyhedra, beside round grains in the same cell."""

import itertools
from collections.abc import Iterator

import numpy as np

from .against_siconos import OUT
from .scaling import Cost, cost_of

SCENE = "granular/polyhedra_shear.toml"
# Grains in a brick, its side at the start, and its copies.
BRICKS = {2: (1000, 0.635, (10, 10)), 3: (420, 0.15, (4, 4, 3))}


def loaded(dimension: int, *, shaped: bool) -> Cost:
    """Copies of one compacted brick, as they start to yield under a deviator."""
    count, side, copies = BRICKS[dimension]
    axes = "xyz"[:dimension]
    group = "material='rock'" + (",shape='gravel'" if shaped else "")

    def settings(size: list[float], grains: str, duration: float) -> list[str]:
        periods = ",".join(f"{axis}=[0,{length}]" for axis, length in zip(axes, size, strict=True))
        return [
            f"dimension={dimension}",
            f"shapes.gravel.random_vertices={[5, 8] if dimension == 2 else [10, 14]}",
            f"grains.sample={{{group},{grains}}}",
            f"cell={{periodic={{{periods}}},{','.join(f'{axis}.stress=1e4' for axis in axes)}}}",
            f"cell.x.stress={1.6e4 if 'file' in grains else 1e4}",
            f"stages=[{{time_step=2e-4,duration={duration}}}]",
            "output.sample_interval=1",
            "study={}",
        ]

    region = f"count={count},radius=[0.008,0.012],region={[[0] * dimension, [side] * dimension]}"
    brick = cost_of(SCENE, "shaped brick", settings([side] * dimension, region, 0.1), 2).run
    header, *rows = (brick.folder / "grains.csv").read_text().splitlines()
    grains = np.loadtxt(rows, delimiter=",")
    grains[:, 1 + header.split(",").index("radius") :][:, :dimension] = 0
    size = np.array([brick.last_stage()[-1][f"size_{axis}"] for axis in axes])
    shifts = (size * place for place in itertools.product(*map(range, copies)))
    table = np.vstack([grains + np.pad(shift, (1, grains.shape[1] - 1 - dimension)) for shift in shifts])
    np.savetxt(OUT / "grains.csv", table, "%.12g", ",", header=header, comments="")
    whole = (size * copies).tolist()
    file = f"file='{OUT / 'grains.csv'}'"
    warm = cost_of(SCENE, "shaped bricks", settings(whole, file, 1.6e-3), 2)
    return cost_of(SCENE, "shaped bricks", settings(whole, file, 3.2e-3), 1, warm)


def shapes() -> Iterator[str]:
    for dimension, names in ((2, ("disks", "polygons")), (3, ("spheres", "polyhedra"))):
        costs = [loaded(dimension, shaped=shaped) for shaped in (False, True)]
        for name, cost in zip(names, costs, strict=True):
            times = cost.summary["timings"]
            line = cost.line(f"{cost.summary['bodies']} {name}, {cost.contacts} contacts")
            yield f"{line}; detection / sweeps {times['find_pairs'] / times['sweeps']:.2f}"
        yield f"a contact's sweep, {names[1]} / {names[0]}: {costs[1].update / costs[0].update:.2f}"
