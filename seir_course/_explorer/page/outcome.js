// What is read off a solution: the curves, their peaks and the other read-outs.
import { solve, Unsolvable } from "./solver.js";
import { factorise, substitute, vectors } from "./steppers.js";

const EVEN_SAMPLES = 500;

export class Outcome {
  // `shown` says of each curve whether it is wanted.
  constructor(spec, maths, values, shown, tolerance = 1e-7) {
    Object.assign(this, { spec, maths, values, path: solve(spec, maths, values, tolerance) });
    [this.y, this.slope] = vectors(2, spec.compartments.length + 1);
    this.rates = new Float64Array(spec.flows.length);
    this.ratio = spec.curves.findIndex((curve, c) => curve.ratio && shown[c]);
    this.t = sampleTimes(this.path.times, spec.days);
    this.curves = vectors(spec.curves.length, this.t.length);
    let lowest = 0,
      highest = 0,
      culprit;
    this.t.forEach((t, s) => {
      const row = this.at(t);
      for (let c = 0; c < row.length; c++) this.curves[c][s] = row[c];
      for (let j = 0; j < this.rates.length; j++) {
        if (this.rates[j] < lowest) [lowest, culprit] = [this.rates[j], j];
        if (this.rates[j] > highest) highest = this.rates[j];
      }
    });
    if (lowest < -1e-6 * highest - 1e-9 * Math.max(...this.y))
      throw new Unsolvable(`The rate ${spec.flows[culprit][2]} turns negative at these values.`);
  }

  // Every curve's value at one time. It leaves that time's state and slope in y and slope.
  at(t) {
    const { maths, y, slope } = this,
      p = this.path.at(t, y);
    maths.slopes(t, y, p, slope, this.rates);
    const effective = this.ratio < 0 ? NaN : spectralRadius(maths.generation(t, y, p));
    return maths.curves(t, y, p, slope[y.length - 1], effective);
  }

  peak(c) {
    const values = this.curves[c];
    let top = 0;
    for (let s = 1; s < values.length; s++) if (!(values[s] <= values[top])) top = s;
    let from = this.t[Math.max(top - 1, 0)],
      to = this.t[top + 1] ?? this.spec.days;
    for (let round = 0; round < 40; round++) {
      const third = (to - from) / 3;
      if (this.at(from + third)[c] < this.at(to - third)[c]) from += third;
      else to -= third;
    }
    const between = this.at(from)[c],
      value = Math.max(between, values[top]);
    const atEnd = values.at(-1) >= value * (1 - 1e-6) && values[0] < value * (1 - 1e-6);
    return { value, day: between > values[top] ? from : this.t[top], atEnd };
  }

  r0() {
    const p = this.path.at(0, this.y),
      state = this.maths.diseaseFree(this.y, p);
    if (!state?.every((size) => size >= 0)) return NaN;
    return spectralRadius(this.maths.generation(0, state, p));
  }

  finalSize() {
    const { spec, y, slope } = this,
      sum = (of, which) => which.reduce((s, i) => s + of[i], 0);
    this.at(0);
    const seeds = sum(
      y,
      spec.infected.filter((i) => spec.people.includes(i))
    );
    const population = sum(y, spec.people);
    this.at(spec.days);
    const value = seeds + y.at(-1);
    const over =
      sum(y, spec.infected) <= 1e-3 * value && sum(slope, spec.infected) <= 1e-12 * value;
    const renewed = spec.renewals.some((j) => this.rates[j] > 0);
    return { value, share: value / population, over, renewed };
  }

  // When an infection that has sunk past the smallest number could spread again, if ever.
  lostFrom() {
    const { spec, maths, path, y } = this;
    for (let s = 1; s <= 200; s++) {
      const t = (spec.days * s) / 200,
        p = path.at(t, y);
      const lost = y.at(-1) > 0 && spec.infected.every((i) => y[i] < 1e-260);
      if (lost && spectralRadius(maths.generation(t, y, p)) > 1) return t;
    }
  }

  // The root-mean-square distance from the data to the curves.
  error() {
    const misses = this.spec.curves.flatMap(({ data = [] }, c) =>
      data.map(([t, seen]) => (this.at(t)[c] - seen) ** 2)
    );
    return Math.sqrt(misses.reduce((sum, miss) => sum + miss) / misses.length);
  }

  formulas() {
    const r0 = this.r0(),
      end = this.spec.days;
    return this.maths.formulas(end, this.y, this.path.at(end, this.y), r0);
  }
}

// The solver's own steps, which crowd where things happen, and an even grid between them.
function sampleTimes(steps, days) {
  const times = [0],
    gap = days / EVEN_SAMPLES;
  // Too many steps to draw in one frame are thinned evenly.
  const stride = Math.ceil(steps.length / 4000);
  for (let s = 1; s < steps.length; s++) {
    // Two steps at one time mark a jump in a rate. The sample before it keeps the edge upright.
    const jump = steps[s + 1] === steps[s],
      last = times.at(-1);
    if (s % stride && !jump && s < steps.length - 1 && steps[s - 1] !== steps[s]) continue;
    const to = jump ? steps[s] * (1 - 1e-12) : steps[s],
      parts = Math.ceil((to - last) / gap);
    for (let part = parts - 1; part >= 0; part--) times.push(to - ((to - last) * part) / parts);
  }
  return times;
}

// Of F V^-1, which has no negative entry. It is squared until one eigenvalue is all that counts.
function spectralRadius([F, V]) {
  const n = Math.sqrt(V.length) | 0,
    column = [],
    live = [];
  // V^-1 F has the same eigenvalues, and those of its columns that are 0 add none.
  for (let j = 0; j < n; j++) {
    let i = 0;
    while (i < n && F[i * n + j] === 0) i++;
    if (i < n) live.push(j);
  }
  const m = live.length;
  let K = [],
    square = [],
    radius = 1;
  factorise(V, n);
  for (const j of live) {
    for (let i = 0; i < n; i++) column[i] = F[i * n + j];
    substitute(V, n, column);
    for (const i of live) K.push(column[i]);
  }
  if (m === 1) return Math.abs(K[0]);
  for (let root = 1; root > 1e-10; root /= 2) {
    let size = 0,
      trace = 0,
      squareTrace = 0;
    for (let i = 0; i < m * m; i++) size += Math.abs(K[i]);
    if (size === 0) return 0;
    for (let i = 0; i < m; i++) {
      for (let j = 0; j < m; j++) {
        let entry = 0;
        for (let k = 0; k < m; k++) entry += K[i * m + k] * K[k * m + j];
        square[i * m + j] = entry / size / size;
      }
      trace += K[i * m + i] / size;
      squareTrace += square[i * m + i];
    }
    radius *= size ** root;
    if (Math.abs(trace * trace - squareTrace) < 1e-10 * squareTrace) return radius * trace ** root;
    [K, square] = [square, K];
  }
  return radius;
}
