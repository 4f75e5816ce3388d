"""The frames of a run, as arrays and as a viewer in a notebook."""

import html
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _core
from .scene import PathLike

Frame: TypeAlias = dict[str, dict[str, NDArray[Any]]]


class Frames:
    """Those written so far: the run may still be going on."""

    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder).absolute()
        self.times = np.array(_core.frame_times(self.folder))

    def __len__(self) -> int:
        return len(self.times)

    def __iter__(self) -> Iterator[Frame]:
        return (self[number] for number in range(len(self)))

    def __getitem__(self, number: int) -> Frame:
        """By part, then by name: `frames[-1]["grains"]["velocity"]`."""
        if isinstance(number, slice):
            raise TypeError("frames are read one at a time: use a number, or itertools.islice")
        frame: Frame = {}
        for part, name, components, values in _core.read_frame(self.folder, range(len(self))[number]):
            array: NDArray[Any] = values.reshape(-1, components) if components > 1 else values
            is_index = name in ("corners", "cell_ends", "id")
            frame.setdefault(part, {})[name] = array.astype(np.int64) if is_index else array
        return frame

    def _repr_html_(self) -> str:
        page = html.escape(_core.viewer_page(self.folder))
        return f'<iframe sandbox="allow-scripts" width="820" height="780" srcdoc="{page}"></iframe>'
