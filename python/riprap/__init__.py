"""Non-smooth contact dynamics of rigid and finite-element grains."""

from pathlib import Path

from . import plot
from ._core import InputError, RunError
from ._core import version as __version__
from .commands import convert, run
from .frames import Frames
from .results import Results
from .scene import Scene
from .simulation import Simulation
from .solvers import FrictionSolution, solve_fclib, solve_fclib_global, solve_lcp

SCENES = Path(__file__).parent / "scenes"

__all__ = [
    "SCENES",
    "Frames",
    "FrictionSolution",
    "InputError",
    "Results",
    "RunError",
    "Scene",
    "Simulation",
    "__version__",
    "convert",
    "plot",
    "run",
    "solve_fclib",
    "solve_fclib_global",
    "solve_lcp",
]
