// A small SVG chart in three layers: what stays put, what moves with the sliders, and the cursor.
import { number, svg } from "./elements.js";

// An axis with round ends that covers the arrays in `series`. Unless it may zoom, it reaches 0.
export function fitAxis(series, log, label, mayZoom = false) {
  let low = Infinity,
    high = -Infinity;
  for (const values of series)
    for (const value of values)
      if (Number.isFinite(value)) {
        low = Math.min(low, value);
        high = Math.max(high, value);
      }
  if (log) {
    const top = high > 0 ? high : 1,
      bottom = Math.min(top, ...series.map((it) => depth(it, top)));
    return {
      low: Math.floor(Math.log10(bottom)),
      high: Math.floor(Math.log10(top)) + 1,
      log,
      label
    };
  }
  if (!(mayZoom && low > 0.4 * high && low < 0.999 * high))
    [low, high] = [Math.min(low, 0), Math.max(high, 0)];
  const step = roundStep((high - low || 1) / 12);
  return { low: step * Math.floor(low / step), high: step * Math.ceil(high / step) || step, label };
}

// How low a log axis must reach for one curve: to its start and its troughs, but not all the
// way down a rise from 0 or a decline that never ends.
function depth(values, top) {
  let highest = 0,
    lowest = Infinity,
    trough = values[0] > 0 ? values[0] : Infinity;
  for (const value of values) {
    if (value > 0 && value < highest) lowest = Math.min(lowest, value);
    if (value > 10 * lowest && lowest > 1e-250) trough = Math.min(trough, lowest);
    if (value > highest) highest = value;
  }
  return Math.min(
    trough,
    Math.max(Math.min(lowest, highest / 10 || top), Math.min(top * 1e-6, trough / 100))
  );
}

// In tenths, since whole numbers are far quicker to turn into text.
export const pixel = (x, y) => `${Math.round(x * 10)}e-1 ${Math.round(y * 10)}e-1`;

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least * 0.999);
}

// Pairs of a value and its label. `per` is the number of the axis's units in one of the label's.
function ticks({ low, high, log, per = 1 }, most) {
  const rough = (high - low) / per / Math.max(most, 2);
  const step = log && rough < 4 ? Math.ceil(rough) : roundStep(rough),
    found = [];
  for (let i = Math.ceil(low / per / step - 1e-9); i * step * per <= high + 1e-9 * step; i++) {
    const value = log ? 10 ** (i * step) : i * step;
    const millions = log ? value >= 1e6 : high / per >= 2e6 && i !== 0;
    found.push([
      value * per,
      millions && value < 1e10 ? `${number(value / 1e6, 6)}M` : number(value, 6)
    ]);
  }
  return found;
}

function scale({ low, high, log }, from, to) {
  const slope = (to - from) / (high - low);
  return (value) => {
    const place = from + slope * ((log ? Math.log10(Math.max(value, 1e-320)) : value) - low);
    return Math.max(-2e4, Math.min(2e4, place));
  };
}

export class Chart {
  constructor(name, description) {
    this.still = svg("g");
    this.moving = svg("g");
    this.cursor = svg("g");
    this.faint = svg("g", { class: "faint" });
    // A nested svg cuts off whatever leaves the frame.
    this.window = svg("svg", {}, this.faint, this.moving);
    this.element = svg(
      "svg",
      { class: name, role: "img", "aria-label": description },
      this.still,
      this.window,
      this.cursor
    );
  }

  frame(xAxis, yAxis, height, margin = 0) {
    const width = this.element.clientWidth || 640,
      top = 26,
      bottom = height - (xAxis.label ? 40 : 26);
    const yTicks = ticks(yAxis, (bottom - top) / 34);
    const left = Math.max(margin, 14 + 6.8 * Math.max(...yTicks.map(([, text]) => text.length)));
    const right = width - 18;
    Object.assign(this, { left, right, top, bottom });
    this.x = scale(xAxis, left, right);
    this.y = scale(yAxis, bottom, top);
    this.element.setAttribute("height", height);
    const box = { x: left - 5, y: top - 5, width: right - left + 10, height: bottom - top + 8 };
    for (const [key, value] of Object.entries(box)) this.window.setAttribute(key, value);
    this.window.setAttribute("viewBox", Object.values(box).join(" "));
    const text = (x, y, anchor, words, kind = "tick") =>
      svg("text", { x, y, "text-anchor": anchor, class: kind }, words);
    this.still.replaceChildren(
      ...yTicks.flatMap(([value, words]) => [
        svg("path", { class: "grid", d: `M${left} ${this.y(value)}H${right}` }),
        text(left - 8, this.y(value) + 4, "end", words)
      ]),
      ...ticks(xAxis, (right - left) / 62).flatMap(([value, words]) => [
        svg("path", { class: "axis", d: `M${this.x(value)} ${bottom}v4` }),
        text(this.x(value), bottom + 18, "middle", words)
      ]),
      svg("path", { class: "axis", d: `M${left} ${bottom}H${right}` }),
      text(2, 12, "start", yAxis.label, "label"),
      text((left + right) / 2, height - 4, "middle", xAxis.label, "label")
    );
  }

  // Points within a pixel of the last one drawn are left out.
  line(xs, ys, { colour, dashes }) {
    let d = "",
      lastX = NaN,
      lastY = NaN;
    for (let s = 0; s < xs.length; s++) {
      const x = this.x(xs[s]),
        y = this.y(ys[s]);
      if (Math.abs(x - lastX) + Math.abs(y - lastY) < 1 && s < xs.length - 1) continue;
      const move = Number.isNaN(lastX + lastY) ? "M" : "L";
      if (!Number.isNaN(x + y)) d += move + pixel(x, y);
      lastX = x;
      lastY = y;
    }
    const dash = dashes.map((length) => 2 * length).join(" ") || "none";
    return svg("path", { class: "curve", d, stroke: colour, "stroke-dasharray": dash });
  }

  // The area between a line and the foot of the chart.
  shade(line) {
    const d = line.getAttribute("d"),
      unbroken = d.lastIndexOf("M") === 0;
    const outline = unbroken ? `${d}V${this.bottom}H${this.left}Z` : "";
    return svg("path", { class: "shade", d: outline, fill: line.getAttribute("stroke") });
  }

  dot(x, y, colour, kind = "dot") {
    return svg("circle", { class: kind, cx: this.x(x) || 0, cy: this.y(y) || -9, color: colour });
  }

  // An arrowhead at a point, turned the way that (dx, dy) points on the screen.
  arrow(x, y, dx, dy, attributes) {
    const angle = (Math.atan2(dy, dx) * 180) / Math.PI;
    return svg("path", { transform: `translate(${x} ${y})rotate(${angle || 0})`, ...attributes });
  }
}
