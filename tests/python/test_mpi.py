"""The program under mpirun, over shared memory."""

import os
import shutil
import signal
import subprocess
import time
from pathlib import Path
from xml.etree import ElementTree

import pytest
import pyvista
from validation.runs import launcher
from vtkmodules.vtkIOXML import vtkXMLPPolyDataReader

import riprap

PROGRAM = Path(os.environ["RIPRAP_PROGRAM"])
QUICKSTART = str(riprap.SCENES / "granular/quickstart.toml")
SHORT = ["--set=stages.compact.duration=0.15", "--set=stages.compress.duration=0.004"]

pytestmark = pytest.mark.skipif(
    not shutil.which("mpirun") or b"MPI_Init" not in PROGRAM.read_bytes(), reason="this build has no MPI"
)


def start(processes, *words, program=PROGRAM, options=()):
    return subprocess.Popen(
        [*launcher(processes), *options, program, *words],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


def finish(launched):
    try:
        text = launched.communicate(timeout=300)[0]
    finally:
        launched.terminate()
    return launched.returncode, text


def whole_of(pieces):
    reader = vtkXMLPPolyDataReader(file_name=pieces)
    reader.Update()
    return pyvista.wrap(reader.GetOutput())


def endless_run():
    """Its launcher and its processes, once it has saved a few times."""
    launched = start(
        2,
        "run",
        QUICKSTART,
        "--out=out",
        "--set=stages.compress.stop={}",
        "--set=stages.compress.duration=1e4",
        "--set=stages.compress.walls.right.velocity=[0,0]",
        "--set=output.checkpoint_seconds=0.01",
    )
    deadline = time.monotonic() + 60
    while not list(Path("out/checkpoint").glob("[4-9]*_1.h5")):
        assert time.monotonic() < deadline
        assert launched.poll() is None
        time.sleep(0.01)
    children = subprocess.run(["pgrep", "-P", str(launched.pid)], capture_output=True, text=True, check=True)
    return launched, [int(word) for word in children.stdout.split()]


def test_a_run_speaks_once_repeats_its_bits_and_opens_as_one_data_set():
    code, text = finish(start(3, "run", QUICKSTART, "--out=out", *SHORT))
    assert (code, text.count("Done:")) == (0, 1)
    assert finish(start(3, "run", QUICKSTART, "--out=again", *SHORT))[0] == 0
    run = riprap.Results("out")
    assert run.state_hash == riprap.Results("again").state_hash
    last = {
        part.get("name"): part.get("file") for part in ElementTree.parse("out/frames.pvd").iter("DataSet")
    }
    grains, chains = (whole_of(f"out/{last[name]}") for name in ("grains", "contacts"))
    assert sorted(zip(grains["id"], grains.points[:, 0], strict=True)) == list(
        zip(run.grains["id"], run.grains["x"], strict=True)
    )
    assert chains["normal_force"].sum() == pytest.approx(run.contacts["normal_force"].sum())


def test_a_launcher_from_another_mpi_is_refused():
    told = {"PMI_SIZE": "2", "PMI_RANK": "0", "OMPI_MCA_btl": "self", "OMPI_MCA_ess_singleton_isolated": "1"}
    words = [PROGRAM, "run", QUICKSTART, *SHORT, "--out=out"]
    ended = subprocess.run(words, env=os.environ | told, capture_output=True, text=True, check=False)
    assert ended.returncode == 2
    assert "the launcher does not belong to this program's MPI" in ended.stderr
    assert not Path("out").exists()


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="there is one core")
def test_a_binding_that_takes_threads_away_is_warned_of():
    words = ["run", QUICKSTART, *SHORT, "--set=stages.compact.duration=0.001", "--threads=2", "--overwrite"]
    bound = finish(start(2, *words, options=["--bind-to", "core:overload-allowed"]))[1]
    assert "pass --bind-to none to mpirun" in bound
    assert "binds" not in finish(start(2, *words, options=["--bind-to", "none"]))[1]


def test_bad_input_gives_one_message_and_writes_nothing():
    code, text = finish(start(4, "run", QUICKSTART, "--out=out", "--set=contacts.default.fricton=1"))
    assert (code, text.count("error:"), Path("out").exists()) == (2, 1, False)


def test_an_error_on_one_process_ends_all_with_one_message():
    Path("grains.csv").write_text(
        "x,y,r\n" + "".join(f"{0.01 * k},0.1,0.004\n" for k in range(1, 20)) + "0.1,0.2,x\n"
    )
    code, text = finish(
        start(
            3,
            "run",
            QUICKSTART,
            "--out=out",
            f"--set=grains.sample={{material='steel',file='{Path('grains.csv').absolute()}'}}",
        )
    )
    assert (code, text.count("error:")) == (2, 1)
    assert "grains.csv:21: radius" in text


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_a_signal_to_one_process_ends_all_and_the_run_resumes(number):
    launched, processes = endless_run()
    os.kill(processes[1], number)
    code, text = finish(launched)
    assert code == (130 if number == signal.SIGTERM else 137)
    assert text.count("Interrupted.") == (number == signal.SIGTERM)
    simulation = riprap.Simulation("out/scene.toml", resume="out")
    assert simulation.steps > 0
    assert simulation.step(2) == 2


def test_a_sweep_spreads_its_cases():
    words = ["sweep", QUICKSTART, "--vary=contacts.default.friction=0.1,0.5,-1", *SHORT]
    assert finish(start(2, *words, "--out=many"))[0] == 3
    subprocess.run([PROGRAM, *words, "--out=one"], check=False, capture_output=True)
    assert Path("many/sweep.csv").read_text() == Path("one/sweep.csv").read_text()


@pytest.mark.skipif(not PROGRAM.with_name("riprap-gpusim").exists(), reason="this build has no CUDA backend")
@pytest.mark.parametrize("scene", ["granular/quickstart.toml", "granular/polyhedra_shear.toml"])
def test_two_processes_on_the_gpu_stand_in_match_two_on_the_cpu(scene):
    words = [
        "run",
        riprap.SCENES / scene,
        "--set=study={}",
        "--set=solver.max_sweeps=8",
        "--set=contacts.default.cohesion=1",
        "--set=contacts.default.cohesion_range=8e-3",
        "--set=stages=[{time_step=1e-3,duration=3e-3}]",
    ]
    words += ["--set=grains.sample.count=100"]
    assert finish(start(2, *words, "--out=cpu"))[0] == 0
    assert (
        finish(start(2, *words, "--out=gpu", "--backend=cuda", program=PROGRAM.with_name("riprap-gpusim")))[0]
        == 0
    )
    assert riprap.Results("gpu").summary["backend"] == "cuda"
    assert riprap.Results("gpu").summary["contacts"] > 10
    assert riprap.Results("gpu").state_hash == riprap.Results("cpu").state_hash
