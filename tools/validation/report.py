"""Runs studies, and counts their verdicts."""

import math
import traceback
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping

from .checks import Check, Verdict

Study = Callable[[], Iterable[Check]]


def checks_of(study: Study) -> Iterator[Check]:
    """A study that breaks off, or that checks nothing, has failed."""
    empty = True
    try:
        for check in study():
            empty = False
            yield check
    except Exception as error:
        traceback.print_exc()
        yield Check("the study broke off", math.nan, f"{type(error).__name__}: {error}", False)
    else:
        if empty:
            yield Check("the study gave no check", math.nan, "", False)


def report(studies: Mapping[str, Study]) -> int:
    """Prints each check, again those that fell short, and the counts. Returns the exit code."""
    checks: list[tuple[str, Check]] = []
    for name, study in studies.items():
        print(name, flush=True)
        for check in checks_of(study):
            print(check.line(), flush=True)
            checks.append((name, check))
    print()
    for verdict in (Verdict.SKIPPED, Verdict.FITTED, Verdict.MISSED, Verdict.FAILED):
        for name, check in checks:
            if check.verdict is verdict:
                print(f"{verdict:<9}{name}: {check.what}")
    counts = Counter(check.verdict for _, check in checks)
    print(", ".join(f"{counts[verdict]} {verdict}" for verdict in Verdict))
    return 1 if counts[Verdict.FAILED] else 0
