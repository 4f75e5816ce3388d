// The viewer's controls. It takes the place of the still picture once it has drawn.

const controls = `<canvas></canvas>
<p><button name="play">Play</button><input name="frame" type="range" min="0" aria-label="frame">
<output name="time"></output></p>
<p><label>Colour <select name="field"><option value="">plain</option></select></label>
<output name="low"></output><i></i><output name="high"></output>
<label><input name="fixed" type="checkbox">for all frames</label></p>
<p class="cut"><label>Cut along <select name="axis"><option>x</option><option selected>y</option><option>z</option>
</select></label><input name="cut" type="range" min="0" max="100" value="0" aria-label="cut"></p>
<p class="parts"></p><small></small>`;

// Over all frames. Walls far from the bodies would shrink them to nothing.
function boundsOf(frames) {
  const around = wanted => {
    const bounds = [0, 1, 2].map(() => [Infinity, -Infinity]);
    for (const [name, part] of frames.flatMap(frame => [...frame.parts])) {
      if (!wanted(name)) continue;
      const radius =
          name == 'grains' ? part.field('radius')?.values.reduce((a, b) => Math.max(a, b)) ?? 0 : 0;
      part.bounds?.forEach(([low, high], i) => {
        bounds[i] = [Math.min(bounds[i][0], low - radius), Math.max(bounds[i][1], high + radius)];
      });
    }
    return bounds;
  };
  const [bodies, all] = [around(name => name != 'walls' && name != 'contacts'), around(() => true)];
  const margin = Math.hypot(...bodies.map(([low, high]) => high - low)) / 2;
  if (!isFinite(margin)) return all;
  return all.map(
      ([low, high], i) => [Math.max(low, bodies[i][0] - margin), Math.min(high, bodies[i][1] + margin)]);
}

// It stops short of the extremes, which a few bodies hold.
function rangeOf(frames, label) {
  const values = Float64Array
                     .from(frames.flatMap(frame => [...frame.parts].flatMap(([name, part]) => {
                       return name == 'walls' ? [] : Array.from(part.field(label)?.values ?? []);
                     })))
                     .sort();
  const spare = Math.floor(values.length / 200);
  if (values.length == 0) return [0, 0];
  const left = values[spare] < values.at(-1 - spare) ? spare : 0;
  const [low, high] = [values[left], values.at(-1 - left)];
  // The error of a solve must not pass for a gradient in a uniform field.
  const pad = Math.max(2e-4 * Math.abs(high) - (high - low) / 2, 0);
  return low < high ? [low - pad, high + pad] : [low, high];
}

function inDigits(value, digits) {
  const rounded = Number(value.toPrecision(digits));
  return rounded != 0 && Math.abs(Math.log10(Math.abs(rounded)) - 1) > 4 ? rounded.toExponential() :
                                                                           `${rounded}`;
}

function followPointer(canvas, view, draw) {
  canvas.onpointerdown = event => canvas.setPointerCapture(event.pointerId);
  canvas.oncontextmenu = event => event.preventDefault();
  canvas.onpointermove = ({buttons, shiftKey, movementX, movementY}) => {
    if (!buttons) return;
    const length = canvas.width / canvas.clientWidth / view.scale;
    if (view.isFlat || shiftKey || buttons > 1) {
      view.shift = [view.shift[0] + length * movementX, view.shift[1] - length * movementY];
    } else {
      view.yaw -= movementX / 120;
      view.pitch = Math.min(Math.max(view.pitch + movementY / 120, -Math.PI / 2), Math.PI / 2);
    }
    draw();
  };
  canvas.onwheel = event => {
    event.preventDefault();
    view.scale *= event.deltaY < 0 ? 1.15 : 1 / 1.15;
    draw();
  };
}

