// Ties an explorer to ipywidgets sliders in the front end, so that no drag waits for the kernel.
import { html } from "./elements.js";
import { Explorer } from "./explorer.js";
import { nudged, position, rounded, spoken, within } from "./scales.js";

export async function inNotebook({ model, el }, spec, maths, css) {
  const controls = await Promise.all(
    model
      .get("sliders")
      .map((reference) => model.widget_manager.get_model(reference.replace("IPY_MODEL_", "")))
  );
  const host = el.appendChild(html("div", { class: "seir-explorer" }));
  const explorer = new Explorer(host, spec, maths, css);
  explorer.card.classList.add("bare");
  const handles = () => [...(el.closest(".seir-widget")?.querySelectorAll(".noUi-handle") ?? [])];

  function place(i, value) {
    controls[i].set("value", value);
    if (controls[i].comm_live) controls[i].save_changes();
  }

  // A slider with steps would round its starting value too, so dragging and keys are rounded here.
  function read() {
    spec.sliders.forEach((slider, i) => {
      let value = controls[i].get("value");
      if (handles()[i]?.classList.contains("noUi-active")) {
        const round = rounded(slider, position(slider, value));
        if (Math.abs(round - value) > 1e-9 * Math.abs(round)) place(i, (value = round));
      }
      const atStart = Math.abs(value - slider.start) <= 1e-12 * Math.abs(slider.start);
      explorer.set(slider.name, atStart ? slider.start : within(slider, +value.toPrecision(13)));
    });
  }

  function key(event) {
    const i = handles().indexOf(event.target),
      slider = spec.sliders[i];
    const value = slider ? nudged(slider, explorer.values[slider.name], event.key) : null;
    if (value === null) return;
    event.preventDefault();
    event.stopPropagation();
    place(i, value);
  }

  // The handles come without a name, and are drawn after the chart.
  function name({ target }) {
    const slider = spec.sliders[handles().indexOf(target)];
    if (slider) target.setAttribute("aria-label", spoken(slider));
  }

  explorer.reset = () => spec.sliders.forEach(({ start }, i) => place(i, start));
  for (const control of controls) control.on("change:value", read);
  addEventListener("keydown", key, true);
  addEventListener("focus", name, true);
  read();
  return () => {
    for (const control of controls) control.off("change:value", read);
    removeEventListener("keydown", key, true);
    removeEventListener("focus", name, true);
  };
}
