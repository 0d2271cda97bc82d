// The tiles above the chart.
import { html, moment, number } from "./elements.js";

// Each kind of read-out gives its value, and may give a note, or its own label or text.
const KINDS = {
  r0({ outcome }) {
    const value = outcome.r0();
    if (!Number.isFinite(value)) return {};
    return { value, text: value >= 0.1 && value < 100 ? value.toFixed(2) : number(value) };
  },
  error(explorer) {
    const value = explorer.outcome.error();
    if (value < explorer.leastError) explorer.leastError = value;
    return { value, note: `best so far ${number(explorer.leastError, 4)}` };
  },
  formula: ({ outcome }, { position }) => ({ value: outcome.formulas()[position] }),
  peak({ outcome, spec }, { position }) {
    const { value, day, atEnd } = outcome.peak(position);
    return { value, day, note: atEnd ? "highest at the end" : moment(spec, day) };
  },
  size({ outcome, spec }) {
    const { value, share, over, renewed } = outcome.finalSize();
    const label = `Cases by ${moment(spec, spec.days)}`,
      percent = `${number(100 * share)} %`;
    if (renewed) return { value, label, note: "running total" };
    if (!over) return { value, label, note: `${percent}, not over yet` };
    return { value, note: `${percent} infected` };
  }
};

export function tiles(explorer) {
  return explorer.spec.readouts.map((readout) => {
    const found = explorer.outcome ? KINDS[readout.kind](explorer, readout) : {};
    const {
      value = NaN,
      text = number(value, 4),
      label = readout.label,
      note = "",
      day = ""
    } = found;
    const finite = Number.isFinite(value) ? value : NaN;
    return html(
      "div",
      { "data-name": readout.name, "data-value": finite, "data-day": day },
      html("dt", {}, label),
      html("dd", {}, html("b", {}, text), " ", html("small", {}, note))
    );
  });
}
