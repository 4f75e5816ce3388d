"""Time to the same result on 1000 periodic grains, beside LAMMPS, at a mean overlap of 2e-4 diameters."""

import re
from collections.abc import Iterator
from pathlib import Path

from validation import lammps
from validation.accuracy import ACCURACY, QUIET
from validation.release import Measure
from validation.runs import ROOT, Run, mean, riprap

from .against_siconos import OUT, fork

PEER = OUT / "lammps" / "peer"
SCENE = ROOT / "scenes" / "granular" / "periodic_shear.toml"
SPHERES = [
    "dimension=3",
    "cell={periodic={x=[0,0.21],y=[0,0.21],z=[0,0.21]},x.stress=1e4,y.stress=1e4,z.stress=1e4}",
    "grains.sample.region=[[0,0,0],[0.21,0.21,0.21]]",
    "stages.shear.cell.y.strain_rate=0",
]
RATE, STRAIN = 0.025, 0.01
BIAXIAL = """\
neighbor 0.001 bin
neigh_modify delay 0 every 100
fix press all press/berendsen x 1e4 1e4 {lag} y 1e4 1e4 {lag} modulus {stiffness}
run 5000
unfix press
reset_timestep 0
fix press all press/berendsen y 1e4 1e4 {time_step} modulus {stiffness}
fix load all deform 1 x trate -{rate}
fix mean all ave/time 100 {samples} {window} c_stress[1] c_stress[2] file stress.txt
run {steps}
"""


def start_and_end(settings: list[str], duration: float, accuracy: float) -> tuple[Run, Run]:
    """The sample compacted, and after the test. The second run's timings are those of the test alone."""

    def run(folder: Path, use: str, length: float) -> Run:
        test = (f"stages.shear.duration={length}", f"stages.shear.solver.accuracy={accuracy}")
        changes = [word for setting in (QUIET, *settings, *test) for word in ("--set", setting)]
        riprap("run", SCENE, "--out", folder, use, "--quiet", "--backend", "cpu", "--threads", "1", *changes)
        return Run(folder)

    start = run(OUT / "lammps" / "start", "--overwrite", 0)
    fork(start, OUT / "lammps" / str(accuracy))
    return start, run(OUT / "lammps" / str(accuracy), "--resume", duration)


def stiffness_for(ours: Run) -> float:
    return mean(ours.last_stage(), "mean_normal_force") / (ACCURACY * lammps.DIAMETER)


def loop_times() -> list[float]:
    return [float(text) for text in re.findall(r"Loop time of (\S+)", (PEER / "log.lammps").read_text())]


def loosened(settings: list[str], duration: float, theirs: float, result: Measure) -> Iterator[str]:
    """From the default accuracy up, while the overlap stays within LAMMPS's. Times leave out output."""
    for accuracy in (ACCURACY * factor for factor in (1, 2, 2.5, 3, 3.5, 4, 6)):
        _, ours = start_and_end(settings, duration, accuracy)
        overlap = mean(ours.last_stage(), "mean_violation")
        if overlap > ACCURACY:
            return
        seconds = sum(ours.summary["timings"].values()) - ours.summary["timings"]["total"]
        yield (
            f"  riprap at an accuracy of {accuracy:g}: {seconds:.3g} s, {theirs / seconds:.3g} times sooner;"
            f" {result(ours):.3f} at an overlap of {overlap:.2g} d"
        )


def stress_ratio(run: Run) -> float:
    return mean(run.last_stage(), "stress_xx") / mean(run.last_stage(), "stress_yy")


def biaxial() -> Iterator[str]:
    loading = [f"stages.shear.cell={{x.strain_rate={RATE}}}"]
    start, ours = start_and_end(loading, STRAIN / RATE, ACCURACY)
    stiffness = stiffness_for(ours)
    model, time_step = lammps.model_of(2, stiffness)
    samples = round(STRAIN / RATE / time_step / 400)
    lammps.write_grains(start, start.result("solid_fraction"), 0, PEER)
    script = BIAXIAL.format(
        stiffness=stiffness,
        time_step=time_step,
        lag=150 * time_step,
        rate=RATE,
        samples=samples,
        window=100 * samples,
        steps=400 * samples,
    )
    major, minor = lammps.stresses_of(model + script, PEER)
    theirs = loop_times()[-1]
    yield f"Disks, biaxial to a strain of {STRAIN}. LAMMPS: {theirs:.3g} s; stress ratio {major / minor:.3f}"
    yield from loosened(loading, STRAIN / RATE, theirs, stress_ratio)


def shear(name: str, sample: list[str]) -> Iterator[str]:
    sheared, duration = [*sample, f"stages.shear.cell.shear_rate={lammps.SHEAR_RATE}"], 7 / lammps.SHEAR_RATE
    start, ours = start_and_end(sheared, duration, ACCURACY)
    fraction = ours.result("steady_solid_fraction")
    number, friction = lammps.shear_in_lammps(start, fraction, stiffness_for(ours), PEER)
    theirs = sum(loop_times())
    yield (
        f"{name}, shear to a strain of 7 at I = {ours.result('inertial_number'):.3f}."
        f" LAMMPS at that solid fraction: {theirs:.3g} s; friction {friction:.3f} at I = {number:.3f}"
    )
    yield from loosened(sheared, duration, theirs, lambda run: run.result("friction"))


def biaxial_and_shear() -> Iterator[str]:
    yield from biaxial()
    yield from shear("Disks", [])
    yield from shear("Spheres", SPHERES)
