"""Contact problems on arrays. A matrix is dense, or one of SciPy's sparse ones."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._waiting import stoppable

_Entries = tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64]]


@dataclass(frozen=True)
class FrictionSolution:
    reactions: NDArray[np.float64]
    error: float  # as Siconos measures it, which depends on the units
    residual: float  # with no unit


def _reals(values: ArrayLike) -> NDArray[np.float64]:
    return np.ascontiguousarray(values, np.float64).ravel()


def _check_shape(name: str, found: tuple[int, ...], shape: tuple[int, int]) -> None:
    if found != shape:
        raise _core.InputError(f"{name}: expected the shape {shape}, got {found}")


def _entries(name: str, matrix: ArrayLike, shape: tuple[int, int]) -> _Entries:
    if to_entries := getattr(matrix, "tocoo", None):
        sparse = to_entries()
        _check_shape(name, sparse.shape, shape)
        rows, columns, values = sparse.row, sparse.col, sparse.data
    else:
        dense = np.asarray(matrix, np.float64)
        _check_shape(name, dense.shape, shape)
        rows, columns = dense.nonzero()
        values = dense[rows, columns]
    return np.ascontiguousarray(rows, np.int64), np.ascontiguousarray(columns, np.int64), _reals(values)


def solve_lcp(
    M: ArrayLike, q: ArrayLike, *, method: str = "lemke", tolerance: float = 1e-8
) -> NDArray[np.float64]:
    """The z for which 0 <= z, 0 <= M z + q, and the two are orthogonal."""
    offset = _reals(q)
    to_dense = getattr(M, "toarray", None)
    matrix = np.asarray(to_dense() if to_dense else M, np.float64)
    _check_shape("M", matrix.shape, (offset.size, offset.size))
    return _core.solve_lcp(_reals(matrix), offset, method, tolerance)


def _solve(
    matrix: _Entries,
    offset: ArrayLike,
    mu: ArrayLike,
    to_bodies: _Entries,
    load: ArrayLike,
    guess: ArrayLike | None,
    tolerance: float,
    seconds: float,
) -> FrictionSolution:
    start = _reals([] if guess is None else guess)
    return FrictionSolution(
        *stoppable(
            lambda stop: _core.solve_friction(
                matrix, _reals(offset), _reals(mu), to_bodies, _reals(load), start, tolerance, seconds, stop
            )
        )
    )


def solve_fclib(
    W: ArrayLike,
    q: ArrayLike,
    mu: ArrayLike,
    *,
    guess: ArrayLike | None = None,
    tolerance: float = 1e-4,
    max_seconds: float = 60,
) -> FrictionSolution:
    """Coulomb friction with u = W r + q. Each contact has a mu, and 2 or 3 rows, the normal first."""
    size = np.size(q)
    return _solve(
        _entries("W", W, (size, size)),
        q,
        mu,
        _entries("H", np.zeros((0, 0)), (0, 0)),
        [],
        guess,
        tolerance,
        max_seconds,
    )


def solve_fclib_global(
    M: ArrayLike,
    H: ArrayLike,
    f: ArrayLike,
    w: ArrayLike,
    mu: ArrayLike,
    *,
    guess: ArrayLike | None = None,
    tolerance: float = 1e-4,
    max_seconds: float = 60,
) -> FrictionSolution:
    """The same with M v = H r + f and u = H' v + w."""
    bodies, size = np.size(f), np.size(w)
    return _solve(
        _entries("M", M, (bodies, bodies)),
        w,
        mu,
        _entries("H", H, (bodies, size)),
        f,
        guess,
        tolerance,
        max_seconds,
    )