async function startViewer(holder) {
  const film = JSON.parse(holder.querySelector('script').textContent);
  const form = Object.assign(document.createElement('form'), {innerHTML: controls, onsubmit: () => false});
  const [canvas, inputs] = [form.querySelector('canvas'), form.elements];
  const gl = canvas.getContext('webgl2', {preserveDrawingBuffer: true});
  if (!gl || !window.DecompressionStream) return;
  const frames = await unpacked(film);
  const parts = frames.flatMap(frame => [...frame.parts]);
  if (parts.length == 0) return;
  const isFlat = parts.every(([, part]) => part.packed.points[2].low == 0 && part.packed.points[2].step == 0);
  const bounds = boundsOf(frames);
  const [origin, sizes] =
      [bounds.map(([low, high]) => (low + high) / 2), bounds.map(([low, high]) => high - low)];
  const reach = Math.hypot(...sizes) || 1;
  canvas.width = 1200;
  canvas.height = isFlat ? Math.min(Math.max(1200 * sizes[1] / sizes[0], 300), 940) || 940 : 940;
  const around = Math.hypot(sizes[0], sizes[1]);
  const [across, up] = isFlat ? sizes : [around, sizes[2] + 0.3 * around];
  const scale = 0.96 * Math.min(canvas.width / across, canvas.height / up, 1e4 / reach);
  const view = {isFlat, yaw: 0.5, pitch: 0.35, shift: [0, 0], scale, reach};

  const labels = new Set(parts.flatMap(
      ([name, part]) => [...part.fields()].flatMap(
          ([label, {isBlank}]) => name == 'walls' || isBlank ? [] : [label])));
  for (const label of [...labels].sort()) inputs.field.add(new Option(label));
  inputs.field.value =
      ['damage', 'temperature', 'von mises', isFlat ? '' : 'velocity'].find(label => labels.has(label)) ?? '';
  const names = new Set(parts.map(([name]) => name));
  for (const name of names) {
    // Elsewhere the chains would hide what the colours show.
    const checked = name != 'contacts' || (isFlat && inputs.field.value == '');
    const label = form.querySelector('.parts').appendChild(document.createElement('label'));
    label.append(Object.assign(document.createElement('input'), {type: 'checkbox', name, checked}), name);
  }
  inputs.frame.max = frames.length - 1;
  inputs.frame.value = frames.length - 1;
  if (isFlat) form.querySelector('.cut').style.display = 'none';
  form.querySelector('small').textContent = `${frames.length} of ${film.stored} frames. ` +
      (isFlat ? 'Drag to move' : 'Drag to turn, with Shift to move') + ', and scroll to zoom. ' +
      (film.frames.some(frame => frame.hasStrays) ? 'Grains far from the rest lie outside the first view. ' :
                                                    '') +
      (names.has('contacts') ?
           'A contact is as thick as its force over the mean in that frame: red pushes, blue pulls.' :
           '');

  const painter = new Painter(gl);
  const ranges = new Map();
  const show = () => {
    const [field, axis, frame] = [inputs.field.value, inputs.axis.selectedIndex, frames[inputs.frame.value]];
    if (inputs.fixed.checked && !ranges.has(field)) ranges.set(field, rangeOf(frames, field));
    const range = inputs.fixed.checked ? ranges.get(field) : rangeOf([frame], field);
    // The side that faces the eye at first is the one that goes.
    const side = axis == 1 ? -1 : 1;
    const cut = {
      axis,
      side,
      at: side * (inputs.cut.value > 0 ? sizes[axis] * (0.5 - inputs.cut.value / 100) : Infinity)
    };
    const hidden = new Set([...names].filter(name => !inputs[name].checked));
    painter.load(bodiesOf(frame, {field, range, cut, hidden}, origin));
    painter.draw(view);
    inputs.time.value = `time ${inDigits(frame.time, 5)}`;
    [inputs.low.value, inputs.high.value] =
        field ? range.map(value => inDigits(value, range[1] - range[0] < range[1] / 50 ? 6 : 4)) : ['', ''];
    const stops = palette.map(colour => `rgb(${colour.map(share => Math.round(255 * share))})`);
    form.querySelector('i').style.background = field ? `linear-gradient(to right, ${stops})` : '';
  };
  let timer = null;
  inputs.play.type = 'button';
  inputs.play.onclick = () => {
    const advance = () => {
      inputs.frame.value = (Number(inputs.frame.value) + 1) % frames.length;
      show();
    };
    timer = timer ? clearInterval(timer) : setInterval(advance, 120);
    inputs.play.textContent = timer ? 'Pause' : 'Play';
  };
  form.oninput = ({target}) => {
    // What a colour is of must be seen, and in 3D the other parts would hide it.
    for (const name of target == inputs.field ? names : []) {
      const isColoured = parts.some(([own, part]) => own == name && part.fields().has(target.value));
      if (name != 'walls' && (isColoured || !isFlat))
        inputs[name].checked = isColoured || (target.value == '' && name != 'contacts');
    }
    show();
  };
  followPointer(canvas, view, () => painter.draw(view));
  show();
  holder.firstElementChild.replaceWith(form);
}

startViewer(document.currentScript.parentElement);
