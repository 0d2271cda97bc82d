// One explorer: it solves the model whenever a value changes, and shows the outcome.
import { html, moment, svg, titled } from "./elements.js";
import { Outcome } from "./outcome.js";
import { Plots } from "./plots.js";
import { tiles } from "./readouts.js";
import { Unsolvable } from "./solver.js";

// How long the sliders must rest before the axes adapt and the solution is checked, in ms.
const REST = 250;

export class Explorer {
  constructor(host, spec, maths, css) {
    Object.assign(this, { host, spec, maths, values: { ...spec.values }, log: spec.log });
    this.leastError = Infinity;
    this.shown = spec.curves.map((curve) => curve.shown);
    this.plots = new Plots(spec, this);
    const noted = spec.readouts.some(({ kind }) => kind !== "r0" && kind !== "formula");
    this.tiles = html("dl", { class: noted ? "" : "short" });
    this.message = html("p", { role: "alert" });
    this.card = html(
      "div",
      { class: "card", role: "group", "aria-label": `Explorer: ${spec.name}` },
      this.tiles,
      this.legend(),
      this.plots.element,
      this.message,
      this.toolbar()
    );
    // The shadow keeps the page's styles out. The slot shows the host's picture in print.
    host.attachShadow({ mode: "open" }).append(html("style", {}, css), this.card, html("slot"));
    host.setAttribute("data-lm-suppress-shortcuts", "true");
    host.explorer = this;
    this.keep(this.values);
    this.update();
    this.plots.fit();
    this.settle();
    let width = 0;
    new ResizeObserver(() => {
      if (width !== (width = host.clientWidth) && width)
        requestAnimationFrame(() => this.plots.fit());
    }).observe(host);
  }

  legend() {
    const chips = this.spec.curves.flatMap((curve, c) => {
      if (!curve.offered) return [];
      const dashes = curve.dashes.map((length) => 2 * length).join(" ") || "none";
      const sample = svg(
        "svg",
        { width: 22, height: 8, "aria-hidden": true },
        svg("path", {
          class: "curve",
          d: "M0 4H22",
          stroke: curve.colour,
          "stroke-dasharray": dashes
        })
      );
      const chip = toggle(curve.shown, [sample, titled(curve)], (on) => {
        this.shown[c] = on;
        this.keep(this.kept);
        this.update();
        this.plots.fit();
      });
      if (curve.name === "r_effective") chip.title = "Effective reproduction number";
      if (!curve.data) return [chip];
      const dot = svg(
        "svg",
        { width: 10, height: 10, "aria-hidden": true },
        svg("circle", { class: "datum", cx: 5, cy: 5, color: curve.colour })
      );
      return [chip, html("span", { class: "key" }, dot, "data")];
    });
    return html(
      "div",
      { class: "legend", role: "group", "aria-label": "Curves to show" },
      ...chips
    );
  }

  toolbar() {
    const keep = (values) => (this.keep(values), this.plots.fit());
    return html(
      "div",
      { class: "toolbar" },
      toggle(this.log, ["Log axis"], (on) => ((this.log = on), this.plots.fit())),
      html(
        "button",
        {
          title: "Leave the present curves behind, faint, to compare with",
          onclick: () => keep(this.values)
        },
        "Keep to compare"
      ),
      html("button", { onclick: () => (this.reset(), keep(this.spec.values)) }, "Reset")
    );
  }

  attempt(values, tolerance) {
    try {
      return new Outcome(this.spec, this.maths, { ...values }, this.shown, tolerance);
    } catch (error) {
      if (!(error instanceof Unsolvable)) throw error;
      this.trouble = `No curve is drawn. ${error.message} Move a slider back, or press Reset.`;
      return null;
    }
  }

  keep(values) {
    this.kept = { ...values };
    this.baseline = this.attempt(values);
  }

  set(name, value) {
    if (this.values[name] === value) return;
    this.values[name] = value;
    // Sliders that move together, as on a reset, share one solution.
    this.pending ??= Promise.resolve().then(() => {
      this.pending = null;
      this.update();
      this.plots.draw();
      this.settle();
    });
  }

  update() {
    this.outcome = this.attempt(this.values);
    const lost = this.outcome?.lostFrom();
    this.message.textContent = this.outcome ? "" : this.trouble;
    if (lost)
      this.message.textContent =
        "The infection falls too low for a computer to follow, so any " +
        `wave after about ${moment(this.spec, lost, 2)} is missing or mistimed.`;
    this.tiles.replaceChildren(...tiles(this));
  }

  settle() {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      if (document.querySelector(":active")) return this.settle();
      this.check();
      this.plots.fit();
    }, REST);
  }

  // Solves again, far more finely. In chaos the two part ways, and the reader is told where.
  check() {
    const rough = this.outcome;
    const fine = !this.message.textContent && this.attempt(this.values, 1e-11);
    if (!fine) return;
    const { spec } = this,
      watched = [...spec.curves.keys()].filter((c) => this.shown[c] || spec.phase?.includes(c));
    const peaks = fine.curves.map((values) => values.reduce((a, b) => Math.max(a, Math.abs(b)), 0));
    const parting = fine.t.find((t, s) => {
      const row = rough.at(t);
      return watched.some((c) => Math.abs(row[c] - fine.curves[c][s]) > 0.01 * peaks[c]);
    });
    this.outcome = fine;
    this.tiles.replaceChildren(...tiles(this));
    if (parting !== undefined)
      this.message.textContent =
        `From about ${moment(spec, parting, 2)}, the tiniest ` +
        "error changes this solution. Trust its pattern there, but not its dates or heights.";
    return parting;
  }
}

function toggle(pressed, children, change) {
  const button = html(
    "button",
    {
      "aria-pressed": pressed,
      onclick() {
        button.setAttribute("aria-pressed", (pressed = !pressed));
        change(pressed);
      }
    },
    ...children
  );
  return button;
}
