"""The folder of a run, as pandas tables."""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._core import InputError
from .frames import Frames
from .scene import PathLike
from .simulation import Simulation

if TYPE_CHECKING:
    import pandas as pd


class Results:
    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder).absolute()
        try:
            self.summary: dict[str, Any] = json.loads((self.folder / "summary.json").read_text("utf-8"))
        except (OSError, ValueError) as error:
            raise InputError(
                f"{folder}: expected the summary.json of a run that has ended: {error}"
            ) from None

    def table(self, name: str) -> "pd.DataFrame":
        """Any CSV file of the run, by its name without the ending, to the last bit."""
        import pandas as pd

        path = self.folder / f"{name}.csv"
        if not path.is_file():
            present = ", ".join(sorted(file.stem for file in self.folder.glob("*.csv")))
            raise InputError(f"{self.folder}: no table is named '{name}'; expected one of: {present}")
        if not path.stat().st_size > 1:
            return pd.DataFrame()
        rounds = tuple(int(part) for part in pd.__version__.split(".")[:2]) < (3, 1)
        exactly: dict[str, Any] = {"float_precision": "round_trip"} if rounds else {}
        # A wall may be named NA or None.
        return pd.read_csv(
            path,
            **exactly,
            keep_default_na=False,
            na_values=["nan"],
            dtype={"b": str} if name == "contacts" else None,
        )

    @property
    def series(self) -> "pd.DataFrame":
        return self.table("series")

    @property
    def grains(self) -> "pd.DataFrame":
        return self.table("grains")

    @property
    def contacts(self) -> "pd.DataFrame":
        """`b` is text, since it may name a wall."""
        return self.table("contacts")

    @property
    def frames(self) -> Frames:
        return Frames(self.folder)

    @property
    def results(self) -> dict[str, float]:
        return {name: math.nan if value is None else value for name, value in self.summary["results"].items()}

    @property
    def warnings(self) -> list[str]:
        return list(self.summary["warnings"])

    @property
    def state_hash(self) -> str:
        return str(self.summary["state_hash"])

    def simulation(self, *, backend: str = "auto", threads: int | None = None) -> Simulation:
        """The run where it ended, to look into or to continue."""
        return Simulation(self.folder / "scene.toml", backend=backend, threads=threads, resume=self.folder)
