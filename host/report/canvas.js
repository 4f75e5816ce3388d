// Draws bodies with WebGL 2, without perspective. `seen` gives pixels from the middle, with z towards the
// eye.

const shaderHead = `#version 300 es
precision highp float;
uniform mat3 turn; uniform vec3 shift; uniform float scale, depth, isFlat; uniform vec2 size;
vec3 seen(vec3 point) { return scale * (turn * point + shift); }
vec4 clipped(vec3 at) { return vec4(2.0 * at.xy / size, -at.z / depth, 1.0); }
vec3 lit(vec3 colour, vec3 normal) {
  return isFlat > 0.0 ? colour : colour * (0.45 + 0.6 * abs(dot(normal, vec3(-0.33, 0.45, 0.83))));
}
`;
const quadCorner = 'vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0 - 1.0;';

const shaders = {
  balls: {
    inputs: {centre: 3, radius: 1, tint: 3},
    passed: ['vec3 colour', 'vec3 middle', 'vec2 off', 'float reach'],
    vertex: `${quadCorner} reach = max(scale * radius, 0.8); if (radius < 0.0) reach = -radius;
      off = corner; colour = tint; middle = seen(centre);
      gl_Position = clipped(middle + vec3(reach * corner, 0.0));`,
    fragment: `float r = length(off); if (r > 1.0) discard;
      vec3 normal = vec3(off, sqrt(1.0 - r * r));
      gl_FragDepth = 0.5 + 0.5 * clipped(middle + reach * normal).z;
      paint = vec4(lit(colour, normal) * (isFlat > 0.0 && reach > 3.0 && (1.0 - r) * reach < 0.9 ? 0.72 : 1.0), 1.0);`
  },
  lines: {
    inputs: {from: 3, to: 3, width: 1, tint: 4},
    passed: ['vec4 colour'],
    vertex: `${quadCorner} vec3 a = seen(from), b = seen(to);
      float wide = width < 0.0 ? -width : scale * width;
      colour = vec4(tint.rgb, tint.a * min(wide, 1.0));
      vec2 across = normalize(vec2(a.y - b.y, b.x - a.x) + 1e-6) * max(wide, 1.0) / 2.0;
      gl_Position = clipped((corner.x < 0.0 ? a : b) + vec3(corner.y * across, 1.0));`,
    fragment: 'paint = colour;'
  },
  triangles: {
    inputs: {point: 3, tint: 4},
    passed: ['vec4 colour', 'vec3 at'],
    vertex: 'at = seen(point); colour = tint; gl_Position = clipped(at);',
    fragment: 'paint = vec4(lit(colour.rgb, normalize(cross(dFdx(at), dFdy(at)))), colour.a);'
  }
};

function programOf(gl, {inputs, passed, vertex, fragment}) {
  const program = gl.createProgram();
  const declared = Object.entries(inputs).map(
      ([name, size], k) => `layout(location = ${k}) in ${size > 1 ? 'vec' + size : 'float'} ${name};`);
  const stages = [
    [gl.VERTEX_SHADER, [...declared, ...passed.map(one => `out ${one};`)], vertex],
    [gl.FRAGMENT_SHADER, ['out vec4 paint;', ...passed.map(one => `in ${one};`)], fragment]
  ];
  for (const [kind, declarations, body] of stages) {
    const shader = gl.createShader(kind);
    gl.shaderSource(shader, `${shaderHead}${declarations.join('')} void main() { ${body} }`);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error(gl.getProgramInfoLog(program));
  return program;
}

class Painter {
  constructor(gl) {
    this.gl = gl;
    // In the order of drawing.
    const kinds =
        {triangles: 'triangles', balls: 'balls', edges: 'lines', lines: 'lines', glass: 'triangles'};
    this.layers = Object.entries(kinds).map(([name, kind]) => {
      const layer = {name, isQuad: kind != 'triangles', program: programOf(gl, shaders[kind]), count: 0};
      const sizes = Object.values(shaders[kind].inputs);
      layer.stride = sizes.reduce((a, b) => a + b);
      gl.bindVertexArray(layer.array = gl.createVertexArray());
      gl.bindBuffer(gl.ARRAY_BUFFER, layer.buffer = gl.createBuffer());
      let offset = 0;
      sizes.forEach((size, k) => {
        gl.enableVertexAttribArray(k);
        gl.vertexAttribPointer(k, size, gl.FLOAT, false, 4 * layer.stride, 4 * offset);
        gl.vertexAttribDivisor(k, layer.isQuad ? 1 : 0);
        offset += size;
      });
      return layer;
    });
    gl.enable(gl.BLEND);
    gl.blendFuncSeparate(gl.SRC_ALPHA, gl.ONE_MINUS_SRC_ALPHA, gl.ONE, gl.ONE);
  }

  load(bodies) {
    for (const layer of this.layers) {
      this.gl.bindBuffer(this.gl.ARRAY_BUFFER, layer.buffer);
      this.gl.bufferData(this.gl.ARRAY_BUFFER, new Float32Array(bodies[layer.name]), this.gl.DYNAMIC_DRAW);
      layer.count = bodies[layer.name].length / layer.stride;
    }
  }

  draw({isFlat, yaw, pitch, shift, scale, reach}) {
    const gl = this.gl;
    const [c, s, up, side] = [Math.cos(yaw), Math.sin(yaw), Math.sin(pitch), Math.cos(pitch)];
    const turn =
        isFlat ? [1, 0, 0, 0, 1, 0, 0, 0, 1] : [c, -s * up, s * side, s, c * up, -c * side, 0, side, up];
    gl.viewport(0, 0, gl.canvas.width, gl.canvas.height);
    gl.clearColor(1, 1, 1, 1);
    gl.depthMask(true);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    if (!isFlat) gl.enable(gl.DEPTH_TEST);
    for (const {name, program, array, count, isQuad} of this.layers) {
      const uniform = key => gl.getUniformLocation(program, key);
      gl.useProgram(program);
      gl.uniformMatrix3fv(uniform('turn'), false, turn);
      gl.uniform3f(uniform('shift'), ...shift, 0);
      gl.uniform2f(uniform('size'), gl.canvas.width, gl.canvas.height);
      for (const [key, value] of Object.entries({scale, depth: 8 * reach * scale, isFlat}))
        gl.uniform1f(uniform(key), value);
      gl.depthMask(name != 'glass' && name != 'edges');
      gl.bindVertexArray(array);
      if (isQuad) gl.drawArraysInstanced(gl.TRIANGLE_STRIP, 0, 4, count);
      if (!isQuad) gl.drawArrays(gl.TRIANGLES, 0, count);
    }
  }
}
