import gc
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

import riprap

QUICKSTART = riprap.SCENES / "granular/quickstart.toml"
SHAKEN = {"grains.bed.count": 60, "stages.shake.duration": 0.08, "fields.spacing": 0.002}
SHORT = {"stages.compact.duration": 0.2, "stages.compress.duration": 0.02}


def test_the_names_of_the_release_remain():
    released = """SCENES FrictionSolution InputError Results RunError Scene Simulation __version__ convert
        plot run solve_fclib solve_fclib_global solve_lcp"""
    assert [name for name in released.split() if not hasattr(riprap, name)] == []


def command_line(*words):
    return subprocess.run([os.environ["RIPRAP_PROGRAM"], *words], capture_output=True, text=True, check=False)


def test_one_hash_from_the_command_line_and_from_python_however_it_is_stepped():
    command_line("run", QUICKSTART, "--out", "cli", *(f"--set={key}={value}" for key, value in SHORT.items()))
    expected = riprap.Results("cli")
    scene = riprap.Scene.load(QUICKSTART, SHORT)
    assert riprap.run(scene, "whole").state_hash == expected.state_hash
    simulation = riprap.Simulation(scene, threads=1)
    simulation.step(333)
    simulation.set_law(friction=scene["contacts.default.friction"])
    simulation.save("part")
    for each in (simulation, riprap.Results("part").simulation()):
        each.run(lambda running: running.measures, every=7)
        assert each.state_hash == expected.state_hash
    for name, values in simulation.grains.items():
        assert np.array_equal(values, expected.grains[name])
    assert np.array_equal(simulation.series["stress_xx"], expected.series["stress_xx"])


def test_errors_are_those_of_the_file(column):
    Path("bad.toml").write_text(QUICKSTART.read_text().replace("friction", "fricton", 1))
    with pytest.raises(riprap.InputError) as raised:
        riprap.Scene.load("bad.toml")
    assert command_line("check", Path("bad.toml").absolute()).stderr == f"error: {raised.value}\n"
    with pytest.raises(ValueError, match=r"contacts.default.fricton: unknown key; did you mean 'friction'"):
        column.changed({"contacts.default.fricton": 1}).check()
    with pytest.raises(riprap.InputError, match=r"walls.floor.point: expected a number"):
        column["walls.floor.point"] = object()
    with pytest.raises(riprap.InputError, match="cannot be stepped"):
        riprap.Simulation(riprap.SCENES / "structures/bar.toml")


def test_arrays_hold_the_closed_form_and_outlive_the_simulation(column):
    column["grains.g.positions"] = np.array(column["grains.g.positions"])
    simulation = riprap.Simulation(column)
    simulation.run_stage()
    assert (simulation.steps, simulation.stage, simulation.finished) == (10, "rest", False)
    contacts, positions, names = simulation.contacts, simulation.positions, simulation.other_bodies
    del simulation
    gc.collect()
    forces = {
        (a, b if b >= 0 else names[-1 - b]): force
        for a, b, force in zip(contacts["a"], contacts["b"], contacts["normal_force"], strict=True)
    }
    assert forces == pytest.approx({(0, "floor"): 40, (0, 1): 30, (1, 2): 20, (2, "NA"): 10})
    assert positions[:, 1] == pytest.approx([0.5, 1.5, 2.5])


def test_arrays_stay_as_they_were_while_a_source_pours():
    simulation = riprap.Simulation(riprap.SCENES / "granular/hopper.toml")
    assert simulation.positions.shape == (0, 2)
    simulation.step(50)
    early = simulation.positions
    kept = early.copy()
    simulation.step(200)
    assert len(simulation.positions) > len(early) > 0
    assert np.array_equal(early, kept)


def test_walls_and_laws_change_between_steps_and_stay_changed(column):
    simulation = riprap.Simulation(column)
    simulation.step(5)
    simulation.set_wall("NA", force=7)
    simulation.step(10)
    assert simulation.stage == "more"
    assert simulation.measures["walls.floor.normal_force"] == pytest.approx(47)
    with pytest.raises(riprap.InputError, match="did you mean 'floor'"):
        simulation.set_wall("flor", velocity=[1, 0])
    with pytest.raises(riprap.InputError, match="time_step"):
        simulation.change({"time_step": 1})
    simulation.set_law(law="linear", stiffness=1e4)
    simulation.change({"solver.theta": 1})
    simulation.add_stage("long", duration=5)
    simulation.run()
    assert simulation.time == pytest.approx(5.3)
    assert simulation.positions[0, 1] == pytest.approx(0.5 - 47 / 1e4)
    assert abs(simulation.measures["energy_error"]) < 1e-9
    assert any("changed stage 'rest'" in warning for warning in simulation.warnings)
    assert simulation.scene["stages.rest.walls.NA.force"] == 7


def test_a_callback_comes_every_so_many_steps_and_may_stop_the_run(column):
    seen = []
    simulation = riprap.Simulation(column)
    simulation.run(lambda running: seen.append(running.steps) or running.steps >= 16, every=4)
    assert seen == [4, 8, 12, 16]
    assert simulation.step(1000) == 14


@pytest.mark.parametrize("in_folder", [False, True])
def test_a_run_lets_other_threads_work_and_stops_on_ctrl_c(column, in_folder):
    endless = column.changed({"stages.more.duration": 1e7})
    simulation = riprap.Simulation(endless)
    turns = []

    def interrupt():
        for _ in range(300):
            turns.append(time.sleep(0.001))
        os.kill(os.getpid(), signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        riprap.run(endless, "out") if in_folder else simulation.run()
    assert len(turns) == 300
    if in_folder:
        assert riprap.Results("out").summary["status"] == "interrupted"
        simulation = riprap.Results("out").simulation()
    assert simulation.steps > 0
    assert simulation.step(3) == 3


@pytest.mark.parametrize("order", ["riprap, h5py, pyvista", "pyvista, h5py, riprap"])
def test_it_shares_a_process_with_h5py_and_pyvista(column, order):
    Path("scene.toml").write_text(column.to_toml())
    program = f"""import {order}
pyvista.Sphere().save("sphere.vtp")
run = riprap.run("scene.toml", "out", quiet=True)
assert h5py.File("out/checkpoint.h5")["grains/position"][:, 1].tolist() == run.grains["y"].tolist()
assert pyvista.read("out/frames.pvd")[0]["radius"].tolist() == [0.5] * 3
assert set(run.contacts["b"]) == {{"1", "2", "floor", "NA"}}
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")


def test_drives_fields_and_cycles(column):
    simulation = riprap.Simulation(riprap.Scene.load(riprap.SCENES / "laboratory/vibrated_bed.toml", SHAKEN))
    simulation.run()
    fields = simulation.table("fields")
    cell = np.diff(np.unique(fields["x"]))[0] * np.diff(np.unique(fields["y"]))[0]
    mass = 2500 * np.pi * (simulation.grains["radius"] ** 2).sum()
    assert fields["density"].sum() * cell == pytest.approx(mass)
    assert list(simulation.table("cycles")["cycle"]) == [1, 2]
    assert len(simulation.table("grain_fields")["stress_yy"]) == 60

    pressed = riprap.Simulation(column)
    pressed.run_stage()
    pressed.set_wall("NA", drive={"y": {"force": -7}})
    pressed.add_stage("frozen", duration=0.1, grains={"g": {"fixed": True}})
    pressed.run()
    assert pressed.series["grains.g.force_y"][-1] == pytest.approx(-17)
