import re
import runpy
from pathlib import Path

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse

import riprap

EXAMPLES = Path(__file__).resolve().parents[2] / "python" / "examples"


@pytest.mark.parametrize("method", ["lemke", "active-set"])
def test_an_lcp_agrees_with_least_squares_over_positive_numbers(method):
    random = np.random.default_rng(1)
    a, b = random.normal(size=(30, 12)), random.normal(size=30)
    assert riprap.solve_lcp(a.T @ a, -a.T @ b, method=method) == pytest.approx(scipy.optimize.nnls(a, b)[0])


def test_an_lcp_is_read_by_rows_and_its_faults_are_named():
    assert riprap.solve_lcp([[1, 2], [0, 1]], [-5, -1]) == pytest.approx([3, 1])
    with pytest.raises(riprap.RunError, match="no solution"):
        riprap.solve_lcp([[0]], [-1])
    with pytest.raises(riprap.InputError, match="M: expected the shape"):
        riprap.solve_lcp(np.eye(3), [1, 2])
    with pytest.raises(riprap.InputError, match="q: expected finite"):
        riprap.solve_lcp([[1]], [np.nan])


def test_a_sliding_block_meets_coulombs_law_in_both_forms():
    # A mass of 2 comes down at 1 and slides at (3, 4).
    expected = pytest.approx([2, -0.6, -0.8], abs=1e-8)
    assert riprap.solve_fclib(np.eye(3) / 2, [-1, 3, 4], [0.5], tolerance=1e-10).reactions == expected
    mass = scipy.sparse.identity(3) * 2
    assert (
        riprap.solve_fclib_global(mass, np.eye(3), [-2, 6, 8], [0, 0, 0], [0.5], tolerance=1e-10).reactions
        == expected
    )
    with pytest.raises(riprap.InputError, match="2 or 3 values"):
        riprap.solve_fclib(np.eye(3), [1, 2, 3], [0.5, 0.5])


def test_plots_draw_what_the_run_holds(column):
    run = riprap.run(column, "out")
    assert len(riprap.plot.sample(run).collections[0].get_paths()) == 3
    assert sorted(riprap.plot.force_chains(run).collections[0].get_linewidths()) == pytest.approx(
        [1, 2, 3, 4]
    )
    angles, shares = riprap.plot.rose(run).lines[0].get_data()
    assert np.degrees(angles[np.argmax(shares)]) == pytest.approx(90, abs=5.1)
    assert riprap.plot.profile(run, "stress_yy").lines[0].get_xdata() == pytest.approx(
        run.table("profiles")["stress_yy"].to_numpy()
    )
    floe = riprap.Simulation(riprap.SCENES / "ice/free_drift.toml")
    assert len(riprap.plot.sample(floe).collections[0].get_paths()[0].vertices) == 6


def example_output(name, capsys):
    runpy.run_path(str(EXAMPLES / name))
    return capsys.readouterr().out


def test_the_biaxial_example(capsys):
    assert 1.2 < float(example_output("biaxial.py", capsys).split(":")[1]) < 3
    assert Path("biaxial.png").stat().st_size > 20_000


def test_the_friction_sweep_example(capsys):
    fractions = [
        float(text) for text in re.findall(r"fraction (\S+)", example_output("friction_sweep.py", capsys))
    ]
    assert fractions[0] == pytest.approx(0.84, abs=0.01)
    assert fractions[0] > fractions[1] > fractions[2]


def test_the_custom_loading_example(capsys):
    assert example_output("custom_loading.py", capsys).count("turned") >= 2
    assert riprap.Results("out/cycles").summary["status"] == "done"
