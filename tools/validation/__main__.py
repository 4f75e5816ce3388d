import argparse
import os
import shutil
import sys
from pathlib import Path

from . import (
    accuracy,
    architectures,
    calculix,
    deformable,
    devices,
    dosta,
    dosta_lammps,
    exchange,
    frames,
    heat,
    impacts,
    installation,
    laboratory,
    lammps,
    laws,
    lcp,
    lmgc90,
    meshed_shear,
    plates,
    processes,
    release,
    shapes,
    static_contact,
    thesis_2d,
    thesis_3d,
    tribology,
    wear,
)
from .report import Study, report

STUDIES: dict[str, Study] = {
    "rest": accuracy.rest,
    "work": accuracy.work,
    "release": release.every_scene,
    "convergence": accuracy.convergence,
    "critical-state": accuracy.critical_state,
    "brazilian": accuracy.brazilian,
    "biaxial": laboratory.biaxial,
    "compaction": laboratory.compaction,
    "frictionless": laboratory.frictionless,
    "shear": laboratory.shear,
    "triaxial": laboratory.triaxial,
    "membrane": devices.membrane,
    "chute": devices.chute,
    "standard-tests": devices.other_scenes,
    "third-body": tribology.third_body,
    "third-body-variants": tribology.third_body_variants,
    "third-body-meshed": tribology.third_body_meshed,
    "third-body-table": thesis_2d.table,
    "third-body-models": thesis_2d.models,
    "third-body-parameters": thesis_2d.parameters,
    "third-body-3d": thesis_3d.every_check,
    "heated-layer": heat.sheared_layer,
    "heated-meshes": heat.meshes,
    "steady-wear": wear.steady,
    "periodic": tribology.periodic,
    "lammps": lammps.shear_cell,
    "chung-ooi": impacts.chung_and_ooi,
    "small-strain": laws.small_strain,
    "holding": laws.holding,
    "peeling": laws.peeling,
    "dosta-impact": dosta.impact,
    "dosta-layers": dosta_lammps.layers,
    "dosta-scatter": dosta_lammps.scatter,
    "dosta-drum": dosta.drum,
    "dosta-silo": dosta.silo,
    "calculix": calculix.same_meshes,
    "hertz": deformable.hertz,
    "coupling": deformable.coupling,
    "ringing": deformable.compliant_ringing,
    "meshed-biaxial": deformable.biaxial,
    "meshed-shear": meshed_shear.every_check,
    "hopper": shapes.hopper,
    "drum": shapes.drum,
    "wear": shapes.wear,
    "frames": frames.every_check,
    "static-contact": static_contact.every_check,
    "plates": plates.every_check,
    "lcp": lcp.every_check,
    "lammps-files": exchange.with_lammps,
    "lmgc90": lmgc90.every_check,
    "installation": installation.every_way,
    "processes": processes.same_physics,
    "architectures": architectures.every_kernel,
}


def main() -> int:
    parser = argparse.ArgumentParser("tools/validate", description="Long checks, beside their references.")
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=f"{', '.join(STUDIES)}; default: all")
    names = parser.parse_args().studies or list(STUDIES)
    names = ["third-body-variants" if name == "third-body-linear" else name for name in names]
    for name in names:
        if name not in STUDIES:
            parser.error(f"unknown study '{name}'; expected one of: {', '.join(STUDIES)}")
    program = shutil.which(os.environ.get("RIPRAP_PROGRAM", ""))
    if program is None:
        parser.error(f"RIPRAP_PROGRAM names no program: '{os.environ.get('RIPRAP_PROGRAM', '')}'")
    os.environ["RIPRAP_PROGRAM"] = str(Path(program).absolute())
    return report({name: STUDIES[name] for name in names})


if __name__ == "__main__":
    sys.exit(main())
