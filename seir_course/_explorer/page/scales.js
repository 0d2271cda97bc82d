// A slider's scale: where a value lies on it, and the round values that dragging and keys give.

export const position = ({ log }, value) => (log ? Math.log10(value) : value);

export const within = ({ low, high }, value) => Math.max(low, Math.min(high, value));

export const spoken = ({ name, meaning, unit }) => [name, meaning, unit].filter(Boolean).join(", ");

// The round value nearest to a position. The ends stay exact.
export function rounded(slider, at) {
  const { low, high, step, log } = slider;
  if (at <= position(slider, low) + 1e-6 * step) return low;
  if (at >= position(slider, high) - 1e-6 * step) return high;
  return within(
    slider,
    log ? (10 ** at).toPrecision(3) : (step * Math.round(at / step)).toPrecision(12)
  );
}

// The value that an arrow key leads to, about a hundredth of the range away; null for other keys.
export function nudged(slider, value, key) {
  const sign = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[key];
  const range = position(slider, slider.high) - position(slider, slider.low);
  return sign
    ? rounded(slider, position(slider, value) + sign * Math.max(slider.step, range / 100))
    : null;
}
