"""Runs scenes side by side and reads what they wrote."""

import csv
import hashlib
import json
import math
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
OUT = Path(os.environ.get("RIPRAP_VALIDATE_OUT") or ROOT / "out" / "validate").absolute()
MAY_BUILD = "RIPRAP_MAY_BUILD" in os.environ  # set by tools/validate, when the program is its own build

NAMES = ("body", "a", "b", "member", "node")  # columns that may hold text

Row = dict[str, float]


@dataclass(frozen=True)
class Run:
    folder: Path

    @property
    def summary(self) -> Any:  # noqa: ANN401 (JSON)
        return json.loads((self.folder / "summary.json").read_text())

    def result(self, name: str) -> float:
        return float(self.summary["results"][name])

    def table(self, name: str) -> list[Row]:
        with (self.folder / name).open() as file:
            return [
                {key: float(text) for key, text in row.items() if key not in NAMES}
                for row in csv.DictReader(file)
            ]

    def last_stage(self) -> list[Row]:
        rows = self.table("series.csv")
        return [row for row in rows if row["stage"] == rows[-1]["stage"]]


def mean(rows: list[Row], column: str) -> float:
    return fmean(row[column] for row in rows)


def mean_and_error(values: list[float]) -> tuple[float, float]:
    return fmean(values), stdev(values) / math.sqrt(len(values))


def over_seeds(estimates: list[tuple[float, float]]) -> tuple[float, float]:
    """Of values with their errors. As in a sweep, their scatter counts if it is larger than those."""
    values, errors = zip(*estimates, strict=True)
    scatter = mean_and_error(list(values))[1] if len(values) > 1 else 0
    return fmean(values), max(scatter, math.hypot(*errors) / len(errors))


def launcher(processes: int) -> list[str]:
    """Over shared memory alone."""
    options = ["--allow-run-as-root", "--oversubscribe"]
    options += ["--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"]
    return ["mpirun", *options, "-n", str(processes)] if processes > 1 else []


def riprap(*arguments: str | Path, processes: int = 1) -> None:
    subprocess.run([*launcher(processes), os.environ["RIPRAP_PROGRAM"], *arguments], check=True)


def run_many(cases: list[tuple[str | Path, str, list[str]]], processes: int = 1) -> list[Run]:
    """Each is a scene, a name and its --set values. One that this program has finished is not rerun."""
    threads = "1" if len(cases) > 1 or processes > 1 else str(os.cpu_count())

    def run(scene: str | Path, name: str, changes: list[str]) -> Run:
        folder = OUT / Path(scene).stem / name.replace(",", "").replace(" ", "_")
        settings = [word for setting in changes for word in ("--set", setting)]
        options = ["--overwrite", "--quiet", "--threads", threads]
        path = ROOT / "scenes" / scene
        inputs = Path(os.environ["RIPRAP_PROGRAM"]).read_bytes() + path.read_bytes() + repr(settings).encode()
        stamp, digest = folder / "validated-with", hashlib.sha256(inputs).hexdigest()
        if not stamp.exists() or stamp.read_text() != digest:
            stamp.unlink(missing_ok=True)
            riprap("run", path, "--out", folder, *options, *settings, processes=processes)
            stamp.write_text(digest)
        return Run(folder)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(lambda case: run(*case), cases))


def run_all(scene: str | Path, cases: dict[str, list[str]], processes: int = 1) -> dict[str, Run]:
    """Likewise for one scene, by name."""
    runs = run_many([(scene, name, changes) for name, changes in cases.items()], processes)
    return dict(zip(cases, runs, strict=True))
