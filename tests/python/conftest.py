import matplotlib
import pytest

import riprap

matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def column():
    """Three disks of unit mass under a lid of unit mass."""
    return riprap.Scene(
        dimension=2,
        gravity=[0, -10],
        materials={"m": {"density": 1 / (3.141592653589793 * 0.25)}},
        contacts={"default": {"friction": 0.5}},
        grains={"g": {"material": "m", "positions": [[0, 0.5], [0, 1.5], [0, 2.5]], "radii": [0.5] * 3}},
        walls={
            "floor": {"point": [0, 0], "normal": [0, 1]},
            "NA": {"point": [0, 3], "normal": [0, -1], "mass": 1},
        },
        solver={"tolerance": 1e-12},
        stages=[{"name": "rest", "time_step": 0.01, "duration": 0.1}, {"name": "more", "duration": 0.2}],
    )
