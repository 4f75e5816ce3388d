"""`riprap run` and `riprap convert`."""

from pathlib import Path

from . import _core
from ._waiting import stoppable
from .results import Results
from .scene import PathLike, Scene, as_scene


def run(
    scene: Scene | PathLike,
    out: PathLike,
    *,
    overwrite: bool = False,
    resume: bool = False,
    quiet: bool = False,
    backend: str = "auto",
    threads: int | None = None,
) -> Results:
    """Runs any scene into a folder. Ctrl-C leaves a checkpoint there."""
    source = as_scene(scene)._source()
    stoppable(
        lambda stop: _core.run(source, Path(out), overwrite, resume, quiet, backend, threads or 0, stop)
    )
    return Results(out)


def convert(
    source: PathLike,
    target: PathLike,
    *,
    overwrite: bool = False,
    dimension: int | None = None,
    density: float | None = None,
) -> list[str]:
    """Gives what was left out or assumed."""
    return _core.convert(Path(source), Path(target), overwrite, dimension or 0, density)
