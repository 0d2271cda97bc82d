// The sliders of a page that has no kernel. In a notebook, ipywidgets sliders take their place.
import { html, titled } from "./elements.js";
import { Explorer } from "./explorer.js";

export function inPage(key, spec, maths, css) {
  for (const host of document.querySelectorAll(`.seir-explorer[data-key="${key}"]`)) {
    if (host.shadowRoot) continue;
    const explorer = new Explorer(host, spec, maths, css);
    const rows = spec.sliders.map((slider) => row(slider, explorer));
    explorer.card.append(html("div", { class: "sliders" }, ...rows.map(({ element }) => element)));
    explorer.reset = () => rows.forEach(({ reset }) => reset());
  }
}

function row(slider, explorer) {
  const { name, low, high, start, step, log, unit } = slider;
  const meaning = slider.initial ? `${slider.meaning} at the start` : slider.meaning;
  const position = (value) => (log ? Math.log10(value) : value);
  const label = [name, meaning, unit].filter(Boolean).join(", ");
  const range = html("input", {
    type: "range", name, min: position(low), max: position(high), step: "any", "aria-label": label,
    oninput: () => set(rounded(+range.value)),
    onkeydown(event) {
      // A hundredth of the range, which is the browser's own step, may round to no change.
      const sign = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
      if (!sign) return;
      event.preventDefault();
      const stride = Math.max(step, (range.max - range.min) / 100);
      place(rounded(position(explorer.values[name]) + sign * stride));
    },
  });
  const box = html("input", {
    type: "text", inputmode: "decimal", "aria-label": `Value of ${label}`,
    onchange() {
      const typed = parseFloat(box.value.replace(",", ".")), valid = /^[-+\d.,e ]+$/i.test(box.value);
      place(valid && !Number.isNaN(typed) ? Math.max(low, Math.min(high, typed)) : explorer.values[name]);
    },
  });

  function rounded(at) {
    const margin = 1e-9 * (range.max - range.min);
    if (at <= position(low) + margin) return low;
    if (at >= position(high) - margin) return high;
    const value = log ? (10 ** at).toPrecision(3) : (step * Math.round(at / step)).toPrecision(12);
    return Math.max(low, Math.min(high, value));
  }

  function set(value) {
    const short = +value.toPrecision(Math.abs(value) < 1e4 ? 5 : 10);
    box.value = value && Math.abs(value) < 1e-3 ? short.toExponential() : short;
    range.setAttribute("aria-valuetext", `${box.value} ${unit}`);
    range.style.setProperty("--filled", `${(100 * (range.value - range.min)) / (range.max - range.min)}%`);
    explorer.set(name, value);
  }

  function place(value) {
    range.value = position(value);
    set(value);
  }

  place(start);
  const units = html("small", {}, [unit, log ? "log scale" : ""].filter(Boolean).join(", "));
  const title = html("div", {}, titled({ ...slider, meaning }), " ", units);
  return { element: html("div", { class: "slider" }, title, range, box), reset: () => place(start) };
}
