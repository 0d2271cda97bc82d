// The panels of an explorer: curves against time, the reproduction number, and the phase plane.
import { Chart, fitAxis, pixel } from "./chart.js";
import { html, moment, number, svg, titled } from "./elements.js";

export class Plots {
  // `view` holds what the reader has chosen: shown, log, outcome and baseline.
  constructor(spec, view) {
    Object.assign(this, { spec, view, cursor: null });
    this.time = new Chart("time", spec.alt);
    this.ratio = new Chart("ratio", "The effective reproduction number over time");
    const [across, up] = (this.pair = spec.phase?.map((c) => spec.curves[c]) ?? []);
    this.plane = new Chart("plane", up ? `Phase plane of ${up.name} against ${across.name}` : "");
    this.tip = html("div", { class: "tip", role: "status", hidden: "" });
    this.column = html("div", {}, this.time.element, this.ratio.element);
    this.element = html("div", {
      class: "plots", tabindex: 0, role: "group",
      "aria-label": "Chart. The left and right arrow keys read out its values.",
      onpointermove: (event) => this.point(this.timeAt(event)),
      onpointerdown: (event) => this.point(this.timeAt(event)),
      onpointerleave: (event) => event.pointerType === "touch" || this.point(null),
      onblur: () => this.point(null),
      onkeydown: (event) => this.key(event),
    }, this.column, this.plane.element, this.tip);
  }

  // The positions of the chosen curves that belong to the time panel, or to the ratio panel.
  chosen(ratio) {
    const { curves } = this.spec;
    return [...curves.keys()].filter((c) => this.view.shown[c] && curves[c].ratio === ratio);
  }

  // Fits the axes to the curves. It is never called during a drag, so they hold still.
  fit() {
    const { spec, view, time, ratio, plane } = this;
    const runs = [view.baseline, view.outcome].filter(Boolean);
    const series = (which) => which.flatMap((c) => [
      ...runs.map((run) => run.curves[c]), (spec.curves[c].data ?? []).map(([, seen]) => seen)]);
    const [sizes, ratios] = [this.chosen(false), this.chosen(true)];
    const alone = !sizes.length && !!(ratios.length || spec.phase);
    time.element.classList.toggle("off", alone);
    ratio.element.classList.toggle("off", !ratios.length);
    plane.element.classList.toggle("off", !spec.phase);
    this.column.classList.toggle("off", alone && !ratios.length);
    const height = Math.max(250, Math.min(320, this.element.clientWidth * 0.5));
    const per = spec.inYears ? 365 : 1;
    const days = { low: 0, high: spec.days, per, label: `Time (${per > 1 ? "years" : spec.timeUnit})` };
    const units = [...new Set(sizes.map((c) => spec.curves[c].unit))].filter(Boolean).join("; ");
    const label = units.replace(/./, (first) => first.toUpperCase());
    const upper = ratios.length ? { ...days, label: "" } : days;
    time.frame(upper, fitAxis(series(sizes), view.log, label), ratios.length ? height - 50 : height);
    const ratioAxis = fitAxis([...series(ratios), [1]], false, "Effective reproduction number");
    ratio.frame(days, ratioAxis, alone ? height : 160, time.left);
    ratio.still.append(svg("path", { class: "rule", d: `M${ratio.left} ${ratio.y(1)}H${ratio.right}` }));
    if (spec.phase) {
      const axes = spec.phase.map((c, up) =>
        fitAxis(series([c]), view.log && !!up, spec.curves[c].axis, true));
      plane.frame(...axes, height + (alone ? 40 : 0));
      this.planeAxes = axes;
    }
    this.trace(view.baseline, "faint");
    for (const c of sizes)
      for (const [t, seen] of spec.curves[c].data ?? [])
        if (seen > 0 || !view.log) time.still.append(time.dot(t, seen, spec.curves[c].colour, "datum"));
    this.draw();
  }

  trace(run, layer) {
    const { spec, time, ratio, plane } = this;
    for (const [chart, which] of [[time, this.chosen(false)], [ratio, this.chosen(true)]]) {
      const lines = run ? which.map((c) => chart.line(run.t, run.curves[c], spec.curves[c])) : [];
      chart[layer].replaceChildren(...lines);
    }
    const orbit = run && spec.phase?.map((c) => run.curves[c]);
    plane[layer].replaceChildren(...(orbit ? [plane.line(...orbit, { ...this.pair[1], dashes: [] })] : []));
  }

  draw() {
    const { outcome } = this.view;
    this.trace(outcome, "moving");
    if (outcome && this.spec.phase) this.signpost(outcome);
    this.point(this.cursor);
  }

  // Shows where the orbit starts and which way it runs.
  signpost(outcome) {
    const { plane, spec } = this, { colour } = this.pair[1];
    const [xs, ys] = spec.phase.map((c) => outcome.curves[c]);
    if (spec.field) plane.moving.prepend(this.field(outcome));
    let travelled = 0, arrows = 0;
    for (let s = 1; s < xs.length && arrows < 4; s++) {
      const x = plane.x(xs[s]), y = plane.y(ys[s]);
      const dx = x - plane.x(xs[s - 1]), dy = y - plane.y(ys[s - 1]);
      travelled += Math.hypot(dx, dy);
      if (travelled > 60 + 150 * arrows && ++arrows)
        plane.moving.append(plane.arrow(x, y, dx, dy, { d: "M5 0L-6 5L-4 0L-6 -5Z", fill: colour }));
    }
    plane.moving.append(plane.dot(xs[0], ys[0], colour, "datum"), plane.dot(xs.at(-1), ys.at(-1), colour));
  }

