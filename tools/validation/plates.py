"""Plates, against closed forms and Pozzolini, Renard and Salaün (2013)."""

import os
import subprocess
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from .checks import Check, above, below, between, near, skipped
from .runs import MAY_BUILD, ROOT, run_all

SCENE = "structures/plate_impact.toml"
STEPS = (1e-5, 5e-6, 2.5e-6)
SCHEMES = {
    "e = 0": [],
    "e = 1": ["plate.restitution=1"],
    "midpoint": ["solver.scheme=midpoint"],
    "e = 0, consistent": ["solver.mass=consistent"],
    "midpoint, consistent": ["solver.scheme=midpoint", "solver.mass=consistent"],
}


def element(name: str) -> Iterator[Check]:
    square = (
        "{material='steel',thickness=0.01,block=[[0,0],[1,1]],cells=[16,16],"
        "supported='boundary',initial_pressure=1}"
    )
    cases = {
        f"{name}, {scheme}, {h}": [f"plate.element={name}", *changes, f"stages.release.time_step={h}"]
        for scheme, changes in SCHEMES.items()
        for h in STEPS
    }
    cases[f"{name} square"] = [f"plate={square}", f"plate.element={name}", "stages.release.duration=0"]
    runs = run_all(SCENE, cases)
    centre = runs[f"{name} square"].result("initial_deflection") * 210e9 * 0.01**3 / (12 * (1 - 0.3**2))
    yield near(
        f"{name}: supported square, centre over 0.004062 q a^4/D", centre / 0.004062, 1, 5e-3, "Navier"
    )
    run = runs[f"{name}, e = 0, 5e-06"]
    yield near(
        f"{name}: starting deflection", run.result("initial_deflection"), 0.2065, 0.0095, "strip to beam"
    )
    yield near(f"{name}: first frequency", run.result("first_frequency"), 5.97, 0.14, "beam to strip")
    yield below(
        f"{name}, e = 0: change of energy but by impacts", run.result("relative_energy_error"), 1e-9, "none"
    )
    yield below(f"{name}, e = 0: largest gain in an impact", run.result("largest_step_gain"), 1e-9, "none")

    lost = {
        scheme: [runs[f"{name}, {scheme}, {h}"].result("contact_share") for h in STEPS] for scheme in SCHEMES
    }
    for scheme in ("e = 0", "e = 1", "midpoint"):
        shrinks = max(abs(b / a) for a, b in pairwise(lost[scheme]))
        yield below(f"{name}, {scheme}: change of energy, at half the step", shrinks, 1, "paper: less")
    yield above(f"{name}, e = 0: energy lost", lost["e = 0"][1], 0, "paper")
    yield below(
        f"{name}, e = 0: over that with the consistent mass",
        lost["e = 0"][1] / lost["e = 0, consistent"][1],
        1,
        "paper: less",
    ).guarded(high=0.25)
    for scheme in ("e = 1", "midpoint"):
        # The paper gives no figure for the gain.
        yield between(
            f"{name}, {scheme}: energy gained", -lost[scheme][1], 0, 0.05, "paper: slightly"
        ).own_limit()
    yield above(
        f"{name}, midpoint, consistent mass: energy gained",
        -lost["midpoint, consistent"][1],
        1,
        "paper: unstable",
    ).own_limit()


def every_check() -> Iterator[Check]:
    yield from element("quadrangle")
    yield from element("triangle")
    # No scene can ask for these.
    if MAY_BUILD:
        subprocess.run([ROOT / "tools" / "build", "riprap-tests"], check=True)
    tests = Path(os.environ["RIPRAP_PROGRAM"]).with_name("riprap-tests")
    for name in ("plate elements reproduce any quadratic", "active sets meet the Kuhn-Tucker conditions*"):
        if not tests.exists():
            yield skipped(f"test: {name}", f"{tests} is not built")
            continue
        said = subprocess.run([tests, name], capture_output=True, text=True, check=False)
        yield Check(f"test: {name}", said.returncode, "passes", "All tests passed" in said.stdout)
