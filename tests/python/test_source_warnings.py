"""A source that does not keep its rate says why."""

import riprap


def pour(group, **stage):
    scene = riprap.Scene(
        dimension=2,
        gravity=[0, -9.81],
        materials={"m": {"density": 2500}},
        contacts={"default": {"friction": 0.5}},
        grains={"g": {"material": "m", "radius": 0.005, **group}},
        stages=[stage],
        output={"frames": False},
    )
    run = riprap.run(scene, "out", quiet=True, overwrite=True)
    return run.series["grains.g.count"].iloc[-1], " ".join(text for text in run.warnings if "Source" in text)


JET = {"count": 2000, "region": [[0, 0], [0.1, 0.02]], "velocity": [0, -5], "source": {"rate": 1000}}


def test_a_source_that_keeps_up_draws_no_warning():
    assert pour(JET, duration=0.5) == (500, "")


def test_the_advice_to_shorten_the_interval_cures_a_region_that_clears():
    count, warning = pour(JET, duration=0.5, time_step=1e-3)
    assert count < 250
    assert "It fills its region once in 0.025." in warning
    assert pour(JET | {"source": {"rate": 1000, "interval": 0.002}}, duration=0.5, time_step=1e-3) == (
        500,
        "",
    )


def test_a_source_that_was_slow_is_told_of_after_it_has_finished():
    narrow = {"count": 100, "region": [[0, 0], [0.03, 0.03]], "source": {"rate": 2000}}
    count, warning = pour(narrow, duration=1.5)
    assert count == 100
    assert "fell behind" in warning


def test_a_run_shorter_than_the_interval_is_told_that_nothing_was_poured():
    count, warning = pour(JET, duration=0.06, time_step=0.01)
    assert count == 0
    assert "0 of the 60 grains" in warning
    assert "only once in 0.25" in warning
