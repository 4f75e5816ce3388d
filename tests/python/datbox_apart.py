"""A second reader of DATBOX folders, apart from riprap's. It knows only what the public ones hold."""

import re
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import ConvexHull


def number(line, column):
    return float(line[column - 1 : column + 13].replace(" ", "").upper().replace("D", "E") or 0)


def triple(line):
    return np.array([number(line, column) for column in (35, 56, 77)])


def lines_of(path):
    return [line for line in path.read_text("latin-1").splitlines() if line.strip() and line[0] not in "!#"]


def records(path):
    """The lines of each body, by section."""
    found = []
    for line in lines_of(path):
        if line.startswith("$bdyty"):
            found.append({})
        if line.startswith("$"):
            section = line[1:6]
        elif found:
            found[-1].setdefault(section, []).append(line)
    return found


@dataclass
class Part:
    """The points within `radius` of the hull of `points`."""

    kind: str
    colour: str
    points: np.ndarray
    radius: float
    volume: float
    centre: np.ndarray


@dataclass
class Body:
    parts: list
    mass: float
    centre: np.ndarray
    axes: np.ndarray
    velocity: np.ndarray = field(default_factory=lambda: np.zeros(3))
    drives: list = field(default_factory=list)

    def reach(self, directions):
        """How far it reaches along each."""
        placed = [(self.centre + part.points @ self.axes.T, part.radius) for part in self.parts]
        return np.max([(points @ directions.T).max(axis=0) + radius for points, radius in placed], axis=0)


def part_of(lines, dimension):
    kind, colour = lines[0][1:6], lines[0][22:27]
    rows = np.array([triple(line) for line in lines[1:] if re.match(r"\s*coo1", line)] or [np.zeros(3)])
    if kind in ("POLYG", "POLYR"):
        hull = ConvexHull(rows[:, :dimension])
        cones = rows[hull.simplices] - rows[0]
        weights = np.abs(np.linalg.det(cones[:, :, :dimension]))
        centre = rows[0] + weights @ cones.sum(axis=1) / (dimension + 1) / weights.sum()
        return Part(kind, colour, rows, 0, hull.volume, centre)
    a, b, c = sizes = triple(lines[0])
    if kind == "JONCx":
        return Part(kind, colour, np.array([[a, 0, 0], [-a, 0, 0]]), b, 4 * a * b + np.pi * b * b, rows[0])
    if kind == "PLANx":
        signs = np.array([[x, y, z] for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)])
        return Part(kind, colour, signs * sizes, 0, 8 * a * b * c, rows[0])
    volume = np.pi * a**2 if dimension == 2 else 4 / 3 * np.pi * a**3
    return Part("DISKx" if dimension == 2 else "SPHER", colour, rows, a, volume, rows[0])


def turned(angle):
    return np.array([[np.cos(angle), -np.sin(angle), 0], [np.sin(angle), np.cos(angle), 0], [0, 0, 1]])


def body_of(record, dimension, densities):
    starts = [k for k, line in enumerate(record["tacty"]) if line[1:6].strip()]
    parts = [
        part_of(record["tacty"][k:end], dimension) for k, end in zip(starts, [*starts[1:], None], strict=True)
    ]
    volume = sum(part.volume for part in parts)
    centroid = sum(part.volume * part.centre for part in parts) / volume
    if dimension == 2 and len(parts) > 1:
        centroid = np.zeros(3)
    for part in parts:
        part.points = part.points - centroid
    plain, node = record["blmty"][0], triple(record["nodty"][0])
    if number(plain, 35) > 0 and (dimension == 3 or number(plain, 56) > 0):
        volume = np.pi * number(plain, 35) ** dimension * (1 if dimension == 2 else 4 / 3)
    axes = turned(node[2] if dimension == 2 else 0)
    return Body(parts, densities[plain[22:27]] * volume, node * [1, 1, dimension - 2] + centroid, axes)


def drive_of(line, folder):
    """Whether it is a force; its axis from 0; its value at any times."""
    if line[14:23] == "evolution":
        times, values = np.loadtxt(folder / line[24:].strip()).T
        return line[1:6] == "force", int(line[8:13]) - 1, lambda t: np.interp(t, times, values)
    ct, amp, omega, phi, start, slope = (number(line, 15 * k) for k in range(1, 7))
    return (
        line[1:6] == "force",
        int(line[8:13]) - 1,
        lambda t: (ct + amp * np.cos(omega * t + phi)) * np.minimum(1, start + slope * t),
    )


def after(lines, keyword, offset=1):
    return [lines[k + offset] for k, line in enumerate(lines) if line.startswith(keyword)]


def read(folder):
    """The dimension, the bodies, gravity, and the sliding friction by pair of (kind, colour)."""
    bulk, tact = lines_of(folder / "BULK_BEHAV.DAT"), lines_of(folder / "TACT_BEHAV.DAT")
    densities = {line[1:6]: number(line, 46) for line in after(bulk, "$behav")}
    found = records(folder / "BODIES.DAT")
    dimension = int(found[0]["bdyty"][0][5])
    bodies = [body_of(record, dimension, densities) for record in found]
    for record in records(folder / "DOF.INI"):
        body, rows = bodies[int(record["bdyty"][0][6:16]) - 1], [triple(line) for line in record["nodty"]]
        body.centre = body.centre + rows[0] * [1, 1, dimension - 2]
        body.velocity = rows[dimension - 1] * [1, 1, dimension - 2]
        body.axes = turned(rows[0][2]) @ body.axes if dimension == 2 else np.array(rows[4:]).T
    for record in records(folder / "DRV_DOF.DAT"):
        bodies[int(record["bdyty"][0][6:16]) - 1].drives = [
            drive_of(line, folder) for line in record["dofty"]
        ]
    laws = {line[1:6]: number(line, 46) for line in after(tact, "$behav")}
    sights = {
        frozenset({(line[8:13], line[15:20]), (line[36:41], line[43:48])}): laws[line[22:27]]
        for line in after(tact, "$seety", 2)
    }
    return (
        dimension,
        bodies,
        np.array([number(after(bulk, "$gravy")[0], column) for column in (25, 46, 67)]),
        sights,
    )
