// Making elements and writing numbers. Text always goes in as text, never as markup.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes))
    if (name.startsWith("on")) element[name] = value;
    else element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const raised = (power) => String(+power).replace(/./g, (it) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[it] ?? "⁻");
const grouped = (value) => String(value).replace(/^\d+/, (it) => it.replace(/\B(?=(...)+$)/g, ","));

export function number(value, digits = 3) {
  if (!Number.isFinite(value)) return "–";
  if (value < 0) return "−" + number(-value, digits);
  if (value === 0 || (value >= 1e-3 && value < 1e10))
    return grouped(value >= 10 ** digits ? Math.round(value) : +value.toPrecision(digits));
  const [mantissa, power] = value.toExponential(digits - 1).split("e");
  return `${+mantissa === 1 ? "" : `${+mantissa}×`}10${raised(power)}`;
}

// A time in words: "day 12", or in a long run "year 31.5".
export const moment = (spec, t, digits = 3) =>
  spec.inYears && t > 730
    ? `year ${number(t / 365, digits)}`
    : `${spec.moment} ${number(t, digits)}`;

// A label, in which a name such as I_young gets its subscript.
export function titled({ symbol, meaning }) {
  const [base, subscript] = symbol;
  const name = html("b", {}, base, ...(subscript ? [html("sub", {}, subscript)] : []));
  return html("span", { class: "title" }, name, meaning ? ` ${meaning}` : "");
}
