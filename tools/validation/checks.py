"""A value beside its reference, and the verdict."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    what: str
    value: float
    reference: str
    passed: bool | None  # None for a value that is only reported

    def line(self) -> str:
        verdict = {True: "ok", False: "FAILED", None: "-"}[self.passed]
        return f"  {verdict:<7}{self.what:<66}{self.value:>11.4g}   {self.reference}"


def near(what: str, value: float, reference: float, margin: float, source: str) -> Check:
    return Check(what, value, f"{reference:.4g} +- {margin:.2g} ({source})", abs(value - reference) <= margin)


def below(what: str, value: float, limit: float, source: str) -> Check:
    return Check(what, value, f"below {limit:.4g} ({source})", value < limit)


def above(what: str, value: float, limit: float, source: str) -> Check:
    return Check(what, value, f"above {limit:.4g} ({source})", value > limit)


def reported(what: str, value: float, reference: str) -> Check:
    return Check(what, value, reference, None)
