import argparse
from collections.abc import Callable, Iterable

from . import (
    against_lammps,
    against_lemke,
    against_migflow,
    against_release,
    against_siconos,
    ball_on_bed,
    large,
    scaling,
    shapes,
)

BENCHMARKS: dict[str, Callable[[], Iterable[str]]] = {
    "public": against_siconos.public,
    "dense-steps": against_siconos.dense_steps,
    "one-sweep": against_siconos.one_sweep,
    "lammps": against_lammps.biaxial_and_shear,
    "ball-on-bed": ball_on_bed.ball_on_bed,
    "release": against_release.beside_release,
    "lemke": against_lemke.portal_frame,
    "migflow": against_migflow.settled_disks,
    "settled-disks": scaling.settled_disks,
    "sweep-counts": scaling.sweep_counts,
    "sizes": large.sizes,
    "ten-million": large.ten_million,
    "large-grain": large.large_grain,
    "generation": large.generation,
    "large-scenes": large.large_scenes,
    "reading": large.reading,
    "processes": large.processes,
    "output": large.output,
    "memory": large.memory,
    "flat-memory": large.flat_memory,
    "meshes": scaling.meshes,
    "shapes": shapes.shapes,
}

parser = argparse.ArgumentParser("tools/benchmark", description="Times riprap beside its peers.")
parser.add_argument("names", nargs="*", metavar="NAME", help=f"{', '.join(BENCHMARKS)}; default: all")
names = parser.parse_args().names or list(BENCHMARKS)
for name in names:
    if name not in BENCHMARKS:
        parser.error(f"unknown benchmark '{name}'; expected one of: {', '.join(BENCHMARKS)}")
for name in names:
    print(name, flush=True)
    for line in BENCHMARKS[name]():
        print(" ", line, flush=True)
