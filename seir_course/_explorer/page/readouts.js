// The tiles above the chart.
import { html, number } from "./elements.js";

// Each kind of read-out gives its value, and may give a note and a label other than its own.
const KINDS = {
  r0: (outcome) => ({ value: outcome.r0() }),
  error: (outcome) => ({ value: outcome.error(), note: "root mean square" }),
  formula: (outcome, { position }) => ({ value: outcome.formulas()[position] }),
  peak(outcome, { position }) {
    const { value, day, atEnd } = outcome.peak(position), { moment } = outcome.spec;
    return { value, day, note: atEnd ? "highest at the end" : `${moment} ${number(day)}` };
  },
  size(outcome) {
    const { value, share, over, renewed } = outcome.finalSize(), { moment, days } = outcome.spec;
    const label = `Infected by ${moment} ${number(days, 6)}`;
    if (renewed) return { value, label, note: "no final size" };
    const note = `${number(100 * share)} %`;
    return over ? { value, note } : { value, label, note: `${note}, not over yet` };
  },
};

export function tiles(spec, outcome) {
  return spec.readouts.map((readout) => {
    const found = outcome ? KINDS[readout.kind](outcome, readout) : {};
    const { value = NaN, label = readout.label, note = "", day = "" } = found;
    return html("div", { "data-name": readout.name, "data-value": value, "data-day": day },
      html("dt", {}, label),
      html("dd", {}, html("b", {}, number(value, readout.kind === "r0" ? 3 : 4)), " ", html("small", {}, note)));
  });
}
