"""FCLIB files, and the error of an answer, computed apart from every solver."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import inv

Array = Any  # a NumPy array or a SciPy matrix


def read_matrix(group: h5py.Group) -> Array:
    shape = int(group["m"][0]), int(group["n"][0])
    storage, p, i, x = int(group["nz"][0]), group["p"][:], group["i"][:], group["x"][:]
    if storage >= 0:
        return sparse.csc_matrix((x[:storage], (i[:storage], p[:storage])), shape)
    compressed = sparse.csc_matrix if storage == -1 else sparse.csr_matrix
    count = shape[1 if storage == -1 else 0]
    return compressed((x[: p[count]], i[: p[count]], p[: count + 1]), shape).tocsc()


def inverse_of(mass: Array) -> Array:
    return sparse.diags(1 / mass.diagonal()) if mass.count_nonzero() == mass.shape[0] else inv(mass)


@dataclass(frozen=True)
class Problem:
    """In its local form, u = W r + q."""

    dimension: int
    delassus: Array
    q: Array
    friction: Array
    guess: Array
    solution: Array

    @staticmethod
    def read(path: Path) -> "Problem":
        with h5py.File(path) as file:
            if "fclib_local" in file:
                group = file["fclib_local"]
                delassus, q = read_matrix(group["W"]), group["vectors/q"][:]
            else:
                group = file["fclib_global"]
                inverse, h = inverse_of(read_matrix(group["M"])), read_matrix(group["H"])
                delassus = (h.T @ inverse @ h).tocsc()
                q = h.T @ (inverse @ group["vectors/f"][:]) + group["vectors/w"][:]
            guess, solution = (
                file[name][:] if name in file else 0 * q for name in ("guesses/1/r", "solution/r")
            )
            return Problem(int(group["spacedim"][0]), delassus, q, group["vectors/mu"][:], guess, solution)

    def error(self, reactions: Array) -> float:
        """|e| / max(|q|, |r|, |u|), with e = r - project(r - (u_N + mu |u_T|, u_T))."""
        velocities = self.delassus @ reactions + self.q
        r, u, mu = (
            reactions.reshape(-1, self.dimension),
            velocities.reshape(-1, self.dimension),
            self.friction,
        )
        normal = r[:, 0] - u[:, 0] - mu * np.linalg.norm(u[:, 1:], axis=1)
        tangent = r[:, 1:] - u[:, 1:]
        length = np.linalg.norm(tangent, axis=1)
        inside = (length <= mu * normal) & (normal >= 0)
        on_rim = np.maximum((normal + mu * length) / (1 + mu**2), 0)
        shrink = np.where(inside, 1, mu * on_rim / np.where(length > 0, length, 1))
        miss = np.linalg.norm(
            r - np.column_stack([np.where(inside, normal, on_rim), shrink[:, None] * tangent])
        )
        return float(miss and miss / max(np.linalg.norm(v) for v in (self.q, reactions, velocities)))
