// The panels of an explorer: curves against time, the reproduction number, and the phase plane.
import { Chart, fitAxis } from "./chart.js";
import { Cursor } from "./cursor.js";
import { html, svg } from "./elements.js";
import { signpost } from "./orbit.js";

export class Plots {
  // `view` holds what the reader has chosen: shown, log, outcome and baseline.
  constructor(spec, view) {
    Object.assign(this, { spec, view });
    this.time = new Chart("time", spec.alt);
    this.ratio = new Chart("ratio", "The effective reproduction number over time");
    const [across, up] = (this.pair = spec.phase?.map((c) => spec.curves[c]) ?? []);
    this.plane = new Chart("plane", up ? `Phase plane of ${up.name} against ${across.name}` : "");
    this.column = html("div", {}, this.time.element, this.ratio.element);
    this.element = html(
      "div",
      {
        class: "plots",
        tabindex: 0,
        role: "group",
        "aria-label": "Chart. The left and right arrow keys read out its values."
      },
      this.column,
      this.plane.element
    );
    this.cursor = new Cursor(this);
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
    const series = (which) =>
      which.flatMap((c) => [
        ...runs.map((run) => run.curves[c]),
        (spec.curves[c].data ?? []).map(([, seen]) => seen)
      ]);
    const [sizes, ratios] = [this.chosen(false), this.chosen(true)];
    const alone = !sizes.length && !!(ratios.length || spec.phase);
    time.element.classList.toggle("off", alone);
    ratio.element.classList.toggle("off", !ratios.length);
    plane.element.classList.toggle("off", !spec.phase);
    this.column.classList.toggle("off", alone && !ratios.length);
    const height = Math.max(250, Math.min(320, this.element.clientWidth * 0.5));
    const per = spec.inYears ? 365 : 1;
    const days = {
      low: 0,
      high: spec.days,
      per,
      label: `Time (${per > 1 ? "years" : spec.timeUnit})`
    };
    const units = [...new Set(sizes.map((c) => spec.curves[c].unit))].filter(Boolean).join("; ");
    const names = sizes.map((c) => spec.curves[c].name).join("; ");
    const label = units.replace(/./, (first) => first.toUpperCase()) || names;
    // Room for a drag to raise the curves, though not above the whole population.
    const population = spec.people.reduce((sum, i) => sum + view.values[spec.compartments[i]], 0);
    const top = Math.max(0, ...series(sizes).map((it) => it.reduce((a, b) => (b > a ? b : a), 0)));
    const room = [top > population ? top : Math.min(1.3 * top, population)];
    const upper = ratios.length ? { ...days, label: "" } : days;
    time.frame(
      upper,
      fitAxis([...series(sizes), room], view.log, label),
      ratios.length ? height - 50 : height
    );
    const ratioAxis = fitAxis([...series(ratios), [1]], false, "Effective reproduction number");
    ratio.frame(days, ratioAxis, alone ? height : 160, time.left);
    ratio.still.append(
      svg("path", { class: "rule", d: `M${ratio.left} ${ratio.y(1)}H${ratio.right}` })
    );
    if (spec.phase) {
      const axes = spec.phase.map((c, up) =>
        fitAxis(series([c]), view.log && !!up, spec.curves[c].axis, true)
      );
      plane.frame(...axes, height + (alone ? 40 : 0));
      this.planeAxes = axes;
    }
    this.trace(view.baseline, "faint");
    for (const c of sizes)
      for (const [t, seen] of spec.curves[c].data ?? [])
        if (seen > 0 || !view.log)
          time.still.append(time.dot(t, seen, spec.curves[c].colour, "datum"));
    this.draw();
  }

  trace(run, layer) {
    const { spec, time, ratio, plane } = this;
    for (const [chart, which] of [
      [time, this.chosen(false)],
      [ratio, this.chosen(true)]
    ]) {
      const lines = run ? which.map((c) => chart.line(run.t, run.curves[c], spec.curves[c])) : [];
      chart[layer].replaceChildren(...lines);
    }
    const orbit = run && spec.phase?.map((c) => run.curves[c]);
    plane[layer].replaceChildren(
      ...(orbit ? [plane.line(...orbit, { ...this.pair[1], dashes: [] })] : [])
    );
  }

  draw() {
    const { outcome } = this.view;
    this.trace(outcome, "moving");
    const lines = [...this.time.moving.children];
    if (lines.length <= 2 && !this.view.log)
      this.time.moving.prepend(...lines.map((line) => this.time.shade(line)));
    if (outcome && this.spec.phase) signpost(this.plane, this.planeAxes, outcome);
    this.cursor.point(this.cursor.when);
  }
}
