// Solves a model as _simulation/single.py does. The state ends with the running total of infections.
import { explicit, implicit, vectors } from "./steppers.js";

const SMALLEST = 1e-290;
// Below this a size is 0. Arithmetic on still smaller numbers is many times slower.
const GONE = 1e-275;
const MOST_STEPS = 150000;
const CLOCK_SAMPLES = 4000;
// Every so many steps the other method has a trial, and the one that gets on faster is kept.
const TURN = 200,
  TRIAL = 8;

export class Unsolvable extends Error {}

// Returns the time of every step, and at(t, y), which fills y and returns the constants at t.
export function solve(spec, maths, values, tolerance) {
  const n = spec.compartments.length + 1;
  const y = Float64Array.from([...spec.compartments.map((name) => values[name]), 0]);
  const rates = new Float64Array(spec.flows.length);
  const path = new Path(n);
  for (const [start, end, p] of pieces(spec, maths, values)) {
    // Time counts from the start of the piece, which leaves digits for very short steps.
    const f = (t, state, slope) => maths.slopes(start + t, state, p, slope, rates);
    const samples = Math.ceil(16 + (CLOCK_SAMPLES * (end - start)) / spec.days);
    const longest = Math.min(spec.days / 20, longestStep(maths, p, start, end, samples));
    const piece = { f, start, end, p, tolerance, longest };
    const first = y.slice(),
      kept = path.times.length,
      floor = errorFloor(spec, y, tolerance);
    if (follow(piece, y, floor, path)) continue;
    // Rounding noise in a rate, as in N - S - I, can rule out a purely relative error.
    path.times.length = path.constants.length = kept;
    y.set(first);
    const noise = 1e-13 * (Math.max(...y) || 1);
    if (
      !follow(
        piece,
        y,
        floor.map((it, i) => (spec.infected.includes(i) ? it : noise)),
        path
      )
    )
      throw new Unsolvable(
        "The solution blows up, or changes too fast to follow, at these values."
      );
  }
  return path;
}

function pieces(spec, maths, values) {
  const levels = spec.parameters.map((name) => values[name]);
  const at = (t) => levels.map((it) => (it.map ? it.findLast(([day]) => day <= t)[1] : it));
  const switches = maths.switchDays(at(0));
  const days = [...switches, ...levels.flatMap((it) => (it.map ? it.map(([day]) => day) : []))];
  const cuts = [...new Set(days)].filter((day) => day > 0 && day < spec.days);
  return [0, ...cuts.sort((a, b) => a - b)].map((start, i) => [
    start,
    cuts[i] ?? spec.days,
    Float64Array.from([...at(start), ...switches.map((day) => +(start >= day))])
  ]);
}

// The error too small to matter. An infection can fall to 1e-100 and still come back.
function errorFloor(spec, y, tolerance) {
  const least = Math.min(1, ...y.filter((size) => size > 0));
  const floor = y.map((size) => 1e-40 * size || tolerance * least);
  const seeded = spec.infected.some((i) => y[i] > 0);
  for (const i of spec.infected) floor[i] = y[i] > 0 ? 0 : seeded ? floor[i] : 1e-145;
  for (const i of spec.canHitZero) floor[i] = 1e-2 * tolerance * Math.max(y[i], least);
  return floor.map((it) => Math.max(it, SMALLEST));
}

// Half the time that the quickest clock takes to cross its range, so that no pulse is missed.
function longestStep(maths, p, start, end, samples) {
  const spacing = (end - start) / samples;
  let before = maths.clocks(start, p);
  const low = [...before],
    high = [...before],
    jump = before.map(() => 0);
  for (let s = 1; s <= samples && before.length; s++) {
    const now = maths.clocks(start + s * spacing, p);
    for (let c = 0; c < now.length; c++) {
      low[c] = Math.min(low[c], now[c]);
      high[c] = Math.max(high[c], now[c]);
      jump[c] = Math.max(jump[c], Math.abs(now[c] - before[c]));
    }
    before = now;
  }
  const crossing = jump.map((most, c) => (spacing * (high[c] - low[c])) / most / 2);
  return Math.min(...crossing.filter((time) => time > 0));
}

// Steps y to the end of a piece, and says whether it got there.
function follow({ f, start, end, p, tolerance, longest }, y, floor, path) {
  const n = y.length,
    span = end - start;
  const [slope, next, nextSlope, error] = vectors(4, n);
  let t = 0,
    steps = path.times.length;
  f(0, y, slope);
  if (!slope.every(Number.isFinite))
    throw new Unsolvable("A rate divides by 0, or takes a root of a negative number.");
  path.add(start, p, y, slope);

  function advance(method, count) {
    for (; count > 0 && t < span; count--, steps++) {
      const h = Math.min(method.h, longest, span - t);
      method.step(t, h, y, slope, next, nextSlope, error);
      let worst = 0;
      for (let i = 0; i < n; i++) {
        const allowed = floor[i] + tolerance * Math.max(y[i], Math.abs(next[i]));
        worst = Math.max(worst, Math.abs(error[i]) / allowed + 0 * nextSlope[i]);
      }
      method.h = h * Math.min(5, Math.max(0.1, 0.85 * worst ** method.power || 0));
      if (!(worst <= 1)) continue;
      t = h === span - t ? span : t + h;
      let clipped = false;
      for (let i = 0; i < n; i++) {
        y[i] = next[i] < GONE ? 0 : next[i];
        slope[i] = nextSlope[i];
        clipped ||= y[i] !== next[i];
      }
      if (clipped) f(t, y, slope);
      path.add(t === span ? end : start + t, p, y, slope);
    }
  }

  let method = { step: explicit(f, n), power: -1 / 5, cost: 1, h: 1e-7 };
  let other = { step: implicit(f, n), power: -1 / 4, cost: 2 + n / 4 };
  while (t < span && steps < MOST_STEPS && method.h > 1e-16 * t) {
    advance(method, TURN);
    other.h = (method.h * other.cost) / method.cost;
    advance(other, TRIAL);
    if (other.h / other.cost > method.h / method.cost) [method, other] = [other, method];
  }
  return t === span;
}

// The state and slope after each step, with a cubic between one step and the next.
class Path {
  constructor(n) {
    Object.assign(this, { n, times: [], constants: [], rows: new Float64Array(1024 * n) });
  }

  add(t, p, y, slope) {
    const n = this.n,
      row = 2 * n * this.times.length;
    if (row === this.rows.length) {
      const full = this.rows;
      (this.rows = new Float64Array(2 * row)).set(full);
    }
    for (let i = 0; i < n; i++) {
      this.rows[row + i] = y[i];
      this.rows[row + n + i] = slope[i];
    }
    this.times.push(t);
    this.constants.push(p);
  }

  at(t, y) {
    const { n, times, rows } = this;
    let step = 0;
    for (let above = times.length - 1; above - step > 1;) {
      const middle = (step + above) >> 1;
      if (times[middle] <= t) step = middle;
      else above = middle;
    }
    const h = times[step + 1] - times[step],
      s = (t - times[step]) / h || 0,
      r = 1 - s;
    for (let i = 0, j = 2 * n * step; i < n; i++, j++) {
      const from = (1 + 2 * s) * rows[j] + s * h * rows[j + n];
      const to = (1 + 2 * r) * rows[j + 2 * n] - r * h * rows[j + 3 * n];
      y[i] = Math.max(0, r * r * from + s * s * to);
    }
    return this.constants[step];
  }
}
