"""Siconos's solvers, through its C library. Only the solver's own call is timed."""

import ctypes as c
import math
import multiprocessing
import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import numpy as np

from .fclib import Array, Problem

REPEATS = 7  # a short timing is the least of these, since other work on the machine only adds to it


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


class Blocks(c.Structure):
    _fields_ = (
        ("block_count", c.c_uint),
        ("blocks", c.c_void_p),
        ("row_count", c.c_uint),
        ("column_count", c.c_uint),
        ("row_ends", c.c_void_p),
        ("column_ends", c.c_void_p),
        ("start_count", c.c_size_t),
        ("index_count", c.c_size_t),
        ("row_starts", c.c_void_p),
        ("columns", c.c_void_p),
    )


@dataclass(frozen=True)
class Tuning:
    solver: int
    local_solver: int = 0
    parameters: tuple[tuple[int, int], ...] = ()
    in_blocks: bool = True


# Numbers from Siconos's Friction_cst.h. Parameters 7 and 8 say how and how often the error is measured.
FULL_ERROR, LIGHT_ERROR, EVERY_TENTH = ((7, 0),), ((7, 1),), ((7, 0), (8, 10))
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


SWEEPING = {2: ("NSGS",), 3: ("NSGS, Newton", "NSGS, projection")}


@dataclass(frozen=True)
class Outcome:
    tuning: str = "none"
    seconds: float = math.inf
    iterations: int = 0
    error: float = math.inf


def quickest(attempt: Callable[[], Outcome]) -> Outcome:
    """One interruption can be most of a timing in microseconds, so short ones are repeated."""
    outcomes = [attempt()]
    if outcomes[0].seconds < 0.05:
        outcomes += [attempt() for _ in range(REPEATS - 1)]
    return min(outcomes, key=lambda o: o.seconds)


def pointer_from(function: Any, *arguments: object) -> c.c_void_p:  # noqa: ANN401 (a C function)
    function.restype = c.c_void_p
    return c.c_void_p(function(*arguments))


def address(array: Array) -> c.c_void_p:
    return c.c_void_p(array.ctypes.data)


def sparse_matrix(library: c.CDLL, problem: Problem) -> c.c_void_p:
    size = len(problem.q)
    entries = problem.delassus.tocoo()
    matrix = pointer_from(library.NM_create, 2, size, size)
    library.NM_triplet_alloc(matrix, c.c_int64(entries.nnz + size))
    for i, j, x in zip(entries.row.tolist(), entries.col.tolist(), entries.data.tolist(), strict=True):
        library.NM_entry(matrix, i, j, c.c_double(x))
    library.NM_csc(matrix)
    return matrix


def block_matrix(library: c.CDLL, problem: Problem) -> tuple[c.c_void_p, list[Array]]:
    """With the arrays that it points into. Siconos's own SBM_from_csparse crashes at 87,000 contacts."""
    size, d, contacts = len(problem.q), problem.dimension, len(problem.friction)
    rows = problem.delassus.tobsr((d, d)).sorted_indices()
    values = np.ascontiguousarray(rows.data.transpose(0, 2, 1))  # each block by columns
    count = len(values)
    arrays = {
        "blocks": values.ctypes.data + values.strides[0] * np.arange(count, dtype=np.uintp),
        "row_ends": d * np.arange(1, contacts + 1, dtype=np.uintc),
        "column_ends": d * np.arange(1, contacts + 1, dtype=np.uintc),
        "row_starts": rows.indptr.astype(np.uintp),
        "columns": rows.indices.astype(np.uintp),
    }
    blocks = pointer_from(library.SBM_new)
    fields = c.cast(blocks, c.POINTER(Blocks)).contents
    fields.block_count = fields.index_count = count
    fields.row_count = fields.column_count = contacts
    fields.start_count = contacts + 1
    for name, array in arrays.items():
        setattr(fields, name, address(array))
    return pointer_from(library.NM_new_SBM, size, size, blocks), [values, *arrays.values()]


class Driver:
    def __init__(self, problem: Problem, tuning: Tuning, start: Array) -> None:
        self.library = c.CDLL("libsiconos_numerics.so")
        self.problem, self.tuning, self.start = problem, tuning, start
        if tuning.in_blocks:
            matrix, self.storage = block_matrix(self.library, problem)
        else:
            matrix = sparse_matrix(self.library, problem)
        self.data = pointer_from(
            self.library.frictionContactProblem_new_with_data,
            problem.dimension,
            len(problem.friction),
            matrix,
            address(problem.q),
            address(problem.friction),
        )
        self.call(1e-30, 1)  # pays for loading code

    def call(self, tolerance: float, iterations: int, *, tests: bool = True) -> Outcome:
        options = pointer_from(self.library.solver_options_create, self.tuning.solver)
        if self.tuning.local_solver:
            self.library.solver_options_update_internal(options, c.c_size_t(0), self.tuning.local_solver)
        fields = c.cast(options, c.POINTER(Options)).contents
        for index, value in ((0, iterations), *(self.tuning.parameters if tests else LIGHT_ERROR)):
            fields.integers[index] = value
        fields.reals[0] = tolerance
        reactions = np.array(self.start)
        velocities = self.problem.delassus @ reactions + self.problem.q
        driver = self.library.fc2d_driver if self.problem.dimension == 2 else self.library.fc3d_driver
        begin = time.perf_counter()
        driver(self.data, address(reactions), address(velocities), options)
        seconds = time.perf_counter() - begin
        return Outcome("", seconds, fields.integers[1], self.problem.error(reactions))


def solve(problem: Problem, tuning: Tuning, tolerance: float, start: Array, pipe: Connection) -> None:
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    driver = Driver(problem, tuning, start)
    # Asks for less and less, until the error holds when measured here.
    for asked in (tolerance, tolerance / 3, tolerance / 30):
        pipe.send(None)
        if (outcome := driver.call(asked, 10**8)).error <= tolerance:
            pipe.send((outcome.seconds, outcome.iterations, outcome.error))
            return


def fewest_sweeps(problem: Problem, name: str, tolerance: float, patience: float) -> Outcome:
    """As if it knew when to stop, to within 5 %, and never had to measure the error."""
    driver = Driver(problem, TUNINGS[problem.dimension][name], problem.guess)
    too_few, enough = 0, 1
    while (tried := driver.call(1e-30, enough, tests=False)).error > tolerance:
        too_few, enough = enough, 2 * enough
        if 2 * tried.seconds > patience:
            return Outcome()
    while enough - too_few > max(1, enough / 20):
        middle = (too_few + enough) // 2
        if driver.call(1e-30, middle, tests=False).error <= tolerance:
            enough = middle
        else:
            too_few = middle
    return min((driver.call(1e-30, enough, tests=False) for _ in range(REPEATS)), key=lambda o: o.seconds)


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
        allowed = min(patience, 1.5 * fastest.seconds + 0.05)
        outcome = quickest(partial(run, problem, name, tolerance, start, allowed))
        fastest = min(fastest, outcome, key=lambda o: o.seconds)
    return fastest


def fclib_reads(path: Path) -> bool:
    """Debian's Siconos is built without FCLIB's reader, so that is called on its own."""
    library = c.CDLL("libfclib.so")
    return bool(pointer_from(library.fclib_read_global, os.fsencode(path))) and bool(
        pointer_from(library.fclib_read_solution, os.fsencode(path))
    )
