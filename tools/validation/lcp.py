"""Linear complementarity problems: the public ones beside Siconos's Lemke, and random convex ones."""

import ctypes as c
import os
import subprocess
import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from .checks import Check, below, near, skipped
from .runs import OUT, ROOT

Array = Any  # NumPy's

PUBLIC = Path(os.environ.get("RIPRAP_LCP", ROOT.parent / "shared" / "data" / "lcp"))
PUBLIC_COUNT = 20
BEYOND_LEMKE = ("lcp_CPS_3",)  # the recorded misses
SICONOS = "libsiconos_numerics.so"
LEMKE = 200  # in Siconos's lcp_cst.h


def read_dense(path: Path) -> tuple[Array, Array]:
    words = path.read_text().split()
    n = int(words[0])
    numbers = np.array(words[6 : 6 + n * n + n], dtype=float)
    return numbers[: n * n].reshape(n, n).T, numbers[n * n :]


def error_of(matrix: Array, q: Array, z: Array) -> float:
    return float(np.linalg.norm(np.minimum(z, matrix @ z + q)) / np.linalg.norm(q))


def solvable(matrix: Array, q: Array) -> bool:
    """Whether trying every set of nonzero unknowns finds a solution. Only small problems are tried."""
    for flags in product((False, True), repeat=len(q)) if len(q) <= 12 else ():
        free, z = np.array(flags), np.zeros(len(q))
        z[free] = np.linalg.lstsq(matrix[np.ix_(free, free)], -q[free], rcond=None)[0]
        if error_of(matrix, q, z) < 1e-10:
            return True
    return False


def has_siconos() -> bool:
    try:
        c.CDLL(SICONOS)
    except OSError:
        return False
    return True


def by_siconos(path: Path) -> tuple[Array | None, float]:
    """Its answer if it finds one, and the seconds of its solver's call. It reads the file itself."""
    library = c.CDLL(SICONOS)
    library.newLCP.restype = library.solver_options_create.restype = c.c_void_p
    problem, options = c.c_void_p(library.newLCP()), c.c_void_p(library.solver_options_create(LEMKE))
    library.linearComplementarity_newFromFilename(problem, os.fsencode(path))
    z, w = np.zeros((2, c.cast(problem, c.POINTER(c.c_int))[0]))
    info = c.c_int()
    begin = time.perf_counter()
    library.lcp_lexicolemke(
        problem, c.c_void_p(z.ctypes.data), c.c_void_p(w.ctypes.data), c.byref(info), options
    )
    seconds = time.perf_counter() - begin
    library.freeLinearComplementarityProblem(problem)
    return z if info.value == 0 else None, seconds


def by_riprap(path: Path, *options: str) -> tuple[Array | None, str]:
    command = [os.environ["RIPRAP_PROGRAM"], "solve", str(path), "--out", str(OUT / "z.csv"), "--overwrite"]
    done = subprocess.run([*command, *options], capture_output=True, text=True, check=False)
    return np.loadtxt(OUT / "z.csv", ndmin=1) if done.returncode == 0 else None, done.stderr + done.stdout


def public() -> Iterator[Check]:
    paths = sorted(PUBLIC.glob("*.dat"))
    if len(paths) < PUBLIC_COUNT:
        what = f"{PUBLIC_COUNT - len(paths)} of the {PUBLIC_COUNT} public problems"
        yield skipped(what, f"they are not in {PUBLIC}; name their folder in RIPRAP_LCP")
    peer, no_peer = has_siconos(), f"Siconos ({SICONOS}) is not installed"
    for path in paths:
        dense = path.with_name(path.name.replace("_block", ""))
        matrix, q = read_dense(dense)
        (ours, said), theirs = by_riprap(path), by_siconos(dense)[0] if peer else None
        if theirs is not None and error_of(matrix, q, theirs) > 1e-8:
            theirs = None
        semidefinite = np.linalg.eigvalsh(matrix + matrix.T)[0] > -1e-12
        if ours is None:
            right = theirs is None and ("infeasible" in said if semidefinite else "no solution" in said)
            what = f"{path.stem}: no solution found"
            if solvable(matrix, q):
                check = Check(what, 0, "one exists (enumeration)", False)
                known = right and path.stem in BEYOND_LEMKE
                yield (
                    check.known_miss("Lemke's method need not solve an indefinite problem", 0, 1)
                    if known
                    else check
                )
            elif right and not peer:
                yield skipped(what, no_peer)
            else:
                yield Check(what, 0, "nor by Siconos", right)
            continue
        yield below(f"{path.stem}: error", error_of(matrix, q, ours), 1e-10, "exact")
        if semidefinite and not peer:
            yield skipped(f"{path.stem}: (M + M')z against Siconos's", no_peer)
        elif semidefinite:
            # All solutions share this much.
            apart = np.inf if theirs is None else np.linalg.norm((matrix + matrix.T) @ (ours - theirs))
            yield below(
                f"{path.stem}: (M + M')z against Siconos's", float(apart / np.linalg.norm(q)), 1e-10, "unique"
            )


def random_convex() -> Iterator[Check]:
    """With a known answer, in which a third of the unknowns have both z and w zero."""
    random, path, worst = np.random.default_rng(1), OUT / "random.dat", np.zeros(2)
    for n in range(2, 62):
        root = random.normal(size=(n, n + 2))
        matrix, kind = root @ root.T, random.integers(3, size=n)
        z = random.uniform(0.1, 1, n) * (kind == 0)
        q = random.uniform(0.1, 1, n) * (kind == 1) - matrix @ z
        path.write_text(" ".join(map(str, [n, 0, n, n, n, n, *matrix.ravel().tolist(), *q.tolist()])))
        answers = [by_riprap(path, "--method", method)[0] for method in ("lemke", "active-set")]
        worst = np.maximum(worst, [np.inf if found is None else abs(found - z).max() for found in answers])
    yield near("60 degenerate convex problems: Lemke's miss", worst[0], 0, 1e-9, "known answer")
    yield near("the same: the active sets' miss", worst[1], 0, 1e-9, "known answer")


def every_check() -> Iterator[Check]:
    OUT.mkdir(parents=True, exist_ok=True)
    yield from public()
    yield from random_convex()
