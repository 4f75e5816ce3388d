"""The verdicts of tools/validate, their counts and its exit code."""

import math
import sys

import pytest
from validation import __main__ as command
from validation import lcp, shapes
from validation.architectures import starved, usages_in
from validation.checks import above, near, reported, skipped, to_digits
from validation.report import report
from validation.runs import over_seeds


def miss(value):
    return near("ratio", value, 1, 0.05, "paper").known_miss("a coarse mesh", 1, 1.3)


def close(value):
    return near("ratio", value, 1, 0.05, "paper")


@pytest.mark.parametrize(
    ("check", "verdict"),
    [
        (close(1.04), "passed"),
        (close(1.06), "failed"),
        (close(math.nan), "failed"),
        (miss(1.2), "missed"),
        (miss(0.96), "passed"),
        (miss(1.31), "failed"),
        (miss(0.9), "failed"),
        (miss(math.nan), "failed"),
        (close(1).fitted("the range"), "fitted"),
        (close(2).fitted("the range"), "failed"),
        (close(1).own_limit(), "held"),
        (close(2).own_limit(), "failed"),
        (above("ratio", 3, 1, "paper").guarded(low=2), "passed"),
        (above("ratio", 1.5, 1, "paper").guarded(low=2), "failed"),
        (to_digits("speed", 0.64, "0.6", "paper"), "passed"),
        (to_digits("speed", 0.64, "0.60", "paper"), "failed"),
        (to_digits("energy", 1967, "1966", "paper"), "failed"),
    ],
)
def test_verdicts(check, verdict):
    assert check.verdict == verdict


def test_the_error_over_seeds_is_the_larger_of_their_scatter_and_their_own():
    assert over_seeds([(1, 0.1), (3, 0.1)]) == pytest.approx((2, 1))
    assert over_seeds([(2, 0.6), (2, 0.8)]) == pytest.approx((2, 0.5))
    assert over_seeds([(2, 0.3)]) == (2, 0.3)


@pytest.mark.parametrize("record", [("", 1, 2), ("why", 1, math.inf), ("why", 2, 1)])
def test_a_recorded_miss_needs_a_reason_and_a_guard(record):
    with pytest.raises(ValueError, match="recorded miss"):
        close(1.2).known_miss(*record)


def test_each_verdict_is_counted_apart_and_only_a_failure_sets_the_exit_code(capsys):
    checks = [close(1), miss(1.2), miss(1.1), close(1).fitted("the range"), close(1).own_limit()]
    checks += [skipped("drum", "no file"), reported("rate", 3)]
    assert report({"study": lambda: checks}) == 0
    said = capsys.readouterr().out
    assert said.endswith("1 passed, 2 missed, 0 failed, 1 fitted, 1 held, 1 skipped, 1 reported\n")
    assert all(reason in said for reason in ("a coarse mesh", "the range", "no file"))
    assert report({"study": lambda: [*checks, miss(2)]}) == 1
    assert "1 passed, 2 missed, 1 failed" in capsys.readouterr().out


def test_a_broken_or_empty_study_fails_and_the_others_still_run(capsys):
    def broken():
        yield close(1)
        raise KeyError("friction")

    assert report({"broken": broken, "empty": list, "sound": lambda: [close(1)]}) == 1
    assert "2 passed, 0 missed, 2 failed" in capsys.readouterr().out


def test_absent_data_and_peers_are_skipped(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(shapes, "DRUM", tmp_path / "absent.stl")
    monkeypatch.setattr(lcp, "PUBLIC", tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("RIPRAP_PROGRAM", sys.executable)
    monkeypatch.setattr(sys, "argv", ["validate", "drum", "calculix", "lammps", "lammps-files", "processes"])
    assert command.main() == 0
    assert "0 passed, 0 missed, 0 failed, 0 fitted, 0 held, 17 skipped" in capsys.readouterr().out
    assert [check.verdict for check in lcp.public()] == ["skipped"]


def test_a_kernel_that_spills_with_registers_to_spare_is_found():
    report = "".join(
        f"ptxas info    : Function properties for {name}\n"
        f"    {stack} bytes stack frame, {spills} bytes spill stores, {spills} bytes spill loads\n"
        f"ptxas info    : Used {registers} registers, used 1 barriers\n"
        for name, stack, spills, registers in (
            ("starved", 4500, 9000, 32),
            ("full", 800, 600, 255),
            ("arrays", 400, 0, 96),
            ("_ZN6riprap4cuda5solveILi2EE", 8, 0, 128),
        )
    )
    assert [usage.stack for usage in starved(usages_in(report))] == [4500, 8]