  // The way that the state would move from each point of a grid.
  field({ maths, path, y, slope, rates }) {
    const { plane } = this, [i, j] = this.spec.field, [across, up] = this.planeAxes;
    const p = path.at(0, y), columns = Math.round((plane.right - plane.left) / 30), rows = 9;
    let d = "";
    for (let cell = 0; cell < columns * rows; cell++) {
      y[i] = across.low + ((across.high - across.low) * ((cell % columns) + 0.5)) / columns;
      const level = up.low + ((up.high - up.low) * (Math.floor(cell / columns) + 0.5)) / rows;
      y[j] = up.log ? 10 ** level : level;
      maths.slopes(0, y, p, slope, rates);
      const x0 = plane.x(y[i]), y0 = plane.y(y[j]);
      const dx = plane.x(y[i] + 1e-6 * slope[i]) - x0, dy = plane.y(y[j] + 1e-6 * slope[j]) - y0;
      const u = dx / Math.hypot(dx, dy), v = dy / Math.hypot(dx, dy);
      const to = (along, aside) => pixel(x0 + along * u - aside * v, y0 + along * v + aside * u);
      if (u || v) d += `M${to(-6, 0)}L${to(6, 0)}M${to(2, 2.5)}L${to(6, 0)}L${to(2, -2.5)}`;
    }
    return svg("path", { class: "field", d });
  }

  timeAt({ clientX, clientY, target }) {
    const { outcome } = this.view, { plane, spec } = this;
    const chart = [this.time, this.ratio, plane].find((it) => it.element.contains(target));
    if (!chart || !outcome) return null;
    const box = chart.element.getBoundingClientRect(), x = clientX - box.left;
    if (chart !== plane) return (spec.days * (x - chart.left)) / (chart.right - chart.left);
    const [xs, ys] = spec.phase.map((c) => outcome.curves[c]);
    const away = xs.map((_, s) => Math.hypot(plane.x(xs[s]) - x, plane.y(ys[s]) - clientY + box.top));
    return outcome.t[away.reduce((best, it, s) => (it < away[best] ? s : best), 0)];
  }

  key(event) {
    const move = { ArrowLeft: -1, ArrowRight: 1, Home: -1e9, End: 1e9 }[event.key];
    if (event.key === "Escape") this.point(null);
    if (!move) return;
    event.preventDefault();
    this.point((this.cursor ?? 0) + move * this.grain(event.shiftKey ? 2 : 20));
  }

  // A power of ten that cuts the time shown into at least so many parts.
  grain(parts) {
    return 10 ** Math.floor(Math.log10(this.spec.days / parts));
  }

  // Puts the cursor at a time and lists the values there; null takes it away.
  point(when) {
    const { spec, time, ratio, plane, tip } = this, { outcome } = this.view;
    for (const chart of [time, ratio, plane]) chart.cursor.replaceChildren();
    this.cursor = null;
    tip.hidden = when === null || !outcome;
    if (tip.hidden) return;
    const grain = this.grain(100);
    const t = (this.cursor = Math.max(0, Math.min(spec.days, grain * Math.round(when / grain))));
    const row = outcome.at(t), listed = new Set([...this.chosen(false), ...this.chosen(true), ...(spec.phase ?? [])]);
    const mark = (chart, x, c) => {
      const y = chart.y(row[c]);
      if (y > chart.top - 2 && y < chart.bottom + 2) chart.cursor.append(chart.dot(x, row[c], spec.curves[c].colour));
    };
    for (const chart of [time, ratio]) {
      chart.cursor.append(svg("path", { class: "axis", d: `M${chart.x(t)} ${chart.top}V${chart.bottom}` }));
      for (const c of this.chosen(chart === ratio)) mark(chart, t, c);
    }
    if (spec.phase) mark(plane, row[spec.phase[0]], spec.phase[1]);
    const line = (curve, name, value) => html("div", {},
      html("i", { style: `background:${curve.colour}` }), name, html("span", {}, number(value, 4)));
    tip.replaceChildren(
      html("b", {}, `${spec.moment} ${number(t, 6)}${spec.inYears && t > 730 ? ` (${moment(spec, t)})` : ""}`),
      ...[...listed].flatMap((c) => {
        const curve = spec.curves[c], seen = curve.data?.find(([day]) => Math.abs(day - t) <= spec.days / 100);
        const own = line(curve, titled({ symbol: curve.symbol }), row[c]);
        return seen ? [own, line({ colour: "none" }, `data, ${spec.moment} ${number(seen[0], 6)}`, seen[1])] : [own];
      }),
    );
    const x = this.column.offsetWidth ? time.x(t) : plane.x(row[spec.phase[0]]);
    const width = this.element.clientWidth, size = tip.offsetWidth;
    tip.style.left = `${Math.max(0, x + 14 + size < width ? x + 14 : x - 14 - size)}px`;
  }
}
