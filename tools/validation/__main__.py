import argparse
import sys
from collections.abc import Callable, Iterable

from . import laboratory, lammps, tribology
from .checks import Check

STUDIES: dict[str, Callable[[], Iterable[Check]]] = {
    "biaxial": laboratory.biaxial,
    "compaction": laboratory.compaction,
    "frictionless": laboratory.frictionless,
    "shear": laboratory.shear,
    "triaxial": laboratory.triaxial,
    "third-body": tribology.third_body,
    "third-body-linear": tribology.third_body_linear,
    "periodic": tribology.periodic,
    "lammps": lammps.shear_cell,
}


def main() -> int:
    parser = argparse.ArgumentParser("tools/validate", description="Long checks, beside their references.")
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=f"{', '.join(STUDIES)}; default: all")
    names = parser.parse_args().studies or list(STUDIES)
    for name in names:
        if name not in STUDIES:
            parser.error(f"unknown study '{name}'; expected one of: {', '.join(STUDIES)}")

    verdicts = []
    for name in names:
        print(name, flush=True)
        for check in STUDIES[name]():
            print(check.line(), flush=True)
            verdicts.append(check.passed)
    print(f"{verdicts.count(True)} passed, {verdicts.count(False)} failed")
    return 1 if False in verdicts else 0


sys.exit(main())
