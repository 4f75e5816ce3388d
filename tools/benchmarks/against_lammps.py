"""Time to the same result on 1000 periodic disks, beside LAMMPS."""

import math
import re
import subprocess
import time
from collections.abc import Iterator
from statistics import fmean

from validation import lammps
from validation.runs import mean

from .against_siconos import OUT
from .scaling import cost_of

SCENE = "granular/periodic_shear.toml"
RATE, STRAIN = 0.025, 0.01
BIAXIAL = """\
dimension 2
atom_style sphere
comm_modify vel yes
newton off
read_data grains.data
neighbor 0.001 bin
neigh_modify delay 0 every 100
pair_style gran/hooke/history {stiffness} NULL {damping} 0 0.3 1
pair_coeff * *
timestep {time_step}
fix move all nve/sphere disc
fix flat all enforce2d
fix press all press/berendsen x 1e4 1e4 {lag} y 1e4 1e4 {lag} modulus {stiffness}
run 5000
unfix press
reset_timestep 0
fix press all press/berendsen y 1e4 1e4 {time_step} modulus {stiffness}
fix load all deform 1 x trate -{rate}
compute stress all pressure NULL pair
fix mean all ave/time 100 {samples} {window} c_stress[1] c_stress[2] file stress.txt
run {steps}
"""


def biaxial_and_shear() -> Iterator[str]:
    start = cost_of(SCENE, "start for lammps", ["stages.shear.duration=0"])
    already = start.step * start.run.summary["steps"]

    loading = f"stages.shear.cell={{x.strain_rate={RATE}}}"
    settings = [loading, f"stages.shear.duration={STRAIN / RATE}", "stages.shear.time_step=5e-4"]
    ours = cost_of(SCENE, "biaxial for lammps", settings)
    rows = ours.run.last_stage()
    overlap = mean(rows, "mean_overlap")
    stiffness = mean(rows, "mean_normal_force") / overlap
    contact_time = math.pi * math.sqrt(lammps.MASS / 2 / stiffness)
    samples = round(STRAIN / RATE / (contact_time / 15) / 400)
    folder = OUT / "lammps"
    lammps.write_grains(start.run, start.run.result("solid_fraction"), 0, folder)
    script = BIAXIAL.format(
        stiffness=stiffness,
        damping=1.4 * math.pi / contact_time,
        time_step=contact_time / 15,
        lag=10 * contact_time,
        rate=RATE,
        samples=samples,
        window=100 * samples,
        steps=400 * samples,
    )
    (folder / "in.biaxial").write_text(script)
    subprocess.run(["lmp", "-in", "in.biaxial", "-screen", "none"], cwd=folder, check=True)
    theirs = float(re.findall(r"Loop time of (\S+)", (folder / "log.lammps").read_text())[-1])
    lines = [line.split() for line in (folder / "stress.txt").read_text().splitlines() if line[0] != "#"]
    major, minor = (fmean(float(line[k]) for line in lines) for k in (1, 2))
    seconds, ratio = (
        ours.step * ours.run.summary["steps"] - already,
        mean(rows, "stress_xx") / mean(rows, "stress_yy"),
    )
    yield f"Biaxial to a strain of {STRAIN}, at a mean overlap of {overlap / lammps.DIAMETER:.2g} d:"
    yield f"  riprap {seconds:.3g} s, stress ratio {ratio:.3f}"
    yield f"  LAMMPS {theirs:.3g} s, stress ratio {major / minor:.3f} at {minor:.0f} Pa"

    settings = [f"stages.shear.cell.shear_rate={lammps.SHEAR_RATE}", "stages.shear.time_step=2.5e-4"]
    ours = cost_of(SCENE, "shear for lammps", [*settings, f"stages.shear.duration={7 / lammps.SHEAR_RATE}"])
    begin = time.perf_counter()
    number, friction = lammps.shear_in_lammps(start.run, ours.run.result("steady_solid_fraction"))
    theirs, seconds = time.perf_counter() - begin, ours.step * ours.run.summary["steps"] - already
    violation = mean(ours.run.last_stage(), "mean_violation")
    yield f"Shear to a strain of 7, at a mean overlap of {violation:.2g} d here and about 2e-4 d in LAMMPS:"
    own_friction, own_number = ours.run.result("friction"), ours.run.result("inertial_number")
    yield f"  riprap {seconds:.3g} s, friction {own_friction:.3f} at I = {own_number:.3f}"
    yield f"  LAMMPS {theirs:.3g} s, friction {friction:.3f} at I = {number:.3f}"
