"""A scene, with the keys and the errors of its file."""

import copy
import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from . import _core
from ._toml import assignments, inline

PathLike = str | os.PathLike[str]


class Scene:
    """Its tables are given as dicts: `Scene(dimension=2, materials={"steel": {"density": 7800}}, ...)`.

    It is checked when it is used, so it may be built up a key at a time.
    """

    def __init__(self, **keys: object) -> None:
        lines = (
            f"{key} = {inline(value, key)}\n"
            for key, value in ({"format": 1} | keys).items()
            if value is not None
        )
        self._path = Path("<scene>").absolute()
        self._text = "".join(lines)
        self._settings: list[str] = []

    @classmethod
    def load(cls, path: PathLike, settings: Mapping[str, object] | None = None) -> Self:
        """Reads and checks a file. `settings` holds dotted keys, as `--set` does."""
        scene = cls()
        scene._path = Path(path).absolute()
        scene._text = _core.read_scene_text(Path(path))
        scene._settings = assignments(settings or {})
        scene.to_toml()
        return scene

    def __setitem__(self, key: str, value: object) -> None:
        self._settings = [*self._settings, *assignments({key: value})]

    def __getitem__(self, key: str) -> Any:  # noqa: ANN401 (any value of TOML)
        """A copy of the value at a dotted key, with defaults filled in."""
        value: Any = tomllib.loads(self.to_toml())
        for part in key.split("."):
            if isinstance(value, list):
                value = {stage["name"]: stage for stage in value if isinstance(stage, dict)}
            if not isinstance(value, dict) or part not in value:
                raise KeyError(key)
            value = value[part]
        return value

    def changed(self, settings: Mapping[str, object]) -> Self:
        """A copy with these dotted keys set."""
        return self._with_settings([*self._settings, *assignments(settings)])

    def check(self) -> str:
        """Does all that a run does before its first step, and describes the scene."""
        return _core.check(self._source())

    def to_toml(self) -> str:
        """The scene as a file, with its defaults written out."""
        return _core.resolve(self._source())

    def _with_settings(self, settings: list[str]) -> Self:
        scene = copy.copy(self)
        scene._settings = settings
        return scene

    def _source(self) -> _core.SceneSource:
        return _core.SceneSource(self._path, self._settings, self._text)


def as_scene(scene: Scene | PathLike) -> Scene:
    return copy.copy(scene) if isinstance(scene, Scene) else Scene.load(scene)
