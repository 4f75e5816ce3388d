import argparse
import sys
from collections.abc import Callable, Iterator

from . import laboratory
from .checks import Check

STUDIES: dict[str, Callable[[], Iterator[Check]]] = {
    "biaxial": laboratory.biaxial,
    "shear": laboratory.shear,
    "triaxial": laboratory.triaxial,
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
