"""A value beside its reference, and the verdict.

A margin comes from the reference: its stated bound, its printed digits, or its spread over its own runs.
An exact reference has a tolerance for rounding and discretisation. Any other limit is ours, and keeping it
is no pass.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum


class Verdict(StrEnum):
    PASSED = "passed"  # meets its reference
    MISSED = "missed"  # misses it, as recorded with a reason
    FAILED = "failed"  # misses it with no recorded reason, or has left its guard
    FITTED = "fitted"  # an input was chosen to meet this reference
    HELD = "held"  # keeps a limit of ours, since the reference gives no margin
    SKIPPED = "skipped"  # was not measured
    REPORTED = "reported"  # has no reference


@dataclass(frozen=True)
class Check:
    what: str
    value: float
    reference: str
    met: bool
    if_met: Verdict = Verdict.PASSED
    if_not: Verdict = Verdict.FAILED
    reason: str = ""
    guard: tuple[float, float] | None = None

    def guarded(self, low: float = -math.inf, high: float = math.inf) -> "Check":
        """With limits of ours, outside which it fails."""
        return replace(self, guard=(low, high))

    def known_miss(self, reason: str, low: float, high: float) -> "Check":
        """A miss between these limits is recorded; a worse one fails."""
        if not reason or not -math.inf < low < high < math.inf:
            raise ValueError(f"{self.what}: a recorded miss needs a reason and finite limits")
        return replace(self, if_not=Verdict.MISSED, reason=reason, guard=(low, high))

    def fitted(self, reason: str) -> "Check":
        return replace(self, if_met=Verdict.FITTED, reason=reason)

    def own_limit(self) -> "Check":
        """The margin is ours, so this can fail and cannot pass."""
        return replace(self, if_met=Verdict.HELD, reference=f"{self.reference}; our limit")

    @property
    def verdict(self) -> Verdict:
        if self.met and self.if_not is Verdict.MISSED:
            return self.if_met
        if self.guard and not self.guard[0] <= self.value <= self.guard[1]:
            return Verdict.FAILED
        return self.if_met if self.met else self.if_not

    def line(self) -> str:
        verdict = self.verdict
        word = verdict.upper() if verdict is Verdict.FAILED else verdict
        value = "" if verdict is Verdict.SKIPPED else f"{self.value:.4g}"
        text = f"  {word:<9}{self.what:<66}{value:>11}   {self.reference}".rstrip()
        if self.guard:
            text += f"; guard {self.guard[0]:.4g} to {self.guard[1]:.4g}"
        if self.reason and verdict is not Verdict.PASSED:
            text += f"\n{'':13}{'recorded: ' if verdict is Verdict.FAILED else ''}{self.reason}"
        return text


def near(what: str, value: float, reference: float, margin: float, source: str) -> Check:
    return Check(what, value, f"{reference:.4g} +- {margin:.2g} ({source})", abs(value - reference) <= margin)


def bars_overlap(what: str, ours: tuple[float, float], other: tuple[float, float]) -> Check:
    """Two results of ours, each with its standard error."""
    return near(what, ours[0], other[0], 2 * (ours[1] + other[1]), "95 % bars overlap")


def to_digits(what: str, value: float, printed: str, source: str) -> Check:
    """Within half a unit of the reference's last printed digit."""
    return near(what, value, float(printed), 0.5 * 10.0 ** -len(printed.partition(".")[2]), source)


def between(what: str, value: float, low: float, high: float, source: str) -> Check:
    return Check(what, value, f"{low:.4g} to {high:.4g} ({source})", low <= value <= high)


def below(what: str, value: float, limit: float, source: str) -> Check:
    return Check(what, value, f"below {limit:.4g} ({source})", value < limit)


def above(what: str, value: float, limit: float, source: str) -> Check:
    return Check(what, value, f"above {limit:.4g} ({source})", value > limit)


def reported(what: str, value: float, note: str = "") -> Check:
    return Check(what, value, note, True, Verdict.REPORTED)


def with_misses(checks: Iterable[Check], misses: Mapping[str, tuple[str, float, float]]) -> Iterator[Check]:
    """Records the reason and the guard of each check whose name starts with one of the keys."""
    for check in checks:
        known = [miss for start, miss in misses.items() if check.what.startswith(start)]
        yield check.known_miss(*known[0]) if known else check


def skipped(what: str, reason: str) -> Check:
    return Check(what, math.nan, "", True, Verdict.SKIPPED, reason=reason)
