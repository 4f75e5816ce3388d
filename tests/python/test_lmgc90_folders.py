"""Each public DATBOX, as the engine has it after conversion, against a reader written apart."""

import os
import tomllib
from pathlib import Path
from types import SimpleNamespace

import datbox_apart
import numpy as np
import pandas as pd
import pytest
import pyvista

import riprap

DATA = Path(os.environ.get("RIPRAP_DATA", Path(__file__).parents[3] / "shared/data")) / "imports/lmgc90"
FOLDERS = """1024DK_BoxJC_ElectricalConduction 1_ClusterSP_2_PL Beam_ClusterPR BridgePL_GroundJC Bridge_PR
CpCundall1 DDM_2d_rough_box clusterDKPL_GroundJC compas siloDK_hoperJC"""


@pytest.fixture(params=FOLDERS.split())
def case(request):
    if not (DATA / request.param).exists():
        pytest.skip(f"the public folder {request.param} is absent")
    riprap.convert(DATA / request.param, "box.toml")
    scene = tomllib.loads(Path("box.toml").read_text())
    dimension, bodies, gravity, sights = datbox_apart.read(DATA / request.param / "DATBOX")
    ids = {name: pd.read_csv(group["file"])["id"].to_numpy() for name, group in scene["grains"].items()}
    walls = {int(name.removeprefix("body")): wall for name, wall in scene.get("walls", {}).items()}
    of_grains = np.concatenate(list(ids.values()))
    assert sorted({*of_grains, *walls}) == list(range(1, len(bodies) + 1))
    return SimpleNamespace(**locals())


def untouched(case, steps, duration):
    """The scene with no contacts."""
    tables = {key: value for key, value in case.scene.items() if key != "format"}
    return tables | {
        "contacts": {"default": {"law": "none"}},
        "stages": [{"time_step": duration / steps, "duration": duration}],
    }


def test_every_body_has_its_vertices(case):
    riprap.run(riprap.Scene(**untouched(case, 1, 1e-12)), "out", quiet=True)
    directions = np.random.default_rng(1).normal(size=(200, 3)) * [1, 1, case.dimension - 2]
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    reach = np.full((len(case.bodies) + 1, len(directions)), -np.inf)
    balls = pyvista.read(min(Path("out/frames").glob("grains_*")))
    if balls.n_points > 0:
        np.maximum.at(
            reach,
            case.of_grains[balls["id"].astype(int)],
            balls.points @ directions.T + balls["radius"][:, None],
        )
    for path in sorted(Path("out/frames").glob("shapes_*"))[:1]:
        faces = pyvista.read(path)
        for face, grain in zip(faces.cell, faces["id"].astype(int) if faces.n_cells > 0 else [], strict=True):
            np.maximum.at(reach, case.of_grains[grain], (face.points @ directions.T).max(axis=0))
    for number, body in enumerate(case.bodies, 1):
        wall, own = case.walls.get(number, {}), directions[:, : case.dimension]
        size = (body.reach(directions) - directions @ body.centre).max()
        if "normal" in wall:
            normal = np.pad(wall["normal"], (0, 3 - case.dimension))[None]
            assert np.dot(wall["point"], wall["normal"]) == pytest.approx(
                body.reach(normal)[0], abs=1e-6 * size
            )
            continue
        if wall:
            reach[number] = (np.concatenate(wall["facets"]) @ own.T).max(axis=0)
        # Frames are in single precision, and what is round may have become flat sides.
        rounding = 1e-6 * (size + np.linalg.norm(body.centre))
        sag = body.parts[-1].radius * (5e-3 if wall else 1e-4 * (body.parts[0].kind == "POLYG"))
        assert reach[number] == pytest.approx(body.reach(directions), abs=rounding + sag), f"body {number}"


def test_every_free_grain_has_its_mass(case):
    tables = untouched(case, 1, 1e-3) | {"gravity": [0] * case.dimension}
    tables["grains"] = {
        name: {key: group[key] for key in group.keys() - {"fixed"}} | {"drive": {"x": {"force": 1e3}}}
        for name, group in tables["grains"].items()
    }
    simulation = riprap.Simulation(riprap.Scene(**tables))
    before = simulation.velocities[:, 0]
    simulation.run()
    for number, gain in zip(case.of_grains, simulation.velocities[:, 0] - before, strict=True):
        body = case.bodies[number - 1]
        if sum(not is_force for is_force, *_ in body.drives) < 3 * case.dimension - 3:
            assert 1 / gain == pytest.approx(body.mass, rel=1e-5), f"body {number}"


def test_every_body_follows_its_drive(case):
    """A loaded wall shows its mass too."""
    times = np.linspace(0, 0.125, 20_001)
    simulation = riprap.Simulation(riprap.Scene(**untouched(case, 500, times[-1])))
    before = simulation.positions
    simulation.run()
    axes = "xyz"[: case.dimension]
    ways = list(zip(case.of_grains, simulation.positions - before, strict=True))
    ways += [
        (n, [simulation.measures[f"walls.body{n}.displacement_{axis}"] for axis in axes]) for n in case.walls
    ]
    for number, way in ways:
        body = case.bodies[number - 1]
        for axis in range(case.dimension):
            speed = body.velocity[axis] + case.gravity[axis] * times
            for is_force, _, value in (drive for drive in body.drives if drive[1] == axis):
                gained = (
                    (np.cumsum(value(times)) - (value(times) + value(times[0])) / 2) * times[1] / body.mass
                )
                speed = speed + gained if is_force else value(times)
            margin = 1e-3 * np.trapezoid(np.abs(speed), times) + 1e-12
            assert way[axis] == pytest.approx(np.trapezoid(speed, times), abs=margin), f"body {number}"
        tables = [group for name, group in case.scene["grains"].items() if number in case.ids[name]]
        table = case.walls.get(number) or tables[0]
        turns = {key: how for key, how in table.get("drive", {}).items() if key.startswith("spin")}
        is_held = sum(axis >= case.dimension for _, axis, _ in body.drives) == 2 * case.dimension - 3
        assert is_held == (not turns if number in case.walls else table.get("fixed", False) or bool(turns))


def test_every_pair_has_its_law(case):
    kinds = {name: (case.scene["grains"][name]["material"], numbers[0]) for name, numbers in case.ids.items()}
    everyone = [*kinds.values(), *((wall["material"], number) for number, wall in case.walls.items())]
    laws = {frozenset(law["between"]): law for law in case.scene["contacts"].values() if "between" in law}
    assert case.scene["contacts"]["default"] == {"law": "none"}

    def sides(number):
        return {(part.kind, part.colour) for part in case.bodies[number - 1].parts}

    for name, (material, first) in kinds.items():
        assert all(sides(number) == sides(first) for number in case.ids[name])
        for other, second in everyone:
            theirs = {case.sights.get(frozenset({a, b})) for a in sides(first) for b in sides(second)}
            ours = laws.get(frozenset({material, other}))
            assert theirs == {None if ours is None else ours.get("friction", 0)}, f"{material} and {other}"
