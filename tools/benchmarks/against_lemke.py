"""A step of the portal frame, beside Siconos's Lemke on the same LCPs."""

from collections.abc import Iterator
from statistics import fmean

from validation import lcp
from validation.runs import ROOT, Run, riprap

from .against_siconos import OUT


def portal_frame() -> Iterator[str]:
    """Over the first 3 ms, while the projectile pushes and the problem has all its 961 unknowns."""
    folder, steps = OUT / "portal", range(10, 300, 20)
    command = [
        "run",
        str(ROOT / "scenes/structures/portal_frame.toml"),
        "--out",
        str(folder),
        "--overwrite",
        "--quiet",
    ]
    command += ["--set", "stages.impact.duration=3e-3"]
    riprap(*command)
    summary = Run(folder).summary
    ours = summary["timings"]["steps"] / summary["steps"]
    riprap(*command, "--export-step", ",".join(map(str, steps)))
    seconds, errors = [], []
    for step in steps:
        matrix, q = lcp.read_dense(path := folder / f"step_{step}.dat")
        z, taken = lcp.by_siconos(path)
        seconds.append(taken)
        errors += [] if z is None else [lcp.error_of(matrix, q, z)]
    yield f"riprap: {1e3 * ours:.3g} ms a whole step, {summary['iterations'] / summary['steps']:.1f} pivots"
    yield f"Siconos: {1e3 * fmean(seconds):.3g} ms an LCP"
    yield f"It solves {len(errors)} of {len(steps)}, to {max(errors):.1g}"
    yield f"Siconos's time over ours: {fmean(seconds) / ours:.3g}"
