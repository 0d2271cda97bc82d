// The cursor that reads values off the panels, by pointer or by arrow key.
import { html, moment, number, svg, titled } from "./elements.js";

export class Cursor {
  constructor(plots) {
    Object.assign(this, { plots, when: null });
    this.tip = plots.element.appendChild(html("div", { class: "tip", role: "status", hidden: "" }));
    Object.assign(plots.element, {
      onpointermove: (event) => this.point(this.timeAt(event)),
      onpointerdown: (event) => this.point(this.timeAt(event)),
      onpointerleave: (event) => event.pointerType === "touch" || this.point(null),
      onblur: () => this.point(null),
      onkeydown: (event) => this.key(event)
    });
  }

  timeAt({ clientX, clientY, target }) {
    const { outcome } = this.plots.view,
      { time, ratio, plane, spec } = this.plots;
    const chart = [time, ratio, plane].find((it) => it.element.contains(target));
    if (!chart || !outcome) return null;
    const box = chart.element.getBoundingClientRect(),
      x = clientX - box.left;
    if (chart !== plane) return (spec.days * (x - chart.left)) / (chart.right - chart.left);
    const [xs, ys] = spec.phase.map((c) => outcome.curves[c]);
    const away = xs.map((_, s) =>
      Math.hypot(plane.x(xs[s]) - x, plane.y(ys[s]) - clientY + box.top)
    );
    return outcome.t[away.reduce((best, it, s) => (it < away[best] ? s : best), 0)];
  }

  key(event) {
    const move = { ArrowLeft: -1, ArrowRight: 1, Home: -1e9, End: 1e9 }[event.key];
    if (event.key === "Escape") this.point(null);
    if (!move) return;
    event.preventDefault();
    this.point((this.when ?? 0) + move * this.grain(event.shiftKey ? 2 : 20));
  }

  // A power of ten that cuts the time shown into at least so many parts.
  grain(parts) {
    return 10 ** Math.floor(Math.log10(this.plots.spec.days / parts));
  }

  // Puts the cursor at a time and lists the values there; null takes it away.
  point(when) {
    const { plots, tip } = this,
      { spec, time, ratio, plane } = plots,
      { outcome } = plots.view;
    for (const chart of [time, ratio, plane]) chart.cursor.replaceChildren();
    this.when = null;
    tip.hidden = when === null || !outcome;
    if (tip.hidden) return;
    const grain = this.grain(100);
    const t = (this.when = Math.max(0, Math.min(spec.days, grain * Math.round(when / grain))));
    const row = outcome.at(t),
      listed = new Set([...plots.chosen(false), ...plots.chosen(true), ...(spec.phase ?? [])]);
    const mark = (chart, x, c) => {
      const y = chart.y(row[c]);
      if (y > chart.top - 2 && y < chart.bottom + 2)
        chart.cursor.append(chart.dot(x, row[c], spec.curves[c].colour));
    };
    for (const chart of [time, ratio]) {
      chart.cursor.append(
        svg("path", { class: "axis", d: `M${chart.x(t)} ${chart.top}V${chart.bottom}` })
      );
      for (const c of plots.chosen(chart === ratio)) mark(chart, t, c);
    }
    if (spec.phase) mark(plane, row[spec.phase[0]], spec.phase[1]);
    const line = (curve, name, value) =>
      html(
        "div",
        {},
        html("i", { style: `background:${curve.colour}` }),
        name,
        html("span", {}, number(value, 4))
      );
    tip.replaceChildren(
      html(
        "b",
        {},
        `${spec.moment} ${number(t, 6)}${spec.inYears && t > 730 ? ` (${moment(spec, t)})` : ""}`
      ),
      ...[...listed].flatMap((c) => {
        const curve = spec.curves[c],
          seen = curve.data?.find(([day]) => Math.abs(day - t) <= spec.days / 100);
        const own = line(curve, titled({ symbol: curve.symbol }), row[c]);
        return seen
          ? [own, line({ colour: "none" }, `data, ${spec.moment} ${number(seen[0], 6)}`, seen[1])]
          : [own];
      })
    );
    const x = plots.column.offsetWidth ? time.x(t) : plane.x(row[spec.phase[0]]);
    const width = plots.element.clientWidth,
      size = tip.offsetWidth;
    tip.style.left = `${Math.max(0, x + 14 + size < width ? x + 14 : x - 14 - size)}px`;
  }
}
