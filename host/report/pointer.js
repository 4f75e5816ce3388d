// Shows the values of the point of a curve that is nearest to the pointer.

function valueAt(pixel, mapping) {
  const [from, to, low, high, isLog] = mapping.split(' ').map(Number);
  const value = low + (pixel - from) / (to - from) * (high - low);
  if (isLog) return Number((10 ** value).toPrecision(3));
  // No more digits than the drawing holds.
  const unit = 10 ** Math.ceil(Math.log10((high - low) / 1e4));
  return Number((Math.round(value / unit) * unit).toPrecision(12));
}

function pointsOf(curve) {
  const line = curve.firstChild.getAttribute('d').split(/[ML]/).slice(1).map(pair => pair.split(' '));
  const dots =
      [...curve.querySelectorAll('circle')].map(dot => ['cx', 'cy'].map(key => dot.getAttribute(key)));
  return [...line, ...dots].map(([x, y]) => ({x: Number(x), y: Number(y), curve}));
}

for (const chart of new Set([...document.querySelectorAll('[data-curve]')].map(curve => curve.parentNode))) {
  const mark = chart.appendChild(document.createElementNS(chart.namespaceURI, 'g'));
  mark.setAttribute('class', 'reading');
  let points = null;
  chart.onpointerleave = () => mark.replaceChildren();
  chart.onpointermove = event => {
    points ??= [...chart.querySelectorAll('[data-curve]')].flatMap(pointsOf);
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(chart.getScreenCTM().inverse());
    const distance = point => Math.hypot(point.x - at.x, point.y - at.y);
    const {x, y, curve} = points.reduce((best, point) => distance(point) < distance(best) ? point : best);
    mark.innerHTML = `<circle cx="${x}" cy="${y}" r="4" fill="none" stroke="#1d2530"/>` +
        '<text x="396" y="40" text-anchor="end" stroke="#fff" stroke-width="4" paint-order="stroke"/>';
    mark.lastChild.textContent =
        `${curve.dataset.curve}: x = ${valueAt(x, curve.dataset.x)}, y = ${valueAt(y, curve.dataset.y)}`
            .replace(/^: /, '');
  };
}
