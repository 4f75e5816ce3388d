"""The program with little memory, and the build for every current GPU."""

import os
import re
import resource
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def run_within(megabytes, *words):
    return subprocess.run(
        [os.environ["RIPRAP_PROGRAM"], *words],
        capture_output=True,
        text=True,
        check=False,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20,) * 2),
    )


def test_memory_that_runs_out_is_named_wherever_it_does():
    places = (f"{i + j % 2 / 2},{0.866 * j},0.5\n" for i in range(200) for j in range(200))
    Path("lattice.csv").write_text("x,y,radius\n" + "".join(places))
    Path("scene.toml").write_text(
        "format = 1\ndimension = 2\ngravity = [0, -1]\nmaterials.m.density = 1\n"
        "contacts.default.friction = 0.3\n"
        "grains.g = { material = 'm', file = 'lattice.csv' }\noutput.frames = false\n"
        "solver = { tolerance = 1e-4, max_sweeps = 4 }\nstages = [{ time_step = 1e-3, duration = 1e-3 }]\n"
    )
    least = next(size for size in range(40, 1000, 10) if run_within(size, "--version").returncode == 0)
    failures = 0
    for size in range(least + 10, least + 300, 4):
        done = run_within(size, "run", "scene.toml", "--overwrite", "--backend=cpu", "--threads=1")
        if done.returncode == 0:
            break
        assert done.returncode in (2, 3), (size, done.stderr)
        assert re.search("out of memory|GB", done.stderr), (size, done.stderr)
        failures += 1
    assert done.returncode == 0
    assert failures > 3


@pytest.mark.parametrize("newest", [90, 120])
def test_the_default_architectures_serve_every_current_gpu(newest):
    known = [number for number in (50, 75, 80, 86, 89, 90, 100, 120) if number <= newest]
    listed = "".join(f"sm_{number}\\n" for number in known)
    Path("ask.cmake").write_text(
        f'include({ROOT}/cmake/cuda_architectures.cmake)\ndefault_cuda_architectures("{listed}" chosen)\n'
        'message("${chosen}")\n'
    )
    chosen = subprocess.run(["cmake", "-P", "ask.cmake"], capture_output=True, text=True, check=True).stderr
    built = {
        int(word.removesuffix("-real")): not word.endswith("-real") for word in chosen.strip().split(";")
    }
    assert set(built) <= set(known)
    for gpu in (75, 80, 86, 89, 90, 100, 103, 110, 120, 121):
        assert any(
            number <= gpu and (has_ptx or number // 10 == gpu // 10) for number, has_ptx in built.items()
        )
