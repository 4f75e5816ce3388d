// Turns a frame into balls, triangles and lines with colours, and leaves out what is cut away.

const palette =
    [[0.27, 0, 0.33], [0.23, 0.32, 0.55], [0.13, 0.57, 0.55], [0.37, 0.79, 0.38], [0.99, 0.91, 0.15]];
const groupColours = [[0.81, 0.85, 0.89], [0.91, 0.85, 0.65], [0.75, 0.88, 0.8], [0.86, 0.8, 0.91]];
const [ink, pushing, pulling, banded] =
    [[0.11, 0.15, 0.19], [0.7, 0.15, 0.12], [0.04, 0.38, 0.64], [0.5, 0.66, 0.83]];
const facesOfSolid = {
  4: [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]],
  8: [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]]
};

function colourOf(value, [low, high]) {
  const place =
      (palette.length - 1) * (high > low ? Math.min(Math.max((value - low) / (high - low), 0), 1) : 0.5);
  const k = Math.min(Math.floor(place), palette.length - 2);
  return palette[k].map((from, c) => from + (place - k) * (palette[k + 1][c] - from));
}

const meanOf = values => values.reduce((sum, value) => sum + Math.abs(value), 0) / values.length;

// Gives the colour of a cell at one of its points.
function painterOf(name, part, choice) {
  const field = name == 'walls' ? null : part.field(choice.field);
  if (field) return (cell, point) => colourOf(field.values[field.atPoints ? point : cell], choice.range);
  const [force, group, band] = ['normal force', 'group', 'band'].map(label => part.field(label)?.values);
  if (name == 'contacts') return cell => force?.[cell] < 0 ? pulling : pushing;
  if (name == 'walls' || (part.dimension < 2 && name != 'grains')) return () => ink;
  return cell => band?.[cell] % 2 == 1 ? banded : groupColours[(group?.[cell] ?? 0) % groupColours.length];
}

// The cells of one grain stay or go together.
function keptCells(part, cells, points, cut) {
  const ids = part.field('id')?.values;
  const kept = [];
  for (let first = 0, end = 1; first < cells.length; first = end++) {
    while (ids && end < cells.length && ids[end] == ids[first]) ++end;
    const places = cells.slice(first, end).flat().map(point => points[point][cut.axis]);
    if (places.reduce((a, b) => a + b) / places.length * cut.side > cut.at * cut.side) continue;
    for (let cell = first; cell < end; ++cell) kept.push(cell);
  }
  return kept;
}

// Those that no two solid elements share.
function outerFaces(cells, kept) {
  const faces = new Map();
  for (const cell of kept) {
    for (const face of facesOfSolid[cells[cell].length]) {
      const corners = face.map(corner => cells[cell][corner]);
      const key = [...corners].sort().join();
      if (!faces.delete(key)) faces.set(key, [cell, corners]);
    }
  }
  return [...faces.values()];
}

function bodiesOf(frame, choice, origin) {
  const bodies = {balls: [], triangles: [], edges: [], lines: [], glass: []};
  for (const [name, part] of frame.parts) {
    if (choice.hidden.has(name)) continue;
    const [cells, points, paint] = [part.cells(), part.points(origin), painterOf(name, part, choice)];
    const kept = name == 'walls' ? [...cells.keys()] : keptCells(part, cells, points, choice.cut);
    // A negative size is in pixels. A structure's point masses lie among its beams.
    const radii = part.field('radius')?.values;
    for (const cell of kept.filter(cell => cells[cell].length == 1))
      bodies.balls.push(...points[cells[cell][0]], radii?.[cell] ?? -8, ...paint(cell, cells[cell][0]));
    if (part.dimension < 2) {
      const forces = name == 'contacts' ? part.field('normal force')?.values : null;
      const lengths =
          cells.map(([a, b = a]) => Math.hypot(...points[a].map((from, i) => from - points[b][i])));
      const [meanForce, radius] =
          [forces && meanOf(forces), lengths.sort((a, b) => a - b)[cells.length >> 1] / 2];
      for (const cell of kept.filter(cell => cells[cell].length == 2)) {
        const width = forces ? radius * Math.min(Math.abs(forces[cell]) / meanForce / 4, 1.6) :
            name == 'bonds'  ? -1 :
                               -2.5;
        bodies.lines.push(
            ...points[cells[cell][0]], ...points[cells[cell][1]], width, ...paint(cell, cells[cell][0]), 1);
      }
    } else {
      const faces = part.dimension == 3 ? outerFaces(cells, kept) : kept.map(cell => [cell, cells[cell]]);
      const [triangles, opacity] = name == 'walls' ? [bodies.glass, 0.06] : [bodies.triangles, 1];
      const edgeOpacity = Math.min(0.45, 20 / Math.sqrt(faces.length));
      for (const [cell, corners] of faces) {
        corners.forEach((corner, k) => {
          bodies.edges.push(...points[corner], ...points[corners.at(k - 1)], -1, ...ink, edgeOpacity);
          if (k < 2) return;
          for (const point of [corners[0], corners[k - 1], corner])
            triangles.push(...points[point], ...paint(cell, point), opacity);
        });
      }
    }
  }
  return bodies;
}
