// Ties an explorer to ipywidgets sliders in the front end, so that no drag waits for the kernel.
import { html } from "./elements.js";
import { Explorer } from "./explorer.js";

export async function inNotebook({ model, el }, spec, maths, css) {
  const sliders = await Promise.all(model.get("sliders").map((reference) =>
    model.widget_manager.get_model(reference.replace("IPY_MODEL_", ""))));
  const host = el.appendChild(html("div", { class: "seir-explorer" }));
  const explorer = new Explorer(host, spec, maths, css);
  explorer.card.classList.add("bare");
  const read = () => spec.sliders.forEach(({ name, low, high }, i) =>
    explorer.set(name, Math.max(low, Math.min(high, sliders[i].get("value")))));
  explorer.reset = () => sliders.forEach((slider, i) => {
    slider.set("value", spec.sliders[i].start);
    slider.save_changes();
  });
  for (const slider of sliders) slider.on("change:value", read);
  read();
  return () => sliders.forEach((slider) => slider.off("change:value", read));
}
