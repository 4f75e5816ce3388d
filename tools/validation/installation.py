"""Each way to install, outside the checkout, must run the quick start to the program's own hash."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from .checks import Check, near, skipped
from .runs import MAY_BUILD, ROOT, Run, run_all

SCENE = "granular/quickstart.toml"
PROJECT = """cmake_minimum_required(VERSION 3.25)
project(app LANGUAGES CXX)
find_package(riprap REQUIRED)
add_executable(app app.cpp)
target_link_libraries(app PRIVATE riprap::riprap)
"""


def call(folder: Path, *words: str | Path) -> str:
    clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    return subprocess.run(words, cwd=folder, env=clean, check=True, stdout=subprocess.PIPE, text=True).stdout


def example(language: str) -> str:
    return (ROOT / "docs" / "python.md").read_text().split(f"```{language}\n")[1].split("```")[0]


def hash_by_program(folder: Path, program: Path, scene: str | Path) -> str:
    call(folder, program, "run", scene, "--out", "out", "--overwrite", "--quiet")
    return str(Run(folder / "out").summary["state_hash"])


def hashes_by_pip(folder: Path, source: str | Path) -> Iterator[tuple[str, str]]:
    call(folder, sys.executable, "-m", "venv", "--clear", "venv")
    python = folder / "venv" / "bin" / "python"
    call(folder, python, "-m", "pip", "install", "--quiet", source)
    call(folder, python, "-c", example("python"))
    scene = call(folder, python, "-c", f"import riprap; print(riprap.SCENES / '{SCENE}')").strip()
    yield "its command", hash_by_program(folder, python.parent / "riprap", scene)
    script = f"import riprap; print(riprap.run('{scene}', 'out', overwrite=True).state_hash)"
    yield "Python", call(folder, python, "-c", script).strip()


def hashes_by_deb(folder: Path, build: Path) -> Iterator[tuple[str, str]]:
    call(folder, "cpack", "--config", build / "CPackConfig.cmake")
    package = next(folder.glob("riprap_*.deb"))
    call(folder, "apt-get", "install", "--simulate", package)
    call(folder, "dpkg-deb", "--extract", package, "root")
    scene = folder / "root/usr/share/riprap/scenes" / SCENE
    yield "its command", hash_by_program(folder, folder / "root/usr/bin/riprap", scene)
    (folder / "CMakeLists.txt").write_text(PROJECT)
    (folder / "app.cpp").write_text(example("cpp"))
    call(folder, "cmake", "-B", "app", f"-DCMAKE_PREFIX_PATH={folder / 'root/usr'}")
    call(folder, "cmake", "--build", "app")
    yield "find_package", call(folder, folder / "app" / "app", scene).strip()


def every_way() -> Iterator[Check]:
    """RIPRAP_CMAKE and CMAKE_ARGS may turn CUDA off."""
    if not MAY_BUILD:
        for way in ("wheel", "git URL", ".deb"):
            yield skipped(way, "it builds the checkout, and RIPRAP_PROGRAM asks for no build")
        return
    expected = run_all(SCENE, {"reference": []})["reference"].summary["state_hash"]
    call(ROOT, ROOT / "tools" / "build", "riprap", "riprap_library")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        call(folder, ROOT / "tools" / "wheel", folder)
        ways = {
            "wheel": hashes_by_pip(folder, next(folder.glob("riprap-*.whl"))),
            "git URL": hashes_by_pip(folder, f"git+{ROOT.as_uri()}"),
            ".deb": hashes_by_deb(folder, Path(os.environ["RIPRAP_PROGRAM"]).parent),
        }
        for way, hashes in ways.items():
            for route, found in hashes:
                yield near(f"{way}, {route}: the same hash", float(found == expected), 1, 0, expected)
