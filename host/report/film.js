// Unpacks what film.cpp packed.

const componentNames = {
  3: ['x', 'y', 'z'],
  6: ['xx', 'yy', 'zz', 'xy', 'yz', 'xz']
};

async function inflated(text) {
  const packed = Uint8Array.from(atob(text), letter => letter.charCodeAt(0));
  return new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream('deflate'))).blob();
}

// One body of a part is a cell: a ball, a line, a polygon or a solid element.
class Part {
  constructor(packed, bytes) {
    Object.assign(this, {packed, bytes, dimension: packed.dimension, bounds: packed.bounds});
  }

  column({count, low, step, at, planes}) {
    const values = new Float64Array(count).fill(low);
    for (let plane = 0; plane < planes; ++plane) {
      const [weight, start] = [step * 256 ** plane, at + plane * count];
      for (let i = 0; i < count; ++i) values[i] += weight * this.bytes[start + i];
    }
    return values;
  }

  // For each cell, the numbers of its points.
  cells() {
    const [corners, sizes] = [this.column(this.packed.corners), this.column(this.packed.ends)];
    for (let i = 1; i < corners.length; ++i) corners[i] += corners[i - 1];
    let end = 0;
    return Array.from(sizes, size => Array.from(corners.subarray(end, end += size)));
  }

  points(origin) {
    const [x, y, z] = this.packed.points.map(column => this.column(column));
    return Array.from(x, (_, i) => [x[i] - origin[0], y[i] - origin[1], z[i] - origin[2]]);
  }

  // By label. A blank one is zero throughout, or says that no mesh is a grain.
  fields() {
    const found = new Map();
    for (const [name, columns] of Object.entries({...this.packed.pointFields, ...this.packed.cellFields})) {
      const add = (label, chosen) => {
        const isBlank = chosen.every(({low, step}) => step == 0 && low == (name == 'grain' ? -1 : 0));
        found.set(
            label.replaceAll('_', ' '),
            {columns: chosen, isBlank, atPoints: name in this.packed.pointFields});
      };
      if (columns.length <= 3) add(name, columns);
      componentNames[columns.length]?.forEach((axis, k) => add(`${name} ${axis}`, [columns[k]]));
    }
    return found;
  }

  // A vector gives its length.
  field(label) {
    const field = this.fields().get(label);
    if (!field) return null;
    const [x, y, z] = field.columns.map(column => this.column(column));
    return {atPoints: field.atPoints, values: y ? x.map((_, i) => Math.hypot(x[i], y[i], z[i])) : x};
  }
}

async function unpacked(film) {
  const chunks = await Promise.all(film.frames.map(frame => inflated(frame.bytes)));
  const bytes = new Uint8Array(await new Blob(chunks).arrayBuffer());
  const frames = film.frames.map(({time, parts}) => {
    return {time, parts: new Map(Object.entries(parts).map(([name, part]) => [name, new Part(part, bytes)]))};
  });
  // The last is packed first.
  return [...frames.slice(1), frames[0]];
}
