"""Siconos's solvers, through its C library. Only the solver's own call is timed."""

import ctypes as c
import math
import multiprocessing
import os
import time
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import numpy as np

from .fclib import Array, Problem


class Options(c.Structure):
    _fields_ = (
        ("solver", c.c_int),
        ("is_set", c.c_bool),
        ("integer_count", c.c_int),
        ("integers", c.POINTER(c.c_int)),
        ("real_count", c.c_int),
        ("reals", c.POINTER(c.c_double)),
        ("filter_on", c.c_bool),
    )


@dataclass(frozen=True)
class Tuning:
    solver: int
    local_solver: int = 0
    parameters: tuple[tuple[int, int], ...] = ()
    in_blocks: bool = True


# Numbers from Siconos's Friction_cst.h. Parameters 7 and 8 say how and how often the error is measured.
FULL_ERROR, EVERY_TENTH = ((7, 0),), ((7, 0), (8, 10))
TUNINGS = {
    2: {
        "NSGS": Tuning(400),
        "NSGS, full error": Tuning(400, parameters=FULL_ERROR),
        "NSGS, error every tenth": Tuning(400, parameters=EVERY_TENTH),
    },
    3: {
        "NSGS, Newton": Tuning(500, 550, EVERY_TENTH),
        "NSGS": Tuning(500),
        "NSGS, projection": Tuning(500, 552, EVERY_TENTH),
        "ADMM": Tuning(523, parameters=((9, 2),), in_blocks=False),
        "Newton": Tuning(504, in_blocks=False),
        "proximal Newton": Tuning(502, in_blocks=False),
    },
}


@dataclass(frozen=True)
class Outcome:
    tuning: str = "none"
    seconds: float = math.inf
    iterations: int = 0
    error: float = math.inf


def pointer_from(function: Any, *arguments: object) -> c.c_void_p:  # noqa: ANN401 (a C function)
    function.restype = c.c_void_p
    return c.c_void_p(function(*arguments))


def address(array: Array) -> c.c_void_p:
    return c.c_void_p(array.ctypes.data)


def matrix_for(library: c.CDLL, problem: Problem, *, in_blocks: bool) -> c.c_void_p:
    size, d = len(problem.q), problem.dimension
    entries = problem.delassus.tocoo()
    matrix = pointer_from(library.NM_create, 2, size, size)
    library.NM_triplet_alloc(matrix, c.c_int64(entries.nnz + size))
    for i, j, x in zip(entries.row.tolist(), entries.col.tolist(), entries.data.tolist(), strict=True):
        library.NM_entry(matrix, i, j, c.c_double(x))
    columns = pointer_from(library.NM_csc, matrix)
    if not in_blocks:
        return matrix
    blocks = pointer_from(library.SBM_new)
    library.SBM_from_csparse(d, columns, blocks)
    return pointer_from(library.NM_new_SBM, size, size, blocks)


def solve(problem: Problem, tuning: Tuning, tolerance: float, start: Array, pipe: Connection) -> None:
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    library = c.CDLL("libsiconos_numerics.so")
    matrix = matrix_for(library, problem, in_blocks=tuning.in_blocks)
    d, count = problem.dimension, len(problem.friction)
    data = pointer_from(
        library.frictionContactProblem_new_with_data,
        d,
        count,
        matrix,
        address(problem.q),
        address(problem.friction),
    )
    # The first call pays for loading code. Later ones ask for less, until the error holds when measured here.
    for asked in (0.0, tolerance, tolerance / 3, tolerance / 30):
        options = pointer_from(library.solver_options_create, tuning.solver)
        if tuning.local_solver:
            library.solver_options_update_internal(options, c.c_size_t(0), tuning.local_solver)
        fields = c.cast(options, c.POINTER(Options)).contents
        for index, value in ((0, 10**8 if asked else 1), *tuning.parameters):
            fields.integers[index] = value
        fields.reals[0] = asked or tolerance
        reactions = np.array(start)
        velocities = problem.delassus @ reactions + problem.q
        driver = library.fc2d_driver if d == 2 else library.fc3d_driver
        pipe.send(None)
        begin = time.perf_counter()
        driver(data, address(reactions), address(velocities), options)
        seconds = time.perf_counter() - begin
        if asked and problem.error(reactions) <= tolerance:
            pipe.send((seconds, fields.integers[1], problem.error(reactions)))
            return


def run(problem: Problem, name: str, tolerance: float, start: Array, patience: float) -> Outcome:
    """In a process of its own, since a solver may crash or never return."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    child = context.Process(
        target=solve, args=(problem, TUNINGS[problem.dimension][name], tolerance, start, theirs)
    )
    child.start()
    theirs.close()
    try:
        waited = 600.0
        while ours.poll(waited):
            if (answer := ours.recv()) is not None:
                return Outcome(name, *answer)
            waited = patience
    except EOFError:
        pass
    finally:
        child.kill()
        child.join()
    return Outcome()


def best(problem: Problem, tolerance: float, start: Array, patience: float) -> Outcome:
    """The fastest tuning that reaches the tolerance."""
    fastest = Outcome()
    for name in TUNINGS[problem.dimension]:
        outcome = run(problem, name, tolerance, start, min(patience, 1.5 * fastest.seconds + 0.05))
        fastest = min(fastest, outcome, key=lambda o: o.seconds)
    return fastest


def fclib_reads(path: Path) -> bool:
    """Debian's Siconos is built without FCLIB's reader, so that is called on its own."""
    library = c.CDLL("libfclib.so")
    return bool(pointer_from(library.fclib_read_global, os.fsencode(path))) and bool(
        pointer_from(library.fclib_read_solution, os.fsencode(path))
    )
