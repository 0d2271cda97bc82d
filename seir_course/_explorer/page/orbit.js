// The marks that give a phase plane its direction.
import { pixel } from "./chart.js";
import { svg } from "./elements.js";

// Shows where the orbit starts and which way it runs.
export function signpost(plane, axes, outcome) {
  const { spec } = outcome,
    { colour } = spec.curves[spec.phase[1]];
  const [xs, ys] = spec.phase.map((c) => outcome.curves[c]);
  if (spec.field) plane.moving.prepend(field(plane, axes, outcome));
  let travelled = 0,
    arrows = 0;
  for (let s = 1; s < xs.length && arrows < 4; s++) {
    const x = plane.x(xs[s]),
      y = plane.y(ys[s]);
    const dx = x - plane.x(xs[s - 1]),
      dy = y - plane.y(ys[s - 1]);
    travelled += Math.hypot(dx, dy);
    if (travelled > 60 + 150 * arrows && ++arrows)
      plane.moving.append(plane.arrow(x, y, dx, dy, { d: "M5 0L-6 5L-4 0L-6 -5Z", fill: colour }));
  }
  plane.moving.append(
    plane.dot(xs[0], ys[0], colour, "datum"),
    plane.dot(xs.at(-1), ys.at(-1), colour)
  );
}

// The way that the state would move from each point of a grid.
function field(plane, [across, up], { spec, maths, path, y, slope, rates }) {
  const [i, j] = spec.field;
  const p = path.at(0, y),
    columns = Math.round((plane.right - plane.left) / 30),
    rows = 9;
  let d = "";
  for (let cell = 0; cell < columns * rows; cell++) {
    y[i] = across.low + ((across.high - across.low) * ((cell % columns) + 0.5)) / columns;
    const level = up.low + ((up.high - up.low) * (Math.floor(cell / columns) + 0.5)) / rows;
    y[j] = up.log ? 10 ** level : level;
    maths.slopes(0, y, p, slope, rates);
    const x0 = plane.x(y[i]),
      y0 = plane.y(y[j]);
    const dx = plane.x(y[i] + 1e-6 * slope[i]) - x0,
      dy = plane.y(y[j] + 1e-6 * slope[j]) - y0;
    const u = dx / Math.hypot(dx, dy),
      v = dy / Math.hypot(dx, dy);
    const to = (along, aside) => pixel(x0 + along * u - aside * v, y0 + along * v + aside * u);
    if (u || v) d += `M${to(-6, 0)}L${to(6, 0)}M${to(2, 2.5)}L${to(6, 0)}L${to(2, -2.5)}`;
  }
  return svg("path", { class: "field", d });
}
