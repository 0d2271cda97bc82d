// The sliders of a page that has no kernel. In a notebook, ipywidgets sliders take their place.
import { html, titled } from "./elements.js";
import { Explorer } from "./explorer.js";
import { nudged, position, rounded, spoken, within } from "./scales.js";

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
  const { name, low, high, start, log, unit } = slider;
  const label = spoken(slider);
  const [min, max] = [position(slider, low), position(slider, high)];
  const range = html("input", {
    type: "range",
    name,
    min,
    max,
    step: "any",
    "aria-label": label,
    oninput: () => set(rounded(slider, +range.value)),
    onkeydown(event) {
      const value = nudged(slider, explorer.values[name], event.key);
      if (value === null) return;
      event.preventDefault();
      place(value);
    }
  });
  const box = html("input", {
    type: "text",
    inputmode: "decimal",
    "aria-label": `Value of ${label}`,
    onchange() {
      // A comma groups thousands in 12,000, and is a decimal mark in 0,125.
      const text = box.value.trim(),
        thousands = high >= 1000 && /^[1-9]\d{0,2}(,\d{3})+$/.test(text);
      const typed = Number(text.replaceAll(",", thousands ? "" : ".") || NaN);
      place(Number.isNaN(typed) ? explorer.values[name] : within(slider, typed));
    }
  });

  function set(value) {
    const short = +value.toPrecision(Math.abs(value) < 1e4 ? 5 : 10);
    box.value = value && Math.abs(value) < 1e-3 ? short.toExponential() : short;
    range.setAttribute("aria-valuetext", `${box.value} ${unit}`);
    range.style.setProperty("--filled", `${(100 * (range.value - min)) / (max - min)}%`);
    explorer.set(name, value);
  }

  function place(value) {
    range.value = position(slider, value);
    set(value);
  }

  place(start);
  const units = html("small", {}, [unit, log ? "log scale" : ""].filter(Boolean).join(", "));
  const title = html("div", {}, titled(slider), " ", units);
  return {
    element: html("div", { class: "slider" }, title, range, box),
    reset: () => place(start)
  };
}
