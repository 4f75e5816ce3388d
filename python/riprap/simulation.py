"""A scene advanced in memory, step by step."""

import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._toml import assignments, inline
from .scene import PathLike, Scene, as_scene

Table = dict[str, NDArray[Any]]
Callback = Callable[["Simulation"], object]
_Answer = TypeVar("_Answer")

_ALL_STEPS = 2**62
_SECONDS_BETWEEN_SIGNALS = 0.05
_WHOLE_COLUMNS = {"id", "a", "b", "body", "node", "element", "piece", "variant", "step", "stage"}


class Simulation:
    """Every array that it gives is a copy. With `resume`, it continues the run in that folder."""

    def __init__(
        self,
        scene: Scene | PathLike,
        *,
        backend: str = "auto",
        threads: int | None = None,
        resume: PathLike | None = None,
    ) -> None:
        self._scene = as_scene(scene)
        self._lock = threading.RLock()
        folder = None if resume is None else Path(resume)
        self._session = _core.Session(self._scene._source(), backend, threads or 0, folder)

    def step(self, count: int = 1) -> int:
        """Gives the steps taken, which are fewer if the last stage ends."""
        if count < 0:
            raise _core.InputError(f"count: expected 0 or more, got {count}")
        return self._advance(count, to_end_of_stage=False)

    def run_stage(self, callback: Callback | None = None, every: int = 1) -> None:
        """Runs to the end of the stage that the next step belongs to. See `run`."""
        self._run(callback, every, to_end_of_stage=True)

    def run(self, callback: Callback | None = None, every: int = 1) -> None:
        """Runs to the end. The callback gets the simulation every so many steps; True stops the run."""
        self._run(callback, every, to_end_of_stage=False)

    def change(self, settings: Mapping[str, object]) -> None:
        """Sets any dotted keys of a stage, from the next step on."""
        with self._lock:
            self._session.change(assignments(settings))

    def set_wall(self, name: str, **drive: object) -> None:
        """Replaces its whole motion, as a stage does; only its mass carries over."""
        with self._lock:
            mass = self._session.stage_setting(f"walls.{name}.mass")
            self.change({f"walls.{name}": ({"mass": float(mass)} if mass else {}) | drive})

    def set_law(self, name: str = "default", **keys: object) -> None:
        self.change({f"contacts.{name}.{key}": value for key, value in keys.items()})

    def add_stage(self, name: str, **keys: object) -> None:
        with self._lock:
            self._session.add_stage(inline({"name": name} | keys, f"stages.{name}"))

    def save(self, folder: PathLike, *, overwrite: bool = False) -> None:
        """Writes the files of a run, with a checkpoint and one frame."""
        with self._lock:
            self._session.save(Path(folder), overwrite)

    def table(self, name: str) -> Table:
        """The columns of any CSV file of a run, by that file's name without its ending."""
        with self._lock:
            names, values = self._session.table(name)
        columns = values.reshape(-1, len(names)).T if names else []
        return {
            key: np.array(column, np.int64 if key in _WHOLE_COLUMNS else np.float64)
            for key, column in zip(names, columns, strict=True)
        }

    @property
    def grains(self) -> Table:
        return self.table("grains")

    @property
    def contacts(self) -> Table:
        """Where `b` is negative, the body is `other_bodies[-1 - b]`."""
        return self.table("contacts")

    @property
    def series(self) -> Table:
        return self.table("series")

    @property
    def positions(self) -> NDArray[np.float64]:
        return self._vectors("")

    @property
    def velocities(self) -> NDArray[np.float64]:
        return self._vectors("v")

    @property
    def measures(self) -> dict[str, float]:
        """The columns of the series, now. Stress and wall forces are means since its last row."""
        return self._row("measures")

    @property
    def results(self) -> dict[str, float]:
        """The study's figures, from the series so far."""
        return self._row("results")

    @property
    def scene(self) -> Scene:
        """With the changes made so far."""
        return self._scene._with_settings(self._ask(_core.Session.settings))

    @property
    def steps(self) -> int:
        return self._ask(_core.Session.steps)

    @property
    def time(self) -> float:
        return self._ask(_core.Session.time)

    @property
    def stage(self) -> str:
        return self._ask(_core.Session.stage)

    @property
    def finished(self) -> bool:
        return self._ask(_core.Session.finished)

    @property
    def state_hash(self) -> str:
        return self._ask(_core.Session.state_hash)

    @property
    def warnings(self) -> list[str]:
        return self._ask(_core.Session.warnings)

    @property
    def other_bodies(self) -> list[str]:
        """The names of the walls, then of the meshes."""
        return self._ask(_core.Session.other_bodies)

    def _ask(self, question: Callable[[_core.Session], _Answer]) -> _Answer:
        with self._lock:
            return question(self._session)

    def _row(self, name: str) -> dict[str, float]:
        return {key: float(column[0]) for key, column in self.table(name).items()}

    def _vectors(self, prefix: str) -> NDArray[np.float64]:
        grains = self.grains
        return np.column_stack([grains[prefix + axis] for axis in "xyz" if axis in grains])

    def _advance(self, count: int, *, to_end_of_stage: bool) -> int:
        taken = 0
        while taken < count and not self.finished:
            with self._lock:
                taken += self._session.advance(count - taken, to_end_of_stage, _SECONDS_BETWEEN_SIGNALS)
                if to_end_of_stage and self._session.stage_is_over():
                    break
        return taken

    def _run(self, callback: Callback | None, every: int, *, to_end_of_stage: bool) -> None:
        if every < 1:
            raise _core.InputError(f"every: expected 1 or more, got {every}")
        while not self.finished:
            count = _ALL_STEPS if callback is None else every - self.steps % every
            taken = self._advance(count, to_end_of_stage=to_end_of_stage)
            if callback is not None and taken == count:
                answer = callback(self)
                if isinstance(answer, bool | np.bool_) and answer:
                    return
            if to_end_of_stage and self._ask(_core.Session.stage_is_over):
                return
